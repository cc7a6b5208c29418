"""The joint posterior of p and the reference tables, as a density over real coordinates."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, Precision
from paleodem.sampling.coordinates import (
    Coordinates,
    LogCoordinates,
    Point,
    WarpedCoordinates,
)
from paleodem.sampling.model import Likelihood, Model, SmoothAgePrior


@dataclass(slots=True)
class State:
    """The position of every chain, with the posterior's log density and gradient there.

    `z` and `gradient` are (coordinate, chain). `p` is the age structure at `z`, as (class, chain).
    """

    z: Floats
    gradient: Floats
    log_density: Floats
    p: Floats

    def restore(self, previous: "State", chains: NDArray[np.intp]) -> None:
        """Put the chains with these indices back to their `previous` state, in place."""
        self.z[:, chains] = previous.z[:, chains]
        self.gradient[:, chains] = previous.gradient[:, chains]
        self.log_density[chains] = previous.log_density[chains]
        self.p[:, chains] = previous.p[:, chains]


class Target:
    """The posterior density (prior × likelihood) in real coordinates, for a set number of chains.

    Positions `z` are (coordinate, chain): the prior's coordinates, then those of each table.
    """

    def __init__(self, model: Model, chains: int) -> None:
        prior, likelihood = model.prior, model.likelihood
        self.likelihood = likelihood
        self.chains = chains
        self.precision = _precision(prior, likelihood)
        self._blocks = [
            prior.coordinates(chains, self.precision),
            *(_table_block(shapes, chains, self.precision) for shapes in likelihood.table_shapes),
        ]
        ends = [0, *accumulate(block.size for block in self._blocks)]
        self.prior_size, self.size = ends[1], ends[-1]
        self.has_tables = self.size > self.prior_size
        # The sizes of the parts that the prior holds independent, such as sites.
        self.prior_parts = [
            part.size for part in getattr(self._blocks[0], "parts", self._blocks[:1])
        ]
        self._rows = [slice(start, end) for start, end in pairwise(ends)]

    @property
    def work(self) -> int:
        """The cost of one chain's gradient. The unit is one log coordinate in single precision."""
        plain = sum(block.size for block in self._blocks if isinstance(block, LogCoordinates))
        warped = self.size - plain
        work = plain + 2 * warped + self.likelihood.work
        return work if self.precision is np.float32 else 2 * work

    def start(self, rng: np.random.Generator) -> Floats:
        """Return random starting positions, spread roughly as the prior, as (coordinate, chain)."""
        return np.concatenate([block.start(rng) for block in self._blocks])

    @cached_property
    def prior_variances(self) -> Floats:
        """A rough prior variance of each coordinate, as (coordinate, 1)."""
        rng = np.random.default_rng(0)
        return np.asarray(
            ((self.start(rng) - self.start(rng)) ** 2).mean(axis=1, keepdims=True) / 2
        )

    def gradient(self, z: Floats) -> Floats:
        """Return the gradient of the log posterior at `z`, as (coordinate, chain)."""
        return self.state(z, with_density=False).gradient

    def state(self, z: Floats, with_density: bool = True) -> State:
        """Return the chains' state at `z`. Its log density is empty unless `with_density`."""
        points = self._points(z)
        p, *tables = (point.probabilities for point in points)
        fit = self.likelihood.at(p, tables)
        log_density: Floats = np.empty(0)
        if with_density:
            log_prior = sum(point.log_density() for point in points)
            log_density = fit.log_likelihood() + log_prior
        by_class, by_cell = fit.expected_counts()
        pulls: list[tuple[Floats, Floats | float]] = [
            (by_class, self.likelihood.individuals),
            *by_cell,
        ]
        parts = [point.gradient(*pull) for point, pull in zip(points, pulls, strict=True)]
        return State(z, np.concatenate(parts), log_density, p)

    def probabilities(self, z: Floats) -> list[Floats]:
        """Return the age structure p, then each table of stage given age, at the positions `z`."""
        return [point.probabilities for point in self._points(z)]

    def _points(self, z: Floats) -> list[Point]:
        return [block.at(z[rows]) for block, rows in zip(self._blocks, self._rows, strict=True)]


def _table_block(shapes: Floats, chains: int, precision: Precision) -> Coordinates:
    kind = LogCoordinates if shapes.min() >= 2 else WarpedCoordinates
    return kind(shapes, chains, precision)


def _precision(prior: SmoothAgePrior, likelihood: Likelihood) -> Precision:
    """Return the floating-point type to sample in: single precision where safe, else double.

    Single precision is twice as fast. It is safe if nothing underflows and energies stay exact.
    """
    tables = likelihood.table_shapes
    least = min(shapes.min() for shapes in (prior.shapes, *tables))
    total = prior.shapes.sum() + sum(shapes.sum(axis=(0, 1)).max() for shapes in tables)
    moderate = least >= 0.2 and total + likelihood.individuals <= 30_000
    return np.float32 if moderate else np.float64
