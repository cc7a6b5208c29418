"""Tables as one workbook: a sheet of contents, then a sheet for each."""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from itertools import chain, count

from paleodem.core.language import Language, Message
from paleodem.display.table import Number, Table
from paleodem.writing import WORKBOOK_DATE

KIND = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_WIDEST, _LONGEST_TAB = 60, 31


def content(tables: Sequence[Table], remarks: Sequence[Message], language: Language) -> bytes:
    """Return an .xlsx file: a sheet with the `remarks` and the contents, then one for each table.

    Numbers keep every digit, and text is never taken for a formula or a date.
    """
    import xlsxwriter

    def text(cell: Message | str) -> str:
        return language(cell).encode("utf-8", "surrogateescape").decode("utf-8", "replace")

    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    book.set_properties({"author": "paleodem", "created": WORKBOOK_DATE})
    bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True})
    formats = {n: book.add_format({"num_format": f"0.{'0' * n}".rstrip(".")}) for n in range(12)}
    contents = book.add_worksheet(language.say("Contents"))
    contents.set_column(0, 0, 110, wrapped)
    for row, remark in enumerate(remarks):
        contents.write_string(row, 0, text(remark))
    tabs = zip(tables, tab_names(tables, language), strict=True)
    for rank, (table, name) in enumerate(tabs, 1):
        link, label = f"internal:'{name}'!A1", f"{rank}. {text(table.title)}"
        contents.write_url(len(remarks) + rank, 0, link, string=label)
        sheet = book.add_worksheet(name)
        sheet.write_string(0, 0, text(table.title), bold)
        sheet.write_string(1, 0, text(table.note or ""))
        sheet.freeze_panes(3, 1)
        for place, column in enumerate(table.columns):
            sheet.write_string(2, place, text(column.full_heading), bold)
            labels = [
                text(c) for c in (column.full_heading, *column.cells) if not isinstance(c, Number)
            ]
            sheet.set_column(place, place, min(_WIDEST, max(9, 2 + max(map(len, labels)))))
            for row, cell in enumerate(column.cells, 3):
                if not isinstance(cell, Number):
                    sheet.write_string(row, place, text(cell))
                elif math.isfinite(cell.value):
                    sheet.write_number(row, place, cell.value, formats.get(_decimals(cell)))
    book.close()
    return buffer.getvalue()


def tab_names(tables: Sequence[Table], language: Language) -> list[str]:
    """Return a distinct short name for each table, fit for a workbook's tab or a file's name."""
    chosen = [language.say("Contents")]
    for table in tables:
        words = re.sub(r"[^\w\-()’ ]", " ", table.short_name(language).replace("'", "’"))
        names = (
            textwrap.shorten(words, _LONGEST_TAB - len(end), placeholder="") + end
            for end in chain([""], map(" {}".format, count(2)))
        )
        taken = {name.casefold() for name in chosen}
        chosen.append(next(name for name in names if name and name.casefold() not in taken))
    return chosen[1:]


def _decimals(cell: Number) -> int:
    return int(cell.format[1:-1]) if cell.format.endswith("f") else -1
