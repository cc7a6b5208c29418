"""Draft the column that says how many individuals each row of a list stands for."""

from collections import Counter
from collections.abc import Sequence

from paleodem.core import labels
from paleodem.core.errors import InputError
from paleodem.core.language import Advice, Message
from paleodem.data.codebook import Entry
from paleodem.data.counts import checked_stages
from paleodem.data.meanings import TOTAL, Quantity
from paleodem.data.stages import Stages
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.files.grid import NoSuchTable
from paleodem.reading.lists.identities import combinations, id_columns, may_count, numbers_rows
from paleodem.reading.words import cells, headings


def find_counts(draft: Draft) -> None:
    """Find the column that says how many individuals a row stands for, if the user named none.

    It is taken only where the rows are evidently classes. Otherwise it is a question.
    """
    sheet, ids = draft.sheet, id_columns(draft)
    found = [
        index
        for index in draft.free(range(sheet.width))
        if index not in ids
        and may_count(draft, index)
        and any(labels.value(cell) != 1 for cell in set(sheet.column(index)))
    ]
    if not found or draft.roles.get("count") or draft.roles.get("site"):
        return
    is_table = sheet.width == 2 and len(draft.roles.get("score", ())) == 1 and found == [1]
    if is_table and "count" not in draft.roles:
        # Nothing tells two rows of one stage apart, so one of them is a slip.
        checked_stages(sheet.column(0), len(sheet.rows), sheet.where)
    if len(found) == 1 and _are_classes(draft, found[0]):
        draft.suggest("count", found)
    else:
        ask_counts(draft, found)


def ask_counts(draft: Draft, found: Sequence[int]) -> None:
    """Ask whether one of the columns `found` counts individuals."""
    error = InputError(
        "{where}: each row could be one individual, or as many as a column says ({names}). "
        "{advice}",
        advice=Advice(
            'Give `count_column`: that heading, or "none".',
            "In the codebook, give that column the role “counts”, or “not used”.",
        ),
        where=draft.sheet.where,
        names=draft.sheet.listed(found),
    )
    draft.ask_role("count", found, error)


def _are_classes(draft: Draft, count: int) -> bool:
    """Return whether each row is a distinct class of individuals, counted in column `count`."""
    size = len(draft.sheet.rows)
    measured = draft.scores_and_ages()
    others = [
        index
        for index in range(draft.sheet.width)
        if index not in (count, *measured) and not numbers_rows(draft, index)
    ]
    measures_repeat = combinations(draft, measured) < size
    if any(index in others or measures_repeat for index in id_columns(draft)):
        return False
    if measures_repeat and any(combinations(draft, [i]) > max(3, 0.8 * size) for i in others):
        return False
    return combinations(draft, [*measured, *others]) == size


def draft_counts(draft: Draft) -> None:
    """Draft the values of the columns of counts, and check any row of totals against them."""
    sheet, totals = draft.sheet, draft.rows_meaning(TOTAL)
    measured = draft.scores_and_ages()
    for index in (*draft.roles.get("count", ()), *draft.roles.get("site", ())):
        rows = [
            row
            for row in draft.rows
            if row.cells[index] or not all(cells.is_missing(row.cells[i]) for i in measured)
        ]
        for row in rows:
            if isinstance(row.cells[index], cells.MergedCell):
                sheet.numbers.count(row.cells[index], sheet.at(row, index))

        def count(cell: str, index: int = index) -> Quantity:
            return Quantity(sheet.numbers.count(cell, draft.place(index, cell)))

        tally = Counter(row.cells[index] for row in rows)
        found = draft.values(index, lambda cell: Entry(count(cell)), parse_count, tally)
        counts = [own.value for row in rows if isinstance(own := found[row.cells[index]], Quantity)]
        is_whole = len(counts) == len(rows) and not draft.roles.get("select")
        if is_whole and len(totals) == 1 and any(map(headings.is_total, totals[0].cells)):
            sheet.numbers.check_total(totals[0].cells[index], counts, sheet.at(totals[0], index))


def parse_count(text: str) -> Quantity | None:
    """Return the count that a user wrote in a codebook, or None."""
    quantity = parse_quantity(text)
    return quantity if quantity and quantity.value >= 0 else None


def parse_quantity(text: str) -> Quantity | None:
    """Return the number that a user wrote in a codebook, as "173" or "number 173", or None."""
    figures = labels.folded(text).removeprefix("number ").removeprefix("nombre ")
    number = cells.quantity(figures)
    return None if number is None else Quantity(cells.plain_number(number))


def query_one_of_each(draft: Draft, columns: Sequence[int], look_ups: Sequence[Stages]) -> None:
    """Ask about a list with one row in every stage, if it looks like a table or a legend.

    It is then more likely a table whose counts were not recognised. `columns` are its scores, and
    `look_ups` their stages.
    """
    sheet = draft.sheet
    if len(look_ups) != 1 or draft.roles.get("count") or draft.codebook.questions():
        return
    if len(sheet.rows) > len(look_ups[0].names) + 1:
        return
    score, stages, ids = columns[0], len(look_ups[0].names), id_columns(draft)
    places = sorted(filter(None, (look_ups[0].find(row.cells[score]) for row in draft.rows)))
    if places != [(place,) for place in range(stages)]:
        return
    if any(not sheet.is_numeric(i) or (i < score and not numbers_rows(draft, i)) for i in ids):
        return
    numbers = [
        index
        for index in range(sheet.width)
        if sheet.is_numeric(index)
        and index not in columns
        and not (numbers_rows(draft, index) and not may_count(draft, index))
        and not headings.is_age(sheet.headings[index])
        and not (ids and headings.scale(sheet.headings[index]))
    ]
    is_bare = score == 0 and not ids and not sheet.columns_headed(headings.is_description)
    if numbers:
        ask_counts(draft, numbers)
    elif is_bare and "count" not in draft.roles and stages > (3 if sheet.width == 1 else 2):
        raise NoSuchTable(
            Message(
                "{where} lists each stage once, without a count. Add the counts.", where=sheet.where
            )
        )
