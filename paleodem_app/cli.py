"""The `paleodem` command."""

import sys
from collections.abc import Sequence

from paleodem.language import Language
from paleodem.version import VERSION
from paleodem_app import console, data_options
from paleodem_app.arguments import Parser
from paleodem_app.commands import (
    candidates,
    compare,
    data,
    estimate,
    lesson,
    reference,
    registers,
    simulate,
    validate,
)

_COMMANDS = {
    "estimate": estimate,
    "compare": compare,
    "reference": reference,
    "simulate": simulate,
    "validate": validate,
    "registers": registers,
    "lesson": lesson,
    "candidates": candidates,
    "data": data,
}


def main(arguments: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if arguments is None else arguments
    language = Language(
        console.chosen_language(words, "en"),
        {"q": "quantiles", "drop_impossible": "--drop-impossible", **data_options.FLAGS},
    )

    def job() -> None:
        parser = _parser(language)
        options = parser.read(words)
        if options["command"] is None:
            parser.print_help()
        else:
            _COMMANDS[options["command"]].run({**options, "words": ["paleodem", *words]}, language)

    return console.guarded(job, language)


def _parser(language: Language) -> Parser:
    parser = Parser(
        language=language,
        prog="paleodem",
        description=language.say("Age-at-death structure of a cemetery, from bone stages."),
    )
    parser.flags.add_argument(
        "--version", action="version", version=VERSION, help=language.say("show the version")
    )
    commands = parser.add_subparsers(dest="command", title=language.say("commands"))
    for name, command in _COMMANDS.items():
        summary = language(command.SUMMARY)
        command.add_options(
            commands.add_parser(name, language=language, help=summary, description=summary)
        )
    return parser
