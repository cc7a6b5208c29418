"""The JSON that commands print. Its keys are a promise: add to them, never change them."""

import json
import math
from collections.abc import Iterable, Mapping

import numpy as np

from paleodem.errors import PaleodemWarning
from paleodem.language import Language
from paleodem.problem import Problem
from paleodem.tables import Reference, Site
from paleodem.version import VERSION
from paleodem_app import console

FORMAT = 1


def show(
    content: Mapping[str, object], warnings: Iterable[PaleodemWarning], language: Language
) -> None:
    texts = [language(doubt.message) for doubt in warnings]
    document = {"format": FORMAT, "version": VERSION, **content, "warnings": texts}
    console.show(json.dumps(_plain(document), allow_nan=False))


def of_problem(problem: Problem) -> dict[str, object]:
    return {
        "site": of_site(problem.site),
        "reference": of_reference(problem.reference),
        "prior": {**problem.prior.description(), "mean": problem.prior.mean},
        "reduction": problem.reduction,
        "pseudo_count": problem.pseudo_count,
        "draws": problem.draws,
        "sampler": problem.sampler,
        "seed": problem.seed,
        "classes": problem.reference.classes,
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


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
