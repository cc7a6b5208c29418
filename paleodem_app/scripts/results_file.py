"""The `résultats` file: what the console shows, with tabs between the columns."""

from collections.abc import Iterable

from paleodem.core.errors import PaleodemWarning, warning_line, worst_first
from paleodem.core.language import Language, Message
from paleodem.display import files
from paleodem.display.table import Table, Text, about
from paleodem_app.output import console

NAME = "résultats"


class Results:
    """A script's results, each printed as it comes and kept for the `résultats` file."""

    def __init__(self, language: Language, decimal: str) -> None:
        self._language = language
        self._decimal = decimal
        self._heading: list[Message] = []
        self._parts: list[str] = []
        self.warnings: list[PaleodemWarning] = []
        # Opens each title and warning, where one file holds the results of two priors.
        self.subject: Text = ""

    def warn(self, warnings: Iterable[PaleodemWarning]) -> None:
        """Keep warnings for the top of the file, each marked with the current `subject`."""
        self.warnings += [
            warning.reworded(about(self.subject, warning.message)) for warning in warnings
        ]

    def headline(self, text: Message) -> None:
        """Print a line, and keep it for the heading of the file."""
        console.show(self._language(text) + "\n")
        self._heading.append(text)

    def note(self, text: Message) -> None:
        """Print a sentence, and keep it for the file as a comment."""
        console.show(self._language(text) + "\n")
        self._parts.append(self._comment(text))

    def table(self, table: Table) -> None:
        """Print a table, and keep it for the file with tabs between its columns."""
        table = table.about(self.subject)
        console.show(table.aligned(self._language, self._decimal, inert=True) + "\n")
        self._parts.append(table.tabbed(self._language, self._decimal))
        if table.note:
            self._parts.append(self._comment(table.note))

    def content(self) -> bytes:
        """Return the bytes of the `résultats` file. Warnings come first, so none is missed."""
        heading = [*self._heading, *map(warning_line, worst_first(self.warnings))]
        text = "\n\n".join(["\n".join(map(self._comment, heading)), *self._parts]) + "\n"
        return files.utf8(text)

    def _comment(self, text: Message) -> str:
        return "# " + " ".join(self._language(text).split())
