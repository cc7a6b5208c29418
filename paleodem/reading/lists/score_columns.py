"""Which column of a list holds the scores, and on which scale."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message, setting
from paleodem.data.stages import Stages
from paleodem.reading import indicator_names
from paleodem.reading.files.grid import NoSuchTable
from paleodem.reading.lists import odd_scores
from paleodem.reading.lists.roster import Roster
from paleodem.reading.words import cells, headings
from paleodem.reading.words.headings import (
    BONE,
    COEFFICIENT,
    LEFT,
    LENGTH,
    PHASE,
    RIGHT,
    SCORE,
    STAGE,
)

# What people write for "not observed", where the stages are small numbers.
USUAL_CODES = frozenset({8, 9, 77, 88, 98, 99, 999, 9999})
_LARGEST_SCORE = 100
# Todd's pubic phases are the longest usual scale.
_MOST_PHASES = 10
_MOST_CLOSED = 4


@dataclass(frozen=True)
class Indicator:
    """The columns that hold one indicator's scores: one, or a left and a right one.

    `stages` is None where they are still to be found from a reference's own scores.
    """

    columns: tuple[int, ...]
    stages: Stages | None


def named(roster: Roster, name: str, option: str, stages: Stages | None) -> Indicator | None:
    """Return the indicator whose columns the user named, or None if another file has them.

    `name` is a heading, two headings for the sides, or what those two have in common.
    """
    sheet, where = roster.sheet, setting(roster.options.source_of(option))
    parts = [part.strip() for part in name.split(",")]
    stem = headings.words(name)
    if (index := sheet.find(name)) is not None:
        columns: tuple[int, ...] = (index,)
    elif len(parts) == 2 and None not in map(sheet.find, parts):
        columns = tuple(sheet.index_of(part, where) for part in parts)
        sides = [headings.stem_and_side(part)[1] for part in parts]
        columns = columns[::-1] if sides[0] == RIGHT or sides[1] == LEFT else columns
    elif stem in (pairs := pairs_of_sides(roster, range(sheet.width))):
        columns = pairs[stem]
    elif option in roster.options.optional:
        return None
    else:
        absent = next((part for part in parts if sheet.find(part) is None), name)
        columns = (sheet.index_of(absent if len(parts) == 2 else name, where),)
    roster.apply(option)
    return _settled(roster, _Candidate(roster, columns, stages))


def found(roster: Roster, stages: Stages | None) -> Indicator:
    """Find the column of scores, or its two sides, in a list where the user did not name it.

    A column is chosen by its heading and by how well its values fit `stages`, or failing a known
    heading by its values alone. An error is raised if there is none, or several that disagree.
    """
    every = _candidates(roster, stages)
    by_scale = defaultdict(list)
    for one in every:
        by_scale[one.scale].append(one)
    plain = by_scale[STAGE] + by_scale[COEFFICIENT] + by_scale[SCORE]
    phases = [one for one in by_scale[PHASE] if one.fit]
    bones = [one for one in by_scale[BONE] if one.fit or one.has_small_scores]
    others = [one for one in by_scale[None] if one.agrees]
    if any(one.tally for one in plain) or (plain and not phases + bones):
        # Even if its values disagree: they are then reported, not passed over.
        best = [one for one in plain if one.agrees] or [one for one in plain if one.tally] or plain
        meant, rivals = [one for one in phases if one.agrees] + best, bones
    elif phases:
        meant, rivals = phases + bones, others
    elif lengths := [one for one in by_scale[LENGTH] if one.fit]:
        meant, rivals = lengths, bones
    else:
        meant, rivals = bones + others or [one for one in by_scale[None] if one.fit], []
    if not meant:
        raise _none_found(roster, stages)
    if not all(meant[0].says_the_same_as(one) for one in meant[1:]):
        raise _which(roster, meant)
    chosen = meant[0]
    passed_over = [one for one in meant[1:] if stages is None] + [o for o in rivals if o.agrees]
    if passed_over or chosen.scale in (BONE, None):
        roster.warn(
            DataWarning(
                '{where}: the scores were read from the column "{name}". {option} chooses another.',
                where=roster.sheet.where,
                name=roster.sheet.listed(chosen.columns),
                option=roster.options.flag("column"),
            )
        )
    return _settled(roster, chosen)


class _Candidate:
    """A column, or a left and a right one, that may hold the scores.

    `fit` is the share of its cells that could be scores, or of its distinct values if that is more.
    """

    def __init__(self, roster: Roster, columns: tuple[int, ...], stages: Stages | None) -> None:
        self._roster, self.columns = roster, columns
        self.scale = headings.scale(roster.sheet.headings[columns[0]])
        every = sum(map(roster.sheet.tally, columns), Counter[str]())
        self.tally = Counter({c: n for c, n in every.items() if not roster.options.is_missing(c)})
        for cell in filter(odd_scores.looks_like_age, every if roster.options.age_range else ()):
            if stages is None or stages.named(cell) is None:
                del self.tally[cell]
        self.kind = roster.options.score_kind or (self._evident_kind(stages) if stages else None)
        self.stages = stages.by_rank() if stages and self.kind == STAGE else stages
        fitting = [cell for cell in self.tally if self._fits(cell)]
        # A code that fills half the rows is still only one odd value.
        self.fit = max(
            sum(self.tally[cell] for cell in fitting) / max(1, self.tally.total()),
            len(fitting) / max(1, len(self.tally)),
        )
        self.agrees = self.fit >= 0.5

    def _fits(self, cell: str) -> bool:
        if self.stages is not None:
            return bool(self.stages.find(cell) or self.stages.find(cells.certain(cell)))
        if self.scale in (STAGE, SCORE, COEFFICIENT):
            return True
        return cells.is_label(cell) if self.scale == LENGTH else is_small(cell)

    @property
    def has_small_scores(self) -> bool:
        return 2 * sum(uses for c, uses in self.tally.items() if is_small(c)) > self.tally.total()

    def _evident_kind(self, stages: Stages) -> str | None:
        """Return whether the numbers are STAGE ranks or COEFFICIENT values, or None if unclear.

        Against stages such as 0-4 and 5-13, a 3 may be the third stage or a raw coefficient.
        """
        if not stages.numbers_are_ambiguous or self.scale == COEFFICIENT:
            return COEFFICIENT
        values = {cell: labels.value(cells.certain(cell).partition("/")[0]) for cell in self.tally}
        numbers = {cell: value for cell, value in values.items() if value is not None}
        if stages.gather_coefficients and any(2 * value % 1 for value in numbers.values()):
            return COEFFICIENT
        small = {cell for cell, value in numbers.items() if value <= len(stages.names)}
        beyond = {value for cell, value in numbers.items() if cell not in small}
        mostly = 5 * sum(map(self.tally.__getitem__, small)) >= 4 * self.tally.total()
        named = any(stages.named(cell) is not None for cell in values.keys() - numbers.keys())
        if named and not small and beyond and beyond <= USUAL_CODES:
            return STAGE  # Among A, B and C, a 9 is no coefficient.
        uncoded = [cell for cell, value in numbers.items() if value not in USUAL_CODES]
        if stages.gather_coefficients and uncoded and all(map(_is_roman, uncoded)):
            return STAGE
        if not small or not (beyond <= USUAL_CODES or mostly):
            phases = [value for value in numbers.values() if value <= _MOST_PHASES]
            could_be_phases = phases and set(numbers.values()) <= USUAL_CODES.union(phases)
            return None if could_be_phases and stages.gather_coefficients else COEFFICIENT
        roman = all(map(_is_roman, small))
        told = roman or (self.scale in (STAGE, PHASE) and 0 not in numbers.values())
        return STAGE if told and stages.gather_coefficients else None

    @property
    def has_mean_closures(self) -> bool:
        """Whether the scores are mean closures of sutures, from 0 to 4 with decimals.

        The reference tables give these in tenths.
        """
        values = {labels.value(cells.certain(cell)) or 0 for cell in self.tally} - USUAL_CODES
        return max(values, default=0) <= _MOST_CLOSED and any(value % 1 for value in values)

    def says_the_same_as(self, other: "_Candidate") -> bool:
        """Return whether two columns give the same stages, as a coefficient and its stage do."""
        if len(self.columns) != len(other.columns):
            return False
        pairs = Counter(
            (row.cells[a], row.cells[b])
            for row in self._roster.rows
            for a, b in zip(self.columns, other.columns, strict=True)
        )
        if self.stages and other.stages and other.agrees:
            return all(self.stages.find(a) == other.stages.find(b) for a, b in pairs)
        summed = self.scale in (STAGE, PHASE) and other.scale in (SCORE, COEFFICIENT)
        return all(a == b for a, b in pairs) or (summed and _gathers(pairs))


def _is_roman(cell: str) -> bool:
    return cells.kind(cell) == "roman"


def _gathers(pairs: Counter[tuple[str, str]]) -> bool:
    """Return whether each stage covers one run of the scores, but for a few slips.

    `pairs` counts the rows that have each (stage, score).
    """
    known = sorted(
        (score, stage, uses)
        for (first, second), uses in pairs.items()
        if (stage := labels.start(first)) is not None
        and (score := labels.value(second)) is not None
    )
    usual = {score: stage for score, stage, _ in sorted(known, key=lambda one: (one[0], one[2]))}
    following = sum(uses for score, stage, uses in known if usual[score] == stage)
    rising = (np.diff([usual[score] for score in sorted(usual)]) >= 0).all()
    return bool(known and rising and following >= 0.95 * sum(uses for _, _, uses in known))


def is_small(cell: str) -> bool:
    """Return whether a cell could be a score: no word, no date, and no number above 100."""
    return (
        cells.is_label(cell)
        and not cells.is_date(cell)
        and ((labels.start(cell) or 0) <= _LARGEST_SCORE)
    )


def pairs_of_sides(
    roster: Roster, columns: Sequence[int]
) -> dict[tuple[str, ...], tuple[int, int]]:
    """Return the (left, right) pairs of column indices, by the words that their headings share."""
    sided = {headings.stem_and_side(roster.sheet.headings[index]): index for index in columns}
    return {
        stem: (index, sided[stem, RIGHT])
        for (stem, side), index in sided.items()
        if side == LEFT and (stem, RIGHT) in sided
    }


def _candidates(roster: Roster, stages: Stages | None) -> list[_Candidate]:
    sheet = roster.sheet

    def is_possible(index: int) -> bool:
        name = sheet.headings[index]
        if headings.scale(name) in (STAGE, SCORE, COEFFICIENT) or sheet.width == 1:
            return True
        if index in roster.roles["select"] or is_side_column(roster, index):
            return False
        other_role = headings.has_role(name) or headings.is_description(name)
        row_names = index == 0 and (len(roster.rows) > 2 or not name) and roster.is_numbering(index)
        return bool(headings.scale(name)) or not (other_role or row_names)

    # Children's ranges may stand in the column of the scores.
    shared = roster.roles["age"] if roster.options.age_range else []
    columns = list(filter(is_possible, roster.free(range(sheet.width))))
    columns += [index for index in shared if headings.scale(sheet.headings[index])]
    pairs = list(pairs_of_sides(roster, columns).values()) if roster.options.sides else []
    singles = [(index,) for index in columns if not any(index in pair for pair in pairs)]
    return [_Candidate(roster, some, stages) for some in sorted([*pairs, *singles])]


def is_side_column(roster: Roster, index: int) -> bool:
    """Return whether a column says which side, left or right, each row was scored on."""
    if not headings.is_side(roster.sheet.headings[index]):
        return False
    tally = roster.sheet.tally(index)
    sided = sum(uses for cell, uses in tally.items() if headings.side_of(cell))
    return 2 * sided > tally.total()


def _settled(roster: Roster, chosen: _Candidate) -> Indicator:
    sheet, options, stages = roster.sheet, roster.options, chosen.stages
    if len(chosen.columns) == 2 and not options.sides:
        raise _which(roster, [chosen])
    if stages and stages.reference:
        names = [sheet.headings[index] for index in chosen.columns]
        roster.warnings += indicator_names.check(names, stages.reference, options, sheet.where)
        if options.same_indicator:
            roster.apply("same_indicator")
    if stages and chosen.kind is None:
        raise InputError(
            '{where}: the scores in "{name}" could be stage numbers or raw coefficients, as the '
            "reference's stages are {stages}. Say which with `score_kind`: stage or coefficient. "
            "If they are the phases of another indicator, choose another `reference`.",
            where=sheet.where,
            name=sheet.listed(chosen.columns),
            stages=checks.shown(", ".join(stages.names)),
        )
    if stages and stages.has_range_labels and options.score_kind:
        roster.apply("score_kind")
    if stages and stages.has_range_labels and chosen.kind == STAGE:
        roster.choices.append(
            Message("The scores are stage numbers, from 1 to {count}.", count=len(stages.names))
        )
    if stages and stages.gather_coefficients and chosen.has_mean_closures:
        roster.choices.append(
            Message(
                "The coefficients run from 0 to 4, and were multiplied by 10: 1.3 counts as 13."
            )
        )
        stages = stages.for_means()
    roster.roles["score"] = [*roster.roles.get("score", []), *chosen.columns]
    return Indicator(chosen.columns, stages)


def _which(roster: Roster, meant: list[_Candidate]) -> InputError:
    columns = sorted(index for one in meant for index in one.columns)
    question = Message(
        "{where}: it is not clear which column holds the scores. Name it with {option}, among: "
        "{names}.",
        where=roster.sheet.where,
        option=roster.options.flag("column"),
        names=roster.sheet.listed(columns),
    )
    if roster.options.sides or not (len(meant) == 1 or pairs_of_sides(roster, columns)):
        return InputError(question)
    return InputError(
        "{question} To combine two sides, give `sides`: left, right or mean.", question=question
    )


def _none_found(roster: Roster, stages: Stages | None) -> InputError:
    sheet = roster.sheet
    wanted = (
        Message("the reference's stages ({names})", names=checks.shown(", ".join(stages.names)))
        if stages
        else Message("scores")
    )
    return NoSuchTable(
        Message(
            "{where}: no column seems to hold {wanted}. If one does, name it with {option}, "
            "among: {names}.",
            where=sheet.where,
            wanted=wanted,
            option=roster.options.flag("column"),
            names=sheet.listed(range(sheet.width)),
        ).hinting_at(*["reference"] * bool(stages))
    )
