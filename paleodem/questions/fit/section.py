"""The sections that show the checks of a site against its reference."""

from collections.abc import Sequence

from paleodem.display.table import Table
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.inference.estimate import Estimate
from paleodem.questions.fit.checks import (
    FitCheck,
    RegionCheck,
    SkeletonChecks,
    has_counts_by_stage,
    skeleton_checks,
    table_check,
)
from paleodem.questions.section import SiteSection


class RegionsSection(SiteSection[Sequence[RegionCheck]]):
    """The section on whether the regions of the body tell the same ages, by model of traits."""

    key = "regions"

    def applies(self) -> bool:
        scored = self.problem.evidence.find(SkeletonEvidence)
        return bool(scored and scored.traits and scored.skeletons.ids)

    def answer(self, estimate: Estimate) -> Sequence[RegionCheck]:
        return estimate.as_sampled.once(SkeletonChecks).regions

    def tables(self, answer: Sequence[RegionCheck]) -> list[Table]:
        return [table for check in answer for table in check.tables()]

    def content(self, answer: Sequence[RegionCheck]) -> dict[str, object]:
        return answer[0].description()


class StageFitSection(SiteSection[FitCheck | None]):
    """The section on the observed and predicted count of each stage, if the adults have stages."""

    is_detail = True

    def answer(self, estimate: Estimate) -> FitCheck | None:
        return stage_fit(estimate)

    def tables(self, answer: FitCheck | None) -> list[Table]:
        return answer.tables() if answer else []

    def content(self, answer: FitCheck | None) -> dict[str, object]:
        if answer is None:
            return {}
        return {"fit": {"p_value": answer.p_value, "predicted": answer.predicted.description()}}


def stage_fit(estimate: Estimate) -> FitCheck | None:
    """Return the check of a site's stages against one table or against summaries, if it has any."""
    if scored := skeleton_checks(estimate):
        return scored.stages
    return table_check(estimate) if has_counts_by_stage(estimate.problem) else None
