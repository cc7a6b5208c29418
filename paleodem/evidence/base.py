"""Whatever was observed says one thing: how likely it is at each age, given its reference."""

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
from paleodem.data.reference import Reference, tally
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
    """Types of skeleton whose scores allow them to be young, with how many there are of each.

    Their likelihoods, as (version, type, age), are for the young classes that start at `limits`,
    then for the adults' cells.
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
        """Return these likelihoods for skeletons that are all adults."""
        return cls(cells, values, np.ones(values.shape[1], dtype=bool))


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence(ABC):
    """Of one site. `recorded_shares` are its true ages, where registers give them."""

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
        """What the sampler needs of this site."""

    @abstractmethod
    def age_likelihoods(self, skeletons: SkeletonList) -> AgeLikelihoods:
        """Return the likelihood by age of each row of this evidence's `skeleton_list`."""

    def skeleton_list(self) -> SkeletonList:
        """Return the site's skeletons one by one, or its stages as rows if it has only counts."""
        assert self.site.skeletons is not None
        return self.site.skeletons

    def weighed(self, reduction: float, pseudo_count: float) -> Self:
        same = (reduction, pseudo_count) == (self.reduction, self.pseudo_count)
        return self if same else replace(self, reduction=reduction, pseudo_count=pseudo_count)

    def bands(self, prior: Prior) -> AgeClasses:
        """Return the bands of age in which it is estimated under this prior.

        They are its classes, or narrower where the data tell more than the classes shown.
        """
        return self.classes

    def in_classes(self, classes: AgeClasses) -> Self:
        """Return this evidence with its `bands` as its classes."""
        return replace(self, classes=classes)

    @property
    def cells(self) -> Cells:
        """The narrow cells of age over which its `model` spreads the deaths."""
        return self.classes.cells()

    def with_mean_ages(self, run: Run, prior: Prior) -> Run:
        """Return the run with the mean age within each of its bands, if the data tell that."""
        return run

    def resolves(self, age: float) -> bool:
        """Whether it can tell the deaths before this age from those after."""
        return True

    def youngest_age(self) -> float:
        """Return the least age that any of its scored skeletons may have."""
        return float(self.classes.limits()[0])

    @property
    def size(self) -> float:
        return float(self.site.counts.sum())

    @property
    def left_aside(self) -> float:
        """How many of its `size` are in no result, being younger than the start of the sample."""
        return 0

    def scored_younger_than(self, age: float) -> float:
        """Return how many skeletons are surely younger than this by their scores."""
        return 0

    @property
    def aged(self) -> float:
        """How many adults have something that tells their age."""
        return self.size

    @property
    def references(self) -> Sequence[Named]:
        return [] if self.reference is None else [self.reference]

    @property
    def ages_children(self) -> bool:
        """Whether its own scores can tell a child's age."""
        return False

    def beside_children(self, bands: Floats, shown: Floats) -> Self:
        """Return this evidence, ready to join children who are sampled in `bands`.

        `shown` are the limits of the classes in which those children are shown.
        """
        return self

    @property
    def children(self) -> Children | None:
        """There, those of its skeletons that its own `model` leaves out."""
        return None

    @property
    def parts(self) -> Sequence["Evidence"]:
        """What it is composed of, itself included."""
        return [self]

    def find(self, kind: type[_Kind]) -> _Kind | None:
        return next((part for part in self.parts if isinstance(part, kind)), None)

    def as_table(self) -> Reference:
        """The reference as results give it."""
        return tally(np.zeros(len(self.classes)), self.classes, self.reference)


class Scored(Evidence):
    """A kind that is read from what the user gave."""

    @classmethod
    @abstractmethod
    def claims(cls, given: UserInput) -> bool: ...

    @classmethod
    def prepared(cls, given: UserInput) -> UserInput:
        """What `load` is to be given."""
        return given

    @classmethod
    @abstractmethod
    def load(cls, given: UserInput) -> Sequence[Mapping[str, Self]]:
        """For each of the sites given, those that it holds, by name."""
