"""Follow an R program. What cannot be evaluated makes unknown all that it may have changed."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import repeat
from pathlib import Path
from typing import TypeAlias

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.reading.files.text import SMALLER_PROGRAM
from paleodem_app.r_script import building, effects, functions, indexing, tables, values
from paleodem_app.r_script.criterion import WEIGHTS, Criterion
from paleodem_app.r_script.drawing import Drawing
from paleodem_app.r_script.effects import ANYTHING, FOLDER, LABELS_OF, Effects
from paleodem_app.r_script.files import Files
from paleodem_app.r_script.syntax import Node, parsed
from paleodem_app.r_script.values import RList, Value, Vector, of_numbers, of_truths, unsupported

MAX_SCRIPT_BYTES = 2**20
MAX_TURNS = 10_000
SEED = "<seed>"

_MAX_WORK, _MAX_SOURCES = 200_000, 5
_CONSTANTS: dict[str, Value] = {
    "NULL": None,
    "NA": of_truths(np.nan),
    "pi": of_numbers(np.pi),
    "Inf": of_numbers(np.inf),
    **{name: of_truths(name[0] == "T") for name in ("TRUE", "T", "FALSE", "F")},
}
_SETTERS: dict[str, Callable[..., Value]] = {
    **building.SETTERS,
    "[": indexing.with_part,
    "[[": indexing.with_element,
    "$": indexing.with_member,
}


@dataclass(frozen=True)
class Unknown:
    """The stand-in for an R value that could not be evaluated, with the reason.

    `cause` arose at `origin`; `where` is the last statement that passed it to a variable.
    """

    cause: InputError
    origin: Message
    where: Message


Result: TypeAlias = Value | Unknown


class _Jump(Exception):
    """An exit from a loop or from the program, by `break`, `next`, `quit` or `stop`.

    A `break` with an `obstacle` may not have happened: its statement could not be followed.
    """

    def __init__(self, kind: str, obstacle: Unknown | None = None) -> None:
        self.kind, self.obstacle = kind, obstacle


class Interpreter:
    """An evaluator of the part of R in which settings are written.

    After `run`, `variables` holds the value of each variable, or an `Unknown`. `folder` is the
    working folder at the start. `stand_ins` give a value to some variables where the program's own
    is unknown.
    """

    def __init__(self, folder: Path, stand_ins: Mapping[str, Callable[[], Value]] | None = None):
        self.variables: dict[str, Result] = {}
        # For what a loop assigned last: its value before, and the place of the loop.
        self.before_loop: dict[str, tuple[Result, Message]] = {}
        # The last statement that may have made variables of which we know nothing.
        self.unforeseen: Unknown | None = None
        # The last statement that applied `coeff` to `ref`, which the estimate does too.
        self.own_reduction: Message | None = None
        self._stand_ins, self._effects = stand_ins or {}, Effects()
        self.files, self.criterion = Files(folder), Criterion()
        self.drawing = Drawing(self._effects.reached_from, self.place)
        self._paths: list[Path] = []
        self._loops = self._work = 0
        self._lost_folder: Unknown | None = None
        self._forms: dict[str, Callable[[Node], Result]] = {
            **dict.fromkeys(["<-", "<<-"], self._assignment),
            **dict.fromkeys(["for", "while", "repeat"], self._loop),
            **dict.fromkeys(["break", "next", "quit", "q", "stop"], self._jump),
            **dict.fromkeys(["&&", "||"], self._short_circuit),
            **dict.fromkeys(["rm", "remove"], self._remove),
            **dict.fromkeys(["layout", "par"], self._page),
            "{": self._block,
            "if": self._condition,
            "switch": self._switch,
            "function": self._function,
            "setwd": self._change_folder,
        }
        self._functions: dict[str, Callable[..., Value]] = {
            **functions.PURE,
            **tables.readers(self.files),
            "source": self._source,
            "assign": lambda x, value: self._bind(values.text(x), value),
            "exists": self._exists,
            "set.seed": lambda seed: self._bind(SEED, seed),
        }

    def run(self, path: Path) -> None:
        """Follow the R program in this file to its end; raise `InputError` if it calls stop()."""
        try:
            with np.errstate(all="ignore"):
                self._run(path)
        except _Jump as jump:
            if jump.kind == "stop" and jump.obstacle:
                raise jump.obstacle.cause from None

    def _run(self, path: Path, encoding: Value = None) -> None:
        program = self.files.read(path, encoding, MAX_SCRIPT_BYTES, SMALLER_PROGRAM)
        self.criterion.note_text(program)
        self._paths.append(path)
        try:
            for statement in parsed(program):
                self._effects.learn(statement)
                self.value(statement)
        finally:
            self._paths.pop()

    def place(self, node: Node) -> Message:
        """Return the file and the line of an expression, for a message."""
        path = self._paths[-1] if self._paths else ""
        return Message('"{path}", line {rank}', path=path, rank=node.line)

    def value(self, node: Node) -> Result:
        """Return the value of an R expression, or an `Unknown`, and make its assignments."""
        if self._loops:
            self._work += 1
        if node.kind == "number":
            digits = node.text.removesuffix("L")
            return of_numbers(
                float.fromhex(digits[:250]) if "x" in digits.lower() else float(digits)
            )
        if node.kind == "string":
            return values.of_texts([node.text])
        if node.kind == "name" and (node.text in self.variables or node.text in _CONSTANTS):
            return self.variables.get(node.text, _CONSTANTS.get(node.text))
        if node.kind == "name":
            return self._unknown(node, InputError('"{name}" has no value', name=node.text[:60]))
        if node.kind != "call":
            return self._skip(node, InputError(node.fault) if node.fault else unsupported(",,"))
        if self._effects.is_own_function(node.text):
            return self._skip(node, unsupported(f"{node.text[:60]}()"))
        return self._forms.get(node.text, self._call)(node)

    def _unknown(self, node: Node, cause: InputError | Unknown) -> Unknown:
        if isinstance(cause, Unknown):
            return replace(cause, where=self.place(node))
        return Unknown(cause, self.place(node), self.place(node))

    def _skip(self, node: Node, cause: InputError | Unknown, *parts: Node) -> Unknown:
        """Leave a statement unrun, make unknown all that it may change, and return why.

        If `parts` are given, only these parts of the statement are left unrun.
        """
        unknown = self._unknown(node, cause)
        for part in parts or [node]:
            self.files.note_writing(part, self._texts_in, self.place)
            self.drawing.note_skipped(part)
            for name in self._effects.changed_by(part):
                self._forget(name, unknown)
        if self._loops and any(map(effects.may_jump, parts or [node])):
            raise _Jump("break", unknown)
        return unknown

    def _texts_in(self, node: Node) -> Iterator[str]:
        """Yield the texts in an expression, whether written in it or held by its variables."""
        for inner in node.walk():
            value = self.variables.get(inner.text) if inner.kind == "name" else None
            if isinstance(value, Vector) and value.is_text:
                yield from values.texts(value)
            elif inner.kind == "string":
                yield inner.text

    def _forget(self, name: str, unknown: Unknown) -> None:
        """Make unknown what `name` stands for: a variable, its labels, the folder, or anything."""
        if name == FOLDER:
            self._lost_folder = unknown
        elif name == ANYTHING:
            # A file of functions, or a saved workspace, leaves the folder as it is.
            self.unforeseen = unknown
            for known in list(self.variables):
                self._bind(known, unknown)
        elif not name.startswith(LABELS_OF):
            self._bind(name, unknown)
        else:
            variable = name.removeprefix(LABELS_OF)
            if isinstance(old := self.variables.get(variable), Vector | RList):
                self.variables[variable] = building.with_unknown_names(old)

    def _bind(self, name: str, value: Result) -> Value:
        if isinstance(value, Unknown) and name in self._stand_ins:
            value = self._stand_ins[name]()
        self.variables[name] = value
        self.before_loop.pop(name, None)
        if name == WEIGHTS:
            self.criterion.formula = None
        return None

    def _function(self, node: Node) -> Result:
        self.drawing.note_skipped(node)
        return self._unknown(node, unsupported("function"))

    def _call(self, node: Node) -> Result:
        name = node.text
        if name not in self._functions and name not in building.LABELLED:
            return self._skip(node, unsupported(f"{name[:60]}()"))
        arguments = self._arguments(node)
        if isinstance(arguments, Unknown):
            has_effect = name in ("source", "assign")
            return self._skip(node, arguments) if has_effect else arguments
        try:
            if name in building.LABELLED:
                return building.LABELLED[name](arguments)
            if self._lost_folder and tables.needs_folder(self.files, name, arguments):
                return self._skip(node, self._lost_folder)
            result = functions.call(name, self._functions[name], arguments)
        except InputError as error:
            return self._skip(node, error)
        if self._loops and isinstance(result, Vector):
            self._work += result.data.size // 500
        return result

    def _arguments(self, node: Node, first: int = 0) -> building.Labelled | Unknown:
        """Evaluate a call's arguments from index `first` on, and return them as (label, value).

        If any of them cannot be evaluated, return the first such `Unknown` instead.
        """
        evaluated = [
            (
                label,
                indexing.everything()
                if part.kind == "empty" and node.text == "["
                else self.value(part),
            )
            for label, part in list(effects.arguments(node))[first:]
        ]
        known = [(label, value) for label, value in evaluated if not isinstance(value, Unknown)]
        return next((value for _, value in evaluated if isinstance(value, Unknown)), known)

    def _assignment(self, node: Node) -> Result:
        if len(node.parts) != 2:
            return self._skip(node, unsupported(node.text))
        target, new = node.parts[0], self.value(node.parts[1])
        if (failure := self._assign(target, new)) is not None:
            for name in self._effects.changed_by(Node("call", "<-", node.line, [target])):
                self._forget(name, self._unknown(node, failure))
        if target.text == WEIGHTS and target.kind != "call":
            self.criterion.formula = node.parts[1]
        if target.text == "ref" and {"ref", "coeff"} <= self._effects.reached_from(node.parts[1]):
            self.own_reduction = self.place(node)
        return new

    def _assign(self, target: Node, new: Result) -> Unknown | InputError | None:
        """Give `new` to an assignment's target, and return why that failed, or None."""
        if isinstance(new, Unknown):
            return new
        if target.kind in ("name", "string"):
            return self._bind(target.text, new)  # type: ignore[return-value]
        if not (target.calls(*_SETTERS) and target.parts):
            return unsupported(f"{target.text[:60]}() <-")
        old, subscripts = self.value(target.parts[0]), self._arguments(target, 1)
        if isinstance(old, Unknown) or isinstance(subscripts, Unknown):
            return old if isinstance(old, Unknown) else subscripts  # type: ignore[return-value]
        try:
            arguments = [(None, old), (None, new), *subscripts]
            updated = functions.call(target.text, _SETTERS[target.text], arguments)
        except InputError as error:
            return error
        return self._assign(target.parts[0], updated)

    def _block(self, node: Node) -> Result:
        result = None
        for part in node.parts:
            result = self.value(part)
        return result

    def _test(self, node: Node) -> bool | Unknown:
        try:
            result = self.value(node)
            return result if isinstance(result, Unknown) else bool(values.scalar(result))
        except InputError as error:
            return self._unknown(node, error)

    def _condition(self, node: Node) -> Result:
        test, *branches = node.parts
        if isinstance(holds := self._test(test), Unknown):
            return self._skip(node, holds, *branches)
        chosen = branches[:1] if holds else branches[1:]
        return self.value(chosen[0]) if chosen else None

    def _short_circuit(self, node: Node) -> Result:
        for rank, part in enumerate(node.parts, 1):
            if isinstance(holds := self._test(part), Unknown):
                return self._skip(node, holds, *node.parts[rank:])
            if holds == (node.text == "||"):
                return of_truths(holds)
        return of_truths(node.text == "&&")

    def _switch(self, node: Node) -> Result:
        key = self.value(node.parts[0]) if node.parts else None
        if (
            not isinstance(key, Vector)
            or key.data.size != 1
            or not (key.is_text or key.flat[0] >= 1)
        ):
            return self._skip(node, key if isinstance(key, Unknown) else unsupported("switch()"))
        labels = list(node.labels[1:])
        if not key.is_text:
            start = int(min(key.flat[0] - 1, len(labels)))
        else:
            start = next((labels.index(n) for n in (key.flat[0], None) if n in labels), len(labels))
        return next((self.value(p) for p in node.parts[1 + start :] if p.kind != "empty"), None)

    def _jump(self, node: Node) -> Result:
        if node.text == "stop":
            error = InputError(
                '{where}: the program stops here with an error ("{text}"). Correct its cause.',
                where=self.place(node),
                text=" ".join(self._texts_in(node))[:200],
            )
            raise _Jump("stop", self._unknown(node, error))
        if node.text in ("quit", "q") or self._loops:
            raise _Jump(node.text)
        return None

    def _loop(self, node: Node) -> Result:
        before = dict(self.variables)
        self._loops += 1
        try:
            obstacle = self._run_loop(node)
        finally:
            self._loops -= 1
        result = None if obstacle is None else self._skip(node, obstacle)
        for name, value in self.variables.items():
            if not self._loops and value is not before.get(name):
                self.before_loop[name] = (before.get(name), self.place(node))
        return result

    def _run_loop(self, node: Node) -> Unknown | InputError | None:
        """Run a loop to its end, and return None, or the reason why it could not be followed."""
        turns: Iterable[Value] | Unknown = repeat(None, MAX_TURNS + 1)
        if node.text == "for":
            turns = self._items(node)
        if isinstance(turns, Unknown):
            return turns
        for count, item in enumerate(turns):
            if count == MAX_TURNS or self._work > _MAX_WORK:
                return InputError("the loop is too long to follow")
            if node.text == "for":
                self._bind(node.parts[0].text, item)
            elif node.text == "while" and (holds := self._test(node.parts[0])) is not True:
                return holds or None
            try:
                self.value(node.parts[-1])
            except _Jump as jump:
                if jump.kind == "break":
                    return jump.obstacle
                if jump.kind != "next":
                    raise
        return None

    def _items(self, node: Node) -> Iterable[Value] | Unknown:
        """Return the values that the variable of a `for` loop takes in turn."""
        over = self.value(node.parts[1])
        self.drawing.note_loop(node, over if isinstance(over, Vector) else None)
        if isinstance(over, Unknown) or over is None:
            return over or ()
        if isinstance(over, RList):
            return over.values
        if over.data.size > MAX_TURNS:
            return self._unknown(node, InputError("the loop is too long to follow"))
        return (Vector(item, logical=over.logical) for item in over.flat[:, None])

    def _remove(self, node: Node) -> Result:
        names = []
        for label, part in effects.arguments(node):
            if label is None:
                names.append(part.text)
            elif (
                label == "list"
                and part.calls("ls")
                and all(option and option[:3] == "all" for option in part.labels)
            ):
                names += [name for name in self.variables if name != SEED]
            elif label == "list" and isinstance(listed := self.value(part), Vector):
                names += values.texts(listed)
            else:
                return self._skip(node, unsupported(f"{node.text}()"))
        for name in names:
            self.variables.pop(name, None)
        return None

    def _exists(self, x: Value) -> Value:
        name = values.text(x)
        # R has functions of its own, such as q, and an unknown variable may not exist.
        if isinstance(self.variables.get(name), Unknown) or (
            name not in self.variables
            and (self.unforeseen or name in (*self._functions, *self._forms))
        ):
            raise unsupported("exists()")
        return of_truths(name in self.variables)

    def _source(
        self, file: Value, *, echo: Value = None, encoding: Value = None, chdir: Value = None
    ) -> Value:
        if len(self._paths) > _MAX_SOURCES:
            raise InputError("it is nested more than {limit} deep", limit=_MAX_SOURCES)
        path, folder = self.files.locate(values.text(file)), self.files.folder
        if values.is_true(chdir):
            self.files.folder = path.parent
        self._run(path, encoding)
        if values.is_true(chdir):
            self.files.folder = folder
        return None

    def _change_folder(self, node: Node) -> Result:
        if _names_own_folder(node):
            self.files.folder, self._lost_folder = self._paths[0].parent, None
            return None
        arguments = self._arguments(node)
        before = values.of_texts([str(self.files.folder.absolute())])
        if isinstance(arguments, Unknown) or (
            self._lost_folder and tables.needs_folder(self.files, "setwd", arguments)
        ):
            return self._skip(node, self._lost_folder or arguments)  # type: ignore[arg-type]
        try:
            functions.call("setwd", self.files.change_folder, arguments)
        except InputError as error:
            return self._skip(node, error)
        lost, self._lost_folder = self._lost_folder, None
        return lost or before

    def _page(self, node: Node) -> Result:
        def value_if_known(part: Node) -> Value:
            return None if isinstance(result := self.value(part), Unknown) else result

        self.drawing.note_layout(node, value_if_known)
        return self._skip(node, unsupported(f"{node.text}()"))


def _names_own_folder(setwd: Node) -> bool:
    """Return whether a call of setwd names the program's own folder, in RStudio's way.

    That is setwd(dirname(getActiveDocumentContext()$path)).
    """
    called = [node.text for node in setwd.walk() if node.kind == "call"]
    editors = ("getActiveDocumentContext", "getSourceEditorContext")
    return called in [["setwd", "dirname", "$", editor] for editor in editors]


def vector_of(text: str) -> Floats:
    """Return the numbers of one R expression, as in the flag --ac "seq(30, 80, by=10)".

    The expression may compute, but may not assign or read a file.
    """
    statement, *further_statements = parsed(text)
    if further_statements or any(
        node.kind == "call" and node.text not in _IN_FLAGS for node in statement.walk()
    ):
        raise unsupported(text[:60])
    with np.errstate(all="ignore"):
        result = Interpreter(Path()).value(statement)
    if isinstance(result, Unknown):
        raise result.cause
    return values.flat(result)


_IN_FLAGS = {*functions.PURE, *building.LABELLED}
