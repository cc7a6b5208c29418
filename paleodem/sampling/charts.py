"""Normal approximations of a posterior's peaks, which shape the sampler's steps and jumps.

A chart is the normal law that resembles the posterior around one peak. An atlas has one a peak.

A chart is fitted to positions and to the gradients there, by Fisher's divergence. The fit is exact
for a normal posterior however the positions are spread, so it needs far fewer of them than a
covariance would.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, column_products

Labels = NDArray[np.intp]

# A direction gets a term of its own if its variance is off by more than this factor.
_TOLERANCE = 1.2
_MOST_DIRECTIONS = 120
_STRETCH, _MOST_STRETCHED = 0.85, 2
_DEGREES_OF_FREEDOM = 30


class LinearMap:
    """The matrix diag(diagonal) + left @ right: a diagonal plus a correction of low rank."""

    def __init__(self, diagonal: Floats, left: Floats, right: Floats) -> None:
        self._diagonal = diagonal
        self._left, self._right = (np.ascontiguousarray(m, diagonal.dtype) for m in (left, right))
        dense = 3 * len(right) > len(left)
        self._dense = np.diagflat(diagonal) + self._left @ self._right if dense else None

    def __call__(self, values: Floats, factor: float = 1) -> Floats:
        """Return `factor` times the product of this matrix with `values`, (coordinate, chain)."""
        if self._dense is not None:
            return np.asarray((factor * self._dense) @ values)
        result = values * (factor * self._diagonal)
        if len(self._right):
            result += self._left @ (factor * (self._right @ values))
        return result


class Chart:
    """The normal approximation of one peak, fitted to positions `z` and to the gradients there.

    Both are (coordinate, draw). A `plain` chart has no correlations, and is widened along the
    coordinates that are not independent normals. It is too rough for jumps between peaks, but
    moves on it are cheap, and short enough for the narrow parts of a peak.

    Attributes
    ----------
    centre, root
        The mean, and a square root of the covariance: z = centre + root(u), for a standard normal
        u.
    inverse, square
        The inverse of `root`, and the covariance itself.
    log_volume
        The log determinant of `root`.
    """

    def __init__(self, z: Floats, gradients: Floats, plain: bool = False) -> None:
        middle, slope = (part.mean(axis=1, keepdims=True) for part in (z, gradients))
        z, gradients = z - middle, gradients - slope
        spread, steepness = (_root_mean_squares(part) for part in (z, gradients))
        scales = np.sqrt(spread / steepness)
        variances: Floats = np.empty(0)
        axes: Floats = np.empty((len(z), 0))
        if plain:
            # The product is 1 for an independent normal coordinate, and more for any other.
            scales *= np.clip(spread * steepness, 1, _MOST_STRETCHED) ** _STRETCH
        else:
            variances, axes = _axes(z / scales, gradients * scales)
        self.root = LinearMap(scales, scales * axes * (variances**0.5 - 1), axes.T)
        self.inverse = LinearMap(1 / scales, axes * (variances**-0.5 - 1), (axes / scales).T)
        self.square = LinearMap(scales**2, scales * axes * (variances - 1), (scales * axes).T)
        self.log_volume = float(np.log(scales).sum() + np.log(variances).sum() / 2)
        # The gradient averages 0 under the posterior, so this cancels most of the mean's error.
        self.centre = middle + self.square(slope)


def _root_mean_squares(rows: Floats) -> Floats:
    return np.asarray(np.sqrt(column_products(rows.T, rows.T)[:, None] / rows.shape[1] + 1e-12))


def _axes(z: Floats, gradients: Floats) -> tuple[Floats, Floats]:
    """Return the variances and directions of a peak's principal axes whose variance is not near 1.

    They hold the correlations that remain once each coordinate is scaled. `z` and `gradients` are
    centred and scaled, as (coordinate, draw). The directions are (coordinate, direction).
    """
    basis = np.eye(len(z), min(len(z), _MOST_DIRECTIONS))
    if len(z) > _MOST_DIRECTIONS:
        # In every other direction the gradient is -z. Power iterations find these ones.
        residuals = z + gradients
        basis = residuals[:, :: z.shape[1] // _MOST_DIRECTIONS][:, :_MOST_DIRECTIONS]
        for _ in range(2):
            basis = np.linalg.qr(residuals @ (residuals.T @ basis))[0]
        z, gradients = basis.T @ z, basis.T @ gradients
    spread, steepness = ((part @ part.T).astype(float) for part in (z, gradients))
    spread, steepness = (m + np.diag(1e-4 * np.diag(m) + 1e-12) for m in (spread, steepness))
    # The geometric mean of the one matrix and the other's inverse.
    half = np.linalg.cholesky(spread)
    values, vectors = np.linalg.eigh(half.T @ steepness @ half)
    root = half @ vectors * np.maximum(values, 1e-30) ** -0.25
    variances, directions = np.linalg.eigh(root @ root.T)
    variances = np.clip(variances, 1e-8, 1e8)
    kept = np.abs(np.log(variances)) > np.log(_TOLERANCE)
    return variances[kept], basis @ directions[:, kept]


@dataclass(frozen=True)
class Atlas:
    """The normal approximations (charts) of a posterior's peaks, with each peak's log weight.

    The weights are rough guesses: they affect efficiency, never the answer.
    """

    charts: Sequence[Chart]
    log_weights: Floats

    def __len__(self) -> int:
        return len(self.charts)

    @cached_property
    def log_volumes(self) -> Floats:
        """The log volume of each chart: half the log determinant of its covariance."""
        return np.array([chart.log_volume for chart in self.charts])

    def log_shares(self, z: Floats) -> Floats:
        """Return the log probability that each position belongs to each chart, as (chart, chain).

        Student's tails soften the borders between the charts.
        """
        if len(self) == 1:
            return np.zeros((1, z.shape[1]))
        offsets = (chart.inverse(z - chart.centre) for chart in self.charts)
        distances = np.array([column_products(u, u) for u in offsets], dtype=float)
        logs = -(_DEGREES_OF_FREEDOM + len(z)) / 2 * np.log1p(distances / _DEGREES_OF_FREEDOM)
        logs += (self.log_weights - self.log_volumes)[:, None]
        logs -= logs.max(axis=0)
        return np.asarray(logs - np.log(np.exp(logs).sum(axis=0)))


class Groups:
    """The chains grouped by the chart (normal approximation of a peak) that each one follows."""

    def __init__(self, labels: Labels) -> None:
        sizes = np.bincount(labels)
        # Treating all the chains as its own is cheaper than picking the largest group out.
        self._largest = int(sizes.argmax())
        smaller = [label for label in np.flatnonzero(sizes).tolist() if label != self._largest]
        self._smaller_groups = {label: np.flatnonzero(labels == label) for label in smaller}

    def apply(self, action: Callable[[int, Floats], Floats], values: Floats) -> Floats:
        """Return `values`, (coordinate, chain), with each chain's column transformed by its chart.

        `action` takes the label of a chart and some columns, and must treat each column on its own.
        """
        result = action(self._largest, values)
        for label, chains in self._smaller_groups.items():
            result[:, chains] = action(label, values.take(chains, axis=1))
        return result
