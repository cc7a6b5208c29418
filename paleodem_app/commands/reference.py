"""`paleodem reference`: audit a reference table."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from legacy_methods.audit import findings
from legacy_methods.audit.findings import Audit
from paleodem import summaries
from paleodem.errors import InputError
from paleodem.language import Language, Message
from paleodem.reading.grid import split_sheet_name
from paleodem.reading.reference import as_text
from paleodem.tables import Reference
from paleodem_app import data_options, explanations, files, json_output
from paleodem_app.arguments import Parser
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
    outputs, source = Outputs(options, language), data_options.known_ages_source(options)
    table, other = data_options.known_ages(options), None
    if "against" in options:
        grouping: dict[str, Any] = {
            name: options[name] for name in ("ages", "stages") if name in options
        }
        other = data_options.known_ages({"table": options["against"], **grouping})
    found = findings.audit(table, options.get("dimensions"), other)
    if found.scores.converged:
        outputs.add_figure("scores", lambda canvas: _figure(canvas, found))
    parts = [
        part.aligned(language) for part in (summaries.reference(table), *findings.tables(found))
    ]
    parts.append("\n".join(map(language, findings.remarks(found))))
    if "save" in options:
        parts.append(_save(table, Path(options["save"]).expanduser(), source, language))
    doubts = [*table.warnings, *(other.warnings if other else ()), *found.warnings]
    outputs.finish("\n\n".join(parts), _content(found), doubts)


def _save(table: Reference, path: Path, source: str, language: Language) -> str:
    origin = split_sheet_name(source)[0]
    if path.exists() and origin.exists() and path.samefile(origin):
        raise InputError("`save` would replace the file that was read. Choose another name.")
    content = as_text(table).encode("utf-8", "surrogateescape")
    return language(files.save(path.parent, {path.name: content}))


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
