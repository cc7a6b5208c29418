"""Read a small invented file, and keep all that the reader says of it."""

import warnings
from pathlib import Path

import paleodem

_COUNTS = [[25, 9, 2], [8, 14, 11], [1, 6, 19]]
ROMAN = paleodem.Reference(_COUNTS, ages=[20, 40, 60], stages=["I", "II", "III"])
NUMBERED = paleodem.Reference([*_COUNTS, [1, 2, 9]], ages=[20, 40, 60])


def written(text, name="list.csv"):
    """A bar stands for the end of a line."""
    Path(name).write_text(text.replace(" | ", "\n") + "\n", encoding="utf-8")
    return name


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", paleodem.DataWarning)
        found = function(*arguments, **options)
    for one in found.values() if isinstance(found, dict) else [found]:
        account = one.account
        assert account.rows_read == account.rows_used + sum(account.left_out.values())
    return found


def sites(path, reference=ROMAN, **options):
    return quietly(paleodem.read_sites, path, reference, **options)


def site(path, reference=ROMAN, **options):
    (found,) = sites(path, reference, **options).values()
    return found


def said(result):
    return " ".join(map(str, result.warnings))
