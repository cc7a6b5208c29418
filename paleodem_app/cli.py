"""The `paleodem` command."""

import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext

from paleodem.core.language import Language, Message
from paleodem.core.version import VERSION
from paleodem.settings.table import by_flags
from paleodem_app.commands import registry
from paleodem_app.options.parser import Parser
from paleodem_app.output import console
from paleodem_app.web import command as app
from paleodem_app.web import study_command

COMMANDS = {"app": app, "study": study_command, **registry.COMMANDS}
_COMMANDS_WITH_A_POOL = ("simulate", "validate")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `paleodem` with `arguments`, by default those typed, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    language = by_flags(console.chosen_language(words, "en"))

    def job() -> None:
        position = _position_of_command(words)
        general = _general_parser(language)
        if "version" in general.read(words[:position]):
            console.show(VERSION)
        elif position is None:
            general.print_help()
        else:
            name, *flags = words[position:]
            general.check_among(Message("command"), name, list(COMMANDS))
            with _helper_pool() if name in _COMMANDS_WITH_A_POOL else nullcontext():
                registry.run(COMMANDS[name], name, flags, ["paleodem", *words], language)

    return console.guarded(job, language)


def _position_of_command(words: list[str]) -> int | None:
    """Return the index of the command's name among the typed words, or None if there is none."""
    for position, word in enumerate(words):
        # Of the flags that may come before the command, only --lang takes a value.
        is_language = position > 0 and words[position - 1] == "--lang"
        if not word.startswith("-") and not is_language:
            return position
    return None


def _helper_pool() -> AbstractContextManager[object]:
    """Return a context in which joblib shares out its work to processes that end with ours."""
    from joblib import parallel_config

    from paleodem_app.pool import HelperPool

    context: AbstractContextManager[object] = parallel_config(backend=HelperPool(nesting_level=0))
    return context


def _general_parser(language: Language) -> Parser:
    """Return the parser of the flags that come before a command. Its help lists the commands."""
    lines = [language.say("Age-at-death structure of a cemetery, from bone stages."), ""]
    lines += [f"  {name:<12}{language(command.SUMMARY)}" for name, command in COMMANDS.items()]
    parser = Parser(
        language=language,
        example="paleodem estimate --help",
        prog="paleodem",
        description="\n".join(lines),
    )
    parser.add_general()
    parser.switch("version", Message("show the version"))
    return parser
