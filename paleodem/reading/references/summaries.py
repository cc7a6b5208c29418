"""A paper's table, as the user typed it: one row a stage, or one row a transition."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message, setting
from paleodem.data.account import SUMMARY, TRANSITIONS
from paleodem.data.counts import check_stage_count
from paleodem.data.summary import BOTH_SEXES, FEMALE, MALE, Method, Moments, Printed, Summary, about
from paleodem.reading.files import sources
from paleodem.reading.files.grid import Grid, NoSuchTable, Row
from paleodem.reading.files.sheet import Sheet, find_table
from paleodem.reading.references import summary_checks, summary_columns
from paleodem.reading.references.summary_columns import MONTHS
from paleodem.reading.words import cells, headings, sexes

_MOST_METHODS = 60
_IN_THE_ACCOUNT = {"score": ("stage", "from", "to"), "count": ("n",), "age": ("mean", "sd", "se")}


def is_summary(source: object) -> bool:
    """Return whether a reference's file is a paper's table of ages by stage, or of transitions.

    A file that cannot be read is left to the reader that will say why.
    """

    def understand(grid: Grid) -> bool:
        sheet = _table(grid)
        if summary_columns.is_summary(sheet):
            return True
        if summary_columns.has_known_ages(sheet):
            return False
        raise NoSuchTable(sheet.where)

    with suppress(InputError):
        return sources.read(source, setting("reference"), understand)
    return False


def read(source: object) -> Summary:
    """Return the paper's summary that a file or a DataFrame holds."""
    return sources.read(source, setting("reference"), lambda grid: of_sheet(_table(grid)))


def _table(grid: Grid) -> Sheet:
    return find_table(grid, summary_columns.is_heading)


def of_sheet(sheet: Sheet) -> Summary:
    """Return the paper's summary in a table; raise `NoSuchTable` if it is none."""
    if not summary_columns.is_summary(sheet):
        raise NoSuchTable(sheet.where)
    return _Table(sheet).summary()


@dataclass(frozen=True)
class _Entry:
    """The sample size, mean age and SD that one row of a paper's table gives for one sex.

    `stages` holds the row's stage, or the two stages of its transition.
    """

    row: Row
    stages: tuple[str, ...]
    n: float
    mean: float
    sd: float


class _Table:
    """The reader of one paper's table, which checks its columns and builds its `Summary`."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._columns = sheet, summary_columns.meanings(sheet)
        self._places: dict[tuple[str, str], int] = {}
        for index, (role, sex, _) in self._columns.items():
            if self._places.setdefault((role, sex), index) != index and role != "range":
                raise InputError(
                    '{where}: the columns "{first}" and "{second}" say the same thing. Keep one. '
                    'For the sexes, add a column "sex", and give each its own rows.',
                    where=sheet.where,
                    first=sheet.names[self._places[role, sex]],
                    second=sheet.names[index],
                )
        roles = {heading.role for heading in self._columns.values()}
        self._keys = ("stage",) if "stage" in roles else ("from", "to")
        summary_checks.check_columns(roles, sheet.where)
        self._scales = {heading.role: heading.scale for heading in self._columns.values()}
        self._choices: list[Message] = []
        self._warnings: list[DataWarning] = []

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
            title: [index for index, heading in self._columns.items() if heading.role in roles]
            for title, roles in _IN_THE_ACCOUNT.items()
        }
        account = sheet.account(
            SUMMARY if self._keys == ("stage",) else TRANSITIONS,
            columns,
            list(used.values()),
            {"note": len(sheet.rows) - len(used)},
            self._warnings,
        )
        return Summary(sheet.origin.name, methods, replace(account, choices=tuple(self._choices)))

    def _text(self, row: Row, role: str, sex: str = BOTH_SEXES) -> str:
        index = self._places.get((role, sex))
        return "" if index is None else row.cells[index]

    def _number(self, row: Row, role: str, sex: str) -> float:
        cell, numbers = self._text(row, role, sex), self._sheet.numbers
        if cells.is_missing(cell) and not isinstance(cell, cells.ErrorCell):
            return math.nan
        where = self._sheet.at(row, self._places[role, sex])
        if role == "n":
            return numbers.count(cell, where)
        unit = self._scales[role] or self._scales["mean"]
        return numbers.value(cell, where) / (12 if unit == MONTHS else 1)

    def _entries(self) -> Iterator[tuple[str, str, _Entry]]:
        """Yield the indicator's name, the sex and the figures of each entry of the table.

        As in print, an indicator and a sex hold for the rows below them.
        """
        name, sex = "", BOTH_SEXES
        spellings: dict[str, str] = {}
        column_sexes = [heading.sex for heading in self._columns.values() if heading.role == "mean"]
        for row in self._sheet.rows:
            row_name = self._text(row, "indicator")
            if row_name and labels.folded(row_name) != labels.folded(name):
                name, sex = spellings.setdefault(labels.folded(row_name), str(row_name)), BOTH_SEXES
            if cell := self._text(row, "sex"):
                sex = self._sex(row, cell)
            stages = tuple(str(self._text(row, key)) for key in self._keys)
            if row.cells == self._sheet.headings or headings.is_total(stages[0]):
                continue
            for column_sex in column_sexes:
                n, mean, sd, se = (
                    self._number(row, role, column_sex) for role in ("n", "mean", "sd", "se")
                )
                if not np.isnan([n, mean, sd]).all():
                    cells.refuse_dates((stage, self._sheet.at(row)) for stage in stages)
                    sd = sd if "sd" in self._scales else se * math.sqrt(n)
                    yield name, column_sex or sex, _Entry(row, stages, n, mean, sd)

    def _sex(self, row: Row, cell: str) -> str:
        if (sex := sexes.of_cell(cell)) is None:
            raise InputError(
                '{where}: "{value}" is no sex. Write F, M or both.',
                where=self._sheet.at(row),
                value=checks.shown(cell),
            )
        return sex

    def _method(self, name: str, by_sex: Mapping[str, Sequence[_Entry]]) -> Method:
        """Return one indicator's `Method`, from its entries for each sex."""
        kept = {sex: entries for sex, entries in by_sex.items() if sex}
        if len(kept) < 2:
            kept = {BOTH_SEXES: by_sex[BOTH_SEXES]} if BOTH_SEXES in by_sex else kept
        if len(kept) < len(by_sex):
            text = Message("Rows of the sexes together serve only if one sex has none of its own.")
            self._choices.append(about(name, BOTH_SEXES, text))
        read = self._moments if self._keys == ("stage",) else self._transitions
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
        scales = self._scales["mean"], self._scales["sd"]
        printed = summary_checks.transitions(*_figures(entries), scales, where)
        self._warnings += summary_checks.check_transitions(stages, printed, where)
        return stages, printed


def _figures(entries: Sequence[_Entry]) -> tuple[Floats, Floats, Floats]:
    n, mean, sd = np.transpose([(entry.n, entry.mean, entry.sd) for entry in entries])
    return n, mean, sd


def _are_chained(entries: Sequence[_Entry]) -> bool:
    """Return whether each transition starts from the stage at which the one before it ends."""
    return all(labels.key(a.stages[1]) == labels.key(b.stages[0]) for a, b in pairwise(entries))
