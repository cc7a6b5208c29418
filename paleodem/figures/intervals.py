"""The article's figure 2: each class's posterior mean, with 50% and 90% credible intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.data.ages import AgeClasses
from paleodem.figures.quantities import SHARES, Quantity
from paleodem.priors import named
from paleodem.rendering.canvas import BLACK, GREEN, MARKS, RED, Canvas, Series, set_margins
from paleodem.rendering.table import Text
from paleodem.results.posterior import Posterior, internals
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

_HEIGHT = 4.2
_LEVELS = np.array([0.05, 0.25, 0.75, 0.95])


def intervals(
    canvas: Canvas,
    labels: Sequence[str],
    posterior: Sample,
    subject: Text,
    quantity: Quantity,
    legend_rows: int = 1,
    places: Floats | None = None,
    height: float = _HEIGHT,
) -> tuple[Figure, Axes]:
    say = canvas.language.say
    figure, axes = class_axes(canvas, labels, legend_rows, quantity, height)
    x, shown = np.arange(len(labels)) if places is None else places, quantity.sample(posterior)
    lowest, low, high, highest = shown.quantile(_LEVELS)
    thickness = min(6, 200 / len(labels))
    axes.plot(x, shown.mean, "o", color=BLACK, mfc="white", zorder=3, label=say("mean"))
    axes.vlines(x, low, high, color=RED, lw=thickness, zorder=2, label=say("50% interval"))
    axes.vlines(x, lowest, highest, color=GREEN, lw=1.3, zorder=1, label=say("90% interval"))
    axes.set_title(canvas.language(subject)[:60], loc="right", y=1, pad=2)
    return figure, axes


def of_posterior(
    canvas: Canvas, posterior: Posterior, subject: Text = "", quantity: Quantity = SHARES
) -> Figure:
    problem, run = internals(posterior)
    labels = quantity.labels(problem.classes)
    figure, axes = intervals(canvas, labels, run.sample, subject, quantity, legend_rows=2)
    add_landmarks(canvas, axes, problem.classes, problem.evidence.recorded_shares, quantity)
    figure.legend(loc="upper center", ncols=3)
    return figure


def of_prior(canvas: Canvas, classes: AgeClasses, draws: Floats) -> Figure:
    figure, axes = intervals(canvas, classes.labels, Sample(draws), "", SHARES, height=2.9)
    axes.set_ylim(bottom=0)
    figure.legend(loc="upper center", ncols=3)
    return figure


def of_cemetery(
    canvas: Canvas, posterior: Posterior, subject: Text = "", quantity: Quantity = SHARES
) -> Figure:
    whole = posterior.cemetery()
    labels = quantity.labels(whole.age_classes)
    deaths, ages = whole.deaths, whole.ages if quantity.at_limits else None
    figure, axes = intervals(canvas, labels, deaths, subject, quantity, places=ages)
    if ages is not None:  # The classes of children are too uneven to be drawn at equal steps.
        axes.set_xlim(-2, ages[-1] + 2)
        axes.set_xticks(range(0, int(ages[-1]) + 1, 10), map(str, range(0, int(ages[-1]) + 1, 10)))
    axes.set_ylim(bottom=0)
    figure.legend(loc="upper center", ncols=3)
    return figure


def add_landmarks(
    canvas: Canvas, axes: Axes, classes: AgeClasses, recorded: Floats | None, quantity: Quantity
) -> None:
    """The standard that the findings speak of, and the true ages where registers give them."""
    x = np.arange(len(quantity.labels(classes)))
    if recorded is not None:
        label = canvas.language.say("registers")
        axes.plot(x + 0.3, quantity.of(recorded), "*", color=BLACK, markersize=7, label=label)
    if standard := named.if_applicable("preindustrial", classes):
        label = canvas.language(standard.title)
        axes.plot(x, quantity.of(standard.mean), "--", color="0.45", lw=1, zorder=0.5, label=label)
    axes.set_ylim(bottom=0)


def side_by_side(
    canvas: Canvas,
    classes: AgeClasses,
    series: Sequence[Series],
    quantity: Quantity = SHARES,
    recorded: Floats | None = None,
    ranges: tuple[Floats, Floats] | None = None,
) -> Figure:
    """Several sites or priors. `ranges` are those of candidates: the article's figures 5 and 6."""
    say, labels = canvas.language.say, quantity.labels(classes)
    keys = len(series) + 1 + (recorded is not None) + (ranges is not None)
    figure, axes = class_axes(canvas, labels, math.ceil(keys / 2), quantity)
    offsets, drawn = np.linspace(-0.45, 0.45, len(series) + 2)[1:-1], []
    for rank, (one, offset) in enumerate(zip(series, offsets, strict=True)):
        marker, shown = MARKS[rank % len(MARKS)][0], quantity.sample(one.sample)
        drawn.append(draw_intervals(axes, shown, offset, marker, one.colour, len(series)))
    if ranges is not None:
        x, (least, greatest), label = np.arange(len(labels)), ranges, say("range of the candidates")
        axes.bar(x, greatest - least, 0.8, least, color="0.87", zorder=0.4, label=label)
    add_landmarks(canvas, axes, classes, recorded, quantity)
    axes.set_ylabel(canvas.language(quantity.title) + "\n" + say("mean, 50% and 90% intervals"))
    others, titles = axes.get_legend_handles_labels()
    names = [canvas.language(one.label)[:45] for one in series]
    figure.legend([*drawn, *others], [*names, *titles], loc="upper center", ncols=2)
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


def class_axes(
    canvas: Canvas,
    labels: Sequence[str],
    legend_rows: int = 1,
    quantity: Quantity = SHARES,
    height: float = _HEIGHT,
) -> tuple[Figure, Axes]:
    """A quantity against age classes, with room above for a legend."""
    figure = canvas.figure(height)
    crowded = len(labels) * (max(map(len, labels)) + 1) > 85
    set_margins(figure, left=0.8, bottom=0.95 if crowded else 0.6, top=0.25 + 0.2 * legend_rows)
    axes = figure.add_subplot()
    every = 1 + len(labels) // 40
    axes.set_xticks(range(0, len(labels), every), labels[::every], rotation=90 if crowded else 0)
    axes.set_xlim(-0.6, len(labels) - 0.4)
    axes.set_xlabel(canvas.language(quantity.axis))
    axes.set_ylabel(canvas.language(quantity.title))
    axes.grid(axis="y", color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)
    canvas.write_numbers(axes.yaxis)
    return figure, axes
