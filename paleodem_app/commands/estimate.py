"""`paleodem estimate`: the posterior, as a table or as JSON."""

from functools import partial
from pathlib import Path
from typing import Any

from paleodem.core import checks
from paleodem.core.language import Language, Message, setting
from paleodem.inference import planning
from paleodem.inference.planning import Plan
from paleodem.rendering import accounts
from paleodem.results.analysis import Analysis
from paleodem.results.posterior import SHOWN_LEVELS
from paleodem.writing import WORKBOOK
from paleodem_app.commands.outputs import Outputs
from paleodem_app.options import data_options, explanations, requests
from paleodem_app.options.lists import typed_list
from paleodem_app.options.parser import Parser
from paleodem_app.output import estimate_figures
from paleodem_app.output.estimate_output import Presentation
from paleodem_app.output.figure_kinds import KINDS
from paleodem_app.pages import estimates
from paleodem_app.pages.report import Report

SUMMARY = Message("estimate the age structure of a site")
EXAMPLE = "--site 21,14,12,16,10 --reference Lisb5x13 --report site.html"


def add_options(parser: Parser) -> None:
    data_options.add_options(parser, several_references=True)
    parser.option("age_range", Message("heading of the ranges of age (5-9), or two: from,to"))
    parser.option("age_numbers", Message("single numbers there are exact ages, or lower limits"))
    parser.option("from_age", Message("the age from which the sample is complete, such as 15"))
    parser.subject(Message("Many traits"))
    parser.option("traits", Message("use the model of traits, on these columns or on all"))
    parser.option("indicators", Message("use these columns as independent given age"))
    parser.subject(Message("Who died sooner, and who was living"))
    parser.option(
        "covariates",
        Message(
            "columns for hazard ratios (cribra,sex); period=early sets a baseline; lesion=acquired "
            "if it comes with age, lesion=fixed if it dates from before adulthood"
        ),
        action="append",
    )
    parser.option(
        "years_in_use",
        Message("how long the cemetery served, for its population; by group: early=100,late=150"),
    )
    parser.subject(Message("Several sites"))
    parser.option(
        "group", Message("in a list of skeletons: one estimate for each value of this column")
    )
    parser.option(
        "merge_values",
        Message("values that count as one (sex=F+F?); may be repeated"),
        action="append",
    )
    parser.option(
        "versus", Message("another site to compare with; may be repeated"), action="append"
    )
    parser.subject(explanations.OF_THE_PRIOR)
    parser.options({"prior": explanations.PRIOR, "candidates": explanations.CANDIDATES})
    explanations.add_prior_variants(parser)
    parser.subject(explanations.OF_THE_COMPUTATION)
    parser.options({"reduction": explanations.REDUCTION, "draws": explanations.DRAWS})
    parser.options(explanations.COMPUTATION)
    Outputs.add_options(parser, with_report=True)
    parser.option("quantiles", explanations.QUANTILES)
    explanations.add_further_results(parser)
    parser.option("merge", explanations.MERGE)
    parser.option("joint", Message("draw the joint density of these two classes (1,2)"))


def run(options: dict[str, Any], language: Language) -> None:
    present(planning.plan(requests.request(options)), options, language)


def present(
    plan: Plan, options: dict[str, Any], language: Language, known: Analysis | None = None
) -> Analysis:
    """`known` is its analysis, if that has been made already."""
    shown = presentation(options, plan)
    outputs = Outputs(options, language, plan.first.seed)
    ends = {name: f"-{rank}" * plan.named for rank, name in enumerate(plan.problems, 1)}
    # Unless a folder is named, only what was asked for by a flag is wanted as a file.
    saved = ends if "out" in options else {}
    tables = {
        f"{file}{end}.csv": (name, table)
        for name, end in ends.items()
        for kind in shown.additions(plan.problems[name])
        for file, table in kind.files().items()
    }
    drawings = {
        kind if site is None else kind + ends[site]: draw
        for kind, site, draw in estimate_figures.of_plan(plan, shown)
        if saved or KINDS[kind].asked_for
    }
    outputs.prepare(
        accounts.of_problems(plan.problems.values()),
        [
            *(f"estimation{end}.csv" for end in saved.values()),
            *tables,
            *[WORKBOOK] * bool(saved),
        ],
        drawings,
    )
    found = known or Analysis(plan)
    for name, end in saved.items():
        outputs.add_file(
            f"estimation{end}.csv", shown.results(found.posteriors[name])[0][0].csv(language)
        )
    for file, (name, table) in tables.items():
        outputs.add_file(file, table(found.posteriors[name]).csv(language))
    for name, draw in drawings.items():
        outputs.add_figure(name, partial(draw, analysis=found))
    if outputs.report or saved:
        report = outputs.report or Report(Path(), [])
        estimates.add_analysis(report, found, shown)
        if saved:
            outputs.add_file(WORKBOOK, report.workbook(found.warnings, language))
    outputs.finish(shown.text(found, language), shown.content(found, language), found.warnings)
    return found


def presentation(options: dict[str, Any], plan: Plan) -> Presentation:
    return Presentation(
        checks.probabilities(typed_list(options.get("quantiles", SHOWN_LEVELS)), setting("q")),
        "beta" in options,
        "details" in options,
        plan.open_years,
        requests.merge(options, plan.first.classes),
        requests.joint(options, plan.first.classes),
    )
