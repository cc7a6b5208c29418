"""Evaluate one R expression, with R's precedence."""

import inspect
import operator
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from paleodem.arrays import Floats
from paleodem.errors import InputError
from paleodem_app.r_script import functions
from paleodem_app.r_script.tokens import Token, statements, string_value
from paleodem_app.r_script.values import (
    Frame,
    Value,
    check_size,
    flat,
    numeric,
    places,
    unsupported,
)

MAX_DEPTH = 40

_CONSTANTS: dict[str, Value] = {
    "NULL": None,
    "pi": np.array([np.pi]),
    **{name: np.array([float(name[0] == "T")]) for name in ("TRUE", "T", "FALSE", "F")},
}
_ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "**": operator.pow,
}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, ":": 3, "^": 5, "**": 5}
_SIGN = 4
_END = Token("end", "", 0)


def evaluate(
    tokens: Sequence[Token],
    variables: Mapping[str, Value | InputError],
    readers: Mapping[str, Callable[..., Value]],
) -> Value:
    """A variable that could not be evaluated holds its error, raised only if it is used."""
    evaluator = _Evaluator(tokens, variables, readers)
    with np.errstate(all="ignore"):
        value = evaluator.expression(0)
    evaluator.expect("")
    return value


def vector_of(text: str) -> Floats:
    """For a flag such as --ac "seq(30, 80, by=10)"."""
    return flat(evaluate([token for found, _ in statements(text) for token in found], {}, {}))


class _Evaluator:
    def __init__(
        self,
        tokens: Sequence[Token],
        variables: Mapping[str, Value | InputError],
        readers: Mapping[str, Callable[..., Value]],
    ) -> None:
        self._tokens = [_END, _END, *reversed(tokens)]
        self._variables = variables
        self._functions = {**functions.FIXED, **readers}
        self._depth = 0

    def expect(self, text: str) -> None:
        if not self._take(text):
            raise unsupported(self._tokens[-1].text[:60] or text)

    def _take(self, text: str) -> bool:
        found = self._tokens[-1].text == text
        if found and text:
            self._tokens.pop()
        return found

    def expression(self, least: int) -> Value:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise InputError("it is nested more than {limit} deep", limit=MAX_DEPTH)
        value = self._operand()
        while (rank := _PRECEDENCE.get(symbol := self._tokens[-1].text, 0)) > least:
            self._tokens.pop()
            # Powers alone group from the right.
            right = self.expression(_SIGN if rank > _SIGN else rank)
            value = (
                functions.colon(value, right)
                if symbol == ":"
                else _arithmetic(symbol, value, right)
            )
        self._depth -= 1
        return value

    def _operand(self) -> Value:
        if self._take("-"):
            return -numeric(self.expression(_SIGN))
        if self._take("+"):
            return numeric(self.expression(_SIGN))
        value = self._atom()
        while self._take("["):
            value = _subscripted(
                value, [index for name, index in self._arguments("]") if name is None]
            )
        return value

    def _atom(self) -> Value:
        token = self._tokens[-1]
        if token.kind in ("symbol", "end"):
            self.expect("(")
            value = self.expression(0)
            self.expect(")")
            return value
        self._tokens.pop()
        if token.kind == "number":
            return np.array([float(token.text.removesuffix("L"))])
        if token.kind == "string":
            return string_value(token)
        if self._take("("):
            return self._call(token.text)
        found = self._variables.get(
            token.text, _CONSTANTS.get(token.text, unsupported(token.text[:60]))
        )
        if isinstance(found, InputError):
            raise InputError(found.message)
        return found

    def _arguments(self, closing: str) -> list[tuple[str | None, Value]]:
        """An argument that is left out, as in x[, 1], has the value None."""
        found: list[tuple[str | None, Value]] = []
        while True:
            name = None
            if self._tokens[-1].kind in ("name", "string") and self._tokens[-2].text == "=":
                name = self._tokens.pop().text
                self._tokens.pop()
            left_out = self._tokens[-1].text in (",", closing)
            if left_out and closing == ")" and (found or self._tokens[-1].text == ","):
                raise unsupported(",,")
            found.append((name, None if left_out else self.expression(0)))
            if not self._take(","):
                self.expect(closing)
                return [] if left_out and len(found) == 1 else found

    def _call(self, name: str) -> Value:
        if name not in functions.VARIADIC and name not in self._functions:
            raise unsupported(f"{name[:60]}()")
        arguments = self._arguments(")")
        if name in functions.VARIADIC:
            return functions.VARIADIC[name](
                *(value for label, value in arguments if label != "na.rm")
            )
        function = self._functions[name]
        return function(**_matched(name, function, arguments))


def _matched(
    name: str, function: Callable[..., Value], arguments: list[tuple[str | None, Value]]
) -> dict[str, Value]:
    """As R does it: by name or the start of one, then in order."""
    parameters = inspect.signature(function).parameters
    given: dict[str, Value] = {}
    for label, value in arguments:
        if label is not None:
            start = label.replace(".", "_").lower()
            fitting = (
                [start] if start in parameters else [p for p in parameters if p.startswith(start)]
            )
            if len(fitting) != 1 or fitting[0] in given:
                raise unsupported(f"{name}({label[:60]} = )")
            given[fitting[0]] = value
    free = [parameter for parameter in parameters if parameter not in given]
    unnamed = [value for label, value in arguments if label is None]
    lacking = [parameters[left].default is inspect.Parameter.empty for left in free[len(unnamed) :]]
    if len(unnamed) > len(free) or any(lacking):
        raise unsupported(f"{name}()")
    return given | dict(zip(free, unnamed, strict=False))


def _arithmetic(symbol: str, left: Value, right: Value) -> Floats:
    first, second = numeric(left), numeric(right)
    larger = max(first, second, key=lambda part: (part.size, part.ndim))
    other_shape = first.ndim == second.ndim == 2 and first.shape != second.shape
    if (
        other_shape
        or not first.size
        or not second.size
        or larger.size % min(first.size, second.size)
    ):
        raise InputError("the two sides of {symbol} have lengths that do not match", symbol=symbol)
    result = _ARITHMETIC[symbol](
        np.resize(flat(first), larger.size), np.resize(flat(second), larger.size)
    )
    return np.asarray(result.reshape(larger.shape, order="F"))


def _subscripted(value: Value, indices: list[Value]) -> Value:
    if len(indices) == 1 and not isinstance(value, Frame):
        return flat(value)[places(indices[0], len(flat(value)))]
    if len(indices) != 2:
        raise unsupported("[ ]")
    rows, columns = (
        places(index, size) for index, size in zip(indices, functions.shape(value), strict=True)
    )
    if isinstance(value, Frame):
        return value.part(rows, columns)
    check_size(len(rows) * len(columns))
    part = numeric(value)[np.ix_(rows, columns)]
    return part.ravel() if 1 in part.shape else part
