"""The limits on the size of inputs, and the checks that turn a user's values into numbers."""

import difflib
import math
import re
import secrets
from collections.abc import Collection, Iterable, Mapping, Sequence, Set

import numpy as np

from paleodem.core.arrays import Floats, frozen
from paleodem.core.errors import InputError
from paleodem.core.labels import folded
from paleodem.core.language import Language, Message, Plural, joined, setting

_LEAST_LIKENESS = 0.8
MAX_STAGES = 200
MAX_CLASSES = 100
MAX_INDIVIDUALS = 10**7
MAX_DRAWS = 10**7
MAX_LIST_LENGTH = 10_000
# The values of settings that have a French spelling, by their English one.
_KEYWORDS = {
    word.template: word
    for word in (
        *(Message("left"), Message("right"), Message("mean"), Message("stage"), Message("ages")),
        *(
            Message("limits"),
            Message("weighted"),
            Message("plain"),
            Message("reference"),
            Message("both"),
        ),
    )
}


def shown(value: object) -> str:
    """Return a user's value as a text short enough to quote in a message."""
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    if len(text) <= 60:
        return text
    # A list is cut between two items: half a line number would be another one.
    whole, comma, _ = text[:57].rpartition(", ")
    return (whole + comma or text[:57]) + "..."


def listed(values: Iterable[float]) -> str:
    """Return numbers as one text, separated by commas: "20, 30, 40"."""
    return ", ".join(f"{value:g}" for value in values)


def first_of(names: Sequence[str], most: int) -> str:
    """Return the first `most` names, separated by commas, and then "..." if there are more."""
    return ", ".join([*names[:most], "..."] if len(names) > most else names)


def number(value: object, where: Message) -> float:
    """Return a user's value as a finite number, or raise `InputError`.

    `where` opens the error's message: a setting, or a place in a file.
    """
    value = _as_typed(value, where) if isinstance(value, str) else value
    try:
        # float() would also take True, and "1_0".
        refused = isinstance(value, bool | np.bool_ | complex) or "_" in str(value)
        result = math.nan if refused else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(
            '{where}: "{value}" is not a finite number. Correct it.',
            where=where,
            value=shown(value),
        )
    return result


def _as_typed(text: str, where: Message) -> str:
    """Return a typed number without the spaces of 10 000, and with a point for the comma of 0,5.

    A text such as 1,000 could be read in two ways, and raises `InputError`.
    """
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text := text.strip()):
        raise InputError(
            '{where}: "{value}" could be a decimal or a number of thousands. Write it without '
            "a thousands separator, or with another number of decimals.",
            where=where,
            value=text,
        )
    is_french = re.fullmatch(r"[-+]?(?:\d{1,3}(?:\s\d{3})+|\d*)(?:[.,]\d+)?", text)
    return re.sub(r"\s", "", text).replace(",", ".") if is_french else text


def count(value: object, where: Message) -> float:
    """Return a user's count as a number that is 0 or more, or raise `InputError` about `where`."""
    result = number(value, where)
    if result < 0:
        raise InputError(
            "{where}: the count {value:g} is negative. Counts are 0 or more.",
            where=where,
            value=result,
        )
    return result


def number_between(value: object, where: Message, low: float, high: float) -> float:
    """Return a user's value as a number from `low` to `high` inclusive, or raise `InputError`."""
    result = number(value, where)
    if not low <= result <= high:
        raise InputError(
            "{where}: {value:.10g} is out of range. Give a value from {low:.10g} to {high:.10g}.",
            where=where,
            value=result,
            low=low,
            high=high,
        )
    return result


def whole_number(value: object, where: Message, low: int, high: int) -> int:
    """Return a user's value as an integer from `low` to `high` inclusive, or raise `InputError`."""
    result = number_between(value, where, low, high)
    if not result.is_integer():
        raise InputError("{where}: {value} is not a whole number.", where=where, value=result)
    return int(result)


def seed_or_new(value: object) -> int:
    """Return a user's random seed as an integer, or a new random one if `value` is None.

    A long seed is kept exact, where a float would round it.
    """
    if value is None:
        return secrets.randbelow(10**9)
    if str(value).isdecimal() and len(str(value)) <= 100:
        return int(str(value))
    return whole_number(value, setting("seed"), 0, 2**32)


def items(values: object, where: Message, limit: int = MAX_LIST_LENGTH) -> list[object]:
    """Return the items of a user's ordered collection, or raise `InputError` about `where`.

    There must be from 1 to `limit` of them.
    """
    unordered = isinstance(values, str | bytes | Mapping | Set)
    if unordered or not isinstance(values, Collection) or getattr(values, "ndim", 1) == 0:
        raise InputError(
            '{where}: a list of numbers is expected, not "{value}".',
            where=where,
            value=shown(values),
        )
    if not 0 < len(values) <= limit:
        raise InputError(
            Plural(
                "{where}: {length} value was given. Give from 1 to {limit}.",
                "{where}: {length} values were given. Give from 1 to {limit}.",
                len(values),
                where=where,
                length=len(values),
                limit=limit,
            )
        )
    return list(values)


def position(where: Message, index: int) -> Message:
    """Return "`where`, value N", to open an error about the item at this index, counted from 0."""
    return Message("{where}, value {rank}", where=where, rank=index + 1)


def row(where: Message, index: int) -> Message:
    """Return "`where`, row N", to open an error about the row at this index, counted from 0."""
    return Message("{where}, row {rank}", where=where, rank=index + 1)


def numbers(values: object, where: Message) -> Floats:
    """Return a user's list as a read-only array of finite numbers, or raise `InputError`."""
    return frozen([number(item, position(where, i)) for i, item in enumerate(items(values, where))])


def counts(values: object, where: Message) -> Floats:
    """Return a user's list as a read-only array of counts, 0 or more, or raise `InputError`."""
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "fiu":
        # A sound array of numbers need not be checked item by item.
        vector = np.array(values, float)
        if 0 <= vector.min(initial=0) <= vector.max(initial=-1) < np.inf:
            return frozen(vector)
    return frozen([count(item, position(where, i)) for i, item in enumerate(items(values, where))])


def probabilities(values: object, where: Message) -> Floats:
    """Return a user's list as probabilities strictly between 0 and 1, or raise `InputError`."""
    result = numbers(values, where)
    for value in result:
        if not 0 < value < 1:
            raise InputError(
                "{where}: {value:g} is not strictly between 0 and 1. For 5%, write 0.05.",
                where=where,
                value=value,
            )
    return result


def choice(value: object, where: Message, choices: Collection[str]) -> str:
    """Return a user's value if it is one of the `choices`, or else raise `InputError`."""
    if not isinstance(value, str) or value not in choices:
        raise _unknown(value, where, " ".join(f'"{name}"' for name in choices))
    return value


def nearest_name(name: str, known: Collection[str]) -> str | None:
    """Return the one of the `known` names that `name` most likely misspells, or None."""
    return next(iter(difflib.get_close_matches(name.lower(), known, 1, _LEAST_LIKENESS)), None)


def known_keywords(given: Iterable[str], known: Collection[str]) -> None:
    """Refuse the name of a setting that is not among the `known` ones, and suggest the nearest."""
    for name in given:
        if name not in known and (nearest := nearest_name(name, known)):
            raise InputError(
                'The setting "{name}" is unknown. Did you mean "{nearest}"?',
                name=name,
                nearest=nearest,
            )
        choice(name, Message("setting"), known)


def keyword(value: object, where: Message, choices: Collection[str]) -> str:
    """Return the one of a setting's English `choices` that a user gave, in English or in French."""
    if isinstance(value, str) and value in choices:
        return value
    for name in choices:
        # An ending may follow the gender or the number, as in "droite".
        french = Language("fr")(_KEYWORDS.get(name, name))
        if folded(french).rstrip("es") == folded(str(value)).rstrip("es"):
            return name
    quoted = [joined(['"', _KEYWORDS.get(name, name), '"'], "") for name in choices]
    raise _unknown(value, where, joined(quoted, " "))


def _unknown(value: object, where: Message, choices: Message | str) -> InputError:
    return InputError(
        '{where}: "{value}" is unknown. Choose among: {choices}.',
        where=where,
        value=shown(value),
        choices=choices,
    )
