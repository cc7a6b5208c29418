"""The lesson's step on more classes than stages, where IALK's start decides its answer."""

import numpy as np

from legacy_methods.solvers.tables import rank
from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.display.table import Text
from paleodem_app.lesson import examples
from paleodem_app.lesson.cemetery import CannotShowError, Cemetery
from paleodem_app.lesson.step import (
    VISIBLE,
    Block,
    Curve,
    Exercise,
    Notice,
    Slider,
    Step,
    not_here,
    shares_charts,
)

_MOST_ITERATIONS = 30_000


def _with_too_few_stages(cemetery: Cemetery) -> Cemetery:
    """Return the cemetery with more classes than stages, by merging stages if it needs that."""
    known = cemetery.in_known_stages()
    if len(known.classes) < 3:
        raise CannotShowError(
            Message("With only two age classes, there cannot be more classes than stages.")
        )
    return known.in_stages(min(len(known.stages), len(known.classes) - 1))


def _verdict_on_starts(cemetery: Cemetery, traces: list[Floats]) -> list[Block]:
    """Return the sentences that say where two runs of IALK end, and what that shows.

    `traces` has the shares along each run, as (iteration, class).
    """
    first, second = (trace[-1] for trace in traces)
    column = np.abs(first - second).argmax()
    ends = Message(
        "The two runs differ most in the class {label}, with {first:.3f} and {second:.3f}. Their "
        "log-likelihoods are {first_height:z.3f} and {second_height:z.3f}.",
        label=cemetery.classes[column],
        first=first[column],
        second=second[column],
        first_height=cemetery.log_likelihood(first),
        second_height=cemetery.log_likelihood(second),
    )
    if abs(first - second)[column] < VISIBLE:
        finding = Message(
            "Both starts lead to almost the same answer, in which {empty} of the {classes} classes "
            "have less than {limit:g}.",
            limit=VISIBLE,
            empty=np.count_nonzero(first < VISIBLE),
            classes=len(first),
        )
        return [not_here(finding)]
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
        Slider(Message("Iteration"), (0, len(cases) - 1), opens_on_second=True),
    )
