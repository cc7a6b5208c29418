"""The adults of a site that is known by its ranges alone, and the classes that suit them."""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Self

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.data import filing
from paleodem.data.age_ranges import ADULTHOOD, AgeRanges
from paleodem.data.ages import USUAL_ADULT_LIMITS, AgeClasses, Cells, checked_limits
from paleodem.data.skeletons import SkeletonList
from paleodem.evidence.base import AgeLikelihoods, LoadableEvidence, UserInput
from paleodem.evidence.ranges import RangeEvidence, has_ranges
from paleodem.priors import named, standard
from paleodem.priors.base import Prior
from paleodem.priors.curve import CurvePrior
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.priors.nested import NestedPrior
from paleodem.reading import inputs
from paleodem.sampling.mixed_ages import MixedAges
from paleodem.sampling.model import SmoothAgePrior
from paleodem.sampling.several_sites import Part

# A wider class is sampled by decades, so that a mean age allows for the unknown ages within it.
_WIDEST_BAND = 15
# No default class is narrower, unless it is the site's own.
_NARROWEST_CLASS = 5
# Classes such as 21-30 follow those of the young, with no class of its own for the age of 20.
_LATEST_START_AFTER_THE_YOUNG = 22
# Of a band that is asked for beyond the site's own classes, in imaginary skeletons.
_WEIGHT_OUTSIDE = 0.1
# Of each class where the ages are exact. They need little help, and their mean should stay theirs.
_WEIGHT_BESIDE_EXACT_AGES = 0.5


@dataclass(frozen=True, eq=False, kw_only=True)
class NoScores(LoadableEvidence):
    """Adults with no score. They are sampled in bands that do not depend on the classes shown.

    `own_classes` are those that the ranges themselves resolve, and `own_weights` the parameters of
    the usual Dirichlet prior in them.
    """

    title = RangeEvidence.title
    own_classes: AgeClasses
    own_weights: Floats

    @classmethod
    def claims(cls, given: UserInput) -> bool:
        return given.reference is None and has_ranges(given)

    @classmethod
    def load(cls, given: UserInput) -> list[dict[str, Self]]:
        read = partial(inputs.counted_sites, None)
        by_source, _ = inputs.read_each(given.sites, None, given.reading, read)
        sites = [site for source in by_source for site, _ in source.values()]
        if given.reading.stages or any(site.ranges is None or site.counts.any() for site in sites):
            raise inputs.missing_reference()
        ranges = AgeRanges.pooled([site.ranges for site in sites if site.ranges])
        shown = None if given.ages is None else checked_limits(given.ages)
        site_classes = own_classes(ranges, given.from_age, None if shown is None else shown[0])
        classes = site_classes if shown is None else _closed_at(site_classes.end, shown)
        site_prior = _usual_prior(site_classes, ranges)
        usual = site_prior
        if not np.array_equal(classes.limits(), site_classes.limits()):
            title = Message("{title}, on the site's own classes", title=site_prior.title)
            weights = _shared_out(site_prior.parameters, site_classes, classes)
            usual = DirichletPrior(weights, title=title)
        common = partial(
            cls,
            classes=classes,
            reference=None,
            usual_prior=usual,
            own_classes=site_classes,
            own_weights=site_prior.parameters,
        )
        return [
            {name: common(site=site, warnings=site.warnings) for name, (site, _) in source.items()}
            for source in by_source
        ]

    @cached_property
    def _bands(self) -> AgeClasses:
        """The bands that are sampled: the classes shown, cut at the site's own limits.

        A wide class of the site is cut into decades too.
        """
        site_classes, shown = self.own_classes, self.classes.limits()
        edges = np.append(site_classes.limits(), site_classes.end or np.inf)
        decades = [
            age
            for lower, upper in pairwise(edges)
            if upper - lower > _WIDEST_BAND
            for age in USUAL_ADULT_LIMITS
            if lower + _NARROWEST_CLASS <= age <= upper - _NARROWEST_CLASS
        ]
        limits = np.union1d(shown, [*edges, *decades])
        inside = (limits >= shown[0]) & (limits < (self.classes.end or np.inf))
        return AgeClasses.of(limits[inside], self.classes.end)

    def bands(self, prior: Prior) -> AgeClasses:
        return self._bands

    @property
    def cells(self) -> Cells:
        return self._bands.cells()

    def model(self, prior: Prior) -> Part:
        bands = self._bands
        class_of_band = np.searchsorted(self.classes.limits(), bands.limits(), side="right") - 1
        to_classes = np.eye(len(self.classes))[:, class_of_band]
        no_score = MixedAges(np.ones((1, 0, len(bands))), np.zeros(0))
        if len(bands) == len(self.classes):
            return Part(prior, no_score, to_classes)
        of_bands: SmoothAgePrior
        if isinstance(prior, CurvePrior):
            of_bands = CurvePrior(bands.limits(), self.cells)
        else:
            weights = _shared_out(self.own_weights, self.own_classes, bands)
            of_bands = NestedPrior(prior, weights, class_of_band)  # type: ignore[arg-type]
        return Part(of_bands, no_score, to_classes, to_bands=np.eye(len(bands)))

    def age_likelihoods(self, skeletons: SkeletonList) -> AgeLikelihoods:
        cells = self.classes.cells()
        return AgeLikelihoods.of_adults(
            cells, np.ones((1, skeletons.scored_rows, len(cells.middles)))
        )


def own_classes(ranges: AgeRanges, from_age: float | None, first_limit: float | None) -> AgeClasses:
    """Return the adults' default age classes: those of the bulk of the ranges, or else decades.

    Decades begin at `first_limit`, if the user gave one.
    """
    adults = ranges[filing.of_adults(ranges)]
    end = float(np.ceil(ranges.upper.max())) if _are_closed(ranges) else np.inf
    start = float(min(ranges.lower, default=0) if from_age is None else from_age)
    limits = filing.limits_of_the_bulk(adults)
    if limits is None:
        if first_limit is None:
            first_limit = _first_limit(adults, start, from_age is not None)
        limits = _decades(first_limit, end)
    else:
        if _are_open_only_where_vague(adults, limits):
            end = float(np.ceil(adults.upper[np.isfinite(adults.upper)].max()))
        limits = limits[limits < end]
        if limits[0] > _LATEST_START_AFTER_THE_YOUNG and start < limits[0]:
            limits = np.append(max(ADULTHOOD, np.floor(start)), limits)
    # The oldest of some exact ages is no limit to the age of others.
    is_closed = limits[-1] < end < np.inf and not filing.are_exact(adults)
    return AgeClasses.of(limits, end if is_closed else None)


def _first_limit(adults: AgeRanges, start: float, start_is_given: bool) -> float:
    """Return the lower limit of the first of the adults' ten-year classes: usually 20.

    If the adults were filed in classes that begin before 20 or at the sample's `start`, it is where
    those begin. Otherwise it is the later of 20 and `start`, which is rounded down to a decade
    unless the user gave it.
    """
    if filing.are_classes(adults) and not filing.are_exact(adults):
        youngest = adults.lower.min()
        if youngest < ADULTHOOD or youngest == start:
            return float(np.floor(youngest))
    return float(max(ADULTHOOD, start if start_is_given else 10 * (start // 10)))


def _decades(first: float, end: float) -> Floats:
    """Return class limits: `first`, then those of 20, 30, ... 80 between it and `end`.

    A limit less than 5 years above `first` is left out. If none remains, the second is first + 10.
    """
    later = USUAL_ADULT_LIMITS[first + _NARROWEST_CLASS <= USUAL_ADULT_LIMITS]
    later = later[later < end]
    return np.append(first, later if len(later) else first + 10)


def _are_open_only_where_vague(adults: AgeRanges, limits: Floats) -> bool:
    """Return whether the open ranges are all vague, like "adult" or "30+", and few.

    A vague range spans several of the classes that start at `limits`.
    """
    is_open = np.isinf(adults.upper)
    are_few = adults.counts @ is_open + adults.adults < filing.RARE * adults.total
    return bool(are_few and (adults.lower[is_open] < limits[-2]).all())


def _are_closed(ranges: AgeRanges) -> bool:
    """Return whether every skeleton has a greatest possible age."""
    return bool(len(ranges.upper) and np.isfinite(ranges.upper).all() and not ranges.adults)


def _closed_at(end: float | None, limits: Floats) -> AgeClasses:
    """Return classes with these limits, the last of which closes at `end` if that is later."""
    return AgeClasses.of(limits, end if end and limits[-1] < end else None)


def _usual_prior(classes: AgeClasses, ranges: AgeRanges) -> DirichletPrior:
    """Return the default Dirichlet prior on the classes of a site known by its ranges alone.

    It is the pre-industrial standard where that applies, and otherwise uniform. The standard's last
    class is open, so it does not suit closed ranges. Exact ages get a lighter prior.
    """
    prior = None
    if classes.end is None and not _are_closed(ranges):
        prior = named.if_applicable("preindustrial-both", classes)
    prior = prior or named.for_classes("uniform", classes)
    if filing.are_exact(ranges[filing.of_adults(ranges)]):
        weight = _WEIGHT_BESIDE_EXACT_AGES * len(classes)
        prior = named.for_classes(prior, classes, concentration=weight)
    assert isinstance(prior, DirichletPrior)
    return prior


def _shared_out(weights: Floats, original: AgeClasses, wanted: AgeClasses) -> Floats:
    """Return the Dirichlet `weights` of the `original` classes, shared out among the `wanted` ones.

    The prior thus says the same whatever classes are shown. A closed class is shared evenly over
    its years, and the open one as under the standard.
    """
    original_edges = np.append(original.limits(), original.end or np.inf)
    edges = np.append(wanted.limits(), wanted.end or np.inf)
    below = np.append(0, weights.cumsum())
    if original.end:
        cumulated = np.interp(edges, original_edges, below)
    else:
        last = original_edges[-2]
        dead_since = 1 - standard.survival_from(last, np.maximum(edges, last))
        cumulated = np.interp(edges, original_edges[:-1], below[:-1]) + weights[-1] * dead_since
    shared = np.diff(cumulated)
    return np.asarray(np.where(shared > 1e-6, shared, _WEIGHT_OUTSIDE))
