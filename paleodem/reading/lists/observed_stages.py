"""Draft the stages of a reference, and the meaning of each score, from its individuals' scores."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.errors import InputError
from paleodem.core.language import Advice, Message
from paleodem.data.codebook import WAITING, Entry, question
from paleodem.data.meanings import MISSING, InStages
from paleodem.data.stages import Stages
from paleodem.reading.drafting.draft import Draft, is_odd
from paleodem.reading.individuals import Individuals
from paleodem.reading.lists import scores
from paleodem.reading.lists.score_scales import USUAL_CODES
from paleodem.reading.words import cells

# Among fewer individuals, a lone score far from the others may be a true one.
_LEAST_FOR_A_SLIP = 10


def draft_stages(draft: Draft, people: Individuals, columns: Sequence[int]) -> Stages:
    """Draft the scores of these people on one indicator, and return the stages that they make."""
    by_column = scores.tallies(draft, people, columns)
    names: dict[str, str] = {}
    tally = Counter[str]()

    def name_of(cell: str) -> str:
        """Return the name of a score's stage: its first spelling, or its number in figures."""
        key = labels.key(plain := cells.certain(cell))
        return names.setdefault(key, key if cells.is_number(plain) else plain)

    for index, (rows, _) in by_column.items():
        for cell, count in rows.items():
            tally[name_of(draft.flags.merged(index, cell))] += count
    odd = _odd_scores(tally)
    stages = _in_order(draft, columns, [name for name in tally if name not in odd])

    def parse(text: str) -> InStages:
        return InStages(tuple(map(name_of, scores.stage_names(text))))

    for index, (rows, skeletons) in by_column.items():

        def propose(cell: str, index: int = index, skeletons: Counter[str] = skeletons) -> Entry:
            if name_of(cell) in odd:
                where = draft.place(index, cell)
                cells.refuse_dates([(cell, where)])
                asked = InputError(
                    '{where}: "{value}" does not look like a stage. {advice}',
                    advice=Advice(
                        "If it means that there is no score, list it in `missing`. If it is a "
                        "stage, list all in order with `stages`.",
                        "If it means that there is no score, mark it as “missing” in the "
                        "codebook. If it is a stage, list all in order with `stages`.",
                    ),
                    where=where,
                    value=checks.shown(cell),
                ).offering(scores.no_score(cell, skeletons[cell]))
                return question(asked, MISSING, InStages((name_of(cell),)))
            if stages is None:
                return WAITING
            score = InStages(tuple(stages.names[at] for at in stages.find(name_of(cell))))
            return scores.as_written(cell, cells.certain(cell), score)

        draft.values(index, propose, parse, rows)
    used = {
        name: None
        for index in columns
        for meaning in draft.codebook.meanings(draft.sheet.names[index]).values()
        if isinstance(meaning, InStages)
        for name in meaning.names
    }
    if stages is None or set(used) == set(stages.names):
        return stages or Stages([])
    return _in_order(draft, columns, list(used)) or stages


def _in_order(draft: Draft, columns: Sequence[int], names: Sequence[str]) -> Stages | None:
    """Return the ordered stages that these scores make; or None, having asked for their list."""
    whole = [name for name in names if not re.search(r"[/-]|[.,]5$| ou | or ", labels.folded(name))]
    values = {"where": draft.sheet.where, "names": checks.shown(", ".join(names))}
    if len(names) > checks.MAX_STAGES or any(map(_is_measurement, whole)):
        asked = Message(
            "{where}: the scores ({names}) are measurements rather than stages. Gather them into "
            "ranges with `stages`, such as 6-7.9,8-9.9.",
            **values,
        )
    else:
        # "III/IV" is no stage of its own, but "0-4" can be.
        simple = Stages([whole[at] for at in labels.natural_order(whole) or range(len(whole))])
        own = [name for name in names if name in whole or not simple.find(name)]
        order = labels.natural_order(own)
        if order is not None and not any("/" in name for name in own):
            return Stages([own[place] for place in order])
        asked = Message(
            "{where}: the order of the stages ({names}) is not evident. List them, in order, with "
            "`stages`.",
            **values,
        )
    draft.scheme(columns, "stages", question(asked), lambda _: None)
    return None


def _is_measurement(name: str) -> bool:
    return cells.is_number(name) and "." in name and not name.endswith(".5")


def _odd_scores(tally: Counter[str]) -> set[str]:
    """Return the values that do not look like stages, among those of a reference's individuals.

    Such are a negative number, a date, a word or a rare decimal among numbered stages, and a 9 or
    a lone number that stands far from the rest.
    """
    odd = {name for name in tally if cells.is_date(name) or re.fullmatch(r"[-\u2212][\d.]+", name)}
    decimals = set(filter(_is_measurement, tally))
    if is_odd(sum(tally[name] for name in decimals), tally.total()):
        odd |= decimals
    values = {
        name: value for name in tally.keys() - odd if (value := labels.value(name)) is not None
    }
    ordered = sorted(values, key=values.__getitem__)
    if len(ordered) < 2:
        return odd
    odd |= {n for n in tally if cells.kind(n) in ("word", "letter") and not n[0].isdigit()}
    has_figures = any(map(cells.is_number, ordered))
    # From the top down, since a slip such as 40 must not hide the 9s below it.
    gaps = np.diff([values[name] for name in ordered])
    widest_below = np.maximum.accumulate([1, *gaps[:-1]])
    top = len(ordered)
    for rank in (np.flatnonzero(gaps > widest_below) + 1)[::-1]:
        beyond, below = ordered[rank:top], ordered[:rank]
        are_codes = all(
            values[n] in USUAL_CODES or (n in ("x", "X") and has_figures) for n in beyond
        )
        is_alone = sum(tally[name] for name in beyond) == 1 and tally.total() >= _LEAST_FOR_A_SLIP
        if are_codes or (
            is_alone and gaps[rank - 1] > max(2, values[below[-1]] - values[below[0]])
        ):
            top = rank
    return odd | set(ordered[top:])
