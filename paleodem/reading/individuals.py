"""Apply a codebook to a list of individuals. Nothing is guessed here."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Advice, Message, Plural
from paleodem.data import meanings
from paleodem.data.account import INDIVIDUALS, Account, Notes
from paleodem.data.codebook import Codebook
from paleodem.data.meanings import ANY_ADULT, MISSING, Age, InStages, Meaning, Quantity
from paleodem.data.skeletons import Scores
from paleodem.data.stages import Stages
from paleodem.reading.files.grid import Row
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.options import spelling
from paleodem.reading.words import cells

Positions: TypeAlias = NDArray[np.intp]
NAME_THE_IDENTIFIERS = Advice(
    "name the identifiers with `id_column`",
    "give the role “identifier” to the right columns in the codebook",
)
# The cause under which an account counts a row of each meaning, where that has another name.
_CAUSES: dict[Meaning | None, str] = {
    None: meanings.NOTE,
    meanings.LEGEND: meanings.NOTE,
    meanings.LEFT_OUT: "not_selected",
}


class Indicator(NamedTuple):
    """The columns of one indicator's scores (one, or the left then the right), and its stages."""

    columns: tuple[int, ...]
    stages: Stages


class ScoreCell(NamedTuple):
    """A cell that counts as an individual's score. `row` is 1 if it is on its second row."""

    row: int
    column: int
    cell: str


class Individuals:
    """The individuals of a table, as its codebook describes them.

    An individual has one row or, where each side has its own, that of its left then of its right.
    A codebook that is still being drafted can be applied too: what it has not settled is ignored.
    """

    def __init__(self, sheet: Sheet, codebook: Codebook, notes: Notes) -> None:
        self.sheet, self.codebook, self.notes = sheet, codebook, notes
        self._warnings: list[DataWarning] = []
        self._lines_left_out: dict[str, list[int]] = {}
        self._lines = np.array([row.number for row in sheet.rows], dtype=np.intp)
        # The positions in the sheet of each one's first and last row, as (2, individual).
        self._rows: Positions = np.tile(np.arange(len(sheet.rows)), (2, 1))
        self._leave_out_rows()
        self._are_paired = bool(self.columns("side") and codebook.scheme("sides"))
        if self._are_paired:
            self._pair_sides()

    def __len__(self) -> int:
        return len(self._rows[0])

    def _leave_out_rows(self) -> None:
        """Drop the rows that are no individual's, and those with a value that is left out."""
        by_cause: dict[str, list[int]] = {}
        for line, (_, entry) in self.codebook.rows.items():
            if entry.meaning != meanings.INDIVIDUAL:
                by_cause.setdefault(_CAUSES.get(entry.meaning, str(entry.meaning)), []).append(line)
        for cause, lines in by_cause.items():
            self.leave_out(cause, np.isin(self.lines(), lines))
        for index, name in enumerate(self.sheet.names):
            by_cell = self.codebook.meanings(name)
            if dropped := {cell for cell in by_cell if by_cell[cell] == meanings.LEFT_OUT}:
                self.leave_out("not_selected", [cell in dropped for cell in self._cells(index)])

    def _pair_sides(self) -> None:
        (side,) = self.columns("side")
        by_cell = self.codebook.meanings(self.sheet.names[side])
        is_right = [by_cell.get(cell) == meanings.RIGHT for cell in self._cells(side)]
        names = zip(*map(self._cells, self._id_columns()), strict=True)
        by_name: dict[tuple[str, ...], list[int]] = {}
        for position, name, right in zip(self._rows[0], names, is_right, strict=True):
            rows = by_name.setdefault(tuple(map(str.casefold, name)), [])
            rows.insert(len(rows) if right else 0, position)
        self._rows = np.array([(rows[0], rows[-1]) for rows in by_name.values()]).T

    def _cells(self, index: int, row: int = 0) -> list[str]:
        return picked(self.sheet.column(index), self._rows[row])

    def columns(self, *roles: str) -> list[int]:
        """Return the indices of the columns that have one of these roles."""
        return list(map(self.sheet.names.index, self.codebook.with_role(*roles)))

    def _id_columns(self) -> list[int]:
        """Return the columns of identifiers, one of which may have the role of groups."""
        return self.notes.roles.get("id") or self.columns("id")

    def rows(self) -> list[Row]:
        """Return each individual's first row."""
        return [self.sheet.rows[position] for position in self._rows[0]]

    def lines(self) -> Positions:
        """Return the number of each individual's first line in the file."""
        return np.asarray(self._lines[self._rows[0]])

    def cells(self, index: int, must_agree: bool = True) -> list[str]:
        """Return each individual's cell in a column, from whichever of its rows fills it."""
        if not self._are_paired:
            return self._cells(index)
        pairs = list(zip(self._cells(index), self._cells(index, 1), strict=True))
        for position, (left, right) in zip(self._rows[1], pairs, strict=True):
            if must_agree and left and right and spelling(left) != spelling(right):
                raise InputError(
                    '{where}: the two sides of one individual differ in "{name}". Correct it, or '
                    "{advice}.",
                    advice=NAME_THE_IDENTIFIERS,
                    where=self.sheet.at(self.sheet.rows[position], index),
                    name=self.sheet.names[index],
                )
        return [left or right for left, right in pairs]

    def meanings(self, index: int) -> list[Meaning | None]:
        """Return the meaning of each individual's cell in a column."""
        return list(map(self.codebook.meanings(self.sheet.names[index]).get, self.cells(index)))

    def identifiers(self) -> list[str]:
        """Return each individual's identifier or, failing one, the number of its line."""
        parts = [self._cells(index) for index in self._id_columns()] or [[""] * len(self)]
        names = map(str.strip, map(" ".join, zip(*parts, strict=True)))
        return [name or str(line) for name, line in zip(names, self.lines().tolist(), strict=True)]

    def weights(self) -> Floats:
        """Return how many skeletons each individual stands for: 1 without a column of counts."""
        counts = [self.counts(index) for index in self.columns("count", "site")]
        return np.sum(counts, axis=0) if counts else np.ones(len(self))

    def counts(self, index: int) -> Floats:
        """Return each individual's number in a column of counts, or 0 if it has none."""
        by_cell = self.codebook.meanings(self.sheet.names[index])
        numbers = {cell: own.value for cell, own in by_cell.items() if isinstance(own, Quantity)}
        return np.array([numbers.get(cell, 0.0) for cell in self._cells(index)])

    def ages(self) -> list[Meaning | None]:
        """Return each individual's age, or None if it states none.

        It comes from the columns of ages, or else from a word such as "immature" among the scores.
        """
        first = self.columns("age", meanings.SCORE_OR_AGE)[0]
        by_text = self.codebook.meanings(self.sheet.names[first])
        ages = [_stated_age(by_text.get(age_text(parts))) for parts in self.age_parts()]
        for index in self.columns("score"):
            by_cell = self.codebook.meanings(self.sheet.names[index])
            if any(map(_stated_age, by_cell.values())):
                in_scores = map(by_cell.get, self.cells(index, must_agree=False))
                ages = [age or _stated_age(own) for age, own in zip(ages, in_scores, strict=True)]
        return ages

    def age_parts(self) -> list[tuple[str, ...]]:
        """Return the texts of each individual's age: one, or those of its two ends."""
        columns = [*self.columns("age", meanings.SCORE_OR_AGE), *self.columns("age_to")]
        units = [self.cells(index) for index in self.columns("unit")]
        return age_parts([self.cells(index) for index in columns], *units)

    def score_cells(self, columns: Sequence[int]) -> tuple[list[list[ScoreCell]], Positions]:
        """Return the distinct sets of cells that score an indicator, and each individual's set.

        The second is an index into the first. Of two sides, the one that `sides` prefers is kept.
        """
        places = [(row, index) for row in range(1 + self._are_paired) for index in columns]
        written = list(zip(*(self._cells(index, row) for row, index in places), strict=True))
        distinct = {texts: rank for rank, texts in enumerate(dict.fromkeys(written))}
        kinds = list(map(distinct.__getitem__, written))
        by_cell = {index: self.codebook.meanings(self.sheet.names[index]) for index in columns}
        preferred = {meanings.LEFT: slice(1), meanings.RIGHT: slice(-1, None)}
        kept = preferred.get(str(self.codebook.scheme("sides")), slice(None))
        sets = [
            [
                ScoreCell(row, index, cell)
                for (row, index), cell in zip(places, texts, strict=True)
                if (meaning := by_cell[index].get(cell)) != MISSING and not _stated_age(meaning)
            ][kept]
            for texts in distinct
        ]
        return sets, np.array(kinds, dtype=np.intp)

    def scores(self, indicator: Indicator) -> Scores:
        """Return every individual's scores on an indicator."""
        names = indicator.stages.names
        sets, kinds = self.score_cells(indicator.columns)
        shares = np.zeros((len(sets), len(names)))
        for row, scores in zip(shares, sets, strict=True):
            for _, index, cell in scores:
                entry = self.codebook.columns[self.sheet.names[index]].values.get(cell)
                if entry and isinstance(entry.meaning, InStages):
                    for name in entry.meaning.names:
                        row[names.index(name)] += 1 / len(entry.meaning.names) / len(scores)
        return Scores(indicator.stages, shares, kinds)

    def keep_scored(self, indicators: Sequence[Sequence[int]], keep_unscored: bool = False) -> None:
        """Leave out the rows that give no score in these sets of columns, one for each indicator.

        With `keep_unscored`, only the unused side of a scored individual is left out.
        """
        is_used = np.zeros(self._rows.shape, dtype=bool)
        for columns in indicators:
            sets, kinds = self.score_cells(columns)
            for row in (0, 1):
                has_score = [any(score.row == row for score in scores) for scores in sets]
                is_used[row] |= np.array(has_score, dtype=bool)[kinds]
        is_idle = ~is_used & is_used.any(axis=0) & (self._rows[0] != self._rows[1])
        if is_idle.any():
            self._lines_left_out["other_side"] = self._lines[self._rows[is_idle]].tolist()
        if not keep_unscored and (count := self.leave_out("no_score", ~is_used.any(axis=0))):
            text = Plural(
                "{where}: {count:g} row has no score and was left out.",
                "{where}: {count:g} rows have no score and were left out.",
                count,
                where=self.sheet.where,
                count=count,
            )
            self.warn(DataWarning(text))

    def keep_grouped(self) -> None:
        """Leave out, with a warning, the individuals who have no value in the column of groups."""
        for index in self.columns("group"):
            if count := self.leave_out(
                "no_group", [own == MISSING for own in self.meanings(index)]
            ):
                self.warn(
                    DataWarning(
                        '{where}: rows with no value in "{name}" are in none of its groups, and '
                        "were left out: {count}. If they are children, the groups' juvenility is "
                        "too low. To make them a group, name it in the codebook.",
                        where=self.sheet.where,
                        name=self.sheet.names[index],
                        count=count,
                    )
                )
            if not len(self):
                raise InputError(
                    '{where}: the column "{name}" is empty. {advice}',
                    advice=Advice(
                        "Name another as `group`.",
                        "In the codebook, give the role “group” to another, or to none.",
                    ),
                    where=self.sheet.where,
                    name=self.sheet.names[index],
                )

    def leave_out(self, cause: str, marks: ArrayLike) -> int:
        """Drop the individuals whose entry in `marks` is true; return their number of rows."""
        is_gone = np.asarray(marks, dtype=bool)
        earlier = [line for lines in self._lines_left_out.values() for line in lines]
        lines = np.setdiff1d(self._lines[self._rows[:, is_gone]], earlier).tolist()
        if lines:
            self._lines_left_out.setdefault(cause, []).extend(lines)
        self._rows = self._rows[:, ~is_gone]
        return len(lines)

    def warn(self, warning: DataWarning) -> None:
        """Add a warning to those that the user will be shown."""
        self._warnings.append(warning)

    def account(self) -> Account:
        """Return the `Account` that tells the user how this list was read."""
        notes, left_out = self.notes, self._lines_left_out
        gone = {line for lines in left_out.values() for line in lines}
        account = self.sheet.account(
            INDIVIDUALS,
            notes.roles,
            [row for row in self.sheet.rows if row.number not in gone],
            {cause: len(lines) for cause, lines in left_out.items()},
            [*notes.warnings, *self._warnings],
        )
        return replace(
            account,
            choices=tuple(notes.choices),
            selection=tuple(notes.selection),
            applied=frozenset(notes.applied),
            lines_left_out=left_out,
            codebook=self.codebook,
        )

    def say(self, sentence: Message) -> None:
        """Add a sentence to the account of how the list was read."""
        self.notes.choices.append(sentence)


def picked(column: list[str], positions: Positions) -> list[str]:
    """Return the cells of a column at these positions."""
    if np.array_equal(positions, np.arange(len(column))):
        return column
    return list(map(column.__getitem__, positions.tolist()))


def age_parts(columns: Sequence[Sequence[str]], units: Sequence[str] = ()) -> list[tuple[str, ...]]:
    """Return, for each row of one or two columns of ages, its cells as the user sees them.

    A number is followed by its row's unit, if there is a column of `units`.
    """
    texts = [list(map(cells.displayed, column)) for column in columns]
    for column in texts:
        for rank, unit in enumerate(units):
            if cells.kind(unit) and column[rank][-1:].isdigit():
                column[rank] += f" {unit}"
    return list(zip(*texts, strict=True))


def age_text(parts: Sequence[str]) -> str:
    """Return the value under which a codebook lists an age: its cell, or its two ends."""
    return " … ".join(parts).strip() if any(parts) else ""


def _stated_age(meaning: Meaning | None) -> Meaning | None:
    is_age = isinstance(meaning, Age | meanings.KnownAge) or meaning == ANY_ADULT
    return meaning if is_age else None
