"""One site under several priors and reductions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paleodem.figures.intervals import class_axes
from paleodem.rendering.canvas import MARKS, Canvas
from paleodem.results.sensitivity_analysis import Sensitivity

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.typing import FillStyleType

_REDUCTION_FILLS: tuple[FillStyleType, ...] = ("full", "none", "left", "bottom", "right")
_SHADE = "0.92"


def sensitivity(canvas: Canvas, result: Sensitivity) -> Figure:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    say = canvas.language.say
    labels = list(dict.fromkeys(canvas.language(variant.label) for variant in result.variants))
    reductions = list(dict.fromkeys(variant.problem.reduction for variant in result.variants))
    keys = [
        Line2D([], [], marker=marker, color=colour, linestyle="", label=label)
        for label, (marker, colour) in zip(labels, MARKS, strict=False)
    ] + [
        Line2D(
            [], [], marker="o", color="0.4", fillstyle=fill, linestyle="", label=f"r = {value:g}"
        )
        for value, fill in zip(reductions, _REDUCTION_FILLS, strict=False)
    ]
    classes = result.posteriors[0].classes
    figure, axes = class_axes(canvas, classes, legend_rows=1 + len(keys) // 4)
    offsets = np.linspace(-0.42, 0.42, len(result.variants) + 2)[1:-1]
    for variant, posterior, offset in zip(result.variants, result.posteriors, offsets, strict=True):
        marker, colour = MARKS[labels.index(canvas.language(variant.label))]
        fill = _REDUCTION_FILLS[reductions.index(variant.problem.reduction)]
        x = np.arange(len(classes)) + offset
        axes.vlines(x, *posterior.quantile([0.05, 0.95]), color=colour, lw=0.5)
        axes.plot(x, posterior.mean, marker, color=colour, fillstyle=fill, ms=3.2, mew=0.6)
    for index in np.flatnonzero(result.moves):
        axes.axvspan(index - 0.48, index + 0.48, color=_SHADE, lw=0, zorder=0)
    axes.set_ylim(bottom=0)
    axes.set_ylabel(say("Share of deaths (mean, 90% interval)"))
    shade = Patch(color=_SHADE, label=say("estimate moves"))
    figure.legend(handles=[*keys, shade], loc="upper center", ncols=4)
    return figure
