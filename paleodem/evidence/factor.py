"""What the indicators of one skeleton share beyond its age: a normal factor, its pace of ageing."""

from functools import cache

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.traits.fitting import VERSIONS

VALUES, WEIGHTS = np.polynomial.hermite_e.hermegauss(11)
WEIGHTS /= WEIGHTS.sum()
# A Beta law, with a mean of 0.4 and an SD of 0.11.
_SHAPES = 8, 12


@cache
def correlations() -> Floats:
    """Return the correlation of two indicators at a given age, in each version of a reference."""
    from scipy.special import betaincinv

    return np.asarray(betaincinv(*_SHAPES, (np.arange(VERSIONS) + 0.5) / VERSIONS))
