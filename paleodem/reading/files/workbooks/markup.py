"""Read the text formats that databases export as "Excel": HTML tables, and Excel 2003 XML."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, fromstring

from paleodem.reading.files.workbooks.content import (
    LAST_COLUMN,
    MAX_CELLS,
    Content,
    TooManyCells,
    Wanted,
    written,
)
from paleodem.reading.files.workbooks.formats import number_cell, text_cell
from paleodem.reading.words.cells import ErrorCell

EXCEL_2003 = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{EXCEL_2003}}}"
_NAMED_FORMATS = {"Percent": "0%"}


def read_html(text: str, wanted: Wanted) -> list[Content]:
    """Return the tables of a web page as sheets, named "1", "2" and so on.

    A table that holds other tables only lays out the page, and is passed over.
    """
    from lxml import html

    page = html.document_fromstring(text.encode(), html.HTMLParser(encoding="utf-8"))
    for unseen in list(page.iter("script", "style")):
        unseen.drop_tree()
    for line in page.iter("br", "p", "div"):
        line.tail = f" {line.tail or ''}"
    for raised in page.iter("sup"):  # The mark of a footnote is no digit of the number before it.
        raised.text = f"^{raised.text or ''}"
    tables = [table for table in page.iter("table") if table.find(".//table") is None]
    sheets = [Content(str(rank), hidden=False) for rank in range(1, len(tables) + 1)]
    for sheet, table in zip(sheets, tables, strict=True):
        rows = [
            [
                (written(cell.text_content()), cell.get("rowspan", "1"), cell.get("colspan", "1"))
                for cell in row.iter("td", "th")
            ]
            for row in (table.iter("tr") if wanted(sheet) else ())
        ]
        _fill(sheet, rows)
    return sheets


def _fill(sheet: Content, rows: Iterable[Iterable[tuple[str, str, str]]]) -> None:
    """Put in a sheet the cells of an HTML table, each given as (text, rowspan, colspan).

    A cell takes the next column that no cell above reaches down into.
    """
    free_from: dict[int, int] = {}
    for number, row in enumerate(rows, 1):
        column = 1
        for value, *sizes in row:
            height, width = (max(1, int(size)) if size.isdecimal() else 1 for size in sizes)
            while free_from.get(column, 0) > number:
                column += 1
            if column + width > LAST_COLUMN or number * (column + width) > MAX_CELLS:
                raise TooManyCells
            free_from |= dict.fromkeys(range(column, column + width), number + height)
            _put(sheet, value, range(number, number + height), range(column, column + width))
            column += width


def _put(sheet: Content, value: str, rows: range, columns: range) -> None:
    if value:
        sheet.cells.setdefault(rows.start, {})[columns.start] = value
        if len(rows) * len(columns) > 1:
            sheet.merged.append((rows, columns))


def read_2003(text: str, wanted: Wanted) -> list[Content]:
    """Return the sheets of an Excel 2003 XML file, with cells in those that `wanted` accepts."""
    book = fromstring(text)
    sheets = []
    formats = {
        style.get(f"{_SS}ID"): _NAMED_FORMATS.get(code := element.get(f"{_SS}Format", ""), code)
        for style in book.iter(f"{_SS}Style")
        for element in style.iter(f"{_SS}NumberFormat")
    }
    for source in book.iter(f"{_SS}Worksheet"):
        hidden = "Hidden" in source.findtext("{*}WorksheetOptions/{*}Visible", "")
        sheets.append(sheet := Content(source.get(f"{_SS}Name", ""), hidden))
        if wanted(sheet):
            _fill_2003(sheet, source, formats)
    return sheets


def _placed(elements: Iterable[Element], extent: str) -> Iterable[tuple[range, Element]]:
    """Yield (positions covered, element) for each row, column or cell of Excel 2003's XML.

    Positions count from 1. An element follows the one before, unless it gives its own index.
    `extent` is the attribute that counts the positions that it covers beyond its first.
    """
    position = 1
    for element in elements:
        position = int(element.get(f"{_SS}Index", position))
        yield (places := range(position, position + 1 + int(element.get(_SS + extent, 0)))), element
        position = places.stop


def _fill_2003(sheet: Content, source: Element, formats: dict[str | None, str]) -> None:
    styles: dict[int, str | None] = {}
    for columns, column in _placed(source.iter(f"{_SS}Column"), "Span"):
        covered = range(columns.start, min(columns.stop, LAST_COLUMN))
        styles |= dict.fromkeys(covered, column.get(f"{_SS}StyleID"))
        if column.get(f"{_SS}Hidden") == "1":
            sheet.hidden_columns.update(covered)
    for rows, row in _placed(source.iter(f"{_SS}Row"), "Span"):
        if row.get(f"{_SS}Hidden") == "1":
            sheet.hidden_rows.add(rows.start)
        for columns, cell in _placed(row.iter(f"{_SS}Cell"), "MergeAcross"):
            style = cell.get(f"{_SS}StyleID", row.get(f"{_SS}StyleID", styles.get(columns.start)))
            down = range(rows.start, rows.start + 1 + int(cell.get(f"{_SS}MergeDown", 0)))
            _put(sheet, _value(cell, formats.get(style, "")), down, columns)


def _value(cell: Element, code: str) -> str:
    if (data := cell.find(f"{_SS}Data")) is None:
        return ErrorCell(formula) if (formula := cell.get(f"{_SS}Formula")) else ""
    kind, text = data.get(f"{_SS}Type"), written("".join(data.itertext()))
    if kind == "Number" and text:
        # Formats such as "Fixed" and "Scientific" are names, not codes.
        return number_cell(float(text), "" if code.replace(" ", "").isalpha() else code)
    if kind == "DateTime":
        return text.partition(".")[0].removesuffix("T00:00:00").replace("T", " ")
    if kind == "Boolean":
        return str(text == "1")
    return ErrorCell(text) if kind == "Error" else text_cell(text, code)
