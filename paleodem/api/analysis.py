"""A whole analysis: every question that applies, answered for each site and for all together."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

from paleodem.api.posterior import Posterior
from paleodem.api.reporting import add_chapters
from paleodem.core.errors import (
    DataWarning,
    PaleodemWarning,
    ReferenceWarning,
    warning_line,
    without_repeats,
    worst_first,
)
from paleodem.core.language import ENGLISH, Language, Message, joined
from paleodem.display import accounts, descriptions, names, workbook
from paleodem.display.accounts import Accounts
from paleodem.display.report import Report
from paleodem.display.table import Shown, Table, Text, about
from paleodem.inference import running
from paleodem.inference.estimate import Estimate
from paleodem.inference.planning import Plan
from paleodem.inference.request import Request
from paleodem.questions.answering import Answered, Chapter, joint_sections, site_sections
from paleodem.questions.fit.checks import all_warnings, misfit
from paleodem.questions.section import Section
from paleodem.reading.inputs import only_site

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Outline:
    """The sections of a plan, with their settings checked, before anything is computed.

    `titles` holds, by site, the label put on its figures, findings and warnings. That of a lone,
    unnamed site is empty by default. `together` holds the sections that compare the sites.
    """

    plan: Plan
    titles: Mapping[str, Text]
    by_site: Mapping[str, Sequence[Section[Any]]]
    together: Sequence[Section[Any]]

    @classmethod
    def of(cls, plan: Plan, with_details: bool = True, title: Text = "") -> "Outline":
        """Return the outline of a plan. `title` is that of its site, if it has only one."""
        titles = {
            name: names.of_site(problem.site, name) if plan.is_named else title
            for name, problem in plan.problems.items()
        }
        by_site = {
            name: site_sections(plan, name, titles[name], with_details) for name in plan.problems
        }
        return cls(plan, titles, by_site, joint_sections(plan))


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """All that `paleodem estimate` gives. Returned by `analyse`, and printed as the command prints.

    Attributes
    ----------
    posteriors
        The `Posterior` of each site, by name. A lone site has the name "".
    warnings
        What was noticed, the gravest first.
    """

    outline: Outline
    chapters: Mapping[str, Chapter]
    comparison: Chapter | None
    warnings: tuple[PaleodemWarning, ...]
    language: Language = ENGLISH

    @classmethod
    def of(cls, outline: Outline, estimates: Mapping[str, Estimate]) -> "Analysis":
        """Answer every section of an outline from these estimates of its sites."""
        on_estimates = _doubts_by_site(outline, estimates)
        for name, sections in outline.by_site.items():
            if not any(warning.voids for warning in on_estimates[name]):
                for section in sections:
                    section.begin(estimates[name])
        together = [Answered.of(section, estimates) for section in outline.together]
        by_site = {
            name: [Answered.of(section, {name: estimates[name]}) for section in sections]
            for name, sections in outline.by_site.items()
        }
        warnings = _gathered(outline, on_estimates, by_site, together)
        chapters = {
            name: Chapter.of(by_site[name], {name: estimates[name]}, on_estimates[name])
            for name in estimates
        }
        comparison = Chapter.of(together, estimates, warnings) if together else None
        return cls(outline, chapters, comparison, warnings)

    @classmethod
    def of_one(cls, estimate: Estimate, request: Request, title: Text = "") -> "Analysis":
        """Return the analysis of a lone site already estimated, its `is_detail` sections too."""
        outline = Outline.of(Plan(request, {"": estimate.problem}), title=title)
        return cls.of(outline, {"": estimate})

    @property
    def estimates(self) -> dict[str, Estimate]:
        """The finished estimate of each site, by name."""
        return {name: chapter.estimates[name] for name, chapter in self.chapters.items()}

    @property
    def posteriors(self) -> dict[str, Posterior]:
        return {name: Posterior(estimate) for name, estimate in self.estimates.items()}

    @property
    def read(self) -> Accounts:
        """The account of each file that was read."""
        return accounts.of_problems(self.outline.plan.problems.values())

    def to_dict(self) -> dict[str, Any]:
        """Return what `paleodem estimate --json` prints for the same settings and seed."""
        content = {**self.content(self.language), "reading": accounts.content(self.read)}
        return descriptions.as_json(content, self.warnings, self.language)

    def to_frames(self) -> "dict[str, pd.DataFrame]":
        """Return each table, with every digit, under the English name of its workbook's sheet."""
        tables = self.added_to(Report()).tables
        frames = [table.to_frame() for table in tables]
        return dict(zip(workbook.tab_names(tables, ENGLISH), frames, strict=True))

    def added_to(self, report: Report, heading: Text = "") -> Report:
        """Add the analysis to a report, and return it. `heading` is for a lone site's findings."""
        add_chapters(
            report, self.outline.plan, self.outline.titles, self.chapters, self.comparison, heading
        )
        return report

    def content(self, language: Language) -> dict[str, object]:
        """Return the results as the keys of the JSON."""
        plan = self.outline.plan
        sites = {name: _with_findings(chapter) for name, chapter in self.chapters.items()}
        content = {"seed": plan.first.seed, "sites": sites} if plan.is_named else only_site(sites)
        if self.comparison:
            content["comparison"] = _with_findings(self.comparison)
        if reason := _why_not_compared(plan):
            content["not_compared"] = language(reason)
        return content

    def _printed(self) -> Iterator[Table | Message]:
        """Yield what the console shows, in order."""
        for name, chapter in self.chapters.items():
            estimate = chapter.estimates[name]
            yield descriptions.heading(estimate.problem, name)
            yield joined(chapter.findings.lines(), "\n")
            yield from chapter.tables_shown(Shown.CONSOLE)
            yield descriptions.precision(estimate.run)
            if self.outline.plan.request.prints_details:
                yield from chapter.tables_shown(Shown.DETAILS)
        if self.comparison:
            yield joined(self.comparison.findings.lines(), "\n")
            yield from self.comparison.tables_shown(Shown.CONSOLE)

    def text(self, language: Language) -> str:
        """Return the findings and the tables as the console shows them."""
        return _as_text(self._printed(), language)

    def _all_printed(self) -> list[Table | Message]:
        """Return all that the command prints: what was read, the results, and the warnings."""
        read = list(accounts.sentences(self.read))
        opening = [joined(read, "\n")] if read else []
        return [*opening, *self._printed(), *map(warning_line, self.warnings)]

    def __repr__(self) -> str:
        return _as_text(self._all_printed(), self.language)

    def _repr_html_(self) -> str:
        parts = []
        for part in self._all_printed():
            if isinstance(part, Table):
                parts.append(part.html(self.language))
            else:
                parts += [f"<p>{escape(line)}</p>" for line in self.language(part).splitlines()]
        return "".join(parts)


def _as_text(parts: Iterable[Table | Message], language: Language) -> str:
    return "\n\n".join(
        part.aligned(language) if isinstance(part, Table) else language(part) for part in parts
    )


def _with_findings(chapter: Chapter) -> dict[str, object]:
    return {**chapter.content, "findings": chapter.findings.to_list()}


def _why_not_compared(plan: Plan) -> Message | None:
    problems = list(plan.problems.values())
    return running.why_not_together(problems) if len(problems) > 1 else None


def _doubts_by_site(
    outline: Outline, estimates: Mapping[str, Estimate]
) -> dict[str, list[PaleodemWarning]]:
    """Return the warnings on each site's estimate, by the name of the site.

    If sites were estimated together and one does not fit the reference table, the others get a
    warning too, since that site may have distorted the table that they share.
    """
    by_site = {name: list(all_warnings(estimate)) for name, estimate in estimates.items()}
    odd = [name for name, estimate in estimates.items() if misfit(estimate)]
    if odd and outline.together:
        led_astray = ReferenceWarning(
            "This site was estimated together with one that does not fit ({names}), which may have "
            "distorted it. Estimate it on its own.",
            names=joined([outline.titles[name] for name in odd], ", "),
        )
        for name in by_site.keys() - odd:
            by_site[name].append(led_astray)
    return by_site


def _gathered(
    outline: Outline,
    on_estimates: Mapping[str, Sequence[PaleodemWarning]],
    by_site: Mapping[str, Sequence[Answered]],
    together: Sequence[Answered],
) -> tuple[PaleodemWarning, ...]:
    """Return all the warnings of an analysis, without repeats and the gravest first.

    Each is prefixed with the titles of the sites that it concerns, unless it is a `DataWarning`.
    """
    shared = [warning for answered in together for warning in answered.warnings]
    concerned: list[tuple[Text, PaleodemWarning]] = [
        (Message("comparison"), warning) for warning in shared
    ]
    for name, answers in by_site.items():
        of_site = [
            *on_estimates[name],
            *(warning for answered in answers for warning in answered.warnings),
        ]
        concerned += [
            (outline.titles[name], warning) for warning in of_site if warning not in shared
        ]
    warnings = []
    for warning in without_repeats(warning for _, warning in concerned):
        sites = list(dict.fromkeys(site for site, other in concerned if str(other) == str(warning)))
        is_named = any(sites) and not isinstance(warning, DataWarning)
        warnings.append(
            warning.reworded(about(joined(sites, ", ") if is_named else "", warning.message))
        )
    if reason := _why_not_compared(outline.plan):
        warnings.append(PaleodemWarning("The sites were not compared. {reason}", reason=reason))
    return tuple(worst_first(without_repeats(warnings)))
