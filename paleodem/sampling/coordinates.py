"""Unconstrained coordinates for Dirichlet vectors.

A Dirichlet vector is a set of independent Gamma variables divided by their sum. Each Gamma
variable is written as a smooth function of one real coordinate z. Arrays have the vector's
components on the first axis and the chains on the last.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from paleodem.core.arrays import Floats, Precision, column_products

# The sum of the Gammas is independent of the vector, so its law is ours to choose.
# Keeping its shape above this stops it from wandering over hundreds of orders of magnitude.
_LEAST_TOTAL_SHAPE = 3.0
# A Gamma variable of smaller shape can underflow to 0.
_SAFE_SHAPE = 0.1


class Point(Protocol):
    """The position of every chain in a prior's unconstrained coordinates z."""

    @property
    def probabilities(self) -> Floats:
        """The shares that the position stands for, as (component, ..., chain)."""

    def log_density(self) -> Floats:
        """Return the log prior density of each chain's coordinates z, up to a constant."""

    def gradient(self, counts: Floats, total: Floats | float) -> Floats:
        """Return the gradient in z of log prior + log likelihood, as (coordinate, chain).

        `counts` is d log L / d log(probabilities), and `total` its sum over the first axis.
        Both may be overwritten.
        """


class Coordinates(Protocol):
    """A smooth map from unconstrained real coordinates z to shares, with the prior density of z."""

    @property
    def size(self) -> int:
        """The number of real coordinates of one chain."""

    def start(self, rng: np.random.Generator) -> Floats:
        """Return random starting positions, spread roughly as the prior, as (coordinate, chain)."""

    def at(self, z: Floats) -> Point:
        """Return the point, with its shares, at the positions `z`, as (coordinate, chain)."""


class _GammaCoordinates(ABC):
    """Coordinates of Dirichlet vectors with these `shapes`: one for each Gamma variable."""

    def __init__(self, shapes: Floats, chains: int, precision: Precision) -> None:
        # Tiled, because numpy is faster on equal shapes than when it broadcasts.
        # Tables may come tiled already, with different shapes for different chains.
        tiled = shapes if shapes.ndim == 3 else np.repeat(shapes[..., None], chains, axis=-1)
        self.shapes: Floats = np.ascontiguousarray(tiled, dtype=precision)
        self.size = self.shapes.size // chains
        self.added_shape = np.maximum(0, _LEAST_TOTAL_SHAPE - self.shapes.sum(axis=0))

    def start(self, rng: np.random.Generator) -> Floats:
        """Return random starting positions, spread roughly as the prior, as (coordinate, chain)."""
        noise = rng.standard_normal(self.shapes.shape)
        return self._typical(noise).reshape(self.size, -1).astype(self.shapes.dtype)

    @abstractmethod
    def _typical(self, noise: Floats) -> Floats:
        """Return coordinates spread roughly as the prior, from standard normal `noise`."""

    def times_shapes(self, values: Floats) -> Floats:
        """Return each chain's sum of shape × value, for `values` as (coordinate, chain)."""
        return column_products(self.shapes.reshape(values.shape), values)

    def log_sum_density(self, sums: Floats) -> Floats:
        """Return the terms of each chain's log prior that depend on the `sums` of its Gammas."""
        terms = self.added_shape * np.log(sums) - sums
        return np.asarray(terms.reshape(-1, sums.shape[-1]).sum(axis=0))

    def log_gamma_gradient(
        self, point: "_GammaPoint", counts: Floats, total: Floats | float
    ) -> Floats:
        """Return the gradient of the log posterior in the logarithms of the Gamma variables.

        `counts` is d log L / d log(shares), and is overwritten. `total` is its sum over the first
        axis. The result is (coordinate, chain).
        """
        counts += self.shapes
        counts -= point.probabilities * (point.sums + total - self.added_shape)
        return counts.reshape(self.size, -1)


class LogCoordinates(_GammaCoordinates):
    """Coordinates of a Dirichlet vector: the logarithm of each of its Gamma variables.

    They are cheap, and nearly Gaussian when the shapes are large.
    """

    def _typical(self, noise: Floats) -> Floats:
        return np.asarray(np.log(self.shapes) + noise / np.sqrt(self.shapes))

    def at(self, z: Floats) -> Point:
        """Return the point, with its shares, at the positions `z`, as (coordinate, chain)."""
        return _LogPoint(self, *_normalised(np.exp(z).reshape(self.shapes.shape)), z)


class WarpedCoordinates(_GammaCoordinates):
    """Coordinates of a Dirichlet vector, warped to have Gaussian tails even for small shapes.

    Each Gamma variable is G = shape exp(1 - w) / w, with w = (sqrt(1 + z²) - z)².

    For a small shape, log G has a long tail on the left and a wall on the right, and no one step
    size suits both. Here G grows as z² on the right and log G falls as -z² on the left, so both
    tails of z are Gaussian.
    """

    def _typical(self, noise: Floats) -> Floats:
        # Capped, or a tiny shape would start where every Gamma underflows.
        return np.asarray(noise / np.sqrt(8 * np.maximum(self.shapes, 0.1)))

    def at(self, z: Floats) -> Point:
        """Return the point, with its shares, at the positions `z`, as (coordinate, chain)."""
        root = np.sqrt(z * z + 1)
        w = np.square(root - z)
        gammas = np.exp(1 - w).reshape(self.shapes.shape)
        gammas *= self.shapes
        gammas /= w.reshape(self.shapes.shape)
        return _WarpedPoint(self, *_normalised(gammas), z, root, w)


def _normalised(gammas: Floats) -> tuple[Floats, Floats]:
    """Divide `gammas` in place by their sums over the first axis, and return both."""
    sums = gammas.sum(axis=0)
    gammas *= 1 / sums
    return gammas, sums


@dataclass(slots=True)
class _GammaPoint:
    """The Dirichlet shares of every chain at `z`, with the `sums` of their Gamma variables."""

    coordinates: _GammaCoordinates
    probabilities: Floats
    sums: Floats
    z: Floats


@dataclass(slots=True)
class _LogPoint(_GammaPoint):
    def log_density(self) -> Floats:
        return self.coordinates.times_shapes(self.z) + self.coordinates.log_sum_density(self.sums)

    def gradient(self, counts: Floats, total: Floats | float) -> Floats:
        return self.coordinates.log_gamma_gradient(self, counts, total)


@dataclass(slots=True)
class _WarpedPoint(_GammaPoint):
    """The position of every chain in the warped coordinates of a Dirichlet vector.

    With `root` = sqrt(1 + z²) and `w` = (root - z)², a Gamma variable G has log G = constant - w -
    log w, and d log G / dz = 2 (1 + w) / root.
    """

    root: Floats
    w: Floats

    def log_density(self) -> Floats:
        log_jacobian: Floats = np.log((1 + self.w) / self.root).sum(axis=0)
        log_powers = -self.coordinates.times_shapes(self.w + np.log(self.w))
        return log_powers + log_jacobian + self.coordinates.log_sum_density(self.sums)

    def gradient(self, counts: Floats, total: Floats | float) -> Floats:
        gradient = self.coordinates.log_gamma_gradient(self, counts, total)
        stretch = 1 + self.w
        gradient *= stretch
        gradient -= self.w / stretch
        gradient *= 2
        gradient -= self.z / self.root
        gradient /= self.root
        return gradient


def draw_dirichlet(shapes: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Return `count` independent Dirichlet draws with these `shapes`, as (component, ..., draw)."""
    shapes = shapes[..., None]
    size = (*shapes.shape[:-1], count)
    if shapes.min() >= _SAFE_SHAPE:
        return _normalised(rng.standard_gamma(shapes, size))[0]
    return np.exp(draw_log_dirichlet(np.broadcast_to(shapes, size), rng))


def draw_log_gamma(shapes: Floats, rng: np.random.Generator) -> Floats:
    """Return the logarithm of one Gamma draw for each of the `shapes`, however small they are.

    Small shapes would underflow, so they use Gamma(a) = Gamma(a + 1) U^(1/a), with U uniform.
    """
    if shapes.min() >= _SAFE_SHAPE:
        return np.log(rng.standard_gamma(shapes))
    logs = np.log(rng.standard_gamma(shapes + 1)) - rng.standard_exponential(shapes.shape) / shapes
    return np.asarray(logs)


def draw_log_dirichlet(shapes: Floats, rng: np.random.Generator) -> Floats:
    """Return the logarithms of Dirichlet draws, whose components are on the first axis."""
    logs = draw_log_gamma(shapes, rng)
    logs -= logs.max(axis=0)
    return np.asarray(logs - np.log(np.exp(logs).sum(axis=0)))
