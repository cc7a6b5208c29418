"""Parametric laws of adult mortality."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core.arrays import Floats

NOBODY_ALIVE = 125
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(48)


class Law(ABC):
    @property
    @abstractmethod
    def parameters(self) -> dict[str, float]: ...

    @abstractmethod
    def cumulative_hazard(self, ages: ArrayLike) -> Floats:
        """From the age at which the law starts."""

    def survival(self, ages: ArrayLike) -> Floats:
        """The probability of reaching each age, for someone alive at the start."""
        return np.exp(-self.cumulative_hazard(ages))

    def shares(self, limits: Floats) -> Floats:
        """Of the deaths, in the classes that start at these limits. The last is open."""
        return np.abs(np.diff(self.survival(limits), append=0))


@dataclass(frozen=True)
class GompertzMakeham(Law):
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

    @property
    def parameters(self) -> dict[str, float]:
        return {
            "lambda0": self.constant,
            "lambda": self.level,
            "rho": self.growth,
            "h0": self.hazard,
        }

    def cumulative_hazard(self, ages: ArrayLike) -> Floats:
        from scipy.special import exprel

        years = np.asarray(ages, dtype=float) - self.start
        return np.asarray(years * (self.constant + self.hazard * exprel(self.growth * years)))

    def force(self, ages: ArrayLike) -> Floats:
        years = np.asarray(ages, dtype=float) - self.start
        return np.asarray(self.constant + self.hazard * np.exp(self.growth * years))

    def expectancy(self) -> float:
        """The mean of the years lived from `start`, up to the age that nobody passes."""
        half = (NOBODY_ALIVE - self.start) / 2
        return float(half * self.survival(self.start + half * (_NODES + 1)) @ _NODE_WEIGHTS)


@dataclass(frozen=True)
class Siler(Law):
    """Gompertz-Makeham, plus a hazard `early * exp(-decline * (age - start))` that fades."""

    later: GompertzMakeham
    early: float
    decline: float

    @property
    def parameters(self) -> dict[str, float]:
        return {**self.later.parameters, "early": self.early, "decline": self.decline}

    def cumulative_hazard(self, ages: ArrayLike) -> Floats:
        fading = GompertzMakeham(self.later.start, self.early, -self.decline)
        return self.later.cumulative_hazard(ages) + fading.cumulative_hazard(ages)


@dataclass(frozen=True)
class Weibull(Law):
    """Force of mortality `weight * (age / anchor)^shape / age`, with age counted from birth."""

    start: float
    anchor: float
    weight: float
    shape: float

    @property
    def parameters(self) -> dict[str, float]:
        """Force of mortality lambda × age^(shape - 1)."""
        return {"lambda": self.weight * self.anchor**-self.shape, "shape": self.shape}

    def cumulative_hazard(self, ages: ArrayLike) -> Floats:
        from scipy.special import boxcox

        # From birth itself the hazard of shape 0 has no integral.
        start = max(self.start, 1e-9)
        years = boxcox(np.maximum(ages, start) / self.anchor, self.shape)
        return np.asarray(self.weight * (years - boxcox(start / self.anchor, self.shape)))


def living_shares(survival: Callable[[Floats], Floats], ages: Floats) -> Floats:
    """The age structure of a stationary population: the years lived in each class."""
    widths = np.diff(ages, append=NOBODY_ALIVE)[:, None]
    years = widths * survival(ages[:, None] + widths * (_NODES + 1) / 2) @ _NODE_WEIGHTS
    return np.asarray(years / years.sum())
