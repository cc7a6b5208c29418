"""A codebook as a sheet to edit, as a table of the report, and as JSON."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence

from paleodem.core.language import ENGLISH, Language, Message, joined
from paleodem.data import codebook as entries
from paleodem.data.codebook import QUESTION, ROLE, SCHEME, Codebook, Entry, Key
from paleodem.data.meanings import TOPICS, Category, quoted, wording
from paleodem.display.table import Column, Table, Text
from paleodem.reading.answers import FORMAT_ROW

FILE_NAME = "codebook.csv"
_HOW_TO_EDIT = Message(
    "Answer each question, or change any entry, in the column “meaning”. To confirm an assumption, "
    "change its basis to “given”. Leave the other columns as they are."
)
_WAITS = Message("This follows from the answer to another question.")


def as_rows(codebooks: Iterable[Codebook], language: Language) -> list[list[str]]:
    """Return the rows of the codebooks' file: its headings, its format, then the open questions.

    A user's text is always in quotes, so that a spreadsheet takes it for no date and no formula.
    """
    listed = [(book, key, entry) for book in codebooks for key, entry in book.entries()]
    listed.sort(key=lambda row: not (row[2].basis == QUESTION and row[2].remark))
    records = [
        {"input": book.input, "name": quoted(book.file_name), **_record(key, entry)}
        for book, key, entry in listed
    ]
    return _rows(records, language)


def of_answers(answers: Iterable[Sequence[str]]) -> bytes:
    """Return the file of a codebook that has only these answers.

    Each is as a `Remedy` gives it: the file's name in a codebook, the `Key`, and the meaning.
    """
    records: list[dict[str, Text]] = [
        {
            "input": name,
            "subject": subject,
            "column": quoted(column),
            "value": quoted(value),
            # With a count, an answer on a value that has left the file is not taken for a slip.
            "count": "0",
            "meaning": meaning,
        }
        for name, subject, column, value, meaning in answers
    ]
    return as_csv(_rows(records, ENGLISH), ENGLISH)


def _rows(records: Sequence[Mapping[str, Text]], language: Language) -> list[list[str]]:
    """Return the texts of a codebook's headings, of the row of its format, and of these records."""
    format_row: dict[str, Text] = {
        "input": FORMAT_ROW,
        "subject": Message("format"),
        "meaning": str(entries.FORMAT),
        "remark": _HOW_TO_EDIT,
    }
    every: list[Mapping[str, Text]] = [entries.HEADINGS, format_row, *records]
    return [
        [" ".join(language(record.get(name, "")).split()) for name in entries.HEADINGS]
        for record in every
    ]


def _record(key: Key, entry: Entry) -> dict[str, Text]:
    """Return the cells of one entry, by the key of their heading."""
    meaning = "" if entry.meaning is None else wording(entry.meaning)
    value = TOPICS[key.value] if key.subject == SCHEME else quoted(key.value)
    return {
        "subject": entries.SUBJECTS[key.subject],
        "column": quoted(key.column) if key.column else "",
        "value": "" if key.subject == ROLE else value,
        "count": "" if key.subject == SCHEME else str(entry.count),
        "meaning": meaning,
        "basis": entries.BASES[entry.basis],
        "others": joined(list(map(wording, entry.others)), " / ") if entry.others else "",
        "remark": entry.remark or (_WAITS if entry.basis == QUESTION else ""),
        "drafted": meaning,
    }


def as_csv(rows: Sequence[Sequence[str]], language: Language) -> bytes:
    """Return the rows of a codebook's file as CSV for a spreadsheet in that language."""
    text = io.StringIO()
    csv.writer(text, delimiter=";" if language.code == "fr" else ",").writerows(rows)
    return text.getvalue().encode("utf-8-sig", "replace")


def as_workbook(rows: Sequence[Sequence[str]]) -> bytes:
    """Return the rows of a codebook's file as .xlsx, with the meanings to give in yellow."""
    import xlsxwriter

    book = xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True})
    sheet, meaning = book.add_worksheet("codebook"), list(entries.HEADINGS).index("meaning")
    as_text = book.add_format({"num_format": "@"})
    bold = book.add_format({"bold": True})
    to_fill = book.add_format({"num_format": "@", "bg_color": "#fff2b3"})
    for place, column in enumerate(zip(*rows, strict=True)):
        sheet.set_column(place, place, min(50, 2 + max(map(len, column))), as_text)
        for rank, cell in enumerate(column):
            style = to_fill if place == meaning and not cell else as_text
            text = cell.encode("utf-8", "replace").decode()
            sheet.write_string(rank, place, text, style if rank else bold)
    sheet.freeze_panes(1, 0)
    book.close()
    return buffer.getvalue()


def appendix(codebook: Codebook, file_name: str) -> Table:
    """Return a codebook as a table of the report."""
    records = [_record(*pair) for pair in codebook.entries()]
    columns = [
        Column(entries.HEADINGS[name], [record[name] for record in records])
        for name in ("subject", "column", "value", "count", "meaning", "basis")
    ]
    return Table(Message("Codebook of {name}", name=file_name or Message("a DataFrame")), columns)


def content(codebook: Codebook) -> dict[str, object]:
    """Return the keys that a codebook adds to a file's entry in the JSON's `reading`."""
    columns = [
        {
            "column": name,
            "role": column.role.meaning,
            "basis": column.role.basis,
            "schemes": list(_schemes(column.schemes)),
            "values": [
                {"value": cell, "count": entry.count, **_meaning(entry)}
                for cell, entry in column.listed_values().items()
            ],
        }
        for name, column in codebook.columns.items()
    ]
    rows = [
        {"line": line, "text": text, **_meaning(entry)}
        for line, (text, entry) in sorted(codebook.rows.items())
    ]
    return {
        "codebook_format": entries.FORMAT,
        "codebook": columns,
        "codebook_rows": rows,
        "codebook_schemes": list(_schemes(codebook.schemes)),
    }


def _schemes(by_topic: dict[str, Entry]) -> Iterator[dict[str, object]]:
    return ({"topic": topic, **_meaning(entry)} for topic, entry in by_topic.items())


def _meaning(entry: Entry) -> dict[str, object]:
    meaning = entry.meaning.name if isinstance(entry.meaning, Category) else None
    if meaning is None and entry.meaning is not None:
        meaning = str(wording(entry.meaning))
    return {"meaning": meaning, "basis": entry.basis}
