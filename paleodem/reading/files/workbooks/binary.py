"""Excel's binary formats, .xls and .xlsb."""

import io
from typing import Any

from paleodem.reading.files.workbooks.content import Content, Wanted, written
from paleodem.reading.files.workbooks.formats import number_cell, text_cell
from paleodem.reading.words.cells import ErrorCell


def read_xls(data: bytes, wanted: Wanted) -> list[Content]:
    """Return the sheets of an .xls workbook, with cells in those that `wanted` accepts."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def value(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return ErrorCell(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.value == "":
            return ""
        code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        if cell.ctype == xlrd.XL_CELL_TEXT:
            return text_cell(written(cell.value), code)
        code = "d" if cell.ctype == xlrd.XL_CELL_DATE else code
        return number_cell(cell.value, code, bool(book.datemode))

    sheets = []
    for source in book.sheets():
        sheets.append(sheet := Content(source.name, bool(source.visibility)))
        if wanted(sheet):
            sheet.cells = _filled([list(map(value, row)) for row in source.get_rows()])
            sheet.merged = [
                (range(top + 1, bottom + 1), range(left + 1, right + 1))
                for top, bottom, left, right in source.merged_cells
            ]
            sheet.hidden_rows, sheet.hidden_columns = (
                {place + 1 for place, line in lines.items() if line.hidden}
                for lines in (source.rowinfo_map, source.colinfo_map)
            )
    return sheets


def read_xlsb(data: bytes, wanted: Wanted) -> list[Content]:
    """Return the sheets of an .xlsb workbook, with cells in those that `wanted` accepts."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for entry in book.sheets_metadata:
        hidden = entry.visible != SheetVisibleEnum.Visible
        sheets.append(sheet := Content(entry.name, hidden, shows_errors=False))
        if wanted(sheet):
            rows = book.get_sheet_by_name(entry.name).to_python(skip_empty_area=False)
            sheet.cells = _filled([list(map(written, row)) for row in rows])
    return sheets


def _filled(rows: list[list[str]]) -> dict[int, dict[int, str]]:
    return {
        number: {column: cell for column, cell in enumerate(row, 1) if cell}
        for number, row in enumerate(rows, 1)
        if any(row)
    }
