"""Split a text file, a workbook or a DataFrame into rows of cells."""

import csv
import io
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from paleodem import checks
from paleodem.errors import InputError
from paleodem.language import Message
from paleodem.reading import cells, text, workbook

_Result = TypeVar("_Result")

BLANK = " "
_BLANK_FIELD = re.compile(
    r"""
    "(?P<double>(?:[^"\\]|\\.)*)" | '(?P<single>[^']*)'(?!\S)
    | (?P<error>"""
    + cells.SPREADSHEET_ERROR
    + r""") | (?P<comment>\#.*)
    # Labels that people write with blanks in them.
    | (?P<bare>(?:[≥<>]=?\ )?(?:(?i:stade|stage|phase)\ (?=[\dIVX]+\s))?[^\s\#]+
        (?:\ (?:[-–]\ \d+|\([^()]*\)|ans|years|\+|(?:et|ou|and)\ (?:\+|plus|over))(?!\S))*)
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Row:
    where: Message
    cells: list[str]
    starts_quoted: bool = False


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. `separator` is "" if the cells needed no splitting."""

    name: str
    where: Message
    rows: list[Row]
    separator: str = ""
    comments: list[str] = field(default_factory=list)


def split_sheet_name(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """ "book.xlsx#Site" names a sheet of a workbook."""
    name = os.fspath(source)
    file, mark, sheet = name.rpartition("#")
    return (
        (Path(file), sheet)
        if mark and not text.is_file(name) and text.is_file(file)
        else (Path(name), None)
    )


def exists(source: str | os.PathLike[str]) -> bool:
    return text.is_file(split_sheet_name(source)[0])


def read(source: Any, where: Message, understand: Callable[[Grid], _Result]) -> _Result:
    """Of a workbook's sheets, exactly one must make sense, unless one is named."""
    if hasattr(source, "columns"):
        return understand(_of_frame(source, where))
    if not isinstance(source, str | os.PathLike):
        raise InputError("{where}: give a file or a DataFrame.", where=where)
    path, wanted = split_sheet_name(source)
    data = text.read_bytes(path, where)
    if not workbook.is_workbook(data):
        return understand(of_text(text.decoded(data), path, where))
    sheets = workbook.sheets(data, path, where, wanted)
    results, errors = {}, []
    for name, lines in sheets.items():
        shown = path if len(sheets) == 1 and wanted is None else f"{path}#{name}"
        try:
            results[name] = understand(
                _grid(shown, where, [(rank, line, False) for rank, line in enumerate(lines, 1)])
            )
        except InputError as error:
            errors.append(error)
    if len(results) > 1:
        raise InputError(
            '{where}: several sheets of "{path}" could be meant ({names}). Name one, as in '
            '"{path}#{first}".',
            where=where,
            path=path,
            names=checks.shown(", ".join(results)),
            first=next(iter(results)),
        )
    if not results:
        raise errors[0]
    return next(iter(results.values()))


def of_text(content: str, path: Path, where: Message, separator: str | None = None) -> Grid:
    lines = content.split("\n")
    if stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):
        separator, lines[0] = stated[1], ""
    lines = ["" if line.lstrip().startswith("```") else line for line in lines]
    comments = [line.strip() for line in lines if line.lstrip().startswith("#")]
    separator = separator or _separator(lines)
    try:
        return _grid(path, where, _split(lines, separator), separator, comments)
    except csv.Error as error:
        raise text.unreadable(path, where, error) from None


def _grid(
    path: object,
    where: Message,
    lines: list[tuple[int, list[str], bool]],
    separator: str = "",
    comments: list[str] | None = None,
) -> Grid:
    rows = [
        Row(text.line_of(where, path, rank), [" ".join(cell.split()) for cell in line], quoted)
        for rank, line, quoted in lines
    ]
    rows = [row for row in rows if any(row.cells)]
    if not rows:
        raise InputError('{where}: the file "{path}" is empty.', where=where, path=path)
    place = Message('{where}, "{path}"', where=where, path=path)
    return Grid(Path(str(path)).name, place, rows, separator, comments or [])


def _of_frame(frame: Any, where: Message) -> Grid:
    # An unnamed index of integers is only what is left of the row numbers.
    reordered = frame.shape[1] == 1 and set(frame.index) == set(range(1, len(frame) + 1))
    labelled = frame.index.name or frame.index.dtype.kind != "i" or reordered
    lines = [[str(frame.index.name or ""), *map(str, frame.columns)]]
    lines += [[workbook.written(cell) for cell in row] for row in frame.itertuples()]
    rows = [
        Row(checks.row(where, rank - 1), line if labelled else line[1:])
        for rank, line in enumerate(lines)
    ]
    headed = list(frame.columns) != list(range(frame.shape[1]))
    checks.items(rows[1:], where, checks.MAX_INDIVIDUALS)
    return Grid(
        "",
        where,
        [Row(where, rows[0].cells, starts_quoted=True)] * headed + rows[1:],
        "frame" if headed else "",
    )


def _split(lines: list[str], separator: str) -> list[tuple[int, list[str], bool]]:
    """Each line's number, its cells, and whether the first was between quotes."""
    if separator == BLANK:
        return [
            (rank, _blank_fields(line), line.lstrip().startswith('"'))
            for rank, line in enumerate(lines, 1)
        ]
    kept = ["" if _is_comment(line, separator) else line for line in lines]
    reader = csv.reader(
        io.StringIO("\n".join(kept)), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        return [(reader.line_num, row, False) for row in reader]
    except csv.Error:
        # A stray quote must not swallow the lines after it.
        return [
            (rank, next(csv.reader([line], delimiter=separator, skipinitialspace=True)), False)
            for rank, line in enumerate(kept, 1)
        ]


def _blank_fields(line: str) -> list[str]:
    found = (match for match in _BLANK_FIELD.finditer(line) if match.lastgroup != "comment")
    return [match[str(match.lastgroup)].replace('\\"', '"') for match in found]


def _is_comment(line: str, separator: str) -> bool:
    """ "#12;III" is a skeleton, and "#;Stade" a heading."""
    bare = line.strip(f" {separator}")
    return (
        bare.startswith("#")
        and not re.match(cells.SPREADSHEET_ERROR, bare)
        and (bare.startswith(("# ", "##")) or separator not in bare)
    )


def _separator(lines: list[str]) -> str:
    sample = [line for line in lines if line.strip() and not line.lstrip().startswith("# ")][:500]
    bare = [re.sub(r'"[^"]*"', "x", line) for line in sample]

    def is_common(mark: str) -> bool:
        return 2 * sum(mark in line for line in bare) > len(bare) - 1 and any(
            mark in line for line in bare[len(bare) // 2 :]
        )

    def numbers(separator: str) -> int:
        return sum(
            cells.is_number(cell.strip()) for _, row, _ in _split(sample, separator) for cell in row
        )

    def is_rectangular(separator: str) -> bool:
        return len({len(row) for _, row, _ in _split(sample, separator)[1:] if row}) <= 1

    if is_common(";"):
        return ";"
    if is_common("\t"):
        # Tabs may only be lining up a table meant for R, which splits on any blank.
        lined_up = is_rectangular(BLANK) and (
            not is_rectangular("\t") or numbers(BLANK) > numbers("\t") + len(sample)
        )
        return BLANK if lined_up else "\t"
    if not is_common(","):
        return BLANK
    headed = re.search(r"[^\W\d],[^\W\d]", bare[0]) and len({one.count(",") for one in bare}) == 1
    if headed or any(re.search(r"(?<!\d),|,(?!\d)", line) for line in bare[len(bare) // 2 :]):
        return ","
    # Every comma stands between digits: it may be decimal. It is, if blanks part numbers too.
    if all(re.search(r"\d\s+\d", line) for line in bare[len(bare) // 2 :]) and is_rectangular(
        BLANK
    ):
        return BLANK
    if max(line.count(",") for line in bare) > 1 or any(re.search(r"\D,\D", line) for line in bare):
        return "," if numbers(",") >= numbers(BLANK) else BLANK
    two_columns = all("," in line for line in bare) and numbers(",") > numbers(BLANK)
    return "," if two_columns else BLANK
