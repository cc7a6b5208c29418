"""One method's result in a comparison, and the grouping of those that have the same estimate."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from legacy_methods.contenders.base import Contender
from legacy_methods.result import Fit
from paleodem.core.arrays import Floats
from paleodem.core.language import Capitalised, Message, joined
from paleodem.display.table import Text

# IALK stops within this of the maximum that other methods reach exactly. No table shows so little.
_SAME_SHARE = 1e-4


class Entry(NamedTuple):
    """A method with its fit of one site. `interval` is (lower or upper end, class), at 90%."""

    contender: Contender
    fit: Fit
    interval: Floats | None = None


def alike(entries: Iterable[Entry]) -> list[list[Entry]]:
    """Return the entries that have an estimate, in groups that have the same one."""
    groups: list[list[Entry]] = []
    for entry in entries:
        if not entry.fit.converged:
            continue
        for group in groups:
            if np.abs(group[0].fit.probabilities - entry.fit.probabilities).max() < _SAME_SHARE:
                group.append(entry)
                break
        else:
            groups.append([entry])
    return groups


def titles(entries: Sequence[Entry], separator: str = " = ") -> Message:
    """Return the titles of these entries as one text, by default as methods with one estimate."""
    return joined([entry.contender.title for entry in entries], separator)


def once_each(statements: Iterable[tuple[Text, Message]]) -> list[Message]:
    """Return each distinct sentence once, after the titles of all the methods that it is about.

    A statement is a method's title, and a sentence about that method.
    """
    concerned: dict[str, tuple[Message, list[Text]]] = {}
    for title, sentence in statements:
        concerned.setdefault(str(sentence), (sentence, []))[1].append(title)
    return [
        Capitalised("{name}: {value}", name=joined(methods, " / "), value=sentence)
        for sentence, methods in concerned.values()
    ]
