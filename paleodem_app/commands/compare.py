"""`paleodem compare`: the older methods beside the Bayesian estimate."""

from typing import TYPE_CHECKING, Any

from legacy_methods import comparison, resampling, result
from legacy_methods.comparison import Comparison
from legacy_methods.result import Fit
from paleodem import checks, estimation, inputs, summaries
from paleodem.errors import once_each
from paleodem.language import Language, Message, setting
from paleodem.mortality.fitting import LAW_TITLES
from paleodem.posterior import internals
from paleodem.priors.named import candidates_for
from paleodem_app import accounts, data_options, details, explanations, json_output, prior_options
from paleodem_app.arguments import Parser, list_or_name, typed_list
from paleodem_app.outputs import Outputs
from paleodem_app.pages import findings
from paleodem_app.pages.report import OPTION, Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from paleodem.figures.style import Canvas

SUMMARY = Message("compare the older methods with the Bayesian estimate")


def add_options(parser: Parser) -> None:
    data_options.add_options(parser)
    parser.option("truth", Message("true share or count of each class, if known"))
    parser.option("prior", explanations.PRIOR)
    parser.option("law", Message("mortality law: {names}", names=", ".join(LAW_TITLES)))
    parser.option("candidates", prior_options.CANDIDATES)
    parser.option("draws", explanations.DRAWS)
    parser.option("seed", explanations.SEED)
    parser.option("bootstrap", Message("also resample the data for this method (ialk, ml2, ...)"))
    parser.option("resample", Message("what the bootstrap resamples: site, reference or both"))
    parser.option("replicates", Message("number of resamples"))
    parser.option("report", OPTION)
    Outputs.add_options(parser)


def run(options: dict[str, Any], language: Language) -> None:
    outputs, seed = Outputs(options, language), estimation.seed_or_new(options.get("seed"))
    report = Report.asked(options.get("report"), options["words"], seed)
    if "bootstrap" in options:
        checks.choice(options["bootstrap"], setting("bootstrap"), list(comparison.TITLES)[1:])
    site, ages = list_or_name(options["site"]), typed_list(options.get("ages"))
    data = inputs.load(site, options.get("reference"), ages, data_options.reading(options))
    if "candidates" in options:
        options = {**options, "candidates": candidates_for(options["candidates"], data.reference)}
    outputs.prepare(
        accounts.of("site", data.site)
        + accounts.of("reference", data.reference)
        + accounts.of("candidates", options.get("candidates")),
        ["comparaison.csv"],
        ["methodes", *["bootstrap"] * ("bootstrap" in options)],
        report,
    )
    compared = comparison.compare(
        data.site,
        data.reference,
        truth=typed_list(options.get("truth", data.register)),
        prior=list_or_name(options.get("prior")),
        seed=seed,
        **{name: options[name] for name in ("law", "candidates", "draws") if name in options},
    )
    problem, _ = internals(compared.posterior)
    parts = [language(summaries.heading(problem)), comparison.text(compared, language)]
    content, doubts = (
        _content(compared, language),
        [*once_each([*data.warnings, *compared.warnings]), *details.misfit(compared.posterior)],
    )
    outputs.add_file("comparaison.csv", comparison.table(compared).csv(language))
    outputs.add_figure("methodes", lambda canvas: _figure(canvas, compared, None))
    if report:
        report.title = Message("The older methods beside the Bayesian estimate")
        report.figures.append(lambda canvas: _figure(canvas, compared, None))
        report.sentences += [
            Message(
                "The conclusions below rest on the Bayesian estimate. The older methods are shown "
                "for comparison only."
            ),
            *comparison.remarks(compared),
        ]
        report.results.append(comparison.table(compared))
        findings.add_estimate(report, compared.posterior)
    if "bootstrap" in options:
        fit = _bootstrap(compared, options)
        parts.append(language.say("Bootstrap") + "\n" + result.summary(fit).aligned(language))
        content["bootstrap"] = {
            "method": options["bootstrap"],
            "mean": fit.probabilities,
            "interval": fit.interval,
        }
        doubts = list(once_each([*doubts, *fit.warnings]))
        if report:
            report.results += fit.tables()
        if fit.converged:
            outputs.add_figure("bootstrap", lambda canvas: _figure(canvas, compared, fit))
    outputs.finish("\n\n".join(parts), content, doubts, report)


def _bootstrap(compared: Comparison, options: dict[str, Any]) -> Fit:
    posterior = compared.posterior
    function, settings = comparison.call_for(
        options["bootstrap"], compared.law, options.get("candidates")
    )
    settings |= {name: options[name] for name in ("resample", "replicates") if name in options}
    return resampling.bootstrap(
        function, posterior.site, posterior.reference, seed=posterior.seed, **settings
    )


def _figure(canvas: "Canvas", compared: Comparison, resampled: Fit | None) -> "Figure":
    from legacy_methods import figures

    if resampled is None:
        return figures.comparison(canvas, compared)
    return figures.bootstrap(canvas, resampled, compared.truth)


def _content(compared: Comparison, language: Language) -> dict[str, object]:
    remarks = {name: " ".join(map(language, texts)) for name, texts in compared.remarks.items()}
    posterior, measured = compared.posterior, compared.distances
    methods = {
        name: {
            **{key: getattr(fit, key) for key in ("probabilities", "on_boundary", "in_range")},
            "distances": measured.get(name),
            "remark": remarks.get(name),
        }
        for name, fit in compared.methods.items()
    }
    return {
        **json_output.of_problem(internals(posterior)[0]),
        "law": compared.law,
        "truth": compared.truth,
        "methods": methods,
        "left_out": {name: remark for name, remark in remarks.items() if name not in methods},
    }
