"""Skeletons that were aged directly, within a range: children, most often."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats

# The age from which the indices of a cemetery count adults.
ADULTHOOD = 20
END_OF_INFANCY = 5
# A closed range that starts before this age is a child's or an adolescent's.
_YOUNGEST_SCORED = 18
# A range that ends within so many years of an age helps to tell who died before it.
_NEAR_YEARS = 3
_LEAST_SHARE_ENDING_NEAR = 0.1


@dataclass(frozen=True, eq=False)
class AgeRanges:
    """A site's distinct ranges of age, in years, each with its count of skeletons.

    `upper` is excluded, and may be infinite. `adults` counts the site's other skeletons, scored or
    not.
    """

    lower: Floats
    upper: Floats
    counts: Floats
    adults: float

    @classmethod
    def none(cls, adults: float) -> "AgeRanges":
        """Return the empty ranges of a site that has only this many adults."""
        return cls(np.zeros(0), np.zeros(0), np.zeros(0), float(adults))

    @classmethod
    def counted(cls, lower: Floats, upper: Floats, weights: Floats, adults: float) -> "AgeRanges":
        """Return the distinct ranges among these, each with the sum of its `weights`."""
        distinct, ranks = np.unique(np.column_stack([lower, upper]), axis=0, return_inverse=True)
        counts = np.bincount(ranks.ravel(), weights, len(distinct)).astype(float)
        return cls(distinct[:, 0], distinct[:, 1], counts, float(adults))

    @classmethod
    def pooled(cls, sites: Sequence["AgeRanges"]) -> "AgeRanges":
        """Return the ranges of several sites as those of one."""
        if not sites:
            return cls.none(0)
        lower, upper, counts = np.hstack([[site.lower, site.upper, site.counts] for site in sites])
        return cls.counted(lower, upper, counts, sum(site.adults for site in sites))

    def __getitem__(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "AgeRanges":
        return replace(
            self, lower=self.lower[chosen], upper=self.upper[chosen], counts=self.counts[chosen]
        )

    @property
    def total(self) -> float:
        """The number of skeletons at the site, with or without a range."""
        return float(self.counts.sum() + self.adults)

    def aged_from(self, age: float) -> float:
        """Return how many skeletons have an informative range that starts at `age` or later.

        An open range is informative only if it starts after both `age` and 20: "20+" is not.
        """
        telling = (self.upper > age) & (
            (self.lower > max(age, ADULTHOOD)) | np.isfinite(self.upper)
        )
        return float(self.counts @ (telling & (self.lower >= age)))

    def blur(self, age: float) -> bool:
        """Return whether the ranges are too coarse to tell deaths before this age from later ones.

        They are if many run across it, and few start or end near it.
        """
        across = (self.lower < age - _NEAR_YEARS) & (age + _NEAR_YEARS < self.upper)
        near = (np.abs([self.lower - age, self.upper - age]) <= _NEAR_YEARS).any(axis=0)
        return bool(self.counts @ near < _LEAST_SHARE_ENDING_NEAR * (self.counts @ across))


def are_of_the_young(lower: Floats, upper: Floats) -> NDArray[np.bool_]:
    """Return whether each range is a child's or an adolescent's, and so prevails over a score."""
    return np.asarray(np.isfinite(upper) & ((lower < _YOUNGEST_SCORED) | (upper <= ADULTHOOD)))


def overlaps(edges: Floats, lower: Floats, upper: Floats) -> Floats:
    """Return the share of each band between the `edges` that is in each range, as (range, band)."""
    inside = np.minimum(upper[:, None], edges[1:]) - np.maximum(lower[:, None], edges[:-1])
    return np.asarray(np.maximum(0, inside) / np.diff(edges))


def mean_ages_within(lower: Floats, upper: Floats) -> Floats:
    """Return the mean age of those who die within each closed range of a human life.

    That is its middle, but a third of the way through a class of infants, whose deaths come early.
    A single year after the first is too short for that to show.
    """
    width = upper - lower
    of_infants = (upper <= END_OF_INFANCY) & ((lower == 0) | (width > 1))
    return np.asarray(lower + width / np.where(of_infants, 3, 2))
