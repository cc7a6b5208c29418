"""A reference from one row for each individual of known age."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from paleodem.core import labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Advice, Message, Plural
from paleodem.data.ages import class_order
from paleodem.data.codebook import Entry
from paleodem.data.meanings import KnownAge
from paleodem.data.reference import Reference
from paleodem.data.skeletons import KnownIndividuals, Scores
from paleodem.data.stages import Stages
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.files.grid import NoSuchTable
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.individuals import Indicator, Individuals
from paleodem.reading.lists import (
    age_cells,
    counts,
    observed_stages,
    score_columns,
    steps,
)
from paleodem.reading.lists import ages as age_values
from paleodem.reading.lists import scores as score_values
from paleodem.reading.lists.age_cells import AgeCells
from paleodem.reading.options import ReadOptions
from paleodem.reading.words import age_words, cells, headings

_OLDEST = 150
# In place of the index of an age class: why an individual has none.
_VAGUE, _NO_AGE, _SPANS, _TOO_YOUNG = -4, -3, -2, -1


def lists_individuals(sheet: Sheet, options: ReadOptions) -> bool:
    """Return whether a reference's table lists individuals, rather than counts by stage and age."""
    ages, scores = sheet.columns_headed(headings.is_age), sheet.columns_headed(headings.scale)
    classes = sheet.columns_headed(lambda name: labels.bounds(name) or cells.is_number(name))
    if len(classes) > 1 and all(map(sheet.is_distinct, scores or ages)):
        return False
    if options.describes_a_list(sheet.origin.setting):
        return True
    named = [options.column, options.age_column, options.id_column, options.count_column]
    if any(name and sheet.find(name) is not None for name in named) or (ages and scores):
        return True
    if scores and headings.pairs_of_ages(sheet.headings):
        return True
    described = sheet.columns_headed(
        lambda name: (
            (headings.is_id(name) or headings.is_description(name)) and not headings.is_remark(name)
        )
    )
    if not ages and len(classes) < 2 and (described or _may_be_ages(sheet)):
        # Enough to ask which column holds the ages, not to choose it.
        return True
    if not ages:
        # In a table, the column of stages has each once, and the others all hold counts.
        stages = [i for i in scores if headings.scale(sheet.headings[i]) != headings.BONE]
        return not all(map(sheet.is_distinct, stages))
    return bool(described) or not _labels_classes(sheet, ages[0])


def _may_be_ages(sheet: Sheet) -> bool:
    """Return whether a table has one column of numbers whose heading speaks of age.

    A table of counts would have one for each class, or would speak of age in its corner.
    """
    columns = sheet.columns_headed(
        lambda name: headings.speaks_of_age(name) and not headings.scale(name)
    )
    corner = columns == [0] and len(headings.corner_subjects(sheet.headings[0])) > 1
    return len(columns) == 1 and sheet.is_numeric(columns[0]) and not corner


def _labels_classes(sheet: Sheet, age: int) -> bool:
    """Return whether the column `age` labels the age classes of a table of counts."""
    names = [name for name in sheet.tally(age) if not headings.may_be_total(name)]
    if not sheet.is_distinct(age) or not all(map(cells.is_number, names)):
        return sheet.is_distinct(age)
    other_headings = [name for at, name in enumerate(sheet.headings) if at != age]
    stage_labels = all(
        cells.is_label(name) or headings.may_be_total(name) for name in other_headings
    )
    steps = [b - a for a, b in pairwise(labels.value(name) or 0 for name in names)]
    return len(other_headings) > 1 and (
        stage_labels or (len(set(steps[1:])) <= 1 and min([1, *steps]) > 0)
    )


def read(
    sheet: Sheet, limits: Floats | None, options: ReadOptions, indicators: Sequence[str | None]
) -> KnownIndividuals:
    """Return the individuals of known age in a table, with a reference for each indicator.

    `limits` are the lower limits of the age classes, or None to take them from ages written as
    classes. `indicators` are headings, where None stands for the column that the options name or
    the file shows.
    """
    draft = begin(sheet, options)
    if limits is None:
        limits = _limits(draft)
    people, scored = individuals(draft, indicators)
    classes, _ = classes_and_ages(people, limits)
    weights, scores = people.weights(), list(map(people.scores, scored))
    references = [table_of(own, classes, weights, limits, people) for own in scores]
    return KnownIndividuals(classes, weights, references, scores, people.lines())


def table_of(
    scores: Scores, classes: NDArray[np.intp], weights: Floats, limits: Floats, people: Individuals
) -> Reference:
    """Return the reference that counts individuals by their stage and their age class.

    `classes` and `weights` have one value an individual.
    """
    account = people.account()
    return Reference(
        np.transpose([scores.total(weights * (classes == j)) for j in range(len(limits))]),
        ages=limits,
        stages=scores.stages.names,
        name=people.sheet.origin.name,
        warnings=account.warnings,
    ).read_as(account)


def begin(sheet: Sheet, options: ReadOptions) -> Draft:
    """Return the draft of a list of known ages, with its rows and its column of ages."""
    draft = steps.of_list(sheet, options)
    if named := draft.named("age", "age_column"):
        for upper in draft.in_codebook("age_to")[:1]:
            age_cells.claim_ends(draft, [named[0], upper], Entry("age"))
        return draft
    sheet = draft.sheet
    headed = draft.free(sheet.columns_headed(headings.is_age))
    exact = [index for index in headed if sheet.is_numeric(index)]
    possible = [i for i in headed if any(map(cells.is_label, sheet.tally(i)))] or headed
    pairs = list(headings.pairs_of_ages(sheet.headings).values())
    if len(possible) == 1 or len(exact) == 1:
        draft.claim("age", possible if len(possible) == 1 else exact)
    elif len(pairs) == 1 and not possible:
        age_cells.claim_ends(draft, pairs[0], age_cells.as_one_range(draft, pairs[0]))
    else:
        asked = Message(
            "{where}: it is not clear which column holds the known ages. {advice}",
            advice=Advice(
                "Name it with `age_column`, among: {names}.",
                "In the codebook, give the role “age” to one of: {names}.",
                names=sheet.listed(possible or range(sheet.width)),
            ),
            where=sheet.where,
        )
        if not (possible or _may_be_ages(sheet)):
            raise NoSuchTable(asked)
        draft.ask_role(
            "age", possible or sheet.columns_headed(headings.speaks_of_age), InputError(asked)
        )
        draft.finish()  # Nothing else can be drafted without the ages.
    return draft


def individuals(draft: Draft, names: Sequence[str | None]) -> tuple[Individuals, list[Indicator]]:
    """Draft the rest of a list of known ages; return those who have a score, and its indicators.

    `names` are the indicators' headings, where None stands for the column that is scored.
    """
    options = draft.options
    stages = None if options.stages is None else Stages(options.stages, made_of_scores=True)
    found = [score_columns.find(draft, name, stages) for name in names]
    columns = [own.columns for own in found]
    steps.draft_individuals(draft, found)
    reader = AgeCells(draft, _OLDEST)
    counts.draft_counts(draft)
    score_values.draft_missing(draft, found)
    people = draft.individuals()
    people.keep_scored(list(filter(None, columns)), keep_unscored=not all(columns))
    if not len(people):
        raise InputError(
            '{where}: nobody has a stage in the column "{name}". Fill it, or {advice}.',
            where=draft.sheet.where,
            name=draft.sheet.listed(draft.roles["score"]),
            advice=Advice(
                "name another with {option}",
                "give the role “score” to another in the codebook",
                option=options.flag("column"),
            ),
        )
    age_values.draft_known(draft, reader, people)
    indicators = []
    for own in (own for own in found if own.columns):
        if stages:
            score_values.draft_scores(draft, people, own)
        own_stages = stages or observed_stages.draft_stages(draft, people, own.columns)
        indicators.append(Indicator(own.columns, own_stages))
    people = steps.finish(draft)
    people.keep_scored(columns)
    return people, indicators


def classes_and_ages(
    people: Individuals, limits: Floats, widest: float = math.inf
) -> tuple[NDArray[np.intp], Floats]:
    """Return each individual's age class, as an index, and the middle of its age, in years.

    Those who have no class are first left out of `people`, with a warning. So are those whose age
    is a range of more than `widest` years.
    """
    each = [age if isinstance(age, KnownAge) else None for age in people.ages()]
    by_age = {age: _class_of(age.lower, age.upper, limits, widest) for age in set(each) if age}
    classes = np.array([by_age[age] if age else _NO_AGE for age in each], dtype=np.intp)
    ages = np.array([(age.lower + age.upper) / 2 if age else 0 for age in each])[classes >= 0]
    causes = {
        _NO_AGE: "no_age",
        _TOO_YOUNG: "too_young",
        _SPANS: "age_spans_classes",
        _VAGUE: "vague_age",
    }
    for code, cause in causes.items():
        count = people.leave_out(cause, classes == code)
        classes = classes[classes != code]
        if count:
            people.warn(
                _left_out(code, count, where=people.sheet.where, age=limits[0], years=widest)
            )
    return classes, ages


def _left_out(code: int, count: int, **values: object) -> DataWarning:
    if code == _NO_AGE:
        return DataWarning(
            Plural(
                "{where}: {count:g} row has no age and was left out.",
                "{where}: {count:g} rows have no age and were left out.",
                count,
                count=count,
                **values,
            )
        )
    if code == _TOO_YOUNG:
        return DataWarning(
            Plural(
                "{where}: {count:g} individual is younger than {age:g} and was left out.",
                "{where}: {count:g} individuals are younger than {age:g} and were left out.",
                count,
                count=count,
                **values,
            )
        )
    if code == _VAGUE:
        return DataWarning(
            "{where}: rows left out because their age is not known to within {years:g} years: "
            "{count:g}.",
            count=count,
            **values,
        )
    return DataWarning(
        "{where}: rows left out because their age spans several classes: {count:g}.",
        count=count,
        **values,
    )


def _class_of(low: float, high: float, limits: Floats, widest: float) -> int:
    """Return the index of the class of an age from `low` to `high`, or a negative code if none.

    A limit belongs to the class that it starts.
    """
    if high - low > widest:
        return _VAGUE
    place = int(np.searchsorted(limits, low, side="right")) - 1
    return _SPANS if place + 1 < len(limits) and high > limits[place + 1] else place


def _limits(draft: Draft) -> Floats:
    """Return the lower limits of the classes, from a column of ages written as classes."""
    sheet, age = draft.sheet, draft.roles["age"][0]
    classes = list(draft.stated(age))
    units = filter(None, map(age_words.unit_in, [sheet.names[age], *map(cells.displayed, classes)]))
    in_years = all(unit.units == ["years"] for unit in units)
    labelled = classes and in_years and all(map(labels.bounds, classes))
    if not labelled or (limits := class_order(classes, sheet.where)[1]) is None:
        raise InputError(
            "{where} lists individuals. Give `ages`, the lower limits of the classes to count "
            "them in.",
            where=sheet.where,
        )
    return np.array(limits)
