"""The charts of the lesson, as images that need no other file."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.language import Language
from paleodem.display.canvas import BLACK, BLUE, RED, Canvas, journal_style, set_margins
from paleodem.display.pages import Picture, pictures
from paleodem_app.lesson.step import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = (RED, BLACK, BLUE, "0.35")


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
    figure = canvas.figure(3.3, width=6.2)
    labels = list(dict.fromkeys(language(line.label) for line in chart.lines))
    set_margins(figure, left=0.75, bottom=0.55, top=0.55)
    axes = figure.add_subplot(xscale="log" if chart.logarithmic else "linear")
    legend_lines = {}
    for line in chart.lines:
        label = language(line.label)
        size = 11 if line.style in "*_" else 5
        (legend_lines[label],) = axes.plot(
            line.x, line.y, line.style, color=_COLOURS[labels.index(label)], ms=size, lw=1.6
        )
    if chart.ticks:
        axes.set_xticks(range(len(chart.ticks)), chart.ticks)
    else:
        canvas.write_numbers(axes.xaxis)
    canvas.write_numbers(axes.yaxis)
    axes.set(xlabel=language(chart.x_title), ylabel=language(chart.y_title), ylim=chart.y_range)
    axes.grid(color="0.9", linewidth=0.5)
    figure.legend(legend_lines.values(), legend_lines, loc="upper center", ncols=2)
    return figure
