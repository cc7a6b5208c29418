"""The model life tables of Coale and Demeny, and the stable populations that resemble them."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.reading import bundled

AGES = np.array([0, 1, *range(5, 101, 5)], dtype=float)
_WIDTHS = np.diff(AGES, append=105)
GROWTH_SD = 0.005
# Children under 5, those of 5 to 19, and adults each depart from a family on their own.
_PERIODS = np.searchsorted([5, 20], AGES, side="right")
_POPULATIONS = 20_000
_LEAST_SURVIVAL = 1e-9


@dataclass(frozen=True, eq=False)
class ModelTables:
    """A set of model life tables, in several families and at several levels of mortality.

    Attributes
    ----------
    levels
        The life expectancy at birth of each level.
    hazards
        The force of mortality cumulated over each age class, as (family, level, age class).
    lived
        The share of each class's width that is lived by those who die in it, with the same axes.
    """

    levels: Floats
    hazards: Floats
    lived: Floats

    def survival(self, ages: Floats) -> Floats:
        """Return the chance of surviving from birth to each age, as (family, level, age).

        The force of mortality is taken as constant within each age class.
        """
        before = (ages[:, None] - AGES) / _WIDTHS
        return np.asarray(np.exp(-self.hazards @ before.clip(0, 1).T))


@cache
def coale_demeny() -> ModelTables:
    """Return the model life tables of Coale and Demeny, read from the bundled file."""
    columns = range(1, 2 + 2 * len(AGES))
    rows = np.loadtxt(
        bundled.FOLDER / "Coale-Demeny.csv", delimiter=",", skiprows=1, usecols=columns
    )
    levels = np.unique(rows[:, 0])
    alive, years = np.split(rows[:, 1:].reshape(-1, len(levels), 2 * len(AGES)) / 1e5, 2, axis=2)
    alive = np.maximum(alive, _LEAST_SURVIVAL)
    later = np.dstack([alive[..., 1:], alive[..., -1:] * _LEAST_SURVIVAL])
    lived = (years / _WIDTHS - later) / np.maximum(alive - later, _LEAST_SURVIVAL)
    return ModelTables(levels, np.log(alive / later).clip(min=1e-3), lived.clip(0.1, 0.6))


@dataclass(frozen=True, eq=False)
class Populations:
    """A set of stable populations, each with its life table and its rate of growth.

    Attributes
    ----------
    deaths
        The share of the deaths in each age class, as (population, age class).
    survival
        The chance of reaching the start of each class, with the same axes.
    e0, birth_rate, growth
        Each population's life expectancy at birth, and its yearly rates of birth and of growth.
    """

    deaths: Floats
    survival: Floats
    e0: Floats
    birth_rate: Floats
    growth: Floats

    @classmethod
    def of(cls, hazards: Floats, lived: Floats, growth: Floats) -> "Populations":
        """Return the stable populations that have these life tables and yearly rates of `growth`.

        `hazards` is the force of mortality cumulated over each class, and `lived` the share of the
        class that its dead live. Both are (population, age class).
        """
        later = np.exp(-hazards.cumsum(axis=1))
        alive = later * np.exp(hazards)
        dying = alive - later
        # Those who die at an age were born that long ago, when births were fewer.
        deaths = dying * np.exp(-growth[:, None] * (AGES + lived * _WIDTHS))
        years = _WIDTHS * (later + lived * dying)
        living = (years * np.exp(-growth[:, None] * (AGES + _WIDTHS / 2))).sum(axis=1)
        shares = deaths / deaths.sum(axis=1, keepdims=True)
        return cls(shares, alive, years.sum(axis=1), 1 / living, growth)

    def dead(self, youngest: float, below: float = np.inf) -> Floats:
        """Return each population's share of deaths from the age `youngest` to under `below`.

        Both ages should be limits of the life tables' classes.
        """
        return np.asarray(self.deaths[:, (youngest <= AGES) & (below > AGES)].sum(axis=1))


def plausible(tables: ModelTables) -> Populations:
    """Return stable populations drawn around the model tables. The draws are always the same.

    They are of any family and any level, and grow or shrink a little. No population follows a
    family exactly: each departs from its own by as much as the families differ from one another, in
    each period of life.
    """
    rng = np.random.default_rng(0)
    families, levels, _ = tables.hazards.shape
    family = rng.integers(families, size=_POPULATIONS)
    level = rng.random(_POPULATIONS) * (levels - 1)
    below, part = level.astype(np.intp), (level % 1)[:, None]

    def between(values: Floats) -> Floats:
        return np.asarray((1 - part) * values[family, below] + part * values[family, below + 1])

    logs = np.log(tables.hazards)
    spreads = np.sqrt(logs.var(axis=0, ddof=1).mean(axis=0))
    period_sds = np.array(
        [spreads[(period == _PERIODS) & (AGES < 70)].mean() for period in range(3)]
    )
    departures = (period_sds * rng.standard_normal((_POPULATIONS, 3)))[:, _PERIODS]
    growth = GROWTH_SD * rng.standard_normal(_POPULATIONS)
    return Populations.of(np.exp(between(logs) + departures), between(tables.lived), growth)


@cache
def usual_populations() -> Populations:
    """Return the plausible stable populations around Coale and Demeny's tables, computed once."""
    return plausible(coale_demeny())
