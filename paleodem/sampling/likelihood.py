"""The likelihood of Caussinus and Courgeau: log L = sum_i m_i log (P p)_i."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats


class StageCounts:
    """A site's counts by stage, with P_.j ~ Dirichlet(reduction (n_.j + pseudo_count)).

    With one more axis on both, each chain has its own site and reference.
    """

    def __init__(
        self, site: Floats, reference: Floats, reduction: float, pseudo_count: float = 1
    ) -> None:
        self.counts = site
        self.individuals = float(site.sum(axis=0).max())
        self.table_shapes = (reduction * (reference + pseudo_count),)
        self.work = 0

    def at(self, p: Floats, tables: Sequence[Floats]) -> "_StageFit":
        joint = tables[0] * p
        stages = joint.sum(axis=1)
        # An unseen stage may have probability 0: its term must be 0, not 0 * log 0.
        np.maximum(stages, np.finfo(p.dtype).tiny, out=stages)
        return _StageFit(self.counts.astype(p.dtype).reshape(len(stages), -1), joint, stages)


@dataclass(slots=True)
class _StageFit:
    counts: Floats
    joint: Floats
    stages: Floats

    def log_likelihood(self) -> Floats:
        return np.asarray((self.counts * np.log(self.stages)).sum(axis=0))

    def expected_counts(self) -> tuple[Floats, Sequence[tuple[Floats, Floats]]]:
        cells = self.joint
        cells *= (self.counts / self.stages)[:, None]
        by_class = cells.sum(axis=0)
        return by_class.copy(), [(cells, by_class)]
