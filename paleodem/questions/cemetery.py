"""The ages of a whole cemetery, and the indices that compare its young with its adults."""

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.data.age_ranges import ADULTHOOD, AgeRanges, overlaps


def _parts(edges: Floats) -> Floats:
    """Of each band: how much lies at 5-14, at 5-19, and from 20."""
    return overlaps(edges, np.array([5.0, 5, ADULTHOOD]), np.array([15, ADULTHOOD, np.inf]))


def _indices(children: Floats, young: Floats, adults: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.array([children / adults, young / (young + adults)])


def indices(edges: Floats, deaths: Floats) -> Floats:
    """D(5-14)/D(20+), then D(5-19)/D(5+), for each draw."""
    return _indices(*(_parts(edges) @ deaths))


def counted(ranges: AgeRanges, first_adult_age: float) -> tuple[float, float, float]:
    """The same two and the mean age, with each skeleton spread evenly over its range.

    NaN where that cannot be done: an open range has no middle, and may hide those under 20.
    """
    closed = np.isfinite(ranges.upper)
    lower, upper, counts = (part[closed] for part in (ranges.lower, ranges.upper, ranges.counts))
    parts = np.array([_parts(np.array(pair))[:, 0] for pair in zip(lower, upper, strict=True)])
    children, young, adults = counts @ parts.reshape(-1, 3)
    others = ranges.total - counts.sum()
    doubtful = (ranges.lower[~closed] < ADULTHOOD).any() or (
        ranges.adults and first_adult_age < ADULTHOOD
    )
    juvenility, p5_19 = _indices(children, young, adults + (np.nan if doubtful else others))
    mean_age = np.nan if others else counts @ (lower + upper) / 2 / counts.sum()
    return float(juvenility), float(p5_19), float(mean_age)
