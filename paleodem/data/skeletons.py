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
    """A skeletal trait of a fitted model, with its possible `scores` in order.

    `labels` maps other ways to write a score to that score. `group` is None if the trait is not
    used: it does not follow age or, without `scores`, was set aside. A `sided` trait is scored on
    the left and on the right. For a tooth, `tooth` is the FDI number of the left one.
    """

    name: str
    scores: tuple[str, ...]
    group: int | None
    labels: Mapping[str, str] = field(default_factory=dict, hash=False)
    sided: bool = False
    tooth: int = 0

    @property
    def has_every_score(self) -> bool:
        """Whether `scores` is the trait's full scale, not just what its collection showed."""
        return bool(self.tooth)

    @property
    def stages(self) -> Stages:
        """The trait's scores as `Stages`, among which a written score can be looked up."""
        return Stages(self.scores, aliases=self.labels)

    @property
    def sides(self) -> tuple[str, str]:
        """The headings of the trait's left and right columns."""
        stem = f"{self.name}_" if self.tooth else self.name
        return f"{stem}L", f"{stem}R"


@dataclass(frozen=True)
class Scale(Trait):
    """An indicator with a full scale of stages, from a paper's summary or a `table` of counts.

    If it has no name, its column must be found from the site's file. `sexes` are those for which
    the paper prints separate figures.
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
    """A fitted reference, as readers of sites see it.

    `definitions` are its traits, and `spans` the ages that it saw for each trait in use.
    """

    @property
    def definitions(self) -> Sequence[Trait]: ...

    @property
    def spans(self) -> Sequence[Span]: ...


@dataclass(frozen=True)
class Scores:
    """The scores of some individuals on one indicator.

    `shares`, as (distinct score, stage), spreads each score over the stages: "2/3" is half in each
    of two, and a missing score has a row of 0. `kinds` gives the index of each individual's row in
    `shares`.
    """

    stages: Stages
    shares: Floats
    kinds: NDArray[np.intp]

    @classmethod
    def none(cls, names: Sequence[str], individuals: int) -> "Scores":
        """Return the scores of this many individuals, none of whom is scored on these stages."""
        return cls(Stages(names), np.zeros((1, len(names))), np.zeros(individuals, dtype=np.intp))

    def shares_by_individual(self) -> Floats:
        """Return each individual's part in each stage, as (individual, stage)."""
        return self.shares[self.kinds]

    def of(self, individuals: slice | NDArray[np.intp]) -> "Scores":
        """Return the scores of these individuals only."""
        return Scores(self.stages, self.shares, self.kinds[individuals])

    def unscored_where(self, is_lost: NDArray[np.bool_]) -> "Scores":
        """Return these scores, with none for each individual of whom `is_lost` is true."""
        no_score = np.zeros(self.shares.shape[1])
        kinds = np.where(is_lost, len(self.shares), self.kinds)
        return Scores(self.stages, np.vstack([self.shares, no_score]), kinds)

    def ranks(self) -> Floats:
        """Return each individual's mean place on the scale of stages, from 0; NaN if unscored."""
        places = self.shares @ np.arange(self.shares.shape[1])
        return np.where(self.shares.any(axis=1), places, np.nan)[self.kinds]

    def total(self, weights: Floats) -> Floats:
        """Return the count in each stage, given the weight of each individual."""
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
    """The individuals of a reference collection whose known age falls in an age class.

    `classes`, `weights` and `lines` give each one's class, weight and line in its file.
    `references` and `scores` have the table of counts and the scores of each indicator.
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
    """A site's skeletons, with a `Scores` for each trait that a model uses.

    `female` is each skeleton's chance of being a woman, if the sexes were read. If ranges of age
    were read, `bounds` is (least or greatest age, skeleton). The least age is 20 for a skeleton
    whose range makes it an adult, and otherwise 0.
    """

    ids: Sequence[str]
    scores: Sequence[Scores]
    weights: Floats
    female: Floats | None = None
    bounds: Floats | None = None

    def of(self, rows: NDArray[np.intp]) -> "ScoredSkeletons":
        """Return the skeletons in these rows only."""
        ids = [self.ids[row] for row in rows]
        scores = [trait.of(rows) for trait in self.scores]
        female = None if self.female is None else self.female[rows]
        bounds = None if self.bounds is None else self.bounds[:, rows]
        return ScoredSkeletons(ids, scores, self.weights[rows], female, bounds)

    @property
    def scored(self) -> NDArray[np.bool_]:
        """Whether each skeleton has a score on each trait, as (trait, skeleton)."""
        by_trait = [~np.isnan(trait.ranks()) for trait in self.scores]
        return np.array(by_trait, dtype=bool).reshape(len(self.scores), len(self.ids))


@dataclass(frozen=True)
class Patterns:
    """A site's distinct combinations of scores on several indicators, with their `counts`.

    `marks` is 1 where a pattern has a stage, as (pattern, stage of each indicator in turn).
    `tables` are the indicators' reference counts, as (stage, class). With one more axis (first on
    `marks` and `counts`, last on the tables), each chain of the sampler has its own data.
    """

    marks: Floats
    counts: Floats
    tables: Sequence[Floats]
