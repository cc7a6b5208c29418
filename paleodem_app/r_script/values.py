"""The R values that settings are made from: vectors, matrices, lists and data frames."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.data.counts import unnamed_columns
from paleodem.reading.files.grid import Origin

MAX_ELEMENTS = 100_000
# A table read from a file may be larger than one that a program makes.
MAX_TABLE = 20 * MAX_ELEMENTS

Names: TypeAlias = tuple[str, ...] | None


class FromFile(str):
    """A text that R read from a file, and may have changed, as it does with headings.

    `written` is the text as the file has it, and `where` its place there.
    """

    written: str
    where: Message

    @classmethod
    def marked(cls, text: str, written: str, where: Message) -> "FromFile":
        """Return `text`, as R holds it, marked with its spelling and its place in the file."""
        result = cls(text)
        result.written, result.where = " ".join(written.split()), where
        return result


class Level(FromFile):
    """A text in an R factor.

    Where R needs a number, it takes the factor's integer code, which is not kept here.
    """


class UnknownName(str):
    """The name of a row, column or element, set by a statement that could not be followed."""


@dataclass(frozen=True)
class Source:
    """The file that a value was taken from, with the lines and labels of its rows if known."""

    origin: Origin
    lines: tuple[int, ...] = ()
    labels: tuple[str, ...] = ()
    # The lines of the file that hold only separators, and that R reads as rows of NA.
    empty_lines: frozenset[int] = frozenset()

    def rows(self, places: Iterable[int]) -> "Source":
        """Return this source narrowed to the rows at these positions, counted from 0."""
        kept = list(places)
        lines = tuple(self.lines[place] for place in kept if self.lines)
        return replace(
            self, lines=lines, labels=tuple(self.labels[place] for place in kept if self.labels)
        )


@dataclass(frozen=True)
class Vector:
    """An R vector, or a matrix as (row, column).

    `data` holds numbers with NaN for NA, or texts as objects. With `logical`, 1 and 0 stand for
    TRUE and FALSE. `axes` holds the names along each axis, and `source` the file that was read.
    """

    data: NDArray[Any]
    axes: tuple[Names, ...] = ()
    logical: bool = False
    source: Source | None = None

    @property
    def is_text(self) -> bool:
        return self.data.dtype == object

    @property
    def flat(self) -> NDArray[Any]:
        """The values in one dimension, column by column, as R stores a matrix."""
        return self.data.ravel(order="F")

    @property
    def names(self) -> Names:
        return self.along(0) if self.data.ndim == 1 else None

    def along(self, axis: int) -> Names:
        """Return the names of the rows (axis 0) or of the columns (axis 1), if there are any."""
        return self.axes[axis] if self.axes else None


@dataclass(frozen=True)
class RList:
    """An R list, or with `is_frame` a data frame, whose `values` are then its columns."""

    values: tuple["Value", ...]
    names: Names = None
    is_frame: bool = False
    row_names: Names = None
    source: Source | None = None


Value: TypeAlias = Vector | RList | None


def unsupported(what: object) -> InputError:
    """Return the error for a piece of R that this reader does not understand."""
    return InputError(Message('"{text}" is not understood', text=what))


def has_unknown(names: Iterable[str | None]) -> bool:
    return any(isinstance(name, UnknownName) for name in names)


def refuse_factor(vector: Vector) -> None:
    if vector.is_text and any(isinstance(text, Level) for text in vector.flat):
        raise unsupported("factor")


def known_names(names: Names) -> tuple[str, ...]:
    if has_unknown(names or ()):
        raise unsupported("names()")
    return names or ()


def mismatch(symbol: str) -> InputError:
    """Return the error for an operator whose two sides have lengths that do not match."""
    return InputError("the two sides of {symbol} have lengths that do not match", symbol=symbol)


def check_size(size: float, limit: int = MAX_ELEMENTS) -> int:
    """Return a number of values as an integer, or refuse it if it is above `limit`."""
    if not size <= limit:
        raise InputError("it would make more than {limit} values", limit=limit)
    return int(size)


def of_numbers(values: ArrayLike, names: Names = None) -> Vector:
    return Vector(np.atleast_1d(np.asarray(values, dtype=float)), (names,) if names else ())


def of_truths(values: ArrayLike) -> Vector:
    return replace(of_numbers(values), logical=True)


def of_texts(values: Iterable[str]) -> Vector:
    listed = list(values)
    check_size(sum(map(len, listed)), MAX_TABLE)
    data = np.empty(len(listed), dtype=object)
    data[:] = listed
    return Vector(data)


def as_vector(value: Value) -> Vector:
    """Return a value as a `Vector`: NULL is empty, a data frame is a matrix, a list is refused."""
    if value is None:
        return of_numbers([])
    if isinstance(value, Vector):
        return value
    if not value.is_frame or not value.values:
        raise unsupported("list")
    columns = list(map(as_vector, value.values))
    data = np.column_stack(common_kind(columns))
    logical = all(column.logical for column in columns)
    return Vector(data, (value.row_names, value.names), logical, value.source)


def as_frame(matrix: Vector) -> RList:
    """Return a matrix as a data frame. A vector makes one column."""
    data = matrix.data if matrix.data.ndim == 2 else matrix.data[:, None]
    columns = tuple(Vector(column, logical=matrix.logical) for column in data.T)
    named = matrix.along(1) if matrix.data.ndim == 2 else None
    names = named or unnamed_columns(len(columns))
    return RList(columns, names, True, matrix.along(0), matrix.source)


def common_kind(parts: Sequence[Vector]) -> list[NDArray[Any]]:
    """Return the arrays of these vectors, all turned into text if one of them is text."""
    as_text = any(part.is_text for part in parts)
    return [
        of_texts(texts(part)).data.reshape(part.data.shape, order="F") if as_text else part.data
        for part in parts
    ]


def numeric(value: Value) -> Floats:
    """Return a value's numbers, in its own shape; refuse text, citing its place in a file."""
    if isinstance(value, RList) and value.is_frame and value.values:
        return np.column_stack(list(map(numeric, value.values)))
    if not (vector := as_vector(value)).is_text:
        return vector.data
    for text in sorted(vector.flat, key=lambda text: not isinstance(text, FromFile)):
        if isinstance(text, FromFile):
            checks.number(text.replace(",", "."), text.where)
    raise unsupported(checks.shown(next(iter(vector.flat), "")))


def flat(value: Value) -> Floats:
    """Return a value's numbers in one dimension, column by column."""
    return numeric(value).ravel(order="F")


def scalar(value: Value) -> float:
    """Return the one finite number that a value holds, or refuse it."""
    vector = flat(value)
    if len(vector) != 1 or not np.isfinite(vector[0]):
        raise InputError("one finite number was expected")
    return float(vector[0])


def whole(value: Value) -> int:
    """Return a value as a size or a count: one number, 0 or more, without its decimals."""
    if (number := scalar(value)) < 0:
        raise unsupported(f"{number:g}")
    return check_size(number)


def is_true(value: Value) -> bool:
    """Return whether a logical argument is TRUE. One that was left out is not."""
    return value is not None and bool(scalar(value))


def texts(value: Value) -> list[str]:
    """Return a value's elements as R writes them, column by column."""
    vector = as_vector(value)
    if vector.is_text:
        return list(vector.flat)
    return [_written(number, vector.logical) for number in vector.flat.tolist()]


def text(value: Value) -> str:
    """Return the one text that a value holds, or refuse it."""
    if not isinstance(value, Vector) or not value.is_text or value.data.size != 1:
        raise InputError("one text was expected")
    return str(value.flat[0])


def _written(number: float, logical: bool) -> str:
    """Return a number as R writes it: in the shorter of the fixed and scientific notations."""
    if not np.isfinite(number):
        return "NA" if np.isnan(number) else "-Inf" if number < 0 else "Inf"
    if logical:
        return "TRUE" if number else "FALSE"
    rounded = float(f"{number:.15g}") + 0.0
    fixed = np.format_float_positional(rounded, trim="-")
    return min(fixed, np.format_float_scientific(rounded, trim="-", exp_digits=2), key=len)


def detached(vector: Vector) -> Vector:
    """Return a vector with no `source`, and with its `FromFile` names turned into plain strings.

    Once the program has changed a table, the labels in its file may no longer describe it.
    """
    axes = tuple(
        names and tuple(str(name) if isinstance(name, FromFile) else name for name in names)
        for names in vector.axes
    )
    return replace(vector, axes=axes, source=None)
