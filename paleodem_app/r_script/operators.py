"""R's arithmetic, comparisons and logic, with recycling."""

import operator
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from paleodem.core.arrays import Floats
from paleodem_app.r_script.values import (
    RList,
    Value,
    Vector,
    as_frame,
    as_vector,
    check_size,
    common_kind,
    detached,
    flat,
    mismatch,
    numeric,
    of_numbers,
    of_truths,
    scalar,
    unsupported,
)

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "%%": operator.mod,
    "%/%": operator.floordiv,
}
_COMPARISONS: dict[str, Callable[..., Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


def elementwise(function: Callable[[Floats], Any], x: Value, logical: bool = False) -> Value:
    """Return `x` with a function applied to each of its numbers, keeping its shape and names."""
    data = np.asarray(function(numeric(x)), dtype=float)
    result = replace(detached(as_vector(x)), data=data, logical=logical)
    return as_frame(result) if isinstance(x, RList) and not logical else result


def _paired(symbol: str, function: Callable[..., Any], left: Value, right: Value) -> Vector:
    """Return `function` of two values, element by element, the shorter one being recycled."""
    first, second = as_vector(left), as_vector(right)
    if not first.data.size or not second.data.size:
        return of_numbers([])
    larger = max(first, second, key=lambda vector: (vector.data.size, vector.data.ndim))
    size, shape = larger.data.size, larger.data.shape
    shapes_differ = (
        first.data.ndim == second.data.ndim == 2 and first.data.shape != second.data.shape
    )
    if shapes_differ or size % min(first.data.size, second.data.size):
        raise mismatch(symbol)
    as_text = symbol in ("==", "!=")
    sides = common_kind([first, second]) if as_text else [numeric(left), numeric(right)]
    data = function(*(np.resize(side.ravel(order="F"), size) for side in sides))
    axes_by_side = [
        detached(vector).axes for vector in (first, second) if vector.data.shape == shape
    ]
    axes = next((names for names in axes_by_side if any(names)), ())
    return Vector(np.asarray(data, dtype=float).reshape(shape, order="F"), axes)


def _arithmetic(symbol: str, *sides: Value) -> Value:
    if len(sides) == 1 and symbol in "+-":
        return elementwise(operator.neg if symbol == "-" else operator.pos, sides[0])
    if len(sides) != 2:
        raise unsupported(symbol)
    result = _paired(symbol, _ARITHMETIC[symbol], *sides)
    return as_frame(result) if any(isinstance(side, RList) for side in sides) else result


def _comparison(symbol: str, left: Value, right: Value) -> Value:
    def compared(a: Any, b: Any) -> Any:
        unknown = (a == "NA") | (b == "NA") if a.dtype == object else np.isnan(a) | np.isnan(b)
        return np.where(unknown, np.nan, _COMPARISONS[symbol](a, b))

    return replace(_paired(symbol, compared, left, right), logical=True)


def _logic(symbol: str, left: Value, right: Value) -> Value:
    def combined(a: Floats, b: Floats) -> Any:
        decisive = float(symbol == "|")
        settled = (np.abs(np.sign(a)) == decisive) | (np.abs(np.sign(b)) == decisive)
        return np.where(settled, decisive, np.where(np.isnan(a + b), np.nan, 1 - decisive))

    return replace(_paired(symbol, combined, left, right), logical=True)


def steps(start: float, end: float, step: float) -> Vector:
    """Return R's seq(start, end, by = step)."""
    if start == end:
        return of_numbers(start)
    if step == 0 or (end - start) / step < 0:
        raise unsupported(f"by = {step:g}")
    return of_numbers(start + step * np.arange(check_size((end - start) / step + 1 + 1e-10)))


def colon(first: Value, last: Value) -> Vector:
    """Return R's first:last."""
    start, end = scalar(first), scalar(last)
    return steps(start, end, 1 if end >= start else -1)


def _among(x: Value, table: Value) -> Value:
    """Return R's x %in% table."""
    items, known = common_kind([as_vector(x), as_vector(table)])
    present = set(map(repr, known.ravel().tolist()))
    return of_truths([repr(item) in present for item in items.ravel(order="F").tolist()])


def _product(x: Value, y: Value) -> Value:
    """Return R's matrix product, x %*% y."""
    left, right = numeric(x), numeric(y)
    left = left if left.ndim == 2 else flat(x)[None]
    right = right if right.ndim == 2 else flat(y)[:, None]
    if left.shape[1] != len(right):
        raise mismatch("%*%")
    check_size(len(left) * right.shape[1])
    names = [detached(as_vector(x)).along(0), detached(as_vector(y)).along(-1)]
    kept = (
        name if numeric(side).ndim == 2 else None for name, side in zip(names, (x, y), strict=True)
    )
    return Vector(left @ right, tuple(kept))


OPERATORS: dict[str, Callable[..., Value]] = {
    **{symbol: partial(_arithmetic, symbol) for symbol in _ARITHMETIC},
    **{symbol: partial(_comparison, symbol) for symbol in _COMPARISONS},
    **{symbol: partial(_logic, symbol) for symbol in "&|"},
    "!": lambda x: elementwise(lambda numbers: 1 - np.abs(np.sign(numbers)), x, logical=True),
    ":": colon,
    "%in%": _among,
    "%*%": _product,
}
