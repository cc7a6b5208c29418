"""Counts by stage, against a table of stage by age: the published problem."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from paleodem.core.language import Message
from paleodem.data.reference import Reference
from paleodem.evidence.base import Given, Scored
from paleodem.priors.base import Prior
from paleodem.reading import cross_checks, inputs
from paleodem.sampling.likelihood import StageCounts
from paleodem.sampling.several_sites import Part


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

    def as_table(self) -> Reference:
        return self.reference
