"""The table of the subcommands that compute, by name, and a function that runs a subcommand."""

from collections.abc import Sequence
from types import ModuleType

from paleodem.core.language import Language
from paleodem_app.commands import (
    candidates,
    codebook,
    compare,
    data,
    estimate,
    lesson,
    reference,
    registers,
    simulate,
    validate,
)
from paleodem_app.options.parser import Parser

COMMANDS = {
    command.__name__.rpartition(".")[2]: command
    for command in (
        estimate,
        codebook,
        compare,
        reference,
        simulate,
        validate,
        registers,
        lesson,
        candidates,
        data,
    )
}


def run(
    command: ModuleType, name: str, arguments: Sequence[str], typed: list[str], language: Language
) -> None:
    """Parse a subcommand's `arguments`, and run it. `typed` is the whole line, for its report."""
    parser = Parser(
        language=language,
        example=f"paleodem {name} {command.EXAMPLE}",
        prog=f"paleodem {name}",
        description=language(command.SUMMARY),
    )
    command.add_options(parser)
    parser.add_general()
    command.run({**parser.read(arguments), "words": typed}, language)
