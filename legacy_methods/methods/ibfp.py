"""Bocquet-Appel's "iterative Bayesian proportional fitting" (section 12.2.5.1).

It is IALK from a chosen start, stopped as soon as

    sum_i (pi_i - sum_j p_j f_ij)² < threshold.

The answer is a point on the way from the start to IALK's, so it depends on both choices. The
chapter's start for Loisy is `start=[0.10191, 0.23279, 0.26755, 0.22668, 0.1361, 0.03497]`.
"""

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.data import prepare
from legacy_methods.result import Fit
from legacy_methods.solvers import em
from paleodem.core import checks
from paleodem.core.errors import FitWarning
from paleodem.core.language import Message, setting
from paleodem.reading.inputs import ReferenceLike, SiteLike

_NO_STEP = Message("The start already met the threshold, so the estimate is that start, unchanged.")


def ibfp(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    start: ArrayLike | None = None,
    threshold: float = 1e-5,
    max_iterations: int = em.DEFAULT_ITERATIONS,
) -> Fit:
    """Return the age structure estimated by iterative Bayesian proportional fitting (IBFP).

    Parameters
    ----------
    site, reference, ages
        As for `paleodem.estimate`.
    start, max_iterations
        The first age structure, equal shares by default, and when to give up.
    threshold
        The squared distance to the site's stages at which it stops.

    Returns
    -------
    Fit
        With its `trace`.

    References
    ----------
    Handbook of Palaeodemography (2013), section 12.2.5.1.

    Examples
    --------
    >>> legacy_methods.ibfp([7, 3], [[9, 1], [1, 9]]).probabilities.round(2).tolist()
    [0.75, 0.25]
    """
    data = prepare("ibfp", site, reference, ages)
    start_shares = data.class_shares(start, "start")
    goal = checked_threshold(threshold)
    if reason := data.undetermined():
        return data.not_identified(reason)
    pi, f = data.pi, data.f
    trace = []
    for p, factor in em.iterates(pi, f, start_shares, max_iterations):
        trace.append(p)
        if np.square(pi - f @ p).sum() < goal:
            warnings = [FitWarning(_NO_STEP)] if len(trace) == 1 else []
            return data.answer(p, *warnings, trace=np.array(trace))
        if em.has_converged(factor):
            why = Message("its iterates never come as close to the site's stages as it demands")
            return data.not_converged(why, trace=np.array(trace))
    return data.not_converged(trace=np.array(trace))


def checked_threshold(threshold: object) -> float:
    """Return a user's threshold as a number, or raise an `InputError` if it is out of range."""
    return checks.number_between(threshold, setting("threshold"), 1e-15, 1)
