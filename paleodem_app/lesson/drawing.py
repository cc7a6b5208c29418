"""The charts of the lesson, as images that need no other file."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.language import Language
from paleodem.display.canvas import BLACK, BLUE, MARKS, RED, Canvas, journal_style, set_margins
from paleodem.display.pages import Picture, pictures
from paleodem_app.lesson.step import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = (RED, BLACK, BLUE, *(colour for _, colour in MARKS[3:]))
# The characters that fit along the x axis.
_AXIS_CHARACTERS = 85


@journal_style()
def images(charts: Sequence[Chart], language: Language) -> list[Picture]:
    """Return the picture of each chart.

    Most charts of a slider differ only in the heights of their lines, so they share one figure.
    """

    def frame(chart: Chart) -> object:
        """Return all that a chart shows except the heights of its lines, to compare charts by."""
        lines = [
            (language(line.label), np.ravel(line.x).tolist(), line.style) for line in chart.lines
        ]
        titles = language(chart.x_title), language(chart.y_title)
        return lines, titles, chart.y_range, list(chart.ticks), chart.logarithmic

    return [
        picture
        for _, alike in groupby(charts, frame)
        for picture in _redrawn(list(alike), language)
    ]


def _redrawn(charts: Sequence[Chart], language: Language) -> list[Picture]:
    """Return the pictures of charts that differ only in their lines' heights, from one figure."""
    figure = _figure(charts[0], language)

    def show(chart: Chart) -> None:
        for drawn, line in zip(figure.axes[0].lines, chart.lines, strict=True):
            drawn.set_ydata(line.y)

    return pictures(figure, [partial(show, chart) for chart in charts])


def _figure(chart: Chart, language: Language) -> "Figure":
    canvas = Canvas(language)
    labels = list(dict.fromkeys(language(line.label) for line in chart.lines))
    across = min(len(labels), 6 if max(map(len, labels)) < 10 else 2)
    legend_height = 0.2 * math.ceil(len(labels) / across)
    is_crowded = sum(len(tick) + 1 for tick in chart.ticks) > _AXIS_CHARACTERS
    figure = canvas.figure(2.9 + legend_height, width=6.2)
    set_margins(figure, left=0.75, bottom=0.85 if is_crowded else 0.55, top=0.15 + legend_height)
    axes = figure.add_subplot(xscale="log" if chart.logarithmic else "linear")
    legend_lines = {}
    for line in chart.lines:
        label = language(line.label)
        size = 11 if line.style == "*" else 4.5
        colour = _COLOURS[labels.index(label) % len(_COLOURS)]
        (legend_lines[label],) = axes.plot(
            line.x, line.y, line.style, color=colour, ms=size, lw=1.6
        )
    low, high = chart.y_range
    if low < -0.1 * high < 0:  # Some heights are negative, beyond the margin.
        axes.hlines(0, 0, 1, transform=axes.get_yaxis_transform(), color=BLACK, lw=0.6)
    if chart.ticks:
        axes.set_xticks(range(len(chart.ticks)), chart.ticks, rotation=90 if is_crowded else 0)
    else:
        canvas.write_numbers(axes.xaxis)
        axes.tick_params(axis="x", which="minor", labelbottom=False)
    canvas.write_numbers(axes.yaxis)
    axes.set(xlabel=language(chart.x_title), ylabel=language(chart.y_title), ylim=chart.y_range)
    axes.grid(color="0.9", linewidth=0.5)
    figure.legend(legend_lines.values(), legend_lines, loc="upper center", ncols=across)
    return figure
