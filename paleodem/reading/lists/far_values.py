"""Find the numbers of a column that lie far from its bulk, as a stature of 1820 does.

Real columns may have a long tail or two groups, so only a gross gap makes a question.
"""

from collections.abc import Mapping

import numpy as np

from paleodem.core.arrays import Floats

USUAL_CODES = (9, 99, 999, 9999, -1, -9, -99, -999)
# A gap is wide if it is so many times the range of the values before it.
_WIDE = 1.5
# A value so many times larger or smaller than all the bulk is most likely a slip, or another unit.
_GROSS = 5
# Counts and concentrations have a long tail, whose true values reach further.
_GROSS_IN_A_TAIL = 10
# Fewer values have no bulk from which one could stand apart, and too few for a mere warning.
_LEAST_FOR_A_BULK, _LEAST_FOR_A_WARNING = 4, 10
# A larger share of the cells is a tail or a second group.
_RARE = 0.02


def find(numbers: Mapping[str, float], tally: Mapping[str, int]) -> dict[str, bool]:
    """Return the cells whose numbers lie far from the bulk, each with whether it is surely odd.

    `numbers` gives the value of each distinct cell, and `tally` how often it comes. A usual code,
    such as 9 among 0 and 1, is surely odd if it is far from all the others, however often it comes.
    """
    plain = {cell: number for cell, number in numbers.items() if number not in USUAL_CODES}
    if not plain:
        return {}
    values = np.repeat(list(plain.values()), [tally[cell] for cell in plain])
    low, high = _bulk(values)
    apart = {cell: number for cell, number in plain.items() if not low <= number <= high}
    are_rare = sum(tally[cell] for cell in apart) <= max(1, _RARE * len(values))
    # Measurements stay well above 0, and have no long tail as counts of objects have.
    is_measured = low > high - low
    huge = max(1, high) * (_GROSS if is_measured else _GROSS_IN_A_TAIL)
    far = {}
    for cell, number in apart.items():
        is_huge = low >= 0 and number > huge
        if (is_huge and (is_measured or are_rare)) or (is_measured and number < low / _GROSS):
            far[cell] = True
        elif are_rare and len(values) >= _LEAST_FOR_A_WARNING:
            far[cell] = False
    others = np.array([number for cell, number in plain.items() if not far.get(cell)])
    for cell in numbers.keys() - plain.keys():
        if np.abs(others - numbers[cell]).min() > _WIDE * max(1, np.ptp(others)):
            far[cell] = True
    return far


def _bulk(values: Floats) -> tuple[float, float]:
    """Return the ends of the bulk: the densest half of the values, grown while no gap is wide."""
    low, high = _densest_half(values)
    if low == high:
        low, high = _densest_half(np.unique(values))
    above, below = (
        np.unique(values[values > high]).tolist(),
        np.unique(values[values < low]).tolist(),
    )
    above.reverse()
    while True:
        reach = _WIDE * max(1, high - low)
        if above and above[-1] - high <= reach:
            high = above.pop()
        elif below and low - below[-1] <= reach:
            low = below.pop()
        else:
            return low, high


def _densest_half(values: Floats) -> tuple[float, float]:
    """Return the ends of the shortest range that holds over half of these values, or all if few."""
    ordered = np.sort(values)
    size = len(ordered) // 2 + 1 if len(ordered) >= _LEAST_FOR_A_BULK else len(ordered)
    start = int(np.argmin(ordered[size - 1 :] - ordered[: len(ordered) - size + 1]))
    return float(ordered[start]), float(ordered[start + size - 1])
