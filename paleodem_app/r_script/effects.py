"""Tell from its text alone what an R statement may change, when it cannot be evaluated."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

from paleodem_app.r_script.building import LABELLING
from paleodem_app.r_script.syntax import Node

# What a statement may change, other than a variable's value. None of these is a name in R.
ANYTHING, FOLDER, LABELS_OF = "<anything>", "<folder>", "<labels of>"

_ASSIGNING = ("<-", "<<-", "%<>%", "for")
_BY_NAME = ("assign", "delayedAssign", "makeActiveBinding")
_BY_VARIABLE = ("rm", "remove", "fix", "data", "data.entry")
_UNFORESEEABLE = {"eval", "evalq", "eval.parent", "source", "sys.source", "load", "list2env"}
_WORKSPACE = {".GlobalEnv", "globalenv", "environment", "parent.frame", "topenv"}
_LOOPS = ("for", "while", "repeat")
_HIDDEN_TARGET = re.compile(r"(?<![\w.])([\w.]+) *(?:\[.*?\] *)?(?:<<?-|=)")


class Effects:
    """A judge of which variables an R statement may change, without running it.

    It remembers the program's own functions, whose calls may assign with <<-.
    """

    def __init__(self) -> None:
        self._definitions: dict[str, set[Node]] = defaultdict(set)
        self._workspaces = set(_WORKSPACE)
        self._written = cache(lambda node, local: frozenset(self._writes(node, local)))
        self._mentioned = cache(_mentioned)

    def learn(self, statement: Node) -> None:
        """Record the functions and the aliases of the workspace that a statement may define.

        Call it before the statement is run.
        """
        for node in statement.walk():
            if node.calls("<-", "<<-", "assign") and len(node.parts) > 1:
                name, source = root(node.parts[0]).text, node.parts[1]
                mentioned = self._mentioned(source)
                if "function" in mentioned or mentioned & {*self._definitions, *_UNFORESEEABLE}:
                    self._definitions[name].add(source)
                if source.text in self._workspaces and source.kind != "string":
                    self._workspaces.add(name)

    def is_own_function(self, name: str) -> bool:
        """Return whether the program may have defined a function of this name."""
        return any(
            source.calls("function") or source.kind == "name"
            for source in self._definitions.get(name, ())
        )

    def changed_by(self, node: Node) -> set[str]:
        """Return the names of the variables that a statement, or a function it calls, may change.

        The set may also hold markers: ANYTHING for every variable, FOLDER for the working folder,
        and LABELS_OF followed by a variable's name if only that variable's labels may change.
        """
        written = set(self._written(node, False))
        for name in self.reached_from(node):
            for source in self._definitions.get(name, ()):
                written |= self._written(source, True)
        return written

    def reached_from(self, node: Node) -> set[str]:
        """Return the names in a statement, and in the program's functions that it may call."""
        waiting, seen = set(self._mentioned(node)), set()
        while waiting:
            seen.add(name := waiting.pop())
            for source in self._definitions.get(name, ()):
                waiting |= self._mentioned(source) - seen
        return seen

    def _writes(self, node: Node, local: bool) -> Iterator[str]:
        """Yield the names that a statement assigns, without following the functions it calls.

        `local` is true within a function's body, where <- leaves the workspace as it is.
        """
        if node.kind == "broken":
            yield from _written_by_tokens(node)
        if node.calls(*_ASSIGNING) and node.parts:
            target, name = node.parts[0], root(node.parts[0]).text
            if name in self._workspaces and target.kind == "call":
                yield ANYTHING
            elif not local or node.text == "<<-":
                yield LABELS_OF + name if relabels(target) else name
        elif node.calls(*_BY_NAME):
            named = node.parts and node.parts[0].kind == "string" and node.labels[0] in (None, "x")
            yield node.parts[0].text if named else ANYTHING
        elif node.calls(*_BY_VARIABLE):
            yield from (
                ANYTHING if label == "list" else part.text for label, part in arguments(node)
            )
        elif _is_unforeseeable(node):
            yield ANYTHING
        elif node.text == "setwd" and node.kind != "string":
            yield FOLDER
        for part in node.parts:
            yield from self._writes(part, local or node.calls("function"))


def arguments(node: Node) -> Iterator[tuple[str | None, Node]]:
    """Return the arguments of a call, each after its label, which is None if it has none."""
    return zip(node.labels, node.parts, strict=True)


def root(target: Node) -> Node:
    """Return the variable that an assignment's target changes: x, in x[1] or names(x$a)."""
    while target.kind == "call" and target.parts:
        target = target.parts[0]
    return target


def relabels(target: Node) -> bool:
    """Return whether an assignment's target is only a variable's names, as in names(x)[1]."""
    while target.calls("[", "[[") and target.parts:
        target = target.parts[0]
    return target.calls(*LABELLING) and len(target.parts) == 1 and target.parts[0].kind == "name"


def may_jump(node: Node) -> bool:
    """Return whether a statement holds a `break` or a `next` of the loop that it stands in."""
    if node.calls(*_LOOPS, "function"):
        return False
    return node.calls("break", "next") or any(map(may_jump, node.parts))


def _is_unforeseeable(node: Node) -> bool:
    if node.calls("do.call", "sapply", "lapply", "mapply", "Map", "walk", "match.fun"):
        return any(part.text in (*_UNFORESEEABLE, *_BY_NAME) for part in node.parts)
    return node.calls(*_UNFORESEEABLE)


def _mentioned(node: Node) -> frozenset[str]:
    texts = [inner.text for inner in node.walk() if inner.kind != "number"]
    return frozenset([*texts, *(token.text for token in node.tokens)])


def _written_by_tokens(node: Node) -> Iterator[str]:
    """Yield the names that a statement which is not valid R may assign.

    These are all the names on the receiving side of an arrow, on its line.
    """
    receiving: list[str] = []
    pointed_at = False
    line = node.line
    for token in node.tokens:
        if token.text in ("\n", ";", "{") or token.line != line:
            receiving, line = [], token.line
        if token.text in ("<-", "<<-", "="):
            yield from receiving
            receiving = []
        elif token.kind == "name":
            receiving.append(token.text)
            if pointed_at:
                yield token.text
        elif token.kind == "string" and "\n" in token.text:
            # An apostrophe in a comment has opened a string, which may hide whole statements.
            yield from _HIDDEN_TARGET.findall(token.text)
        pointed_at = token.text in ("->", "->>")
    words = [token.text for token in node.tokens]
    called = {word for word, after in pairwise(words) if after == "("}
    if called & {*_UNFORESEEABLE, *_BY_NAME}:
        yield ANYTHING
    if "setwd" in called:
        yield FOLDER
