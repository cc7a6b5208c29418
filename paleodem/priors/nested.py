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
    """The classes keep their prior, and each is split among its bands by a Dirichlet of its own.

    `weights` are the bands' Dirichlet parameters, and `class_of_band` the rank of each one's class.
    Where the classes have the Dirichlet of the summed weights, this is the Dirichlet of the bands.
    """

    def __init__(
        self, of_classes: SmoothAgePrior, weights: Floats, class_of_band: NDArray[np.intp]
    ) -> None:
        self._of_classes, self._class_of_band = of_classes, class_of_band
        split = np.flatnonzero(np.bincount(class_of_band) > 1)
        self._split_bands = [np.flatnonzero(class_of_band == rank) for rank in split]
        self._splits = [DirichletPrior(weights[bands]) for bands in self._split_bands]
        self.shapes = np.concatenate([prior.shapes for prior in (of_classes, *self._splits)])

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        shares = self._of_classes.draw(count, rng)[self._class_of_band]
        for bands, split in zip(self._split_bands, self._splits, strict=True):
            shares[bands] *= split.draw(count, rng)
        return shares

    def coordinates(self, chains: int, precision: Precision) -> Coordinates:
        priors: list[SmoothAgePrior] = [self._of_classes, *self._splits]
        blocks = [prior.coordinates(chains, precision) for prior in priors]
        return _NestedCoordinates(blocks, self._class_of_band, self._split_bands)


@dataclass(frozen=True)
class _NestedCoordinates:
    """The coordinates of the classes, then those of each class that is split."""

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
        of_classes, *splits = (
            block.at(z[start:end]) for block, (start, end) in zip(self.blocks, rows, strict=True)
        )
        shares = of_classes.probabilities[self.class_of_band]
        for bands, split in zip(self.split_bands, splits, strict=True):
            shares[bands] *= split.probabilities
        return _NestedPoint(self, of_classes, splits, shares)


@dataclass(slots=True)
class _NestedPoint:
    coordinates: _NestedCoordinates
    of_classes: Point
    splits: Sequence[Point]
    probabilities: Floats

    def log_density(self) -> Floats:
        return np.asarray(sum(point.log_density() for point in (self.of_classes, *self.splits)))

    def gradient(self, counts: Floats, total: Floats | float) -> Floats:
        first_bands = np.flatnonzero(np.diff(self.coordinates.class_of_band, prepend=-1))
        gradients = [self.of_classes.gradient(np.add.reduceat(counts, first_bands), total)]
        for bands, split in zip(self.coordinates.split_bands, self.splits, strict=True):
            gradients.append(split.gradient(counts[bands], counts[bands].sum(axis=0)))
        return np.concatenate(gradients)
