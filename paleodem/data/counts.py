"""What a site and a reference have in common: checked counts, labels, and their account."""

from collections import Counter
from collections.abc import Iterable
from copy import copy
from typing import Protocol, Self

import numpy as np

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Message, Plural
from paleodem.data.account import Account


class Named(Protocol):
    """A reference of any kind: its name, and how it was read if it comes from a user's file."""

    @property
    def name(self) -> str: ...

    @property
    def account(self) -> Account | None: ...


class Readable:
    """A base for data that may come from a file, whose `account` then says how it was read."""

    account: Account | None = None

    def read_as(self, account: Account | None) -> Self:
        """Return a copy of this object that carries this account of its reading."""
        read = copy(self)
        vars(read).update(account=account)
        return read


def numbered(count: int) -> tuple[str, ...]:
    """Return the labels "1", "2", and so on up to `count`."""
    return tuple(str(rank) for rank in range(1, count + 1))


def unnamed_columns(count: int) -> tuple[str, ...]:
    """Return the names that R gives to columns without headings: "V1", "V2", and so on."""
    return tuple(f"V{rank}" for rank in numbered(count))


def check_row_length(length: int, expected: int, where: Message) -> None:
    """Refuse a row of a table that has not the `expected` number of values."""
    if length != expected:
        raise InputError(
            Plural(
                "{where}: {length} value, where other rows have {expected}. Fill every "
                "cell, with 0 where nobody was counted.",
                "{where}: {length} values, where other rows have {expected}. Fill every "
                "cell, with 0 where nobody was counted.",
                length,
                where=where,
                length=length,
                expected=expected,
            )
        )


def check_stage_count(stages: int, where: Message, least: int) -> None:
    """Refuse a number of stages that is below `least`, or above the limit."""
    if not least <= stages <= checks.MAX_STAGES:
        raise InputError(
            "{where}: give from 2 to {limit} stages, not {stages}.",
            where=where,
            stages=stages,
            limit=checks.MAX_STAGES,
        )


def check_total(counts: Floats, where: Message) -> None:
    """Refuse counts that are all 0, or whose total is above the limit."""
    with np.errstate(over="ignore"):
        total = counts.sum()
    if total == 0:
        raise InputError(
            "{where} is empty: every count is 0. At least one individual is needed.", where=where
        )
    if total > checks.MAX_INDIVIDUALS:
        raise InputError(
            "{where}: {total:.10g} individuals, more than the limit of {limit}. Check the counts.",
            where=where,
            total=total,
            limit=checks.MAX_INDIVIDUALS,
        )


def checked_stages(
    stages: Iterable[object] | None, expected: int, where: Message
) -> tuple[str, ...] | None:
    """Return the labels of stages as text, checked to be distinct and as many as `expected`."""
    if stages is None:
        return None
    labels = tuple(str(stage).strip() for stage in stages)
    if len(labels) != expected:
        raise InputError(
            Plural(
                "{where}: {labels} stage label for {stages} stages. Give one for each.",
                "{where}: {labels} stage labels for {stages} stages. Give one for each.",
                len(labels),
                where=where,
                labels=len(labels),
                stages=expected,
            )
        )
    label, uses = Counter(labels).most_common(1)[0]
    if uses > 1:
        raise InputError(
            '{where}: the stage "{label}" appears more than once. Add up its counts.',
            where=where,
            label=checks.shown(label),
        )
    return labels
