"""The user's guide, made from the Markdown files that can also be read in the repository."""

from pathlib import Path

FOLDER = Path(__file__).parents[1] / "guide"


def html(code: str) -> str:
    """Return the user's guide as HTML, in the language of this code ("en" or "fr")."""
    from markdown_it import MarkdownIt

    source = (FOLDER / f"{code}.md").read_text(encoding="utf-8")
    return str(MarkdownIt("commonmark", {"html": False}).enable("table").render(source))
