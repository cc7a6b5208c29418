"""Draft a site's scores that never occur in the reference collection of a model of traits.

Each is moved to the nearest score that does occur or, if that is too far, treated as missing.
"""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence

from paleodem.core import checks, labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Advice, Message
from paleodem.data.codebook import Entry, doubtful, question
from paleodem.data.meanings import MISSING, InStages
from paleodem.data.stages import Stages
from paleodem.reading.drafting.draft import Draft, one_of
from paleodem.reading.words import cells

# Scores beyond a trait's scale that are too many for slips, or for a rare state.
_LEAST_BEYOND, _SHARE_BEYOND = 3, 0.1
_MOST_LISTED = 12


def nearest(score: str, stages: Stages) -> Entry | None:
    """Return the entry of a score that is none of the stages, or None if it is no score at all."""
    scale = {labels.value(name): name for name in stages.names}
    parts = [labels.value(part) for part in re.split("/|(?<=.)-| ou | or ", score)]
    values = [value for value in parts if value is not None and not 2 * value % 1]
    seen = [value for value in scale if value is not None]
    if len(values) < len(parts) or None in scale:
        return None
    names = []
    for whole in sorted({end(value) for value in values for end in (math.floor, math.ceil)}):
        if (gap := min(abs(value - whole) for value in seen)) <= 1 or min(seen) < whole < max(seen):
            names += [scale[value] for value in seen if abs(value - whole) == gap]
    if names:
        warning = Message(
            "The reference never saw some scores, which were taken as the nearest that it saw. If "
            "they mean no score, {advice}.",
            advice=Advice("list them in `missing`", "mark them as “missing” in the codebook"),
        )
        return doubtful(InStages(tuple(dict.fromkeys(names))), warning, MISSING)
    warning = Message(
        "Some scores lie far from any that the reference saw, and were taken as missing. Correct "
        "them, or {advice}.",
        advice=Advice("list them in `missing`", "mark them as “missing” in the codebook"),
    )
    return doubtful(MISSING, warning)


def query_numbering(draft: Draft, traits: Mapping[str, tuple[Sequence[int], Stages]]) -> None:
    """Ask if most traits seem off by one from the reference's, and warn if only some do.

    `traits` gives the columns and the stages of each trait, by its name.
    """
    # For each end of the scale, the traits that pass it by one and never reach the other end.
    passing: dict[int, list[str]] = {-1: [], 1: []}
    shifted = []
    for name, (columns, stages) in traits.items():
        scale = [value for value in map(labels.value, stages.names) if value is not None]
        uses = Counter[float | None]()
        for index in columns:
            for cell, count in draft.stated(index).items():
                uses[labels.value(cells.certain(cell))] += count
        for step, end, other in ((-1, min, max), (1, max, min)) if scale else ():
            if (count := uses[end(scale) + step]) and not uses[other(scale)]:
                passing[step].append(f"{name} = {end(scale) + step:g} ({count})")
                if count >= max(_LEAST_BEYOND, _SHARE_BEYOND * uses.total()):
                    shifted.append(name)
    if len(most := max(passing.values(), key=len)) >= max(3, len(traits) / 2):
        asked = InputError(
            "{where}: most traits seem numbered otherwise than in the reference, as from 1 instead "
            "of 0: {scores}. Number them as it does. If they are right, give these the nearest "
            "score that it has.",
            where=draft.sheet.where,
            scores=checks.first_of(most, _MOST_LISTED),
        )
        draft.scheme([], "scale", question(asked, "same"), one_of("same"))
    elif shifted:
        warning = DataWarning(
            "{where}: the scores of these traits seem off by one, as they often pass one end of "
            "the scale and never reach the other: {names}. Number them as the reference does, or "
            "{advice}.",
            advice=Advice(
                "leave them out with `traits`",
                "give their columns the role “not used” in the codebook",
            ),
            where=draft.sheet.where,
            names=", ".join(shifted),
        )
        draft.warn(warning.voiding())
