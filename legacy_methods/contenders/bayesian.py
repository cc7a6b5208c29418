"""The Bayesian estimate on the workbench, with the methods that are derived from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from legacy_methods.contenders.base import (
    Answer,
    Block,
    Contender,
    Failure,
    new_seed,
    outcome_of,
    quietly,
)
from legacy_methods.contenders.one_site import BayesSettings, OneSite
from legacy_methods.data import Data
from legacy_methods.methods.law_on_bayes import from_draws, from_estimate
from legacy_methods.result import Fit
from paleodem.api.posterior import Posterior
from paleodem.core.language import Message
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.evidence.stages import StageEvidence
from paleodem.inference import running
from paleodem.inference.problem import Problem
from paleodem.priors.base import DifferentiablePrior
from paleodem.priors.candidates import CandidatePrior
from paleodem.questions.shares.section import merged
from paleodem.reading.inputs import Inputs
from paleodem.sampling import batch
from paleodem.sampling.model import Likelihood, Run
from paleodem.sampling.patterns import PatternCounts
from paleodem.sampling.sample import Sample

_DRAWS = 1000
# The chains mix more slowly with several indicators.
_PATTERN_DRAWS = 8000
_PRIOR_DRAWS = 20_000
_SITES_AT_ONCE = 50


@dataclass(frozen=True, kw_only=True)
class WithPrior(Contender):
    """A method that has a prior, among its Bayesian `settings`."""

    settings: BayesSettings

    @property
    def candidates(self) -> CandidatePrior | None:
        prior = self.settings.prior
        return prior if isinstance(prior, CandidatePrior) else None


@dataclass(frozen=True, kw_only=True)
class Bayes(WithPrior):
    """The Bayesian method, whose estimate is the posterior mean.

    `on_patterns` makes it use several indicators, in place of one score.
    """

    on_patterns: bool = False

    def best_block_size(self, model: Reference) -> int:
        return _SITES_AT_ONCE

    def on_site(self, data: OneSite) -> tuple[Fit, Sample | None]:
        estimate = data.estimate(self.settings)
        return _as_fit(self.kind, data, estimate.shares, Posterior(estimate)), estimate.shares

    def on_block(
        self, block: Block, model: Reference, rng: np.random.Generator
    ) -> Sequence[Answer | Failure]:
        answers = self._sampled_together(block, rng)
        outcomes: list[Answer | Failure] = []
        for index in range(len(block.sites)):
            if index in answers:
                outcomes.append(answers[index])
            elif not block.sites[index].any():
                outcomes.append(Failure(Message("No skeleton has a score.")))
            elif self.on_patterns:
                # The full sampler could spend half a minute on each.
                outcomes.append(Failure(Message("The chains of the sampler did not agree.")))
            else:
                outcomes.append(self._sampled_alone(block, index, rng))
        return outcomes

    def _sampled_together(self, block: Block, rng: np.random.Generator) -> dict[int, Answer]:
        """Return the answer, by index, of each replicate that a quick shared run could settle.

        Sites of the same size share a run, if the prior allows it.
        """
        prior, answers = self.settings.prior, dict[int, Answer]()
        if not isinstance(prior, DifferentiablePrior):
            return answers
        count = self.settings.draws or (_PATTERN_DRAWS if self.on_patterns else _DRAWS)
        sizes = block.sites.sum(axis=1).round(6)
        for size in np.unique(sizes[sizes > 0]):
            alike = np.flatnonzero(sizes == size)
            draws, have_agreed = batch.sample(prior, self._likelihood(block, alike), count, rng)
            for index, site_draws in zip(alike[have_agreed], draws[have_agreed], strict=True):
                answers[int(index)] = Answer(site_draws.mean(axis=1), Sample(site_draws))
        return answers

    def _likelihood(self, block: Block, indices: NDArray[np.intp]) -> Likelihood:
        reduction, pseudo_count = self.settings.reduction, self.settings.pseudo_count
        if self.on_patterns and block.patterns:
            return PatternCounts(block.patterns, reduction, pseudo_count)
        sites, tables = block.sites[indices], block.tables[indices]
        return batch.stage_counts(sites, tables, pseudo_count, reduction)

    def _sampled_alone(
        self, block: Block, index: int, rng: np.random.Generator
    ) -> Answer | Failure:
        """Return one replicate's answer from the full sampler."""
        prior, reduction, pseudo_count, draws = self.settings
        site, table = Site(block.sites[index]), Reference(block.tables[index])
        evidence = StageEvidence.of(Inputs(site, table, None, ()))
        evidence = evidence.with_reference_weight(reduction, pseudo_count)
        (run,) = running.run([Problem(evidence, prior, draws or _DRAWS, new_seed(rng))])
        return outcome_of_run(run)


@dataclass(frozen=True, kw_only=True)
class PriorAlone(WithPrior):
    """The method that ignores the skeletons, and gives the prior's mean: the one to beat."""

    def best_block_size(self, model: Reference) -> int:
        return _SITES_AT_ONCE

    def on_site(self, data: OneSite) -> tuple[Fit, Sample | None]:
        shares, draws = self._answer(np.random.default_rng(data.problem.seed))
        return Fit(self.kind, data.reference.classes, shares), draws

    def on_block(
        self, block: Block, model: Reference, rng: np.random.Generator
    ) -> Sequence[Answer | Failure]:
        return [self._answer(rng)] * len(block.sites)

    def _answer(self, rng: np.random.Generator) -> Answer:
        prior = self.settings.prior
        return Answer(prior.mean, Sample(prior.draw(_PRIOR_DRAWS, rng)))


@dataclass(frozen=True, kw_only=True)
class LawOnBayes(Bayes):
    """A mortality law, fitted to the posterior by this `criterion` of least squares."""

    law: str = "gompertz"
    criterion: str = "weighted"

    def on_site(self, data: OneSite) -> tuple[Fit, Sample | None]:
        with quietly():
            return from_estimate(data.estimate(self.settings), self.law, self.criterion), None

    def on_block(
        self, block: Block, model: Reference, rng: np.random.Generator
    ) -> Sequence[Answer | Failure]:
        outcomes = list(super().on_block(block, model, rng))
        for index, outcome in enumerate(outcomes):
            if isinstance(outcome, Answer) and outcome.draws:
                data = Data(self.kind, model, block.sites[index], ())
                with quietly():
                    fit = from_draws(data, outcome.draws, self.law, self.criterion)
                outcomes[index] = outcome_of(fit)
        return outcomes


@dataclass(frozen=True, kw_only=True)
class BayesMerged(WithPrior):
    """The posterior in a site's fine classes, added up afterwards. Only `compare` offers it."""

    def on_site(self, data: OneSite) -> tuple[Fit, Sample | None]:
        assert data.fine
        estimate = data.estimate(self.settings, data.fine)
        shares = merged(estimate, data.reference.limits()).sample
        return _as_fit(self.kind, data, shares, Posterior(estimate)), shares

    def on_block(
        self, block: Block, model: Reference, rng: np.random.Generator
    ) -> Sequence[Answer | Failure]:
        raise NotImplementedError


def outcome_of_run(run: Run) -> Answer | Failure:
    """Return the mean and the draws of a sampler's run, unless it has a warning."""
    if run.warnings:
        return Failure(run.warnings[0].message)
    return Answer(run.sample.mean, run.sample)


def _as_fit(kind: str, data: OneSite, shares: Sample, posterior: Posterior) -> Fit:
    """Return the mean of these draws as a `Fit`, with the warnings and seed of their posterior."""
    classes = data.reference.classes
    return Fit(kind, classes, shares.mean, warnings=posterior.warnings, seed=posterior.seed)
