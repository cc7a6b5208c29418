"""The chance of each stage at each age, as fitted to a paper's figures."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.language import Message
from paleodem.data.summary import about
from paleodem.rendering.canvas import MARKS, Canvas, set_margins
from paleodem.sampling.sample import INTERVAL
from paleodem.summaries import curves
from paleodem.summaries.model import FittedMethod

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_VERSIONS = 400


def stage_by_age(canvas: Canvas, fit: FittedMethod) -> Figure:
    """One panel for each sex. Each curve bears its stage where it is highest."""
    say, count = canvas.language.say, len(fit.by_sex)
    figure, ages = canvas.figure(0.7 + 2.7 * count), np.linspace(*fit.span, 200)
    set_margins(figure, left=0.75, bottom=0.55, top=0.35)
    figure.subplots_adjust(hspace=0.3)
    panels = figure.subplots(count, squeeze=False)[:, 0]
    for axes, (sex, one) in zip(panels, fit.by_sex.items(), strict=True):
        drawn = one.centre + one.versions(_VERSIONS, np.random.default_rng(0))
        lower, upper = np.quantile(curves.of_stages(one.probits(drawn, ages)), INTERVAL, axis=0)
        for rank, (stage, chances) in enumerate(
            zip(fit.method.stages, one.chances(ages), strict=True)
        ):
            colour, top = MARKS[rank % len(MARKS)][1], chances.argmax()
            axes.fill_between(ages, lower[rank], upper[rank], color=colour, alpha=0.12, lw=0)
            axes.plot(ages, chances, "--" if rank % 2 else "-", color=colour)
            side = "left" if top == 0 else "right" if top == len(ages) - 1 else "center"
            axes.text(ages[top], chances[top] + 0.025, stage[:14], color=colour, ha=side)
        title = about(fit.method.name[:40], sex, Message("Stage by age, with 90% bands"))
        axes.set(xlim=fit.span, ylim=(0, 1.1), ylabel=say("Probability of the stage"))
        axes.set_title(canvas.language(title), loc="left")
        canvas.write_numbers(axes.xaxis)
        canvas.write_numbers(axes.yaxis)
    panels[-1].set_xlabel(say("Age (years)"))
    return figure
