"""Maximum likelihood with the reference taken as exact (sections 12.2.4.4 and 13.3).

    maximise sum_i m_i log(sum_j p_j f_ij)    over p_j >= 0, sum_j p_j = 1

The function is concave, so p is its maximum if and only if sum_i pi_i f_ij / (F p)_i is at most 1
for every class. That condition is checked. The maximum usually has shares of 0.

`plain_iteration` is the chapter's way to that maximum. `ml1` takes Newton's, in a few steps.
"""

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.data import SEVERAL_MAXIMA, Data, prepare
from legacy_methods.result import ROUNDING, Fit
from legacy_methods.solvers import simplex
from legacy_methods.solvers.tables import column_shares, ratio, shares, where_determined
from paleodem.core.arrays import Floats
from paleodem.reading.inputs import ReferenceLike, SiteLike


def plain_iteration(m: Floats, n: Floats, steps: int) -> Floats:
    """Return the shares after `steps` of formula 12.3, which climbs to the maximum likelihood.

    `m` counts the site by stage, and `n` the reference, as (stage, class).
    """
    f = column_shares(n)
    p = shares(np.ones(n.shape[1]))
    for _ in range(steps):
        # Share out each stage's skeletons among the classes, then add up each class.
        skeletons = m[:, None] * shares(f * p)
        p = shares(skeletons.sum(axis=0))
    return p


def ml1(
    site: SiteLike, reference: ReferenceLike | None = None, ages: ArrayLike | None = None
) -> Fit:
    """Return the age structure of maximum likelihood, with the reference taken as exact.

    Parameters
    ----------
    site, reference, ages
        As for `paleodem.estimate`.

    Returns
    -------
    Fit
        With its `log_likelihood` and `standard_errors`.

    References
    ----------
    Handbook of Palaeodemography (2013), sections 12.2.4.4 and 13.3.

    Examples
    --------
    >>> legacy_methods.ml1([7, 3], [[9, 1], [1, 9]]).probabilities.round(2).tolist()
    [0.75, 0.25]
    """
    data = prepare("ml1", site, reference, ages)
    if reason := data.undetermined():
        return data.not_identified(reason)
    (p,) = simplex.maximum_likelihood(data.pi[None], data.f[None])
    return data.not_converged() if np.isnan(p[0]) else at_maximum(data, p)


def at_maximum(data: Data, p: Floats, trace: Floats | None = None) -> Fit:
    """Return the `Fit` for shares p that are known to maximise the likelihood.

    It has the log-likelihood and, if no share is 0, the standard errors. If the maximum is not
    unique, the `Fit` has no estimate and is marked as not identified.
    """
    f = data.f
    if not data.m.all() and not simplex.is_only_maximum(data.pi, f, p):
        return data.not_identified(SEVERAL_MAXIMA, trace=trace)
    errors = _standard_errors(f, p, data.m.sum()) if p.min() > ROUNDING else None
    return data.answer(
        p, log_likelihood=data.log_likelihood(f @ p), standard_errors=errors, trace=trace
    )


def _standard_errors(f: Floats, p: Floats, size: float) -> Floats:
    """Return the asymptotic standard errors of the shares p, for a site of `size` skeletons.

    They come from the inverse of the expected information, given that the shares sum to 1
    (handbook, box 12.1).
    """
    covariance = np.linalg.inv(f.T @ ratio(f, (f @ p)[:, None])) - np.outer(p, p)
    return np.asarray(np.sqrt(np.maximum(0, np.diag(covariance)) / size))


def solve(m: Floats, n: Floats, start: object = None) -> Floats:
    """Return the shares of maximum likelihood, as (problem, class), from sites m and references n.

    `m` is (problem, stage) and `n` (problem, stage, class). IALK tends to the same point whatever
    its `start`, so that is accepted and ignored.
    """
    return maximum(shares(m), column_shares(n))


def maximum(pi: Floats, f: Floats) -> Floats:
    """Return the shares p that maximise sum(pi log(f p)), as (problem, class).

    `pi` is the sites' stage frequencies, as (problem, stage), and `f` the probability of each stage
    in each class, as (problem, stage, class). A row is NaN where the maximum was not reached, or is
    not the only one.
    """
    p = simplex.maximum_likelihood(pi, f)
    doubtful = ~pi.all(axis=1) & ~np.isnan(p[:, 0])
    doubtful[doubtful] = ~simplex.is_only_maximum(pi[doubtful], f[doubtful], p[doubtful])
    return where_determined(f, np.where(doubtful[:, None], np.nan, p))
