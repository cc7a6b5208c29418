"""Everything that an estimate depends on, checked."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from paleodem.core.errors import PaleodemWarning
from paleodem.data.ages import AgeClasses
from paleodem.data.site import Site
from paleodem.data.summary import FEMALE
from paleodem.evidence.base import Evidence
from paleodem.evidence.ranges import RangeEvidence
from paleodem.inference.drift import Drift
from paleodem.priors import named
from paleodem.priors.base import Prior
from paleodem.reading import bundled
from paleodem.sampling.sample import Sample


@dataclass(frozen=True)
class Problem:
    """One site's evidence, with the prior and the computation that are asked for."""

    evidence: Evidence
    prior: Prior
    draws: int
    seed: int
    sampler: str = "auto"
    warnings: tuple[PaleodemWarning, ...] = ()
    drift: Drift = field(default_factory=Drift)

    @property
    def site(self) -> Site:
        """The site whose ages are estimated."""
        return self.evidence.site

    @property
    def classes(self) -> AgeClasses:
        """The age classes in which results are shown, without the young of a whole cemetery."""
        return self.evidence.classes

    @property
    def size(self) -> float:
        """The number of skeletons that the results are about."""
        return round(self.evidence.size - self.evidence.left_aside, 6)

    @cached_property
    def bands(self) -> AgeClasses:
        """The bands of age in which the adults are estimated: the classes, or narrower."""
        return self.evidence.bands(self.prior)

    @property
    def sex(self) -> str | None:
        """The sex of the site's adults: as its file says, or else that of its reference."""
        return bundled.sex_of(self.evidence.reference) if self.site.sex is None else self.site.sex

    @property
    def standard(self) -> Prior | None:
        """The pre-industrial standard in the site's classes; None if it does not apply to them."""
        return self.standard_in(self.classes)

    def standard_in(self, classes: AgeClasses) -> Prior | None:
        """Return the pre-industrial standard in these classes; None if it does not apply.

        Women have their own. None is published for men, who get that of both sexes.
        """
        name = "preindustrial-female" if self.sex == FEMALE else "preindustrial-both"
        return named.if_applicable(name, classes)

    @property
    def whole_cemetery(self) -> RangeEvidence | None:
        """The evidence on all ages, if the site has its children or its ranges of age too."""
        return self.evidence.find(RangeEvidence)

    def with_drift(self, band_shares: Sample) -> Sample:
        """Return draws of the shares of the `bands`, bent by the problem's drift."""
        return self.drift.of_sample(band_shares, self.bands, self.seed)


def prior_sample(problem: Problem) -> Sample:
    """Return draws of the shares of the classes under the problem's prior."""
    return problem.prior.sample(np.random.default_rng(problem.seed))
