"""The sections on the age of each skeleton, and on that of a skeleton in each stage."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from paleodem.core.language import Message
from paleodem.data.site import stage_labels
from paleodem.display import second_interval
from paleodem.display.canvas import BLACK, GREEN, PALE, Canvas, set_margins
from paleodem.display.descriptions import attributes
from paleodem.display.table import Column, Table, Text, numeric
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.inference.estimate import Estimate
from paleodem.questions.fit.checks import joint_shares, skeleton_checks
from paleodem.questions.fit.section import stage_fit
from paleodem.questions.quantities import Derived
from paleodem.questions.section import DriftRule, Illustration, SiteSection, TableFile
from paleodem.questions.skeletons.ages import SkeletonAges
from paleodem.sampling.sample import Sample

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_NAMED = 60
_MOST_DRAWN = 400
_LONGEST_NAME = 16


class SkeletonAgesSection(SiteSection[SkeletonAges]):
    """The section on the age of each skeleton, from a model of traits or a paper's summary."""

    key = "skeletons"
    drift = DriftRule.BESIDE
    file = TableFile("squelettes", is_asked_for=True)

    def applies(self) -> bool:
        scored = self.problem.evidence.find(SkeletonEvidence)
        return bool(scored and scored.skeletons.ids)

    def answer(self, estimate: Estimate) -> SkeletonAges:
        return estimate.once(SkeletonAges)

    def tables(self, answer: SkeletonAges) -> list[Table]:
        return answer.tables()

    def content(self, answer: SkeletonAges) -> dict[str, object]:
        return answer.description() | attributes(answer, "classes", "probabilities", "at_least")

    def second_content(self, answer: SkeletonAges) -> dict[str, object]:
        return attributes(answer, "lower", "upper")

    def figures(self) -> list[Illustration[SkeletonAges]]:
        caption = Message("Estimated age at death of each skeleton, with its 90% intervals.")
        draw = partial(_draw, subject=self.title)
        return [Illustration("squelettes", caption, draw, is_asked_for=True)]


class AgeByStageSection(SiteSection[Mapping[str, Derived]]):
    """The section on the age of a skeleton in each stage, for a site scored on one indicator."""

    is_detail = True

    def answer(self, estimate: Estimate) -> Mapping[str, Derived]:
        scored = skeleton_checks(estimate)
        if stage_fit(estimate) is None or (scored and not scored.is_of_one_indicator):
            return {}
        return age_given_stage(estimate)

    def tables(self, answer: Mapping[str, Derived]) -> list[Table]:
        if not answer:
            return []
        # Each stage has three rows: its means, then the two ends of their intervals.
        rows = [row for ages in answer.values() for row in (ages.mean, *ages.sample.interval)]
        sds = np.repeat([ages.sd for ages in answer.values()], 3, axis=0)
        by_class = zip(self.problem.classes.labels, np.transpose(rows), sds.T, strict=True)
        columns = [
            Column(Message("stage"), [stage for stage in answer for _ in range(3)]),
            Column(Message("value"), [Message("mean"), "5%", "95%"] * len(answer)),
            *(numeric(label, values, ".3f", sd) for label, values, sd in by_class),
        ]
        title = Message("Probability of each age class for one skeleton, given its stage")
        return [Table(title, columns, name=Message("Age by stage"))]

    def content(self, answer: Mapping[str, Derived]) -> dict[str, object]:
        by_stage = {stage: ages.description() for stage, ages in answer.items()}
        return {"age_given_stage": by_stage} if answer else {}


def age_given_stage(estimate: Estimate) -> dict[str, Derived]:
    """Return, by stage, the probability of each age class for one skeleton in that stage.

    This is relation 2 of Caussinus, Buchet, Courgeau and Séguy (cited in docs/method.md).
    """
    problem, by_stage = estimate.problem, {}
    stages = stage_labels(problem.site, problem.evidence.as_table())
    for stage, joint in zip(stages, joint_shares(estimate), strict=True):
        draws = Sample(joint / np.maximum(joint.sum(axis=0), 1e-300))
        draws = estimate.bend.of_sample(draws, problem.classes, problem.seed)
        title = Message("Age of a skeleton in stage {stage}", stage=stage)
        by_stage[stage] = Derived(title, Message("class"), problem.classes.labels, draws)
    return by_stage


def _draw(
    canvas: Canvas, ages: SkeletonAges, drifted: SkeletonAges | None, subject: Text
) -> Figure:
    """Draw each skeleton's median and intervals, youngest first."""
    say, count = canvas.language.say, len(ages.ids)
    ranks = np.linspace(0, count - 1, min(count, _MOST_DRAWN)).round().astype(int)
    order = np.argsort(np.where(ages.at_least, ages.lower, ages.median), kind="stable")
    shown, named = order[ranks], count <= _MOST_NAMED
    figure = canvas.figure(max(2.4, 1.5 + 0.14 * count) if named else 5.5)
    top = 0.95 if ages.at_least.any() else 0.75
    set_margins(figure, left=1.45 if named else 0.85, bottom=0.6, top=top)
    axes = figure.add_subplot()
    width = float(np.clip(220 / len(shown), 0.5, 1.5))
    low, high = ages.lower[shown], ages.upper[shown]
    open_ended, size = ages.at_least[shown], 2.4 * width
    medians = np.where(open_ended, np.nan, ages.median[shown])
    axes.plot(medians, ranks + 1, "o", color=BLACK, ms=size, label=say("median"))
    if open_ended.any():
        high, label = np.where(open_ended, low, high), say("at least that old")
        axes.plot(low[open_ended], ranks[open_ended] + 1, ">", color=BLACK, ms=size, label=label)
    label = say("90% interval")
    if drifted is not None:
        label = canvas.language(second_interval.first_key(second_interval.AS_IN_THE_REFERENCE))
    axes.hlines(ranks + 1, low, high, color=GREEN, lw=width, zorder=1.5, label=label)
    if drifted is not None:
        ends = drifted.lower[shown], np.where(open_ended, low, drifted.upper[shown])
        label = canvas.language(second_interval.SECOND_KEY)
        axes.hlines(ranks + 1, *ends, color=PALE, lw=4 * width, zorder=1, label=label)
    if named:
        names = [ages.ids[place] for place in shown]
        short = [n if len(n) <= _LONGEST_NAME else f"…{n[1 - _LONGEST_NAME :]}" for n in names]
        axes.set_yticks(ranks + 1, short)
    axes.set_ylim(count + 1, 0)
    axes.set_xlabel(say("Age at death"))
    axes.set_ylabel(
        say("Skeletons, by estimated age")
        if len(shown) == count
        else say("Skeletons, by estimated age ({shown} are drawn)", shown=len(shown))
    )
    axes.grid(axis="x", color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)
    canvas.write_numbers(axes.xaxis)
    axes.set_title(canvas.language(subject)[:60], loc="right")
    figure.legend(loc="upper center", ncols=2 if drifted is None else 1)
    return figure
