"""Templates, typography and embedded files."""

import base64
import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from paleodem.core.language import Language
from paleodem.rendering.table import Text
from paleodem_app.pages.phone import narrowed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def rendered(template: str, language: Language, **values: object) -> str:
    """Everything is escaped, unless it is marked safe."""
    import jinja2

    loader = jinja2.FileSystemLoader(Path(__file__).parents[1])
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return pages.get_template(template).render(
        say=partial(typeset, language), code=language.code, language=language, **values
    )


def embedded(content: bytes, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


class Picture(NamedTuple):
    wide: str
    narrow: str


def picture(figure: "Figure") -> Picture:
    """The figure is left in its narrow form."""
    return pictures(figure, [lambda: None])[0]


def pictures(figure: "Figure", changes: Sequence[Callable[[], None]]) -> list[Picture]:
    """One after each change, which must leave the layout as it is."""

    def each() -> Iterator[str]:
        for change in changes:
            change()
            yield _embedded_figure(figure)
            figure.set_layout_engine(None)

    wide = list(each())
    narrowed(figure)
    return list(map(Picture, wide, each()))


def _embedded_figure(figure: "Figure") -> str:
    import matplotlib

    svg = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "paleodem"}):
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return embedded(svg.getvalue(), "image/svg+xml")


def typeset(language: Language, text: Text) -> str:
    written = language(text)
    if language.code != "fr" or isinstance(text, str):
        return written
    return re.sub(r" (?=[:;?%»])|(?<=«) ", "\u00a0", written).replace("'", "’")
