"""A mortality law fitted by least squares to the Bayesian estimate (Caussinus et al., table 9)."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from legacy_methods.data import Data
from legacy_methods.result import Fit
from paleodem.inference import planning
from paleodem.inference.estimate import Estimate, solve
from paleodem.inference.request import Request
from paleodem.priors.named import PriorLike
from paleodem.questions.life_table import laws
from paleodem.reading.inputs import ReferenceLike, SiteLike
from paleodem.sampling.sample import Sample


def law_on_bayes(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    *,
    law: str = "gompertz",
    criterion: str = "weighted",
    prior: PriorLike = "preindustrial",
    seed: int | None = None,
) -> Fit:
    """Return the shares of deaths under a mortality law fitted to a site's Bayesian estimate.

    This is `paleodem.estimate`, then `paleodem.fit_law`.

    Parameters
    ----------
    site, reference, ages
        As for `paleodem.estimate`.
    law, criterion, prior, seed
        As for those two functions.

    Returns
    -------
    Fit
        With the law's `parameters`.

    References
    ----------
    Caussinus, Buchet, Courgeau and Séguy, table 9.

    Examples
    --------
    >>> legacy_methods.law_on_bayes("maubuisson", seed=1).probabilities.round(1).tolist()
    [0.0, 0.1, 0.1, 0.2, 0.2, 0.2, 0.2]
    """
    request = Request(site=site, reference=reference, ages=ages, prior=prior, seed=seed)
    return from_estimate(solve(planning.single(request)), law, criterion)


def from_estimate(estimate: Estimate, law: str, criterion: str = "weighted") -> Fit:
    """Return the shares under a law that is fitted to a Bayesian estimate already made."""
    problem = estimate.problem
    data = Data("law_on_bayes", problem.evidence.as_table(), problem.site.counts, estimate.warnings)
    return replace(from_draws(data, estimate.shares, law, criterion), seed=problem.seed)


def from_draws(data: Data, draws: Sample, law: str, criterion: str) -> Fit:
    """Return the shares under a law that is fitted to these draws of a posterior."""
    limits = data.ages
    fit = laws.fit(limits, draws, law, criterion)
    return data.answer(
        -np.diff(fit.survival(limits), append=0),
        *fit.warnings,
        on_boundary=fit.on_boundary,
        parameters=fit.parameters,
    )
