"""The audit of a reference table, and its wording."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from legacy_methods.audit import goodman
from legacy_methods.audit.goodman import RC
from legacy_methods.audit.homogeneity import Homogeneity, measure
from paleodem.core import checks
from paleodem.core.errors import InputError, PaleodemWarning, without_repeats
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
    """A fall in the RC age score from one class to the next, where a rise is expected.

    `younger` and `older` are the classes' labels. `z` is the `fall` in standard errors.
    """

    younger: str
    older: str
    fall: float
    z: float


@dataclass(frozen=True)
class Audit:
    """The checks made on a reference table.

    `models` holds Goodman's RC(K) models, from K = 0 on. `homogeneity` is the test against a second
    table, if one was given.
    """

    reference: Reference
    models: list[RC]
    homogeneity: Homogeneity | None

    @property
    def scores(self) -> RC:
        """The RC(1) model, which gives one score to each stage and to each age class."""
        return self.models[1]

    @property
    def stages(self) -> tuple[str, ...]:
        """The names of the reference's stages."""
        return stage_names(self.reference)

    @property
    def inversions(self) -> list[Inversion]:
        """The falls in the RC(1) age score between consecutive classes, skipping empty ones."""
        scored = np.flatnonzero(~np.isnan(self.scores.nu))
        labels = self.reference.classes
        inversions = []
        for place, (younger, older) in enumerate(pairwise(scored)):
            if (fall := float(self.scores.nu[younger] - self.scores.nu[older])) > 0:
                pair = self.scores.nu_covariance[place : place + 2, place : place + 2]
                error = np.sqrt(np.maximum(1e-300, pair[0, 0] + pair[1, 1] - 2 * pair[0, 1]))
                inversions.append(
                    Inversion(labels[younger], labels[older], fall, float(fall / error))
                )
        return inversions

    @property
    def thin_classes(self) -> list[str]:
        """The labels of the age classes with too few individuals for the number of stages."""
        counts = self.reference.counts
        totals = zip(self.reference.classes, counts.sum(axis=0), strict=True)
        return [label for label, total in totals if total < _THIN * len(counts)]

    @property
    def warnings(self) -> list[PaleodemWarning]:
        """The warnings of the RC models and of the homogeneity test, without repeats."""
        parts: list[RC | Homogeneity] = [*self.models]
        if self.homogeneity:
            parts.append(self.homogeneity)
        return list(without_repeats(warning for part in parts for warning in part.warnings))


def audit(reference: Reference, dimensions: object | None, other: Reference | None) -> Audit:
    """Return the audit of a reference: its RC(K) models, and its homogeneity with `other`.

    K runs from 0 to `dimensions`: by default 3, or as far as the table allows.
    """
    most_dimensions = goodman.most_dimensions(reference)
    if most_dimensions < 1:
        raise InputError("`reference` needs individuals in two stages and two classes at least.")
    last_dimension = (
        min(3, most_dimensions)
        if dimensions is None
        else checks.whole_number(dimensions, setting("dimensions"), 1, most_dimensions)
    )
    homogeneity = None if other is None else measure(reference, other)
    return Audit(
        reference, [goodman.fit(reference, size) for size in range(last_dimension + 1)], homogeneity
    )


def tables(audited: Audit) -> list[Table]:
    """Return an audit's tables: the fit of each RC(K) model, then the stage and age scores."""
    models, rc, counts = audited.models, audited.scores, audited.reference.counts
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
            Column(Message("stage"), audited.stages),
            1,
            rc.mu,
            rc.mu_se,
        ),
        (
            Message("Scores of the age classes (K = 1)"),
            Column(Message("class"), audited.reference.classes),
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


def verdict(audited: Audit) -> Message:
    """Return in plain words whether the audited table can serve as a reference.

    It is meant for a reader who will not go on to the models.
    """
    if not audited.models[0].p_value < _RISK:
        return Message(
            "This table cannot serve as a reference: nothing shows that its stages change with age."
        )
    flaws = []
    if not audited.scores.converged:
        flaws.append(Message("too many of its cells are empty"))
    else:
        if _has_disordered_stages(audited.scores):
            flaws.append(Message("its stages are not in the order of age"))
        if any(inversion.z > _CLEAR_FALL for inversion in audited.inversions):
            flaws.append(Message("some class looks younger than the one before"))
    if audited.thin_classes:
        flaws.append(Message("some classes have few individuals"))
    if not flaws:
        return Message("This table can serve as a reference: its stages follow age.")
    return Message(
        "This table can serve as a reference, with care: its stages change with age, but {flaws}. "
        "Merging stages or classes may help.",
        flaws=joined(flaws, ", "),
    )


def _has_disordered_stages(model: RC) -> bool:
    return bool((np.diff(model.mu[~np.isnan(model.mu)]) < 0).any())


def remarks(audited: Audit) -> Iterator[Message]:
    """Yield an audit's detailed findings: on the scores, the thin classes and homogeneity."""
    if audited.scores.converged:
        yield from _score_remarks(audited)
    if audited.thin_classes:
        yield Message(
            "Thin classes, with fewer than {least} individuals: {labels}.",
            least=_THIN * len(audited.stages),
            labels=", ".join(audited.thin_classes),
        )
    if test := audited.homogeneity:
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


def _score_remarks(audited: Audit) -> Iterator[Message]:
    """Yield the findings on the RC models: strength of association, best K, order of the scores."""
    rc = audited.scores
    fitted = [model for model in audited.models if model.converged]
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
    if _has_disordered_stages(rc):
        yield Message("The scores of the stages do not increase: check their order.")
    if not audited.inversions:
        yield Message("The age scores increase from each class to the next.")
    for inversion in audited.inversions:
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
