"""The tables in which the page counts a study's skeletons before the run."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.data.age_ranges import ADULTHOOD, AgeRanges, are_of_the_young
from paleodem.data.meanings import Age, wording
from paleodem.data.site import stage_labels
from paleodem.display import names
from paleodem.display.table import Column, Table, Text, numeric
from paleodem.evidence.ranges import RangeEvidence
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.inference.problem import Problem

_OTHERS = (
    Message("to be aged by their teeth, or other traits of children"),
    Message("adults aged by a range"),
    Message("aged by their scores, or adults of unknown age"),
    Message("total"),
)


def by_stage(problems: Mapping[str, Problem]) -> Table:
    """Return the table of each site's skeletons by stage."""
    first = next(iter(problems.values()))
    stages = stage_labels(first.site, first.evidence.as_table())
    columns = [Column(Message("stage"), [*stages, Message("total")])]
    for name, problem in problems.items():
        counts = [*problem.site.counts, problem.site.counts.sum()]
        columns.append(numeric(names.of_site(problem.site, name or None), counts, ".10g"))
    return Table(Message("Skeletons by stage"), columns)


def of_children(problems: Mapping[str, Problem]) -> Table | None:
    """Return the table of each site's children by age class, or None if no site has ranges.

    A range that runs across several classes has a row of its own. The last rows count all the other
    skeletons, so that the total is the site's.
    """
    evidences = {name: problem.evidence.find(RangeEvidence) for name, problem in problems.items()}
    whole = {name: evidence for name, evidence in evidences.items() if evidence}
    if not whole:
        return None
    young = next(iter(whole.values())).young
    edges = np.append(young[young < ADULTHOOD], ADULTHOOD)
    counted = {name: _children(evidence.ranges, edges) for name, evidence in whole.items()}
    classes = set(map(Age, edges[:-1].tolist(), edges[1:].tolist()))
    rows: list[tuple[Text, list[float]]] = []
    for age in sorted(classes.union(*counted.values()), key=lambda age: (age.lower, age.upper)):
        label = (
            wording(age) if age in classes else Message("{ages}, across classes", ages=wording(age))
        )
        rows.append((label, [children[age] for children in counted.values()]))
    if not any(counted.values()):
        rows.clear()
    others = [_others(evidence, counted[name].total()) for name, evidence in whole.items()]
    rows += [
        (label, list(counts))
        for label, *counts in zip(_OTHERS, *others, strict=True)
        if any(counts)
    ]
    columns = [Column(Message("age"), [label for label, _ in rows])]
    for place, (name, evidence) in enumerate(whole.items()):
        counts = [own[place] for _, own in rows]
        columns.append(numeric(names.of_site(evidence.site, name or None), counts, ".10g"))
    return Table(Message("Children by age class"), columns)


def _others(evidence: RangeEvidence, children: float) -> list[float]:
    """Return a site's count for each of `_OTHERS`, given that of the `children` in its ranges."""
    ranges, by_teeth = evidence.ranges, 0.0
    if scored := evidence.find(SkeletonEvidence):
        has_score = np.vstack(
            [skeletons.scored for skeletons in scored.scored]
        )  # (trait, skeleton)
        is_of_adults = np.array(
            [span.has_adults for model in scored.models for span in model.spans]
        )
        has_only_teeth = has_score.any(axis=0) & ~has_score[is_of_adults].any(axis=0)
        by_teeth = float(scored.skeletons.weights @ has_only_teeth)
    return [by_teeth, ranges.counts.sum() - children, ranges.adults - by_teeth, ranges.total]


def _children(ranges: AgeRanges, edges: Floats) -> Counter[Age]:
    """Return the number of children in each class between the `edges`, or else in each range."""
    young, counts = ranges[are_of_the_young(ranges.lower, ranges.upper)], Counter[Age]()
    for lower, upper, count in np.column_stack([young.lower, young.upper, young.counts]).tolist():
        place = int(np.searchsorted(edges, lower, side="right"))
        is_within = 0 < place < len(edges) and upper <= edges[place]
        counts[Age(*edges[place - 1 : place + 1].tolist()) if is_within else Age(lower, upper)] += (
            count
        )
    return counts
