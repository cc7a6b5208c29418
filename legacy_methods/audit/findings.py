"""The audit of a reference table, and its wording."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from legacy_methods.audit import goodman
from legacy_methods.audit.goodman import RC
from legacy_methods.audit.homogeneity import Homogeneity, measure
from paleodem.core import checks
from paleodem.core.errors import InputError, PaleodemWarning, once_each
from paleodem.core.language import Message, joined, setting
from paleodem.data.reference import Reference, stage_names
from paleodem.display.table import Column, Table, numeric

# A column is thin below this many individuals for each stage.
_THIN = 5
_RISK = 0.05
# In standard errors.
_CLEAR_FALL = 2


@dataclass(frozen=True)
class Inversion:
    """An age score below that of the class before. `z` is the fall in standard errors."""

    younger: str
    older: str
    fall: float
    z: float


@dataclass(frozen=True)
class Audit:
    reference: Reference
    models: list[RC]
    homogeneity: Homogeneity | None

    @property
    def scores(self) -> RC:
        return self.models[1]

    @property
    def stages(self) -> tuple[str, ...]:
        return stage_names(self.reference)

    @property
    def inversions(self) -> list[Inversion]:
        scored = np.flatnonzero(~np.isnan(self.scores.nu))
        labels, found = self.reference.classes, []
        for place, (younger, older) in enumerate(pairwise(scored)):
            if (fall := float(self.scores.nu[younger] - self.scores.nu[older])) > 0:
                pair = self.scores.nu_covariance[place : place + 2, place : place + 2]
                error = np.sqrt(np.maximum(1e-300, pair[0, 0] + pair[1, 1] - 2 * pair[0, 1]))
                found.append(Inversion(labels[younger], labels[older], fall, float(fall / error)))
        return found

    @property
    def thin_classes(self) -> list[str]:
        counts = self.reference.counts
        totals = zip(self.reference.classes, counts.sum(axis=0), strict=True)
        return [label for label, total in totals if total < _THIN * len(counts)]

    @property
    def warnings(self) -> list[PaleodemWarning]:
        parts: list[RC | Homogeneity] = [
            *self.models,
            *([self.homogeneity] if self.homogeneity else []),
        ]
        return list(once_each(warning for part in parts for warning in part.warnings))


def audit(reference: Reference, dimensions: object | None, other: Reference | None) -> Audit:
    most = goodman.most_dimensions(reference)
    if most < 1:
        raise InputError("`reference` needs individuals in two stages and two classes at least.")
    last = (
        min(3, most)
        if dimensions is None
        else checks.whole_number(dimensions, setting("dimensions"), 1, most)
    )
    tested = None if other is None else measure(reference, other)
    return Audit(reference, [goodman.fit(reference, size) for size in range(last + 1)], tested)


def tables(found: Audit) -> list[Table]:
    models, rc, counts = found.models, found.scores, found.reference.counts
    fits = Table(
        Message("Goodman's RC(K) association models"),
        [
            numeric("K", range(len(models)), "g"),
            numeric("G2", [model.g2 for model in models], ".3f"),
            numeric(Message("df"), [model.df for model in models], "g"),
            numeric("p", [model.p_value for model in models], ".3f"),
            numeric("AIC", [model.aic for model in models], ".1f"),
            numeric("BIC", [model.bic for model in models], ".1f"),
        ],
    )
    sides = [
        (
            Message("Scores of the stages (K = 1)"),
            Column(Message("stage"), found.stages),
            1,
            rc.mu,
            rc.mu_se,
        ),
        (
            Message("Scores of the age classes (K = 1)"),
            Column(Message("class"), found.reference.classes),
            0,
            rc.nu,
            rc.nu_se,
        ),
    ]
    scores = [
        Table(
            title,
            [
                labels,
                numeric(Message("individuals"), counts.sum(axis=axis), "g"),
                numeric(Message("RC score"), values, ".3f"),
                numeric(Message("standard error"), errors, ".3f"),
            ],
        )
        for title, labels, axis, values, errors in sides
    ]
    return [fits, *scores]


def verdict(found: Audit) -> Message:
    """For a reader who will not go on to the models."""
    if not found.models[0].p_value < _RISK:
        return Message(
            "This table cannot serve as a reference: nothing shows that its stages change with age."
        )
    mu, clear = found.scores.mu, [one for one in found.inversions if one.z > _CLEAR_FALL]
    flaws = {
        Message("too many of its cells are empty"): not found.scores.converged,
        Message("its stages are not in the order of age"): found.scores.converged
        and (np.diff(mu[~np.isnan(mu)]) < 0).any(),
        Message("some class looks younger than the one before"): found.scores.converged and clear,
        Message("some classes have few individuals"): found.thin_classes,
    }
    if not (present := [text for text, applies in flaws.items() if applies]):
        return Message("This table can serve as a reference: its stages follow age.")
    return Message(
        "This table can serve as a reference, with care: its stages change with age, but {flaws}. "
        "Merging stages or classes may help.",
        flaws=joined(present, ", "),
    )


def remarks(found: Audit) -> Iterator[Message]:
    if found.scores.converged:
        yield from _score_remarks(found)
    if found.thin_classes:
        yield Message(
            "Thin classes, with fewer than {least} individuals: {labels}.",
            least=_THIN * len(found.stages),
            labels=", ".join(found.thin_classes),
        )
    if test := found.homogeneity:
        verdict = (
            Message("They differ.")
            if test.p_value < 0.05
            else Message("Nothing shows that they differ.")
        )
        yield Message(
            "Homogeneity of the two tables: chi-square {value:.2f} on {df} df, p = {p:.2g}. "
            "{verdict}",
            value=test.chi_square,
            df=test.df,
            p=test.p_value,
            verdict=verdict,
        )


def _score_remarks(found: Audit) -> Iterator[Message]:
    rc, fitted = found.scores, [model for model in found.models if model.converged]
    yield Message(
        "Association of stage and age: phi = {phi:.3f} (standard error {error:.3f}), which "
        "corresponds to a correlation rho = {rho:.3f}.",
        phi=rc.phi,
        error=rc.phi_se,
        rho=rc.rho,
    )
    yield Message(
        "AIC prefers K = {aic} and BIC K = {bic}. In a coherent table K = 1 is enough.",
        aic=min(fitted, key=lambda model: model.aic).dimensions,
        bic=min(fitted, key=lambda model: model.bic).dimensions,
    )
    if (np.diff(rc.mu[~np.isnan(rc.mu)]) < 0).any():
        yield Message("The scores of the stages do not increase: check their order.")
    if not found.inversions:
        yield Message("The age scores increase from each class to the next.")
    for inversion in found.inversions:
        verdict = (
            Message("more than sampling error explains")
            if inversion.z > _CLEAR_FALL
            else Message("within sampling error")
        )
        yield Message(
            "The age score falls from {younger} to {older} by {z:.1f} standard errors: {verdict}.",
            younger=inversion.younger,
            older=inversion.older,
            z=inversion.z,
            verdict=verdict,
        )
