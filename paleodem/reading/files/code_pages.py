"""Guess the code page of a file that is not in Unicode: that of Windows, old Macs or DOS.

Each code page is scored by how plausible its non-ASCII characters are between their neighbours, in
a Western European text. The usual detectors need pages of prose, and an inventory of skeletons may
have a single accent.
"""

import re
from collections import Counter
from itertools import islice

WINDOWS = "cp1252"
NAMES = {"mac_roman": "Mac Roman", "cp850": "DOS 850"}

_USUAL_LETTERS, _OTHER_LETTERS = "éèàâêçôîûùëïäöüßñáíóúœ", "ãõåæøìòšžÿ"
_USUAL_SIGNS = "°º±–—’‘“”«»…€µ×½²§·•≥≤\xa0"
# A byte that is no UTF-8, as "surrogateescape" leaves it.
_STRAY = re.compile("[\udc80-\udcff]")
_MOST_JUDGED = 5000


def _table(page: str) -> dict[int, str]:
    return {0xDC00 + byte: bytes([byte]).decode(page, "replace") for byte in range(128, 256)}


def decoded(data: bytes) -> tuple[str, str]:
    """Return the text of a file that is not valid UTF-8, and its likeliest code page.

    Only the bytes that are no UTF-8 are translated, so that a UTF-8 file with one such sign is read
    too.
    """
    text = data.decode("utf-8", errors="surrogateescape")
    padded = f" {text} "
    judged = islice(_STRAY.finditer(padded), _MOST_JUDGED)
    contexts = Counter(padded[stray.start() - 1 : stray.end() + 1] for stray in judged)

    def merit(page: str) -> tuple[int, bool, bool]:
        table = _table(page)
        fit = sum(uses * _fit(*signs.translate(table)) for signs, uses in contexts.items())
        # DOS and Windows end their lines with two signs, and Macs with one.
        foreign = page != WINDOWS and (page == "mac_roman") == ("\r\n" in text)
        penalty = contexts.total() if foreign else 0
        return fit - penalty, page == WINDOWS, not foreign

    best = max([WINDOWS, *NAMES], key=merit)
    table = _table(best)
    return _STRAY.sub(lambda stray: table[ord(stray[0])], text), best


def _fit(before: str, sign: str, after: str) -> int:
    """Return how plausible the character `sign` is between its two neighbours, from -2 to 2."""
    if sign.lower() in _USUAL_LETTERS + _OTHER_LETTERS:
        misplaced = sign.isupper() and (before.islower() or (before.isalpha() and after.islower()))
        misplaced |= sign == "è" and not before.isalnum()
        misplaced |= sign.islower() and before.isupper() and after.isupper()
        alone = not (before.isalpha() or after.isalpha()) and sign.lower() != "à"
        if misplaced or alone:
            return -1
        return 2 if sign.lower() in _USUAL_LETTERS else 1
    if sign not in _USUAL_SIGNS:
        return -2
    within_a_word = before.isalpha() and after.isalpha()
    return 1 if (within_a_word and sign not in "’\xa0") or sign + before == "… " else 2
