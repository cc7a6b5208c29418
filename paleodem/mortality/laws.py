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
    """A parametric law of mortality, from a starting age onwards."""

    @property
    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """The law's parameters, by name."""

    @abstractmethod
    def cumulative_hazard(self, ages: ArrayLike) -> Floats:
        """Return the force of mortality integrated from the law's starting age to each age."""

    def survival(self, ages: ArrayLike) -> Floats:
        """Return the probability of reaching each age, for someone alive when the law starts."""
        return np.exp(-self.cumulative_hazard(ages))

    def shares(self, limits: Floats) -> Floats:
        """Return the shares of deaths in the classes that start at `limits`, the last open."""
        return np.abs(np.diff(self.survival(limits), append=0))


@dataclass(frozen=True)
class GompertzMakeham(Law):
    """The Gompertz-Makeham law of mortality, from the age `start`.

        force of mortality = constant + hazard * exp(growth * (age - start))

    The R programs' manual writes it λ0 + λ ρ exp(ρ age). Its λ is infinite when ρ = 0, where best
    fits often lie; the hazard at `start` stays finite there.
    """

    start: float
    hazard: float
    growth: float
    constant: float = 0.0

    @property
    def level(self) -> float:
        """The λ of the R programs' manual, whose force of mortality is λ0 + λ ρ exp(ρ age)."""
        if self.growth == 0:
            return math.inf if self.hazard > 0 else 0.0
        return self.hazard * math.exp(-self.growth * self.start) / self.growth

    @property
    def parameters(self) -> dict[str, float]:
        """The law's `lambda0`, `lambda` and `rho`, and `h0`, its Gompertz hazard at `start`."""
        return {
            "lambda0": self.constant,
            "lambda": self.level,
            "rho": self.growth,
            "h0": self.hazard,
        }

    def cumulative_hazard(self, ages: ArrayLike) -> Floats:
        """Return the force of mortality integrated from the age `start` to each age."""
        from scipy.special import exprel

        years = np.asarray(ages, dtype=float) - self.start
        return np.asarray(years * (self.constant + self.hazard * exprel(self.growth * years)))

    def force(self, ages: ArrayLike) -> Floats:
        """Return the force of mortality at each age, in deaths a person-year."""
        years = np.asarray(ages, dtype=float) - self.start
        return np.asarray(self.constant + self.hazard * np.exp(self.growth * years))

    def expectancy(self) -> float:
        """Return the life expectancy at the age `start`, counting no year lived past 125."""
        half = (NOBODY_ALIVE - self.start) / 2
        return float(half * self.survival(self.start + half * (_NODES + 1)) @ _NODE_WEIGHTS)


@dataclass(frozen=True)
class Siler(Law):
    """Siler's law of mortality: the Gompertz-Makeham law `later`, plus a hazard that fades.

    That hazard is `early * exp(-decline * (age - start))`.
    """

    later: GompertzMakeham
    early: float
    decline: float

    @property
    def parameters(self) -> dict[str, float]:
        """The Gompertz-Makeham parameters by name, with the `early` hazard and its `decline`."""
        return {**self.later.parameters, "early": self.early, "decline": self.decline}

    def cumulative_hazard(self, ages: ArrayLike) -> Floats:
        """Return the force of mortality integrated from the law's starting age to each age."""
        fading = GompertzMakeham(self.later.start, self.early, -self.decline)
        return self.later.cumulative_hazard(ages) + fading.cumulative_hazard(ages)


@dataclass(frozen=True)
class Weibull(Law):
    """Weibull's law of mortality, from the age `start`, with age counted from birth.

    force of mortality = weight * (age / anchor) ** shape / age
    """

    start: float
    anchor: float
    weight: float
    shape: float

    @property
    def parameters(self) -> dict[str, float]:
        """The `lambda` and `shape` for which the force of mortality is lambda × age^(shape - 1)."""
        return {"lambda": self.weight * self.anchor**-self.shape, "shape": self.shape}

    def cumulative_hazard(self, ages: ArrayLike) -> Floats:
        """Return the force of mortality integrated from the age `start` to each age."""
        from scipy.special import boxcox

        # From birth itself the hazard of shape 0 has no integral.
        start = max(self.start, 1e-9)
        years = boxcox(np.maximum(ages, start) / self.anchor, self.shape)
        return np.asarray(self.weight * (years - boxcox(start / self.anchor, self.shape)))


def living_shares(survival: Callable[[Floats], Floats], ages: Floats) -> Floats:
    """Return the age structure of the living in a stationary population with this `survival`.

    That is the share of the years lived in each of the classes that start at `ages`.
    """
    widths = np.diff(ages, append=NOBODY_ALIVE)[:, None]
    years = widths * survival(ages[:, None] + widths * (_NODES + 1) / 2) @ _NODE_WEIGHTS
    return np.asarray(years / years.sum())
