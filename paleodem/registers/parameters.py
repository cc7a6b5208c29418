"""The law c + a exp(b (age - 15)), the age at marriage, and the priors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import setting
from paleodem.mortality.laws import GompertzMakeham
from paleodem.registers.register import ADULT

# The paper's maximum-likelihood estimates for the men of the Henry survey (section 3.2).
HENRY_LAW = (0.00082, 0.08233, 0.00984)
HENRY_MARRIAGE = (3.4032, 4.28594)

PRIOR_A, PRIOR_B, PRIOR_C = (0.001, 1.5), (0.08, 0.03), (0.007, 0.01)

# log a and b correlate at -0.996. The Gompertz hazard at 65 is far less tied to b.
_PIVOT = 65 - ADULT
LOWEST = np.array([-np.inf, 0, 0])


def law(a: float, b: float, c: float) -> GompertzMakeham:
    return GompertzMakeham(ADULT, a, b, c)


def checked_law(a: object, b: object, c: object) -> GompertzMakeham:
    return law(
        checks.number_between(a, setting("a"), 1e-8, 1),
        checks.number_between(b, setting("b"), 0, 1),
        checks.number_between(c, setting("c"), 0, 1),
    )


def life_expectancy(a: float, b: float, c: float) -> float:
    """The mean years lived after 15, under the force of mortality c + a exp(b (age - 15)).

    Parameters
    ----------
    a, b, c
        The Gompertz-Makeham parameters.

    Returns
    -------
    float
        Years.

    References
    ----------
    Villavicencio, Missov and Colchero (2016), section 3.1.

    Examples
    --------
    >>> round(paleodem.registers.life_expectancy(0.00082, 0.08233, 0.00984), 1)
    38.6
    """
    return checked_law(a, b, c).expectancy()


def checked_pair(
    value: object, name: str, first: tuple[float, float], second: tuple[float, float]
) -> tuple[float, float]:
    where = setting(name)
    values = checks.numbers(value, where)
    if len(values) != 2:
        raise InputError("{where}: give two numbers.", where=where)
    return checks.number_between(
        values[0], checks.position(where, 0), *first
    ), checks.number_between(values[1], checks.position(where, 1), *second)


def checked_marriage(gamma: object) -> tuple[float, float]:
    return checked_pair(gamma, "marriage_gamma", (1, 200), (0.05, 30))


def natural(x: Floats) -> Floats:
    """From the working coordinates (log Gompertz hazard at 65, b, c) to a, b, c."""
    return np.stack([np.exp(x[..., 0] - _PIVOT * x[..., 1]), x[..., 1], x[..., 2]], axis=-1)


@dataclass(frozen=True)
class Priors:
    """Independent normal distributions of log a, b and c, the last two cut at 0."""

    centre: Floats
    spread: Floats

    @classmethod
    def of(cls, a: ArrayLike, b: ArrayLike, c: ArrayLike) -> "Priors":
        median, log_sd = checked_pair(a, "prior_a", (1e-8, 1), (1e-3, 10))
        others = (
            checked_pair(pair, name, (0, 1), (1e-7, 1))
            for pair, name in ((b, "prior_b"), (c, "prior_c"))
        )
        return cls(*np.transpose([(np.log(median), log_sd), *others]))

    def normal(self) -> tuple[Floats, Floats]:
        """The mean and a square root of the covariance, in the working coordinates."""
        shear = np.array([[1, _PIVOT, 0], [0, 1, 0], [0, 0, 1.0]])
        return shear @ self.centre, shear * self.spread

    def description(self) -> dict[str, list[float]]:
        centres = [np.exp(self.centre[0]), *self.centre[1:]]
        return {
            name: [centre, spread]
            for name, centre, spread in zip("abc", centres, self.spread, strict=True)
        }
