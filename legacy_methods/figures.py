"""Figures of a comparison, a bootstrap and an audit."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from legacy_methods.audit.findings import Audit
from legacy_methods.comparison import ALL_TITLES, Comparison
from legacy_methods.result import Fit
from paleodem.core.arrays import Floats
from paleodem.display.canvas import BLACK, RED, Canvas, set_margins
from paleodem.display.intervals import class_axes
from paleodem.display.scales import SHARES, Quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = 3


def comparison(canvas: Canvas, compared: Comparison, quantity: Quantity = SHARES) -> Figure:
    """Draw each method's estimate in a panel of its own, over the Bayesian 90% interval.

    The panels have one scale, except for the methods whose shares leave [0, 1].
    """
    say, labels = canvas.language.say, quantity.labels(compared.posterior.reference.age_classes)
    rows = math.ceil(len(compared.methods) / _COLUMNS)
    figure = canvas.figure(1.5 * rows + 1.4)
    set_margins(figure, left=0.75, bottom=0.85, top=0.85)
    figure.subplots_adjust(wspace=0.25, hspace=0.35)
    x = np.arange(len(labels))
    lower, upper = quantity.sample(compared.estimate.shares).interval
    curves = {name: quantity.of(fit.probabilities) for name, fit in compared.methods.items()}
    truth = None if compared.truth is None else quantity.of(compared.truth)
    shown = [upper, *(curves[name] for name, fit in compared.methods.items() if fit.in_range)]
    top = 1.08 * np.max(shown if truth is None else [*shown, truth])
    standard = compared.estimate.problem.standard
    step = math.ceil(len(labels) / 7)
    for place, (name, fit) in enumerate(compared.methods.items()):
        axes = figure.add_subplot(rows, _COLUMNS, place + 1)
        axes.bar(x, upper - lower, 0.7, lower, color="0.87", label=say("Bayesian 90% interval"))
        axes.plot(
            x, curves[name], "o-", color=RED, ms=3, lw=1, clip_on=False, label=say("estimate")
        )
        if standard:
            label = canvas.language(standard.title)
            axes.plot(x, quantity.of(standard.mean), "--", color="0.45", lw=0.8, label=label)
        if truth is not None:
            axes.plot(x, truth, "*", color=BLACK, ms=4.5, label=say("true ages"))
        axes.set_title(canvas.language(ALL_TITLES[name]), y=1)
        if fit.in_range:
            axes.set_ylim(0, top)
        else:
            axes.use_sticky_edges = False
            axes.axhline(0, color=BLACK, lw=0.5)
            axes.set_ylabel(say("other scale"), fontsize=7, labelpad=1, style="italic")
        axes.set_xticks(x[::step], labels[::step], rotation=90)
        axes.tick_params(labelbottom=place + _COLUMNS >= len(compared.methods))
        axes.locator_params(axis="y", nbins=4, steps=[1, 2, 5, 10])
        canvas.write_numbers(axes.yaxis)
    figure.supxlabel(canvas.language(quantity.axis), fontsize=9)
    figure.supylabel(canvas.language(quantity.title), fontsize=9)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="upper center", ncols=2)
    return figure


def bootstrap(canvas: Canvas, fit: Fit, truth: Floats | None) -> Figure:
    """Draw box plots of a bootstrap's shares by age class, as in Caussinus et al., figure 13.

    The whiskers hold 95% of the replicates.
    """
    assert fit.replicates is not None
    say, x = canvas.language.say, np.arange(len(fit.classes))
    figure, axes = class_axes(canvas, fit.classes)
    replicates = fit.replicates[~np.isnan(fit.replicates[:, 0])]
    axes.boxplot(
        replicates,
        positions=x,
        whis=(2.5, 97.5),
        showfliers=False,
        manage_ticks=False,
        medianprops={"color": BLACK, "linewidth": 2},
    )
    axes.plot(x, fit.probabilities, "o", color=RED, label=say("mean"))
    if truth is not None:
        axes.plot(x + 0.35, truth, "*", color=BLACK, ms=7, label=say("true ages"))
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
