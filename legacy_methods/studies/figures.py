"""The figures of a study of the methods' accuracy."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from legacy_methods.studies.study import Case, Study
from paleodem.display.canvas import MARKS, RED, Canvas, set_margins

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CLASSES = 7


def histograms(canvas: Canvas, study: Study, case: Case) -> Figure:
    """Return histograms of one case's estimates: a row for each method, a column for each class.

    They follow the handbook's figures 13.1 to 13.4.
    """
    say = canvas.language.say
    results, truth = study.results[case.name], study.truths[case.name]
    # With two classes, the second is the mirror of the first.
    shown_classes = range(
        0, len(truth) if len(truth) > 2 else 1, math.ceil(len(truth) / _MOST_CLASSES)
    )
    figure = canvas.figure(1.05 * len(results) + 1.3)
    set_margins(figure, left=0.5, bottom=0.85, top=0.7)
    grid = figure.subplots(len(results), len(shown_classes), sharex=True, squeeze=False)
    figure.subplots_adjust(hspace=0.55, wspace=0.25)
    for row, performance in zip(grid, results.values(), strict=True):
        for axes, index in zip(row, shown_classes, strict=True):
            values = performance.estimates[:, index]
            heights, edges = np.histogram(
                np.clip(values[~np.isnan(values)], 0, 1), bins=40, range=(0, 1)
            )
            axes.stairs(heights, edges, fill=True, color="0.45")
            axes.axvline(truth[index], color=RED, linestyle="--", lw=1, label=say("true share"))
            axes.set(yticks=[], xlim=(-0.02, 1.02), xticks=[0, 0.5, 1])
            axes.spines["left"].set_visible(False)
            canvas.write_numbers(axes.xaxis)
        row[0].set_title(canvas.language(performance.title), loc="left", y=1)
    for axes, index in zip(grid[-1], shown_classes, strict=True):
        axes.set_xlabel(study.classes[index])
    figure.supxlabel(say("Estimated share of each class ({case})", case=case.title), fontsize=9)
    figure.supylabel(say("Replicates"), fontsize=9)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="upper center")
    return figure


def by_size(canvas: Canvas, study: Study) -> Figure:
    """Return the figure of each method's total mean squared error against the size of the site."""
    say = canvas.language.say
    sizes = [case.size for case in study.cases]
    methods = study.results[study.cases[0].name]
    figure = canvas.figure(4.4)
    set_margins(figure, left=0.85, bottom=0.6, top=0.3 + 0.2 * math.ceil(len(methods) / 2))
    axes = figure.add_subplot(xscale="log")
    for rank, (name, first) in enumerate(methods.items()):
        performances = [study.results[case.name][name] for case in study.cases]
        marker, colour = MARKS[rank % len(MARKS)]
        errors = [performance.total_mse for performance in performances]
        margins = [2 * performance.total_mse_mcse for performance in performances]
        axes.errorbar(
            sizes,
            errors,
            margins,
            fmt=f"{marker}-",
            color=colour,
            ms=4,
            lw=1,
            label=canvas.language(first.title),
        )
    axes.set_xticks(sizes, map(str, sizes))
    axes.minorticks_off()
    axes.set_ylim(bottom=0)
    axes.set_xlabel(say("Skeletons in the site"))
    axes.set_ylabel(say("Total MSE ± 2 Monte Carlo errors"))
    axes.grid(color="0.9", linewidth=0.5)
    canvas.write_numbers(axes.yaxis)
    figure.legend(loc="upper center", ncols=2)
    return figure
