"""Find and drop the rows of totals and means in a list of individuals.

A label alone never makes such a row: "Somme" is French for "sum", and also a place.
"""

import re
import statistics
from collections.abc import Sequence

from paleodem.core import labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.reading.files.grid import Row
from paleodem.reading.lists.roster import Roster
from paleodem.reading.lists.score_columns import Indicator
from paleodem.reading.words import cells, headings

_NEVER_A_NAME = re.compile(
    r"(?:(?:sous|sub|grand)[- ]?)?tota(?:l|ls|ux)|sum|moy(?:\.|ennes?)?|mean|average|mediane?|"
    r"sd|std|ecart[- ]type|standard deviation|variance|effectifs?|count|nombre"
)
_SUMMARY = re.compile(
    rf"({_NEVER_A_NAME.pattern}|somme|ensemble|tous|all|mode|nb?|min(?:\.|imum)?|max(?:\.|imum)?)"
    r"(?: generale?)?(?: ?[:=])?"
)
_OPENS_AS_SUMMARY = re.compile(rf"(?:{_NEVER_A_NAME.pattern})\b")


def remove(roster: Roster, indicators: Sequence[Indicator]) -> list[Row]:
    """Drop the rows of totals and means from a list of individuals, and return them."""
    sheet, found = roster.sheet, []
    marked = {
        index: suspects for index in range(sheet.width) if (suspects := _suspects(roster, index))
    }
    suspected = [
        (row, index)
        for row in (roster.rows if marked else ())
        for index in [next((i for i, some in marked.items() if row.cells[i] in some), None)]
        if index is not None and not _names_someone(roster, row, index)
    ]
    numbers = {row.number for row, _ in suspected}
    ordinary = [
        row
        for row in (roster.rows if numbers else ())
        if row.number not in numbers and any(row.cells[index] for index in roster.roles["score"])
    ]
    for row, index in suspected:
        if _is_summary(roster, indicators, row, index, ordinary):
            found.append(row)
    roster.leave_out_these("summary", found)
    return found


def _suspects(roster: Roster, index: int) -> set[str]:
    """Return the values of a column that could label a row of totals or means.

    A word that comes again and again is the name of a group, unless it is a subtotal's.
    """
    tally = roster.sheet.tally(index)
    return {
        cell
        for cell, uses in tally.items()
        if len(cell) < 30
        and not cell[0].isdigit()
        and (_SUMMARY.fullmatch(text := labels.folded(cell)) or _OPENS_AS_SUMMARY.match(text))
        and (uses == 1 or (_OPENS_AS_SUMMARY.match(text) and _names_rows(roster, index)))
    }


def _names_someone(roster: Roster, row: Row, label: int) -> bool:
    """Return whether a row has an individual's identifier, outside its column `label`.

    A row of totals has none, though it may have a mean in a column of numbers.
    """
    return any(
        cell and (not cells.is_number(cell) or (cell.isdecimal() and _is_rank(roster, row, index)))
        for index in roster.ids()
        for cell in [row.cells[index]]
        if index != label and cell != row.cells[label]
    )


def _is_rank(roster: Roster, row: Row, index: int) -> bool:
    return index == roster.ids()[0] or roster.sheet.tally(index)[row.cells[index]] == 1


def _names_rows(roster: Roster, index: int) -> bool:
    """Return whether a word such as "total" can only be a row's label in this column."""
    return index in (*roster.ids()[:1], *roster.roles["score"]) or (
        roster.sheet.is_numeric(index)
        and not headings.is_description(roster.sheet.headings[index])
        and index not in roster.roles.get("group", ())
    )


def _is_summary(
    roster: Roster, indicators: Sequence[Indicator], row: Row, label: int, ordinary: list[Row]
) -> bool:
    scores = [
        (one, index)
        for one in indicators
        for index in one.columns
        if index != label and not roster.options.is_missing(row.cells[index])
    ]
    if not all(cells.is_number(row.cells[index]) for _, index in scores):
        return False
    text, in_place = labels.folded(row.cells[label]), _names_rows(roster, label)
    word = _SUMMARY.fullmatch(text)
    if not scores or (in_place and word and _NEVER_A_NAME.fullmatch(word[1])):
        return bool(word) or in_place
    at_the_end = bool(ordinary) and row.number > ordinary[-1].number
    adds_up = at_the_end and all(_is_statistic(row.cells[i], ordinary, i) for _, i in scores)
    could_be_one = all(not one.stages or one.stages.find(row.cells[i]) for one, i in scores)
    if adds_up and (in_place or roster.ids() or not could_be_one):
        return True
    if adds_up:
        raise InputError(
            '{where}: this row could be an individual, or the "{label}" of the rows above. Remove '
            "it, or give each individual an identifier, in a column headed id.",
            where=roster.sheet.at(row),
            label=row.cells[label],
        )
    if _OPENS_AS_SUMMARY.match(text):
        roster.warn(
            DataWarning(
                '{where}: the row "{label}" was read as an individual. Remove it if it is not one.',
                where=roster.sheet.at(row),
                label=row.cells[label],
            )
        )
    return False


def _is_statistic(cell: str, rows: list[Row], index: int) -> bool:
    """Return whether a cell is a statistic of column `index` of `rows`, to the digits shown.

    The sum, count, minimum, maximum, mean, median and SD are tried.
    """
    values = [value for row in rows if (value := labels.value(row.cells[index])) is not None]
    if len(values) < 2 or (stated := labels.value(cell)) is None:
        return False
    decimals = len(re.split("[.,]", cell + ".")[1])
    usual = (sum, len, min, max, statistics.fmean, statistics.median, statistics.stdev)
    return any(abs(function(values) - stated) <= 0.5001 * 10**-decimals for function in usual)
