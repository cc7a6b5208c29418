"""The choice of the traits that change with age, and of the groups that vary together beyond it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.data.skeletons import Scores
from paleodem.traits.fitting import Sample
from paleodem.traits.latent import Layout, Reading

# Among the traits kept, the share that may follow age by chance alone.
_FALSE_DISCOVERIES = 0.1
# Traits join a group while their mean residual correlation is this many standard errors.
_LEAST_KINSHIP = 1.0


def follow_age(scores: Sequence[Scores], ages: Floats, weights: Floats) -> NDArray[np.bool_]:
    """Return whether each trait changes with age, by a test of trend on skeletons of known age.

    The rule of Benjamini and Hochberg limits the false discoveries.
    """
    from scipy.special import ndtr

    p_values = 2 * ndtr(-np.abs([_trend(trait.ranks(), ages, weights) for trait in scores]))
    ordered = np.sort(p_values)
    passing = ordered[
        ordered <= _FALSE_DISCOVERIES * np.arange(1, len(p_values) + 1) / len(p_values)
    ]
    return np.asarray(p_values <= passing.max(initial=-1))


def _trend(ranks: Floats, ages: Floats, weights: Floats) -> float:
    """Return the z statistic of the correlation of a trait's `ranks` with log age, NaN aside."""
    weights = weights * ~np.isnan(ranks)
    if (size := weights.sum()) <= 1:
        return 0
    x, y = (values - weights @ values / size for values in (np.nan_to_num(ranks), np.log1p(ages)))
    variance = (weights @ x**2) * (weights @ y**2) / (size - 1)
    return float(weights @ (x * y) / np.sqrt(variance)) if variance > 1e-12 else 0


def groups(layout: Layout, vector: Floats, sample: Sample) -> NDArray[np.intp]:
    """Return each trait's group number, by clustering the residuals of a model without groups.

    `layout` and `vector` are that model and its parameters. A trait that joins no group has 0.
    """
    from scipy.cluster.hierarchy import fcluster, linkage

    if (count := layout.traits.max(initial=-1) + 1) < 3:
        return np.zeros(count, dtype=np.intp)
    reading = Reading(layout, vector, sample.steps)
    passed, stopped = sample.steps
    posterior = reading.likelihood * layout.given_age(reading.parameters.ageing, sample.ages)
    expected = (posterior / posterior.sum(axis=1, keepdims=True)) @ layout.passing(
        reading.parameters
    ).T
    of_trait = np.eye(count)[layout.traits]
    residuals = (passed - (passed + stopped) * expected) @ of_trait
    seen = np.minimum(1, (passed + stopped) @ of_trait)
    squares = (residuals.T**2 * sample.weights) @ seen
    correlations = (residuals.T * sample.weights) @ residuals / np.sqrt(squares * squares.T + 1e-9)
    kinship = (correlations * np.sqrt((seen.T * sample.weights) @ seen))[np.triu_indices(count, 1)]
    top = max(kinship.max(), _LEAST_KINSHIP) + 1
    clusters = fcluster(linkage(top - kinship, "average"), top - _LEAST_KINSHIP, "distance")
    sizes = np.bincount(clusters)[clusters]
    # A group of all the traits would be b over again.
    clusters[(sizes == 1) | (sizes == count)] = 0
    return np.unique([0, *clusters], return_inverse=True)[1][1:]
