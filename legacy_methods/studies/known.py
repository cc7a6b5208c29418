"""The individuals of known age on which methods are tried, read and checked."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paleodem.core.errors import InputError
from paleodem.core.language import setting
from paleodem.data.ages import AgeClasses, checked_limits
from paleodem.data.reference import Reference, one_row_table
from paleodem.data.skeletons import KnownIndividuals, KnownTraits
from paleodem.reading import indicators, inputs
from paleodem.reading.files import sources
from paleodem.reading.files.grid import Grid
from paleodem.reading.files.sheet import find_table
from paleodem.reading.lists import steps
from paleodem.reading.options import ReadOptions
from paleodem.reading.references import known_traits


class Groups(NamedTuple):
    """Two masks over the known individuals: who makes the reference, and who makes the sites."""

    reference: NDArray[np.bool_]
    sites: NDArray[np.bool_]


class KnownCollection(NamedTuple):
    """A collection of known age, on which methods are validated.

    `table` counts the individuals by age class and by stage of the main score, which is what the
    methods that use one indicator see. `people` lists the individuals, or is None if the table is
    enough. `people.scores`, unless it is empty, holds the main score and then any other indicators.
    `traits` has their scores on many traits, and `groups` a division into reference and sites that
    the user fixed.
    """

    table: Reference
    people: KnownIndividuals | None = None
    traits: KnownTraits | None = None
    groups: Groups | None = None


def load_known(source: object, ages: ArrayLike | None, options: ReadOptions) -> KnownCollection:
    """Read a collection of known age: as a table, or as individuals if the options need them."""
    has_groups = options.reference_select is not None
    if not has_groups and not options.given & {"indicators", "traits"}:
        return KnownCollection(inputs.load_references([source], ages, options)[0])  # type: ignore[list-item]
    options_for_all = replace(options, select=None) if has_groups else options
    if options.traits is not None:
        known = _with_traits(source, ages, options_for_all)
    elif options.indicators is not None and options.column is None:
        raise InputError("With `indicators`, give `column`: the single score to compare them with.")
    else:
        people = indicators.known(source, ages, options_for_all, single=True)
        known = KnownCollection(people.references[0], people)
    assert known.people is not None
    replace(options_for_all, reference_select=None).refuse_unused([known.table.account])
    if (known.people.weights % 1).any():
        raise InputError("To be split, each row must count whole individuals. Correct the counts.")
    if not has_groups:
        return known
    in_reference = _selected(source, options.for_reference(site_is_file=False), known.people)
    in_sites = ~in_reference & _selected(source, options, known.people)
    return known._replace(groups=Groups(in_reference, in_sites))


def _with_traits(source: object, ages: ArrayLike | None, options: ReadOptions) -> KnownCollection:
    """Read a collection of known age with its individuals' scores on many traits."""
    if options.indicators is not None:
        raise InputError("Give `traits` or `indicators`, not both.")
    if ages is None:
        raise InputError("With `traits`, give `ages`: the lower limits of the classes.")
    traits, people = known_traits.read_in_classes(source, options, limits := checked_limits(ages))
    totals = np.bincount(people.classes, people.weights, len(limits)).astype(float)
    table = one_row_table(totals, AgeClasses.of(limits), traits)
    return KnownCollection(next(iter(people.references), table), people, traits)


def _selected(source: object, options: ReadOptions, people: KnownIndividuals) -> NDArray[np.bool_]:
    """Return, for each known individual, whether the selection in `options` keeps their row."""

    def lines(grid: Grid) -> list[int]:
        draft = steps.of_list(find_table(grid, options.is_heading), options)
        return [row.number for row in draft.rows]

    return np.isin(people.lines, sources.read(source, setting("reference"), lines))
