"""The error for bad input, and the warnings for doubtful results."""

import inspect
import warnings as python_warnings
from collections.abc import Iterable
from typing import NamedTuple, Self, TypeVar

from paleodem.core.language import Message

_OUR_PACKAGES = ("paleodem", "legacy_methods")


class Translatable(Exception):
    """An exception whose text can be shown in either language."""

    def __init__(self, text: str | Message, /, **values: object) -> None:
        self.message = text if isinstance(text, Message) else Message(text, **values)
        super().__init__(self.message)


class Remedy(NamedTuple):
    """A value that would answer an error, if it were given to that setting or added to its list."""

    label: Message | str
    setting: str
    value: str

    @classmethod
    def missing(cls, label: Message, code: str, column: str = "") -> "Remedy | None":
        """None where a typed list of codes would cut it up."""
        if set(code + column) & set(",;="):
            return None
        return cls(label, "missing", f"{column}={code}" if column else code)


class InputError(Translatable, ValueError):
    """The data or a setting cannot be used. The text names the cause and the remedy.

    Attributes
    ----------
    message
        The text. `str()` gives it in English.

    References
    ----------
    docs/inputs.md.

    Examples
    --------
    >>> try:
    ...     paleodem.Site([3, -1])
    ... except paleodem.InputError:
    ...     print("refused")
    refused
    """

    remedies: tuple[Remedy, ...] = ()

    @property
    def settings(self) -> list[str]:
        """Those that could remedy it. The input at fault is one only if no other is."""
        named = self.message.settings(but="where") or self.message.settings()
        return list(dict.fromkeys([*named, *(remedy.setting for remedy in self.remedies)]))

    def offering(self, *remedies: Remedy | None) -> Self:
        self.remedies = tuple(filter(None, remedies))
        return self


class PaleodemWarning(Translatable, UserWarning):
    """Base class of every warning that paleodem gives.

    Attributes
    ----------
    message
        The text. `str()` gives it in English.

    References
    ----------
    docs/library.md.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=paleodem.PaleodemWarning):
    ...     quiet = paleodem.estimate("maubuisson", draws=100, seed=1)
    """

    voids = False

    def voiding(self) -> Self:
        """Marks it as one after which nothing may be concluded."""
        self.voids = True
        return self

    def reworded(self, message: Message) -> Self:
        other = type(self)(message)
        return other.voiding() if self.voids else other


class DataWarning(PaleodemWarning):
    """The input can be used, but may not be what was meant.

    Attributes
    ----------
    message
        The text. `str()` gives it in English.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.2.3.

    Examples
    --------
    >>> found = paleodem.estimate("maubuisson", reduction=2, seed=1)
    >>> any(isinstance(one, paleodem.DataWarning) for one in found.warnings)
    True
    """


class PrecisionWarning(PaleodemWarning):
    """The Monte Carlo computation did not reach a precision fit for publication.

    Attributes
    ----------
    message
        The text. `str()` gives it in English.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.1.

    Examples
    --------
    >>> found = paleodem.estimate("maubuisson", draws=100, sampler="prior", seed=1)
    >>> any(isinstance(one, paleodem.PrecisionWarning) for one in found.warnings)
    True
    """


class PriorWarning(PaleodemWarning):
    """The prior suits the classes or the site badly, and may mislead.

    Attributes
    ----------
    message
        The text. `str()` gives it in English.

    References
    ----------
    Caussinus, Buchet, Courgeau and Séguy, section 6.

    Examples
    --------
    >>> found = paleodem.estimate("maubuisson", prior="smoothed", seed=1)
    >>> any(isinstance(one, paleodem.PriorWarning) for one in found.warnings)
    True
    """


class FitWarning(PaleodemWarning):
    """A fit lies on a boundary, or rests on too few classes.

    Attributes
    ----------
    message
        The text. `str()` gives it in English.

    References
    ----------
    Handbook of Palaeodemography (2013), section 12.2.4.4.

    Examples
    --------
    >>> found = legacy_methods.ml1("maubuisson")
    >>> any(isinstance(one, paleodem.FitWarning) for one in found.warnings)
    True
    """


class ReferenceWarning(FitWarning):
    """The adults' scores do not fit. What needs their ages is withheld, and the rest stands."""

    voids = True


_Warning = TypeVar("_Warning", bound=PaleodemWarning)


def once_each(warnings: Iterable[_Warning]) -> tuple[_Warning, ...]:
    return tuple({str(warning): warning for warning in warnings}.values())


def worst_first(warnings: Iterable[_Warning]) -> list[_Warning]:
    return sorted(warnings, key=lambda warning: not warning.voids)


def warning_line(warning: PaleodemWarning) -> Message:
    return Message("Warning: {text}", text=warning.message)


def emit(warnings: Iterable[PaleodemWarning]) -> None:
    """Give each warning, blaming the user's line rather than one of ours."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _OUR_PACKAGES:
        level, frame = level + 1, frame.f_back
    for warning in warnings:
        python_warnings.warn(warning, stacklevel=level)
