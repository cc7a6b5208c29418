"""The figure of a register's survival and force of mortality."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paleodem.display.canvas import RED, Canvas, set_margins
from paleodem.registers.mortality import Mortality
from paleodem.registers.register import ADULT

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def curves(canvas: Canvas, mortality: Mortality) -> Figure:
    """Draw survival and the force of mortality by age: posterior means, 80% and 95% bands."""
    figure, say, ages = canvas.figure(3.6), canvas.language.say, np.arange(ADULT, 96.0)
    set_margins(figure, left=0.7, bottom=0.55, top=0.65)
    figure.subplots_adjust(wspace=0.32)
    panels = {"survival": say("Survival from 15"), "force": say("Force of mortality (log scale)")}
    for axes, (name, title) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        sample = mortality.curve(name, ages)
        for level, grey in ((0.95, "0.85"), (0.8, "0.65")):
            ends = sample.quantile(0.5 + np.array([-level, level]) / 2)
            axes.fill_between(
                ages, *ends, color=grey, lw=0, label=say("{level:.0%} band", level=level)
            )
        axes.plot(ages, sample.mean, color=RED, lw=0.9, label=say("mean"))
        axes.set(
            xlabel=say("Age (years)"), ylabel=title, yscale="log" if name == "force" else "linear"
        )
        axes.minorticks_off()
        canvas.write_numbers(axes.yaxis)
    figure.legend(
        *axes.get_legend_handles_labels(),
        loc="upper center",
        ncols=3,
        title=canvas.language(mortality.register.name)[:70],
    )
    return figure
