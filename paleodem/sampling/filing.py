"""The likelihood of skeletons filed under age classes that overlap.

    log L = sum_k n_k log sum_s F_ks M_s

The ends of the classes cut age into segments. M_s is the share of the deaths in segment s, and F_ks
the chance that such a skeleton is filed under class k. Where several classes hold a segment, those
chances are unknown, with a uniform prior. They are sampled as the columns of tables, like the
published method's reference, so the groups of one inventory share them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats, cut


class FiledCounts:
    """The likelihood of counts of skeletons filed under age classes that overlap.

    The ends of the classes cut age into segments. A place is one class within one segment.

    Parameters
    ----------
    table_shapes
        The prior of each table, as (class that holds the segment, segment).
    segments
        The share of each component of p that lies in each place's segment, as (place, component).
        The cells of the tables come first, in order, then the places that have no rival.
    members
        Whether each place belongs to each class, as (class, place).
    counts
        The skeletons in each class.
    """

    def __init__(
        self, table_shapes: Sequence[Floats], segments: Floats, members: Floats, counts: Floats
    ) -> None:
        self.table_shapes = table_shapes
        self._segments, self._members = segments.astype(np.float32), members.astype(np.float32)
        self._counts = counts.astype(np.float32)
        self.individuals = float(counts.sum())
        self.work = segments.size // 10

    def at(self, p: Floats, tables: Sequence[Floats]) -> "_FiledFit":
        """Return the likelihood at `p`, (component, chain), and at the tables of filing chances."""
        chains = p.shape[1]
        filed = np.ones((len(self._segments), chains), dtype=p.dtype)
        cells = np.concatenate([table.reshape(-1, chains) for table in tables])
        filed[: len(cells)] = cells
        by_place = filed * (self._segments @ p)
        chances = np.maximum(self._members @ by_place, np.finfo(np.float32).tiny)
        pulls = self._members.T @ (self._counts[:, None] / chances)
        by_component = p * (self._segments.T @ (pulls * filed))
        by_table = cut(pulls * by_place, (shapes.size for shapes in self.table_shapes))
        by_cell = [
            counts.reshape(table.shape) for counts, table in zip(by_table, tables, strict=True)
        ]
        return _FiledFit(self._counts, chances, by_component, by_cell)


@dataclass(slots=True)
class _FiledFit:
    """The likelihood of the filed counts, evaluated for every chain.

    `chances` is the probability of being filed under each class, as (class, chain). `by_component`
    and `by_cell` are the expected counts in each component of p and in each cell of the tables.
    """

    counts: Floats
    chances: Floats
    by_component: Floats
    by_cell: Sequence[Floats]

    def log_likelihood(self) -> Floats:
        return np.asarray(self.counts @ np.log(self.chances))

    def expected_counts(self) -> tuple[Floats, Sequence[tuple[Floats, Floats]]]:
        return self.by_component, [(cells, cells.sum(axis=0)) for cells in self.by_cell]
