"""What one cell holds: a number, a missing value, a date, an error."""

import re
from collections.abc import Iterable
from functools import lru_cache

from paleodem.core import checks, labels
from paleodem.core.errors import InputError
from paleodem.core.language import Message

_NUMBER = re.compile(
    r"[-+]?(?:(?:\d{1,3}(?:[ \u00a0\u202f]\d{3})+|\d+)(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?",
    re.ASCII,
)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MISSING = re.compile(
    r"|n\.?/?[ad]\.?|nan|<na>|null|none|[-?./]+|#n/a|indet\w*\.?|ind\.?|inconnue?|unknown|missing|"
    r"manquante?|n(?:on[ -]|\.? ?)obs(?:\.|ervable|ervee?)?|unobservable|not observable|"
    r"n\.?o\.|n/o|unbekannt|unbestimm(?:t|bar)|k\. ?a\.|n\. ?b\.|desconocid[oa]"
)
SPREADSHEET_ERROR = r"(?:[#](?:N/A|DIV/0!|[A-Z]+[!?])|Err:\d{3})"
_MONTH = (
    r"(?:jan(?:v|vier|uary)?|fe[bv](?:r|rier|ruary)?|mar(?:s|ch)?|a[pv]r(?:il)?|ma[iy]|jui?ne?|"
    r"jui?l(?:y|let)?|aug(?:ust)?|aout|sep(?:t|tembre|tember)?|oct(?:obre|ober)?|"
    r"(?:nov|dec)(?:embre|ember)?)\.?"
)
_DATE = re.compile(
    rf"\d{{1,2}}[- ]{_MONTH}(?:[- ]\d{{2,4}})?|{_MONTH}-\d{{1,4}}|"
    r"(?:\d{4}-\d\d-\d\d|\d{1,2}[/.]\d{1,2}[/.]\d{4}|\d\d/\d\d/\d\d)(?:[ t][\d:]+)?"
)

_QUANTITY = re.compile(r"(.*?) ?(?:%|[cm]?m|k?g)?")
_SHARE = re.compile(r"[\d.,]+ ?%")


class ErrorCell(str):
    """A cell that shows a spreadsheet's error, or a formula that was never computed."""


class FormattedCell(str):
    """A cell whose number format adds words or signs: the value "6" is `displayed` as "6 mois"."""

    displayed: str


class MergedCell(FormattedCell):
    """The value of a merged cell, in a place other than its first."""

    def __init__(self, value: str) -> None:
        self.displayed = displayed(value)


def formatted(value: str, before: str, after: str) -> str:
    """Return a value as a `FormattedCell` if its format adds words or signs around it.

    `before` and `after` are the texts that the format adds. If they hold no letter and no sign such
    as < or ±, the value is returned unchanged.
    """
    if not re.search(r"[^\W\d_]|[<>≤≥+~±]", before + after):
        return value
    cell = FormattedCell(value)
    cell.displayed = " ".join(f"{before}{value}{after}".split())
    return cell


def displayed(cell: str) -> str:
    """Return a cell as its spreadsheet shows it, with the words that its format adds."""
    return cell.displayed if isinstance(cell, FormattedCell) else cell


def is_number(cell: str) -> bool:
    """Return whether a cell is a number, with a decimal point or comma."""
    return bool(_NUMBER.fullmatch(cell.replace("\u2212", "-")))


def plain_number(cell: str) -> float:
    """Return the value of a cell that `is_number`, whose point or comma is decimal."""
    return float(re.sub(r"\s", "", cell).replace(",", ".").replace("\u2212", "-"))


def quantity(cell: str) -> str | None:
    """Return the number in a measurement without its unit, as text: "1.68" for "1m68"; or None."""
    match = _QUANTITY.fullmatch(re.sub(r"^(\d) ?m ?(\d\d)$", r"\1.\2", cell))
    return match[1] if match and is_number(match[1]) else None


def is_missing(cell: str) -> bool:
    """Return whether a cell is empty, or is a usual word for a missing value, such as NA."""
    return bool(_MISSING.fullmatch(labels.folded(cell)))


def is_share(cell: str) -> bool:
    """Return whether a cell is a percentage, such as "24 %"."""
    return bool(_SHARE.fullmatch(cell))


def is_date(cell: str) -> bool:
    """Return whether a cell is a date, as a spreadsheet makes of a label such as 5-7."""
    return bool(_DATE.fullmatch(labels.folded(cell)))


def is_own(cell: str) -> bool:
    """Return whether a cell is filled, and not only by a merge with another."""
    return bool(cell) and not isinstance(cell, MergedCell)


@lru_cache(maxsize=10_000)
def kind(cell: str) -> str | None:
    """Return a cell's kind: "number", "roman", "letter", "range", "word", or None if missing."""
    if is_missing(cell):
        return None
    if is_number(cell) or is_share(cell) or is_date(cell):
        return "number"
    if any(labels.bounds(part) or labels.is_open_below(part) for part in labels.parts(cell)):
        return "roman" if re.fullmatch(r"[IVX]+ ?- ?[IVX]+", cell) else "range"
    options = re.split(r"/| ou | or ", certain(cell))
    if all(labels.value(option) is not None for option in options):
        return "number" if all(is_number(option.strip()) for option in options) else "roman"
    return "letter" if re.fullmatch(r"[^\W\d]|\d[a-z]", options[0]) else "word"


def is_label(cell: str) -> bool:
    """Return whether a cell could be a stage, a class or a count, rather than a word."""
    return kind(cell) not in (None, "word")


def certain(cell: str) -> str:
    """Return a cell without its marks of doubt: "III?", "(III)" and "cf. III" give "III"."""
    match = re.fullmatch(r"\(([^()]+)\)|(?:cf\.? ?|\? ?)?(.+?)(?: ?\?+| ?\(\?\))?", cell)
    return (match[1] or match[2]) if match else cell


def refuse_error(cell: str, where: Message) -> None:
    """Raise `InputError` if a cell is a spreadsheet's error or a formula never computed."""
    if isinstance(cell, ErrorCell) and cell.startswith("="):
        raise InputError(
            "{where}: the formula {formula} was never computed. Open the workbook in a "
            "spreadsheet, recalculate it and save it.",
            where=where,
            formula=checks.shown(cell),
        )
    if isinstance(cell, ErrorCell):
        raise InputError(
            "{where}: the cell holds the error {error}. Mend its formula, or type the value.",
            where=where,
            error=cell,
        )


def refuse_dates(places: Iterable[tuple[str, Message]]) -> None:
    """Raise `InputError` if a spreadsheet has turned a label, such as 5-7, into a date.

    Each of `places` is a label's cell and its place in the file, for the message.
    """
    dated = [(cell, where) for cell, where in places if is_date(cell)]
    if dated:
        raise InputError(
            "{where}: a spreadsheet turned labels such as 5-7 or 8-12 into dates ({dates}). Format "
            "those cells as text, type the labels again and save.",
            where=dated[0][1],
            dates=checks.shown(", ".join(dict.fromkeys(cell for cell, _ in dated))),
        )


class Numbers:
    """A parser of the numbers in one file's cells, which knows the file's decimal mark.

    The mark is inferred from the unambiguous numbers among `cells`, or else from the file's
    `separator`. It decides whether "1,234" is read as a decimal or refused as ambiguous.
    """

    def __init__(self, cells: Iterable[str], separator: str) -> None:
        marked = {cell for cell in cells if "." in cell or "," in cell}
        clear = {
            cell for cell in marked if is_number(cell) and not _MAYBE_THOUSANDS.fullmatch(cell)
        }
        marks = {mark for mark in ".," if any(mark in cell for cell in clear)}
        self._decimal_marks = marks or ({",", "."} if separator == ";" else {"."})

    def value(self, cell: str, where: Message) -> float:
        """Return the number in a cell; refuse one that is empty, no number, or ambiguous."""
        refuse_error(cell, where)
        if not cell:
            raise InputError(
                "{where}: a cell is empty. Write 0 where nobody was counted.", where=where
            )
        if not is_number(cell):
            return checks.number(cell, where)
        if _MAYBE_THOUSANDS.fullmatch(cell) and not self._decimal_marks.intersection(cell):
            raise InputError(
                '{where}: "{value}" could be a decimal or a number of thousands. Write it without '
                "a thousands separator, or with another number of decimals.",
                where=where,
                value=cell,
            )
        return checks.number(plain_number(cell), where)

    def count(self, cell: str, where: Message) -> float:
        """Return the count in a cell; refuse a share, a merged cell, or what is no count."""
        if is_share(cell):
            raise InputError(
                '{where}: "{value}" is a share, not a count. The precision of an estimate depends '
                "on the number of individuals: give that.",
                where=where,
                value=cell,
            )
        if isinstance(cell, MergedCell):
            raise InputError(
                "{where}: one count is merged over several cells. Give each cell its own count.",
                where=where,
            )
        return checks.count(self.value(cell, where), where)

    def is_total(self, cell: str, parts: list[float], where: Message) -> bool:
        """Return whether a cell is empty or is the sum of `parts`.

        Fractional counts may have been rounded for display, each to the tenth.
        """
        if not cell:
            return True
        stated = self.count(cell, where)
        fractional = sum(not value.is_integer() for value in parts)
        allowed = 0.5 * stated.is_integer() + 0.05 * fractional if fractional else 1e-9
        return abs(stated - sum(parts)) <= allowed

    def check_total(self, cell: str, parts: list[float], where: Message) -> None:
        """Raise `InputError` if a cell states a total that is not the sum of `parts`."""
        if not self.is_total(cell, parts, where):
            raise InputError(
                "{where}: the total is given as {stated:g}, but the counts add up to {found:g}. "
                "Check them.",
                where=where,
                stated=self.count(cell, where),
                found=sum(parts),
            )
