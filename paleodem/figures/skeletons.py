"""Each skeleton's age, youngest first."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paleodem.figures.intervals import WITH_DRIFT, without_drift
from paleodem.rendering.canvas import BLACK, GREEN, PALE, Canvas, set_margins
from paleodem.rendering.drift_tables import AS_IN_THE_REFERENCE
from paleodem.rendering.table import Text
from paleodem.results.trait_answers import SkeletonAges

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_NAMED = 60
_MOST_DRAWN = 400
_LONGEST_NAME = 16


def skeletons(canvas: Canvas, ages: SkeletonAges, subject: Text = "") -> Figure:
    say, count = canvas.language.say, len(ages.ids)
    ranks = np.linspace(0, count - 1, min(count, _MOST_DRAWN)).round().astype(int)
    order = np.argsort(np.where(ages.at_least, ages.lower, ages.median), kind="stable")
    shown, named = order[ranks], count <= _MOST_NAMED
    figure = canvas.figure(max(2.4, 1.5 + 0.14 * count) if named else 5.5)
    set_margins(
        figure, left=1.45 if named else 0.85, bottom=0.6, top=0.75 + 0.2 * ages.at_least.any()
    )
    axes = figure.add_subplot()
    width = float(np.clip(220 / len(shown), 0.5, 1.5))
    low, high = ages.lower[shown], ages.upper[shown]
    open_ended, size = ages.at_least[shown], 2.4 * width
    medians = np.where(open_ended, np.nan, ages.median[shown])
    axes.plot(medians, ranks + 1, "o", color=BLACK, ms=size, label=say("median"))
    if open_ended.any():
        high, label = np.where(open_ended, low, high), say("at least that old")
        axes.plot(low[open_ended], ranks[open_ended] + 1, ">", color=BLACK, ms=size, label=label)
    label = (
        say("90% interval")
        if ages.drifted is None
        else canvas.language(without_drift(AS_IN_THE_REFERENCE))
    )
    axes.hlines(ranks + 1, low, high, color=GREEN, lw=width, zorder=1.5, label=label)
    if ages.drifted is not None:
        ends, label = ages.drifted[:, shown], canvas.language(WITH_DRIFT)
        ends[1] = np.where(open_ended, low, ends[1])
        axes.hlines(ranks + 1, *ends, color=PALE, lw=4 * width, zorder=1, label=label)
    if named:
        names = [ages.ids[place] for place in shown]
        axes.set_yticks(
            ranks + 1,
            [n if len(n) <= _LONGEST_NAME else f"…{n[1 - _LONGEST_NAME :]}" for n in names],
        )
    axes.set_ylim(count + 1, 0)
    axes.set_xlabel(say("Age at death"))
    axes.set_ylabel(
        say("Skeletons, by estimated age")
        if len(shown) == count
        else say("Skeletons, by estimated age ({shown} are drawn)", shown=len(shown))
    )
    axes.grid(axis="x", color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)
    canvas.write_numbers(axes.xaxis)
    axes.set_title(canvas.language(subject)[:60], loc="right")
    figure.legend(loc="upper center", ncols=2 if ages.drifted is None else 1)
    return figure
