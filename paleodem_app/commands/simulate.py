"""`paleodem simulate`: the methods' errors on simulated sites."""

from typing import Any

from legacy_methods.studies import examples
from legacy_methods.studies.simulation import simulate
from paleodem.core.errors import InputError
from paleodem.core.language import Language, Message
from paleodem.reading import inputs
from paleodem.settings.schema import AUDIT, DATA, READING
from paleodem.settings.table import names_for
from paleodem_app.commands import studies
from paleodem_app.commands.outputs import Outputs
from paleodem_app.options import flags
from paleodem_app.options.flags import typed_list
from paleodem_app.options.parser import Parser

SUMMARY = Message("measure the methods' errors on simulated sites")
EXAMPLE = "--reference Lisb5x7 --truth preindustrial --size 25,50,100"

_NAME = "simulation"
_DESIGN = {"reference", "truth", "size"}


def add_options(parser: Parser) -> None:
    """Declare the flags of `paleodem simulate`."""
    parser.subject(DATA.title)
    parser.option("example", Message("one of the handbook's four studies: 1, 2, 3 or 4"))
    parser.option("reference", flags.REFERENCE_TABLE)
    parser.settings("ages")
    parser.option("truth", Message("true share of each class, or preindustrial, or catastrophic"))
    parser.option(
        "size", Message("skeletons in a site; several show how many you need (25,50,100)")
    )
    parser.grouped(names_for(AUDIT, READING))
    studies.add_options(parser)


def run(options: dict[str, Any], language: Language) -> None:
    """Run a study of the handbook or of the user's design, then print and save its errors."""
    outputs, run_settings = Outputs(options, language), studies.run_settings(options)
    reading = flags.reading(options)
    design_flags = {*_DESIGN, "ages", "methods", "prior", *reading.given}
    if "example" in options and not options.keys() & design_flags:
        studies.prepare(outputs, _NAME, None, examples.case_names(options["example"]))
        study = examples.example(options["example"], **run_settings)
        note: Message | None = examples.NOTES[int(float(options["example"]))]
    elif options.keys() >= _DESIGN and "example" not in options:
        ages = typed_list(options.get("ages"))
        (reference,) = inputs.load_references([options["reference"]], ages, reading)
        sizes = typed_list(options["size"])
        studies.prepare(outputs, _NAME, reference, sizes)
        truth = flags.list_or_name(options["truth"])
        study = simulate(
            reference, truth, sizes, **studies.method_settings(options), **run_settings
        )
        note = None
    else:
        raise InputError("Give either --example alone, or --reference, --truth and --size.")
    studies.present(study, _NAME, outputs, language, note)
