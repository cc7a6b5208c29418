"""The likelihood of a site's counts in age classes that overlap."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.data.age_ranges import AgeRanges
from paleodem.data.youths import Youths
from paleodem.sampling.filing import FiledCounts


class _Segment(NamedTuple):
    """A stretch of ages that lies wholly within the same overlapping classes of one inventory.

    `holders` are the indices of those classes within the inventory. `is_of_youths` is true if all
    of them are ranges that a skeleton gets for being young.
    """

    inventory: int
    lower: float
    upper: float
    holders: NDArray[np.intp]
    is_of_youths: bool


@dataclass(frozen=True, eq=False)
class Filing:
    """The overlapping age classes of every inventory (file of skeletons) of a request.

    `site_rank` is the index of this site's inventory. Sites that are sampled together must have the
    same tables of filing chances, so each knows the classes of the others. `youths` are those of
    the site's own inventory.
    """

    inventories: Sequence[AgeRanges]
    site_rank: int
    youths: Youths

    @property
    def classes(self) -> AgeRanges:
        """The overlapping age classes of the site's own inventory."""
        return self.inventories[self.site_rank]

    def membership(self, lower: Floats, upper: Floats) -> NDArray[np.bool_]:
        """Return whether each range has the same ends as each of `classes`, as (range, class)."""
        classes = self.classes
        return np.asarray((lower[:, None] == classes.lower) & (upper[:, None] == classes.upper))

    def even_shares(self, ages: Floats) -> Floats:
        """Return, at each age, 1 over the number of overlapping classes that hold it, or 1.

        That is the chance of being filed under one of them, were they all equally likely.
        """
        holders = (self.classes.lower[:, None] <= ages) & (ages < self.classes.upper[:, None])
        return np.asarray(1 / np.maximum(1, holders.sum(axis=0)))

    def likelihood(
        self,
        ranges: AgeRanges,
        shares_within: Callable[[Floats, Floats, NDArray[np.bool_]], Floats],
    ) -> FiledCounts | None:
        """Return the likelihood of the counts in overlapping classes; None if no classes overlap.

        `shares_within` gives, for some ranges, the part of each sampled share that lies in each.
        Its third argument says which of those ranges only the youths' classes hold.
        """
        segments = self._segments()
        tables, places = [], list[tuple[_Segment, int]]()
        # One table for the segments that two classes hold, one for three, and so on.
        for size in sorted({len(segment.holders) for segment in segments}, reverse=True):
            columns = [segment for segment in segments if len(segment.holders) == size]
            places += [(column, column.holders[row]) for row in range(size) for column in columns]
            if size > 1:
                tables.append(np.ones((size, len(columns))))
        if not tables:
            return None
        members = np.zeros((len(self.classes.counts), len(places)))
        for rank, (segment, holder) in enumerate(places):
            if segment.inventory == self.site_rank:
                members[holder, rank] = 1
        lower, upper = np.transpose([(segment.lower, segment.upper) for segment, _ in places])
        counts = ranges.counts @ self.membership(ranges.lower, ranges.upper)
        of_youths = np.array([segment.is_of_youths for segment, _ in places])
        return FiledCounts(tables, shares_within(lower, upper, of_youths), members, counts)

    def _segments(self) -> list[_Segment]:
        """Return the stretches into which the ends of its classes cut each inventory's ages."""
        segments = []
        for inventory, classes in enumerate(self.inventories):
            ends = np.union1d(classes.lower, classes.upper)
            of_youths = self.youths.have(classes.lower, classes.upper)
            for lower, upper in pairwise(ends):
                holders = np.flatnonzero((classes.lower <= lower) & (upper <= classes.upper))
                if len(holders):
                    is_of_youths = bool(of_youths[holders].all())
                    segments.append(_Segment(inventory, lower, upper, holders, is_of_youths))
        return segments
