"""`paleodem reference` for a model of traits: fit it, show it, save it and its scoring sheet."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from paleodem import writing
from paleodem.core.errors import InputError
from paleodem.core.language import Language, Message
from paleodem.display import accounts, descriptions
from paleodem.evidence import references
from paleodem.questions.inputs.tables import blank_sheet, trait_model
from paleodem.settings.schema import flag
from paleodem.traits import model_file
from paleodem.traits.model import as_file
from paleodem_app.commands.outputs import Outputs
from paleodem_app.options import flags


def run(source: str, options: dict[str, Any], outputs: Outputs, language: Language) -> None:
    """Fit or load a model of traits, print it, and save it or its scoring sheet if asked."""
    reading = flags.reading(options)
    unused_flags = options.keys() & {"ages", "against", "dimensions", "column", "out", "report"}
    if references.is_model(source):
        unused_flags |= reading.given - (set() if reading.traits else {"traits"})
    refuse(unused_flags, Message("a model of traits"))
    paths = {name: Path(options[name]).expanduser() for name in options.keys() & {"save", "sheet"}}
    if "save" in paths:
        model_file.checked_path(paths["save"])
    if "sheet" in paths:
        new_sheet(options)
    for path in paths.values():
        writing.check(path.parent, [path.name])
    model = references.trait_model_of(source, reading)
    if model.account:
        reading.refuse_unused([model.account])
    outputs.prepare(accounts.of_inputs("reference", model))
    contents = {"save": as_file(model), "sheet": blank_sheet(model).csv(language)}
    confirmations = [
        writing.save(path.parent, {path.name: contents[key]}) for key, path in sorted(paths.items())
    ]
    text = "\n\n".join([trait_model(model).aligned(language), *map(language, confirmations)])
    outputs.finish(text, {"model": descriptions.of_model(model)}, model.warnings)


def refuse(unused_flags: Collection[str], kind: Message) -> None:
    """Raise an InputError if there is any flag that has no use with this kind of reference."""
    if unused_flags:
        raise InputError(
            "{name} cannot be used with {what}. Leave it out.",
            what=kind,
            name=flag(min(unused_flags)),
        )


def new_sheet(options: dict[str, Any]) -> Path:
    """Return the path of --sheet, which must be new: an existing sheet may have been filled in."""
    path = Path(options["sheet"]).expanduser()
    if path.exists() or path.suffix.lower() != ".csv":
        raise InputError("`sheet`: give the name of a new file, ending in .csv.")
    writing.check(path.parent, [path.name])
    return path
