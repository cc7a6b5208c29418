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
    """A paper may give each `sex` its own columns."""

    role: str
    sex: str = BOTH_SEXES
    scale: str = ""


def meaning(name: str) -> Heading | None:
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
    scale = next((one for one in (LOG10, LN, LOG, MONTHS, YEARS) if one in scales), "")
    return Heading(role, sex, scale) if role and role in _NUMBERS else None


def is_heading(cell: str) -> bool:
    return bool(meaning(cell)) or headings.has_role(cell)


def found(sheet: Sheet) -> dict[int, Heading]:
    return {index: one for index, name in enumerate(sheet.headings) if (one := meaning(name))}


def is_summary(sheet: Sheet) -> bool:
    """Or was meant for one, as ranges of age by stage are."""
    columns = found(sheet)
    roles = {one.role for one in columns.values()}
    if len(sheet.headed(labels.bounds)) > 1 or has_known_ages(sheet):
        return False
    if roles & {"mean", "sd"}:
        return "stage" in roles or roles >= {"from", "to"} or roles >= {"mean", "sd"}
    keys = [i for i, one in columns.items() if one.role in ("indicator", "stage", "sex")]
    once_each = len({tuple(row.cells[i] for i in keys) for row in sheet.rows}) == len(sheet.rows)
    ranged = "range" in roles or roles >= {"from", "to"} or bool(sheet.headed(headings.is_age))
    return "stage" in roles and once_each and ranged


def has_known_ages(sheet: Sheet) -> bool:
    return any(map(sheet.is_numeric, sheet.headed(headings.is_age)))
