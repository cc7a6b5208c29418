"""The settings that say which data to read, alike in every command."""

from collections.abc import Mapping
from typing import Any

from paleodem import checks, inputs
from paleodem.errors import InputError
from paleodem.language import Message, setting
from paleodem.tables import Reference
from paleodem_app import explanations
from paleodem_app.arguments import Parser, typed_list

CHOICES = {
    "column": Message("in a file: the heading of the scores, or of the one site wanted"),
    "select": Message("in a list of skeletons: keep only some rows (sex=F,period=2)"),
}


def add_options(parser: Parser) -> None:
    parser.option("site", explanations.SITE, required=True)
    parser.option("reference", explanations.REFERENCE)
    parser.option("ages", explanations.AGES)
    add_choices(parser)


def add_known_ages(parser: Parser) -> None:
    parser.file("table", Message("reference table, or list of individuals of known age"))
    parser.option("reference", Message("the same, as a flag"))
    parser.option(
        "stages", Message("the stages in order; 1-2 or I+II merges several (1-2,3,4,5-7)")
    )
    parser.option("age_column", Message("in a list of individuals: the heading of the ages"))
    add_choices(parser)


def known_ages_source(given: Mapping[str, Any]) -> str:
    if ("table" in given) == ("reference" in given):
        raise InputError("Name one reference table or list of individuals, such as Lisb5x13.")
    return str(given.get("table") or given["reference"])


def known_ages(given: Mapping[str, Any]) -> Reference:
    return inputs.load_reference(
        known_ages_source(given),
        typed_list(given.get("ages")),
        stages=typed_list(given.get("stages")),
        age_column=given.get("age_column"),
        **choices(given),
    )


def refuse_with_indicators(given: Mapping[str, Any], *names: str) -> None:
    for name in given.keys() & names:
        raise InputError(
            "{name} cannot be used with `indicators`. Leave it out.", name=setting(name)
        )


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
