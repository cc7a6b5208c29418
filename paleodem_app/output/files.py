"""The names and the text of the files that a run writes."""

from collections.abc import Iterable


def utf8(text: str) -> bytes:
    """File names in it may be escaped bytes, under an ASCII locale."""
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "replace").encode("utf-8")


def of_figure(name: str, suffix: str) -> str:
    return f"figure-{name}.{suffix}"


def of_figures(names: Iterable[str]) -> list[str]:
    return [of_figure(name, suffix) for name in names for suffix in ("png", "pdf")]
