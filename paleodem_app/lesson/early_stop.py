"""The lesson's step on IBFP, whose answer depends on where the iteration starts and stops."""

import numpy as np

import legacy_methods as legacy
from legacy_methods.methods import ml1
from legacy_methods.solvers.tables import shares
from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.display.table import Text
from paleodem_app.lesson import examples, handbook
from paleodem_app.lesson.cemetery import CannotShowError, Cemetery, published, shares_of
from paleodem_app.lesson.step import (
    VISIBLE,
    Block,
    Curve,
    Exercise,
    Formula,
    Notice,
    Slider,
    Step,
    not_here,
    shares_charts,
)

# IBFP's thresholds are 10 to the minus these, and its author's is 10 to the minus 5.
_POWERS, _USUAL_POWER = range(2, 11), 5


def ibfp_start(cemetery: Cemetery) -> tuple[Floats, Message]:
    """Return the age structure from which the lesson starts IBFP, and the sentence that says so."""
    loisy_ages = np.asarray(published("loisy").ages)
    if cemetery.ages is not None and np.array_equal(cemetery.ages, loisy_ages):
        return handbook.IBFP_START, Message(
            "We start it from the structure that the handbook prints."
        )
    return cemetery.prior.mean, Message(
        "The handbook prints a start only for the classes of Loisy-en-Brie. In these classes we "
        "start from the mean of the prior “{title}”.",
        title=cemetery.prior.title,
    )


def _verdict_on_stops(cemetery: Cemetery, fits: dict[int, legacy.Fit]) -> list[Block]:
    """Return the sentences on IBFP's answers. `fits[k]` is the one at the threshold 10 ** -k."""
    blocks: list[Block] = []
    if usual := fits.get(_USUAL_POWER):
        blocks.append(
            Message(
                "Iterations before it stops, at the usual threshold: {steps}.",
                steps=usual.iterations,
            )
        )
    else:
        never = Message(
            "On these data IBFP never stops at the usual threshold: its iterations do not come "
            "that near the site's stages. It gives no answer at all."
        )
        blocks.append(Notice(never))
    loose, tight = fits[min(fits)].probabilities, fits[max(fits)].probabilities
    column = np.abs(loose - tight).argmax()
    moves = Message(
        "The class {label} gets {loose:.3f} at the threshold {high}, and {tight:.3f} at {low}.",
        label=cemetery.classes[column],
        loose=loose[column],
        tight=tight[column],
        high=_threshold(min(fits)),
        low=_threshold(max(fits)),
    )
    if abs(loose - tight)[column] < VISIBLE:
        return [*blocks, moves, not_here(Message("The threshold hardly changes the answer."))]
    conclusion = Message(
        "The earlier it stops, the more is left of the start. The data do not say where to stop."
    )
    return [*blocks, moves, conclusion]


def _exercises_on_ibfp(cemetery: Cemetery, start: Floats) -> list[Exercise]:
    after_ten = ml1.plain_iteration(cemetery.counts, cemetery.table, 10)
    by_hand = Exercise(
        Message(
            "On the sheet “IALK” of the workbook, read the predicted share of each stage after 10 "
            "iterations from equal shares. Compute the sum of squares there. How many times the "
            "usual threshold is it?"
        ),
        Message(
            "{gap:.6f}, or {times:.1f} times the threshold.",
            gap=_sum_of_squares(cemetery, after_ten),
            times=_sum_of_squares(cemetery, after_ten) * 10**_USUAL_POWER,
        ),
        needs_the_workbook=True,
    )
    return [by_hand, *_exercise_on_a_move(cemetery, start)]


def _exercise_on_a_move(cemetery: Cemetery, start: Floats) -> list[Exercise]:
    """Return the exercise on the first rescoring after which IBFP stops; none if it never does."""
    for move, counts in cemetery.with_one_moved().items():
        fit = legacy.ibfp(counts, cemetery.table, start=start)
        if fit.converged:
            question = Message(
                "Under “Change the counts”, move one skeleton from a stage to another: {move}. "
                "What share does IBFP now give to the class {label}?",
                move=move,
                label=cemetery.classes[0],
            )
            return [Exercise(question, Message("{share:.3f}.", share=fit.probabilities[0]))]
    return []


def _sum_of_squares(cemetery: Cemetery, p: Floats) -> float:
    """Return IBFP's distance between the site's stages and those that the shares p predict."""
    return float(np.square(cemetery.pi - cemetery.f @ p).sum())


def _threshold(power: int) -> str:
    """Return 10 ** -power, as it is printed in a book."""
    return "10⁻" + "".join("⁰¹²³⁴⁵⁶⁷⁸⁹"[int(digit)] for digit in str(power))


def _threshold_slider(fits: dict[int, legacy.Fit]) -> Slider:
    """Return the slider over IBFP's thresholds, from the usual one if the last differs."""
    last = fits[max(fits)].probabilities
    usual = fits.get(_USUAL_POWER)
    is_telling = usual is not None and np.abs(usual.probabilities - last).max() >= VISIBLE
    first = list(fits).index(_USUAL_POWER) if is_telling else 0
    return Slider(Message("Threshold"), (first, len(fits) - 1))


def early_stop(cemetery: Cemetery) -> Step:
    """Return the lesson's step on IBFP, whose answer depends on where the iteration is stopped."""
    cemetery = cemetery.solvable
    data, (start, on_the_start) = (cemetery.counts, cemetery.table), ibfp_start(cemetery)
    fixed: list[Curve] = [
        (Message("IALK"), shares_of(legacy.ialk(*data)), "s--"),
        (Message("start"), shares(start), "^:"),
    ]
    fits: dict[int, legacy.Fit] = {}
    for power in _POWERS:
        fit = legacy.ibfp(*data, start=start, threshold=10.0**-power)
        if not fit.converged:
            break
        fits[power] = fit
    if len(fits) < 2:
        raise CannotShowError(
            Message(
                "On them IBFP never stops at the usual threshold, nor even at {threshold}: its "
                "iterations do not come that near the site's stages. It gives no answer at all.",
                threshold=_threshold(_POWERS[1]),
            )
        )
    cases: list[tuple[Text, list[Curve]]] = [
        (
            Message(
                "{threshold} (iterations: {steps})",
                threshold=_threshold(power),
                steps=fit.iterations,
            ),
            [(Message("IBFP"), fit.probabilities, "o-"), *fixed],
        )
        for power, fit in fits.items()
    ]
    gap = _sum_of_squares(cemetery, shares(start))
    return Step(
        Message("Stopping early is a choice"),
        Message("section 12.2.5.1, tables 12.2 and 12.3"),
        cemetery,
        [
            Message(
                "IBFP, or iterative Bayesian proportional fitting, is IALK again. It starts from a "
                "plausible age structure, and stops as soon as the stages that it predicts are "
                "near enough to those of the site. The usual threshold is 10⁻⁵."
            ),
            Formula("ibfp"),
            Message("{start} There the sum of squares is {gap:.5f}.", start=on_the_start, gap=gap),
            *_verdict_on_stops(cemetery, fits),
        ],
        shares_charts(cemetery.classes, cases),
        _exercises_on_ibfp(cemetery, start),
        examples.run(
            cemetery,
            f"start = {examples.literal(start)}\n"
            "for threshold in (1e-3, 1e-5, 1e-7):\n"
            "    fit = legacy_methods.ibfp(site, table, start=start, threshold=threshold)\n"
            "    print(fit.iterations, fit.probabilities.round(3))",
        ),
        _threshold_slider(fits),
        handbook.on_ibfp(cemetery, fits) if start is handbook.IBFP_START else [],
    )
