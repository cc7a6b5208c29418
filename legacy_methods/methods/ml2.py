"""Maximum likelihood with the reference estimated too (chapter 13, box 10).

    maximise sum_ij n_ij log P_ij + sum_i m_i log(sum_j p_j P_ij)    over p and P

P_ij is the probability of stage i in age class j. The method allows for the reference's sampling
error, yet often gives shares of 0, as `ml1` does. The function is not concave: when the site is
large, any one column of P can bend to fit it. So the search starts from the reference, and also
from the reference with the whole site added to each column in turn.

`plain_iteration` climbs from the first of those starts. `ml2` speeds it up, and keeps the best.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from legacy_methods.data import SEVERAL_MAXIMA, prepare
from legacy_methods.result import Fit
from legacy_methods.solvers import joint, simplex
from legacy_methods.solvers.tables import column_shares, shares, where_determined
from paleodem.core.arrays import Floats
from paleodem.reading.inputs import ReferenceLike, SiteLike

_CYCLES = 500
# Two maxima are tied if their log-likelihoods are this close, and a share differs by this much.
_SAME_HEIGHT, _OTHER_SHARES = 1e-9, 0.01


def plain_iteration(m: Floats, n: Floats, steps: int) -> tuple[Floats, Floats]:
    """Return the shares p and the stage probabilities P after `steps` of the EM algorithm.

    `m` counts the site by stage. `n` counts the reference, as (stage, class), and P has its axes.
    This is IALK with one more line: the skeletons that were shared out join the reference.
    """
    # No cell starts at 0, since it could never leave it.
    p, table = shares(np.ones(n.shape[1])), column_shares(n + 1e-3)
    for _ in range(steps):
        skeletons = m[:, None] * shares(table * p)
        p = shares(skeletons.sum(axis=0))
        table = column_shares(n + skeletons)
    return p, table


def ml2(
    site: SiteLike, reference: ReferenceLike | None = None, ages: ArrayLike | None = None
) -> Fit:
    """Return the age structure of maximum likelihood, with the reference estimated too.

    Parameters
    ----------
    site, reference, ages
        As for `paleodem.estimate`.

    Returns
    -------
    Fit
        With its `log_likelihood`, and P as `table`.

    References
    ----------
    Handbook of Palaeodemography (2013), chapter 13, box 10.

    Examples
    --------
    >>> legacy_methods.ml2([7, 3], [[9, 1], [1, 9]]).probabilities.round(2).tolist()
    [0.75, 0.25]
    """
    data = prepare("ml2", site, reference, ages)
    if reason := data.undetermined():
        return data.not_identified(reason)
    (p,), (table,), (is_tied,) = _maximum(data.m[None], data.n[None])
    if np.isnan(p[0]):
        return data.not_converged()
    if is_tied or not simplex.is_only_maximum(data.pi, table, p):
        return data.not_identified(SEVERAL_MAXIMA)
    likelihood = float(joint.log_likelihood(data.m, data.n, table, p))
    return data.answer(p, table=table, log_likelihood=likelihood)


def solve(m: Floats, n: Floats) -> Floats:
    """Return the shares of greatest joint likelihood, as (problem, class); NaN if undetermined.

    `m` is the sites, as (problem, stage), and `n` the references, as (problem, stage, class).
    """
    p, _, is_tied = _maximum(m, n)
    return where_determined(column_shares(n), np.where(is_tied[:, None], np.nan, p))


def _maximum(m: Floats, n: Floats) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Return the shares and the stage probabilities of greatest joint likelihood, over all starts.

    They are (problem, class) and (problem, stage, class). The third array says, for each problem,
    whether another start ended just as high with other shares.
    """
    count, stages, classes = n.shape
    # The reference as it is, then with the whole site added to each column in turn.
    added = np.eye(classes + 1, classes, k=-1)[:, None] * m[:, None, :, None]
    starts = column_shares(n[:, None] + added + 1e-3).reshape(-1, stages, classes)
    m, n = m.repeat(classes + 1, axis=0), n.repeat(classes + 1, axis=0)
    p, table = joint.maximise(m, n, starts, simplex.maximum_likelihood, _CYCLES)
    log_likelihoods = np.nan_to_num(joint.log_likelihood(m, n, table, p), nan=-np.inf).reshape(
        count, -1
    )
    best = np.arange(count) * (classes + 1) + log_likelihoods.argmax(axis=1)
    is_as_high = log_likelihoods >= log_likelihoods.max(axis=1, keepdims=True) - _SAME_HEIGHT
    gaps = np.abs(p.reshape(count, -1, classes) - p[best, None]).max(axis=2)
    return p[best], table[best], (is_as_high & (gaps > _OTHER_SHARES)).any(axis=1)
