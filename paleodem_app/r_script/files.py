"""R's read.table and its relatives, on files that lie near the script."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path, PureWindowsPath

from paleodem import bundled, checks, inputs, labels
from paleodem.errors import DataWarning, InputError
from paleodem.language import Message
from paleodem.reading import cells, grid, text
from paleodem.reading.sheet import Sheet, no_data
from paleodem.tables import check_row_length
from paleodem_app.r_script.values import Frame, Value, scalar, unsupported, whole

_MAX_READS = 50


class Files:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._reads = 0
        self.warnings: list[DataWarning] = []

    def readers(self, where: Message) -> dict[str, Callable[..., Value]]:
        separators = {
            "read.table": "",
            "read.csv": ",",
            "read.csv2": ";",
            "read.delim": "\t",
            "read.delim2": "\t",
        }
        return {
            name: partial(self._read, where, separator) for name, separator in separators.items()
        }

    def _read(
        self,
        where: Message,
        usual_separator: str,
        file: Value,
        header: Value = None,
        sep: Value = None,
        quote: Value = None,
        dec: Value = None,
        row_names: Value = None,
        nrows: Value = None,
        skip: Value = None,
        as_is: Value = None,
        na_strings: Value = None,
        colclasses: Value = None,
        check_names: Value = None,
        fill: Value = None,
        strip_white: Value = None,
        blank_lines_skip: Value = None,
        comment_char: Value = None,
        stringsasfactors: Value = None,
        fileencoding: Value = None,
        encoding: Value = None,
    ) -> Value:
        """Quotes, comments and encodings are recognised untold; the rest changes no count."""
        self._reads += 1
        separator = usual_separator if sep is None else sep
        if (
            not isinstance(file, str)
            or not isinstance(separator, str)
            or separator not in ("", " ", ",", ";", "\t", "|")
            or self._reads > _MAX_READS
        ):
            raise unsupported("read.table()")
        path, skipped = self._locate(file), 0 if skip is None else whole(skip)
        lines = text.decoded(text.read_bytes(path, where)).split("\n")
        found = grid.of_text(
            "\n".join([""] * skipped + lines[skipped:]), path, where, separator or grid.BLANK
        )
        rows = found.rows
        # R's rule: a first line that is one field short is a header above row names.
        one_short = (
            len(rows) > 1 and len(rows[0].cells) == max(len(row.cells) for row in rows[1:5]) - 1
        )
        headed = bool(usual_separator) or one_short if header is None else bool(scalar(header))
        heading, rows = (rows[0], rows[1:]) if headed else (None, rows)
        if nrows is not None and scalar(nrows) > 0:
            rows = rows[: whole(nrows)]
        if not rows:
            raise no_data(found.where)
        if heading and one_short:
            heading = replace(heading, cells=["", *heading.cells])
        for row in rows:
            check_row_length(len(row.cells), len((heading or rows[0]).cells), row.where)
        numbers = cells.Numbers(
            ["0,5"] * (dec == "," if isinstance(dec, str) else 0)
            + [cell for row in rows for cell in row.cells],
            found.separator,
        )
        sheet = Sheet(found.name, found.where, heading, rows, numbers)
        if row_names is None:
            return Frame(sheet, has_row_names=headed and one_short)
        named = (
            sheet.index_of(row_names, "row_names")
            if isinstance(row_names, str)
            else checks.whole_number(scalar(row_names), where, 1, sheet.width) - 1
        )
        return Frame(
            sheet.with_columns([named, *(i for i in range(sheet.width) if i != named)]), True
        )

    def _locate(self, name: str) -> Path:
        """Beside the script, with Windows's backslashes and its disregard of case."""
        written = PureWindowsPath(name)
        if path := _find(self._folder, Path(written.as_posix())):
            return path
        if len(written.parts) > 1 and (path := _find(self._folder, Path(written.name))):
            self.warnings.append(
                DataWarning(
                    '"{name}" was not found, so the file of that name beside the script was used.',
                    name=name,
                )
            )
            return path
        for folder in (bundled.FOLDER, bundled.CANDIDATE_FOLDER):
            if path := _find(folder, Path(written.name.removesuffix(".txt") + ".txt")):
                return path
        raise inputs.missing_lisbon_table(written.name) or InputError(
            'the file "{name}" was not found in {folder}',
            name=checks.shown(name),
            folder=self._folder.absolute(),
        )


def _find(folder: Path, relative: Path) -> Path | None:
    if text.is_file(folder / relative):
        return folder / relative
    for part in relative.parts:
        try:
            names = {labels.folded(entry.name): entry for entry in folder.iterdir()}
        except (OSError, ValueError):
            return None
        folder = names.get(labels.folded(part), folder / part)
    return folder if text.is_file(folder) else None
