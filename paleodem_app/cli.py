"""The `paleodem` command."""

import sys
from collections.abc import Sequence

from paleodem.core.language import Language, Message
from paleodem.core.version import VERSION
from paleodem.settings.table import by_flags
from paleodem_app.commands import registry
from paleodem_app.options.parser import Parser
from paleodem_app.output import console
from paleodem_app.web import command as app
from paleodem_app.web import study_command

COMMANDS = {"app": app, "study": study_command, **registry.COMMANDS}


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    language = by_flags(console.chosen_language(words, "en"))

    def job() -> None:
        # Only --lang, which takes a value, may come before the command.
        at = next(
            (
                n
                for n, word in enumerate(words)
                if word[:1] != "-" and words[n - 1 : n] != ["--lang"]
            ),
            None,
        )
        general = _general(language)
        if "version" in general.read(words[:at]):
            console.show(VERSION)
        elif at is None:
            general.print_help()
        else:
            general.check_among(Message("command"), name := words[at], list(COMMANDS))
            registry.run(COMMANDS[name], name, words[at + 1 :], ["paleodem", *words], language)

    return console.guarded(job, language)


def _general(language: Language) -> Parser:
    lines = [language.say("Age-at-death structure of a cemetery, from bone stages."), ""]
    lines += [f"  {name:<12}{language(command.SUMMARY)}" for name, command in COMMANDS.items()]
    found = Parser(
        language=language,
        example="paleodem estimate --help",
        prog="paleodem",
        description="\n".join(lines),
    )
    found.add_general()
    found.switch("version", Message("show the version"))
    return found
