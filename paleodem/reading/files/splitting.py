"""Cut the lines of a text file into cells."""

import csv
import re
from collections.abc import Iterable
from functools import partial
from itertools import islice, takewhile
from typing import TypeAlias

from paleodem.reading.words import age_grammar, cells, headings

# A row's line number, its cells, and whether the first cell was in quotes.
Fields: TypeAlias = tuple[int, list[str], bool]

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


class _TidyTexts(dict[str, str]):
    """A mapping from any cell to its text with single spaces, filled as it is looked up.

    An inventory repeats a few values many times, and each is then tidied and stored only once.
    """

    def __missing__(self, cell: str) -> str:
        self[cell] = tidy = " ".join(cell.split())
        return tidy


def split(lines: list[str], separator: str) -> tuple[Iterable[Fields], dict[int, str]]:
    """Return the rows of a text file, cut at `separator`, and its comments by line number."""
    comments = _comments(lines, separator)
    rows = _fields(lines, separator, comments)
    if separator == BLANK:
        rows = list(rows)
        _join_lone_heading([row for _, row, _ in rows if row])
    return rows, comments


def _join_lone_heading(rows: list[list[str]]) -> None:
    """Join again, in place, the words that head a single column, which blanks have cut apart."""
    if 2 * sum(len(row) == 1 for row in rows) > len(rows):
        for row in takewhile(lambda row: len(row) > 1 and not cells.is_label(row[0]), rows):
            row[:] = [" ".join(filter(None, row))]


def _fields(lines: list[str], separator: str, comments: Iterable[int] = ()) -> Iterable[Fields]:
    tidy = _TidyTexts().__getitem__
    if separator == BLANK:
        return [
            (rank, list(map(tidy, _blank_fields(line))), line.lstrip().startswith('"'))
            for rank, line in enumerate(lines, 1)
        ]
    kept = lines.copy()
    for rank in comments:
        kept[rank - 1] = ""
    # The csv module is slower, and only needed to read quotes and to refuse an endless cell.
    if '"' not in "".join(kept) and max(map(len, kept)) <= csv.field_size_limit():
        return (
            (rank, list(map(tidy, line.split(separator))) if line else [], False)
            for rank, line in enumerate(kept, 1)
        )
    read = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    reader = read((f"{line}\n" for line in kept), strict=True)
    try:
        return [(reader.line_num, list(map(tidy, row)), False) for row in reader]
    except csv.Error:
        # A stray quote must not swallow the lines after it.
        return [
            (rank, list(map(tidy, next(read([line])))), False) for rank, line in enumerate(kept, 1)
        ]


def _blank_fields(line: str) -> list[str]:
    matches = (match for match in _BLANK_FIELD.finditer(line) if match.lastgroup != "comment")
    return [match[str(match.lastgroup)].replace('\\"', '"') for match in matches]


def _comments(lines: list[str], separator: str) -> dict[int, str]:
    """Return the lines that are comments, by line number."""
    comments = {
        rank: line.strip()
        for rank, line in enumerate(lines, 1)
        if "#" in line and _is_comment(line, separator)
    }
    if separator == BLANK or not comments:
        return comments
    if not any(line.partition(separator)[0].isdecimal() for line in lines):
        # "# 12" names a skeleton, unless the others are named by bare numbers.
        numbered = re.compile(r"# \d+" + re.escape(separator))
        comments = {rank: line for rank, line in comments.items() if not numbered.match(line)}
    rows = ((n, line) for n, line in enumerate(lines, 1) if line.strip() and n not in comments)
    for rank, line in islice(rows, 1):
        # Headings may start with "#" too.
        above, below = comments.get(rank - 1, "").split(separator), line.split(separator)
        roles = [any(map(headings.has_role, row_cells)) for row_cells in (above, below)]
        if len(above) == len(below) > 1 and roles == [True, False]:
            del comments[rank - 1]
    return comments


def _is_comment(line: str, separator: str) -> bool:
    """Return whether a line is a comment, and not a row of cells that starts with "#".

    "#12;III" is the row of a skeleton, and "#;Stade" a row of headings.
    """
    bare = line.strip(f" {separator}")
    return (
        bare.startswith("#")
        and not re.match(cells.SPREADSHEET_ERROR, bare)
        and (bare.startswith(("# ", "##")) or separator == BLANK or separator not in bare)
    )


def separator_of(lines: list[str]) -> str:
    """Return the likeliest separator of a file: a semicolon, tab, comma, bar or BLANK."""
    sample = _sample(lines)
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in sample]

    def is_common(mark: str) -> bool:
        return 2 * sum(mark in line for line in unquoted) > len(unquoted) - 1 and any(
            mark in line for line in unquoted[len(unquoted) // 2 :]
        )

    def is_regular(mark: str) -> bool:
        return len({line.count(mark) for line in unquoted}) == 1 and mark in unquoted[0]

    if _is_column_of_ages(sample):
        return "\t"
    if is_common(";"):
        # Semicolons may also stand in the remarks of a file that is cut by another mark.
        return next((mark for mark in "\t," if is_regular(mark) and ";" not in unquoted[0]), ";")
    if is_common("\t"):
        # Tabs may only be lining up a table meant for R, which splits on any blank.
        lined_up = _is_rectangular(sample, BLANK) and (
            not _is_rectangular(sample, "\t")
            or _numbers(sample, BLANK) > _numbers(sample, "\t") + len(sample)
        )
        return BLANK if lined_up else "\t"
    if len(unquoted) > 1 and is_regular("|") and not is_regular(","):
        return "|"
    return _comma_or_blank(sample, unquoted) if is_common(",") else BLANK


def _is_column_of_ages(sample: list[str]) -> bool:
    """Return whether the lines are one column of ages, such as "young adult" or "1,5 ans".

    Blanks and commas then separate nothing.
    """
    if not sample or not headings.is_age(sample[0]) or re.search("[;,\t]", sample[0]):
        return False
    lines = [line.strip('" ') for line in sample[1:]]
    return 2 * sum(bool(age_grammar.any_readings(line)) for line in lines) > len(lines)


def _numbers(sample: list[str], separator: str) -> int:
    rows = _fields(sample, separator)
    return sum(cells.is_number(cell) for _, row, _ in rows for cell in row)


def _is_rectangular(sample: list[str], separator: str) -> bool:
    below_first = islice(_fields(sample, separator), 1, None)
    return len({len(row) for _, row, _ in below_first if row}) <= 1


def _comma_or_blank(sample: list[str], unquoted: list[str]) -> str:
    """Return "," if the commas of these lines separate cells, or BLANK if they are decimal.

    `unquoted` holds the same lines as `sample`, with their quoted texts masked.
    """
    headed = (
        re.search(r"[^\W\d],[^\W\d]", unquoted[0])
        and len({line.count(",") for line in unquoted}) == 1
    )
    if headed or any(
        re.search(r"(?<!\d),|,(?!\d)", line) for line in unquoted[len(unquoted) // 2 :]
    ):
        return ","
    # Every comma stands between digits: it may be decimal. It is, if blanks part numbers too.
    if all(
        re.search(r"\d\s+\d", line) for line in unquoted[len(unquoted) // 2 :]
    ) and _is_rectangular(sample, BLANK):
        return BLANK
    if max(line.count(",") for line in unquoted) > 1 or any(
        re.search(r"\D,\D", line) for line in unquoted
    ):
        return "," if _numbers(sample, ",") >= _numbers(sample, BLANK) else BLANK
    two_columns = all("," in line for line in unquoted) and _numbers(sample, ",") > _numbers(
        sample, BLANK
    )
    return "," if two_columns else BLANK


def _sample(lines: list[str]) -> list[str]:
    """Return up to 500 non-empty lines from the top of a file, from which to guess its separator.

    Lines that start with "#" are left out as comments, unless almost no other line is left.
    """
    filled = list(islice((line for line in lines if line.strip()), 1000))
    plain = [line for line in filled if not line.lstrip().startswith("#")]
    unspaced = [line for line in filled if not line.lstrip().startswith(("# ", "##"))]
    return (plain if len(plain) > 1 or len(unspaced) < 3 else unspaced)[:500] or filled[:500]
