"""Which columns of a list hold traits."""

from collections.abc import Sequence

import numpy as np

from paleodem.core import labels
from paleodem.core.arrays import Floats
from paleodem.data.skeletons import Scores
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.lists import identities, score_columns
from paleodem.reading.words import cells, headings

# A column with more values than this holds measurements, or identifiers.
MOST_SCORES = 30
# No single trait has so many scores, and a sum of traits has.
_MANY_SCORES = 8


def found(draft: Draft) -> list[int]:
    """Return the indices of the columns that have no other role and whose values are scores."""
    sheet, ids = draft.sheet, identities.id_columns(draft)
    groups = [sheet.find(one.heading) for one in draft.options.reference_select or ()]

    def holds_scores(index: int) -> bool:
        name = sheet.headings[index]
        if len(sheet.tally(index)) > 2 * MOST_SCORES:
            return False
        tally = draft.stated(index)
        other_role = headings.has_role(name) or headings.is_description(name)
        measured = [cell for cell in tally if 2 * (labels.value(cell) or 0) % 1]
        small = sum(uses for c, uses in tally.items() if score_columns.is_small(cells.certain(c)))
        return bool(
            name
            and (headings.scale(name) or not (other_role or headings.speaks_of_age(name)))
            and index not in (*ids, *groups, *draft.roles.get("select", ()))
            and not identities.is_side_column(draft, index)
            and 2 * small > sum(tally.values())
            and len(tally) <= MOST_SCORES
            and 2 * len(measured) < len(tally)
            and not (
                index == 0 and len(tally) > _MANY_SCORES and identities.is_numbering(draft, index)
            )
        )

    return list(filter(holds_scores, draft.free(range(sheet.width))))


def names_of(draft: Draft, columns: Sequence[int]) -> list[str]:
    """Return the names of the traits in these columns. With `sides`, a pair has one name."""
    pairs = score_columns.pairs_of_sides(draft, columns) if draft.sides else {}
    stems = {index: " ".join(stem) for stem, pair in pairs.items() for index in pair}
    return list(dict.fromkeys(stems.get(index, draft.sheet.names[index]) for index in columns))


def derived(scores: Sequence[Scores]) -> list[int]:
    """Return the indices of the traits computed from others: a sum, or a phase made from one."""
    ranks = np.transpose([one.ranks() for one in scores])
    long = [place for place, one in enumerate(scores) if len(one.stages.names) >= _MANY_SCORES]
    phases = [
        place
        for place in range(len(scores))
        if any(_is_made_from(ranks[:, place], ranks[:, other]) for other in long)
    ]
    values = np.transpose(list(map(_values, scores)))
    sums: list[int] = []
    for place in long:
        others = [one for one in range(len(scores)) if one not in (place, *phases, *sums)]
        rows = values[~np.isnan(values[:, [place, *others]]).any(axis=1)]
        if len(rows) > len(others) + 5:
            terms = np.linalg.lstsq(rows[:, others], rows[:, place])[0].round().clip(0, 1)
            # A sum typed by hand has its slips.
            if terms.sum() > 1 and np.mean(rows[:, others] @ terms == rows[:, place]) >= 0.9:
                sums.append(place)
    return sorted({*phases, *sums})


def _values(scores: Scores) -> Floats:
    numbers = np.array([labels.value(name) or 0 for name in scores.stages.names], dtype=float)
    return np.where(scores.shares.any(axis=1), scores.shares @ numbers, np.nan)[scores.kinds]


def _is_made_from(coarse: Floats, fine: Floats) -> bool:
    both = np.column_stack([fine, coarse])
    both = both[~np.isnan(both).any(axis=1)]
    pairs = np.unique(both, axis=0)
    rising = (np.diff(pairs[:, 0]) > 0).all() and (np.diff(pairs[:, 1]) >= 0).all()
    return bool(rising and 2 < len(np.unique(pairs[:, 1])) < len(pairs) < len(both) / 2)
