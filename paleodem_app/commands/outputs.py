"""How a command ends: its text or JSON, its files and report, then its warnings."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from paleodem.core.errors import PaleodemWarning, worst_first
from paleodem.core.language import Language
from paleodem.display import accounts, descriptions
from paleodem.display.delivery import Delivery
from paleodem.settings.schema import RESULTS
from paleodem_app.options import flags
from paleodem_app.options.parser import Parser
from paleodem_app.output import console


class Outputs(Delivery):
    """What a command prints and writes, according to its flags.

    The `seed` is added to the command line that the report repeats.
    """

    def __init__(
        self, options: Mapping[str, Any], language: Language, seed: int | None = None
    ) -> None:
        self._as_json = options.get("json", False)
        # A program that asks for JSON wants no files, unless it names a folder.
        folder = options.get("out", None if self._as_json else ".")
        super().__init__(
            language, folder, options.get("report"), flags.command_line(options["words"], seed)
        )

    @staticmethod
    def add_options(parser: Parser, with_report: bool = False) -> None:
        """Declare --out, --json and, if asked, --report."""
        parser.subject(RESULTS.title)
        parser.settings("out")
        parser.switch("json", flags.JSON)
        if with_report:
            parser.settings("report")

    def finish(
        self, text: str, content: Mapping[str, object], warnings: Iterable[PaleodemWarning]
    ) -> None:
        """Write the files, print the `text` or the JSON of the `content`, and give the warnings."""
        warnings, language = worst_first(warnings), self.language
        saved = self.save(warnings)
        if self._as_json:
            show_json({**content, "reading": accounts.content(self.read)}, warnings, language)
        else:
            reading = "\n".join(map(language, accounts.sentences(self.read)))
            console.show("\n\n".join(filter(None, [reading, text, *map(language, saved)])))
        for warning in warnings:
            console.warn(warning, language)


def show_json(
    content: Mapping[str, object], warnings: Iterable[PaleodemWarning], language: Language
) -> None:
    """Print the JSON document of a command."""
    console.show(json.dumps(descriptions.as_json(content, warnings, language), allow_nan=False))
