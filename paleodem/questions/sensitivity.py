"""Which conclusions move when the prior or the reduction does."""

from collections.abc import Sequence

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.sampling.sample import Sample

# A mean that shifts by this many posterior SDs is said to move.
NOTABLE_SHIFT = 0.5


def shift(runs: Sequence[Sample]) -> Floats:
    changes = np.abs([one.mean - runs[0].mean for one in runs])
    return np.asarray(changes.max(axis=0) / np.maximum(runs[0].sd, 1e-12))


def against(standard: Floats, runs: Sequence[Sample]) -> tuple[str, ...]:
    low, high = np.swapaxes([one.interval for one in runs], 0, 1)
    sides = np.select([low > standard, high < standard], ["above", "below"], "compatible")
    return tuple(str(side[0]) if len(set(side)) == 1 else "depends" for side in sides.T)
