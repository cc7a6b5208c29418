"""R's subscripts, to take a part of a value or to replace it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from paleodem.core.errors import InputError
from paleodem_app.r_script.values import (
    MAX_TABLE,
    Names,
    RList,
    Value,
    Vector,
    as_vector,
    check_size,
    common_kind,
    is_true,
    known_names,
    mismatch,
    of_texts,
    refuse_factor,
    text,
    texts,
    unsupported,
)

_Places: TypeAlias = NDArray[np.intp]


def everything() -> Vector:
    """Return the subscript that selects all, as the one left out in x[, 1] does."""
    return Vector(np.ones(1), logical=True)


def _places(index: Value, length: int, names: Names, extending: bool = False) -> _Places:
    """Return the positions, from 0, that an R subscript selects among `length` elements.

    The subscript holds numbers from 1, negative ones to leave out, names, or logical values. With
    `extending`, it may reach beyond the end, as in an assignment.
    """
    wanted = as_vector(index)
    if wanted.is_text:
        refuse_factor(wanted)
        return _named_places(texts(wanted), length, names, extending)
    numbers = np.trunc(wanted.flat)
    if wanted.logical and not np.isnan(numbers).any() and len(numbers) <= max(1, length):
        return np.flatnonzero(np.resize(numbers, length if len(numbers) else 0))
    numbers = numbers[numbers != 0]
    if not wanted.logical and len(numbers) and (numbers < 0).all():
        return np.setdiff1d(np.arange(length), -np.fmax(numbers, -length - 1) - 1).astype(np.intp)
    if wanted.logical or not (numbers > 0).all() or (not extending and (numbers > length).any()):
        raise InputError("a subscript is outside 1 to {length}", length=length)
    check_size(numbers.max(initial=0), MAX_TABLE)
    return np.asarray(numbers - 1, dtype=np.intp)


def _named_places(wanted: list[str], length: int, names: Names, extending: bool) -> _Places:
    place_by_name = {
        name: place for place, name in reversed(list(enumerate(known_names(names)))) if name
    }
    for name in wanted:
        if name not in place_by_name and not extending:
            raise InputError('nothing is named "{name}"', name=name[:60])
        if name not in place_by_name:
            place_by_name[name], length = length, length + 1
    return np.array([place_by_name[name] for name in wanted], dtype=np.intp)


def _names_at(names: Names, places: _Places) -> Names:
    return names and tuple(names[place] for place in places)


def _extended_names(names: Names, index: Value, places: _Places, length: int) -> Names:
    """Return the names of a value that an assignment to `index` has brought to `length`."""
    index_names = texts(index) if as_vector(index).is_text else []
    if not names and not index_names:
        return None
    new_names = [*(names or ()), *[""] * (length - len(names or ()))]
    for place, name in zip(places, index_names, strict=False):
        new_names[place] = new_names[place] or name
    return tuple(new_names)


def _flat_places(value: Vector, index: Value, extending: bool = False) -> _Places:
    if value.data.ndim == 2 and (by := as_vector(index)).data.ndim == 2 and not by.logical:
        raise unsupported("[ matrix ]")
    return _places(index, value.data.size, value.names, extending and value.data.ndim == 1)


def _cell_places(value: Vector | RList, indices: Sequence[Value]) -> tuple[_Places, _Places]:
    """Return the positions, from 0, of the rows and of the columns that x[i, j] selects."""
    if isinstance(value, RList) and value.is_frame and value.values:
        shape = (as_vector(value.values[0]).data.size, len(value.values))
        axes = (value.row_names, value.names)
    elif isinstance(value, Vector) and value.data.ndim == 2:
        shape, axes = value.data.shape, (value.along(0), value.along(1))
    else:
        raise unsupported("[ , ]")
    if len(indices) != 2:
        raise unsupported("[ , ]")
    rows, columns = map(_places, indices, shape, axes)
    check_size(len(rows) * len(columns), MAX_TABLE)
    return rows, columns


def part(value: Value, *indices: Value, drop: Value = None) -> Value:
    """Return R's x[i] or x[i, j]."""
    if not indices or value is None:
        return value
    if len(indices) == 1 and isinstance(value, RList):
        places = _places(indices[0], len(value.values), value.names)
        return replace(
            value,
            values=tuple(value.values[p] for p in places),
            names=_names_at(value.names, places),
        )
    if len(indices) == 1 and isinstance(value, Vector):
        places = _flat_places(value, indices[0])
        return Vector(value.flat[places], (_names_at(value.names, places),), value.logical)
    rows, columns = _cell_places(value, indices)
    source = value.source and value.source.rows(rows)
    dropping = drop is None or is_true(drop)
    if isinstance(value, RList):
        kept = [as_vector(value.values[column]) for column in columns]
        kept = [Vector(vector.data[rows], (), vector.logical, source) for vector in kept]
        if len(kept) == 1 and dropping:
            return kept[0]
        return RList(
            tuple(kept),
            _names_at(value.names, columns),
            True,
            _names_at(value.row_names, rows),
            source,
        )
    data = value.data[np.ix_(rows, columns)]
    axes = (_names_at(value.along(0), rows), _names_at(value.along(1), columns))
    if 1 not in data.shape or not dropping:
        return Vector(data, axes, value.logical, source)
    names = axes[1] if len(rows) == 1 else axes[0]
    if data.size == 1:
        names = None if all(axes) else axes[0] or axes[1]
    return Vector(data.ravel(), (names,), value.logical, source if len(rows) > 1 else None)


def element(value: Value, *indices: Value) -> Value:
    """Return R's x[[i]]: one item of a list, or one value of a vector."""
    if isinstance(value, RList) and len(indices) == 1:
        if as_vector(indices[0]).is_text and text(indices[0]) not in known_names(value.names):
            return None
        item = value.values[int(_single_place(indices[0], len(value.values), value.names)[0])]
        return replace(item, source=value.source) if item and value.is_frame else item
    item = part(value, *indices)
    if not isinstance(item, Vector) or item.data.size != 1:
        raise unsupported("[[ ]]")
    return replace(item, axes=())


def member(value: Value, name: Value) -> Value:
    """Return R's x$name, the item of a list whose name is `name` or alone starts with it."""
    if isinstance(value, Vector):
        raise unsupported("$")
    names = known_names(value.names) if value else ()
    fitting = [label for label in names if label == text(name)] or [
        label for label in names if label.startswith(text(name))
    ]
    if value and value.is_frame and not fitting:
        # R would go on with NULL, and fail later with a less useful message.
        raise InputError('nothing is named "{name}"', name=text(name)[:60])
    return element(value, of_texts(fitting[:1])) if len(set(fitting)) == 1 else None


def _single_place(index: Value, length: int, names: Names, extending: bool = False) -> _Places:
    places = _places(index, length, names, extending)
    if len(places) != 1 or as_vector(index).data.size != 1:
        raise unsupported("[[ ]]")
    return places


def with_part(value: Value, new: Value, *indices: Value) -> Value:
    """Return the value that x has after R's x[i] <- new or x[i, j] <- new."""
    if isinstance(value, RList):
        return _with_cells(value, as_vector(new), indices)
    old, replacement = as_vector(value), as_vector(new)
    if len(indices) < 2:
        index = indices[0] if indices else everything()
        places = _flat_places(old, index, extending=True)
    else:
        rows, columns = _cell_places(old, indices)
        index, places = None, (rows[:, None] + len(old.data) * columns).ravel(order="F")
    if len(places) and (not replacement.data.size or len(places) % replacement.data.size):
        raise mismatch("<-")
    before, values = (array.ravel(order="F") for array in common_kind([old, replacement]))
    length = max(len(before), check_size(places.max(initial=-1) + 1, MAX_TABLE))
    data = np.full(length, "NA" if before.dtype == object else np.nan, dtype=before.dtype)
    data[: len(before)], data[places] = before, np.resize(values, len(places))
    logical = replacement.logical and (old.logical or value is None)
    if old.data.ndim == 2:
        return replace(old, data=data.reshape(old.data.shape, order="F"), logical=logical)
    names = _extended_names(old.names, index, places, length)
    return Vector(data, (names,), logical, old.source if length == len(before) else None)


def _with_cells(frame: RList, new: Vector, indices: Sequence[Value]) -> RList:
    """Return a data frame after an assignment to some of its cells."""
    if not frame.is_frame or len(indices) not in (1, 2):
        raise unsupported("[ ] <-")
    values = list(frame.values)
    if len(indices) == 1 and as_vector(indices[0]).data.ndim == 2 and new.data.size == 1:
        # As in d[is.na(d)] <- 0.
        marks = as_vector(indices[0])
        if not marks.logical or marks.data.shape != as_vector(frame).data.shape:
            raise unsupported("[ matrix ]")
        for column, mark in enumerate(marks.data.T):
            values[column] = with_part(values[column], new, Vector(mark, logical=True))
        return replace(frame, values=tuple(values))
    rows, columns = _cell_places(frame, [everything(), *indices][-2:])
    if not new.data.size or (len(rows) * len(columns)) % new.data.size:
        raise mismatch("<-")
    blocks = np.resize(new.flat, (len(columns), len(rows)))
    for column, block in zip(columns, blocks, strict=True):
        replacement = Vector(block, logical=new.logical)
        values[column] = with_part(values[column], replacement, Vector(rows + 1.0))
    return replace(frame, values=tuple(values))


def with_member(value: Value, new: Value, *indices: Value) -> Value:
    """Return the list that x is after R's x$name <- new. NULL becomes a list."""
    if isinstance(value, Vector):
        raise unsupported("$")
    return with_element(value or RList(()), new, *indices)


def with_element(value: Value, new: Value, *indices: Value) -> Value:
    """Return the value that x has after R's x[[i]] <- new."""
    if not isinstance(value, RList) or len(indices) != 1:
        if value is None or as_vector(new).data.size != 1:
            raise unsupported("[[ ]] <-")
        return with_part(value, new, *indices)
    (place,) = places = _single_place(indices[0], len(value.values), value.names, extending=True)
    if new is None:
        return part(value, Vector(-(places + 1.0)))
    if value.is_frame and value.values:
        column, rows = as_vector(new), as_vector(value.values[0]).data.size
        if column.data.ndim > 1 or not column.data.size or rows % column.data.size:
            raise mismatch("<-")
        new = Vector(np.resize(column.data, rows), logical=column.logical)
    values = [*value.values, *[None] * (check_size(place + 1) - len(value.values))]
    values[place] = new
    return replace(
        value,
        values=tuple(values),
        names=_extended_names(value.names, indices[0], places, len(values)),
    )
