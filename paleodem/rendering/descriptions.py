"""The parts of the JSON. Its keys are a promise: add to them, never change them."""

from collections.abc import Sequence
from dataclasses import asdict

from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.inference.problem import Problem
from paleodem.sampling.sample import Sample
from paleodem.summaries.curves import Curves
from paleodem.summaries.from_moments import FittedMoments
from paleodem.summaries.from_transitions import PrintedTransitions
from paleodem.summaries.model import SummaryModel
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


def of_summary(model: SummaryModel) -> dict[str, object]:
    def of_sex(curves: Curves) -> dict[str, object]:
        found: dict[str, object] = {"individuals": curves.people}
        if isinstance(curves, FittedMoments):
            found |= {**asdict(curves.printed), "fitted": asdict(curves.fitted)}
        if isinstance(curves, PrintedTransitions):
            found["transitions"] = picked(curves.printed, "mean", "sd", "in_logs")
        return found

    indicators = [
        {"name": fit.method.name, "stages": fit.method.stages, "sex": sex or None, **of_sex(one)}
        for fit in model.fits
        for sex, one in fit.by_sex.items()
    ]
    return {"name": model.name, "indicators": indicators}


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
