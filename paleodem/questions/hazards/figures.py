"""Hazard ratios: a forest plot, the curves of survival, and frequencies by age at death."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from paleodem.display.canvas import BLACK, GREEN, MARKS, Canvas
from paleodem.display.table import Text
from paleodem.questions.hazards import texts
from paleodem.questions.hazards.ratios import Ratio
from paleodem.questions.hazards.result import HazardRatios

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TICKS = np.array([0.01, 0.03, 0.1, 0.25, 0.5, 1, 2, 4, 10, 30, 100])
_LINES = "-", "--", "-.", ":"
_LONGEST_NAME = 40


def forest(canvas: Canvas, hazards: HazardRatios, _: object, subject: Text) -> Figure:
    """Draw the median and the 90% interval of each hazard ratio, on a log scale."""
    say, count = canvas.language.say, len(hazards.ratios)
    names = [_name(canvas, ratio) for ratio in hazards.ratios]
    row_height = 0.14 * max([3, *(name.count("\n") + 1 for name in names)])
    figure, (axes,) = _panels(canvas, 1, 1.3 + row_height * count, subject)
    median, lower, upper = np.reshape([ratio.figures for ratio in hazards.ratios], (-1, 3)).T
    axes.axvline(1, color="0.45", lw=1, ls="--")
    axes.hlines(range(count), lower, upper, color=GREEN, lw=1.6)
    axes.plot(median, range(count), "o", color=BLACK, mfc="white")
    axes.set_yticks(range(count), names)
    reach = 1.15 * max([2, *upper, *(1 / lower)])
    axes.set(xscale="log", xlim=(1 / reach, reach), ylim=(count - 0.4, -0.6))
    axes.set_xticks(_TICKS[np.abs(np.log(_TICKS)) < np.log(reach)])
    axes.minorticks_off()
    canvas.write_numbers(axes.xaxis)
    axes.set_xlabel(say("Hazard ratio, with its 90% interval (above 1: died sooner)"))
    return figure


def _name(canvas: Canvas, ratio: Ratio) -> str:
    label = textwrap.fill(canvas.language(texts.label(ratio))[:60], 30)
    return label + _caveat(canvas, [ratio])


def _caveat(canvas: Canvas, ratios: Sequence[Ratio]) -> str:
    """Return the first caveat of these ratios, as lines to add to a label; "" if they have none."""
    for caveat in filter(None, map(texts.caveat, ratios)):
        return "\n" + textwrap.fill(f"({canvas.language(caveat)[:70]})", 36)
    return ""


def survival(canvas: Canvas, hazards: HazardRatios, _: object, subject: Text) -> Figure:
    """Draw the survival curve at each level of each covariate, with a panel for each covariate."""
    say, fit = canvas.language.say, hazards.fit
    figure, panels = _panels(canvas, len(fit.effects), 2.8, subject)
    for axes, effect, bands in zip(panels, fit.effects, hazards.survival_bands, strict=False):
        drawn = []
        for rank, curves in enumerate(effect.survival):
            colour = MARKS[rank % len(MARKS)][1]
            axes.fill_between(fit.edges, *bands[:, rank], color=colour, alpha=0.13, lw=0)
            drawn += axes.plot(fit.edges, curves.mean(axis=1), _LINES[rank % 4], color=colour)
        names = [canvas.language(texts.level(level))[:18] for level in effect.levels]
        axes.set_xlim(fit.edges[0], fit.edges[-2])
        axes.legend(drawn, names, loc="upper right")
        ratios = [ratio for ratio in hazards.ratios if ratio.effect is effect]
        title = effect.covariate.name[:_LONGEST_NAME] + _caveat(canvas, ratios)
        _label(canvas, axes, title, say("Age (years)"), say("Survival"))
    return figure


def frequencies(canvas: Canvas, hazards: HazardRatios, _: object, subject: Text) -> Figure:
    """Draw the frequency of each feature by age at death, with a panel for each feature."""
    say = canvas.language.say
    figure, panels = _panels(canvas, len(hazards.frequencies), 2.6, subject)
    for axes, (name, (labels, draws)) in zip(panels, hazards.frequencies.items(), strict=False):
        places = range(len(labels))
        axes.vlines(places, *draws.interval, color=GREEN, lw=1.6)
        axes.plot(places, draws.mean, "o", color=BLACK, mfc="white")
        axes.set_xticks(places, labels)
        axes.set_xlim(-0.6, len(labels) - 0.4)
        _label(canvas, axes, name[:_LONGEST_NAME], say("Age at death"), say("Frequency"))
    return figure


def _panels(
    canvas: Canvas, count: int, height: float, subject: Text
) -> tuple[Figure, Sequence[Axes]]:
    """Return a new figure and its `count` panels, two to a row, each row `height` inches high."""
    count, across = max(1, count), 2 if count > 1 else 1
    rows = math.ceil(count / across)
    figure = canvas.figure(rows * height)
    figure.set_layout_engine("constrained")
    panels = [figure.add_subplot(rows, across, place + 1) for place in range(count)]
    if subject:
        figure.suptitle(canvas.language(subject)[:60], fontsize=9)
    return figure, panels


def _label(canvas: Canvas, axes: Axes, title: str, x_label: str, y_label: str) -> None:
    axes.set(title=title, xlabel=x_label, ylabel=y_label, ylim=(0, 1.02))
    axes.grid(axis="y", color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)
    canvas.write_numbers(axes.yaxis)
