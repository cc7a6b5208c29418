"""A reference speaks only of the ages that it saw."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from paleodem.core.arrays import Floats

# How far beyond them its trend is followed.
YEARS_OF_GRACE = 5
_END_OF_INFANCY, _END_OF_CHILDHOOD, _END_OF_YOUTH = 5, 14, 30
# Bones change little after this age, so a reference that reaches it has seen all that matters.
OLD_AGE = 70
# Likelihoods, against that of the likeliest age.
RARE, _WANING = 0.05, 0.25


class Span(NamedTuple):
    youngest: float
    oldest: float

    @property
    def has_adults(self) -> bool:
        return self.oldest > _END_OF_YOUTH or self.youngest >= _END_OF_CHILDHOOD

    @property
    def has_children(self) -> bool:
        """A few adolescents in a collection of adults do not count."""
        return self.youngest < _END_OF_INFANCY or not self.has_adults

    @property
    def least_age(self) -> float:
        """Of a skeleton that it can be used on: an adult method cannot age a child."""
        return 0 if self.has_children else self.youngest - YEARS_OF_GRACE

    def clipped(self, ages: Floats) -> Floats:
        """Further out, every age is alike: finished teeth mean "at least that old"."""
        last = self.oldest + YEARS_OF_GRACE if self.oldest < OLD_AGE else np.inf
        return ages.clip(self.youngest - YEARS_OF_GRACE, last)

    def faded(self, likelihoods: Floats, ages: Floats) -> Floats:
        """Scores that were waning by the oldest ages seen must not leave the rest of life open.

        `likelihoods` has shape (factor, scores, age), at the `clipped` ages.
        """
        if self.oldest < OLD_AGE and (beyond := ages > self.oldest + YEARS_OF_GRACE).any():
            by_age = likelihoods.mean(axis=0)
            left = by_age[:, -1:] / np.maximum(by_age.max(axis=1, keepdims=True), 1e-30)
            likelihoods[..., beyond] *= np.minimum(1, left / _WANING) ** 2
        return likelihoods


def are_of_a_whole_cemetery(spans: Iterable[Span]) -> bool:
    """Some references are for children, and others for adults alone."""
    return len({one.has_children for one in spans}) > 1
