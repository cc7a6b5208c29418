"""Draft how a sheet numbers its teeth, and on which scale their stages are."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from paleodem.core import labels
from paleodem.core.errors import InputError
from paleodem.core.language import Advice, Message
from paleodem.data.codebook import Entry, by_rule, presumed, question
from paleodem.data.stages import Stages
from paleodem.reading.drafting.draft import Draft, one_of
from paleodem.reading.lists.scores import ScoreColumns
from paleodem.reading.words import cells, teeth

_FDI, _UNIVERSAL = "fdi", "universal"
_THIRTEEN, _FOURTEEN, _EIGHT = "moorrees_13", "moorrees_14", "demirjian"
# The stage of the cleft, Cli, in the scale of 14, and the last of Demirjian's.
_CLEFT = _LAST_OF_EIGHT = 8
# The reference's own method writes this for a tooth that is absent or cannot be scored.
_NO_TOOTH = "-1"
# Among so many scores, one 14 is a slip, and to have none above 8 is remarkable.
_MANY_SCORES = 20


def fdi_numbers(draft: Draft) -> dict[int, int]:
    """Settle how the headings number the teeth, and return the column of each FDI number."""
    names = dict(enumerate(draft.sheet.headings))
    as_fdi = {index: tooth for index, name in names.items() if (tooth := teeth.number(name))}
    as_universal = {
        i: tooth for i, name in names.items() if (tooth := teeth.universal_number(name))
    }
    if not as_universal:
        return {tooth: index for index, tooth in as_fdi.items()}
    asked = Message(
        "{where}: the teeth ({names}) could have FDI numbers, from 11 to 48, or Universal ones, "
        'from 1 to 32. Head them as in "FDI 36", or say which in the codebook.',
        where=draft.sheet.where,
        names=draft.sheet.listed(sorted({*as_fdi, *as_universal})),
    )
    if as_fdi.keys() - as_universal.keys():
        proposed = Entry(_FDI)
    elif as_universal.keys() - as_fdi.keys():
        proposed = question(asked, _UNIVERSAL, _FDI)
    else:
        taken = Message("They were taken as FDI numbers.")
        proposed = presumed(_FDI, asked, taken, _UNIVERSAL)
    if draft.scheme([], "tooth_numbers", proposed, one_of(_FDI, _UNIVERSAL)) == _FDI:
        return {tooth: index for index, tooth in as_fdi.items()}
    return {teeth.from_universal(tooth): index for index, tooth in as_universal.items()}


def on_their_scale(draft: Draft, indicators: Sequence[ScoreColumns]) -> list[ScoreColumns]:
    """Settle the scale of stages of these teeth, and return them with the way to look scores up."""
    tally = Counter[float]()
    for index in (index for indicator in indicators for index in indicator.columns):
        for cell, count in draft.stated(index).items():
            if cells.is_number(plain := cells.certain(cell)) and (number := labels.value(plain)):
                tally[number] += count
    scales = one_of(_THIRTEEN, _FOURTEEN, _EIGHT)
    scale = draft.scheme([], "tooth_stages", _likeliest_scale(draft, tally), scales)
    if scale == _EIGHT:
        raise InputError(
            "{where}: Demirjian's stages cannot be turned into those of Moorrees, on which this "
            "`reference` rests. Give a reference of Demirjian's stages, such as the table of a "
            "paper, or {advice}.",
            advice=Advice(
                "write each child's range of age and name that column with `age_range`",
                "write each child's range of age and give that column the role “age” in the "
                "codebook",
            ),
            where=draft.sheet.where,
        )
    found = []
    for indicator in indicators:
        assert indicator.stages is not None
        look_ups = [indicator.stages, _with_a_cleft(indicator.stages)]
        if scale is not None:
            look_ups = [look_ups[scale == _FOURTEEN]]
        found.append(indicator._replace(look_ups=look_ups, absent={_NO_TOOTH}))
    return found


def _likeliest_scale(draft: Draft, tally: Counter[float]) -> Entry:
    """Return the scale of the teeth's stages, from how often each number comes."""
    total, where = tally.total(), draft.sheet.where
    if tally[14] > (total >= _MANY_SCORES):
        asked = Message(
            "{where}: there is a stage 14, so the teeth seem numbered with a stage for the cleft "
            "(Cli), which the reference lacks. Write the names of the stages, or say which scale "
            "it is in the codebook.",
            where=where,
        )
        return question(asked, _FOURTEEN, _THIRTEEN)
    beyond = sum(count for number, count in tally.items() if number > _LAST_OF_EIGHT)
    if beyond > (total >= _MANY_SCORES):
        if tally[13]:
            return Entry(_THIRTEEN)
        rule = Message("The teeth were taken to be in the 13 stages of Moorrees, with no cleft.")
        return replace(by_rule(_THIRTEEN, rule), others=(_FOURTEEN,))
    asked = Message(
        "{where}: no tooth is beyond stage 8, so the stages could be Demirjian's 8 as well as "
        "Moorrees' 13. Write the names of the stages, or say which scale it is in the codebook.",
        where=where,
    )
    # On Demirjian's scale every finished tooth has an 8, so they pile up there.
    pile_up = tally[_LAST_OF_EIGHT] >= max(4, total / 5) and not beyond
    # A single stage has no others to stand out from.
    if pile_up and len(tally) > 1:
        return question(asked, _THIRTEEN, _EIGHT)
    if pile_up or total >= _MANY_SCORES:
        taken = Message("They were taken as Moorrees' stages.")
        return presumed(_THIRTEEN, asked, taken, _EIGHT)
    return Entry(_THIRTEEN)


def _with_a_cleft(stages: Stages) -> Stages:
    """Return the stages of 13, looked up by the numbers of a scale that has the cleft as well."""
    later = {str(number): stages.names[number - 2] for number in range(_CLEFT, 15)}
    return Stages(stages.names, aliases={**stages.aliases, **later})
