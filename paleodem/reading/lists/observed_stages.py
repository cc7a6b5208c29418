"""The stages of a reference, from the scores of its individuals."""

import re
from collections.abc import Callable, Mapping

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.data.stages import Stages
from paleodem.reading.lists import odd_scores
from paleodem.reading.lists.score_columns import USUAL_CODES
from paleodem.reading.words import cells

_MOST_OFFERED = 10


def of(seen: Mapping[str, Message], where: Message, count: Callable[[str], float]) -> Stages:
    """Return the ordered stages that the scores of a reference's individuals make.

    `seen` gives the first place of each score, and `count` how many individuals have it.
    """
    places: dict[str, Message] = {}
    spelt: dict[str, str] = {}
    for cell, place in seen.items():
        key = labels.key(plain := cells.certain(cell))
        places.setdefault(spelt.setdefault(key, key if cells.is_number(plain) else plain), place)
    whole = [
        name for name in places if not re.search(r"[/-]|[.,]5$| ou | or ", labels.folded(name))
    ]
    _refuse_codes(places, count)
    if any(cells.is_number(name) and "." in name for name in whole) or (
        len(places) > checks.MAX_STAGES
    ):
        raise InputError(
            "{where}: the scores ({names}) are measurements rather than stages. Gather them into "
            "ranges with `stages`, such as 6-7.9,8-9.9.",
            where=where,
            names=checks.shown(", ".join(places)),
        )
    # "III/IV" is no stage of its own, but "0-4" can be.
    simple = Stages([whole[place] for place in labels.natural_order(whole) or range(len(whole))])
    names = [name for name in places if name in whole or not simple.find(name)]
    order = labels.natural_order(names)
    if order is None or any("/" in name for name in names):
        raise InputError(
            "{where}: the order of the stages ({names}) is not evident. List them, in order, with "
            "`stages`.",
            where=where,
            names=checks.shown(", ".join(names)),
        )
    return Stages([names[place] for place in order])


def _refuse_codes(places: Mapping[str, Message], count: Callable[[str], float]) -> None:
    """Refuse the values among numbered stages that look like codes for a missing score.

    Such are a letter, a negative number, or a 9 that stands far from the rest.
    """
    values = {name: value for name in places if (value := labels.value(name)) is not None}
    ordered = sorted(values, key=values.__getitem__)
    arabic = [name for name in ordered if cells.is_number(name)]
    odd = [name for name in places if cells.is_number(name) and name.startswith(("-", "\u2212"))]
    if len(ordered) > 1:
        odd += [n for n in places if cells.kind(n) in ("word", "letter") and not n[0].isdigit()]
        gaps = np.diff([values[name] for name in ordered])
        for rank, gap in enumerate(gaps, 1):
            beyond = ordered[rank:]
            coded = all(values[n] in USUAL_CODES or (n in "xX" and arabic) for n in beyond)
            if coded and gap > gaps[: rank - 1].max(initial=1):
                odd += beyond
                break
    if odd:
        raise InputError(
            "{where}: these values do not look like stages: {codes}. If they mean that there is no "
            "score, list them in `missing`. If they are stages, list all in order with `stages`.",
            where=next(place for name, place in places.items() if name in odd),
            codes=checks.shown(", ".join(odd)),
        ).offering(*(odd_scores.no_score(code, count(code)) for code in odd[:_MOST_OFFERED]))
