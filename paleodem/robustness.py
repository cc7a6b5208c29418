"""Rerun a site over several priors and reductions, to see which conclusions move."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paleodem import checks, estimation
from paleodem.arrays import Floats
from paleodem.errors import PaleodemWarning, emit
from paleodem.language import ENGLISH, Message, setting
from paleodem.posterior import Posterior, internals
from paleodem.priors import named
from paleodem.priors.base import Prior
from paleodem.problem import Problem
from paleodem.progress import progress_bar
from paleodem.summaries import class_column
from paleodem.text_table import Column, Displayed, Table, Text, numeric

MAX_PRIORS = 6
MAX_REDUCTIONS = 4
# A mean that shifts by this many posterior SDs is said to move.
NOTABLE_SHIFT = 0.5


@dataclass(frozen=True)
class Variant:
    label: Text
    problem: Problem

    @property
    def title(self) -> Message:
        return Message("{prior} r={value:g}", prior=self.label, value=self.problem.reduction)


class Sensitivity(Displayed):
    """One site under several priors and reductions. Returned by `sensitivity`.

    Attributes
    ----------
    posteriors
        One for each pair of a prior and a reduction, the original first.
    """

    def __init__(self, variants: Sequence[Variant], posteriors: Sequence[Posterior]) -> None:
        self.variants = tuple(variants)
        self.posteriors = tuple(posteriors)

    @property
    def shift(self) -> Floats:
        """For each class, the largest change of the mean, in SDs of the original posterior."""
        first = self.posteriors[0]
        changes = np.abs([posterior.mean - first.mean for posterior in self.posteriors])
        return np.asarray(changes.max(axis=0) / np.maximum(first.sd, 1e-12))

    @property
    def moves(self) -> NDArray[np.bool_]:
        return self.shift >= NOTABLE_SHIFT

    @property
    def against_standard(self) -> tuple[str, ...] | None:
        """For each class, where the 90% intervals lie: "above" the pre-industrial standard,
        "below", "compatible", or "depends" if they disagree. None if there is no standard."""
        standard = named.if_applicable("preindustrial", self.posteriors[0].reference)
        if standard is None:
            return None
        low, high = np.swapaxes([one.quantile([0.05, 0.95]) for one in self.posteriors], 0, 1)
        sides = np.select(
            [low > standard.mean, high < standard.mean], ["above", "below"], "compatible"
        )
        return tuple(str(side[0]) if len(set(side)) == 1 else "depends" for side in sides.T)

    @property
    def warnings(self) -> tuple[PaleodemWarning, ...]:
        """Those of the reruns, each once, that the original did not give."""
        seen = {doubt.message.template for doubt in self.posteriors[0].warnings}
        found = []
        for variant, posterior in zip(self.variants, self.posteriors, strict=True):
            for doubt in posterior.warnings:
                if doubt.message.template not in seen:
                    seen.add(doubt.message.template)
                    text = Message(
                        "Sensitivity, {run}: {text}", run=variant.title, text=doubt.message
                    )
                    found.append(type(doubt)(text))
        return tuple(found)

    def tables(self) -> list[Table]:
        return [table(self)]


def sensitivity(
    posterior: Posterior,
    priors: Sequence[named.PriorLike] | None = None,
    reductions: ArrayLike | None = None,
) -> Sensitivity:
    """Rerun an estimate with every pair of a prior and a reduction.

    Parameters
    ----------
    posterior
        A result of `estimate`. Its own prior and reduction are always included.
    priors
        Other priors. By default the standard, uniform and smoothed ones, where they apply.
    reductions
        Other reductions. By default half the original.
    """
    result = rerun(posterior, plan(internals(posterior)[0], priors, reductions))
    emit(result.warnings)
    return result


def plan(problem: Problem, priors: object, reductions: object) -> list[Variant]:
    """Check the settings, before any computation."""
    others = [problem.reduction / 2] if reductions is None else reductions
    where = setting("reductions")
    values = [
        estimation.checked_reduction(v, where) for v in checks.items(others, where, MAX_REDUCTIONS)
    ]
    distinct: list[tuple[Text, Prior]] = [(Message("chosen"), problem.prior)]
    for label, prior in _priors(problem, priors):
        if not any(_same(prior, earlier) for _, earlier in distinct):
            distinct.append((label, prior))
    return [
        Variant(label, replace(problem, prior=prior, reduction=reduction))
        for label, prior in distinct
        for reduction in dict.fromkeys([problem.reduction, *values])
    ]


def rerun(posterior: Posterior, variants: Sequence[Variant]) -> Sensitivity:
    posteriors = [posterior]
    with progress_bar(True) as report:
        for done, variant in enumerate(variants[1:], 1):
            posteriors.append(estimation.solve(variant.problem, progress=False))
            report(done / (len(variants) - 1))
    return Sensitivity(variants, posteriors)


def description(result: Sensitivity) -> dict[str, object]:
    """Under the keys of the JSON output."""
    runs = [
        {
            "prior": ENGLISH(variant.label),
            "reduction": variant.problem.reduction,
            **{name: getattr(posterior, name) for name in ("mean", "sd", "mcse")},
        }
        for variant, posterior in zip(result.variants, result.posteriors, strict=True)
    ]
    findings = {name: getattr(result, name) for name in ("shift", "moves", "against_standard")}
    return {"runs": runs, **findings}


def table(result: Sensitivity) -> Table:
    runs = zip(result.variants, result.posteriors, strict=True)
    verdicts = [Message("moves") if moves else Message("stable") for moves in result.moves]
    columns = [
        class_column(result.variants[0].problem),
        *(numeric(variant.title, posterior.mean, ".3f") for variant, posterior in runs),
        numeric(Message("shift in SDs"), result.shift, ".2f"),
        Column(Message("estimate"), verdicts),
    ]
    if sides := result.against_standard:
        words = [Message("above"), Message("below"), Message("compatible"), Message("depends")]
        wording = {word.template: word for word in words}
        columns.append(Column(Message("against the standard"), [wording[side] for side in sides]))
    return Table(Message("Sensitivity: posterior means by prior and reduction r"), columns)


def _priors(problem: Problem, priors: object) -> Iterator[tuple[Text, Prior]]:
    reference = problem.reference
    if priors is None:
        for name in ("preindustrial", "uniform", "smoothed"):
            prior = named.if_applicable(name, reference)
            # A prior that warns is ill suited to these classes.
            if prior is not None and not prior.warnings:
                yield name, prior
        return
    for rank, given in enumerate(checks.items(priors, setting("priors"), MAX_PRIORS), 1):
        label = given if isinstance(given, str) else Message("prior {rank}", rank=rank)
        yield label, named.for_reference(given, reference)


def _same(first: Prior, second: Prior) -> bool:
    one, other = first.description(), second.description()
    return one.keys() == other.keys() and all(np.array_equal(one[key], other[key]) for key in one)  # type: ignore[arg-type]
