"""The span of ages that a reference saw, and what it can say of ages beyond it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from paleodem.core.arrays import Floats

# How far beyond the ages that it saw a reference's trend is followed.
YEARS_OF_GRACE = 5
_END_OF_INFANCY, _END_OF_CHILDHOOD, _END_OF_YOUTH = 5, 14, 30
# Bones change little after this age, so a reference that reaches it has seen all that matters.
OLD_AGE = 70
# Likelihoods, against that of the likeliest age.
RARE, _WANING = 0.05, 0.25


class Span(NamedTuple):
    """The youngest and the oldest age in a reference collection, in years."""

    youngest: float
    oldest: float

    @property
    def has_adults(self) -> bool:
        """Whether the collection serves to age adults."""
        return self.oldest > _END_OF_YOUTH or self.youngest >= _END_OF_CHILDHOOD

    @property
    def has_children(self) -> bool:
        """Whether the collection serves to age children. A few adolescents do not count."""
        return self.youngest < _END_OF_INFANCY or not self.has_adults

    @property
    def least_age(self) -> float:
        """The least age of a skeleton that this reference can age: 0 only if it has children."""
        return 0 if self.has_children else self.youngest - YEARS_OF_GRACE

    def clipped(self, ages: Floats) -> Floats:
        """Return the ages, clipped to this span widened by `YEARS_OF_GRACE` at each end.

        A reference's trend is not extrapolated further, so finished teeth mean "at least that old".
        If the span reaches `OLD_AGE`, no upper bound is applied.
        """
        last = self.oldest + YEARS_OF_GRACE if self.oldest < OLD_AGE else np.inf
        return ages.clip(self.youngest - YEARS_OF_GRACE, last)

    def faded(self, likelihoods: Floats, ages: Floats) -> Floats:
        """Scale down, in place, the likelihoods past this span of scores that suit younger ages.

        A score is concerned if its likelihood at the last age is under a quarter of its peak. It
        would otherwise keep that likelihood for the rest of life, since `likelihoods` was computed
        at the `clipped` ages. That array is (factor, score or skeleton, age), and is returned.
        Nothing changes if the span reaches `OLD_AGE`.
        """
        if self.oldest < OLD_AGE and (beyond := ages > self.oldest + YEARS_OF_GRACE).any():
            by_age = likelihoods.mean(axis=0)
            left = by_age[:, -1:] / np.maximum(by_age.max(axis=1, keepdims=True), 1e-30)
            likelihoods[..., beyond] *= np.minimum(1, left / _WANING) ** 2
        return likelihoods


def are_of_a_whole_cemetery(spans: Iterable[Span]) -> bool:
    """Return whether some of these references age children, and others only adults."""
    return len({span.has_children for span in spans}) > 1
