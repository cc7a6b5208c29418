"""A whole cemetery: skeletons that may be young, beside the adults of another likelihood.

p holds the shares of the young classes and of all the adults, then the adults' own shares.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.sampling.mixed_ages import MixedAges
from paleodem.sampling.model import Fit, Likelihood

# No range is quite impossible, even where a share underflows.
_FLOOR = 1e-30


class WithRanges:
    """`rows` are likelihoods, as (version, row, age): of the `young` classes, then the adults'."""

    def __init__(self, adults: Likelihood, rows: Floats, counts: Floats, young: int) -> None:
        self._adults, self._everyone, self._young = adults, MixedAges(rows + _FLOOR, counts), young
        self.individuals = float(counts.sum())
        self.table_shapes = adults.table_shapes
        self.work = adults.work + rows[0].size // 10

    def at(self, p: Floats, tables: Sequence[Floats]) -> Fit:
        young, adults, own = np.split(p, [self._young, self._young + 1])
        everyone = self._everyone.at(np.concatenate([young, adults * own]), ())
        return _RangeFit(self._young, everyone, self._adults.at(own, tables))


@dataclass(slots=True)
class _RangeFit:
    young: int
    everyone: Fit
    scores: Fit

    def log_likelihood(self) -> Floats:
        return np.asarray(self.everyone.log_likelihood() + self.scores.log_likelihood())

    def expected_counts(self) -> tuple[Floats, Sequence[tuple[Floats, Floats]]]:
        young, old = np.split(self.everyone.expected_counts()[0], [self.young])
        by_class, by_cell = self.scores.expected_counts()
        return np.concatenate([young, old.sum(axis=0, keepdims=True), old + by_class]), by_cell
