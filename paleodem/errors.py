"""The error for bad input, and the warnings for doubtful results."""

import inspect
import warnings
from collections.abc import Iterable
from typing import TypeVar

from paleodem.language import Message

_OUR_PACKAGES = ("paleodem", "legacy_methods")


class Worded(Exception):
    """An exception whose text can be shown in either language."""

    def __init__(self, text: str | Message, /, **values: object) -> None:
        self.message = text if isinstance(text, Message) else Message(text, **values)
        super().__init__(self.message)


class InputError(Worded, ValueError):
    """The data or a setting cannot be used. The text names the cause and the remedy."""


class PaleodemWarning(Worded, UserWarning):
    """Base class of every warning that paleodem gives."""


class DataWarning(PaleodemWarning):
    """The input can be used, but may not be what was meant."""


class PrecisionWarning(PaleodemWarning):
    """The Monte Carlo computation did not reach a precision fit for publication."""


class PriorWarning(PaleodemWarning):
    """The prior suits the classes or the site badly, and may mislead."""


class FitWarning(PaleodemWarning):
    """A fit lies on a boundary, or rests on too few classes."""


_Doubt = TypeVar("_Doubt", bound=PaleodemWarning)


def once_each(doubts: Iterable[_Doubt]) -> tuple[_Doubt, ...]:
    return tuple({str(doubt): doubt for doubt in doubts}.values())


def warning_line(doubt: PaleodemWarning) -> Message:
    return Message("Warning: {text}", text=doubt.message)


def emit(doubts: Iterable[PaleodemWarning]) -> None:
    """Give each warning, blaming the user's line rather than one of ours."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _OUR_PACKAGES:
        level, frame = level + 1, frame.f_back
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=level)
