"""Counts by stage, against a table of stage by age: the published problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.data.ages import AgeClasses
from paleodem.data.covariates import Listed
from paleodem.data.reference import Reference
from paleodem.data.stages import Stages
from paleodem.evidence.base import Given, Scored
from paleodem.priors.base import Prior
from paleodem.reading import cross_checks, inputs
from paleodem.sampling.likelihood import StageCounts
from paleodem.sampling.several_sites import Part
from paleodem.traits.fitting import VERSIONS


@dataclass(frozen=True, eq=False, kw_only=True)
class StageEvidence(Scored):
    title = Message("counts by stage")
    reference: Reference

    @classmethod
    def claims(cls, given: Given) -> bool:
        return True

    @classmethod
    def load(cls, given: Given) -> list[dict[str, Self]]:
        found = inputs.load_each(given.sites, given.reference, given.ages, given.reading)
        return [{name: cls.of(one) for name, one in some.items()} for some in found]

    @classmethod
    def of(cls, data: inputs.Inputs) -> Self:
        return cls(
            site=data.site,
            classes=data.reference.age_classes,
            reference=data.reference,
            warnings=(*data.warnings, *cross_checks.of_stages(data.site, data.reference)),
            recorded_shares=data.recorded_shares,
        )

    @property
    def likelihood(self) -> StageCounts:
        return StageCounts(
            self.site.counts, self.reference.counts, self.reduction, self.pseudo_count
        )

    def model(self, prior: Prior) -> Part:
        return Part(prior, self.likelihood, np.eye(len(self.classes)))

    def of_each(self, listed: Listed) -> Floats:
        if listed.scores[0].stages.names != Stages.of(self.reference).names:
            raise InputError("With `covariates`, read the site against this same `reference`.")
        return by_tables(listed, self.likelihood.table_shapes, self.classes)

    def as_table(self) -> Reference:
        return self.reference


def by_tables(listed: Listed, shapes: Sequence[Floats], classes: AgeClasses) -> Floats:
    """Each version draws the columns of every table from their Dirichlet laws."""
    rng, found = np.random.default_rng(0), np.ones((VERSIONS, listed.by_scores, len(classes)))
    for scores, table in zip(listed.scores, shapes, strict=True):
        drawn = np.stack([rng.dirichlet(column, VERSIONS) for column in table.T], axis=-1)
        shares = scores.of_each()
        found *= shares @ drawn + ~shares.any(axis=1, keepdims=True)
    return np.asarray(found @ classes.cells().in_class)
