"""The article's figures 3 and 12: several sites side by side."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from paleodem.figures.intervals import class_axes, draw_intervals
from paleodem.rendering.canvas import MARKS, Canvas
from paleodem.results.site_comparison import SiteComparison

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def sites(canvas: Canvas, comparison: SiteComparison, survival: bool = False) -> Figure:
    found = {
        name: comparison.survival(name) if survival else comparison.shares(name)
        for name in comparison.names
    }
    labels = found[comparison.names[0]].labels
    figure, axes = class_axes(canvas, labels, legend_rows=math.ceil(len(found) / 2))
    offsets = np.linspace(-0.5, 0.5, len(found) + 2)[1:-1]
    keys = [
        draw_intervals(axes, one.sample, offset, *MARKS[rank % len(MARKS)], len(found))
        for rank, (one, offset) in enumerate(zip(found.values(), offsets, strict=True))
    ]
    axes.set_ylim(bottom=0)
    say = canvas.language.say
    axes.set_ylabel(say("Share of deaths (mean, 50% and 90% intervals)"))
    if survival:
        axes.set(xlabel=say("Age (years)"), ylabel=say("Survival (mean, 50% and 90% intervals)"))
    figure.legend(keys, [name[:45] for name in found], loc="upper center", ncols=2)
    return figure
