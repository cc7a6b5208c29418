"""Each class's posterior approximated by a Beta distribution (handbook, section 13.2.2.2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats, frozen
from paleodem.core.language import setting
from paleodem.sampling.sample import Sample


@dataclass(frozen=True, eq=False)
class BetaApproximation:
    """For each class, the Beta(a, b) with the posterior's mean and variance.

    Attributes
    ----------
    a, b
        The parameters; NaN for a class whose draws do not vary.
    third_moment_gap, fourth_moment_gap
        The handbook's check: the relative difference between the Beta's and the posterior's
        moment of order k, each raised to the power 1/k. It finds 0.018 and 0.038 very close.
    """

    a: Floats
    b: Floats
    third_moment_gap: Floats
    fourth_moment_gap: Floats

    def quantile(self, q: ArrayLike) -> Floats:
        """The Beta quantiles, shaped as `Posterior.quantile`'s."""
        from scipy.special import betaincinv

        return np.asarray(betaincinv(self.a, self.b, checked_levels(q)[..., None]))


def checked_levels(q: ArrayLike) -> Floats:
    """Levels of quantiles: one, or a list."""
    if np.isscalar(q):
        return checks.probabilities([q], setting("q")).reshape(())
    return checks.probabilities(q, setting("q"))


def approximate(sample: Sample) -> BetaApproximation:
    mean = sample.mean
    with np.errstate(divide="ignore", invalid="ignore"):
        total = np.where(sample.sd > 0, mean * (1 - mean) / sample.sd**2 - 1, np.nan)
        a = mean * total

        def gap(order: int) -> Floats:
            moment = np.prod([(a + k) / (total + k) for k in range(order)], axis=0)
            return frozen((moment / sample.moment(order)) ** (1 / order) - 1)

        return BetaApproximation(frozen(a), frozen(total - a), gap(3), gap(4))
