"""Several indicators on the same skeletons, independent given age.

    log L = sum_u w_u log sum_j p_j prod_t P_t(score_ut | j)

u is a pattern of scores and w_u its count. A missing score is left out of the product.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.data.skeletons import Patterns


class PatternCounts:
    def __init__(self, patterns: Patterns, reduction: float = 1, pseudo_count: float = 1) -> None:
        self._marks, self._counts = patterns.marks.astype(np.float32), patterns.counts[..., None]
        self.individuals = float(patterns.counts.sum(axis=-1).max())
        self.table_shapes = [reduction * (table + pseudo_count) for table in patterns.tables]
        self.work = patterns.marks.shape[-2] * patterns.tables[0].shape[1]

    def at(self, p: Floats, tables: Sequence[Floats]) -> "_PatternFit":
        tiny = np.finfo(p.dtype).tiny
        logs = np.log(np.maximum(np.concatenate(tables), tiny))
        # Chains come first here, for the matrix products: (chain, class, pattern).
        joint = np.ascontiguousarray(logs.T) @ self._marks.swapaxes(-1, -2)
        joint += np.log(np.maximum(p, tiny)).T[..., None]
        peak = joint.max(axis=1, keepdims=True)
        joint -= peak
        np.exp(joint, out=joint)
        counts = self._counts.swapaxes(-1, -2).astype(p.dtype)
        return _PatternFit(
            self._marks,
            counts,
            joint,
            joint.sum(axis=1, keepdims=True),
            peak,
            [len(t) for t in tables],
        )


@dataclass(slots=True)
class _PatternFit:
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
        cells = np.split(
            np.ascontiguousarray((self.joint @ self.marks).T), np.cumsum(self.stages)[:-1]
        )
        return np.ascontiguousarray(self.joint.sum(axis=2).T), [
            (part, part.sum(axis=0)) for part in cells
        ]
