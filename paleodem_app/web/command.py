"""`paleodem app`: the local web page."""

from typing import Any

from paleodem.core import checks
from paleodem.core.language import Language, Message, setting
from paleodem_app.options.parser import Parser

SUMMARY = Message("open paleodem as a page in your browser")
EXAMPLE = "--port 8000 --no-browser"


def add_options(parser: Parser) -> None:
    """Add the flags of `paleodem app` to its parser."""
    parser.subject(Message("Page"))
    parser.option("port", Message("port to listen on; another is taken if it is busy"))
    parser.switch("no_browser", Message("only print the address"))


def run(options: dict[str, Any], language: Language) -> None:
    """Serve the page until it is stopped. `options` holds the flags that were given, by name."""
    from paleodem_app.web.server import serve

    port = checks.whole_number(options.get("port", 0), setting("port"), 0, 65535)
    serve(port, "no_browser" not in options, language, options.get("lang"))
