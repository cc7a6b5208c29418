"""A jump between modes of the posterior, for a Dirichlet prior.

When a site is far from anything in the reference (100 skeletons, all in the last stage), one
class takes nearly all of them and its column of P bends to fit. Each class that can do so is a
mode, and Hamiltonian chains cannot cross from one to another.

So give every skeleton an age class. Given those counts p and P integrate out exactly, and two
classes can exchange their skeletons, of all stages or of a range, in a Metropolis step. Then draw
p and P afresh.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.sampling.coordinates import draw_log_dirichlet
from paleodem.sampling.likelihood import StageCounts
from paleodem.sampling.model import Proposal

_PAIRINGS = 6


class ClassSwap:
    def __init__(self, parameters: Floats, likelihood: StageCounts) -> None:
        self._parameters = parameters[:, None]
        self._shapes = likelihood.table_shapes[0][..., None]
        self._fractions, whole = np.modf(likelihood.counts)
        self._whole = whole.astype(np.int64)

    def __call__(self, p: Floats, tables: Sequence[Floats], rng: np.random.Generator) -> Proposal:
        joint = np.maximum(tables[0].astype(float) * p, np.finfo(float).tiny)
        stages = joint.sum(axis=1)
        age_given_stage = (joint / stages[:, None]).transpose(2, 0, 1)
        cells = rng.multinomial(self._whole, age_given_stage).transpose(1, 2, 0).astype(float)
        cells = self._exchange(cells, rng)

        log_p = draw_log_dirichlet(self._parameters + cells.sum(axis=0), rng)
        log_table = draw_log_dirichlet(self._shapes + cells, rng)
        # Only whole skeletons were given a class. What is left of the likelihood decides.
        new_stages = np.maximum(np.exp(log_table + log_p).sum(axis=1), np.finfo(float).tiny)
        return Proposal([log_p, log_table], self._fractions @ np.log(new_stages / stages))

    def _exchange(self, cells: Floats, rng: np.random.Generator) -> Floats:
        stages, classes, chains = cells.shape
        chain, stage = np.arange(chains), np.arange(stages)[:, None, None]
        weight = self._log_weight(cells)
        for _ in range(_PAIRINGS):
            partner = _random_pairs(classes, chains, rng)
            # Both classes of a pair must read the same random numbers.
            leader = np.minimum(partner, np.arange(classes)[:, None])
            first, last, threshold = rng.random((3, classes, chains))[:, leader, chain]
            # Each end of the range is the end of the table two times in three.
            moved = (stage >= (3 * first - 2) * stages) & (stage < 3 * last * stages)
            swapped = np.where(moved, cells[:, partner, chain], cells)
            new_weight = self._log_weight(swapped)
            gain = new_weight - weight
            accepted = gain + gain[partner, chain] > np.log1p(-threshold)
            cells = np.where(accepted, swapped, cells)
            weight = np.where(accepted, new_weight, weight)
        return cells

    def _log_weight(self, cells: Floats) -> Floats:
        """Each class's factor in the probability of the counts, less what no exchange alters."""
        from scipy.special import gammaln

        totals = cells.sum(axis=0)
        columns = gammaln(self._shapes + cells).sum(axis=0)
        columns -= gammaln(self._shapes.sum(axis=0) + totals)
        return np.asarray(columns + gammaln(self._parameters + totals))


def _random_pairs(classes: int, chains: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """For each chain, the partner of each class. An odd one out is its own."""
    order = rng.random((classes, chains)).argsort(axis=0)
    half, chain = classes // 2, np.arange(chains)
    first, second = order[:half], order[half : 2 * half]
    partner = np.repeat(np.arange(classes)[:, None], chains, axis=1)
    partner[first, chain] = second
    partner[second, chain] = first
    return partner
