"""The names and the bytes of the files that a run writes."""

import io
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOTS_AN_INCH = 300


def utf8(text: str) -> bytes:
    """File names in it may be escaped bytes, under an ASCII locale."""
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "replace").encode("utf-8")


def of_figure(name: str, suffix: str) -> str:
    return f"figure-{name}.{suffix}"


def of_figures(names: Iterable[str]) -> list[str]:
    return [of_figure(name, suffix) for name in names for suffix in ("png", "pdf")]


def rendered(figure: "Figure") -> dict[str, bytes]:
    """By suffix. With no date in them, the same run gives the same bytes."""
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=_DOTS_AN_INCH, pil_kwargs={"compress_level": 3})
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return {"png": png.getvalue(), "pdf": pdf.getvalue()}


def of_drawing(name: str, figure: "Figure") -> dict[str, bytes]:
    return {of_figure(name, suffix): content for suffix, content in rendered(figure).items()}
