"""The files that an R program reads, and the folder that it works in."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path, PureWindowsPath

from paleodem.core import checks, labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message
from paleodem.data.account import Account
from paleodem.reading import bundled
from paleodem.reading.files.text import (
    MAX_FILE_BYTES,
    decoded,
    is_file,
    is_visible,
    portable,
    read_bytes,
    shown_folder,
)
from paleodem_app.r_script.syntax import Node
from paleodem_app.r_script.values import Value, of_truths, text, unsupported

_MAX_READS = 50
_RESULTS = "résultats"
# The functions that write a file, each with the place of that file among its unnamed arguments.
_WRITERS: dict[str, int | None] = {
    **dict.fromkeys(["write", "write.table", "write.csv", "write.csv2", "writeLines"], 1),
    **dict.fromkeys(["file.copy", "file.rename"], 1),
    **dict.fromkeys(["sink", "pdf", "png", "jpeg", "tiff", "svg", "postscript", "savePlot"], 0),
    **dict.fromkeys(["cat", "capture.output", "dev.copy", "dev.print"]),
}


class MissingFile(InputError):
    """The error for a file that an R program reads and that is not in its folder."""

    def __init__(self, name: str, folder: Path) -> None:
        self.name, self.folder = checks.shown(name), shown_folder(folder)
        super().__init__(
            InputError(
                'the file "{name}" was not found in {folder}', name=self.name, folder=self.folder
            ).message
        )


class Files:
    """An R program's access to files: its working folder, and a record of what it read.

    `warnings`, `notes` and `accounts` gather what the user is to be told of that reading.
    """

    def __init__(self, folder: Path) -> None:
        self._home = self.folder = folder
        self._reads = 0
        self._written: set[str] = set()
        self._moved: DataWarning | None = None
        self.warnings: list[DataWarning] = []
        self.accounts: list[Account] = []
        self.notes: list[Message] = []
        # The first statement that writes another file than the one we write.
        self.other_output: Message | None = None

    def note_writing(
        self,
        skipped: Node,
        texts_in: Callable[[Node], Iterable[str]],
        place: Callable[[Node], Message],
    ) -> None:
        """Record the files that a skipped statement would write, so that none is read back."""
        for node in skipped.walk():
            if not node.calls(*_WRITERS) or (destination := _destination(node)) is None:
                continue
            self._written.update(
                labels.folded(PureWindowsPath(name).name) for name in texts_in(node)
            )
            # An empty name is R's console.
            if list(texts_in(destination)) not in ([_RESULTS], [""]):
                self.other_output = self.other_output or place(node)

    def change_folder(self, dir: Value) -> Value:
        """Change the working folder, as R's setwd(dir) does.

        If an absolute path does not exist here, its last folders are looked for beside the program.
        Failing that, the program's own folder is used.
        """
        name = text(dir)
        parts = PureWindowsPath(name).parts
        self._moved = None
        if folder := _find(self.folder, name, os.path.isdir):
            self.folder = folder
        elif is_absolute(name):
            # Another computer's. Its last folders may have been copied beside the program.
            tails = (
                _find(self._home, "/".join(parts[n:]), os.path.isdir) for n in range(1, len(parts))
            )
            self.folder = next(filter(None, tails), self._home)
            self._moved = DataWarning(
                'The folder "{name}" was not found, so files were read from {folder}.',
                name=name,
                folder=shown_folder(self.folder),
            )
        else:
            raise InputError('the folder "{name}" was not found', name=checks.shown(name))
        return None

    def exists(self, name: Value) -> Value:
        """Return R's file.exists(name), or refuse if R might have found a file that we cannot."""
        path = _find(self.folder, text(name), os.path.exists)
        if not path and (is_absolute(text(name)) or self._written):
            raise unsupported("file.exists()")
        return of_truths(path is not None)

    def locate(self, name: str) -> Path:
        """Return the path of a file that the program reads.

        It is looked for in the working folder, then beside the program, then among the bundled
        tables.
        """
        self._reads += 1
        base = PureWindowsPath(name).name
        if self._reads > _MAX_READS:
            raise InputError("more than {limit} files are read", limit=_MAX_READS)
        if labels.folded(base) in self._written:
            raise InputError('the program writes "{name}" before reading it', name=base)
        if path := _find(self.folder, name, is_file):
            if self._moved and not is_absolute(name):
                self.warnings.append(self._moved)
            return path
        if base != name and (path := _find(self._home, base, is_file)):
            self.warnings.append(
                DataWarning(
                    '"{name}" was not found, so the file of that name beside the script was used.',
                    name=name,
                )
            )
            return path
        for folder in (bundled.FOLDER, bundled.CANDIDATE_FOLDER):
            if path := _find(folder, base.removesuffix(".txt") + ".txt", is_file):
                self.notes.append(
                    Message(
                        'R program: "{name}" is not among your files, so the bundled table of '
                        "that name was read.",
                        name=name,
                    )
                )
                return path
        raise MissingFile(name, self.folder)

    def read(
        self,
        path: Path,
        encoding: Value,
        limit: int = MAX_FILE_BYTES,
        if_too_large: Message | None = None,
    ) -> str:
        """Return a file's text, in the encoding that the program names if the bytes allow it."""
        data = read_bytes(path, Message("R script"), limit, if_too_large)
        recognised = decoded(data)
        if encoding is None or data.isascii() or text(encoding) in ("", "unknown", "native.enc"):
            return recognised
        stated = _in_encoding(data, text(encoding))
        # Accents that are valid UTF-8 are never so by chance.
        is_utf8 = _in_encoding(data, "UTF-8") is not None
        if stated is not None and (stated == recognised or not is_utf8):
            return stated
        self.warnings.append(
            DataWarning(
                '"{path}" is not in the encoding that the program names ({encoding}), so its own '
                "was used. R would garble its accents.",
                path=path,
                encoding=checks.shown(text(encoding)),
            )
        )
        return recognised


def _in_encoding(data: bytes, r_name: str) -> str | None:
    """Return bytes decoded in the encoding that R calls `r_name`, or None if they cannot be."""
    name = r_name.upper().removesuffix("-BOM").replace("UCS-2", "UTF-16")
    # Under Windows, R takes latin1 for the code page, which has a few more letters.
    name = "CP1252" if name in ("LATIN1", "ISO-8859-1") else name
    try:
        return decoded(data.decode(name).encode())
    except UnicodeError:
        return None
    except (LookupError, ValueError):
        raise unsupported(f"encoding = {r_name[:60]}") from None


def _destination(writer: Node) -> Node | None:
    """Return the argument that names the file that a call writes, or None if it writes none."""
    unnamed = []
    for label, part in zip(writer.labels, writer.parts, strict=True):
        if label in ("file", "filename", "con", "to"):
            return part
        if label is None:
            unnamed.append(part)
    place = _WRITERS[writer.text]
    if place is None or not unnamed or unnamed[-1].text == "NULL":
        return None
    # With `write(x = sit, "a.txt")`, the file comes earlier among the unnamed.
    if "x" in writer.labels:
        place -= 1
    return unnamed[place] if place < len(unnamed) else None


def is_absolute(name: str) -> bool:
    """Return whether a path starts from a root, a drive or the home folder, on any system."""
    return bool(PureWindowsPath(name).anchor) or name.startswith("~")


def _find(folder: Path, name: str, exists: Callable[[Path], bool]) -> Path | None:
    """Return the path of `name` in `folder`, or None if `exists` is true of no such path.

    As under Windows, a backslash separates folders, and case is ignored.
    """
    relative = Path(os.path.expanduser(portable(PureWindowsPath(name).as_posix())))  # noqa: PTH111
    if not is_visible(folder / relative):
        return None
    if exists(folder / relative):
        return folder / relative
    for part in relative.parts:
        try:
            if not is_visible(folder):
                return None
            names = {labels.folded(entry.name): entry for entry in folder.iterdir()}
        except (OSError, ValueError):
            return None
        folder = names.get(labels.folded(part), folder / part)
    return folder if is_visible(folder) and exists(folder) else None
