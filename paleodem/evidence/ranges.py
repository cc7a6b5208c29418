"""Skeletons aged within a range, beside adults of any other kind, or of none."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.data.age_ranges import ADULTHOOD, AgeRanges
from paleodem.data.ages import USUAL_ADULT_LIMITS, USUAL_YOUNG_LIMITS, AgeClasses, checked_limits
from paleodem.data.counts import Named
from paleodem.data.covariates import Listed
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.evidence.base import Evidence, Given, Scored
from paleodem.evidence.product import Ranges
from paleodem.priors.base import Prior
from paleodem.priors.curve import within_classes
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.reading import inputs
from paleodem.sampling.mixed_ages import MixedAges
from paleodem.sampling.ranges import WithRanges
from paleodem.sampling.several_sites import Independent, Part

_YOUNG_LIMITS = np.append(USUAL_YOUNG_LIMITS, ADULTHOOD)
_OF_THE_INDICES = np.array([5.0, 10, 15])
_FIRST_ADULT_LIMIT = 18
_MOST_OWN_CLASSES = 25
# The prior of a whole cemetery, in imaginary skeletons: in each young class, and among the adults.
_YOUNG_WEIGHT, _ADULT_WEIGHT = 0.5, 2.0


@dataclass(frozen=True, eq=False, kw_only=True)
class RangeEvidence(Evidence):
    """A whole cemetery. `young` are the lower limits of the classes that precede the adults'."""

    title = Message("ranges of age")
    adults: Evidence
    ranges: AgeRanges
    young: Floats

    @classmethod
    def around(cls, adults: Evidence, young: Floats) -> Evidence:
        first = adults.classes.limits()[0]
        if first <= 0:
            raise InputError(
                "With `age_range`, the reference must be of adults, and this one starts at birth. "
                "Give `ages` that start later."
            )
        if (ranges := adults.site.ranges) is None:
            return adults
        common = {one.name: getattr(adults, one.name) for one in fields(Evidence)}
        young = young[young < first]
        return cls(adults=adults.beside_children(young), ranges=ranges, young=young, **common)

    def weighed(self, reduction: float, pseudo_count: float) -> Self:
        adults = self.adults.weighed(reduction, pseudo_count)
        found = super().weighed(reduction, pseudo_count)
        return self if found is self else replace(found, adults=adults)

    @property
    def size(self) -> float:
        return self.ranges.total

    @property
    def aged(self) -> float:
        return self.adults.aged + self.ranges.aged_from(self.classes.limits()[0])

    @property
    def references(self) -> Sequence[Named]:
        return self.adults.references

    @property
    def bands(self) -> Floats:
        """The limits of the young classes as they are sampled: these, and those of the indices."""
        if children := self.adults.children:
            return children.limits
        return np.union1d(self.young, _OF_THE_INDICES[self.classes.limits()[0] > _OF_THE_INDICES])

    @property
    def whole_prior(self) -> Floats:
        """Of those bands, then of all the adults."""
        return np.append(np.full(len(self.bands), _YOUNG_WEIGHT), _ADULT_WEIGHT)

    @property
    def has_children(self) -> bool:
        by_scores = (children := self.adults.children) and children.counts.any()
        return bool(by_scores or (self.ranges.lower < self.classes.limits()[0]).any())

    @property
    def parts(self) -> Sequence[Evidence]:
        return [*self.adults.parts, self]

    def model(self, prior: Prior) -> Part:
        """Those who count by their scores, or have none, have the range of all the adults."""
        adults, ranges, bands = self.adults.model(prior), self.ranges, self.bands
        cells, count = self.classes.cells(), len(bands)
        every = Ranges(np.append(ranges.lower, cells.edges[0]), np.append(ranges.upper, np.inf))
        rows = next(every.likelihoods(slice(None), np.append(bands, cells.edges)))
        counts = np.append(ranges.counts, ranges.adults)
        if children := self.adults.children:
            counts[-1] = max(0, counts[-1] - children.counts.sum())
            rows = np.hstack([rows.repeat(adults.versions, axis=0), children.likelihoods])
            counts = np.append(counts, children.counts)
        to_cells = within_classes(cells) if adults.to_cells is None else adults.to_cells
        rows = np.dstack([rows[..., :count], rows[..., count:] @ to_cells])
        whole = DirichletPrior(self.whole_prior)
        return replace(
            adults,
            prior=Independent([whole, adults.prior]),
            likelihood=WithRanges(adults.likelihood, rows, counts, count),
            young=count + 1,
        )

    def of_each(self, listed: Listed) -> Floats:
        scored, edges = self.adults.of_each(listed), self.classes.cells().edges
        own = next(Ranges(listed.lower, listed.upper).likelihoods(slice(None), edges))
        own = own * (listed.lower + listed.upper >= 2 * edges[0])[:, None]
        return np.hstack([scored, own.repeat(len(scored), axis=0)])

    def as_table(self) -> Reference:
        return self.adults.as_table()


class NoScores(Scored):
    """The adults of a site that is known by its ranges alone."""

    title = RangeEvidence.title

    @classmethod
    def claims(cls, given: Given) -> bool:
        return given.reference is None and has_ranges(given)

    @classmethod
    def load(cls, given: Given) -> list[dict[str, Self]]:
        read = partial(inputs.counted_sites, None)
        found, _ = inputs.read_each(given.sites, None, given.reading, read)
        every = [site for some in found for site, _ in some.values()]
        if given.reading.stages or any(one.ranges is None or one.counts.any() for one in every):
            raise inputs.missing_reference()
        classes = _adult_classes([site.ranges for site in every if site.ranges], given.ages)
        # The standard's last class is open.
        usual = "preindustrial" if classes.end is None else "uniform"
        common = partial(cls, classes=classes, reference=None, usual_prior=usual)
        return [
            {name: common(site=site, warnings=site.warnings) for name, (site, _) in some.items()}
            for some in found
        ]

    def model(self, prior: Prior) -> Part:
        count = len(self.classes)
        return Part(prior, MixedAges(np.ones((1, 0, count)), np.zeros(0)), np.eye(count))

    def of_each(self, listed: Listed) -> Floats:
        return np.ones((1, listed.by_scores, len(self.classes.cells().middles)))


def has_ranges(given: Given) -> bool:
    read = (isinstance(one, Site) and one.ranges for one in given.sites)
    return bool(given.reading.age_range) or any(read)


def young_and_adult(given: Given) -> tuple[Floats | None, Floats | None]:
    """Limits that start at birth are those of the young, then from 18 those of the adults."""
    limits = None if given.ages is None else checked_limits(given.ages)
    if limits is None or limits[0] > 0:
        return None, limits
    young, adult = np.split(limits, [np.searchsorted(limits, _FIRST_ADULT_LIMIT)])
    if len(adult) < 2 and not given.ages_adults:
        first = adult[0] if len(adult) else ADULTHOOD
        adult = np.append(first, USUAL_ADULT_LIMITS[first + 5 < USUAL_ADULT_LIMITS])
    if len(adult) < 2:
        raise InputError("For a whole cemetery, `ages` needs at least two limits of 18 or more.")
    return young, adult


def usual_young_limits(adults: Sequence[Evidence]) -> Floats:
    """The first year is a class of its own, unless nothing could tell it from the next four."""
    ends = np.ravel(_ends([one.site.ranges for one in adults if one.site.ranges]))
    told = adults[0].ages_children or ((ends > 0) & (ends < 5)).any()
    return _YOUNG_LIMITS if told else np.delete(_YOUNG_LIMITS, 1)


def _ends(every: Sequence[AgeRanges]) -> Floats:
    return np.hstack([[one.lower, one.upper] for one in every])


def _adult_classes(every: Sequence[AgeRanges], ages: ArrayLike | None) -> AgeClasses:
    lower, upper = _ends(every)
    closed = len(upper) and np.isfinite(upper).all() and not any(one.adults for one in every)
    end = float(upper.max()) if closed else np.inf
    limits = _adult_limits(lower, upper, end) if ages is None else checked_limits(ages)
    return AgeClasses.of(limits, end if limits[-1] < end < np.inf else None)


def _own_limits(lower: Floats, upper: Floats) -> Floats | None:
    """The site's, if its ranges are classes: none of them straddles another's limit."""
    edges = np.union1d(lower, upper[np.isfinite(upper)])
    inside = (lower[:, None] < edges) & (edges < upper[:, None])
    return None if inside.any() or len(edges) > _MOST_OWN_CLASSES or (edges % 1).any() else edges


def _adult_limits(lower: Floats, upper: Floats, end: float) -> Floats:
    adult = lower >= _FIRST_ADULT_LIMIT
    own = _own_limits(lower[adult], upper[adult])
    if own is not None and len(own := own[own < end]) > 1 and own[0] <= ADULTHOOD:
        return own
    return np.arange(ADULTHOOD, max(ADULTHOOD + 11, min(USUAL_ADULT_LIMITS[-1] + 1, end)), 10.0)
