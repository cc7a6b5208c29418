"""Write and read the text format in which a reference is saved; R's read.table reads it too."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from paleodem.core import labels
from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.data.ages import class_labels
from paleodem.data.codebook import Entry, doubtful
from paleodem.data.counts import numbered, unnamed_columns
from paleodem.data.reference import Reference, stage_names
from paleodem.reading.files.grid import Grid
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.files.splitting import BLANK
from paleodem.reading.options import AS_FOUND, ReadOptions
from paleodem.reading.tables.count_tables import COLUMNS, ROWS, Counts
from paleodem.reading.words import cells, headings


def as_text(reference: Reference) -> str:
    """Return a reference as the text of its saved file: stages in rows, age classes in columns."""

    def quoted(label: str) -> str:
        return '"' + label.replace("\\", "/").replace('"', '\\"') + '"'

    classes = (
        reference.classes if reference.ages is not None else unnamed_columns(len(reference.classes))
    )
    lines = [" ".join(map(quoted, classes))]
    for stage, row in zip(stage_names(reference), reference.counts, strict=True):
        lines.append(" ".join([quoted(stage), *(f"{count:.10g}" for count in row)]))
    return "\n".join(lines) + "\n"


def read(grid: Grid, options: ReadOptions = AS_FOUND) -> Reference | None:
    """Return the reference in a grid that is exactly as `as_text` writes it, or else None.

    Its rows are taken for the stages, whatever their labels look like, unless the user's codebook
    says that they are ages, or leaves out a column.
    """
    heading, *rows = grid.rows
    width = len(heading.cells)
    if not (
        grid.separator == BLANK
        and len(rows) > 1
        and all(row.starts_quoted for row in grid.rows)
        and all(len(row.cells) == width + 1 for row in rows)
        and all(re.fullmatch(r"[\d.]+(e[-+]\d+)?", c) for row in rows for c in row.cells[1:])
    ):
        return None
    stages, ages = tuple(row.cells[0] for row in rows), _limits(heading.cells)
    # R writes the same form, where the rows may be ages, or end with a total.
    turned = (starts := _limits(stages)) is not None and starts[0] >= 12 and starts[-1] <= 100
    if ages is None and (
        tuple(heading.cells) != unnamed_columns(width) or stages == numbered(len(rows))
    ):
        return None
    sheet = Sheet(
        grid.origin, replace(heading, cells=["", *heading.cells]), rows, cells.Numbers([], BLANK)
    )
    table = Counts(sheet, options)
    table.find_label(0, "score")
    has_total = len(rows) > 2 and headings.is_total(stages[-1]) and table.ends_with_sum(ROWS)
    table.settle()
    if has_total or table.label != 0 or len(table.lines[COLUMNS]) < width:
        return None
    role = Entry("score")
    if turned and (ages is None or ages[0] < 12):
        warning = Message(
            "{where}: the columns were taken as the age classes, as in a saved table. If the "
            'rows are, start the first line with "age".',
            where=sheet.where,
        )
        role = doubtful("score", warning, "age")
    account = table.finish(role)
    names = tuple(table.names(ROWS) or stages)
    return Reference(
        table.values(),
        ages=ages,
        stages=None if names == numbered(len(names)) else names,
        name=grid.origin.name,
        warnings=account.warnings,
    ).read_as(account)


def _limits(names: Sequence[str]) -> Floats | None:
    """Return the lower limits of age classes labelled exactly as `class_labels` does, or None."""
    starts = [labels.start(name) for name in names]
    limits = np.array([start for start in starts if start is not None])
    ordered = len(limits) == len(names) > 1 and (np.diff(limits) > 0).all()
    return limits if ordered and class_labels(limits) == tuple(names) else None
