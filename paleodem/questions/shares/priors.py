"""What the data say of the prior: of a mixture's components, of candidates, and of each class."""

from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.display.descriptions import attributes
from paleodem.display.table import Column, Displayed, Table, numeric
from paleodem.inference.estimate import Estimate
from paleodem.inference.problem import Problem, prior_sample
from paleodem.priors import false_precision
from paleodem.priors.candidates import CandidatePrior
from paleodem.priors.mixture import MixturePrior
from paleodem.questions.section import SiteSection
from paleodem.questions.shares.tables import class_column
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample

_BEST_SHOWN = 10


class PriorSupportSection(SiteSection[Estimate]):
    """The section on how far the data support each component of a mixture, or each candidate."""

    def applies(self) -> bool:
        return isinstance(self.problem.prior, MixturePrior | CandidatePrior)

    def answer(self, estimate: Estimate) -> Estimate:
        return estimate

    def tables(self, answer: Estimate) -> list[Table]:
        return support_tables(answer)

    def content(self, answer: Estimate) -> dict[str, object]:
        if answer.run.components is not None:
            probabilities, mcse = answer.run.components
            return {"components": {"probabilities": probabilities, "mcse": mcse}}
        least, greatest = false_precision.envelope(answer.shares)
        weights = answer.shares.all_weights
        return {"candidates": {"weights": weights, "least": least, "greatest": greatest}}


def support_tables(estimate: Estimate) -> list[Table]:
    """Return the tables of a mixture's components or of the candidates; none for another prior."""
    problem, run = estimate.problem, estimate.run
    if isinstance(problem.prior, MixturePrior):
        return [_components(problem.prior, run)]
    if estimate.under_dirichlet is not None:
        return [
            _ranges(problem, run.sample, estimate.under_dirichlet),
            _best_candidates(problem, run.sample),
        ]
    return []


def _components(prior: MixturePrior, run: Run) -> Table:
    assert run.components is not None
    return Table(
        Message("Probability of each component of the mixture"),
        [
            numeric(Message("component"), range(1, len(prior.components) + 1), "g"),
            Column(Message("description"), [component.title for component in prior.components]),
            numeric(Message("prior"), prior.probabilities, ".3f"),
            numeric(Message("posterior"), run.components[0], ".3f"),
            numeric(Message("MC error"), run.components[1], ".4f"),
        ],
        name=Message("Mixture"),
        rank=50,
    )


def _ranges(problem: Problem, posterior: Sample, dirichlet: Sample) -> Table:
    """Return the table of the candidates' range, beside the quartiles under a Dirichlet prior."""
    least, greatest = false_precision.envelope(posterior)
    low, high = dirichlet.quantile(np.array([0.25, 0.75]))
    outside = false_precision.outside(posterior, dirichlet)
    return Table(
        Message("Range of the candidates, against the posterior under a Dirichlet prior"),
        [
            class_column(problem),
            numeric(Message("least"), least, ".3f"),
            numeric(Message("greatest"), greatest, ".3f"),
            numeric("Dirichlet 25%", low, ".3f"),
            numeric("Dirichlet 75%", high, ".3f"),
            Column(
                Message("outside"), [Message("yes") if out else Message("no") for out in outside]
            ),
        ],
    )


def _best_candidates(problem: Problem, posterior: Sample) -> Table:
    best = np.argsort(-posterior.all_weights, kind="stable")[:_BEST_SHOWN]
    by_class = zip(problem.classes.labels, posterior.values[:, best], strict=True)
    return Table(
        Message(
            "Best-supported candidates (the weight rests in effect on {effective:.1f} of {count})",
            effective=posterior.kish_size,
            count=len(posterior),
        ),
        [
            numeric(Message("candidate"), best + 1, "g"),
            numeric(Message("probability"), posterior.all_weights[best], ".4f"),
            *(numeric(label, shares, ".3f") for label, shares in by_class),
        ],
    )


@dataclass(frozen=True, eq=False, repr=False)
class Learning(Displayed):
    """The change that the data made to each class's share, from the prior to the posterior.

    `shift` is the change of each mean, in prior SDs. `sd_ratio` is posterior SD over prior SD.
    """

    classes: tuple[str, ...]
    prior_mean: Floats
    mean: Floats
    shift: Floats
    sd_ratio: Floats
    sd: Floats

    @classmethod
    def of(cls, estimate: Estimate) -> "Learning":
        """Return the change from an estimate's prior to its posterior."""
        problem, mean, sd = estimate.problem, estimate.shares.mean, estimate.shares.sd
        prior_mean, prior_sd = problem.prior.mean, prior_sample(problem).sd
        prior_sd = np.where(prior_sd > 1e-12, prior_sd, np.nan)
        shift = (mean - prior_mean) / prior_sd
        return cls(problem.classes.labels, prior_mean, mean, shift, sd / prior_sd, sd)

    def tables(self) -> list[Table]:
        columns = [
            Column(Message("class"), self.classes),
            numeric(Message("prior mean"), self.prior_mean, ".3f", self.sd),
            numeric(Message("posterior mean"), self.mean, ".3f", self.sd),
            numeric(Message("shift in prior SDs"), self.shift, ".2f"),
            numeric(Message("posterior SD / prior SD"), self.sd_ratio, ".2f"),
        ]
        return [Table(Message("What the data changed"), columns)]


class LearningSection(SiteSection[Learning]):
    """The section on how far the data moved each class from its prior."""

    key = "learning"
    is_detail = True

    def answer(self, estimate: Estimate) -> Learning:
        return estimate.once(Learning.of)

    def tables(self, answer: Learning) -> list[Table]:
        return answer.tables()

    def content(self, answer: Learning) -> dict[str, object]:
        return attributes(answer, "shift", "sd_ratio")
