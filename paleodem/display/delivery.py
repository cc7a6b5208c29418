"""The files and the report of one run: checked before it computes, and written only at its end."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from paleodem import writing
from paleodem.core.errors import InputError, PaleodemWarning
from paleodem.core.language import Language, Message
from paleodem.display import accounts, files
from paleodem.display.accounts import Accounts
from paleodem.display.canvas import Canvas, Drawing, journal_style
from paleodem.display.report import Report


class Delivery:
    """What a run is to write.

    Parameters
    ----------
    folder
        Where its tables and figures go; None if it writes none.
    report_name
        The file of its report; None if it has none.
    command
        What the report gives as the way to reproduce it.
    """

    def __init__(
        self, language: Language, folder: object, report_name: object, command: str
    ) -> None:
        self.language, self.read = language, Accounts()
        if not isinstance(folder, str | os.PathLike | None):
            raise InputError("`out`: give the name of a folder.")
        self._folder = None if folder is None else Path(folder).expanduser()
        self._remarks: Sequence[Message] = ()
        self._files: dict[str, bytes] = {}
        self.report = None if report_name is None else Report(command)
        self._report_path = Path(str(report_name)).expanduser()
        # So that a slip of the hand cannot replace a file of data.
        if self.report and self._report_path.suffix.lower() not in (".html", ".htm"):
            raise InputError("`report`: give a file name that ends in .html.")

    @property
    def writes_files(self) -> bool:
        """Whether this run saves tables and figures."""
        return self._folder is not None

    def prepare(
        self,
        read: Accounts,
        names: Iterable[str] = (),
        figures: Iterable[str] = (),
        remarks: Sequence[Message] = (),
    ) -> None:
        """Note what was read, and fail now if these files or figures could not be written.

        `remarks` are further sentences on the reading, for the report.
        """
        self.read, self._remarks = read, remarks
        if self.report:
            writing.check(self._report_path.parent, [self._report_path.name])
        if self._folder and (planned := [*names, *files.of_figures(figures)]):
            writing.check(self._folder, planned)

    def add_file(self, name: str, content: bytes) -> None:
        """Keep a file to be saved, unless this run writes none."""
        if self._folder:
            self._files[name] = content

    def add_figure(self, name: str, draw: Drawing) -> None:
        """Draw a figure, to be saved as PNG and as PDF."""
        if self._folder:
            with journal_style():
                self._files |= files.of_drawing(name, draw(Canvas(self.language)))

    def save(self, warnings: Iterable[PaleodemWarning]) -> list[Message]:
        """Write the files, then the report, and return the sentences that say where they are."""
        saved = []
        if self._folder and self._files:
            saved.append(writing.save(self._folder, self._files))
        if self.report:
            read = [*accounts.sentences(self.read), *self._remarks]
            self.report.codebooks = [
                (Path(account.file or "").name, account.codebook)
                for _, account in self.read
                if account.codebook
            ]
            page = self.report.content(read, warnings, self.language)
            saved.append(writing.save(self._report_path.parent, {self._report_path.name: page}))
        return saved
