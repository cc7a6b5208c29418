"""Individuals of known age, scored on many traits."""

from dataclasses import replace

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import Advice, Message, setting
from paleodem.data.codebook import by_rule
from paleodem.data.meanings import UNUSED
from paleodem.data.skeletons import KnownIndividuals, KnownTraits
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.files import sources
from paleodem.reading.files.grid import NoSuchTable
from paleodem.reading.files.sheet import Sheet, find_table
from paleodem.reading.lists import identities, trait_columns
from paleodem.reading.options import MAX_TRAITS, ReadOptions
from paleodem.reading.references import known_ages

_WIDEST_AGE = 10


def read(source: object, options: ReadOptions) -> KnownTraits:
    """Return the individuals of known age in a file or a DataFrame, with their traits' scores."""
    return read_in_classes(source, options, np.zeros(1))[0]


def read_in_classes(
    source: object, options: ReadOptions, limits: Floats
) -> tuple[KnownTraits, KnownIndividuals]:
    """Return a file's individuals of known age twice: with their traits, and in age classes.

    `limits` are the lower limits of the classes. The second result also has the table of counts of
    `options.column`, if that is given.
    """
    strict = replace(options, optional=options.optional - {"traits"})
    return sources.read(
        source,
        setting("reference"),
        lambda grid: _from_sheet(find_table(grid, options.is_heading), strict, limits),
    )


def _from_sheet(
    sheet: Sheet, options: ReadOptions, limits: Floats
) -> tuple[KnownTraits, KnownIndividuals]:
    draft = known_ages.begin(sheet, options)
    single = [None] if options.column and len(limits) > 1 else []
    names = list(options.traits or _every_trait(draft, options.column if single else None))
    people, indicators = known_ages.individuals(draft, [*single, *names])
    classes, ages = known_ages.classes_and_ages(people, limits, _WIDEST_AGE)
    if not (2 * ages % 1).any():
        # Whole numbers are completed years.
        ages = ages + 0.5
    weights = people.weights()
    single_scores = list(map(people.scores, indicators[: len(single)]))
    traits = indicators[len(single) :]
    scores = list(map(people.scores, traits))
    if not options.traits and (repeats := trait_columns.derived(scores)):
        derived = sorted(index for place in repeats for index in traits[place].columns)
        draft.roles["score"] = [index for index in draft.roles["score"] if index not in derived]
        remark = Message(
            "Left out, as computed from other traits: {names}.", names=sheet.listed(derived)
        )
        draft.say(remark)
        for index in derived:
            draft.describe(index, by_rule(UNUSED, remark))
        kept = [place for place in range(len(names)) if place not in repeats]
        names, scores = [names[place] for place in kept], [scores[place] for place in kept]
    tables = [
        known_ages.table_of(indicator, classes, weights, limits, people)
        for indicator in single_scores
    ]
    return (
        KnownTraits(names, scores, ages, weights, sheet.origin.name, people.account()),
        KnownIndividuals(classes, weights, tables, single_scores, people.lines()),
    )


def _every_trait(draft: Draft, single: str | None) -> list[str]:
    """Return the names of all the columns that hold traits, but for the column `single`."""
    sheet = draft.sheet
    taken = () if single is None else (sheet.find(single),)
    found = sorted({*trait_columns.found(draft), *draft.in_codebook("score")})
    columns = [index for index in found if index not in taken]
    if not columns:
        raise NoSuchTable(
            Message(
                "{where}: no column seems to hold scores. {advice}",
                advice=Advice(
                    "Name them with `traits`, among: {names}.",
                    "If some do, give them the role “score” in the codebook. The columns are: "
                    "{names}.",
                    names=sheet.listed(range(sheet.width)),
                ),
                where=sheet.where,
            )
        )
    if len(names := trait_columns.names_of(draft, columns)) > MAX_TRAITS:
        raise InputError(
            "{where}: {count} columns hold scores. {advice}",
            advice=Advice(
                "Choose at most {limit} with `traits`.",
                "Keep at most {limit}, and give the others the role “not used” in the codebook.",
                limit=MAX_TRAITS,
            ),
            where=sheet.where,
            count=len(names),
        )
    spoken_for = {*columns, *taken, *identities.id_columns(draft), *draft.roles.get("select", ())}
    if passed_over := [
        index
        for index in draft.free(range(sheet.width))
        if index not in spoken_for and not identities.is_side_column(draft, index)
    ]:
        draft.say(Message("Not taken for traits: {names}.", names=sheet.listed(passed_over)))
    return names
