"""The steps that a script calls, in the order of the R programs."""

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from paleodem import writing
from paleodem.core.errors import FitWarning, InputError, PaleodemWarning, worst_first
from paleodem.core.language import Language, Message, setting
from paleodem.core.version import VERSION
from paleodem.mortality import fitting
from paleodem.reading.inputs import only_site
from paleodem.rendering import drift_tables, estimate_tables, law_tables, prior_tables
from paleodem.results import estimation, law_fit, sensitivity_analysis
from paleodem.results.analysis import Analysis
from paleodem.results.posterior import Posterior, internals, misfit
from paleodem_app.output import console, estimate_figures, files
from paleodem_app.pages.estimates import add_estimate
from paleodem_app.pages.report import Report
from paleodem_app.scripts import options, results_file, settings
from paleodem_app.scripts.script_figures import ScriptFigures


class Program:
    """`known` is the same estimate, if it has been made already."""

    def __init__(
        self,
        name: str,
        chosen: settings.Settings,
        language: Language,
        report: Report | None,
        known: Analysis | None = None,
    ) -> None:
        self._report, self._known = report, known
        self._name = name
        self._settings = chosen
        self._language = language
        self._results = results_file.Results(language, chosen.decimal)
        self.figures = ScriptFigures(chosen, language)

    def check_data(self) -> None:
        problem = self._settings.problem
        self._results.headline(
            Message("{name}, paleodem {version}", name=self._name.capitalize(), version=VERSION)
        )
        self._results.headline(estimate_tables.heading(problem))
        for account in self._settings.reading:
            self._results.headline(account)
        self._results.table(self._settings.table())
        if self._report:
            self._report.inputs.append(self._settings.table(for_a_page=True))
        self._results.table(estimate_tables.data(problem.evidence))
        self._results.table(prior_tables.definition(problem))
        self._results.warn(self._settings.notices)

    def estimate(self) -> Posterior:
        known, problem = self._known, self._settings.problem
        posterior = only_site(known.posteriors) if known else estimation.solve(problem)
        self._results.warn([*posterior.warnings, *misfit(posterior)])
        return posterior

    def estimate_from_candidates(self, dirichlet: Posterior) -> Posterior:
        """All that is recorded from here on is marked as the candidates'."""
        problem = self._settings.candidates
        if problem is None:
            raise InputError(
                "{where} is missing from the settings block.", where=setting("candidates")
            )
        self._results.subject = Message("Candidates")
        self._results.table(prior_tables.definition(problem))
        posterior = estimation.solve(problem, dirichlet=dirichlet)
        self._results.warn(
            warning for warning in posterior.warnings if warning not in problem.warnings
        )
        return posterior

    def vary_settings(self, posterior: Posterior) -> None:
        """The sensitivity analysis, if it was asked for."""
        known = self._known and [*self._known.sensitivities.values()]
        for reruns in known or sensitivity_analysis.rerun([posterior], [self._settings.variants]):
            self._results.table(*reruns.tables())
            if self._report:
                self._report.results += reruns.tables()
            self._results.warn(reruns.warnings)
            self.figures.sensitivity(reruns)

    def summarise(self, posterior: Posterior) -> None:
        problem, run = internals(posterior)
        self._results.table(estimate_tables.moments(problem, run))
        self._results.note(estimate_tables.precision(run))
        self._results.table(estimate_tables.correlations(problem, run))
        shown = self._settings.shown
        self._results.table(estimate_tables.quantiles(problem, run, shown.levels))
        if bent := shown.drifted(posterior):
            table = estimate_tables.quantiles(*internals(bent), shown.levels)
            self._results.table(drift_tables.retitled(table))
        details = shown.details(posterior)[0] if shown.with_details else []
        for table in (*shown.results(posterior)[0][1:], *details):
            self._results.table(table)
        if self._report:
            # Unlike `résultats`, it is no output of the R programs, and it draws conclusions.
            both = replace(shown, with_drift=True)
            add_estimate(self._report, posterior, both, self._results.subject)

    def fit_laws(self, posterior: Posterior) -> list[fitting.LawFit]:
        chosen = self._settings
        from_candidates = internals(posterior)[0] is chosen.candidates
        criterion = chosen.candidate_criterion if from_candidates else chosen.criterion
        fits = []
        warnings: list[PaleodemWarning] = []
        for law in fitting.NOTICE_LAWS:
            try:
                fits.append(law_fit.fit(posterior, law, criterion, chosen.start))
                warnings += fits[-1].warnings
            except InputError as too_few_classes:
                warnings.append(FitWarning(too_few_classes.message))
        self._results.warn(warnings)
        if fits:
            self._results.table(law_tables.parameters(fits))
            self._results.note(law_tables.FORMULA)
        sample = internals(posterior)[1].sample
        self._results.table(law_tables.survival(posterior.reference.limits(), sample, fits))
        return fits

    def finish(self) -> None:
        """Write the files, then give the warnings last, where the eye rests."""
        folder = self._settings.folder
        contents = {**self.figures.files, results_file.NAME: self._results.content()}
        writing.replace_files(folder, contents)
        self.figures.remove_leftovers(folder)
        console.show(
            self._language.say(
                'Saved in {folder}: "{name}" and the figures (figure-*.png, figure-*.pdf).',
                folder=folder.absolute(),
                name=results_file.NAME,
            )
        )
        if self._report:
            read = self._settings.reading
            console.show(self._report.write(read, self._results.warnings, self._language))
        for warning in worst_first(self._results.warnings):
            console.warn(warning, self._language)
        if self._settings.on_screen and not self.figures.show():
            no_screen = PaleodemWarning("No screen is available: open the saved figures instead.")
            console.warn(no_screen, self._language)


def _figure_names(chosen: settings.Settings) -> list[str]:
    """Those that the scripts' own steps draw."""
    kinds = ["", "-candidats"] if chosen.candidates else [""]
    paged = [name + kind for name in ("densites", "repartitions") for kind in kinds]
    single = [name + kind for name in ("intervalles", "survie") for kind in kinds]
    if chosen.candidates:
        paged += ["comparaison-apriori", "comparaison-aposteriori"]
        single += ["comparaison-intervalles", "comparaison-survie"]
    further = ["quotients"] * chosen.shown.with_details + [
        "beta-intervalles"
    ] * chosen.shown.with_beta
    single += [name + kind for name in further for kind in kinds]
    pages = range(1, math.ceil(len(chosen.classes) / math.prod(chosen.layout)) + 1)
    numbered = [f"{name}-{page}" for name in paged for page in pages]
    return [
        *numbered,
        *single,
        *(estimate_figures.of_reruns(chosen.problem) if chosen.variants else ()),
    ]


def launch(
    name: str,
    steps: Callable[[Program], None],
    block: Mapping[str, Any],
    arguments: Sequence[str] | None = None,
) -> int:
    """Run a script's steps with its settings block and flags. Returns the exit status."""
    words = sys.argv[1:] if arguments is None else arguments
    language = Language(console.chosen_language(words, block.get("lang")), options.R_NAMES)

    def job() -> None:
        flags = options.parser(name, language, "vp" in block).read(words)
        run(name, steps, block, {**flags, "words": ["python", f"{name}.py", *words]}, language)

    return console.guarded(job, language)


def run(
    name: str,
    steps: Callable[[Program], None],
    block: Mapping[str, Any],
    flags: Mapping[str, Any],
    language: Language,
    known: Analysis | None = None,
) -> None:
    chosen = settings.read(block, flags)
    writing.check(chosen.folder, [results_file.NAME, *files.of_figures(_figure_names(chosen))])
    report = Report.asked(chosen.report, flags["words"], chosen.problem.seed)
    if report:
        report.check()
    program = Program(name, chosen, language, report, known)
    steps(program)
    program.finish()
