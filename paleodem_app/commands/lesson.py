"""`paleodem lesson`: one page that teaches why the older methods fail."""

from pathlib import Path
from typing import Any

from paleodem import writing
from paleodem.core.language import Language, Message
from paleodem.settings.schema import RESULTS
from paleodem_app.options.parser import Parser
from paleodem_app.output import console

SUMMARY = Message("write a lesson on why the older methods fail, as one HTML page")
EXAMPLE = "--lang fr --out lecon.html"


def add_options(parser: Parser) -> None:
    """Declare the flags of `paleodem lesson`."""
    parser.subject(RESULTS.title)
    parser.option("out", Message("the .html file to write, or its folder"))


def run(options: dict[str, Any], language: Language) -> None:
    """Compute the lesson, and write it as one HTML page."""
    from paleodem_app.lesson.page import page

    path = Path(options.get("out", ".")).expanduser()
    if path.suffix.lower() not in (".html", ".htm"):
        path /= language.say("lesson.html")
    writing.check(path.parent, [path.name])
    console.show(language(writing.save(path.parent, {path.name: page(language).encode("utf-8")})))
