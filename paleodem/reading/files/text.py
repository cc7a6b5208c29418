"""From a file to its bytes, and from bytes to text."""

import errno
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.reading.files import code_pages, other_kinds

MAX_FILE_BYTES = 20 * 2**20
SMALLER = Message(
    "A list of skeletons is far smaller, so it may hold photographs. Save the sheet of the "
    "skeletons alone, as CSV, and give that."
)
SMALLER_PROGRAM = Message(
    "An R program is far smaller. Check that this is the right file. If it holds data, move them "
    "to a file that the program reads."
)
_SMALLER_BY_SUFFIX = {
    ".r": SMALLER_PROGRAM,
    ".json": Message(
        "A model of traits is far smaller. Give the file as paleodem saved it, or fit the model "
        "again."
    ),
    ".paleodem": Message(
        "paleodem saves no study of that size, so this file was altered, or is of another kind. "
        "Give the file as paleodem saved it."
    ),
    ".zip": Message(
        "An archive is read only for its .ta3 files. Compress those alone, or extract the table "
        "and give that."
    ),
}
_SMALLER_CODEBOOK = Message(
    "A codebook is far smaller. Check that this is the right file, and give the codebook alone."
)
_SMALLER_WORKBOOK = Message(
    "A workbook of that size may hold photographs, or many sheets. Save the sheet that you need "
    "alone, as CSV, and give that."
)
_SMALLER_TEXT = Message(
    "Check that this is the right file. If it is, keep only the rows and the columns that you need."
)

_MARKS = {
    b"\xff\xfe\x00\x00": "utf-32",
    b"\x00\x00\xfe\xff": "utf-32",
    b"\xff\xfe": "utf-16",
    b"\xfe\xff": "utf-16",
    b"\xef\xbb\xbf": "utf-8-sig",
}
_DECLARED = re.compile(rb"""(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE)
_FULL_WIDTH = {0xFEE0 + code: code for code in range(ord("."), ord("9") + 1)}
_PLAIN_ASCII = b"\t\n" + bytes(range(ord(" "), ord("~") + 1))
# Terminal colours, control characters and invisible marks, which pasted text drags along.
_DEBRIS = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u200b-\u200f\ufeff]")
_FILES_READ: ContextVar[list[Path]] = ContextVar("files read")
_FOLDERS: ContextVar[tuple[Path, ...]] = ContextVar("folders allowed", default=())


@contextmanager
def noting_reads() -> Iterator[None]:
    """Record the files that are read within a `with` block, so that `was_read` can tell them."""
    token = _FILES_READ.set([])
    try:
        yield
    finally:
        _FILES_READ.reset(token)


@contextmanager
def confined(*folders: Path) -> Iterator[None]:
    """Treat every file outside these folders as absent, within this block."""
    paths = [path for folder in folders for path in (folder.absolute(), folder.resolve())]
    token = _FOLDERS.set(tuple(paths))
    try:
        yield
    finally:
        _FOLDERS.reset(token)


def is_visible(name: str | os.PathLike[str]) -> bool:
    """Return whether a path may be read: always, unless `confined` limits reading to other folders.

    It is judged on the name alone: on Windows, merely resolving one can reach another computer.
    """
    path = Path(os.path.abspath(portable(os.fspath(name))))  # noqa: PTH100
    return not _FOLDERS.get() or any(map(path.is_relative_to, _FOLDERS.get()))


def shown_folder(folder: Path) -> Message | Path:
    """Return a folder as a message names it: in full, unless reading is `confined` to copies."""
    return Message("the files that you gave") if _FOLDERS.get() else folder.absolute()


def was_read(path: Path) -> bool:
    """Return whether a file was read within `noting_reads`, under any link, case or path."""
    for earlier in _FILES_READ.get([]):
        with suppress(OSError, ValueError):
            if path.samefile(earlier):
                return True
    return False


def note_read(path: Path) -> None:
    """Record that this file was read, for `was_read`."""
    _FILES_READ.get([]).append(Path(portable(str(path))).absolute())


def portable(name: str) -> str:
    """Return a file name in a form that the system accepts even under an ASCII locale."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode("utf-8", "replace"))
    return name


def is_file(name: str | os.PathLike[str]) -> bool:
    """Return whether a name is that of a file, and one that `confined` does not hide."""
    # Unlike Path.is_file, this says no to a name that is too long instead of raising.
    return is_visible(name) and os.path.isfile(portable(os.fspath(name)))  # noqa: PTH113


def read_bytes(
    path: Path, where: Message, limit: int = MAX_FILE_BYTES, if_too_large: Message | None = None
) -> bytes:
    """Return the bytes of a table, a program or a model, and refuse known files of other kinds."""
    other_kinds.refuse(data := read_any_bytes(path, where, limit, if_too_large), path)
    return data


def read_any_bytes(
    path: Path, where: Message, limit: int = MAX_FILE_BYTES, if_too_large: Message | None = None
) -> bytes:
    """Return the bytes of a file of any kind; refuse one that is unreadable or over `limit`.

    `if_too_large` is the advice to give then. By default it is chosen for the kind of file.
    """
    try:
        if not is_visible(path):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT))
        with Path(portable(str(path))).open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise unreadable(path, where, getattr(error, "strerror", error)) from None
    note_read(path)
    if len(data) > limit:
        # No smaller copy of a picture or of a PDF could be read either.
        other_kinds.refuse(data, path)
        raise InputError(
            '{where}: the file "{path}" is larger than the limit of {limit} MB. {advice}',
            advice=if_too_large or _how_to_shrink(path, where, data),
            where=where,
            path=path,
            limit=limit // 2**20,
        )
    return data


def _how_to_shrink(path: Path, where: Message, first_bytes: bytes) -> Message:
    """Return the advice for a file that is too large, by its kind and the setting that named it."""
    if "codebook" in where.settings():
        return _SMALLER_CODEBOOK
    if advice := _SMALLER_BY_SUFFIX.get(path.suffix.lower()):
        return advice
    if not first_bytes.startswith((other_kinds.ZIP, other_kinds.COMPOUND)):
        return _SMALLER_TEXT
    return SMALLER if "site" in where.settings() else _SMALLER_WORKBOOK


def unreadable(path: Path, where: Message, cause: object) -> InputError:
    """Return the error for a file that cannot be read."""
    return InputError(
        '{where}: the file "{path}" cannot be read ({cause}).', where=where, path=path, cause=cause
    )


def decoded(data: bytes, declared: bool = False) -> str:
    """Return a file's bytes as text, in a guessed encoding, without control characters.

    Tabs are kept, and every kind of line end becomes a newline. With `declared`, an HTML or XML
    declaration in the file may name the encoding.
    """
    return with_code_page(data, declared)[0]


def with_code_page(data: bytes, declared: bool = False) -> tuple[str, str | None]:
    """Return a file's text, as `decoded` does, and the name of its code page or None.

    The name is given only if the file seems to be in the code page of DOS or of an old Mac.
    """
    text, page = _decode(data, declared)
    if "\r" in text:
        text = re.sub(r"\r\r*\n", "\n", text).replace("\r", "\n")
    text = text.replace("\u2028", "\n").replace("\u2029", "\n")
    return cleaned(text), code_pages.NAMES.get(page)


def cleaned(text: str) -> str:
    """Return text without control or zero-width characters, and with full-width digits in ASCII.

    Tabs and line ends are kept.
    """
    # Most files need no cleaning, and their few unusual characters tell so at little cost.
    encoded = text.encode(errors="surrogatepass")
    unusual = encoded.translate(None, delete=_PLAIN_ASCII).decode(errors="surrogatepass")
    if _DEBRIS.search(unusual):
        text = _DEBRIS.sub("", text)
    if unusual.translate(_FULL_WIDTH) != unusual:
        text = text.translate(_FULL_WIDTH)
    return text


def _decode(data: bytes, declared: bool) -> tuple[str, str]:
    """Return the text that these bytes hold, and the encoding that was found for them."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, errors="replace"), encoding
    for first, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if 0 in data and data[first::2].count(0) > len(data) / 4:
            return data.decode(encoding, errors="replace"), encoding
    with suppress(UnicodeError):
        return data.decode(), "utf-8"
    # As in browsers, ISO 8859-1 stands for the code page of Windows.
    if declared and (name := _DECLARED.search(data[:2000])) and name[1].lower() != b"iso-8859-1":
        with suppress(LookupError, UnicodeError):
            return data.decode(encoding := name[1].decode()), encoding
    return code_pages.decoded(data)
