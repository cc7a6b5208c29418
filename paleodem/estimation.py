"""The Bayesian estimate of an age structure."""

import secrets
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from paleodem import checks, inputs
from paleodem.errors import DataWarning, InputError, PaleodemWarning, emit
from paleodem.inputs import Inputs, ReferenceLike, SiteLike
from paleodem.language import Message, setting
from paleodem.posterior import Posterior
from paleodem.priors import false_precision, named
from paleodem.priors.candidates import CandidatePrior
from paleodem.priors.named import PriorLike
from paleodem.problem import Problem
from paleodem.progress import progress_bar
from paleodem.reading import cross_checks
from paleodem.sample import Sample
from paleodem.sampling import adaptive
from paleodem.sampling.model import Job, Run


def estimate(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    prior: PriorLike = "preindustrial",
    reduction: float = 1.0,
    draws: int = adaptive.DEFAULT_DRAWS,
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
        array, a DataFrame or a `Reference`. A bundled site has its usual one by default.
    ages
        Lower limits of the classes. If the reference has its own, a selection of them merges its
        columns into coarser classes.
    prior
        "preindustrial", "smoothed", "uniform" or another name (docs/priors.md), a vector of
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

    Raises
    ------
    InputError
        If the data or a setting cannot be used.

    Examples
    --------
    >>> posterior = estimate("maubuisson", seed=1)
    >>> posterior.mean.round(1).tolist()
    [0.0, 0.1, 0.1, 0.1, 0.3, 0.2, 0.2]
    """
    data = inputs.load(site, reference, ages)
    posterior = solve(pose(data, prior, reduction, draws, seed, sampler, pseudo_count), progress)
    emit(posterior.warnings)
    return posterior


def pose(
    data: Inputs,
    prior: PriorLike,
    reduction: object,
    draws: object,
    seed: object,
    sampler: object,
    pseudo_count: object = 1,
) -> Problem:
    """Check every setting, before any computation."""
    weight = checked_reduction(reduction, setting("reduction"))
    doubts: list[PaleodemWarning] = [
        *data.warnings,
        *cross_checks.of_stages(data.site, data.reference),
    ]
    if weight > 1:
        doubts.append(
            DataWarning(
                "`reduction` is {value:g}. Above 1 it treats the reference as larger than it is, "
                "so the intervals are too narrow.",
                value=weight,
            )
        )
    return Problem(
        site=data.site,
        reference=data.reference,
        register=data.register,
        prior=named.for_reference(prior, data.reference),
        reduction=weight,
        draws=checks.whole_number(draws, setting("draws"), 1, checks.MAX_DRAWS),
        seed=seed_or_new(seed),
        sampler=checks.choice(sampler, setting("sampler"), ("auto", "prior")),
        warnings=tuple(doubts),
        pseudo_count=checked_pseudo_count(pseudo_count),
        patterns=data.patterns,
    )


def seed_or_new(seed: object) -> int:
    return secrets.randbelow(10**9) if seed is None else checks.seed(seed, setting("seed"))


def checked_pseudo_count(value: object) -> float:
    return checks.number_between(value, setting("pseudo_count"), 0.001, 1000)


def checked_reduction(value: object, where: Message) -> float:
    return checks.number_between(value, where, 1e-6, 1e6)


def solve(problem: Problem, progress: bool = True, dirichlet: Sample | None = None) -> Posterior:
    """Candidates are checked against `dirichlet`: by default, a short run under the standard."""
    found = run(problem, progress)
    if not isinstance(problem.prior, CandidatePrior):
        return Posterior(problem, found)
    if dirichlet is None:
        usual = named.usual_prior(problem.reference)
        dirichlet = run(replace(problem, prior=usual, draws=5000, sampler="auto"), progress).sample
    doubts = false_precision.doubts(found.sample, dirichlet, problem.reference.classes)
    return Posterior(problem, found, dirichlet, tuple(doubts))


def run(problem: Problem, progress: bool) -> Run:
    rng = np.random.Generator(np.random.SFC64(problem.seed))
    try:
        with progress_bar(progress) as report:
            job = Job(problem.likelihood, problem.draws, rng, report, problem.sampler)
            return problem.prior.sample_posterior(job)
    except MemoryError:
        raise InputError(
            "There is not enough memory for {draws} draws. Lower `draws`.", draws=problem.draws
        ) from None
