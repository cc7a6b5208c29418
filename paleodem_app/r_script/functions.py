"""The R functions that are understood. Parameters have R's names, with "_" for "."."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.reading.words import cells
from paleodem_app.r_script import building, indexing
from paleodem_app.r_script.building import Labelled, combine, shape
from paleodem_app.r_script.operators import OPERATORS, elementwise
from paleodem_app.r_script.values import (
    FromFile,
    Level,
    RList,
    Value,
    Vector,
    as_vector,
    detached,
    flat,
    is_true,
    numeric,
    of_numbers,
    of_texts,
    of_truths,
    refuse_factor,
    scalar,
    text,
    texts,
    unsupported,
)


def _reduced(
    function: Callable[[Floats], Any], *parts: Value, na_rm: Value = None, logical: bool = False
) -> Value:
    """Return one number from the numbers of all the arguments, as R's sum or max does."""
    numbers = np.concatenate([np.empty(0), *map(flat, parts)])
    numbers = numbers[~np.isnan(numbers)] if is_true(na_rm) else numbers
    if logical and np.isnan(numbers).any():
        raise unsupported("NA")
    return replace(of_numbers(function(numbers)), logical=logical)


def _summary(function: Callable[[Floats], Any], logical: bool = False) -> Callable[..., Value]:
    return lambda *parts, na_rm=None: _reduced(function, *parts, na_rm=na_rm, logical=logical)


def _sums(axis: int, x: Value, na_rm: Value = None) -> Value:
    """Return R's colSums(x) for axis 0, or its rowSums(x) for axis 1."""
    shape(x)
    sums = (np.nansum if is_true(na_rm) else np.sum)(numeric(x), axis=axis)
    return of_numbers(sums, detached(as_vector(x)).along(1 - axis))


def _running(function: Callable[[Floats], Floats], x: Value) -> Value:
    if isinstance(x, RList):
        raise unsupported("list")
    return of_numbers(function(flat(x)), detached(as_vector(x)).names)


def _diff(x: Value) -> Value:
    if numeric(x).ndim > 1:
        raise unsupported("diff()")
    return of_numbers(np.diff(flat(x)), (detached(as_vector(x)).names or ())[1:])


def _length(x: Value) -> int:
    return len(x.values) if isinstance(x, RList) else as_vector(x).data.size


def _round(x: Value, digits: Value = None) -> Value:
    places = 0 if digits is None else int(np.clip(scalar(digits), -15, 15))
    return elementwise(np.vectorize(lambda number: round(float(number), places), otypes=[float]), x)


def _plain(x: Value) -> Vector:
    """Return R's as.vector(x): the values, without their names or their dimensions."""
    vector = as_vector(building.unlist(x) if isinstance(x, RList) and not x.is_frame else x)
    return Vector(vector.flat, (), vector.logical, vector.source if vector.data.ndim == 1 else None)


def _as_numeric(x: Value) -> Vector:
    vector = _plain(x)
    refuse_factor(vector)
    if vector.is_text and all(
        cells.is_number(cell.strip()) and "," not in cell for cell in vector.flat
    ):
        return of_numbers(
            [float("".join(cell.replace("\u2212", "-").split())) for cell in vector.flat]
        )
    return replace(
        vector, data=flat(x if isinstance(x, RList) and x.is_frame else vector), logical=False
    )


def _as_character(x: Value) -> Vector:
    return of_texts(
        FromFile.marked(cell, cell.written, cell.where) if isinstance(cell, Level) else cell
        for cell in texts(x)
    )


def _sort(x: Value, decreasing: Value = None) -> Value:
    if np.isnan(numbers := flat(x)).any():
        raise unsupported("NA")
    order = np.argsort(-numbers if is_true(decreasing) else numbers, kind="stable")
    return indexing.part(as_vector(x), of_numbers(order + 1))


def _which(x: Value) -> Value:
    ranks = of_numbers(np.arange(len(flat(x))) + 1, as_vector(x).names)
    return indexing.part(ranks, of_truths(np.nan_to_num(flat(x))))


def _is_na(x: Value) -> Value:
    vector = detached(as_vector(x))
    marks = vector.data == "NA" if vector.is_text else np.isnan(vector.data)
    return replace(vector, data=np.asarray(marks, dtype=float), logical=True)


def _if_else(test: Value, yes: Value, no: Value) -> Value:
    if np.isnan(conditions := flat(test)).any() or not (_length(yes) and _length(no)):
        raise unsupported("ifelse()")
    ranks, both = np.arange(len(conditions)), combine([(None, _plain(yes)), (None, _plain(no))])
    chosen = np.where(conditions, ranks % _length(yes), _length(yes) + ranks % _length(no))
    taken = as_vector(indexing.part(both, of_numbers(chosen + 1)))
    data = taken.data.reshape(numeric(test).shape, order="F")
    return replace(detached(as_vector(test)), data=data, logical=taken.logical)


def _paste(default_sep: str, *parts: Value, sep: Value = None, collapse: Value = None) -> Value:
    """Return R's paste(...), with `default_sep` between the parts unless `sep` is given."""
    words_by_part = [texts(part) or [""] for part in parts]
    separator = default_sep if sep is None else text(sep)
    longest = max((len(texts(part)) for part in parts), default=0)
    lines = of_texts(
        separator.join(words[at % len(words)] for words in words_by_part) for at in range(longest)
    )
    return lines if collapse is None else of_texts([text(collapse).join(lines.flat)])


def _identity(x: Value) -> Value:
    return x


_ELEMENTWISE = {"exp": np.exp, "log": np.log, "sqrt": np.sqrt, "abs": np.abs}
_ELEMENTWISE |= {"floor": np.floor, "ceiling": np.ceil, "trunc": np.trunc}
# The functions whose result depends on their arguments alone.
PURE: dict[str, Callable[..., Value]] = {
    **OPERATORS,
    **building.FUNCTIONS,
    **{
        name: partial(lambda function, x: elementwise(function, x), ufunc)
        for name, ufunc in _ELEMENTWISE.items()
    },
    **dict.fromkeys(["(", "print", "invisible", "suppressWarnings", "suppressMessages"], _identity),
    "[": indexing.part,
    "[[": indexing.element,
    "$": indexing.member,
    "sum": _summary(np.sum),
    "prod": _summary(np.prod),
    "min": _summary(partial(np.min, initial=np.inf)),
    "max": _summary(partial(np.max, initial=-np.inf)),
    "any": _summary(np.any, logical=True),
    "all": _summary(np.all, logical=True),
    "mean": lambda x, *, na_rm=None: _reduced(
        lambda numbers: numbers.sum() / len(numbers), x, na_rm=na_rm
    ),
    "rowSums": partial(_sums, 1),
    "colSums": partial(_sums, 0),
    "cumsum": partial(_running, np.cumsum),
    "cumprod": partial(_running, np.cumprod),
    "diff": _diff,
    "round": _round,
    "sort": _sort,
    "which": _which,
    "ifelse": _if_else,
    "rev": lambda x: indexing.part(x, of_numbers(np.arange(_length(x), 0, -1))),
    "length": lambda x: of_numbers(_length(x)),
    "seq_along": lambda along_with: of_numbers(np.arange(_length(along_with)) + 1),
    "nrow": lambda x: of_numbers(shape(x)[0]),
    "ncol": lambda x: of_numbers(shape(x)[1]),
    "dim": lambda x: of_numbers(shape(x)),
    "as.numeric": _as_numeric,
    "as.double": _as_numeric,
    "as.integer": lambda x: elementwise(np.trunc, _as_numeric(x)),
    "as.vector": _plain,
    "as.character": _as_character,
    "is.na": _is_na,
    "is.null": lambda x: of_truths(x is None),
    "isTRUE": lambda x: of_truths(isinstance(x, Vector) and x.logical and x.flat.tolist() == [1]),
    "paste": partial(_paste, " "),
    "paste0": lambda *parts, collapse=None: _paste("", *parts, collapse=collapse),
    "file.path": lambda *parts, fsep=None: _paste("/", *parts, sep=fsep),
}


def call(name: str, function: Callable[..., Value], arguments: Labelled) -> Value:
    """Return the result of the Python function that stands for the R function `name`.

    Arguments are matched as R does it: by name or the start of one, then in order.
    """
    parameters = _signature(function).parameters
    variadic = any(parameter.kind is parameter.VAR_POSITIONAL for parameter in parameters.values())
    named: dict[str, Value] = {}
    unnamed = []
    for label, value in arguments:
        start = (label or "").replace(".", "_").lower()
        starting = [key for key in parameters if key.startswith(start) and not variadic]
        fitting = [start] if start in parameters and start not in ("parts", "indices") else starting
        if label is None or (variadic and not fitting):
            unnamed.append(value)
        elif len(fitting) == 1 and fitting[0] not in named:
            named[fitting[0]] = value
        else:
            raise unsupported(f"{name}({label[:60]} = )")
    free = [
        key
        for key, parameter in parameters.items()
        if key not in named and parameter.kind is not parameter.KEYWORD_ONLY
    ]
    if not variadic and len(unnamed) <= len(free):
        named, unnamed = named | dict(zip(free, unnamed, strict=False)), []
    try:
        _signature(function).bind(*unnamed, **named)
    except TypeError:
        raise unsupported(f"{name}()") from None
    return function(*unnamed, **named)


_signature = cache(inspect.signature)
