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
    """As (family, level, age). `levels` are life expectancies at birth.

    `hazards` are cumulated over each class, and its dead live the share `lived` of it.
    """

    levels: Floats
    hazards: Floats
    lived: Floats

    def survival(self, ages: Floats) -> Floats:
        """At any ages, under a hazard that is constant within each class."""
        before = (ages[:, None] - AGES) / _WIDTHS
        return np.asarray(np.exp(-self.hazards @ before.clip(0, 1).T))


@cache
def coale_demeny() -> ModelTables:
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
    """Stable ones, one a row. `deaths` and `survival` are by class, the first as shares."""

    deaths: Floats
    survival: Floats
    e0: Floats
    birth_rate: Floats
    growth: Floats

    @classmethod
    def of(cls, hazards: Floats, lived: Floats, growth: Floats) -> "Populations":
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
        return np.asarray(self.deaths[:, (youngest <= AGES) & (below > AGES)].sum(axis=1))


def plausible(tables: ModelTables) -> Populations:
    """Any family, at any level, growing or shrinking a little. Always the same draws.

    No population follows a family exactly. Each departs from its own by as much as the families
    differ from one another, in each period of life.
    """
    rng, (families, levels, _) = np.random.default_rng(0), tables.hazards.shape
    family, place = (
        rng.integers(families, size=_POPULATIONS),
        rng.random(_POPULATIONS) * (levels - 1),
    )
    below, part = place.astype(np.intp), (place % 1)[:, None]

    def between(values: Floats) -> Floats:
        return np.asarray((1 - part) * values[family, below] + part * values[family, below + 1])

    logs = np.log(tables.hazards)
    spreads = np.sqrt(logs.var(axis=0, ddof=1).mean(axis=0))
    own = np.array([spreads[(period == _PERIODS) & (AGES < 70)].mean() for period in range(3)])
    departures = (own * rng.standard_normal((_POPULATIONS, 3)))[:, _PERIODS]
    growth = GROWTH_SD * rng.standard_normal(_POPULATIONS)
    return Populations.of(np.exp(between(logs) + departures), between(tables.lived), growth)


@cache
def usual_populations() -> Populations:
    return plausible(coale_demeny())
