"""Tell the rows of a list's individuals from its totals, its means, its legend and its notes.

A label alone never makes a total: "Somme" is French for "sum", and also a place.
"""

import re
import statistics
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cache, partial

from paleodem.core import labels
from paleodem.core.language import Message
from paleodem.data.codebook import ROW, Entry, assumed, by_rule, doubtful, question
from paleodem.data.meanings import INDIVIDUAL, LEGEND, NOTE, TOTAL
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.files.grid import Row
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.lists import identities
from paleodem.reading.words import age_grammar, cells, headings


def _pattern(words: str) -> re.Pattern[str]:
    """Compile a pattern that ignores case, and takes an "é" with or without its accent.

    Folding each of 100,000 identifiers instead would be slow.
    """
    return re.compile(words.replace("é", "(?:é|e\u0301?)"), re.IGNORECASE)


_NEVER_A_NAME = (
    r"(?:(?:sous|sub|grand)[- ]?)?tota(?:l|ls|ux)|sum|moy(?:\.|ennes?)?|mean|average|médiane?|"
    r"sd|std|écart[- ]type|standard deviation|variance|effectifs?|count|nombre|nmi|mni|"
    r"mittelwert|summe|gesamt"
)
_MAY_BE_A_NAME = r"somme|ensemble|tous|all|mode|nb?|min(?:\.|imum)?|max(?:\.|imum)?"
_SUMMARY = _pattern(rf"(?:({_NEVER_A_NAME})|{_MAY_BE_A_NAME})(?: générale?)?(?: ?[:=])?")
_OPENS_AS_SUMMARY = _pattern(rf"(?:{_NEVER_A_NAME})\b")
# In place of an identifier, these label the lines of a recapitulation under the list.
_TALLIED = _pattern(
    r"récap(?:\.|itulatif)?|résumé|bilan|summary|(?:sta[gd]e|phase) \w{1,4}|"
    r"non (?:cot|observ|sex)ée?s|unscored|indéterminée?s|(?:sub-?|non-)?adulte?s|"
    r"immatures|enfants|children|juvéniles|hommes|femmes|(?:fe)?males"
)
_LEGEND_TITLE = _pattern(r"(?:légende?s?|leyenda|key|clé|codes|codage|abb?réviations?) ?:?")
_MOST_CELLS_IN_A_LEGEND = 3
_DEFINITION = re.compile(r"(?:\S{1,8} ?[=:] ?|[^=]{1,30} = )[^\W\d_]{3}.*")


def draft_rows(draft: Draft) -> None:
    """Settle which rows are individuals, and keep only those in the draft."""
    sheet = draft.sheet
    proposed = {row.number: Entry(NOTE) for row in _between_parts(sheet)}
    proposed |= dict(_legend(draft))
    proposed |= dict(_summaries(draft, proposed.keys()))
    is_answered = bool(draft.given.written(ROW))
    if not (proposed or is_answered):
        return
    individuals = []
    for row in sheet.rows:
        is_plain = not is_answered and row.number not in proposed
        if is_plain or draft.row(row, proposed.get(row.number, Entry(INDIVIDUAL))) == INDIVIDUAL:
            individuals.append(row)
    draft.keep_rows(individuals)


def _between_parts(sheet: Sheet) -> Iterator[Row]:
    """Yield the rows that repeat the headings, and the banners that are merged across the table."""
    last = sheet.headings[-1]
    may_repeat_headings = not last or last in sheet.tally(sheet.width - 1)
    if sheet.width < 2 or not (sheet.letters or may_repeat_headings):
        return
    for row in sheet.rows:
        is_banner = all(isinstance(cell, cells.MergedCell) for cell in row.cells[1:])
        if row.cells == sheet.headings or (is_banner and cells.is_own(row.cells[0])):
            yield row


def _legend(draft: Draft) -> Iterator[tuple[int, Entry]]:
    """Yield the line and the entry of each row of a legend: its title, or a code's meaning."""
    sheet, label = draft.sheet, next(iter(identities.id_columns(draft)), 0)
    # A column that is filled all the way down, as by a formula, may run through the legend too.
    columns = [
        index
        for index in range(sheet.width)
        if index - label in (0, 1) or sheet.tally(index).total() < len(sheet.rows)
    ]
    if len(columns) <= 2 < sheet.width and all(map(all, map(sheet.column, columns))):
        return
    entry = by_rule(LEGEND, Message("Rows that only explain codes were taken for a legend."))
    usual_shape = cache(partial(_usual_shape, draft))
    is_under_title = False
    for row in sheet.rows:
        if not 0 < len(columns) - row.cells.count("") <= _MOST_CELLS_IN_A_LEGEND:
            continue
        filled = [(index, row.cells[index]) for index in columns if row.cells[index]]
        (place, code), *others = sorted(filled, key=lambda pair: pair[0] != label)
        is_explained = bool(others) and _explains(draft, *others[-1])
        if _LEGEND_TITLE.fullmatch(code) and (not others or is_explained):
            is_under_title = True
            yield row.number, entry
        elif all(_DEFINITION.fullmatch(cell) for _, cell in filled):
            yield row.number, entry
        elif is_explained and len(others) == 1:
            if headings.is_remark(sheet.headings[others[0][0]]) and not is_under_title:
                continue
            uses = [sheet.tally(index)[code] for index in range(sheet.width)]
            is_a_name = uses[place] == 1 and _shape(code) == usual_shape(place)
            is_a_value_elsewhere = sum(uses) > uses[place]
            if [is_under_title, not is_a_name, is_a_value_elsewhere].count(True) >= 2:
                yield row.number, entry


def _explains(draft: Draft, index: int, cell: str) -> bool:
    """Return whether a cell could explain a code: words that no other row has in its column."""
    if draft.sheet.tally(index)[cell] > 1 or not re.search(r"[^\W\d_]{4}", cell):
        return False
    return not (index in draft.roles.get("age", ()) and age_grammar.any_readings(cell))


def _usual_shape(draft: Draft, index: int) -> str:
    return Counter(map(_shape, draft.sheet.tally(index))).most_common(1)[0][0]


def _shape(cell: str) -> str:
    """Return the pattern of a name, which is the same for "S1" and "T204"."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", cell))


def _summaries(draft: Draft, set_aside: Collection[int]) -> Iterator[tuple[int, Entry]]:
    """Yield the line and the entry of each row that is, or may be, a total or a mean.

    `set_aside` are the lines already known not to be individuals.
    """
    ids = identities.id_columns(draft)
    recapitulation = dict(_recapitulation(draft, ids[0])) if ids else {}
    yield from recapitulation.items()
    set_aside = {*set_aside, *recapitulation}
    rows = [row for row in draft.sheet.rows if row.number not in set_aside]
    label_of: dict[int, int] = {}
    for index in range(draft.sheet.width):
        if suspects := _suspects(draft, index, ids, rows):
            for row in rows:
                if row.cells[index] in suspects and not _names_someone(draft, row, index, ids):
                    label_of.setdefault(row.number, index)
    ordinary = [row for row in rows if row.number not in label_of] if label_of else []
    for row in rows if label_of else ():
        if row.number in label_of:
            yield row.number, _summary(draft, row, label_of[row.number], ordinary, ids)


def _recapitulation(draft: Draft, names: int) -> Iterator[tuple[int, Entry]]:
    """Yield the line and the entry of each row that counts a kind of skeleton: "Adultes;20".

    `names` is the column of identifiers. A table whose rows are all so labelled has none.
    """
    tally = draft.sheet.tally(names)
    tallied = {cell for cell in filter(_TALLIED.fullmatch, tally) if tally[cell] == 1}
    if not tallied or 2 * len(tallied) >= len(tally):
        return
    rule = Message("Rows that count a kind of skeleton, such as the adults, were taken for totals.")
    for row in (row for row in draft.sheet.rows if row.cells[names] in tallied):
        figures = (cell for index, cell in enumerate(row.cells) if cell and index != names)
        if all(cells.is_number(cell) or cells.is_share(cell) for cell in figures):
            yield row.number, by_rule(TOTAL, rule)


def _suspects(draft: Draft, index: int, ids: Sequence[int], rows: Sequence[Row]) -> set[str]:
    """Return the values of a column that could label one of `rows` as a total or a mean.

    A word that comes again and again is the name of a group, unless it is a subtotal's.
    """
    worded = list(filter(_SUMMARY.match, draft.sheet.tally(index)))
    opening = set(filter(_OPENS_AS_SUMMARY.match, worded))
    if not (found := opening.union(filter(_SUMMARY.fullmatch, worded))):
        return found
    uses = Counter(row.cells[index] for row in rows)
    once = {cell for cell in found if uses[cell] == 1}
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
    if is_in_place and _OPENS_AS_SUMMARY.match(text) and all(map(cells.is_number, data.values())):
        taken = Message('{where}: the row "{label}" was taken for a total.', **values)
        return assumed(TOTAL, taken, INDIVIDUAL)
    numbers = {index: _numbers(ordinary, index) for index in data}
    ends_the_list = ordinary and row.number > ordinary[-1].number
    if data and ends_the_list and all(_is_statistic(data[i], numbers[i]) for i in data):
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
