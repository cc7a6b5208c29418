"""Draft which columns of a list hold an indicator's scores."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.errors import InputError
from paleodem.core.language import Advice, Message, setting
from paleodem.data.codebook import GIVEN, Entry, doubtful
from paleodem.data.stages import Stages
from paleodem.reading import indicator_names
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.files.grid import NoSuchTable
from paleodem.reading.lists import identities, score_scales, scores
from paleodem.reading.lists.scores import ScoreColumns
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

_LARGEST_SCORE = 100


def find(
    draft: Draft,
    name: str | None,
    stages: Stages | None,
    known: indicator_names.Known | None = None,
) -> ScoreColumns:
    """Draft the columns of the indicator headed `name` or, if None, of the one that is scored.

    The result has no column while it is an open question which they are. `known` is as for `claim`.
    """
    several = "indicators" if draft.options.traits is None else "traits"
    option, name = ("column", draft.options.column) if name is None else (several, name)
    if name is not None and (columns := _named(draft, name, option)):
        return claim(draft, columns, stages, Entry("score", GIVEN), known)
    listed = [i for i in draft.in_codebook("score") if i not in draft.roles.get("score", ())]
    if 0 < len(listed) <= 2:
        return claim(draft, _left_first(draft, listed), stages, known=known)
    columns, role = _found(draft, stages)
    return claim(draft, columns, stages, role, known) if columns else ScoreColumns((), stages)


def _named(draft: Draft, name: str, option: str) -> tuple[int, ...]:
    """Return the columns that the flag `option` names; none if another file has them.

    `name` is a heading, two headings for the sides, or what those two have in common.
    """
    sheet, where = draft.sheet, setting(draft.options.source_of(option))
    parts = [part.strip() for part in name.split(",")]
    if (index := sheet.find(name)) is not None:
        columns: tuple[int, ...] = (index,)
    elif len(parts) == 2 and None not in map(sheet.find, parts):
        columns = _left_first(draft, [sheet.index_of(part, where) for part in parts])
    elif headings.words(name) in (pairs := pairs_of_sides(draft, range(sheet.width))):
        columns = pairs[headings.words(name)]
    elif option in draft.options.optional or (draft.options.rank and draft.in_codebook("score")):
        return ()
    else:
        absent = next((part for part in parts if sheet.find(part) is None), name)
        columns = (sheet.index_of(absent if len(parts) == 2 else name, where),)
    draft.apply(option)
    return columns


def _left_first(draft: Draft, columns: Sequence[int]) -> tuple[int, ...]:
    """Return one column, or two with that of the left side first if the headings tell it."""
    sides = [headings.stem_and_side(draft.sheet.headings[index])[1] for index in columns]
    return tuple(columns[::-1] if sides[0] == RIGHT or sides[-1] == LEFT else columns)


def claim(
    draft: Draft,
    columns: tuple[int, ...],
    stages: Stages | None,
    role: Entry | None = None,
    known: indicator_names.Known | None = None,
) -> ScoreColumns:
    """Give these columns the role of scores, and draft their indicator and their scale.

    `known` is what the reference is of, where its `stages` have no table that tells it.
    """
    draft.claim("score", columns, role)
    if len(columns) == 2 and not draft.sides:
        identities.settle_sides(draft, _which(draft, columns))
    if stages is None:
        return ScoreColumns(columns, None)
    if stages.reference:
        known = indicator_names.known_of(stages.reference)
    if known and not score_scales.is_of_the_reference(draft, columns, known):
        return ScoreColumns(columns, stages)
    tally = _Candidate(draft, columns, stages).tally
    return ScoreColumns(columns, stages, score_scales.draft_scale(draft, columns, tally, stages))


def _found(draft: Draft, stages: Stages | None) -> tuple[tuple[int, ...], Entry | None]:
    """Return the column of scores, or its two sides, and the doubt on it, if nobody named it.

    A column is chosen by its heading and by how well its values fit `stages`, or failing a known
    heading by its values alone. Several that disagree are a question, and none is an error.
    """
    meant, rivals = _meant_and_rivals(draft, stages)
    if not meant:
        raise _none_found(draft, stages)
    if not all(meant[0].says_the_same_as(one) for one in meant[1:]):
        columns = sorted(index for one in meant for index in one.columns)
        if not draft.sides and len(columns) == 2 and pairs_of_sides(draft, columns):
            return _left_first(draft, columns), None
        draft.ask_role("score", columns, _which(draft, columns))
        return (), None
    chosen, role = meant[0], None
    passed_over = [one for one in meant[1:] if stages is None] + [o for o in rivals if o.agrees]
    if passed_over or chosen.scale in (BONE, None):
        warning = Message(
            '{where}: the scores were read from the column "{name}". {advice}',
            where=draft.sheet.where,
            name=draft.sheet.listed(chosen.columns),
            advice=Advice(
                "{option} chooses another.",
                "To read another, give it the role “score” in the codebook.",
                option=draft.options.flag("column"),
            ),
        )
        role = doubtful("score", warning)
    return chosen.columns, role


def _meant_and_rivals(
    draft: Draft, stages: Stages | None
) -> tuple[list["_Candidate"], list["_Candidate"]]:
    """Return the columns likeliest to hold the scores, and the less likely ones worth a warning."""
    by_scale = defaultdict(list)
    for one in _candidates(draft, stages):
        by_scale[one.scale].append(one)
    plain = by_scale[STAGE] + by_scale[COEFFICIENT] + by_scale[SCORE]
    phases = [one for one in by_scale[PHASE] if one.fit]
    bones = [one for one in by_scale[BONE] if one.fit or one.has_small_scores]
    others = [one for one in by_scale[None] if one.agrees]
    if any(one.tally for one in plain) or (plain and not phases + bones):
        # Even if its values disagree: they are then reported, not passed over.
        best = [one for one in plain if one.agrees] or [one for one in plain if one.tally] or plain
        if stages and headings.names_a_bone(draft.sheet.headings[best[0].columns[0]]):
            # Beside "Stade sutures", a bare "Phase" is most likely a period.
            return best, bones + phases
        return [one for one in phases if one.agrees] + best, bones
    if phases:
        return phases + bones, others
    if lengths := [one for one in by_scale[LENGTH] if one.fit]:
        return lengths, bones
    if any(one.agrees for one in bones):
        return bones, others
    return (bones + others) or [one for one in by_scale[None] if one.fit], []


class _Candidate:
    """A column, or a left and a right one, that may hold the scores.

    `fit` is the share of its cells that could be scores, or of its distinct values if that is more.
    """

    def __init__(self, draft: Draft, columns: tuple[int, ...], stages: Stages | None) -> None:
        self._draft, self.columns = draft, columns
        self.scale = headings.scale(draft.sheet.headings[columns[0]])
        self.tally = sum(map(draft.stated, columns), Counter[str]())
        for cell in list(filter(scores.looks_like_age, self.tally if "age" in draft.roles else ())):
            if stages is None or stages.named(cell) is None:
                del self.tally[cell]
        self.stages = stages
        if stages:
            heading = draft.sheet.headings[columns[0]]
            scale = draft.options.score_kind or score_scales.likeliest(self.tally, heading, stages)
            self.stages = score_scales.look_up_in(stages, scale)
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

    def says_the_same_as(self, other: "_Candidate") -> bool:
        """Return whether two columns give the same stages, as a coefficient and its stage do."""
        if len(self.columns) != len(other.columns):
            return False
        pairs = Counter(
            (row.cells[a], row.cells[b])
            for row in self._draft.sheet.rows
            for a, b in zip(self.columns, other.columns, strict=True)
        )
        if self.stages and other.stages and other.agrees:
            return all(self.stages.find(a) == other.stages.find(b) for a, b in pairs)
        summed = self.scale in (STAGE, PHASE) and other.scale in (SCORE, COEFFICIENT)
        return all(a == b for a, b in pairs) or (summed and _gathers(pairs))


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


def pairs_of_sides(draft: Draft, columns: Sequence[int]) -> dict[tuple[str, ...], tuple[int, int]]:
    """Return the (left, right) pairs of column indices, by the words that their headings share."""
    sided = {headings.stem_and_side(draft.sheet.headings[index]): index for index in columns}
    return {
        stem: (index, sided[stem, RIGHT])
        for (stem, side), index in sided.items()
        if side == LEFT and (stem, RIGHT) in sided
    }


def _candidates(draft: Draft, stages: Stages | None) -> list[_Candidate]:
    sheet = draft.sheet

    def is_possible(index: int) -> bool:
        name = sheet.headings[index]
        if headings.scale(name) in (STAGE, SCORE, COEFFICIENT) or sheet.width == 1:
            return True
        if index in draft.roles.get("select", ()) or identities.is_side_column(draft, index):
            return False
        other_role = headings.has_role(name) or headings.is_description(name)
        if headings.scale(name) or other_role:
            return bool(headings.scale(name))
        may_name_rows = index == 0 and (len(sheet.rows) > 2 or not name)
        return not (may_name_rows and identities.is_numbering(draft, index))

    # Children's ranges may stand in the column of the scores.
    shared = draft.roles.get("age", [])
    columns = list(filter(is_possible, draft.free(range(sheet.width))))
    columns += [index for index in shared if headings.scale(sheet.headings[index])]
    pairs = list(pairs_of_sides(draft, columns).values()) if draft.sides else []
    plain = [i for i in columns if headings.scale(sheet.headings[i]) in (STAGE, SCORE, COEFFICIENT)]
    if any(
        cells.is_label(cell) and not scores.looks_like_age(cell)
        for i in plain
        for cell in draft.stated(i)
    ):
        # Beside such a column, one whose heading tells nothing is not even a rival.
        columns = [index for index in columns if headings.scale(sheet.headings[index])]
        pairs = [pair for pair in pairs if pair[0] in columns]
    singles = [(index,) for index in columns if not any(index in pair for pair in pairs)]
    return [_Candidate(draft, some, stages) for some in sorted([*pairs, *singles])]


def _which(draft: Draft, columns: Sequence[int]) -> InputError:
    """Return the question of which of these columns holds the scores."""
    asked = Message(
        "{where}: it is not clear which column holds the scores. {advice}",
        where=draft.sheet.where,
        advice=Advice(
            "Name it with {option}, among: {names}.",
            "In the codebook, give the role “score” to one of: {names}.",
            option=draft.options.flag("column"),
            names=draft.sheet.listed(sorted(columns)),
        ),
    )
    are_sides = pairs_of_sides(draft, columns) or set(columns) <= set(draft.roles.get("score", ()))
    if draft.sides or not are_sides:
        return InputError(asked)
    return InputError(
        Advice(
            "{question} To combine two sides, give `sides`: left, right or mean.",
            "{where}: both sides were scored ({names}). Say in the codebook which counts: the "
            "left, or else the right; the right, or else the left; or half of each.",
            question=asked,
            where=draft.sheet.where,
            names=draft.sheet.listed(sorted(columns)),
        )
    )


def _none_found(draft: Draft, stages: Stages | None) -> InputError:
    sheet = draft.sheet
    wanted = (
        Message("the reference's stages ({names})", names=checks.shown(", ".join(stages.names)))
        if stages
        else Message("scores")
    )
    return NoSuchTable(
        Message(
            "{where}: no column seems to hold {wanted}. {advice}",
            where=sheet.where,
            wanted=wanted,
            advice=Advice(
                "If one does, name it with {option}, among: {names}.",
                "If one does, give it the role “score” in the codebook. The columns are: {names}.",
                option=draft.options.flag("column"),
                names=sheet.listed(range(sheet.width)),
            ),
        ).hinting_at(*["reference"] * bool(stages))
    )
