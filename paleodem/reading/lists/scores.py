"""Draft the values of a list's columns of scores: which stage each means, if any."""

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from paleodem.core import labels
from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Advice, Message, Plural, joined
from paleodem.data.codebook import GIVEN, VALUE, WAITING, Entry, doubtful, question
from paleodem.data.meanings import MISSING, InStages, Meaning
from paleodem.data.stages import Stages
from paleodem.reading import answers
from paleodem.reading.drafting.draft import Draft, is_odd
from paleodem.reading.individuals import Individuals
from paleodem.reading.lists import age_meanings, unseen_scores
from paleodem.reading.options import OFF_THE_SCALE, entry, spelling
from paleodem.reading.words import age_grammar, cells


class ScoreColumns(NamedTuple):
    """The columns of one indicator's scores, and how their values are looked up.

    Attributes
    ----------
    stages
        None while they are still to be found from a reference's own scores.
    look_ups
        The stages as the columns' scale writes them. There are several while that scale is an open
        question, and none while the indicator is.
    may_be_incomplete
        Whether `stages` has only the scores that the reference's collection happened to show.
    absent
        The values that the indicator's own method writes for "no score".
    """

    columns: tuple[int, ...]
    stages: Stages | None
    look_ups: Sequence[Stages] = ()
    may_be_incomplete: bool = False
    absent: Collection[str] = ()

    def fits(self, cell: str) -> bool:
        """Return whether a cell is a score, with or without a mark of doubt."""
        return any(own.find(cell) or own.find(cells.certain(cell)) for own in self.look_ups)


def looks_like_age(cell: str) -> bool:
    """Return whether a cell reads as an age and is more than a bare number."""
    return not cells.is_number(cells.certain(cell)) and bool(age_grammar.any_readings(cell))


def ages_among(draft: Draft, indicators: Sequence[ScoreColumns]) -> dict[int, Counter[str]]:
    """Return the cells that give an age instead of a score, with their counts, by column.

    Only a list with a column of ages has any. Any column of scores may hold "immature". One that
    is also the column of ages may hold any age.
    """
    if "age" not in draft.roles:
        return {}
    vocabulary, found = age_meanings.of_user(draft.options), dict[int, Counter[str]]()
    for indicator in indicators:
        for index in indicator.columns:
            is_shared = index in draft.roles["age"]
            is_unambiguous = is_shared and _stages_have_no_digits(draft, index, indicator)
            found[index] = Counter()
            for cell, count in draft.selected(index).items():
                if cells.is_number(cell) and not draft.options.age_words:
                    continue
                if age_grammar.is_name(cell, vocabulary):
                    is_age = not indicator.fits(cell)
                else:
                    is_age = is_shared and looks_like_age(cell)
                    is_age = is_age and (is_unambiguous or not indicator.fits(cell))
                if is_age:
                    found[index][cell] = count
    return found


def _stages_have_no_digits(draft: Draft, index: int, indicator: ScoreColumns) -> bool:
    """Return whether the bulk of a column's scores are written without digits, as I and II are."""
    tally = draft.stated(index)
    plain = [cell for cell in tally if indicator.fits(cell) and not looks_like_age(cell)]
    with_digits = sum(tally[cell] for cell in plain if re.search(r"\d", cell))
    return bool(plain) and is_odd(with_digits, sum(tally[cell] for cell in plain))


def draft_missing(draft: Draft, indicators: Sequence[ScoreColumns]) -> None:
    """Draft the values that mean "no score", so that the unscored are known before the rest.

    A code of `missing` that names no column belongs to those where it is no possible score. It
    holds in the others too only if there is no such column.
    """
    columns = [(index, indicator) for indicator in indicators for index in indicator.columns]
    off_the_scale = {
        spelling(cell)
        for index, indicator in (columns if draft.options.missing else ())
        for cell in draft.sheet.tally(index)
        if draft.flags.is_code(index, cell) and indicator.look_ups and not indicator.fits(cell)
    }
    draft.notes.applied |= {entry(OFF_THE_SCALE, code) for code in off_the_scale}
    elsewhere = off_the_scale | draft.options.first_site_codes
    for index, indicator in columns:
        column = _Column(draft, index, indicator, elsewhere)
        tally = draft.selected(index)
        unscored = {cell: count for cell, count in tally.items() if column.may_be_missing(cell)}
        draft.values(index, column.missing, column.parse, unscored)


def draft_scores(draft: Draft, people: Individuals, indicator: ScoreColumns) -> None:
    """Draft the values that count as scores of these people, on an indicator with known stages."""
    for index, (rows, skeletons) in tallies(draft, people, indicator.columns).items():
        column = _Column(draft, index, indicator, skeletons=skeletons)
        draft.values(index, column.score, column.parse, rows)
        if indicator.stages:
            draft.offer(index, (InStages((name,)) for name in indicator.stages.names))


def tallies(
    draft: Draft, people: Individuals, columns: Sequence[int]
) -> dict[int, tuple[Counter[str], Counter[str]]]:
    """Return, by column, how many rows and how many skeletons have each score still to draft."""
    sets, kinds = people.score_cells(columns)
    sizes = np.bincount(kinds, minlength=len(sets)).tolist()
    weights = np.bincount(kinds, people.weights(), len(sets)).tolist()
    found = {index: (Counter[str](), Counter[str]()) for index in columns}
    for scores, size, weight in zip(sets, sizes, weights, strict=True):
        for index, cell in {score[1:] for score in scores}:
            if cell not in draft.codebook.columns[draft.sheet.names[index]].values:
                found[index][0][cell] += size
                found[index][1][cell] += weight
    return {
        index: (Counter(dict(sorted(rows.items(), key=_in_order))), skeletons)
        for index, (rows, skeletons) in found.items()
    }


def _in_order(pair: tuple[str, int]) -> tuple[float, str]:
    start = labels.start(cells.certain(pair[0]))
    return math.inf if start is None else start, pair[0]


class _Column:
    """The proposer of the meaning of each value in one column of scores.

    `codes_elsewhere` are the missing codes that belong to another column, and `skeletons` counts
    the skeletons that have each value.
    """

    def __init__(
        self,
        draft: Draft,
        index: int,
        indicator: ScoreColumns,
        codes_elsewhere: Collection[str] = (),
        skeletons: Counter[str] | None = None,
    ) -> None:
        self._draft, self._index, self._indicator = draft, index, indicator
        self._codes_elsewhere, self._skeletons = codes_elsewhere, skeletons or Counter()
        self._written = draft.given.written(VALUE, draft.sheet.names[index])

    def may_be_missing(self, cell: str) -> bool:
        """Return whether a flag, the codebook or its usual spelling makes a value "missing"."""
        if cell in self._draft.codebook.columns[self._draft.sheet.names[self._index]].values:
            return False
        if self._draft.flags.is_code(self._index, cell) or spelling(cell) in self._indicator.absent:
            return True
        if answers.term(self._written.get(cell, ""), [MISSING]):
            return True
        return cells.is_missing(cell) and not self._indicator.fits(cell)

    def missing(self, cell: str) -> Entry:
        """Return the entry of a value that `may_be_missing`."""
        draft, options = self._draft, self._draft.options
        if not draft.flags.is_code(self._index, cell):
            return Entry(MISSING)
        if not self._indicator.fits(cell):
            return Entry(MISSING, GIVEN)
        score = self.score(cell).meaning
        if score and spelling(cell) in self._codes_elsewhere:
            kept = Message(
                "A code of `missing` that belongs to another column is a possible score here, and "
                "was kept as one. If it is a code here too, say so in the codebook."
            )
            return doubtful(score, kept, MISSING)
        if score and "missing" in options.optional and options.is_code(cell):
            removed = Message(
                "A code of `missing` is a possible score here, and was removed. If it was meant "
                "for another file, give it in the codebook instead."
            )
            return doubtful(MISSING, removed, score)
        return Entry(MISSING, GIVEN)

    def score(self, cell: str) -> Entry:
        """Return the entry of a value that stands where a score should."""
        stages, look_ups = self._indicator.stages, self._indicator.look_ups
        if stages is None or not look_ups:
            return WAITING
        if cells.is_date(cell):
            cells.refuse_dates([(cell, self._draft.place(self._index, cell))])
        plain = cell if any(own.find(cell) for own in look_ups) else cells.certain(cell)
        readings = {own.find(plain) for own in look_ups}
        if len(readings) > 1:
            return WAITING
        if not (places := readings.pop()) and self._indicator.may_be_incomplete:
            return unseen_scores.nearest(plain, stages) or self._refusal(cell)
        if not places or self._has_another_sense(cell):
            return self._refusal(cell, InStages(tuple(stages.names[at] for at in places)))
        return as_written(cell, plain, InStages(tuple(stages.names[at] for at in places)))

    def _has_another_sense(self, cell: str) -> bool:
        """Return whether a value that could be a score is unlike the column's other scores.

        Among I and II, "1-4" may be a child's age. Among 2 and 7, "x" is no Roman 10.
        """
        if cell in ("x", "X"):
            others = self._draft.stated(self._index).keys() - {"x", "X"}
            return not any(cells.kind(other) == "roman" for other in others)
        if self._indicator.look_ups[0].named(cell) is not None:
            return False
        if self._index in self._draft.roles.get("age", ()) and looks_like_age(cell):
            return True
        is_range = re.fullmatch(r"\d+ ?- ?\d+", labels.folded(cell))
        return bool(is_range) and self._has_no_digits

    @cached_property
    def _has_no_digits(self) -> bool:
        return _stages_have_no_digits(self._draft, self._index, self._indicator)

    def _refusal(self, cell: str, literal: InStages | None = None) -> Entry:
        """Return the question on a value that is no score, or would be the score `literal`."""
        draft, stages = self._draft, self._indicator.look_ups[0]
        where, name = draft.place(self._index, cell), draft.sheet.names[self._index]
        choices: list[Meaning] = [MISSING, literal] if literal and literal.names else [MISSING]
        if len(choices) > 1 and self._index in draft.roles.get("age", ()) and looks_like_age(cell):
            asked = Message(
                '{where}: "{value}" could be a range of ages, or a score between stages. Give the '
                "ages their unit, or a column of their own.",
                where=where,
                value=cell,
            )
            return question(asked, *choices, age_meanings.parse(cell) or MISSING)
        choices += [score for score in self._scores_within(cell) if score not in choices]
        texts, remedies = [stages.refusal(cell, where)], []
        numbers = [labels.value(stage) or 0 for stage in stages.names]
        if looks_like_age(cell) and "age" not in draft.roles:
            texts.append(
                Message(
                    "It looks like an age. To count such skeletons by their ages, {advice}.",
                    advice=Advice(
                        'set `age_range` to "{name}"',
                        'give "{name}" the role “score or age” in the codebook',
                        name=name,
                    ),
                )
            )
            remedies.append(Remedy(Message("Read such cells as ages"), "age_range", name))
        elif labels.value(cells.certain(cell)) == (max(numbers) or len(numbers)) + 1:
            texts.append(
                Message("It would be the next stage, so the site may follow another method.")
            )
        count = self._skeletons[cell]
        texts.append(Message("Skeletons with this value: {count:g}.", count=count))
        error = InputError(joined(texts, " ")).offering(*remedies, no_score(cell, count))
        return question(error, *choices)

    def _scores_within(self, cell: str) -> list[InStages]:
        """Return the scores that the parts of a value suggest: 2, 3, and both, for "2,3"."""
        stages, look_up = self._indicator.stages, self._indicator.look_ups[0]
        places = [look_up.find(part) for part in re.findall(r"\w+", cell)]
        names = [stages.names[at] for own in places for at in own if stages]
        if not 0 < len(names := list(dict.fromkeys(names))) <= 2 or cell.startswith("-"):
            return []
        return list(dict.fromkeys([InStages(tuple(names)), *(InStages((name,)) for name in names)]))

    def parse(self, text: str) -> Meaning | None:
        """Return the score, or failing that the age, that a user wrote in a codebook."""
        stages = self._indicator.stages
        if stages is None:
            return InStages(tuple(stage_names(text)))
        # "stage 2" names a stage, and a bare "2" is read as the column's other cells are.
        if (names := stage_names(text)) != [text]:
            ranked = stages.by_rank()
            places = [
                stages.names.index(n) if n in stages.names else ranked.named(n) for n in names
            ]
        else:
            places = [at for own in self._indicator.look_ups[:1] for at in own.find(text)]
        if places and None not in places:
            return InStages(tuple(stages.names[at] for at in places if at is not None))
        return age_meanings.parse(text) if "age" in self._draft.roles else None


def as_written(cell: str, plain: str, score: InStages) -> Entry:
    """Return the entry of a score, which is assumed if `plain` is the cell less a mark of doubt."""
    if plain == cell:
        return Entry(score)
    warning = Message(
        "Doubtful scores were taken as certain. To leave them out, {advice}.",
        advice=Advice("list them in `missing`", "mark them as “missing” in the codebook"),
    )
    return doubtful(score, warning, MISSING)


def stage_names(text: str) -> list[str]:
    """Return the names of the stages in a codebook's meaning, such as "stage II | III"."""
    text_of_names = re.sub(r"(?i)^(?:stage|stade) ", "", text)
    names = re.split(r"\|| ou | or ", text_of_names)
    return [answers.unquoted(name.strip()) for name in names]


def no_score(cell: str, count: float) -> Remedy | None:
    """Return the offer to treat as missing a value that `count` skeletons have."""
    label = Plural(
        "{value} means no score ({count:g} skeleton loses its score)",
        "{value} means no score ({count:g} skeletons lose their score)",
        count,
        value=cell,
        count=count,
    )
    return Remedy.missing(label, cell)
