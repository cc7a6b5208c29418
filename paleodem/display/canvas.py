"""The look shared by all figures. Every colour is doubled by a line style or a marker."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal, TypeAlias

from paleodem.core.language import Language
from paleodem.display.table import Text
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

BLACK = "#000000"
RED = "#c8102e"
GREEN = "#1b9e50"
BLUE = "#1f63b5"
PALE = "#c3d5ea"
_MARKERS = "osD^vP<"
_COLOURS = (BLACK, RED, BLUE, GREEN, "#7b3294", "#a6611a", "#666666")
# Lengths of a dash and of a gap, in turn. The first line is unbroken.
_DASHES = ((), (5, 2), (1, 1.5), (6, 2, 1, 2), (9, 3), (3, 1.5, 1, 1.5, 1, 1.5), (2.5, 2.5))
# The marker and the colour of the first series, the second... and the dashes of their lines. Once
# the seven are used, they are paired anew, so that no two series look alike, even without colour.
MARKS = [(_MARKERS[(place + lap) % 7], _COLOURS[place]) for lap in range(7) for place in range(7)]
DASHES = [_DASHES[(place + 2 * lap) % 7] for lap in range(7) for place in range(7)]

# Inches: the full text width of most journals.
WIDTH = 7.0


@dataclass(frozen=True)
class Series:
    """A sample of age structures, with the label, colour and line style in which it is drawn."""

    label: Text
    sample: Sample
    colour: str = BLACK
    line: Literal["-", "--", ":", "-."] = "-"


@dataclass(frozen=True)
class Canvas:
    """A maker of figures in one language. Only those meant for the screen go through pyplot."""

    language: Language
    on_screen: bool = False

    def figure(self, height: float, width: float = WIDTH) -> Figure:
        """Return an empty figure of this size, in inches."""
        if self.on_screen:
            import matplotlib.pyplot as plt

            return plt.figure(figsize=(width, height))
        from matplotlib.figure import Figure

        return Figure(figsize=(width, height))

    def write_numbers(self, axis: Axis) -> None:
        """Make an axis write its ticks with the decimal mark of the canvas's language."""
        mark = "," if self.language.code == "fr" else "."
        axis.set_major_formatter(partial(_number, mark))


def _number(decimal_mark: str, value: float, _position: int | None) -> str:
    return f"{value:z.8g}".replace(".", decimal_mark)


def set_margins(figure: Figure, *, left: float, bottom: float, top: float) -> None:
    """Set a figure's margins, in inches. Fixed margins take half the time of automatic layout."""
    width, height = figure.get_size_inches()
    figure.subplots_adjust(
        left=left / width, right=1 - 0.2 / width, bottom=bottom / height, top=1 - top / height
    )


# What draws a figure, once the language is known.
Drawing: TypeAlias = "Callable[[Canvas], Figure]"


@contextmanager
def journal_style() -> Iterator[None]:
    """Apply the fonts and lines that journals ask for. Both draw and save figures inside it."""
    import matplotlib

    with matplotlib.rc_context(), warnings.catch_warnings():
        # A label in a script that the font lacks shows as boxes, which is plain enough.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        matplotlib.rc("font", size=9)
        matplotlib.rc("axes", titlesize=9, linewidth=0.6)
        matplotlib.rc("axes.spines", top=False, right=False)
        matplotlib.rc("xtick", labelsize=8)
        matplotlib.rc("ytick", labelsize=8)
        matplotlib.rc("lines", linewidth=1.2)
        matplotlib.rc("legend", frameon=False)
        matplotlib.rc("savefig", bbox="standard")
        # Journals refuse Type 3 fonts; a user's "$" is not mathematics.
        matplotlib.rc("pdf", fonttype=42)
        matplotlib.rc("text", parse_math=False, usetex=False)
        yield
