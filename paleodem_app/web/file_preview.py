"""The preview of one of the user's files: its first rows, its columns and its codebook."""

from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from paleodem.core.errors import InputError
from paleodem.core.language import Language, setting
from paleodem.data.account import INDIVIDUALS, Account
from paleodem.data.codebook import Codebook
from paleodem.data.meanings import LEGEND, SCORE_OR_AGE, TOTAL, UNUSED
from paleodem.display import accounts
from paleodem.reading import indicator_names, inputs
from paleodem.reading.files import sources, text, workbooks
from paleodem.reading.files.grid import Row
from paleodem.reading.files.sheet import Sheet, find_table
from paleodem.reading.words import age_grammar, cells, headings

# Of a column with more distinct values than this, only the most frequent are kept.
MOST_VALUES = 200
_ROWS_SHOWN, _LEFT_OUT_SHOWN = 8, 40
_END_OF_CHILDHOOD = 15
# The errors of a mere look are not shown: the reading that follows raises them again.
_WHERE = setting("site")


@dataclass
class File:
    """The preview of one of the user's files, as a worker read it.

    Attributes
    ----------
    sheet, sheets
        The sheet that is shown, and all those of the workbook.
    values
        By column, in the order of the file, the most frequent values with their counts.
    rows, left_out
        Each is a line number, why that row is left out, and its cells.
    ranges
        The columns that seem to hold children's ages.
    indicators
        The headings that name each known indicator, by its key.
    codebook
        None if the reading stopped before this file's was drafted.
    """

    source: str = ""
    sheet: str | None = None
    sheets: list[str] = field(default_factory=list)
    values: dict[str, dict[str, int]] = field(default_factory=dict)
    rows: list[tuple[int, str, list[str]]] = field(default_factory=list)
    left_out: list[tuple[int, str, list[str]]] = field(default_factory=list)
    more_left_out: int = 0
    ranges: list[str] = field(default_factory=list)
    has_scores: bool = False
    indicators: dict[str, list[str]] = field(default_factory=dict)
    codebook: Codebook | None = None

    @property
    def columns(self) -> list[str]:
        """The names of the file's columns, as its codebook has them if there is one."""
        return list(self.codebook.columns if self.codebook else self.values)

    def with_role(self, *roles: str) -> list[str]:
        """Return the columns that have one of these roles; none if no codebook was drafted."""
        return self.codebook.with_role(*roles) if self.codebook else []

    @property
    def scores(self) -> list[str]:
        """The columns that were read as scores."""
        return self.with_role("score", SCORE_OR_AGE)

    @property
    def used(self) -> list[str]:
        """The columns that have a role."""
        unused = self.with_role(UNUSED)
        return [name for name in self.columns if self.codebook and name not in unused]


def look(source: str) -> File:
    """Return what a file shows at a glance. It has no column if it is a model, or is no table."""
    file, path = File(source), sources.split_sheet_name(source)[0]
    with suppress(InputError):
        if workbooks.is_workbook(data := text.read_bytes(path, _WHERE)):
            file.sheets = [
                tab.name for tab in workbooks.sheets(data, path, _WHERE, lambda _: False)
            ]
        if not inputs.model_path(source) and (sheet := _largest_table(source, file.sheets)):
            _show(file, sheet)
    return file


def _largest_table(source: str, sheets: Sequence[str] = ()) -> Sheet | None:
    """Return the largest table among a file's sheets: the one that the user most likely means."""
    tables = []
    meant = [source] if "#" in source or not sheets else [f"{source}#{tab}" for tab in sheets]
    for name in meant:
        with suppress(InputError):
            tables.append(sources.read(name, _WHERE, find_table))
    return max(tables, key=lambda sheet: len(sheet.rows) * sheet.width, default=None)


def _show(file: File, sheet: Sheet, uncounted: Collection[int] = ()) -> None:
    """Fill a file's preview with a sheet's columns, first rows and hints.

    The lines that are `uncounted` are left out of the counts of the values.
    """
    file.sheet = sheet.origin.sheet
    counted = [row for row in sheet.rows if row.number not in uncounted]
    file.values = _values(sheet.with_rows(counted) if uncounted else sheet)
    file.rows = [(row.number, "", _texts(row)) for row in sheet.rows[:_ROWS_SHOWN]]
    # Choosing the lower end of a range takes the upper one too.
    uppers = [upper for _, upper in headings.pairs_of_ages(sheet.headings).values()]
    file.ranges = [
        sheet.names[index]
        for index in sheet.columns_headed(headings.speaks_of_age)
        if index not in uppers and _has_children(sheet, index)
    ]
    file.indicators = {}
    for index in sheet.columns_headed(lambda name: not headings.is_count(name)):
        for scored in indicator_names.named_by(sheet.headings[index])[:1]:
            file.indicators.setdefault(scored.key, []).append(sheet.names[index])
    file.has_scores = bool(file.indicators or sheet.columns_headed(headings.scale))


def _values(sheet: Sheet) -> dict[str, dict[str, int]]:
    """Return the most frequent values of each column with their counts, by the column's name."""
    tallies = (Counter(map(str, sheet.column(index))) for index in range(sheet.width))
    return {
        name: dict(tally.most_common(MOST_VALUES))
        for name, tally in zip(sheet.names, tallies, strict=True)
    }


def _has_children(sheet: Sheet, index: int) -> bool:
    shown = set(map(cells.displayed, sheet.column(index)))
    spans = (span for cell in shown for span in age_grammar.any_readings(cell))
    return any(span.upper < _END_OF_CHILDHOOD for span in spans)


def _texts(row: Row) -> list[str]:
    return [str(cells.displayed(cell)) for cell in row.cells]


def _sheet_named(file: File, name: str | None) -> Sheet | None:
    path = file.source.partition("#")[0]
    return _largest_table(path if name is None else f"{path}#{name}")


def add_codebook(file: File, codebook: Codebook) -> None:
    """Give a file's preview its codebook, and the sheet that this describes less its totals."""
    file.codebook = codebook
    aside = {line for line, (_, entry) in codebook.rows.items() if entry.meaning in (TOTAL, LEGEND)}
    if (codebook.sheet != file.sheet or aside) and (sheet := _sheet_named(file, codebook.sheet)):
        _show(file, sheet, aside)


def mark_left_out(file: File, account: Account, language: Language) -> None:
    """Mark on a file's preview the rows that the reading left out, each with its cause."""
    causes = {
        line: language(accounts.CAUSES[cause])
        for cause, lines in account.lines_left_out.items()
        for line in lines
    }
    file.rows = [(line, causes.get(line, ""), texts) for line, _, texts in file.rows]
    if causes and account.content == INDIVIDUALS and (sheet := _sheet_named(file, account.sheet)):
        left_out = [row for row in sheet.rows if row.number in causes]
        shown = left_out[:_LEFT_OUT_SHOWN]
        file.left_out = [(row.number, causes[row.number], _texts(row)) for row in shown]
        file.more_left_out = len(left_out) - len(shown)
