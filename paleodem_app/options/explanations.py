"""Help texts for the settings that the command and the scripts share under different names."""

from paleodem.core.language import Message
from paleodem.priors.named import NAMES
from paleodem_app.options.parser import Parser

SITE = Message("skeletons in each stage (6,2,4), a bundled site or a file")
REFERENCE = Message("reference table: a file or a bundled name")
PRIOR = Message("Dirichlet parameters, one for each class, or: {names}", names=", ".join(NAMES))
REFERENCES = Message(
    "a table, a model, individuals of known age or a paper's summary; may be repeated"
)
REDUCTION = Message("weight of the reference data; below 1 they are trusted less")
DRAWS = Message("number of Monte Carlo draws")
QUANTILES = Message("levels of the quantiles (0.05,0.5,0.95)")
SEED = Message("a whole number; the same seed gives the same results")
AGES = Message("lower limits of the classes (18,25,30); fewer merge classes")
CANDIDATES = Message("candidate vectors: a file with one a row, candidates or candidates-crisis")
MERGE = Message("estimate in the fine classes, then add them up into these (18,35,50,65)")
REPORT = Message("also write a report, as one .html file")
JSON = Message("print one JSON object instead of tables")

OF_THE_DATA = Message("Data")
OF_THE_PRIOR = Message("Prior")
OF_THE_COMPUTATION = Message("Computation")
OF_THE_RESULTS = Message("Results")

ADJUSTMENTS = {
    "scale": Message("a factor for each class's prior mean (0.5,0.5,1,1)"),
    "concentration": Message("sum of the prior's parameters; the larger, the firmer"),
    "smoothing": Message("smooth the prior with these weights for the neighbours (0.2,0.1,0.05)"),
    "mix": Message("mix the prior with a second one: a name (catastrophic) or parameters"),
    "mix_probability": Message("prior probability of that second one (0.5)"),
}
VARIATIONS = {
    "priors": Message("names of the priors for the sensitivity analysis (uniform,smoothed)"),
    "reductions": Message("weights of the reference for the sensitivity analysis (0.75,0.5)"),
}
COMPUTATION = {
    "seed": SEED,
    "sampler": Message("auto, or prior for the algorithm of the R programs"),
    "pseudo_count": Message("what is added to each cell of the reference (1, as published)"),
}


def add_prior_variants(parser: Parser) -> None:
    parser.options(ADJUSTMENTS)
    parser.subject(Message("Sensitivity"))
    parser.switch(
        "sensitivity", Message("rerun with other priors and weights of the reference, and compare")
    )
    parser.options(VARIATIONS)


def add_further_results(parser: Parser) -> None:
    parser.option(
        "drift", Message("allowance for another population and observer: 1 is usual, 0 is none")
    )
    parser.switch("beta", Message("add the Beta approximation and its check of the moments"))
    parser.switch(
        "details", Message("add the life table, the age of a skeleton by stage, and the checks")
    )
    parser.option(
        "open_years", Message("years lived on average in the open class, for the life table")
    )
