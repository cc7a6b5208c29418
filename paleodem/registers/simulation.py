"""Registers of imaginary people, whose mortality is known."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.language import Message, setting
from paleodem.registers.parameters import HENRY_LAW, HENRY_MARRIAGE, checked_law, checked_marriage
from paleodem.registers.register import ADULT, OLDEST, OLDEST_MARRIAGE, Register

_FERTILE_YEARS = 20
_PARENTS_FOUND = 0.6
_CHILDREN, _CHILD_FOUND = 6, 0.35


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Simulated(Register):
    """A simulated register, which also holds each person's true dates of `birth` and `death`."""

    birth: Floats
    death: Floats


def simulate(
    count: int = 9101,
    *,
    a: float = HENRY_LAW[0],
    b: float = HENRY_LAW[1],
    c: float = HENRY_LAW[2],
    marriage_gamma: ArrayLike = HENRY_MARRIAGE,
    exact: bool = False,
    childless_after_death: bool = False,
    seed: int | None = None,
) -> Simulated:
    """Simulate people married from 1700 to 1780, and seen again at their children's marriages.

    Parameters
    ----------
    count
        How many people.
    a, b, c, marriage_gamma, seed
        As for `life_expectancy` and `estimate`.
    exact
        Give the true dates instead of bounds.
    childless_after_death
        The model takes the dates of the children's marriages as unrelated to the parent's death,
        and so does the simulation by default. With this, the dead have no more children.

    Returns
    -------
    Register

    References
    ----------
    Villavicencio, Missov and Colchero (2016), section 3.1.

    Examples
    --------
    >>> len(paleodem.registers.simulate(50, seed=1).to_frame())
    50
    """
    count = checks.whole_number(count, setting("count"), 1, 10**6)
    law = checked_law(a, b, c)
    shape, scale = checked_marriage(marriage_gamma)
    rng = np.random.default_rng(checks.seed_or_new(seed))
    marriage = rng.uniform(1700, 1780, count)
    age_at_marriage = np.minimum(ADULT + rng.gamma(shape, scale, count), OLDEST_MARRIAGE - 0.01)
    grid = np.linspace(ADULT, OLDEST - 0.01, 11_000)
    birth = marriage - age_at_marriage
    age_at_death = np.interp(
        law.cumulative_hazard(age_at_marriage) + rng.exponential(size=count),
        law.cumulative_hazard(grid),
        grid,
    )
    death = np.maximum(birth + age_at_death, marriage)
    parents_marriage = np.where(
        rng.random(count) < _PARENTS_FOUND, birth - rng.uniform(0, _FERTILE_YEARS, count), np.nan
    )
    child_births = marriage + rng.uniform(0, _FERTILE_YEARS, (_CHILDREN, count))
    weddings = child_births + ADULT + rng.gamma(shape, scale, child_births.shape)
    wedding_found = rng.random(child_births.shape) < _CHILD_FOUND
    if childless_after_death:
        wedding_found &= child_births < death
    bounds = (
        parents_marriage,
        parents_marriage + _FERTILE_YEARS,
        np.fmax.reduce(np.where(wedding_found & (weddings < death), weddings, np.nan)),
        np.fmin.reduce(np.where(wedding_found & (weddings >= death), weddings, np.nan)),
    )
    birth_min, birth_max, death_min, death_max = (birth, birth, death, death) if exact else bounds
    return Simulated(
        marriage,
        birth_min,
        birth_max,
        death_min,
        death_max,
        people=tuple(f"sim-{rank + 1}" for rank in range(count)),
        name=Message("SIMULATED register"),
        birth=birth,
        death=death,
    )
