"""Read the sexes of a site's skeletons.

They choose the site's standard mortality, and the figures of a paper that gives them by sex.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning
from paleodem.core.language import Message
from paleodem.data.skeletons import Scale
from paleodem.data.summary import BOTH_SEXES, FEMALE, MALE, SEX_NAMES
from paleodem.reading.lists.individuals import Individuals
from paleodem.reading.lists.roster import Roster
from paleodem.reading.sites.trait_headings import Match
from paleodem.reading.words import cells, sexes

# A site is of one sex if so many of its adults are, and of both if each has the rest or more.
_NEARLY_ALL = 0.9


def as_written(people: Individuals) -> list[str | None]:
    """Return each skeleton's sex from the column of sexes, or None where that gives none."""
    for index in people.roster.sheet.columns_headed(sexes.is_heading)[:1]:
        written = [row.cells[index] for row in people.places(index)]
        meanings = {cell: sexes.of_cell(cell) for cell in set(written)}
        return [meanings[cell] for cell in written]
    return [None] * len(people.rows)


def of_adults(each_sex: Sequence[str | None], weights: Floats) -> str | None:
    """Return the sex of a site as a whole: FEMALE, MALE, BOTH_SEXES, or None if it is unclear.

    `each_sex` and `weights` have one value a skeleton, and children weigh 0. It is one sex if
    nearly all the adults are of it, and BOTH_SEXES if each sex is more than a small share of those
    sexed.
    """
    women, men = (weights @ [own == sex for own in each_sex] for sex in (FEMALE, MALE))
    if max(women, men) >= _NEARLY_ALL * weights.sum() > 0:
        return FEMALE if women > men else MALE
    return BOTH_SEXES if min(women, men) > (1 - _NEARLY_ALL) * (women + men) else None


def of_names(names: Sequence[str]) -> dict[str, str | None]:
    """Return the sex of each site of a table that is named for one: "Femmes", or "F" beside "M"."""
    meanings = {name: sexes.of_cell(name) for name in names}
    has_both = {FEMALE, MALE} <= set(meanings.values())
    # Alone, "M" may as well be a period or a sector.
    return {name: sex if has_both or len(name) > 1 else None for name, sex in meanings.items()}


def claim_column(roster: Roster, used: Sequence[Match]) -> list[Scale]:
    """Return the indicators that have figures by sex; if any, give the sexes' column its role."""
    sexed = [one.trait for one in used if isinstance(one.trait, Scale) and one.trait.sexes]
    if sexed:
        roster.roles["sex"] = roster.sheet.columns_headed(sexes.is_heading)[:1]
    return sexed


def chances_of_female(people: Individuals, sexed: Sequence[Scale]) -> Floats:
    """Return each skeleton's probability of being female: 1, 0, or 0.5 if its sex is unknown."""
    roster, written = people.roster, [""] * len(people.rows)
    for index in roster.roles["sex"]:
        written = [roster.value(row, index) for row in people.places(index)]
    known = {cell: sexes.of_cell(cell) for cell in set(written)}
    each = [known[cell] for cell in written]
    counts = Counter[str | None]()
    for sex, weight in zip(each, people.weights(), strict=True):
        counts[sex or None] += weight
    roster.choices.append(
        Message(
            "Sexes: {women:g} female, {men:g} male, and {others:g} unknown, who get the mixture of "
            "the two. A doubtful sex counts as certain.",
            women=counts[FEMALE],
            men=counts[MALE],
            others=counts[None],
        )
    )
    if odd := [c for c, sex in known.items() if sex is None and not _is_undetermined(roster, c)]:
        roster.warn(
            DataWarning(
                "{where}: these sexes were not understood, and were taken as unknown: {values}. "
                "Write F or M.",
                where=roster.sheet.where,
                values=checks.shown(", ".join(sorted(odd))),
            )
        )
    for only in {one.sexes[0] for one in sexed if len(one.sexes) == 1}:
        if others := counts.total() - counts[only]:
            roster.warn(
                DataWarning(
                    "{where}: the paper's figures are of {sex} only, and were used for {count:g} "
                    "other skeletons too. The sexes may age differently.",
                    where=roster.sheet.where,
                    sex=SEX_NAMES[only],
                    count=others,
                )
            )
    return np.array([{FEMALE: 1.0, MALE: 0.0}.get(sex or "", 0.5) for sex in each])


def _is_undetermined(roster: Roster, cell: str) -> bool:
    return roster.options.is_missing(cell) or labels.folded(cells.certain(cell)) in ("i", "u", "x")
