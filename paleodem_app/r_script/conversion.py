"""Convert the R value of a setting into the Python value that the two scripts take."""

from dataclasses import replace

import numpy as np

from paleodem.core import checks
from paleodem.core.errors import DataWarning
from paleodem.core.language import Message, setting
from paleodem.data.counts import unnamed_columns
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.reading import bundled, inputs
from paleodem.reading.files.grid import Origin, Row
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.files.workbooks.content import written
from paleodem.reading.tables import candidates
from paleodem.reading.tables.reference_tables import from_table
from paleodem.reading.words import cells
from paleodem_app.r_script import indexing, values
from paleodem_app.r_script.building import transpose
from paleodem_app.r_script.values import FromFile, Names, Value, Vector

_SINGLE_NUMBERS = ("a0", "ns", "coeff", "na", "nad")
# How far from 1 a vector of shares may sum, with many decimals and with few.
_ROUNDING = (0.002, 0.03)


def converted(name: str, value: Value) -> object:
    """Return the R value of the setting `name` as the two scripts take it.

    That is a text, a number, an array, a `Site`, a `Reference` or rows of candidates.
    """
    vector = values.as_vector(value)
    if vector.is_text and vector.data.size == 1 and not vector.source:
        return values.text(vector)
    if name == "ref":
        return _reference(vector)
    if name == "vp":
        return _candidates(vector)
    numbers = values.flat(value)
    if name == "sit" and vector.source and (stages := _stages(vector)):
        return Site(numbers, stages=stages, name=vector.source.origin.name)
    return float(numbers[0]) if name in _SINGLE_NUMBERS and len(numbers) == 1 else numbers


def without_empty_rows(value: Value) -> tuple[Value, DataWarning | None]:
    """Return a value without the rows of NA that R reads from a spreadsheet's empty rows.

    A warning comes with it if any row was dropped.
    """
    if value is None or value.source is None or not value.source.empty_lines:
        return value, None
    table, source = values.as_vector(value), value.source
    if table.is_text:
        blank = np.vectorize(lambda cell: cell.strip() in ("", "NA"), otypes=[bool])(table.data)
    else:
        blank = np.isnan(table.data)
    all_indices = indexing.everything()
    if len(source.lines) == len(blank):
        from_empty_line = np.isin(source.lines, list(source.empty_lines))
        dropped = from_empty_line & blank.reshape(len(blank), -1).all(axis=1)
        indices = [values.of_truths(~dropped), all_indices][: blank.ndim]
        source = source.rows(np.flatnonzero(~dropped))
    elif blank.ndim == 2:  # The table has been transposed.
        dropped = np.asarray(blank.all(axis=0))
        indices = [all_indices, values.of_truths(~dropped)]
    else:
        return value, None
    if not dropped.any() or dropped.all():
        return value, None
    kept = indexing.part(value, *indices, drop=values.of_truths(False))
    assert kept is not None
    return replace(kept, source=source), DataWarning(
        "{where}: R reads the empty rows of this file as rows of NA, with which it cannot "
        "compute. They were left out. Delete them (lines: {lines}).",
        where=source.origin.where,
        lines=checks.shown(", ".join(map(str, sorted(source.empty_lines)))),
    )


def is_rearranged(value: Value, setting_value: object) -> bool:
    """Return whether a file's labels put a table in another order than the one that R holds.

    `value` is the table in R, and `setting_value` is what `converted` made of it.
    """
    table = values.as_vector(value)
    if table.is_text or table.data.ndim != 2:
        return False
    if isinstance(setting_value, Reference):
        counts = setting_value.counts
        if counts.shape != table.data.shape:
            return counts.size == table.data.size
        return not np.allclose(counts, table.data)
    if isinstance(setting_value, candidates.CandidateRows):
        by_row = table.data.T if _has_vectors_in_columns(table) else table.data
        in_r = list(map(written, by_row[0].tolist()))
        in_setting = list(map(str, setting_value.rows[0][1]))
        return in_r != in_setting and sorted(in_r) == sorted(in_setting)
    return False


def has_vectors_in_rows(value: Value) -> bool:
    """Return whether each row of a table is a candidate vector, whereas R needs them in columns."""
    table = values.as_vector(value)
    return table.data.ndim == 2 and not _has_vectors_in_columns(table)


def _has_vectors_in_columns(table: Vector) -> bool:
    """Return whether each column of a table is a candidate vector, as the R program requires.

    The direction in which the shares sum to 1 decides.
    """
    if table.data.ndim != 2 or not table.data.size:
        return False
    if not table.is_text:
        # The median leaves a faulty vector to be reported on its own.
        column_gap, row_gap = (np.median(abs(np.nansum(table.data, axis) - 1)) for axis in (0, 1))
        if column_gap <= np.clip(row_gap, *_ROUNDING):
            return True
        if row_gap <= _ROUNDING[1]:
            return False
    # Further values follow each vector, or none is right: the file's rows are the likeliest.
    return table.source is not None and not table.source.lines


def _as_in_file(names: Names) -> list[str] | None:
    """Return row or column names as a file wrote them, or None unless all come from a file.

    Names that the program gave are no labels: the R programs go by position.
    """
    as_written = [name.written for name in names or () if isinstance(name, FromFile)]
    return as_written if names and len(as_written) == len(names) else None


def _stages(site: Vector) -> list[str] | None:
    labels = _as_in_file(site.source.labels) if site.source else None
    are_stages = labels and len(labels) == site.data.size and not all(map(cells.is_number, labels))
    return labels if are_stages else None


def _sheet(table: Vector, origin: Origin) -> Sheet:
    """Return an R table as a `Sheet`, so that its labels and faults are read as in any file."""
    labels, headings = _as_in_file(table.along(0)), _as_in_file(table.along(1))
    lines = table.source.lines if table.source else ()
    rows = [
        Row(
            lines[rank] if lines else rank + 1,
            [
                written(cell).replace("nan", "NA")
                if isinstance(cell, float)
                else " ".join(cell.split())
                for cell in row
            ],
        )
        for rank, row in enumerate(table.data.tolist())
    ]
    if labels:
        # An empty corner marks the first column as labels, even if they are numbers.
        headings = ["", *(headings or unnamed_columns(table.data.shape[1]))]
        rows = [
            replace(row, cells=[label, *row.cells]) for label, row in zip(labels, rows, strict=True)
        ]
    where = origin if lines else Origin(origin.setting)
    return Sheet(where, Row(0, headings) if headings else None, rows, cells.Numbers([], ""))


def _reference(table: Vector) -> Reference:
    if not table.source or table.data.ndim != 2 or not table.data.size:
        return Reference(values.numeric(table))
    origin = replace(table.source.origin, setting=setting("reference"))
    reference = from_table(_sheet(table, origin), ages_given=True)
    named = Reference(
        reference.counts,
        ages=reference.ages,
        stages=reference.stages,
        name=origin.name,
        warnings=reference.warnings,
    )
    return inputs.with_classes_of(named, bundled.references().get(origin.name.removesuffix(".txt")))


def _candidates(table: Vector) -> object:
    in_columns = _has_vectors_in_columns(table)
    by_row = transpose(table) if in_columns else table
    if not table.source or table.data.ndim != 2 or not table.data.size:
        return np.atleast_2d(values.numeric(by_row))
    origin = replace(table.source.origin, setting=setting("candidates"))
    vectors = replace(candidates.from_sheet(_sheet(by_row, origin)), name=origin.name)
    if not in_columns or not table.source.lines:
        return vectors
    columns = [
        (Message("{where}, column {rank}", where=origin.setting, rank=rank), shares)
        for rank, (_, shares) in enumerate(vectors.rows, 1)
    ]
    return replace(vectors, rows=columns)
