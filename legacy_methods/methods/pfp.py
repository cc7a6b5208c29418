"""Proportional fitting, also called probability vectors or the age-length key (section 12.1.3).

    p_j = sum_i pi_i n_ij / n_i.        (formula 12.1)

Each skeleton is shared among the ages of the reference individuals in its stage. The estimate
therefore resembles the reference's own age structure, whatever the site's.
"""

from numpy.typing import ArrayLike

from legacy_methods.data import prepare
from legacy_methods.result import Fit
from legacy_methods.solvers.tables import shares
from paleodem.core.arrays import Floats
from paleodem.reading.inputs import ReferenceLike, SiteLike


def pfp(
    site: SiteLike, reference: ReferenceLike | None = None, ages: ArrayLike | None = None
) -> Fit:
    """Return the age structure estimated by probability vectors, reading the reference by rows.

    Parameters
    ----------
    site, reference, ages
        As for `paleodem.estimate`.

    Returns
    -------
    Fit
        `table` is the site reconstituted by stage and age.

    References
    ----------
    Handbook of Palaeodemography (2013), section 12.1.3.

    Examples
    --------
    >>> legacy_methods.pfp([7, 3], [[9, 1], [1, 9]]).probabilities.round(2).tolist()
    [0.66, 0.34]
    """
    data = prepare("pfp", site, reference, ages)
    if reason := data.unusable(by_columns=False):
        return data.not_identified(reason)
    return data.answer(solve(data.m, data.n), table=reconstitute(data.m, data.n))


def reconstitute(m: Floats, n: Floats) -> Floats:
    """Return a site's table by stage and age class, in the reference's proportions in each stage.

    `m` is the site's counts, as (..., stage). `n` is the reference's, as (..., stage, class), and
    the result has the same axes.
    """
    return m[..., None] * shares(n)


def solve(m: Floats, n: Floats) -> Floats:
    """Return the probability-vector shares, as (..., class), of sites m and references n.

    `m` is (..., stage) and `n` (..., stage, class).
    """
    return shares(reconstitute(m, n).sum(axis=-2))
