"""Least squares, or "regression" (section 12.2.4.3).

    minimise sum_i (sum_j p_j f_ij - pi_i)²    with sum_j p_j = 1, and optionally p_j >= 0

Free, it leaves [0, 1] as the inverse does. Constrained, it lands on the boundary.

`plain_iteration` shows the constrained search. `least_squares` solves both problems exactly.
"""

from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.data import prepare
from legacy_methods.result import Fit
from legacy_methods.solvers import simplex
from legacy_methods.solvers.tables import column_shares, shares, where_determined
from paleodem.core.arrays import Floats
from paleodem.reading.inputs import ReferenceLike, SiteLike


def plain_iteration(m: Floats, n: Floats, steps: int) -> Floats:
    """Return the non-negative least squares shares, after `steps` rounds of exchanges.

    `m` counts the site by stage, and `n` the reference, as (stage, class). In a round, each pair of
    classes exchanges the share that most reduces the sum of squares, but no more than it has.
    """
    pi, f = shares(m), column_shares(n)
    p = shares(np.ones(n.shape[1]))
    for _ in range(steps):
        for taker, giver in combinations(range(len(p)), 2):
            effect = f[:, taker] - f[:, giver]
            best = (pi - f @ p) @ effect / (effect @ effect)
            moved = np.clip(best, -p[taker], p[giver])
            p[taker] += moved
            p[giver] -= moved
    return p


def least_squares(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    nonnegative: bool = False,
) -> Fit:
    """Return the age structure whose expected stages are nearest the site's, by least squares.

    Parameters
    ----------
    site, reference, ages
        As for `paleodem.estimate`.
    nonnegative
        Keep the shares at 0 or more: the handbook's "corrected regression".

    Returns
    -------
    Fit

    References
    ----------
    Handbook of Palaeodemography (2013), section 12.2.4.3.

    Examples
    --------
    >>> legacy_methods.least_squares([7, 3], [[9, 1], [1, 9]]).probabilities.round(2).tolist()
    [0.75, 0.25]
    """
    data = prepare("least_squares", site, reference, ages)
    if reason := data.undetermined():
        return data.not_identified(reason)
    return data.answer(solve(data.m[None], data.n[None], nonnegative)[0])


def solve(m: Floats, n: Floats, nonnegative: bool = False) -> Floats:
    """Return the least squares shares, as (problem, class); NaN where they are not determined.

    `m` is the sites, as (problem, stage), and `n` the references, as (problem, stage, class).
    """
    f = column_shares(n)
    # Since p sums to 1, F p - pi = (F - pi 1') p.
    gaps = f - shares(m)[..., None]
    if nonnegative:
        return where_determined(f, simplex.shortest_mixture(gaps))
    # Write the last share as 1 less the others, and regress.
    differences = gaps[..., :-1] - gaps[..., -1:]
    first_shares = -(np.linalg.pinv(differences) @ gaps[..., -1:])[..., 0]
    return where_determined(f, np.column_stack([first_shares, 1 - first_shares.sum(axis=1)]))
