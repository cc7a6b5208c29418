"""The flags and the outputs that `paleodem simulate` and `paleodem validate` share."""

from collections.abc import Mapping, Sequence
from typing import Any

from legacy_methods.contenders import building, naming
from legacy_methods.contenders.kinds import KINDS
from legacy_methods.studies import performance
from legacy_methods.studies import study as presentation
from legacy_methods.studies.study import Study
from paleodem.core.language import Language, Message
from paleodem.display import accounts
from paleodem.display.descriptions import attributes
from paleodem.settings.schema import COMPUTATION
from paleodem_app.commands import tidy_files
from paleodem_app.commands.outputs import Outputs
from paleodem_app.options.flags import list_or_name
from paleodem_app.options.parser import Parser


def add_options(parser: Parser) -> None:
    """Declare the flags for the methods, the computation and the outputs of a study."""
    parser.subject(Message("Methods"))
    parser.settings("methods", "prior")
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
    settings = {"prior": list_or_name(options.get("prior"))}
    if "methods" not in options:
        return settings
    adds_bayesian = "indicators" in options or "pseudo_counts" in options
    if "prior" in options and not adds_bayesian:
        building.refuse_idle(naming.choices(options["methods"], list(KINDS)), ["prior"])
    return {**settings, "methods": options["methods"]}


def prepare(outputs: Outputs, name: str, reference: object, cases: Sequence[object]) -> None:
    """Note the reference that was read, and fail now if a study's files could not be written.

    `name` starts the name of each file, and each of `cases` ends that of a figure.
    """
    outputs.prepare(
        accounts.of_inputs("reference", reference),
        [f"{name}.csv", *tidy_files.names(name)],
        [f"{name}-{figure}" for figure in (*cases, presentation.BY_SIZE, presentation.BY_PROFILE)],
    )


def present(
    study: Study, name: str, outputs: Outputs, language: Language, note: Message | None = None
) -> None:
    """Print a study of the methods' errors, and save its tables and figures under this `name`."""
    outputs.add_file(f"{name}.csv", presentation.overview(study).csv(language))
    tidy_files.add(outputs, name, study.estimates, study.measures)
    for figure, draw in study.drawings().items():
        outputs.add_figure(f"{name}-{figure}", draw)
    text = presentation.text(study, language) + (f"\n\n{language(note)}" if note else "")
    outputs.finish(text, _content(study, language), study.warnings)


def _content(study: Study, language: Language) -> dict[str, object]:
    """Return a study's measures under the keys of the JSON."""
    measures = [
        key
        for measure in (*performance.BY_CLASS, *performance.OVERALL)
        for key in (measure, f"{measure}_mcse")
    ]
    cases = {
        case.name: {
            "size": case.size,
            "truth": case.truth,
            "methods": {
                name: {
                    **attributes(result, *measures),
                    "first_cause": result.first_cause and language(result.first_cause),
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
