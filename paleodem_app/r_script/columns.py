"""Turn the fields of a column into numbers, truths or text, as R's read.table does."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from paleodem.reading.files.grid import Origin, Row
from paleodem.reading.words import cells
from paleodem_app.r_script import values
from paleodem_app.r_script.values import FromFile, Level, Vector

# The values of colClasses that are obeyed. With GUESSED, the fields decide.
GUESSED, DROPPED = "NA", "NULL"
_NUMERIC = ("numeric", "double", "real", "integer")
CLASSES = (GUESSED, DROPPED, *_NUMERIC, "logical", "character", "factor")

_TRUTHS = ("T", "F", "TRUE", "FALSE", "true", "false", "True", "False")
_NUMBER = re.compile(r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf|nan)", re.ASCII | re.I)

# Each field with the row that it comes from.
Fields = Sequence[tuple[Row, str]]


@dataclass
class Converter:
    """The rules by which the fields of one file become numbers, logical values or text.

    `missing_codes` is R's na.strings. `odd_numbers` gathers the fields that were read as numbers
    although R would take them for text.
    """

    origin: Origin
    decimal_mark: str
    missing_codes: Collection[str]
    numbers: cells.Numbers
    odd_numbers: list[str] = field(default_factory=list)

    def column(
        self, fields: Fields, r_class: str = GUESSED, text_is_factor: bool = False
    ) -> Vector:
        """Return the fields of one column as a vector of `r_class`, one of R's colClasses."""
        if r_class in ("character", "factor"):
            return self._texts(fields, r_class == "factor")
        filled = {
            text: row
            for row, text in reversed(fields)
            if text not in self.missing_codes and text.strip()
        }
        are_truths = all(text in _TRUTHS for text in filled)
        if are_truths and r_class not in _NUMERIC:
            return values.of_truths(
                [text[0] in "Tt" if text in filled else np.nan for _, text in fields]
            )
        if r_class == "logical":
            raise values.unsupported('colClasses = "logical"')
        if r_class in _NUMERIC or all(map(self._is_number, filled)):
            number_by_text = {text: self._number(text, row) for text, row in filled.items()}
            return values.of_numbers([number_by_text.get(text, np.nan) for _, text in fields])
        return self._texts(fields, text_is_factor)

    def _as_r_reads(self, text: str) -> float | None:
        if self.decimal_mark != "." and "." in text:
            return None
        with_point = text.strip().replace(self.decimal_mark, ".")
        return float(with_point) if _NUMBER.fullmatch(with_point) else None

    def _is_number(self, text: str) -> bool:
        bare = text.strip()
        return self._as_r_reads(text) is not None or cells.is_number(bare) or bare == "NA"

    def _number(self, text: str, row: Row) -> float:
        """Return a field's number, even if R would take it for text, and note those fields.

        R does so with "1 200", with the other decimal mark, and with an NA that is no missing code.
        """
        if (number := self._as_r_reads(text)) is not None:
            return number
        self.odd_numbers.append(text.strip())
        if text.strip() == "NA":
            return np.nan
        return self.numbers.value(text.strip(), self.origin.line(row))

    def _texts(self, fields: Fields, is_factor: bool) -> Vector:
        kind = Level if is_factor else FromFile
        return values.of_texts(
            kind.marked("NA" if text in self.missing_codes else text, text, self.origin.line(row))
            for row, text in fields
        )
