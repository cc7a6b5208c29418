"""Figures with one panel for each age class: the density or distribution function of its share."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.display.canvas import WIDTH, Canvas, Series, set_margins
from paleodem.sampling.sample import Marginal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Panels:
    """The age classes to draw (counted from 0), their titles, and a page's rows and columns."""

    classes: Sequence[int]
    titles: Sequence[Message | str]
    layout: tuple[int, int]


def densities(
    canvas: Canvas, panels: Panels, series: Sequence[Series], points: int
) -> Iterator[Figure]:
    """Yield pages of panels with each series' density of a class's share, and its mean."""

    def draw(axes: Axes, index: int) -> None:
        marginals = [curve.sample.marginal(index) for curve in series]
        end = _right_end(marginals)
        heights = []
        for curve, marginal in zip(series, marginals, strict=True):
            x, y = density_curve(marginal, end, points)
            axes.plot(x, y, color=curve.colour, linestyle=curve.line)
            axes.axvline(curve.sample.mean[index], color=curve.colour, linestyle=curve.line, lw=0.7)
            # A pole at 0 may leave the frame, or it would flatten everything else.
            heights.append(y[x >= min(0.025 * end, x[-1])].max())
        axes.set(xlim=(0, end), ylim=(0, 1.1 * max(*heights, 1)))

    title = canvas.language.say("Density (vertical lines: means)")
    return _pages(canvas, panels, draw, series, title)


def distribution_functions(
    canvas: Canvas, panels: Panels, series: Sequence[Series], points: int
) -> Iterator[Figure]:
    """Yield pages of panels with each series' distribution function of a class's share."""

    def draw(axes: Axes, index: int) -> None:
        marginals = [curve.sample.marginal(index) for curve in series]
        x = np.linspace(0, _right_end(marginals, level=0.999), points)
        for curve, marginal in zip(series, marginals, strict=True):
            width = 2 if curve.line == ":" else 1.2
            axes.plot(x, marginal.cdf(x), color=curve.colour, linestyle=curve.line, lw=width)
        axes.set(xlim=(0, x[-1]), ylim=(0, 1.02), yticks=np.linspace(0, 1, 5))
        axes.grid(axis="y", color="0.88", linewidth=0.5)

    title = canvas.language.say("Posterior distribution function")
    return _pages(canvas, panels, draw, series if len(series) > 1 else [], title)


def density_curve(marginal: Marginal, end: float, points: int) -> tuple[Floats, Floats]:
    """Return `points` values of a share, below `end`, and the smoothed density at each.

    The points are spent where the mass is, so that a narrow peak is not missed.
    """
    low, first, third, high = marginal.quantile(np.array([0.0005, 0.25, 0.75, 0.9995]))
    bandwidth = max(0.3 * (third - first), 0.03 * (high - low), 1e-6 * end)
    atoms = 1 / np.square(np.diff(marginal.cumulative)).sum()
    if atoms < 5000:
        # A discrete law has no density. Blur it, the more so the fewer its values (Silverman).
        bandwidth = max(0.7 * (high - low) * atoms**-0.2, 0.02 * end)
    edges = np.linspace(max(0, low - bandwidth), min(end, high + bandwidth), points + 1)
    centres = (edges[:-1] + edges[1:]) / 2
    return centres, marginal.density(centres, bandwidth)


def _right_end(marginals: Sequence[Marginal], level: float = 0.99) -> float:
    """Return where a panel's axis ends: a little past the largest quantile of this level."""
    largest = max(float(marginal.quantile(np.array(level))) for marginal in marginals)
    return float(np.clip(1.1 * largest, 1e-4, 1))


def _pages(
    canvas: Canvas,
    panels: Panels,
    draw: Callable[[Axes, int], None],
    keys: Sequence[Series],
    vertical_title: str,
) -> Iterator[Figure]:
    """Yield pages on which `draw(axes, class)` fills each panel, under a legend of the `keys`."""
    rows, columns = panels.layout
    for first in range(0, len(panels.classes), rows * columns):
        shown = panels.classes[first : first + rows * columns]
        used_rows = math.ceil(len(shown) / columns)
        top = 0.35 + 0.25 * math.ceil(len(keys) / 2)
        width = max(WIDTH, 2.2 * columns)
        figure = canvas.figure(used_rows * 0.82 * width / max(columns, 1.7) + top + 0.5, width)
        set_margins(figure, left=0.8, bottom=0.6, top=top)
        figure.subplots_adjust(wspace=0.3, hspace=0.45)
        for place, index in enumerate(shown, 1):
            axes = figure.add_subplot(used_rows, columns, place)
            axes.locator_params(nbins=5, steps=[1, 2, 5, 10])
            axes.set_title(canvas.language(panels.titles[index]), y=1)
            draw(axes, index)
            canvas.write_numbers(axes.xaxis)
            canvas.write_numbers(axes.yaxis)
        figure.supxlabel(canvas.language.say("Share of deaths in the class"), fontsize=9)
        figure.supylabel(vertical_title, fontsize=9)
        if keys:
            from matplotlib.lines import Line2D

            lines = [Line2D([], [], color=key.colour, linestyle=key.line) for key in keys]
            labels = [canvas.language(key.label) for key in keys]
            figure.legend(lines, labels, loc="upper center", ncols=2)
        yield figure
