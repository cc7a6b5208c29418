"""What a heading means in a paper's table: its role, its sex, and the scale of its ages."""

import re
from functools import cache, lru_cache

from paleodem.core import labels
from paleodem.data.meanings import LN, LOG10, MONTHS, YEARS
from paleodem.reading.words import headings, sexes

_PHRASES = {
    "indicator": "indicator, indicateur, method, methode, trait, caractere, column, colonne",
    "stage": "stage, stade, phase, score, cotation, composite score",
    "from": "from, de, depuis, du, from stage, from phase, du stade, de stade",
    "to": "to, a, vers, au, to stage, to phase, au stade, vers stade",
    "n": "n, effectif, nb, nombre, count, number, no, sample size, individuals, individus, "
    "nombre d individus, number of individuals, number of specimens, no of specimens",
    "mean": "mean, moyenne, moyen, moy, average",
    "sd": "sd, s d, std, std dev, stdev, st dev, standard deviation, std deviation, ecart type, "
    "et, e t, \N{GREEK SMALL LETTER SIGMA}",
    "se": "se, s e, sem, standard error, std error, erreur type, erreur standard",
    "range": "range, etendue, intervalle, fourchette, min, max, minimum, maximum, min max, "
    "observed range, interval, ci, ic, confidence interval, intervalle confiance",
}
_ROLES = {
    headings.words(phrase): role for role, text in _PHRASES.items() for phrase in text.split(",")
}
# Logarithms whose base is not stated.
LOG = "log"
_SCALES = {
    word: scale
    for scale, text in {
        YEARS: "year yr yrs an ans annee",
        MONTHS: "month mois",
        LOG: "log logs logarithm logarithme",
        LN: "ln loge",
    }.items()
    for word in headings.words(text)
}
_NATURAL = frozenset(headings.words("natural naturel neperien"))
_OF_AGE = _NATURAL.union(
    headings.words("age at death deces transition in en of de du des d l la au 95 %"),
    headings.words("from depuis post conception postconception corrected corrige"),
)
_CONSTANT = r"(\d*[.,]?\d+)"
_OFFSET = re.compile(rf"\+ ?{_CONSTANT}|{_CONSTANT} ?\+ ?(?=age)|(?<=age) ?- ?{_CONSTANT}(?= ?\))")
FIGURES = ("n", "mean", "sd", "se")


def _words(name: str) -> tuple[str, ...]:
    """Return the words of a heading, without the constant that it adds to ages."""
    return headings.words(_OFFSET.sub(" ", labels.folded(name)) if offset_of(name) else name)


@lru_cache(maxsize=10_000)
def role_of(name: str) -> str | None:
    """Return the role that a heading announces in a paper's table, such as "mean", or None."""
    words, scale = _words(name), scale_of(name)
    if words in _ROLES:
        return _ROLES[words]
    if sexes.is_heading(name):
        return "sex"
    if scale == LOG10:
        words = tuple(word for word in words if word != "10")
    rest = tuple(word for word in words if not (word in _SCALES or sexes.of_word(word)))
    core = tuple(word for word in rest if word not in _OF_AGE)
    if not core and "age" in words and scale in (LOG, LN, LOG10):
        return "mean"
    role = _ROLES.get(rest) or _ROLES.get(core)
    if role == "n" and (scale or "age" in words):
        return None
    return role if role in (*FIGURES, "range") else None


def sex_of(name: str) -> str:
    """Return the sex that a heading names, where a paper gives each its own columns, or ""."""
    return next(filter(None, map(sexes.of_word, headings.words(name))), "")


def scales_in(text: str) -> list[str]:
    """Return the logarithms, and then the units, that a text names."""
    words = _words(text)
    named = {_SCALES[word] for word in words if word in _SCALES}
    if LOG in named and "10" in words:
        named.add(LOG10)
    if LOG in named and _NATURAL.intersection(words):
        named.add(LN)
    return [scale for scale in (LOG10, LN, LOG, MONTHS, YEARS) if scale in named]


def scale_of(name: str) -> str:
    """Return the scale of ages that a heading names, such as LN or MONTHS, or ""."""
    return next(iter(scales_in(name)), "")


def offset_of(text: str) -> float:
    """Return the constant that a text adds to ages: 0.75 for "ln(age + 0.75)", and 0 if none."""
    if not (match := _OFFSET.search(labels.folded(text))):
        return 0
    constant = float(match[match.lastindex or 0].replace(",", "."))
    return -constant if match[3] else constant


def is_corrected(text: str) -> bool:
    """Return whether a text says that its ages are corrected, or counted from conception."""
    return bool(re.search("conception|corrected|corrige", labels.folded(text)))


def pair_in(name: str) -> tuple[str, str] | None:
    """Return the two headings in one such as "Mean ± SD" or "SD (range)", or None."""
    for cut in re.finditer(r" ?(?:±|\+/-) ?| ?\(| ", name):
        first, second = name[: cut.start()], name[cut.end() :]
        if cut[0].endswith("("):
            second = second.replace(")", "", 1)
        is_figure = role_of(first) in FIGURES or headings.is_age(first)
        if is_figure and role_of(second) in {*FIGURES, "range"} - {"mean", role_of(first)}:
            # In "Mean ± SD (months)", the unit is that of both.
            unit = "" if scale_of(first) else scale_of(second)
            return f"{first} ({unit})" if unit else first, second
    return None


def regrouped(words: list[str], are_pairs: list[bool]) -> list[str] | None:
    """Return a line of words as one heading a column, or None if no single way is best.

    `are_pairs` tells for each column whether its cells hold two figures. The best way leaves the
    fewest words outside known headings, and then starts most with a capital. No known heading is
    cut up to make more of them.
    """
    has_mean = "mean" in map(role_of, words)
    from_the_right = dict(enumerate(reversed(are_pairs), 1))

    def is_known(name: str, left: int) -> bool:
        is_pair = from_the_right.get(left) and pair_in(name)
        is_mean = headings.is_age(name) and not has_mean
        return bool(role_of(name) or is_pair or is_mean or name == "%")

    @cache
    def best(start: int, left: int) -> tuple[tuple[int, int], dict[object, list[str]]]:
        """Return the top score of `words[start:]` as `left` headings, and its ways by meaning."""
        if not left:
            return (0, 0), {(): []} if start == len(words) else {}
        top, ways = (0, 0), dict[object, list[str]]()
        for end in range(start + 1, len(words) + 1):
            name = " ".join(words[start:end])
            (known, capitals), rests = best(end, left - 1)
            score = known + is_known(name, left) * (end - start), capitals + name[:1].isupper()
            if rests and score > top:
                top, ways = score, {}
            if score == top:
                meaning = role_of(name), sex_of(name)
                ways |= {(meaning, later): [name, *names] for later, names in rests.items()}
        return top, ways

    (known, _), ways = best(0, len(are_pairs))
    most = max(best(0, number)[0][0] for number in range(len(words) + 1))
    return next(iter(ways.values())) if len(ways) == 1 and known == most else None
