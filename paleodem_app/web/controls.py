"""The settings that the page offers. Each is a flag of the command, under a label."""

from dataclasses import dataclass

from paleodem.core.language import Language, Message
from paleodem_app.scripts.options import LIBRARY_NAMES

TEXT, SWITCH, CHOICE, COLUMN, COLUMN_OR_NONE = (
    "text",
    "switch",
    "choice",
    "column",
    "column or none",
)


@dataclass(frozen=True)
class Control:
    """`file` says whose columns are offered."""

    label: Message
    kind: str = TEXT
    hint: Message | None = None
    choices: tuple[tuple[str, Message], ...] = ()
    file: str = "site"


PRIORS = {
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
CONTROLS = {
    "sheet": Control(Message("Sheet"), CHOICE),
    "column": Control(Message("Column of the scores"), COLUMN),
    "sides": Control(
        Message("Left and right"),
        CHOICE,
        choices=(
            ("left", Message("the left, or else the right")),
            ("right", Message("the right, or else the left")),
            ("mean", Message("half of each")),
        ),
    ),
    "score_kind": Control(
        Message("The numbers are"),
        CHOICE,
        choices=(("stage", Message("stage numbers")), ("coefficient", Message("raw coefficients"))),
    ),
    "missing": Control(
        Message("Codes for no score"), hint=Message("such as 9, juv; for one column, age=99")
    ),
    "same_indicator": Control(Message("These scores are of the reference's indicator"), SWITCH),
    "age_range": Control(Message("Ranges of age (children)"), COLUMN),
    "age_to": Control(Message("Their upper ends, if apart"), COLUMN),
    "age_words": Control(
        Message("Meaning of words among the ages"), hint=Message("such as juvenis=12-20, j=years")
    ),
    "age_numbers": Control(
        Message("Single numbers among the ages are"),
        CHOICE,
        choices=(("ages", Message("exact ages")), ("limits", Message("lower limits of classes"))),
    ),
    "group": Control(Message("Compare the groups of"), COLUMN),
    "select": Control(Message("Keep only"), CHOICE),
    "id_column": Control(Message("Column of the identifiers"), COLUMN_OR_NONE),
    "count_column": Control(Message("Column of the counts"), COLUMN_OR_NONE),
    "side_column": Control(Message("Column of the side"), COLUMN_OR_NONE),
    "reference": Control(Message("Reference"), CHOICE),
    "reference_2": Control(
        Message("A second reference"), CHOICE, Message("for other indicators, or for the teeth")
    ),
    "reference_3": Control(Message("A third reference"), CHOICE),
    "ages": Control(Message("Age classes"), hint=Message("lower limits, such as 18, 35, 50, 65")),
    "reference_sheet": Control(Message("Sheet of the reference"), CHOICE, file="reference"),
    "reference_column": Control(Message("Scores in the reference"), COLUMN, file="reference"),
    "age_column": Control(Message("Known ages"), COLUMN, file="reference"),
    "reference_select": Control(Message("In the reference, keep only"), CHOICE, file="reference"),
    "stages": Control(Message("Stages, in order"), hint=Message("such as 1-2, 3, 4; optional")),
    "traits": Control(Message("Use every trait, not one indicator"), SWITCH),
    "prior": Control(Message("Prior"), CHOICE, choices=tuple((k, v[0]) for k, v in PRIORS.items())),
    "reduction": Control(
        Message("Weight of the reference"), hint=Message("1, or less to doubt it")
    ),
    "drift": Control(
        Message("Drift"),
        hint=Message("allowance for another population and observer: 1 is usual, 0 is none"),
    ),
    "draws": Control(Message("Number of draws")),
    "seed": Control(Message("Seed"), hint=Message("the same seed gives the same numbers")),
    "sensitivity": Control(Message("Show other priors too"), SWITCH),
    "birth_window": Control(
        Message("Years from the parents' marriage to a birth"), hint=Message("at most; optional")
    ),
    "drop_impossible": Control(Message("Leave out impossible rows"), SWITCH),
    "marriage_gamma": Control(
        Message("Law of the age at marriage"), hint=Message("shape and scale; optional")
    ),
}
OF_SITES = (
    *("sheet", "column", "sides", "score_kind", "missing", "age_range", "age_to", "age_words"),
    *("age_numbers", "group", "select", "id_column", "count_column", "side_column"),
    "same_indicator",
)
# How to read the reference, where no site's file shares these with it.
OF_LISTS = ("missing", "sides", "age_words")
ONLY_FOR_AN_ESTIMATE = (
    *("age_range", "age_to", "age_numbers", "group", "traits", "reduction", "sensitivity"),
    "drift",
)
OF_REFERENCES = ("reference_sheet", "reference_column", "age_column", "reference_select", "stages")
FURTHER_REFERENCES = ("reference_2", "reference_3")
OF_REGISTERS = ("sheet", "birth_window", "marriage_gamma", "select", "missing", "drop_impossible")
# Errors about an R program name the scripts' flags.
BY_FLAG = {f"--{short}": name for short, name in LIBRARY_NAMES.items()}
# What has no control, but may be named by a message.
_OTHERS = {"site": Message("Site"), "candidates": Message("Candidates")}


def language(code: str) -> Language:
    """One that calls each setting by its label."""
    plain = Language(code)
    labels = {name: control.label for name, control in CONTROLS.items()} | _OTHERS
    labels |= {flag: labels[name] for flag, name in BY_FLAG.items() if name in labels}
    marks = ("« ", " »") if code == "fr" else ("“", "”")
    return Language(code, {name: plain(label) for name, label in labels.items()}, marks)
