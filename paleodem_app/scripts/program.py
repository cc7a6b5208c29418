"""The steps that a script calls, in the order of the R programs."""

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from paleodem import writing
from paleodem.api.analysis import Analysis
from paleodem.api.posterior import Posterior, estimate_of
from paleodem.core.errors import FitWarning, InputError, PaleodemWarning, worst_first
from paleodem.core.language import Language, Message, setting
from paleodem.core.version import VERSION
from paleodem.display import descriptions, files, second_interval
from paleodem.display.delivery import Delivery
from paleodem.display.table import Table
from paleodem.inference.estimate import Estimate, solve, with_reruns
from paleodem.inference.planning import Plan
from paleodem.mortality import fitting
from paleodem.questions.answering import Answered, site_sections
from paleodem.questions.fit.checks import all_warnings
from paleodem.questions.inputs.tables import counts_by_stage, prior_definition
from paleodem.questions.life_table import laws
from paleodem.questions.sensitivity.reruns import Reruns
from paleodem.questions.shares import tables
from paleodem.questions.shares.section import SharesSection
from paleodem_app.options.flags import command_line
from paleodem_app.output import console
from paleodem_app.scripts import options, results_file, settings
from paleodem_app.scripts.script_figures import RERUN_FIGURES, ScriptFigures

# What the scripts import, and so what users' copies of them rely on.
__all__ = ["Posterior", "Program", "launch"]


class Program:
    """The steps of the R programs, which a script calls in its `analyse` function.

    A script may leave out a step, or add its own code between two. Each step shows its tables as it
    goes. `résultats`, the figures and any report are written once all the steps have succeeded:
    `launch` then calls `finish`, which is no step. What a script prints by itself is in English,
    and is not written to `résultats`: the settings `details` and `drift` add those tables there.

    Attributes
    ----------
    figures
        What draws the figures: `densities`, `distribution_functions`, `intervals`, `survival`, and
        `comparison` for the two priors of Estimation2.

    Examples
    --------
    def analyse(program):
        program.check_data()
        posterior = program.estimate()
        program.summarise(posterior)
        print(posterior.life_table())  # Any method of a `paleodem.Posterior` can be used.
        program.figures.intervals(posterior)
    """

    def __init__(
        self,
        name: str,
        chosen: settings.Settings,
        delivery: Delivery,
        known: Estimate | None = None,
    ) -> None:
        self._name, self._settings, self._delivery = name, chosen, delivery
        self._language, self._report = delivery.language, delivery.report
        # The page has already made the estimate whose `résultats` it is asked for.
        self._known = known
        self._results = results_file.Results(self._language, chosen.decimal)
        self.figures = ScriptFigures(chosen, self._language)

    def check_data(self) -> None:
        """Show what was read: the settings, the reference beside the site, and the prior."""
        problem = self._settings.problem
        self._results.headline(
            Message("{name}, paleodem {version}", name=self._name.capitalize(), version=VERSION)
        )
        self._results.headline(descriptions.heading(problem))
        for account in self._settings.reading:
            self._results.headline(account)
        self._results.table(self._settings.table())
        if self._report:
            self._report.inputs.append(self._settings.table(for_a_page=True))
        self._results.table(counts_by_stage(problem.evidence))
        self._results.table(prior_definition(problem))
        self._results.warn(self._settings.notices)

    def estimate(self) -> Posterior:
        """Return the posterior under the prior `bet`, and check that the site fits the table."""
        estimate = self._known or solve(self._settings.problem)
        self._results.warn(all_warnings(estimate))
        return Posterior(estimate)

    def estimate_from_candidates(self, dirichlet: Posterior) -> Posterior:
        """Return the posterior under the prior made of the candidate vectors `vp`.

        `dirichlet` is the posterior that `estimate` returned. It serves to warn if the candidates
        give a false precision. Later titles and warnings are prefixed with "Candidates".
        """
        problem = self._settings.candidates
        if problem is None:
            raise InputError(
                "{where} is missing from the settings block.", where=setting("candidates")
            )
        self._results.subject = Message("Candidates")
        self._results.table(prior_definition(problem))
        estimate = solve(problem, dirichlet=estimate_of(dirichlet))
        self._results.warn(
            warning for warning in estimate.warnings if warning not in problem.warnings
        )
        return Posterior(estimate)

    def vary_settings(self, posterior: Posterior) -> None:
        """Rerun the estimate under other priors and reductions, if `sensitivity` asks for that."""
        if not (variants := self._settings.variants):
            return
        estimate = estimate_of(posterior)
        if not estimate.reruns:
            (estimate,) = with_reruns([estimate], [variants])
        reruns = Reruns(variants, [estimate, *estimate.reruns])
        self._results.table(*reruns.tables())
        if self._report:
            self._report.results += reruns.tables()
        self._results.warn(reruns.warnings)
        self.figures.sensitivity(reruns)

    def summarise(self, posterior: Posterior) -> None:
        """Show the means, SDs, correlations and quantiles, then what the other settings add.

        Given `posterior.with_drift()`, each title says whether its table allows for the drift.
        """
        estimate, request = estimate_of(posterior), self._settings.request
        problem, run = estimate.problem, estimate.run
        moments = tables.moments(problem, run)
        correlations = tables.correlations(problem, run)
        quantiles = tables.quantiles(problem, run, request.quantiles)
        if estimate.is_bent:
            moments, correlations, quantiles = map(
                second_interval.retitled, (moments, correlations, quantiles)
            )
        self._results.table(moments)
        self._results.note(descriptions.precision(run))
        self._results.table(correlations)
        self._results.table(quantiles)

        if estimate.is_bent:
            estimate = estimate.with_drift_size(problem.drift.size)
            further = self._further_tables(estimate)
        elif self._settings.shows_drift:
            if drifted := estimate.abridged.drifted:
                table = tables.quantiles(problem, drifted.run, request.quantiles)
                self._results.table(second_interval.retitled(table))
            further = self._further_tables(estimate)
        else:
            further = self._further_tables(estimate.with_drift_size(0))
        for table in further:
            self._results.table(table)
        if self._report:
            # Unlike `résultats`, it is no output of the R programs, so it has the drift.
            Analysis.of_one(estimate, request, self._results.subject).added_to(self._report)

    def _further_tables(self, estimate: Estimate) -> list[Table]:
        """Return the tables of every section of the analysis except that on the shares of deaths.

        `summarise` shows the shares itself, in the R programs' way.
        """
        request = self._settings.request
        sections = site_sections(
            Plan(request, {"": estimate.problem}), "", with_details=request.prints_details
        )
        answers = [
            Answered.of(section, {"": estimate})
            for section in sections
            if not isinstance(section, SharesSection)
        ]
        return [table for answered in answers for table in answered.tables()]

    def fit_laws(self, posterior: Posterior) -> list[fitting.LawFit]:
        """Fit the laws of Gompertz and of Gompertz-Makeham, show them, and return them."""
        chosen, estimate = self._settings, estimate_of(posterior)
        from_candidates = estimate.problem is chosen.candidates
        criterion = chosen.candidate_criterion if from_candidates else chosen.criterion
        ages, fits = estimate.problem.classes.limits(), []
        warnings: list[PaleodemWarning] = []
        for law in fitting.NOTICE_LAWS:
            try:
                fits.append(laws.fit(ages, estimate.shares, law, criterion, chosen.start))
                warnings += fits[-1].warnings
            except InputError as too_few_classes:
                warnings.append(FitWarning(too_few_classes.message))
        self._results.warn(warnings)
        if fits:
            self._results.table(laws.parameters_table(fits))
            self._results.note(laws.FORMULA)
        self._results.table(laws.survival_table(ages, estimate.shares, fits))
        return fits

    def finish(self) -> None:
        """Write `résultats`, the figures and the report, then the warnings, to be read last."""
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
        for saved in self._delivery.save(self._results.warnings):
            console.show(self._language(saved))
        for warning in worst_first(self._results.warnings):
            console.warn(warning, self._language)
        if self._settings.on_screen and not self.figures.show():
            no_screen = PaleodemWarning("No screen is available: open the saved figures instead.")
            console.warn(no_screen, self._language)


def _figure_names(chosen: settings.Settings) -> list[str]:
    """Return the names of the figures that the steps of the two scripts will draw."""
    kinds = ["", "-candidats"] if chosen.candidates else [""]
    paged = [name + kind for name in ("densites", "repartitions") for kind in kinds]
    single = [name + kind for name in ("intervalles", "survie") for kind in kinds]
    if chosen.candidates:
        paged += ["comparaison-apriori", "comparaison-aposteriori"]
        single += ["comparaison-intervalles", "comparaison-survie"]
    if chosen.request.prints_details:
        single += ["quotients" + kind for kind in kinds]
    if chosen.request.beta:
        single += ["beta-intervalles" + kind for kind in kinds]
    pages = range(1, math.ceil(len(chosen.classes) / math.prod(chosen.layout)) + 1)
    numbered = [f"{name}-{page}" for name in paged for page in pages]
    return [
        *numbered,
        *single,
        *(RERUN_FIGURES if chosen.variants else ()),
    ]


def launch(
    name: str,
    steps: Callable[[Program], None],
    block: Mapping[str, Any],
    arguments: Sequence[str] | None = None,
) -> int:
    """Parse a script's flags, run its `steps`, and return the exit status.

    `name` is the script's name without ".py", and `block` holds the settings written at its top.
    `arguments` are by default those of the command line.
    """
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
    known: Estimate | None = None,
) -> None:
    """Run a script's `steps` with its settings `block` and parsed `flags`, and write the results.

    `known` is the estimate for these settings, if it has been computed already.
    """
    chosen = settings.read(block, flags)
    writing.check(chosen.folder, [results_file.NAME, *files.of_figures(_figure_names(chosen))])
    delivery = Delivery(
        language, None, chosen.report, command_line(flags["words"], chosen.problem.seed)
    )
    delivery.prepare([], remarks=chosen.reading)
    program = Program(name, chosen, delivery, known)
    steps(program)
    program.finish()
