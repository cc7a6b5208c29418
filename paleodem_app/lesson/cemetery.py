"""The data on which a step of the lesson runs, and the coarser forms that some steps need."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import compress
from typing import Self

import numpy as np

import paleodem
from legacy_methods import Fit
from legacy_methods.methods import ml1
from legacy_methods.solvers.tables import column_shares, shares
from paleodem.core.arrays import Floats
from paleodem.core.language import Message, joined
from paleodem.data.ages import AgeClasses
from paleodem.data.site import stage_labels
from paleodem.display import names
from paleodem.display.table import Column, Table, Text, numeric
from paleodem.inference import planning
from paleodem.inference.problem import Problem
from paleodem.inference.request import Request
from paleodem.priors import named

# The exercises add this many skeletons to the first stage, so that no page shows their answers.
ADDED = 10
# A larger site takes minutes to estimate, and some steps make a dozen estimates.
_MOST_SKELETONS = 5000


class CannotShowError(Exception):
    """The error of a step that cannot run on a cemetery. `reason` says why, in a sentence."""

    def __init__(self, reason: Message) -> None:
        super().__init__(reason)
        self.reason = reason


def shares_of(fit: Fit) -> Floats:
    """Return the shares that a method estimated, or raise `CannotShowError` if it gave none."""
    if not fit.converged:
        raise CannotShowError(fit.warnings[-1].message)
    return fit.probabilities


@dataclass(frozen=True, eq=False)
class Cemetery:
    """A site's `counts` by stage, and its reference's `table`, as (stage, class).

    `stages` and `classes` are their labels. `ages` has the lower limit of each class, and `truth`
    its recorded share, where these are known. `changes` says how the data were made coarser.
    """

    name: Text
    counts: Floats
    table: Floats
    stages: tuple[str, ...]
    classes: tuple[str, ...]
    ages: Floats | None = None
    sex: str | None = None
    truth: Floats | None = None
    changes: tuple[Message, ...] = ()

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """Return the cemetery of a site and a reference that were read and checked."""
        site, reference = problem.site, problem.evidence.as_table()
        name = Message(
            "{site}; reference {reference}",
            site=names.site_in_full(site),
            reference=names.of_reference(reference),
        )
        return cls(
            name,
            site.counts,
            reference.counts,
            stage_labels(site, reference),
            reference.classes,
            reference.ages,
            site.sex,
            problem.evidence.recorded_shares,
        )

    @property
    def title(self) -> Message:
        """The cemetery's name, and the sentences on how its data were made coarser."""
        return joined([joined([self.name, "."], ""), *self.changes], " ")

    @property
    def size(self) -> float:
        """The number of skeletons."""
        return float(self.counts.sum())

    @property
    def pi(self) -> Floats:
        """The frequency of each stage at the site."""
        return shares(self.counts)

    @property
    def f(self) -> Floats:
        """The handbook's f: the share of each stage in each reference class, as (stage, class)."""
        return column_shares(self.table)

    @property
    def reference(self) -> paleodem.Reference:
        """The table with its labels and its limits, as the library takes it."""
        return paleodem.Reference(self.table, ages=self.ages, stages=self.stages)

    @cached_property
    def prior(self) -> paleodem.DirichletPrior:
        """The pre-industrial standard if it suits the classes, or else the uniform prior.

        Its parameters are rounded to four digits, so that an example in Python can spell them out.
        """
        classes = self.reference.age_classes
        prior = named.if_applicable(named.usual_name(self.sex), classes)
        prior = prior or named.for_classes("uniform", classes)
        assert isinstance(prior, paleodem.DirichletPrior)
        parameters = [float(f"{value:.4g}") for value in prior.parameters]
        return paleodem.DirichletPrior(parameters, title=prior.title)

    @cached_property
    def candidates(self) -> paleodem.CandidatePrior | None:
        """The generated age structures among which Iterage chooses; None without class limits."""
        prior = named.if_applicable("candidates-crisis", self.reference.age_classes)
        return prior if isinstance(prior, paleodem.CandidatePrior) else None

    @property
    def is_large(self) -> bool:
        """Whether the site has too many skeletons to be estimated again and again."""
        return self.size > _MOST_SKELETONS

    def check_not_large(self) -> None:
        """Raise `CannotShowError` if the site is too large for a step of many estimates."""
        if self.is_large:
            raise CannotShowError(
                Message(
                    "It would take too long on more than {limit} skeletons.", limit=_MOST_SKELETONS
                )
            )

    def log_likelihood(self, p: Floats) -> float:
        """Return the log-likelihood of the site's counts, under the age structure p."""
        seen = self.counts > 0
        return float(self.counts[seen] @ np.log(self.f[seen] @ p))

    @property
    def young_classes(self) -> int:
        """The number of classes that the lesson calls young: the first third."""
        return max(1, len(self.classes) // 3)

    def with_more_young(self, factor: float) -> Floats:
        """Return the reference's counts, with the young classes multiplied by `factor`."""
        table = self.table.copy()
        table[:, : self.young_classes] *= factor
        return table

    def with_more(self, skeletons: int) -> Floats:
        """Return the site's counts, with this many more in the first stage."""
        return np.asarray(self.counts + skeletons * np.eye(len(self.counts))[0])

    def with_one_moved(self) -> dict[str, Floats]:
        """Return the counts with one skeleton scored in the next stage, by the name of the move.

        The moves start from the six fullest stages. From the last stage, the move is backwards.
        """
        moves, last = {}, len(self.counts) - 1
        fullest = sorted(np.argsort(-self.counts, kind="stable")[:6])
        for stage in (stage for stage in fullest if self.counts[stage] >= 1):
            to = stage + 1 if stage < last else stage - 1
            counts = self.counts.copy()
            counts[[stage, to]] += [-1, 1]
            moves[f"{self.stages[stage]} → {self.stages[to]}"] = counts
        return moves

    def in_known_stages(self) -> "Cemetery":
        """Return the cemetery without the stages in which the reference has nobody."""
        known = self.table.sum(axis=1) > 0
        if known.all():
            return self
        if known.sum() < 2 or not self.counts[known].any():
            raise CannotShowError(
                Message("Too few of the site's stages have anybody in the reference.")
            )
        change = Message(
            "Stages in which the reference has nobody are left out: {labels}. Skeletons lost: "
            "{count:g}.",
            labels=", ".join(compress(self.stages, ~known)),
            count=self.counts[~known].sum(),
        )
        return replace(
            self,
            counts=self.counts[known],
            table=self.table[known],
            stages=tuple(compress(self.stages, known)),
            changes=(*self.changes, change),
        )

    @cached_property
    def solvable(self) -> "Cemetery":
        """The cemetery in as many classes as leave the likelihood one maximum, if merging can."""
        known = self.in_known_stages()
        for count in range(min(known.table.shape), 1, -1):
            merged = known.in_classes(count)
            if not np.isnan(ml1.solve(merged.counts[None], merged.table[None])).any():
                return merged
        return known.in_classes(2)

    def in_classes(self, count: int) -> "Cemetery":
        """Return the cemetery with neighbouring classes merged, so that `count` remain."""
        if count == len(self.classes):
            return self
        firsts, labels = _merged(self.classes, count)
        ages = None if self.ages is None else self.ages[firsts]
        if ages is not None:
            labels = AgeClasses.of(ages).labels
        change = Message(
            "The {before} age classes are merged into {after}, for the methods that need fewer.",
            before=len(self.classes),
            after=count,
        )
        return replace(
            self,
            table=np.add.reduceat(self.table, firsts, axis=1),
            classes=labels,
            ages=ages,
            truth=None if self.truth is None else np.add.reduceat(self.truth, firsts),
            changes=(*self.changes, change),
        )

    def in_stages(self, count: int) -> "Cemetery":
        """Return the cemetery with neighbouring stages merged, so that `count` remain."""
        if count == len(self.stages):
            return self
        firsts, labels = _merged(self.stages, count)
        change = Message(
            "The {before} stages are merged into {after}: {labels}.",
            before=len(self.stages),
            after=count,
            labels=" / ".join(labels),
        )
        return replace(
            self,
            counts=np.add.reduceat(self.counts, firsts),
            table=np.add.reduceat(self.table, firsts),
            stages=labels,
            changes=(*self.changes, change),
        )

    def by_stage(self, title: Message, cells: Floats, number_format: str) -> Table:
        """Return a table of (stage, class) cells. A row beyond the stages is headed as a total."""
        labels: list[Text] = [*self.stages, Message("total")]
        columns = [
            numeric(label, column, number_format)
            for label, column in zip(self.classes, cells.T, strict=True)
        ]
        return Table(title, [Column(Message("stage"), labels[: len(cells)]), *columns])

    def by_class(self, title: Message, rows: Sequence[tuple[Text, Floats]]) -> Table:
        """Return a table of shares with a column for each class; a row is (label, shares)."""
        columns = [
            numeric(label, [row[place] for _, row in rows], ".3f")
            for place, label in enumerate(self.classes)
        ]
        return Table(title, [Column("", [label for label, _ in rows]), *columns])


def _merged(labels: Sequence[str], count: int) -> tuple[list[int], tuple[str, ...]]:
    """Cut labels into `count` runs of like length; return each run's first index, and its label."""
    runs = np.array_split(np.arange(len(labels)), count)
    merged = [
        f"{labels[run[0]]} … {labels[run[-1]]}" if len(run) > 1 else labels[run[0]] for run in runs
    ]
    return [int(run[0]) for run in runs], tuple(merged)


@cache
def published(name: str) -> Cemetery:
    """Return the cemetery of a bundled site, with its usual reference."""
    return Cemetery.of(planning.single(Request(site=name, seed=1)))
