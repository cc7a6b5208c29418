"""Counts by stage, against a table of stage by age: the published problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.data.ages import AgeClasses
from paleodem.data.reference import Reference, stage_names
from paleodem.data.skeletons import Scores, SkeletonList
from paleodem.evidence.base import AgeLikelihoods, LoadableEvidence, UserInput
from paleodem.priors.base import Prior
from paleodem.reading import cross_checks, inputs
from paleodem.sampling.likelihood import StageCounts
from paleodem.sampling.several_sites import Part
from paleodem.traits.fitting import VERSIONS


@dataclass(frozen=True, eq=False, kw_only=True)
class StageEvidence(LoadableEvidence):
    """A site's counts by stage of one indicator, against a reference table of stage by age."""

    title = Message("counts by stage")
    reference: Reference

    @classmethod
    def claims(cls, given: UserInput) -> bool:
        return True

    @classmethod
    def load(cls, given: UserInput) -> list[dict[str, Self]]:
        by_source = inputs.load_each(given.sites, given.reference, given.ages, given.reading)
        return [{name: cls.of(data) for name, data in sites.items()} for sites in by_source]

    @classmethod
    def of(cls, data: inputs.Inputs) -> Self:
        """Return the evidence of a site and a reference that were read and matched."""
        unseen = cross_checks.unseen_stage_warnings(data.site, data.reference)
        return cls(
            site=data.site,
            classes=data.reference.age_classes,
            reference=data.reference,
            warnings=(*data.warnings, *unseen),
            recorded_shares=data.recorded_shares,
        )

    @property
    def likelihood(self) -> StageCounts:
        """The likelihood of the site's counts by stage, given the reference table."""
        return StageCounts(
            self.site.counts, self.reference.counts, self.reduction, self.pseudo_count
        )

    def model(self, prior: Prior) -> Part:
        return Part(prior, self.likelihood, np.eye(len(self.classes)))

    def skeleton_list(self) -> SkeletonList:
        stages = stage_names(self.reference)
        return self.site.skeletons or SkeletonList.of_stages(stages, self.site.counts)

    def age_likelihoods(self, skeletons: SkeletonList) -> AgeLikelihoods:
        check_stages(skeletons.scores[0], stage_names(self.reference))
        return by_tables(skeletons, self.likelihood.table_shapes, self.classes)

    def as_table(self) -> Reference:
        return self.reference


def by_tables(
    skeletons: SkeletonList, shapes: Sequence[Floats], classes: AgeClasses
) -> AgeLikelihoods:
    """Return each skeleton's likelihood by age under tables with these Dirichlet parameters.

    Each version of the reference draws the columns of every table from their Dirichlet laws.
    """
    rng = np.random.default_rng(0)
    by_class = np.ones((VERSIONS, skeletons.scored_rows, len(classes)))
    for scores, table in zip(skeletons.scores, shapes, strict=True):
        drawn = np.stack([rng.dirichlet(column, VERSIONS) for column in table.T], axis=-1)
        by_class *= by_skeleton(scores, drawn)
    cells = classes.cells()
    return AgeLikelihoods.of_adults(cells, by_class @ cells.in_class)


def by_skeleton(scores: Scores, by_stage: Floats) -> Floats:
    """Turn likelihoods as (version, stage, age) into (version, skeleton, age); 1 if unscored."""
    shares = scores.shares_by_individual()
    return np.asarray(shares @ by_stage + ~shares.any(axis=1, keepdims=True))


def check_stages(scores: Scores, stages: Sequence[str]) -> None:
    """Refuse scores that were read against other stages than those of the reference in use."""
    if scores.stages.names != tuple(stages):
        raise InputError("With `covariates`, read the site against this same `reference`.")
