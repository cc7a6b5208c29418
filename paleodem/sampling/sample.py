"""Summaries of a distribution known through draws, weighted or not."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, blocks, frozen, kish_size

# The ends of the 90% interval.
INTERVAL = np.array([0.05, 0.95])
_BLOCK = 50_000


@dataclass(frozen=True, eq=False)
class Sample:
    """Draws of a vector: one row a component, one column a draw. Weights sum to 1."""

    values: Floats
    weights: Floats | None = None

    def __len__(self) -> int:
        return int(self.values.shape[1])

    @property
    def all_weights(self) -> Floats:
        return np.broadcast_to(1 / len(self), len(self)) if self.weights is None else self.weights

    @property
    def kish_size(self) -> float:
        return kish_size(1, float(self.all_weights @ self.all_weights))

    @cached_property
    def mean(self) -> Floats:
        return self.moment(1)

    def moment(self, order: int) -> Floats:
        """The raw moment of each component."""
        return frozen([np.average(row**order, weights=self.weights) for row in self.values])

    @cached_property
    def covariance(self) -> Floats:
        total = np.zeros((len(self.values),) * 2)
        # In blocks, so that ten million draws are never copied whole.
        for block in blocks(len(self), _BLOCK):
            centred = self.values[:, block] - self.mean[:, None]
            centred *= len(self) ** -0.5 if self.weights is None else np.sqrt(self.weights[block])
            total += centred @ centred.T
        return frozen(total)

    @cached_property
    def sd(self) -> Floats:
        return frozen(np.sqrt(np.diag(self.covariance)))

    @cached_property
    def correlation(self) -> Floats:
        """A constant component is uncorrelated with the others."""
        scale = np.where(self.sd > 0, self.sd, np.inf)
        result = np.clip(self.covariance / scale / scale[:, None], -1, 1)
        np.fill_diagonal(result, 1)
        return frozen(result)

    def estimate(self) -> dict[str, float]:
        """Return the first row's `mean`, and the `lower` and `upper` ends of its 90% interval."""
        lower, upper = self.interval[:, 0]
        return {"mean": float(self.mean[0]), "lower": float(lower), "upper": float(upper)}

    def added_up(self, firsts: NDArray[np.intp]) -> "Sample":
        """Return the sums of consecutive components, each sum starting at one of these ranks."""
        return Sample(np.add.reduceat(self.values, firsts), self.weights)

    def tail_sums(self) -> "Sample":
        """Each component plus all later ones: survival, from shares of deaths."""
        return Sample(self.values[::-1].cumsum(axis=0)[::-1], self.weights)

    def marginal(self, component: int) -> "Marginal":
        row = self.values[component]
        if self.weights is None:
            return Marginal(np.sort(row), np.linspace(0, 1, len(row) + 1))
        order = np.argsort(row)
        cumulative = np.concatenate([[0], np.cumsum(self.weights[order])])
        return Marginal(row[order], cumulative / cumulative[-1])

    def quantile(self, levels: Floats) -> Floats:
        """One row a level, one column a component."""
        if self.weights is not None:
            return np.array([self.marginal(j).quantile(levels) for j in range(len(self.values))]).T
        ranks = np.searchsorted(np.linspace(0, 1, len(self) + 1)[1:], levels)
        return np.array([np.partition(row, ranks)[ranks] for row in self.values]).T

    @cached_property
    def interval(self) -> Floats:
        """The two ends of each component's 90% interval."""
        return frozen(self.quantile(INTERVAL))


@dataclass(frozen=True, eq=False)
class Marginal:
    """One probability's distribution. `cumulative[k]` is the mass of the k smallest values."""

    values: Floats
    cumulative: Floats

    def quantile(self, levels: Floats) -> Floats:
        """The smallest value at which the distribution function reaches each level."""
        return self.values[np.searchsorted(self.cumulative[1:], levels)]

    def cdf(self, points: Floats) -> Floats:
        return self.cumulative[np.searchsorted(self.values, points, side="right")]

    def density(self, points: Floats, bandwidth: float) -> Floats:
        """A kernel estimate at points inside (0, 1), from slopes of the distribution function.

        The window narrows towards 0 and 1, where the density often has a pole that a fixed
        window would flatten.
        """
        half_width = np.minimum(bandwidth, 0.6 * np.minimum(points, 1 - points))
        radii = np.linspace(0, 1, 50)[1:-1]
        reach = radii[:, None] * half_width
        slopes = (self.cdf(points + reach) - self.cdf(points - reach)) / (2 * reach)
        # Boxes mixed in these proportions make the biweight kernel.
        return np.asarray(np.average(slopes, axis=0, weights=radii**2 * (1 - radii**2)))
