"""What every prior of the age structure offers."""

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
    title: Message
    warnings: tuple[PaleodemWarning, ...] = ()
    # The class limits that it was made for, if it knows them.
    ages: Floats | None = None
    # That can be sampled together under it.
    most_sites = 10

    @property
    @abstractmethod
    def mean(self) -> Floats:
        """The prior mean of each class's share."""

    @abstractmethod
    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Independent draws, of shape (classes, count)."""

    @abstractmethod
    def sample_posterior(self, job: Job) -> Run: ...

    @abstractmethod
    def description(self) -> dict[str, object]:
        """What defines the prior, under the keys of the JSON output."""

    def sample(self, rng: np.random.Generator) -> Sample:
        """The prior, in enough detail for a smooth figure."""
        return Sample(self.draw(100_000, rng))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.title}>"


class DifferentiablePrior(Prior):
    """A smooth function of Gamma or normal variables: the general samplers need nothing more."""

    shapes: Floats

    @abstractmethod
    def coordinates(self, chains: int, precision: Precision) -> Coordinates: ...

    def sample_posterior(self, job: Job) -> Run:
        return sample_under([self] * job.sites, job)


def sample_under(priors: Sequence[DifferentiablePrior], job: Job) -> Run:
    """With one prior for each site."""
    sampler = importance.sample if job.sampler == "prior" else adaptive.sample
    return sampler(job.model(priors), job.draws, job.rng, job.progress)


def same_prior(first: Prior, second: Prior) -> bool:
    one, other = first.description(), second.description()
    return one.keys() == other.keys() and all(np.array_equal(one[key], other[key]) for key in one)  # type: ignore[arg-type]
