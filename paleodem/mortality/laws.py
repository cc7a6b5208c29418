"""Parametric laws of adult mortality."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from paleodem.arrays import Floats

_NOBODY_ALIVE = 125
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(48)


@dataclass(frozen=True)
class GompertzMakeham:
    """Force of mortality `constant + hazard * exp(growth * (age - start))`, from age `start`.

    The notice writes it λ0 + λ ρ exp(ρ age). Its λ is infinite when ρ = 0, where best fits often
    lie; the hazard at `start` stays finite there.
    """

    start: float
    hazard: float
    growth: float
    constant: float = 0.0

    @property
    def level(self) -> float:
        """The notice's λ."""
        if self.growth == 0:
            return math.inf if self.hazard > 0 else 0.0
        return self.hazard * math.exp(-self.growth * self.start) / self.growth

    def cumulative_hazard(self, ages: ArrayLike) -> Floats:
        from scipy.special import exprel

        years = np.asarray(ages, dtype=float) - self.start
        return np.asarray(years * (self.constant + self.hazard * exprel(self.growth * years)))

    def survival(self, ages: ArrayLike) -> Floats:
        """The probability of reaching each age, for someone alive at `start`."""
        return np.exp(-self.cumulative_hazard(ages))


def living_shares(survival: Callable[[Floats], Floats], ages: Floats) -> Floats:
    """The age structure of a stationary population: the years lived in each class."""
    widths = np.diff(ages, append=_NOBODY_ALIVE)[:, None]
    years = widths * survival(ages[:, None] + widths * (_NODES + 1) / 2) @ _NODE_WEIGHTS
    return np.asarray(years / years.sum())
