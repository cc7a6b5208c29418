"""The figures of a study of the methods' accuracy."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from legacy_methods.comparison_figure import key_lines, legend_rows
from legacy_methods.studies.case import Case
from legacy_methods.studies.performance import Performance
from paleodem.core.language import Message
from paleodem.display.canvas import DASHES, MARKS, RED, Canvas, set_margins
from paleodem.display.table import Text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CLASSES = 7
_FILLINGS = ("full", "none", "left")


def usual_classes(count: int) -> Sequence[int]:
    """Return the indices of the classes whose histograms are drawn, unless others are asked for."""
    # With two classes, the second is the mirror of the first.
    return range(0, count if count > 2 else 1, math.ceil(count / _MOST_CLASSES))


def histograms(
    canvas: Canvas, case: Case, results: Mapping[str, Performance], labels: Mapping[int, str]
) -> Figure:
    """Return histograms of one case's estimates: a row for each method, a column for each class.

    `labels` names the classes to draw, by index. They follow the handbook's figures 13.1 to 13.4.
    """
    say = canvas.language.say
    figure = canvas.figure(max(3, 1.05 * len(results) + 1.3))
    set_margins(figure, left=0.5, bottom=0.85, top=0.7)
    grid = figure.subplots(len(results), len(labels), sharex=True, squeeze=False)
    figure.subplots_adjust(hspace=0.55, wspace=0.25)
    for row, performance in zip(grid, results.values(), strict=True):
        for axes, index in zip(row, labels, strict=True):
            values = performance.estimates[:, index]
            heights, edges = np.histogram(
                np.clip(values[~np.isnan(values)], 0, 1), bins=40, range=(0, 1)
            )
            axes.stairs(heights, edges, fill=True, color="0.45")
            true_share = case.truth[index]
            axes.axvline(true_share, color=RED, linestyle="--", lw=1, label=say("true share"))
            axes.set(yticks=[], xlim=(-0.02, 1.02), xticks=[0, 0.5, 1])
            axes.spines["left"].set_visible(False)
            canvas.write_numbers(axes.xaxis)
        row[0].set_title(canvas.language(_with_failures([performance])), loc="left", y=1)
    for axes, label in zip(grid[-1], labels.values(), strict=True):
        axes.set_xlabel(say("class {label}", label=label) if label.isdigit() else label)
    figure.supxlabel(say("Estimated share of each class ({case})", case=case.title), fontsize=9)
    figure.supylabel(say("Replicates (each panel on its own scale)"), fontsize=9)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="upper center")
    return figure


def errors_by_case(
    canvas: Canvas, cases: Sequence[Case], results: Mapping[str, Mapping[str, Performance]]
) -> Figure:
    """Return the figure of each method's total mean squared error in every case.

    Cases that differ by the size of the site are set on a logarithmic axis, and joined by lines.
    """
    say, sizes = canvas.language.say, [case.size for case in cases]
    by_method = [[results[case.name][name] for case in cases] for name in results[cases[0].name]]
    names = [key_lines(canvas.language(_with_failures(each))) for each in by_method]
    top = 0.3 + 0.2 * legend_rows(names)
    figure = canvas.figure(3.6 + top)
    set_margins(figure, left=0.85, bottom=0.65, top=top)
    axes = figure.add_subplot()
    is_by_size = len(set(sizes)) > 1
    if is_by_size:
        places = np.log(sizes)
        axes.set_xticks(places, map(str, sizes))
        axes.set_xlabel(say("Skeletons in the site"))
    else:
        places = np.arange(len(cases), dtype=float)
        titles = [canvas.language(case.title) for case in cases]
        axes.set_xticks(places, [textwrap.fill(title, 13) for title in titles])
    # Side by side, so that no error bar hides another.
    spread = np.diff(places).min() * (0.08 if is_by_size else 0.35)
    offsets = np.linspace(-spread, spread, len(by_method) + 2)[1:-1]
    for rank, (performances, offset) in enumerate(zip(by_method, offsets, strict=True)):
        marker, colour = MARKS[rank % len(MARKS)]
        errors = [performance.total_mse for performance in performances]
        margins = [2 * performance.total_mse_mcse for performance in performances]
        axes.errorbar(places + offset, errors, margins, fmt="none", ecolor=colour, elinewidth=0.8)
        line = (0, DASHES[rank % len(DASHES)]) if is_by_size else "none"
        # Beyond the seventh, markers come round again: with no line, their filling tells them.
        filling = _FILLINGS[rank // 7 % len(_FILLINGS)]
        axes.plot(
            places + offset, errors, marker=marker, color=colour, ms=4.5, ls=line, fillstyle=filling
        )
    axes.set_ylim(bottom=0)
    for line_drawn in axes.lines:  # So that a marker at 0 is whole.
        line_drawn.set_clip_on(False)
    axes.set_ylabel(say("Total MSE ± 2 Monte Carlo errors"))
    axes.grid(axis="y", color="0.9", linewidth=0.5)
    canvas.write_numbers(axes.yaxis)
    figure.legend(axes.lines, names, loc="upper center", ncols=2, handlelength=3.2)
    return figure


def _with_failures(performances: Sequence[Performance]) -> Text:
    """Return a method's title, with its number of failures in these cases, if it had any."""
    title = performances[0].title
    failed = sum(performance.failed for performance in performances)
    if not failed:
        return title
    count = sum(len(performance.estimates) for performance in performances)
    return Message(
        "{method} [failures: {failed} of {count}]", method=title, failed=failed, count=count
    )
