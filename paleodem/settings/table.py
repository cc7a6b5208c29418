"""Every setting, once: its name, type, default, help, label, group and place on the page.

Saved studies keep their choices under these names, so none may be renamed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from paleodem.core import checks
from paleodem.core.language import Language, Message
from paleodem.settings.schema import (
    AUDIT,
    COMPARE,
    COMPUTATION,
    DATA,
    DATA_BY_FLAG,
    PRIOR,
    QUESTIONS,
    READING,
    REGISTERS,
    RESULTS,
    SCRIPTS,
    SENSITIVITY,
    SEVERAL_SITES,
    TRAITS,
    Control,
    Group,
    Kind,
    Panel,
    Setting,
    Widget,
    flag,
)


class _NotChosen(str):
    __slots__ = ()


# Stands for a prior that was not chosen: each kind of evidence has its own.
USUAL_PRIOR = _NotChosen("preindustrial")
USUAL_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
PRIOR_NAMES = (
    *("preindustrial", "preindustrial-female", "preindustrial-both", "catastrophic", "uniform"),
    *("curve", "smoothed", "mixture", "candidates", "candidates-crisis"),
)
# The priors that the page offers, each with its title and its explanation.
PAGE_PRIORS = {
    "curve": (
        Message("Smooth curve (recommended)"),
        Message("Deaths change smoothly with age, and the bones decide how."),
    ),
    "preindustrial": (
        Message("Pre-industrial standard"),
        Message("The published method: deaths lean towards ordinary pre-industrial mortality."),
    ),
    "smoothed": (
        Message("Smoothed standard"),
        Message("The article's choice. Its intervals are often too narrow."),
    ),
    "uniform": (
        Message("Uniform"),
        Message("No class is favoured. It suits a sharp peak of ages, and serves as a check."),
    ),
    "mixture": (
        Message("Ordinary or catastrophic"),
        Message("Weighs ordinary burials against a disaster that killed all ages alike."),
    ),
}

_PRIOR = Message(
    "Dirichlet parameters, one for each class, or: {names}", names=", ".join(PRIOR_NAMES)
)
_DRIFT = Message("allowance for another population and observer: 1 is usual, 0 is none")
_COVARIATES = Message(
    "columns for hazard ratios (cribra,sex); period=early sets a baseline; lesion=acquired if it "
    "comes with age, lesion=fixed if it dates from before adulthood"
)
_READERS_OF_SITES = (COMPARE, SCRIPTS)
_READERS_OF_LISTS = (*_READERS_OF_SITES, AUDIT)
_EVERY_READER = (*_READERS_OF_LISTS, REGISTERS)


@dataclass(frozen=True, eq=False, kw_only=True)
class Settings:
    """The settings of an estimate. Each is a flag of `paleodem estimate` and a key of `analyse`."""

    # It may hold several sites, or be a dictionary of sites by name.
    site: Any = Setting(
        DATA,
        Message("skeletons in each stage (6,2,4), a bundled site or a file"),
        Message("Site"),
        kind=Kind.NAME_OR_LIST,
        r_names=("sit",),
        also_for=(COMPARE,),
    ).as_field()
    reference: Any = Setting(
        DATA,
        Message("a table, a model, individuals of known age or a paper's summary; may be repeated"),
        Message("Reference"),
        repeats=True,
        r_names=("ref",),
        also_for=(COMPARE, AUDIT),
    ).as_field()
    ages: Any = Setting(
        DATA,
        Message("lower limits of the classes (18,25,30); fewer merge classes"),
        Message("Age classes"),
        kind=Kind.LIST,
        r_names=("a0", "ac"),
        also_for=(COMPARE, AUDIT),
        control=Control(Panel.REFERENCE, hint=Message("lower limits, such as 18, 35, 50, 65")),
    ).as_field()
    column: str | None = Setting(
        READING,
        Message("heading of the scores, of their two sides, or of the one site wanted"),
        Message("Column of the scores"),
        also_for=_READERS_OF_LISTS,
    ).as_field()
    sides: str | None = Setting(
        READING,
        Message("where both sides are scored: left (or else right), right or mean"),
        Message("Left and right"),
        choices={
            "left": Message("the left, or else the right"),
            "right": Message("the right, or else the left"),
            "mean": Message("half of each"),
        },
        also_for=_READERS_OF_LISTS,
    ).as_field()
    score_kind: str | None = Setting(
        READING,
        Message("against ranges such as 0-4: a number is a stage, or a coefficient"),
        Message("The numbers are"),
        choices={"stage": Message("stage numbers"), "coefficient": Message("raw coefficients")},
        also_for=_READERS_OF_SITES,
    ).as_field()
    missing: Any = Setting(
        READING,
        Message("values that mean that nothing was observed (9,M); in one column: age=0,99"),
        Message("Codes for no score"),
        kind=Kind.CODES,
        repeats=True,
        also_for=_EVERY_READER,
    ).as_field()
    age_range: str | None = Setting(
        DATA_BY_FLAG,
        Message("heading of the ranges of age (5-9), or two: from,to"),
        Message("Ranges of age (children)"),
    ).as_field()
    age_words: Any = Setting(
        READING,
        Message("what words among the ages mean (juvenis=12-20,j=years)"),
        Message("Meaning of words among the ages"),
        repeats=True,
        also_for=_READERS_OF_LISTS,
    ).as_field()
    age_numbers: str | None = Setting(
        DATA_BY_FLAG,
        Message("single numbers there are exact ages, or lower limits"),
        Message("Single numbers among the ages are"),
        choices={"ages": Message("exact ages"), "limits": Message("lower limits of classes")},
    ).as_field()
    select: Any = Setting(
        READING,
        Message("keep only some rows (sex=F,sex=F?,period!=2); may be repeated"),
        Message("Keep only"),
        repeats=True,
        also_for=_EVERY_READER,
    ).as_field()
    id_column: str | None = Setting(
        READING,
        Message("headings of the identifiers, or none"),
        Message("Column of the identifiers"),
        also_for=_EVERY_READER,
    ).as_field()
    count_column: str | None = Setting(
        READING,
        Message("heading of the number of individuals in a row, or none"),
        Message("Column of the counts"),
        also_for=_READERS_OF_LISTS,
    ).as_field()
    side_column: str | None = Setting(
        READING,
        Message("heading of the side, where each side has its row, or none"),
        Message("Column of the side"),
        also_for=_READERS_OF_LISTS,
    ).as_field()
    same_indicator: bool = Setting(
        READING,
        Message("use the reference although the heading names another indicator"),
        Message("These scores are of the reference's indicator"),
        kind=Kind.SWITCH,
        also_for=_READERS_OF_SITES,
    ).as_field(default=False)
    codebook: Any = Setting(
        READING,
        Message("a codebook's file, which says what the columns and values mean"),
        Message("Codebook"),
        also_for=_EVERY_READER,
    ).as_field()
    reference_column: str | None = Setting(
        READING,
        Message("heading of the reference's scores, if it is not the site's"),
        Message("Scores in the reference"),
        also_for=_READERS_OF_SITES,
    ).as_field()
    age_column: str | None = Setting(
        READING,
        Message("in a list of individuals: the heading of the ages"),
        Message("Known ages"),
        also_for=_READERS_OF_LISTS,
    ).as_field()
    reference_select: Any = Setting(
        READING,
        Message("selection in the reference, if it is not the site's; or all"),
        Message("In the reference, keep only"),
        repeats=True,
        also_for=_READERS_OF_SITES,
    ).as_field()
    stages: Any = Setting(
        READING,
        Message("the stages in order; 1-2 or I+II merges several (1-2,3,4,5-7)"),
        Message("Stages, in order"),
        kind=Kind.LIST,
        also_for=_READERS_OF_LISTS,
        control=Control(
            Panel.MORE, hint=Message("such as 1-2, 3, 4; optional"), kept_with="reference"
        ),
    ).as_field()
    traits: Any = Setting(
        TRAITS,
        Message("use the model of traits, on these columns or on all"),
        Message("Use every trait, not one indicator"),
        kind=Kind.LIST,
        control=Control(Panel.REFERENCE, Widget.SWITCH, kept_with="reference"),
    ).as_field()
    indicators: Any = Setting(
        TRAITS,
        Message("use these columns as independent given age"),
        Message("Independent indicators"),
        kind=Kind.LIST,
    ).as_field()
    group: str | None = Setting(
        SEVERAL_SITES,
        Message("in a list of skeletons: one estimate for each value of this column"),
        Message("Compare the groups of"),
    ).as_field()
    merge_values: Any = Setting(
        SEVERAL_SITES,
        Message("values that count as one (sex=F+F?); may be repeated"),
        Message("Count as one"),
        repeats=True,
    ).as_field()
    versus: Sequence[Any] = Setting(
        SEVERAL_SITES,
        Message("another site to compare with; may be repeated"),
        Message("Compare with another file"),
        kind=Kind.NAME_OR_LIST,
        repeats=True,
    ).as_field(default=())
    # None is birth, or the age of the youngest where there is no child.
    from_age: float | None = Setting(
        DATA_BY_FLAG,
        Message("the age from which the sample is complete, such as 15"),
        Message("The sample starts at the age of"),
        limits=(0, 70),
        control=Control(
            Panel.QUESTIONS,
            hint=Message("such as 15, if the younger were left out; optional"),
            kept_with="site",
            needs_children=True,
        ),
    ).as_field()
    years_in_use: Any = Setting(
        QUESTIONS,
        Message("how long the cemetery served, for its population; by group: early=100,late=150"),
        Message("Years of use of the cemetery"),
        control=Control(
            Panel.QUESTIONS,
            hint=Message("for the number of the living; by group, as in early=100, late=150"),
            kept_with="site",
            needs_children=True,
        ),
    ).as_field()
    covariates: Any = Setting(
        QUESTIONS,
        _COVARIATES,
        Message("Columns for hazard ratios"),
        repeats=True,
    ).as_field()
    # None is the standard, or the uniform prior where no standard applies.
    prior: Any = Setting(
        PRIOR,
        _PRIOR,
        Message("Prior"),
        kind=Kind.NAME_OR_LIST,
        choices={name: title for name, (title, _) in PAGE_PRIORS.items()},
        r_names=("bet",),
        also_for=(COMPARE,),
        control=Control(Panel.PRIOR, Widget.MENU),
    ).as_field(default=USUAL_PRIOR)
    candidates: Any = Setting(
        PRIOR,
        Message("candidate vectors: a file with one a row, candidates or candidates-crisis"),
        Message("Candidates"),
        r_names=("vp",),
        also_for=(COMPARE,),
    ).as_field()
    scale: Any = Setting(
        PRIOR,
        Message("a factor for each class's prior mean (0.5,0.5,1,1)"),
        kind=Kind.LIST,
        also_for=(SCRIPTS,),
    ).as_field()
    concentration: Any = Setting(
        PRIOR, Message("sum of the prior's parameters; the larger, the firmer"), also_for=(SCRIPTS,)
    ).as_field()
    smoothing: Any = Setting(
        PRIOR,
        Message("smooth the prior with these weights for the neighbours (0.2,0.1,0.05)"),
        kind=Kind.LIST,
        also_for=(SCRIPTS,),
    ).as_field()
    mix: Any = Setting(
        PRIOR,
        Message("mix the prior with a second one: a name (catastrophic) or parameters"),
        kind=Kind.NAME_OR_LIST,
        also_for=(SCRIPTS,),
    ).as_field()
    mix_probability: Any = Setting(
        PRIOR,
        Message("prior probability of that second one (0.5)"),
        Message("Probability of the second prior"),
        also_for=(SCRIPTS,),
    ).as_field()
    # None is the usual size, where the classes allow one.
    drift: Any = Setting(
        COMPUTATION,
        _DRIFT,
        Message("Drift"),
        also_for=(SCRIPTS,),
        control=Control(Panel.MORE, hint=_DRIFT),
    ).as_field()
    reduction: float = Setting(
        COMPUTATION,
        Message("weight of the reference data; below 1 they are trusted less"),
        Message("Weight of the reference"),
        limits=(1e-6, 1e6),
        r_names=("coeff",),
        control=Control(Panel.MORE, hint=Message("1, or less to doubt it")),
    ).as_field(default=1.0)
    # None is the usual number for the kind of evidence.
    draws: int | None = Setting(
        COMPUTATION,
        Message("number of Monte Carlo draws"),
        Message("Number of draws"),
        limits=(1, checks.MAX_DRAWS),
        is_whole=True,
        r_names=("ns",),
        also_for=(COMPARE, REGISTERS),
        control=Control(Panel.MORE),
    ).as_field()
    seed: Any = Setting(
        COMPUTATION,
        Message("a whole number; the same seed gives the same results"),
        Message("Seed"),
        also_for=(COMPARE, SCRIPTS, REGISTERS),
        control=Control(Panel.MORE, hint=Message("the same seed gives the same numbers")),
    ).as_field()
    sampler: str = Setting(
        COMPUTATION,
        Message("auto, or prior for the algorithm of the R programs"),
        Message("Sampler"),
        also_for=(SCRIPTS,),
    ).as_field(default="auto")
    pseudo_count: float = Setting(
        COMPUTATION,
        Message("what is added to each cell of the reference (1, as published)"),
        Message("Pseudo-count"),
        limits=(0.001, 1000),
        also_for=(SCRIPTS,),
    ).as_field(default=1.0)
    sensitivity: bool = Setting(
        SENSITIVITY,
        Message("rerun with other priors and weights of the reference, and compare"),
        Message("Show other priors too"),
        kind=Kind.SWITCH,
        also_for=(SCRIPTS,),
        control=Control(Panel.MORE, Widget.SWITCH),
    ).as_field(default=False)
    priors: Any = Setting(
        SENSITIVITY,
        Message("names of the priors for the sensitivity analysis (uniform,smoothed)"),
        kind=Kind.LIST,
        also_for=(SCRIPTS,),
    ).as_field()
    reductions: Any = Setting(
        SENSITIVITY,
        Message("weights of the reference for the sensitivity analysis (0.75,0.5)"),
        Message("Other weights of the reference"),
        kind=Kind.LIST,
        also_for=(SCRIPTS,),
    ).as_field()
    out: Any = Setting(
        RESULTS, Message("folder for figures and tables; the current one by default")
    ).as_field()
    report: Any = Setting(RESULTS, Message("also write a report, as one .html file")).as_field()
    quantiles: Any = Setting(
        RESULTS,
        Message("levels of the quantiles (0.05,0.5,0.95)"),
        Message("Levels of the quantiles"),
        kind=Kind.LIST,
        r_names=("q",),
    ).as_field(default=USUAL_QUANTILES)
    beta: bool = Setting(
        RESULTS,
        Message("add the Beta approximation and its check of the moments"),
        kind=Kind.SWITCH,
        also_for=(SCRIPTS,),
    ).as_field(default=False)
    details: bool = Setting(
        RESULTS,
        Message("add the life table, the age of a skeleton by stage, and the checks"),
        kind=Kind.SWITCH,
        also_for=(SCRIPTS,),
    ).as_field(default=False)
    open_years: float | None = Setting(
        RESULTS,
        Message("years lived on average in the open class, for the life table"),
        Message("Years lived in the open class"),
        limits=(0, 100),
        also_for=(SCRIPTS,),
    ).as_field()
    merge: Any = Setting(
        RESULTS,
        Message("estimate in the fine classes, then add them up into these (18,35,50,65)"),
        kind=Kind.LIST,
        also_for=(COMPARE,),
    ).as_field()
    joint: Any = Setting(
        RESULTS, Message("draw the joint density of these two classes (1,2)"), kind=Kind.LIST
    ).as_field()

    def __post_init__(self) -> None:
        for entry in fields(Settings):
            value = getattr(self, entry.name)
            if value is not None or entry.default is not None:
                vars(self)[entry.name] = SETTINGS[entry.name].checked(entry.name, value)


ESTIMATE_SETTINGS: dict[str, Setting] = {
    entry.name: entry.metadata["setting"] for entry in fields(Settings)
}
SETTINGS = ESTIMATE_SETTINGS | {
    # The page joins this to a workbook's name.
    "sheet": Setting(DATA, label=Message("Sheet")),
    # Only the comparisons of methods have this.
    "methods": Setting(
        COMPUTATION,
        Message("methods, each with its options (pfp,ialk,bayes:uniform,ibfp:threshold=1e-7)"),
        Message("Methods to compare"),
        repeats=True,
        also_for=(COMPARE,),
        control=Control(
            Panel.METHODS,
            Widget.CHECKLIST,
            Message(
                "With none chosen, all are run. Up to six are drawn on one plot. Below, you may "
                "type more, with their options: bayes:uniform, ibfp:threshold=1e-7, rostock:weibull"
            ),
        ),
    ),
    # Only the registers have these.
    "until": Setting(
        DATA_BY_FLAG,
        Message("last year in which burials were searched, or none"),
        Message("Last year in which burials were searched"),
        also_for=(REGISTERS,),
        control=Control(
            Panel.REGISTER,
            hint=Message("such as 1790; none if the search did not stop"),
            kept_with="register",
        ),
    ),
    "birth_window": Setting(
        DATA,
        Message("most years from the parents' marriage to a birth"),
        Message("Years from the parents' marriage to a birth"),
        also_for=(REGISTERS,),
        control=Control(Panel.REGISTER, hint=Message("at most; optional"), kept_with="register"),
    ),
    "marriage_gamma": Setting(
        COMPUTATION,
        Message("shape and scale of the age at marriage less 15 (3.4032,4.28594)"),
        Message("Law of the age at marriage"),
        kind=Kind.LIST,
        also_for=(REGISTERS,),
        control=Control(Panel.REGISTER, hint=Message("shape and scale; optional")),
    ),
    "drop_impossible": Setting(
        DATA_BY_FLAG,
        Message("leave out the impossible rows"),
        Message("Leave out impossible rows"),
        kind=Kind.SWITCH,
        also_for=(REGISTERS,),
        control=Control(Panel.REGISTER, Widget.SWITCH, kept_with="register"),
    ),
    # Only the scripts have these.
    "start": Setting(RESULTS, label=Message("First guess of the mortality law"), r_names=("init",)),
    "vp_criterion": Setting(RESULTS, label=Message("Fit of the laws to the candidates")),
}


def explanation(name: str) -> Message:
    """Return a setting's line in `--help`."""
    text = SETTINGS[name].help
    assert text is not None
    return text


def names_for(taker: str, *groups: Group) -> list[str]:
    """Return the names of the settings in these groups that `taker` accepts as flags.

    `taker` is a user of the settings other than `estimate`, such as `COMPARE` or `SCRIPTS`.
    """
    return [
        name
        for name, described in SETTINGS.items()
        if described.help and taker in described.also_for and described.group in groups
    ]


def by_flags(code: str) -> Language:
    """Return the language of the command, whose messages call some settings by their flags."""
    flagged = [name for name, described in SETTINGS.items() if described.group.shows_flags]
    return Language(
        code, {"q": "quantiles", **{name: flag(name) for name in (*flagged, "against")}}
    )


def in_words(code: str) -> Language:
    """Return the language of the page and the report, which calls each setting by its label."""
    plain, names = Language(code), dict[str, str]()
    for name, described in SETTINGS.items():
        if described.label:
            names |= dict.fromkeys([name, *map(flag, described.r_names)], plain(described.label))
    marks = ("« ", " »") if code == "fr" else ("“", "”")
    return Language(code, names | {"q": names["quantiles"]}, marks, True)
