"""The flags of the scripts. Each has the name of a setting."""

import textwrap
from collections.abc import Mapping
from typing import Any

from paleodem.core.language import Language, Message
from paleodem.settings.schema import COMPUTATION, PRIOR, READING, RESULTS, SCRIPTS, SENSITIVITY
from paleodem.settings.table import SETTINGS, by_flags, explanation, names_for
from paleodem_app.options import flags
from paleodem_app.options.flags import typed_list
from paleodem_app.options.parser import Parser

# The name in the R programs of each setting that has one; for `ages`, the last of its two.
_SHORT_NAMES = {
    name: described.r_names[-1] for name, described in SETTINGS.items() if described.r_names
}
# The settings that the scripts have under the same names as the library.
AS_IN_THE_LIBRARY = names_for(SCRIPTS, READING, PRIOR, SENSITIVITY, COMPUTATION, RESULTS)
# The library's names for the settings, as the user of a script knows them.
R_NAMES = {**by_flags("en").setting_names, **_SHORT_NAMES, "q": "q", "ages": "a0, ac"}

# What the R programs define. A block without one of them is refused.
R_SETTINGS = {
    "ref": flags.REFERENCE_TABLE,
    "sit": explanation("site"),
    "a0": Message("lower limit of the first age class"),
    "ac": Message("the following limits (30,40,50); the last class is open"),
    "bet": explanation("prior"),
    "ns": explanation("draws"),
    "coeff": explanation("reduction"),
    "na": Message("points on each distribution function"),
    "nad": Message("points on each density"),
    "q": explanation("quantiles"),
    "init": Message("first guess of Gompertz's lambda and rho"),
}
_PRESENTATION = {
    "criterion": Message("fit of the mortality laws: weighted or plain"),
    "classes": Message("numbers of the classes to draw (1,4,6)"),
    "layout": Message("rows and columns of panels on a page (3,3)"),
    "decimal": Message("decimal mark in the tables: point or comma"),
    "out": Message("folder for the results and the figures"),
}
# Defaults, so that a user's copy of a script keeps working if its block lacks a newer setting.
DEFAULTS = {
    "criterion": "weighted",
    "vp_criterion": "plain",
    "layout": (3, 3),
    "sampler": "auto",
    "decimal": "point",
    "out": ".",
}
# The variables that a script's settings block may set.
BLOCK_NAMES = [
    *R_SETTINGS,
    *(name for name in AS_IN_THE_LIBRARY if name != "stages"),
    *_PRESENTATION,
    *("vp", "vp_criterion", "report", "lang", "show"),
]


def as_flags(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the library's settings as a script's flags, under R's names (sit, ref, a0, ac...)."""
    renamed = {
        _SHORT_NAMES.get(name, name): value for name, value in settings.items() if name != "ages"
    }
    if "ages" in settings:
        first, *following = map(str, typed_list(settings["ages"]))
        renamed |= {"a0": first, "ac": ";".join(following)}
    return renamed


def parser(program: str, language: Language, with_candidates: bool) -> Parser:
    """Return the parser of a script's flags. `with_candidates` adds --vp and --vp-criterion."""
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
        result.option("vp", explanation("candidates"))
        result.option(
            "vp_criterion",
            Message("fit of the mortality laws for the candidates: plain or weighted"),
        )
    result.grouped([*AS_IN_THE_LIBRARY, "report"])
    result.options(_PRESENTATION)
    result.switch("show", Message("open the figures on the screen"))
    result.add_general()
    return result
