"""Fit a mortality law to a posterior."""

from numpy.typing import ArrayLike

from paleodem.core.errors import emit
from paleodem.mortality import fitting
from paleodem.mortality.fitting import DEFAULT_START, LawFit
from paleodem.results.posterior import Posterior, internals


def fit_law(
    posterior: Posterior,
    law: str = "gompertz",
    criterion: str = "weighted",
    start: ArrayLike = DEFAULT_START,
) -> LawFit:
    """Fit a mortality law to the posterior mean of survival at the class limits.

    Parameters
    ----------
    posterior
        A result of `estimate` whose classes have age limits.
    law
        "gompertz", "gompertz-makeham", "weibull" or "siler".
    criterion
        "weighted" by the inverse of the posterior covariance, or "plain" least squares.
    start
        A first guess of λ and ρ, `init` in the R programs. Several others are always tried too.

    Returns
    -------
    LawFit

    References
    ----------
    Caussinus and Courgeau, notice of the R programs, annex B.

    Examples
    --------
    >>> law = paleodem.fit_law(paleodem.estimate("maubuisson", seed=1))
    >>> round(float(law.survival(60)), 1)
    0.6
    """
    result = fit(posterior, law, criterion, start)
    emit(result.warnings)
    return result


def fit(posterior: Posterior, law: str, criterion: str, start: ArrayLike = DEFAULT_START) -> LawFit:
    """Without giving the warnings."""
    draws = internals(posterior)[1].sample
    return fitting.fit(
        posterior.reference.ages, draws.mean, draws.covariance, law, criterion, start
    )
