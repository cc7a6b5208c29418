"""A titled table of results, and its two plain-text forms."""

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
    """Where several results stand together, says which one a text concerns."""
    return Message("[{subject}] {text}", subject=subject, text=text) if subject else text


def _inert(label: str) -> str:
    """A spreadsheet runs =A1, and takes 5-7 and 1/2 for dates, but not with an en dash."""
    if (pair := re.fullmatch(r"(\d\d?) ?([-/]) ?(\d\d?)", label)) and any(
        1 <= int(number) <= 12 for number in (pair[1], pair[3])
    ):
        return label.replace("-", "–") if pair[2] == "-" else f"'{label}"
    return f"'{label}" if label.startswith(("=", "+", "-", "@", '"')) else label


def _wrapping(cell: str) -> str:
    """In a page: a long text may wrap, and 18-24 may not."""
    return ' class="long"' if len(cell) > LONGEST_CELL else "" if " " in cell else ' class="word"'


@dataclass(frozen=True)
class Number:
    """`sd` is the uncertainty of an estimate. A page shows no digit that it makes idle."""

    value: float
    format: str
    sd: float = 0

    @property
    def useful_decimals(self) -> int:
        """To the first digit of the SD, or to its second if the first is small."""
        return min(int(self.format[1:-1]), max(0, math.ceil(-math.log10(self.sd / 3))))

    def written(self, decimal: str) -> str:
        if not math.isfinite(self.value):
            return "NA" if math.isnan(self.value) else ("Inf" if self.value > 0 else "-Inf")
        return format(self.value, "z" + self.format).replace(".", decimal)


Cell: TypeAlias = Text | Number


@dataclass(frozen=True)
class Column:
    """In a table of several sites, `group` is the site that it belongs to."""

    heading: Text
    cells: Sequence[Cell]
    group: Text = ""

    @property
    def full_heading(self) -> Text:
        if not self.group:
            return self.heading
        return Message("{name}: {value}", name=self.group, value=self.heading)

    def rounded(self) -> "Column":
        """Estimates of about the same precision get the same decimals."""
        own = [
            c.useful_decimals if isinstance(c, Number) and c.sd > 0 else None for c in self.cells
        ]
        if not (known := [one for one in own if one is not None]):
            return self
        usual = statistics.median_low(known)
        each = [usual if one is None or abs(one - usual) < 2 else one for one in own]
        pairs = zip(self.cells, each, strict=True)
        cells = [Number(c.value, f".{n}f") if isinstance(c, Number) else c for c, n in pairs]
        return replace(self, cells=cells)


def numeric(
    heading: Text, values: Iterable[float], number_format: str, sds: Iterable[float] | None = None
) -> Column:
    pairs = zip(values, repeat(0) if sds is None else sds, strict=False)
    return Column(heading, [Number(value, number_format, sd) for value, sd in pairs])


def with_interval(title: Message, draws: Sample, number_format: str = ".3f") -> list[Column]:
    """Return three columns: the means under this title, then the ends of their 90% intervals."""
    return [
        numeric(title, draws.mean, number_format, draws.sd),
        *interval_ends(draws, number_format),
    ]


def interval_ends(draws: Sample, number_format: str = ".3f") -> tuple[Column, Column]:
    """Return the columns of the lower and the upper ends of the 90% intervals."""
    lower, upper = draws.interval
    return numeric("5%", lower, number_format, draws.sd), numeric(
        "95%", upper, number_format, draws.sd
    )


class Interval(NamedTuple):
    """A table's 90% interval, so that a second one can be set beside it.

    The second goes before the column of rank `place`. It replaces the columns of the ranks
    `in_words`, which say the interval as a phrase.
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
    """A titled table, in no language yet.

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
        """Failing a `name`, the start of its title."""
        title = re.sub(r"^\[.*\] ", "", language(self.title))
        name = language(self.name) if self.name else re.split(r" ?[,:;?(]", title)[0]
        return language.say("{name} (drift)", name=name) if self.drifted else name

    def rounded(self) -> "Table":
        return replace(self, columns=[one.rounded() for one in self.columns])

    def rows(self, language: Language, decimal: str = ".", inert: bool = False) -> list[list[str]]:
        """The headings, then the rows. `inert` keeps a spreadsheet from converting a label."""

        def written(cell: Cell) -> str:
            if isinstance(cell, Number):
                return cell.written(decimal)
            text = " ".join(language(cell).split())
            return _inert(text) if inert else text

        columns = ([column.full_heading, *column.cells] for column in self.columns)
        return [[written(cell) for cell in row] for row in zip(*columns, strict=True)]

    def aligned(self, language: Language, decimal: str = ".", inert: bool = False) -> str:
        """For the console."""
        rows = self.rows(language, decimal, inert)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        sides = [">" if isinstance(column.cells[0], Number) else "<" for column in self.columns]
        layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
        lines = [layout.format(*row).rstrip() for row in rows]
        return "\n".join([language(self.title), *lines, *map(language, filter(None, [self.note]))])

    def csv(self, language: Language) -> bytes:
        """As a spreadsheet in that language expects it. The byte-order mark is for Excel."""
        separator, decimal = (";", ",") if language.code == "fr" else (",", ".")
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows(self.rows(language, decimal, inert=True))
        return text.getvalue().encode("utf-8-sig")

    def html(self, language: Language) -> str:
        plain = replace(self, columns=[replace(one, group="") for one in self.columns])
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
                row[place] = (
                    "–" if isinstance(cell, Number) and math.isnan(cell.value) else row[place]
                )
        body = "\n".join(line(row, "td") for row in rows)
        caption = f"<caption>{escape(language(self.title))}</caption>"
        note = f'<p class="note">{escape(language(self.note))}</p>' if self.note else ""
        spans = [
            f'<th colspan="{len(list(own))}"{group and " class=group"}>{escape(group)}</th>'
            for group, own in groupby(language(one.group) for one in self.columns)
        ]
        groups = f"<tr>{''.join(spans)}</tr>" if any(one.group for one in self.columns) else ""
        head = f"<thead>{groups}{line(headings, 'th')}</thead>"
        return f"<table>{caption}{head}<tbody>{body}</tbody></table>{note}"

    def to_frame(self) -> "pd.DataFrame":
        """With every digit, and the first column as its index."""
        import pandas as pd

        index, *columns = (
            pd.Series(
                [
                    cell.value if isinstance(cell, Number) else ENGLISH(cell)
                    for cell in column.cells
                ],
                name=ENGLISH(column.full_heading),
            )
            for column in self.columns
        )
        return pd.concat(columns, axis=1).set_index(index)

    def with_note(self, note: Message) -> "Table":
        """Return the table with one more sentence in its note."""
        return replace(self, note=joined([self.note, note] if self.note else [note], " "))

    def about(self, subject: Text) -> "Table":
        return replace(self, title=about(subject, self.title))

    def tabbed(self, language: Language, decimal: str = ".") -> str:
        """For a spreadsheet or R, under a title that R takes for a comment."""
        rows = ("\t".join(row) for row in self.rows(language, decimal, inert=True))
        return "\n".join([f"# {language(self.title)}", *rows])


class Displayed(ABC):
    """A result that shows its tables and warnings, in a console or in a notebook."""

    @abstractmethod
    def tables(self) -> list[Table]: ...

    def notes(self) -> list[str]:
        return [ENGLISH(warning_line(warning)) for warning in getattr(self, "warnings", ())]

    def to_frames(self) -> "dict[str, pd.DataFrame]":
        """Each of the printed tables, by its title."""
        return {ENGLISH(table.title): table.to_frame() for table in self.tables()}

    def __repr__(self) -> str:
        return "\n\n".join([*(table.aligned(ENGLISH) for table in self.tables()), *self.notes()])

    def _repr_html_(self) -> str:
        tables = (table.html(ENGLISH) for table in self.tables())
        return "".join([*tables, *(f"<p>{escape(note)}</p>" for note in self.notes())])
