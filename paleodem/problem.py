"""Everything that an estimate depends on, checked."""

from dataclasses import dataclass

import numpy as np

from paleodem.arrays import Floats
from paleodem.errors import PaleodemWarning
from paleodem.priors.base import Prior
from paleodem.sample import Sample
from paleodem.tables import Reference, Site


@dataclass(frozen=True)
class Problem:
    site: Site
    reference: Reference
    register: Floats | None
    prior: Prior
    reduction: float
    draws: int
    seed: int
    sampler: str
    warnings: tuple[PaleodemWarning, ...]


def prior_sample(problem: Problem) -> Sample:
    return problem.prior.sample(np.random.default_rng(problem.seed))
