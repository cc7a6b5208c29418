"""A study's files as they are read, before anything is computed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from legacy_methods.coarser_classes import too_many_classes
from legacy_methods.comparison import Plan
from legacy_methods.contenders.one_site import OneSite
from paleodem.api.analysis import Outline
from paleodem.core.errors import DataWarning, PaleodemWarning, without_repeats
from paleodem.core.language import Language
from paleodem.data.codebook import Codebook
from paleodem.display import accounts, intervals
from paleodem.display.canvas import Canvas, journal_style
from paleodem.display.pages import Picture, picture
from paleodem.evidence import references
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.evidence.stages import StageEvidence
from paleodem.inference import planning
from paleodem.inference.problem import Problem
from paleodem.priors import named
from paleodem.questions.inputs.summaries import fit_tables
from paleodem.questions.inputs.tables import reference_counts
from paleodem.reading import inputs
from paleodem.reading.drafting.draft import collecting
from paleodem.reading.files import text
from paleodem.reading.files.sources import WhichSheet
from paleodem.reading.options import ReadOptions
from paleodem.reading.references import summaries
from paleodem.registers import burial_search
from paleodem.registers import reading as register_reading
from paleodem.registers.parameters import HENRY_MARRIAGE, checked_marriage
from paleodem.registers.register import Register
from paleodem.settings.table import PAGE_PRIORS
from paleodem.summaries import model as summary_model
from paleodem.summaries.model import FittedMethod
from paleodem_app.options import flags
from paleodem_app.options.flags import typed_list
from paleodem_app.scripts import settings as script_settings
from paleodem_app.web import counts, file_preview, questions
from paleodem_app.web.commands import Command
from paleodem_app.web.file_preview import File
from paleodem_app.web.questions import Question


@dataclass
class Preview:
    """What the page shows of a study before it is run.

    `files` are by what a codebook calls them, such as "site 2", and `read` says how each was read.
    `tables` and `fits` are HTML. `refused` names the settings and the priors that these data cannot
    take, and `named` those that a warning speaks of. `advice` is a suggestion that does not stop
    the run. `is_published` is true if the scripts could make the same estimate.
    """

    files: dict[str, File] = field(default_factory=dict)
    read: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    fits: list[str] = field(default_factory=list)
    classes: Sequence[str] = ()
    prior: Picture | None = None
    refused: list[str] = field(default_factory=list)
    named: list[str] = field(default_factory=list)
    advice: Question | None = None
    has_children: bool = False
    is_published: bool = False

    @property
    def codebooks(self) -> list[Codebook]:
        """The codebooks that were drafted."""
        return [file.codebook for file in self.files.values() if file.codebook]


def read(seen: Preview, command: Command, language: Language) -> None:
    """Read a command's data as its run would, and fill the preview with what was understood.

    What was seen before an error stays in `seen`.
    """
    seen.refused = list(command.refused)
    with collecting() as drafted:
        try:
            files_read, warnings = _read(seen, command, language)
        except WhichSheet:
            drafted.clear()  # Each sheet that could be meant has left a codebook.
            raise
        finally:
            for codebook in drafted:
                if codebook.input in seen.files:
                    file_preview.add_codebook(seen.files[codebook.input], codebook)
    seen.read += map(language, accounts.sentences(files_read))
    seen.warnings = [language(warning.message) for warning in without_repeats(warnings)]
    seen.named = [name for warning in warnings for name in warning.message.settings()]
    for _, account in files_read:
        if account.codebook and (file := seen.files.get(account.codebook.input)):
            file_preview.mark_left_out(file, account, language)


def _register(options: Mapping[str, Any], reading: ReadOptions) -> Register:
    """Read a marriage register, and return it with its blank deaths interpreted.

    If its burials seem to stop and `until` is not set, raise an InputError that asks for the year.
    """
    drop, window = "drop_impossible" in options, options.get("birth_window")
    register = register_reading.load(options["file"], drop, window, reading)
    gamma = checked_marriage(typed_list(options.get("marriage_gamma", HENRY_MARRIAGE)))
    return burial_search.follow_up(register, options.get("until"), gamma).register


def _read(
    seen: Preview, command: Command, language: Language
) -> tuple[accounts.Accounts, Sequence[PaleodemWarning]]:
    """Load a command's data into the preview, and return their accounts and their warnings."""
    name, options = command.name, command.options
    if block := command.block:
        chosen = script_settings.read(block, options)
        seen.read += map(language, chosen.reading)
        seen.tables.append(chosen.table(for_a_page=True).html(language))
        described = _describe(seen, {"": chosen.problem}, language)
        return [], [*_not_read(), *chosen.notices, *described]
    reading = flags.reading(options)
    if name == "registers":
        if "demo" in options:
            return [], []
        register = _register(options, reading)
        seen.tables += [table.html(language) for table in register.tables()]
        return accounts.of_inputs("register", register), register.warnings
    if name == "reference" and references.is_summary(options["reference"], reading):
        model = summary_model.fit(summaries.read(options["reference"], reading))
        _show_fits(seen, model.fits, language)
        return accounts.of_inputs("reference", model), model.warnings
    if name == "reference" and ("traits" in options or references.is_model(options["reference"])):
        fitted = references.trait_model_of(options["reference"], reading)
        return accounts.of_inputs("reference", fitted), fitted.warnings
    if name == "reference":
        ages = typed_list(options.get("ages"))
        (table,) = inputs.load_references([options["reference"]], ages, reading)
        seen.tables.append(reference_counts(table).html(language))
        seen.classes = table.classes
        return accounts.of_inputs("reference", table), table.warnings
    loaded = planning.load(command.request, command.kinds)
    classes = next(iter(loaded.values())).classes
    seen.refused += [prior for prior in PAGE_PRIORS if not named.if_applicable(prior, classes)]
    # The outline checks the settings of each question.
    problems = Outline.of(planning.plan(command.request, loaded)).plan.problems
    if name == "compare":
        problem = inputs.only_site(problems)
        prior = command.request.prior if "prior" in options else None
        contenders = Plan.of(OneSite(problem), prior, options.get("methods")).contenders
        if crowded := too_many_classes(problem, contenders):
            seen.advice = questions.from_error(crowded, language)
    return accounts.of_problems(problems.values()), _describe(seen, problems, language)


def _show_fits(seen: Preview, fits: Sequence[FittedMethod], language: Language) -> None:
    seen.fits = [table.html(language) for fit in fits for table in fit_tables(fit)]
    if all(fit.method.table is None for fit in fits):
        seen.refused.append("traits")


def _not_read() -> list[DataWarning]:
    """Return a warning if an R program does not read some of the files that came with it."""
    unread = sorted(path.name for path in Path().iterdir() if not text.was_read(path))
    warning = DataWarning(
        "The R program does not read these files, so they were not used: {names}. Remove them, or "
        "start afresh to estimate another site.",
        names=", ".join(unread),
    )
    return [warning] if unread else []


def _describe(
    seen: Preview, problems: Mapping[str, Problem], language: Language
) -> list[PaleodemWarning]:
    """Put the problems' classes, counts and prior in the preview, and return their warnings."""
    first = next(iter(problems.values()))
    seen.classes = first.classes.labels
    seen.has_children = any(problem.site.ranges for problem in problems.values())
    if children := counts.of_children(problems):
        seen.tables.append(children.html(language))
    if first.evidence.find(StageEvidence):
        seen.tables.append(counts.by_stage(problems).html(language))
    if (scored := first.evidence.find(SkeletonEvidence)) and scored.summaries:
        _show_fits(seen, scored.summaries.fits, language)
    alone = len(problems) == 1 and isinstance(first.evidence, StageEvidence)
    seen.is_published = alone and first.classes.ages is not None
    with journal_style():
        draws = first.prior.draw(4000, np.random.default_rng(0))
        seen.prior = picture(intervals.of_prior(Canvas(language), first.classes, draws))
    warnings = [warning for problem in problems.values() for warning in problem.warnings]
    return [*warnings, *first.prior.warnings]
