"""Candidate vectors from a file: one a row."""

from collections.abc import Sequence

from paleodem import labels
from paleodem.ages import checked_limits, class_order
from paleodem.arrays import Floats
from paleodem.language import Message
from paleodem.reading import cells
from paleodem.reading.grid import Grid
from paleodem.reading.sheet import Sheet, find_table, no_data


def from_grid(grid: Grid) -> tuple[list[tuple[Message, Sequence[object]]], Floats | None]:
    """Each row with its place, and the class limits if the headings or a comment give them."""
    rows, ages = from_sheet(find_table(grid, ragged=True))
    for comment in grid.comments:
        if comment.startswith("# ages:"):
            ages = checked_limits(comment.removeprefix("# ages:").strip(" ;,\t").split())
    return rows, ages


def from_sheet(sheet: Sheet) -> tuple[list[tuple[Message, Sequence[object]]], Floats | None]:
    columns, ages = [i for i, name in enumerate(sheet.headings) if labels.bounds(name)], None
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
        found = [row.cells[index] for index in columns]
        while found and not found[-1]:
            found.pop()
        rows.append(
            (
                row.where,
                [cell.replace(",", ".") if cells.is_number(cell) else cell for cell in found],
            )
        )
    return rows, ages


def _names_rows(sheet: Sheet, index: int) -> bool:
    column = sheet.column(index)
    if not sheet.is_numeric(index):
        return any(column)
    unheaded = bool(sheet.heading) and not sheet.headings[index]
    return (
        unheaded
        or cells.is_about(sheet.headings[index], cells.IDENTIFIER)
        or (all(row.starts_quoted for row in sheet.rows) and index == 0 and column[0] == "1")
    )
