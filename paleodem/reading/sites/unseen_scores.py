"""Handle a site's scores that never occur in the reference collection of a model of traits.

Each is moved to the nearest score that does occur or, if that is too far, treated as missing.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from paleodem.core import labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.data.skeletons import Scores
from paleodem.data.stages import Stages
from paleodem.reading.lists.roster import Roster
from paleodem.reading.sites.trait_headings import listed
from paleodem.reading.words import cells

# Scores beyond a trait's scale that are too many for slips, or for a rare state.
_LEAST_BEYOND, _SHARE_BEYOND = 3, 0.1


def widened(stages: Stages, written: Sequence[str]) -> Stages:
    """Return a trait's numeric stages, followed by the further whole numbers that a site needs.

    `written` are the site's cells. A score that is no stage adds itself or, if it ends in .5, the
    whole numbers on each side. Stages that are not all numeric are returned unchanged.
    """
    if None in map(labels.value, stages.names):
        return stages
    unknown = {plain for cell in written if not stages.find(plain := cells.certain(cell))}
    parts = (part for cell in unknown for part in re.split("/|(?<=.)-| ou | or ", cell))
    numbers = {value for part in parts if (value := labels.value(part)) is not None}
    whole = {end for value in numbers if not 2 * value % 1 for end in (value // 1, -(-value // 1))}
    further = [f"{number:g}" for number in sorted(whole) if not stages.find(f"{number:g}")]
    return Stages([*stages.names, *further], aliases=stages.aliases)


def _nearest(score: str, scale: Sequence[str]) -> Floats:
    """Return how a score is shared among the nearest scores of a reference's scale.

    All the shares are 0 if it lies more than 1 beyond the scale.
    """
    if score in scale:
        return np.equal(scale, score).astype(float)
    values, value = np.array(list(map(labels.value, scale))), float(score)
    gaps = np.abs(values - value)
    nearest = (gaps == gaps.min()) & (values.min() - 1 <= value <= values.max() + 1)
    return np.asarray(nearest / max(1, nearest.sum()))


def on_scale(scores: Scores, scale: Sequence[str]) -> Scores:
    """Return a trait's scores, each moved to the nearest on the reference's scale, or missing."""
    shares = scores.shares @ np.array([_nearest(name, scale) for name in scores.stages.names])
    totals = np.maximum(shares.sum(axis=1, keepdims=True), 1e-9)
    return Scores(Stages(scale), shares / totals, scores.kinds)


def check(
    roster: Roster, as_read: Mapping[str, Scores], scales: Mapping[str, Sequence[str]]
) -> None:
    """Warn of scores that the reference never saw; refuse them if most traits are off by one."""
    near, far, offset, shifted = list[str](), list[str](), Counter[int](), list[str]()
    for name, scores in as_read.items():
        scale, uses = scales[name], scores.total(np.ones(len(scores.kinds)))
        for score, count in list(zip(scores.stages.names, uses, strict=True))[len(scale) :]:
            shares = _nearest(score, scale)
            (near if shares.any() else far).extend([f"{name} = {score} ({count:g})"] * bool(count))
            for end, other in ((0, len(scale) - 1), (len(scale) - 1, 0)):
                if count and shares[end] == 1 and not uses[other]:
                    offset[end != 0] += 1
                    shifted += [name] * bool(
                        count >= max(_LEAST_BEYOND, _SHARE_BEYOND * uses.sum())
                    )
    if max(offset.values(), default=0) >= max(3, len(as_read) / 2):
        raise InputError(
            "{where}: most traits seem numbered otherwise than in the reference, as from 1 instead "
            "of 0: {scores}. Number them as it does. If they are right, give these the nearest "
            "score that it has.",
            where=roster.sheet.where,
            scores=listed(near),
        )
    if shifted:
        warning = DataWarning(
            "{where}: the scores of these traits seem off by one, as they often pass one end of "
            "the scale and never reach the other: {names}. Number them as the reference does, or "
            "leave them out with `traits`.",
            where=roster.sheet.where,
            names=", ".join(shifted),
        )
        roster.warn(warning.voiding())
    if near:
        roster.warn(
            DataWarning(
                "{where}: the reference never saw these scores, which were taken as the nearest "
                "that it saw: {scores}. If they mean no score, list them in `missing`.",
                where=roster.sheet.where,
                scores=listed(near),
            )
        )
    if far:
        roster.warn(
            DataWarning(
                "{where}: these scores lie far from any that the reference saw, and were taken as "
                "missing: {scores}. Correct them, or list them in `missing`.",
                where=roster.sheet.where,
                scores=listed(far),
            )
        )
