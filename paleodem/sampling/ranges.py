"""A whole cemetery: skeletons aged within a range, beside the adults of another likelihood.

p holds the shares of the young classes and of all the adults, then the adults' own shares.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.sampling.model import Fit, Likelihood


class WithRanges:
    """`young` and `old` give, for each range (rows), the part of each class that lies in it."""

    def __init__(self, adults: Likelihood, young: Floats, old: Floats, counts: Floats):
        self._adults, self._parts = adults, (young, old, counts[:, None])
        self.individuals = float(counts.sum())
        self.table_shapes = adults.table_shapes
        self.work = adults.work + (young.size + old.size) // 10

    def at(self, p: Floats, tables: Sequence[Floats]) -> Fit:
        young, old, counts = (part.astype(p.dtype) for part in self._parts)
        whole, own = p[: young.shape[1] + 1], p[young.shape[1] + 1 :]
        as_adult = old @ own
        chances = np.maximum(young @ whole[:-1] + whole[-1] * as_adult, np.finfo(p.dtype).tiny)
        pulls = counts / chances
        by_class = [
            young.T @ pulls,
            (as_adult * pulls).sum(0, keepdims=True),
            whole[-1] * (old.T @ pulls),
        ]
        scores = self._adults.at(own, tables)
        return _RangeFit(counts, chances, p * np.concatenate(by_class), scores)


@dataclass(slots=True)
class _RangeFit:
    counts: Floats
    chances: Floats
    by_class: Floats
    scores: Fit

    def log_likelihood(self) -> Floats:
        own = (self.counts * np.log(self.chances)).sum(axis=0)
        return np.asarray(own + self.scores.log_likelihood())

    def expected_counts(self) -> tuple[Floats, Sequence[tuple[Floats, Floats]]]:
        by_class, by_cell = self.scores.expected_counts()
        self.by_class[-len(by_class) :] += by_class
        return self.by_class, by_cell
