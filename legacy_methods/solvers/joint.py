"""Maximise sum(n log P) + sum(m log(P p)) over the table P and the age structure p together."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from legacy_methods.solvers.tables import column_shares, ratio, shares, stage_probabilities
from paleodem.core.arrays import Floats

# From pi, P and the previous p (if any) to the best p for that P.
BestShares: TypeAlias = Callable[[Floats, Floats, Floats | None], Floats]

_OPTIMALITY = 1e-8
# An empty cell of the reference may deserve some probability: it must be able to grow back.
_FLOOR = 1e-14


def log_likelihood(m: Floats, n: Floats, table: Floats, p: Floats) -> Floats:
    """Return the joint log-likelihood of the site's counts m and the reference's counts n.

    `table` is the probability of each stage at each age, as (..., stage, class), and `p` the age
    structure, as (..., class).
    """
    from scipy.special import xlogy

    return np.asarray(
        xlogy(n, table).sum(axis=(-2, -1)) + xlogy(m, stage_probabilities(table, p)).sum(axis=-1)
    )


def maximise(
    m: Floats,
    n: Floats,
    table: Floats,
    best_shares: BestShares,
    cycles: int,
    least_gain: float = -np.inf,
) -> tuple[Floats, Floats]:
    """Return the age structure p and the stage probabilities P of greatest joint likelihood.

    p is (problem, class) and P (problem, stage, class), like its start `table`. Both are NaN where
    the optimality conditions were not met within `cycles`.

    `best_shares` solves p exactly for each P. P takes EM steps, extrapolated by SQUAREM (Varadhan
    and Roland, 2008) on its square root, which keeps it non-negative. Where p is only found
    approximately, a cycle that gains less than `least_gain` near the optimum also ends the search.
    """
    p = best_shares(shares(m), table, None)
    best_p, best_table = np.full(p.shape, np.nan), np.full(table.shape, np.nan)
    unsolved = np.arange(len(p))
    height = np.full(len(p), -np.inf)
    for _ in range(cycles):
        factor = _em_factor(m, n, table, p)
        # As for p: 1 where P is positive, and at most 1 elsewhere.
        optimal = factor.max(axis=(1, 2)) <= 1 + _OPTIMALITY
        previous, height = height, log_likelihood(m, n, table, p)
        done = optimal | ((height - previous < least_gain) & (factor.max(axis=(1, 2)) < 1.001))
        best_p[unsolved[done]], best_table[unsolved[done]] = p[done], table[done]
        continuing = ~done & ~np.isnan(p[:, 0])
        if not continuing.any():
            break
        unsolved, height, m, n, table, p, factor = (
            part[continuing] for part in (unsolved, height, m, n, table, p, factor)
        )
        table, p = _squarem_cycle(m, n, table, factor, p, best_shares)
    return best_p, best_table


def _squarem_cycle(
    m: Floats, n: Floats, table: Floats, factor: Floats, p: Floats, best_shares: BestShares
) -> tuple[Floats, Floats]:
    """Return the stage probabilities P and the age structure p after one cycle of SQUAREM.

    A cycle takes two EM steps, then extrapolates from them if that does not lower the likelihood.
    """

    def settle(proposed: Floats, previous: Floats) -> tuple[Floats, Floats]:
        normalised = column_shares(np.maximum(proposed, _FLOOR))
        solved_p = best_shares(shares(m), normalised, previous)
        return normalised, np.where(np.isnan(solved_p), previous, solved_p)

    first, p = settle(table * factor, p)
    second, p = settle(first * _em_factor(m, n, first, p), p)
    step = np.sqrt(first) - np.sqrt(table)
    bend = np.sqrt(second) - np.sqrt(first) - step
    length = np.sqrt(
        ratio(*(np.square(part).sum(axis=(1, 2), keepdims=True) for part in (step, bend)))
    )
    length = np.clip(length, 1, 1e4)
    far, far_p = settle(np.square(np.sqrt(table) + 2 * length * step + length**2 * bend), p)
    far, far_p = settle(far * _em_factor(m, n, far, far_p), far_p)
    better = log_likelihood(m, n, far, far_p) >= log_likelihood(m, n, second, p) - 1e-10
    return np.where(better[:, None, None], far, second), np.where(better[:, None], far_p, p)


def _em_factor(m: Floats, n: Floats, table: Floats, p: Floats) -> Floats:
    """Return the factor by which an EM step multiplies each stage probability in `table`."""
    slope = ratio(n, table) + ratio(m, stage_probabilities(table, p))[..., None] * p[:, None]
    return ratio(slope, (slope * table).sum(axis=1, keepdims=True))
