"""The names under which a study knows its files."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import chain, count
from pathlib import PureWindowsPath

REPORT, LESSON = "rapport.html", "lecon.html"
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def composed(name: str) -> str:
    """Return a name with each accent joined to its letter, from which macOS parts it."""
    return unicodedata.normalize("NFC", name)


def safe_name(name: str) -> str:
    """Return a file's name in a form that can neither leave its folder nor pass for a flag."""
    plain = re.sub(r'[\x00-\x1f<>:"/\\|?*#]', "_", PureWindowsPath(composed(name)).name[-100:])
    plain = plain.lstrip("-.~ ").rstrip(". ") or "file"
    return f"_{plain}" if _WINDOWS_DEVICES.fullmatch(plain) or plain in (REPORT, LESSON) else plain


def are_the_same(first: str, second: str) -> bool:
    """Return whether two names would be one file on Windows or macOS."""
    return first.casefold() == second.casefold()


def was_given_as(listed: str, name: str) -> bool:
    """Return whether a file of the list has this name, or had it until `free_name` numbered it."""
    return are_the_same(listed, name) or are_the_same(re.sub(r"^\d+-", "", listed), name)


def free_name(name: str, taken: Iterable[str]) -> str:
    """Return a name, with a number before it if it is among those `taken`."""
    used = set(map(str.casefold, taken))
    names = chain([name], (f"{rank}-{name[-90:]}" for rank in count(2)))
    return next(free for free in names if free.casefold() not in used)
