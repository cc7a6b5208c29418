"""The check that a site's counts by stage fit the table of its reference."""

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import FitWarning, InputError, ReferenceWarning
from paleodem.core.language import Advice
from paleodem.data.site import stage_labels
from paleodem.evidence.indicators import IndicatorEvidence
from paleodem.evidence.stages import StageEvidence
from paleodem.inference.ensemble import Ensemble
from paleodem.inference.problem import Problem
from paleodem.questions.fit import reference_fit
from paleodem.sampling.conditional import joint_draws
from paleodem.sampling.sample import Sample
from paleodem.sampling.several_sites import SharedReferenceLikelihood

# A posterior predictive p-value is conservative: one this small is strong evidence.
_DOUBTFUL = 0.02


def stages_of(problem: Problem) -> StageEvidence:
    """Return a problem's counts by stage and their table. Refuse a problem that has none."""
    if (stages := problem.evidence.find(StageEvidence)) is None or not stages.size:
        raise InputError("This question applies to one indicator at a time.")
    return stages


def joint_shares(ensemble: Ensemble) -> list[Floats]:
    """Return draws of p_j P_ij, as (stage, class, draw), for each site that shares one table.

    p_j is the site's share of class j, and P_ij the chance of stage i in that class.
    """
    problems, shares = ensemble.problems, [run.sample for run in ensemble.runs]
    likelihoods = [
        stages.likelihood
        for problem in problems
        if (stages := problem.evidence.find(StageEvidence))
    ]
    stacked = Sample(np.vstack([sample.values for sample in shares]), shares[0].weights)
    sizes = [len(sample.values) for sample in shares]
    likelihood = (
        SharedReferenceLikelihood(likelihoods, sizes) if len(likelihoods) > 1 else likelihoods[0]
    )
    p, (table,) = joint_draws(stacked, likelihood, np.random.default_rng([problems[0].seed, 1]))
    return [table * of_site for of_site in np.split(p, len(likelihoods))]


def check_fit(problem: Problem, joint: Floats) -> tuple[float, Sample, tuple[FitWarning, ...]]:
    """Return a site's predictive p-value, its simulated counts by stage, and any misfit warning.

    `joint` holds draws of the site's shares, as (stage, class, draw).
    """
    observed, stages = problem.site.counts, joint.sum(axis=1).T
    size = max(1, round(observed.sum()))
    stages = np.maximum(stages / stages.sum(axis=1, keepdims=True), 1e-300)
    rng = np.random.default_rng([problem.seed, 2])
    simulated = rng.multinomial(size, stages * (1 - 1e-12)) * observed.sum() / size
    expected = observed.sum() * stages
    gap, simulated_gap = (
        ((counts - expected) ** 2 / expected).sum(axis=1) for counts in (observed, simulated)
    )
    p_value = float(np.mean(simulated_gap >= gap))
    reference = stages_of(problem).reference
    as_given = reference_fit.check(observed, reference.counts)
    warnings: tuple[FitWarning, ...] = ()
    if not as_given.fits:
        warnings = (reference_fit.warning(as_given, stage_labels(problem.site, reference)),)
    elif p_value < _DOUBTFUL:
        warnings = (_misfit_after_all(as_given, p_value),)
    return min(p_value, as_given.p_value), Sample(simulated.T), warnings


def _misfit_after_all(as_given: reference_fit.ReferenceFit, p_value: float) -> FitWarning:
    """Return the warning for a site that fails the predictive check alone."""
    if as_given.is_close:
        return ReferenceWarning(
            "The site does not fit the prior (predictive p-value {p:.3f}). Some age structures "
            "give such stages, but this prior rules them out: the prior is at fault, not the "
            "scoring. {advice}",
            advice=Advice(
                'Choose a wider `prior`, such as "curve".',
                "Choose a wider `prior`: the smooth curve or, wider still, the uniform.",
            ),
            p=p_value,
        )
    return ReferenceWarning(
        "The site does not fit the reference (predictive p-value {p:.3f}): no age structure gives "
        "such stages, so no other prior would help. Check the scoring and the choice of "
        "reference; bones may have aged differently here.",
        p=p_value,
    )


def indicator_misfits(evidence: IndicatorEvidence) -> tuple[FitWarning, ...]:
    """Return a warning for each of several indicators whose stages its own table cannot give."""
    tables, patterns = evidence.patterns.tables, evidence.patterns
    by_stage = np.split(patterns.counts @ patterns.marks, np.cumsum([len(t) for t in tables])[:-1])
    warnings = []
    for name, counts, table, stages in zip(
        evidence.names, by_stage, tables, evidence.stages, strict=True
    ):
        if counts.any() and not (fit := reference_fit.check(counts, table, len(tables))).fits:
            warnings.append(reference_fit.warning(fit, stages, name))
    return tuple(warnings)
