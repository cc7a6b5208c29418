"""Figures of each age class's posterior mean, with its 50% and 90% credible intervals.

They follow figure 2 of Caussinus, Buchet, Courgeau and Séguy (cited in docs/method.md).
"""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.data.ages import AgeClasses
from paleodem.display import second_interval
from paleodem.display.canvas import BLACK, GREEN, MARKS, PALE, RED, Canvas, Series, set_margins
from paleodem.display.scales import SHARES, Quantity
from paleodem.display.table import Text
from paleodem.inference.estimate import Estimate
from paleodem.inference.problem import Problem
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    from matplotlib.artist import Artist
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
    drifted: Sample | None = None,
    condition: Message = second_interval.AS_IN_THE_REFERENCE,
) -> tuple[Figure, Axes]:
    """Draw the posterior mean and the 50% and 90% intervals of a quantity, with no legend yet.

    `posterior` holds shares of deaths, and `subject` is the title. `places` are the positions on
    the horizontal axis, by default 0, 1, 2... With `drifted`, the posterior under the drift, its
    90% intervals stand behind, and the key of the first ones states their `condition`.
    """
    say = canvas.language.say
    figure, axes = class_axes(canvas, labels, legend_rows, quantity, height)
    x = np.arange(len(labels)) if places is None else places
    shown = quantity.sample(posterior)
    lowest, low, high, highest = shown.quantile(_LEVELS)
    thickness = min(6, 200 / len(labels))
    axes.plot(x, shown.mean, "o", color=BLACK, mfc="white", zorder=3, label=say("mean"))
    axes.vlines(x, low, high, color=RED, lw=thickness, zorder=2, label=say("50% interval"))
    label = say("90% interval")
    if drifted is not None:
        label = canvas.language(second_interval.first_key(condition))
    axes.vlines(x, lowest, highest, color=GREEN, lw=1.3, zorder=1, label=label)
    if drifted is not None:
        label = _wrapped(canvas, second_interval.SECOND_KEY)
        ends = quantity.sample(drifted).interval
        axes.vlines(x, *ends, color=PALE, lw=2.4 * thickness, zorder=0.6, label=label)
    axes.set_title(canvas.language(subject)[:60], loc="right", y=1, pad=2)
    return figure, axes


def of_estimate(
    canvas: Canvas,
    estimate: Estimate,
    drifted: Estimate | None,
    subject: Text = "",
    quantity: Quantity = SHARES,
) -> Figure:
    """Draw a site's intervals by class, with those under the drift behind them if there are any."""
    problem, legend_rows = estimate.problem, 2
    if drifted:
        legend_rows = 3 if problem.evidence.recorded_shares is None else 4
    figure, axes = intervals(
        canvas,
        quantity.labels(problem.classes),
        estimate.abridged.shares,
        subject,
        quantity,
        legend_rows,
        drifted=drifted.shares if drifted else None,
        condition=second_interval.condition(problem),
    )
    add_landmarks(canvas, axes, problem, quantity)
    add_legend(figure, axes, with_drift=drifted is not None)
    return figure


def _wrapped(canvas: Canvas, key: Message) -> str:
    return textwrap.fill(canvas.language(key), 45)


def add_legend(figure: Figure, axes: Axes, with_drift: bool) -> None:
    """Add the legend of a figure of intervals. The drift's two long keys go in a second column."""
    keys = list(zip(*axes.get_legend_handles_labels(), strict=True))
    if with_drift:
        keys = [*keys[:2], *keys[4:], *keys[2:4]]
    figure.legend(*zip(*keys, strict=True), loc="upper center", ncols=2 if with_drift else 3)


def of_prior(canvas: Canvas, classes: AgeClasses, draws: Floats) -> Figure:
    """Draw a prior's mean and intervals by age class, from `draws` of shares, as (class, draw)."""
    figure, axes = intervals(canvas, classes.labels, Sample(draws), "", SHARES, height=2.9)
    axes.set_ylim(bottom=0)
    figure.legend(loc="upper center", ncols=3)
    return figure


def add_landmarks(
    canvas: Canvas, axes: Axes, problem: Problem, quantity: Quantity, registers: bool = True
) -> None:
    """Add to a figure the standard mortality, and the true ages where registers give them."""
    x = np.arange(len(quantity.labels(problem.classes)))
    if registers and (recorded := problem.evidence.recorded_shares) is not None:
        label = canvas.language.say("registers")
        axes.plot(x + 0.3, quantity.of(recorded), "*", color=BLACK, markersize=7, label=label)
    if standard := problem.standard:
        label = canvas.language(standard.title)
        axes.plot(x, quantity.of(standard.mean), "--", color="0.45", lw=1, zorder=0.7, label=label)
    axes.set_ylim(bottom=0)


def side_by_side(
    canvas: Canvas,
    problem: Problem,
    series: Sequence[Series],
    quantity: Quantity = SHARES,
    registers: bool = True,
    ranges: tuple[Floats, Floats] | None = None,
    drifted: Sequence[Sample] = (),
) -> Figure:
    """Draw the means and intervals of several sites or priors, side by side in each age class.

    `ranges` are the least and greatest values among the candidate structures, as in figures 5 and
    6 of Caussinus, Buchet, Courgeau and Séguy. `drifted` has each series' posterior under the
    drift.
    """
    say, labels = canvas.language.say, quantity.labels(problem.classes)
    registers = registers and problem.evidence.recorded_shares is not None
    key_count = len(series) + 1 + sum([registers, ranges is not None]) + (3 if drifted else 0)
    figure, axes = class_axes(canvas, labels, math.ceil(key_count / 2), quantity)
    x, offsets = np.arange(len(labels)), np.linspace(-0.45, 0.45, len(series) + 2)[1:-1]
    drawn = []
    for rank, (member, offset) in enumerate(zip(series, offsets, strict=True)):
        marker, shown = MARKS[rank % len(MARKS)][0], quantity.sample(member.sample)
        drawn.append(draw_intervals(axes, shown, offset, marker, member.colour, len(series)))
    if ranges is not None:
        (least, greatest), label = ranges, say("range of the candidates")
        axes.bar(x, greatest - least, 0.8, least, color="0.87", zorder=0.4, label=label)
    width = min(9, 300 / ((len(series) + 1) * len(x)))
    drift_keys: dict[Message, Artist] = {}
    first_key = second_interval.first_key(second_interval.condition(problem))
    for sample, offset in zip(drifted, offsets, strict=False):
        ends = quantity.sample(sample).interval
        drift_keys[first_key] = axes.plot([], [], color=BLACK, lw=0.9)[0]
        drift_keys[second_interval.SECOND_KEY] = axes.vlines(
            x + offset, *ends, color=PALE, lw=width, zorder=0.6
        )
    add_landmarks(canvas, axes, problem, quantity, registers)
    axes.set_ylabel(canvas.language(quantity.title) + "\n" + say("mean, 50% and 90% intervals"))
    landmarks, titles = axes.get_legend_handles_labels()
    names = [canvas.language(member.label)[:45] for member in series]
    names += [*titles, *(_wrapped(canvas, key) for key in drift_keys)]
    figure.legend([*drawn, *landmarks, *drift_keys.values()], names, loc="upper center", ncols=2)
    return figure


def draw_intervals(
    axes: Axes, sample: Sample, offset: float, marker: str, colour: str, among: int
) -> Line2D:
    """Draw one series' means and 50% and 90% intervals, and return its markers for a legend.

    `among` is the number of series that stand side by side, and `offset` shifts this one.
    """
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
    """Return an empty figure of a quantity against age classes, with room above for a legend."""
    figure = canvas.figure(height)
    crowded = len(labels) * (max(map(len, labels)) + 1) > 85
    set_margins(figure, left=0.8, bottom=0.95 if crowded else 0.6, top=0.25 + 0.2 * legend_rows)
    axes = figure.add_subplot()
    step = 1 + len(labels) // 40
    axes.set_xticks(range(0, len(labels), step), labels[::step], rotation=90 if crowded else 0)
    axes.set_xlim(-0.6, len(labels) - 0.4)
    axes.set_xlabel(canvas.language(quantity.axis))
    axes.set_ylabel(canvas.language(quantity.title))
    axes.grid(axis="y", color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)
    canvas.write_numbers(axes.yaxis)
    return figure, axes
