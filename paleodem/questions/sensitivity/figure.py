"""The figure of one site under several priors and reductions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paleodem.display.canvas import MARKS, Canvas
from paleodem.display.intervals import add_landmarks, class_axes
from paleodem.display.scales import SHARES, Quantity
from paleodem.questions.sensitivity.reruns import Reruns

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.typing import FillStyleType

_REDUCTION_FILLS: tuple[FillStyleType, ...] = ("full", "none", "left", "bottom", "right")
_SHADE = "0.92"


def draw_reruns(canvas: Canvas, reruns: Reruns, _: object = None, *, quantity: Quantity) -> Figure:
    """Draw each class's mean and 90% interval under every prior and reduction."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    say = canvas.language.say
    labels = list(dict.fromkeys(canvas.language(variant.label) for variant in reruns.variants))
    reductions = list(dict.fromkeys(variant.reduction for variant in reruns.variants))
    reduction_labels = [say("r = {value:g}", value=value) for value in reductions]
    keys = [
        Line2D([], [], marker=marker, color=colour, linestyle="", label=label)
        for label, (marker, colour) in zip(labels, MARKS, strict=False)
    ] + [
        Line2D([], [], marker="o", color="0.4", fillstyle=fill, linestyle="", label=label)
        for label, fill in zip(reduction_labels, _REDUCTION_FILLS, strict=False)
    ]
    problem = reruns.estimates[0].problem
    classes = quantity.labels(problem.classes)
    figure, axes = class_axes(canvas, classes, 1 + (len(keys) + 2) // 3, quantity)
    offsets = np.linspace(-0.42, 0.42, len(reruns.variants) + 2)[1:-1]
    for variant, estimate, offset in zip(reruns.variants, reruns.estimates, offsets, strict=True):
        marker, colour = MARKS[labels.index(canvas.language(variant.label))]
        fill = _REDUCTION_FILLS[reductions.index(variant.reduction)]
        x = np.arange(len(classes)) + offset
        shown = quantity.sample(estimate.abridged.shares)
        axes.vlines(x, *shown.interval, color=colour, lw=0.5)
        axes.plot(x, shown.mean, marker, color=colour, fillstyle=fill, ms=3.2, mew=0.6)
    shade = []
    if quantity is SHARES:
        shade.append(Patch(color=_SHADE, label=say("estimate moves")))
        for index in np.flatnonzero(reruns.moves):
            axes.axvspan(index - 0.48, index + 0.48, color=_SHADE, lw=0, zorder=0)
    add_landmarks(canvas, axes, problem, quantity)
    axes.set_ylabel(canvas.language(quantity.title) + "\n" + say("mean and 90% interval"))
    landmarks = axes.get_legend_handles_labels()[0]
    figure.legend(handles=[*keys, *shade, *landmarks], loc="upper center", ncols=3)
    return figure
