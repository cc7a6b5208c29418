"""The sheets of an Excel or OpenDocument workbook, as text."""

import io
import re
import zipfile
import zlib
from pathlib import Path

from paleodem import checks, labels
from paleodem.language import Message
from paleodem.reading import text

_MAX_UNPACKED_BYTES = 10 * text.MAX_FILE_BYTES
_MAX_CELLS = 10**7


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheets(
    data: bytes, path: Path, where: Message, wanted: str | None
) -> dict[str, list[list[str]]]:
    """The sheets that hold something, or the one that is named."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(b"PK") and _is_oversized(data):
            raise text.too_large(path, where, text.MAX_FILE_BYTES)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [
            name
            for name in book.sheet_names
            if wanted is None or labels.folded(name) == labels.folded(wanted)
        ]
        if wanted is not None and not names:
            checks.choice(wanted, where, book.sheet_names)
        found = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names
        }
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        NotImplementedError,
        RuntimeError,
        OSError,
    ) as error:
        raise text.unreadable(path, where, error) from None
    filled = {
        name: [list(map(written, row)) for row in rows] for name, rows in found.items() if rows
    }
    return filled or {"": []}


def written(cell: object) -> str:
    if isinstance(cell, float):
        # Never three decimals exactly, which could be taken for thousands.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", str(cell).removesuffix(".0"))
    return text.cleaned(str(cell))


def _is_oversized(data: bytes) -> bool:
    """A small file can unpack to gigabytes, or hold one cell a million rows down."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
            return True
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                filled = re.findall(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>', archive.read(name))
                width = max(
                    (26 ** (len(column) - 1) * (column[0] - 63) for column, _ in filled), default=0
                )
                if width * max((int(row) for _, row in filled), default=0) > _MAX_CELLS:
                    return True
    return False
