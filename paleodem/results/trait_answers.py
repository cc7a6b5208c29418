"""What only scored skeletons can answer: each one's age, and whether their indicators agree."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, FitWarning, PaleodemWarning
from paleodem.core.language import Message
from paleodem.data.ages import class_labels
from paleodem.data.spans import OLD_AGE, RARE, YEARS_OF_GRACE
from paleodem.evidence.product import Product
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.evidence.summaries import SummarySource
from paleodem.evidence.traits import TraitSource
from paleodem.inference.drift import Drift
from paleodem.questions import coding_check, region_check, skeleton_ages, summary_check
from paleodem.rendering import skeleton_tables, trait_tables
from paleodem.rendering.descriptions import picked
from paleodem.rendering.table import Displayed, Table
from paleodem.results.quantities import Derived, FitCheck
from paleodem.sampling.model import Run
from paleodem.sampling.sample import INTERVAL

if TYPE_CHECKING:
    import pandas as pd

_Source = TypeVar("_Source", TraitSource, SummarySource)


@dataclass(frozen=True, eq=False)
class Answers:
    """The checks of one run, each made once."""

    evidence: SkeletonEvidence
    run: Run
    seed: int

    @cached_property
    def states(self) -> Floats:
        """Draws of the shares of the cells, as (version, cell, draw)."""
        if not len(self.evidence.young):
            return self._adults
        assert self.run.whole_states is not None
        return self.evidence.product.from_birth(self.run.whole_states, self._adults)

    @property
    def _adults(self) -> Floats:
        assert self.run.states is not None
        return self.run.states

    @cached_property
    def _of_adults(self) -> Floats:
        """The same, with nobody young."""
        young = self.states.shape[1] - self._adults.shape[1]
        return np.pad(self._adults, ((0, 0), (young, 0), (0, 0)))

    def _on_adults(self, source: _Source) -> _Source:
        """A child that was scored by an adult method says nothing against it."""
        weights = source.skeletons.weights * ~self.evidence.product.may_be_young
        return replace(source, skeletons=replace(source.skeletons, weights=weights))

    @cached_property
    def regions(self) -> list["RegionCheck"]:
        """For each model of traits."""
        product = self.evidence.product
        return [
            RegionCheck(one, product, self.states)
            if one.span.has_children
            else RegionCheck(self._on_adults(one), product, self._of_adults)
            for one in self.evidence.traits
        ]

    @cached_property
    def _stage_fit(self) -> summary_check.StageFit | None:
        if (source := self.evidence.summaries) is None:
            return None
        edges = self.evidence.product.cells.edges
        return summary_check.stage_fit(self._on_adults(source), edges, self._of_adults, self.seed)

    @cached_property
    def _stage_warnings(self) -> tuple[FitWarning, ...]:
        return summary_check.warnings(self.evidence, self._stage_fit)

    @cached_property
    def stages(self) -> FitCheck | None:
        """Of the summaries of adults' indicators, if any was scored."""
        if (fit := self._stage_fit) is None:
            return None
        predicted = Derived(Message("predicted"), Message("stage"), fit.labels, fit.predicted)
        return FitCheck(fit.p_value, fit.observed, predicted, self._stage_warnings)

    @property
    def checks(self) -> "list[RegionCheck | FitCheck]":
        return [*self.regions, *filter(None, [self.stages])]

    @cached_property
    def warnings(self) -> list[PaleodemWarning]:
        found: list[PaleodemWarning] = [one for check in self.regions for one in check.warnings]
        found += self._stage_warnings
        if count := self.evidence.unsettled:
            unsettled = DataWarning(
                "Skeletons whose scores, such as finished teeth, set no upper limit of age: "
                "{count:g}. They mostly count as adults, so any adolescents among them are missed. "
                'Write "immature" or "adult" for each, and name that column with `age_range`.',
                count=count,
            )
            found.append(unsettled)
        return found

    @property
    def is_of_one_indicator(self) -> bool:
        return self.evidence.summaries is not None and len(self.evidence.spans) == 1

    def joint_shares(self) -> Floats:
        """For one indicator: draws of the share of the site, as (stage, class, draw)."""
        source, cells = self.evidence.summaries, self.evidence.classes.cells()
        assert source is not None
        joint = cells.in_class @ summary_check.joint_shares(source, 0, cells.edges, self._adults)
        order = map(source.fits[0].method.stages.index, self.evidence.site.stages or ())
        return np.asarray(joint[list(order) or slice(None)])


class SkeletonAges(Displayed):
    """A median and a 90% interval for each, and the probability of each class.

    All are under the `drift`. `drifted` is the interval under the `second` one, if it has a size.
    Where the scores only say `at_least` so old, the interval runs to the end of life.
    """

    def __init__(self, answers: Answers, drift: Drift, second: Drift) -> None:
        evidence, product = answers.evidence, answers.evidence.product
        by_cell, edges = skeleton_ages.by_cell(product, answers.states), product.cells.edges
        shares = drift.of_skeletons(by_cell, edges)
        limits = np.append(evidence.young, evidence.classes.limits())
        self.ids, self.classes = evidence.skeletons.ids, class_labels(limits)
        self.median, self.lower, self.upper = skeleton_ages.quantiles(
            shares, edges, np.array([0.5, *INTERVAL])
        )
        self.traits = evidence.skeletons.scored.sum(axis=0)
        self.probabilities = np.add.reduceat(shares, np.searchsorted(edges, limits), axis=1)
        unbounded = product.likelihoods[..., -1].mean(axis=0) > RARE
        unbounded |= self.upper > evidence.oldest_seen + YEARS_OF_GRACE
        self.at_least = unbounded & (evidence.oldest_seen < OLD_AGE) & (self.traits > 0)
        self.upper[self.at_least] = edges[-1]
        self.drifted: Floats | None = None
        if second.size:
            bent = second.of_skeletons(by_cell, edges)
            self.drifted = skeleton_ages.quantiles(bent, edges, INTERVAL)
            self.drifted[1, self.at_least] = edges[-1]

    def _columns(self) -> dict[str, object]:
        return {"id": self.ids, **picked(self, "median", "lower", "upper", "traits")}

    def description(self) -> dict[str, object]:
        lower, upper = (self.lower, self.upper) if self.drifted is None else self.drifted
        further = picked(self, "classes", "probabilities", "at_least")
        return {**self._columns(), **further, "drift": {"lower": lower, "upper": upper}}

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        by_class = dict(zip(self.classes, self.probabilities.T, strict=True))
        return pd.DataFrame(self._columns() | by_class)

    def tables(self) -> list[Table]:
        return [skeleton_tables.ages(**vars(self))]


class RegionCheck(Displayed):
    """Whether the regions of the body tell the same ages, and the traits are coded aright.

    Attributes
    ----------
    p_value
        At most how often chance would make a region stand out as much as one does.
    """

    def __init__(self, source: TraitSource, product: Product, states: Floats) -> None:
        self._given = source, product, states
        self._found = region_check.disagreement(*self._given)
        self.p_value = self._found.p_value
        # What is said of gaps between regions was measured on adults.
        self._is_shown = bool(self._found.regions) and source.span.has_adults
        self.warnings = coding_check.warnings(source, product.cells.edges)
        if self._is_shown and not self.warnings:
            self.warnings = self._found.warnings(lambda: self._years)

    @cached_property
    def _years(self) -> Floats:
        whole = region_check.whole_ages(*self._given, self._found.traits)
        return np.asarray(self._mean_ages[0] - whole)

    @cached_property
    def _mean_ages(self) -> Floats:
        """The mean, then the ends of its interval; a column a region."""
        each = region_check.mean_ages(*self._given, self._found.traits)
        rows = [[one.mean[0], *one.interval[:, 0]] for one in each]
        return np.reshape(rows, (-1, 3)).T

    def description(self) -> dict[str, object]:
        found, (mean, lower, upper) = self._found, self._mean_ages
        return {
            "p_value": self.p_value,
            "regions": list(map(str, found.regions)),
            "skeletons": found.skeletons,
            "mean_age": {"mean": mean, "lower": lower, "upper": upper},
            "gaps": found.gaps,
            "gap_years": self._years,
        }

    def tables(self) -> list[Table]:
        return (
            [trait_tables.regions(self._found, self._mean_ages, self._years)]
            if self._is_shown
            else []
        )
