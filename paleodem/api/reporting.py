"""From the chapters of an analysis to the parts of its report. No question is named here."""

from collections.abc import Iterator, Mapping, Sequence

from paleodem.core.language import Message, Plural, joined
from paleodem.data.counts import Named
from paleodem.display import layout, names
from paleodem.display.report import Report
from paleodem.display.table import Shown, Text
from paleodem.inference.planning import Plan
from paleodem.inference.problem import Problem
from paleodem.questions.answering import UNFIT_TO_PUBLISH, Chapter
from paleodem.questions.grounds import Findings, Prominence
from paleodem.reading import bundled

_SITE, _REFERENCE, _PRIOR = Message("Site"), Message("Reference"), Message("Prior")


def add_chapters(
    report: Report,
    plan: Plan,
    titles: Mapping[str, Text],
    chapters: Mapping[str, Chapter],
    comparison: Chapter | None,
    heading: Text = "",
) -> None:
    """Add each site's chapter, and that of their `comparison`, to a report.

    `titles` label each site's tables and findings. A `heading`, if given, replaces the site's title
    above its findings only.
    """
    sites = {
        name: _site_in_full(problem, name if plan.is_named else None)
        for name, problem in plan.problems.items()
    }
    _add_facts(report, plan.first, list(sites.values()))
    report.selection = names.common_selection([own.site for own in plan.problems.values()]) or ""
    notes = [note for chapter in chapters.values() for note in chapter.notes]
    report.caveats += [text for note in notes for text in note.assumptions]
    report.citations = [*report.citations, *(text for note in notes for text in note.citations)]
    report.method += _methods(list(chapters.values()), comparison)
    tables = layout.side_by_side(
        {titles[name]: chapter.tables_shown(Shown.REPORT) for name, chapter in chapters.items()}
    )
    if comparison:
        tables += comparison.tables_shown(Shown.REPORT)
        _add_findings(
            report, Message("The sites compared"), comparison.findings, is_overshadowed=False
        )
        _add_figures(report, comparison, sites, is_overshadowed=False)
    for name, chapter in chapters.items():
        _add_findings(report, heading or titles[name], chapter.findings, comparison is not None)
        _add_figures(report, chapter, sites, comparison is not None)
    report.add_tables(tables)
    inputs = {
        titles[name]: [table for note in chapter.notes for table in note.inputs]
        for name, chapter in chapters.items()
    }
    report.inputs += layout.side_by_side(inputs)


def _site_in_full(problem: Problem, name: str | None) -> Message:
    site = names.site_in_full(problem.site, name)
    return Plural(
        "{site}, {size:.10g} skeleton",
        "{site}, {size:.10g} skeletons",
        problem.size,
        site=site,
        size=problem.size,
    )


def _add_facts(report: Report, first: Problem, sites: Sequence[Message]) -> None:
    """Say at the head of a report what was analysed, with which references and which prior."""
    account = first.site.account
    report.subject = (account and account.file) or first.site.name
    if len(sites) > 1:
        report.title = Message("Age-at-death structure of several sites")
    if account and account.file and account.columns.get("group"):
        report.facts.append((_SITE, report.subject))
    report.facts += [(_SITE, site) for site in sites]
    report.facts += [
        (_REFERENCE, names.reference_in_full(reference)) for reference in first.evidence.references
    ]
    report.facts.append((_PRIOR, first.prior.title))


def _add_findings(report: Report, heading: Text, findings: Findings, is_overshadowed: bool) -> None:
    """Add each finding to a report's caveats, its main conclusions or its further findings.

    `is_overshadowed` is true for a site whose report also compares sites. Only its findings of
    prominence `NEWS` are then main conclusions.
    """
    leading = [Prominence.NEWS] if is_overshadowed else [Prominence.NEWS, Prominence.USUAL]
    conclusions, further = list[Message](), list[Message]()
    for finding in findings.items:
        if finding.is_caveat:
            report.caveats.append(finding.text)
        elif finding.prominence in leading:
            conclusions.append(finding.text)
        else:
            further.append(finding.text)
    report.conclusions.append((heading, conclusions))
    report.further.append((heading, further))


def _add_figures(
    report: Report, chapter: Chapter, sites: Mapping[str, Message], is_overshadowed: bool
) -> None:
    """Add a chapter's figures, with captions that end on their data, reference and prior."""
    problem = next(iter(chapter.estimates.values())).problem
    data = Message(
        "Data: {sites}.", sites=joined([sites[name] for name in chapter.estimates], " / ")
    )
    if problem.evidence.references:
        reference = names.of_reference(problem.evidence.reference)
        data = Message("{data} Reference: {reference}.", data=data, reference=reference)
    with_prior = Message("{data} Prior: {prior}.", data=data, prior=problem.prior.title)
    for figure, drawing in chapter.figures:
        if is_overshadowed and figure.yields_to_comparison:
            continue
        caption = [figure.caption, data if figure.has_own_prior else with_prior]
        if chapter.is_void:
            caption.append(UNFIT_TO_PUBLISH)
        report.figures.append((drawing, joined(caption, " ")))


def _methods(chapters: Sequence[Chapter], comparison: Chapter | None) -> Iterator[Message]:
    """Yield the paragraph of methods, for sites that share their reference and their settings."""
    estimates = [estimate for chapter in chapters for estimate in chapter.estimates.values()]
    first, size = estimates[0].problem, sum(estimate.problem.size for estimate in estimates)
    yield Plural(
        "We estimated the age at death of {size:.10g} skeleton.",
        "We estimated the ages at death of {size:.10g} skeletons.",
        size,
        size=size,
    )
    if selection := names.selections([estimate.problem.site for estimate in estimates]):
        yield Message('Only the skeletons with "{selection}" were kept.', selection=selection)
    if references := first.evidence.references:
        cited = joined(list(map(_cited, references)), " / ")
        yield Message("The scores were set against this reference: {names}.", names=cited)
    yield from (text for chapter in chapters for note in chapter.notes for text in note.methods)
    yield Message('The prior on the age structure was "{title}".', title=first.prior.title)
    if first.drift.size:
        yield Message(
            "To allow for another population and observer, the ages of each draw were bent at "
            "random, by a drift of size {size:g}.",
            size=first.drift.size,
        )
    if any(chapter.is_void for chapter in chapters):
        yield Message("A check of the estimate failed, so its adult ages are unreliable.")
    if comparison:
        yield from (text for note in comparison.notes for text in note.methods)
    yield Message(
        "Intervals are 90% credible intervals. With {draws} draws and the seed {seed}, the Monte "
        "Carlo error of the shares was at most {error:.2g}.",
        draws=estimates[0].run.draws,
        seed=first.seed,
        error=max(estimate.run.mcse.max() for estimate in estimates),
    )


def _cited(reference: Named) -> Text:
    """Return a reference as the methods cite it: a bundled one with its source."""
    name = bundled.name_of(reference)
    if (entry := bundled.references().get(name) or bundled.models().get(name)) is None:
        return names.of_reference(reference)
    return Message("{name} ({title})", name=entry.title, title=Message(entry.source))
