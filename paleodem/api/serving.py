"""Serve a request from end to end: read, check, compute, and hand over the files and the report."""

import os
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from paleodem.api.analysis import Analysis, Outline
from paleodem.core import checks
from paleodem.core.errors import emit
from paleodem.core.language import LANGUAGES, setting
from paleodem.display import accounts
from paleodem.display.delivery import Delivery
from paleodem.display.report import Report
from paleodem.inference import planning
from paleodem.inference.estimate import solve_plan
from paleodem.inference.planning import Plan
from paleodem.inference.request import Request
from paleodem.questions.answering import Chapter
from paleodem.reading.files.text import noting_reads
from paleodem.settings.table import ESTIMATE_SETTINGS, by_flags
from paleodem.writing import WORKBOOK


def analyse(site: Any, reference: Any = None, **settings: Any) -> Analysis:
    """Give all that the command `paleodem estimate` gives, for the same settings.

    Parameters
    ----------
    site
        Counts by stage, a bundled name, a path, a DataFrame or a `Site`; or a dictionary of
        several sites by name.
    reference
        A bundled name, a path, an array, a DataFrame, a `Reference` or a model of traits; or a
        list of several. None is a bundled site's usual one, or no reference for ranges of age.
    settings
        The flags of `paleodem estimate`, with _ for -: `age_range="Age"`, `ages=[20, 40, 60]`,
        `details=True`, `lang="fr"`. Files are written only with `out` or `report`.

    Returns
    -------
    Analysis
        It prints as the command does. `to_dict()` is the command's JSON, and `to_frames()` has
        each table by name.

    Raises
    ------
    InputError
        If the data or a setting cannot be used.

    References
    ----------
    docs/library.md, and docs/command.md for the settings.

    Examples
    --------
    >>> result = paleodem.analyse("antibes", ages=[18, 35, 50], draws=10_000, seed=1)
    >>> result.to_dict()["classes"]
    ['18-34', '35-49', '50+']
    >>> result.to_frames()["Ages at death"].shape
    (3, 5)
    """
    checks.known_keywords(settings, [*ESTIMATE_SETTINGS, "lang"])
    settings["seed"] = checks.seed_or_new(settings.get("seed"))
    given = {"site": site, "reference": reference, **settings}
    call = _as_a_call(given)
    language = by_flags(checks.choice(given.pop("lang", "en"), setting("lang"), LANGUAGES))
    request = Request.of(given)
    delivery = Delivery(language, request.out, request.report, call)
    with noting_reads():
        analysis = serve(request, delivery)
        delivery.save(analysis.warnings)
    emit(analysis.warnings)
    return analysis


def _as_a_call(given: Mapping[str, Any]) -> str:
    """Return the call of `analyse` that a report gives as the way to reproduce it."""

    def written(value: object) -> str:
        if isinstance(value, Mapping):
            pairs = (f"{written(key)}: {written(item)}" for key, item in value.items())
            return f"{{{', '.join(pairs)}}}"
        if isinstance(value, np.ndarray | list | tuple):
            return f"[{', '.join(map(written, value))}]"
        if isinstance(value, os.PathLike):
            return repr(os.fspath(value))
        if isinstance(value, np.generic):
            return repr(value.item())
        return repr(value) if isinstance(value, str | int | float) else f"<{type(value).__name__}>"

    arguments = [f"{name}={written(value)}" for name, value in given.items() if value is not None]
    return f"paleodem.analyse({', '.join(arguments)})"


def serve(request: Request, delivery: Delivery) -> Analysis:
    """Return the analysis that a request asks for, having given its files to the `delivery`.

    Every setting, and every file that will be written, is checked before anything is computed.
    """
    plan, with_every_file = planning.plan(request), request.out is not None
    with_details = request.prints_details or with_every_file or delivery.report is not None
    outline = Outline.of(plan, with_details)
    tables, figures = [WORKBOOK] if with_every_file else [], []
    for section in (*outline.together, *chain(*outline.by_site.values())):
        ending = _ending(plan, section.site)
        if section.file and (with_every_file or section.file.is_asked_for):
            tables.append(f"{section.file.stem}{ending}.csv")
        figures += [
            figure.name + ending
            for figure in section.figures()
            if with_every_file or figure.is_asked_for
        ]
    delivery.prepare(accounts.of_problems(plan.problems.values()), tables, figures)
    analysis = Analysis.of(outline, solve_plan(plan))
    deliver(analysis, delivery, with_every_file)
    return replace(analysis, language=delivery.language)


def deliver(analysis: Analysis, delivery: Delivery, with_every_file: bool) -> None:
    """Give a delivery the report and the files of an analysis: all, or those asked for."""
    chapters: dict[str | None, Chapter] = {None: analysis.comparison} if analysis.comparison else {}
    chapters |= analysis.chapters.items()
    for site, chapter in chapters.items():
        ending = _ending(analysis.outline.plan, site)
        for file, table in chapter.files.items():
            if with_every_file or file.is_asked_for:
                delivery.add_file(f"{file.stem}{ending}.csv", table.csv(delivery.language))
        for figure, drawing in chapter.figures:
            if with_every_file or figure.is_asked_for:
                delivery.add_figure(figure.name + ending, drawing)
    if delivery.report or with_every_file:
        report = analysis.added_to(delivery.report or Report())
        if with_every_file:
            delivery.add_file(WORKBOOK, report.workbook(analysis.warnings, delivery.language))


def _ending(plan: Plan, site: str | None) -> str:
    """Return the suffix of a site's file names: "-2" for the second named site, "" if unnamed."""
    if site is None or not plan.is_named:
        return ""
    return f"-{list(plan.problems).index(site) + 1}"
