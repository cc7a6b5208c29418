"""Read candidate vectors from a file: each row is one possible set of shares by age class."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from paleodem.core import labels
from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.data.account import VECTORS, Account
from paleodem.data.ages import checked_limits, class_order
from paleodem.reading.files.grid import Grid
from paleodem.reading.files.sheet import Sheet, find_table, no_data
from paleodem.reading.words import cells, headings


@dataclass(frozen=True)
class CandidateRows:
    """The candidate age structures of a file, before they are checked.

    Each of `rows` is a pair: the vector's place in the file, for error messages, and its share in
    each age class. `ages` are the lower limits of the classes, if the file gives them.
    """

    name: str
    rows: list[tuple[Message, Sequence[object]]]
    ages: Floats | None = None
    account: Account | None = None


def from_grid(grid: Grid) -> CandidateRows:
    """Return a file's candidate vectors, with any class limits in its headings or a comment."""
    sheet = find_table(grid, ragged=True)
    vectors = replace(from_sheet(sheet), account=sheet.account(VECTORS, {}, sheet.rows, {}))
    for comment in grid.comments.values():
        if comment.startswith("# ages:"):
            limits = checked_limits(comment.removeprefix("# ages:").strip(" ;,\t").split())
            vectors = replace(vectors, ages=limits)
    return vectors


def from_sheet(sheet: Sheet) -> CandidateRows:
    """Return a table's candidate vectors, one a row, with the age classes put in order."""
    columns = sheet.columns_headed(labels.bounds)
    ages = None
    if len(columns) > 1 and not any(map(labels.is_open_below, sheet.headings)):
        order, limits = class_order([sheet.headings[i] for i in columns], sheet.where)
        columns, ages = [columns[place] for place in order], checked_limits(limits)
    else:
        columns = list(range(sheet.width))
        while columns and _names_rows(sheet, columns[0]):
            columns.pop(0)
        numbered = [sheet.headings[i] for i in columns if sheet.headings[i][1:].isdigit()]
        if (order := labels.natural_order(numbered) or []) != sorted(order):
            columns = [sheet.headings.index(numbered[place]) for place in order]
    if not columns:
        raise no_data(sheet.where)
    rows: list[tuple[Message, Sequence[object]]] = []
    for row in sheet.rows:
        shares = [row.cells[index] for index in columns]
        while shares and not shares[-1]:
            shares.pop()
        rows.append(
            (
                sheet.at(row),
                [cell.replace(",", ".") if cells.is_number(cell) else cell for cell in shares],
            )
        )
    return CandidateRows(sheet.origin.name, rows, ages)


def _names_rows(sheet: Sheet, index: int) -> bool:
    """Return whether a column holds the names or the numbers of the rows, rather than shares."""
    column = sheet.column(index)
    if not sheet.is_numeric(index):
        return any(column)
    unheaded = bool(sheet.heading) and not sheet.headings[index]
    return (
        unheaded
        or headings.is_id(sheet.headings[index])
        or (all(row.starts_quoted for row in sheet.rows) and index == 0 and column[0] == "1")
    )
