"""The R functions that are understood. Parameters have R's names, with "_" for "."."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from paleodem.arrays import Floats
from paleodem_app.r_script.values import (
    Frame,
    Value,
    check_size,
    flat,
    numeric,
    scalar,
    unsupported,
    whole,
)


def combine(*parts: Value) -> Floats:
    vectors = [flat(part) for part in parts]
    check_size(sum(map(len, vectors)))
    return np.concatenate([np.empty(0), *vectors])


def colon(first: Value, last: Value) -> Floats:
    start, end = scalar(first), scalar(last)
    return _steps(start, end, 1 if end >= start else -1)


def _steps(start: float, end: float, step: float) -> Floats:
    if start == end:
        return np.array([start])
    if step == 0 or (end - start) / step < 0:
        raise unsupported(f"by = {step:g}")
    return start + step * np.arange(check_size((end - start) / step + 1 + 1e-10))


def _seq(
    from_: Value = None, to: Value = None, by: Value = None, length_out: Value = None
) -> Floats:
    if length_out is None:
        if to is None and by is None:
            return colon(np.ones(1), from_ if len(flat(from_)) == 1 else _length(from_))
        start = np.ones(1) if from_ is None else from_
        return colon(start, to) if by is None else _steps(scalar(start), scalar(to), scalar(by))
    count = whole(np.ceil(flat(length_out)))
    if from_ is not None and to is not None:
        if by is not None:
            raise unsupported("by")
        return np.linspace(scalar(from_), scalar(to), count)
    offsets = (1 if by is None else scalar(by)) * np.arange(count, dtype=float)
    return (
        scalar(to) - offsets[::-1]
        if to is not None
        else (1 if from_ is None else scalar(from_)) + offsets
    )


def _rep(x: Value, times: Value = None, length_out: Value = None, each: Value = None) -> Floats:
    vector, repeats = flat(x), 1 if each is None else whole(each)
    check_size(len(vector) * repeats)
    vector = np.repeat(vector, repeats)
    if length_out is not None:
        return np.resize(vector, whole(length_out))
    counts = np.ones(1) if times is None else flat(times)
    if len(counts) == 1:
        check_size(len(vector) * whole(counts))
        return np.tile(vector, whole(counts))
    if len(counts) != len(vector) or not (counts >= 0).all():
        raise unsupported("times")
    check_size(counts.sum())
    return np.repeat(vector, counts.astype(int))


def _matrix(data: Value, nrow: Value = None, ncol: Value = None, byrow: Value = None) -> Floats:
    vector = flat(data)
    rows = (
        whole(nrow)
        if nrow is not None
        else -(-len(vector) // (1 if ncol is None else max(1, whole(ncol))))
    )
    columns = whole(ncol) if ncol is not None else -(-len(vector) // max(1, rows))
    if not len(vector) or not rows * columns or check_size(rows * columns) % len(vector):
        raise unsupported(f"matrix: {len(vector)}, {rows} x {columns}")
    by_row = byrow is not None and scalar(byrow)
    return np.resize(vector, rows * columns).reshape((rows, columns), order="C" if by_row else "F")


def _rbind(*parts: Value) -> Floats:
    blocks = [np.atleast_2d(numeric(part)) for part in parts]
    check_size(sum(block.size for block in blocks))
    if len({block.shape[1] for block in blocks}) != 1:
        raise unsupported("rbind, cbind")
    return np.vstack(blocks)


def _transpose(x: Value) -> Value:
    if isinstance(x, Frame):
        return replace(x, transposed=not x.transposed)
    return numeric(x).T if numeric(x).ndim == 2 else numeric(x)[None]


def _as_matrix(x: Value) -> Value:
    return x if isinstance(x, Frame) or numeric(x).ndim == 2 else flat(x)[:, None]


def _length(x: Value) -> Floats:
    return np.array([float(len(flat(x)))])


def shape(x: Value) -> tuple[int, ...]:
    found = x.shape if isinstance(x, Frame) else numeric(x).shape
    if len(found) != 2:
        raise unsupported("[ , ]")
    return found


def _round(x: Value, digits: Value = None) -> Floats:
    return np.round(numeric(x), 0 if digits is None else min(15, whole(digits)))


# These take any number of values, and ignore their names.
VARIADIC: dict[str, Callable[..., Value]] = {
    "c": combine,
    "sum": lambda *parts: combine(*parts).sum(keepdims=True),
    "rbind": _rbind,
    "cbind": lambda *parts: _rbind(*(numeric(part).T for part in parts)).T,
}
FIXED: dict[str, Callable[..., Value]] = {
    "seq": _seq,
    "rep": _rep,
    "matrix": _matrix,
    "t": _transpose,
    "as.matrix": _as_matrix,
    "data.matrix": _as_matrix,
    "as.numeric": lambda x: flat(x),
    "as.vector": lambda x: flat(x),
    "unlist": lambda x: flat(x),
    "length": _length,
    "nrow": lambda x: np.array(shape(x)[:1], dtype=float),
    "ncol": lambda x: np.array(shape(x)[1:], dtype=float),
    "dim": lambda x: np.array(shape(x), dtype=float),
    "round": _round,
    "rev": lambda x: flat(x)[::-1],
}
