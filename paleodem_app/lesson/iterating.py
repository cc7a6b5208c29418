"""The lesson's steps on the iterated age-length key, and on its twin, the approximation method."""

from dataclasses import replace
from itertools import compress, cycle

import numpy as np

import legacy_methods as legacy
from legacy_methods.methods import ml1
from legacy_methods.solvers.tables import shares
from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.display.table import Table, Text, numeric
from paleodem_app.lesson import examples, handbook
from paleodem_app.lesson.cemetery import ADDED, Cemetery, shares_of
from paleodem_app.lesson.step import (
    VISIBLE,
    Block,
    Chart,
    Exercise,
    Formula,
    Line,
    Step,
    not_here,
)

_CLASS_STYLES = ("o-", "s--", "^-.", "D:", "v-", "P--", "<-.", "X:", ">-")


def _traces_chart(traces: list[tuple[Text, Floats, str]], y_title: Message) -> Chart:
    """Return the chart of shares along an iteration; a trace is (label, share by step, style)."""
    last = max(10, *(len(trace) - 1 for _, trace, _ in traces))
    steps = np.unique(np.geomspace(1, last, 30).round().astype(int))
    lines = [
        Line(label, steps, trace[np.minimum(steps, len(trace) - 1)], style)
        for label, trace, style in traces
    ]
    top = max(np.max(line.y) for line in lines)
    return Chart(lines, Message("Iteration"), y_title, (-0.03 * top, 1.08 * top), logarithmic=True)


def _first_iteration(cemetery: Cemetery) -> list[Block]:
    """Return the first iteration from equal shares: one cell in words, then all in two tables."""
    counts, f = cemetery.counts, cemetery.f
    start = shares(np.ones(len(cemetery.classes)))
    products, predicted = f * start, f @ start
    skeletons = counts[:, None] * shares(products)
    stage = counts.argmax()
    column = products[stage].argmax()

    def with_total(table: Table, heading: Message, totals: Floats, number_format: str) -> Table:
        return replace(table, columns=[*table.columns, numeric(heading, totals, number_format)])

    weighted = cemetery.by_stage(
        Message("First, multiply each column by the share of its class"), products, ".4f"
    )
    shared = cemetery.by_stage(
        Message("Then share out the skeletons of each stage, in proportion to its row"),
        np.vstack([skeletons, skeletons.sum(axis=0)]),
        ".2f",
    )
    return [
        Message(
            "Here is the first iteration in full. Every class starts at {start:.4f}. For stage "
            "{stage} and the class {label}, the product is {start:.4f} × {cell:.3f} = "
            "{product:.4f}, in a row whose sum is {row:.4f}. So that class receives {found:g} × "
            "{product:.4f} / {row:.4f} = {deaths:.2f} of the skeletons in that stage.",
            start=start[0],
            stage=cemetery.stages[stage],
            label=cemetery.classes[column],
            cell=f[stage, column],
            product=products[stage, column],
            row=predicted[stage],
            found=counts[stage],
            deaths=skeletons[stage, column],
        ),
        with_total(weighted, Message("predicted share"), predicted, ".4f"),
        with_total(shared, Message("site"), np.append(counts, cemetery.size), ".10g"),
        Message(
            "Last, divide the total of each class by the size of the site, {size:g}. These are the "
            "new shares, from which the next iteration starts.",
            size=cemetery.size,
        ),
    ]


def ialk(cemetery: Cemetery) -> Step:
    """Return the lesson's step on IALK: its formula, one iteration in full, and its convergence."""
    cemetery = cemetery.solvable
    fit = legacy.ialk(cemetery.counts, cemetery.table)
    # IALK may crawl for too long, and Newton's method then still tells where it is going.
    likeliest = legacy.ml1(cemetery.counts, cemetery.table)
    answer, trace = shares_of(likeliest), np.asarray(fit.trace)
    rows: list[tuple[Text, Floats]] = [
        (str(step), trace[step]) for step in (0, 1, 2, 10, 100, 1000) if step < len(trace)
    ]
    effort = Message("Iterations needed to be sure of the maximum: {steps}.", steps=fit.iterations)
    if not fit.converged:
        effort = Message(
            "After {steps} iterations, it is still not sure of the maximum.", steps=fit.iterations
        )
    blocks: list[Block] = [
        Message(
            "With more classes, the maximum has to be searched for. The iterated age-length key, "
            "or IALK, guesses an age structure, shares out the skeletons as if that guess were "
            "true, and takes the result as its next guess. No iteration can lower the likelihood."
        ),
        Formula("ialk"),
        *_first_iteration(cemetery),
        cemetery.by_class(
            Message("The shares after each number of iterations"),
            [*rows, (Message("in the limit"), answer)],
        ),
        Message(
            "The log-likelihood goes from {first:z.3f} to {last:z.3f}. {effort}",
            first=cemetery.log_likelihood(trace[0]),
            last=cemetery.log_likelihood(answer),
            effort=effort,
        ),
    ]
    if likeliest.on_boundary:
        empty = ", ".join(compress(cemetery.classes, answer < 1e-9))
        blocks.append(
            Message("IALK concludes that nobody died at these ages: {labels}.", labels=empty)
        )
    traces: list[tuple[Text, Floats, str]] = list(
        zip(cemetery.classes, trace.T, cycle(_CLASS_STYLES))
    )
    once, twice = (
        ml1.plain_iteration(cemetery.with_more(ADDED), cemetery.table, steps) for steps in (1, 2)
    )
    by_hand = Exercise(
        Message(
            "The sheet “Your turn” of the workbook has the site with {added} more skeletons in "
            "stage {stage}, and checks each number. From equal shares, what is the share of the "
            "class {label} after one iteration, and after two?",
            added=ADDED,
            stage=cemetery.stages[0],
            label=cemetery.classes[0],
        ),
        Message("{once:.3f}, then {twice:.3f}.", once=once[0], twice=twice[0]),
        needs_the_workbook=True,
    )
    from_zero = Exercise(
        Message("A class starts with a share of exactly 0. Where does IALK take it?"),
        Message(
            "Nowhere. Each step multiplies a share by a factor, so 0 stays 0. The start must be "
            "positive in every class."
        ),
    )
    return Step(
        Message("IALK, one iteration at a time"),
        Message("sections 12.2.2 and 12.2.4.4, formula 12.3, table 12.7"),
        cemetery,
        blocks,
        [_traces_chart(traces, Message("Share of deaths"))],
        [by_hand, from_zero],
        examples.run(
            cemetery,
            "seen = site > 0\n"
            "pi, f = site[seen] / site.sum(), (table / table.sum(axis=0))[seen]\n"
            "p = np.ones(f.shape[1]) / f.shape[1]\n"
            "for iteration in range(100):\n"
            "    p = p * (pi / (f @ p) @ f)\n"
            "print(p.round(3))\n"
            "print(legacy_methods.ialk(site, table).probabilities.round(3))",
        ),
        in_print=handbook.on_ialk(cemetery, answer),
    )


def one_algorithm(cemetery: Cemetery) -> Step:
    """Return the lesson's step on IALK and successive approximations, which are one iteration."""
    cemetery = cemetery.solvable
    data, uneven = (cemetery.counts, cemetery.table), np.ones(len(cemetery.classes))
    uneven[0] = 1.1
    runs = [
        (Message("IALK, uneven start"), legacy.ialk(*data, start=uneven), "-"),
        (Message("approximation"), legacy.approximation(*data), "--"),
        (Message("approximation, uneven start"), legacy.approximation(*data, start=uneven), ":"),
    ]
    _, even_shares, uneven_shares = (shares_of(fit) for _, fit, _ in runs)
    gaps = np.abs(even_shares - uneven_shares)
    column = gaps.argmax()
    verdict: Block = Message(
        "Raise the first class's start by a tenth, and the approximation method moves the class "
        "{label} from {even:.3f} to {uneven:.3f}. That is no longer the maximum of the likelihood.",
        label=cemetery.classes[column],
        even=even_shares[column],
        uneven=uneven_shares[column],
    )
    if gaps[column] < VISIBLE:
        verdict = not_here(
            Message(
                "Raising the first class's start by a tenth moves no share by as much as {gap:g}.",
                gap=VISIBLE,
            )
        )
    doubled = np.where(uneven > 1, 2.0, 1)
    first_step = shares(cemetery.counts @ shares(cemetery.f * doubled))
    exercise = Exercise(
        Message(
            "On the sheet “Data” of the workbook, double the start of the class {label}. What is "
            "its share after one iteration of IALK? To which value does it tend?",
            label=cemetery.classes[0],
        ),
        Message(
            "{once:.3f} after one iteration. It tends to {limit:.3f}, as from any positive start, "
            "though it may need more iterations than the workbook has.",
            once=first_step[0],
            limit=even_shares[0],
        ),
        needs_the_workbook=True,
    )
    traces: list[tuple[Text, Floats, str]] = [
        (label, np.asarray(fit.trace)[:, column], style) for label, fit, style in runs
    ]
    return Step(
        Message("Two schools, one algorithm"),
        Message("section 12.2.3, formula 12.4"),
        cemetery,
        [
            Message(
                "American authors took IALK from fisheries. French authors had found by trial a "
                "method of successive approximations, and the two sides argued for a decade. From "
                "equal shares, the two methods take exactly the same steps. They differ only if "
                "the start is uneven: IALK forgets it, but the approximation method divides each "
                "column of the table by it."
            ),
            verdict,
        ],
        [_traces_chart(traces, Message("Share of class {label}", label=cemetery.classes[column]))],
        [exercise],
        examples.run(
            cemetery,
            "for method in (legacy_methods.ialk, legacy_methods.approximation):\n"
            f"    for start in (None, {examples.literal(uneven)}):\n"
            "        print(method(site, table, start=start).probabilities.round(3))",
        ),
    )
