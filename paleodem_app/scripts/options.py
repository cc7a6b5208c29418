"""The flags of the scripts. Each has the name of a setting."""

from paleodem.language import Language, Message
from paleodem_app import data_options, details, explanations, prior_options
from paleodem_app.arguments import Parser
from paleodem_app.pages import report

# The library's names for the settings, as the user of a script knows them.
R_NAMES = {
    "reference": "ref",
    "site": "sit",
    "ages": "a0, ac",
    "prior": "bet",
    "draws": "ns",
    "reduction": "coeff",
    "start": "init",
    "candidates": "vp",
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
_CANDIDATE_OPTIONS = {
    "vp": prior_options.CANDIDATES,
    "vp_criterion": Message("fit of the mortality laws for the candidates: plain or weighted"),
}
_OTHER_OPTIONS = {
    **prior_options.ADJUSTMENTS,
    **prior_options.VARIATIONS,
    "criterion": Message("fit of the mortality laws: weighted or plain"),
    "classes": Message("numbers of the classes to draw (1,4,6)"),
    "layout": Message("rows and columns of panels on a page (3,3)"),
    "seed": explanations.SEED,
    "sampler": explanations.SAMPLER,
    "pseudo_count": details.PSEUDO_COUNT,
    "open_years": details.OPEN_YEARS,
    "report": report.OPTION,
    "decimal": Message("decimal mark in the tables: point or comma"),
    "out": Message("folder for the results and the figures"),
}
_SWITCHES = {
    "sensitivity": prior_options.SENSITIVITY,
    "beta": explanations.BETA,
    "details": details.SWITCH,
    "show": Message("open the figures on the screen"),
}

# So that a user's copy of a script keeps working when later versions gain settings.
DEFAULTS = {
    **dict.fromkeys([*_OTHER_OPTIONS, *_SWITCHES]),
    "criterion": "weighted",
    "vp_criterion": "plain",
    "layout": (3, 3),
    "sampler": "auto",
    "pseudo_count": 1,
    "decimal": "point",
    "out": ".",
}


def parser(program: str, language: Language, with_candidates: bool) -> Parser:
    description = language.say(
        "Bayesian estimate of an age-at-death structure. "
        "Each flag overrides the setting of the same name at the top of the script."
    )
    result = Parser(language=language, prog=program, description=description)
    result.file("script", Message("an edited R program, whose settings replace the block's"))
    candidate_options = _CANDIDATE_OPTIONS if with_candidates else {}
    for name, explanation in {**R_SETTINGS, **candidate_options, **_OTHER_OPTIONS}.items():
        result.option(name, explanation)
    data_options.add_reading(result, data_options.FOR_SITES)
    for name, explanation in _SWITCHES.items():
        result.switch(name, explanation)
    return result
