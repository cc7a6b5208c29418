"""The one reader of a list of scored individuals, for sites and references alike."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message, Plural
from paleodem.data.skeletons import Scores
from paleodem.data.stages import Stages
from paleodem.reading.files.grid import Row
from paleodem.reading.lists import (
    identities,
    observed_stages,
    odd_scores,
    score_columns,
    summary_rows,
)
from paleodem.reading.lists.roster import Roster
from paleodem.reading.lists.score_columns import Indicator
from paleodem.reading.options import spelling
from paleodem.reading.words import cells, headings

_SIDES = {
    "left": Message("Sides: the left, or else the right."),
    "right": Message("Sides: the right, or else the left."),
    "mean": Message("Sides: where both are scored, each counts for half."),
}


class Individuals:
    """The individuals of a roster who are selected and, unless `keep_unscored`, have a score.

    `wanted` gives the stages of each indicator, by its heading. None stands for the column that
    the options name or the file shows, and for stages that are still to be found.
    """

    def __init__(
        self,
        roster: Roster,
        wanted: Mapping[str | None, Stages | None],
        keep_unscored: bool = False,
    ) -> None:
        self.roster = roster
        self.indicators = [_indicator(roster, name, stages) for name, stages in wanted.items()]
        totals = summary_rows.remove(roster, self.indicators)
        self._count = identities.count_column(roster)
        self._check_total(totals)
        roster.select()
        in_columns = any(len(one.columns) == 2 for one in self.indicators)
        self.rows = identities.individuals(roster, in_columns)
        if roster.options.sides and (in_columns or roster.roles.get("side")):
            roster.apply("sides")
            roster.choices.append(_SIDES[roster.options.sides])
        # For each indicator, where each score was first met, and each individual's scores.
        self._places: list[dict[str, tuple[Row, int]]] = [{} for _ in self.indicators]
        self._scores: list[list[tuple[str, ...]]] = [[] for _ in self.indicators]
        self.ages_among_scores: set[str] = set()
        self._take_scores(keep_unscored)

    def _check_total(self, totals: list[Row]) -> None:
        """Check the list's row of totals, if it has just one, against the sum of its counts."""
        sheet, count = self.roster.sheet, self._count
        if count is None or len(totals) != 1 or self.roster.roles["select"]:
            return
        if any(map(headings.is_total, totals[0].cells)):
            parts = [self._weight(row) for row in self.roster.rows]
            sheet.numbers.check_total(totals[0].cells[count], parts, sheet.at(totals[0], count))

    def _weight(self, row: Row) -> float:
        if self._count is None:
            return 1.0
        sheet = self.roster.sheet
        return sheet.numbers.count(row.cells[self._count], sheet.at(row, self._count))

    def _take_scores(self, keep_unscored: bool) -> None:
        """Gather each individual's scores, and leave out the rows that give none."""
        roster, unscored, idle = self.roster, [], []
        known: list[dict[str, bool]] = [{} for _ in self.indicators]

        def is_score(rank: int, row: Row, index: int) -> bool:
            if (cell := roster.value(row, index)) not in known[rank]:
                stages, options = self.indicators[rank].stages, roster.options
                is_stage = stages and stages.find(cell) and not options.is_code(cell)
                if is_age := odd_scores.is_age(roster, index, cell, stages):
                    self.ages_among_scores.add(cell)
                known[rank][cell] = not is_age and (bool(is_stage) or not options.is_missing(cell))
            return known[rank][cell]

        for rows in self.rows:
            used = set()
            for rank, indicator in enumerate(self.indicators):
                places = [(r, i) for r in rows for i in indicator.columns if is_score(rank, r, i)]
                if roster.options.sides != "mean":
                    places = places[-1:] if roster.options.sides == "right" else places[:1]
                for row, index in places:
                    self._places[rank].setdefault(row.cells[index], (row, index))
                    used.add(row.number)
                self._scores[rank].append(tuple(row.cells[index] for row, index in places))
            unscored.append(not used and not keep_unscored)
            idle += [row for row in rows if used and row.number not in used]
        roster.leave_out_these("other_side", idle)
        if count := self.leave_out("no_score", unscored):
            roster.warn(
                DataWarning(
                    Plural(
                        "{where}: {count:g} row has no score and was left out.",
                        "{where}: {count:g} rows have no score and were left out.",
                        count,
                        where=roster.sheet.where,
                        count=count,
                    )
                )
            )

    def leave_out(self, cause: str, marks: Sequence[bool]) -> int:
        """Drop the individuals whose entry in `marks` is true; return their number of rows."""
        gone = (row for rows, mark in zip(self.rows, marks, strict=True) if mark for row in rows)
        count = self.roster.leave_out_these(cause, gone)
        kept = np.flatnonzero(~np.array(marks, dtype=bool)).tolist()
        self.rows = [self.rows[place] for place in kept]
        self._scores = [[scores[place] for place in kept] for scores in self._scores]
        return count

    def weights(self) -> Floats:
        """Return how many skeletons each individual stands for: 1 without a column of counts."""
        return np.array([self._weight(rows[0]) for rows in self.rows])

    def lines(self) -> NDArray[np.intp]:
        """Return the number of each individual's first line in the file."""
        return np.array([rows[0].number for rows in self.rows], dtype=np.intp)

    def identifiers(self) -> list[str]:
        """Return each individual's identifier or, failing a column of them, its line's number."""
        sheet, columns = self.roster.sheet, self.roster.roles["id"]
        if not columns and self.roster.free([0]) and not headings.is_description(sheet.headings[0]):
            is_labelled = not (sheet.headings[0] and sheet.is_numeric(0)) and sheet.is_distinct(0)
            columns = [0] if is_labelled else []
        return [
            " ".join(rows[0].cells[index] for index in columns).strip() or str(rows[0].number)
            for rows in self.rows
        ]

    def other_columns(self) -> dict[str, list[str]]:
        """Return, by heading, each individual's cell in every column that holds no score."""
        return {
            name: [rows[0].cells[index] or rows[-1].cells[index] for rows in self.rows]
            for index, name in enumerate(self.roster.sheet.names)
            if index not in self.roster.roles["score"]
        }

    def places(self, index: int) -> list[Row]:
        """Return, for each individual, the row from which to read its cell in column `index`.

        If it has a row for each side, that is the one which fills the column.
        """
        return [rows[0] if len(rows) == 1 else self._telling(rows, index) for rows in self.rows]

    def _telling(self, rows: tuple[Row, ...], index: int) -> Row:
        """Return the one of an individual's rows that fills a column; refuse two that differ."""
        filled = [row for row in rows if row.cells[index]] or list(rows)
        if len({spelling(row.cells[index]) for row in filled}) > 1:
            raise InputError(
                '{where}: the two sides of one individual differ in "{name}". Correct it, or name '
                "the identifiers with `id_column`.",
                where=self.roster.sheet.at(filled[-1], index),
                name=self.roster.sheet.names[index],
            )
        return filled[0]

    def _seen(self, rank: int) -> dict[str, Message]:
        """Return each score that is written for indicator `rank`, with where it first comes."""
        found = {cell: self.roster.sheet.at(*place) for cell, place in self._places[rank].items()}
        cells.refuse_dates(found.items())
        return found

    def _holding(self, rank: int, cell: str) -> float:
        """Return how many individuals have this score on indicator `rank`, however it is spelt."""
        held = [spelling(cell) in map(spelling, some) for some in self._scores[rank]]
        return float(self.weights() @ held)

    def scores(self, rank: int) -> Scores:
        """Return every individual's scores on the indicator at index `rank` of `indicators`.

        A score that is none of the indicator's stages is refused.
        """
        seen = self._seen(rank)
        roster, count = self.roster, partial(self._holding, rank)
        stages = self.indicators[rank].stages or observed_stages.of(seen, roster.sheet.where, count)
        shares, doubtful = {}, {}
        for cell, where in seen.items():
            if not stages.find(cell) and stages.find(plain := cells.certain(cell)):
                doubtful[cell] = plain
            score, index = doubtful.get(cell, cell), self._places[rank][cell][1]
            if not stages.find(score) or odd_scores.may_be_a_child(roster, index, cell, stages):
                raise odd_scores.refusal(roster, index, cell, stages, where, count(cell))
            shares[cell] = stages.share(score, where)
        kinds: dict[tuple[str, ...], int] = {(): 0}
        each = [kinds.setdefault(scores, len(kinds)) for scores in self._scores[rank]]
        table = [np.mean([shares[cell] for cell in some], axis=0) for some in list(kinds)[1:]]
        uses = Counter(cell for some in self._scores[rank] for cell in some if cell in doubtful)
        if uses:
            self.roster.warn(
                DataWarning(
                    "{where}: doubtful scores were taken as certain: {scores}. To leave them out, "
                    "list them in `missing`.",
                    where=self.roster.sheet.where,
                    scores=checks.shown(
                        ", ".join(f"{cell} = {doubtful[cell]} ({n})" for cell, n in uses.items())
                    ),
                )
            )
        rows = np.array([np.zeros(len(stages.names)), *table])
        return Scores(stages, rows, np.array(each, dtype=np.intp))


def _indicator(roster: Roster, name: str | None, stages: Stages | None) -> Indicator:
    """Return the columns of the indicator `name` or, if None, of the one that is set or found."""
    several = "indicators" if roster.options.traits is None else "traits"
    option, name = ("column", roster.options.column) if name is None else (several, name)
    named = None if name is None else score_columns.named(roster, name, option, stages)
    return named or score_columns.found(roster, stages)
