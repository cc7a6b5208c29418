"""Steps 4 to 7 of the lesson: the iterative methods, the inverse, and Iterage."""

import numpy as np

import legacy_methods as legacy
import paleodem
from legacy_methods.solvers.tables import column_shares
from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.reading import bundled
from paleodem_app.lesson.step import Chart, Line, Step, shares_chart

NUNS = bundled.sites()["maubuisson"]


def with_one_moved(stage: int) -> Floats:
    """Return the stage counts of Maubuisson, with one skull moved from `stage` to the next."""
    return np.asarray(NUNS.site.counts + np.diff(np.eye(7), axis=0)[stage])


def one_algorithm() -> Step:
    """Return the lesson's step on IALK and successive approximations, which are one iteration."""
    uneven = [1.1, 1, 1, 1, 1, 1]
    runs = [
        (Message("IALK"), legacy.ialk("loisy"), "-"),
        (Message("approximation"), legacy.approximation("loisy"), "--"),
        (Message("approximation, uneven start"), legacy.approximation("loisy", start=uneven), ":"),
    ]
    traces = [np.asarray(fit.trace)[:, 0] for _, fit, _ in runs]
    steps = np.unique(np.geomspace(1, len(traces[0]) - 1, 80).astype(int))
    lines = [
        Line(label, steps, trace[np.minimum(steps, len(trace) - 1)], style)
        for (label, _, style), trace in zip(runs, traces, strict=True)
    ]
    return Step(
        Message("Two schools, one algorithm"),
        [
            Message(
                "Start from equal shares, divide each stage among the ages in proportion, add up, "
                "and repeat. American authors took this iteration from fisheries and called it "
                "the iterated age-length key, or IALK. French authors had found it by trial, as "
                "the method of successive approximations. They argued for a decade."
            ),
            Message(
                "From equal shares the two take the same steps. At Loisy both need {steps} of "
                "them to reach the maximum of the likelihood. They differ only if the start is "
                "uneven: IALK forgets it, and the approximation method does not. Raising its "
                "first share by a tenth moves that class from {even:.3f} to {uneven:.3f}.",
                steps=runs[0][1].iterations,
                even=runs[1][1].probabilities[0],
                uneven=runs[2][1].probabilities[0],
            ),
        ],
        [
            Chart(
                lines,
                Message("Iteration"),
                Message("Share of class 23-34"),
                (-0.01, 0.27),
                logarithmic=True,
            )
        ],
        "for method in (legacy_methods.ialk, legacy_methods.approximation):\n"
        "    for start in ([1, 1, 1, 1, 1, 1], [1.1, 1, 1, 1, 1, 1]):\n"
        '        print(method("loisy", start=start).probabilities.round(3))',
        Message("A class starts with a share of exactly 0. Where does IALK take it?"),
        Message(
            "Nowhere. Each step multiplies a share by a factor, so 0 stays 0. The start must be "
            "positive in every class."
        ),
    )


def early_stop() -> Step:
    """Return the lesson's step on IBFP, whose answer depends on where the iteration is stopped."""
    ialk_fit = legacy.ialk("loisy")
    fits = {power: legacy.ibfp("loisy", threshold=10.0**-power) for power in range(3, 10)}
    charts = [
        shares_chart(
            ialk_fit.classes,
            [
                (Message("IBFP"), fit.probabilities, "o-"),
                (Message("IALK"), ialk_fit.probabilities, "s--"),
            ],
            (0, 0.42),
            Message("{threshold:g}: {steps} steps", threshold=10.0**-power, steps=fit.iterations),
        )
        for power, fit in fits.items()
    ]
    return Step(
        Message("Stopping early is a choice"),
        [
            Message(
                "IALK's answer for Loisy zigzags. IBFP, or iterative Bayesian proportional "
                "fitting, looks smoother. But it is the same iteration, stopped as soon as the "
                "stages that it predicts are near enough to those of the site."
            ),
            Message(
                "With the usual threshold it stops after {steps} steps and gives {usual:.2f} to "
                "the class 47-58. A hundred times looser, it gives {loose:.2f}; a hundred times "
                "tighter, {tight:.2f}. The smoothness is what is left of the start. The data do "
                "not say where to stop.",
                steps=fits[5].iterations,
                usual=fits[5].probabilities[2],
                loose=fits[3].probabilities[2],
                tight=fits[7].probabilities[2],
            ),
        ],
        charts,
        "for threshold in (1e-3, 1e-5, 1e-7):\n"
        '    fit = legacy_methods.ibfp("loisy", threshold=threshold)\n'
        "    print(fit.iterations, fit.probabilities.round(3))",
        Message(
            "What does IBFP do with the site of step 3, which has four skeletons of five in the "
            "first stage?"
        ),
        Message(
            "It never stops. No age structure predicts that many in the first stage, so the gap "
            "never falls below the threshold."
        ),
        Message("Threshold"),
        2,
    )


def negative_shares() -> Step:
    """Return the lesson's step on inverting the table, which gives negative shares."""
    table, stages = NUNS.reference, NUNS.reference.stages or ()
    exact = legacy.inverse(NUNS.site, table)
    rounded = legacy.inverse(NUNS.site.counts, column_shares(table.counts).round(3)).probabilities
    moved = [legacy.inverse(with_one_moved(stage), table).probabilities for stage in range(6)]
    reach = 1.1 * np.abs([exact.probabilities, *moved]).max()
    charts = [
        shares_chart(
            table.classes,
            [
                (Message("one skull moved"), shares, "o-"),
                (Message("as observed"), exact.probabilities, "s--"),
            ],
            (-reach, reach),
            f"{stages[stage]} → {stages[stage + 1]}",
        )
        for stage, shares in enumerate(moved)
    ]
    return Step(
        Message("Negative probabilities at Maubuisson"),
        [
            Message(
                "With seven stages and seven classes, the recipe of the mixture can be solved for "
                "exactly. For the {size:g} nuns of Maubuisson the shares run from {low:.1f} to "
                "{high:.1f}. They do sum to 1.",
                size=NUNS.site.counts.sum(),
                low=exact.probabilities.min(),
                high=exact.probabilities.max(),
            ),
            Message(
                "Neighbouring ages have almost the same stages, so small errors are magnified, "
                "here up to {condition:.0f} times. Rounding the table's frequencies to three "
                "decimals changes a share by {rounding:.1f}. Scoring one skull a stage later "
                "changes one by up to {moving:.1f}. Forbidding negative shares does not cure "
                "this: maximum likelihood then leaves {empty} of the seven classes empty.",
                condition=(exact.parameters or {})["condition_number"],
                rounding=np.abs(rounded - exact.probabilities).max(),
                moving=np.abs(moved - exact.probabilities).max(),
                empty=np.count_nonzero(legacy.ml1(NUNS.site, table).probabilities == 0),
            ),
        ],
        charts,
        'table = paleodem.read_reference("Lisb7x7F").counts\n'
        "rounded = (table / table.sum(axis=0)).round(3)\n"
        "site, moved = [6, 2, 4, 5, 3, 9, 8], [6, 1, 5, 5, 3, 9, 8]\n"
        "for data in ((site, table), (site, rounded), (moved, table)):\n"
        "    print(legacy_methods.inverse(*data).probabilities.round(1))",
        Message(
            "Would a hundred times as many nuns, in the same proportions, give sensible shares?"
        ),
        Message(
            "No: the shares would be exactly the same, because the method sees only proportions. "
            "It cannot know that a small sample is unreliable."
        ),
        Message("One skull moved"),
        1,
    )


def false_intervals() -> Step:
    """Return the lesson's step on Iterage's intervals, which ignore the size of the site."""
    antibes = bundled.sites()["antibes"]
    factors = np.array([0.125, 0.25, 0.5, 1, 2, 4, 8])
    prior = paleodem.make_prior("candidates-crisis", np.asarray(antibes.reference.ages))
    assert isinstance(prior, paleodem.CandidatePrior)
    widths = []
    for factor in factors:
        site = factor * antibes.site.counts
        resampled = legacy.iterage(site, antibes.reference, candidates=prior, seed=1).interval
        posterior = paleodem.estimate(site, antibes.reference, prior=prior, draws=10_000, seed=1)
        widths.append(
            [
                np.ptp(np.asarray(ends)[:, 0])
                for ends in (resampled, posterior.quantile([0.025, 0.975]))
            ]
        )
    iterage_widths, bayes_widths = np.transpose(widths)
    sizes = factors * antibes.site.counts.sum()
    lines = [
        Line(Message("Iterage"), sizes, iterage_widths),
        Line(Message("Bayesian, same candidates"), sizes, bayes_widths, "s--"),
    ]
    return Step(
        Message("Intervals that ignore the site"),
        [
            Message(
                "Iterage avoids absurd answers by choosing from a list of plausible age "
                "structures. To get an interval, it resamples the reference many times and "
                "chooses again. But it never resamples the site."
            ),
            Message(
                "Keep the proportions of the cemetery of Antibes and change its size. With "
                "{few:.0f} skeletons or with {many:.0f}, Iterage's interval for the class 18-24 "
                "is {width:.3f} wide. An interval that counts both sources of error narrows from "
                "{wide:.3f} to {narrow:.3f}. The list here is generated by paleodem, since "
                "Iterage's own is not available.",
                few=sizes[0],
                many=sizes[-1],
                width=iterage_widths[0],
                wide=bayes_widths[0],
                narrow=bayes_widths[-1],
            ),
        ],
        [
            Chart(
                lines,
                Message("Skeletons in the site"),
                Message("Width of the 95% interval"),
                (0, 1.1 * bayes_widths.max()),
                logarithmic=True,
            )
        ],
        "for site in ([21, 14, 12, 16, 10], [168, 112, 96, 128, 80]):\n"
        '    fit = legacy_methods.iterage(site, "Lisb5x13", candidates="candidates-crisis", '
        "seed=1)\n"
        "    print(sum(site), fit.interval[:, 0].round(3))",
        Message(
            "What would Iterage's interval become with an enormous reference and a site of five "
            "skeletons?"
        ),
        Message(
            "It would shrink to a point. Every resample of the reference would be alike and would "
            "choose the same candidate, although five skeletons say almost nothing."
        ),
    )
