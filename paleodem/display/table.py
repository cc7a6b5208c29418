"""A titled table of results, and its forms: aligned or tabbed text, CSV, HTML and DataFrame."""

import csv
import io
import math
import re
import statistics
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Flag, auto
from html import escape
from itertools import groupby, repeat
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from paleodem.core.errors import warning_line
from paleodem.core.language import ENGLISH, Language, Message, joined
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

Text: TypeAlias = Message | str
LONGEST_CELL = 24


def about(subject: Text, text: Message) -> Message:
    """Return a text with "[subject]" before it, to say which of several results it concerns."""
    return Message("[{subject}] {text}", subject=subject, text=text) if subject else text


def _inert(label: str) -> str:
    """Return a label in a form that a spreadsheet takes for neither a formula nor a date.

    A spreadsheet runs =A1, and takes 5-7 and 1/2 for dates, but not with an en dash.
    """
    if (pair := re.fullmatch(r"(\d\d?) ?([-/]) ?(\d\d?)", label)) and any(
        1 <= int(number) <= 12 for number in (pair[1], pair[3])
    ):
        return label.replace("-", "–") if pair[2] == "-" else f"'{label}"
    return f"'{label}" if label.startswith(("=", "+", "-", "@", '"')) else label


def _csv_marks(language: Language) -> tuple[str, str]:
    """Return the separator and the decimal mark that a spreadsheet in this language expects."""
    return (";", ",") if language.code == "fr" else (",", ".")


def frame_as_csv(frame: "pd.DataFrame", language: Language) -> bytes:
    """Return a long DataFrame as `Table.csv` would, but with every digit, and blanks for NaN."""
    separator, decimal = _csv_marks(language)
    labels = {}
    for name in frame.select_dtypes(exclude="number"):
        inert = {label: _inert(label) for label in frame[name].unique()}
        labels[str(name)] = frame[name].map(inert)
    text = frame.assign(**labels).to_csv(
        sep=separator, decimal=decimal, index=False, lineterminator="\r\n"
    )
    return text.encode("utf-8-sig")


def _wrapping(cell: str) -> str:
    """Return the HTML class that lets a long cell wrap, and keeps one like 18-24 on one line."""
    if len(cell) > LONGEST_CELL:
        return ' class="long"'
    return "" if " " in cell else ' class="word"'


@dataclass(frozen=True)
class Number:
    """A number in a table: its value, its format (".3f") and, for an estimate, its `sd`.

    A page shows no digit that the standard deviation makes meaningless.
    """

    value: float
    format: str
    sd: float = 0

    @property
    def useful_decimals(self) -> int:
        """The number of decimals of `format`, cut at the first significant digit of `sd` / 3."""
        return min(int(self.format[1:-1]), max(0, math.ceil(-math.log10(self.sd / 3))))

    def written(self, decimal: str) -> str:
        """Return the number as text with this decimal mark, or as R's NA, Inf or -Inf."""
        if not math.isfinite(self.value):
            return "NA" if math.isnan(self.value) else ("Inf" if self.value > 0 else "-Inf")
        return format(self.value, "z" + self.format).replace(".", decimal)


Cell: TypeAlias = Text | Number


@dataclass(frozen=True)
class Column:
    """A column of a table. In a table of several sites, `group` is the site that it belongs to."""

    heading: Text
    cells: Sequence[Cell]
    group: Text = ""

    @property
    def full_heading(self) -> Text:
        """The column's heading, after the name of its site if it has one."""
        if not self.group:
            return self.heading
        return Message("{name}: {value}", name=self.group, value=self.heading)

    def rounded(self) -> "Column":
        """Return the column with only its useful decimals, the same for similar precisions."""
        useful = [
            c.useful_decimals if isinstance(c, Number) and c.sd > 0 else None for c in self.cells
        ]
        if not (known := [n for n in useful if n is not None]):
            return self
        usual = statistics.median_low(known)
        decimals = [usual if n is None or abs(n - usual) < 2 else n for n in useful]
        pairs = zip(self.cells, decimals, strict=True)
        cells = [Number(c.value, f".{n}f") if isinstance(c, Number) else c for c, n in pairs]
        return replace(self, cells=cells)


def numeric(
    heading: Text, values: Iterable[float], number_format: str, sds: Iterable[float] | None = None
) -> Column:
    """Return a column of numbers in one format. `sds` are their standard deviations, if any."""
    pairs = zip(values, repeat(0) if sds is None else sds, strict=False)
    return Column(heading, [Number(value, number_format, sd) for value, sd in pairs])


def with_interval(title: Message, draws: Sample, number_format: str = ".3f") -> list[Column]:
    """Return three columns: the means under this title, then the ends of their 90% intervals."""
    means = numeric(title, draws.mean, number_format, draws.sd)
    return [means, *interval_ends(draws, number_format)]


def interval_ends(draws: Sample, number_format: str = ".3f") -> tuple[Column, Column]:
    """Return the columns of the lower and the upper ends of the 90% intervals."""
    lower, upper = draws.interval
    sds = draws.sd
    return numeric("5%", lower, number_format, sds), numeric("95%", upper, number_format, sds)


class Interval(NamedTuple):
    """The columns of a table's 90% interval, and where to add the interval with drift.

    The latter is inserted before the column of index `place`. The columns of indices `in_words`
    give the interval as a phrase, and are replaced by their versions with drift.
    """

    ends: tuple[Column, Column]
    place: int
    in_words: tuple[int, ...] = ()


class Shown(Flag):
    """The places where a table appears."""

    CONSOLE = auto()
    # The console again, but only if `details` were asked for.
    DETAILS = auto()
    REPORT = auto()
    USUAL = CONSOLE | REPORT
    AS_A_DETAIL = DETAILS | REPORT


@dataclass(frozen=True)
class Table:
    """A titled table of results, whose texts are translated only when it is written out.

    Attributes
    ----------
    name
        What it is called where there is little room, as on the tab of a workbook.
    rank
        Its order among the tables that a report leaves unfolded; None for one that is folded.
    drifted
        Whether all its figures allow for the drift.
    """

    title: Message
    columns: Sequence[Column]
    note: Message | None = None
    name: Message | None = None
    rank: int | None = None
    shown: Shown = Shown.USUAL
    interval: Interval | None = None
    drifted: bool = False

    def short_name(self, language: Language) -> str:
        """Return the table's `name` or, failing that, the start of its title."""
        title = re.sub(r"^\[.*\] ", "", language(self.title))
        name = language(self.name) if self.name else re.split(r" ?[,:;?(]", title)[0]
        return language.say("{name} (drift)", name=name) if self.drifted else name

    def rounded(self) -> "Table":
        """Return the table with its estimates rounded to the decimals that their SDs justify."""
        return replace(self, columns=[column.rounded() for column in self.columns])

    def rows(self, language: Language, decimal: str = ".", inert: bool = False) -> list[list[str]]:
        """Return the table as rows of text, headings first.

        `inert` keeps a spreadsheet from taking a label for a date or a formula.
        """

        def written(cell: Cell) -> str:
            if isinstance(cell, Number):
                return cell.written(decimal)
            text = " ".join(language(cell).split())
            return _inert(text) if inert else text

        columns = ([column.full_heading, *column.cells] for column in self.columns)
        return [[written(cell) for cell in row] for row in zip(*columns, strict=True)]

    def aligned(self, language: Language, decimal: str = ".", inert: bool = False) -> str:
        """Return the table as text for the console: its title, aligned columns, and its note."""
        rows = self.rows(language, decimal, inert)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        sides = [">" if isinstance(column.cells[0], Number) else "<" for column in self.columns]
        layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
        lines = [layout.format(*row).rstrip() for row in rows]
        return "\n".join([language(self.title), *lines, *map(language, filter(None, [self.note]))])

    def csv(self, language: Language) -> bytes:
        """Return the table as CSV for a spreadsheet in that language, with a BOM for Excel."""
        separator, decimal = _csv_marks(language)
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows(self.rows(language, decimal, inert=True))
        return text.getvalue().encode("utf-8-sig")

    def html(self, language: Language) -> str:
        """Return the table as HTML, with its title as the caption and its note below."""
        plain = replace(self, columns=[replace(column, group="") for column in self.columns])
        headings, *rows = plain.rows(language, "," if language.code == "fr" else ".")
        sides = [
            "right" if isinstance(column.cells[0], Number) else "left" for column in self.columns
        ]

        def line(cells: list[str], tag: str) -> str:
            parts = (
                f'<{tag} style="text-align:{side}"{_wrapping(cell)}>{escape(cell)}</{tag}>'
                for side, cell in zip(sides, cells, strict=True)
            )
            return f"<tr>{''.join(parts)}</tr>"

        for place, column in enumerate(self.columns):
            for row, cell in zip(rows, column.cells, strict=True):
                if isinstance(cell, Number) and math.isnan(cell.value):
                    row[place] = "–"
        body = "\n".join(line(row, "td") for row in rows)
        caption = f"<caption>{escape(language(self.title))}</caption>"
        note = f'<p class="note">{escape(language(self.note))}</p>' if self.note else ""
        spans = [
            f'<th colspan="{len(list(members))}"{group and " class=group"}>{escape(group)}</th>'
            for group, members in groupby(language(column.group) for column in self.columns)
        ]
        groups = f"<tr>{''.join(spans)}</tr>" if any(c.group for c in self.columns) else ""
        head = f"<thead>{groups}{line(headings, 'th')}</thead>"
        return f"<table>{caption}{head}<tbody>{body}</tbody></table>{note}"

    def to_frame(self) -> "pd.DataFrame":
        """Return the table as a DataFrame, with every digit and the first column as its index."""
        import pandas as pd

        def series(column: Column) -> "pd.Series":
            values = [c.value if isinstance(c, Number) else ENGLISH(c) for c in column.cells]
            return pd.Series(values, name=ENGLISH(column.full_heading))

        index, *columns = map(series, self.columns)
        return pd.concat(columns, axis=1).set_index(index)

    def with_note(self, note: Message) -> "Table":
        """Return the table with one more sentence in its note."""
        return replace(self, note=joined([self.note, note] if self.note else [note], " "))

    def about(self, subject: Text) -> "Table":
        """Return the table with "[subject]" before its title, if there is a subject."""
        return replace(self, title=about(subject, self.title))

    def tabbed(self, language: Language, decimal: str = ".") -> str:
        """Return the table as tab-separated text, under a title that R takes for a comment."""
        rows = ("\t".join(row) for row in self.rows(language, decimal, inert=True))
        return "\n".join([f"# {language(self.title)}", *rows])


class Displayed(ABC):
    """A result that shows its tables and warnings, in a console or in a notebook."""

    @abstractmethod
    def tables(self) -> list[Table]:
        """Return the tables that show this result."""

    def notes(self) -> list[str]:
        """Return the lines that are printed under the tables: by default, the warnings."""
        return [ENGLISH(warning_line(warning)) for warning in getattr(self, "warnings", ())]

    def to_frames(self) -> "dict[str, pd.DataFrame]":
        """Return each of the result's printed tables as a DataFrame, by its English title."""
        return {ENGLISH(table.title): table.to_frame() for table in self.tables()}

    def __repr__(self) -> str:
        return "\n\n".join([*(table.aligned(ENGLISH) for table in self.tables()), *self.notes()])

    def _repr_html_(self) -> str:
        tables = (table.html(ENGLISH) for table in self.tables())
        return "".join([*tables, *(f"<p>{escape(note)}</p>" for note in self.notes())])
