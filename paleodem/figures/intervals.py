"""The article's figure 2: each class's posterior mean, with 50% and 90% credible intervals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.priors.false_precision import envelope
from paleodem.rendering.canvas import BLACK, GREEN, RED, Canvas, Series, set_margins
from paleodem.rendering.table import Text
from paleodem.results.posterior import Posterior, internals
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

_LEVELS = np.array([0.05, 0.25, 0.75, 0.95])


def intervals(
    canvas: Canvas, labels: Sequence[str], posterior: Sample, recorded_shares: Floats | None
) -> Figure:
    say = canvas.language.say
    figure, axes = class_axes(canvas, labels)
    x = np.arange(len(labels))
    lowest, low, high, highest = posterior.quantile(_LEVELS)
    thickness = min(6, 200 / len(labels))
    axes.plot(x, posterior.mean, "o", color=BLACK, mfc="white", zorder=3, label=say("mean"))
    axes.vlines(x, low, high, color=RED, lw=thickness, zorder=2, label=say("50% interval"))
    axes.vlines(x, lowest, highest, color=GREEN, lw=1.3, zorder=1, label=say("90% interval"))
    if recorded_shares is not None:
        axes.plot(x + 0.2, recorded_shares, "*", color=BLACK, markersize=7, label=say("registers"))
    axes.set_ylim(bottom=0)
    figure.legend(loc="upper center", ncols=4)
    return figure


def of_posterior(canvas: Canvas, posterior: Posterior, subject: Text = "") -> Figure:
    problem, run = internals(posterior)
    figure = intervals(canvas, posterior.classes, run.sample, problem.recorded_shares)
    figure.axes[0].annotate(
        canvas.language(subject)[:60], (1, 1), xycoords="axes fraction", ha="right", va="bottom"
    )
    return figure


def against_candidates(
    canvas: Canvas, labels: Sequence[str], dirichlet: Series, candidates: Series
) -> Figure:
    """The article's figures 5 and 6: both posteriors, over the range that the candidates allow."""
    say = canvas.language.say
    figure, axes = class_axes(canvas, labels)
    x = np.arange(len(labels))
    for series, marker, offset in ((dirichlet, "o", -0.17), (candidates, "s", 0.17)):
        draw_intervals(axes, series.sample, offset, marker, series.colour, 2).set_label(
            canvas.language(series.label)
        )
    least, greatest = envelope(candidates.sample)
    axes.bar(x, greatest - least, 0.8, least, color="0.87", label=say("range of the candidates"))
    axes.set_ylim(bottom=0)
    axes.set_ylabel(say("Share of deaths (mean, 50% and 90% intervals)"))
    figure.legend(loc="upper center", ncols=3)
    return figure


def draw_intervals(
    axes: Axes, sample: Sample, offset: float, marker: str, colour: str, among: int
) -> Line2D:
    """One of `among` series drawn side by side. Returns its markers, for a legend."""
    x = np.arange(len(sample.mean)) + offset
    lowest, low, high, highest = sample.quantile(_LEVELS)
    thickness = min(4, 170 / (among * len(x)))
    axes.vlines(x, lowest, highest, color=colour, lw=0.9)
    axes.vlines(x, low, high, color=colour, lw=thickness)
    return axes.plot(x, sample.mean, marker, color=colour, mfc="white", ms=thickness + 1)[0]


def class_axes(canvas: Canvas, labels: Sequence[str], legend_rows: int = 1) -> tuple[Figure, Axes]:
    """Shares of deaths against age classes, with room above for a legend."""
    figure = canvas.figure(4.2)
    crowded = len(labels) * (max(map(len, labels)) + 1) > 85
    set_margins(figure, left=0.75, bottom=0.95 if crowded else 0.6, top=0.25 + 0.2 * legend_rows)
    axes = figure.add_subplot()
    every = 1 + len(labels) // 40
    axes.set_xticks(range(0, len(labels), every), labels[::every], rotation=90 if crowded else 0)
    axes.set_xlim(-0.6, len(labels) - 0.4)
    axes.set_xlabel(canvas.language.say("Age class"))
    axes.set_ylabel(canvas.language.say("Share of deaths"))
    axes.grid(axis="y", color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)
    canvas.write_numbers(axes.yaxis)
    return figure, axes
