"""Whether a table is a paper's summary, and what each of its columns holds."""

from typing import NamedTuple

from paleodem.core import labels
from paleodem.data.summary import BOTH_SEXES
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.words import headings, sexes

_PHRASES = {
    "indicator": "indicator, indicateur, method, methode, trait, caractere, column, colonne",
    "stage": "stage, stade, phase, score, cotation, composite score",
    "from": "from, de, depuis, du, from stage, from phase, du stade, de stade",
    "to": "to, a, vers, au, to stage, to phase, au stade, vers stade",
    "n": "n, effectif, nb, nombre, count, number, no, sample size, individuals, individus, "
    "nombre d individus, number of individuals, number of specimens, no of specimens",
    "mean": "mean, moyenne, moyen, moy, average",
    "sd": "sd, s d, std, std dev, stdev, st dev, standard deviation, ecart type, et, e t, "
    "\N{GREEK SMALL LETTER SIGMA}",
    "se": "se, s e, sem, standard error, std error, erreur type, erreur standard",
    "range": "range, etendue, intervalle, fourchette, min, max, minimum, maximum, min max",
}
_ROLES = {
    headings.words(phrase): role for role, text in _PHRASES.items() for phrase in text.split(",")
}
YEARS, MONTHS, LOG, LN, LOG10 = "years", "months", "log", "ln", "log10"
_SCALES = {
    word: scale
    for scale, text in {
        YEARS: "year yr yrs an ans annee",
        MONTHS: "month mois",
        LOG: "log logs logarithm logarithme",
        LN: "ln",
    }.items()
    for word in headings.words(text)
}
_OF_AGE = frozenset(headings.words("age at death deces transition in en of de du des d l au 95 %"))
_NUMBERS = ("n", "mean", "sd", "se", "range")


class Heading(NamedTuple):
    """The meaning of a heading in a paper's table.

    `role` is such as "stage", "n" or "mean". `sex` is set where the paper gives each sex its own
    columns, and `scale` where the heading names a unit or logarithms.
    """

    role: str
    sex: str = BOTH_SEXES
    scale: str = ""


def meaning(name: str) -> Heading | None:
    """Return what a heading means in a paper's table, or None if it means nothing there."""
    words = headings.words(name)
    if words in _ROLES:
        return Heading(_ROLES[words])
    if sexes.is_heading(name):
        return Heading("sex")
    sex = next(filter(None, map(sexes.of_word, words)), BOTH_SEXES)
    scales = {_SCALES[word] for word in words if word in _SCALES}
    if LOG in scales and "10" in words:
        scales, words = {LOG10}, tuple(word for word in words if word != "10")
    rest = tuple(word for word in words if not (word in _SCALES or sexes.of_word(word)))
    role = _ROLES.get(rest) or _ROLES.get(tuple(word for word in rest if word not in _OF_AGE))
    scale = next((unit for unit in (LOG10, LN, LOG, MONTHS, YEARS) if unit in scales), "")
    return Heading(role, sex, scale) if role and role in _NUMBERS else None


def is_heading(cell: str) -> bool:
    """Return whether a cell is a known heading, of a paper's table or of a list of individuals."""
    return bool(meaning(cell)) or headings.has_role(cell)


def meanings(sheet: Sheet) -> dict[int, Heading]:
    """Return the meaning of each column that a paper's table may have, by column index."""
    return {
        index: heading for index, name in enumerate(sheet.headings) if (heading := meaning(name))
    }


def is_summary(sheet: Sheet) -> bool:
    """Return whether a table is a paper's summary of ages by stage, or of ages of transition.

    A table that gives only a range of age for each stage counts as one too, though it cannot be
    used.
    """
    columns = meanings(sheet)
    roles = {heading.role for heading in columns.values()}
    if len(sheet.columns_headed(labels.bounds)) > 1 or has_known_ages(sheet):
        return False
    if roles & {"mean", "sd"}:
        return "stage" in roles or roles >= {"from", "to"} or roles >= {"mean", "sd"}
    keys = [i for i, heading in columns.items() if heading.role in ("indicator", "stage", "sex")]
    once_each = len({tuple(row.cells[i] for i in keys) for row in sheet.rows}) == len(sheet.rows)
    ranged = (
        "range" in roles or roles >= {"from", "to"} or bool(sheet.columns_headed(headings.is_age))
    )
    return "stage" in roles and once_each and ranged


def has_known_ages(sheet: Sheet) -> bool:
    """Return whether a table has a column of numbers that is headed as ages."""
    return any(map(sheet.is_numeric, sheet.columns_headed(headings.is_age)))
