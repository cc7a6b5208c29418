"""The parts of the JSON. Its keys are a promise: add to them, never change them."""

from collections.abc import Sequence

from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.inference.problem import Problem
from paleodem.sampling.sample import Sample
from paleodem.traits.model import TraitModel


def of_problem(problem: Problem) -> dict[str, object]:
    return {
        "site": of_site(problem.site),
        "reference": of_reference(problem.evidence.as_table()),
        "prior": {**problem.prior.description(), "mean": problem.prior.mean},
        "reduction": problem.evidence.reduction,
        "pseudo_count": problem.evidence.pseudo_count,
        "draws": problem.draws,
        "sampler": problem.sampler,
        "seed": problem.seed,
        "classes": problem.classes.labels,
    }


def of_model(model: TraitModel) -> dict[str, object]:
    return {
        "name": model.name,
        "individuals": model.people.sum(),
        "traits": {trait.name: trait.scores for trait in model.definitions},
        "used": [trait.name for trait in model.used],
    }


def of_site(site: Site) -> dict[str, object]:
    return {"name": site.name, "stages": site.stages, "counts": site.counts}


def of_reference(reference: Reference) -> dict[str, object]:
    return {
        "name": reference.name,
        "stages": reference.stages,
        "ages": reference.ages,
        "counts": reference.counts,
    }


def of_quantity(labels: Sequence[str], draws: Sample) -> dict[str, object]:
    lower, upper = draws.interval
    return {"labels": labels, "mean": draws.mean, "lower": lower, "upper": upper}


def picked(source: object, *names: str) -> dict[str, object]:
    """Attributes whose names are their keys."""
    return {name: getattr(source, name) for name in names}
