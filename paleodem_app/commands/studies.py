"""What `paleodem simulate` and `paleodem validate` share."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from legacy_methods.studies import figures
from legacy_methods.studies import study as presentation
from legacy_methods.studies.contenders import BAYESIAN
from legacy_methods.studies.study import Study
from paleodem.core.errors import InputError
from paleodem.core.language import Language, Message
from paleodem.settings.schema import COMPUTATION
from paleodem_app.commands.outputs import Outputs
from paleodem_app.options.flags import list_or_name, typed_list
from paleodem_app.options.parser import Parser


def add_options(parser: Parser) -> None:
    """Declare the flags for the methods, the computation and the outputs of a study."""
    parser.subject(Message("Methods"))
    parser.option(
        "methods", Message("methods to try (bayes,bayes:curve,prior,pfp,ml1,ml2,iterage)")
    )
    parser.settings("prior")
    parser.subject(COMPUTATION.title)
    parser.option("replicates", Message("number of simulated sites"))
    parser.settings("seed")
    parser.option("workers", Message("number of processes; one for each core by default"))
    Outputs.add_options(parser)


def run_settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return a study's `replicates`, `seed` and `workers`, from the flags or by default."""
    return {
        "replicates": options.get("replicates", 1000),
        "seed": options.get("seed"),
        "workers": options.get("workers", -1),
    }


def method_settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return a study's `methods` and `prior`. Refuse a prior that no chosen method would use."""
    methods = {"methods": typed_list(options["methods"])} if "methods" in options else {}
    adds_bayesian = "indicators" in options or "pseudo_counts" in options
    uses_prior = adds_bayesian or not {*BAYESIAN}.isdisjoint(methods.get("methods", BAYESIAN))
    if "prior" in options and not uses_prior:
        raise InputError(
            '`prior` applies to the method "bayes". Add it to `methods`, or leave it out.'
        )
    return {**methods, "prior": list_or_name(options.get("prior"))}


def present(
    study: Study, name: str, outputs: Outputs, language: Language, note: Message | None = None
) -> None:
    """Print a study of the methods' errors, and save its table and figures under this `name`."""
    outputs.add_file(f"{name}.csv", presentation.overview(study).csv(language))
    for case in study.cases:
        outputs.add_figure(
            f"{name}-{case.name}", partial(figures.histograms, study=study, case=case)
        )
    if len({case.size for case in study.cases}) > 1:
        outputs.add_figure(f"{name}-tailles", partial(figures.by_size, study=study))
    text = presentation.text(study, language) + (f"\n\n{language(note)}" if note else "")
    outputs.finish(text, _content(study), study.warnings)


def _content(study: Study) -> dict[str, object]:
    cases = {
        case.name: {
            "size": case.size,
            "truth": study.truths[case.name],
            "methods": {
                name: {
                    **{
                        key: value
                        for key, value in vars(result).items()
                        if key not in ("title", "estimates")
                    },
                    "printed": study.printed.get((case.name, name)),
                }
                for name, result in study.results[case.name].items()
            },
        }
        for case in study.cases
    }
    return {
        "seed": study.seed,
        "replicates": study.replicates,
        "classes": study.classes,
        "cases": cases,
    }
