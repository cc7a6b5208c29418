"""The interfaces of a prior and of a likelihood, and what a sampler takes and returns.

Any prior and any likelihood that follow these interfaces can be sampled together.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, Precision, evenly_drawn
from paleodem.core.errors import PrecisionWarning
from paleodem.core.progress import Progress
from paleodem.sampling.coordinates import Coordinates
from paleodem.sampling.sample import Sample

# Five times the usual number: more would only fill the memory with copies of them.
_MOST_DRAWS_DERIVED = 500_000


class SmoothAgePrior(Protocol):
    """A distribution of the age structure p, as a smooth function of Gamma or normal variables."""

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Return independent draws of the age structure from the prior, as (class, draw)."""

    @property
    def shapes(self) -> Floats:
        """The shape of each Gamma variable behind the prior, or 1 for a normal variable.

        They decide whether single precision is enough.
        """

    def coordinates(self, chains: int, precision: Precision) -> Coordinates:
        """Return the unconstrained coordinates in which the chains explore this prior."""


class Fit(Protocol):
    """A likelihood evaluated at each chain's age structure p and tables P of stage given age."""

    def log_likelihood(self) -> Floats:
        """Return the log-likelihood of the site's data, one value a chain."""

    def expected_counts(self) -> tuple[Floats, Sequence[tuple[Floats, Floats]]]:
        """Return the site's expected counts by age class and by cell of each table: EM's E-step.

        The first result is d log L / d log p, as (class, chain). The second has a pair for each
        table: d log L / d log P, as (stage, class, chain), and its sum over the stages. The caller
        may overwrite the arrays, apart from those sums.
        """


class Likelihood(Protocol):
    """The probability of a site's data, given its age structure p and tables of stage given age."""

    @property
    def individuals(self) -> float:
        """The number of skeletons in the site, which the expected counts by class add up to."""

    @property
    def table_shapes(self) -> Sequence[Floats]:
        """The Dirichlet parameters of each table P of stage given age, as (stage, class)."""

    @property
    def work(self) -> int:
        """The cost of evaluating the likelihood for one chain, in array cells, its tables aside."""

    def at(self, p: Floats, tables: Sequence[Floats]) -> Fit:
        """Return the likelihood evaluated at each chain's age structure and tables.

        `p` is (class, chain), and each table is (stage, class, chain).
        """


@dataclass(frozen=True)
class Model:
    """A prior and a likelihood of the age structure p, ready to be sampled.

    Attributes
    ----------
    strata
        The number of versions of the likelihood. Each has its own stratum: an equal block of
        neighbouring chains.
    reported
        The matrix that adds p up into the shares to record, as (class, component of p). None if p
        is recorded as it is.
    """

    prior: SmoothAgePrior
    likelihood: Likelihood
    strata: int = 1
    reported: Floats | None = None

    @property
    def size(self) -> int:
        """The number of real coordinates of one chain: those of the prior and of the tables."""
        return sum(part.size for part in (self.prior.shapes, *self.likelihood.table_shapes))


@dataclass(frozen=True)
class Job:
    """A request to sample a posterior, handed to the prior, which chooses the algorithm.

    Attributes
    ----------
    model
        Builds the model from one prior for each site.
    sites
        The number of sites that are sampled together.
    draws
        The number of draws wanted.
    sampler
        "auto", or "prior" to weight draws from the prior as the R programs do.
    """

    model: Callable[[Sequence[Any]], Model]
    sites: int
    draws: int
    rng: np.random.Generator
    progress: Progress
    sampler: str = "auto"


@dataclass(frozen=True, eq=False)
class Run:
    """The result of sampling a posterior: draws of the age structure, and their precision.

    Attributes
    ----------
    sample
        The draws of each age class's share.
    ess, mcse
        The effective sample size and the Monte Carlo error of each class's mean.
    draws
        The number of draws that were made.
    components
        Under a mixture prior, the posterior probability of each component (first row) and its Monte
        Carlo error (second row).
    states
        Some draws of p where it is finer than the classes, as (stratum, component of p, draw).
    whole
        With ranges of age, the shares of the young classes and then of all the adults together, as
        (share, draw).
    cemetery_states
        The shares of `whole` in the draws of `states`, as (stratum, share, draw).
    band_shares
        The adults' shares as (band, draw), if they were sampled in bands narrower than the classes.
    mean_ages, young_ages
        The mean age at death in each band of the adults, and of the young, where the data tell it.
    chains
        The number of chains. Successive draws come from each of them in turn.
    on_two_cores
        Whether the run was large enough to share its work with a second core.
    """

    sample: Sample
    ess: Floats
    mcse: Floats
    draws: int
    warnings: tuple[PrecisionWarning, ...] = ()
    components: Floats | None = None
    states: Floats | None = None
    whole: Floats | None = None
    cemetery_states: Floats | None = None
    band_shares: Floats | None = None
    mean_ages: Floats | None = None
    young_ages: Floats | None = None
    chains: int = 1
    on_two_cores: bool = False

    @property
    def in_bands(self) -> Sample:
        """The draws of the adults' shares in their narrowest bands of age, as (band, draw).

        If no narrower bands were sampled, these are the age classes.
        """
        if self.band_shares is None:
            return self.sample
        return Sample(self.band_shares, self.sample.weights)

    @property
    def is_long(self) -> bool:
        """Whether the run has more draws than a check, a derived table or a figure needs."""
        return len(self.sample) > _MOST_DRAWS_DERIVED

    def abridged(self) -> "Run":
        """Return the run with no more draws than a check, a derived table or a figure needs."""
        if not self.is_long:
            return self
        weights, share_kept = self.sample.weights, _MOST_DRAWS_DERIVED / len(self.sample)
        # Weighted draws are taken by their weights, since a few may carry the whole posterior.
        kept = (
            slice(_MOST_DRAWS_DERIVED)
            if weights is None
            else evenly_drawn(weights, _MOST_DRAWS_DERIVED)
        )
        return replace(
            self,
            sample=Sample(self.sample.values[:, kept]),
            ess=self.ess * share_kept,
            mcse=self.mcse / share_kept**0.5,
            whole=None if self.whole is None else self.whole[:, kept],
            band_shares=None if self.band_shares is None else self.band_shares[:, kept],
        )

    def versions(self) -> NDArray[np.intp]:
        """Return, for each draw, the index of the version of the likelihood that it comes from."""
        strata = 1 if self.states is None else len(self.states)
        return np.arange(len(self.sample)) % self.chains * strata // self.chains


def effective_size(sample: Sample, mcse: Floats, draws: int | None = None) -> Floats:
    """Return each class's effective sample size: the independent draws that would give its `mcse`.

    A class whose share is constant counts every draw.
    """
    root_of_draws = np.full(len(mcse), (draws or len(sample)) ** 0.5)
    ratio = np.divide(sample.sd, mcse, out=root_of_draws, where=mcse > 1e-15)
    return np.asarray(np.maximum(1, ratio**2))
