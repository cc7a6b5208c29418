"""The method of successive approximations of Bocquet-Appel and Masset (section 12.2.3).

    p_j(n) = sum_i pi_i f_ij(n-1) / sum_k f_ik(n-1)        f_ij(n) = f_ij(n-1) p_j(n) / p_j(n-1)

The second formula unrolls to f_ij(n) = f_ij p_j(n) / p_j(0). So this is IALK on a table whose
columns were divided by the start: the same method if the start is uniform, and wrong otherwise.
`plain_iteration` follows the two formulas, and `approximation` the unrolled one.
"""

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.data import SEVERAL_MAXIMA, prepare
from legacy_methods.methods import ml1
from legacy_methods.result import Fit
from legacy_methods.solvers import em, simplex
from legacy_methods.solvers.tables import column_shares, ratio, shares
from paleodem.core.arrays import Floats
from paleodem.core.errors import FitWarning
from paleodem.reading.inputs import ReferenceLike, SiteLike


def plain_iteration(m: Floats, n: Floats, start: Floats, steps: int) -> Floats:
    """Return the shares after `steps` of the chapter's two formulas, from the shares `start`.

    `m` counts the site by stage, and `n` the reference, as (stage, class).
    """
    p, f = start, column_shares(n)
    for _ in range(steps):
        previous, p = p, shares(m) @ shares(f)
        f = f * ratio(p, previous)
    return p


def approximation(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    start: ArrayLike | None = None,
    max_iterations: int = em.DEFAULT_ITERATIONS,
) -> Fit:
    """Return the age structure estimated by the method of successive approximations.

    Parameters
    ----------
    site, reference, ages
        As for `paleodem.estimate`.
    start, max_iterations
        The first age structure, equal shares by default, and when to give up.

    Returns
    -------
    Fit
        With its `trace`.

    References
    ----------
    Handbook of Palaeodemography (2013), section 12.2.3.

    Examples
    --------
    >>> legacy_methods.approximation([7, 3], [[9, 1], [1, 9]]).probabilities.round(2).tolist()
    [0.75, 0.25]
    """
    data = prepare("approximation", site, reference, ages)
    start_shares = data.class_shares(start, "start")
    if reason := data.undetermined():
        return data.not_identified(reason)
    p, trace = em.run(data.pi, data.f / start_shares, start_shares, max_iterations)
    if p is None:
        return data.not_converged(trace=trace)
    if not simplex.is_only_maximum(data.pi, data.f / start_shares, p):
        return data.not_identified(SEVERAL_MAXIMA)
    if np.ptp(start_shares) == 0:
        return data.answer(p, trace=trace)
    warning = FitWarning(
        "The start is not uniform, so the result depends on it and is not the maximum likelihood."
    )
    return data.answer(p, warning, trace=trace)


def solve(m: Floats, n: Floats, start: ArrayLike | None = None) -> Floats:
    """Return the shares that successive approximations tend to, found without iterating.

    `m` is (problem, stage), `n` (problem, stage, class), and the result (problem, class).
    """
    return ml1.maximum(
        shares(m), column_shares(n) / np.asarray(1 if start is None else start, float)
    )
