"""Posterior draws of the reference tables P, to go with draws of the age structure p.

A run keeps p alone, since P can be huge.
"""

from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats, Precision, one_thread
from paleodem.sampling import warm_up
from paleodem.sampling.coordinates import Coordinates, Point
from paleodem.sampling.model import Likelihood, Model
from paleodem.sampling.sample import Sample
from paleodem.sampling.target import Target

_CELLS = 150_000


def joint_draws(
    shares: Sample, likelihood: Likelihood, rng: np.random.Generator
) -> tuple[Floats, list[Floats]]:
    """Return joint posterior draws of the age structure p and of the reference tables P.

    p is resampled from `shares`, as (class, draw), and each table is (stage, class, draw). One
    chain runs for each chosen p, which stays fixed. Given p, the posterior of P has one mode.
    """
    count = int(np.clip(_CELLS / sum(shapes.size for shapes in likelihood.table_shapes), 50, 4000))
    p = shares.values[:, rng.choice(len(shares), count, p=shares.weights)]
    target = Target(Model(_Known(p), likelihood), count)
    with np.errstate(all="ignore"), one_thread():
        chains = warm_up.each_on_its_own(target, rng)
        return p, [table.astype(float) for table in target.probabilities(chains.state.z)[1:]]


@dataclass(frozen=True)
class _Known:
    """A degenerate prior that fixes each chain's age structure at `probabilities`, (class, chain).

    It has no coordinates to move, so it serves as its own `Coordinates` and its own `Point`.
    """

    probabilities: Floats
    size: int = 0

    @property
    def shapes(self) -> Floats:
        return np.ones(1)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        return self.probabilities

    def coordinates(self, chains: int, precision: Precision) -> Coordinates:
        return _Known(self.probabilities.astype(precision))

    def start(self, rng: np.random.Generator) -> Floats:
        return self.probabilities[:0]

    def at(self, z: Floats) -> Point:
        return self

    def log_density(self) -> Floats:
        return np.zeros(self.probabilities.shape[1:], self.probabilities.dtype)

    def gradient(self, counts: Floats, total: Floats | float) -> Floats:
        return self.probabilities[:0]
