"""The sheets of a workbook, as text.

The two usual formats are read from their XML. The libraries for them either turn error cells
into empty ones and fill the whole rectangle up to a stray cell (calamine), or cannot tell a
formula without a result from an empty cell in one pass (openpyxl).
"""

import io
import zipfile
from pathlib import Path

from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.reading import text
from paleodem.reading.workbooks import binary, ods, xlsx
from paleodem.reading.workbooks.content import Content, TooManyCells, Wanted

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_UNPACKED_BYTES = 25 * text.MAX_FILE_BYTES


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def sheets(data: bytes, path: Path, where: Message, wanted: Wanted) -> list[Content]:
    """Every sheet, but with cells only in those that are wanted."""
    try:
        if data.startswith(_COMPOUND):
            return binary.read_xls(data, wanted)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
                raise TooManyCells
            if "xl/workbook.bin" in archive.namelist():
                return binary.read_xlsb(data, wanted)
            read = ods.read if "content.xml" in archive.namelist() else xlsx.read
            return read(archive, wanted)
    except TooManyCells:
        raise too_many_cells(Message('{where}, "{path}"', where=where, path=path)) from None
    except Exception as error:  # A damaged file fails in as many ways as its parsers have.
        raise InputError(
            '{where}: the workbook "{path}" cannot be read ({cause}). Open it in your spreadsheet, '
            "and save it as .xlsx, without a password.",
            where=where,
            path=path,
            cause=error,
        ) from None


def too_many_cells(where: Message) -> InputError:
    return InputError(
        "{where}: the sheet spreads over more than 10 million cells. Copy the columns that you "
        "need into a new file.",
        where=where,
    )
