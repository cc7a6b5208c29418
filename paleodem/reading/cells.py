"""What one cell holds: a number, a missing value, a date, a telling heading."""

import re
from collections.abc import Iterable

from paleodem import checks, labels
from paleodem.errors import InputError
from paleodem.language import Message

_NUMBER = re.compile(
    r"[-+]?(?:(?:\d{1,3}(?:[ \u00a0\u202f]\d{3})+|\d+)(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?",
    re.ASCII,
)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MISSING = re.compile(
    r"|n\.?/?[ad]\.?|nan|<na>|null|none|[-?./]+|#n/a|indet\w*\.?|ind\.?|inconnue?|unknown|missing|"
    r"manquante?|non observable|unobservable|n\.?o\."
)
SPREADSHEET_ERROR = r"[#](?:N/A|DIV/0!|[A-Z]+[!?])"
_MONTH = r"(?:janv?|fe[bv]r?|mars?|a[pv]r|ma[iy]|jui?n|jui?l|aug|aout|sept?|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    rf"\d{{1,2}}[- ]{_MONTH}(?:[- ]\d{{2,4}})?|{_MONTH}[- ]\d{{1,4}}|"
    r"(?:\d{4}-\d\d-\d\d|\d{1,2}[/.]\d{1,2}[/.]\d{4}|\d\d/\d\d/\d\d)(?:[ t][\d:]+)?"
)

# Headings, by the words that they contain.
STAGE = frozenset({"stade", "stage", "phase"})
SCORE = frozenset(
    {
        "score",
        "coefficient",
        "coeff",
        "coef",
        "synostose",
        "synostosis",
        "len",
        "length",
        "longueur",
    }
)
AGE = frozenset({"age"})
COUNT = frozenset(
    {
        "count",
        "effectif",
        "n",
        "nb",
        "nombre",
        "number",
        "freq",
        "frequence",
        "frequency",
        "total",
        "squelette",
        "skeleton",
        "individu",
        "individual",
    }
)
IDENTIFIER = frozenset(
    {
        "id",
        "no",
        "num",
        "numero",
        "sepulture",
        "sep",
        "tombe",
        "grave",
        "burial",
        "sujet",
        "specimen",
        "us",
    }
)
_TOTAL = re.compile(r"(?:grand |row |column )?(?:tota(?:l|ls|ux)|sum|somme|ensemble|tous|all)\b.*")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.replace("\u2212", "-")))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(labels.folded(cell)))


def is_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(labels.folded(cell)))


def words(heading: str) -> list[str]:
    found = re.findall(r"[a-z]+|\d+|%", labels.folded(heading.replace("°", "o")))
    return [
        word.removesuffix("s") if len(word) > 3 and word != "synostosis" else word for word in found
    ]


def is_about(heading: str, subject: frozenset[str]) -> bool:
    """ "Stade" and "age at death" are; "stade 2" and "age 20-29" name one stage or class."""
    found = words(heading)
    return (
        bool(subject.intersection(found))
        and labels.value(heading) is None
        and not any(map(str.isdigit, found))
    )


def refuse_dates(places: Iterable[tuple[str, Message]]) -> None:
    dated = [(cell, where) for cell, where in places if _DATE.fullmatch(labels.folded(cell))]
    if dated:
        raise InputError(
            "{where}: a spreadsheet turned labels such as 5-7 or 8-12 into dates ({dates}). Format "
            "those cells as text, type the labels again and save.",
            where=dated[0][1],
            dates=checks.shown(", ".join(dict.fromkeys(cell for cell, _ in dated))),
        )


class Numbers:
    """Reads a file's numbers. What "1,234" means depends on the file's other cells."""

    def __init__(self, cells: Iterable[str], separator: str) -> None:
        clear = {
            cell for cell in set(cells) if is_number(cell) and not _MAYBE_THOUSANDS.fullmatch(cell)
        }
        marks = {mark for mark in ".," if any(mark in cell for cell in clear)}
        self._decimal_marks = marks or ({",", "."} if separator == ";" else {"."})

    def value(self, cell: str, where: Message) -> float:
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
        return checks.number(
            re.sub(r"\s", "", cell).replace(",", ".").replace("\u2212", "-"), where
        )

    def count(self, cell: str, where: Message) -> float:
        return checks.count(self.value(cell, where), where)

    def check_total(self, cell: str, parts: list[float], where: Message) -> None:
        """Fractional counts may have been rounded for display, each to the tenth."""
        if not cell:
            return
        stated, found = self.count(cell, where), sum(parts)
        fractional = sum(not value.is_integer() for value in parts)
        if abs(stated - found) > (
            0.5 * stated.is_integer() + 0.05 * fractional if fractional else 1e-9
        ):
            raise InputError(
                "{where}: the total is given as {stated:g}, but the counts add up to {found:g}. "
                "Check them.",
                where=where,
                stated=stated,
                found=found,
            )
