"""The options of the methods: the reading of each one's value, and its wording in a title."""

from collections.abc import Callable
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from legacy_methods.data import class_shares
from legacy_methods.methods.ibfp import checked_threshold
from legacy_methods.methods.iterage import DISTANCES, MAX_REPLICATES
from paleodem.core import checks
from paleodem.core.errors import InputError
from paleodem.core.labels import folded
from paleodem.core.language import Message, in_a_list, joined, setting
from paleodem.data.ages import AgeClasses
from paleodem.display.table import Text
from paleodem.mortality.fitting import CRITERIA, LAW_TITLES, criterion_title
from paleodem.priors import named
from paleodem.priors.base import Prior
from paleodem.reading.typed import typed_list, typed_value
from paleodem.settings.table import SETTINGS

_YES, _NO = ("true", "yes", "oui", "vrai", "1"), ("false", "no", "non", "faux", "0")
_MOST_SHOWN = 7


class Option(NamedTuple):
    """An option of a method: its `label` in a title, and the function that reads its value.

    `read` takes the option's name, the value as it was typed or given, and the age classes.
    """

    label: Message
    read: Callable[[str, Any, AgeClasses], Any]


def _as_a_setting(name: str, value: object, classes: AgeClasses) -> Any:
    """Read an option that `paleodem estimate` has too, just as that command does."""
    return SETTINGS[name].checked(name, typed_value(name, value))


def _number(name: str, value: object, classes: AgeClasses) -> float:
    return checks.number(value, setting(name))


def _threshold(name: str, value: object, classes: AgeClasses) -> float:
    return checked_threshold(value)


def _count(name: str, value: object, classes: AgeClasses) -> int:
    return checks.whole_number(value, setting(name), 1, MAX_REPLICATES)


def _switch(name: str, value: object, classes: AgeClasses) -> bool:
    word = folded(str(value))
    if word not in (*_YES, *_NO):
        raise InputError("{name} is either yes or no.", name=setting(name))
    return word in _YES


def _one_for_each_class(name: str, value: object, classes: AgeClasses) -> Any:
    """Read a positive number for each class, and return them as they were given."""
    values = typed_list(value)
    class_shares(values, name, len(classes))
    return checks.counts(values, setting(name))


def _law(name: str, value: object, classes: AgeClasses) -> str:
    return checks.choice(str(value).lower(), setting(name), LAW_TITLES)


def _criterion(name: str, value: object, classes: AgeClasses) -> str:
    return checks.keyword(value, setting(name), CRITERIA)


def _distance(name: str, value: object, classes: AgeClasses) -> str:
    return checks.choice(value, setting(name), DISTANCES)


def _candidates(name: str, value: object, classes: AgeClasses) -> Prior:
    return named.candidates_for(value, classes)


OPTIONS = {
    "prior": Option(Message("prior"), _as_a_setting),
    "candidates": Option(Message("candidates"), _candidates),
    "scale": Option(Message("scaled by"), _as_a_setting),
    "concentration": Option(Message("concentration"), _number),
    "smoothing": Option(Message("smoothed by"), _as_a_setting),
    "mix": Option(Message("mixed with"), _as_a_setting),
    "mix_probability": Option(Message("probability of the second prior"), _number),
    "reduction": Option(Message("reduction"), _as_a_setting),
    "pseudo_count": Option(Message("pseudo-count"), _as_a_setting),
    "draws": Option(Message("draws"), _as_a_setting),
    "law": Option(Message("law"), _law),
    "criterion": Option(Message("criterion"), _criterion),
    "joint": Option(Message("estimated reference"), _switch),
    "nonnegative": Option(Message("non-negative"), _switch),
    "start": Option(Message("starting from"), _one_for_each_class),
    "age_totals": Option(Message("age totals"), _one_for_each_class),
    "threshold": Option(Message("threshold"), _threshold),
    "max_iterations": Option(Message("limit of iterations"), _count),
    "replicates": Option(Message("resamples"), _count),
    "distance": Option(Message("distance"), _distance),
}
SWITCHES = tuple(name for name, option in OPTIONS.items() if option.read is _switch)


def in_words(name: str, value: object) -> Text:
    """Return an option and its value, once read, as a title gives them: "threshold 1e-05"."""
    label = OPTIONS[name].label
    if name == "law":
        return LAW_TITLES[str(value)]
    if name == "criterion":
        value = criterion_title(str(value))
    if name in SWITCHES:
        return label if value else Message("{name}: {value}", name=label, value=Message("no"))
    return joined([label, value_in_words(value)], " ")


def value_in_words(value: Any) -> Text:
    """Return the value of an option as a title gives it. A long list is cut short."""
    if isinstance(value, Prior):
        return value.title
    if isinstance(value, Message):
        return value
    if isinstance(value, str):
        return named.shown(value)
    if isinstance(value, Real):
        return Message("{value:g}", value=value)
    items = [value_in_words(checks.number(item, setting("methods"))) for item in value]
    return in_a_list(items if len(items) <= _MOST_SHOWN else [*items[:3], "…"])


def value_as_typed(value: Any) -> str:
    """Return a value from Python as it could be typed in a method's name, or else its title."""
    if isinstance(value, Prior):
        return str(value.title)
    if isinstance(value, str | Path | bool):
        return str(value)
    try:
        return ",".join(f"{number:g}" for number in np.ravel(np.asarray(value, float)))
    except (TypeError, ValueError):
        return checks.shown(value)
