"""The tables of a paper's summary: its figures beside those of the fit."""

from collections.abc import Iterator

import numpy as np

from paleodem.core.language import Message
from paleodem.data.summary import about
from paleodem.evidence.summaries import SummarySource
from paleodem.rendering.table import Column, Table, numeric
from paleodem.summaries.from_moments import FittedMoments
from paleodem.summaries.from_transitions import PrintedTransitions
from paleodem.summaries.model import FittedMethod


def _form(keys: dict[Message, range], figures: list[Message | str]) -> Table:
    """Its rows that stay blank are passed over."""
    stages = [Column(heading, list(map(str, numbers))) for heading, numbers in keys.items()]
    before, after = (
        [Column(heading, [""] * len(stages[0].cells)) for heading in some]
        for some in ([Message("indicator"), Message("sex")], figures)
    )
    return Table(Message("Scoring sheet"), [*before, *stages, *after])


_MEAN, _SD = Message("mean"), Message("SD")
FORMS = {
    "summary": _form({Message("stage"): range(1, 11)}, ["n", _MEAN, _SD]),
    "transitions": _form(
        {Message("from"): range(1, 10), Message("to"): range(2, 11)}, [_MEAN, _SD, "n"]
    ),
}


def of_method(fit: FittedMethod) -> Iterator[Table]:
    """One for each sex."""
    name, stages = fit.method.name, fit.method.stages
    for sex, one in fit.by_sex.items():
        if isinstance(one, FittedMoments):
            columns = [
                Column(Message("stage"), stages),
                numeric("n", one.printed.n, "g"),
                numeric(Message("fitted n"), one.fitted.n, ".1f"),
                numeric(Message("mean age"), one.printed.mean, ".4g"),
                numeric(Message("fitted mean"), one.fitted.mean, ".1f"),
                numeric(Message("SD"), one.printed.sd, ".4g"),
                numeric(Message("fitted SD"), one.fitted.sd, ".1f"),
            ]
            yield Table(about(name, sex, Message("The reference's figures, and the fit")), columns)
        if isinstance(one, PrintedTransitions):
            printed = one.printed
            ends = printed.mean + 1.645 * np.outer([-1, 1], printed.sd)
            earliest, latest = np.exp(ends) if printed.in_logs else ends
            columns = [
                Column(Message("from"), stages[:-1]),
                Column(Message("to"), stages[1:]),
                numeric(Message("median"), printed.medians, ".1f"),
                numeric("5%", earliest, ".1f"),
                numeric("95%", latest, ".1f"),
            ]
            title = Message(
                "Ages of transition in years, from {count:g} individuals", count=one.people
            )
            yield Table(about(name, sex, title), columns)


def at_the_site(source: SummarySource) -> Table:
    fits, skeletons = source.fits, source.skeletons
    names = [fit.method.title for fit in fits for _ in fit.method.stages]
    counts = [count for one in skeletons.scores for count in one.total(skeletons.weights)]
    columns = [
        *[Column(Message("indicator"), names)] * any(names),
        Column(Message("stage"), [stage for fit in fits for stage in fit.method.stages]),
        numeric(Message("site"), counts, ".10g"),
    ]
    return Table(Message("Skeletons by stage"), columns)
