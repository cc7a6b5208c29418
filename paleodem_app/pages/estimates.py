"""What a report holds of an estimate, or of a comparison of sites."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from paleodem.core.language import Message, Plural
from paleodem.data.counts import Named
from paleodem.reading import bundled
from paleodem.rendering import estimate_tables, names, prior_tables
from paleodem.rendering.canvas import Canvas
from paleodem.rendering.table import Text
from paleodem.results.analysis import Analysis, subject
from paleodem.results.findings import Findings
from paleodem.results.posterior import Posterior, conclusions, internals
from paleodem.results.site_comparison import tables_with_drift
from paleodem_app.output import estimate_figures
from paleodem_app.output.additions import OfPosterior
from paleodem_app.output.estimate_output import Presentation
from paleodem_app.pages.report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SITE, _REFERENCE, _PRIOR = Message("Site"), Message("Reference"), Message("Prior")


def add_analysis(report: Report, found: Analysis, shown: Presentation) -> None:
    plan = found.plan
    for name, posterior in found.posteriors.items():
        title = subject(plan, name)
        _add_site(
            report, posterior, shown, found.findings[name], title, name if plan.named else None
        )
        if reruns := found.sensitivities.get(name):
            report.results += [table.about(title) for table in reruns.tables()]
    ends = {name: f"-{rank}" for rank, name in enumerate(plan.problems)}
    report.figures += [
        partial(draw, analysis=found)
        for name, draw in estimate_figures.of_plan(plan, shown, ends).items()
        # The comparison's figure of survival stands for those of each site.
        if not (found.comparison and name.startswith(("survie", "quotients")))
    ]
    if found.comparison and found.differences:
        report.title = Message("Age-at-death structure of several sites")
        report.results[:0] = tables_with_drift(found.comparison)
        report.conclusions.insert(
            0, _said(report, Message("The sites compared"), found.differences)
        )
        report.method.append(
            Message(
                "To be compared, the sites were estimated together, so that they share the error "
                "of their reference."
            )
        )


def add_estimate(
    report: Report, posterior: Posterior, shown: Presentation, title: Text = ""
) -> None:
    """`title` tells estimates of one site apart, in a report that has several."""
    _add_site(report, posterior, shown, conclusions(posterior, shown.open_years), title, None)
    drawings = estimate_figures.of_site(internals(posterior)[0], shown, title).values()
    report.figures += [partial(_drawn, draw=draw, posterior=posterior) for draw in drawings]


def _drawn(canvas: Canvas, draw: OfPosterior, posterior: Posterior) -> "Figure":
    return draw(canvas, posterior)


def _said(report: Report, heading: Text, findings: Findings) -> tuple[Text, list[Message]]:
    report.small_print += [one.text for one in findings.items if one.kind == "method"]
    return heading, [one.text for one in findings.items if one.kind != "method"]


def _add_site(
    report: Report,
    posterior: Posterior,
    shown: Presentation,
    findings: Findings,
    title: Text,
    name: str | None,
) -> None:
    problem, run = internals(posterior)
    size = estimate_tables.size(problem)
    references: Sequence[Named | None] = problem.evidence.references
    site = Plural(
        "{site}, {size:.10g} skeleton",
        "{site}, {size:.10g} skeletons",
        size,
        site=names.site_in_full(problem.site, name),
        size=size,
    )
    report.facts += [
        (_SITE, site),
        *((_REFERENCE, names.reference_in_full(one)) for one in references or [None]),
        (_PRIOR, problem.prior.title),
    ]
    report.facts.sort(key=lambda fact: (_SITE, _REFERENCE, _PRIOR).index(fact[0]))
    report.conclusions.append(_said(report, title, findings))
    tables = [*shown.results(posterior)[0], *shown.details(posterior)[0]]
    report.results += [table.about(title) for table in tables]
    for kind in shown.additions(problem):
        report.small_print += kind.assumptions()
        report.inputs += [table.about(title) for table in kind.data()]
        report.method += kind.method()
        report.citations = [*report.citations, *kind.citations()]
    if problem.drift.size:
        report.method.append(
            Message(
                "To allow for another population and observer, the ages of each draw were bent at "
                "random, by a drift of size {size:g}.",
                size=problem.drift.size,
            )
        )
    report.inputs.append(prior_tables.definition(problem).about(title))
    report.method += [estimate_tables.heading(problem), estimate_tables.precision(run)]
    citations = filter(None, map(bundled.citation, references))
    report.citations = list(dict.fromkeys([*report.citations, *citations]))
