"""The lesson's steps in which the answer depends on where the iteration starts, or stops."""

import numpy as np

import legacy_methods as legacy
from legacy_methods.solvers.tables import rank, shares
from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.display.table import Text
from paleodem_app.lesson import examples, handbook
from paleodem_app.lesson.cemetery import ADDED, CannotShowError, Cemetery, published, shares_of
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

_MOST_ITERATIONS = 30_000
# IBFP's thresholds are 10 to the minus these, and its author's is 10 to the minus 5.
_POWERS, _USUAL_POWER = range(2, 11), 5


def _with_too_few_stages(cemetery: Cemetery) -> Cemetery:
    """Return the cemetery with more classes than stages, by merging stages if it needs that."""
    known = cemetery.in_known_stages()
    if len(known.classes) < 3:
        raise CannotShowError(
            Message("With only two age classes, there cannot be more classes than stages.")
        )
    return known.in_stages(min(len(known.stages), len(known.classes) - 1))


def _verdict_on_starts(cemetery: Cemetery, traces: list[Floats]) -> list[Block]:
    """Return the sentences that say where two runs of IALK end, and what that shows."""
    first, second = (trace[-1] for trace in traces)
    column = np.abs(first - second).argmax()
    ends = Message(
        "The two runs differ most in the class {label}, with {first:.3f} and {second:.3f}. Their "
        "log-likelihoods are {first_height:.3f} and {second_height:.3f}.",
        label=cemetery.classes[column],
        first=first[column],
        second=second[column],
        first_height=cemetery.log_likelihood(first),
        second_height=cemetery.log_likelihood(second),
    )
    if abs(first - second)[column] < VISIBLE:
        finding = Message(
            "Both starts lead to almost the same answer. Classes that it leaves below {limit:g}: "
            "{empty} of {classes}.",
            limit=VISIBLE,
            empty=np.count_nonzero(first < VISIBLE),
            classes=len(first),
        )
        return [ends, not_here(finding)]
    if max(map(len, traces)) > _MOST_ITERATIONS:
        still_moving = Message(
            "We stopped after {steps} iterations, before the maximum was certain. The likelihood "
            "is so flat that the answer still depends on the start.",
            steps=_MOST_ITERATIONS,
        )
        return [ends, Notice(still_moving)]
    conclusion = Message(
        "Both have converged: two answers, with one likelihood. Nothing in the skeletons can "
        "choose between them, and a program that prints one hides the others."
    )
    return [ends, conclusion]


def two_answers(cemetery: Cemetery) -> Step:
    """Return the lesson's step on more classes than stages, where IALK's start sets its answer."""
    cemetery = _with_too_few_stages(cemetery)
    classes, stages = len(cemetery.classes), len(cemetery.stages)
    example = examples.run(
        cemetery,
        f"young = np.geomspace(10, 1, {classes})\n"
        "fits = [\n"
        f"    legacy_methods.ialk(site, table, start=start, max_iterations={_MOST_ITERATIONS})\n"
        "    for start in (young, young[::-1])\n"
        "]\n"
        "for fit in fits:\n"
        "    print(fit.identified, None if fit.trace is None else fit.trace[-1].round(3))",
    )
    fits = example.variables["fits"]
    if fits[0].trace is None:
        raise CannotShowError(fits[0].warnings[-1].message)
    traces = [fit.trace for fit in fits]
    last = max(1, *(len(trace) - 1 for trace in traces))
    cases: list[tuple[Text, list[Curve]]] = []
    for step in (*(step for step in (0, 1, 10, 100, 1000) if step < last), last):
        young, old = (trace[min(step, len(trace) - 1)] for trace in traces)
        curves: list[Curve] = [
            (Message("from a young start"), young, "o-"),
            (Message("from an old start"), old, "s--"),
        ]
        cases.append((str(step), curves))
    equations = int(rank(cemetery.f))
    exercise = Exercise(
        Message(
            "How many of these {classes} shares would you have to know beforehand, for the "
            "equations of the mixture to determine the others? Would a site ten times as large "
            "need fewer?",
            classes=classes,
        ),
        Message(
            "{missing}, since the stages give {equations} independent equations, which already "
            "make the shares sum to 1. A larger site gives no more equations.",
            missing=classes - equations,
            equations=equations,
        ),
    )
    return Step(
        Message("More classes than stages"),
        Message("sections 12.2.4.2 and 12.2.5, table 12.5"),
        cemetery,
        [
            Message(
                "Each stage gives one equation, and each class is one unknown. Here there are "
                "{classes} classes for {stages} stages, so different age structures can predict "
                "the very same stages. IALK runs all the same, and gives no sign of trouble. Start "
                "it once from a young structure, and once from an old one.",
                classes=classes,
                stages=stages,
            ),
            *_verdict_on_starts(cemetery, traces),
        ],
        shares_charts(cemetery.classes, cases),
        [exercise],
        example,
        Slider(Message("Iteration"), (0, len(cases) - 1)),
    )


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
    if len(fits) < 2:
        return blocks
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


def _exercise_on_ibfp(cemetery: Cemetery, start: Floats) -> Exercise:
    def outcome(counts: Floats) -> Message:
        fit = legacy.ibfp(counts, cemetery.table, start=start)
        if not fit.converged:
            return Message("no answer, since it never predicts those stages closely enough to stop")
        return Message("{share:.3f}", share=fit.probabilities[0])

    question = Message(
        "Under “Change the counts”, add one skeleton to stage {stage}. What share does IBFP give "
        "to the class {label}, if it gives one? And with {added} more skeletons instead of one?",
        stage=cemetery.stages[0],
        label=cemetery.classes[0],
        added=ADDED,
    )
    answer = Message(
        "With one more: {one}. With {added} more: {many}.",
        one=outcome(cemetery.with_more(1)),
        added=ADDED,
        many=outcome(cemetery.with_more(ADDED)),
    )
    return Exercise(question, answer)


def _threshold(power: int) -> str:
    """Return 10 ** -power, as it is printed in a book."""
    return "10⁻" + "".join("⁰¹²³⁴⁵⁶⁷⁸⁹"[int(digit)] for digit in str(power))


def _threshold_slider(fits: dict[int, legacy.Fit]) -> Slider | None:
    """Return the slider over IBFP's thresholds, from the usual one if the last differs."""
    if len(fits) < 2:
        return None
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
    gap = np.square(cemetery.pi - cemetery.f @ shares(start)).sum()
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
        shares_charts(cemetery.classes, cases or [("", fixed)]),
        [_exercise_on_ibfp(cemetery, start)],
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
