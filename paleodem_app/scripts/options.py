"""The flags of the scripts. Each has the name of a setting."""

import textwrap
from collections.abc import Mapping
from typing import Any

from paleodem.core.language import Language, Message
from paleodem_app.options import data_options, explanations
from paleodem_app.options.labels import LIBRARY_NAMES
from paleodem_app.options.lists import typed_list
from paleodem_app.options.parser import Parser

_SHORT_NAMES = {name: short for short, name in LIBRARY_NAMES.items()}
# The library's names for the settings, as the user of a script knows them.
R_NAMES = {
    **_SHORT_NAMES,
    "ages": "a0, ac",
    **data_options.FLAGS,
}

# What the R programs define. A block without one of them is refused.
R_SETTINGS = {
    "ref": explanations.REFERENCE,
    "sit": explanations.SITE,
    "a0": Message("lower limit of the first age class"),
    "ac": Message("the following limits (30,40,50); the last class is open"),
    "bet": explanations.PRIOR,
    "ns": explanations.DRAWS,
    "coeff": explanations.REDUCTION,
    "na": Message("points on each distribution function"),
    "nad": Message("points on each density"),
    "q": explanations.QUANTILES,
    "init": Message("first guess of Gompertz's lambda and rho"),
}
_PRESENTATION = {
    "criterion": Message("fit of the mortality laws: weighted or plain"),
    "classes": Message("numbers of the classes to draw (1,4,6)"),
    "layout": Message("rows and columns of panels on a page (3,3)"),
    "decimal": Message("decimal mark in the tables: point or comma"),
    "report": explanations.REPORT,
    "out": Message("folder for the results and the figures"),
}
# So that a user's copy of a script keeps working when later versions gain settings.
DEFAULTS = {
    "criterion": "weighted",
    "vp_criterion": "plain",
    "layout": (3, 3),
    "sampler": "auto",
    "decimal": "point",
    "out": ".",
}


def as_flags(settings: Mapping[str, Any]) -> dict[str, Any]:
    """From the library's names."""
    found = {
        _SHORT_NAMES.get(name, name): value for name, value in settings.items() if name != "ages"
    }
    if "ages" in settings:
        first, *others = map(str, typed_list(settings["ages"]))
        found |= {"a0": first, "ac": ";".join(others)}
    return found


def parser(program: str, language: Language, with_candidates: bool) -> Parser:
    description = language.say(
        "Bayesian estimate of an age-at-death structure. "
        "Each flag overrides the setting of the same name at the top of the script."
    )
    result = Parser(
        language=language,
        example=f"python {program}.py --ref Lisb5x13 --sit 21,14,12,16,10 --bet preindustrial",
        prog=program,
        description=textwrap.fill(description, 78),
    )
    result.subject(Message("Settings of the R programs"))
    result.file("script", Message("an edited R program, whose settings replace the block's"))
    result.options(R_SETTINGS)
    if with_candidates:
        result.option("vp", explanations.CANDIDATES)
        result.option(
            "vp_criterion",
            Message("fit of the mortality laws for the candidates: plain or weighted"),
        )
    data_options.add_reading(result, data_options.FOR_SITES)
    result.subject(explanations.OF_THE_PRIOR)
    explanations.add_prior_variants(result)
    result.subject(explanations.OF_THE_COMPUTATION)
    result.options(explanations.COMPUTATION)
    result.subject(explanations.OF_THE_RESULTS)
    explanations.add_further_results(result)
    result.options(_PRESENTATION)
    result.switch("show", Message("open the figures on the screen"))
    result.add_general()
    return result
