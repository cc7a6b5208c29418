"""Scores kept individual by individual."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.data.account import Account
from paleodem.data.counts import Named
from paleodem.data.covariates import Covariate
from paleodem.data.reference import Reference
from paleodem.data.spans import Span
from paleodem.data.stages import Stages


@dataclass(frozen=True)
class Trait:
    """Of a model. `labels` gives a score by another way to write it.

    `group` is None if it is not used: it does not follow age or, without `scores`, was set aside.
    A `sided` one is scored on the left and on the right. A `tooth` has its left one's FDI number.
    """

    name: str
    scores: tuple[str, ...]
    group: int | None
    labels: Mapping[str, str] = field(default_factory=dict, hash=False)
    sided: bool = False
    tooth: int = 0

    @property
    def has_every_score(self) -> bool:
        """Otherwise it has those that its collection happened to show."""
        return bool(self.tooth)

    @property
    def stages(self) -> Stages:
        return Stages(self.scores, aliases=self.labels)

    @property
    def sides(self) -> tuple[str, str]:
        stem = self.name + "_" * bool(self.tooth)
        return f"{stem}L", f"{stem}R"


@dataclass(frozen=True)
class Scale(Trait):
    """Of a paper's summary, or of a `table`. Without a name, the site must tell its column.

    `sexes` are those that have figures of their own.
    """

    table: Reference | None = None
    sexes: tuple[str, ...] = ()

    @property
    def has_every_score(self) -> bool:
        return True

    @property
    def stages(self) -> Stages:
        stages = Stages(self.scores)
        stages.reference = self.table
        return stages


class Model(Named, Protocol):
    """A reference that tells of traits. `spans` has the ages that it saw, for each one in use."""

    @property
    def definitions(self) -> Sequence[Trait]: ...

    @property
    def spans(self) -> Sequence[Span]: ...


@dataclass(frozen=True)
class Scores:
    """For each individual, a row of `shares`: its part in each stage, all 0 if it has no score."""

    stages: Stages
    shares: Floats
    kinds: NDArray[np.intp]

    @classmethod
    def none(cls, names: Sequence[str], individuals: int) -> "Scores":
        return cls(Stages(names), np.zeros((1, len(names))), np.zeros(individuals, dtype=np.intp))

    def shares_by_individual(self) -> Floats:
        return self.shares[self.kinds]

    def of(self, individuals: slice | NDArray[np.intp]) -> "Scores":
        return Scores(self.stages, self.shares, self.kinds[individuals])

    def ranks(self) -> Floats:
        """Each one's place on the scale, from 0; NaN if it has no score."""
        places = self.shares @ np.arange(self.shares.shape[1])
        return np.where(self.shares.any(axis=1), places, np.nan)[self.kinds]

    def total(self, weights: Floats) -> Floats:
        return np.bincount(self.kinds, weights, len(self.shares)) @ self.shares


@dataclass(frozen=True, eq=False)
class SkeletonList:
    """A site's skeletons, one a row: those who count by their scores, then those who have a range.

    Attributes
    ----------
    ids, weights
        Each row's identifier, and how many skeletons it stands for.
    columns
        By heading, the cells of each column of the sheet that holds no score.
    covariates
        The columns that were asked for hazard ratios, with their values understood.
    scores
        For each table of counts that the site was read against, the scores of the first rows.
    lower, upper
        The ends of the range of age of each of the last rows.
    """

    ids: Sequence[str]
    weights: Floats
    columns: Mapping[str, Sequence[str]]
    covariates: Sequence[Covariate]
    scores: Sequence[Scores]
    lower: Floats
    upper: Floats

    @classmethod
    def of_stages(cls, stages: Sequence[str], counts: Floats) -> "SkeletonList":
        """Return counts by stage as a list in which each stage is one weighted row."""
        scores = Scores(Stages(stages), np.eye(len(stages)), np.arange(len(stages)))
        return cls(stages, counts, {}, (), [scores], np.zeros(0), np.zeros(0))

    @property
    def scored_rows(self) -> int:
        """The number of rows that count by their scores, and so come first."""
        return len(self.weights) - len(self.lower)


@dataclass(frozen=True)
class KnownIndividuals:
    """Those whose age falls in a class, with that class, and each indicator's table and scores.

    `lines` says where each is in its file.
    """

    classes: NDArray[np.intp]
    weights: Floats
    references: list[Reference]
    scores: list[Scores]
    lines: NDArray[np.intp]


@dataclass(frozen=True)
class KnownTraits:
    """Individuals of known age, with their scores on each of the traits in `names`."""

    names: Sequence[str]
    scores: Sequence[Scores]
    ages: Floats
    weights: Floats
    name: str = ""
    account: Account | None = None


@dataclass(frozen=True)
class ScoredSkeletons:
    """A site, with a `Scores` for each trait that a model uses.

    `female` is each one's chance of being so, if the sexes were read. If ranges were, `bounds` has
    a row of least ages, which are 0 but for adults, and a row of greatest ones.
    """

    ids: Sequence[str]
    scores: Sequence[Scores]
    weights: Floats
    female: Floats | None = None
    bounds: Floats | None = None

    def of(self, some: NDArray[np.intp]) -> "ScoredSkeletons":
        ids, scores = [self.ids[place] for place in some], [one.of(some) for one in self.scores]
        female = None if self.female is None else self.female[some]
        bounds = None if self.bounds is None else self.bounds[:, some]
        return ScoredSkeletons(ids, scores, self.weights[some], female, bounds)

    @property
    def scored(self) -> NDArray[np.bool_]:
        """A row a trait, a column a skeleton."""
        found = [~np.isnan(one.ranks()) for one in self.scores]
        return np.array(found, dtype=bool).reshape(len(self.scores), len(self.ids))


@dataclass(frozen=True)
class Patterns:
    """`marks` has a row a pattern and a column for each stage of each indicator in turn.

    With one more axis (first on `marks` and `counts`, last on the tables), each chain has its own.
    """

    marks: Floats
    counts: Floats
    tables: Sequence[Floats]
