"""What each figure shows, by the name of its file, in words that could go into a paper."""

from paleodem.core.language import Message

_CAPTIONS = {
    "intervalles": Message(
        "Estimated share of the adult deaths in each age class, with its credible intervals."
    ),
    "cimetiere": Message(
        "Estimated share of all the deaths in each age class, with its credible intervals."
    ),
    "survie": Message("Survival by age in a stationary population, with its credible intervals."),
    "quotients": Message(
        "Probability of death in each age class of a stationary population, with its credible "
        "intervals."
    ),
    "squelettes": Message("Estimated age at death of each skeleton, with its 90% intervals."),
    "risques": Message(
        "Hazard ratios of adult death, each adjusted for the others: medians and 90% intervals."
    ),
    "risques-survie": Message(
        "Adult survival under proportional hazards, with 90% bands. In each panel the other "
        "columns are at their average."
    ),
    "frequences": Message("Frequency of each feature by age at death: means and 90% intervals."),
    "sensibilite": Message(
        "Share of deaths in each age class under several priors and weights of the reference."
    ),
    "sensibilite-survie": Message("Survival under several priors and weights of the reference."),
    "beta": Message("Posterior distribution of each share, and its Beta approximation."),
    "beta-intervalles": Message("Intervals of each share, exact and by the Beta approximation."),
    "conjointe": Message("Joint posterior density of the shares of two age classes."),
    "methodes": Message("Share of deaths in each age class, as each method estimates it."),
    "methodes-survie": Message("Survival by age, as each method estimates it."),
    "methodes-quotients": Message("Probability of death by age, as each method estimates it."),
    "scores": Message(
        "Scores of the stages and of the age classes in Goodman's association model."
    ),
    "stades": Message(
        "Probability of each stage at each age, derived from the paper's figures, with 90% bands."
    ),
    "mortalite": Message("Adult survival and force of mortality, with their 95% intervals."),
    "arrondis-mariage": Message("Reported ages at marriage, and the same without their heaping."),
    "arrondis-deces": Message("Reported ages at death, and the same without their heaping."),
}
_OF_SEVERAL_SITES = {
    "sites": "intervalles",
    "sites-survie": "survie",
    "sites-quotients": "quotients",
}


def of(name: str) -> Message:
    """The name may end in the rank of a site."""
    stem = name.rstrip("-0123456789")
    return _CAPTIONS[_OF_SEVERAL_SITES.get(stem, stem)]
