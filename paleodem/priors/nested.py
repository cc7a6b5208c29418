"""A prior on age classes, carried down to narrower bands of age."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, Precision
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.sampling.coordinates import Coordinates, Point
from paleodem.sampling.model import SmoothAgePrior


class NestedPrior:
    """A prior on narrow bands of age, which keeps a given prior on the classes that hold them.

    Each class is split among its bands by a Dirichlet of its own. Where the classes have the
    Dirichlet of the summed weights, this is the Dirichlet of the bands.

    Parameters
    ----------
    by_class
        The prior of the classes.
    weights
        The Dirichlet parameter of each band.
    class_of_band
        The index of each band's class.
    """

    def __init__(
        self, by_class: SmoothAgePrior, weights: Floats, class_of_band: NDArray[np.intp]
    ) -> None:
        self._by_class = by_class
        self._class_of_band = class_of_band
        split = np.flatnonzero(np.bincount(class_of_band) > 1)
        self._split_bands = [np.flatnonzero(class_of_band == rank) for rank in split]
        self._splits = [DirichletPrior(weights[bands]) for bands in self._split_bands]
        self.shapes = np.concatenate([prior.shapes for prior in (by_class, *self._splits)])

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Return independent draws of the bands' shares from the prior, as (band, draw)."""
        shares = self._by_class.draw(count, rng)[self._class_of_band]
        for bands, split in zip(self._split_bands, self._splits, strict=True):
            shares[bands] *= split.draw(count, rng)
        return shares

    def coordinates(self, chains: int, precision: Precision) -> Coordinates:
        """Return the unconstrained coordinates in which the chains explore this prior."""
        priors: list[SmoothAgePrior] = [self._by_class, *self._splits]
        blocks = [prior.coordinates(chains, precision) for prior in priors]
        return _NestedCoordinates(blocks, self._class_of_band, self._split_bands)


@dataclass(frozen=True)
class _NestedCoordinates:
    """The coordinates of a prior on bands: those of the classes, then of each class's split."""

    blocks: Sequence[Coordinates]
    class_of_band: NDArray[np.intp]
    split_bands: Sequence[NDArray[np.intp]]

    @property
    def size(self) -> int:
        return sum(block.size for block in self.blocks)

    def start(self, rng: np.random.Generator) -> Floats:
        return np.concatenate([block.start(rng) for block in self.blocks])

    def at(self, z: Floats) -> Point:
        rows = pairwise([0, *accumulate(block.size for block in self.blocks)])
        by_class, *splits = (
            block.at(z[start:end]) for block, (start, end) in zip(self.blocks, rows, strict=True)
        )
        shares = by_class.probabilities[self.class_of_band]
        for bands, split in zip(self.split_bands, splits, strict=True):
            shares[bands] *= split.probabilities
        return _NestedPoint(self, by_class, splits, shares)


@dataclass(slots=True)
class _NestedPoint:
    """Every chain's shares by band: each class's share, times its split among its bands."""

    coordinates: _NestedCoordinates
    by_class: Point
    splits: Sequence[Point]
    probabilities: Floats

    def log_density(self) -> Floats:
        return np.asarray(sum(point.log_density() for point in (self.by_class, *self.splits)))

    def gradient(self, counts: Floats, total: Floats | float) -> Floats:
        first_bands = np.flatnonzero(np.diff(self.coordinates.class_of_band, prepend=-1))
        gradients = [self.by_class.gradient(np.add.reduceat(counts, first_bands), total)]
        for bands, split in zip(self.coordinates.split_bands, self.splits, strict=True):
            gradients.append(split.gradient(counts[bands], counts[bands].sum(axis=0)))
        return np.concatenate(gradients)
