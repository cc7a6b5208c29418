"""Inversion of a square table (section 12.2.4.2).

    p = F⁻¹ pi

Nothing keeps p within [0, 1], and neighbouring ages have such similar columns that one skeleton
more or less can change it entirely.
"""

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.data import prepare
from legacy_methods.methods import least_squares
from legacy_methods.result import Fit
from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.reading.inputs import ReferenceLike, SiteLike


def inverse(
    site: SiteLike, reference: ReferenceLike | None = None, ages: ArrayLike | None = None
) -> Fit:
    """Return the age structure p that solves F p = pi exactly, by inverting the reference table.

    Parameters
    ----------
    site, reference, ages
        As for `paleodem.estimate`.

    Returns
    -------
    Fit
        `parameters` holds the table's condition number.

    References
    ----------
    Handbook of Palaeodemography (2013), section 12.2.4.2.

    Examples
    --------
    >>> legacy_methods.inverse([7, 3], [[9, 1], [1, 9]]).probabilities.round(2).tolist()
    [0.75, 0.25]
    """
    data = prepare("inverse", site, reference, ages)
    if reason := data.undetermined():
        return data.not_identified(reason)
    seen_stages = data.n.sum(axis=1) > 0
    f = data.f[seen_stages]
    if len(f) > f.shape[1]:
        return data.not_identified(
            Message("with more stages than age classes, the table has no inverse")
        )
    return data.answer(
        np.linalg.solve(f, data.pi[seen_stages]),
        parameters={"condition_number": float(np.linalg.cond(f))},
    )


def solve(m: Floats, n: Floats) -> Floats:
    """Return the shares that solve F p = pi, as (problem, class); NaN where F has no inverse.

    `m` is (problem, stage) and `n` (problem, stage, class). Where there is an inverse, least
    squares finds the same solution.
    """
    square = np.count_nonzero(n.sum(axis=-1), axis=-1) == n.shape[-1]
    return np.where(square[:, None], least_squares.solve(m, n), np.nan)
