"""The lesson's steps on the exact solution, with its negative shares, and on Iterage."""

import numpy as np

import legacy_methods as legacy
import paleodem
from paleodem.core.errors import PrecisionWarning
from paleodem.core.language import Message
from paleodem.display.table import Text
from paleodem_app.lesson import examples, handbook
from paleodem_app.lesson.cemetery import ADDED, CannotShowError, Cemetery, shares_of
from paleodem_app.lesson.step import (
    Block,
    Chart,
    Curve,
    Exercise,
    Line,
    Notice,
    Slider,
    Step,
    not_here,
    shares_charts,
)

# Powers of two scale the counts without rounding, so that Iterage makes the very same choices.
_SIZE_FACTORS = np.array([0.125, 0.5, 1, 2, 8])
# A smaller site is only made larger.
_FEWEST_TO_SHRINK = 40


def _exercises_on_inverse(cemetery: Cemetery) -> list[Exercise]:
    shares = shares_of(legacy.least_squares(cemetery.with_more(ADDED), cemetery.table))
    lowest = Exercise(
        Message(
            "Under “Change the counts”, add {added} skeletons to stage {stage}. What is now the "
            "lowest share that least squares gives, and to which class?",
            added=ADDED,
            stage=cemetery.stages[0],
        ),
        Message(
            "{share:z.3f}, to the class {label}.",
            share=shares.min(),
            label=cemetery.classes[shares.argmin()],
        ),
    )
    larger = Exercise(
        Message(
            "By how much would the shares change with a hundred times as many skeletons, in the "
            "same proportions?"
        ),
        Message(
            "By nothing, because the method sees only proportions. It cannot know that a small "
            "sample is unreliable."
        ),
    )
    return [lowest, larger]


def negative_shares(cemetery: Cemetery) -> Step:
    """Return the lesson's step on solving the mixture, which can give negative shares."""
    cemetery = cemetery.solvable
    table, moves = cemetery.table, cemetery.with_one_moved()
    fit = legacy.least_squares(cemetery.counts, table)
    exact = shares_of(fit)
    moved = [shares_of(legacy.least_squares(counts, table)) for counts in moves.values()]
    # By position on the slider, whose first has no move.
    effects = np.abs([exact, *moved] - exact).max(axis=1)
    worst = int(effects.argmax())
    observed: Curve = (Message("as observed"), exact, "s--")
    cases: list[tuple[Text, list[Curve]]] = [(observed[0], [observed])]
    cases += [
        (move, [observed, (Message("one skeleton moved"), shares, "o-")])
        for move, shares in zip(moves, moved, strict=True)
    ]
    method = Message(
        "With as many stages as classes, the equations of the mixture can be solved exactly, by "
        "inverting the table. Least squares finds the same solution."
    )
    if len(cemetery.stages) > len(cemetery.classes):
        method = Message(
            "With more stages than classes, the equations of the mixture seldom have an exact "
            "solution. Least squares finds the shares that come nearest to one."
        )
    blocks: list[Block] = [
        method,
        Message(
            "Here the shares run from {low:z.3f} to {high:.3f}. They sum to 1, but nothing keeps "
            "each of them between 0 and 1.",
            low=exact.min(),
            high=exact.max(),
        ),
    ]
    likeliest = legacy.ml1(cemetery.counts, table)
    if fit.in_range:
        blocks.append(not_here(Message("No share is negative.")))
    elif likeliest.on_boundary:
        blocks.append(
            Message(
                "Forbidding negative shares is no cure: maximum likelihood then leaves {empty} of "
                "the {classes} classes empty.",
                empty=np.count_nonzero(likeliest.probabilities < 1e-9),
                classes=len(exact),
            )
        )
    blocks.append(
        Message(
            "The more alike the columns are, the more a small error is magnified. The table's "
            "condition number measures that: it is 1 for a perfect indicator, and {condition:.0f} "
            "here.",
            condition=np.linalg.cond(cemetery.f),
        )
    )
    if moves:
        blocks.append(
            Message(
                "Scoring one skeleton in a neighbouring stage changes a share by up to "
                "{moving:.3f}, among the moves that the figure tries.",
                moving=effects[worst],
            )
        )
    return Step(
        Message("Negative probabilities"),
        Message("sections 12.2.4.2, 12.2.4.3 and 12.2.4.5 (example 4), tables 12.8 and 12.9"),
        cemetery,
        blocks,
        shares_charts(cemetery.classes, cases),
        _exercises_on_inverse(cemetery),
        examples.run(
            cemetery,
            f"moved = {examples.literal([cemetery.counts, *moves.values()][worst])}\n"
            "for counts in (site, moved):\n"
            "    print(legacy_methods.least_squares(counts, table).probabilities.round(3))",
        ),
        Slider(Message("Skeleton moved"), (0, worst)) if moves else None,
        handbook.on_inverse(cemetery, exact),
    )


def _exercise_on_size(cemetery: Cemetery) -> Exercise:
    stage = np.abs(cemetery.pi - 0.5).argmin()
    share = cemetery.pi[stage]
    return Exercise(
        Message(
            "Stage {stage} holds a share π = {share:.3f} of the site. Among m skeletons, its "
            "standard error is √(π (1 − π) / m). Compute it for m = 10 and for m = 1000. How much "
            "of that difference does Iterage's interval show?",
            stage=cemetery.stages[stage],
            share=share,
        ),
        Message(
            "{few:.3f} and {many:.3f}. Iterage shows none of it. With an enormous reference its "
            "interval would shrink to a point, even for ten skeletons.",
            few=np.sqrt(share * (1 - share) / 10),
            many=np.sqrt(share * (1 - share) / 1000),
        ),
    )


def false_intervals(cemetery: Cemetery) -> Step:
    """Return the lesson's step on Iterage's intervals, which ignore the size of the site."""
    cemetery = cemetery.in_known_stages()
    if cemetery.ages is None or (candidates := cemetery.candidates) is None:
        raise CannotShowError(
            Message("Iterage's list of age structures needs the limits of adult age classes.")
        )
    cemetery.check_not_large()
    widths, doubts = [], []
    factors = _SIZE_FACTORS if cemetery.size >= _FEWEST_TO_SHRINK else 8 * _SIZE_FACTORS
    for factor in factors:
        data = factor * cemetery.counts, cemetery.reference
        fit = legacy.iterage(*data, candidates=candidates, seed=1)
        shares_of(fit)
        posterior = paleodem.estimate(*data, prior=candidates, draws=10_000, seed=1)
        doubts += [w.message for w in posterior.warnings if isinstance(w, PrecisionWarning)]
        intervals = np.asarray(fit.interval), posterior.quantile([0.025, 0.975])
        widths.append([np.ptp(ends[:, 0]) for ends in intervals])
    iterage_widths, bayes_widths = np.transpose(widths)
    sizes, top = factors * cemetery.size, max(0.01, np.max(widths))
    chart = Chart(
        [
            Line(Message("Iterage"), sizes, iterage_widths),
            Line(Message("Bayesian, on the same list"), sizes, bayes_widths, "s--"),
        ],
        Message("Skeletons in the site"),
        Message("Width of the 95% interval"),
        (-0.03 * top, 1.1 * top),
        logarithmic=True,
    )
    return Step(
        Message("Intervals that ignore the site"),
        Message("section 12.2.5.2"),
        cemetery,
        [
            Message(
                "Iterage avoids absurd answers by choosing from a list of plausible age "
                "structures. To get an interval, it resamples the reference many times and "
                "chooses again. But it never resamples the site."
            ),
            Message(
                "Keep the proportions of the site, and take it from {fewest:.0f} skeletons to "
                "{most:.0f}. Iterage's interval for the class {label} stays {width:.3f} wide. One "
                "that counts both sources of error goes from {small:.3f} to {large:.3f}.",
                fewest=sizes[0],
                most=sizes[-1],
                label=cemetery.classes[0],
                width=iterage_widths[0],
                small=bayes_widths[0],
                large=bayes_widths[-1],
            ),
            *map(Notice, doubts[:1]),
            Message(
                "The list here is generated by paleodem, since Iterage's own is not available. So "
                "the handbook's results for Iterage cannot be computed again."
            ),
        ],
        [chart],
        [_exercise_on_size(cemetery)],
        examples.run(
            cemetery,
            f"ages = {examples.literal(cemetery.ages)}\n"
            "for counts in (site, 8 * site):\n"
            '    fit = legacy_methods.iterage(counts, table, ages, candidates="candidates-crisis", '
            "seed=1)\n"
            "    print(counts.sum(), fit.interval[:, 0].round(3))",
        ),
    )
