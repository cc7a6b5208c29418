"""Cut the text of a file into rows of fields, by the rules of R's scan."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from paleodem.core.errors import InputError
from paleodem.reading.files.grid import Origin, Row

_BLANKS = " \t"


@dataclass(frozen=True)
class Dialect:
    """The rules by which R is told to cut a file into fields.

    An empty `separator` stands for any run of blanks. `quotes` holds each character that opens a
    quote, and `comment` the one that starts a comment, if any.
    """

    separator: str
    quotes: str
    comment: str
    strips_blanks: bool
    skips_blank_lines: bool


def rows_of(content: str, dialect: Dialect, origin: Origin, first_line: int) -> Iterator[Row]:
    """Yield the rows of a file's text, cut into fields and numbered from `first_line`.

    `content` must end with a line end. A line of empty fields makes a row too.
    """
    pattern = _field_pattern(dialect)
    position, line = 0, first_line
    fields: list[str] = []
    while position < len(content):
        match = pattern.match(content, position)
        # Only a spreadsheet's cell has several lines. Any other swallows the rows below it.
        if match is None or ("\n" in match["field"] and not match["field"].startswith('"')):
            raise InputError(
                "{where}: a quote or an apostrophe is not closed on its line. Remove it, or give "
                'quote = "" in the program.',
                where=origin.line(Row(line, [])),
            )
        position = match.end()
        line += match["field"].count("\n")
        fields.append(_unquoted(match["field"], dialect))
        if match["line_end"]:
            if fields != [""] or not dialect.skips_blank_lines:
                yield Row(line, fields)
            line, fields = line + 1, []


@cache
def _field_pattern(dialect: Dialect) -> re.Pattern[str]:
    """Return the pattern of one field and of the separator or line end after it.

    Where blanks separate the fields, only a field's first character can open a quote.
    """
    quotes, comment = re.escape(dialect.quotes), re.escape(dialect.comment)
    line_end = rf"(?P<line_end>{comment}.*\n|\n)" if comment else r"(?P<line_end>\n)"
    if dialect.separator:
        separator = re.escape(dialect.separator)
        parts = [*_quoted_patterns(dialect), rf"[^{separator}{quotes}{comment}\n]+"]
        return re.compile(rf"(?P<field>(?>(?:{'|'.join(parts)})*))(?:{separator}|{line_end})")
    parts = [
        *_quoted_patterns(dialect),
        rf"[^{_BLANKS}{quotes}{comment}\n][^{_BLANKS}{comment}\n]*",
        rf"(?=[{comment}\n])",
    ]
    return re.compile(rf"[{_BLANKS}]*+(?P<field>{'|'.join(parts)})[{_BLANKS}]*{line_end}?")


def _quoted_patterns(dialect: Dialect) -> list[str]:
    """Return the pattern of a quoted text for each quote mark, doubled or escaped within it."""
    marks = map(re.escape, dialect.quotes)
    if dialect.separator:
        return [rf"{mark}(?>(?:[^{mark}]+|{mark}{mark})*){mark}" for mark in marks]
    return [rf"{mark}(?>(?:[^{mark}\\]+|\\[\s\S])*){mark}" for mark in marks]


def _unquoted(field: str, dialect: Dialect) -> str:
    """Return a field's text without its quotes. Blanks within quotes are never stripped."""
    if dialect.strips_blanks:
        field = field.strip(_BLANKS)
    if not any(mark in field for mark in dialect.quotes):
        return field
    if dialect.separator:
        return re.sub(
            "|".join(_quoted_patterns(dialect)),
            lambda quoted: quoted[0][1:-1].replace(quoted[0][0] * 2, quoted[0][0]),
            field,
        )
    if field[0] in dialect.quotes:
        return field[1:-1].replace("\\" + field[0], field[0])
    return field
