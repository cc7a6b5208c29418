"""Draft the codebook of a table of counts, and take its counts as that codebook says."""

import math
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Message, joined
from paleodem.data.account import COUNTS, Account
from paleodem.data.codebook import ROLE, VALUE, Entry, doubtful, question
from paleodem.data.counts import numbered
from paleodem.data.meanings import INDIVIDUAL, LEGEND, NOTE, TOTAL, UNUSED, Meaning, Quantity
from paleodem.reading import answers
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.files.sheet import Sheet, no_data
from paleodem.reading.options import ReadOptions
from paleodem.reading.words import cells, headings

ROWS, COLUMNS = 0, 1
# By axis: what the codebook calls a line that holds counts, and one that holds their totals.
AS_COUNTS, AS_TOTAL = (INDIVIDUAL, "count"), (TOTAL, UNUSED)
NO_SCORE, NOT_SELECTED = "no_score", "not_selected"
_CAUSES = {
    TOTAL: Message("total"),
    NO_SCORE: Message("no score"),
    NOT_SELECTED: Message("not selected"),
    "shares": Message("shares, not counts"),
    "words": Message("no counts"),
    "row_numbers": Message("row numbers"),
    "other_numbers": Message("other numbers"),
}


class Counts:
    """A table of counts and the draft of its codebook. A "line" is a row or a column.

    Call `find_label`, propose the lines to leave out, `settle` them, and then `finish`.

    Attributes
    ----------
    label
        The index of the column that labels the rows, if any.
    lines
        By axis, the indices of the sheet's lines that hold counts, as far as is known.
    """

    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        # These two flags are about the values of a list: a count of 9 is never a missing code.
        self.draft = Draft(sheet, replace(options, missing=None, merge_values=None), COUNTS)
        self.sheet = sheet
        self.label: int | None = None
        self.lines = [list(range(len(sheet.rows))), list(range(sheet.width))]
        # By axis and line: why it is left out, and the entry that is proposed for it.
        self._left_out: list[dict[int, tuple[str, Entry]]] = [{}, {}]
        self._mended: list[dict[str, Meaning | None]] = [
            {cell: _quantity(text) for cell, text in self.draft.given.written(VALUE, name).items()}
            for name in sheet.names
        ]

    def given(self, *roles: str) -> list[int]:
        """Return the columns to which the user gave one of these roles in the codebook."""
        texts = [self.draft.given.written(ROLE, name).get("") for name in self.sheet.names]
        return [index for index, text in enumerate(texts) if text and answers.term(text, roles)]

    def find_label(self, likely: int | None, *roles: str) -> None:
        """Take for row labels the column that the user gave one of `roles`, or else `likely`."""
        proposed = [] if likely is None else self.draft.free([likely])
        self.label = next(iter(self.given(*roles) + proposed), None)
        self.lines[COLUMNS] = [index for index in self.lines[COLUMNS] if index != self.label]

    @property
    def corner(self) -> str:
        """The heading above the row labels; empty if there is none."""
        return "" if self.label is None else self.sheet.headings[self.label]

    def names(self, axis: int) -> list[str] | None:
        """Return the label of each row or column of counts, or None if none has one."""
        names = [self._name(axis, line) for line in self.lines[axis]]
        return names if any(names) else None

    def values(self, axis: int = ROWS) -> Floats:
        """Return the counts, with `axis` first. A cell that is still in question gives NaN."""
        rows, columns = self.lines
        counts = np.array([[self._count(row, index) for index in columns] for row in rows])
        return counts if axis == ROWS else counts.T

    def place(self, axis: int, line: int) -> Message:
        """Return the place of a line's label, for a message."""
        if axis == ROWS:
            return self.sheet.at(self.sheet.rows[line], self.label)
        return self.sheet.at(self.sheet.heading) if self.sheet.heading else self.sheet.where

    def _name(self, axis: int, line: int) -> str:
        if axis == COLUMNS:
            return self.sheet.headings[line]
        return "" if self.label is None else self.sheet.rows[line].cells[self.label]

    def _cell(self, row: int, index: int) -> tuple[str, Message]:
        return self.sheet.rows[row].cells[index], self.sheet.at(self.sheet.rows[row], index)

    def _count(self, row: int, index: int) -> float:
        cell, where = self._cell(row, index)
        if cell in self._mended[index]:
            meaning = self._mended[index][cell]
            return meaning.value if isinstance(meaning, Quantity) else math.nan
        try:
            return self.sheet.numbers.count(cell, where)
        except InputError:
            return math.nan

    def leave_out(self, axis: int, line: int, cause: str, entry: Entry | None = None) -> None:
        """Take a line out of the counts. Until `settle`, this is only proposed, as `entry`."""
        self.lines[axis].remove(line)
        self._left_out[axis][line] = cause, entry or Entry(cause if axis == ROWS else UNUSED)

    def leave_out_notes(self) -> None:
        """Propose to leave out the notes under the table, then the columns without counts.

        A note is words beside the table, or a sentence where a label would be.
        """
        sheet, rows = self.sheet, self.lines[ROWS]
        while len(rows) > 1 and sheet.width > 1:
            filled = {i: c for i, c in enumerate(sheet.rows[rows[-1]].cells) if cells.is_own(c)}
            beside = sheet.heading and not any(sheet.headings[i] or i == 0 for i in filled)
            lone = len(filled) == 1 and self.label not in filled
            words = all(cells.kind(cell) == "word" for cell in filled.values())
            sentence = words and (lone or (" " in self._name(ROWS, rows[-1]) and len(filled) > 1))
            if not (sentence or (beside and len(filled) == 1)):
                break
            self.leave_out(ROWS, rows[-1], NOTE)
        body, shares = sheet.with_rows(sheet.rows[: len(rows)]), []
        for index in self.draft.free(self.lines[COLUMNS]):
            if not _holds_numbers(body, index):
                self.leave_out(COLUMNS, index, "words")
            elif entry := self._as_shares(body, index):
                self.leave_out(COLUMNS, index, "shares", entry)
                shares.append(index)
        if shares and not self.lines[COLUMNS]:
            raise InputError(
                "{where}: the table holds shares ({names}), not counts. The precision of an "
                "estimate depends on the number of individuals: give that.",
                where=sheet.where,
                names=sheet.listed(shares),
            )
        if not self.lines[COLUMNS]:
            raise no_data(sheet.where)

    def _as_shares(self, body: Sheet, index: int) -> Entry | None:
        """Return the entry of a column that holds shares, or None if it holds counts.

        Where its heading and its numbers disagree, it is left out with a warning.
        """
        heading, tally = body.headings[index], body.tally(index)
        if tally and all(map(cells.is_share, tally)):
            return Entry(UNUSED)
        if not headings.is_share(heading):
            return None
        subject = set(headings.words(heading)) - {"%"}
        has_twin = any(subject <= set(headings.words(n)) for n in body.headings if "%" not in n)
        if "%" not in heading or not subject or has_twin:
            return Entry(UNUSED)
        rows = [row for row in self.lines[ROWS] if not headings.may_be_total(self._name(ROWS, row))]
        numbers = np.nan_to_num([self._count(row, index) for row in rows])
        # Counts are halved for a skeleton between two stages, and seldom cut any finer.
        like_shares = abs(numbers.sum() - 100) <= len(rows) / 2 or (2 * numbers % 1).any()
        if like_shares == announces_shares(heading):
            return Entry(UNUSED) if like_shares else None
        warning = Message(
            '{where}: the column "{name}" was taken for percentages, and left out. If it holds '
            "counts, take the sign % out of its heading.",
            where=body.where,
            name=body.names[index],
        )
        return doubtful(UNUSED, warning, "count")

    def leave_out_totals(self, sites: int | None = None) -> None:
        """Propose to leave out the lines labelled as totals; ask about one that does not add up.

        `sites` is the axis that lists sites, if any. Along it, a label such as "Somme" (French for
        "sum", and a place) names a site unless its counts are the sum of the others.
        """
        parts = [
            [line for line in lines if not headings.may_be_total(self._name(axis, line))] or lines
            for axis, lines in enumerate(self.lines)
        ]
        for axis in (COLUMNS, ROWS):
            for line in [line for line in self.lines[axis] if line not in parts[axis]]:
                name = labels.folded(self._name(axis, line))
                may_be_site = axis == sites and not name.startswith("tot")
                entry = Entry(AS_TOTAL[axis])
                try:
                    adds_up = self._check_total(axis, line, parts)
                except InputError as error:
                    adds_up, entry = False, question(error, AS_TOTAL[axis], AS_COUNTS[axis])
                if may_be_site and not adds_up:
                    parts[axis].append(line)
                else:
                    self.leave_out(axis, line, TOTAL, entry)

    def _check_total(self, axis: int, line: int, parts: list[list[int]]) -> bool:
        """Refuse a line that is not the sum of `parts`; return whether any sum could be checked."""
        was_checked = False
        for across in parts[1 - axis]:
            places = [(i, across) if axis == ROWS else (across, i) for i in [line, *parts[axis]]]
            counts = [self._count(*place) for place in places[1:]]
            # A bad count has its own question, and raises no second one about its total.
            if not np.isnan(counts).any():
                cell, where = self._cell(*places[0])
                self.sheet.numbers.check_total(cell, counts, where)
                was_checked = True
        return was_checked

    def ends_with_sum(self, axis: int) -> bool:
        """Return whether the last row (`axis` is ROWS) or column (COLUMNS) sums the others."""
        lines = self.values(axis)
        return np.allclose(lines[:-1].sum(axis=0), lines[-1])

    def settle(self) -> None:
        """Write each row and each column of counts in the draft, where the user's answers win."""
        draft, (rows, columns) = self.draft, self._left_out
        for line, row in enumerate(self.sheet.rows):
            meaning = draft.row(row, rows.pop(line)[1] if line in rows else Entry(INDIVIDUAL))
            if meaning != INDIVIDUAL:
                causes: dict[Meaning | None, str] = {TOTAL: TOTAL, NOTE: NOTE, LEGEND: NOTE}
                rows[line] = causes.get(meaning, NOT_SELECTED), Entry(meaning)
        counted = sorted({*self.given("count"), *draft.free(self.lines[COLUMNS])})
        draft.claim("count", counted)
        for index in range(self.sheet.width):
            if index in counted or index == self.label:
                columns.pop(index, None)
            else:
                draft.describe(index, columns.setdefault(index, (NOT_SELECTED, Entry(UNUSED)))[1])
        self.lines = [[line for line in range(len(self.sheet.rows)) if line not in rows], counted]
        if not all(self.lines):
            raise no_data(self.sheet.where)

    def _draft_counts(self, index: int) -> None:
        """Ask about each bad count of a column. Those that are plain numbers are not listed."""
        proposed: dict[str, Entry] = {}
        for row in reversed(self.lines[ROWS]):
            cell, where = self._cell(row, index)
            try:
                count = self.sheet.numbers.count(cell, where)
            except InputError as error:
                asked = error.message
                if len(self.lines[COLUMNS]) > 1 and not self.sheet.letters:
                    name = self.sheet.headings[index] or index + 1
                    asked = Message('{text} See the column "{name}".', text=asked, name=name)
                choices = [Quantity(0)] if cells.is_missing(cell) else []
                proposed[str(cell)] = question(asked, *choices)
            else:
                if cell in self._mended[index]:
                    proposed.setdefault(str(cell), Entry(Quantity(count)))
        column = [str(self.sheet.rows[row].cells[index]) for row in self.lines[ROWS]]
        tally = Counter(cell for cell in column if cell in proposed)
        self._mended[index] = self.draft.values(index, proposed.__getitem__, _quantity, tally)
        for cell, meaning in self._mended[index].items():
            if isinstance(meaning, str):
                raise InputError(
                    '{where}: a count cannot be missing. In the codebook, give "{value}" a number, '
                    "or leave out its whole row or column.",
                    where=self.draft.place(index, cell),
                    value=checks.shown(cell),
                )

    def finish(self, label_role: Entry) -> Account:
        """Return the table's `Account`, or raise all its open questions.

        `label_role` says what the row labels are: "score", "age" or "site".
        """
        sheet, draft, notes = self.sheet, self.draft, self.draft.notes
        if self.label is not None:
            draft.suggest(str(label_role.meaning or UNUSED), [self.label], label_role)
        for index in self.lines[COLUMNS]:
            self._draft_counts(index)
        if unused := [
            Message("{names} ({role})", names=sheet.listed([index]), role=_CAUSES[cause])
            for index, (cause, _) in sorted(self._left_out[COLUMNS].items())
        ]:
            draft.say(Message("Columns left out: {names}.", names=joined(unused, ", ")))
        codebook = draft.finish()
        roles = {role: draft.roles.get(role, []) for role in ("score", "age", "site")}
        account = sheet.account(
            COUNTS,
            roles | {"count": self.lines[COLUMNS]} if sheet.heading else {},
            [sheet.rows[line] for line in self.lines[ROWS]],
            Counter(cause for cause, _ in self._left_out[ROWS].values()),
            notes.warnings,
        )
        applied = frozenset(notes.applied)
        return replace(account, choices=tuple(notes.choices), applied=applied, codebook=codebook)

    def bad_labels(self, axis: int) -> InputError | None:
        """Return the error for labels of which some became dates, or only some are empty."""
        names = {line: self._name(axis, line) for line in self.lines[axis]}
        try:
            cells.refuse_dates((name, self.place(axis, line)) for line, name in names.items())
        except InputError as error:
            return error
        if all(names.values()) or not any(names.values()):
            return None
        return InputError(
            "{where}: some rows or columns have a label and others do not. Label them all.",
            where=self.sheet.where,
        )


def announces_shares(heading: str) -> bool:
    """Return whether a heading says that its column holds shares. "East (50% dug)" does not."""
    return headings.is_share(heading) and not re.search(r"\d ?%", heading)


def _quantity(text: str) -> Quantity | None:
    """Return the count that a user wrote in a codebook, as "12" or as "number 12", or None."""
    first, _, rest = text.partition(" ")
    number = answers.unquoted(rest if answers.term(first, ["number"]) else text)
    value = labels.value(number) if cells.is_number(number) else None
    return None if value is None else Quantity(value)


def label_column(sheet: Sheet) -> int | None:
    """Return the index of the column that labels the rows of a table of counts, or None."""
    filled = [index for index in range(sheet.width) if sheet.tally(index)]
    named = [
        index
        for index in sheet.columns_headed(headings.corner_subjects)
        if index in filled
        and (index == 0 or headings.scale(sheet.headings[index]) != headings.BONE)
    ]
    wordy = [
        index
        for index in filled
        if not sheet.is_numeric(index)
        and not labels.bounds(sheet.headings[index])
        and not any(map(cells.is_share, sheet.tally(index)))
        and not any(isinstance(cell, cells.ErrorCell) for cell in sheet.tally(index))
    ]
    ordered = [
        index
        for index in wordy
        if labels.natural_order([c for c in sheet.tally(index) if not headings.may_be_total(c)])
    ]
    if named or ordered:
        return (named or ordered)[0]
    first, *later_headings = sheet.headings
    if later_headings and sheet.heading and not labels.is_open_below(first):
        # Numbers are labels under an empty corner, or one that differs from the other headings.
        is_unlike_the_rest = (
            not labels.bounds(first)
            and not headings.is_total(first)
            and not any(map(str.isdigit, first))
            and bool(labels.bounds(later_headings[0]))
        )
        if (not first and any(later_headings)) or (is_unlike_the_rest and 0 in filled):
            return 0
    if (
        not sheet.heading
        and all(row.starts_quoted for row in sheet.rows)
        and sheet.column(0) == list(numbered(len(sheet.rows)))
    ):
        return 0
    return wordy[0] if wordy else None


def _holds_numbers(sheet: Sheet, index: int) -> bool:
    """Return whether a column is meant for numbers, even if some or all of them are lacking."""
    name, tally = sheet.headings[index], sheet.tally(index)
    if labels.bounds(name) or labels.value(name) is not None:
        return True
    if not tally:
        return any(map(str.isdigit, name))
    return all(map(cells.is_missing, tally)) or any(
        cells.is_number(cell) or cells.is_share(cell) or isinstance(cell, cells.ErrorCell)
        for cell in tally
    )
