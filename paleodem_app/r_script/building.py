"""The R functions that build vectors, matrices and lists, or name their parts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from paleodem_app.r_script.indexing import part
from paleodem_app.r_script.operators import colon, steps
from paleodem_app.r_script.values import (
    MAX_TABLE,
    Items,
    Names,
    Source,
    UnknownName,
    Value,
    Vector,
    as_frame,
    as_vector,
    changed,
    check_size,
    common_kind,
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
    pairs = [(label, as_vector(value)) for label, value in arguments if value is not None]
    if not pairs:
        return None
    parts = [one for _, one in pairs]
    check_size(sum(one.data.size for one in parts))
    data = np.concatenate([one.ravel(order="F") for one in common_kind(parts)])
    named = any(label or one.names for label, one in pairs)
    names = (
        tuple(n for label, one in pairs for n in _prefixed(label, changed(one))) if named else None
    )
    return Vector(data, (names,), all(one.logical for one in parts))


def _prefixed(label: str | None, vector: Vector) -> list[str]:
    names = vector.names or ("",) * vector.data.size
    if not label or has_unknown(names):
        return list(names)
    return [
        f"{label}.{name}" if name else label + str(rank) * (len(names) > 1)
        for rank, name in enumerate(names, 1)
    ]


def unlist(x: Value, use_names: Value = None) -> Value:
    if not isinstance(x, Items):
        return x
    names = x.names or (None,) * len(x.values)
    found = combine([(name, unlist(value)) for name, value in zip(names, x.values, strict=True)])
    if found and has_unknown(names):
        return blurred(found)
    return replace(found, axes=()) if found and use_names and not is_true(use_names) else found


def _list(arguments: Labelled) -> Items:
    names = tuple(label or "" for label, _ in arguments)
    return Items(tuple(value for _, value in arguments), names if any(names) else None)


def _data_frame(arguments: Labelled) -> Items:
    given = [(label, value) for label, value in arguments if label != "stringsAsFactors"]
    columns = [as_vector(value) for _, value in given]
    plain = all(label and "." not in label for label, _ in given)
    if not plain or len({one.data.shape for one in columns}) != 1 or columns[0].data.ndim > 1:
        raise unsupported("data.frame()")
    rows = next((one.names for one in columns if one.names), None)
    values = tuple(Vector(one.data, logical=one.logical) for one in columns)
    return Items(values, tuple(str(label) for label, _ in given), True, rows)


def _rbind(arguments: Labelled) -> Vector:
    """Rows that R names after their variables get unknown names."""
    pairs = [(label, changed(as_vector(value))) for label, value in arguments if value is not None]
    blocks = [np.atleast_2d(one) for one in common_kind([one for _, one in pairs])]
    widths = {block.shape[1] for block in blocks if block.size != 1} or {1}
    if len(widths) != 1 or not blocks:
        raise mismatch("rbind, cbind")
    (width,) = widths
    check_size(sum(map(len, blocks)) * width, MAX_TABLE)
    rows = [
        name
        for label, one in pairs
        for name in (
            one.along(0) or [""] * len(one.data) if one.data.ndim == 2 else [label or UnknownName()]
        )
    ]
    columns = next((n for _, one in pairs if len(n := one.along(-1) or ()) == width), None)
    data = np.vstack([np.broadcast_to(block, (len(block), width)) for block in blocks])
    return Vector(data, (tuple(rows), columns), all(one.logical for _, one in pairs))


def _bound(by_rows: bool, arguments: Labelled) -> Value:
    frames = [value for _, value in arguments if isinstance(value, Items)]
    if by_rows and len({frame.names for frame in frames}) > 1:
        # R would match their columns by name.
        raise unsupported("rbind()")
    if by_rows:
        found = _rbind(arguments)
    else:
        turned = [
            (label, transpose(value) if value and as_vector(value).data.ndim == 2 else value)
            for label, value in arguments
        ]
        found = transpose(_rbind(turned))
    if frames and found.is_text:
        raise unsupported("rbind, cbind")
    return as_frame(found) if frames else found


def transpose(x: Value) -> Vector:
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
    given = as_vector(data)
    size = given.data.size
    rows = whole(nrow) if nrow else -(-size // (max(1, whole(ncol)) if ncol else 1))
    columns = whole(ncol) if ncol else -(-size // max(1, rows))
    # R would recycle the values, with a warning: that is a slip.
    if not size or not rows * columns or check_size(rows * columns) % size:
        raise unsupported(f"matrix: {size}, {rows} x {columns}")
    cells = np.resize(given.flat, rows * columns)
    shaped = cells.reshape((rows, columns), order="C" if is_true(byrow) else "F")
    return _with_dimnames(Vector(shaped, logical=given.logical), dimnames)


def _as_matrix(x: Value) -> Vector:
    vector = as_vector(x)
    if vector.data.ndim == 2:
        return vector
    return replace(vector, data=vector.data[:, None], axes=(vector.names, None))


def shape(x: Value) -> tuple[int, ...]:
    if len(found := as_vector(x).data.shape) != 2:
        raise unsupported("[ , ]")
    return found


def _labels(new: Value, length: int) -> Names:
    if new is not None and len(texts(new)) != length:
        raise mismatch("<-")
    return None if new is None else tuple(map(str, texts(new)))


def _with_names(x: Value, new: Value) -> Value:
    if isinstance(x, Items):
        return replace(x, names=_labels(new, len(x.values)))
    if (vector := as_vector(x)).data.ndim > 1:
        raise unsupported("names()")
    source = vector.source and Source(vector.source.origin)
    return replace(vector, axes=(_labels(new, len(vector.data)),), source=source)


def _with_axis(axis: int, x: Value, new: Value) -> Value:
    names = _labels(new, shape(x)[axis])
    if isinstance(x, Items):
        return replace(x, names=names) if axis else replace(x, row_names=names)
    vector = as_vector(x)
    return replace(vector, axes=(vector.along(0), names) if axis else (names, vector.along(1)))


def _with_dimnames(x: Value, new: Value) -> Value:
    if new is not None and not (isinstance(new, Items) and len(new.values) == 2):
        raise unsupported("dimnames")
    rows, columns = new.values if new else (None, None)
    return _with_axis(1, _with_axis(0, x, rows), columns)


def _with_dim(x: Value, new: Value) -> Value:
    vector = as_vector(x)
    sizes = [whole(of_numbers(size)) for size in flat(new)] or [vector.data.size]
    if len(sizes) > 2 or np.prod(sizes) != vector.data.size:
        raise mismatch("<-")
    return Vector(vector.flat.reshape(sizes, order="F"), logical=vector.logical)


def blurred(x: Vector | Items) -> Vector | Items:
    """The same numbers, under names that are no longer known."""
    if isinstance(x, Items):
        rows = (UnknownName(),) * shape(x)[0] if x.is_frame and x.values else None
        return replace(x, names=(UnknownName(),) * len(x.values), row_names=rows)
    return replace(x, axes=tuple((UnknownName(),) * size for size in x.data.shape))


def _shown(names: Names) -> Value:
    return of_texts(map(str, known_names(names))) if names else None


def _row_names(x: Value) -> Value:
    if isinstance(x, Items) and not x.row_names:
        # R numbers them after the rows of the table that they were taken from.
        raise unsupported("rownames()")
    return _shown(as_vector(x).along(0) if shape(x) else None)


# These take any number of values, with their labels.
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
    "as.data.frame": lambda x: x if isinstance(x, Items) and x.is_frame else as_frame(as_vector(x)),
    "unlist": unlist,
    "names": lambda x: _shown(x and x.names),
    "colnames": lambda x: _shown(as_vector(x).along(1) if shape(x) else None),
    "rownames": _row_names,
    "setNames": lambda object, nm: _with_names(object, nm),
    "unname": lambda obj: (
        replace(obj, axes=()) if isinstance(obj, Vector) else obj and blurred(obj)
    ),
}
# As in names(x) <- new.
LABELLING: dict[str, Callable[..., Value]] = {
    "names": _with_names,
    "rownames": lambda x, new: _with_axis(0, x, new),
    "row.names": lambda x, new: _with_axis(0, x, new),
    "colnames": lambda x, new: _with_axis(1, x, new),
    "dimnames": _with_dimnames,
}
SETTERS = {**LABELLING, "dim": _with_dim}
