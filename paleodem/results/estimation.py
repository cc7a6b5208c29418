"""The Bayesian estimate of an age structure."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from paleodem.core.errors import PaleodemWarning, emit
from paleodem.evidence import kinds
from paleodem.inference import planning, running
from paleodem.inference.problem import Problem
from paleodem.inference.request import USUAL_PRIOR, PriorChoice, Request
from paleodem.priors import false_precision, named
from paleodem.priors.candidates import CandidatePrior
from paleodem.priors.named import PriorLike
from paleodem.reading.indicators import checked_columns
from paleodem.reading.inputs import ReferenceLike, SiteLike
from paleodem.reading.options import ReadOptions
from paleodem.results.ensemble import Ensemble
from paleodem.results.posterior import Posterior, ensemble_of, internals
from paleodem.sampling.adaptive import DEFAULT_DRAWS
from paleodem.sampling.sample import Sample


def estimate(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    prior: PriorLike = USUAL_PRIOR,
    reduction: float = 1.0,
    draws: int = DEFAULT_DRAWS,
    seed: int | None = None,
    sampler: str = "auto",
    *,
    pseudo_count: float = 1.0,
    progress: bool = True,
) -> Posterior:
    """Estimate a site's age-at-death structure by the method of Caussinus and Courgeau.

    Parameters
    ----------
    site
        Skeletons in each stage: counts, a bundled name, a path or a `Site`.
    reference
        Known-age individuals by stage (rows) and age class (columns): a bundled name, a path, an
        array, a DataFrame or a `Reference`. A bundled site has its usual one by default. A file or
        a DataFrame may be a paper's summary (docs/summaries.md). The prior is then the curve.
    ages
        Lower limits of the classes. If the reference has its own, a selection of them merges its
        columns into coarser classes.
    prior
        "preindustrial", "curve", "uniform" or another name (docs/priors.md), a vector of
        Dirichlet parameters, or a prior object.
    reduction
        Weight of the reference, `coeff` in the R programs. Below 1 it is trusted less.
    draws
        Monte Carlo draws, `ns` in the R programs.
    seed
        The same seed gives the same numbers. Without one, a seed is drawn and kept on the result.
    sampler
        "auto", or "prior" for the R programs' algorithm, which fails on large or unusual sites.
    pseudo_count
        What is added to each cell of the reference; 1 in the published method.
    progress
        Whether a long run shows a progress bar on standard error.

    Returns
    -------
    Posterior
        The share of deaths in each class, with its uncertainty.

    Raises
    ------
    InputError
        If the data or a setting cannot be used.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.

    Examples
    --------
    >>> posterior = paleodem.estimate("maubuisson", seed=1)
    >>> posterior.mean.round(1).tolist()
    [0.0, 0.1, 0.1, 0.1, 0.3, 0.2, 0.2]
    """
    request = Request(
        [site], reference, ages, PriorChoice(prior), reduction, draws, seed, sampler, pseudo_count
    )
    return estimated(request, kinds.ONE_REFERENCE, progress)


def estimate_indicators(
    site: Any,
    reference: ReferenceLike | Mapping[str, ReferenceLike],
    indicators: Sequence[str] | None = None,
    ages: ArrayLike | None = None,
    prior: PriorLike = "preindustrial",
    reduction: float = 1.0,
    draws: int = DEFAULT_DRAWS,
    seed: int | None = None,
    *,
    pseudo_count: float = 1.0,
) -> Posterior:
    """Estimate an age structure from each skeleton's pattern of scores.

    The indicators are assumed independent given age. Where they are not, the intervals are too
    narrow; a reference that lists individuals is tested for it. `estimate_traits` does not assume
    it, and is the better choice wherever the reference lists individuals.

    Parameters
    ----------
    site
        A file or a DataFrame: one row a skeleton, one column an indicator. Scores may be missing.
    reference
        Individuals of known age with the same columns, or a dictionary of a table for each column.
    indicators
        The headings of those columns; by default the dictionary's keys.
    ages, prior, reduction, draws, seed, pseudo_count
        As for `estimate`.

    Returns
    -------
    Posterior

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2, extended in docs/questions.md.

    Examples
    --------
    >>> site = pd.DataFrame({"skull": [1, 2, 2], "pubis": [1, 2, None]})
    >>> tables = {"skull": [[9, 1], [1, 9]], "pubis": [[8, 3], [2, 7]]}
    >>> paleodem.estimate_indicators(site, tables, ages=[20, 50], seed=1).classes
    ('20-49', '50+')
    """
    headings = list(reference) if isinstance(reference, Mapping) else None
    reading = ReadOptions.of(
        indicators=checked_columns(headings if indicators is None else indicators)
    )
    request = Request([site], reference, ages, PriorChoice(prior), reduction, draws, seed)
    return estimated(replace(request, pseudo_count=pseudo_count, reading=reading), kinds.EVERY)


def estimated(request: Request, among: kinds.Kinds, progress: bool = True) -> Posterior:
    posterior = solve(planning.single(request, among), progress)
    emit(posterior.warnings)
    return posterior


def solve(problem: Problem, progress: bool = True, dirichlet: Posterior | None = None) -> Posterior:
    """Candidates are checked against `dirichlet`: by default, a short run under the standard."""
    if dirichlet is None:
        return _solved([problem], progress, [])[0]
    return _solved([problem], progress, [ensemble_of(dirichlet)], internals(dirichlet)[1].sample)[0]


def solve_all(
    problems: Sequence[Problem], progress: bool = True, earlier: Sequence[Ensemble] = ()
) -> list[Posterior]:
    """As one model, if they can be: sites that share a reference share its error."""
    sets = [[one] for one in problems] if running.why_not_together(problems) else [problems]
    return [one for some in sets for one in _solved(some, progress, earlier)]


def _solved(
    problems: Sequence[Problem],
    progress: bool,
    earlier: Sequence[Ensemble],
    dirichlet: Sample | None = None,
) -> list[Posterior]:
    first, runs = problems[0], running.run(problems, progress)
    ensemble, warnings = Ensemble(problems, runs, earlier), list[PaleodemWarning]()
    if isinstance(first.prior, CandidatePrior):
        dirichlet = dirichlet or ensemble.under(named.usual_prior(first.classes))[0].sample
        warnings += false_precision.warnings_for(runs[0].sample, dirichlet, first.classes.labels)
    pairs = zip(problems, runs, strict=True)
    return [Posterior(one, run, dirichlet, tuple(warnings), ensemble) for one, run in pairs]
