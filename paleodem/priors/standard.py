"""The pre-industrial standard of Séguy and Buchet, for any adult age classes."""

from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats, frozen, tail_sums
from paleodem.core.errors import InputError
from paleodem.core.language import Advice, Message
from paleodem.mortality.laws import living_shares

YOUNGEST_ADULT = 15
OLDEST_LIMIT = 105
_END_OF_LIFE = 130

# Past 80 the papers give no detail. The force of mortality is 0.130 a year at 75-79 in the
# 13-class standard, and has doubled in the ten years before; it is taken to go on so.
_HAZARD_AT_80 = 0.155
_HAZARD_GROWTH = 0.07


@dataclass(frozen=True)
class Standard:
    """A standard distribution of adult deaths: `shares` in the classes that start at `ages`."""

    ages: Floats
    shares: Floats
    title: Message


def _printed(ages: list[int], shares: list[float], title: Message) -> Standard:
    return Standard(frozen(ages), frozen(np.divide(shares, sum(shares))), title)


# Caussinus, Buchet, Courgeau and Séguy, section 5.
BOTH_SEXES = _printed(
    [18, *range(25, 81, 5)],
    [0.063, 0.050, 0.052, 0.056, 0.060, 0.065, 0.073, 0.085, 0.097, 0.106, 0.108, 0.088, 0.096],
    Message("pre-industrial standard"),
)
# Handbook, section 13.3, example 3.
WOMEN = _printed(
    list(range(20, 81, 10)),
    [0.10, 0.11, 0.12, 0.15, 0.21, 0.21, 0.10],
    Message("pre-industrial standard for women"),
)
# Handbook, section 13.4, example 1.
TWELVE_YEAR = _printed(
    list(range(23, 84, 12)), [0.77, 0.90, 1.16, 1.53, 1.25, 0.39], BOTH_SEXES.title
)


def deaths(ages: Floats, sources: tuple[Standard, ...]) -> Standard:
    """Return the standard shares of deaths in the classes that start at `ages`.

    A source that was printed for these very limits is used as it is. Otherwise the first of the
    `sources` is interpolated.
    """
    for source in sources:
        if np.array_equal(ages, source.ages):
            return source
    _check_adult(ages)
    survivors = _survivors(sources[0], ages)
    shares = -np.diff(survivors, append=0) / survivors[0]
    return Standard(ages, frozen(shares), Message("{title}, interpolated", title=sources[0].title))


def catastrophic_deaths(ages: Floats) -> Standard:
    """Return the age structure of the standard's living, in the classes that start at `ages`.

    It is also that of the dead in a catastrophe, which kills all ages alike.
    """
    _check_adult(ages)
    shares = living_shares(lambda points: _survivors(BOTH_SEXES, points), ages)
    return Standard(ages, frozen(shares), Message("catastrophic mortality"))


def expectancy(age: float) -> float:
    """Return the life expectancy at this age, in years, under the pre-industrial standard."""
    ages = np.linspace(age, _END_OF_LIFE, 2000)
    alive = _survivors(BOTH_SEXES, ages)
    return float(np.trapezoid(alive, ages) / alive[0])


def survival_from(start: float, ages: Floats) -> Floats:
    """Return the pre-industrial standard's chance of reaching each age, from the age `start`."""
    alive = _survivors(BOTH_SEXES, np.minimum(np.append(start, ages), _END_OF_LIFE))
    return np.asarray(alive[1:] / alive[0])


def death_density(ages: Floats) -> Floats:
    """Return the share of deaths a year at each age, under the pre-industrial standard.

    It is level before the standard's first class, and never quite 0.
    """
    return _survivors(BOTH_SEXES, ages - 0.5) - _survivors(BOTH_SEXES, ages + 0.5) + 1e-12


def _check_adult(ages: Floats) -> None:
    if ages[0] < YOUNGEST_ADULT or ages[-1] > OLDEST_LIMIT:
        raise InputError(
            "The pre-industrial standard covers adults, with class limits from {low} to {high}; "
            "these go from {first:g} to {last:g}. {advice}",
            advice=Advice(
                'Set `prior` to "uniform", or give its parameters.',
                "Choose the smooth curve or the uniform `prior`.",
            ),
            low=YOUNGEST_ADULT,
            high=OLDEST_LIMIT,
            first=ages[0],
            last=ages[-1],
        )


def _survivors(source: Standard, ages: Floats) -> Floats:
    """Return the survivors at each age under a standard, for 1 alive at its first class limit.

    Deaths are spread evenly within each closed class, and follow Gompertz's law after 80.
    """
    alive_at_limits = tail_sums(source.shares)
    deaths_a_year = source.shares[0] / (source.ages[1] - source.ages[0])
    before = deaths_a_year * np.maximum(0, source.ages[0] - ages)
    years_past = np.maximum(0, ages - source.ages[-1])
    after = np.exp(-_HAZARD_AT_80 * np.expm1(_HAZARD_GROWTH * years_past) / _HAZARD_GROWTH)
    return np.asarray((np.interp(ages, source.ages, alive_at_limits) + before) * after)
