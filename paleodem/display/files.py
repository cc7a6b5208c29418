"""The names and the bytes of the files that a run writes."""

import io
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOTS_AN_INCH = 300


def utf8(text: str) -> bytes:
    """Return text as UTF-8, even if it holds file names that an ASCII locale escaped."""
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "replace").encode("utf-8")


def of_figure(name: str, suffix: str) -> str:
    """Return the name of a figure's file, such as "figure-survie.pdf"."""
    return f"figure-{name}.{suffix}"


def of_figures(names: Iterable[str]) -> list[str]:
    """Return the names of the PNG and PDF files of these figures."""
    return [of_figure(name, suffix) for name in names for suffix in ("png", "pdf")]


def rendered(figure: "Figure") -> dict[str, bytes]:
    """Return a figure's PNG and PDF bytes, by suffix. With no date, a run's are always the same."""
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=_DOTS_AN_INCH, pil_kwargs={"compress_level": 3})
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return {"png": png.getvalue(), "pdf": pdf.getvalue()}


def of_drawing(name: str, figure: "Figure") -> dict[str, bytes]:
    """Return the bytes of a figure's two files, by their names."""
    return {of_figure(name, suffix): content for suffix, content in rendered(figure).items()}
