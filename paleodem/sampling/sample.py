"""Summaries of a distribution known through draws, weighted or not."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, blocks, frozen, kish_size, tail_sums

# The ends of the 90% interval.
INTERVAL = np.array([0.05, 0.95])
_BLOCK = 50_000


@dataclass(frozen=True, eq=False)
class Sample:
    """Draws of a random vector, such as the shares of the age classes, with their summaries.

    `values` is (component, draw). `weights` has one weight a draw and sums to 1, or is None if all
    the draws weigh the same.
    """

    values: Floats
    weights: Floats | None = None

    def __len__(self) -> int:
        return int(self.values.shape[1])

    @property
    def all_weights(self) -> Floats:
        """The weight of each draw, also for an unweighted sample. They sum to 1."""
        return np.broadcast_to(1 / len(self), len(self)) if self.weights is None else self.weights

    @property
    def kish_size(self) -> float:
        """Kish's effective number of draws, which allows for unequal weights only."""
        return kish_size(1, float(self.all_weights @ self.all_weights))

    @cached_property
    def mean(self) -> Floats:
        """The weighted mean of each component over the draws."""
        return self.moment(1)

    def moment(self, order: int) -> Floats:
        """Return the raw moment of this order for each component: the mean of value ** order."""
        return frozen([np.average(row**order, weights=self.weights) for row in self.values])

    @cached_property
    def covariance(self) -> Floats:
        """The covariance matrix of the components over the draws."""
        total = np.zeros((len(self.values),) * 2)
        # In blocks, so that ten million draws are never copied whole.
        for block in blocks(len(self), _BLOCK):
            centred = self.values[:, block] - self.mean[:, None]
            centred *= len(self) ** -0.5 if self.weights is None else np.sqrt(self.weights[block])
            total += centred @ centred.T
        return frozen(total)

    @cached_property
    def sd(self) -> Floats:
        """The standard deviation of each component over the draws."""
        return frozen(np.sqrt(np.diag(self.covariance)))

    @cached_property
    def correlation(self) -> Floats:
        """The correlation matrix of the components. A constant one has 0 with all the others."""
        scale = np.where(self.sd > 0, self.sd, np.inf)
        result = np.clip(self.covariance / scale / scale[:, None], -1, 1)
        np.fill_diagonal(result, 1)
        return frozen(result)

    def estimate(self) -> dict[str, float]:
        """Return the first component's `mean`, and the `lower` and `upper` of its 90% interval."""
        lower, upper = self.interval[:, 0]
        return {"mean": float(self.mean[0]), "lower": float(lower), "upper": float(upper)}

    def added_up(self, firsts: NDArray[np.intp]) -> "Sample":
        """Return the sample of sums of consecutive components, starting at the indices `firsts`."""
        return Sample(np.add.reduceat(self.values, firsts), self.weights)

    def tail_sums(self) -> "Sample":
        """Return the sample of each component plus all later ones: survival, from death shares."""
        return Sample(tail_sums(self.values), self.weights)

    def marginal(self, component: int) -> "Marginal":
        """Return the marginal distribution of the component at this index."""
        row = self.values[component]
        if self.weights is None:
            return Marginal(np.sort(row), np.linspace(0, 1, len(row) + 1))
        order = np.argsort(row)
        cumulative = np.concatenate([[0], np.cumsum(self.weights[order])])
        return Marginal(row[order], cumulative / cumulative[-1])

    def quantile(self, levels: Floats) -> Floats:
        """Return the quantiles of every component at these levels, as (level, component)."""
        if self.weights is not None:
            return np.array([self.marginal(j).quantile(levels) for j in range(len(self.values))]).T
        ranks = np.searchsorted(np.linspace(0, 1, len(self) + 1)[1:], levels)
        return np.array([np.sort(row)[ranks] for row in self.values]).T

    @cached_property
    def interval(self) -> Floats:
        """The 90% equal-tailed interval of each component, as (lower or upper end, component)."""
        return frozen(self.quantile(INTERVAL))


@dataclass(frozen=True, eq=False)
class Marginal:
    """The empirical distribution of one share, from its draws.

    `values` holds the draws in increasing order, and `cumulative[k]` is the total weight of the k
    smallest.
    """

    values: Floats
    cumulative: Floats

    def quantile(self, levels: Floats) -> Floats:
        """Return the smallest value at which the distribution function reaches each level."""
        return self.values[np.searchsorted(self.cumulative[1:], levels)]

    def cdf(self, points: Floats) -> Floats:
        """Return the probability that the share is at most each of these points."""
        return self.cumulative[np.searchsorted(self.values, points, side="right")]

    def density(self, points: Floats, bandwidth: float) -> Floats:
        """Return a kernel estimate of the share's density, at points strictly between 0 and 1.

        It is made from slopes of the distribution function. The window narrows towards 0 and 1,
        where the density often has a pole that a fixed window would flatten.
        """
        half_width = np.minimum(bandwidth, 0.6 * np.minimum(points, 1 - points))
        radii = np.linspace(0, 1, 50)[1:-1]
        reach = radii[:, None] * half_width
        slopes = (self.cdf(points + reach) - self.cdf(points - reach)) / (2 * reach)
        # Boxes mixed in these proportions make the biweight kernel.
        return np.asarray(np.average(slopes, axis=0, weights=radii**2 * (1 - radii**2)))
