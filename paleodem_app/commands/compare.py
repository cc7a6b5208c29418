"""`paleodem compare`: the older methods beside the Bayesian estimate."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from legacy_methods import comparison_report, figures, resampling
from legacy_methods.compared import Comparison
from legacy_methods.comparison import Plan, read
from legacy_methods.resampling import Bootstrap
from paleodem.core.errors import PaleodemWarning, without_repeats
from paleodem.core.language import Language, Message
from paleodem.display import descriptions
from paleodem.display.descriptions import attributes
from paleodem.display.scales import DEATH, SHARES, SURVIVAL
from paleodem.mortality.fitting import LAW_TITLES
from paleodem.questions.fit.checks import misfit
from paleodem.settings.schema import COMPARE, READING
from paleodem.settings.table import names_for
from paleodem_app.commands import tidy_files
from paleodem_app.commands.outputs import Outputs
from paleodem_app.options import flags
from paleodem_app.options.flags import request_of, typed_list
from paleodem_app.options.parser import Parser

SUMMARY = Message("compare the older methods with the Bayesian estimate")
EXAMPLE = "--site antibes --ages 18,35,50,65 --methods bayes,pfp,ialk --bootstrap ialk"
_NAME = "comparaison"
_OF_THE_BOOTSTRAP = ("resample", "replicates")
_FIGURES = {SHARES: "methodes", SURVIVAL: "methodes-survie", DEATH: "methodes-quotients"}
_BOOTSTRAP_CAPTION = Message(
    "Share of deaths in each age class, over the resamples of the bootstrap."
)


def add_options(parser: Parser) -> None:
    """Declare the flags of `paleodem compare`."""
    parser.grouped(["site"])
    parser.option("reference", flags.REFERENCE_TABLE)
    parser.grouped(["ages", *names_for(COMPARE, READING)])
    parser.subject(Message("Methods"))
    parser.settings("methods", "merge")
    parser.option("truth", Message("true share or count of each class, if known"))
    parser.option("law", Message("mortality law: {names}", names=", ".join(LAW_TITLES)))
    parser.settings("prior", "candidates", "draws", "seed")
    parser.subject(Message("Bootstrap"))
    parser.option("bootstrap", Message("also resample the data for this method (ialk, ml2, ...)"))
    parser.option("resample", Message("what the bootstrap resamples: site, reference or both"))
    parser.option("replicates", Message("number of resamples"))
    Outputs.add_options(parser, with_report=True)


def _plan(options: Mapping[str, Any]) -> Plan:
    """Read the site that the flags name, and return the comparison that they ask for."""
    # Here the candidates are Iterage's, not the prior of the Bayesian estimate.
    request = request_of({**options, "candidates": None})
    if "prior" not in options:
        request = replace(request, prior=None)
    return Plan.of(
        read(request, typed_list(options.get("merge"))),
        request.prior,
        methods=options.get("methods"),
        truth=typed_list(options.get("truth")),
        law=options.get("law"),
        candidates=options.get("candidates"),
        bootstrap=options.get("bootstrap"),
    )


def run(options: dict[str, Any], language: Language) -> None:
    """Run the methods on a site, bootstrap one if asked, then print and save the comparison."""
    flags.refuse_without(options, "bootstrap", *_OF_THE_BOOTSTRAP)
    design = resampling.Design.of(
        **{name: options[name] for name in _OF_THE_BOOTSTRAP if name in options}
    )
    planned = _plan(options)
    problem = planned.data.problem
    quantities = comparison_report.quantities(problem.classes)
    outputs = Outputs(options, language, problem.seed)
    _prepare(outputs, planned, [_FIGURES[quantity] for quantity in quantities])

    compared = planned.run()
    parts = [language(descriptions.heading(compared.estimate.problem))]
    parts += [table.aligned(language) for table in compared.tables()]
    parts += compared.comments(language)
    content = _content(compared, language)
    warnings = [*compared.warnings, *misfit(compared.estimate)]
    for table in compared.tables():
        outputs.add_file(f"{_NAME}.csv", table.csv(language))
    measures = None if compared.truth is None else compared.measures
    tidy_files.add(outputs, _NAME, compared.estimates, measures)
    if compared.methods:
        for quantity in quantities:
            outputs.add_figure(_FIGURES[quantity], compared.drawing(quantity))
    if outputs.report:
        comparison_report.add_to(outputs.report, compared)
    if planned.bootstrapped:
        fit = resampling.run(planned.bootstrapped, planned.data, design, compared.truth)
        parts += [table.aligned(language) for table in fit.tables()]
        content["bootstrap"] = _add_bootstrap(outputs, fit, design)
        warnings += _not_yet_said(fit, compared)
    outputs.finish("\n\n".join(parts), content, without_repeats(warnings))


def _prepare(outputs: Outputs, planned: Plan, figure_names: list[str]) -> None:
    """Note the files that were read, and fail now if the results could not be written."""
    methods = filter(None, [*planned.contenders, planned.bootstrapped])
    files_read = comparison_report.files_read(planned.data.problem, methods)
    file_names = [f"{_NAME}.csv", *tidy_files.names(_NAME)]
    if planned.bootstrapped:
        file_names += tidy_files.names("bootstrap")[:1]
        figure_names = [*figure_names, "bootstrap"]
    outputs.prepare(files_read, file_names, figure_names)


def _add_bootstrap(
    outputs: Outputs, fit: Bootstrap, design: resampling.Design
) -> dict[str, object]:
    """Add a bootstrap to the files and the report, and return it under the keys of the JSON."""
    tidy_files.add(outputs, "bootstrap", fit.estimates)
    draw = partial(figures.bootstrap, fit=fit)
    if fit.converged:
        outputs.add_figure("bootstrap", draw)
    if outputs.report:
        outputs.report.leading += fit.tables()
        if fit.converged:
            outputs.report.method.append(design.in_words(fit.title))
            outputs.report.figures.append((draw, _BOOTSTRAP_CAPTION))
    return {
        "method": fit.name,
        "estimate": fit.original,
        "mean": fit.probabilities,
        "interval": fit.interval,
    }


def _not_yet_said(fit: Bootstrap, compared: Comparison) -> list[PaleodemWarning]:
    """Return a bootstrap's warnings, less the remarks that the comparison made on its method."""
    said = set(map(str, compared.remarks.get(fit.name, ()))) if fit.converged else set()
    return [warning for warning in fit.warnings if str(warning) not in said]


def _content(compared: Comparison, language: Language) -> dict[str, object]:
    """Return a comparison under the keys of the JSON."""
    remarks = {name: " ".join(map(language, texts)) for name, texts in compared.remarks.items()}
    distances = compared.distances
    methods = {
        name: {
            **attributes(fit, "probabilities", "on_boundary", "in_range"),
            "distances": distances.get(name),
            "remark": remarks.get(name),
        }
        for name, fit in compared.methods.items()
    }
    return {
        **descriptions.of_problem(compared.estimate.problem),
        "law": compared.law,
        "truth": compared.truth,
        "methods": methods,
        "left_out": {name: remark for name, remark in remarks.items() if name not in methods},
        "conclusions": list(map(language, compared.conclusions())),
    }
