"""Tell which ranges of age were given to skeletons because they were young.

Growth ends by about 30. Until then a skeleton can be aged by its epiphyses, and is often listed by
a range, such as "15-19", instead of being scored. Those skeletons are no fair sample of the adults
whose ages they overlap.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.data.age_ranges import AgeRanges, are_of_the_young, overlaps
from paleodem.data.filing import RARE

END_OF_GROWTH = 30


@dataclass(frozen=True, eq=False)
class Youths:
    """The skeletons of one inventory that are listed by a range because they were young.

    Attributes
    ----------
    include_young_adults
        Whether ranges such as "20-29" are theirs too, as they are if older adults have no range.
    reach
        For each year of age from the first limit of the adults' classes, how far their ranges take
        it in: 1 where a class such as "15-19" holds it, and less where only a few of several
        overlapping ranges do. It is empty if they do not overlap the adults.
    """

    include_young_adults: bool
    reach: Floats

    @classmethod
    def of(cls, ranges: AgeRanges, first_adult: float) -> Self:
        """Return the youths among an inventory's `ranges`, whose adults start at `first_adult`."""
        of_adults = ranges[~are_of_the_young(ranges.lower, ranges.upper)]
        older = of_adults.counts @ (of_adults.upper > END_OF_GROWTH)
        include_young_adults = bool(older < RARE * of_adults.counts.sum())
        are_theirs = _are_of_youths(ranges.lower, ranges.upper, include_young_adults)
        across = ranges[are_theirs & (ranges.upper > first_adult) & (ranges.counts > 0)]
        if not ranges.adults or not len(across.counts):
            return cls(include_young_adults, np.zeros(0))
        years = first_adult + np.arange(np.ceil(across.upper.max() - first_adult) + 1)
        holds = overlaps(years, across.lower, across.upper) > 0
        # Each range takes its share of its most crowded year, so that no year is taken twice.
        crowds = (holds * (across.counts @ holds)).max(axis=1)
        return cls(include_young_adults, (across.counts / crowds) @ holds)

    def have(self, lower: Floats, upper: Floats) -> NDArray[np.bool_]:
        """Return whether each of these ranges is one that the youths are listed by."""
        return _are_of_youths(lower, upper, self.include_young_adults)


def _are_of_youths(lower: Floats, upper: Floats, include_young_adults: bool) -> NDArray[np.bool_]:
    are_growing = upper <= END_OF_GROWTH
    return are_growing if include_young_adults else are_growing & are_of_the_young(lower, upper)
