"""The interface of all evidence: how likely what was observed is at each age, given a reference."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning
from paleodem.core.language import Message
from paleodem.data.ages import AgeClasses, Cells
from paleodem.data.counts import Named
from paleodem.data.reference import Reference, one_row_table
from paleodem.data.site import Site
from paleodem.data.skeletons import SkeletonList
from paleodem.priors.base import Prior
from paleodem.reading.options import ReadOptions
from paleodem.sampling.adaptive import DEFAULT_DRAWS
from paleodem.sampling.model import Run
from paleodem.sampling.several_sites import Part

_Kind = TypeVar("_Kind", bound="Evidence")


@dataclass(frozen=True)
class UserInput:
    """The sites, reference and age classes of a request, before any file is read.

    The first of the `sites` may hold several itself. With `from_birth`, the children join the
    adults in a whole cemetery. `from_age` is the age from which that cemetery is complete, if the
    user said. `ages_adults` is false if no reference can tell an adult's age.
    """

    sites: Sequence[Any]
    reference: Any
    ages: ArrayLike | None
    reading: ReadOptions
    from_age: float | None = None
    from_birth: bool = False
    ages_adults: bool = True


class Children(NamedTuple):
    """The skeletons whose scores allow them to be young, pooled into types of similar likelihood.

    `counts` is the number of skeletons of each type. `likelihoods` has the axes (version of the
    reference, type, age). Its ages are the young classes that start at `limits`, then the adults'
    cells.
    """

    limits: Floats
    likelihoods: Floats
    counts: Floats


class AgeLikelihoods(NamedTuple):
    """How likely what was observed on each skeleton is at each age.

    `values` has the axes (version of the reference, skeleton, cell). `is_adult` is false for a
    skeleton that is more likely too young for the classes of the adults.
    """

    cells: Cells
    values: Floats
    is_adult: NDArray[np.bool_]

    @classmethod
    def of_adults(cls, cells: Cells, values: Floats) -> Self:
        """Return likelihoods, as (version, skeleton, cell), of skeletons that are all adults."""
        return cls(cells, values, np.ones(values.shape[1], dtype=bool))


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence(ABC):
    """What was observed on one site's skeletons, with the reference that relates it to age.

    `classes` are the age classes to estimate, and `recorded_shares` their true shares, where
    registers give them. `usual_prior` and `usual_draws` are this kind's defaults. `reduction`
    multiplies the size of the reference, and `pseudo_count` is added to each cell of its table.
    """

    # What a refusal calls this kind.
    title: ClassVar[Message]

    site: Site
    classes: AgeClasses
    reference: Named | None
    warnings: tuple[DataWarning, ...] = ()
    recorded_shares: Floats | None = None
    usual_prior: str | Prior = "preindustrial"
    usual_draws: int = DEFAULT_DRAWS
    reduction: float = 1.0
    pseudo_count: float = 1.0

    @abstractmethod
    def model(self, prior: Prior) -> Part:
        """Return the site's prior and likelihood, in the form that the sampler takes."""

    @abstractmethod
    def age_likelihoods(self, skeletons: SkeletonList) -> AgeLikelihoods:
        """Return the likelihood by age of each row of this evidence's `skeleton_list`."""

    def skeleton_list(self) -> SkeletonList:
        """Return the site's skeletons one by one, or its stages as rows if it has only counts."""
        assert self.site.skeletons is not None
        return self.site.skeletons

    def with_reference_weight(self, reduction: float, pseudo_count: float) -> Self:
        """Return this evidence with another reduction and pseudo-count for its reference."""
        is_same = (reduction, pseudo_count) == (self.reduction, self.pseudo_count)
        return self if is_same else replace(self, reduction=reduction, pseudo_count=pseudo_count)

    def bands(self, prior: Prior) -> AgeClasses:
        """Return the bands of age in which the site's deaths are estimated under this prior.

        They are the age classes, or narrower where the data tell more than the classes shown.
        """
        return self.classes

    def in_classes(self, classes: AgeClasses) -> Self:
        """Return this evidence with other age classes, which are meant to be its own `bands`."""
        return replace(self, classes=classes)

    @property
    def cells(self) -> Cells:
        """The narrow cells of age over which the site's `model` spreads the deaths."""
        return self.classes.cells()

    def with_mean_ages(self, run: Run, prior: Prior) -> Run:
        """Return the run with the mean age within each of its bands, if the data tell that."""
        return run

    def resolves(self, age: float) -> bool:
        """Return whether the evidence can tell the deaths before this age from those after."""
        return True

    def youngest_age(self) -> float:
        """Return the least age that any of the site's scored skeletons may have."""
        return float(self.classes.limits()[0])

    @property
    def size(self) -> float:
        """The number of skeletons at the site."""
        return float(self.site.counts.sum())

    @property
    def left_aside(self) -> float:
        """The number of skeletons that are in no result, being younger than the sample's start."""
        return 0

    def scored_younger_than(self, age: float) -> float:
        """Return how many skeletons are surely younger than this by their scores."""
        return 0

    @property
    def aged(self) -> float:
        """The number of adults on whom something was observed that tells their age."""
        return self.size

    @property
    def references(self) -> Sequence[Named]:
        """The references against which the site's scores are set; none if it has no scores."""
        return [] if self.reference is None else [self.reference]

    @property
    def ages_children(self) -> bool:
        """Whether the site's scores can tell a child's age, as stages of teeth do."""
        return False

    def beside_children(self, bands: Floats, shown: Floats) -> Self:
        """Return this evidence, ready to join the children of a whole cemetery.

        `bands` are the lower limits of the bands in which those children are sampled, and `shown`
        those of the classes in which they are shown.
        """
        return self

    @property
    def children(self) -> Children | None:
        """The scored skeletons of a whole cemetery that may be young, which `model` leaves out."""
        return None

    @property
    def parts(self) -> Sequence["Evidence"]:
        """The pieces of evidence that make up this one, itself included."""
        return [self]

    def find(self, kind: type[_Kind]) -> _Kind | None:
        """Return the first of this evidence's `parts` that is of the given kind, or None."""
        return next((part for part in self.parts if isinstance(part, kind)), None)

    def as_table(self) -> Reference:
        """Return the reference as the table of counts by age class that results show."""
        return one_row_table(np.zeros(len(self.classes)), self.classes, self.reference)


class LoadableEvidence(Evidence):
    """A kind of evidence that can recognise a user's input and load itself from it."""

    @classmethod
    @abstractmethod
    def claims(cls, given: UserInput) -> bool:
        """Return whether the user's input is of this kind, before the site is read."""

    @classmethod
    def prepared(cls, given: UserInput) -> UserInput:
        """Return the user's input, completed with what this kind must know before `load`."""
        return given

    @classmethod
    @abstractmethod
    def load(cls, given: UserInput) -> Sequence[Mapping[str, Self]]:
        """Read each source in `given.sites`, and return the evidence of its sites, by name."""
