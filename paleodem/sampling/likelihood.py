"""The likelihood of Caussinus and Courgeau: log L = sum_i m_i log (P p)_i.

m_i is the site's count in stage i, P the table of the probabilities of stage given age class, and p
the share of the deaths in each class.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats


class StageCounts:
    """The likelihood of a site's counts by stage, given a reference's counts by stage and class.

    Column j of the table of stage given age has the prior Dirichlet(reduction (n_.j +
    pseudo_count)), with n the reference. If `site` and `reference` both have one more axis, the
    last, each chain has its own.
    """

    def __init__(
        self, site: Floats, reference: Floats, reduction: float, pseudo_count: float = 1
    ) -> None:
        self.counts = site
        self.individuals = float(site.sum(axis=0).max())
        self.table_shapes = (reduction * (reference + pseudo_count),)
        self.work = 0

    def at(self, p: Floats, tables: Sequence[Floats]) -> "_StageFit":
        """Return the likelihood at `p`, (class, chain), and one table, (stage, class, chain)."""
        joint = tables[0] * p
        stages = joint.sum(axis=1)
        # An unseen stage may have probability 0: its term must be 0, not 0 * log 0.
        np.maximum(stages, np.finfo(p.dtype).tiny, out=stages)
        return _StageFit(self.counts.astype(p.dtype).reshape(len(stages), -1), joint, stages)


@dataclass(slots=True)
class _StageFit:
    """The likelihood of a site's `counts` by stage, evaluated for every chain.

    `joint` is the probability of a stage and a class, as (stage, class, chain), and `stages` its
    sum over the classes.
    """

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
