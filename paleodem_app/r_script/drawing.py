"""Find the page layout and the age classes to draw in an R program's plotting statements."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from paleodem.core.errors import DataWarning
from paleodem.core.language import ForTypists, Message
from paleodem_app.r_script.effects import arguments
from paleodem_app.r_script.syntax import Node
from paleodem_app.r_script.values import Value, Vector

LARGEST_SIDE = 6

_DRAWS = {"plot", "curve", "hist", "barplot", "matplot"}
# The R programs' name for the number of the class that a loop draws.
_CLASS = "h"
_MOST_CLASSES = 100


class Choice(NamedTuple):
    """The classes that an R program asks to draw, or the rows and columns of its panels.

    The warning and the note tell the user which of its drawing statements were not followed.
    """

    numbers: list[int] | None = None
    warning: DataWarning | None = None
    note: Message | None = None


@dataclass(frozen=True)
class _Page:
    """A division of the page into panels, made by the statement at `where`.

    `sizes` are its rows and columns, or None if we cannot draw it.
    """

    where: Message
    sizes: list[int] | None
    fills_by_rows: bool = True


@dataclass
class _Loop:
    """An R loop that draws one figure for each age class, on the layout `page`.

    `classes` are numbered from 1, and are None if they are unknown.
    """

    where: Message
    classes: list[int] | None
    page: _Page | None


class Drawing:
    """A record of an R program's page layouts and of its loops that draw age classes.

    All our figures share one layout and one choice of classes.
    """

    def __init__(
        self, names_reached: Callable[[Node], set[str]], place: Callable[[Node], Message]
    ) -> None:
        self._names_reached, self._place = names_reached, place
        self._pages: dict[Node, _Page] = {}
        self._loops: dict[Node, _Loop] = {}
        self._page: _Page | None = None
        self._just_laid_out = False

    def note_layout(self, call: Node, evaluate: Callable[[Node], Value]) -> None:
        """Record a call such as layout(matrix(1:9, 3, 3)) or par(mfrow = c(3, 3))."""
        if (grid := _grid_of(call)) is None:
            return
        if call.text == "layout":
            sizes, fills_by_rows = _panels(grid, evaluate)
        else:
            value = evaluate(grid)
            sizes = value.flat.tolist() if isinstance(value, Vector) else []
            fills_by_rows = "mfrow" in call.labels or 1 in sizes
        drawable = len(sizes) == 2 and all(size in range(1, LARGEST_SIDE + 1) for size in sizes)
        page = _Page(self._place(call), list(map(int, sizes)) if drawable else None, fills_by_rows)
        self._page = self._pages[call] = page
        self._just_laid_out = sizes != [1, 1]

    def note_loop(self, loop: Node, over: Vector | None) -> None:
        """Record a loop that draws age classes, such as for (h in 1:7) { plot(...) }.

        `over` is the vector that the loop runs through, or None if it is unknown.
        """
        if not self._draws(loop):
            return
        if loop.parts[0].text == _CLASS or self._just_laid_out:
            numbers = np.zeros(1) if over is None or over.is_text else over.flat
            are_classes = len(numbers) > 0 and np.isin(numbers, range(1, _MOST_CLASSES + 1)).all()
            noted = self._loops.setdefault(loop, _Loop(self._place(loop), [], self._page))
            if are_classes and noted.classes is not None:
                noted.classes = list(dict.fromkeys([*noted.classes, *map(int, numbers)]))
            else:
                noted.classes = None
        self._just_laid_out = False

    def note_skipped(self, statement: Node) -> None:
        """Note the layouts and the loops within a statement that is not followed."""
        for node in statement.walk():
            if node.calls("for") and node.parts[0].text == _CLASS and self._draws(node):
                self._loops.setdefault(node, _Loop(self._place(node), None, self._page))
            elif node.calls("layout", "par") and _grid_of(node) and node not in self._pages:
                self._page = self._pages[node] = _Page(self._place(node), None)

    def layout(self) -> Choice:
        """Return the rows and columns of panels that the R program asks for.

        They are those of the first loop over age classes that has a layout. If no loop has one,
        they are those of the last layout of several panels.
        """
        pages = [loop.page for loop in self._loops.values() if loop.page]
        if not pages:
            all_pages = list(self._pages.values())
            pages = [page for page in all_pages if page.sizes != [1, 1]][-1:] or all_pages[:1]
        if not pages:
            return Choice()
        first = pages[0]
        warning = note = None
        if first.sizes is None:
            warning = DataWarning(
                "{where}: this layout could not be followed, so the usual one serves. {command}",
                command=ForTypists("Give --layout, such as 3,3."),
                where=first.where,
            )
        elif different := next((page for page in pages if page.sizes != first.sizes), None):
            warning = DataWarning(
                "{where}: this layout was not followed, because all the figures share the first "
                "one ({rows} by {columns}). {command}",
                command=ForTypists("Give --layout, such as 3,3."),
                where=different.where,
                rows=first.sizes[0],
                columns=first.sizes[1],
            )
        elif unordered := next((page for page in pages if not page.fills_by_rows), None):
            note = Message(
                "{where}: the page has these rows and columns, but its panels were placed row by "
                "row, as with byrow = TRUE.",
                where=unordered.where,
            )
        return Choice(first.sizes, warning, note)

    def classes(self) -> Choice:
        """Return the numbers of the age classes that at least one of the program's loops draws."""
        loops = list(self._loops.values())
        if unknown := next((loop for loop in loops if loop.classes is None), None):
            warning = DataWarning(
                "{where}: the classes that this loop draws could not be told. {command}",
                command=ForTypists("Give --classes, such as 1,4,6."),
                where=unknown.where,
            )
            return Choice(None, warning)
        drawn = list(dict.fromkeys(number for loop in loops for number in loop.classes or ()))
        distinct = {frozenset(loop.classes or ()): loop for loop in loops}
        for fewer, more in combinations(sorted(distinct, key=len), 2):
            # Loops that share no class are the pages of one figure.
            if fewer & more:
                warning = DataWarning(
                    "{where}: other loops draw other classes than this one. Every figure shows "
                    "them all: {classes}. {command}",
                    command=ForTypists("Give --classes, such as 1,4,6."),
                    where=distinct[fewer].where,
                    classes=", ".join(map(str, drawn)),
                )
                return Choice(drawn, warning)
        return Choice(drawn or None)

    def _draws(self, loop: Node) -> bool:
        return bool(_DRAWS & self._names_reached(loop.parts[-1]))


def _grid_of(call: Node) -> Node | None:
    """Return the argument of layout() or par() that divides the page."""
    wanted = (None, "mat") if call.text == "layout" else ("mfrow", "mfcol")
    return next((part for label, part in arguments(call) if label in wanted), None)


def _panels(grid: Node, evaluate: Callable[[Node], Value]) -> tuple[list[int], bool]:
    """Return the rows and columns of layout()'s matrix, and whether it is numbered row by row."""

    def filled_with(numbers: Node) -> Value:
        return evaluate(replace(grid, parts=[numbers, *grid.parts[1:]]))

    def number(value: int) -> Node:
        return Node("number", str(value), grid.line)

    panels = evaluate(grid)
    if panels is None and grid.calls("matrix") and len(grid.parts) > 2:
        # R lets 7 panels fill 3 rows of 3.
        zeros = filled_with(number(0))
        if isinstance(zeros, Vector):
            panels = filled_with(Node("call", ":", grid.line, [number(1), number(zeros.data.size)]))
    if not isinstance(panels, Vector) or panels.is_text:
        return [], True
    shown = panels.data[panels.data != 0]
    return [*panels.data.shape, 1][:2], np.array_equal(shown, np.arange(len(shown)) + 1)
