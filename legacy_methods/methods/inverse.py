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
    """The solution of F p = pi. `parameters` holds the table's condition number."""
    data = prepare("inverse", site, reference, ages)
    if reason := data.undetermined():
        return data.not_identified(reason)
    seen = data.n.sum(axis=1) > 0
    f = data.f[seen]
    if len(f) > f.shape[1]:
        return data.not_identified(
            Message("with more stages than age classes, the table has no inverse")
        )
    return data.answer(
        np.linalg.solve(f, data.pi[seen]), parameters={"condition_number": float(np.linalg.cond(f))}
    )


def solve(m: Floats, n: Floats) -> Floats:
    """Where there is an inverse, least squares finds it."""
    square = np.count_nonzero(n.sum(axis=-1), axis=-1) == n.shape[-1]
    return np.where(square[:, None], least_squares.solve(m, n), np.nan)
