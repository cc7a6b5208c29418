"""The base classes of the priors of the age structure."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from paleodem.core.arrays import Floats, Precision
from paleodem.core.errors import PaleodemWarning
from paleodem.core.language import Message
from paleodem.sampling import adaptive, importance
from paleodem.sampling.coordinates import Coordinates
from paleodem.sampling.model import Job, Run
from paleodem.sampling.sample import Sample


class Prior(ABC):
    """A prior distribution of the age structure: the share of the deaths in each age class."""

    title: Message
    warnings: tuple[PaleodemWarning, ...] = ()
    # The class limits that it was made for, if it knows them.
    ages: Floats | None = None
    # The most sites that can be sampled together under this prior.
    most_sites = 10

    @property
    @abstractmethod
    def mean(self) -> Floats:
        """The prior mean of each class's share."""

    @abstractmethod
    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Return independent draws of the age structure from the prior, as (class, draw)."""

    @abstractmethod
    def sample_posterior(self, job: Job) -> Run:
        """Return the posterior of the job's sites under this prior, by a suitable algorithm."""

    @abstractmethod
    def description(self) -> dict[str, object]:
        """Return the kind and the parameters of the prior, under the keys of the JSON output."""

    def sample(self, rng: np.random.Generator) -> Sample:
        """Return a sample of the prior, large enough for a smooth figure."""
        return Sample(self.draw(100_000, rng))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.title}>"


class DifferentiablePrior(Prior):
    """A prior whose shares are a smooth function of Gamma or normal variables.

    The general samplers need nothing more. `shapes` has the shape of each Gamma variable, or 1 for
    a normal one.
    """

    shapes: Floats

    @abstractmethod
    def coordinates(self, chains: int, precision: Precision) -> Coordinates:
        """Return the unconstrained coordinates in which the chains explore this prior."""

    def sample_posterior(self, job: Job) -> Run:
        """Return the posterior of the job's sites, each of which has this prior."""
        return sample_under([self] * job.sites, job)


def sample_under(priors: Sequence[DifferentiablePrior], job: Job) -> Run:
    """Return the posterior of the job's sites, given one prior for each site."""
    sampler = importance.sample if job.sampler == "prior" else adaptive.sample
    return sampler(job.model(priors), job.draws, job.rng, job.progress)


def same_prior(first: Prior, second: Prior) -> bool:
    """Return whether two priors have the same kind and exactly the same parameters."""
    left, right = first.description(), second.description()
    if left.keys() != right.keys():
        return False
    return all(np.array_equal(left[key], right[key]) for key in left)  # type: ignore[arg-type]
