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
from paleodem.inference.problem import Problem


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

    A range that runs across several classes has a row of its own, and two last rows make up the
    site's whole number.
    """
    ranged = {name: own.site.ranges for name, own in problems.items() if own.site.ranges}
    evidences = [problem.evidence.find(RangeEvidence) for problem in problems.values()]
    if not any(ranges.counts.any() for ranges in ranged.values()):
        return None
    young = next(evidence.young for evidence in evidences if evidence)
    edges = np.append(young[young < ADULTHOOD], ADULTHOOD)
    counted = {name: _children(ranges, edges) for name, ranges in ranged.items()}
    classes = set(map(Age, edges[:-1].tolist(), edges[1:].tolist()))
    ages = sorted(classes.union(*counted.values()), key=lambda age: (age.lower, age.upper))
    labels: list[Text] = [
        wording(age) if age in classes else Message("{ages}, across classes", ages=wording(age))
        for age in ages
    ]
    labels += [
        Message("adults aged by a range"),
        Message("aged by their scores, or adults of unknown age"),
    ]
    columns = [Column(Message("age"), [*labels, Message("total")])]
    for name, ranges in ranged.items():
        children = [counted[name][age] for age in ages]
        counts = [*children, ranges.counts.sum() - sum(children), ranges.adults, ranges.total]
        columns.append(numeric(names.of_site(problems[name].site, name or None), counts, ".10g"))
    return Table(Message("Children by age class"), columns)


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
