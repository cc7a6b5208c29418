"""Age classes: their lower limits and their labels. A class includes its lower limit."""

import re
from collections.abc import Sequence
from itertools import pairwise

from paleodem import checks
from paleodem.arrays import Floats
from paleodem.errors import InputError
from paleodem.language import setting

_CLASS_LABEL = re.compile(r"(\d+(?:\.\d+)?)(?:-\d+(?:\.\d+)?|\+)")


def checked_limits(ages: object) -> Floats:
    limits = checks.numbers(ages, setting("ages"))
    if limits[0] < 0:
        raise InputError("`ages`: the age {age:g} is negative.", age=limits[0])
    for lower, upper in pairwise(limits):
        if upper <= lower:
            raise InputError(
                "`ages`: the limits must increase, but {upper:g} follows {lower:g}. "
                "Give the lower limit of each class, youngest first.",
                lower=lower,
                upper=upper,
            )
    if not 2 <= len(limits) <= checks.MAX_CLASSES:
        raise InputError(
            "`ages`: give from 2 to {limit} classes, not {classes}.",
            classes=len(limits),
            limit=checks.MAX_CLASSES,
        )
    return limits


def class_labels(limits: Floats) -> tuple[str, ...]:
    """Labels in completed years (20-29), or as intervals where a limit is fractional."""
    if all(limit.is_integer() for limit in limits):
        closed = [
            f"{lower:g}" if upper == lower + 1 else f"{lower:g}-{upper - 1:g}"
            for lower, upper in pairwise(limits)
        ]
    else:
        closed = [f"[{lower:g},{upper:g})" for lower, upper in pairwise(limits)]
    return (*closed, f"{limits[-1]:g}+")


def limits_from_labels(labels: Sequence[str]) -> list[float] | None:
    """The lower limits, if every label is an age class."""
    matches = [_CLASS_LABEL.fullmatch(label.strip()) for label in labels]
    limits = [float(match[1]) for match in matches if match]
    return limits if len(limits) == len(labels) else None
