"""The page layout and the classes to draw, which the notice has users edit in the program."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from paleodem.core.errors import DataWarning
from paleodem.core.language import ForTypists, Message
from paleodem_app.r_script.effects import arguments
from paleodem_app.r_script.syntax import Node
from paleodem_app.r_script.values import Value, Vector

LARGEST_SIDE = 6

_DRAWS = ("plot", "curve", "hist", "barplot", "matplot")


class Drawing:
    """`settings` and `warnings` are by the name of the flag: layout, classes."""

    def __init__(self) -> None:
        self.settings: dict[str, list[int]] = {}
        self.warnings: dict[str, DataWarning] = {}
        self._just_laid_out = False

    def note_layout(self, call: Node, evaluate: Callable[[Node], Value], where: Message) -> None:
        """layout(matrix(1:9, 3, 3)) or par(mfrow = c(3, 3)). That of the classes' pages counts."""
        grids = [
            part
            for label, part in arguments(call)
            if call.text == "layout" or label in ("mfrow", "mfcol")
        ]
        if not grids:
            return
        found = evaluate(grid := grids[0])
        if found is None and grid.calls("matrix") and len(grid.parts) > 2:
            # R lets 7 panels fill 3 rows of 3.
            found = evaluate(replace(grid, parts=[Node("number", "0", grid.line), *grid.parts[1:]]))
        sizes: list[float] = []
        if isinstance(found, Vector) and not found.is_text:
            sizes = [*found.data.shape, 1][:2] if call.text == "layout" else found.flat.tolist()
        self._just_laid_out = sizes != [1, 1]
        if "classes" in self.settings or (sizes == [1, 1] and "layout" in self.settings):
            return
        if len(sizes) == 2 and all(size in range(1, LARGEST_SIDE + 1) for size in sizes):
            self.settings["layout"] = list(map(int, sizes))
        else:
            self.warnings["layout"] = DataWarning(
                "{where}: this layout could not be followed, so the usual one serves. {command}",
                command=ForTypists("Give --layout, such as 3,3."),
                where=where,
            )

    def note_loop(self, loop: Node, over: Vector | None, where: Message) -> None:
        """for (h in 1:7) { plot(...) }. Several such loops add up."""
        if not any(node.calls(*_DRAWS) for node in loop.parts[-1].walk()):
            return
        if loop.parts[0].text == "h" or self._just_laid_out:
            numbers = np.zeros(1) if over is None or over.is_text else over.flat
            if len(numbers) and np.isin(numbers, range(1, 101)).all():
                earlier = self.settings.get("classes", [])
                self.settings["classes"] = list(dict.fromkeys([*earlier, *map(int, numbers)]))
            else:
                self.warnings["classes"] = DataWarning(
                    "{where}: the classes that this loop draws could not be told. {command}",
                    command=ForTypists("Give --classes, such as 1,4,6."),
                    where=where,
                )
        self._just_laid_out = False
