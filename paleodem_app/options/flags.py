"""The flags that several commands share, and from their typed values to the library's."""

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


def known_ages_source(given: Mapping[str, Any]) -> str:
    """Return the reference that was named, with or without its flag."""
    if ("table" in given) == ("reference" in given):
        raise InputError("Name one reference table or list of individuals, such as Lisb5x13.")
    return str(given.get("table") or given["reference"])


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


def _library_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the flags that are settings of an estimate, with the expressions of R evaluated."""
    settings = {
        name: value
        for name, value in given.items()
        if name in ESTIMATE_SETTINGS and value is not None
    }
    for name, value in settings.items():
        if SETTINGS[name].kind in (Kind.LIST, Kind.NAME_OR_LIST):
            settings[name] = (
                list(map(_evaluated, value)) if SETTINGS[name].repeats else _evaluated(value)
            )
    return settings


def request_of(given: Mapping[str, Any]) -> Request:
    """Return the request that these flags make. One that is absent, or None, has its default."""
    return Request.of(_library_settings(given))


def reading(given: Mapping[str, Any]) -> ReadOptions:
    """Return the way to read the files that these flags ask for."""
    return request_of({name: given.get(name) for name in options.NAMES}).reading


def refuse_without(given: Mapping[str, Any], needed: str, *names: str) -> None:
    """Refuse any of these flags if it was given without the one that it `needed`."""
    if needed not in given and (idle := given.keys() & names):
        raise InputError(
            "{flag} applies only with {needed}. Add that, or leave it out.",
            flag=flag(min(idle)),
            needed=flag(needed),
        )


def command_line(words: Sequence[str], seed: int | None) -> str:
    """Return a command as this system's shell takes it, with its `seed` if it did not name one."""
    if seed is not None and not any(word.partition("=")[0] == "--seed" for word in words):
        words = [*words, "--seed", str(seed)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
