"""`paleodem estimate`: the posterior, as a table or as JSON."""

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

from paleodem import checks, estimation, inputs, robustness, summaries
from paleodem.arrays import Floats
from paleodem.errors import DataWarning, InputError, PaleodemWarning
from paleodem.language import Language, Message, setting
from paleodem.posterior import SHOWN_LEVELS, Posterior, findings, internals
from paleodem.priors.base import Prior
from paleodem.priors.candidates import CandidatePrior
from paleodem.priors.false_precision import envelope
from paleodem.priors.named import candidates_for
from paleodem.sampling.adaptive import DEFAULT_DRAWS
from paleodem.tables import Reference
from paleodem_app import data_options, explanations, json_output, prior_options
from paleodem_app.arguments import Parser, list_or_name, typed_list
from paleodem_app.outputs import Outputs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from paleodem.figures.style import Canvas

SUMMARY = Message("estimate the age structure of a site")


def add_options(parser: Parser) -> None:
    data_options.add_options(parser)
    parser.option(
        "group", Message("in a list of skeletons: one estimate for each value of this column")
    )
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
    sites = inputs.load_each(
        list_or_name(options["site"]),
        options.get("reference"),
        typed_list(options.get("ages")),
        group=options.get("group"),
        **data_options.choices(options),
    )
    seed = estimation.seed_or_new(options.get("seed"))
    problems = {
        name: estimation.pose(
            data,
            prior=_prior(options, data.reference),
            reduction=options.get("reduction", 1),
            draws=options.get("draws", DEFAULT_DRAWS),
            seed=seed,
            sampler=options.get("sampler", "auto"),
        )
        for name, data in sites.items()
    }
    outputs, with_beta = Outputs(options, language), options.get("beta", False)
    several = len(problems) > 1 or "group" in options
    texts, contents, doubts = [], {}, []
    for rank, (name, problem) in enumerate(problems.items(), 1):
        variants = prior_options.variants(problem, options)
        posterior = estimation.solve(problem)
        texts.append(_text(posterior, levels, with_beta, language))
        contents[name] = _content(posterior, levels, with_beta)
        found = posterior.warnings
        if variants:
            reruns = robustness.rerun(posterior, variants)
            found += reruns.warnings
            contents[name]["sensitivity"] = robustness.description(reruns)
            texts.append(robustness.table(reruns).aligned(language))
            outputs.add_figure(
                "sensibilite" + f"-{rank}" * several, partial(_figure, reruns=reruns)
            )
        doubts += [_about(name, doubt) if several else doubt for doubt in found]
    content = {"seed": seed, "sites": contents} if several else next(iter(contents.values()))
    outputs.finish("\n\n".join(texts), content, {str(doubt): doubt for doubt in doubts}.values())


def _about(site: str, doubt: PaleodemWarning) -> PaleodemWarning:
    """What concerns the files is said once; what concerns an estimate names its site."""
    if isinstance(doubt, DataWarning):
        return doubt
    return type(doubt)("[{subject}] {text}", subject=site, text=doubt.message)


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
