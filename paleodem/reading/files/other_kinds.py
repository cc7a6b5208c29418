"""Recognise files that cannot hold a table, such as pictures, and say what to give instead."""

import io
import re
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import PurePosixPath, PureWindowsPath

from paleodem.core.errors import InputError
from paleodem.core.language import Message

# The member by which a saved study is known.
STUDY_MEMBER = "study.json"
# The first bytes of a zip archive, such as an .xlsx file, and of an old .xls file.
ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PICTURE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|BM....\x00{4}|RIFF....WEBP|"
    rb"....ftyp(?:hei|mif|avif)",
    re.DOTALL,
)
_INSTEAD = Message(
    "Give the spreadsheet that the table came from (.xlsx, .ods or .csv), or type the table into "
    "one."
)


def members(data: bytes) -> list[str]:
    """Return the names of the files in a zip archive; an empty list if `data` is no valid zip.

    A damaged archive raises nothing here: the reader that opens it reports the damage.
    """
    with suppress(zipfile.BadZipFile, ValueError, NotImplementedError):
        if data.startswith(ZIP):
            return zipfile.ZipFile(io.BytesIO(data)).namelist()
    return []


def is_hidden(member: str) -> bool:
    """Return whether a member of an archive is one that a system adds, as macOS does "._T1.ta3"."""
    return PurePosixPath(member).name.startswith(".")


def is_ta3_case(member: str) -> bool:
    """Return whether a member of an archive is named as the TA3 program names a skeleton's file."""
    return member.lower().endswith(".ta3") and not is_hidden(member)


def study_member(names: Iterable[str]) -> str | None:
    """Return the member of an archive that holds a study's choices, or None if it has none.

    A study that was unzipped and zipped again may lie in a folder.
    """
    found = [name for name in names if PureWindowsPath(name).name == STUDY_MEMBER]
    return min(found, key=len, default=None)


def refuse(data: bytes, name: object) -> None:
    """Raise `InputError` if a file is a picture, a document, a saved study or a plain archive.

    Whatever may be a table, a program or a model passes.
    """
    inside = members(data)
    instead = _INSTEAD
    if _PICTURE.match(data):
        kind = Message("a picture")
    elif data.startswith(b"%PDF-"):
        kind = Message("a PDF document")
    elif "word/document.xml" in inside or data.startswith(b"{\\rtf"):
        kind = Message("a word processor's document")
    elif study_member(inside):
        kind, instead = Message("a saved study"), Message("Drop it alone on the start page.")
    elif inside and not any(
        re.match(r"xl/|content\.xml|\[Content_Types", member) or is_ta3_case(member)
        for member in inside
    ):
        kind, instead = Message("a zip archive"), Message("Extract it, and give the table.")
    else:
        return
    raise InputError(
        '"{name}" is {kind}, which cannot be read as a table. {instead}',
        name=name,
        kind=kind,
        instead=instead,
    )
