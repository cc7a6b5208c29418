"""A finished estimate, which is all that the questions read."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import PaleodemWarning
from paleodem.core.language import Message
from paleodem.core.progress import progress_bar
from paleodem.data.age_ranges import ADULTHOOD
from paleodem.data.ages import Cells
from paleodem.data.covariates import Covariate
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.inference import running
from paleodem.inference.deaths import Deaths
from paleodem.inference.drift import Drift
from paleodem.inference.ensemble import Ensemble
from paleodem.inference.planning import Plan, Variant
from paleodem.inference.problem import Problem
from paleodem.priors import false_precision, named
from paleodem.priors.candidates import CandidatePrior
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class SkeletonTable:
    """A site's skeletons, one a row. A site of counts has one weighted row for each stage.

    Attributes
    ----------
    ids, weights
        Each row's identifier, and how many skeletons it stands for.
    columns
        By heading, the text of each column of the sheet that holds no score.
    covariates
        The columns that were asked for hazard ratios, with their values understood.
    cells, likelihoods
        The axis of age, and how likely each row is along it, as (version of the reference, row,
        cell). The axis starts at birth for a whole cemetery, and otherwise with the first class.
    is_adult
        False for a row that is more likely too young for the classes of the adults.
    """

    ids: Sequence[str]
    weights: Floats
    columns: Mapping[str, Sequence[str]]
    covariates: Sequence[Covariate]
    cells: Cells
    likelihoods: Floats
    is_adult: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Estimate:
    """The posterior of one site, with the problem that it solves.

    Attributes
    ----------
    run
        The draws: as they were sampled, or bent by the drift if this `is_bent`.
    ensemble, rank
        The sites that were sampled together with this one, and its place among them.
    under_dirichlet
        Where the prior is candidates, the draws under a Dirichlet prior that they are judged by.
    reruns
        The site under each of the other settings of a sensitivity analysis.
    original
        On a copy that has another drift or fewer draws, the estimate as it was sampled.
    """

    problem: Problem
    run: Run
    ensemble: Ensemble
    rank: int = 0
    under_dirichlet: Sample | None = None
    reruns: tuple["Estimate", ...] = ()
    original: "Estimate | None" = None
    is_bent: bool = False
    _results: dict[Hashable, Any] = field(default_factory=dict, init=False)

    @property
    def shares(self) -> Sample:
        """Draws of the share of the deaths in each class, as (class, draw)."""
        return self.run.sample

    @cached_property
    def warnings(self) -> tuple[PaleodemWarning, ...]:
        """The warnings on the data, the prior and the sampling.

        Those on how well the site fits the reference come from `questions.fit` instead.
        """
        problem = self.problem
        warnings: list[PaleodemWarning] = [
            *problem.warnings,
            *problem.prior.warnings,
            *self.run.warnings,
        ]
        if self.under_dirichlet is not None:
            shares, labels = self.as_sampled.shares, problem.classes.labels
            warnings += false_precision.warnings_for(shares, self.under_dirichlet, labels)
        return tuple(warnings)

    def once(self, compute: Callable[..., _Result], *arguments: Hashable) -> _Result:
        """Return `compute(self, *arguments)`, which is computed only the first time."""
        if (key := (compute, *arguments)) not in self._results:
            self._results[key] = compute(self, *arguments)
        result: _Result = self._results[key]
        return result

    @property
    def as_sampled(self) -> "Estimate":
        """The estimate before any drift. What no drift changes is computed `once` on this."""
        return self.original or self

    @cached_property
    def drifted(self) -> "Estimate | None":
        """A copy whose draws are bent by the problem's drift; None if that has a size of 0."""
        problem = self.problem
        if self.is_bent:
            return self
        if not problem.drift.size:
            return None
        run = problem.drift.of_run(self.run, problem.classes, problem.bands, problem.seed)
        return replace(self, run=run, original=self.as_sampled, is_bent=True)

    @property
    def abridged(self) -> "Estimate":
        """The estimate with no more draws than a derived table or figure needs: usually itself."""
        return self.once(_abridged) if self.run.is_long else self

    def with_drift_size(self, size: float) -> "Estimate":
        """Return the estimate as sampled, but whose `drifted` copy has this size of drift."""
        problem = replace(self.problem, drift=replace(self.problem.drift, size=size))
        return replace(self.as_sampled, problem=problem, original=self.as_sampled)

    @property
    def bend(self) -> Drift:
        """The drift that these draws are under, which has a size of 0 unless this `is_bent`."""
        return self.problem.drift if self.is_bent else Drift()

    @cached_property
    def skeletons(self) -> SkeletonTable:
        """The table of the site's skeletons, whose likelihoods are computed on first use."""
        if self.original:
            return self.original.skeletons
        rows = self.problem.evidence.skeleton_list()
        likelihoods = self.problem.evidence.age_likelihoods(rows)
        return SkeletonTable(rows.ids, rows.weights, rows.columns, rows.covariates, *likelihoods)

    @cached_property
    def cell_shares(self) -> Floats:
        """Draws of the share of deaths in each cell of age, as (version, cell, draw).

        They are as sampled, before any drift. The site must have a `SkeletonEvidence`.
        """
        evidence = self.problem.evidence.find(SkeletonEvidence)
        assert evidence is not None
        assert self.run.states is not None
        if not len(evidence.young):
            return self.run.states
        assert self.run.cemetery_states is not None
        return evidence.product.from_birth(self.run.cemetery_states, self.run.states)

    def deaths(self, open_years: float | None = None) -> Deaths:
        """Return the adults' deaths by band. `open_years` are those lived in the last class."""
        return Deaths.of_adults(self.problem, self.run, open_years)

    @cached_property
    def adult_count(self) -> float:
        """In a whole cemetery, how many skeletons are, or may be, of 20 or over; else infinity."""
        if (whole := self.problem.whole_cemetery) is None:
            return math.inf
        ranges = whole.ranges
        if not whole.scored_children:
            return float(ranges.adults + ranges.counts @ (ranges.upper > ADULTHOOD))
        deaths = self.deaths().with_the_young(whole.young_bands, self.run)
        return round(ranges.total * float(deaths.shares.mean @ (deaths.limits >= ADULTHOOD)))


def _abridged(estimate: Estimate) -> Estimate:
    return replace(estimate, run=estimate.run.abridged(), original=estimate.as_sampled)


def solve(problem: Problem, progress: bool = True, dirichlet: Estimate | None = None) -> Estimate:
    """Sample the posterior of one site, and return its estimate.

    Under a prior of candidates, the result is checked for false precision against `dirichlet`, an
    estimate under a Dirichlet prior. By default that is a short run under the usual prior.
    """
    earlier = [dirichlet.ensemble] if dirichlet else []
    return _solved([problem], progress, earlier, dirichlet.shares if dirichlet else None)[0]


def solve_all(
    problems: Sequence[Problem], progress: bool = True, earlier: Sequence[Ensemble] = ()
) -> list[Estimate]:
    """Sample several sites, as one model if their prior allows, and return their estimates.

    In one model, the sites share each draw of the reference table, and so its sampling error.
    """
    if running.why_not_together(problems):
        return [_solved([problem], progress, earlier)[0] for problem in problems]
    return _solved(problems, progress, earlier)


def _solved(
    problems: Sequence[Problem],
    progress: bool,
    earlier: Sequence[Ensemble],
    dirichlet: Sample | None = None,
) -> list[Estimate]:
    first, runs = problems[0], running.run(problems, progress)
    ensemble = Ensemble(problems, runs, earlier)
    if dirichlet is None and isinstance(first.prior, CandidatePrior):
        dirichlet = ensemble.under(named.usual_prior(first.classes))[0].sample
    return [
        Estimate(problem, runs[rank], ensemble, rank, dirichlet)
        for rank, problem in enumerate(problems)
    ]


def with_reruns(
    estimates: Sequence[Estimate], variants: Sequence[Sequence[Variant]]
) -> list[Estimate]:
    """Return each site's estimate with its `reruns`, one for each of its variants but the first."""
    ensembles, count = [estimate.ensemble for estimate in estimates], len(variants[0]) - 1
    by_variant = []
    with progress_bar(Message("Sensitivity")) as report:
        for rank in range(1, count + 1):
            problems = [of_site[rank].problem for of_site in variants]
            by_variant.append(solve_all(problems, False, ensembles))
            report(rank / count)
    return [
        replace(estimate, reruns=tuple(reruns[site] for reruns in by_variant))
        for site, estimate in enumerate(estimates)
    ]


def solve_plan(plan: Plan) -> dict[str, Estimate]:
    """Sample every site of a plan, with its sensitivity analysis if one was asked for."""
    estimates = solve_all(list(plan.problems.values()))
    if plan.variants:
        estimates = with_reruns(estimates, list(plan.variants.values()))
    return dict(zip(plan.problems, estimates, strict=True))
