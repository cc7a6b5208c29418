"""The few values of a column of numbers that lie so far out that they alone would set its ratio."""

from itertools import product

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.data.covariates import LEAST_IN_A_GROUP

# The gap that sets a value apart, in spans of all the values that remain.
_GAP = 1.5
# Beyond two skeletons, no larger share is set apart: it would be a group, and no exception.
_LARGEST_SHARE = 0.1


def far_values(values: Floats, weights: Floats) -> Floats:
    """Return the distinct values, at either end, that a wide gap parts from all the others.

    >>> far_values(np.array([0, 1, 2, 3, 4, 9, 150.0]), np.array([6, 18, 26, 28, 17, 2, 1.0]))
    array([150.])
    """
    seen = ~np.isnan(values)
    distinct, ranks = np.unique(values[seen], return_inverse=True)
    counts = np.bincount(ranks, weights[seen])
    most_skeletons = np.clip(_LARGEST_SHARE * counts.sum(), 2, LEAST_IN_A_GROUP - 1)
    far = distinct[:0]
    for below, above in product(range(LEAST_IN_A_GROUP), repeat=2):
        end = len(distinct) - above
        if end - below < 2 or below + above <= len(far):
            continue
        kept = counts[below:end]
        set_apart = counts.sum() - kept.sum()
        # Where nearly all have one value, the few others are all that the column has to tell.
        if set_apart > most_skeletons or set_apart >= kept.sum() - kept.max():
            continue
        least_gap = _GAP * (distinct[end - 1] - distinct[below])
        if below and distinct[below] - distinct[below - 1] <= least_gap:
            continue
        if above and distinct[end] - distinct[end - 1] <= least_gap:
            continue
        far = np.append(distinct[:below], distinct[end:])
    return far
