"""`paleodem reference`: audit a reference table."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from legacy_methods.audit import findings
from legacy_methods.audit.findings import Audit
from paleodem import inputs, summaries
from paleodem.errors import once_each
from paleodem.language import Language, Message
from paleodem.reading import cross_checks, saved
from paleodem_app import accounts, data_options, explanations, files, json_output
from paleodem_app.arguments import Parser, typed_list
from paleodem_app.outputs import Outputs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from paleodem.figures.style import Canvas

SUMMARY = Message("audit a reference table, or build one from individuals of known age")


def add_options(parser: Parser) -> None:
    data_options.add_known_ages(parser)
    parser.option("ages", explanations.AGES)
    parser.option("save", Message("file in which to save the table, as R reads it"))
    parser.option("against", Message("a second table, to test whether the two differ"))
    parser.option("dimensions", Message("largest number of dimensions of the association model"))
    Outputs.add_options(parser)


def run(options: dict[str, Any], language: Language) -> None:
    outputs, reading = Outputs(options, language), data_options.reading(options)
    against = [options["against"]] if "against" in options else []
    given = [data_options.known_ages_source(options), *against]
    table, *others = inputs.load_references(given, typed_list(options.get("ages")), reading)
    outputs.prepare(
        accounts.of("reference", table) + accounts.of("against", *others), figures=["scores"]
    )
    path = Path(options["save"]).expanduser() if "save" in options else None
    if path:
        files.check(path.parent, [path.name])
    found = findings.audit(table, options.get("dimensions"), next(iter(others), None))
    if found.scores.converged:
        outputs.add_figure("scores", lambda canvas: _figure(canvas, found))
    parts = [
        part.aligned(language) for part in (summaries.reference(table), *findings.tables(found))
    ]
    parts.append("\n".join(map(language, findings.remarks(found))))
    if path:
        content = saved.as_text(table).encode("utf-8", "surrogateescape")
        parts.append(language(files.save(path.parent, {path.name: content})))
    doubts = [doubt for one in (table, *others) for doubt in one.warnings]
    doubts += cross_checks.of_selection(reading, table, others) if others else ()
    outputs.finish("\n\n".join(parts), _content(found), once_each([*doubts, *found.warnings]))


def _figure(canvas: "Canvas", found: Audit) -> "Figure":
    from legacy_methods import figures

    return figures.scores(canvas, found)


def _content(found: Audit) -> dict[str, object]:
    def picked(source: object, names: str) -> dict[str, object]:
        return {name: getattr(source, name) for name in names.split()}

    return {
        "reference": json_output.of_reference(found.reference),
        "models": [
            picked(model, "dimensions g2 df p_value aic bic converged") for model in found.models
        ],
        **picked(found.scores, "phi phi_se rho mu mu_se nu nu_se"),
        "inversions": [asdict(inversion) for inversion in found.inversions],
        "thin_classes": found.thin_classes,
        "homogeneity": found.homogeneity and picked(found.homogeneity, "chi_square df p_value"),
    }
