"""What a sampler asks of a prior and of a likelihood. Any pair that answers can be sampled."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, Precision
from paleodem.core.errors import PrecisionWarning
from paleodem.core.progress import Progress
from paleodem.sampling.coordinates import Coordinates
from paleodem.sampling.sample import Sample


class SmoothAgePrior(Protocol):
    """A distribution of the age structure p, as a smooth function of Gamma or normal variables."""

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Independent draws, of shape (classes, count)."""

    @property
    def shapes(self) -> Floats:
        """The shapes of those variables (1 if normal), which decide the precision needed."""

    def coordinates(self, chains: int, precision: Precision) -> Coordinates: ...


class Fit(Protocol):
    """A likelihood at one (p, tables) for each chain."""

    def log_likelihood(self) -> Floats: ...

    def expected_counts(self) -> tuple[Floats, Sequence[tuple[Floats, Floats]]]:
        """The derivatives of log L in log p and, for each table, in log P with their column sums.

        These are the E-step of EM: the site's expected counts by class, and by stage and class.
        The caller may overwrite the arrays, column sums apart.
        """


class Likelihood(Protocol):
    @property
    def individuals(self) -> float: ...

    @property
    def table_shapes(self) -> Sequence[Floats]:
        """For each table P of stage given age, the Dirichlet parameters of its columns."""

    @property
    def work(self) -> int:
        """The cost of one chain's evaluation beyond that of its tables, in cells."""

    def at(self, p: Floats, tables: Sequence[Floats]) -> Fit:
        """`p` has shape (classes, chains), and each table (stages, classes, chains)."""


@dataclass(frozen=True)
class Model:
    """`strata` counts the equal runs of chains that each have a likelihood of their own.

    `reported` is a matrix that adds p up into classes, if it is finer than they are.
    """

    prior: SmoothAgePrior
    likelihood: Likelihood
    strata: int = 1
    reported: Floats | None = None

    @property
    def size(self) -> int:
        """How many real coordinates a chain has."""
        return sum(part.size for part in (self.prior.shapes, *self.likelihood.table_shapes))


@dataclass(frozen=True)
class Job:
    """What a prior is given to make its posterior. `model` takes a prior for each of the sites."""

    model: Callable[[Sequence[Any]], Model]
    sites: int
    draws: int
    rng: np.random.Generator
    progress: Progress
    sampler: str = "auto"


@dataclass(frozen=True, eq=False)
class Run:
    """A posterior, with the effective sample size and Monte Carlo error of each class's mean."""

    sample: Sample
    ess: Floats
    mcse: Floats
    draws: int
    warnings: tuple[PrecisionWarning, ...] = ()
    # For a mixture: the posterior probability of each component, above its error.
    components: Floats | None = None
    # Where p is finer than the classes: some of its draws, of shape (stratum, component, draw).
    states: Floats | None = None
    # With ranges of age: for each draw, the shares of the young classes, then of all the adults.
    whole: Floats | None = None
    # The same shares, for the draws that are `states`.
    whole_states: Floats | None = None
    # Where the adults were sampled in bands narrower than their classes: the share of each band.
    band_shares: Floats | None = None
    # The mean age of those who die in each band of the adults, where the data tell it.
    mean_ages: Floats | None = None
    # The same for each band of the young.
    young_ages: Floats | None = None
    # Successive draws come from each of the chains in turn.
    chains: int = 1
    on_two_cores: bool = False

    @property
    def in_bands(self) -> Sample:
        """The adults' shares at their finest, as (band, draw). The bands may be the classes."""
        if self.band_shares is None:
            return self.sample
        return Sample(self.band_shares, self.sample.weights)

    def versions(self) -> NDArray[np.intp]:
        """For each draw, its stratum."""
        strata = 1 if self.states is None else len(self.states)
        return np.arange(len(self.sample)) % self.chains * strata // self.chains


def effective_size(sample: Sample, mcse: Floats, draws: int | None = None) -> Floats:
    """How many independent draws would give this error. A constant class counts every draw."""
    every = np.full(len(mcse), (draws or len(sample)) ** 0.5)
    ratio = np.divide(sample.sd, mcse, out=every, where=mcse > 1e-15)
    return np.asarray(np.maximum(1, ratio**2))
