"""Recognise teeth by their two-digit FDI numbers: quadrant, then position from the midline."""

import re

from paleodem.core import labels

_FDI = re.compile(r"(?:fdi|dent|tooth|d|t|x)?[ ._#-]*([1-8])\.?([1-8])(?:\.0)?")
_RIGHT_QUADRANT = {2: 1, 3: 4}
_FIRST_MILK_TOOTH = 51


def number(heading: str) -> int | None:
    """Return the FDI number of the tooth in a heading such as "3.6" or "dent 36", or None."""
    match = _FDI.fullmatch(labels.folded(heading))
    return int(match[1] + match[2]) if match else None


def both_sides(left: int) -> tuple[int, int]:
    """Return the FDI numbers of a left tooth and of the same tooth on the right."""
    return left, 10 * _RIGHT_QUADRANT[left // 10] + left % 10


def is_left(tooth: int) -> bool:
    """Return whether an FDI number is that of a permanent tooth of the left side."""
    return tooth // 10 in _RIGHT_QUADRANT and 1 <= tooth % 10 <= 8


def is_milk_tooth(heading: str) -> bool:
    """Return whether a heading is the FDI number of a milk tooth."""
    return (tooth := number(heading) or 0) >= _FIRST_MILK_TOOTH and tooth % 10 <= 5
