"""`paleodem estimate`: the posterior, as a table or as JSON."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from paleodem import checks, estimation, inputs, robustness, summaries
from paleodem.arrays import Floats
from paleodem.errors import InputError
from paleodem.language import Language, Message, setting
from paleodem.posterior import SHOWN_LEVELS, Posterior, findings, internals
from paleodem.priors.base import Prior
from paleodem.priors.candidates import CandidatePrior
from paleodem.priors.false_precision import envelope
from paleodem.priors.named import candidates_for
from paleodem.sampling.adaptive import DEFAULT_DRAWS
from paleodem.tables import Reference
from paleodem_app import explanations, json_output, prior_options
from paleodem_app.arguments import Parser, list_or_name, typed_list
from paleodem_app.outputs import Outputs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from paleodem.figures.style import Canvas

SUMMARY = Message("estimate the age structure of a site")


def add_options(parser: Parser) -> None:
    explanations.add_data_options(parser)
    parser.option("prior", explanations.PRIOR)
    parser.option("candidates", prior_options.CANDIDATES)
    for name, explanation in {**prior_options.ADJUSTMENTS, **prior_options.VARIATIONS}.items():
        parser.option(name, explanation)
    parser.switch("sensitivity", prior_options.SENSITIVITY)
    parser.option("reduction", explanations.REDUCTION)
    parser.option("draws", explanations.DRAWS)
    parser.option("quantiles", explanations.QUANTILES)
    parser.option("seed", explanations.SEED)
    parser.option("sampler", explanations.SAMPLER)
    parser.switch("beta", explanations.BETA)
    Outputs.add_options(parser)


def run(options: dict[str, Any], language: Language) -> None:
    levels = checks.probabilities(typed_list(options.get("quantiles", SHOWN_LEVELS)), setting("q"))
    data = inputs.load(
        list_or_name(options["site"]), options.get("reference"), typed_list(options.get("ages"))
    )
    problem = estimation.pose(
        data,
        prior=_prior(options, data.reference),
        reduction=options.get("reduction", 1),
        draws=options.get("draws", DEFAULT_DRAWS),
        seed=options.get("seed"),
        sampler=options.get("sampler", "auto"),
    )
    variants = prior_options.variants(problem, options)
    outputs = Outputs(options, language)

    posterior = estimation.solve(problem)
    with_beta = options.get("beta", False)
    content, text = (
        _content(posterior, levels, with_beta),
        _text(posterior, levels, with_beta, language),
    )
    doubts = posterior.warnings
    if variants:
        reruns = robustness.rerun(posterior, variants)
        doubts += reruns.warnings
        content["sensitivity"] = robustness.description(reruns)
        text += "\n\n" + robustness.table(reruns).aligned(language)
        outputs.add_figure("sensibilite", lambda canvas: _figure(canvas, reruns))
    outputs.finish(text, content, doubts)


def _prior(options: dict[str, Any], reference: Reference) -> Prior:
    prior = list_or_name(options.get("prior", "preindustrial"))
    if "candidates" in options:
        if "prior" in options:
            raise InputError("Give `prior` or `candidates`, not both.")
        prior = candidates_for(options["candidates"], reference)
    return prior_options.adjusted(prior, options, reference)


def _figure(canvas: "Canvas", reruns: robustness.Sensitivity) -> "Figure":
    from paleodem.figures.sensitivity import sensitivity

    return sensitivity(canvas, reruns)


def _text(posterior: Posterior, levels: Floats, with_beta: bool, language: Language) -> str:
    problem, result = internals(posterior)
    tables = [summaries.overview(problem, result, levels), *findings(posterior)]
    if with_beta:
        tables.append(summaries.beta(problem, result, levels))
    parts = [language(summaries.heading(problem)), *(table.aligned(language) for table in tables)]
    return "\n\n".join([*parts, language(summaries.precision(result))])


def _content(posterior: Posterior, levels: Floats, with_beta: bool) -> dict[str, object]:
    problem, result = internals(posterior)
    content: dict[str, object] = {
        **json_output.of_problem(problem),
        "mean": posterior.mean,
        "sd": posterior.sd,
        "correlation": posterior.correlation,
        "quantiles": {"levels": levels, "values": posterior.quantile(levels)},
        "ess": posterior.ess,
        "mcse": posterior.mcse,
    }
    if result.components is not None:
        content["components"] = {"probabilities": result.components, "mcse": result.components_mcse}
    if isinstance(problem.prior, CandidatePrior):
        least, greatest = envelope(result.sample)
        content["candidates"] = {"weights": posterior.weights, "least": least, "greatest": greatest}
    if with_beta:
        content["beta_approximation"] = asdict(posterior.beta_approximation())
    return content
