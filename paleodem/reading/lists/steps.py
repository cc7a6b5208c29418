"""Draft the codebook of a list of individuals, step by step: rows, then columns, then values."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from paleodem.core.language import Message
from paleodem.data.codebook import by_rule
from paleodem.data.meanings import UNUSED
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.individuals import Indicator, Individuals
from paleodem.reading.lists import (
    age_cells,
    ages,
    categories,
    counts,
    covariate_columns,
    covariates,
    identities,
    range_tables,
    rows,
    score_scales,
    scores,
    selection,
)
from paleodem.reading.lists.age_cells import AgeCells
from paleodem.reading.lists.scores import ScoreColumns
from paleodem.reading.options import ReadOptions
from paleodem.reading.words import cells, headings, teeth
from paleodem.reading.words.age_words import OLDEST

# These flags must apply to a site's sheet, even if another file uses them too.
_ALWAYS_THE_SITES = {"column", "select", "group", "age_range", "covariates"}
# So many of a column's values are enough to tell that they are dates.
_SAMPLED = 50


def of_list(sheet: Sheet, options: ReadOptions) -> Draft:
    """Return the draft of any list, with its rows settled and selected."""
    return with_rows(Draft(sheet, options))


def of_site(sheet: Sheet, options: ReadOptions, usual_sides: str | None = None) -> Draft:
    """Return the draft of a site's list, with its rows and the columns that the user named.

    `usual_sides` is the side that counts unless the user chose one.
    """
    draft = Draft(sheet, replace(options, optional=options.optional - _ALWAYS_THE_SITES))
    if not options.rank:
        draft.named("group", "group")
        draft.named("site")
    age_cells.claim_ranges(draft)
    covariate_columns.claim_columns(draft)
    return with_rows(draft, usual_sides)


def with_rows(draft: Draft, usual_sides: str | None = None) -> Draft:
    """Return a draft, having settled which of its rows are individuals and which are selected."""
    identities.claim_named(draft, usual_sides)
    rows.draft_rows(draft)
    selection.select(draft)
    return draft


def draft_individuals(draft: Draft, indicators: Sequence[ScoreColumns]) -> None:
    """Draft which rows make each individual and how many it counts, once the scores are found."""
    counts.find_counts(draft)
    identities.draft_identities(draft, any(len(own.columns) == 2 for own in indicators))


def finish_site(
    draft: Draft, indicators: Sequence[ScoreColumns], needs_sexes: bool = False
) -> Individuals:
    """Draft the rest of a site's codebook, given its columns of scores; return its skeletons."""
    draft_individuals(draft, indicators)
    if "age" not in draft.roles and len(indicators) == 1 and not indicators[0].may_be_incomplete:
        counts.query_one_of_each(draft, indicators[0].columns, indicators[0].look_ups)
    if "age" in draft.roles:
        in_scores = scores.ages_among(draft, indicators)
        shared = [index for index in draft.roles["age"] if index in in_scores]
        not_ages = {cell for i in shared for cell in draft.sheet.tally(i)} - set().union(
            *in_scores.values()
        )
        reader = AgeCells(draft, OLDEST, sum(in_scores.values(), Counter[str]()), not_ages)
        range_tables.find_counts(draft, list(map(reader.spans.get, reader.rows)))
    counts.draft_counts(draft)
    people = draft.individuals()
    if "age" in draft.roles:
        ages.draft_ranges(draft, reader, people, in_scores)
    scores.draft_missing(draft, indicators)
    for indicator in (own for own in indicators if own.columns):
        scores.draft_scores(draft, people, indicator)
    _query_scales(draft, people, indicators)
    categories.draft_groups(draft)
    covariates.draft_covariates(draft)
    categories.draft_sexes(draft, needs_sexes)
    _name_unused(draft)
    people = finish(draft)
    people.keep_grouped()
    return people


def finish(draft: Draft) -> Individuals:
    """Close a list's codebook, or raise its open questions; return the individuals of the list."""
    identities.name_by_first_column(draft)
    selection.draft_kept(draft)
    draft.finish()
    return draft.individuals()


def _query_scales(draft: Draft, people: Individuals, indicators: Sequence[ScoreColumns]) -> None:
    """Ask about each column of stage numbers that stops short of its reference table's."""
    for columns, stages, look_ups, *_ in indicators:
        if not (columns and stages and stages.reference and len(look_ups) == 1):
            continue
        if draft.codebook.scheme("scale", draft.sheet.names[columns[0]]) in (None, headings.STAGE):
            by_stage = people.scores(Indicator(columns, stages)).total(people.weights())
            score_scales.query_shorter_scale(
                draft, columns, stages.reference, by_stage, by_stage > 0
            )


def _name_unused(draft: Draft) -> None:
    """Note the columns that look like ages, teeth or dates, and that nothing uses."""
    sheet = draft.sheet

    def looks_useful(index: int) -> bool:
        name, values = sheet.headings[index], list(sheet.tally(index))[:_SAMPLED]
        is_dated = 2 * sum(map(cells.is_date, values)) > len(values)
        return bool(values) and bool(headings.speaks_of_age(name) or teeth.number(name) or is_dated)

    selecting = draft.roles.get("select", ())
    if idle := [
        i
        for i in range(sheet.width)
        if draft.is_unused(i) and i not in selecting and looks_useful(i)
    ]:
        remark = Message(
            "These columns look like ages, teeth or dates, and were not used: {names}.",
            names=sheet.listed(idle),
        )
        for index in idle:
            draft.describe(index, by_rule(UNUSED, remark))
