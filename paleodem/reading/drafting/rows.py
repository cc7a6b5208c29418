"""Tell the rows of a list's individuals from its totals, its means, its legend and its notes.

A label alone never makes a total: "Somme" is French for "sum", and also a place.
"""

import re
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, partial

from paleodem.core import labels
from paleodem.core.language import Message
from paleodem.data.codebook import ROW, Entry, by_rule, doubtful, question
from paleodem.data.meanings import INDIVIDUAL, LEGEND, NOTE, TOTAL
from paleodem.reading.drafting import identities
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.files.grid import Row
from paleodem.reading.words import age_grammar, cells, headings

_NEVER_A_NAME = (
    r"(?:(?:sous|sub|grand)[- ]?)?tota(?:l|ls|ux)|sum|moy(?:\.|ennes?)?|mean|average|m[eé]diane?|"
    r"sd|std|[eé]cart[- ]type|standard deviation|variance|effectifs?|count|nombre|nmi|mni|"
    r"mittelwert|summe|gesamt"
)
_MAY_BE_A_NAME = r"somme|ensemble|tous|all|mode|nb?|min(?:\.|imum)?|max(?:\.|imum)?"
_SUMMARY = re.compile(
    rf"(?:({_NEVER_A_NAME})|{_MAY_BE_A_NAME})(?: g[eé]n[eé]rale?)?(?: ?[:=])?", re.IGNORECASE
)
_OPENS_AS_SUMMARY = re.compile(rf"(?:{_NEVER_A_NAME})\b", re.IGNORECASE)
_LEGEND_TITLE = re.compile(
    r"(?:l[eé]gende?s?|leyenda|key|cl[eé]|codes|codage|abb?r[eé]viations?) ?:?", re.IGNORECASE
)
_MOST_CELLS_IN_A_LEGEND = 3
_DEFINITION = re.compile(r"\S{1,8} ?[=:] ?[^\W\d_]{3}.*")


def draft_rows(draft: Draft) -> None:
    """Settle which rows are individuals, and keep only those in the draft."""
    sheet = draft.sheet
    proposed = {row.number: Entry(NOTE) for row in sheet.rows if _is_between_parts(draft, row)}
    rows = [row for row in sheet.rows if row.number not in proposed]
    proposed |= dict(_legend(draft, rows))
    proposed |= dict(_summaries(draft, [row for row in rows if row.number not in proposed]))
    is_answered = bool(draft.answered(ROW))
    draft.keep_rows(
        [
            row
            for row in sheet.rows
            if not (is_answered or row.number in proposed)
            or draft.row(row, proposed.get(row.number, Entry(INDIVIDUAL))) == INDIVIDUAL
        ]
    )


def _is_between_parts(draft: Draft, row: Row) -> bool:
    """Return whether a row repeats the headings, or is a banner merged across the table."""
    if len(row.cells) < 2:
        return False
    if isinstance(row.cells[1], cells.MergedCell) and cells.is_own(row.cells[0]):
        return all(isinstance(cell, cells.MergedCell) for cell in row.cells[1:])
    return row.cells == draft.sheet.headings


def _legend(draft: Draft, rows: Sequence[Row]) -> Iterator[tuple[int, Entry]]:
    """Yield the line and the entry of each row of a legend: its title, or a code's meaning."""
    entry = by_rule(LEGEND, Message("Rows that only explain codes were taken for a legend."))
    usual_shape = cache(partial(_usual_shape, draft))
    is_under_title = False
    for row in rows:
        if not 0 < len(row.cells) - row.cells.count("") <= _MOST_CELLS_IN_A_LEGEND:
            continue
        filled = [(index, cell) for index, cell in enumerate(row.cells) if cell]
        place, first = filled[0]
        is_explained = len(filled) > 1 and _explains(draft, *filled[-1])
        if _LEGEND_TITLE.fullmatch(first) and (len(filled) == 1 or is_explained):
            is_under_title = True
            yield row.number, entry
        elif all(_DEFINITION.fullmatch(cell) for _, cell in filled):
            yield row.number, entry
        elif is_explained and len(filled) == 2:
            uses = [draft.sheet.tally(index)[first] for index in range(draft.sheet.width)]
            is_a_name = uses[place] == 1 and _shape(first) == usual_shape(place)
            if not is_a_name and (is_under_title or sum(uses) > uses[place]):
                yield row.number, entry


def _explains(draft: Draft, index: int, cell: str) -> bool:
    """Return whether a cell could explain a code: words that no other row has in its column."""
    if draft.sheet.tally(index)[cell] > 1 or not re.search(r"[^\W\d_]{4}", cell):
        return False
    holds_ages = index in draft.roles.get("age", ()) and age_grammar.any_readings(cell)
    return not (holds_ages or headings.is_remark(draft.sheet.headings[index]))


def _usual_shape(draft: Draft, index: int) -> str:
    return Counter(map(_shape, draft.sheet.tally(index))).most_common(1)[0][0]


def _shape(cell: str) -> str:
    """Return the pattern of a name, which is the same for "S1" and "T204"."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", cell))


def _summaries(draft: Draft, rows: Sequence[Row]) -> Iterator[tuple[int, Entry]]:
    """Yield the line and the entry of each row that is, or may be, a total or a mean."""
    ids = identities.id_columns(draft)
    label_of: dict[int, int] = {}
    for index in range(draft.sheet.width):
        if suspects := _suspects(draft, index, ids):
            for row in rows:
                if row.cells[index] in suspects and not _names_someone(draft, row, index, ids):
                    label_of.setdefault(row.number, index)
    ordinary = [row for row in rows if row.number not in label_of] if label_of else []
    for row in rows if label_of else ():
        if row.number in label_of:
            yield row.number, _summary(draft, row, label_of[row.number], ordinary, ids)


def _suspects(draft: Draft, index: int, ids: Sequence[int]) -> set[str]:
    """Return the values of a column that could label a row of totals or means.

    A word that comes again and again is the name of a group, unless it is a subtotal's.
    """
    tally = draft.sheet.tally(index)
    opening = set(filter(_OPENS_AS_SUMMARY.match, tally))
    once = {cell for cell in (*opening, *filter(_SUMMARY.fullmatch, tally)) if tally[cell] == 1}
    return once | opening if opening and _labels_rows(draft, index, ids) else once


def _names_someone(draft: Draft, row: Row, label: int, ids: Sequence[int]) -> bool:
    """Return whether a row has an individual's identifier, outside its column `label`.

    A row of totals has none, though it may have a mean in a column of numbers.
    """
    for index in ids:
        cell = row.cells[index]
        is_rank = cell.isdecimal() and (index == ids[0] or draft.sheet.tally(index)[cell] == 1)
        if cell not in ("", row.cells[label]) and (is_rank or not cells.is_number(cell)):
            return True
    return False


def _labels_rows(draft: Draft, index: int, ids: Sequence[int]) -> bool:
    """Return whether a word such as "total" can only be a row's label in this column."""
    heading = draft.sheet.headings[index]
    if index in (*ids[:1], *draft.roles.get("age", ())) or headings.scale(heading):
        return True
    is_descriptive = headings.is_description(heading) or index in draft.roles.get("group", ())
    return not is_descriptive and draft.sheet.is_numeric(index)


def _summary(
    draft: Draft, row: Row, label: int, ordinary: Sequence[Row], ids: Sequence[int]
) -> Entry:
    """Return the entry of a row whose column `label` has a word such as "Total" or "Max"."""
    text, is_in_place = row.cells[label], _labels_rows(draft, label, ids)
    word = _SUMMARY.fullmatch(text)
    data = {i: cell for i, cell in enumerate(row.cells) if i != label and cells.is_label(cell)}
    if (is_in_place and word and word[1]) or (not data and (word or is_in_place)):
        return Entry(TOTAL)
    values = {"where": draft.sheet.at(row), "label": text}
    numbers = {index: _numbers(ordinary, index) for index in data}
    may_end_the_list = _OPENS_AS_SUMMARY.match(text) or (
        ordinary and row.number > ordinary[-1].number
    )
    if data and may_end_the_list and all(_is_statistic(data[i], numbers[i]) for i in data):
        could_be_one = all(
            data[i].isdecimal() and min(numbers[i]) <= int(data[i]) <= max(numbers[i]) for i in data
        )
        if is_in_place or ids or not could_be_one:
            return Entry(TOTAL)
        asked = Message(
            '{where}: this row could be an individual, or the "{label}" of the rows above. Remove '
            "it, or give each individual an identifier, in a column headed id.",
            **values,
        )
        return question(asked, TOTAL, INDIVIDUAL)
    if not _OPENS_AS_SUMMARY.match(text):
        return Entry(INDIVIDUAL)
    warning = Message(
        '{where}: the row "{label}" was read as an individual. Remove it if it is not one.',
        **values,
    )
    return doubtful(INDIVIDUAL, warning, TOTAL)


def _numbers(rows: Sequence[Row], index: int) -> list[float]:
    return [value for row in rows if (value := labels.value(row.cells[index])) is not None]


def _is_statistic(cell: str, values: Sequence[float]) -> bool:
    """Return whether a cell is a statistic of these values, to the digits shown.

    The sum, count, minimum, maximum, mean, median and SD are tried.
    """
    if len(values) < 2 or not cells.is_number(cell) or (stated := labels.value(cell)) is None:
        return False
    decimals = len(re.split("[.,]", cell + ".")[1])
    usual = (sum, len, min, max, statistics.fmean, statistics.median, statistics.stdev)
    return any(abs(function(values) - stated) <= 0.5001 * 10**-decimals for function in usual)
