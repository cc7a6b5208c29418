"""Everything that an estimate depends on, checked."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from paleodem.core.errors import PaleodemWarning
from paleodem.data.ages import AgeClasses
from paleodem.data.site import Site
from paleodem.data.summary import FEMALE
from paleodem.evidence.base import Evidence
from paleodem.inference.drift import Drift
from paleodem.priors import named
from paleodem.priors.base import Prior
from paleodem.reading import bundled
from paleodem.sampling.sample import Sample


@dataclass(frozen=True)
class Problem:
    evidence: Evidence
    prior: Prior
    draws: int
    seed: int
    sampler: str = "auto"
    warnings: tuple[PaleodemWarning, ...] = ()
    drift: Drift = field(default_factory=Drift)
    years_in_use: float | None = None

    @property
    def site(self) -> Site:
        return self.evidence.site

    @property
    def classes(self) -> AgeClasses:
        return self.evidence.classes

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
        """What the site is set against in its classes, if anything applies."""
        return self.standard_in(self.classes)

    def standard_in(self, classes: AgeClasses) -> Prior | None:
        """Return the standard of the site's sex. None is printed for men, who get both sexes'."""
        name = "preindustrial-female" if self.sex == FEMALE else "preindustrial-both"
        return named.if_applicable(name, classes)

    def with_drift(self, band_shares: Sample) -> Sample:
        return self.drift.of_sample(band_shares, self.bands, self.seed)


def prior_sample(problem: Problem) -> Sample:
    return problem.prior.sample(np.random.default_rng(problem.seed))
