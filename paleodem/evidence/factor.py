"""The latent factor that correlates the indicators of one skeleton at a given age.

It is a standard normal variable: the skeleton's pace of ageing. `VALUES` and `WEIGHTS` are the
Gauss-Hermite nodes and weights by which it is integrated out.
"""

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
