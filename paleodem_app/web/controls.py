"""The settings that the page offers. Each is a flag of the command."""

from dataclasses import dataclass

from paleodem.core.language import Message

TEXT, SWITCH, CHOICE, COLUMN, COLUMN_OR_NONE = (
    "text",
    "switch",
    "choice",
    "column",
    "column or none",
)
# Its values are ticked, and kept one to a line.
SEVERAL = "several"
LONGEST_VALUE = 2000


@dataclass(frozen=True)
class Control:
    """`file` says whose columns are offered. With a `hint`, `SEVERAL` takes typed values too."""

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
    "sheet": Control(CHOICE),
    "column": Control(COLUMN),
    "sides": Control(
        CHOICE,
        choices=(
            ("left", Message("the left, or else the right")),
            ("right", Message("the right, or else the left")),
            ("mean", Message("half of each")),
        ),
    ),
    "score_kind": Control(
        CHOICE,
        choices=(("stage", Message("stage numbers")), ("coefficient", Message("raw coefficients"))),
    ),
    "missing": Control(hint=Message("such as 9, juv; for one column, age=99")),
    "same_indicator": Control(SWITCH),
    "age_range": Control(COLUMN),
    "age_to": Control(COLUMN),
    "age_words": Control(hint=Message("such as juvenis=12-20, j=years")),
    "age_numbers": Control(
        CHOICE,
        choices=(("ages", Message("exact ages")), ("limits", Message("lower limits of classes"))),
    ),
    "from_age": Control(hint=Message("such as 15, if the younger were left out; optional")),
    "group": Control(COLUMN),
    "select": Control(SEVERAL),
    "merge_values": Control(SEVERAL, Message("any others, as in Period=early+middle")),
    "versus": Control(CHOICE),
    "versus_sheet": Control(CHOICE, file="versus"),
    "covariates": Control(
        SEVERAL, Message("to choose what a column is compared with, type it, as in Period=early")
    ),
    "years_in_use": Control(
        hint=Message("for the number of the living; by group, as in early=100, late=150")
    ),
    "id_column": Control(COLUMN_OR_NONE),
    "count_column": Control(COLUMN_OR_NONE),
    "side_column": Control(COLUMN_OR_NONE),
    "reference": Control(CHOICE),
    "reference_2": Control(CHOICE, Message("for other indicators, or for the teeth")),
    "reference_3": Control(CHOICE),
    "ages": Control(hint=Message("lower limits, such as 18, 35, 50, 65")),
    "reference_sheet": Control(CHOICE, file="reference"),
    "reference_column": Control(COLUMN, file="reference"),
    "age_column": Control(COLUMN, file="reference"),
    "reference_select": Control(SEVERAL, file="reference"),
    "stages": Control(hint=Message("such as 1-2, 3, 4; optional")),
    "traits": Control(SWITCH),
    "prior": Control(CHOICE, choices=tuple((k, v[0]) for k, v in PRIORS.items())),
    "reduction": Control(hint=Message("1, or less to doubt it")),
    "drift": Control(
        hint=Message("allowance for another population and observer: 1 is usual, 0 is none"),
    ),
    "draws": Control(),
    "seed": Control(hint=Message("the same seed gives the same numbers")),
    "sensitivity": Control(SWITCH),
    "birth_window": Control(hint=Message("at most; optional")),
    "until": Control(hint=Message("such as 1790; none if the search did not stop")),
    "drop_impossible": Control(SWITCH),
    "marriage_gamma": Control(hint=Message("shape and scale; optional")),
}
OF_SITES = (
    *("sheet", "column", "sides", "score_kind", "missing", "age_range", "age_to", "age_words"),
    *("age_numbers", "select", "merge_values", "id_column", "count_column", "side_column"),
    "same_indicator",
)
OF_QUESTIONS = ("group", "from_age", "covariates", "years_in_use", "versus", "versus_sheet")
# How to read the reference, where no site's file shares these with it.
OF_LISTS = ("missing", "sides", "age_words")
ONLY_FOR_AN_ESTIMATE = (
    *("age_range", "age_to", "age_numbers", "traits", "reduction", "sensitivity", "drift"),
    *("merge_values", *OF_QUESTIONS),
)
OF_REFERENCES = ("reference_sheet", "reference_column", "age_column", "reference_select", "stages")
FURTHER_REFERENCES = ("reference_2", "reference_3")
OF_REGISTERS = (
    *("sheet", "until", "birth_window", "marriage_gamma"),
    *("select", "missing", "drop_impossible"),
)
