"""Skeletons that are each aged from whatever they have: traits, teeth, a paper's stages."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.language import setting
from paleodem.data.ages import AgeClasses
from paleodem.data.counts import Named
from paleodem.data.reference import Reference, one_row_table
from paleodem.data.skeletons import ScoredSkeletons, SkeletonList
from paleodem.data.spans import RARE, Span
from paleodem.evidence import band_ages
from paleodem.evidence.base import AgeLikelihoods, Children, Evidence
from paleodem.evidence.product import Product, Ranges, Source
from paleodem.evidence.references import Fitted
from paleodem.evidence.stages import by_skeleton, check_stages
from paleodem.evidence.summaries import SummarySource
from paleodem.evidence.traits import TraitSource
from paleodem.priors.base import Prior
from paleodem.priors.curve import CurvePrior
from paleodem.sampling.model import Run
from paleodem.sampling.several_sites import Part
from paleodem.summaries.model import SummaryModel
from paleodem.traits.model import TraitModel

# These draws are nearly independent, so fewer do as well as the usual number.
TRAIT_DRAWS = 40_000
# However large, a site counts for no more skeletons than this times the reference's.
_MOST_FOR_EACH_KNOWN = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class SkeletonEvidence(Evidence):
    """A site's skeletons, each aged from its own scores against one or more fitted `models`.

    `scored` holds the same skeletons once for each model, with that model's traits.

    In a whole cemetery, `young` are the limits of the classes that are shown before its own, and
    `young_bands` those in which the young are sampled. `own_limits` are those of its classes by
    default.
    """

    models: Sequence[Fitted]
    scored: Sequence[ScoredSkeletons]
    young: Floats = field(default_factory=lambda: np.zeros(0))
    young_bands: Floats = field(default_factory=lambda: np.zeros(0))
    own_limits: Floats = field(default_factory=lambda: np.zeros(0))
    usual_prior: str | Prior = "curve"
    usual_draws: int = TRAIT_DRAWS

    def __post_init__(self) -> None:
        checks.number_between(self.reduction, setting("reduction"), 0.1, 1e6)

    @property
    def references(self) -> Sequence[Named]:
        return self.models

    @cached_property
    def skeletons(self) -> ScoredSkeletons:
        """The site's skeletons, with their scores on the traits of every model in turn."""
        return _joined(self.scored)

    @property
    def spans(self) -> list[Span]:
        """The span of ages that the reference saw, for each trait of every model in turn."""
        return [span for model in self.models for span in model.spans]

    @cached_property
    def traits(self) -> list[TraitSource]:
        """The source of likelihoods of each model of traits, the models of adults first."""
        pairs = zip(self.models, self.scored, strict=True)
        sources = [
            TraitSource(model, scored, self.reduction, alone=len(self.models) == 1)
            for model, scored in pairs
            if isinstance(model, TraitModel)
        ]
        return sorted(sources, key=lambda source: source.span.has_children)

    @cached_property
    def summaries(self) -> SummarySource | None:
        """The one source of likelihoods for all the papers' summaries; None if there are none."""
        fits, scored = [], []
        for model, skeletons in zip(self.models, self.scored, strict=True):
            if isinstance(model, SummaryModel):
                fits += list(model.fits)
                scored.append(skeletons)
        if not scored:
            return None
        return SummarySource(fits, _joined(scored), self.reduction, alone=not self.traits)

    def _having(self, traits: Sequence[bool]) -> NDArray[np.bool_]:
        """Return whether each skeleton has a score on any of the traits that are marked true."""
        return np.asarray(self.skeletons.scored[np.array(traits, dtype=bool)].any(axis=0))

    @cached_property
    def aged(self) -> float:
        counted = [span.has_adults or not len(self.young) for span in self.spans]
        return float(self.skeletons.weights @ self._having(counted))

    @cached_property
    def oldest_seen(self) -> Floats:
        """The oldest age seen by the references that each skeleton is scored on; 0 if unscored."""
        oldest = np.reshape([span.oldest for span in self.spans], (-1, 1))
        return np.asarray((oldest * self.skeletons.scored).max(axis=0, initial=0))

    def _possible_ages(self) -> Ranges:
        """Return the ages that each skeleton may have, by its range and the methods used on it."""
        bounds, count = self.skeletons.bounds, len(self.skeletons.weights)
        lower, upper = (np.zeros(count), np.full(count, np.inf)) if bounds is None else bounds
        if len(self.young):
            may_be_young = self._having([span.has_children for span in self.spans]) & (lower == 0)
            return Ranges(np.where(may_be_young, 0, self.classes.limits()[0]), upper)
        least = np.reshape([span.least_age for span in self.spans], (-1, 1))
        unscored = min(least.ravel(), default=0)
        by_scores = np.where(self.skeletons.scored, least, np.inf).min(axis=0, initial=np.inf)
        return Ranges(np.where(np.isfinite(by_scores), by_scores, unscored), upper)

    @property
    def ages_children(self) -> bool:
        return any(span.has_children for span in self.spans)

    def beside_children(self, bands: Floats, shown: Floats) -> Self:
        return replace(self, young=shown, young_bands=bands) if self.ages_children else self

    def _product_from_birth(self) -> Product:
        """Return the skeletons' likelihoods from birth on, for scores that can age a child."""
        return self.beside_children(np.zeros(1), np.zeros(1)).product

    def youngest_age(self) -> float:
        if not self.ages_children:
            return super().youngest_age()
        from_birth = self._product_from_birth()
        possible = (from_birth.likelihoods.mean(axis=0) > RARE).any(axis=0)
        return float(min(from_birth.cells.edges[:-1][possible], default=super().youngest_age()))

    def scored_younger_than(self, age: float) -> float:
        return float(self.skeletons.weights @ self.product.surely_younger_than(age))

    def bands(self, prior: Prior) -> AgeClasses:
        """Return the age classes, cut at the default limits too if the prior is the curve.

        The curve is learnt cell by cell. Any other prior says nothing within a class.
        """
        if not isinstance(prior, CurvePrior):
            return self.classes
        own_limits = np.intersect1d(self.own_limits, self.cells.edges[:-1])
        return AgeClasses.of(np.union1d(self.classes.limits(), own_limits), lifelong=True)

    def with_mean_ages(self, run: Run, prior: Prior) -> Run:
        if not isinstance(prior, CurvePrior):
            return run
        assert run.states is not None
        shares = run.states.mean(axis=(0, 2))
        return replace(run, mean_ages=band_ages.from_cells(self.bands(prior), self.cells, shares))

    @cached_property
    def product(self) -> Product:
        """The likelihood by age of each skeleton, from all its scores and its possible ages."""
        sources: list[Source] = [*self.traits, *filter(None, [self.summaries])]
        sources.append(self._possible_ages())
        return Product(sources, self.skeletons.weights, self.classes, self.young_bands)

    @property
    def unsettled(self) -> float:
        """The number of skeletons that may be young or of any later age, as with finished teeth."""
        is_open = self.product.likelihoods[..., -1].mean(axis=0) > RARE
        by_adults = self._having([span.has_adults for span in self.spans])
        return float(self.skeletons.weights @ (is_open & self.product.may_be_young & ~by_adults))

    @property
    def children(self) -> Children | None:
        return self.product.children if len(self.young) else None

    def model(self, prior: Prior) -> Part:
        """Return the site's model for the sampler, with its likelihood raised to a power below 1.

        This is the coarsening of Miller and Dunson (2019). No model is exact, and a site far larger
        than the reference would turn its small faults into false peaks, with narrow intervals.
        """
        of_adults = [model for model in self.models if Span(*model.span).has_adults] or self.models
        most = _MOST_FOR_EACH_KNOWN * self.reduction * np.mean([model.size for model in of_adults])
        return self.product.model(prior, self.bands(prior), float(most / (most + self.aged)))

    def skeleton_list(self) -> SkeletonList:
        return self.site.skeletons or SkeletonList.of_stages(self.skeletons.ids, self.site.counts)

    def age_likelihoods(self, skeletons: SkeletonList) -> AgeLikelihoods:
        values = self.product.likelihoods
        if skeletons.scores:
            # The site came as counts by stage, so the rows of the product are its stages.
            check_stages(skeletons.scores[0], self.skeletons.ids)
            values = by_skeleton(skeletons.scores[0], values)
        return AgeLikelihoods(self.product.cells, values, self.product.are_adults(values))

    def as_table(self) -> Reference:
        if not isinstance(self.reference, TraitModel):
            return super().as_table()
        # Those of one year of age are spread over it, should a limit cut it.
        people, limits = self.reference.people, self.classes.limits()
        below = np.interp(limits, np.arange(len(people) + 1), np.append(0, people.cumsum()))
        return one_row_table(np.diff(below, append=people.sum()), self.classes, self.reference)


def _joined(scored: Sequence[ScoredSkeletons]) -> ScoredSkeletons:
    """Return the same skeletons once, with their scores for every model in turn."""
    return replace(scored[0], scores=[scores for model in scored for scores in model.scores])
