"""The drawing and saving of the figure that a result's `plot` method returns."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from paleodem import writing
from paleodem.core import checks
from paleodem.core.language import LANGUAGES, Language, setting
from paleodem.display import files
from paleodem.display.canvas import Canvas, Drawing, journal_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FileName: TypeAlias = str | os.PathLike[str] | None


def plotted(draw: Drawing, lang: str, file: FileName) -> "Figure":
    """Return a figure drawn in `lang`. If `file` is given, save it there: a .pdf or a .png."""
    language = Language(checks.choice(lang, setting("lang"), LANGUAGES))
    with journal_style():
        figure = draw(Canvas(language))
        if file is None:
            # Ticks are made on the first drawing, and take the style that is then in force.
            figure.draw_without_rendering()
            return figure
        path = Path(file).expanduser()
        kind = checks.choice(path.suffix.lower(), setting("file"), (".pdf", ".png"))
        writing.save(path.parent, {path.name: files.rendered(figure)[kind[1:]]})
    return figure
