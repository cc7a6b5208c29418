"""Compute each section of an analysis, and gather its tables, figures and JSON into a `Chapter`.

The drift is a random distortion of the ages, which allows for another population and observer. As
its `DriftRule` says, a section is computed without it, with it, or both.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from paleodem.core.errors import PaleodemWarning
from paleodem.core.language import Message
from paleodem.display import names, second_interval
from paleodem.display.canvas import Canvas, Drawing
from paleodem.display.table import Shown, Table, Text
from paleodem.inference import running
from paleodem.inference.estimate import Estimate
from paleodem.inference.planning import Plan
from paleodem.inference.problem import Problem
from paleodem.questions import catalogue
from paleodem.questions.grounds import Finding, Findings, Grounds
from paleodem.questions.section import DriftRule, Illustration, Notes, Section, TableFile

if TYPE_CHECKING:
    from matplotlib.figure import Figure


UNFIT_TO_PUBLISH = Message("Do not publish these figures: see the warning.")


def site_sections(
    plan: Plan, site: str, title: Text = "", with_details: bool = True
) -> list[Section[Any]]:
    """Return the sections that apply to one site of a plan. `title` is what its figures bear."""
    sections = [
        kind(plan, site, title)
        for kind in catalogue.ON_EACH_SITE
        if with_details or not kind.is_detail
    ]
    return [section for section in sections if section.applies()]


def joint_sections(plan: Plan) -> list[Section[Any]]:
    """Return the sections on a plan's sites together; none if the sites cannot be compared."""
    if running.why_not_together(list(plan.problems.values())):
        return []
    sections = [kind(plan) for kind in catalogue.ON_THE_SITES_TOGETHER]
    return [section for section in sections if section.applies()]


def illustrations(sections: Iterable[Section[Any]]) -> list[tuple[Section[Any], Illustration[Any]]]:
    """Return the figures of these sections, each with its section, in the order of their ranks."""
    pairs = [(section, figure) for section in sections for figure in section.figures()]
    return sorted(pairs, key=lambda pair: pair[1].rank)


@dataclass(frozen=True, eq=False)
class Answered:
    """A section with its answer, and with a `second` one if it was also asked under a drift."""

    section: Section[Any]
    answer: Any
    second: Any = None

    @classmethod
    def of(cls, section: Section[Any], estimates: Mapping[str, Estimate]) -> "Answered":
        """Answer a section from the estimates of its sites, as its rule for the drift says."""
        abridged = {name: estimate.abridged for name, estimate in estimates.items()}
        if not section.needs_every_draw:
            estimates = abridged
        if section.drift is DriftRule.IGNORED or not section.problem.drift.size:
            return cls(section, section.compute(estimates))
        drifted = {name: estimate.drifted or estimate for name, estimate in abridged.items()}
        if section.drift is DriftRule.ONLY:
            return cls(section, section.compute(drifted))
        return cls(section, section.compute(estimates), section.compute(drifted))

    @property
    def published(self) -> Any:
        """The answer whose intervals are the ones to publish."""
        return self.answer if self.second is None else self.second

    @property
    def warnings(self) -> Sequence[PaleodemWarning]:
        return self.section.warnings(self.answer)

    def tables(self, is_void: bool = False) -> list[Table]:
        """Return the section's tables, with the second intervals or tables of its `DriftRule`.

        If `is_void`, the note on a table's intervals says instead that they are unfit to publish.
        """
        section = self.section
        tables = section.tables(self.answer)
        twins = [] if self.second is None else section.tables(self.second)
        if section.drift is DriftRule.REPEATED:
            tables += map(second_interval.retitled, twins)
        if section.drift is DriftRule.BESIDE:
            tables = [
                _with_second_interval(table, twin, section.problem, is_void)
                for table, twin in zip_longest(tables, twins)
            ]
        if section.is_detail:
            tables = [replace(table, shown=Shown.AS_A_DETAIL) for table in tables]
        return tables

    def content(self) -> dict[str, object]:
        """Return the section's JSON, with any second answer under the key "drift"."""
        content = self.section.content(self.answer)
        if content and self.section.drift in (DriftRule.BESIDE, DriftRule.REPEATED):
            content["drift"] = self.section.second_content(self.published)
        return content

    def drawing(self, figure: Illustration[Any]) -> Drawing:
        """Return what draws one of the section's figures on a canvas."""
        return partial(_draw, figure, self.answer, self.second)


def _with_second_interval(
    table: Table, twin: Table | None, problem: Problem, is_void: bool
) -> Table:
    if table.interval is None:
        return table
    table = (
        second_interval.beside(table, twin, problem)
        if twin
        else second_interval.without(table, problem)
    )
    return replace(table, note=UNFIT_TO_PUBLISH) if is_void else table


def _draw(figure: Illustration[Any], answer: object, second: object, canvas: Canvas) -> "Figure":
    return figure.draw(canvas, answer, second)


def conclusions(
    answers: Sequence[Answered], estimates: Sequence[Estimate], warnings: Sequence[PaleodemWarning]
) -> Findings:
    """Return what can be concluded of these answers, given the `warnings` on their estimates."""
    problems = [estimate.problem for estimate in estimates]
    grounds = Grounds(problems, warnings, min(estimate.adult_count for estimate in estimates))
    questions = [
        question
        for answered in answers
        for question in answered.section.questions(answered.answer, answered.published)
    ]
    findings = grounds.answered(questions)
    if findings.warnings:
        return findings
    cautions = [
        Finding("caution", text)
        for answered in answers
        for text in answered.section.notes().cautions
    ]
    return Findings([*_whom(problems), *findings.items, *cautions])


def _whom(problems: Sequence[Problem]) -> list[Finding]:
    """Return the sentence that says whom the findings are about, if that is not everyone."""
    if not (selection := names.selections([problem.site for problem in problems])):
        return []
    text = Message(
        'These conclusions are only about the skeletons with "{selection}".', selection=selection
    )
    return [Finding("selection", text, {"selection": str(selection)})]


@dataclass(frozen=True, eq=False)
class Chapter:
    """All that is shown of one site, or of the sites together. Nothing is left to compute.

    Attributes
    ----------
    estimates
        By name, those of the sites that it is about.
    content
        Its JSON, but for the findings.
    figures
        Each with what draws it.
    files
        The tables that are saved as CSV files.
    is_void
        Whether a warning makes the adult ages of one of its sites unfit to publish.
    """

    estimates: Mapping[str, Estimate]
    tables: Sequence[Table]
    content: Mapping[str, Any]
    findings: Findings
    figures: Sequence[tuple[Illustration[Any], Drawing]]
    files: Mapping[TableFile, Table]
    notes: Sequence[Notes]
    is_void: bool

    @classmethod
    def of(
        cls,
        answers: Sequence[Answered],
        estimates: Mapping[str, Estimate],
        warnings: Sequence[PaleodemWarning],
    ) -> "Chapter":
        """Gather the answers about these estimates. `warnings` bear on the findings."""
        is_void = any(warning.voids for warning in warnings)
        tables, content, files = list[Table](), dict[str, Any](), {}
        for answered in answers:
            section, own_tables = answered.section, answered.tables(is_void)
            tables += own_tables
            if section.file:
                files[section.file] = own_tables[0]
            # The JSON is the same with a report as without.
            if (section.request.prints_details or not section.is_detail) and (
                keys := answered.content()
            ):
                level = content.setdefault(section.key, {}) if section.key else content
                level.update(keys)
        by_section = {answered.section: answered for answered in answers}
        figures = [
            (figure, by_section[section].drawing(figure))
            for section, figure in illustrations(by_section)
        ]
        findings = conclusions(answers, list(estimates.values()), warnings)
        notes = [answered.section.notes() for answered in answers]
        return cls(estimates, tables, content, findings, figures, files, notes, is_void)

    def tables_shown(self, place: Shown) -> list[Table]:
        """Return the tables that appear in this place."""
        return [table for table in self.tables if place in table.shown]
