"""Everything that an estimate depends on, checked."""

from dataclasses import dataclass, field

import numpy as np

from paleodem.core.errors import PaleodemWarning
from paleodem.data.ages import AgeClasses
from paleodem.data.site import Site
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

    @property
    def standard(self) -> Prior | None:
        """What the site is set against, if anything applies: of the sex of its reference."""
        women = bundled.is_of_women(self.evidence.reference)
        name = "preindustrial-female" if women else "preindustrial-both"
        return named.if_applicable(name, self.classes)

    def with_drift(self, shares: Sample) -> Sample:
        return self.drift.of_sample(shares, self.classes, self.seed)


def prior_sample(problem: Problem) -> Sample:
    return problem.prior.sample(np.random.default_rng(problem.seed))
