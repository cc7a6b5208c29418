"""A study's files as they are read, before anything is computed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from paleodem.api.analysis import Outline
from paleodem.core.errors import DataWarning, InputError, PaleodemWarning, without_repeats
from paleodem.core.language import Language, Message, setting
from paleodem.data.account import INDIVIDUALS, Account
from paleodem.data.codebook import Codebook
from paleodem.data.meanings import ROLES
from paleodem.data.site import stage_labels
from paleodem.display import accounts, intervals, names
from paleodem.display.canvas import Canvas, journal_style
from paleodem.display.pages import Picture, picture
from paleodem.display.table import Column, Table, numeric
from paleodem.evidence import references
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.evidence.stages import StageEvidence
from paleodem.inference import planning
from paleodem.inference.problem import Problem
from paleodem.priors import named
from paleodem.questions.inputs.summaries import fit_tables
from paleodem.questions.inputs.tables import reference_counts
from paleodem.reading import indicator_names, inputs
from paleodem.reading.files import sources, text, workbooks
from paleodem.reading.files.grid import Row
from paleodem.reading.files.sheet import Sheet, find_table
from paleodem.reading.lists.covariates import TAKEN_ROLES
from paleodem.reading.options import ReadOptions
from paleodem.reading.references import summaries
from paleodem.reading.words import age_grammar, cells, headings
from paleodem.registers import burial_search
from paleodem.registers import reading as register_reading
from paleodem.registers.parameters import HENRY_MARRIAGE, checked_marriage
from paleodem.registers.register import Register
from paleodem.settings.schema import Panel
from paleodem.settings.table import PAGE_PRIORS
from paleodem.summaries import model as summary_model
from paleodem.summaries.model import FittedMethod
from paleodem_app.options import flags
from paleodem_app.options.flags import typed_list
from paleodem_app.scripts import settings as script_settings
from paleodem_app.web import controls
from paleodem_app.web.commands import Command

_ROWS_SHOWN, _LEFT_OUT_SHOWN, _MOST_VALUES = 8, 40, 12


@dataclass
class File:
    """What the page shows of one of the user's files, as plain text.

    Each of `rows` and `left_out` is a line number, why that row is left out, and its cells. `roles`
    has the role of each column in use. `selections` are the conditions that can be ticked, such as
    "sex=M". `ranges` names the column that seems to hold children's ages.
    """

    source: str = ""
    sheets: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, str, list[str]]] = field(default_factory=list)
    left_out: list[tuple[int, str, list[str]]] = field(default_factory=list)
    more_left_out: int = 0
    selections: list[str] = field(default_factory=list)
    # A column, one of its values, and the same with a mark of doubt.
    doubtful: list[tuple[str, str, str]] = field(default_factory=list)
    # The columns that could be covariates, if the file is a list of individuals.
    free: list[str] = field(default_factory=list)
    ranges: str = ""
    has_scores: bool = False
    # The headings that name each indicator.
    indicators: dict[str, list[str]] = field(default_factory=dict)

    @property
    def order(self) -> list[int]:
        """The indices of the columns, in the order shown.

        Columns whose role has at most two columns come first, then those with any other role, and
        the unused ones last.
        """
        uses = Counter(self.roles.values())
        keys = [uses[self.roles[name]] > 2 if name in self.roles else 2 for name in self.columns]
        return sorted(range(len(keys)), key=keys.__getitem__)


@dataclass
class Preview:
    """What the page shows of a study before it is run.

    `files` are by role, and `read` says how each was read. `tables` and `fits` are HTML. `refused`
    names the settings and the priors that these data cannot take. `is_published` is true if the
    scripts could make the same estimate.
    """

    files: dict[str, File] = field(default_factory=dict)
    read: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    fits: list[str] = field(default_factory=list)
    classes: Sequence[str] = ()
    prior: Picture | None = None
    refused: list[str] = field(default_factory=list)
    is_published: bool = False
    seed: int | None = None
    codebooks: list[Codebook] = field(default_factory=list)


def look(seen: Preview, files: Mapping[str, str]) -> dict[str, Sheet | None]:
    """Put each file's first rows in the preview `seen`, and return each file's table by its role.

    `files` gives each file's name by its role, such as "site". The table is None for a model of
    traits, or for a file that cannot be read as a table.
    """
    return {role: _look(seen, role, source) for role, source in files.items()}


def read(
    seen: Preview, command: Command, sheets: Mapping[str, Sheet | None], language: Language
) -> None:
    """Read a command's data as its run would, and fill the preview with what was understood.

    What was seen before an error stays in `seen`.
    """
    seen.refused = list(command.refused)
    files_read, warnings = _read(seen, command, language)
    seen.read += map(language, accounts.sentences(files_read))
    seen.warnings = [language(warning.message) for warning in without_repeats(warnings)]
    seen.codebooks = [account.codebook for _, account in files_read if account.codebook]
    for subject, account in files_read:
        roles = ("site", "versus") if subject in ("site", "register") else (subject,)
        for role in roles:
            if role in sheets and str(account.file) == seen.files[role].source.partition("#")[0]:
                sheet = sheets[role] or _look(seen, role, f"{account.file}#{account.sheet}")
                _mark(seen.files[role], sheet, account, language)


def _register(options: Mapping[str, Any], reading: ReadOptions) -> Register:
    """Read a marriage register, and return it with its blank deaths interpreted.

    If its burials seem to stop and `until` is not set, raise an InputError that asks for the year.
    """
    drop, window = "drop_impossible" in options, options.get("birth_window")
    register = register_reading.load(options["file"], drop, window, reading)
    gamma = checked_marriage(typed_list(options.get("marriage_gamma", HENRY_MARRIAGE)))
    return burial_search.follow_up(register, options.get("until"), gamma).register


def _look(seen: Preview, role: str, source: str) -> Sheet | None:
    file, path = seen.files.setdefault(role, File(source)), sources.split_sheet_name(source)[0]
    with suppress(InputError):
        if workbooks.is_workbook(data := text.read_bytes(path, setting(role))):
            tabs = workbooks.sheets(data, path, setting(role), lambda _: False)
            file.sheets = [sheet.name for sheet in tabs]
        if inputs.model_path(source):
            return None
        return _show(file, _largest_table(source, file.sheets, role))
    return None


def _largest_table(source: str, sheets: Sequence[str], role: str) -> Sheet:
    """Return the largest table among a file's sheets: the one that the user most likely means."""
    tables = []
    meant = [source] if "#" in source or not sheets else [f"{source}#{tab}" for tab in sheets]
    for name in meant:
        with suppress(InputError):
            tables.append(sources.read(name, setting(role), find_table))
    if not tables:
        raise InputError(setting(role))
    return max(tables, key=lambda sheet: len(sheet.rows) * sheet.width)


def _show(file: File, sheet: Sheet) -> Sheet:
    """Fill a file's preview with a sheet's columns, first rows and hints, and return the sheet."""
    file.columns = sheet.names
    file.rows = [(row.number, "", _texts(row)) for row in sheet.rows[:_ROWS_SHOWN]]
    _offer_values(file, sheet, ())
    for index in sheet.columns_headed(headings.speaks_of_age):
        shown = set(map(cells.displayed, sheet.column(index)))
        if any(span.upper < 15 for text in shown for span in age_grammar.any_readings(text)):
            file.ranges = sheet.names[index]
    for lower, upper in headings.pairs_of_ages(sheet.headings).values():
        if file.ranges in (sheet.names[lower], sheet.names[upper]):
            # Choosing either end takes both.
            file.ranges = sheet.names[lower]
    file.indicators = {}
    for index in sheet.columns_headed(lambda name: not headings.is_count(name)):
        for scored in indicator_names.named_by(sheet.headings[index])[:1]:
            file.indicators.setdefault(scored.key, []).append(sheet.names[index])
    file.has_scores = bool(file.indicators or sheet.columns_headed(headings.scale))
    return sheet


def _offer_values(file: File, sheet: Sheet, scores: Sequence[str]) -> None:
    """Put in a file's preview the values by which its rows can be selected or merged."""
    tallies = {name: sheet.tally(at) for at, name in enumerate(sheet.names) if name not in scores}
    few = [pair for pair in tallies.items() if 1 < len(pair[1]) <= _MOST_VALUES][:_MOST_VALUES]
    values = [(name, str(value), tally) for name, tally in few for value in sorted(tally)]
    file.selections = [f"{name}={value}" for name, value, _ in values]
    file.doubtful = [
        (name, sure, value)
        for name, value, tally in values
        if (sure := cells.certain(value)) != value and sure in tally
    ]


def _texts(row: Row) -> list[str]:
    return [str(cells.displayed(cell)) for cell in row.cells]


def _mark(file: File, sheet: Sheet | None, account: Account, language: Language) -> None:
    """Mark on a file's preview the role of each column, and the rows that the reading left out."""
    if sheet is None:
        return
    if sheet.origin.sheet != account.sheet:
        sheet = _show(file, _largest_table(f"{account.file}#{account.sheet}", (), "site"))
    file.roles = {
        name: language(title)
        for role, title in ROLES.items()
        for name in account.columns.get(role, ())
    }
    _offer_values(file, sheet, account.columns.get("score", ()))
    taken = [name for role in TAKEN_ROLES for name in account.columns.get(role, ())]
    file.free = [
        name for name in sheet.names if name not in taken and account.content == INDIVIDUALS
    ]
    causes = {
        line: language(accounts.CAUSES[cause])
        for cause, lines in account.lines_left_out.items()
        for line in lines
    }
    file.rows = [(line, causes.get(line, ""), texts) for line, _, texts in file.rows]
    left_out = [
        row for row in sheet.rows if row.number in causes and account.content == INDIVIDUALS
    ]
    file.left_out = [(r.number, causes[r.number], _texts(r)) for r in left_out[:_LEFT_OUT_SHOWN]]
    file.more_left_out = len(left_out) - len(file.left_out)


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
        seen.refused += ["ages", *controls.OF_LISTS, *controls.on_panels(Panel.REFERENCE_FILE)[1:]]
        return accounts.of_inputs("reference", model), model.warnings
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
    return accounts.of_problems(problems.values()), _describe(seen, problems, language)


def _show_fits(seen: Preview, fits: Sequence[FittedMethod], language: Language) -> None:
    seen.fits = [table.html(language) for fit in fits for table in fit_tables(fit)]
    if all(fit.method.table is None for fit in fits):
        seen.refused.append("traits")


def _not_read() -> list[DataWarning]:
    """Return a warning if an R program does not read some of the files that came with it."""
    unread = sorted(path.name for path in Path().iterdir() if not text.was_read(path))
    warning = DataWarning(
        "The R program does not read these files, so they were not used: {names}. Give another "
        "site on its own.",
        names=", ".join(unread),
    )
    return [warning] if unread else []


def _describe(
    seen: Preview, problems: Mapping[str, Problem], language: Language
) -> list[PaleodemWarning]:
    """Put the problems' classes, counts and prior in the preview, and return their warnings."""
    first = next(iter(problems.values()))
    seen.classes, seen.seed = first.classes.labels, first.seed
    if first.evidence.find(StageEvidence):
        seen.tables.append(_counts(problems).html(language))
    if (scored := first.evidence.find(SkeletonEvidence)) and scored.summaries:
        _show_fits(seen, scored.summaries.fits, language)
    alone = len(problems) == 1 and isinstance(first.evidence, StageEvidence)
    seen.is_published = alone and first.classes.ages is not None
    with journal_style():
        draws = first.prior.draw(4000, np.random.default_rng(0))
        seen.prior = picture(intervals.of_prior(Canvas(language), first.classes, draws))
    warnings = [warning for problem in problems.values() for warning in problem.warnings]
    return [*warnings, *first.prior.warnings]


def _counts(problems: Mapping[str, Problem]) -> Table:
    first = next(iter(problems.values()))
    stages = stage_labels(first.site, first.evidence.as_table())
    columns = [Column(Message("stage"), [*stages, Message("total")])]
    for name, problem in problems.items():
        counts = [*problem.site.counts, problem.site.counts.sum()]
        columns.append(numeric(names.of_site(problem.site, name or None), counts, ".10g"))
    return Table(Message("Skeletons by stage"), columns)
