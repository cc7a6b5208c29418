"""Draft the codebook of a paper's table."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.errors import InputError
from paleodem.core.language import Message, joined
from paleodem.data import meanings
from paleodem.data.codebook import SCHEME, Entry, assumed, doubtful, question
from paleodem.data.meanings import (
    BOTH,
    INDIVIDUAL,
    LN,
    LOG10,
    MISSING,
    MONTHS,
    NOTE,
    PAPER_ROLES,
    TOTAL,
    UNUSED,
    YEARS,
    Category,
    InStages,
    Meaning,
    Quantity,
)
from paleodem.data.summary import BOTH_SEXES, FEMALE, GESTATION, MALE
from paleodem.reading import answers
from paleodem.reading.drafting.draft import Draft, one_of, text_of
from paleodem.reading.files.grid import Row
from paleodem.reading.references import summary_checks, summary_columns, summary_layout
from paleodem.reading.references.summary_checks import LARGEST_LN
from paleodem.reading.references.summary_columns import FIGURES, LOG, role_of, scale_of
from paleodem.reading.words import cells, headings, sexes

# The codebook's term for each sex of a `Method`.
SEXES = {FEMALE: meanings.FEMALE, MALE: meanings.MALE, BOTH_SEXES: BOTH}
_LOGS = (LOG, LN, LOG10)
# The decimal logarithm of a very great age, and an SD that logarithms of ages do not reach.
_LARGEST_LOG10, _LARGEST_LOG_SD = 2.1, 1.5


def fill(draft: Draft, captions: Sequence[str]) -> None:
    """Draft all that a paper's table means. `captions` are the file's lines around the table."""
    _draft_roles(draft)
    _draft_rows(draft)
    is_by_stage = "from" not in draft.roles
    for role in ("indicator", "sex", "stage", "from", "to"):
        for index in draft.roles.get(role, ()):
            _draft_labels(draft, index, role)
    units = {}
    if is_by_stage:
        units = {index: _unit(draft, index) for index in draft.roles.get("mean", ())}
    for role in FIGURES:
        for index in draft.roles.get(role, ()):
            in_months = MONTHS in (*units.values(), scale_of(draft.sheet.headings[index]))
            oldest = summary_layout.OLDEST * (12 if in_months else 1) / (1 if role == "mean" else 2)
            _draft_figures(draft, index, role, oldest if is_by_stage else math.inf)
    if not is_by_stage:
        for index in draft.roles.get("mean", ()):
            units[index] = _scale_of_transitions(draft, index, captions)
    for index in [*draft.roles.get("sd", ()), *draft.roles.get("se", ())]:
        own_unit = scale_of(draft.sheet.headings[index])
        if own_unit in (YEARS, MONTHS) and set(units.values()) == {YEARS, MONTHS} - {own_unit}:
            draft.scheme([index], "scale", Entry(own_unit), one_of(YEARS, MONTHS))


def _draft_roles(draft: Draft) -> None:
    """Give each column the role that the user, or else its heading, or else its values give it."""
    sheet = draft.sheet
    for role in (*PAPER_ROLES, "sex"):
        draft.named(role)
    given = {(role, _sex(draft, i)) for role, indices in draft.roles.items() for i in indices}
    proposed = _proposed_roles(draft)
    rivals = defaultdict[tuple[str, Meaning | None], list[int]](list)
    for index in draft.free(proposed):
        role, _ = proposed[index]
        if role == "range":
            draft.claim(role, [index])
        elif (place := (role, _sex(draft, index))) not in given:
            rivals[place].append(index)
    for (role, _), (first, *others) in rivals.items():
        if others:
            error = InputError(
                '{where}: the columns "{first}" and "{second}" say the same thing. Keep one. '
                'For the sexes, add a column "sex", and give each its own rows.',
                where=sheet.where,
                first=sheet.names[first],
                second=sheet.names[others[0]],
            )
            draft.ask_role(role, [first, *others], error)
        else:
            draft.suggest(role, [first], proposed[first][1])
    if "sd" in draft.roles:
        for index in draft.roles.pop("se", ()):
            if not draft.is_assigned(index):
                draft.describe(index, Entry(UNUSED))
    _ask_for_lacking(draft, {*draft.roles, *(role for role, _ in rivals)})


def _proposed_roles(draft: Draft) -> dict[int, tuple[str, Entry]]:
    """Return the role that each column seems to have, and its entry, by column index."""
    sheet = draft.sheet
    roles = {index: role for index, name in enumerate(sheet.headings) if (role := role_of(name))}
    present = {*roles.values(), *draft.roles}
    if "stage" in present and not draft.roles.keys() & {"from", "to"}:
        roles |= {index: "range" for index, role in roles.items() if role in ("from", "to")}
    proposed = {index: (role, Entry(role)) for index, role in roles.items()}
    for index, name in enumerate(sheet.headings):
        if name == "±" and not present & {"sd", "se"}:
            why = Message(
                'The figures after "±" were taken for standard deviations. If they are standard '
                'errors, head the column "mean ± se".'
            )
            proposed[index] = "sd", doubtful("sd", why, "se")
        elif headings.is_age(name) and sheet.is_numeric(index) and "mean" not in present:
            why = Message('"{name}" was taken for the mean age of each row.', name=name)
            proposed[index] = "mean", assumed("mean", why)
    if all(role != "mean" for role, _ in proposed.values()):
        return _proposed_by_values(draft) | proposed
    return proposed


def _proposed_by_values(draft: Draft) -> dict[int, tuple[str, Entry]]:
    """Return the roles that the values suggest, and their entries, if no heading names a mean."""
    sheet = draft.sheet
    roles, is_likely = summary_layout.roles_by_values(sheet) or ({}, False)
    if named := draft.roles.get("mean"):
        agrees = roles.get(named[0]) == "mean"
        return {index: (role, Entry(role)) for index, role in roles.items() if agrees}
    listed = [
        Message("{names} ({role})", names=sheet.names[index], role=PAPER_ROLES[role])
        for index, role in sorted(roles.items())
    ]
    why = Message(
        "{where}: no heading names the mean ages, but the values look like a paper's summary, "
        'with these columns: {roles}. If it is one, head them "stage", "n", "mean" and "sd". If '
        "they are counts, head them with their age classes, such as 20-39.",
        where=sheet.where,
        roles=joined(listed, ", "),
    )
    proposed = {index: (role, doubtful(role, why)) for index, role in roles.items()}
    for index, role in roles.items():
        # An unknown heading may well say "median".
        if role == "mean" and (sheet.headings[index] or not is_likely):
            proposed[index] = role, question(why, role)
    return proposed


def _ask_for_lacking(draft: Draft, roles: set[str]) -> None:
    """Ask whether columns without a role hold what a table lacks; refuse it if none can."""
    sheet = draft.sheet
    spare = [
        index
        for index in draft.free(range(sheet.width))
        if sheet.tally(index) and draft.codebook.columns[sheet.names[index]].role == Entry(UNUSED)
    ]
    is_unnamed = all(index == 0 and not sheet.headings[index] for index in spare)
    if not roles & {"stage", "from", "to"} and is_unnamed:
        if spare:
            draft.claim("stage", spare)
        else:
            draft.say(Message("No column names the stages, so they were numbered from 1."))
        roles, spare = {*roles, "stage"}, []
    lacking, error = summary_checks.lacking_columns(roles, sheet.where)
    if not lacking:
        return
    if set(lacking) <= set(FIGURES):
        spare = list(filter(sheet.is_numeric, spare))
    if not spare:
        raise error
    asked = Message(
        "{cause} Or say what these columns hold: {names}.",
        cause=error.message,
        names=sheet.listed(spare),
    )
    for index in spare:
        draft.describe(index, question(asked, *lacking, UNUSED))


def _sex(draft: Draft, index: int) -> Meaning | None:
    """Settle and return the sex of a column, where a paper gives each sex its own."""
    sex = summary_columns.sex_of(draft.sheet.headings[index])
    if not (sex or "sex" in draft.given.written(SCHEME, draft.sheet.names[index])):
        return BOTH
    return draft.scheme([index], "sex", Entry(SEXES[sex]), one_of(*SEXES.values()))


def _draft_rows(draft: Draft) -> None:
    """Tell the totals and the notes from the rows of stages, which alone stay in `draft.rows`."""
    sheet = draft.sheet

    def texts(row: Row, *roles: str) -> list[str]:
        return [row.cells[index] for role in roles for index in draft.roles.get(role, ())]

    def size(row: Row) -> float:
        return sum(labels.value(cell) or 0 for cell in texts(row, "n"))

    # Where words name the stages, "moyen" or "all fused" may be one of them.
    names = [name for row in sheet.rows for name in texts(row, "stage", "from") if name]
    are_numbered = 2 * sum(map(cells.is_label, names)) > len(names)
    everyone = sum(map(size, sheet.rows))

    def proposed(row: Row) -> Entry:
        stages = texts(row, "stage", "from")
        label = next(filter(None, [*stages, *row.cells]), "") if stages else ""
        is_odd = are_numbered and cells.kind(label) == "word"
        if row.cells == sheet.headings:
            return Entry(NOTE)
        if headings.is_total(label) or (is_odd and role_of(label) == "mean"):
            return Entry(TOTAL)
        if "mean" not in draft.roles:
            return Entry(INDIVIDUAL)  # A question on the columns comes first.
        if all(map(_is_blank, texts(row, *FIGURES))):
            # An indicator or a sex alone on its row holds for the rows below.
            return Entry(INDIVIDUAL if any(texts(row, "indicator", "sex")) else NOTE)
        is_like_total = headings.may_be_total(label) or 2 * size(row) == everyone > 0
        if (names and not any(stages)) or (is_odd and is_like_total):
            asked = Message(
                '{where}: is "{text}" a total? If it is, write "total" as its stage. If not, give '
                "it the name of its stage.",
                where=sheet.at(row),
                text=checks.shown(text_of(row)),
            )
            return question(asked, TOTAL, INDIVIDUAL)
        return Entry(INDIVIDUAL)

    draft.rows = [row for row in sheet.rows if draft.row(row, proposed(row)) == INDIVIDUAL]


def _is_blank(cell: str) -> bool:
    return cells.is_missing(cell) and not isinstance(cell, cells.ErrorCell)


def _draft_labels(draft: Draft, index: int, role: str) -> None:
    """Settle the values of a column of indicators, of sexes or of stages."""

    def parse(text: str) -> Meaning | None:
        if role == "sex":
            sex = sexes.of_cell(text)
            return answers.term(text, SEXES.values()) if sex is None else SEXES[sex]
        if role == "indicator":
            return Category(answers.unquoted(text))
        return InStages((answers.unquoted(re.sub("(?i)^sta[gd]e ", "", text)),))

    def propose(cell: str) -> Entry:
        if role == "indicator":
            return Entry(Category(str(cell)))
        if role != "sex":
            cells.refuse_dates([(cell, draft.place(index, cell))])
            return Entry(InStages((str(cell),)))
        if (sex := sexes.of_cell(cell)) is not None:
            return Entry(SEXES[sex])
        asked = Message(
            '{where}: "{value}" is no sex. Write F, M or both.',
            where=draft.place(index, cell),
            value=checks.shown(cell),
        )
        return question(asked, *SEXES.values())

    tally = _tally(draft, index)
    if role in ("indicator", "sex"):
        # A total may open the rows of an indicator or of a sex, and be the only one to name it.
        named = [row.cells[index] for row in draft.rows_meaning(TOTAL)]
        tally.update(cell for cell in named if cell and role_of(cell) != "mean")
    draft.values(index, propose, parse, tally)


def _tally(draft: Draft, index: int) -> Counter[str]:
    return Counter(row.cells[index] for row in draft.rows if row.cells[index])


def _draft_figures(draft: Draft, index: int, role: str, largest: float) -> None:
    """Settle the values of a column of n, of means or of spreads, which `largest` bounds."""
    numbers = draft.sheet.numbers

    def figure(cell: str) -> Meaning:
        where = draft.place(index, cell)
        if role == "n":
            return Quantity(numbers.count(cell, where))
        value = numbers.value(cell, where)
        if largest < math.inf and not 0 <= value <= largest:
            raise InputError(
                "{where}: {value:g} cannot be a stage's {role}. Check the columns, and the decimal "
                "mark.",
                where=where,
                value=value,
                role=PAPER_ROLES[role],
            )
        return Quantity(value)

    draft.values(
        index,
        lambda cell: Entry(MISSING if _is_blank(cell) else figure(cell)),
        partial(_number_in, figure),
        _tally(draft, index),
    )


def _number_in(read: Callable[[str], Meaning], text: str) -> Meaning:
    """Return the number that the user wrote as a meaning, with or without the word "number"."""
    return read(re.sub("(?i)^n[ou]mb[er]+ ", "", text))


def _unit(draft: Draft, index: int) -> Meaning | None:
    """Settle and return the unit of a column of mean ages by stage."""
    name = draft.sheet.headings[index]
    entry = Entry(scale_of(name) or YEARS)
    if (
        entry.meaning in _LOGS
        or summary_columns.offset_of(name)
        or summary_columns.is_corrected(name)
    ):
        asked = Message(
            "{where}: the mean age of a stage must be counted from birth, and not be a logarithm. "
            'Only ages of transition, under "from" and "to", may be on another scale.',
            where=draft.where(index),
        )
        entry = question(asked, YEARS, MONTHS)
    return draft.scheme([index], "scale", entry, one_of(YEARS, MONTHS))


def _scale_of_transitions(draft: Draft, index: int, captions: Sequence[str]) -> Meaning | None:
    """Settle the scale of a column of mean ages of transition, and its offset; return the scale."""
    sheet = draft.sheet
    spreads = [i for i in draft.roles.get("sd", ()) if _sex(draft, i) == _sex(draft, index)]
    names = [sheet.headings[i] for i in (index, *spreads)]
    scale, spread_scale = scale_of(names[0]), scale_of(names[-1])
    if scale in _LOGS and MONTHS in summary_columns.scales_in(names[0]):
        raise InputError(
            "{where}: logarithms must be those of ages in years, and so must any constant that is "
            "added. Convert the months.",
            where=draft.where(index),
        )
    captions = [text for text in captions if scale_of(text) in _LOGS]
    entry = Entry(scale or YEARS)
    if scale == LOG:
        why = Message("The logarithms were taken for natural ones, as decimal ones are smaller.")
        entry = assumed(LN, why)
    is_mixed = bool(spread_scale) and (scale in _LOGS) != (spread_scale in _LOGS)
    for mean, sd in _blocks(draft, index, spreads[0]) if spreads else ():
        top = max(mean)
        is_small = top < LARGEST_LN and max(sd) < _LARGEST_LOG_SD
        doubts = {
            "": is_small and (min(mean) > 0 or bool(captions)),
            LOG: not is_small or top <= _LARGEST_LOG10,
            LN: not is_small,
            LOG10: not is_small or top > LARGEST_LN / math.log(10),
        }
        if is_mixed or doubts.get(scale):
            asked = summary_checks.scale_in_doubt(mean, sd, sheet.where)
            entry = question(asked, YEARS, LN, LOG10)
    settled = draft.scheme([index], "scale", entry, one_of(YEARS, MONTHS, LN, LOG10))
    _draft_offset(draft, index, names, captions if settled not in (YEARS, MONTHS) else [], settled)
    return settled


def _blocks(draft: Draft, mean: int, sd: int) -> list[tuple[list[float], list[float]]]:
    """Return the means and the SDs that could be read, for each indicator and sex."""
    if not draft.rows:
        return []
    sheet = draft.sheet.with_rows(draft.rows)
    keys = [
        summary_layout.filled_down(sheet, index)
        for role in ("indicator", "sex")
        for index in draft.roles.get(role, ())
    ]
    means, sds = (draft.codebook.meanings(sheet.names[index]) for index in (mean, sd))
    blocks = defaultdict[tuple[str, ...], list[tuple[float, float]]](list)
    for row, *key in zip(sheet.rows, *keys, strict=True):
        match means.get(row.cells[mean]), sds.get(row.cells[sd]):
            case Quantity(centre), Quantity(spread):
                blocks[tuple(key)].append((centre, spread))
    return [tuple(np.transpose(block).tolist()) for block in blocks.values()]


def _draft_offset(
    draft: Draft, index: int, names: list[str], captions: Sequence[str], scale: Meaning | None
) -> None:
    """Settle the years that were added to ages of transition, from the headings or a caption."""
    texts = [*names, *captions]
    entry = Entry(Quantity(0))
    if stated := next(filter(summary_columns.offset_of, texts), None):
        years = Quantity(summary_columns.offset_of(stated) / (12 if scale == MONTHS else 1))
        why = Message(
            'The ages of transition were taken as age + {years:g}, after "{text}".',
            years=years.value,
            text=checks.shown(stated),
        )
        entry = Entry(years) if stated in names else doubtful(years, why, Quantity(0))
    elif corrected := next(filter(summary_columns.is_corrected, texts), None):
        if "conception" in labels.folded(corrected):
            why = Message("Ages counted from conception were taken as age + 0.75 years.")
            entry = assumed(Quantity(GESTATION), why, Quantity(0))
        else:
            asked = Message(
                '{where}: how were these ages corrected? Say so in the heading, as in "ln(age + '
                '0.75) mean".',
                where=draft.where(index),
            )
            entry = question(asked, Quantity(GESTATION), Quantity(0))
    number = partial(
        _number_in, lambda text: Quantity(draft.sheet.numbers.value(text, draft.where(index)))
    )
    draft.scheme([index], "offset", entry, number)
