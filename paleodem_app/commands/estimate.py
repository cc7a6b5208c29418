"""`paleodem estimate`: the posterior, as a table or as JSON."""

from dataclasses import asdict
from typing import Any

from paleodem import checks, estimation, inputs, summaries
from paleodem.arrays import Floats
from paleodem.language import Language, Message, setting
from paleodem.posterior import SHOWN_LEVELS, Posterior, internals
from paleodem.sampling.adaptive import DEFAULT_DRAWS
from paleodem_app import console, explanations, json_output
from paleodem_app.arguments import Parser, list_or_name, typed_list

SUMMARY = Message("estimate the age structure of a site")


def add_options(parser: Parser) -> None:
    parser.option("site", explanations.SITE, required=True)
    parser.option("reference", explanations.REFERENCE)
    parser.option("ages", Message("lower limits of the classes (18,25,30); fewer merge classes"))
    parser.option("prior", explanations.PRIOR)
    parser.option("reduction", explanations.REDUCTION)
    parser.option("draws", explanations.DRAWS)
    parser.option("quantiles", explanations.QUANTILES)
    parser.option("seed", explanations.SEED)
    parser.option("sampler", explanations.SAMPLER)
    parser.switch("beta", explanations.BETA)
    parser.switch("json", Message("print one JSON object instead of tables"))


def run(options: dict[str, Any], language: Language) -> None:
    levels = checks.probabilities(typed_list(options.get("quantiles", SHOWN_LEVELS)), setting("q"))
    data = inputs.load(
        list_or_name(options["site"]), options.get("reference"), typed_list(options.get("ages"))
    )
    problem = estimation.pose(
        data,
        prior=list_or_name(options.get("prior", "preindustrial")),
        reduction=options.get("reduction", 1),
        draws=options.get("draws", DEFAULT_DRAWS),
        seed=options.get("seed"),
        sampler=options.get("sampler", "auto"),
    )
    posterior = estimation.solve(problem)
    with_beta = options.get("beta", False)
    if options.get("json"):
        json_output.show(_content(posterior, levels, with_beta), posterior.warnings, language)
    else:
        console.show(_text(posterior, levels, with_beta, language))
    for doubt in posterior.warnings:
        console.warn(doubt, language)


def _text(posterior: Posterior, levels: Floats, with_beta: bool, language: Language) -> str:
    problem, result = internals(posterior)
    tables = [summaries.overview(problem, result, levels)]
    if with_beta:
        tables.append(summaries.beta(problem, result, levels))
    parts = [language(summaries.heading(problem)), *(table.aligned(language) for table in tables)]
    return "\n\n".join([*parts, language(summaries.precision(result))])


def _content(posterior: Posterior, levels: Floats, with_beta: bool) -> dict[str, object]:
    problem, _ = internals(posterior)
    content: dict[str, object] = {
        "site": json_output.of_site(problem.site),
        "reference": json_output.of_reference(problem.reference),
        "prior": {"kind": "dirichlet", "parameters": problem.prior.parameters},
        "reduction": problem.reduction,
        "draws": problem.draws,
        "sampler": problem.sampler,
        "seed": problem.seed,
        "classes": posterior.classes,
        "mean": posterior.mean,
        "sd": posterior.sd,
        "correlation": posterior.correlation,
        "quantiles": {"levels": levels, "values": posterior.quantile(levels)},
        "ess": posterior.ess,
        "mcse": posterior.mcse,
    }
    if with_beta:
        content["beta_approximation"] = asdict(posterior.beta_approximation())
    return content
