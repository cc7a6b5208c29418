"""The figures of a study of the methods' accuracy."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from legacy_methods.comparison_figure import key_lines, legend_rows
from legacy_methods.studies.case import Case
from legacy_methods.studies.performance import Performance
from paleodem.display.canvas import DASHES, MARKS, RED, Canvas, set_margins

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CLASSES = 7


def histograms(
    canvas: Canvas, case: Case, results: Mapping[str, Performance], classes: Sequence[str]
) -> Figure:
    """Return histograms of one case's estimates: a row for each method, a column for each class.

    They follow the handbook's figures 13.1 to 13.4.
    """
    say, truth = canvas.language.say, case.truth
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
        axes.set_xlabel(classes[index])
    figure.supxlabel(say("Estimated share of each class ({case})", case=case.title), fontsize=9)
    figure.supylabel(say("Replicates"), fontsize=9)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="upper center")
    return figure


def by_size(
    canvas: Canvas, cases: Sequence[Case], results: Mapping[str, Mapping[str, Performance]]
) -> Figure:
    """Return the figure of each method's total mean squared error against the size of the site."""
    say = canvas.language.say
    sizes = [case.size for case in cases]
    methods = results[cases[0].name]
    names = [key_lines(canvas.language(performance.title)) for performance in methods.values()]
    top = 0.3 + 0.2 * legend_rows(names)
    figure = canvas.figure(3.6 + top)
    set_margins(figure, left=0.85, bottom=0.6, top=top)
    axes = figure.add_subplot(xscale="log")
    for rank, name in enumerate(methods):
        performances = [results[case.name][name] for case in cases]
        marker, colour = MARKS[rank % len(MARKS)]
        errors = [performance.total_mse for performance in performances]
        margins = [2 * performance.total_mse_mcse for performance in performances]
        axes.errorbar(sizes, errors, margins, fmt="none", ecolor=colour, elinewidth=0.8)
        dashes = DASHES[rank % len(DASHES)]
        axes.plot(sizes, errors, marker=marker, color=colour, ms=4, lw=1, linestyle=(0, dashes))
    axes.set_xticks(sizes, map(str, sizes))
    axes.minorticks_off()
    axes.set_ylim(bottom=0)
    axes.set_xlabel(say("Skeletons in the site"))
    axes.set_ylabel(say("Total MSE ± 2 Monte Carlo errors"))
    axes.grid(color="0.9", linewidth=0.5)
    canvas.write_numbers(axes.yaxis)
    figure.legend(axes.lines, names, loc="upper center", ncols=2, handlelength=3.2)
    return figure
