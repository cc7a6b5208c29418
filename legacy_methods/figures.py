"""The figures of a bootstrap and of an audit."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from legacy_methods.audit.findings import Audit
from legacy_methods.comparison_figure import key_lines
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.display.canvas import BLACK, BLUE, RED, Canvas, set_margins
from paleodem.display.intervals import class_axes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from legacy_methods.resampling import Bootstrap


def bootstrap(canvas: Canvas, fit: Bootstrap) -> Figure:
    """Draw box plots of a bootstrap's shares by age class, as in Caussinus et al., figure 13.

    The whiskers hold 95% of the replicates.
    """
    if fit.replicates is None or not fit.converged:
        raise InputError(
            "The method gave no estimate on any resample, so there is nothing to draw."
        )
    say, x = canvas.language.say, np.arange(len(fit.classes))
    figure, axes = class_axes(canvas, fit.classes, legend_rows=2)
    # The whiskers end on the table's quantiles, where matplotlib's would end on a resample.
    boxes = np.nanquantile(fit.replicates, [0.025, 0.25, 0.5, 0.75, 0.975], axis=0)
    axes.bxp(
        [dict(zip(("whislo", "q1", "med", "q3", "whishi"), box, strict=True)) for box in boxes.T],
        positions=x,
        showfliers=False,
        manage_ticks=False,
        medianprops={"color": BLACK, "linewidth": 2},
    )
    estimate = say("{name}: {value}", name=Message("estimate"), value=fit.title)
    axes.plot(x - 0.35, fit.original, "D", color=BLUE, ms=5, label=key_lines(estimate))
    axes.plot(x, fit.probabilities, "o", color=RED, label=say("mean of the resamples"))
    if fit.truth is not None:
        axes.plot(x + 0.35, fit.truth, "*", color=BLACK, ms=7, label=say("true ages"))
    axes.set_ylabel(say("Share of deaths (50% and 95% of resamples)"))
    figure.legend(loc="upper center", ncols=2)
    return figure


def scores(canvas: Canvas, audit: Audit) -> Figure:
    """Draw an audit's scores of the stages and of the age classes, ± 2 standard errors."""
    say, is_goodmans = canvas.language.say, audit.scores.converged
    figure = canvas.figure(3.9)
    set_margins(figure, left=0.75, bottom=1.05, top=0.45)
    # Mean ranks count classes on one side, and stages on the other.
    stages, ages = figure.subplots(1, 2, sharey=is_goodmans, width_ratios=[2, 3])
    keys = {}
    for axes, scale, falls, title in (
        (stages, audit.stage_scale, audit.stage_falls, say("Stage")),
        (ages, audit.class_scale, audit.class_falls, say("Age class")),
    ):
        x, step = np.arange(len(scale.labels)), math.ceil(len(scale.labels) / 16)
        axes.errorbar(
            x, scale.scores, 2 * scale.errors, fmt="o-", color=BLACK, ms=3.5, lw=0.8, capsize=2
        )
        axes.set_xticks(x[::step], [label[:12] for label in scale.labels[::step]], rotation=90)
        axes.set_xlabel(title)
        axes.grid(axis="y", color="0.9", linewidth=0.5)
        canvas.write_numbers(axes.yaxis)
        if fallen := [scale.labels.index(fall.later) for fall in falls if fall.is_clear]:
            (marks,) = axes.plot(fallen, scale.scores[fallen], "s", color=RED, mfc="none", ms=9)
            keys[say("clearly below the one before")] = marks
    if keys:
        figure.legend(keys.values(), keys, loc="upper center")
    stages.set_ylabel(
        say("RC(1) score ± 2 standard errors")
        if is_goodmans
        else say("Mean rank ± 2 standard errors")
    )
    figure.align_xlabels()
    return figure
