"""Find the headings among a file's rows, and tell titles and notes from data."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import pairwise, zip_longest

from paleodem.core import labels
from paleodem.reading.files.grid import FRAME, Grid, Row
from paleodem.reading.files.splitting import BLANK
from paleodem.reading.words import age_grammar, age_words, cells, headings
from paleodem.reading.words.cells import MergedCell

_SEARCHED, _SAMPLED = 60, 100
_UNITS = {"n", "%", "cm", "mm", "kg", "text", "texte", "count", "unit", "units"}
_SCORES = re.compile(r"\[.+ \| .+\]")
_NOTE = re.compile(r"(?:sources?|notes?|n\.?b\.?|remarques?|legende)\b.*:|[^:]*\w \w[^:]*: |\* ?\w")


def filled(row: Row) -> int:
    """Return the number of filled cells in a row, a merged cell counting once."""
    return sum(map(cells.is_own, row.cells))


class Layout:
    """A classifier of a grid's rows as titles, headings, data or notes.

    A row is data if its cells are mostly of the same kind (number, range...) as those below them.
    `is_known` tests whether a cell is a heading that the caller expects. `width` is the usual
    number of filled cells in a row of data, and `length` its usual number of cells.
    """

    def __init__(self, grid: Grid, is_known: Callable[[str], bool]) -> None:
        self._rows, self._separator, self._is_known = grid.rows, grid.separator, is_known
        top = grid.rows[: _SEARCHED + _SAMPLED]
        with_data = [row for row in top if any(map(_is_datum, row.cells))] or top
        self.width = _usual(Counter(map(filled, with_data)))
        self.length = _usual(Counter(len(row.cells) for row in with_data))
        self._contrast = cache(self._contrast_with_below)

    def heading(self) -> tuple[Row | None, int, int]:
        """Return the headings as one row, or None, and the start and stop of the rows they take."""
        index = 0 if self._separator == FRAME or self._is_from_r() else self._heading_index()
        if index is None:
            below_titles = (at for at, row in enumerate(self._rows) if not self._is_prose(row))
            start = next(below_titles, len(self._rows))
            return None, start, start
        if self._separator not in (BLANK, FRAME):
            for upper in (index, index - 1):
                if 0 <= upper < len(self._rows) - 2 and self._has_subheadings(upper, index):
                    return _stacked(*self._rows[upper : upper + 2]), upper, upper + 2
        return self._rows[index], index, index + 1

    def ends_at_headings(self) -> bool:
        """Return whether the last row is the headings, with at most titles above it."""
        if len(self._rows) > _SEARCHED or self._separator == FRAME:
            return False
        *above, last = self._rows
        names = list(filter(cells.is_own, last.cells))
        unknown = [name for name in names if not self._is_known(name)]
        known = len(names) - len(unknown)
        if any(map(_is_datum, unknown)) or not all(
            filled(row) < min(3, len(names))
            and not any(map(cells.is_label, row.cells))
            and sum(map(self._is_known, row.cells)) < known
            for row in above
        ):
            return False
        values = [
            name for name in unknown if cells.is_label(name) or age_grammar.any_readings(name)
        ]
        if self._separator == BLANK and len(values) < len(unknown):
            return False  # A sentence.
        # One value is a skeleton's, while several may be the stages or classes that head a table.
        if known:
            return len(values) != 1
        return len(names) > 1 and not values

    def _is_from_r(self) -> bool:
        """Return whether R's write.table wrote the grid: it has no heading above the row names."""
        first, second = (self._rows * 2)[:2]
        quoted = first.starts_quoted and second.starts_quoted
        return quoted and len(first.cells) == len(second.cells) - 1

    def _heading_index(self) -> int | None:
        """Return the index of the row of headings, or None if no row reads as one."""
        searched = range(min(_SEARCHED, len(self._rows) - 1))
        # One row of numbers may be a detail above the table, such as "Year;2019".
        body = next((at for at in searched if self._is_data(at) and self._is_data(at + 1)), None)
        known = {
            at: count
            for at in searched[: None if body is None else body + 1]
            if (count := self._known_headings(at))
            and self._fits(at)
            and (count > 1 or self._covers(self._rows[at]))
        }
        if known and self._separator != BLANK:
            return max(known, key=lambda at: (known[at], filled(self._rows[at]), -at))
        first_data = next((at for at in searched if self._is_data(at)), len(searched))
        plain = [at for at in searched[: first_data + 1] if self._reads_as_headings(at)]
        if known:
            # Blanks cut a title into words too, and the title comes first.
            ranges = [at for at in plain if sum(map(_is_range, self._rows[at].cells)) > 1]
            return max([*known, *ranges], key=lambda at: (not self._is_data(at), at))
        return max(plain, key=lambda at: (len(self._contrast(at)[1]), at), default=None)

    def _contrast_with_below(self, index: int) -> tuple[int, list[str]]:
        """Return how many of a row's cells are like those below them, and the others' kinds.

        Columns of words are not counted, since their headings are words too.
        """
        below = [row.cells for row in self._rows[index + 1 : index + _SAMPLED]]
        row_cells = self._rows[index].cells
        if self._separator == BLANK:
            below = [line for line in below if len(line) == self.length]
        if len(row_cells) == self.length - 1 and any(line[-1] for line in below):
            row_cells = ["", *row_cells]
        alike, unlike = 0, []
        for cell, column in zip(row_cells, zip_longest(*below, fillvalue=""), strict=False):
            kinds = Counter(filter(None, map(cells.kind, column)))
            usual = max(kinds, key=lambda name: (kinds[name], name != "word"), default="word")
            if usual != "word" and cells.is_own(cell) and (kind := cells.kind(cell)):
                if kind == usual:
                    alike += 1
                else:
                    unlike.append(kind)
        return alike, unlike

    def _is_data(self, index: int) -> bool:
        alike, unlike = self._contrast(index)
        too_long = self._separator == BLANK and len(self._rows[index].cells) > self.length
        return index + 1 == len(self._rows) or (alike > len(unlike) and not too_long)

    def _known_headings(self, index: int) -> int:
        """Return how many of a row's cells are headings that the caller expects.

        A heading is not repeated just below itself, as the value "Tombe" may be.
        """
        row = self._rows[index]
        below = [later for later in self._rows[index + 1 : index + 4] if later.cells != row.cells]
        if headings.is_count(row.cells[0]) and all(map(cells.is_number, row.cells[1:] or [""])):
            return 0  # A row of counts, under its label.
        return sum(
            cells.is_own(cell)
            and (self._is_known(cell) or (place == 0 and bool(headings.corner_subjects(cell))))
            and not any(
                cells.is_own(other) and other == cell
                for later in below
                for other in later.cells[place : place + 1]
            )
            for place, cell in enumerate(row.cells)
        )

    def _covers(self, row: Row) -> bool:
        """Return whether a row is full enough to be the headings, and is not a row of units."""
        spanned = sum(map(bool, row.cells)) if filled(row) > 1 else filled(row)
        if len(row.cells) == 2 and not row.cells[0]:
            spanned += 1  # The empty corner.
        enough = spanned >= max(min(2, self.width), self.width - 1)
        return enough and not is_units(row)

    def _fits(self, index: int) -> bool:
        """Return whether a row is short enough to be the headings, in a file cut at blanks.

        There, a sentence has more words than the table has columns. In other files any row fits.
        """
        row = self._rows[index].cells
        classes = sum(map(_is_range, row))
        return self._separator != BLANK or len(row) <= self.length or classes == self.length - 1

    def _reads_as_headings(self, index: int) -> bool:
        """Return whether a row looks like headings, even if none of them is known.

        Such a row has words above numbers, or increasing class limits.
        """
        row = self._rows[index]
        alike, unlike = self._contrast(index)
        if not (self._covers(row) and self._fits(index)):
            return False
        if any(map(cells.is_number, row.cells)):
            return _is_numbered(row, self._rows[index + 1])
        if 2 * sum(map(cells.is_missing, filter(None, row.cells))) >= filled(row):
            return False
        in_words = not any(map(cells.is_label, row.cells)) or "word" in unlike or "letter" in unlike
        # R calls a lone vector "x", which is a Roman numeral too.
        return (in_words or len(unlike) > 1 or "x" in row.cells) and alike <= len(unlike)

    def _has_subheadings(self, index: int, heading_index: int) -> bool:
        """Return whether the row at `index` and the next are two levels of headings.

        A cell of the upper row must span several columns of the lower. `heading_index` is the row
        that was first taken for the headings.
        """
        upper, lower = self._rows[index : index + 2]
        pairs = list(zip_longest(upper.cells, lower.cells, fillvalue=""))
        spans = any(
            top and cells.is_own(low) and not cells.is_own(next_top) and cells.is_own(next_low)
            for (top, low), (next_top, next_low) in pairwise(pairs)
        )
        if lower.number != upper.number + 1:
            return False
        if any(isinstance(cell, MergedCell) for cell in lower.cells) and spans:
            return True
        if index < heading_index:
            return spans and (filled(upper) > 1 or any(map(headings.side_of, lower.cells)))
        names = list(filter(None, lower.cells))
        merged = any(isinstance(cell, MergedCell) for cell in upper.cells)
        in_words = not self._contrast(index + 1)[0] and bool(self._contrast(index + 1)[1])
        sides = sum(bool(headings.side_of(name)) for name in names) > 1
        numbered = _is_numbered(lower, self._rows[index + 2])
        return spans and (merged or not lower.cells[0]) and (in_words or sides or numbered)

    def _is_prose(self, row: Row) -> bool:
        """Return whether a row is a title or a note, rather than a faulty row of data."""
        texts = list(filter(cells.is_own, row.cells))
        wordy = [cell for cell in texts if cells.kind(cell) == "word"]
        if len(texts) <= 1:
            return bool(wordy) and (self.width > 1 or " " in texts[0])
        numbers = sum(map(cells.is_number, texts))
        mostly_words = len(wordy) > max(1, numbers) and not cells.is_label(texts[0])
        return mostly_words and len(texts) != self.width

    def is_note(self, row: Row) -> bool:
        """Return whether a row at the foot of the table is a note, rather than data.

        A row that could be an individual's is never one.
        """
        texts = list(filter(cells.is_own, row.cells))
        if len(texts) >= self.width and any(map(age_grammar.any_readings, filter(_is_word, texts))):
            return False
        if self._separator == BLANK:
            return len(texts) != self.length and self._is_prose(row)
        if self._separator == FRAME or cells.kind(texts[0]) != "word":
            return False
        marked = bool(_NOTE.match(labels.folded(texts[0]) + " "))
        if len(row.cells) == self.length and len(texts) > 1:
            return marked and not any(map(_is_datum, texts))
        lone = len(texts) == 1 and len(row.cells) < self.length
        return marked or lone or (" " in texts[0] and not any(map(cells.is_label, texts)))


def lists_scores(row: Row) -> bool:
    """Return whether a row is the one that lists each trait's scores in a blank scoring sheet.

    It is known by its cells, such as "[0 | 1 | 2]", wherever sorting has put it.
    """
    if " | " not in "".join(row.cells):
        return False
    return 2 * sum(bool(_SCORES.fullmatch(cell)) for cell in row.cells) >= filled(row)


def is_units(row: Row) -> bool:
    """Return whether a row gives the units of the columns, such as "(years);(n)"."""
    return len(row.cells) > 1 and all(
        cell.lower() in {"", "-", *_UNITS}
        or (len(cell) > 2 and cell.isalpha() and age_words.unit_in(cell) is not None)
        or (
            cell[0] in "(["
            and cells.kind(cell) in ("word", "letter")
            and not re.search(r"\d", cell)
        )
        for cell in row.cells
    )


def _usual(sizes: Counter[int]) -> int:
    return max(sizes, key=lambda size: (sizes[size], size))


def _is_datum(cell: str) -> bool:
    return cells.kind(cell) in ("number", "roman")


def _is_word(cell: str) -> bool:
    return cells.kind(cell) == "word"


def _is_range(cell: str) -> bool:
    return cells.kind(cell) == "range"


def _is_numbered(row: Row, below: Row) -> bool:
    """Return whether a row is headings made of increasing numbers, as in ";20;30;40".

    Its first cell must be empty or absent, or be a descriptive heading such as "site". `below` is
    the next row.
    """
    one_short = len(row.cells) == len(below.cells) - 1 and (
        below.starts_quoted or not cells.is_number(below.cells[0])
    )
    corner, *rest = ["", *row.cells] if one_short else row.cells
    rest = [cell for cell in rest if cell and not headings.may_be_total(cell)]
    values = [ends[0] if (ends := labels.bounds(cell)) else labels.value(cell) for cell in rest]
    known = [value for value in values if value is not None]
    marked = (not corner and bool(below.cells[0])) or headings.is_description(corner)
    return marked and 2 <= len(known) == len(values) and all(a < b for a, b in pairwise(known))


def _stacked(upper: Row, lower: Row) -> Row:
    """Return two levels of headings as one row.

    A lower heading that would be unclear alone is joined to its upper one, as in "Pubis G".
    """
    uses = Counter(map(labels.folded, filter(cells.is_own, lower.cells)))
    names, spanning = [], ""
    for top, low in zip_longest(upper.cells, lower.cells, fillvalue=""):
        spanning = top or spanning
        if not cells.is_own(low):
            names.append(str(top or low))
        elif uses[labels.folded(low)] > 1 or headings.side_of(low) or _is_limit(low):
            names.append(f"{spanning} {low}".strip())
        else:
            names.append(low)
    return replace(lower, cells=names)


def _is_limit(name: str) -> bool:
    return labels.folded(name).rstrip(".") in ("min", "max", "minimum", "maximum")
