"""Whether a file holds a paper's table, and that table with a row a stage and a figure a cell."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise, zip_longest

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.data.codebook import ROLE
from paleodem.reading import answers
from paleodem.reading.files.grid import Grid, Row
from paleodem.reading.files.sheet import Sheet, find_table
from paleodem.reading.files.splitting import BLANK
from paleodem.reading.options import ReadOptions
from paleodem.reading.references import summary_columns
from paleodem.reading.references.summary_checks import CLEAR_FALL
from paleodem.reading.references.summary_columns import FIGURES, pair_in, role_of, sex_of
from paleodem.reading.words import cells, headings

OLDEST = 110
# More rows, or more words in a line, than any table of one indicator has.
_MOST_ROWS, _MOST_WORDS = 30, 40
_LONGEST_LABEL = 8
# Stages and age classes are at least so correlated in a table of counts that can serve.
_LEAST_CORRELATION = 0.2
_IN_YEARS = re.compile(r"(?i)(\(?(years|yrs|ans|années)\)? ?)+")
_PAIR = re.compile(r"([-\u2212]?[\d.,]+) ?(?:(?:±|\+/?-) ?(.+)|\((.+)\))")


def find(grid: Grid, options: ReadOptions) -> Sheet | None:
    """Return the paper's table in a grid, or None if the grid holds something else.

    A table that gives only a range of age for each stage counts as one, though it cannot be used.
    `InputError` is raised only for a paper's table.
    """

    def is_heading(cell: str) -> bool:
        return bool(role_of(cell) or pair_in(cell)) or options.is_heading(cell)

    if turned := _turned(grid):
        return _with_pairs_split(turned)
    pasted = _pasted(grid) if grid.separator == BLANK else None
    try:
        sheet = _with_pairs_split(find_table(pasted or grid, is_heading))
    except InputError:
        if pasted:
            raise
        return None
    if _is_named_in_codebook(sheet, options) or _is_headed_as_one(sheet):
        return sheet
    of_a_list = filter(None, [options.age_column, options.id_column, options.reference_column])
    is_list = any(sheet.find(name) is not None for name in of_a_list)
    return sheet if not is_list and roles_by_values(sheet) else None


def _is_named_in_codebook(sheet: Sheet, options: ReadOptions) -> bool:
    given = options.answers_on(sheet.origin.setting)
    return any(
        answers.term(answer.text, ["mean", "sd"]) and sheet.find(key.column) is not None
        for key, answer in given.items()
        if key.subject == ROLE
    )


def _is_headed_as_one(sheet: Sheet) -> bool:
    roles = set(map(role_of, sheet.headings))
    has_steps, has_ages = roles >= {"from", "to"}, bool(sheet.columns_headed(headings.is_age))
    if len(sheet.columns_headed(labels.bounds)) > 1:
        return False
    if has_known_ages(sheet):
        # Beside an SD, with each stage once, "age" is a mean. Two merged stages share a label.
        has_spread = bool(roles & {"sd", "se"})
        return has_spread and ("stage" in roles or has_steps) and _repeats(sheet) <= 1
    if roles & {"mean", "sd"}:
        return "stage" in roles or has_steps or roles >= {"mean", "sd"}
    return "stage" in roles and ("range" in roles or has_steps or has_ages) and not _repeats(sheet)


def has_known_ages(sheet: Sheet) -> bool:
    """Return whether a table has a column of numbers that is headed as ages."""
    return any(map(sheet.is_numeric, sheet.columns_headed(headings.is_age)))


def _repeats(sheet: Sheet) -> int:
    """Return how many rows have the indicator, the sex and the stage of an earlier one."""
    blocks = sheet.columns_headed(lambda name: role_of(name) in ("indicator", "sex"))
    stages = sheet.columns_headed(lambda name: role_of(name) == "stage")
    stages = stages or sheet.columns_headed(lambda name: role_of(name) == "from")
    keys = zip(*(filled_down(sheet, i) for i in blocks), *map(sheet.column, stages), strict=True)
    return len(sheet.rows) - len(set(keys))


def filled_down(sheet: Sheet, index: int) -> list[str]:
    """Return the cells of a column, in which a value holds for the empty cells below it."""
    column = sheet.column(index)
    for place in range(1, len(column)):
        column[place] = column[place] or column[place - 1]
    return column


def _glued(words: list[str]) -> list[str]:
    """Return the words of a line, with those of "17.3 ± 1.5" or "16.2 - 19.5" as one cell."""
    line = re.sub(r"(?<=\d)\t?(±|\+/-)\t?(?=\d)", r" \1 ", "\t".join(words))
    return re.sub(r"(?<=\d)\t([-\u2010-\u2015à]|to)\t(?=\d)", r" \1 ", line).split("\t")


def _is_figure(cell: str) -> bool:
    return cells.is_number(cell) or bool(_PAIR.fullmatch(cell))


def _has_figures(words: list[str]) -> bool:
    """Return whether a line is a row of a table, and not a title that has a number or two."""
    figures = sum(map(_is_figure, words))
    return figures > 1 and 2 * sum(cells.kind(word) == "word" for word in words) <= len(words) + 1


def _announced(words: list[str]) -> set[str | None]:
    """Return the roles that a line names in one word or two, unless it is too long for headings."""
    if len(words) > _MOST_WORDS:
        return set()
    # In lower case, "et" is more often "and" than the abbreviation of "écart type".
    words = [word for word in words if word != "et"]
    halves = [half for word in words for half in pair_in(word) or ()]
    return set(map(role_of, [*words, *halves, *map(" ".join, pairwise(words))]))


def _may_be_title(words: list[str]) -> bool:
    """Return whether a line that speaks of a mean could be the title of another kind of table."""
    roles = _announced(words)
    is_complete = "n" in roles or roles >= {"from", "to"}
    is_tabular = "sd" in roles or role_of(words[0]) in ("indicator", "sex", "stage", "from")
    return not (is_complete and is_tabular) or any(map(cells.is_number, words))


def _headings_of(heading: Row, body: list[list[str]]) -> list[str] | None:
    """Return the words of a line as the headings of the rows below, or None if they do not fit."""
    words, roles = heading.cells, _announced(heading.cells)
    are_pairs = [any(map(_PAIR.fullmatch, column)) for column in zip(*body, strict=True)]
    if names := summary_columns.regrouped(words, are_pairs):
        return names
    # R writes no heading above the names of the rows, and a paper may have none above its stages.
    is_from_r = len(words) == len(are_pairs) - 1 and (heading.starts_quoted or "range" not in roles)
    if is_from_r or "stage" not in roles:
        return summary_columns.regrouped(words, are_pairs[1:])
    return None


def _around_headings(rows: list[Row]) -> tuple[list[Row], list[Row], list[Row]] | None:
    """Split lines into titles, a paper's headings and the rest; None if none are headings."""
    start = next((at for at, row in enumerate(rows) if _has_figures(row.cells)), 0)
    named = [at for at in range(start) if _announced(rows[at].cells) & {"mean", "sd"}]
    if not named:
        return None
    top, *below = rows[named[-1] : start]
    if any(sum(bool(labels.bounds(word)) for word in row.cells) > 1 for row in (top, *below)):
        return None
    # The first stages may have nobody, and a line that only says "(years)" adds nothing.
    empty = [row for row in below if cells.is_label(row.cells[0])]
    wrapped = [
        row for row in below if row not in empty and not _IN_YEARS.fullmatch(" ".join(row.cells))
    ]
    return rows[: named[-1]], [top, *wrapped], [*empty, *rows[start:]]


def _pasted(grid: Grid) -> Grid | None:
    """Return a paper's table that was cut at blanks, with its headings whole again, or None."""
    if (parts := _around_headings(grid.rows)) is None:
        return None
    titles, (heading, *wrapped), body = parts
    words = heading.cells
    glued = [replace(row, cells=_glued(row.cells)) for row in body]
    # A dash in only a few rows stands for a missing figure.
    if 2 * sum(new.cells != old.cells for new, old in zip(glued, body, strict=True)) >= len(body):
        body = glued
    lengths = Counter(len(row.cells) for row in body)
    count = max(lengths, key=lambda length: (lengths[length], length))
    whole_rows = [row.cells for row in body if len(row.cells) == count]
    if wrapped or (names := _headings_of(heading, whole_rows)) is None:
        if _may_be_title(words):
            return None
        raise InputError(
            "{where}: these headings of a paper's table cannot be matched with the {count} columns "
            'below them: "{text}". Give each column one heading, with semicolons between the cells '
            "of every line.",
            where=grid.origin.line(heading),
            count=count,
            text=checks.shown(" ".join(words)),
        )
    if titles:
        names = _under_sexes(names, titles[-1].cells)
    for place, row in enumerate(body):
        if row.cells == words:
            body[place] = replace(row, cells=names)
        elif headings.is_total(row.cells[0]):
            body[place] = replace(row, cells=row.cells + [""] * (count - len(row.cells)))
    return replace(grid, rows=[replace(heading, cells=names), *body])


def _under_sexes(names: list[str], above: list[str]) -> list[str]:
    """Return headings that come twice, each after its sex, if the line above is the two sexes."""
    if sorted(map(sex_of, above)) != ["F", "M"]:
        return names
    return [
        f"{above[name in names[:place]]} {name}" if names.count(name) == 2 else name
        for place, name in enumerate(names)
    ]


class _TurnedSheet(Sheet):
    """A table whose rows are the columns of its file."""

    def at(self, row: Row, index: int | None = None) -> Message:
        """Return the place of a stage's column, for a message."""
        return Message(
            '{where}, column "{name}"', where=self.where, name=row.cells[0] or row.number
        )


def _label_length(words: list[str]) -> int:
    """Return how many of the first cells of a row make a heading of a paper's table, or 0."""
    for length in range(min(_LONGEST_LABEL, len(words) - 2), 0, -1):
        name, last = " ".join(words[:length]), words[length - 1]
        is_known = role_of(name) or pair_in(name) or headings.is_age(name)
        if is_known and not (cells.is_missing(last) or _is_figure(last)):
            return length
    return 0


def _labelled_lines(grid: Grid) -> dict[int, list[str]]:
    """Return the rows that start with a heading other than the stage's, by index, with it whole."""
    lines = {}
    for place, row in enumerate(grid.rows):
        length = _label_length(row.cells)
        name, values = " ".join(row.cells[:length]).strip(), row.cells[length:]
        if length and role_of(name) != "stage" and any(map(cells.is_label, values)):
            if grid.separator == BLANK and (role_of(name) == "range" or "±" in "".join(values)):
                values = _glued(values)
            lines[place] = [name, *values]
    return lines


def _turned(grid: Grid) -> Sheet | None:
    """Return a table that has its stages across the top, with a row for each, or else None."""
    if len(grid.rows) > _MOST_ROWS:
        return None
    labelled = _labelled_lines(grid)
    lines, by_blanks = list(labelled.values()), grid.separator == BLANK
    figures = [line for line in lines if any(map(_is_figure, line[1:]))]
    roles = {role_of(part) for line in figures for part in pair_in(line[0]) or line[:1]}
    if not roles & {"mean", "sd"} or len(figures) < 2:
        return None
    below = [row for at, row in enumerate(grid.rows) if at > min(labelled) and at not in labelled]
    others = [row.cells[0] for row in below if _has_figures(row.cells)]
    # A table of counts or a list may have rows for its n and its mean, beside its own.
    unlabelled = max(
        len(others), sum(_has_figures(row.cells) for row in grid.rows[: min(labelled)])
    )
    if unlabelled >= len(figures) or any(map(cells.is_label, others)):
        return None
    width, first = max(map(len, figures)), min(labelled)
    if first and "from" not in (role_of(line[0]) for line in lines):
        above = grid.rows[first - 1].cells
        if by_blanks:
            stages = [re.sub(r"(?i)^(sta[gd]e|phase) ", "", cell) for cell in above[1 - width :]]
        else:
            stages = above[_label_length(grid.rows[first].cells) :]
        if sum(map(cells.is_own, stages)) > 1:
            lines.insert(0, ["stage", *stages])
    if by_blanks and (short := [line[0] for line in lines if len(line) != width]):
        raise InputError(
            '{where}: the row "{name}" does not have one cell for each stage. Write NA where the '
            "paper gives nothing.",
            where=grid.origin.where,
            name=checks.shown(short[0]),
        )
    columns = enumerate(zip_longest(*lines, fillvalue=""))
    heading, *rows = (Row(rank, list(column)) for rank, column in columns if any(column))
    numbers = cells.Numbers({cell for line in lines for cell in line}, grid.separator)
    return _TurnedSheet(grid.origin, heading, rows, numbers)


def _with_pairs_split(sheet: Sheet) -> Sheet:
    """Return a table with two columns for each that holds two figures, as "17.3 ± 1.5" does.

    If its heading names only the first figure, the second is headed "±" or "( )".
    """
    for index in reversed(sheet.columns_headed(lambda name: role_of(name) or pair_in(name))):
        name, tally = sheet.headings[index], sheet.tally(index)
        pairs = {cell: match for cell in tally if (match := _PAIR.fullmatch(cell))}
        is_label = role_of(name) not in (None, *FIGURES)
        if sheet.heading is None or is_label or 2 * len(pairs) <= len(tally):
            continue
        halves = {cell: (match[1], match[2] or match[3]) for cell, match in pairs.items()}
        mark = "±" if any(match[2] for match in pairs.values()) else "( )"
        halves[name] = pair_in(name) or (name, mark)
        heading, *rows = (
            replace(row, cells=[*before, *halves.get(cell, (cell, "")), *after])
            for row in (sheet.heading, *sheet.rows)
            for before, cell, after in [
                (row.cells[:index], row.cells[index], row.cells[index + 1 :])
            ]
        )
        letters = [*sheet.letters[: index + 1], *sheet.letters[index:]]
        numbers = cells.Numbers({cell for row in rows for cell in row.cells}, "")
        sheet = replace(sheet, heading=heading, rows=rows, letters=letters, numbers=numbers)
    return sheet


def roles_by_values(sheet: Sheet) -> tuple[dict[int, str], bool] | None:
    """Return the roles of the columns of a table that only its values show to be a paper's.

    With them comes whether they are sure enough to go on with. None is for any other table.
    """
    if len(sheet.rows) > 2 * _MOST_ROWS:
        return None
    rows = [row for row in sheet.rows if not headings.is_total(row.cells[0])]
    names_classes = any(labels.bounds(name) or cells.is_number(name) for name in sheet.headings)
    if not 3 <= len(rows) <= _MOST_ROWS or names_classes or has_known_ages(sheet):
        return None
    columns = {
        index: np.array([_value(row.cells[index]) for row in rows])
        for index in filter(sheet.is_numeric, range(sheet.width))
    }
    roles = {}
    if 0 not in columns or (columns[0][0] <= 1 and (np.diff(columns[0]) == 1).all()):
        roles[0] = "stage"
        columns.pop(0, None)
    for mean, sd in pairwise(columns):
        rest = [index for index in columns if index not in (mean, sd)]
        for low, high in pairwise(rest):
            if not ((columns[low] > columns[mean]) | (columns[high] < columns[mean])).any():
                rest = [index for index in rest if index not in (low, high)]
        if len(rest) == 1 and _are_moments(columns[rest[0]], columns[mean], columns[sd]):
            counts = np.nan_to_num(np.transpose(list(columns.values())))
            stages, classes = np.indices(counts.shape).reshape(2, -1)
            covariance = np.cov(stages, classes, aweights=np.abs(counts).ravel())
            may_count = covariance[0, 1] > _LEAST_CORRELATION * np.sqrt(np.diag(covariance).prod())
            # Individuals who are shared between stages leave halves, thirds and quarters.
            if may_count and np.allclose(12 * counts, np.round(12 * counts), rtol=0, atol=0.06):
                return None
            is_likely = not may_count and bool((counts % 1).any())
            return roles | {rest[0]: "n", mean: "mean", sd: "sd"}, is_likely
    return None


def _value(cell: str) -> float:
    value = labels.value(cell) if cells.is_number(cell) else None
    return np.nan if value is None else value


def _are_moments(n: Floats, mean: Floats, sd: Floats) -> bool:
    """Return whether three columns look like the n, the mean age and the SD of some stages."""
    known = ~np.isnan(n + mean + sd) & (n > 1)
    n, mean, sd = n[known], mean[known], sd[known]
    if len(n) < 3 or (n % 1).any() or not ((sd > 0) & (sd < 0.6 * mean)).all():
        return False
    # From one stage to the next, the mean may fall a little by chance.
    squares = np.maximum(sd, np.median(sd)) ** 2 / n
    steps = np.diff(mean) / np.sqrt(squares[1:] + squares[:-1])
    is_rising = mean[-1] > mean[0] and steps.min() > -CLEAR_FALL
    return bool(is_rising and mean.max() <= OLDEST)
