"""How a command ends: its text or JSON, its files, then its warnings."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from paleodem.errors import PaleodemWarning
from paleodem.language import Language, Message
from paleodem_app import accounts, console, files, json_output
from paleodem_app.accounts import Accounts
from paleodem_app.arguments import Parser

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from paleodem.figures.style import Canvas
    from paleodem_app.pages.report import Report


class Outputs:
    def __init__(self, options: Mapping[str, Any], language: Language) -> None:
        self._language = language
        self._as_json = options.get("json", False)
        self._folder = Path(options.get("out", ".")).expanduser()
        # A program that asks for JSON wants no files, unless it names a folder.
        self._with_files = "out" in options or not self._as_json
        self._files: dict[str, bytes] = {}
        self._accounts: Accounts = []
        if "out" in options:
            files.check(self._folder)

    @staticmethod
    def add_options(parser: Parser) -> None:
        parser.option("out", Message("folder for figures and tables; the current one by default"))
        parser.switch("json", Message("print one JSON object instead of tables"))

    def prepare(
        self,
        read: Accounts,
        names: Iterable[str] = (),
        figures: Iterable[str] = (),
        report: "Report | None" = None,
    ) -> None:
        """Between reading and computing: what was read, and all that may be written."""
        self._accounts = read
        if report:
            report.check()
        if self._with_files and (planned := [*names, *files.of_figures(figures)]):
            files.check(self._folder, planned)

    def add_file(self, name: str, content: bytes) -> None:
        if self._with_files:
            self._files[name] = content

    def add_figure(self, name: str, draw: "Callable[[Canvas], Figure]") -> None:
        if self._with_files:
            from paleodem.figures import style

            with style.journal_style():
                self._files |= files.figure_files(name, draw(style.Canvas(self._language)))

    def finish(
        self,
        text: str,
        content: Mapping[str, object],
        doubts: Iterable[PaleodemWarning],
        report: "Report | None" = None,
    ) -> None:
        doubts, read = list(doubts), accounts.sentences(self._accounts)
        if read:
            text = "\n".join(map(self._language, read)) + "\n\n" + text
        if self._files:
            text += "\n\n" + self._language(files.save(self._folder, self._files))
        if report:
            text += "\n\n" + report.write(read, doubts, self._language)
        if self._as_json:
            json_output.show(
                {**content, "reading": accounts.content(self._accounts)}, doubts, self._language
            )
        else:
            console.show(text)
        for doubt in doubts:
            console.warn(doubt, self._language)
