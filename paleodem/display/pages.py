"""Templates, typography and embedded files."""

import base64
import io
import math
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from paleodem.core.language import Language
from paleodem.display.table import Text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


TEMPLATES = Path(__file__).with_name("templates")
# Inches. On a screen of 360 pixels, text of 8 points is then 10 pixels high.
_PHONE_WIDTH = 3.7
# Characters in a line of such a figure.
_LINE = 44


def rendered(template: Path, language: Language, **values: object) -> str:
    """Return the page that a template gives. Everything is escaped, unless it is marked safe."""
    import jinja2

    loader = jinja2.FileSystemLoader([template.parent, TEMPLATES])
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return pages.get_template(template.name).render(
        say=partial(typeset, language), code=language.code, language=language, **values
    )


def embedded(content: bytes, kind: str) -> str:
    """Return a file of this media type as a data URL, to be held within a page."""
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


class Picture(NamedTuple):
    """A figure as two data URLs: for a wide screen, and laid out again for a phone."""

    wide: str
    narrow: str


def picture(figure: "Figure") -> Picture:
    """Return a figure as a `Picture`. The figure itself is left in its narrow form."""
    return pictures(figure, [lambda: None])[0]


def pictures(figure: "Figure", changes: Sequence[Callable[[], None]]) -> list[Picture]:
    """Return a `Picture` of the figure after each change, which must leave its layout as it is."""

    def after_each_change() -> Iterator[str]:
        for change in changes:
            change()
            yield _embedded_figure(figure)
            figure.set_layout_engine(None)

    wide = list(after_each_change())
    _narrow(figure)
    return list(map(Picture, wide, after_each_change()))


def _embedded_figure(figure: "Figure") -> str:
    import matplotlib

    svg = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "paleodem"}):
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return embedded(svg.getvalue(), "image/svg+xml")


def typeset(language: Language, text: Text) -> str:
    """Return a message in a language, with French spaces and apostrophes; plain text as it is."""
    written = language(text)
    if language.code != "fr" or isinstance(text, str):
        return written
    return re.sub(r" (?=[:;?%»])|(?<=«) ", "\u00a0", written).replace("'", "’")


def _narrow(figure: "Figure") -> None:
    """Lay a figure out again for the screen of a phone, with its text at the same size."""
    height, panels = figure.get_size_inches()[1], figure.axes
    rows, columns = 1, 2 if len(panels) > 4 else 1
    if len(panels) > 1:
        rows = math.ceil(len(panels) / columns)
        height = 1.2 + rows * (1.6 if columns > 1 else 2.4)
        grid = figure.add_gridspec(rows, columns)
        for place, axes in enumerate(panels):
            axes.set_subplotspec(grid[place])
            axes.tick_params(labelleft=True, labelbottom=True)
    for axes in panels:
        labels = [label.get_text() for label in axes.get_xticklabels()]
        if sum(len(label) + 1 for label in labels) > _LINE / columns:
            axes.tick_params(axis="x", labelrotation=90)
        axes.title.set_text(textwrap.fill(axes.get_title(), _LINE // columns))
        axes.set_xlabel(textwrap.fill(axes.get_xlabel(), _LINE // columns))
        lines, room = axes.get_ylabel().splitlines(), int(_LINE * height / rows / 3.5)
        axes.set_ylabel("\n".join(textwrap.fill(line, room) for line in lines))
    for legend in list(figure.legends):
        labels = [textwrap.fill(text.get_text(), _LINE) for text in legend.get_texts()]
        across = 2 if max(map(len, labels), default=0) < _LINE // 2 - 3 else 1
        keys = [key for key in legend.legend_handles if key is not None]
        legend.remove()
        figure.legend(keys, labels, loc="outside upper center", ncols=across, fontsize=8)
        height += 0.16 * (len(labels) / across - 1)
    figure.set_size_inches(_PHONE_WIDTH, height)
    figure.set_layout_engine("constrained")
