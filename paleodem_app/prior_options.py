"""The settings that adjust a prior or vary it, alike in the command and the scripts."""

from collections.abc import Mapping
from typing import Any

from paleodem import robustness
from paleodem.language import Message
from paleodem.priors import named
from paleodem.priors.base import Prior
from paleodem.problem import Problem
from paleodem.tables import Reference
from paleodem_app.arguments import list_or_name, typed_list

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
SENSITIVITY = Message("rerun with other priors and weights of the reference, and compare")
CANDIDATES = Message("candidate vectors: a file with one a row, candidates or candidates-crisis")


def adjusted(prior: object, given: Mapping[str, Any], reference: Reference) -> Prior:
    return named.for_reference(
        prior,
        reference,
        scale=typed_list(given.get("scale")),
        concentration=given.get("concentration"),
        smoothing=typed_list(given.get("smoothing")),
        mix=list_or_name(given.get("mix")),
        mix_probability=given.get("mix_probability"),
    )


def variants(problem: Problem, given: Mapping[str, Any]) -> list[robustness.Variant]:
    """The runs of the sensitivity analysis; none if it was not asked for."""
    priors, reductions = (typed_list(given.get(name)) for name in VARIATIONS)
    if not given.get("sensitivity") and priors is None and reductions is None:
        return []
    return robustness.plan(problem, priors, reductions)
