"""The settings that say which data to read, and how, alike in every command."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.reading.options import NAMES, ReadOptions, column_and_code
from paleodem_app.options import explanations
from paleodem_app.options.lists import typed_list
from paleodem_app.options.parser import Parser, flag

_EXPLANATIONS = {
    "column": Message("heading of the scores, of their two sides, or of the one site wanted"),
    "select": Message("keep only some rows (sex=F,sex=F?,period!=2); may be repeated"),
    "missing": Message("values that mean that nothing was observed (9,M); in one column: age=0,99"),
    "sides": Message("where both sides are scored: left (or else right), right or mean"),
    "score_kind": Message("against ranges such as 0-4: a number is a stage, or a coefficient"),
    "same_indicator": Message("use the reference although the heading names another indicator"),
    "id_column": Message("headings of the identifiers, or none"),
    "count_column": Message("heading of the number of individuals in a row, or none"),
    "side_column": Message("heading of the side, where each side has its row, or none"),
    "age_column": Message("in a list of individuals: the heading of the ages"),
    "age_words": Message("what words among the ages mean (juvenis=12-20,j=years)"),
    "stages": Message("the stages in order; 1-2 or I+II merges several (1-2,3,4,5-7)"),
    "reference_column": Message("heading of the reference's scores, if it is not the site's"),
    "reference_select": Message("selection in the reference, if it is not the site's; or all"),
}
_REPEATABLE = ("select", "reference_select", "missing", "age_words")
_OF_SITES_ONLY = ("score_kind", "same_indicator", "reference_column", "reference_select")

FOR_SITES = tuple(_EXPLANATIONS)
FOR_REFERENCES = tuple(name for name in FOR_SITES if name not in _OF_SITES_ONLY)
FOR_REGISTERS = ("select", "missing", "id_column")
# A message that asks for one of them names its flag.
FLAGS = {
    name: flag(name)
    for name in (*NAMES, "from_age", "years_in_use", "against", "drop_impossible", "until")
}


def add_options(parser: Parser, several_references: bool = False) -> None:
    parser.subject(explanations.OF_THE_DATA)
    parser.option("site", explanations.SITE, required=True)
    if several_references:
        parser.option("reference", explanations.REFERENCES, action="append")
    else:
        parser.option("reference", explanations.REFERENCE)
    parser.option("ages", explanations.AGES)
    add_reading(parser, FOR_SITES)


def add_known_ages(parser: Parser) -> None:
    parser.subject(explanations.OF_THE_DATA)
    parser.file("table", Message("reference table, or list of individuals of known age"))
    parser.option("reference", Message("the same, as a flag"))
    parser.option("ages", explanations.AGES)
    add_reading(parser, FOR_REFERENCES)


def add_reading(parser: Parser, names: tuple[str, ...]) -> None:
    parser.subject(Message("Reading a list of individuals"))
    for name in names:
        if name == "same_indicator":
            parser.switch(name, _EXPLANATIONS[name])
        else:
            action = "append" if name in _REPEATABLE else None
            parser.option(name, _EXPLANATIONS[name], action=action)


def known_ages_source(given: Mapping[str, Any]) -> str:
    if ("table" in given) == ("reference" in given):
        raise InputError("Name one reference table or list of individuals, such as Lisb5x13.")
    return str(given.get("table") or given["reference"])


def reading(given: Mapping[str, Any]) -> ReadOptions:
    found = {name: given.get(name) for name in NAMES}
    found |= {name: typed_list(found[name]) for name in ("stages", "indicators", "traits")}
    if (codes := found["missing"]) is not None and not isinstance(codes, Mapping):
        texts = codes if isinstance(codes, list | tuple) else [codes]
        found["missing"] = [code for text in texts for code in _codes(str(text))]
    return ReadOptions.of(**found)


def _codes(text: str) -> Iterator[str]:
    """In "9,age=0,99", a heading holds for the codes that follow it."""
    heading = ""
    for part in re.split("[,;]", text):
        named, code = column_and_code(part.strip())
        heading = named or heading
        yield f"{heading}={code}" if heading else code
