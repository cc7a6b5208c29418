"""The one way of naming methods: text such as "pfp,ibfp:threshold=1e-5", or Python values.

A method is its name, then its options, each after a colon. The first option may leave out its own
name, as in "bayes:uniform". Commas part the methods, and the numbers of a list too: a name never
starts with a digit, so the two cannot be confused.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeAlias

from legacy_methods.contenders.kinds import KINDS, USUAL_METHODS, kind_of_function
from legacy_methods.contenders.options import SWITCHES, value_as_typed
from paleodem.core import checks
from paleodem.core.errors import InputError
from paleodem.core.language import Message, setting
from paleodem.priors.named import in_english
from paleodem.settings.table import PRIOR_NAMES

MOST_METHODS = 20
MethodLike: TypeAlias = (
    str | Callable[..., object] | tuple[str | Callable[..., object], Mapping[str, Any]]
)
MethodsLike: TypeAlias = MethodLike | Sequence[MethodLike] | Mapping[str, MethodLike]

_OPTION_AHEAD = r"(?=[A-Za-z][\w-]*\s*=)"
_SWITCH_AHEAD = rf"(?=(?:{'|'.join(SWITCHES)})\s*(?::|$))"
_BEFORE_AN_OPTION = re.compile(rf"\s*[:,;\s]\s*{_OPTION_AHEAD}|\s*:\s*{_SWITCH_AHEAD}")
# A blank parts two methods only before a name that we know, since a file's name may hold blanks.
_BEFORE_A_METHOD = re.compile(
    rf"\s*[,;\n]\s*(?=[^\W\d])(?!{_OPTION_AHEAD})"
    rf"|(?<![:=\s])\s+(?=(?:{'|'.join(KINDS)})(?:[\s:,;]|$))",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Choice:
    """A method as the user named it, before the values of its options are read.

    Attributes
    ----------
    name
        Its key in the results.
    kind
        The name of one of our methods. It is empty for a user's own `function`.
    is_labelled
        Whether the user chose `name`, which then serves as its title too.
    """

    name: str
    kind: str
    options: Mapping[str, Any] = field(default_factory=dict)
    function: Callable[..., object] | None = None
    is_labelled: bool = False


def choices(methods: object, offered: Sequence[str], argument: str = "methods") -> list[Choice]:
    """Return the methods that a user named, in order and each under a name of its own.

    `methods` is one method, a text or a list of several, or a dictionary of them by label.
    `offered` are the names that may be used, and `argument` is the setting that errors blame.
    """
    where = setting(argument)
    if isinstance(methods, Mapping):
        chosen = [
            replace(one_choice(method, offered, argument), name=str(label), is_labelled=True)
            for label, method in methods.items()
        ]
    elif isinstance(methods, str) or callable(methods) or _is_pair(methods):
        chosen = _choices_in(methods, offered, where)
    elif isinstance(methods, Iterable) and not isinstance(methods, set | frozenset):
        chosen = [choice for entry in methods for choice in _choices_in(entry, offered, where)]
    else:
        raise _not_a_method(methods, where)
    chosen = _with_distinct_names(chosen)
    if not 0 < len(chosen) <= MOST_METHODS:
        raise InputError(
            "{where}: name from 1 to {most} methods, not {count}.",
            where=where,
            most=MOST_METHODS,
            count=len(chosen),
        )
    return chosen


def one_choice(
    method: object, offered: Sequence[str], argument: str, options: Mapping[str, Any] | None = None
) -> Choice:
    """Return the single method that a user named, with these further `options` if any."""
    where = setting(argument)
    chosen = _choices_in(method, offered, where)
    if len(chosen) != 1:
        raise InputError(
            '{where}: "{value}" must name exactly one method.',
            where=where,
            value=checks.shown(method),
        )
    return _with_options(chosen[0], options or {}, where)


def split(text: str) -> list[str]:
    """Return the text of each method in a typed list."""
    return [part for part in _BEFORE_A_METHOD.split(text.strip(" ,;\r\n\t")) if part]


def _is_pair(value: object) -> bool:
    return isinstance(value, tuple | list) and len(value) == 2 and isinstance(value[1], Mapping)


def _choices_in(entry: Any, offered: Sequence[str], where: Message) -> list[Choice]:
    """Return the methods in one entry of a list. Only a text can hold several."""
    if isinstance(entry, str):
        texts: list[str] = []
        for text in split(entry):
            texts += USUAL_METHODS if text.lower() == "all" else [text]
        return [_typed(text, offered, where) for text in texts]
    if isinstance(entry, partial) and not entry.args:
        entry = entry.func, entry.keywords
    if _is_pair(entry):
        method, options = entry
        named = _choices_in(method, offered, where)
        return [_with_options(choice, options, where) for choice in named]
    if not callable(entry):
        raise _not_a_method(entry, where)
    if kind := kind_of_function(entry):
        return [_typed(kind, offered, where)]
    name = getattr(entry, "__name__", type(entry).__name__)
    return [Choice(name.strip("<>"), "", function=entry)]


def _not_a_method(value: object, where: Message) -> InputError:
    return InputError(
        '{where}: "{value}" is not a method. Give a name such as "pfp", or a function of a site '
        "and a reference.",
        where=where,
        value=checks.shown(" ".join(str(value).split())),
    )


def _typed(text: str, offered: Sequence[str], where: Message) -> Choice:
    """Return the method that a text such as "bayes:uniform:reduction=0.5" names."""
    head, *named_options = _BEFORE_AN_OPTION.split(text)
    method, _, first_value = (part.strip() for part in head.partition(":"))
    by_spelling = {_plain(name): name for name in offered}
    if _plain(method) not in by_spelling and in_english(method) in PRIOR_NAMES:
        raise InputError(
            '{where}: "{name}" is a prior. Write it after its method, as in "bayes:{name}".',
            where=where,
            name=method,
        )
    kind = checks.choice(by_spelling.get(_plain(method), method), where, offered)
    choice = Choice(text, kind)
    if first_value:
        first_option = next(iter(KINDS[kind].options), first_value)
        choice = _with_option(choice, first_option, first_value, where)
    for option in named_options:
        name, equals, value = (part.strip() for part in option.partition("="))
        choice = _with_option(choice, _plain(name), value if equals else True, where)
    return choice


def _plain(name: str) -> str:
    return name.lower().replace("-", "_")


def _with_options(choice: Choice, options: Mapping[str, Any], where: Message) -> Choice:
    """Return a choice with these options from Python set, and added to its name.

    None stands for an option not given, except to a user's function. Errors open with `where`.
    """
    for name, value in options.items():
        if value is not None or choice.function:
            choice = replace(choice, name=f"{choice.name}:{name}={value_as_typed(value)}")
            choice = _with_option(choice, name, value, where)
    return choice


def _with_option(choice: Choice, name: str, value: object, where: Message) -> Choice:
    """Return a choice with one more option, which its method must take, and not have yet."""
    blamed = {"where": where, "method": checks.shown(choice.name), "name": name}
    if name in choice.options:
        raise InputError('{where}: "{method}" sets "{name}" twice. Keep one.', **blamed)
    if choice.function is None and not KINDS[choice.kind].options:
        raise InputError('{where}: in "{method}", the method takes no option.', **blamed)
    if choice.function is None and name not in KINDS[choice.kind].options:
        raise InputError(
            '{where}: in "{method}", the method has no option "{name}". It has: {known}.',
            known=", ".join(KINDS[choice.kind].options),
            **blamed,
        )
    return replace(choice, options={**choice.options, name: value})


def _with_distinct_names(chosen: Sequence[Choice]) -> list[Choice]:
    """Return the choices with clashing names numbered. A repeat is dropped if it is surely one."""
    distinct: dict[str, Choice] = {}
    for place, choice in enumerate(chosen):
        if any(_are_the_same(choice, earlier) for earlier in chosen[:place]):
            continue
        name, rank = choice.name, 1
        while name in distinct:
            rank += 1
            name = f"{choice.name} ({rank})"
        distinct[name] = replace(choice, name=name)
    return list(distinct.values())


def _are_the_same(first: Choice, second: Choice) -> bool:
    """Return whether two choices are surely one method, given that names round their numbers."""
    if (first.name, first.kind, first.function) != (second.name, second.kind, second.function):
        return False
    values = [*first.options.values(), *second.options.values()]
    return all(isinstance(value, str | bool) for value in values)
