"""Everything that an estimate depends on, checked."""

from dataclasses import dataclass

import numpy as np

from paleodem.core.errors import PaleodemWarning
from paleodem.data.ages import AgeClasses
from paleodem.data.site import Site
from paleodem.evidence.base import Evidence
from paleodem.priors.base import Prior
from paleodem.sampling.sample import Sample


@dataclass(frozen=True)
class Problem:
    evidence: Evidence
    prior: Prior
    draws: int
    seed: int
    sampler: str = "auto"
    warnings: tuple[PaleodemWarning, ...] = ()

    @property
    def site(self) -> Site:
        return self.evidence.site

    @property
    def classes(self) -> AgeClasses:
        return self.evidence.classes


def prior_sample(problem: Problem) -> Sample:
    return problem.prior.sample(np.random.default_rng(problem.seed))
