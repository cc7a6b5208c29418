"""The page's menus that say whether a covariate is fixed before adulthood or acquired with age.

This timing is no setting of its own: a study keeps it among its `covariates`, as in
"lesion=acquired".
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from paleodem.core.language import Message
from paleodem.data.covariates import ACQUIRED, FIXED
from paleodem.reading.options import column_and_code
from paleodem.reading.words import covariate_words
from paleodem.settings.schema import Widget

_PREFIX = "timing_"
_LABELS = {FIXED: Message("fixed before adulthood"), ACQUIRED: Message("acquired with age")}


@dataclass(frozen=True)
class Menu:
    """The drop-down list of a covariate's timing. Its first choice, automatic, has no value."""

    name: str
    label: Message
    value: str
    choices: list[tuple[str, Message | str]]
    kind: str = Widget.MENU
    hint: Message | None = None


def ticks_and_menus(entries: Sequence[str], columns: Sequence[str]) -> tuple[list[str], list[Menu]]:
    """Split a study's `covariates` into the ticked boxes, and a menu of timing for each column."""
    ticks, chosen = [], dict[str, str]()
    for entry in entries:
        column = entry if entry in columns else column_and_code(entry)[0]
        if column in columns and _timing(entry):
            ticks.append(column)
            chosen[column] = entry
            continue
        ticks.append(entry)
        if column in columns:
            chosen.setdefault(column, "")
    menus = [_menu(rank, *pair) for rank, pair in enumerate(chosen.items(), 1)]
    return list(dict.fromkeys(ticks)), menus


def _menu(rank: int, column: str, entry: str) -> Menu:
    automatic = Message("automatic")
    if usual := covariate_words.timing_of_heading(column):
        automatic = Message("{label} ({caveat})", label=automatic, caveat=_LABELS[usual])
    choices: list[tuple[str, Message | str]] = [("", automatic)]
    for timing, label in _LABELS.items():
        choices.append((entry if _timing(entry) == timing else f"{column}={timing}", label))
    return Menu(f"{_PREFIX}{rank}", Message('Kind of "{name}"', name=column), entry, choices)


def with_menus(entries: Sequence[str], form: Mapping[str, str]) -> list[str]:
    """Return the ticked covariates, plus an entry such as "lesion=acquired" for each menu set.

    A menu of the `form` is ignored if its covariate is not in `entries`, or has a timing there.
    """
    named = {*entries, *(column_and_code(entry)[0] for entry in entries)}
    typed = {column_and_code(entry)[0] for entry in entries if _timing(entry)}
    sent = [value for name, value in form.items() if name.startswith(_PREFIX) and _timing(value)]
    return [*entries, *(entry for entry in sent if column_and_code(entry)[0] in named - typed)]


def _timing(entry: str) -> str | None:
    """Return the timing that an entry such as "lesion=acquired" states, or None."""
    column, word = column_and_code(entry)
    return covariate_words.timing_named(word) if column else None
