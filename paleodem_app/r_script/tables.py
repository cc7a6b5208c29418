"""R's read.table, its relatives and scan. Each argument is obeyed as in R, or refused."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import TypeVar

import numpy as np

from paleodem.core import checks
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message
from paleodem.data.counts import check_row_length, unnamed_columns
from paleodem.reading import bundled
from paleodem.reading.files import grid
from paleodem.reading.files.grid import Origin, Row
from paleodem.reading.files.sheet import Sheet, no_data
from paleodem.reading.files.splitting import BLANK
from paleodem.reading.words import cells
from paleodem_app.r_script import indexing, values
from paleodem_app.r_script.building import Labelled
from paleodem_app.r_script.columns import CLASSES, DROPPED, GUESSED, Converter
from paleodem_app.r_script.fields import Dialect, rows_of
from paleodem_app.r_script.files import Files, is_absolute
from paleodem_app.r_script.values import FromFile, RList, Source, Value, Vector, unsupported

# An argument that is left out, where NULL has a meaning of its own.
_LEFT_OUT = Vector(np.empty(0))
_TYPED = Path("text")
# R tells the number of columns from so many rows.
_FIRST_ROWS = 5
_RESERVED = {
    *("if", "else", "repeat", "while", "function", "for", "in", "next", "break"),
    *("TRUE", "FALSE", "NULL", "Inf", "NaN", "NA"),
}
_Read = TypeVar("_Read")


@dataclass(frozen=True)
class _Defaults:
    """The default values of the arguments in which R's functions that read a file differ."""

    sep: str
    dec: str = "."
    quote: str = '"'
    comment_char: str = ""


_TABLE_READERS = {
    "read.table": _Defaults("", quote="\"'", comment_char="#"),
    "read.csv": _Defaults(","),
    "read.csv2": _Defaults(";", ","),
    "read.delim": _Defaults("\t"),
    "read.delim2": _Defaults("\t", ","),
}
_SCAN = _Defaults("", quote="\"'")


@dataclass(frozen=True)
class _Text:
    """The text of a file from its line `first_line` on, the lines above being skipped."""

    origin: Origin
    content: str
    first_line: int

    def rows(self, dialect: Dialect) -> Iterable[Row]:
        return rows_of(self.content, dialect, self.origin, self.first_line)


def readers(files: Files) -> dict[str, Callable[..., Value]]:
    """Return the R functions that read files or the working folder, by their R names."""
    return {
        **{name: partial(read_table, files, defaults) for name, defaults in _TABLE_READERS.items()},
        "scan": partial(scan, files),
        "getwd": lambda: values.of_texts([files.folder.absolute().as_posix()]),
        "file.exists": files.exists,
    }


def needs_folder(files: Files, function: str, arguments: Labelled) -> bool:
    """Return whether the result of calling this R function depends on the working folder."""
    if function not in (*readers(files), "source", "setwd") or "text" in dict(arguments):
        return False
    first = next(
        (value for _, value in arguments if isinstance(value, Vector) and value.is_text), None
    )
    return first is None or not first.data.size or not is_absolute(first.flat[0])


def read_table(
    files: Files,
    defaults: _Defaults,
    file: Value = None,
    header: Value = None,
    sep: Value = None,
    quote: Value = _LEFT_OUT,
    dec: Value = None,
    *,
    row_names: Value = _LEFT_OUT,
    col_names: Value = None,
    nrows: Value = None,
    skip: Value = None,
    na_strings: Value = _LEFT_OUT,
    check_names: Value = None,
    text: Value = None,
    colclasses: Value = None,
    as_is: Value = None,
    fill: Value = None,
    strip_white: Value = None,
    blank_lines_skip: Value = None,
    comment_char: Value = None,
    stringsasfactors: Value = None,
    fileencoding: Value = None,
    encoding: Value = None,
) -> Value:
    """Return the data frame that R's read.table, or a relative, reads from a file or a text.

    The arguments of R that are not listed here are refused.
    """
    source = _text(files, file, text, skip, fileencoding or encoding)
    dialect = _dialect(defaults, sep, quote, comment_char, strip_white, blank_lines_skip)
    if nrows is not None and values.scalar(nrows) == 0:
        raise unsupported("nrows = 0")
    is_for_spreadsheets = bool(defaults.sep)
    shape = _Shape(
        headed=_switch(header, is_for_spreadsheets) if header or is_for_spreadsheets else None,
        names=None if col_names is None else values.texts(col_names),
        most_rows=_limit(nrows),
        fills=_switch(fill, is_for_spreadsheets or not dialect.skips_blank_lines),
    )
    table = _read_with_fallback(files, source, dialect, partial(_cut_table, source.origin, shape))
    converter = _converter(source, dialect, defaults, dec, na_strings, table.rows)
    names = _names(table, source.origin, _switch(check_names, True))
    classes = _classes(colclasses, names)
    if table.has_row_names and classes[0] == GUESSED:
        classes[0] = "character"
    factors = _factors(as_is, stringsasfactors, names)
    columns = [
        converter.column([(row, row.cells[i]) for row in table.rows], classes[i], factors[i])
        for i in range(len(names))
    ]
    _note_reading(files, converter, table.headings, table.rows, table.rows_beyond)
    lines = tuple(row.number for row in table.rows)
    empty_lines = frozenset(row.number for row in table.rows if not "".join(row.cells).strip())
    frame = RList(tuple(columns), names, True, None, Source(source.origin, lines, (), empty_lines))
    if row_names is _LEFT_OUT:
        row_names = values.of_numbers(1) if table.has_row_names else None
    kept = [r_class != DROPPED for r_class in classes]
    if row_names is not None and values.as_vector(row_names).data.size == 1:
        index = _places(row_names, names)[0]
        frame, kept[index] = _named_after_column(frame, index, table.rows), False
    elif row_names is not None:
        frame = _with_row_names(frame, row_names, len(table.rows))
    if not any(kept):
        raise InputError(
            "{where}: no column of data is left. Check that the program names the file's "
            "separator.",
            where=source.origin.where,
        )
    return indexing.part(frame, values.of_truths(kept))


def scan(
    files: Files,
    file: Value = None,
    what: Value = None,
    nmax: Value = None,
    n: Value = None,
    sep: Value = None,
    quote: Value = _LEFT_OUT,
    dec: Value = None,
    *,
    skip: Value = None,
    nlines: Value = None,
    na_strings: Value = _LEFT_OUT,
    text: Value = None,
    quiet: Value = None,
    strip_white: Value = None,
    blank_lines_skip: Value = None,
    comment_char: Value = None,
    fileencoding: Value = None,
    encoding: Value = None,
) -> Value:
    """Return the numbers that R's scan reads from a file or a text. `quiet` is ignored."""
    if what is not None and (not isinstance(what, Vector) or what.is_text or what.logical):
        raise unsupported("scan(what = )")
    if n is not None and nmax is not None:
        raise unsupported("scan(nmax = , n = )")
    source = _text(files, file, text, skip, fileencoding or encoding)
    dialect = _dialect(_SCAN, sep, quote, comment_char, strip_white, blank_lines_skip)
    end = source.first_line + (_limit(nlines) or len(source.content))

    def numbers(rows: Iterable[Row]) -> Vector:
        within = takewhile(lambda row: row.number < end, rows)
        all_fields = ((row, cell.strip()) for row in within for cell in row.cells)
        fields = list(islice(all_fields, _limit(n or nmax)))
        used = list({row.number: row for row, _ in fields}.values())
        if not used:
            raise no_data(source.origin.where)
        converter = _converter(source, dialect, _SCAN, dec, na_strings, used)
        column = converter.column(fields, "numeric")
        unread = source.content.split("\n")[used[-1].number - source.first_line + 1 :]
        beyond = sum(bool(line.strip()) for line in unread)
        _note_reading(files, converter, None, used, beyond)
        return replace(column, source=Source(source.origin))

    return _read_with_fallback(files, source, dialect, numbers)


# The arguments.


def _switch(argument: Value, default: bool) -> bool:
    return default if argument is None else values.is_true(argument)


def _limit(argument: Value) -> int | None:
    """Return the most rows or values that an argument such as nrows allows, or None for any.

    In R, 0 or less sets no limit.
    """
    if argument is None or values.scalar(argument) < 1:
        return None
    return int(min(values.scalar(argument), values.MAX_TABLE))


def _character(argument: Value, default: str, name: str) -> str:
    character = default if argument is None else values.text(argument)
    if len(character) > 1 or not character.isascii() or character == "\n":
        raise unsupported(f"{name} = {character[:60]}")
    return character


def _dialect(
    defaults: _Defaults,
    sep: Value,
    quote: Value,
    comment_char: Value,
    strip_white: Value,
    blank_lines_skip: Value,
) -> Dialect:
    quotes = defaults.quote if quote is _LEFT_OUT else "".join(values.texts(quote))
    if not set(quotes) <= set("\"'`"):
        raise unsupported(f"quote = {quotes[:60]}")
    return Dialect(
        separator=_character(sep, defaults.sep, "sep"),
        quotes=quotes,
        comment=_character(comment_char, defaults.comment_char, "comment.char"),
        strips_blanks=_switch(strip_white, False),
        skips_blank_lines=_switch(blank_lines_skip, True),
    )


def _text(files: Files, file: Value, typed: Value, skip: Value, encoding: Value) -> _Text:
    if file is not None or typed is None:
        path = files.locate(values.text(file))
        lines = files.read(path, encoding).removesuffix("\n").split("\n")
    else:
        # Other strings keep their backslashes, for the sake of Windows paths.
        content = "\n".join(values.texts(typed)).replace("\\n", "\n").replace("\\t", "\t")
        path, lines = _TYPED, content.split("\n")
    skipped = values.whole(skip) if skip else 0
    origin = Origin(Message("R script"), path)
    return _Text(origin, "".join(f"{line}\n" for line in lines[skipped:]), skipped + 1)


def _converter(
    source: _Text, dialect: Dialect, defaults: _Defaults, dec: Value, codes: Value, rows: list[Row]
) -> Converter:
    if (mark := _character(dec, defaults.dec, "dec")) not in (".", ","):
        raise unsupported(f"dec = {mark}")
    written = {cell.strip() for row in rows for cell in row.cells}
    missing_codes = {"NA"} if codes is _LEFT_OUT else set(values.texts(codes))
    return Converter(source.origin, mark, missing_codes, cells.Numbers(written, dialect.separator))


def _places(wanted: Value, names: tuple[str, ...]) -> list[int]:
    """Return the indices of the columns that are given by their numbers or their names."""
    ranks = values.of_numbers(np.arange(len(names)), names)
    if not (places := values.flat(indexing.part(ranks, wanted))).size:
        raise InputError("a subscript is outside 1 to {length}", length=len(names))
    return list(map(int, places))


def _classes(colclasses: Value, names: tuple[str, ...]) -> list[str]:
    """Return the R class of each column, from a colClasses that is named or else recycled."""
    r_classes = values.texts(colclasses) or [GUESSED]
    for r_class in r_classes:
        if r_class not in CLASSES:
            raise unsupported(f"colClasses = {r_class[:60]}")
    if labels := values.known_names(values.as_vector(colclasses).names):
        by_name = dict(zip(labels, r_classes, strict=True))
        return [by_name.get(name, GUESSED) for name in names]
    return [r_classes[index % len(r_classes)] for index in range(len(names))]


def _factors(as_is: Value, stringsasfactors: Value, names: tuple[str, ...]) -> list[bool]:
    """Return whether each column, if it holds text, becomes a factor."""
    if as_is is None:
        return [values.is_true(stringsasfactors)] * len(names)
    if values.as_vector(as_is).logical:
        return [not as_text for as_text in np.resize(values.flat(as_is), len(names))]
    left_as_text = _places(as_is, names)
    return [index not in left_as_text for index in range(len(names))]


# The rows.


@dataclass(frozen=True)
class _Shape:
    """The layout of a table's rows, as read.table's arguments state it.

    `headed` is R's header, or None if the file must tell. `names`, `most_rows` and `fills` are its
    col.names, nrows and fill.
    """

    headed: bool | None
    names: list[str] | None
    most_rows: int | None
    fills: bool


@dataclass(frozen=True)
class _Table:
    """A file's table as R cuts it, in rows of equal length.

    If the first column holds row names, `headings` has no entry for it. `rows_beyond` counts the
    rows that nrows left unread.
    """

    headings: list[str] | None
    rows: list[Row]
    has_row_names: bool
    rows_beyond: int


def _read_with_fallback(
    files: Files, source: _Text, dialect: Dialect, read: Callable[[Iterable[Row]], _Read]
) -> _Read:
    """Return `read` of the rows that R finds in a file, or else of those that our reader finds.

    Our reader serves only where R would fail, and a warning says so.
    """
    try:
        return read(source.rows(dialect))
    except InputError as fault:
        content = "\n" * (source.first_line - 1) + source.content
        path, where = Path(source.origin.path), source.origin.setting
        try:
            result = read(grid.of_text(content, path, where, dialect.separator or BLANK).rows)
        except InputError:
            raise fault from None
        files.warnings.append(
            DataWarning(
                'R could not read "{path}" as the program asks, so it was read like any other '
                "table: check the data. {fault}",
                path=path,
                fault=fault.message,
            )
        )
        return result


def _cut_table(origin: Origin, shape: _Shape, file_rows: Iterable[Row]) -> _Table:
    """Return a file's rows as a table: the headings apart, and each row at the width R gives it."""
    remaining = iter(file_rows)
    heading_rows = 1 if shape.headed else 0
    sample_size = min(_FIRST_ROWS, heading_rows + (shape.most_rows or _FIRST_ROWS))
    if not (first_rows := list(islice(remaining, sample_size))):
        raise no_data(origin.where)
    first_width = len(shape.names or first_rows[0].cells)
    width = max([first_width, *(len(row.cells) for row in first_rows[1:])])
    # R's rule: a first line that is one field short is a header above row names.
    one_short = width == first_width + 1
    headed = one_short if shape.headed is None else shape.headed
    has_row_names = headed and one_short
    headings = shape.names
    if headed:
        heading = first_rows.pop(0)
        headings = headings or [cell.strip() for cell in heading.cells]
    if headings:
        width = len(headings) + 1 if has_row_names else len(headings)
    body = list(chain(first_rows, remaining))
    rows = [_fitted(row, width, shape.fills, origin) for row in body[: shape.most_rows]]
    if not rows:
        raise no_data(origin.where)
    values.check_size(len(rows) * width, values.MAX_TABLE)
    return _Table(headings, rows, has_row_names, len(body) - len(rows))


def _fitted(row: Row, width: int, fills: bool, origin: Origin) -> Row:
    """Return a row of `width` cells, filled with empty ones if `fills`, or refuse it.

    One that is too long is always refused: R would cut it into two.
    """
    if len(row.cells) < width and fills:
        return replace(row, cells=row.cells + [""] * (width - len(row.cells)))
    check_row_length(len(row.cells), width, origin.line(row))
    return row


def _note_reading(
    files: Files, converter: Converter, headings: list[str] | None, rows: list[Row], beyond: int
) -> None:
    """Record in `files` how a user's file was read; `beyond` counts its rows not asked for."""
    path = Path(converter.origin.path)
    if converter.odd_numbers:
        files.notes.append(
            Message(
                'R program: in "{path}", R would take cells such as "{cell}" for text. They were '
                "read as numbers, and NA as missing.",
                path=path,
                cell=checks.shown(converter.odd_numbers[0]),
            )
        )
    if path == _TYPED or path.parent in (bundled.FOLDER, bundled.CANDIDATE_FOLDER):
        return
    heading = Row(0, headings) if headings else None
    sheet = Sheet(converter.origin, heading, rows, converter.numbers)
    account = sheet.account("table", {}, rows, {"not_selected": beyond})
    files.accounts.append(replace(account, rows_read=len(rows) + beyond))


# The names.


def _names(table: _Table, origin: Origin, checked: bool) -> tuple[str, ...]:
    """Return the names that R gives to a table's columns.

    With `checked`, R makes each heading a valid name: "20-29" is X20.29.
    """
    if table.headings is None:
        return unnamed_columns(len(table.rows[0].cells))
    in_r = _valid_names(table.headings) if checked else table.headings
    names = [
        FromFile.marked(name, heading, origin.where)
        for name, heading in zip(in_r, table.headings, strict=True)
    ]
    if table.has_row_names:
        names.insert(0, FromFile.marked("row.names", "", origin.where))
    return tuple(names)


def _valid_names(headings: list[str]) -> list[str]:
    """Return headings as distinct, valid R names, like make.names(headings, unique = TRUE)."""
    names = []
    for heading in headings:
        prefix = "" if re.match(r"[^\W\d_]|\.(?!\d)", heading) else "X"
        suffix = "." if heading in _RESERVED else ""
        names.append(prefix + re.sub(r"[^\w.]", ".", heading) + suffix)
    taken, repeats = set(names), Counter[str]()
    # A heading that was valid already keeps its name.
    for index in sorted(range(len(names)), key=lambda index: names[index] != headings[index]):
        name = names[index]
        if name in repeats:
            while names[index] in taken:
                repeats[name] += 1
                names[index] = f"{name}.{repeats[name]}"
            taken.add(names[index])
        repeats.setdefault(name, 0)
    return names


def _named_after_column(frame: RList, index: int, rows: Sequence[Row]) -> RList:
    """Return a data frame whose rows are named after its column `index`.

    The names are the values as R converted them: "01" names the row 1.
    """
    assert frame.source
    origin = frame.source.origin
    names = tuple(
        FromFile.marked(name, row.cells[index], origin.line(row))
        for name, row in zip(values.texts(frame.values[index]), rows, strict=True)
    )
    return replace(frame, row_names=names, source=replace(frame.source, labels=names))


def _with_row_names(frame: RList, names: Value, row_count: int) -> RList:
    if not values.as_vector(names).is_text or len(values.texts(names)) != row_count:
        raise values.mismatch("row.names =")
    return replace(frame, row_names=tuple(map(str, values.texts(names))))
