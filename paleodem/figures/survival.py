"""Estimated survival at the class limits, and the fitted laws."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.mortality.fitting import LAW_TITLES, LawFit
from paleodem.rendering.canvas import BLACK, GREEN, RED, Canvas, set_margins
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The laws often coincide: the wide dashes must still show on both sides of the thin line.
_LINES = {"gompertz": (RED, "-", 1.0, 2.5), "gompertz-makeham": (GREEN, "--", 2.2, 2.0)}


def survival(canvas: Canvas, ages: Floats, posterior: Sample, fits: Sequence[LawFit]) -> Figure:
    say = canvas.language.say
    figure = canvas.figure(4.2)
    set_margins(figure, left=0.75, bottom=0.6, top=0.65)
    axes = figure.add_subplot()
    alive = posterior.tail_sums()
    estimated, label = alive.mean, say("90% interval")
    axes.plot(ages, estimated, "o", color=BLACK, mfc="white", zorder=3, label=say("estimate"))
    axes.vlines(ages, *alive.interval, color="0.55", lw=1, label=label)
    # The last class is open: nothing supports a curve beyond its limit.
    grid = np.linspace(ages[0], ages[-1], 200)
    for fit in fits:
        colour, line, width, depth = _LINES[fit.law]
        label = LAW_TITLES[fit.law]
        if fit.on_boundary:
            label = say("{law} (at a boundary)", law=label)
        axes.plot(grid, fit.survival(grid), line, color=colour, lw=width, zorder=depth, label=label)
    axes.set_ylim(0, 1.03)
    axes.set_xlabel(say("Age (years)"))
    axes.set_ylabel(say("Survival from age {age:g} (stationary population)", age=ages[0]))
    axes.grid(color="0.9", linewidth=0.5)
    canvas.write_numbers(axes.xaxis)
    canvas.write_numbers(axes.yaxis)
    figure.legend(loc="upper center", ncols=2)
    return figure
