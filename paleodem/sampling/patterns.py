"""The likelihood of several indicators on the same skeletons, independent given age.

    log L = sum_u w_u log sum_j p_j prod_t P_t(score_ut | j)

u is a pattern of scores and w_u its count. A missing score is left out of the product.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.data.skeletons import Patterns


class PatternCounts:
    """The likelihood of a site's counts of score patterns, with a table for each indicator.

    Each column of a table has the prior Dirichlet(reduction (reference counts + pseudo_count)).
    """

    def __init__(self, patterns: Patterns, reduction: float = 1, pseudo_count: float = 1) -> None:
        self._marks = patterns.marks.astype(np.float32)
        self._counts = patterns.counts[..., None]
        self.individuals = float(patterns.counts.sum(axis=-1).max())
        self.table_shapes = [reduction * (table + pseudo_count) for table in patterns.tables]
        self.work = patterns.marks.shape[-2] * patterns.tables[0].shape[1]

    def at(self, p: Floats, tables: Sequence[Floats]) -> "_PatternFit":
        """Return the likelihood at `p`, (class, chain), and `tables`, (stage, class, chain)."""
        tiny = np.finfo(p.dtype).tiny
        logs = np.log(np.maximum(np.concatenate(tables), tiny))
        # Chains come first here, for the matrix products: (chain, class, pattern).
        joint = np.ascontiguousarray(logs.T) @ self._marks.swapaxes(-1, -2)
        joint += np.log(np.maximum(p, tiny)).T[..., None]
        peak = joint.max(axis=1, keepdims=True)
        joint -= peak
        np.exp(joint, out=joint)
        counts = self._counts.swapaxes(-1, -2).astype(p.dtype)
        stages = [len(table) for table in tables]
        return _PatternFit(self._marks, counts, joint, joint.sum(1, keepdims=True), peak, stages)


@dataclass(slots=True)
class _PatternFit:
    """The likelihood of the score patterns, evaluated at each chain's age structure and tables.

    `joint` is the probability of a class and a pattern, as (chain, class, pattern), divided by
    exp(`peak`) against underflow. `sums` adds it over the classes. `stages` is the number of stages
    of each indicator.
    """

    marks: Floats
    counts: Floats
    joint: Floats
    sums: Floats
    peak: Floats
    stages: list[int]

    def log_likelihood(self) -> Floats:
        return np.asarray((self.counts * (np.log(self.sums) + self.peak)).sum(axis=(1, 2)))

    def expected_counts(self) -> tuple[Floats, Sequence[tuple[Floats, Floats]]]:
        self.joint *= self.counts / self.sums
        by_class = np.ascontiguousarray(self.joint.sum(axis=2).T)
        by_cell = np.ascontiguousarray((self.joint @ self.marks).T)
        tables = np.split(by_cell, np.cumsum(self.stages)[:-1])
        return by_class, [(cells, cells.sum(axis=0)) for cells in tables]
