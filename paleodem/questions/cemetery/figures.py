"""The figures of a whole cemetery: its shares, its survival and its probabilities of death."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.display import intervals, second_interval
from paleodem.display.canvas import MARKS, Canvas
from paleodem.display.scales import DEATH, SURVIVAL, Quantity
from paleodem.display.table import Text
from paleodem.mortality.model_tables import coale_demeny
from paleodem.questions.cemetery.result import Cemetery

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_E0 = 25, 35
_TICKS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]


def model_band(ages: Floats) -> Floats:
    """Return the model life tables' range of probabilities of death, as (least / most, class).

    The classes start at `ages`, and the last is left out. The tables have an e0 of 25 to 35 years.
    """
    tables = coale_demeny()
    alive = tables.survival(ages)[:, (tables.levels >= _E0[0]) & (tables.levels <= _E0[1])]
    dying = 1 - alive[..., 1:] / alive[..., :-1]
    return np.array([dying.min(axis=(0, 1)), dying.max(axis=(0, 1))])


def by_class(
    canvas: Canvas,
    cemetery: Cemetery,
    drifted: Cemetery | None,
    subject: Text,
    condition: Message,
    quantity: Quantity,
) -> Figure:
    """Draw the intervals of a cemetery's shares or survival, from the start of its sample."""
    labels = quantity.labels(cemetery.age_classes)
    ages = cemetery.ages if quantity is SURVIVAL else None
    legend_rows, second = (3, drifted.deaths) if drifted else (1, None)
    figure, axes = intervals.intervals(
        canvas,
        labels,
        cemetery.deaths,
        subject,
        quantity,
        legend_rows,
        ages,
        drifted=second,
        condition=condition,
    )
    if ages is not None:  # The classes of children are too uneven to be drawn at equal steps.
        decades = range(10 * math.ceil(ages[0] / 10), int(ages[-1]) + 1, 10)
        axes.set_xticks(decades, map(str, decades))
        axes.set_xlim(ages[0] - 2, ages[-1] + 2)
    axes.set_ylim(bottom=0)
    intervals.add_legend(figure, axes, with_drift=drifted is not None)
    return figure


def quotients_of_one(
    canvas: Canvas, cemetery: Cemetery, drifted: Cemetery | None, subject: Text
) -> Figure:
    """Draw one cemetery's probabilities of death, on a log scale, over the model tables'."""
    key = Message("mean")
    return quotients(canvas, {key: cemetery}, {key: drifted} if drifted else None, subject)


def quotients(
    canvas: Canvas,
    sites: Mapping[Text, Cemetery],
    drifted: Mapping[Text, Cemetery] | None,
    subject: Text = "",
) -> Figure:
    """Draw some cemeteries' probabilities of death, on a log scale, over the model tables'."""
    say, first = canvas.language.say, next(iter(sites.values()))
    labels, rows = DEATH.labels(first.age_classes), 1 + math.ceil((len(sites) + 1) / 2)
    figure, axes = intervals.class_axes(canvas, labels, rows, DEATH, 3.9)
    places, lowest, drawn = np.arange(len(labels)), float(_TICKS[3]), []
    offsets = np.linspace(-0.4, 0.4, len(sites) + 2)[1:-1]
    published = (drifted or sites).values()
    for rank, (site, wider, offset) in enumerate(
        zip(sites.values(), published, offsets, strict=True)
    ):
        marker, colour = MARKS[rank % len(MARKS)]
        mean = 1000 * DEATH.sample(site.deaths).mean
        ends = 1000 * DEATH.sample(wider.deaths).interval
        axes.vlines(places + offset, *ends.clip(min=1e-3), color=colour, lw=0.9)
        drawn += axes.plot(places + offset, mean, f"{marker}-", color=colour, mfc="white", ms=5)
        lowest = min(lowest, mean.min() / 2, max(_TICKS[0], ends.min()))
    band = axes.fill_between(places, *1000 * model_band(first.ages), color="0.85", lw=0, zorder=0.6)
    axes.set(yscale="log", ylim=(0.9 * lowest, 1100), ylabel=say("Probability of death, for 1,000"))
    axes.set_yticks([tick for tick in _TICKS if tick >= 0.9 * lowest])
    axes.minorticks_off()
    canvas.write_numbers(axes.yaxis)
    axes.set_title(canvas.language(subject)[:60], loc="right", y=1, pad=2)
    keys = [
        *(canvas.language(name)[:45] for name in sites),
        canvas.language(second_interval.SECOND_KEY) if drifted else say("90% interval"),
        say("model tables, life expectancy of {low} to {high}", low=_E0[0], high=_E0[1]),
    ]
    (bar,) = axes.plot([], [], "|", color="black", ms=11)
    names = [textwrap.fill(key, 45) for key in keys]
    figure.legend([*drawn, bar, band], names, loc="upper center", ncols=2)
    return figure
