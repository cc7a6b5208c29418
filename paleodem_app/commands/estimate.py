"""`paleodem estimate`: the posterior, as a table or as JSON."""

from functools import partial
from itertools import compress
from typing import TYPE_CHECKING, Any

from paleodem import checks, estimation, indicators, inputs, robustness, site_comparison
from paleodem.errors import DataWarning, InputError, PaleodemWarning, once_each
from paleodem.inputs import Inputs
from paleodem.language import Language, Message, setting
from paleodem.posterior import SHOWN_LEVELS
from paleodem.priors.base import Prior
from paleodem.priors.named import candidates_for
from paleodem.problem import Problem
from paleodem.questions.life_table import checked_open_years
from paleodem.sampling.adaptive import DEFAULT_DRAWS
from paleodem.tables import Reference
from paleodem.text_table import Text, about
from paleodem_app import (
    accounts,
    data_options,
    details,
    estimate_output,
    explanations,
    prior_options,
)
from paleodem_app.arguments import Parser, list_or_name, typed_list
from paleodem_app.outputs import Outputs
from paleodem_app.pages import findings
from paleodem_app.pages.report import OPTION, Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from paleodem.figures.style import Canvas

SUMMARY = Message("estimate the age structure of a site")


def add_options(parser: Parser) -> None:
    data_options.add_options(parser)
    parser.option(
        "group", Message("in a list of skeletons: one estimate for each value of this column")
    )
    parser.option(
        "versus", Message("another site to compare with; may be repeated"), action="append"
    )
    parser.option("indicators", Message("in lists of skeletons: use these columns together"))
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
    parser.option("pseudo_count", details.PSEUDO_COUNT)
    parser.switch("details", details.SWITCH)
    parser.option("open_years", details.OPEN_YEARS)
    parser.option("report", OPTION)
    Outputs.add_options(parser)


def run(options: dict[str, Any], language: Language) -> None:
    levels = checks.probabilities(typed_list(options.get("quantiles", SHOWN_LEVELS)), setting("q"))
    seed = estimation.seed_or_new(options.get("seed"))
    problems = {name: _posed(data, options, seed) for name, data in _sites(options).items()}
    outputs, with_beta = Outputs(options, language), options.get("beta", False)
    report = Report.asked(options.get("report"), options["words"], seed)
    several, years = len(problems) > 1 or "group" in options, options.get("open_years")
    plans = [prior_options.variants(problem, options) for problem in problems.values()]
    figures = ["sensibilite" + f"-{rank}" * several for rank in range(1, len(plans) + 1)]
    outputs.prepare(
        accounts.of_problems(problems.values()),
        figures=[*compress(figures, plans), *["sites"] * (len(problems) > 1)],
        report=report,
    )
    texts, contents, doubts = [], {}, []
    for (name, problem), variants, figure in zip(problems.items(), plans, figures, strict=True):
        posterior = estimation.solve(problem)
        texts.append(estimate_output.text(posterior, levels, with_beta, language))
        contents[name] = estimate_output.content(posterior, levels, with_beta)
        found = (*posterior.warnings, *details.misfit(posterior))
        if "details" in options or years is not None:
            texts += [table.aligned(language) for table in details.tables(posterior, years)]
            contents[name] |= details.content(posterior, years)
        if report:
            findings.add_estimate(report, posterior, years, name * several)
        if variants:
            reruns = robustness.rerun(posterior, variants)
            found += reruns.warnings
            contents[name]["sensitivity"] = robustness.description(reruns)
            texts.append(robustness.table(reruns).aligned(language))
            outputs.add_figure(figure, partial(_figure, reruns=reruns))
            if report:
                report.results.append(robustness.table(reruns).about(name * several))
        doubts += [_about(name, doubt) if several else doubt for doubt in found]
    content = {"seed": seed, "sites": contents} if several else next(iter(contents.values()))
    if len(problems) > 1 and (reason := site_comparison.obstacle(problems)):
        texts.append(language(reason))
    elif len(problems) > 1:
        together = site_comparison.solve(problems)
        texts += [table.aligned(language) for table in together.tables()]
        content["comparison"] = together.description()
        doubts += [_about(Message("comparison"), doubt) for doubt in together.warnings]
        outputs.add_figure(
            "sites", partial(findings.sites_figure, comparison=together, survival=False)
        )
        if report:
            findings.add_sites(report, together)
    outputs.finish("\n\n".join(texts), content, once_each(doubts), report)


def _sites(options: dict[str, Any]) -> dict[str, Inputs]:
    site, reference = list_or_name(options["site"]), options.get("reference")
    ages, reading = typed_list(options.get("ages")), data_options.reading(options)
    if "indicators" in options:
        data_options.refuse_with_indicators(
            options, "group", "versus", "column", "reference_column"
        )
        return {"": indicators.load(site, inputs.usual_reference(site, reference), ages, reading)}
    given = [site, *map(list_or_name, options.get("versus", ()))]
    sites, *others = inputs.load_each(given, reference, ages, reading)
    if not others:
        return sites
    every = [*sites.values(), *map(inputs.only_site, others)]
    return dict(
        zip(site_comparison.distinct_names([one.site for one in every]), every, strict=True)
    )


def _posed(data: Inputs, options: dict[str, Any], seed: int) -> Problem:
    if "open_years" in options:
        checked_open_years(data.reference, options["open_years"])
    return estimation.pose(
        data,
        prior=_prior(options, data.reference),
        reduction=options.get("reduction", 1),
        draws=options.get("draws", DEFAULT_DRAWS),
        seed=seed,
        sampler=options.get("sampler", "auto"),
        pseudo_count=options.get("pseudo_count", 1),
    )


def _about(site: Text, doubt: PaleodemWarning) -> PaleodemWarning:
    """What concerns the files is said once; what concerns an estimate names its site."""
    if isinstance(doubt, DataWarning):
        return doubt
    return type(doubt)(about(site, doubt.message))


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
