"""argparse in the user's language, and lists of numbers as people type them."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from paleodem.checks import shown
from paleodem.errors import InputError
from paleodem.language import LANGUAGES, Language, Message
from paleodem.reading.sources import exists
from paleodem_app.r_script.interpreter import vector_of

_R_CALL = r"^\s*(c|seq|rep)\("
_ARGPARSE_ERRORS = {
    r"unrecognized arguments: (.*)": Message("unknown argument: {0}"),
    r"argument (\S+): expected one argument": Message("{0} needs a value"),
    r"the following arguments are required: (.*)": Message("{0} is required"),
    r"argument (\S+): invalid choice: (.*) \(choose from (.*)\)": Message(
        "{0}: {1} is not among {2}"
    ),
}


class Parser(argparse.ArgumentParser):
    """Leaves every value as text: the library checks it, and words the error."""

    def __init__(self, *, language: Language, **options: Any) -> None:
        super().__init__(add_help=False, allow_abbrev=False, **options)
        self.language = language
        self.flags = self.add_argument_group(language.say("options"))
        self.flags.add_argument("-h", "--help", action="help", help=language.say("show this help"))
        self.option("lang", Message("language of all that is shown"), choices=LANGUAGES)

    def option(self, name: str, explanation: Message, **options: Any) -> None:
        text = self.language(explanation).replace("%", "%%")
        flag = "--" + name.replace("_", "-")
        self.flags.add_argument(flag, help=text, default=argparse.SUPPRESS, **options)

    def file(self, name: str, explanation: Message) -> None:
        """An optional argument without a flag."""
        text = self.language(explanation)
        self.flags.add_argument(name, nargs="?", help=text, default=argparse.SUPPRESS)

    def switch(self, name: str, explanation: Message) -> None:
        self.option(name, explanation, action="store_true")

    def read(self, arguments: Sequence[str]) -> dict[str, Any]:
        """The options that were given, and no others."""
        joined: list[str] = []
        for argument in arguments:
            # argparse would take "-1,2" for a flag, and hide that the count is negative.
            if re.match(r"-[\d.]", argument) and joined and re.fullmatch(r"--[\w-]+", joined[-1]):
                joined[-1] += f"={argument}"
            else:
                joined.append(argument)
        return vars(self.parse_args(joined))

    def error(self, message: str) -> NoReturn:
        for pattern, wording in _ARGPARSE_ERRORS.items():
            if match := re.fullmatch(pattern, message):
                message = self.language.translated(wording.template).format(*match.groups())
                break
        raise InputError('{cause}. See "{program} --help".', cause=message, program=self.prog)


def typed_list(value: Any) -> Any:
    """Split a typed list. With semicolons or blanks between its values, commas are decimal."""
    if isinstance(value, int | float):
        return [value]  # As in R, one number is a vector.
    if not isinstance(value, str):
        return value
    text = value.strip()
    if match := re.fullmatch(r"c\(([^()*/:]*)\)", text):
        text = match[1].strip()
    elif re.search(_R_CALL, text):
        try:
            return vector_of(text)
        except InputError as error:
            raise InputError(
                '"{text}" cannot be evaluated: {cause}.', text=shown(text), cause=error.message
            ) from None
    if ";" in text:
        return [item.strip().replace(",", ".") for item in text.split(";")]
    if re.fullmatch(r"(\d+(,\d+)?\s+)+\d+(,\d+)?", text):
        return text.replace(",", ".").split()
    # Never on both commas and blanks: a mixture of them is a slip.
    return [item.strip() for item in text.split(",")] if "," in text else text.split()


def list_or_name(value: Any) -> Any:
    """A list if it begins like one and names no file; otherwise a name or a path, unchanged."""
    if not isinstance(value, str) or exists(value):
        return value
    if re.search(_R_CALL, value):
        return typed_list(value)
    is_file_name = re.search(r"\.[a-zA-Z]{2,4}$|[/\\]", value)
    is_list = re.match(r"\s*([-+.\d]|$)|.*[,;]", value)
    return typed_list(value) if is_list and not is_file_name else value
