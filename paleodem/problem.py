"""Everything that an estimate depends on, checked."""

from dataclasses import dataclass

from paleodem.arrays import Floats
from paleodem.errors import PaleodemWarning
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.tables import Reference, Site


@dataclass(frozen=True)
class Problem:
    site: Site
    reference: Reference
    register: Floats | None
    prior: DirichletPrior
    reduction: float
    draws: int
    seed: int
    sampler: str
    warnings: tuple[PaleodemWarning, ...]
