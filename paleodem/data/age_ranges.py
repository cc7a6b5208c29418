"""Skeletons that were aged directly, within a range: children, most often."""

from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats

# The age from which the indices of a cemetery count adults.
ADULTHOOD = 20


@dataclass(frozen=True, eq=False)
class AgeRanges:
    """Distinct ranges in years, each with its count. `upper` is excluded, and may be infinite.

    `adults` counts the site's other skeletons, scored or not.
    """

    lower: Floats
    upper: Floats
    counts: Floats
    adults: float

    @classmethod
    def none(cls, adults: float) -> "AgeRanges":
        return cls(np.zeros(0), np.zeros(0), np.zeros(0), float(adults))

    @property
    def total(self) -> float:
        return float(self.counts.sum() + self.adults)

    def aged_from(self, age: float) -> float:
        """How many have a range that says something of their age, beyond being that old."""
        telling = (self.upper > age) & (
            (self.lower > max(age, ADULTHOOD)) | np.isfinite(self.upper)
        )
        return float(self.counts @ (telling & (self.lower >= age)))


def overlaps(edges: Floats, lower: Floats, upper: Floats) -> Floats:
    """The share of each band between the edges (columns) that lies in each range (rows)."""
    inside = np.minimum(upper[:, None], edges[1:]) - np.maximum(lower[:, None], edges[:-1])
    return np.asarray(np.maximum(0, inside) / np.diff(edges))
