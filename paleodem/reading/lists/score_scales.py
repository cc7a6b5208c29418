"""Draft on which scale a column's scores are written, from its heading and the bulk of its values.

Against a reference whose stages are ranges, such as 0-4 and 5-13, a 3 may be the third stage or a
raw coefficient.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Advice, Message, joined
from paleodem.data.codebook import GIVEN, SCHEME, Entry, by_rule, doubtful, question
from paleodem.data.reference import Reference
from paleodem.data.stages import Stages
from paleodem.reading import bundled, indicator_names
from paleodem.reading.drafting.draft import Draft, is_odd, one_of
from paleodem.reading.words import cells, headings
from paleodem.reading.words.headings import COEFFICIENT, PHASE, STAGE

MEAN_CLOSURE, COMPOSITE = "mean_closure", "composite"
SAME, OTHER = "same", "other"
# What people write for "not observed", where the stages are small numbers.
USUAL_CODES = frozenset({8, 9, 77, 88, 98, 99, 999, 9999})
# Todd's pubic phases are the longest usual scale.
_MOST_PHASES = 10
_MOST_CLOSED = 4
# If so many skeletons are expected in stages that have none, that has one chance in 20, or in 1000.
_SURPRISING, _UNLIKELY = 3, 7


def likeliest(tally: Counter[str], heading: str, stages: Stages) -> str | None:
    """Return the scale of a column with these values, or None if two are as plausible."""
    values = {cell: labels.value(cells.certain(cell).partition("/")[0]) for cell in tally}
    numbers = {cell: value for cell, value in values.items() if value is not None}
    if _are_composite(tally, numbers, stages):
        return COMPOSITE
    kind = COEFFICIENT
    if stages.numbers_are_ambiguous and headings.scale(heading) != COEFFICIENT:
        kind = _stage_or_coefficient(tally, numbers, heading, stages) or ""
    return _of_coefficients(tally, stages) if kind == COEFFICIENT else kind or None


def _stage_or_coefficient(
    tally: Counter[str], numbers: dict[str, float], heading: str, stages: Stages
) -> str | None:
    """Return whether the `numbers` of a column are STAGE ranks or COEFFICIENT values, or None."""
    top = len(stages.names)
    uncoded = {cell: own for cell, own in numbers.items() if own <= top or own not in USUAL_CODES}
    total = sum(tally[cell] for cell in uncoded)

    def are_few(*tests: bool) -> bool:
        counts = (tally[cell] for cell, test in zip(uncoded, tests, strict=True) if test)
        return is_odd(sum(counts), total)

    if not uncoded:
        # Among A, B and C, a 9 is no coefficient.
        if numbers and any(stages.named(cell) is not None for cell in tally.keys() - numbers):
            return STAGE
    elif stages.gather_coefficients:
        if are_few(*(cells.kind(cell) != "roman" for cell in uncoded)):
            return STAGE
        if not are_few(*(2 * value % 1 > 0 for value in uncoded.values())):
            return COEFFICIENT
    if not uncoded or not are_few(*(value > top for value in uncoded.values())):
        could_be_phases = numbers and all(value <= _MOST_PHASES for value in uncoded.values())
        has_small = any(value <= _MOST_PHASES for value in numbers.values())
        return None if could_be_phases and has_small and stages.gather_coefficients else COEFFICIENT
    # Stages from 0 would be another numbering, unless the last one is there too.
    from_one = 0 not in uncoded.values() or top in uncoded.values()
    is_told = headings.scale(heading) in (STAGE, PHASE) and from_one
    return STAGE if is_told and stages.gather_coefficients else None


def _of_coefficients(tally: Counter[str], stages: Stages) -> str:
    """Return MEAN_CLOSURE for coefficients from 0 to 4 with decimals, and else COEFFICIENT.

    The reference tables give mean closures of sutures in tenths.
    """
    values = {cell: labels.value(cells.certain(cell)) or 0 for cell in tally}
    uncoded = {cell: value for cell, value in values.items() if value not in USUAL_CODES}
    large = sum(tally[cell] for cell, value in uncoded.items() if value > _MOST_CLOSED)
    fractions = sum(tally[cell] for cell, value in uncoded.items() if value % 1)
    are_small = is_odd(large, tally.total()) and fractions > large
    return MEAN_CLOSURE if stages.gather_coefficients and are_small else COEFFICIENT


def _are_composite(tally: Counter[str], numbers: dict[str, float], stages: Stages) -> bool:
    """Return whether most numbers are the summed scores that the reference's stages gather."""
    if not (ranges := bundled.composite_scores(stages.reference)):
        return False
    composite, top = Stages(ranges, made_of_scores=True), len(stages.names)
    beyond = [cell for cell, value in numbers.items() if value > top and value not in USUAL_CODES]
    misfits = sum(tally[cell] for cell in numbers if not composite.find(cells.certain(cell)))
    total = tally.total()
    return not is_odd(sum(tally[cell] for cell in beyond), total) and is_odd(misfits, total)


def look_up_in(stages: Stages, scale: str | None) -> Stages:
    """Return the stages among which scores on this scale are found, in the order of `stages`."""
    if scale == COMPOSITE:
        return Stages(bundled.composite_scores(stages.reference), made_of_scores=True)
    if scale == MEAN_CLOSURE:
        return stages.for_means()
    return stages.by_rank() if scale == STAGE and stages.has_range_labels else stages


def draft_scale(
    draft: Draft, columns: Sequence[int], tally: Counter[str], stages: Stages
) -> list[Stages]:
    """Settle the scale of an indicator's columns, and return the stages to look scores up in.

    While the scale is an open question, there is one item for each plausible answer.
    """
    scales = [STAGE, COEFFICIENT, MEAN_CLOSURE] if stages.has_range_labels else [STAGE]
    if bundled.composite_scores(stages.reference):
        scales.append(COMPOSITE)
    is_answered = "scale" in draft.given.written(SCHEME, draft.sheet.names[columns[0]])
    if len(scales) == 1 and not is_answered:
        return [stages]
    scale = likeliest(tally, draft.sheet.headings[columns[0]], stages)
    has_figures = any(character.isdigit() for cell in tally for character in cell)
    if scale == COEFFICIENT and not (has_figures or is_answered or draft.options.score_kind):
        return [stages]  # A, B and C are on no scale of numbers.
    if not stages.has_range_labels and scale != COMPOSITE:
        scale = STAGE
    sentences = {
        STAGE: Message("The scores are stage numbers, from 1 to {count}.", count=len(stages.names)),
        MEAN_CLOSURE: Message(
            "The coefficients run from 0 to 4, and were multiplied by 10: 1.3 counts as 13."
        ),
        COMPOSITE: Message(
            "The scores are composite scores, and were grouped into the stages: {ranges}.",
            ranges=", ".join(bundled.composite_scores(stages.reference)),
        ),
    }
    if (kind := draft.options.score_kind) and stages.has_range_labels:
        draft.apply("score_kind")
        entry = Entry(STAGE if kind == STAGE else _of_coefficients(tally, stages), GIVEN)
    elif scale is None:
        asked = InputError(
            '{where}: the scores in "{name}" could be stage numbers or raw coefficients, as the '
            "reference's stages are {stages}. {advice}",
            advice=Advice(
                "Say which with `score_kind`: stage or coefficient. If they are the phases of "
                "another indicator, choose another `reference`.",
                "In the codebook, set their scale to “stage” or to “coefficient”. If they are the "
                "phases of another indicator, choose another `reference`.",
            ),
            where=draft.sheet.where,
            name=draft.sheet.listed(columns),
            stages=checks.shown(", ".join(stages.names)),
        )
        entry = question(asked, STAGE, COEFFICIENT)
    elif scale == COEFFICIENT or (scale == STAGE and not stages.has_range_labels):
        entry = Entry(scale)
    else:
        entry = by_rule(scale, sentences[scale])
    settled = draft.scheme(columns, "scale", entry, one_of(*scales))
    if settled is None:
        return [look_up_in(stages, scale) for scale in (STAGE, COEFFICIENT)]
    is_given = draft.codebook.columns[draft.sheet.names[columns[0]]].schemes["scale"].basis == GIVEN
    if is_given and settled in sentences:
        draft.say(sentences[str(settled)])
    return [look_up_in(stages, str(settled))]


def is_of_the_reference(draft: Draft, columns: Sequence[int], known: indicator_names.Known) -> bool:
    """Return whether the headings of these columns allow the reference's indicator; else ask."""
    if draft.options.same_indicator:
        draft.apply("same_indicator")
    names = [draft.sheet.headings[index] for index in columns]
    mismatch = indicator_names.mismatch(names, known, draft.options, draft.sheet.where)
    if mismatch is None:
        return True
    if not _is_confirmed(draft, columns, "indicator", question(mismatch.refusal(), SAME)):
        return False
    draft.warn(mismatch.overruled())
    return True


def _is_confirmed(draft: Draft, columns: Sequence[int], topic: str, proposed: Entry) -> bool:
    """Return whether a column may be set against the reference, despite the doubt `proposed`."""
    if draft.options.same_indicator:
        proposed = Entry(SAME, GIVEN)
    settled = draft.scheme(columns, topic, proposed, one_of(SAME, OTHER))
    if settled == OTHER:
        raise InputError(
            "{where}: the codebook says that these scores are not those of the reference. Choose "
            "another `reference`.",
            where=draft.where(columns[0]),
        )
    return settled == SAME


def query_shorter_scale(
    draft: Draft,
    columns: Sequence[int],
    reference: Reference,
    counts: Floats,
    is_listed: NDArray[np.bool_],
) -> None:
    """Ask about a site whose stages stop short of the reference's, as five of seven would.

    `counts` are the site's, in the reference's stages, and `is_listed` marks those that
    its file names. Nothing is asked if a young enough
    population could well have nobody in the last stages.
    """
    reached = int(np.flatnonzero(is_listed).max(initial=0)) + 1
    shorter = bundled.tables_like(reference, reached)
    if reached >= len(counts) - (not shorter) or np.count_nonzero(counts) < 3:
        return
    expected = _expected_counts(reference, counts)[reached:].sum()
    if expected < _SURPRISING:
        return
    texts = [
        Message(
            "{where}: the stages stop at {reached}, and the reference has {count}. The site may "
            "follow a scale of {reached} stages.",
            where=draft.where(columns[0]),
            reached=reached,
            count=len(counts),
        )
    ]
    if shorter:
        texts.append(Message("If so, use {name} as `reference`.", name=shorter[0]))
    texts.append(
        Advice(
            "If they are the reference's own stages, say so with `same_indicator`.",
            "If they are the reference's own stages, answer “as in the reference” in the codebook.",
        )
    )
    text = joined(texts, " ")
    remedies = [indicator_names.offer_of(name) for name in shorter[:1]]
    remedies.append(Remedy(Message("They are the reference's own stages"), "same_indicator", "on"))
    entry = doubtful(SAME, text)
    if expected >= _UNLIKELY:
        entry = question(InputError(text).offering(*remedies), SAME)
    _is_confirmed(draft, columns, "stages", entry)


def _expected_counts(reference: Reference, counts: Floats) -> Floats:
    """Return the counts by stage that the age structure which best fits a site would give."""
    chances = (reference.counts + 0.01) / (reference.counts + 0.01).sum(axis=0)  # (stage, class)
    shares = np.full(chances.shape[1], 1 / chances.shape[1])
    for _ in range(500):
        shares *= (counts / (chances @ shares)) @ chances / counts.sum()
    return np.asarray(counts.sum() * chances @ shares)
