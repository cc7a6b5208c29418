"""`paleodem estimate`: the posterior, as a table or as JSON."""

from typing import Any

from paleodem.api.analysis import Analysis
from paleodem.api.serving import serve
from paleodem.core import checks
from paleodem.core.language import Language, Message
from paleodem.settings.table import ESTIMATE_SETTINGS
from paleodem_app.commands.outputs import Outputs
from paleodem_app.options import flags
from paleodem_app.options.flags import request_of
from paleodem_app.options.parser import Parser

SUMMARY = Message("estimate the age structure of a site")
EXAMPLE = "--site 21,14,12,16,10 --reference Lisb5x13 --report site.html"


def add_options(parser: Parser) -> None:
    """Declare the flags of `paleodem estimate`."""
    parser.grouped(ESTIMATE_SETTINGS)
    parser.switch("json", flags.JSON)


def run(options: dict[str, Any], language: Language) -> Analysis:
    """Analyse a site as `paleodem.analyse` does, then print, save and return the result."""
    seed = checks.seed_or_new(options.get("seed"))
    request = request_of({**options, "seed": seed})
    outputs = Outputs(options, language, seed)
    analysis = serve(request, outputs)
    outputs.finish(analysis.text(language), analysis.content(language), analysis.warnings)
    return analysis
