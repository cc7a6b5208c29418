"""Recognise teeth by their two-digit FDI numbers: quadrant, then position from the midline.

The Universal system of the United States numbers them from 1 to 32 instead.
"""

import re

from paleodem.core import labels

_FDI = re.compile(r"(?:fdi|dent|tooth|d|t|x)?[ ._#-]*([1-8])\.?([1-8])(?:\.0)?")
_UNIVERSAL = re.compile(r"(?:dent|tooth|d|t|x)?[ ._#-]*(\d\d?)(?:\.0)?", re.ASCII)
_RIGHT_QUADRANT = {2: 1, 3: 4}
_FIRST_MILK_TOOTH = 51


def number(heading: str) -> int | None:
    """Return the FDI number of the tooth in a heading such as "3.6" or "dent 36", or None."""
    match = _FDI.fullmatch(labels.folded(heading))
    return int(match[1] + match[2]) if match else None


def from_universal(tooth: int) -> int:
    """Return the FDI number of a permanent tooth that has this Universal number, from 1 to 32."""
    quadrant, place = divmod(tooth - 1, 8)
    return 10 * (quadrant + 1) + (place + 1 if quadrant % 2 else 8 - place)


def universal_number(heading: str) -> int | None:
    """Return the number from 1 to 32 in a heading such as "19" or "tooth #19", or None."""
    match = _UNIVERSAL.fullmatch(labels.folded(heading))
    return int(match[1]) if match and 1 <= int(match[1]) <= 32 else None


def both_sides(left: int) -> tuple[int, int]:
    """Return the FDI numbers of a left tooth and of the same tooth on the right."""
    return left, 10 * _RIGHT_QUADRANT[left // 10] + left % 10


def is_left(tooth: int) -> bool:
    """Return whether an FDI number is that of a permanent tooth of the left side."""
    return tooth // 10 in _RIGHT_QUADRANT and 1 <= tooth % 10 <= 8


def is_milk_tooth(heading: str) -> bool:
    """Return whether a heading is the FDI number of a milk tooth."""
    return (tooth := number(heading) or 0) >= _FIRST_MILK_TOOTH and tooth % 10 <= 5
