"""The figure of a comparison: the methods on one plot, as in the papers, or else in panels."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from legacy_methods.entries import Entry, alike, titles
from paleodem.core.arrays import Floats
from paleodem.display.canvas import BLACK, DASHES, MARKS, RED, Canvas
from paleodem.display.intervals import class_axes
from paleodem.display.scales import SURVIVAL, Quantity
from paleodem.inference.estimate import Estimate

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_ON_ONE_PLOT = 6
_COLUMNS = 3
# Characters in a line of a key, which has half the figure's width, and of a panel's title.
_KEY_WIDTH, _TITLE_WIDTH = 42, 30
# On one plot the axis stops here, so that one wild method does not flatten the others.
_LOWEST, _HIGHEST = -0.4, 1.2


@dataclass(frozen=True)
class _Scene:
    """The curves of a comparison's figure, all of one quantity.

    `curves` has one for each group of methods with the same estimate, under its `titles`.
    `are_valid` says which have shares within [0, 1]. `interval` is the Bayesian one, as (lower or
    upper end, place), and `interval_key` its label. It and `truth` may be None.
    """

    labels: Sequence[str]
    titles: list[str]
    curves: list[Floats]
    are_valid: list[bool]
    interval: Floats | None
    interval_key: str
    truth: Floats | None


def draw(
    canvas: Canvas,
    entries: Sequence[Entry],
    estimate: Estimate,
    truth: Floats | None,
    quantity: Quantity,
) -> Figure:
    """Draw each method's estimate of a quantity. Methods with the same estimate share a line.

    If the Bayesian `estimate` is among the methods, its 90% interval stands behind them.
    """
    groups = alike(entries)
    bayesian = [entry.contender for entry in entries if entry.contender.kind == "bayes"]
    interval_key = canvas.language.say("Bayesian 90% interval")
    if len(bayesian) > 1:
        interval_key = canvas.language.say("90% interval ({method})", method=bayesian[0].title)
    scene = _Scene(
        quantity.labels(estimate.problem.classes),
        [canvas.language(titles(group)) for group in groups],
        [quantity.of(group[0].fit.probabilities) for group in groups],
        [group[0].fit.in_range for group in groups],
        quantity.sample(estimate.shares).interval if bayesian else None,
        interval_key,
        None if truth is None else quantity.of(truth),
    )
    if len(groups) > MOST_ON_ONE_PLOT:
        return _in_panels(canvas, scene, estimate, quantity)
    ages = estimate.problem.classes.ages if quantity is SURVIVAL else None
    return _on_one_plot(canvas, scene, quantity, ages)


def _on_one_plot(canvas: Canvas, scene: _Scene, quantity: Quantity, ages: Floats | None) -> Figure:
    """Draw every curve on the same axes: against `ages` if they are given, or else by class."""
    names = list(scene.titles)
    if scene.truth is not None:
        names.append(canvas.language.say("true ages"))
    if scene.interval is not None:
        names.append(scene.interval_key)
    names = list(map(key_lines, names))
    rows = legend_rows(names)
    figure, axes = class_axes(canvas, scene.labels, rows, quantity, 3.7 + 0.2 * rows)
    x = np.arange(len(scene.labels), dtype=float)
    if ages is not None:
        x, step = ages, np.diff(ages).min()
        axes.set_xticks(x, scene.labels)
        axes.set_xlim(x[0] - 0.6 * step, x[-1] + 0.6 * step)
    keys: list[Artist] = []
    for rank, curve in enumerate(scene.curves):
        marker, colour = MARKS[rank]
        # Open markers let one show through another.
        line = (0, DASHES[rank])
        keys += axes.plot(x, curve, marker=marker, color=colour, ms=5, mfc="none", linestyle=line)
    if scene.truth is not None:
        keys += axes.plot(x, scene.truth, "*", color=BLACK, ms=9, zorder=3)
    if scene.interval is not None:
        lower, upper = scene.interval
        width = 0.35 * np.diff(x).min(initial=x[-1] - x[0] or 1)
        keys += axes.bar(x, upper - lower, width, lower, color="0.87", zorder=0.6)[:1]
    _fit_the_axis(canvas, axes, x, scene)
    figure.legend(keys, names, loc="upper center", ncols=2, handlelength=3.2)
    return figure


def key_lines(name: str) -> str:
    """Return a method's title in lines that fit one of a legend's two columns."""
    return textwrap.fill(name, _KEY_WIDTH, max_lines=8, placeholder=" …")


def legend_rows(names: Sequence[str]) -> int:
    """Return the lines of text in the taller of a legend's two columns."""
    half = math.ceil(len(names) / 2)
    return max(sum(name.count("\n") + 1 for name in part) for part in (names[:half], names[half:]))


def _fit_the_axis(canvas: Canvas, axes: Axes, x: Floats, scene: _Scene) -> None:
    """Set the range of the vertical axis, and write at its edge each value that lies beyond."""
    others = [values for values in (scene.truth, scene.interval) if values is not None]
    values = np.concatenate([[0], *scene.curves, *map(np.ravel, others)])
    within = values[(values >= _LOWEST) & (values <= _HIGHEST)]
    margin = 0.06 * (np.ptp(within) or 1)
    low, high = within.min() - margin, within.max() + margin
    written: dict[tuple[float, bool], int] = {}
    for rank, curve in enumerate(scene.curves):
        for place, value in zip(x, curve, strict=True):
            if _LOWEST <= value <= _HIGHEST:
                continue
            is_above = bool(value > 0)
            earlier = written[place, is_above] = written.get((place, is_above), -1) + 1
            inward = 3 + 10 * earlier
            axes.annotate(
                ("↑ " if is_above else "↓ ") + canvas.language.say("{value:.3g}", value=value),
                (place, int(is_above)),
                (0, -inward if is_above else inward),
                xycoords=("data", "axes fraction"),
                textcoords="offset points",
                color=MARKS[rank][1],
                fontsize=7.5,
                ha="center",
                va="top" if is_above else "bottom",
                bbox={"color": "white", "pad": 0.5},
            )
    # The values that are written get a strip of their own.
    for (_, is_above), earlier in written.items():
        strip = (earlier + 2) * margin
        if is_above:
            high = max(high, within.max() + strip)
        else:
            low = min(low, within.min() - strip)
    axes.set_ylim(low, high)
    axes.axhline(0, color=BLACK, lw=0.5, zorder=0.7)


def _in_panels(canvas: Canvas, scene: _Scene, estimate: Estimate, quantity: Quantity) -> Figure:
    """Draw each curve in a panel of its own. They have one scale, but for shares outside [0, 1]."""
    say, standard = canvas.language.say, estimate.problem.standard
    headings = [
        textwrap.fill(title, _TITLE_WIDTH, max_lines=8, placeholder=" …") for title in scene.titles
    ]
    rows = math.ceil(len(headings) / _COLUMNS)
    title_lines = sum(
        max(heading.count("\n") + 1 for heading in headings[first : first + _COLUMNS])
        for first in range(0, len(headings), _COLUMNS)
    )
    figure = canvas.figure(1.3 * rows + 0.14 * title_lines + 1.5)
    figure.set_layout_engine("constrained")
    x, step = np.arange(len(scene.labels)), math.ceil(len(scene.labels) / 7)
    shown = [curve for curve, valid in zip(scene.curves, scene.are_valid, strict=True) if valid]
    shown += [values for values in (scene.truth, scene.interval) if values is not None]
    top = 1.08 * max((values.max() for values in shown), default=1)
    for place, curve in enumerate(scene.curves):
        axes = figure.add_subplot(rows, _COLUMNS, place + 1)
        if scene.interval is not None:
            (lower, upper), label = scene.interval, key_lines(scene.interval_key)
            axes.bar(x, upper - lower, 0.7, lower, color="0.87", label=label)
        axes.plot(x, curve, "o-", color=RED, ms=3, lw=1, clip_on=False, label=say("estimate"))
        if standard:
            label = canvas.language(standard.title)
            axes.plot(x, quantity.of(standard.mean), "--", color="0.45", lw=0.8, label=label)
        if scene.truth is not None:
            axes.plot(x, scene.truth, "*", color=BLACK, ms=4.5, label=say("true ages"))
        axes.set_title(headings[place], y=1, fontsize=8)
        if scene.are_valid[place]:
            axes.set_ylim(0, top)
        else:
            axes.use_sticky_edges = False
            axes.axhline(0, color=BLACK, lw=0.5)
            axes.set_ylabel(say("other scale"), fontsize=7, labelpad=1, style="italic")
        axes.set_xticks(x[::step], scene.labels[::step], rotation=90)
        axes.tick_params(labelbottom=place + _COLUMNS >= len(headings))
        axes.locator_params(axis="y", nbins=4, steps=[1, 2, 5, 10])
        canvas.write_numbers(axes.yaxis)
    figure.supxlabel(canvas.language(quantity.axis), fontsize=9)
    figure.supylabel(canvas.language(quantity.title), fontsize=9)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
