"""A paper's table, as the user typed it: one row a stage, or one row a transition."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Message, setting
from paleodem.data.account import SUMMARY, TRANSITIONS, Notes
from paleodem.data.codebook import Codebook
from paleodem.data.counts import check_stage_count
from paleodem.data.meanings import (
    BOTH,
    INDIVIDUAL,
    LEFT_OUT,
    LN,
    LOG10,
    MONTHS,
    NOTE,
    TOTAL,
    Category,
    InStages,
    Meaning,
    Quantity,
)
from paleodem.data.summary import (
    BOTH_SEXES,
    FEMALE,
    MALE,
    Method,
    Moments,
    Printed,
    Summary,
    Transitions,
    about,
)
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.files import sources
from paleodem.reading.files.grid import Grid, NoSuchTable, Row
from paleodem.reading.files.sheet import Sheet, find_table
from paleodem.reading.options import AS_FOUND, ReadOptions
from paleodem.reading.references import summary_checks, summary_codebook, summary_layout
from paleodem.reading.references.summary_columns import FIGURES

_MOST_METHODS = 60
_IN_THE_ACCOUNT = {"score": ("stage", "from", "to"), "count": ("n",), "age": ("mean", "sd", "se")}
_SEXES: dict[Meaning | None, str] = {term: sex for sex, term in summary_codebook.SEXES.items()}
# What a figure is multiplied by, to be in years or in natural logarithms.
_FACTORS: dict[Meaning | None, float] = {MONTHS: 1 / 12, LOG10: math.log(10)}


def is_summary(source: object, options: ReadOptions = AS_FOUND) -> bool:
    """Return whether a reference's file is a paper's table of ages by stage, or of transitions.

    A file that cannot be read is left to the reader that will say why.
    """

    def understand(grid: Grid) -> bool:
        try:
            if summary_layout.find(grid, options):
                return True
        except InputError:
            return True  # A paper's table with a mistake, which `read` will name.
        # A workbook that also lists known ages has two sheets that could be meant.
        if grid.origin.other_sheets and summary_layout.has_known_ages(find_table(grid)):
            return False
        raise NoSuchTable(grid.origin.where)

    with suppress(InputError):
        return sources.read(source, setting("reference"), understand)
    return False


def read(source: object, options: ReadOptions = AS_FOUND) -> Summary:
    """Return the paper's summary that a file or a DataFrame holds."""

    def understand(grid: Grid) -> Summary:
        if summary := of_grid(grid, options):
            return summary
        raise NoSuchTable(grid.origin.where)

    return sources.read(source, setting("reference"), understand)


def of_grid(grid: Grid, options: ReadOptions) -> Summary | None:
    """Return the paper's summary in a grid, or None if the grid holds something else."""
    if (sheet := summary_layout.find(grid, options)) is None:
        return None
    # The flags speak of lists of individuals: a site's missing code may be a paper's n.
    draft = Draft(sheet, ReadOptions(codebook=options.codebook, rank=options.rank), SUMMARY)
    lines = [(grid.separator or " ").join(row.cells) for row in grid.rows]
    summary_codebook.fill(draft, [*lines, *grid.comments.values()])
    return _Table(sheet, draft.finish(), draft.notes).summary()


@dataclass(frozen=True)
class _Entry:
    """The sample size, mean age and SD that one row of a paper's table gives for one sex.

    `stages` holds the row's stage, or the two stages of its transition. `column` names the column
    of the mean, whose scale the figures have, but in years or in natural logarithms.
    """

    row: Row
    column: str
    stages: tuple[str, ...]
    n: float
    mean: float
    sd: float


class _Table:
    """A paper's table with its finished codebook, from which its `Summary` is built."""

    def __init__(self, sheet: Sheet, codebook: Codebook, notes: Notes) -> None:
        self._sheet, self._codebook, self._notes = sheet, codebook, notes
        self._choices, self._warnings = notes.choices, notes.warnings
        self._is_by_stage = "from" not in notes.roles
        # The name of the column of each role, for each sex that has its own.
        self._columns: dict[tuple[str, Meaning], str] = {}
        for role in notes.roles.keys() - {"range"}:
            for name in codebook.with_role(role):
                self._columns[role, codebook.scheme("sex", name) or BOTH] = name

    def summary(self) -> Summary:
        sheet = self._sheet
        by_indicator = defaultdict[str, dict[str, list[_Entry]]](dict)
        for name, sex, entry in self._entries():
            by_indicator[name].setdefault(sex, []).append(entry)
        if not by_indicator:
            raise InputError(
                "{where}: the form is still blank. Fill it from the method's paper.",
                where=sheet.where,
            )
        checks.items(list(by_indicator), sheet.where, _MOST_METHODS)
        methods = [self._method(name, by_sex) for name, by_sex in by_indicator.items()]
        used = {
            entry.row.number: entry.row
            for by_sex in by_indicator.values()
            for entries in by_sex.values()
            for entry in entries
        }
        columns = {
            title: sorted(index for role in roles for index in self._notes.roles.get(role, ()))
            for title, roles in _IN_THE_ACCOUNT.items()
        }
        left_out = Counter(
            TOTAL if self._kind(row) == TOTAL else NOTE
            for row in sheet.rows
            if row.number not in used
        )
        content = SUMMARY if self._is_by_stage else TRANSITIONS
        account = replace(
            sheet.account(content, columns, list(used.values()), left_out, self._warnings),
            choices=tuple(self._choices),
            applied=frozenset(self._notes.applied),
            codebook=self._codebook,
        )
        return Summary(sheet.origin.name, methods, account)

    def _kind(self, row: Row) -> Meaning | None:
        listed = self._codebook.rows.get(row.number)
        return listed[1].meaning if listed else INDIVIDUAL

    def _meaning(self, row: Row, role: str, sex: Meaning = BOTH) -> Meaning | None:
        """Return the meaning of a row's cell for a role, or None if it is empty or absent."""
        if (name := self._columns.get((role, sex))) is None:
            return None
        entry = self._codebook.columns[name].values.get(row.cells[self._sheet.names.index(name)])
        return entry.meaning if entry else None

    def _figure(self, row: Row, role: str, sex: Meaning) -> float:
        """Return a row's figure for a role, in years or natural logarithms; NaN if it has none."""
        figure, scheme = self._meaning(row, role, sex), self._codebook.scheme
        if not isinstance(figure, Quantity):
            return math.nan
        own, of_mean = (scheme("scale", self._columns[key, sex]) for key in (role, "mean"))
        return figure.value * (1 if role == "n" else _FACTORS.get(own or of_mean, 1))

    def _entries(self) -> Iterator[tuple[str, str, _Entry]]:
        """Yield the indicator's name, the sex and the figures of each entry of the table.

        As in print, an indicator and a sex hold for the rows below them.
        """
        name: str | None = ""
        sex: Meaning = BOTH
        spellings: dict[str, str] = {}
        keys = ("stage",) if self._is_by_stage else ("from", "to")
        means = {sex: column for (role, sex), column in self._columns.items() if role == "mean"}
        rows = [row for row in self._sheet.rows if self._kind(row) in (INDIVIDUAL, TOTAL)]
        for rank, row in enumerate(rows, 1):
            indicator = self._meaning(row, "indicator")
            if isinstance(indicator, Category):
                spelt = spellings.setdefault(labels.folded(indicator.name), indicator.name)
                name, sex = spelt, sex if spelt == name else BOTH
            elif indicator:
                name = None
            sex = self._meaning(row, "sex") or sex
            named = [self._meaning(row, key) for key in keys]
            stages = tuple(one.names[0] if isinstance(one, InStages) else "" for one in named)
            if (keys[0], BOTH) not in self._columns:
                stages = (str(rank),)
            if name is None or sex not in _SEXES or LEFT_OUT in named or self._kind(row) == TOTAL:
                continue
            for own_sex, column in means.items():
                n, mean, sd, se = (self._figure(row, role, own_sex) for role in FIGURES)
                is_left_out = LEFT_OUT in [self._meaning(row, role, own_sex) for role in FIGURES]
                if not (is_left_out or np.isnan([n, mean, sd]).all()):
                    sd = sd if "sd" in self._notes.roles else se * math.sqrt(n)
                    yield (
                        name,
                        _SEXES[own_sex] or _SEXES[sex],
                        _Entry(row, column, stages, n, mean, sd),
                    )

    def _method(self, name: str, by_sex: Mapping[str, Sequence[_Entry]]) -> Method:
        """Return one indicator's `Method`, from its entries for each sex."""
        kept = {sex: entries for sex, entries in by_sex.items() if sex}
        if len(kept) < 2:
            kept = {BOTH_SEXES: by_sex[BOTH_SEXES]} if BOTH_SEXES in by_sex else kept
        if len(kept) < len(by_sex):
            text = Message("Rows of the sexes together serve only if one sex has none of its own.")
            self._choices.append(about(name, BOTH_SEXES, text))
        read = self._moments if self._is_by_stage else self._transitions
        tables = {
            sex: read(entries, about(name, sex, self._sheet.where)) for sex, entries in kept.items()
        }
        stages, *other_stages = (names for names, _ in tables.values())
        if other_stages and list(map(labels.key, other_stages[0])) != list(map(labels.key, stages)):
            raise InputError(
                "{where}: women have the stages {women}, and men {men}. Give both the same, with "
                "an n of 0 where the paper has nobody.",
                where=about(name, BOTH_SEXES, self._sheet.where),
                women=", ".join(tables[FEMALE][0]),
                men=", ".join(tables[MALE][0]),
            )
        return Method(name, stages, {sex: printed for sex, (_, printed) in tables.items()})

    def _moments(
        self, entries: Sequence[_Entry], where: Message
    ) -> tuple[tuple[str, ...], Printed]:
        """Return the stages from youngest to oldest, and the n, mean age and SD of each."""
        rows: dict[str, list[int]] = defaultdict(list)
        for place, entry in enumerate(entries):
            at = self._sheet.at(entry.row)
            summary_checks.check_stage(entry.stages[0], entry.n, entry.mean, entry.sd, at)
            rows[labels.key(entry.stages[0])].append(place)
        names = [entries[places[0]].stages[0] for places in rows.values()]
        summary_checks.check_labels(names, list(map(len, rows.values())), where)
        order = labels.natural_order(names) or list(range(len(names)))
        if order != sorted(order):
            self._choices.append(Message("The rows were put in the order of their stages."))
        printed = Moments(*_figures(entries)).pooled([[*rows.values()][place] for place in order])
        stages = tuple(names[place] for place in order)
        if (np.diff(printed.mean[printed.n > 0]) < 0).all():
            stages, printed = stages[::-1], printed.pooled(np.c_[: len(order)][::-1].tolist())
            self._choices.append(
                Message("Age falls as the stages rise, so they were turned round.")
            )
        self._warnings += summary_checks.check_moments(stages, printed, where)
        return stages, printed

    def _transitions(
        self, entries: Sequence[_Entry], where: Message
    ) -> tuple[tuple[str, ...], Printed]:
        """Return the stages in order, and the ages of transition from each to the next."""
        for entry in entries:
            summary_checks.check_transition(
                entry.stages, entry.mean, entry.sd, self._sheet.at(entry.row)
            )
        order = labels.natural_order([entry.stages[0] for entry in entries]) or range(len(entries))
        if not _are_chained(entries):
            entries = [entries[place] for place in order]
        stages = (entries[0].stages[0], *(entry.stages[1] for entry in entries))
        if not _are_chained(entries) or len(set(map(labels.key, stages))) < len(stages):
            raise InputError(
                "{where}: these transitions do not follow one another: {steps}. Give one row from "
                "each stage to the next.",
                where=where,
                steps=checks.shown(", ".join(" → ".join(entry.stages) for entry in entries)),
            )
        check_stage_count(len(stages), where, least=2)
        n, mean, sd = _figures(entries)
        scale, offset = (
            self._codebook.scheme(key, entries[0].column) for key in ("scale", "offset")
        )
        assert isinstance(offset, Quantity)
        people = float(n[n > 0].mean()) if (n > 0).any() else None
        printed = Transitions(mean, sd, scale in (LN, LOG10), people, offset.value)
        self._warnings += summary_checks.check_transitions(stages, printed, where)
        return stages, printed


def _figures(entries: Sequence[_Entry]) -> tuple[Floats, Floats, Floats]:
    n, mean, sd = np.transpose([(entry.n, entry.mean, entry.sd) for entry in entries])
    return n, mean, sd


def _are_chained(entries: Sequence[_Entry]) -> bool:
    """Return whether each transition starts from the stage at which the one before it ends."""
    return all(labels.key(a.stages[1]) == labels.key(b.stages[0]) for a, b in pairwise(entries))
