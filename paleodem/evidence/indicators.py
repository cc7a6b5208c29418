"""Several indicators on the same skeletons, taken as independent given age. Beyond the papers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from paleodem.core.errors import without_repeats
from paleodem.core.language import Message
from paleodem.data.reference import Reference, stage_names
from paleodem.data.skeletons import Patterns, SkeletonList
from paleodem.evidence.base import AgeLikelihoods, LoadableEvidence, UserInput
from paleodem.evidence.stages import by_tables
from paleodem.priors.base import Prior
from paleodem.reading import cross_checks, indicators, inputs
from paleodem.sampling.patterns import PatternCounts
from paleodem.sampling.several_sites import Part


@dataclass(frozen=True, eq=False, kw_only=True)
class IndicatorEvidence(LoadableEvidence):
    """Skeletons scored on several indicators. `site` and `reference` are those of the first.

    `names` are the headings of all the indicators, and `stages` those of each.
    """

    title = Message("several indicators")
    reference: Reference
    patterns: Patterns
    names: Sequence[str]
    stages: Sequence[Sequence[str]]

    @classmethod
    def claims(cls, given: UserInput) -> bool:
        return given.reading.indicators is not None

    @classmethod
    def load(cls, given: UserInput) -> list[dict[str, Self]]:
        source = inputs.usual_reference(given.sites[0], given.reference)
        tables, warnings = indicators.references(source, given.ages, given.reading)
        first, read = tables[0], partial(indicators.sites, tables)
        by_source, shared_warnings = inputs.read_each(given.sites, first, given.reading, read)
        warnings += [*shared_warnings, *cross_checks.reference_warnings(first)]
        unseen = cross_checks.unseen_stage_warnings
        evidence_of = partial(
            cls,
            classes=first.age_classes,
            reference=first,
            names=given.reading.indicators or (),
            stages=list(map(stage_names, tables)),
        )
        return [
            {
                name: evidence_of(
                    site=site,
                    patterns=patterns,
                    warnings=without_repeats([*site.warnings, *warnings, *unseen(site, first)]),
                )
                for name, (site, patterns) in sites.items()
            }
            for sites in by_source
        ]

    @property
    def size(self) -> float:
        return float(self.patterns.counts.sum())

    @property
    def _likelihood(self) -> PatternCounts:
        return PatternCounts(self.patterns, self.reduction, self.pseudo_count)

    def model(self, prior: Prior) -> Part:
        return Part(prior, self._likelihood, np.eye(len(self.classes)))

    def age_likelihoods(self, skeletons: SkeletonList) -> AgeLikelihoods:
        return by_tables(skeletons, self._likelihood.table_shapes, self.classes)

    def as_table(self) -> Reference:
        return self.reference
