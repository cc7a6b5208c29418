"""Least squares, or "regression" (section 12.2.4.3).

    minimise sum_i (sum_j p_j f_ij - pi_i)²    with sum_j p_j = 1, and optionally p_j >= 0

Free, it leaves [0, 1] as the inverse does. Constrained, it lands on the boundary.
"""

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.data import prepare
from legacy_methods.result import Fit
from legacy_methods.solvers import simplex
from legacy_methods.solvers.tables import column_shares, shares, where_determined
from paleodem.core.arrays import Floats
from paleodem.reading.inputs import ReferenceLike, SiteLike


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
