"""Follow a program's top-level assignments to the settings. Everything else is skipped."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from paleodem import bundled, inputs
from paleodem.errors import DataWarning, InputError
from paleodem.language import Message, setting
from paleodem.priors.candidates import CandidateRows
from paleodem.reading import candidates, text
from paleodem.reading.grid import Row
from paleodem.reading.reference import from_table
from paleodem.reading.sheet import Sheet
from paleodem.tables import Reference, Site
from paleodem_app.r_script.expressions import evaluate
from paleodem_app.r_script.files import Files
from paleodem_app.r_script.tokens import Token, statements
from paleodem_app.r_script.values import Frame, Value, flat, numeric, places, unsupported

MAX_SCRIPT_BYTES = 2**20

_LEFT_ARROWS = ("<-", "=", "<<-")
_SINGLE_NUMBERS = ("a0", "ns", "coeff", "na", "nad", "seed")
_LABELLING = ("names", "colnames", "rownames", "dimnames")


def read_settings(
    path: Path, names: Collection[str], overridden: Collection[str] = ()
) -> tuple[dict[str, Any], list[DataWarning]]:
    """The settings that the program gives. Those that flags override need not be readable."""
    source = text.decoded(text.read_bytes(path, Message("R script"), MAX_SCRIPT_BYTES))
    reader = _Reader(path, set(names) - set(overridden))
    for tokens, closed in statements(source):
        reader.follow(tokens, closed)
    found = {name: _converted(name, value) for name, value in reader.settings.items()}
    return found, [*reader.files.warnings, *reader.warnings]


class _Reader:
    def __init__(self, path: Path, names: set[str]) -> None:
        self._path = path
        self._names = names
        self._variables: dict[str, Value | InputError] = {}
        self.files = Files(path.parent)
        self.settings: dict[str, Value] = {}
        self.warnings: list[DataWarning] = []

    def follow(self, tokens: list[Token], closed: bool) -> None:
        words, line = [token.text for token in tokens], tokens[0].line
        if words[:2] == ["set.seed", "("] and len(words) == 4 and words[2].isdecimal():
            self._assign([Token("name", "seed", line)], tokens[2:3], line)
            return
        *targets, source = _sides(tokens)
        for target in reversed(targets):
            self._assign(target, source, line)
        if words[0] in ("if", "else", "{") or not closed:
            hidden = {name for name, arrow in pairwise(words) if arrow in ("<-", "<<-")}
            for name in sorted(hidden & self._names):
                self._fail(
                    name, line, Message("it stands in a condition, a block or an unclosed bracket")
                )

    def _assign(self, target: Sequence[Token], source: Sequence[Token], line: int) -> None:
        words = [token.text for token in target]
        through_function = words[1:2] == ["("] and len(words) > 2
        if not words or words[0] in _LABELLING:
            return
        name = words[2] if through_function else words[0].strip("\"'")
        try:
            readers = self.files.readers(
                setting(name) if name.isidentifier() else Message("R script")
            )
            value = evaluate(source, self._variables, readers)
            if len(target) > 1:
                value = self._with_elements(target, value)
            if name in self._names:
                _converted(name, value)
        except InputError as error:
            if name in self._names:
                self._fail(name, line, error.message)
            else:
                self._variables[name] = error
            return
        self._variables[name] = value
        if name in self._names:
            self.settings[name] = value

    def _with_elements(self, target: Sequence[Token], value: Value) -> Value:
        """For bet[1:2] <- c(0.3, 0.4)."""
        if target[1].text != "[" or target[-1].text != "]":
            raise unsupported("".join(token.text for token in target)[:60])
        vector = numeric(evaluate(target[:1], self._variables, {})).copy()
        chosen, new = places(evaluate(target[2:-1], self._variables, {}), len(vector)), flat(value)
        if vector.ndim > 1 or len(new) not in (1, len(chosen)):
            raise InputError(
                "the two sides of {symbol} have lengths that do not match", symbol="<-"
            )
        vector[chosen] = new
        return vector

    def _fail(self, name: str, line: int, cause: Message) -> None:
        where = Message('"{path}", line {rank}', path=self._path, rank=line)
        details = {"where": where, "name": setting(name), "cause": cause}
        if name not in self.settings:
            raise InputError(
                "{where}: {name} cannot be evaluated: {cause}. Write it with plain numbers, or "
                "give it as a flag.",
                **details,
            )
        self.warnings.append(
            DataWarning(
                "{where}: this assignment to {name} was skipped, and the earlier value kept: "
                "{cause}.",
                **details,
            )
        )


def _sides(tokens: list[Token]) -> list[list[Token]]:
    """The targets of an assignment, then its source. Just the source, if it is none."""
    if tokens[0].kind == "name" and tokens[0].text in (
        "if",
        "else",
        "for",
        "while",
        "repeat",
        "function",
    ):
        return [tokens]
    sides: list[list[Token]] = [[]]
    depth, rightward = 0, False
    for index, token in enumerate(tokens):
        if token.kind == "name" and token.text in ("function", "if") and depth == 0:
            sides[-1] += tokens[index:]
            break
        depth += (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}"))
        if depth == 0 and token.text in (*_LEFT_ARROWS, "->", "->>") and len(sides) < 10:
            rightward = token.text.startswith("-")
            sides.append([])
        else:
            sides[-1].append(token)
    return sides[::-1] if rightward else sides


def _converted(name: str, value: Value) -> object:
    """As the settings block would have it."""
    if isinstance(value, str):
        return value
    if name == "ref":
        return _reference(value)
    if name == "vp":
        if isinstance(value, Frame):
            return CandidateRows(value.sheet.name, *candidates.from_sheet(value.sheet))
        vectors = np.atleast_2d(numeric(value))
        # The R program keeps one vector a column.
        return (
            vectors.T
            if vectors.size and np.allclose(vectors.sum(axis=0), 1, atol=0.03)
            else vectors
        )
    vector = flat(value)
    if name == "sit" and isinstance(value, Frame) and (stages := _stage_labels(value)):
        return Site(vector, stages=stages, name=value.sheet.name)
    return float(vector[0]) if name in _SINGLE_NUMBERS and len(vector) == 1 else vector


def _stage_labels(frame: Frame) -> list[str] | None:
    labelled = frame.has_row_names and frame.sheet.width == 2 and not frame.sheet.is_numeric(0)
    return frame.sheet.column(0) if labelled else None


def _reference(value: Value) -> Reference:
    if not isinstance(value, Frame):
        return Reference(numeric(value))
    sheet = value.sheet
    if value.has_row_names:
        # An empty corner marks the first column as labels, even if they are numbers.
        corner = sheet.headings[0] if not sheet.is_numeric(0) else ""
        sheet = replace(
            sheet,
            heading=Row(
                sheet.where,
                [corner, *(name or f"V{rank}" for rank, name in enumerate(sheet.headings[1:], 1))],
            ),
        )
    table = from_table(_turned(sheet, value.has_row_names) if value.transposed else sheet)
    return inputs.with_classes_of(table, bundled.references().get(sheet.name.removesuffix(".txt")))


def _turned(sheet: Sheet, has_row_names: bool) -> Sheet:
    lines = [row.cells for row in ([sheet.heading] if sheet.heading else []) + sheet.rows]
    rows = [Row(sheet.where, list(column)) for column in zip(*lines, strict=True)]
    if has_row_names:
        return replace(sheet, heading=Row(sheet.where, ["", *rows[0].cells[1:]])).with_rows(
            rows[1:]
        )
    heading = (
        Row(sheet.where, ["", *(f"V{rank + 1}" for rank in range(len(sheet.rows)))])
        if sheet.heading
        else None
    )
    return replace(sheet, heading=heading, rows=rows)
