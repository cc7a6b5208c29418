"""`paleodem reference`: audit a reference table."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from legacy_methods.audit import findings
from legacy_methods.audit.findings import Audit
from paleodem import inputs
from paleodem.errors import InputError
from paleodem.language import Language, Message
from paleodem_app import explanations, json_output
from paleodem_app.arguments import Parser, typed_list
from paleodem_app.outputs import Outputs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from paleodem.figures.style import Canvas

SUMMARY = Message("audit a reference table")


def add_options(parser: Parser) -> None:
    parser.file("table", explanations.REFERENCE)
    parser.option("reference", Message("the same, as a flag"))
    parser.option("ages", explanations.AGES)
    parser.option("against", Message("a second table, to test whether the two differ"))
    parser.option("dimensions", Message("largest number of dimensions of the association model"))
    Outputs.add_options(parser)


def run(options: dict[str, Any], language: Language) -> None:
    outputs, ages = Outputs(options, language), typed_list(options.get("ages"))
    if ("table" in options) == ("reference" in options):
        raise InputError('Name one reference table, as in "paleodem reference Lisb5x13".')
    table = inputs.regrouped(
        inputs.load_reference(options.get("table") or options["reference"]), ages
    )
    other = (
        inputs.regrouped(inputs.load_reference(options["against"]), ages)
        if "against" in options
        else None
    )
    found = findings.audit(table, options.get("dimensions"), other)
    if found.scores.converged:
        outputs.add_figure("scores", lambda canvas: _figure(canvas, found))
    parts = [part.aligned(language) for part in findings.tables(found)]
    parts.append("\n".join(map(language, findings.remarks(found))))
    outputs.finish("\n\n".join(parts), _content(found), found.warnings)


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
