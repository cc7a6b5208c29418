"""The posterior under one Dirichlet prior, from the draws made under another."""

from collections.abc import Sequence

import numpy as np

from paleodem.core.arrays import Floats, evenly_drawn, kish_size
from paleodem.sampling.adaptive import WANTED_EFFECTIVE_SHARE
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample


def reweighted(runs: Sequence[Run], own: Floats, other: Floats, draws: int) -> list[Sample] | None:
    """Of sites sampled together. None unless it is as precise as a run of so many `draws`."""
    # Otherwise the weights have no variance, and their effective size would flatter them.
    if (2 * other <= own).any() or runs[0].warnings or runs[0].sample.weights is not None:
        return None
    logs = sum((other - own) @ np.log(np.maximum(run.sample.values, 1e-300)) for run in runs)
    weights, strata = np.exp(logs - np.max(logs)), runs[0].versions()
    # The site does not correct its model, so each version keeps its weight.
    weights /= np.maximum(np.bincount(strata, weights), 1e-300)[strata]
    kept = kish_size(weights.sum(), float(weights @ weights)) / len(weights)
    if kept * min(run.ess.min() for run in runs) < WANTED_EFFECTIVE_SHARE * draws:
        return None
    chosen = evenly_drawn(weights, draws)
    return [Sample(run.sample.values[:, chosen]) for run in runs]
