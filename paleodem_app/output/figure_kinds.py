"""Each kind of figure, under the name of its file."""

from typing import NamedTuple

from paleodem.core.language import Message


class Kind(NamedTuple):
    """Its `caption` could go into a paper.

    One that is `asked_for` is saved even if no folder is named. One with its `own_prior` does not
    rest on the run's. One that is `in_comparison` leaves the report when sites are drawn together.
    """

    caption: Message
    asked_for: bool = False
    own_prior: bool = False
    in_comparison: bool = False


KINDS = {
    "intervalles": Kind(
        Message(
            "Estimated distribution of deaths among these age classes, with credible intervals."
        )
    ),
    "cimetiere": Kind(
        Message("Estimated share of all the deaths in each age class, with its credible intervals.")
    ),
    "survie": Kind(
        Message("Survival by age in a stationary population, with its credible intervals."),
        in_comparison=True,
    ),
    "quotients": Kind(
        Message(
            "Probability of death in each age class of a stationary population, with its credible "
            "intervals."
        ),
        in_comparison=True,
    ),
    "squelettes": Kind(
        Message("Estimated age at death of each skeleton, with its 90% intervals."), asked_for=True
    ),
    "risques": Kind(
        Message(
            "Hazard ratios of adult death, each adjusted for the others unless noted: medians and "
            "90% intervals."
        ),
        asked_for=True,
        own_prior=True,
    ),
    "risques-survie": Kind(
        Message(
            "Adult survival under proportional hazards, with 90% bands. In each panel the other "
            "columns are at their average."
        ),
        asked_for=True,
        own_prior=True,
    ),
    "frequences": Kind(
        Message("Frequency of each feature by age at death: means and 90% intervals."),
        asked_for=True,
        own_prior=True,
    ),
    "sensibilite": Kind(
        Message(
            "Share of deaths in each age class under several priors and weights of the reference."
        ),
        asked_for=True,
        own_prior=True,
    ),
    "sensibilite-survie": Kind(
        Message("Survival under several priors and weights of the reference."),
        asked_for=True,
        own_prior=True,
    ),
    "beta": Kind(Message("Posterior distribution of each share, and its Beta approximation.")),
    "beta-intervalles": Kind(
        Message("Intervals of each share, exact and by the Beta approximation.")
    ),
    "conjointe": Kind(
        Message("Joint posterior density of the shares of two age classes."), asked_for=True
    ),
    "methodes": Kind(Message("Share of deaths in each age class, as each method estimates it.")),
    "methodes-survie": Kind(Message("Survival by age, as each method estimates it.")),
    "methodes-quotients": Kind(
        Message("Probability of death by age, as each method estimates it.")
    ),
    "scores": Kind(
        Message("Scores of the stages and of the age classes in Goodman's association model.")
    ),
    "stades": Kind(
        Message(
            "Probability of each stage at each age, derived from the paper's figures, with 90% "
            "bands."
        )
    ),
    "mortalite": Kind(Message("Adult survival and force of mortality, with their 95% intervals.")),
    "arrondis-mariage": Kind(
        Message("Reported ages at marriage, and the same without their heaping.")
    ),
    "arrondis-deces": Kind(Message("Reported ages at death, and the same without their heaping.")),
}
KINDS |= {
    "sites": Kind(KINDS["intervalles"].caption, asked_for=True),
    "sites-survie": Kind(KINDS["survie"].caption, asked_for=True),
    "sites-quotients": Kind(KINDS["quotients"].caption, asked_for=True),
}
