"""`paleodem candidates`: generate a candidate set for any age classes."""

from pathlib import Path
from typing import Any

from paleodem import writing
from paleodem.core.language import Language, Message
from paleodem.data.ages import checked_limits
from paleodem.priors import families
from paleodem.settings.schema import RESULTS
from paleodem_app.commands.outputs import show_json
from paleodem_app.options import flags
from paleodem_app.options.flags import typed_list
from paleodem_app.options.parser import Parser
from paleodem_app.output import console

SUMMARY = Message("generate candidate age structures from Gompertz-Makeham laws")
EXAMPLE = "--ages 18,35,50,65 --crisis --out vectors.txt"


def add_options(parser: Parser) -> None:
    """Declare the flags of `paleodem candidates`."""
    parser.subject(Message("Candidates"))
    parser.option("ages", Message("lower limits of the classes (18,25,30)"), required=True)
    parser.option("count", Message("number of vectors"))
    parser.switch("crisis", Message("add crisis mortality to every second vector"))
    parser.subject(RESULTS.title)
    parser.option("out", Message("file to write, instead of printing the vectors"))
    parser.switch("json", flags.JSON)


def run(options: dict[str, Any], language: Language) -> None:
    """Generate candidate age structures, and print them or write them to a file."""
    ages, crisis = checked_limits(typed_list(options["ages"])), options.get("crisis", False)
    count = options.get("count", families.DEFAULT_COUNT)
    path = Path(options["out"]).expanduser() if "out" in options else None
    if path:
        writing.check(path.parent, [path.name])
    text, warnings = families.candidate_file(ages, count, crisis), families.warnings_for(ages)
    if path:
        writing.replace_files(path.parent, {path.name: text.encode()})
    if options.get("json"):
        content = {"ages": ages, "crisis": crisis, "vectors": families.vectors(ages, count, crisis)}
        show_json(content, warnings, language)
    elif not path:
        console.show(text.rstrip())
    for warning in warnings:
        console.warn(warning, language)
