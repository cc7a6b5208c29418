"""The functions that go on from an estimate: a mortality law, other settings, several sites."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from paleodem.api.posterior import Posterior, estimate_of
from paleodem.core import checks
from paleodem.core.errors import FitWarning, InputError, emit, without_repeats
from paleodem.core.language import setting
from paleodem.inference import planning, running
from paleodem.inference.estimate import solve_plan, with_reruns
from paleodem.inference.planning import Plan, Variant
from paleodem.inference.request import Request
from paleodem.mortality import fitting
from paleodem.mortality.fitting import DEFAULT_START, LawFit
from paleodem.priors import named
from paleodem.priors.named import PriorLike
from paleodem.questions.answering import Answered, conclusions
from paleodem.questions.cemetery.result import Cemetery
from paleodem.questions.comparison.section import ComparedSites, ComparisonSection
from paleodem.questions.fit.checks import all_warnings
from paleodem.questions.grounds import Findings
from paleodem.questions.life_table import laws
from paleodem.questions.sensitivity.reruns import Reruns
from paleodem.reading.inputs import ReferenceLike, SiteLike
from paleodem.sampling import adaptive
from paleodem.settings.table import USUAL_PRIOR
from paleodem.traits.model import TraitModel

# Before this age, a child's risk of death still falls, which only Siler's law can follow.
_END_OF_CHILDHOOD = 10


def fit_law(
    posterior: Posterior | Cemetery,
    law: str = "gompertz",
    criterion: str = "weighted",
    start: ArrayLike = DEFAULT_START,
) -> LawFit:
    """Fit a mortality law to the posterior mean of survival at the class limits.

    Parameters
    ----------
    posterior
        A result of `estimate` whose classes have age limits, or its `cemetery()`.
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
    Caussinus and Courgeau, user's manual of the R programs (Notice d'utilisation), annex B.

    Examples
    --------
    >>> law = paleodem.fit_law(paleodem.estimate("maubuisson", seed=1))
    >>> round(float(law.survival(60)), 1)
    0.6
    """
    if isinstance(posterior, Cemetery):
        result = laws.fit(posterior.ages, posterior.deaths, law, criterion, start)
        if posterior.from_age < _END_OF_CHILDHOOD and law != "siler":
            of_adults = FitWarning(
                "{law} is a law of adults, and this cemetery has its children. Choose the law "
                '"siler", or fit it to the posterior of the adults.',
                law=fitting.LAW_TITLES[law],
            )
            result = replace(result, warnings=(of_adults, *result.warnings))
    else:
        estimate = estimate_of(posterior)
        result = laws.fit(estimate.problem.classes.ages, estimate.shares, law, criterion, start)
    emit(result.warnings)
    return result


class Sensitivity(Reruns):
    """One site under several priors and reductions. Returned by `sensitivity`.

    Attributes
    ----------
    posteriors
        One for each pair of a prior and a reduction, the original first.
    shift, moves
        The largest change of each class's mean over the reruns, in original posterior SDs, and
        whether it is half an SD or more; see docs/priors.md.

    References
    ----------
    Handbook of Palaeodemography (2013), sections 13.2.2.1 and 13.2.2.3.

    Examples
    --------
    >>> found = paleodem.sensitivity(paleodem.estimate("maubuisson", seed=1), ["uniform"], [1])
    >>> bool(found.moves.any())
    True
    """

    def __init__(self, variants: Sequence[Variant], posteriors: Sequence[Posterior]) -> None:
        super().__init__(variants, list(map(estimate_of, posteriors)))
        self.posteriors = tuple(posteriors)


def sensitivity(
    posterior: Posterior,
    priors: Sequence[named.PriorLike] | None = None,
    reductions: ArrayLike | None = None,
) -> Sensitivity:
    """Rerun an estimate with every pair of a prior and a reduction.

    Parameters
    ----------
    posterior
        A result of `estimate`. Its own prior and reduction are always included.
    priors
        Other priors. By default the standard, uniform and smoothed ones, where they apply.
    reductions
        Other reductions. By default half the original.

    Returns
    -------
    Sensitivity

    References
    ----------
    Handbook of Palaeodemography (2013), sections 13.2.2.1 and 13.2.2.3.

    Examples
    --------
    >>> found = paleodem.sensitivity(paleodem.estimate("maubuisson", seed=1), ["uniform"], [1])
    >>> len(found.posteriors)
    2
    """
    estimate = estimate_of(posterior)
    variants = planning.variants(estimate.problem, priors, reductions)
    if estimate.is_bent:
        posterior = posterior.with_drift(0)
    (rerun,) = with_reruns([estimate.as_sampled], [variants])
    result = Sensitivity(variants, [posterior, *map(Posterior, rerun.reruns)])
    emit(result.warnings)
    return result


class SiteComparison(ComparedSites):
    """The joint posterior of several sites. Returned by `compare_sites`."""

    def findings(self) -> Findings:
        """Return the differences between the sites that other priors confirm, in sentences."""
        estimates = list(self.estimates.values())
        plan = Plan(
            Request(), {name: estimate.problem for name, estimate in self.estimates.items()}
        )
        warnings = without_repeats(
            warning for estimate in estimates for warning in all_warnings(estimate)
        )
        return conclusions([Answered(ComparisonSection(plan), self)], estimates, warnings)


def compare_sites(
    sites: Mapping[str, SiteLike] | Sequence[SiteLike],
    reference: ReferenceLike | TraitModel | None = None,
    ages: ArrayLike | None = None,
    prior: PriorLike = USUAL_PRIOR,
    reduction: float = 1.0,
    draws: int = adaptive.DEFAULT_DRAWS,
    seed: int | None = None,
    *,
    pseudo_count: float = 1.0,
    sampler: str = "auto",
) -> SiteComparison:
    """Estimate several sites together, so that the error of their common reference is shared.

    Parameters
    ----------
    sites
        A list, or a dictionary by name.
    reference, ages, prior, reduction, draws, seed, pseudo_count, sampler
        As for `estimate`. The prior cannot be candidates. The reference may be a model of traits,
        as for `estimate_traits`; the default prior is then the curve.

    Returns
    -------
    SiteComparison
        With `shares`, `survival` and `difference`; see docs/groups.md.

    References
    ----------
    Caussinus, Buchet, Courgeau and Séguy, figures 3 and 12.

    Examples
    --------
    >>> both = paleodem.compare_sites({"a": [9, 1], "b": [1, 9]}, [[9, 1], [1, 9]], [20, 50])
    >>> both.difference("a", "b").probability_positive.round().tolist()
    [1.0, 0.0]
    """
    first, *versus = [sites] if isinstance(sites, Mapping) else checks.items(sites, setting("site"))
    request = Request(
        site=first,
        versus=versus,
        reference=reference,
        ages=ages,
        prior=prior,
        reduction=reduction,
        draws=draws,
        seed=seed,
        sampler=sampler,
        pseudo_count=pseudo_count,
    )
    plan = planning.plan(request)
    if reason := running.why_not_together(list(plan.problems.values())):
        raise InputError(reason)
    comparison = SiteComparison(solve_plan(plan))
    emit(comparison.warnings)
    return comparison
