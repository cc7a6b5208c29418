"""`paleodem compare`: the older methods beside the Bayesian estimate."""

from dataclasses import replace
from functools import partial
from typing import Any

from legacy_methods import comparison, figures, resampling, result
from legacy_methods.comparison import Comparison
from legacy_methods.result import Fit
from paleodem.api.analysis import Analysis
from paleodem.core import checks
from paleodem.core.errors import without_repeats
from paleodem.core.language import Language, Message, setting
from paleodem.display import accounts, descriptions
from paleodem.display.descriptions import attributes
from paleodem.display.scales import DEATH, SHARES, SURVIVAL
from paleodem.inference.request import Request
from paleodem.mortality.fitting import LAW_TITLES
from paleodem.priors.named import candidates_for
from paleodem.questions.fit.checks import misfit
from paleodem.settings.schema import COMPARE, READING
from paleodem.settings.table import names_for
from paleodem_app.commands.outputs import Outputs
from paleodem_app.options import flags
from paleodem_app.options.flags import request_of, typed_list
from paleodem_app.options.parser import Parser

SUMMARY = Message("compare the older methods with the Bayesian estimate")
EXAMPLE = "--site antibes --ages 18,35,50,65 --bootstrap ialk"
_FIGURES = {"methodes": SHARES, "methodes-survie": SURVIVAL, "methodes-quotients": DEATH}
_CAPTIONS = {
    "methodes": Message("Share of deaths in each age class, as each method estimates it."),
    "methodes-survie": Message("Survival by age, as each method estimates it."),
    "methodes-quotients": Message("Probability of death by age, as each method estimates it."),
}


def add_options(parser: Parser) -> None:
    """Declare the flags of `paleodem compare`."""
    parser.grouped(["site"])
    parser.option("reference", flags.REFERENCE_TABLE)
    parser.grouped(["ages", *names_for(COMPARE, READING)])
    parser.subject(Message("Methods"))
    parser.settings("merge")
    parser.option("truth", Message("true share or count of each class, if known"))
    parser.option("law", Message("mortality law: {names}", names=", ".join(LAW_TITLES)))
    parser.settings("prior", "candidates", "draws", "seed")
    parser.subject(Message("Bootstrap"))
    parser.option("bootstrap", Message("also resample the data for this method (ialk, ml2, ...)"))
    parser.option("resample", Message("what the bootstrap resamples: site, reference or both"))
    parser.option("replicates", Message("number of resamples"))
    Outputs.add_options(parser, with_report=True)


def run(options: dict[str, Any], language: Language) -> None:
    """Run every method on a site, bootstrap one if asked, then print and save the comparison."""
    flags.refuse_without(options, "bootstrap", "resample", "replicates")
    if "bootstrap" in options:
        checks.choice(options["bootstrap"], setting("bootstrap"), list(comparison.TITLES)[1:])
    # Here the candidates are Iterage's, not the prior of the Bayesian estimate.
    request = request_of({**options, "candidates": None})
    if "prior" not in options:
        request = replace(request, prior=None)
    problem, fine = comparison.problems(request, typed_list(options.get("merge")))
    quantities = _FIGURES if problem.classes.ages is not None else {"methodes": SHARES}
    vectors = (
        candidates_for(options["candidates"], problem.classes) if "candidates" in options else None
    )
    outputs = Outputs(options, language, problem.seed)
    files_read = accounts.of_problems([problem]) + accounts.of_inputs("candidates", vectors)
    figure_names = [*quantities, "bootstrap"] if "bootstrap" in options else [*quantities]
    outputs.prepare(files_read, ["comparaison.csv"], figure_names)
    truth, law = typed_list(options.get("truth")), options.get("law", "gompertz")
    compared = comparison.compare_problem(problem, truth, law, vectors, fine)
    parts = [language(descriptions.heading(problem)), comparison.text(compared, language)]
    content = _content(compared, language)
    warnings = [*compared.warnings, *misfit(compared.estimate)]
    outputs.add_file("comparaison.csv", comparison.table(compared).csv(language))
    drawings = {
        name: partial(figures.comparison, compared=compared, quantity=quantity)
        for name, quantity in quantities.items()
    }
    for name, draw in drawings.items():
        outputs.add_figure(name, draw)
    if report := outputs.report:
        report.title = Message("The older methods beside the Bayesian estimate")
        report.figures += [(draw, _CAPTIONS[name]) for name, draw in drawings.items()]
        report.leading.append(comparison.table(compared))
        Analysis.of_one(compared.estimate, Request()).added_to(
            report, Message("By the Bayesian estimate")
        )
        older = Message("The older methods, which are shown for comparison only")
        report.further.append((older, comparison.remarks(compared)))
    if "bootstrap" in options:
        fit = _bootstrap(compared, vectors, options)
        parts.append(language.say("Bootstrap") + "\n" + result.summary(fit).aligned(language))
        content["bootstrap"] = {
            "method": options["bootstrap"],
            "mean": fit.probabilities,
            "interval": fit.interval,
        }
        warnings = list(without_repeats([*warnings, *fit.warnings]))
        if report:
            report.results += fit.tables()
        if fit.converged:
            outputs.add_figure(
                "bootstrap", partial(figures.bootstrap, fit=fit, truth=compared.truth)
            )
    outputs.finish("\n\n".join(parts), content, warnings)


def _bootstrap(compared: Comparison, vectors: object, options: dict[str, Any]) -> Fit:
    posterior = compared.posterior
    function, settings = comparison.call_for(options["bootstrap"], compared.law, vectors)
    settings |= {name: options[name] for name in ("resample", "replicates") if name in options}
    return resampling.bootstrap(
        function, posterior.site, posterior.reference, seed=posterior.seed, **settings
    )


def _content(compared: Comparison, language: Language) -> dict[str, object]:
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
    }
