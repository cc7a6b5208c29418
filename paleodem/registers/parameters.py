"""The parameters of the registers' model: the mortality law, the age at marriage, the priors."""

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
    """Return the mortality law whose force is c + a exp(b (age - 15))."""
    return GompertzMakeham(ADULT, a, b, c)


def checked_law(a: object, b: object, c: object) -> GompertzMakeham:
    """Return the mortality law with a user's a, b and c, after checking their ranges."""
    return law(
        checks.number_between(a, setting("a"), 1e-8, 1),
        checks.number_between(b, setting("b"), 0, 1),
        checks.number_between(c, setting("c"), 0, 1),
    )


def life_expectancy(a: float, b: float, c: float) -> float:
    """Return the mean years lived after 15, under the force of mortality c + a exp(b (age - 15)).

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
    value: object, name: str, first_range: tuple[float, float], second_range: tuple[float, float]
) -> tuple[float, float]:
    """Return the two numbers of the setting `name`, after checking that each is in its range."""
    where = setting(name)
    values = checks.numbers(value, where)
    if len(values) != 2:
        raise InputError("{where}: give two numbers.", where=where)
    return (
        checks.number_between(values[0], checks.position(where, 0), *first_range),
        checks.number_between(values[1], checks.position(where, 1), *second_range),
    )


def checked_marriage(gamma: object) -> tuple[float, float]:
    """Return the checked shape and scale of the Gamma law of the age at marriage less 15."""
    return checked_pair(gamma, "marriage_gamma", (1, 200), (0.05, 30))


def natural(working: Floats) -> Floats:
    """Return the law's a, b and c from the sampler's working coordinates, both on the last axis.

    The working coordinates are the log Gompertz hazard at 65, b and c.
    """
    return np.stack(
        [np.exp(working[..., 0] - _PIVOT * working[..., 1]), working[..., 1], working[..., 2]],
        axis=-1,
    )


@dataclass(frozen=True)
class Priors:
    """The mortality law's priors: independent normals of log a, b and c, the last two cut at 0.

    `centre` holds their three means, and `spread` their standard deviations.
    """

    centre: Floats
    spread: Floats

    @classmethod
    def of(cls, a: ArrayLike, b: ArrayLike, c: ArrayLike) -> "Priors":
        """Return the checked priors from a user's pairs: (median, SD of the log) for a.

        For b and c, the pair is the mean and the SD.
        """
        median, log_sd = checked_pair(a, "prior_a", (1e-8, 1), (1e-3, 10))
        b_and_c = (
            checked_pair(pair, name, (0, 1), (1e-7, 1))
            for pair, name in ((b, "prior_b"), (c, "prior_c"))
        )
        return cls(*np.transpose([(np.log(median), log_sd), *b_and_c]))

    def normal(self) -> tuple[Floats, Floats]:
        """Return the priors' mean and a square root of their covariance, in working coordinates.

        These are the log Gompertz hazard at 65, b and c.
        """
        shear = np.array([[1, _PIVOT, 0], [0, 1, 0], [0, 0, 1.0]])
        return shear @ self.centre, shear * self.spread

    def description(self) -> dict[str, list[float]]:
        """Return the two numbers of each prior, by parameter, in the form that a user gives."""
        centres = [np.exp(self.centre[0]), *self.centre[1:]]
        return {
            name: [centre, spread]
            for name, centre, spread in zip("abc", centres, self.spread, strict=True)
        }
