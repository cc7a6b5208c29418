"""Iterative proportional fitting to two known margins (section 12.1.3; Deming and Stephan, 1940).

Rescale the rows of the reference to the site's stage totals, then its columns to the age totals,
and repeat. It needs the age totals, so it estimates a table, never an age structure.
"""

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.data import prepare
from legacy_methods.result import Fit
from legacy_methods.solvers.tables import column_shares, shares
from paleodem.core.language import Message
from paleodem.reading.inputs import ReferenceLike, SiteLike

_ITERATIONS = 20_000


def ipfp(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    age_totals: ArrayLike,
) -> Fit:
    """Return the site's table by stage and age, by iterative proportional fitting to its margins.

    Parameters
    ----------
    site, reference, ages
        As for `paleodem.estimate`.
    age_totals
        The site's known age structure, as shares or counts.

    Returns
    -------
    Fit
        `table` is the one nearest the reference with both margins.

    References
    ----------
    Handbook of Palaeodemography (2013), section 12.1.3.

    Examples
    --------
    >>> fit = legacy_methods.ipfp([7, 3], [[9, 1], [1, 9]], age_totals=[6, 4])
    >>> fit.table.sum(axis=0).round().tolist()
    [6.0, 4.0]
    """
    data = prepare("ipfp", site, reference, ages)
    p = data.class_shares(age_totals, "age_totals")
    if reason := data.unusable():
        return data.not_identified(reason)
    table, totals = data.n, data.m.sum() * p
    for _ in range(_ITERATIONS):
        table = data.m[:, None] * shares(table)
        if np.allclose(table.sum(axis=0), totals, rtol=1e-10, atol=0):
            return data.answer(p, table=table)
        table = totals * column_shares(table)
    return data.not_converged(Message("the empty cells leave no table with both margins"))
