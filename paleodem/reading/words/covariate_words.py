"""What a column's heading and values tell of a covariate. The words are in covariate_words.toml."""

import re
import tomllib
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from paleodem.core import labels
from paleodem.data.covariates import ACQUIRED, FIXED
from paleodem.reading.words import headings, sexes

_TIMINGS = {
    **dict.fromkeys(("acquired", "acquis", "acquise"), ACQUIRED),
    **dict.fromkeys(("fixed", "fixe", "fixee"), FIXED),
}


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def timing_named(word: str) -> str | None:
    """Return `ACQUIRED` or `FIXED` for the word after "=" in "lesion=acquired", or else None.

    A covariate is either acquired with age or fixed before adulthood. The word may be in French.
    """
    return _TIMINGS.get(labels.folded(word))


def timing_of_heading(heading: str) -> str | None:
    """Return `ACQUIRED` (with age) or `FIXED` for the covariate in a heading; None if unknown.

    >>> [timing_of_heading(name) for name in ("Arthrose du genou", "Période", "Lesion site")]
    ['acquired', 'fixed', None]
    """
    vocabulary, words = _vocabulary(), headings.words(heading)
    if _has_a_phrase(words, [vocabulary["whole_heading"]["unknown"]]):
        return None
    if _has_a_phrase(words, vocabulary["acquired"].values()):
        return ACQUIRED
    if sexes.is_heading(heading) or _has_a_phrase(words, vocabulary["fixed"].values()):
        return FIXED
    lettered = {word for word in words if word.isalpha()}
    if lettered and lettered <= set(headings.words(vocabulary["whole_heading"]["fixed"])):
        return FIXED
    return None


def _has_a_phrase(words: Sequence[str], lists: Iterable[str]) -> bool:
    patterns = [
        " ".join(headings.words(phrase)) + (r"\w*" if phrase.endswith("*") else "")
        for phrases in lists
        for phrase in phrases.split(",")
    ]
    return bool(re.search(rf"\b(?:{'|'.join(patterns)})\b", " ".join(words)))


def in_order_of_grade(levels: Sequence[str]) -> tuple[str, ...]:
    """Return a covariate's levels from the lowest grade up, or () unless all of them are grades.

    >>> in_order_of_grade(["sévère", "absent", "léger"]), in_order_of_grade(["north", "south"])
    (('absent', 'léger', 'sévère'), ())
    """
    grades = {level: grade for level in levels if (grade := _grade(level)) is not None}
    return tuple(sorted(grades, key=grades.__getitem__)) if len(grades) == len(levels) else ()


def _grade(level: str) -> float | None:
    text = re.sub(r"^(?:grade|degre|degree|score) *", "", labels.folded(level))
    if set(text) in ({"+"}, {"-"}):
        return text.count("+")
    for grade, words in enumerate(_vocabulary()["grades"]["in_order"]):
        if text in words.split(", "):
            return grade
    return labels.start(text)
