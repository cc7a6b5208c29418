"""The R values that settings can take: numbers, text, and tables read from files."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from paleodem.arrays import Floats
from paleodem.errors import InputError
from paleodem.language import Message
from paleodem.reading.sheet import Sheet

MAX_ELEMENTS = 100_000


@dataclass(frozen=True)
class Frame:
    """A file's cells, kept as they were so that errors can still name a line."""

    sheet: Sheet
    has_row_names: bool
    transposed: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = len(self.sheet.rows), self.sheet.width - self.has_row_names
        return (columns, rows) if self.transposed else (rows, columns)

    def numbers(self) -> Floats:
        read, first = self.sheet.numbers.value, int(self.has_row_names)
        matrix = np.array(
            [[read(cell, row.where) for cell in row.cells[first:]] for row in self.sheet.rows]
        )
        return matrix.T if self.transposed else matrix

    def part(self, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> "Frame":
        if self.transposed:
            rows, columns = columns, rows
        check_size(len(rows) * len(columns) / 20)
        kept = [0] * self.has_row_names + [int(index) + self.has_row_names for index in columns]
        return replace(
            self, sheet=self.sheet.with_rows([self.sheet.rows[i] for i in rows]).with_columns(kept)
        )


Value: TypeAlias = Floats | str | Frame | None


def unsupported(what: object) -> InputError:
    return InputError(Message('"{text}" is not understood', text=what))


def check_size(size: float) -> int:
    if not size <= MAX_ELEMENTS:
        raise InputError("it would make more than {limit} values", limit=MAX_ELEMENTS)
    return int(size)


def numeric(value: Value) -> Floats:
    if isinstance(value, Frame):
        return value.numbers()
    if isinstance(value, str):
        raise unsupported(value[:60])
    return np.empty(0) if value is None else value


def flat(value: Value) -> Floats:
    """R stores a matrix column by column."""
    return numeric(value).ravel(order="F")


def scalar(value: Value) -> float:
    vector = flat(value)
    if len(vector) != 1 or not np.isfinite(vector[0]):
        raise InputError("one finite number was expected")
    return float(vector[0])


def whole(value: Value) -> int:
    if (number := scalar(value)) < 0:
        raise unsupported(f"{number:g}")
    return check_size(number)


def places(index: Value, length: int) -> NDArray[np.intp]:
    """R's subscripts: from 1, or negative to leave out; none for all."""
    if index is None:
        return np.arange(length)
    wanted = np.trunc(flat(index))
    if (
        len(wanted) == 0
        or not (np.abs(wanted) <= length).all()
        or not ((wanted > 0).all() or (wanted < 0).all())
    ):
        raise InputError("a subscript is outside 1 to {length}", length=length)
    chosen = np.abs(wanted).astype(np.intp) - 1
    if wanted[0] < 0 and len(set(chosen)) == length:
        raise InputError("a subscript is outside 1 to {length}", length=length)
    return chosen if wanted[0] > 0 else np.setdiff1d(np.arange(length), chosen)
