"""Data and settings, described in JSON and in words.

The keys of the JSON are a promise: add to them, never change them.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from paleodem.core.errors import PaleodemWarning
from paleodem.core.language import Language, Message, Plural
from paleodem.core.version import VERSION
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.display import names
from paleodem.inference.problem import Problem
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample
from paleodem.summaries.curves import Curves
from paleodem.summaries.from_moments import FittedMoments
from paleodem.summaries.from_transitions import PrintedTransitions
from paleodem.summaries.model import SummaryModel
from paleodem.traits.model import TraitModel

_JSON_FORMAT = 1


def of_problem(problem: Problem) -> dict[str, object]:
    """Return the JSON of an estimate's inputs: site, reference table, prior, sampler and seed."""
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
    """Return the JSON of a model of traits: its size, its traits' scores, and the traits in use."""
    return {
        "name": model.name,
        "individuals": model.people.sum(),
        "traits": {trait.name: trait.scores for trait in model.definitions},
        "used": [trait.name for trait in model.used],
    }


def of_summary(model: SummaryModel) -> dict[str, object]:
    """Return the JSON of a paper's summary: printed and fitted figures, by indicator and sex."""

    def of_sex(curves: Curves) -> dict[str, object]:
        entry: dict[str, object] = {"individuals": curves.people}
        if isinstance(curves, FittedMoments):
            entry |= {**asdict(curves.printed), "fitted": asdict(curves.fitted)}
        if isinstance(curves, PrintedTransitions):
            entry["transitions"] = attributes(curves.printed, "mean", "sd", "in_logs", "offset")
        return entry

    indicators = [
        {"name": fit.method.name, "stages": fit.method.stages, "sex": sex or None, **of_sex(curves)}
        for fit in model.fits
        for sex, curves in fit.by_sex.items()
    ]
    return {"name": model.name, "indicators": indicators}


def of_site(site: Site) -> dict[str, object]:
    """Return the JSON of a site: its name, its stages and its counts."""
    return {"name": site.name, "stages": site.stages, "counts": site.counts}


def of_reference(reference: Reference) -> dict[str, object]:
    """Return the JSON of a reference table, with its counts as (stage, age class)."""
    return {
        "name": reference.name,
        "stages": reference.stages,
        "ages": reference.ages,
        "counts": reference.counts,
    }


def of_quantity(labels: Sequence[str], draws: Sample) -> dict[str, object]:
    """Return the JSON of an estimated vector: its labels, its means and their 90% intervals."""
    lower, upper = draws.interval
    return {"labels": labels, "mean": draws.mean, "lower": lower, "upper": upper}


def attributes(source: object, *names: str) -> dict[str, object]:
    """Return the named attributes of `source` as a dictionary, each under its own name."""
    return {name: getattr(source, name) for name in names}


def heading(problem: Problem, name: str | None = None) -> Message:
    """Return the line that opens a site's results: its size, reference, prior and seed.

    `name` is the label that the site has among several. It serves if the site has no other.
    """
    label = None if problem.site.name or names.selection(problem.site) else name
    site: Message = Plural(
        "Site {site} ({size:.10g} skeleton)",
        "Site {site} ({size:.10g} skeletons)",
        problem.size,
        site=names.with_selection(names.of_site(problem.site, label), problem.site),
        size=problem.size,
    )
    if problem.evidence.references:
        reference = names.of_reference(problem.evidence.reference)
        site = Message("{site}; reference {reference}", site=site, reference=reference)
    return Message(
        "{site}; prior: {prior}; seed {seed}.",
        site=site,
        prior=problem.prior.title,
        seed=problem.seed,
    )


def precision(run: Run) -> Message:
    """Return the line that says how precise the Monte Carlo computation was."""
    return Message(
        "Precision reached: {draws} draws, worth {ess:.0f} independent ones in the worst class; "
        "Monte Carlo error of the means at most {error:.2g}.",
        draws=run.draws,
        ess=run.ess.min(),
        error=run.mcse.max(),
    )


def as_json(
    content: Mapping[str, object], warnings: Iterable[PaleodemWarning], language: Language
) -> dict[str, Any]:
    """Return the JSON document of a run, made of plain lists, dictionaries, numbers and text."""
    texts = [language(warning.message) for warning in warnings]
    document = {"format": _JSON_FORMAT, "version": VERSION, **content, "warnings": texts}
    return {key: _plain(value) for key, value in document.items()}


def _plain(value: object) -> object:
    """Return a value as JSON can hold it: arrays become lists, and NaN or infinity becomes None."""
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
