"""The interface of every method on the workbench: `Contender`, with its inputs and answers."""

import inspect
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from legacy_methods.catalogue import Family
from legacy_methods.contenders.on_traits import TraitSite
from legacy_methods.contenders.one_site import OneSite
from legacy_methods.result import Fit
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, PaleodemWarning
from paleodem.core.language import Message
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.data.skeletons import Patterns
from paleodem.display.table import Text
from paleodem.priors.candidates import CandidatePrior
from paleodem.sampling.sample import Sample


class Block(NamedTuple):
    """A batch of replicates, each a site with its own reference.

    Attributes
    ----------
    sites, tables
        The sites' counts, as (replicate, stage), and the references', as (replicate, stage, class).
    patterns
        The skeletons' scores on several indicators, with one chain of the sampler a replicate.
    true_ages
        The number of the site's skeletons that are truly in each class, as (replicate, class).
    traits
        Each replicate's scores on many traits.
    """

    sites: Floats
    tables: Floats
    patterns: Patterns | None = None
    true_ages: Floats | None = None
    traits: Sequence[TraitSite] = ()

    def replicate(self, index: int, model: Reference) -> tuple[Site, Reference]:
        """Return the block's site and reference at `index`, with the stages and ages of `model`."""
        return (
            Site(self.sites[index], stages=model.stages),
            Reference(self.tables[index], ages=model.ages, stages=model.stages),
        )


class Answer(NamedTuple):
    """A method's estimate of one site's shares, with the draws that give its interval, if any."""

    shares: Floats
    draws: Sample | None = None


class Failure(NamedTuple):
    """The absence of an estimate for one site. `cause` is None if it was not looked for."""

    cause: Message | None


@dataclass(frozen=True, kw_only=True)
class Contender(ABC):
    """A method with its options, ready to run on one site or on a block of replicates.

    Attributes
    ----------
    name
        Its key in the results, such as "bayes:uniform".
    kind
        The method without its options, such as "bayes". It is empty for a user's function.
    title
        Its label in tables and figures.
    in_full
        Its description in a Methods paragraph.
    """

    name: str
    kind: str
    title: Text
    in_full: Message
    family: Family = Family.OTHER

    @property
    def candidates(self) -> CandidatePrior | None:
        """The candidate age structures that the method uses, if any."""
        return None

    @abstractmethod
    def on_block(
        self, block: Block, model: Reference, rng: np.random.Generator
    ) -> Sequence[Answer | Failure]:
        """Return the method's answer for each replicate of a block.

        `model` is the reference from which they were drawn: it gives their stages and their ages.
        """

    def on_site(self, data: OneSite) -> tuple[Fit, Sample | None]:
        """Return the method's fit of one site, and the draws that give its interval, if any.

        No warning is emitted: they stay on the fit. The methods that only `validate` offers need
        more than a site's counts, and do not define this.
        """
        raise NotImplementedError

    def best_block_size(self, model: Reference) -> int:
        """Return the number of replicates worth giving to `on_block` at once."""
        return 1


def quietly() -> AbstractContextManager[None]:
    """Return a context in which paleodem's warnings are not emitted. They stay on the results."""
    return warnings.catch_warnings(action="ignore", category=PaleodemWarning)


def wants_seed(function: Callable[..., object]) -> bool:
    """Return whether a function has an argument `seed` that it gives no value of its own."""
    try:
        seed = inspect.signature(function).parameters.get("seed")
    except (TypeError, ValueError):  # Some compiled functions have no signature.
        return False
    return seed is not None and (seed.default is None or seed.default is seed.empty)


def new_seed(rng: np.random.Generator) -> int:
    """Return a seed for one replicate, drawn from a block's generator."""
    return int(rng.integers(10**9))


def draws_of(fit: Fit) -> Sample | None:
    """Return the replicates of a fit, less the failed ones, as draws; None if it has none."""
    if fit.replicates is None or not fit.converged:
        return None
    return Sample(fit.replicates[~np.isnan(fit.replicates[:, 0])].T)


def outcome_of(fit: Fit) -> Answer | Failure:
    """Return a fit's shares and draws, or the reason why it has none."""
    if fit.converged:
        return Answer(fit.probabilities, draws_of(fit))
    return Failure(own_reasons(fit)[-1])


def own_reasons(fit: Fit) -> list[Message]:
    """Return the texts of a fit's warnings, but for those on the data, which all methods share.

    A fit without an estimate always has one at least.
    """
    reasons = [each.message for each in fit.warnings if not isinstance(each, DataWarning)]
    if not reasons and not fit.converged:
        return [Message("The fit did not converge.")]
    return reasons
