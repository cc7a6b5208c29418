"""The posterior under one Dirichlet prior, from the draws made under another."""

from collections.abc import Sequence

import numpy as np

from paleodem.core.arrays import Floats, evenly_drawn, kish_size
from paleodem.sampling.adaptive import WANTED_EFFECTIVE_SHARE
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample


def reweighted(
    runs: Sequence[Run], used: Floats, wanted: Floats, draws: int
) -> list[Sample] | None:
    """Return each site's posterior under another Dirichlet prior, by reweighting its draws.

    `runs` are those of sites sampled together, under the Dirichlet parameters `used`. `wanted` are
    the new parameters. The result is None unless it is as precise as a new run of `draws` draws.
    """
    # Otherwise the weights have no variance, and their effective size would flatter them.
    if (2 * wanted <= used).any() or runs[0].warnings or runs[0].sample.weights is not None:
        return None
    logs = sum((wanted - used) @ np.log(np.maximum(run.sample.values, 1e-300)) for run in runs)
    weights = np.exp(logs - np.max(logs))
    strata = runs[0].versions()
    # The site does not correct its model, so each version keeps its weight.
    weights /= np.maximum(np.bincount(strata, weights), 1e-300)[strata]
    effective_share = kish_size(weights.sum(), float(weights @ weights)) / len(weights)
    if effective_share * min(run.ess.min() for run in runs) < WANTED_EFFECTIVE_SHARE * draws:
        return None
    chosen = evenly_drawn(weights, draws)
    return [Sample(run.sample.values[:, chosen]) for run in runs]
