"""Figures wait their turn to be rendered by a second Python, on another core.

The run goes on meanwhile. What that helper has not done by the end, or cannot do, is rendered
here, to the same bytes.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import TYPE_CHECKING, Any

from paleodem.core.language import ENGLISH
from paleodem.rendering.canvas import Canvas, journal_style
from paleodem.rendering.figure_files import rendered
from paleodem_app.output import files
from paleodem_app.output.console import lazy_collector

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COURIER = ThreadPoolExecutor(1)
_READY = b"\x06"


class FigureQueue:
    """Make it before computing: the helper loads its libraries in that time."""

    def __init__(self) -> None:
        self._figures: dict[str, Figure] = {}
        self._errands: list[Future[Any]] = [_COURIER.submit(_helper)]

    def add(self, name: str, figure: Figure) -> None:
        """The figure must not be changed afterwards."""
        from matplotlib import rcParams

        style = {key: rcParams[key] for key in rcParams if key != "backend"}
        self._figures[name] = figure
        self._errands.append(_COURIER.submit(_from_helper, figure, style))

    @journal_style()
    def files(self) -> dict[str, bytes]:
        """By their names. The queue is left empty."""
        found: dict[str, bytes] = {}
        while self._figures:
            (name, figure), errand = self._figures.popitem(), self._errands.pop()
            taken_back = not self._errands[-1].done() and errand.cancel()
            contents = (None if taken_back else errand.result()) or rendered(figure)
            found = {files.of_figure(name, suffix): contents[suffix] for suffix in contents} | found
        return found


@cache
def _helper() -> subprocess.Popen[bytes] | None:
    """One for the life of this process. It ends when its input does."""
    if os.cpu_count() == 1:
        return None
    try:
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # Windows cannot delete a folder while a process is in it.
            cwd=sys.prefix,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        )
    except OSError:
        return None
    atexit.register(helper.communicate)
    atexit.register(helper.kill)
    assert helper.stdout
    return helper if helper.stdout.read(1) == _READY else None


def _from_helper(figure: Figure, style: object) -> dict[str, bytes] | None:
    helper = _helper()
    # A figure on the screen belongs to its window.
    if helper and helper.stdin and helper.stdout and figure.canvas.manager is None:
        # If the figure itself is at fault, rendering it here will say so.
        with contextlib.suppress(Exception):
            helper.stdin.write(pickle.dumps((figure, style)))
            helper.stdin.flush()
            return dict(pickle.load(helper.stdout))
    return None


@journal_style()
@lazy_collector()
def _serve() -> None:
    import matplotlib

    first = Canvas(ENGLISH).figure(0.1, 0.1)
    first.add_subplot(title="Loads the libraries and the font")
    rendered(first)
    answer = _READY
    while True:
        sys.stdout.buffer.write(answer)
        sys.stdout.buffer.flush()
        figure, style = pickle.load(sys.stdin.buffer)
        with matplotlib.rc_context(style):
            answer = pickle.dumps(rendered(figure))


if __name__ == "__main__":
    _serve()
