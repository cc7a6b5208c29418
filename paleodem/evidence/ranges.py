"""Skeletons aged within a range, beside adults of any other kind, or of none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Advice, Message
from paleodem.data import filing
from paleodem.data.age_ranges import ADULTHOOD, END_OF_INFANCY, AgeRanges
from paleodem.data.ages import USUAL_ADULT_LIMITS, USUAL_YOUNG_LIMITS, AgeClasses, checked_limits
from paleodem.data.counts import Named
from paleodem.data.reference import Reference
from paleodem.data.site import Site, inventory_indices
from paleodem.data.skeletons import SkeletonList
from paleodem.data.youths import Youths
from paleodem.evidence import band_ages
from paleodem.evidence.base import AgeLikelihoods, Evidence, UserInput
from paleodem.evidence.filed import Filing
from paleodem.evidence.product import Ranges
from paleodem.evidence.range_likelihood import reach_of_youths, whole_likelihood
from paleodem.priors.base import Prior
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.sampling.model import Run
from paleodem.sampling.several_sites import Independent, Part

_FIRST_ADULT_LIMIT = 18
# The prior of a whole cemetery, in imaginary skeletons: in each young class, and among the adults.
_YOUNG_WEIGHT, _ADULT_WEIGHT = 0.5, 2.0
# Of a class 0-4 that is shown in two. It keeps their mean age where it was.
_SHARE_OF_THE_FIRST_YEAR = 1 / 3
# A sample with nobody under this age is taken to have left the younger out.
_CHILDREN_BELOW = 10


@dataclass(frozen=True, eq=False, kw_only=True)
class RangeEvidence(Evidence):
    """A whole cemetery: skeletons with ranges of age, beside the evidence of its `adults`.

    It is always sampled from birth, and its results start at `from_age`.

    Attributes
    ----------
    young
        The lower limits of the classes that are shown before the adults', from birth.
    own_young
        The same, as they would be by default. The prior is set on these.
    from_age, from_age_is_assumed
        The age from which the sample is complete, and whether the user left that unsaid.
    """

    title = Message("ranges of age")
    adults: Evidence
    ranges: AgeRanges
    filing: Filing
    young: Floats
    own_young: Floats
    from_age: float
    from_age_is_assumed: bool

    def with_reference_weight(self, reduction: float, pseudo_count: float) -> Self:
        adults = self.adults.with_reference_weight(reduction, pseudo_count)
        reweighed = super().with_reference_weight(reduction, pseudo_count)
        return self if reweighed is self else replace(reweighed, adults=adults)

    def in_classes(self, classes: AgeClasses) -> Self:
        return replace(self, classes=classes, adults=self.adults.in_classes(classes))

    def bands(self, prior: Prior) -> AgeClasses:
        return self.adults.bands(prior)

    @property
    def size(self) -> float:
        return self.ranges.total

    @property
    def left_aside(self) -> float:
        if self.from_age_is_assumed or not self.from_age:
            return 0
        by_ranges = self.ranges.counts @ (self.ranges.upper <= self.from_age)
        return float(by_ranges + self.adults.scored_younger_than(self.from_age))

    @property
    def aged(self) -> float:
        return self.adults.aged + self.ranges.aged_from(self.classes.limits()[0])

    def resolves(self, age: float) -> bool:
        by_scores = self.adults.aged if age > self.classes.limits()[0] else self.scored_children
        across = self.ranges.counts @ ((self.ranges.lower < age) & (age < self.ranges.upper))
        return bool(by_scores >= across or not self.ranges.blur(age))

    @property
    def references(self) -> Sequence[Named]:
        return self.adults.references

    @property
    def young_bands(self) -> Floats:
        """The lower limits of the bands in which the young are sampled, whatever is shown."""
        if children := self.adults.children:
            return children.limits
        return np.union1d(self.young, self.own_young)

    @property
    def whole_prior(self) -> Floats:
        """The Dirichlet parameters of the young bands, then of all the adults."""
        first_adult = self.classes.limits()[0]
        ages = np.append(self.own_young, first_adult)
        below = _YOUNG_WEIGHT * np.arange(len(ages))
        if ages[1] == END_OF_INFANCY:
            ages = np.insert(ages, 1, 1)
            below = np.insert(below, 1, _YOUNG_WEIGHT * _SHARE_OF_THE_FIRST_YEAR)
        weights = np.diff(np.interp(np.append(self.young_bands, first_adult), ages, below))
        return np.append(weights, _ADULT_WEIGHT)

    @property
    def has_children(self) -> bool:
        """Whether the sample is complete from age 5 or earlier, as the juvenility index needs."""
        return self.from_age <= END_OF_INFANCY

    @property
    def youths_overlap_adults(self) -> bool:
        """Whether some skeletons that were aged as youths may be in the adults' classes."""
        return bool(reach_of_youths(self.adults, self.ranges, self.filing.youths).any())

    @property
    def parts(self) -> Sequence[Evidence]:
        return [*self.adults.parts, self]

    def model(self, prior: Prior) -> Part:
        adults = self.adults.model(prior)
        return replace(
            adults,
            prior=Independent([DirichletPrior(self.whole_prior), adults.prior]),
            likelihood=whole_likelihood(
                self.adults, adults, self.ranges, self.filing, self.young_bands
            ),
            young=len(self.young_bands) + 1,
        )

    def with_mean_ages(self, run: Run, prior: Prior) -> Run:
        run, bands = self.adults.with_mean_ages(run, prior), self.bands(prior)
        assert run.whole is not None
        weights, young_count = run.sample.all_weights, len(self.young_bands)
        of_adults = (run.whole[-1] * run.in_bands.values) @ weights
        deaths = self.size * np.append(run.whole[:-1] @ weights, of_adults)
        every_band = AgeClasses.of(np.append(self.young_bands, bands.limits()), bands.end)
        ages = band_ages.from_ranges(every_band, self.ranges, deaths)
        # Beside a reference, the adults' ages within a class are those of its model.
        adult_ages = run.mean_ages if self.references else ages[young_count:]
        return replace(run, mean_ages=adult_ages, young_ages=ages[:young_count])

    def skeleton_list(self) -> SkeletonList:
        return self.adults.skeleton_list()

    def age_likelihoods(self, skeletons: SkeletonList) -> AgeLikelihoods:
        scored, cells = self.adults.age_likelihoods(skeletons), self.classes.cells(self.young_bands)
        # A reference of adults gives no chance to the cells of the young.
        young_cells = len(cells.middles) - scored.values.shape[2]
        by_scores = np.pad(scored.values, ((0, 0), (0, 0), (young_cells, 0)))
        lower, upper = skeletons.lower, skeletons.upper
        by_ranges = next(Ranges(lower, upper).likelihoods(slice(None), cells.edges))
        is_filed = self.filing.membership(lower, upper).any(axis=1)
        by_ranges[:, is_filed] *= self.filing.even_shares(cells.middles)
        values = np.hstack([by_scores, by_ranges.repeat(len(by_scores), axis=0)])
        is_adult = np.append(scored.is_adult, lower + upper >= 2 * self.classes.limits()[0])
        return AgeLikelihoods(cells, values, is_adult)

    @property
    def scored_children(self) -> float:
        """The number of skeletons that may be young and are aged by their scores, as by teeth."""
        children = self.adults.children
        return float(children.counts.sum()) if children else 0

    def as_table(self) -> Reference:
        return self.adults.as_table()


def has_ranges(given: UserInput) -> bool:
    """Return whether the input names a column of age ranges, or has a site that carries some."""
    ranges = (isinstance(site, Site) and site.ranges for site in given.sites)
    return given.reading.has_ranges or any(ranges)


def young_and_adult(given: UserInput) -> tuple[Floats | None, Floats | None]:
    """Split the given class limits into the young's and the adults'; None where there are none.

    If the limits start at birth, or at a `from_age` in childhood, those under 18 are the young's.
    Otherwise they are all the adults'.
    """
    limits = None if given.ages is None else checked_limits(given.ages)
    if limits is None:
        return None, None
    starts_young = limits[0] == given.from_age and limits[0] < filing.YOUNGEST_START_OF_ADULTS
    if limits[0] > 0 and not starts_young:
        return None, limits
    young, adult = np.split(limits, [np.searchsorted(limits, _FIRST_ADULT_LIMIT)])
    if len(adult) < 2 and not given.ages_adults:
        first = adult[0] if len(adult) else ADULTHOOD
        adult = np.append(first, USUAL_ADULT_LIMITS[first + 5 < USUAL_ADULT_LIMITS])
    if len(adult) < 2:
        raise InputError("For a whole cemetery, `ages` needs at least two limits of 18 or more.")
    return np.union1d(0, young), adult


def whole_cemeteries(
    by_source: Sequence[Mapping[str, Evidence]], young: Floats | None, from_age: float | None
) -> list[dict[str, Evidence]]:
    """Return each site as a whole cemetery, its ranges of age joined to its adults' evidence.

    `young` are the limits of the young classes to show, if any were given. A site that has no
    ranges is left as it is.
    """
    every_site = [adults for source in by_source for adults in source.values()]
    first_adult = every_site[0].classes.limits()[0]
    if first_adult <= 0:
        raise InputError(
            "{with_ages}, the reference must be of adults, and this one starts at birth. {advice}",
            with_ages=Advice("With `age_range`", "When the site has a column of ages"),
            advice=Message("Give `ages` that start later."),
        )
    if from_age is not None and from_age > first_adult:
        raise InputError(
            "`from_age` is {age:g}, but the adults' classes start at {first:g}. Give an age that "
            "is no later, or `ages` that start at {age:g}.",
            age=from_age,
            first=first_adult,
        )
    own_young = _usual_young_limits(every_site)
    own_young = own_young[own_young < first_adult]
    if young is None:
        # Before adults who start at 16 or at 21, no class is shown for that one year.
        young = own_young[(own_young == 0) | (own_young < first_adult - 2)]
    inventories = inventory_indices([adults.site for adults in every_site])
    members: list[list[Evidence]] = [[] for _ in every_site]
    for adults, inventory in zip(every_site, inventories, strict=True):
        members[inventory].append(adults)
    by_inventory = [_pooled(sites) for sites in members]
    overlapping = [filing.overlapping_classes(ranges) for ranges in by_inventory]
    youths = [Youths.of(ranges, first_adult) for ranges in by_inventory]

    def whole(adults: Evidence) -> Evidence:
        if (ranges := adults.site.ranges) is None:
            return adults
        start = _assumed_start(adults, ranges) if from_age is None else from_age
        shown = np.union1d(young, start)
        shown = shown[shown < first_adult]
        inventory = inventories[every_site.index(adults)]
        return RangeEvidence(
            adults=adults.beside_children(np.union1d(shown, own_young), shown),
            ranges=ranges,
            filing=Filing(overlapping, inventory, youths[inventory]),
            young=shown,
            own_young=own_young,
            from_age=start,
            from_age_is_assumed=from_age is None,
            **{field.name: getattr(adults, field.name) for field in fields(Evidence)},
        )

    return [{name: whole(adults) for name, adults in source.items()} for source in by_source]


def _pooled(sites: Sequence[Evidence]) -> AgeRanges:
    """Return the ranges of age of all these sites, added up."""
    return AgeRanges.pooled([adults.site.ranges for adults in sites if adults.site.ranges])


def _usual_young_limits(sites: Sequence[Evidence]) -> Floats:
    """Return the default lower limits of the young classes for these sites.

    The first year is a class of its own, unless nothing could tell it from the next four.
    """
    ranges, limits = _pooled(sites), np.append(USUAL_YOUNG_LIMITS, ADULTHOOD)
    ends = np.append(ranges.lower, ranges.upper)
    if sites[0].ages_children or ((ends > 0) & (ends < END_OF_INFANCY)).any():
        return limits
    return np.delete(limits, 1)


def _assumed_start(adults: Evidence, ranges: AgeRanges) -> float:
    """Return the age from which a sample is taken to be complete, where the user did not say.

    That is birth, unless no skeleton may be under 10. It is then the least age that any may have.
    """
    youngest = float(np.floor(min([*ranges.lower, adults.youngest_age()])))
    return min(youngest, adults.classes.limits()[0]) if youngest >= _CHILDREN_BELOW else 0.0
