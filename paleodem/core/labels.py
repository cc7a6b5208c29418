"""The meaning of labels of stages and ages: spellings of one label, ranges, natural order."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_NUMBER = r"\d{1,9}(?:[.,]\d+)?"
_WITH_EXPONENT = re.compile(rf"{_NUMBER}e[-+]?\d\d?", re.ASCII)
_UNIT = r"(?:ans?|years?|yrs?|y)"
_ROMAN = re.compile(r"x{0,3}(?:ix|iv|v?i{0,3})")
_ROMAN_DIGITS = {"i": 1, "v": 5, "x": 10}
_OR_MORE = rf"{_UNIT}?(?:\+|et\+|ou\+|(?:et|ou)plus|(?:and|or|&)(?:over|more|older|above)|plus|-)"
_RANGES = [
    re.compile(pattern + f"{_UNIT}?")
    for pattern in (
        r"\[(\d{1,9}(?:\.\d+)?)[,;-](\d{1,9}(?:\.\d+)?|inf)[)\[\]]",
        rf"(?:de)?({_NUMBER})(?:-|a|to)({_NUMBER})",
        rf"({_NUMBER})(){_OR_MORE}",
        rf"(?:>=|≥|>|\+de|plusde|over)({_NUMBER})()",
        # As R rewrites column names: X20.29, X80.
        r"x(\d{1,9})\.(\d{0,9})",
    )
]
_BELOW = re.compile(rf"(?:<=?|≤|-de|moinsde|under){_NUMBER}{_UNIT}?")


@lru_cache(maxsize=10_000)
def folded(text: str) -> str:
    """Return `text` in lower case, without accents, with one kind of dash and single spaces."""
    # Under an ASCII locale, flags and file names arrive as escaped bytes.
    with contextlib.suppress(UnicodeError):
        text = text.encode("utf-8", "surrogateescape").decode("utf-8")
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.sub("[\u2010-\u2015\u2212]", "-", plain).casefold().split())


@lru_cache(maxsize=10_000)
def key(label: str) -> str:
    """Return the spelling by which labels are compared: "3" for "Stade III", "iii" and "3.0"."""
    if any(unicodedata.category(sign) == "No" for sign in label):
        return label  # Folding would make 21 of a 2 with the mark of a footnote.
    text = re.sub(r"^(?:stade|stage|phase)(?![a-z])[ ._]*(?=.)", "", folded(label))
    if _WITH_EXPONENT.fullmatch(text):
        return f"{float(text.replace(',', '.')):.10g}"
    # "2 3" is not 23, nor is "I V" 4.
    apart = re.search(r"\d \d|\b[ivx]+ [ivx]+\b", text)
    return text if apart else "-".join(map(_numeral, text.replace(" ", "").split("-")))


def _numeral(text: str) -> str:
    """Return an Arabic or Roman numeral in plain Arabic figures, and any other text unchanged."""
    if re.fullmatch(_NUMBER, text, re.ASCII):
        return f"{float(text.replace(',', '.')):.10g}"
    if text and _ROMAN.fullmatch(text):
        digits = [_ROMAN_DIGITS[letter] for letter in text]
        return str(
            sum(-d if d < after else d for d, after in zip(digits, [*digits[1:], 0], strict=True))
        )
    return text


def value(label: str) -> float | None:
    """Return the number that a label stands for, in Arabic or Roman figures, or else None."""
    text = key(label)
    return float(text) if re.fullmatch(_NUMBER, text, re.ASCII) else None


def bounds(label: str) -> tuple[float, float] | None:
    """Return the two ends, as written, of a label such as "20-29", or None if it is no range.

    An open upper end, as in "60+", is infinite.
    """
    text = re.sub(r"^ages?", "", key(label))
    for pattern in _RANGES:
        if match := pattern.fullmatch(text):
            return float(match[1].replace(",", ".")), float(match[2].replace(",", ".") or math.inf)
    return None


def is_open_below(label: str) -> bool:
    """Return whether a label is a range with no lower end, such as "<20" or "moins de 20 ans"."""
    return bool(_BELOW.fullmatch(key(label)))


def parts(label: str) -> list[str]:
    """Return a label, followed by the names within it: "A (0-4)" also gives "A" and "0-4".

    "A+B" also gives "A" and "B". The names keep any spaces around them.
    """
    if bracketed := re.fullmatch(r"([^()]+)\(([^()]+)\)", label.strip()):
        return [label, *bracketed.groups()]
    terms = label.split("+")
    if all(map(str.strip, terms)) and not bounds(label) and value(label) is None:
        return [label, *terms]
    return [label]


def natural_order(labels: Sequence[str]) -> list[int] | None:
    """Return the indices that sort the labels naturally: 2 before 10, and IV before V.

    The result is None if they are mere words, or if two have the same rank.
    """
    starts = [start(label) for label in labels]
    ranks: list[tuple[object, ...]] = [(number,) for number in starts]
    if None in starts:
        # Letters, or one word with a number: A, B, C; S2, S10; 3a, 3b.
        texts = [folded(parts(label)[0]).replace(" ", "") for label in labels]
        matches = [re.fullmatch(r"([a-z_]*?)(\d{0,9})([a-z]?)", text) for text in texts]
        ranks = [(match[1], int(match[2] or 0), match[3]) for match in matches if match]
        if len(ranks) < len(labels) or len({rank[0] for rank in ranks}) > 1:
            return None
    if len(set(ranks)) < len(ranks):
        return None
    return sorted(range(len(labels)), key=ranks.__getitem__)


def start(label: str) -> float | None:
    """Return the number that a label stands for, or at which its range starts, or else None."""
    for part in parts(label):
        if (number := value(part)) is not None:
            return number
        if ends := bounds(part):
            return ends[0]
    return None
