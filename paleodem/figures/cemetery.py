"""The probability of death from birth, on a logarithmic scale, over the band of model tables."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.figures.intervals import WITH_DRIFT, class_axes
from paleodem.figures.quantities import DEATH
from paleodem.mortality.model_tables import coale_demeny
from paleodem.rendering.canvas import MARKS, Canvas
from paleodem.rendering.table import Text
from paleodem.results.posterior import Posterior, drifted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_E0 = 25, 35
_TICKS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]


def model_band(ages: Floats) -> Floats:
    """The least and the greatest probability of death in each class but the last."""
    tables = coale_demeny()
    alive = tables.survival(ages)[:, (tables.levels >= _E0[0]) & (tables.levels <= _E0[1])]
    dying = 1 - alive[..., 1:] / alive[..., :-1]
    return np.array([dying.min(axis=(0, 1)), dying.max(axis=(0, 1))])


def quotients(canvas: Canvas, sites: Mapping[Text, Posterior], subject: Text = "") -> Figure:
    """Of one site, or of several side by side."""
    say, first = canvas.language.say, next(iter(sites.values()))
    whole, has_drift = first.cemetery(), drifted(first) is not None
    labels, rows = DEATH.labels(whole.age_classes), 1 + math.ceil((len(sites) + 1) / 2)
    figure, axes = class_axes(canvas, labels, rows, DEATH, 3.9)
    places, lowest, drawn = np.arange(len(labels)), float(_TICKS[3]), []
    offsets = np.linspace(-0.4, 0.4, len(sites) + 2)[1:-1]
    for rank, (one, offset) in enumerate(zip(sites.values(), offsets, strict=True)):
        marker, colour = MARKS[rank % len(MARKS)]
        mean = 1000 * DEATH.sample(one.cemetery().deaths).mean
        ends = 1000 * DEATH.sample((drifted(one) or one).cemetery().deaths).interval
        axes.vlines(places + offset, *ends.clip(min=1e-3), color=colour, lw=0.9)
        drawn += axes.plot(places + offset, mean, f"{marker}-", color=colour, mfc="white", ms=5)
        lowest = min(lowest, mean.min() / 2, max(_TICKS[0], ends.min()))
    band = axes.fill_between(places, *1000 * model_band(whole.ages), color="0.85", lw=0, zorder=0.6)
    axes.set(yscale="log", ylim=(0.9 * lowest, 1100), ylabel=say("Probability of death, for 1,000"))
    axes.set_yticks([tick for tick in _TICKS if tick >= 0.9 * lowest])
    axes.minorticks_off()
    canvas.write_numbers(axes.yaxis)
    axes.set_title(canvas.language(subject)[:60], loc="right", y=1, pad=2)
    keys = [
        *(canvas.language(name)[:45] for name in sites),
        canvas.language(WITH_DRIFT) if has_drift else say("90% interval"),
        say("model tables, life expectancy of {low} to {high}", low=_E0[0], high=_E0[1]),
    ]
    (bar,) = axes.plot([], [], "|", color="black", ms=11)
    names = [textwrap.fill(key, 45) for key in keys]
    figure.legend([*drawn, bar, band], names, loc="upper center", ncols=2)
    return figure
