"""The individuals of known age on which methods are tried, read and checked."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paleodem.core.errors import InputError
from paleodem.core.language import setting
from paleodem.data.ages import AgeClasses, checked_limits
from paleodem.data.reference import Reference, tally
from paleodem.data.skeletons import KnownIndividuals, KnownTraits
from paleodem.reading import indicators, inputs
from paleodem.reading.files import sources
from paleodem.reading.files.grid import Grid
from paleodem.reading.files.sheet import find_table
from paleodem.reading.lists.roster import Roster
from paleodem.reading.options import ReadOptions
from paleodem.reading.references import known_traits


class Groups(NamedTuple):
    """Who makes the reference, and who the sites."""

    reference: NDArray[np.bool_]
    sites: NDArray[np.bool_]


class Known(NamedTuple):
    """The table of the single score; where more is needed, the individuals too.

    The first of their scores is the single one, if they have any; the others are the indicators.
    """

    table: Reference
    people: KnownIndividuals | None = None
    traits: KnownTraits | None = None
    groups: Groups | None = None


def load_known(source: object, ages: ArrayLike | None, options: ReadOptions) -> Known:
    across = options.reference_select is not None
    if not across and not options.given & {"indicators", "traits"}:
        return Known(inputs.load_references([source], ages, options)[0])  # type: ignore[list-item]
    everyone = replace(options, select=None) if across else options
    if options.traits is not None:
        known = _with_traits(source, ages, everyone)
    elif options.indicators is not None and options.column is None:
        raise InputError("With `indicators`, give `column`: the single score to compare them with.")
    else:
        people = indicators.known(source, ages, everyone, single=True)
        known = Known(people.references[0], people)
    assert known.people is not None
    replace(everyone, reference_select=None).refuse_unused([known.table.account])
    if (known.people.weights % 1).any():
        raise InputError("To be split, each row must count whole individuals. Correct the counts.")
    if not across:
        return known
    own = _selected(source, options.for_reference(site_is_file=False), known.people)
    return known._replace(groups=Groups(own, ~own & _selected(source, options, known.people)))


def _with_traits(source: object, ages: ArrayLike | None, options: ReadOptions) -> Known:
    if options.indicators is not None:
        raise InputError("Give `traits` or `indicators`, not both.")
    if ages is None:
        raise InputError("With `traits`, give `ages`: the lower limits of the classes.")
    traits, people = known_traits.read_in_classes(source, options, limits := checked_limits(ages))
    totals = np.bincount(people.classes, people.weights, len(limits)).astype(float)
    table = tally(totals, AgeClasses.of(limits), traits)
    return Known(next(iter(people.references), table), people, traits)


def _selected(source: object, options: ReadOptions, people: KnownIndividuals) -> NDArray[np.bool_]:
    def lines(grid: Grid) -> list[int]:
        roster = Roster(find_table(grid, options.is_heading), options)
        roster.select()
        return [row.number for row in roster.rows]

    return np.isin(people.lines, sources.read(source, setting("reference"), lines))
