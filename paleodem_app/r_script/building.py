"""The R functions that build vectors, matrices and lists, or name their parts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from paleodem_app.r_script.indexing import part
from paleodem_app.r_script.operators import colon, steps
from paleodem_app.r_script.values import (
    MAX_TABLE,
    Names,
    RList,
    Source,
    UnknownName,
    Value,
    Vector,
    as_frame,
    as_vector,
    check_size,
    common_kind,
    detached,
    flat,
    has_unknown,
    is_true,
    known_names,
    mismatch,
    of_numbers,
    of_texts,
    scalar,
    texts,
    unsupported,
    whole,
)

Labelled: TypeAlias = Sequence[tuple[str | None, Value]]


def combine(arguments: Labelled) -> Vector | None:
    """Return R's c(...): the arguments end to end, or None if all are NULL."""
    pairs = [(label, as_vector(value)) for label, value in arguments if value is not None]
    if not pairs:
        return None
    vectors = [vector for _, vector in pairs]
    check_size(sum(vector.data.size for vector in vectors))
    data = np.concatenate([array.ravel(order="F") for array in common_kind(vectors)])
    names = None
    if any(label or vector.names for label, vector in pairs):
        names = tuple(
            name for label, vector in pairs for name in _prefixed(label, detached(vector))
        )
    return Vector(data, (names,), all(vector.logical for vector in vectors))


def _prefixed(label: str | None, vector: Vector) -> list[str]:
    """Return the names that c(label = vector) gives to the elements: a1, a2, or a.name."""
    names = vector.names or ("",) * vector.data.size
    if not label or has_unknown(names):
        return list(names)
    if names == ("",):
        return [label]
    return [f"{label}.{name}" if name else f"{label}{rank}" for rank, name in enumerate(names, 1)]


def unlist(x: Value, use_names: Value = None) -> Value:
    """Return R's unlist(x): the values of a list, at any depth, as one vector."""
    if not isinstance(x, RList):
        return x
    names = x.names or (None,) * len(x.values)
    vector = combine([(name, unlist(value)) for name, value in zip(names, x.values, strict=True)])
    if vector and has_unknown(names):
        return with_unknown_names(vector)
    return replace(vector, axes=()) if vector and use_names and not is_true(use_names) else vector


def _list(arguments: Labelled) -> RList:
    names = tuple(label or "" for label, _ in arguments)
    return RList(tuple(value for _, value in arguments), names if any(names) else None)


def _data_frame(arguments: Labelled) -> RList:
    pairs = [(label, value) for label, value in arguments if label != "stringsAsFactors"]
    columns = [as_vector(value) for _, value in pairs]
    plain = all(label and "." not in label for label, _ in pairs)
    if not plain or len({column.data.shape for column in columns}) != 1 or columns[0].data.ndim > 1:
        raise unsupported("data.frame()")
    rows = next((column.names for column in columns if column.names), None)
    values = tuple(Vector(column.data, logical=column.logical) for column in columns)
    return RList(values, tuple(str(label) for label, _ in pairs), True, rows)


def _rbind(arguments: Labelled) -> Vector:
    """Return the arguments stacked as the rows of a matrix.

    A row that R would name after its variable gets an `UnknownName`.
    """
    pairs = [(label, detached(as_vector(value))) for label, value in arguments if value is not None]
    blocks = [np.atleast_2d(array) for array in common_kind([vector for _, vector in pairs])]
    widths = {block.shape[1] for block in blocks if block.size != 1} or {1}
    if len(widths) != 1 or not blocks:
        raise mismatch("rbind, cbind")
    (width,) = widths
    check_size(sum(map(len, blocks)) * width, MAX_TABLE)
    row_names: list[str] = []
    for label, vector in pairs:
        if vector.data.ndim == 2:
            row_names += vector.along(0) or [""] * len(vector.data)
        else:
            row_names.append(label or UnknownName())
    column_names = next(
        (names for _, vector in pairs if len(names := vector.along(-1) or ()) == width), None
    )
    data = np.vstack([np.broadcast_to(block, (len(block), width)) for block in blocks])
    return Vector(
        data, (tuple(row_names), column_names), all(vector.logical for _, vector in pairs)
    )


def _bound(by_rows: bool, arguments: Labelled) -> Value:
    """Return R's rbind(...) if `by_rows`, or else its cbind(...)."""
    frames = [value for _, value in arguments if isinstance(value, RList)]
    if by_rows and len({frame.names for frame in frames}) > 1:
        # R would match their columns by name.
        raise unsupported("rbind()")
    if by_rows:
        matrix = _rbind(arguments)
    else:
        transposed = [
            (label, transpose(value) if value and as_vector(value).data.ndim == 2 else value)
            for label, value in arguments
        ]
        matrix = transpose(_rbind(transposed))
    if frames and matrix.is_text:
        raise unsupported("rbind, cbind")
    return as_frame(matrix) if frames else matrix


def transpose(x: Value) -> Vector:
    """Return R's t(x). A vector becomes a matrix of one row."""
    vector = as_vector(x)
    source = vector.source and replace(vector.source, lines=(), labels=())
    if vector.data.ndim == 1:
        return Vector(vector.data[None], (None, vector.names), vector.logical, source)
    return Vector(vector.data.T, vector.axes[::-1], vector.logical, source)


def _seq(
    from_: Value = None, to: Value = None, by: Value = None, length_out: Value = None
) -> Vector:
    if length_out is None:
        if to is None and by is None:
            size = len(flat(from_))
            return colon(of_numbers(1), from_) if size == 1 else of_numbers(np.arange(size) + 1)
        start = of_numbers(1) if from_ is None else from_
        return colon(start, to) if by is None else steps(scalar(start), scalar(to), scalar(by))
    count = whole(of_numbers(np.ceil(flat(length_out))))
    if from_ is not None and to is not None:
        if by is not None:
            raise unsupported("by")
        return of_numbers(np.linspace(scalar(from_), scalar(to), count))
    offsets = (1 if by is None else scalar(by)) * np.arange(count, dtype=float)
    if to is not None:
        return of_numbers(scalar(to) - offsets[::-1])
    return of_numbers((1 if from_ is None else scalar(from_)) + offsets)


def _rep(x: Value, times: Value = None, length_out: Value = None, each: Value = None) -> Value:
    vector, repeats = as_vector(x), 1 if each is None else whole(each)
    check_size(vector.data.size * repeats)
    ranks = np.repeat(np.arange(vector.data.size) + 1, repeats)
    counts = np.ones(1) if times is None else flat(times)
    if length_out is not None:
        ranks = np.resize(ranks, whole(length_out))
    elif len(counts) == 1:
        check_size(len(ranks) * whole(of_numbers(counts)))
        ranks = np.tile(ranks, whole(of_numbers(counts)))
    elif len(counts) == len(ranks) and (counts >= 0).all():
        check_size(counts.sum())
        ranks = np.repeat(ranks, counts.astype(int))
    else:
        raise unsupported("times")
    return part(vector, of_numbers(ranks))


def _matrix(
    data: Value, nrow: Value = None, ncol: Value = None, byrow: Value = None, dimnames: Value = None
) -> Value:
    vector = as_vector(data)
    size = vector.data.size
    rows = whole(nrow) if nrow else -(-size // (max(1, whole(ncol)) if ncol else 1))
    columns = whole(ncol) if ncol else -(-size // max(1, rows))
    # R would recycle the values, with a warning: that is a slip.
    if not size or not rows * columns or check_size(rows * columns) % size:
        raise unsupported(f"matrix: {size}, {rows} x {columns}")
    cells = np.resize(vector.flat, rows * columns)
    shaped = cells.reshape((rows, columns), order="C" if is_true(byrow) else "F")
    return _with_dimnames(Vector(shaped, logical=vector.logical), dimnames)


def _as_matrix(x: Value) -> Vector:
    vector = as_vector(x)
    if vector.data.ndim == 2:
        return vector
    return replace(vector, data=vector.data[:, None], axes=(vector.names, None))


def shape(x: Value) -> tuple[int, ...]:
    """Return the numbers of rows and of columns of a matrix or data frame; refuse a vector."""
    if len(sizes := as_vector(x).data.shape) != 2:
        raise unsupported("[ , ]")
    return sizes


def _labels(new: Value, length: int) -> Names:
    if new is not None and len(texts(new)) != length:
        raise mismatch("<-")
    return None if new is None else tuple(map(str, texts(new)))


def _with_names(x: Value, new: Value) -> Value:
    if isinstance(x, RList):
        return replace(x, names=_labels(new, len(x.values)))
    if (vector := as_vector(x)).data.ndim > 1:
        raise unsupported("names()")
    source = vector.source and Source(vector.source.origin)
    return replace(vector, axes=(_labels(new, len(vector.data)),), source=source)


def _with_axis(axis: int, x: Value, new: Value) -> Value:
    """Return `x` with `new` as the names of its rows (axis 0) or of its columns (axis 1)."""
    names = _labels(new, shape(x)[axis])
    if isinstance(x, RList):
        return replace(x, names=names) if axis else replace(x, row_names=names)
    vector = as_vector(x)
    return replace(vector, axes=(vector.along(0), names) if axis else (names, vector.along(1)))


def _with_dimnames(x: Value, new: Value) -> Value:
    if new is not None and not (isinstance(new, RList) and len(new.values) == 2):
        raise unsupported("dimnames")
    rows, columns = new.values if new else (None, None)
    return _with_axis(1, _with_axis(0, x, rows), columns)


def _with_dim(x: Value, new: Value) -> Value:
    vector = as_vector(x)
    sizes = [whole(of_numbers(size)) for size in flat(new)] or [vector.data.size]
    if len(sizes) > 2 or np.prod(sizes) != vector.data.size:
        raise mismatch("<-")
    return Vector(vector.flat.reshape(sizes, order="F"), logical=vector.logical)


def with_unknown_names(x: Vector | RList) -> Vector | RList:
    """Return a vector or a list with its values unchanged and all its names marked unknown."""
    if isinstance(x, RList):
        rows = (UnknownName(),) * shape(x)[0] if x.is_frame and x.values else None
        return replace(x, names=(UnknownName(),) * len(x.values), row_names=rows)
    return replace(x, axes=tuple((UnknownName(),) * size for size in x.data.shape))


def _names_as_texts(names: Names) -> Value:
    """Return the names of a value as a vector of texts, or None if it has no names."""
    return of_texts(map(str, known_names(names))) if names else None


def _row_names(x: Value) -> Value:
    if isinstance(x, RList) and not x.row_names:
        # R numbers them after the rows of the table that they were taken from.
        raise unsupported("rownames()")
    return _names_as_texts(as_vector(x).along(0) if shape(x) else None)


# The R functions that take any number of values, each with its label.
LABELLED: dict[str, Callable[[Labelled], Value]] = {
    "c": combine,
    "list": _list,
    "data.frame": _data_frame,
    "rbind": lambda arguments: _bound(True, arguments),
    "cbind": lambda arguments: _bound(False, arguments),
}
FUNCTIONS: dict[str, Callable[..., Value]] = {
    "seq": _seq,
    "seq_len": lambda length_out: of_numbers(np.arange(whole(length_out)) + 1),
    "rep": _rep,
    **dict.fromkeys(
        ["numeric", "integer", "double"],
        lambda length=None: of_numbers(np.zeros(whole(length) if length else 0)),
    ),
    "matrix": _matrix,
    "t": transpose,
    "as.matrix": _as_matrix,
    "data.matrix": _as_matrix,
    "as.data.frame": lambda x: x if isinstance(x, RList) and x.is_frame else as_frame(as_vector(x)),
    "unlist": unlist,
    "names": lambda x: _names_as_texts(x and x.names),
    "colnames": lambda x: _names_as_texts(as_vector(x).along(1) if shape(x) else None),
    "rownames": _row_names,
    "setNames": lambda object, nm: _with_names(object, nm),
    "unname": lambda obj: (
        replace(obj, axes=()) if isinstance(obj, Vector) else obj and with_unknown_names(obj)
    ),
}
# The R functions that set names on the left of an arrow, as in names(x) <- new.
LABELLING: dict[str, Callable[..., Value]] = {
    "names": _with_names,
    "rownames": lambda x, new: _with_axis(0, x, new),
    "row.names": lambda x, new: _with_axis(0, x, new),
    "colnames": lambda x, new: _with_axis(1, x, new),
    "dimnames": _with_dimnames,
}
SETTERS = {**LABELLING, "dim": _with_dim}
