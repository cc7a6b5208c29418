"""The names and the bytes of the files that a run writes."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from paleodem.rendering.figure_files import rendered

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def utf8(text: str) -> bytes:
    """File names in it may be escaped bytes, under an ASCII locale."""
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "replace").encode("utf-8")


def of_figures(names: Iterable[str]) -> list[str]:
    return [f"figure-{name}.{suffix}" for name in names for suffix in ("png", "pdf")]


def figure_files(name: str, figure: "Figure") -> dict[str, bytes]:
    contents = rendered(figure)
    return {file: contents[file.rpartition(".")[2]] for file in of_figures([name])}
