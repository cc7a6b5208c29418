"""What the page and the report call each setting. Their readers type no flag."""

from paleodem.core.language import Language, Message

# The R programs' names for the library's settings.
LIBRARY_NAMES = {
    "ref": "reference",
    "sit": "site",
    "a0": "ages",
    "ac": "ages",
    "bet": "prior",
    "ns": "draws",
    "coeff": "reduction",
    "init": "start",
    "vp": "candidates",
}
BY_FLAG = {f"--{short}": name for short, name in LIBRARY_NAMES.items()}
LABELS = {
    "sheet": Message("Sheet"),
    "column": Message("Column of the scores"),
    "sides": Message("Left and right"),
    "score_kind": Message("The numbers are"),
    "missing": Message("Codes for no score"),
    "same_indicator": Message("These scores are of the reference's indicator"),
    "age_range": Message("Ranges of age (children)"),
    "age_to": Message("Their upper ends, if apart"),
    "age_words": Message("Meaning of words among the ages"),
    "age_numbers": Message("Single numbers among the ages are"),
    "from_age": Message("The sample starts at the age of"),
    "group": Message("Compare the groups of"),
    "select": Message("Keep only"),
    "id_column": Message("Column of the identifiers"),
    "count_column": Message("Column of the counts"),
    "side_column": Message("Column of the side"),
    "reference": Message("Reference"),
    "reference_2": Message("A second reference"),
    "reference_3": Message("A third reference"),
    "ages": Message("Age classes"),
    "reference_sheet": Message("Sheet of the reference"),
    "reference_column": Message("Scores in the reference"),
    "age_column": Message("Known ages"),
    "reference_select": Message("In the reference, keep only"),
    "stages": Message("Stages, in order"),
    "traits": Message("Use every trait, not one indicator"),
    "prior": Message("Prior"),
    "reduction": Message("Weight of the reference"),
    "drift": Message("Drift"),
    "draws": Message("Number of draws"),
    "seed": Message("Seed"),
    "sensitivity": Message("Show other priors too"),
    "birth_window": Message("Years from the parents' marriage to a birth"),
    "until": Message("Last year in which burials were searched"),
    "drop_impossible": Message("Leave out impossible rows"),
    "marriage_gamma": Message("Law of the age at marriage"),
    "merge_values": Message("Count as one"),
    "versus": Message("Compare with another file"),
    "versus_sheet": Message("Sheet of that file"),
    "covariates": Message("Columns for hazard ratios"),
    "years_in_use": Message("Years of use of the cemetery"),
    # These have no control on the page.
    "site": Message("Site"),
    "candidates": Message("Candidates"),
    "indicators": Message("Independent indicators"),
    "sampler": Message("Sampler"),
    "pseudo_count": Message("Pseudo-count"),
    "start": Message("First guess of the mortality law"),
    "q": Message("Levels of the quantiles"),
    "open_years": Message("Years lived in the open class"),
    "mix_probability": Message("Probability of the second prior"),
    "reductions": Message("Other weights of the reference"),
    "vp_criterion": Message("Fit of the laws to the candidates"),
}


def in_words(code: str) -> Language:
    """The language that calls each setting by its label."""
    plain = Language(code)
    labels = LABELS | {flag: LABELS[name] for flag, name in BY_FLAG.items()}
    marks = ("« ", " »") if code == "fr" else ("“", "”")
    return Language(code, {name: plain(label) for name, label in labels.items()}, marks, True)
