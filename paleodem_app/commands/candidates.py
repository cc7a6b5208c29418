"""`paleodem candidates`: generate a candidate set for any age classes."""

from pathlib import Path
from typing import Any

from paleodem.ages import checked_limits
from paleodem.language import Language, Message
from paleodem.priors import families
from paleodem_app import console, files, json_output
from paleodem_app.arguments import Parser, typed_list

SUMMARY = Message("generate candidate age structures from Gompertz-Makeham laws")


def add_options(parser: Parser) -> None:
    parser.option("ages", Message("lower limits of the classes (18,25,30)"), required=True)
    parser.option("count", Message("number of vectors"))
    parser.switch("crisis", Message("add crisis mortality to every second vector"))
    parser.option("out", Message("file to write, instead of printing the vectors"))
    parser.switch("json", Message("print one JSON object instead of tables"))


def run(options: dict[str, Any], language: Language) -> None:
    ages, crisis = checked_limits(typed_list(options["ages"])), options.get("crisis", False)
    count = options.get("count", families.DEFAULT_COUNT)
    path = Path(options["out"]).expanduser() if "out" in options else None
    if path:
        files.check(path.parent, [path.name])
    text, doubts = families.candidate_file(ages, count, crisis), families.doubts(ages)
    if path:
        files.replace_files(path.parent, {path.name: text.encode()})
    if options.get("json"):
        content = {"ages": ages, "crisis": crisis, "vectors": families.vectors(ages, count, crisis)}
        json_output.show(content, doubts, language)
    elif not path:
        console.show(text.rstrip())
    for doubt in doubts:
        console.warn(doubt, language)
