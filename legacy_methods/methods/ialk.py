"""The iterated age-length key (section 12.2.2, formula 12.3).

    p_j <- sum_i pi_i p_j f_ij / sum_k p_k f_ik

This is the EM algorithm for the likelihood that `ml1` maximises. It reaches the same point from
any positive start, but may take tens of thousands of steps. With more classes than stages, each
start may end at its own point, and all those points have one likelihood (section 12.2.5).
"""

from numpy.typing import ArrayLike

from legacy_methods.data import prepare
from legacy_methods.methods.ml1 import at_maximum
from legacy_methods.result import Fit
from legacy_methods.solvers import em
from paleodem.reading.inputs import ReferenceLike, SiteLike

# A trace that leads to no estimate is only for show, and must not hold up a comparison.
_STEPS_WITHOUT_AN_ESTIMATE = 5000


def ialk(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    start: ArrayLike | None = None,
    max_iterations: int = em.DEFAULT_ITERATIONS,
) -> Fit:
    """Return the age structure estimated by the iterated age-length key (IALK).

    Parameters
    ----------
    site, reference, ages
        As for `paleodem.estimate`.
    start, max_iterations
        The first age structure, equal shares by default, and when to give up.

    Returns
    -------
    Fit
        With its `trace` and `standard_errors`. If the table does not determine the shares, as with
        more classes than stages, there is no estimate, but there is still a `trace`. It then has
        5,000 steps at most, unless `max_iterations` is changed.

    References
    ----------
    Handbook of Palaeodemography (2013), section 12.2.2.

    Examples
    --------
    >>> legacy_methods.ialk([7, 3], [[9, 1], [1, 9]]).probabilities.round(2).tolist()
    [0.75, 0.25]
    """
    data = prepare("ialk", site, reference, ages)
    start_shares = data.class_shares(start, "start")
    if reason := data.unusable():
        return data.not_identified(reason)
    if reason := data.undetermined():
        if max_iterations == em.DEFAULT_ITERATIONS:
            max_iterations = _STEPS_WITHOUT_AN_ESTIMATE
        _, trace = em.run(data.pi, data.f, start_shares, max_iterations)
        return data.not_identified(reason, trace=trace)
    p, trace = em.run(data.pi, data.f, start_shares, max_iterations)
    return data.not_converged(trace=trace) if p is None else at_maximum(data, p, trace)
