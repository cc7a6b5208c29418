"""Which traits follow age, and which of them go together beyond that."""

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
    """A test of trend for each, with the rule of Benjamini and Hochberg."""
    from scipy.special import ndtr

    p = 2 * ndtr(-np.abs([_trend(one.ranks(), ages, weights) for one in scores]))
    ordered = np.sort(p)
    passing = ordered[ordered <= _FALSE_DISCOVERIES * np.arange(1, len(p) + 1) / len(p)]
    return np.asarray(p <= passing.max(initial=-1))


def _trend(ranks: Floats, ages: Floats, weights: Floats) -> float:
    weights = weights * ~np.isnan(ranks)
    if (size := weights.sum()) <= 1:
        return 0
    x, y = (one - weights @ one / size for one in (np.nan_to_num(ranks), np.log1p(ages)))
    variance = (weights @ x**2) * (weights @ y**2) / (size - 1)
    return float(weights @ (x * y) / np.sqrt(variance)) if variance > 1e-12 else 0


def groups(layout: Layout, vector: Floats, sample: Sample) -> NDArray[np.intp]:
    """For each trait, its group or 0, from the residuals of a model that has no groups."""
    from scipy.cluster.hierarchy import fcluster, linkage

    if (count := layout.traits.max(initial=-1) + 1) < 3:
        return np.zeros(count, dtype=np.intp)
    reading, (passed, stopped) = Reading(layout, vector, sample.steps), sample.steps
    after = reading.likelihood * layout.given_age(reading.parameters.ageing, sample.ages)
    expected = (after / after.sum(axis=1, keepdims=True)) @ layout.passing(reading.parameters).T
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
