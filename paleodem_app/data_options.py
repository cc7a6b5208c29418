"""The settings that say which data to read, alike in every command."""

from collections.abc import Mapping
from typing import Any

from paleodem import checks
from paleodem.errors import InputError
from paleodem.language import Message
from paleodem_app import explanations
from paleodem_app.arguments import Parser

CHOICES = {
    "column": Message("in a file: the heading of the scores, or of the one site wanted"),
    "select": Message("in a list of skeletons: keep only some rows (sex=F,period=2)"),
}


def add_options(parser: Parser) -> None:
    parser.option("site", explanations.SITE, required=True)
    parser.option("reference", explanations.REFERENCE)
    parser.option("ages", explanations.AGES)
    add_choices(parser)


def add_choices(parser: Parser) -> None:
    for name, explanation in CHOICES.items():
        parser.option(name, explanation)


def choices(given: Mapping[str, Any]) -> dict[str, Any]:
    select = given.get("select")
    if isinstance(select, str):
        pairs = [pair.partition("=") for pair in select.split(",")]
        if not all(sign for _, sign, _ in pairs):
            raise InputError(
                '`select`: write heading=value, such as sex=F, not "{text}".',
                text=checks.shown(select),
            )
        select = {heading.strip(): value.strip() for heading, _, value in pairs}
    return {"column": given.get("column"), "select": select}
