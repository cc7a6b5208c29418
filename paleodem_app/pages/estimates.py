"""What a report holds of an estimate, or of a comparison of sites."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from paleodem.core.language import Message, Plural, joined
from paleodem.inference.problem import Problem
from paleodem.reading import bundled
from paleodem.rendering import estimate_tables, names, prior_tables, table_names
from paleodem.rendering.canvas import Canvas
from paleodem.rendering.table import Table, Text
from paleodem.results.analysis import Analysis, subject
from paleodem.results.finding import Finding, Findings
from paleodem.results.posterior import Posterior, conclusions, internals, is_void
from paleodem.results.site_comparison import tables_with_drift
from paleodem_app.output import estimate_figures
from paleodem_app.output.additions import OfPosterior
from paleodem_app.output.estimate_output import Presentation
from paleodem_app.output.figure_kinds import KINDS
from paleodem_app.pages import layout, methods
from paleodem_app.pages.report import MOST_TABLES, Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SITE, _REFERENCE, _PRIOR = Message("Site"), Message("Reference"), Message("Prior")
# The tables that stay unfolded, as far as there is room.
_LEADING = (
    *(table_names.SHARES, table_names.HAZARDS, table_names.LIVING, table_names.INDICES),
    *(table_names.MIXTURE, table_names.SENSITIVITY, table_names.FREQUENCIES),
    *(table_names.DIFFERENCES, table_names.FROM_AN_AGE),
)


def add_analysis(report: Report, found: Analysis, shown: Presentation) -> None:
    plan = found.plan
    titles = {name: subject(plan, name) for name in plan.problems}
    sites = {n: _site(one, n if plan.named else None) for n, one in plan.problems.items()}
    results = {titles[name]: _results(one, shown) for name, one in found.posteriors.items()}
    for name, reruns in found.sensitivities.items():
        results[titles[name]] += reruns.tables()
    tables = layout.side_by_side(results)
    _add_setting(report, list(found.posteriors.values()), list(sites.values()), shown)
    if found.comparison and found.differences:
        tables += tables_with_drift(found.comparison)[1:]
        _add_findings(report, Message("The sites compared"), found.differences, _is_foremost)
        if plan.first.evidence.references:
            report.method.insert(-1, methods.TOGETHER)
    for name, said in found.findings.items():
        _add_findings(report, titles[name], said, _is_news if found.comparison else _is_foremost)
    _add_tables(report, tables)
    inputs = {titles[name]: _inputs(one, shown) for name, one in plan.problems.items()}
    report.inputs += layout.side_by_side(inputs)
    for kind, site, draw in estimate_figures.of_plan(plan, shown):
        if not (found.comparison and KINDS[kind].in_comparison):
            drawn = {sites[name]: found.posteriors[name] for name in sites if site in (None, name)}
            report.add_figures({kind: partial(draw, analysis=found)}, _context(kind, drawn))


def add_estimate(
    report: Report, posterior: Posterior, shown: Presentation, title: Text = "", heading: Text = ""
) -> None:
    """`title` tells estimates of one site apart. `heading` does so for the findings alone."""
    problem = internals(posterior)[0]
    _add_setting(report, [posterior], [_site(problem)], shown)
    _add_findings(report, heading or title, conclusions(posterior, shown.open_years), _is_foremost)
    _add_tables(report, [table.about(title) for table in _results(posterior, shown)])
    report.inputs += [table.about(title) for table in _inputs(problem, shown)]
    for name, draw in estimate_figures.of_site(problem, shown, title).items():
        drawing = partial(_drawn, draw=draw, posterior=posterior)
        report.add_figures({name: drawing}, _context(name, {_site(problem): posterior}))


def _drawn(canvas: Canvas, draw: OfPosterior, posterior: Posterior) -> "Figure":
    return draw(canvas, posterior)


def _site(problem: Problem, name: str | None = None) -> Message:
    size = estimate_tables.size(problem)
    return Plural(
        "{site}, {size:.10g} skeleton",
        "{site}, {size:.10g} skeletons",
        size,
        site=names.site_in_full(problem.site, name),
        size=size,
    )


def _context(kind: str, sites: Mapping[Message, Posterior]) -> Message:
    """Return the end of a figure's caption, from the estimates that it draws, by their names."""
    problem = internals(next(iter(sites.values())))[0]
    data = Message("Data: {sites}.", sites=joined(list(sites), " / "))
    if problem.evidence.references:
        reference = names.of_reference(problem.evidence.reference)
        data = Message("{data} Reference: {reference}.", data=data, reference=reference)
    if not KINDS[kind].own_prior:
        data = Message("{data} Prior: {prior}.", data=data, prior=problem.prior.title)
    if any(map(is_void, sites.values())):
        data = joined([data, estimate_tables.UNFIT_TO_PUBLISH], " ")
    return data


def _add_setting(
    report: Report, posteriors: Sequence[Posterior], sites: Sequence[Message], shown: Presentation
) -> None:
    """What was analysed, and how."""
    first = internals(posteriors[0])[0]
    references, account = first.evidence.references, first.site.account
    report.subject = (account and account.file) or first.site.name
    if len(posteriors) > 1:
        report.title = Message("Age-at-death structure of several sites")
    if selection := names.selection(first.site):
        report.selection = selection
    grouped = account and account.file and account.columns.get("group")
    report.facts += [
        *[(_SITE, report.subject)] * bool(grouped),
        *((_SITE, site) for site in sites),
        *((_REFERENCE, names.reference_in_full(one)) for one in references),
        (_PRIOR, first.prior.title),
    ]
    kinds = [kind for one in posteriors for kind in shown.additions(internals(one)[0])]
    report.caveats += [text for kind in kinds for text in kind.assumptions()]
    report.method += methods.of_estimates(posteriors, kinds)
    citations = [*map(bundled.citation, references), *(c for k in kinds for c in k.citations())]
    report.citations = [*report.citations, *filter(None, citations)]


def _results(posterior: Posterior, shown: Presentation) -> list[Table]:
    bent = shown.drifted(posterior)
    short = estimate_tables.in_short(
        *internals(posterior), internals(bent)[1].sample if bent else None
    )
    if is_void(posterior):
        short = estimate_tables.disowned(short)
    return [short, *shown.results(posterior)[0], *shown.details(posterior)[0]]


def _inputs(problem: Problem, shown: Presentation) -> list[Table]:
    data = [table for kind in shown.additions(problem) for table in kind.data()]
    return [*data, prior_tables.definition(problem)]


def _add_tables(report: Report, tables: Sequence[Table]) -> None:
    """Of a table and its twin under the drift, the twin is the one to publish."""
    twins = [one.name for one in tables if one.drifted]
    wanted = [t for n in _LEADING for t in tables if t.name is n and t.drifted == (n in twins)]
    leading = wanted[: MOST_TABLES - len(report.leading)]
    report.leading += leading
    report.results += [one for one in tables if not any(one is other for other in leading)]


def _is_news(finding: Finding) -> bool:
    """What must be said of one site, even beside a comparison of several."""
    if finding.kind == "natural_sample":
        return not finding.values["fits"]
    return finding.firm and finding.kind in ("hazard_ratio", "under_5", "living", "population")


def _is_foremost(finding: Finding) -> bool:
    lesser = ("natural_sample", "under_5", "juvenility", "p5_19", "e0")
    return _is_news(finding) or finding.kind not in lesser


def _add_findings(
    report: Report, heading: Text, findings: Findings, leads: Callable[[Finding], bool]
) -> None:
    said = [one for one in findings.items if one.kind not in ("caution", "method")]
    report.caveats += [one.text for one in findings.items if one.kind in ("caution", "method")]
    report.conclusions.append((heading, [one.text for one in said if leads(one)]))
    report.further.append((heading, [one.text for one in said if not leads(one)]))
