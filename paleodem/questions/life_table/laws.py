"""Mortality laws fitted to an estimate's survival, with their tables and their figure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.display.canvas import BLACK, GREEN, RED, Canvas, set_margins
from paleodem.display.scales import SURVIVAL
from paleodem.display.table import Column, Table, numeric
from paleodem.mortality import fitting
from paleodem.mortality.fitting import LAW_TITLES, LawFit, criterion_title
from paleodem.questions.quantities import STATIONARY
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    from matplotlib.figure import Figure


FORMULA = Message(
    "S(x) = exp(-lambda0 (x - x0) + lambda (exp(rho x0) - exp(rho x))), where x0 is the first "
    "limit; h0 = lambda rho exp(rho x0)."
)
# The laws often coincide: the wide dashes must still show on both sides of the thin line.
_LINES = {"gompertz": (RED, "-", 1.0, 2.5), "gompertz-makeham": (GREEN, "--", 2.2, 2.0)}


def fit(
    ages: Floats | None,
    shares: Sample,
    law: str,
    criterion: str,
    start: ArrayLike = fitting.DEFAULT_START,
) -> LawFit:
    """Fit a mortality law to draws of the shares of classes that start at `ages`. Never warn."""
    return fitting.fit(ages, shares.mean, shares.covariance, law, criterion, start)


def parameters_table(fits: Sequence[LawFit]) -> Table:
    """Return the table of each fitted law's parameters and residual."""
    return Table(
        Message("Fitted mortality laws"),
        [
            Column(Message("law"), [LAW_TITLES[fit.law] for fit in fits]),
            Column(Message("criterion"), [criterion_title(fit.criterion) for fit in fits]),
            # Seven digits, because the curve is very sensitive to rho.
            *(
                numeric(name, [fit.parameters[name] for fit in fits], ".7g")
                for name in fits[0].parameters
            ),
            numeric(Message("residual"), [fit.residual for fit in fits], ".4g"),
        ],
    )


def survival_table(ages: Floats, sample: Sample, fits: Sequence[LawFit]) -> Table:
    """Return the table of survival at the class limits, as estimated and under each law."""
    return Table(
        Message("Survival at the class limits"),
        [
            numeric(Message("age"), ages, "g"),
            numeric(Message("posterior mean"), SURVIVAL.of(sample.mean), ".4f"),
            *(numeric(LAW_TITLES[fit.law], fit.survival(ages), ".4f") for fit in fits),
        ],
        STATIONARY,
    )


def draw_survival(
    canvas: Canvas, ages: Floats, posterior: Sample, fits: Sequence[LawFit]
) -> Figure:
    """Draw the estimated survival at the class limits, and the curve of each fitted law."""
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
        colour, line, width, zorder = _LINES[fit.law]
        label = LAW_TITLES[fit.law]
        if fit.on_boundary:
            label = say("{law} (at a boundary)", law=label)
        axes.plot(
            grid, fit.survival(grid), line, color=colour, lw=width, zorder=zorder, label=label
        )
    axes.set_ylim(0, 1.03)
    axes.set_xlabel(say("Age (years)"))
    axes.set_ylabel(say("Survival from age {age:g} (stationary population)", age=ages[0]))
    axes.grid(color="0.9", linewidth=0.5)
    canvas.write_numbers(axes.xaxis)
    canvas.write_numbers(axes.yaxis)
    figure.legend(loc="upper center", ncols=2)
    return figure
