"""The table of every name that a method can have, and the names that each tool offers."""

from collections.abc import Callable
from typing import NamedTuple

from legacy_methods.catalogue import ESTIMATORS, METHODS, Family
from legacy_methods.contenders.base import Contender
from legacy_methods.contenders.bayesian import Bayes, BayesMerged, LawOnBayes, PriorAlone
from legacy_methods.contenders.known_ages import MeanScore, ModelOfTraits, Ridge, TrueAges
from legacy_methods.contenders.older import OlderMethod
from legacy_methods.methods.law_on_bayes import law_on_bayes
from paleodem.core.language import Message
from paleodem.inference.request import ADJUSTMENTS

_OF_A_PRIOR = ("prior", "candidates", *ADJUSTMENTS)
_OF_A_POSTERIOR = (*_OF_A_PRIOR, "reduction", "pseudo_count", "draws")


class Kind(NamedTuple):
    """A method without its options: the class that runs it, its wording, and the options it takes.

    The fields after `contender` are as in `catalogue.Method`.
    """

    contender: type[Contender]
    title: Message
    in_full: Message
    options: tuple[str, ...] = ()
    family: Family = Family.OTHER


_BAYESIAN = Message("the Bayesian method (Caussinus and Courgeau, 2013)")
_TRUE_AGES, _TRAITS = Message("true ages"), Message("model of traits")
_MEAN_SCORE, _RIDGE = Message("mean of the traits"), Message("ridge regression, counted")
KINDS = {
    "bayes": Kind(Bayes, Message("Bayesian"), _BAYESIAN, _OF_A_POSTERIOR),
    "bayes_merged": Kind(
        BayesMerged,
        Message("Bayesian, merged afterwards"),
        Message("the Bayesian method in finer age classes, added up afterwards"),
        _OF_A_POSTERIOR,
    ),
    **{
        name: Kind(OlderMethod, method.title, method.in_full, method.options, method.family)
        for name, method in METHODS.items()
    },
    "law_on_bayes": Kind(
        LawOnBayes,
        Message("law, fitted to the Bayesian"),
        Message(
            "a mortality law fitted to the Bayesian estimate by least squares (Caussinus et al., "
            "annex E)"
        ),
        ("law", "criterion", *_OF_A_POSTERIOR),
        Family.LAW,
    ),
    "prior": Kind(PriorAlone, Message("no skeletons"), Message("the prior alone"), _OF_A_PRIOR),
    "true-ages": Kind(TrueAges, _TRUE_AGES, _TRUE_AGES, (*_OF_A_PRIOR, "draws")),
    "traits": Kind(ModelOfTraits, _TRAITS, _TRAITS, _OF_A_PRIOR),
    "mean-score": Kind(MeanScore, _MEAN_SCORE, _MEAN_SCORE, _OF_A_POSTERIOR),
    "ridge": Kind(Ridge, _RIDGE, _RIDGE),
}
# Every tool offers these, which need only a site's counts by stage and a reference table.
ON_COUNTS = ("bayes", *METHODS, "law_on_bayes", "prior")
# The methods that `compare` runs unless others are named, and that "all" stands for.
USUAL_METHODS = ("bayes", *ESTIMATORS, "law_on_bayes")
ON_TRAITS = ("traits", "mean-score", "ridge")


def kind_of_function(function: Callable[..., object]) -> str | None:
    """Return the name of the method that one of our functions is, or None for any other."""
    if function is law_on_bayes:
        return "law_on_bayes"
    return next((name for name, method in METHODS.items() if method.function is function), None)
