"""The checks of an estimate against any kind of reference, and the warnings that they raise."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, FitWarning, PaleodemWarning
from paleodem.core.language import Advice, Message
from paleodem.data.site import stage_labels
from paleodem.display.table import Column, Displayed, Table, numeric, with_interval
from paleodem.evidence.indicators import IndicatorEvidence
from paleodem.evidence.product import Product
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.evidence.stages import StageEvidence
from paleodem.evidence.summaries import SummarySource
from paleodem.evidence.traits import TraitSource
from paleodem.inference.estimate import Estimate
from paleodem.inference.problem import Problem
from paleodem.questions.fit import coding_check, region_check, stage_check, summary_check
from paleodem.questions.quantities import Derived

_Source = TypeVar("_Source", TraitSource, SummarySource)


def own_warnings(estimate: Estimate) -> tuple[PaleodemWarning, ...]:
    """Return an estimate's own warnings, and those of the checks of its scored skeletons."""
    scored = skeleton_checks(estimate)
    return (*estimate.warnings, *(scored.warnings if scored else ()))


def misfit(estimate: Estimate) -> tuple[PaleodemWarning, ...]:
    """Return a warning if a site does not fit its table of counts, or one of its tables."""
    return estimate.as_sampled.once(_misfit)


def _misfit(estimate: Estimate) -> tuple[PaleodemWarning, ...]:
    if has_counts_by_stage(estimate.problem):
        return table_check(estimate).warnings
    indicators = estimate.problem.evidence.find(IndicatorEvidence)
    return stage_check.indicator_misfits(indicators) if indicators else ()


def all_warnings(estimate: Estimate) -> tuple[PaleodemWarning, ...]:
    """Return every warning on an estimate, those of all its checks included.

    If one of them `voids`, the adult ages are unfit to publish.
    """
    return (*own_warnings(estimate), *misfit(estimate))


def has_counts_by_stage(problem: Problem) -> bool:
    """Return whether some of a site's skeletons are set against one table of counts."""
    stages = problem.evidence.find(StageEvidence)
    return bool(stages and stages.size)


def joint_shares(estimate: Estimate) -> Floats:
    """Return draws of the share of the site in each stage and class, as (stage, class, draw).

    The site must have been scored on one indicator.
    """
    if (scored := skeleton_checks(estimate)) and scored.is_of_one_indicator:
        return scored.joint_shares()
    stage_check.stages_of(estimate.problem)
    return estimate.ensemble.once(stage_check.joint_shares)[estimate.rank]


@dataclass(frozen=True, eq=False, repr=False)
class FitCheck(Displayed):
    """A posterior predictive check: do sites simulated from the posterior look like this one?

    Attributes
    ----------
    p_value
        The smaller of two p-values: that of the chi-square of the counts by stage against their
        prediction, and that of the deviance test in `reference_fit`. With papers' summaries, it is
        the least over the indicators, with Bonferroni's correction.
    observed, predicted
        The count in each stage.
    """

    p_value: float
    observed: Floats
    predicted: Derived
    warnings: tuple[FitWarning, ...]

    def tables(self) -> list[Table]:
        columns = [
            Column(Message("stage"), self.predicted.labels),
            numeric(Message("observed"), self.observed, "g"),
            *with_interval(Message("predicted"), self.predicted.sample, ".1f"),
        ]
        title = Message("Does the site fit the reference? P-value: {p:.2f}", p=self.p_value)
        return [Table(title, columns, name=Message("Check of the fit"))]


def table_check(estimate: Estimate) -> FitCheck:
    """Return the check of a site's counts by stage against its table."""
    return estimate.as_sampled.once(_table_check)


def _table_check(estimate: Estimate) -> FitCheck:
    problem = estimate.problem
    p_value, draws, warnings = stage_check.check_fit(problem, joint_shares(estimate))
    stages = stage_labels(problem.site, problem.evidence.as_table())
    predicted = Derived(Message("predicted"), Message("stage"), stages, draws)
    return FitCheck(p_value, problem.site.counts, predicted, warnings)


def skeleton_checks(estimate: Estimate) -> "SkeletonChecks | None":
    """Return the checks of a site that is set against models or summaries; None for any other."""
    if estimate.problem.evidence.find(SkeletonEvidence) is None:
        return None
    return estimate.as_sampled.once(SkeletonChecks)


class SkeletonChecks:
    """The checks of skeletons that are each aged from their own scores. Each is made once."""

    def __init__(self, estimate: Estimate) -> None:
        evidence = estimate.problem.evidence.find(SkeletonEvidence)
        assert evidence is not None
        assert estimate.run.states is not None
        self.evidence, self._seed = evidence, estimate.problem.seed
        # Draws of the cells' shares, as (version, cell, draw): of all ages, and of the adults.
        self._everyone, self._adults = estimate.cell_shares, estimate.run.states

    @cached_property
    def _adults_from_birth(self) -> Floats:
        """The draws of the adults' shares on the axis of all ages, with zeros for the young."""
        young_cells = self._everyone.shape[1] - self._adults.shape[1]
        return np.pad(self._adults, ((0, 0), (young_cells, 0), (0, 0)))

    def _without_children(self, source: _Source) -> _Source:
        """Return a source in which the young have no weight: they cannot test an adult method."""
        weights = source.skeletons.weights * ~self.evidence.product.may_be_young
        return replace(source, skeletons=replace(source.skeletons, weights=weights))

    @cached_property
    def regions(self) -> list["RegionCheck"]:
        """The check of the regions of the body, for each model of traits."""
        product = self.evidence.product
        return [
            RegionCheck(source, product, self._everyone)
            if source.span.has_children
            else RegionCheck(self._without_children(source), product, self._adults_from_birth)
            for source in self.evidence.traits
        ]

    @cached_property
    def _stage_fit(self) -> summary_check.StageFit | None:
        if (source := self.evidence.summaries) is None:
            return None
        edges = self.evidence.product.cells.edges
        return summary_check.stage_fit(
            self._without_children(source), edges, self._adults_from_birth, self._seed
        )

    @cached_property
    def _stage_warnings(self) -> tuple[FitWarning, ...]:
        return summary_check.warnings(self.evidence, self._stage_fit)

    @cached_property
    def stages(self) -> FitCheck | None:
        """The check of the stages against the papers' summaries; None if no adult has a stage."""
        if (fit := self._stage_fit) is None:
            return None
        predicted = Derived(Message("predicted"), Message("stage"), fit.labels, fit.predicted)
        return FitCheck(fit.p_value, fit.observed, predicted, self._stage_warnings)

    @cached_property
    def warnings(self) -> list[PaleodemWarning]:
        """The warnings on the regions, on the stages, and on skeletons with no upper age limit."""
        of_regions = [warning for check in self.regions for warning in check.warnings]
        warnings: list[PaleodemWarning] = [*of_regions, *self._stage_warnings]
        if count := self.evidence.unsettled:
            unsettled = DataWarning(
                "Skeletons whose scores, such as finished teeth, set no upper limit of age: "
                "{count:g}. They mostly count as adults, so any adolescents among them are "
                'missed. Write "immature" or "adult" for each, and {advice}.',
                advice=Advice(
                    "name that column with `age_range`",
                    "give that column the role “age” in the codebook",
                ),
                count=count,
            )
            warnings.append(unsettled)
        return warnings

    @property
    def is_of_one_indicator(self) -> bool:
        """Whether the only reference is a paper's summary of one indicator."""
        return self.evidence.summaries is not None and len(self.evidence.spans) == 1

    def joint_shares(self) -> Floats:
        """Return draws of the site's shares, as (stage, class, draw), for its one indicator."""
        source, cells = self.evidence.summaries, self.evidence.classes.cells()
        assert source is not None
        joint = cells.in_class @ summary_check.joint_shares(source, 0, cells.edges, self._adults)
        order = map(source.fits[0].method.stages.index, self.evidence.site.stages or ())
        return np.asarray(joint[list(order) or slice(None)])


class RegionCheck(Displayed):
    """The check that the regions of the body tell the same ages, and that traits are well coded.

    Attributes
    ----------
    p_value
        The least p-value of a region's gap in age from the rest, with Bonferroni's correction.
    """

    def __init__(self, source: TraitSource, product: Product, states: Floats) -> None:
        self._inputs = source, product, states
        self._disagreement = region_check.disagreement(*self._inputs)
        self.p_value = self._disagreement.p_value
        # What is said of gaps between regions was measured on adults.
        self._is_shown = bool(self._disagreement.regions) and source.span.has_adults
        self.warnings = coding_check.warnings(source, product.cells.edges)
        if self._is_shown and not self.warnings:
            self.warnings = self._disagreement.warnings(lambda: self._gap_years)

    @cached_property
    def _gap_years(self) -> Floats:
        """The gap in years between each region's mean age and that from the whole skeleton."""
        whole = region_check.whole_ages(*self._inputs, self._disagreement.traits)
        return np.asarray(self._mean_ages[0] - whole)

    @cached_property
    def _mean_ages(self) -> Floats:
        """The site's mean age from each region alone, as (mean / lower end / upper end, region)."""
        by_region = region_check.mean_ages(*self._inputs, self._disagreement.traits)
        rows = [[age.mean[0], *age.interval[:, 0]] for age in by_region]
        return np.reshape(rows, (-1, 3)).T

    def description(self) -> dict[str, object]:
        """Return the p-value and each region's figures, as the JSON gives them."""
        test = self._disagreement
        mean, lower, upper = self._mean_ages
        return {
            "p_value": self.p_value,
            "regions": list(map(str, test.regions)),
            "skeletons": test.skeletons,
            "mean_age": {"mean": mean, "lower": lower, "upper": upper},
            "gaps": test.gaps,
            "gap_years": self._gap_years,
        }

    def tables(self) -> list[Table]:
        if not self._is_shown:
            return []
        test = self._disagreement
        mean, lower, upper = self._mean_ages
        columns = [
            Column(Message("region"), test.regions),
            numeric(Message("traits"), test.traits.sum(axis=1), "g"),
            numeric(Message("skeletons"), test.skeletons, "g"),
            numeric(Message("mean age"), mean, ".0f"),
            numeric("5%", lower, ".0f"),
            numeric("95%", upper, ".0f"),
            numeric(Message("gap from the whole skeleton, in years"), self._gap_years, ".0f"),
            numeric(Message("gap from the rest, in SDs"), test.gaps, ".1f"),
        ]
        title = Message("Do the regions of the body agree? p-value: {p:.3f}", p=test.p_value)
        return [Table(title, columns, name=Message("Regions of the body"))]
