"""Questions that need the table P as well as p: the age of a skeleton, and the site's fit."""

from dataclasses import dataclass

import numpy as np

from paleodem.arrays import Floats
from paleodem.errors import FitWarning, InputError
from paleodem.language import Message
from paleodem.problem import Problem
from paleodem.questions.derived import INTERVAL, Derived
from paleodem.sample import Sample
from paleodem.sampling.conditional import joint_draws
from paleodem.tables import stage_labels
from paleodem.text_table import Column, Displayed, Table, numeric

# A posterior predictive p-value is conservative: one this small is strong evidence.
_DOUBTFUL = 0.02


@dataclass(frozen=True, eq=False, repr=False)
class FitCheck(Displayed):
    """A posterior predictive check: do sites simulated from the posterior look like this one?

    Attributes
    ----------
    p_value
        How often a simulated site has a larger chi-square than the real one.
    observed, predicted
        The count in each stage.
    """

    p_value: float
    observed: Floats
    predicted: Derived
    warnings: tuple[FitWarning, ...]

    def tables(self) -> list[Table]:
        title = Message(
            "Does the site fit the reference? Predictive p-value: {p:.2f}", p=self.p_value
        )
        stages = Column(Message("stage"), self.predicted.labels)
        return [
            Table(
                title,
                [
                    stages,
                    numeric(Message("observed"), self.observed, "g"),
                    *self.predicted.columns(Message("predicted"), ".1f"),
                ],
            )
        ]


def joint_shares(problem: Problem, shares: Sample) -> Floats:
    """Draws of p_j P_ij, of shape (stage, class, draw)."""
    if problem.patterns is not None:
        raise InputError("This question applies to one indicator at a time.")
    p, (table,) = joint_draws(shares, problem.likelihood, np.random.default_rng([problem.seed, 1]))
    return table * p


def check_fit(problem: Problem, joint: Floats) -> FitCheck:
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
    doubt = FitWarning(
        "The site does not fit the reference (predictive p-value {p:.3f}): no age structure that "
        "the prior allows gives such stages. Check the scoring and the choice of reference; bones "
        "may have aged differently here.",
        p=p_value,
    )
    labels = stage_labels(problem.site, problem.reference)
    predicted = Derived(Message("predicted"), Message("stage"), labels, Sample(simulated.T))
    return FitCheck(p_value, observed, predicted, (doubt,) if p_value < _DOUBTFUL else ())


def age_given_stage(problem: Problem, joint: Floats) -> dict[str, Derived]:
    """The article's relation 2, for each draw."""
    return {
        stage: Derived(
            Message("Age of a skeleton in stage {stage}", stage=stage),
            Message("class"),
            problem.reference.classes,
            Sample(row / np.maximum(row.sum(axis=0), 1e-300)),
        )
        for stage, row in zip(stage_labels(problem.site, problem.reference), joint, strict=True)
    }


def age_table(ages: dict[str, Derived]) -> Table:
    """Three rows a stage."""
    rows = [row for one in ages.values() for row in (one.mean, *one.quantile(INTERVAL))]
    by_class = zip(next(iter(ages.values())).labels, np.transpose(rows), strict=True)
    return Table(
        Message("Probability of each age class for one skeleton, given its stage"),
        [
            Column(Message("stage"), [stage for stage in ages for _ in range(3)]),
            Column(Message("value"), [Message("mean"), "5%", "95%"] * len(ages)),
            *(numeric(label, values, ".3f") for label, values in by_class),
        ],
    )
