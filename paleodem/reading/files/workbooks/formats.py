"""Show a stored value as its number format does (ECMA-376, part 1, 18.8.31)."""

import datetime
import operator
import re
from functools import lru_cache

from paleodem.reading.files.workbooks.content import written
from paleodem.reading.words import cells

_SIGN = re.compile(r'"[^"]*"|\[[^]]*\]|[\\_*].|general|standard|e[-+]|.', re.IGNORECASE)
_VALUE = re.compile(r"[0#?@]|general|standard", re.IGNORECASE)
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


@lru_cache(maxsize=1000)
def _sections(code: str) -> list[list[str]]:
    """Return the tokens of each section of a number format; semicolons separate the sections."""
    sections: list[list[str]] = [[]]
    for sign in _SIGN.findall(code):
        if sign == ";":
            sections.append([])
        else:
            sections[-1].append(sign)
    return sections


def _section(code: str, number: float) -> list[str]:
    """Return the tokens of the section of a number format that applies to this number.

    It is the first whose condition holds. Without conditions, the sections are for positive
    numbers, negative ones and zero.
    """
    sections = _sections(code)[:3]
    if not re.search(r"\[[<>=]", code):
        rank = 1 if number < 0 else 2 if number == 0 else 0
        return sections[rank if rank < len(sections) and "@" not in sections[rank] else 0]
    for signs in sections:
        test = re.search(r"\[(<>|[<>]=?|=) ?(-?\d+(?:\.\d+)?)\]", "".join(signs))
        if not test or _TESTS[test[1]](number, float(test[2])):
            return signs
    return []


def _with_words(value: str, signs: list[str]) -> str:
    places = [at for at, sign in enumerate(signs) if _VALUE.fullmatch(sign)]
    if not places:
        return value
    texts = ["" if sign[0] in "[_*" else sign.strip('"').removeprefix("\\") for sign in signs]
    return cells.formatted(value, "".join(texts[: places[0]]), "".join(texts[places[-1] + 1 :]))


def number_cell(number: float, code: str, from_1904: bool = False) -> str:
    """Return the text of a number under the format `code`: a number, a percentage or a date.

    `from_1904` says that the workbook counts its dates from 1904, and not from 1900.
    """
    signs = _section(code, number)
    if not any(sign in "dmyhsDMYHS" for sign in signs if len(sign) == 1):
        return share(number) if "%" in signs else _with_words(written(number), signs)
    # LibreOffice counts the days before 1900 backwards.
    if not -600_000 < number < 2_900_000:
        return written(number)
    # Spreadsheets count a 29 February 1900.
    start = (1904, 1, 1) if from_1904 else (1899, 12, 31 if 0 <= number < 60 else 30)
    moment = datetime.datetime(*start) + datetime.timedelta(seconds=round(86_400 * number))
    return str(moment).removesuffix(" 00:00:00")


def share(number: float) -> str:
    """Return a fraction as a percentage: "25%" for 0.25."""
    return f"{written(100 * number)}%"


def text_cell(text: str, code: str) -> str:
    """Return the cell for a text, with any words that the format `code` displays around it."""
    return _with_words(text, _sections(code)[-1]) if text and "@" in code else text
