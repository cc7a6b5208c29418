"""What `paleodem simulate` and `paleodem validate` share."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from legacy_methods.studies import study as studies
from legacy_methods.studies.study import Case, Study
from paleodem.language import Language, Message
from paleodem_app import explanations
from paleodem_app.arguments import Parser, list_or_name, typed_list
from paleodem_app.outputs import Outputs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from paleodem.figures.style import Canvas


def add_options(parser: Parser) -> None:
    parser.option("ages", explanations.AGES)
    parser.option("methods", Message("methods to try (bayes,bayes:uniform,pfp,ml1,ml2,iterage)"))
    parser.option("prior", explanations.PRIOR)
    parser.option("replicates", Message("number of simulated sites"))
    parser.option("seed", explanations.SEED)
    parser.option("workers", Message("number of processes; one for each core by default"))
    Outputs.add_options(parser)


def running(options: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "replicates": options.get("replicates", 1000),
        "seed": options.get("seed"),
        "workers": options.get("workers", -1),
    }


def contending(options: Mapping[str, Any]) -> dict[str, Any]:
    methods = {"methods": typed_list(options["methods"])} if "methods" in options else {}
    return {**methods, "prior": list_or_name(options.get("prior"))}


def present(
    study: Study, name: str, outputs: Outputs, language: Language, note: Message | None = None
) -> None:
    outputs.add_file(f"{name}.csv", studies.overview(study).csv(language))
    for case in study.cases:
        outputs.add_figure(f"{name}-{case.name}", partial(_figure, study=study, case=case))
    if len({case.size for case in study.cases}) > 1:
        outputs.add_figure(f"{name}-tailles", partial(_figure, study=study, case=None))
    text = studies.text(study, language) + (f"\n\n{language(note)}" if note else "")
    outputs.finish(text, _content(study), study.warnings)


def _figure(canvas: "Canvas", study: Study, case: Case | None) -> "Figure":
    from legacy_methods.studies import figures

    return (
        figures.by_size(canvas, study) if case is None else figures.histograms(canvas, study, case)
    )


def _content(study: Study) -> dict[str, object]:
    cases = {
        case.name: {
            "size": case.size,
            "truth": study.truths[case.name],
            "methods": {
                name: {
                    **{
                        key: value
                        for key, value in vars(one).items()
                        if key not in ("title", "estimates")
                    },
                    "printed": study.printed.get((case.name, name)),
                }
                for name, one in study.results[case.name].items()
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
