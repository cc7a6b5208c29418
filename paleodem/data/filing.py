"""Tell whether a site's ranges of age are a few fixed classes, and which of those overlap.

An observer who writes "32-47" for one skeleton says only that its age lies there. But if the adults
are all "18-44", "35-64" or "50+", they were *filed* under fixed classes: someone of 40 fitted two
of them, and nothing says which the observer took. The *bulk* of a site is 80% of its skeletons that
have a range.
"""

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.data.age_ranges import ADULTHOOD, AgeRanges

_BULK = 0.8
# Ranges are classes if so few of them hold the bulk, with so many skeletons each on average.
_MOST_CLASSES_OF_THE_BULK, _LEAST_IN_A_CLASS = 10, 3
_MOST_CLASSES = 25
# A range with less than this share of those that it overlaps is an exception to the classes.
RARE = 0.1
YOUNGEST_START_OF_ADULTS = 15


def of_adults(ranges: AgeRanges) -> NDArray[np.bool_]:
    """Return whether each range is an adult's: "15-24" is, and "15-19" is not."""
    return np.asarray(
        (ranges.lower >= YOUNGEST_START_OF_ADULTS) & (ranges.upper > ADULTHOOD + 2)
        | (ranges.lower >= ADULTHOOD)
    )


def are_classes(ranges: AgeRanges) -> bool:
    """Return whether a few ranges, each shared by several skeletons, hold the bulk of a site."""
    held = np.sort(ranges.counts)[::-1].cumsum()
    if not len(held):
        return False
    needed = int(np.searchsorted(held, _BULK * held[-1])) + 1
    return bool(
        needed <= _MOST_CLASSES_OF_THE_BULK and held[needed - 1] >= _LEAST_IN_A_CLASS * needed
    )


def are_exact(ranges: AgeRanges) -> bool:
    """Return whether the bulk of the skeletons have an age given to the year, or more finely."""
    exact = ranges.counts @ (ranges.upper - ranges.lower <= 1)
    return bool(exact >= _BULK * ranges.counts.sum() > 0)


def overlapping_classes(ranges: AgeRanges) -> AgeRanges:
    """Return the classes that share some ages with another, so that the observer had to choose.

    The young and the adults are judged apart, since one of them may be filed and not the other.
    Vague ranges are left out: one that is several classes put together, or a rare one that cuts
    across them. They only say that a skeleton was in one of those classes.
    """
    is_adult = of_adults(ranges)
    families = ranges[~is_adult], ranges[is_adult]
    classes = AgeRanges.pooled([_commonest(family) for family in families if are_classes(family)])
    classes = classes[~_are_unions(classes)]
    classes = classes[~_are_exceptions(classes)]
    return classes[_overlap(classes).sum(axis=1) > 1]


def limits_of_the_bulk(ranges: AgeRanges) -> Floats | None:
    """Return the ends of the classes that hold most skeletons without overlapping, if any do.

    Exact ages are no classes, and neither is a range that ends within a year.
    """
    ends = np.array([ranges.lower, np.where(np.isfinite(ranges.upper), ranges.upper, 0)])
    could_be_class = (ranges.upper - ranges.lower > 1) & (ends % 1 == 0).all(axis=0)
    candidates = _commonest(ranges[could_be_class])
    others = ranges.counts.sum() - candidates.counts.sum()
    # Where most adults are only "20-60", the classes are those of the others.
    for pool in (candidates, candidates[~_are_unions(candidates)]):
        classes = _disjoint(pool)
        if len(classes.counts) > 1 and classes.counts.sum() >= _BULK * (pool.counts.sum() + others):
            return np.union1d(classes.lower, classes.upper[np.isfinite(classes.upper)])
    return None


def _commonest(ranges: AgeRanges) -> AgeRanges:
    """Return the few ranges that hold the most skeletons, the commonest first."""
    return ranges[np.argsort(-ranges.counts, kind="stable")[:_MOST_CLASSES]]


def _overlap(ranges: AgeRanges) -> NDArray[np.bool_]:
    """Return, as (range, range), whether the two share some ages."""
    return np.asarray(
        (ranges.lower[:, None] < ranges.upper) & (ranges.lower < ranges.upper[:, None])
    )


def _disjoint(ranges: AgeRanges) -> AgeRanges:
    """Return the ranges without those that overlap an earlier one that was kept."""
    overlap, kept = _overlap(ranges), np.zeros(len(ranges.counts), dtype=bool)
    for rank in range(len(kept)):
        kept[rank] = not (overlap[rank] & kept).any()
    return ranges[kept]


def _are_unions(ranges: AgeRanges) -> NDArray[np.bool_]:
    """Return whether each range is made up of narrower ones, as 20-60 is of 20-40 and 40-60."""
    inside = (ranges.lower[:, None] <= ranges.lower) & (ranges.upper <= ranges.upper[:, None])
    return _are_covered(ranges, inside)


def _are_exceptions(ranges: AgeRanges) -> NDArray[np.bool_]:
    """Return whether each range is rare, and cuts across commoner ones that cover all its ages."""
    overlap = _overlap(ranges)
    is_rare = ranges.counts < RARE * (overlap @ ranges.counts)
    within = (ranges.lower <= ranges.lower[:, None]) & (ranges.upper[:, None] <= ranges.upper)
    is_nested = (within & ~is_rare).any(axis=1)
    return np.asarray(is_rare & ~is_nested & _are_covered(ranges, overlap & ~is_rare))


def _are_covered(ranges: AgeRanges, usable: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return whether each range lies wholly in others that are `usable`, as (range, other)."""
    starts = np.union1d(ranges.lower, ranges.upper[np.isfinite(ranges.upper)])
    holds = (ranges.lower[:, None] <= starts) & (starts < ranges.upper[:, None])
    others = usable & ~np.eye(len(ranges.counts), dtype=bool)
    return np.asarray((~holds | (others @ holds)).all(axis=1))
