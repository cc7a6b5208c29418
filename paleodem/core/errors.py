"""The error for bad input, and the warnings for doubtful results."""

import inspect
import warnings as python_warnings
from collections.abc import Iterable
from typing import NamedTuple, Self, TypeVar

from paleodem.core.language import Message

OUR_PACKAGES = ("paleodem", "legacy_methods")


class Translatable(Exception):
    """An exception whose text can be shown in either language."""

    def __init__(self, text: str | Message, /, **values: object) -> None:
        self.message = text if isinstance(text, Message) else Message(text, **values)
        super().__init__(self.message)


class Remedy(NamedTuple):
    """A fix offered with an error: a `value` to give to a `setting`, or to add to its list.

    `label` is what the user reads.
    """

    label: Message | str
    setting: str
    value: str

    @classmethod
    def missing(cls, label: Message, code: str, column: str = "") -> "Remedy | None":
        """Return the remedy that declares `code` to mean "missing", in one column or in all.

        The result is None if the code or the column holds a comma, a semicolon or an equals sign,
        at which a typed list of codes would be cut.
        """
        if set(code + column) & set(",;="):
            return None
        return cls(label, "missing", f"{column}={code}" if column else code)


class InputError(Translatable, ValueError):
    """An error in the user's data or settings. Its text names the cause and the remedy.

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
        """The names of the settings that could remedy this error.

        They are those that the message names, and those of the attached remedies. A setting named
        in the message's `where`, which locates the fault, counts only if the rest names none.
        """
        named = self.message.settings(but="where") or self.message.settings()
        return list(dict.fromkeys([*named, *(remedy.setting for remedy in self.remedies)]))

    def offering(self, *remedies: Remedy | None) -> Self:
        """Attach these remedies to the error, skipping any None, and return the error."""
        self.remedies = tuple(filter(None, remedies))
        return self


class PaleodemWarning(Translatable, UserWarning):
    """The base class of every warning that paleodem gives.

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

    # Whether nothing may be concluded from a result that carries this warning.
    voids = False

    def voiding(self) -> Self:
        """Mark this warning as one after which nothing may be concluded, and return it."""
        self.voids = True
        return self

    def reworded(self, message: Message) -> Self:
        """Return a warning of the same class and gravity as this one, with another message."""
        warning = type(self)(message)
        return warning.voiding() if self.voids else warning


class DataWarning(PaleodemWarning):
    """A warning that the input can be used, but may not be what was meant.

    Attributes
    ----------
    message
        The text. `str()` gives it in English.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.2.3.

    Examples
    --------
    >>> posterior = paleodem.estimate("maubuisson", reduction=2, seed=1)
    >>> any(isinstance(warning, paleodem.DataWarning) for warning in posterior.warnings)
    True
    """


class PrecisionWarning(PaleodemWarning):
    """A warning that the Monte Carlo computation did not reach a precision fit for publication.

    Attributes
    ----------
    message
        The text. `str()` gives it in English.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.1.

    Examples
    --------
    >>> posterior = paleodem.estimate("maubuisson", draws=100, sampler="prior", seed=1)
    >>> any(isinstance(warning, paleodem.PrecisionWarning) for warning in posterior.warnings)
    True
    """


class PriorWarning(PaleodemWarning):
    """A warning that the prior suits the classes or the site badly, and may mislead.

    Attributes
    ----------
    message
        The text. `str()` gives it in English.

    References
    ----------
    Caussinus, Buchet, Courgeau and Séguy, section 6.

    Examples
    --------
    >>> posterior = paleodem.estimate("maubuisson", prior="smoothed", seed=1)
    >>> any(isinstance(warning, paleodem.PriorWarning) for warning in posterior.warnings)
    True
    """


class FitWarning(PaleodemWarning):
    """A warning that a fit lies on a boundary, or rests on too few classes.

    Attributes
    ----------
    message
        The text. `str()` gives it in English.

    References
    ----------
    Handbook of Palaeodemography (2013), section 12.2.4.4.

    Examples
    --------
    >>> fit = legacy_methods.ml1("maubuisson")
    >>> any(isinstance(warning, paleodem.FitWarning) for warning in fit.warnings)
    True
    """


class ReferenceWarning(FitWarning):
    """A warning that the adults' scores do not fit the reference.

    The results that need their ages are withheld, and the rest stands.
    """

    voids = True


_Warning = TypeVar("_Warning", bound=PaleodemWarning)


def without_repeats(warnings: Iterable[_Warning]) -> tuple[_Warning, ...]:
    """Return the warnings in their order, with only one for each distinct text."""
    return tuple({str(warning): warning for warning in warnings}.values())


def worst_first(warnings: Iterable[_Warning]) -> list[_Warning]:
    """Return the warnings, starting with those after which nothing may be concluded."""
    return sorted(warnings, key=lambda warning: not warning.voids)


def warning_line(warning: PaleodemWarning) -> Message:
    """Return a warning's text as the user sees it, after "Warning:"."""
    return Message("Warning: {text}", text=warning.message)


def emit(warnings: Iterable[PaleodemWarning]) -> None:
    """Issue each warning through Python's `warnings`, blaming the user's line of code."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in OUR_PACKAGES:
        level, frame = level + 1, frame.f_back
    for warning in warnings:
        python_warnings.warn(warning, stacklevel=level)
