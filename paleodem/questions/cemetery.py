"""The ages of a whole cemetery, and the indices that compare its young with its adults."""

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.data.age_ranges import ADULTHOOD, AgeRanges, mean_ages_within

# The ages of D(5-14), of D(5-19) and of D(20+).
_FROM, _TO = np.array([[5, 5, ADULTHOOD], [15, ADULTHOOD, np.inf]])[..., None]


def _parts(lower: Floats, upper: Floats) -> Floats:
    """Return how much of each range lies at 5-14, at 5-19, and from 20, as (part, range)."""
    upper = np.minimum(upper, lower + 100)
    inside = np.minimum(upper, _TO) - np.maximum(lower, _FROM)
    return np.asarray(np.maximum(0, inside) / (upper - lower))


def _indices(children: Floats, young: Floats, adults: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.array([children / adults, young / (young + adults)])


def indices(edges: Floats, deaths: Floats) -> Floats:
    """D(5-14)/D(20+), then D(5-19)/D(5+), for each draw."""
    return _indices(*(_parts(edges[:-1], edges[1:]) @ deaths))


def counted(ranges: AgeRanges, first_adult_age: float) -> tuple[float, float, float]:
    """Return the two indices and the mean age, with each skeleton spread over its range.

    NaN where that cannot be done: an open range has no middle, and may hide those under 20.
    """
    is_closed = np.isfinite(ranges.upper)
    closed = ranges[is_closed]
    children, young, adults = _parts(closed.lower, closed.upper) @ closed.counts
    others = ranges.adults + ranges.counts @ ~is_closed
    doubtful = (ranges.lower[~is_closed] < ADULTHOOD).any() or (
        ranges.adults and first_adult_age < ADULTHOOD
    )
    juvenility, p5_19 = _indices(children, young, adults + (np.nan if doubtful else others))
    mean_age = np.nan
    if not others:
        ages = mean_ages_within(closed.lower, closed.upper)
        mean_age = float(np.average(ages, weights=closed.counts))
    return float(juvenility), float(p5_19), float(mean_age)
