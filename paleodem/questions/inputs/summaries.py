"""A paper's summary as it is shown: its blank forms, its figures beside the fit, and its curves."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.language import Message
from paleodem.data.summary import about
from paleodem.display.canvas import MARKS, Canvas, set_margins
from paleodem.display.table import Column, Table, numeric
from paleodem.evidence.summaries import SummarySource
from paleodem.sampling.sample import INTERVAL
from paleodem.summaries import curves
from paleodem.summaries.from_moments import FittedMoments
from paleodem.summaries.from_transitions import PrintedTransitions
from paleodem.summaries.model import FittedMethod

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_VERSIONS = 400


def _form(keys: dict[Message, range], figures: list[Message | str]) -> Table:
    """Return a blank form for a paper's summary, in which the rows left blank are passed over.

    `keys` are the columns of stage numbers, and `figures` the headings of the columns to fill in.
    """
    stages = [Column(heading, list(map(str, numbers))) for heading, numbers in keys.items()]
    before, after = (
        [Column(heading, [""] * len(stages[0].cells)) for heading in headings]
        for headings in ([Message("indicator"), Message("sex")], figures)
    )
    return Table(Message("Scoring sheet"), [*before, *stages, *after])


_MEAN, _SD = Message("mean"), Message("SD")
FORMS = {
    "summary": _form({Message("stage"): range(1, 11)}, ["n", _MEAN, _SD]),
    "transitions": _form(
        {Message("from"): range(1, 10), Message("to"): range(2, 11)}, [_MEAN, _SD, "n"]
    ),
}


def fit_tables(fit: FittedMethod) -> Iterator[Table]:
    """Yield, for each sex, the table of a paper's printed figures and of what follows from them."""
    name, stages = fit.method.name, fit.method.stages
    for sex, of_sex in fit.by_sex.items():
        if isinstance(of_sex, FittedMoments):
            columns = [
                Column(Message("stage"), stages),
                numeric("n", of_sex.printed.n, "g"),
                numeric(Message("fitted n"), of_sex.fitted.n, ".1f"),
                numeric(Message("mean age"), of_sex.printed.mean, ".4g"),
                numeric(Message("fitted mean"), of_sex.fitted.mean, ".1f"),
                numeric(Message("SD"), of_sex.printed.sd, ".4g"),
                numeric(Message("fitted SD"), of_sex.fitted.sd, ".1f"),
            ]
            yield Table(about(name, sex, Message("The reference's figures, and the fit")), columns)
        if isinstance(of_sex, PrintedTransitions):
            printed = of_sex.printed
            ends = printed.mean + 1.645 * np.outer([-1, 1], printed.sd)
            earliest, latest = printed.in_years(ends)
            columns = [
                Column(Message("from"), stages[:-1]),
                Column(Message("to"), stages[1:]),
                numeric(Message("median"), printed.medians, ".1f"),
                numeric("5%", earliest, ".1f"),
                numeric("95%", latest, ".1f"),
            ]
            title = Message(
                "Ages of transition in years, from {count:g} individuals", count=of_sex.people
            )
            yield Table(about(name, sex, title), columns)


def stages_at_the_site(source: SummarySource) -> Table:
    """Return the table of the site's count in each stage of each indicator."""
    fits, skeletons = source.fits, source.skeletons
    names = [fit.method.title for fit in fits for _ in fit.method.stages]
    counts = [count for scores in skeletons.scores for count in scores.total(skeletons.weights)]
    columns = [
        Column(Message("stage"), [stage for fit in fits for stage in fit.method.stages]),
        numeric(Message("site"), counts, ".10g"),
    ]
    if any(names):
        columns.insert(0, Column(Message("indicator"), names))
    return Table(Message("Skeletons by stage"), columns)


def stage_by_age(canvas: Canvas, fit: FittedMethod) -> Figure:
    """Draw the probability of each stage by age, with a panel for each sex.

    Each curve is labelled with its stage where it is highest.
    """
    say, count = canvas.language.say, len(fit.by_sex)
    figure, ages = canvas.figure(0.7 + 2.7 * count), np.linspace(*fit.span, 200)
    set_margins(figure, left=0.75, bottom=0.55, top=0.35)
    figure.subplots_adjust(hspace=0.3)
    panels = figure.subplots(count, squeeze=False)[:, 0]
    for axes, (sex, of_sex) in zip(panels, fit.by_sex.items(), strict=True):
        drawn = of_sex.centre + of_sex.versions(_VERSIONS, np.random.default_rng(0))
        lower, upper = np.quantile(curves.of_stages(of_sex.probits(drawn, ages)), INTERVAL, axis=0)
        for rank, (stage, chances) in enumerate(
            zip(fit.method.stages, of_sex.chances(ages), strict=True)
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
