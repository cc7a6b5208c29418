"""The flags that several commands share, and the conversion of their text for the library."""

import os
import re
import shlex
import subprocess
from collections.abc import Mapping, Sequence
from typing import Any

from paleodem.core import checks
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.inference.request import Request
from paleodem.reading import options, typed
from paleodem.reading.files.sources import exists
from paleodem.reading.options import ReadOptions
from paleodem.settings.schema import AUDIT, DATA, READING, Kind, flag
from paleodem.settings.table import ESTIMATE_SETTINGS, SETTINGS, names_for
from paleodem_app.options.parser import Parser
from paleodem_app.r_script.interpreter import vector_of

REFERENCE_TABLE = Message("reference table: a file or a bundled name")
JSON = Message("print one JSON object instead of tables")
_R_CALL = r"^\s*(c|seq|rep)\("


def add_known_ages(parser: Parser) -> None:
    """Add the flags of a command that reads a reference, and no site."""
    parser.subject(DATA.title)
    parser.file("table", Message("reference table, or list of individuals of known age"))
    parser.option("reference", Message("the same, as a flag"))
    parser.grouped(["ages", *names_for(AUDIT, READING)])


def known_ages_source(flags: Mapping[str, Any]) -> str:
    """Return the reference that the command line names, with or without --reference."""
    if ("table" in flags) == ("reference" in flags):
        raise InputError("Name one reference table or list of individuals, such as Lisb5x13.")
    return str(flags.get("table") or flags["reference"])


def typed_list(value: Any) -> Any:
    """Split a typed list, which may be written as in R: c(1, 2), seq(20, 80, 10)."""
    return typed.typed_list(_evaluated(value))


def list_or_name(value: Any) -> Any:
    """Split text that is a list, even one of R. Return a name or a path unchanged."""
    return typed.list_or_name(_evaluated(value))


def _evaluated(value: Any) -> Any:
    """Return the vector that an expression of R stands for, and any other value as it is."""
    if not isinstance(value, str) or not re.search(_R_CALL, value) or exists(value):
        return value
    text = value.strip()
    if match := re.fullmatch(r"c\(([^()*/:]*)\)", text):
        return typed.typed_list(match[1])
    try:
        return vector_of(text)
    except InputError as error:
        raise InputError(
            '"{text}" cannot be evaluated: {cause}.', text=checks.shown(text), cause=error.message
        ) from None


def _library_settings(flags: Mapping[str, Any]) -> dict[str, Any]:
    """Return the flags that are settings of an estimate, with the expressions of R evaluated."""
    settings = {
        name: value
        for name, value in flags.items()
        if name in ESTIMATE_SETTINGS and value is not None
    }
    for name, value in settings.items():
        if SETTINGS[name].kind in (Kind.LIST, Kind.NAME_OR_LIST):
            settings[name] = (
                list(map(_evaluated, value)) if SETTINGS[name].repeats else _evaluated(value)
            )
    return settings


def request_of(flags: Mapping[str, Any]) -> Request:
    """Return the request that these flags make. One that is absent, or None, has its default."""
    return Request.of(_library_settings(flags))


def reading(flags: Mapping[str, Any]) -> ReadOptions:
    """Return the options for reading files that a command's flags ask for."""
    return request_of({name: flags.get(name) for name in options.NAMES}).reading


def refuse_without(flags: Mapping[str, Any], needed: str, *names: str) -> None:
    """Raise an InputError if a flag of `names` was given without the flag `needed`."""
    if needed not in flags and (unused := flags.keys() & names):
        raise InputError(
            "{flag} applies only with {needed}. Add that, or leave it out.",
            flag=flag(min(unused)),
            needed=flag(needed),
        )


def command_line(words: Sequence[str], seed: int | None) -> str:
    """Return a command as this system's shell takes it, with its `seed` if it did not name one."""
    if seed is not None and not any(word.partition("=")[0] == "--seed" for word in words):
        words = [*words, "--seed", str(seed)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
