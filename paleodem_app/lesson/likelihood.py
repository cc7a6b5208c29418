"""The lesson's step on the likelihood, in two stages and two classes, where it can be drawn."""

import math

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message, joined
from paleodem_app.lesson import examples, handbook
from paleodem_app.lesson.cemetery import CannotShowError, Cemetery
from paleodem_app.lesson.step import (
    VISIBLE,
    Block,
    Chart,
    Exercise,
    Formula,
    Line,
    Slider,
    Step,
    not_here,
)

_EXERCISE_SIZE = 50


def _peak(cemetery: Cemetery, first_stage_share: float) -> float:
    """Return the share of the first class that predicts this share of the first stage."""
    young, old = cemetery.f[0]
    return round(float((first_stage_share - old) / (young - old)), 9)


def _is_possible(cemetery: Cemetery, in_first_stage: float) -> bool:
    """Return whether the likelihood peaks between 0 and 1, with this count in the first stage."""
    return 0 <= _peak(cemetery, in_first_stage / cemetery.size) <= 1


def _contrast(cemetery: Cemetery) -> float | None:
    """Return a count of the first stage that takes the peak well across 0 or 1, if there is one."""
    observed, size = cemetery.counts[0], cemetery.size
    counts = [
        float(np.clip(round(size * cemetery.f[0] @ [peak, 1 - peak]), 0, math.floor(size)))
        for peak in (-0.3, 0.3, 0.7, 1.3)
    ]
    across = [
        count
        for count in counts
        if _is_possible(cemetery, count) != _is_possible(cemetery, observed)
    ]
    return min(across, key=lambda count: abs(count - observed), default=None)


def _chart(cemetery: Cemetery, in_first_stage: float) -> Chart:
    """Return the chart of the log-likelihood, with this count in the first stage."""
    counts = np.array([in_first_stage, cemetery.size - in_first_stage])

    def curve(p: Floats) -> Floats:
        stages = cemetery.f @ [p, 1 - p]
        # Far outside [0, 1], a stage would have a negative probability.
        stages = np.where(stages >= 0, np.maximum(stages, 1e-300), np.nan)
        return np.asarray(counts @ np.log(stages))

    inside, beyond = np.linspace(0, 1, 101), np.linspace(-0.7, 1.7, 241)
    beyond[(beyond > 0.005) & (beyond < 0.995)] = np.nan
    best = np.clip([_peak(cemetery, in_first_stage / cemetery.size)], 0, 1)
    lines = [
        Line(Message("possible shares"), inside, curve(inside), "-"),
        Line(Message("impossible shares"), beyond, curve(beyond), ":"),
        Line(Message("maximum"), best, curve(best), "o"),
    ]
    top = max(np.nanmax([*curve(beyond), *curve(inside)]), curve(best)[0])
    bottom = min(curve(best)[0], top - 0.4 * cemetery.size)
    margin = 0.08 * (top - bottom)
    return Chart(
        lines,
        Message("Share of class {label}", label=cemetery.classes[0]),
        Message("Log-likelihood"),
        (bottom - margin, top + margin),
        position=Message("{count:g} of {size:g}", count=in_first_stage, size=cemetery.size),
    )


def _outcome(cemetery: Cemetery, in_first_stage: float) -> Message:
    """Return the sentence that says where the likelihood peaks with this count."""
    values = {
        "count": in_first_stage,
        "size": cemetery.size,
        "peak": (peak := _peak(cemetery, in_first_stage / cemetery.size)),
    }
    if 0 <= peak <= 1:
        return Message(
            "With {count:g} of {size:g} in the first stage, the maximum is at {peak:z.3f}.",
            **values,
        )
    return Message(
        "With {count:g} of {size:g} in the first stage, the curve goes on rising to {peak:z.3f}, "
        "which is no share at all. The best possible value is then on the boundary: it claims that "
        "nobody died in the class {label}.",
        label=cemetery.classes[1 if peak > 1 else 0],
        **values,
    )


def _exercise(cemetery: Cemetery) -> Exercise:
    inside = [
        count
        for count in range(_EXERCISE_SIZE + 1)
        if 0 < _peak(cemetery, count / _EXERCISE_SIZE) < 1
    ]
    answer = Message(
        "From {low} to {high}. A mixture of the two columns has between {old:.1%} and {young:.1%} "
        "of its skeletons in the first stage.",
        low=inside[0],
        high=inside[-1],
        old=cemetery.f[0].min(),
        young=cemetery.f[0].max(),
    )
    if np.array_equal(cemetery.table, handbook.TWO_BY_TWO.table):
        in_print = Message(
            "Section 12.2.3 ends at 34, the first count that leaves the second class empty."
        )
        answer = joined([answer, in_print], " ")
    question = Message(
        "Of {size} skeletons, how many must be in the first stage for the maximum to lie strictly "
        "between 0 and 1? Check both ends under “Change the counts”.",
        size=_EXERCISE_SIZE,
    )
    return Exercise(question, answer)


def likelihood(cemetery: Cemetery) -> Step:
    """Return the lesson's step on the likelihood, which can peak outside the possible shares."""
    cemetery = cemetery.in_known_stages().in_stages(2).in_classes(2)
    (young, old), observed = cemetery.f[0], float(cemetery.counts[0])
    if not cemetery.table.sum(axis=0).all() or abs(young - old) < 3 * VISIBLE:
        raise CannotShowError(
            Message("In two stages and two classes, this table does not tell young from old.")
        )
    other = _contrast(cemetery)
    spread = np.floor(np.linspace(0, cemetery.size, 6) + 1e-9).tolist()
    positions = sorted({*spread, observed, observed if other is None else other})
    blocks: list[Block] = [
        Message(
            "Take two stages and two classes. The first stage ({stage}) holds {young:.1%} of the "
            "class {first}, and {old:.1%} of the class {last}. For each share of the first class, "
            "we can compute the probability of the skeletons that were found. That is the "
            "likelihood, and the best share is at its maximum.",
            stage=cemetery.stages[0],
            young=young,
            old=old,
            first=cemetery.classes[0],
            last=cemetery.classes[1],
        ),
        Formula("likelihood"),
        Message("Here m is the number of the site's skeletons in the stage i."),
        _outcome(cemetery, observed),
    ]
    # The handbook's own example is about the move of one skeleton, which follows.
    if _is_possible(cemetery, observed) and cemetery is not handbook.TWO_BY_TWO:
        blocks.append(not_here(Message("The maximum is a possible share.")))
    if other is not None:
        blocks.append(
            Message(
                "Now score some skeletons otherwise. {outcome}", outcome=_outcome(cemetery, other)
            )
        )
    second = positions[0 if observed > 0 else -1] if other is None else other
    peak = _peak(cemetery, observed / cemetery.size)
    return Step(
        Message("The likelihood can peak outside the possible"),
        Message("box 12.1, figure 12.1, section 12.2.4.5 (example 1)"),
        cemetery,
        blocks,
        [_chart(cemetery, count) for count in positions],
        [_exercise(cemetery)],
        examples.run(
            cemetery,
            f"for first in {examples.literal([observed, second])}:\n"
            "    counts = [first, site.sum() - first]\n"
            "    print(legacy_methods.inverse(counts, table).probabilities.round(3))\n"
            "    print(legacy_methods.ml1(counts, table).probabilities.round(3))",
        ),
        Slider(
            Message("Skeletons in the first stage"),
            (positions.index(observed), positions.index(second)),
        ),
        handbook.on_two_classes(cemetery, np.array([peak, 1 - peak])),
    )
