"""Read the sheets of a workbook, in any supported format, as cells of text.

The .xlsx and .ods formats are read directly from their XML. The libraries for them either turn
error cells into empty ones and fill the whole rectangle up to a stray cell (calamine), or cannot
tell a formula without a result from an empty cell in one pass (openpyxl).
"""

import io
import re
import zipfile
from pathlib import Path

from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.reading.files import other_kinds, text
from paleodem.reading.files.other_kinds import COMPOUND, ZIP
from paleodem.reading.files.workbooks import binary, markup, ods, xlsx
from paleodem.reading.files.workbooks.content import Content, TooManyCells, Wanted

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".fods")

_MARKUP = re.compile(
    r"\s*<(?:\?xml|!doctype|!--|(?:html|head|body|meta|style|div|table|workbook|office:)\b)", re.I
)
_MAX_UNPACKED_BYTES = 25 * text.MAX_FILE_BYTES


def is_workbook(data: bytes) -> bool:
    """Return whether a file starts as a workbook does: a zip, an old .xls, HTML or XML."""
    if any(map(other_kinds.is_ta3_case, other_kinds.members(data))):
        return False
    return data.startswith((ZIP, COMPOUND)) or bool(_MARKUP.match(text.decoded(data[:1000])))


def _of_markup(data: bytes, wanted: Wanted) -> list[Content]:
    written = text.decoded(data, declared=True).lstrip()
    if re.search(r"<(?:\w+:)?Workbook\b", written) and markup.EXCEL_2003 in written:
        return markup.read_2003(written, wanted)
    if "<office:document " in written.replace("\n", " "):
        return ods.read(io.StringIO(written), wanted)
    return markup.read_html(written, wanted)


def sheets(data: bytes, path: Path, where: Message, wanted: Wanted) -> list[Content]:
    """Return every sheet of a workbook, but with cells only in those that `wanted` accepts."""
    try:
        if data.startswith(COMPOUND):
            return binary.read_xls(data, wanted)
        if not data.startswith(ZIP):
            if contents := _of_markup(data, wanted):
                return contents
            raise ValueError(Message("it is a web page or an XML file, with no table in it"))
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
                raise TooManyCells
            if "xl/workbook.bin" in archive.namelist():
                return binary.read_xlsb(data, wanted)
            if "content.xml" in archive.namelist():
                return ods.read(archive.open("content.xml"), wanted)
            return xlsx.read(archive, wanted)
    except TooManyCells:
        raise too_many_cells(Message('{where}, "{path}"', where=where, path=path)) from None
    except Exception as error:  # A damaged file fails in as many ways as its parsers have.
        raise InputError(
            '{where}: the workbook "{path}" cannot be read ({cause}). Open it in your spreadsheet, '
            "and save it as .xlsx, without a password.",
            where=where,
            path=path,
            cause=next(
                (argument for argument in error.args if isinstance(argument, Message)), error
            ),
        ) from None


def too_many_cells(where: Message) -> InputError:
    """Return the error for a sheet that is too large to be read."""
    return InputError(
        "{where}: the sheet spreads over more than 10 million cells. Copy the columns that you "
        "need into a new file.",
        where=where,
    )
