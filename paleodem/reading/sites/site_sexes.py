"""Read the sexes of a site's skeletons.

They choose the site's standard mortality, and the figures of a paper that gives them by sex.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning
from paleodem.core.language import Message
from paleodem.data import meanings
from paleodem.data.skeletons import Scale
from paleodem.data.summary import BOTH_SEXES, FEMALE, MALE, SEX_NAMES
from paleodem.reading.individuals import Individuals
from paleodem.reading.words import sexes

# A site is of one sex if so many of its adults are, and of both if each has the rest or more.
_NEARLY_ALL = 0.9


def of_each(people: Individuals) -> list[str | None]:
    """Return each skeleton's sex, or None where it has none.

    It comes from the column of sexes, even if that serves for the groups or as a covariate.
    """
    shared = [
        i
        for i in people.columns("group", "covariate")
        if sexes.is_heading(people.sheet.headings[i])
    ]
    for index in [*people.columns("sex"), *shared][:1]:
        each = people.meanings(index)
        by_meaning: dict[object, str | None] = {meanings.FEMALE: FEMALE, meanings.MALE: MALE}
        for meaning in set(each):
            if isinstance(meaning, meanings.Category):
                by_meaning[meaning] = sexes.of_cell(meaning.name)
        return list(map(by_meaning.get, each))
    return [None] * len(people)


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


def chances_of_female(people: Individuals, sexed: Sequence[Scale]) -> Floats:
    """Return each skeleton's probability of being female: 1, 0, or 0.5 if its sex is unknown."""
    each = of_each(people)
    counts = Counter[str | None]()
    for sex, weight in zip(each, people.weights(), strict=True):
        counts[sex or None] += weight
    people.say(
        Message(
            "Sexes: {women:g} female, {men:g} male, and {others:g} unknown, who get the mixture of "
            "the two. A doubtful sex counts as certain.",
            women=counts[FEMALE],
            men=counts[MALE],
            others=counts[None],
        )
    )
    for only in {one.sexes[0] for one in sexed if len(one.sexes) == 1}:
        if others := counts.total() - counts[only]:
            people.warn(
                DataWarning(
                    "{where}: the paper's figures are of {sex} only, and were used for {count:g} "
                    "other skeletons too. The sexes may age differently.",
                    where=people.sheet.where,
                    sex=SEX_NAMES[only],
                    count=others,
                )
            )
    return np.array([{FEMALE: 1.0, MALE: 0.0}.get(sex or "", 0.5) for sex in each])
