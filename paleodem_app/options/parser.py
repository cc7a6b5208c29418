"""A parser of flags in the user's language. argparse cuts up the words; errors are worded here."""

import argparse
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NoReturn

from paleodem.core.errors import InputError
from paleodem.core.language import LANGUAGES, Language, Message
from paleodem.core.streams import write_line
from paleodem.settings.schema import Kind, flag
from paleodem.settings.table import SETTINGS, explanation


class Parser(argparse.ArgumentParser):
    """A parser of one command's flags, which leaves every value as text for the library to check.

    In the help, each flag goes under the heading that was last given to `subject`.
    """

    def __init__(self, *, language: Language, example: str, **options: Any) -> None:
        class Formatter(argparse.RawDescriptionHelpFormatter):
            def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: Any = None) -> None:
                super().add_usage(usage, actions, groups, language.say("Usage:") + " ")

        super().__init__(
            add_help=False,
            allow_abbrev=False,
            exit_on_error=False,
            formatter_class=Formatter,
            usage="%(prog)s ...",
            epilog=f"{language.say('Example')}\n  {example}",
            **options,
        )
        self.language = language
        self._groups: dict[str, argparse._ArgumentGroup] = {}
        self._required: list[str] = []
        self._switches: list[str] = []

    def subject(self, title: Message) -> None:
        """Put the flags that are added next under this heading of the help."""
        # argparse adds a colon, which French sets off with a space.
        text = self.language(title) + (" " if self.language.code == "fr" else "")
        if text not in self._groups:
            self._groups[text] = self.add_argument_group(text)
        self._group = self._groups[text]

    def add_general(self) -> None:
        """Add --lang and --help, which every command has."""
        self.subject(Message("General"))
        self.option("lang", Message("language of all that is shown: en or fr"))
        self._group.add_argument(
            "-h", "--help", action="help", help=self.language.say("show this help")
        )

    def option(self, name: str, text: Message, required: bool = False, **options: Any) -> None:
        """Add the flag for `name`, with `text` as its help. `options` go to argparse."""
        line = self.language(text).replace("%", "%%")
        self._group.add_argument(flag(name), help=line, default=argparse.SUPPRESS, **options)
        if required:
            self._required.append(name)

    def settings(self, *names: str) -> None:
        """Add the flags of the named settings, as the table of settings describes them."""
        for name in names:
            described = SETTINGS[name]
            if described.kind is Kind.SWITCH:
                self.switch(name, explanation(name))
            else:
                action = "append" if described.repeats else None
                self.option(name, explanation(name), required=name == "site", action=action)

    def grouped(self, names: Iterable[str]) -> None:
        """Add the flags of these settings, each under the heading of its group in the table."""
        for name in names:
            self.subject(SETTINGS[name].group.title)
            self.settings(name)

    def options(self, explanations: Mapping[str, Message]) -> None:
        """Add one flag that takes a value for each name, with its text of help."""
        for name, text in explanations.items():
            self.option(name, text)

    def file(self, name: str, text: Message) -> None:
        """Add an optional argument that is typed without a flag, such as a file's name."""
        self._group.add_argument(
            name, nargs="?", help=self.language(text), default=argparse.SUPPRESS
        )

    def switch(self, name: str, text: Message) -> None:
        """Add a flag that takes no value."""
        self.option(name, text, action="store_true")
        self._switches.append(flag(name))

    def read(self, arguments: Iterable[str]) -> dict[str, Any]:
        """Parse the command's arguments, and return only the options that were given, by name."""
        words: list[str] = []
        for argument in arguments:
            # argparse would take "-1,2" for a flag, and hide that the count is negative.
            if re.match(r"-[\d.]", argument) and words and re.fullmatch(r"--[\w-]+", words[-1]):
                words[-1] += f"={argument}"
            else:
                words.append(argument)
        try:
            parsed, unknown = self.parse_known_args(words)
        except argparse.ArgumentError as error:
            # With no types and no choices, a flag can fail in one way only.
            name = str(error.argument_name)
            if name in self._switches or "--help" in name:
                self.refuse(Message("{flag} takes no value", flag=name))
            self.refuse(Message("{flag} needs a value", flag=name))
        if unknown and any(
            word.endswith((",", ";")) and following == unknown[0]
            for word, following in pairwise(words)
        ):
            self.refuse(Message("a list must have no blank in it, or else stand between quotes"))
        if unknown:
            self.refuse(Message("unknown argument: {words}", words=" ".join(unknown)))
        self._refuse_repeats(words, parsed)
        for name in self._required:
            if name not in parsed:
                self.refuse(Message("{flag} is required", flag=flag(name)))
        self.check_among("--lang", getattr(parsed, "lang", LANGUAGES[0]), LANGUAGES)
        return vars(parsed)

    def _refuse_repeats(self, words: Sequence[str], parsed: argparse.Namespace) -> None:
        """Refuse a second site or reference, since argparse would silently keep only the last."""
        parts: list[str] = []
        for word in words:
            parts += word.split("=", 1) if word.startswith("--") else [word]

        def values(*flags: str) -> list[str]:
            return list(dict.fromkeys(value for name, value in pairwise(parts) if name in flags))

        if len(sites := values("--site", "--sit")) > 1:
            self.refuse(
                Message(
                    'several sites were given ({names}). Give one, or compare them with "paleodem '
                    'estimate --site A --versus B"',
                    names=" / ".join(sites),
                )
            )
        takes_several = isinstance(getattr(parsed, "reference", None), list)
        if len(references := values("--reference", "--ref")) > 1 and not takes_several:
            self.refuse(
                Message(
                    'several references were given ({names}). Only "paleodem estimate" combines '
                    "them",
                    names=" / ".join(references),
                )
            )

    def check_among(self, what: Message | str, value: str, choices: Sequence[str]) -> None:
        """Refuse a `value` that is not among the `choices`. `what` names it in the error."""
        if value not in choices:
            names = ", ".join(choices)
            self.refuse(
                Message("{what}: {value} is not among {names}", what=what, value=value, names=names)
            )

    def refuse(self, cause: Message | str) -> NoReturn:
        """Raise an InputError that gives this cause, and points to the command's help."""
        raise InputError('{cause}. See "{program} --help".', cause=cause, program=self.prog)

    def print_help(self, file: Any = None) -> None:
        write_line(self.format_help().rstrip("\n"), file or sys.stdout)

    def error(self, message: str) -> NoReturn:
        self.refuse(message)
