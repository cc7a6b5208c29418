"""The conclusions and the methods of an estimate from a marriage register, in plain words."""

from collections.abc import Iterator

import numpy as np

from paleodem.core.language import Message, joined
from paleodem.core.version import VERSION
from paleodem.display.report import Report
from paleodem.registers.burial_search import FollowUp
from paleodem.registers.mortality import Mortality

_CITATION = (
    "Villavicencio, F., Missov, T. I. & Colchero, F. (2016). Bayesian inference to estimate "
    "mortality from incomplete historical data. Population Association of America Annual Meeting."
)


def conclusions(mortality: Mortality) -> list[Message]:
    """Return the life expectancy in words, then a caution for each assumption that was needed."""
    expectancy = Message(
        "Life expectancy at 15 is {mean:.1f} years, and with 95% probability between {lower:.1f} "
        "and {upper:.1f}. Report it and the survival curve, rather than a and b, which offset "
        "each other.",
        **mortality.e15._asdict(),
    )
    register, cautions = mortality.register, []
    if not register.dated_births.all():
        cautions.append(
            Message(
                "This assumes the stated ages at marriage, and births equally likely within their "
                "bounds."
            )
        )
    if (np.isfinite(register.death_max) & ~register.dated_deaths).any():
        cautions.append(
            Message(
                "Sightings are taken as unrelated to survival. Where the bounds come from "
                "children's marriages, those who died young are seen less often, so life "
                "expectancy is overstated."
            )
        )
    if register.has_burials:
        cautions += _cautions_on_blanks(mortality.follow_up)
    if cautions:
        cautions.append(Message("The intervals do not cover an error in these assumptions."))
    return [expectancy, *cautions]


def _cautions_on_blanks(follow_up: FollowUp) -> Iterator[Message]:
    """Yield a caution for each assumption made about the people with no recorded burial.

    Each says whether life expectancy is too high or too low if that assumption is wrong.
    """
    register = follow_up.register
    without_death = np.isnan(register.death_max)
    seen_alive = register.death_min > register.marriage
    if follow_up.has_losses:
        yield Message(
            "Up to {year}, a burial is taken to be found as often at any age. If those who lived "
            "longer had more often left, life expectancy is too low.",
            year=follow_up.until,
        )
    elif np.isfinite(follow_up.end):
        if without_death.any():
            yield Message(
                "People with no death are taken to have been alive in {year}. If some had died "
                "elsewhere, or their burial was missed, life expectancy is too high, perhaps by "
                "many years. A small register cannot show this: check it in the sources.",
                year=follow_up.until,
            )
    else:
        if (without_death & ~seen_alive).any():
            yield Message(
                "People not seen again after their marriage are taken to have lived as long as "
                "the others. If they outlived the search for burials, or if those who lived "
                "longer had more often left, life expectancy is too low."
            )
        if (without_death & seen_alive).any():
            yield Message(
                "People last seen alive are taken to have left the records for a reason other "
                "than death. If some died and their burial was missed, life expectancy is too high."
            )


def settings(mortality: Mortality) -> list[Message]:
    """Return the sentences on how dates were used, on the priors and on the precision reached."""
    shape, scale = mortality.marriage_gamma
    priors = {
        name: joined([Message("{value:g}", value=value) for value in pair], " ; ")
        for name, pair in mortality.priors.description().items()
    }
    assumptions = Message(
        "Age at marriage: 15 plus a Gamma of shape {shape:g} and scale {scale:g} (mean age "
        "{mean:.1f}). Priors: a log-normal ({a}); b normal ({b}) and c normal ({c}), cut at 0.",
        shape=shape,
        scale=scale,
        mean=15 + shape * scale,
        **priors,
    )
    return [*_how_dates_were_used(mortality.follow_up), assumptions, mortality.precision()]


def _how_dates_were_used(follow_up: FollowUp) -> list[Message]:
    """Return the sentences of the Methods on the search for burials and on incomplete dates."""
    register, sentences = follow_up.register, []
    without_death = np.isnan(register.death_max)
    if follow_up.has_losses:
        sentences.append(
            Message(
                "Burials were searched until {year}. The people with no death by then ({count} of "
                "{total}) were taken to include some who were lost from sight, and were not used. "
                "Each known death was taken as conditional on occurring by that date (right "
                "truncation).",
                year=follow_up.until,
                count=int(without_death.sum()),
                total=len(register),
            )
        )
    elif np.isfinite(follow_up.end):
        sentences.append(
            Message(
                "Burials were searched until {year}. The people already married and with no death "
                "by then ({count} of {total}) were taken to be alive when the search ended (right "
                "censoring).",
                year=follow_up.until,
                count=int((without_death & (register.marriage < follow_up.end)).sum()),
                total=len(register),
            )
        )
    elif register.has_burials and without_death.any():
        sentences.append(
            Message(
                "No end was set to the search for burials. The people with no death ({count} of "
                "{total}) count only until they were last known to be alive, if only at their "
                "marriage.",
                count=int(without_death.sum()),
                total=len(register),
            )
        )
    if register.partly_dated:
        sentences.append(
            Message(
                "People with a date known only to the month or the year: {count}. Such a date was "
                "taken to lie anywhere in that period, and a marriage at the middle of the part "
                "that the other dates allow.",
                count=register.partly_dated,
            )
        )
    return sentences


def describe(report: Report, mortality: Mortality) -> None:
    """Fill in the title, inputs, citations and Methods of the report on a register's mortality."""
    report.title = Message("Adult mortality: {name}", name=mortality.register.name)
    report.inputs = mortality.register.tables()
    report.citations = (_CITATION,)
    method = Message(
        "Gompertz-Makeham mortality, truncated at marriage, was estimated with paleodem {version}, "
        "under the model of Villavicencio, Missov and Colchero (2016). The unknown dates were "
        "integrated out of the likelihood, rather than sampled as in that paper.",
        version=VERSION,
    )
    report.method = [method, *settings(mortality)]
