"""The tables and sentences of hazard ratios."""

from collections.abc import Sequence

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Advice, Message, joined
from paleodem.data.covariates import NUMBER
from paleodem.display.table import Column, Table, Text, numeric
from paleodem.questions.hazards.ratios import Frequency, Ratio

NO_CAUSE = Message(
    "A hazard ratio shows no cause: lesions that build up with age look protective, and a disease "
    "may alter the age indicator itself."
)
WITHOUT_TWO = Message(
    "The interval of a stated link must also leave out 1 without the two skeletons that support "
    "it most."
)
_NOTE = Message(
    "A ratio above 1 means an earlier death. Each is adjusted for the other columns, and is a "
    "median with its 90% interval. The drift cannot change a ratio, and the years allow for it."
)
_BESIDE_ACQUIRED = Message("No ratio is adjusted for a column that is acquired with age.")
_BESIDE_TIES = Message("Columns that cannot be told apart are not adjusted for one another.")


def level(value: str | float) -> Text:
    """Return a covariate's level as it is written: a category's name, or a number."""
    return value if isinstance(value, str) else Message("{value:.10g}", value=value)


def _fields(ratio: Ratio) -> dict[str, Text]:
    """Return the fields `column`, `value` and `versus` that name a ratio in a message."""
    levels = ratio.effect.levels
    value, versus = level(levels[ratio.rank]), level(levels[0])
    return {"column": ratio.effect.covariate.name, "value": value, "versus": versus}


def label(ratio: Ratio) -> Message:
    return Message("{column}: {value} against {versus}", **_fields(ratio))


def _quoted(names: Sequence[str]) -> Message:
    return joined([Message('"{name}"', name=name) for name in names], ", ")


def caveat(ratio: Ratio) -> Message | None:
    """Return the reservation that a table or a figure must put beside a ratio; None if none."""
    if ratio.effect.tied_with:
        return Message("not told apart from {others}", others=_quoted(ratio.effect.tied_with))
    if ratio.may_come_with_age:
        return Message("only if fixed before adulthood")
    if ratio.rests_on_two:
        return Message("rests on one or two skeletons")
    return None


def _label_with_caveat(ratio: Ratio) -> Message:
    if reserve := caveat(ratio):
        return Message("{label} ({caveat})", label=label(ratio), caveat=reserve)
    return label(ratio)


def _sizes(ratio: Ratio) -> Message:
    at_level, at_baseline = ratio.sizes
    if ratio.is_of_a_number:
        return Message("{value:.10g}", value=at_level + at_baseline)
    return Message("{one:g} and {other:g}", one=at_level, other=at_baseline)


def table(ratios: Sequence[Ratio], beside_acquired: bool) -> Table:
    """Return the table of the hazard ratios, and of the years of adult life gained."""

    def with_ends(title: Message, rows: object, number_format: str) -> list[Column]:
        headings: list[Text] = [title, "5%", "95%"]
        columns = zip(headings, np.transpose(np.asarray(rows)), strict=True)
        return [numeric(heading, values, number_format) for heading, values in columns]

    years = [ratio.years for ratio in ratios]
    notes = [_NOTE]
    if beside_acquired:
        notes.append(_BESIDE_ACQUIRED)
    if any(ratio.effect.tied_with for ratio in ratios):
        notes.append(_BESIDE_TIES)
    return Table(
        Message("Hazard ratios"),
        [
            Column(Message("comparison"), list(map(_label_with_caveat, ratios))),
            Column(Message("skeletons"), list(map(_sizes, ratios))),
            *with_ends(Message("ratio"), [ratio.figures for ratio in ratios], ".2f"),
            *with_ends(Message("years of adult life gained"), years, ".1f"),
        ],
        joined(notes, " "),
        name=Message("Hazard ratios"),
        rank=20,
    )


def feature(frequency: Frequency) -> str:
    """Return the name of a frequency's feature: "cribra", "arthrosis = severe" or "caries > 2"."""
    covariate = frequency.groups.covariate
    if covariate.yes:
        return covariate.name
    return f"{covariate.name}{' ' if covariate.kind == NUMBER else ' = '}{frequency.value}"


def frequencies(by_feature: Sequence[Frequency]) -> Table:
    """Return the table of each feature's frequency by age at death."""
    columns = []
    for frequency in by_feature:
        headings, shares = (feature(frequency), "5%", "95%"), frequency.shares
        for heading, values in zip(headings, [shares.mean, *shares.interval], strict=True):
            columns.append(numeric(heading, values, ".3f", shares.sd))
    return Table(
        Message("Frequency by age at death"),
        [Column(Message("class"), by_feature[0].labels), *columns],
        Message("These come from each group's own ages, and allow for the drift."),
        name=Message("Frequency by age"),
        rank=70,
    )


def _figures(ratio: Ratio) -> Message:
    median, lower, upper = ratio.figures
    return Message(
        "the hazard ratio is {median:.2f} ({lower:.2f} to {upper:.2f}), from {sizes} skeletons",
        median=median,
        lower=lower,
        upper=upper,
        sizes=_sizes(ratio),
    )


def clear(ratio: Ratio) -> Message:
    """Return the sentences that state a clear link between a covariate and age at death."""
    sooner = ratio.figures[0] > 1
    years, *ends = -ratio.years if sooner else ratio.years
    values = {"years": years, "lower": min(ends), "upper": max(ends), "figures": _figures(ratio)}
    return Message(
        'Adults with "{column} = {value}" died {when} than those with "{versus}": {figures}. In '
        "years of adult life, the gap is {years:.0f} ({lower:z.0f} to {upper:.0f}).",
        when=Message("sooner") if sooner else Message("later"),
        **_fields(ratio),
        **values,
    )


def unclear(ratio: Ratio, hinted: bool) -> Message:
    """Return the sentence that a covariate shows no clear link with age at death.

    If `hinted` (the ratio's own interval excludes 1), a second sentence calls that only a hint.
    """
    text = Message(
        'Age at death shows no clear link with "{column} = {value}", against "{versus}": '
        "{figures}.",
        figures=_figures(ratio),
        **_fields(ratio),
    )
    hint = Message("That is only a hint, as several comparisons were examined.")
    return joined([text, hint], " ") if hinted else text


def ratio_with_age_caveat(ratio: Ratio) -> Message:
    """Return a ratio's statement, then a caveat that its covariate may be acquired with age.

    The caveat says that such a covariate seems to lower the hazard without doing so, and asks the
    user to declare it fixed or acquired.
    """
    column = ratio.effect.covariate.name
    condition = Message(
        'A hazard ratio means something only if "{column}" was fixed before adulthood: a mark '
        "that comes with age seems to protect without changing anyone's risk, and distorts the "
        "ratios of other columns. {advice}",
        advice=Advice(
            "Say which it is in `covariates`: {column}=fixed or {column}=acquired.",
            "In the codebook, set the timing of that column to “fixed” or “acquired”.",
            column=column,
        ),
        column=column,
    )
    statement = _plainly(ratio) if ratio.proportional else no_single_ratio(ratio)
    return joined([statement, condition], " ")


def adjusted_for(doubtful: Sequence[str]) -> Message:
    """Return the caveat that a ratio holds only if `doubtful` covariates predate adulthood.

    The ratio is adjusted for them, and they may have been acquired with age.
    """
    return Message(
        'This holds only if "{columns}" was fixed before adulthood, as the ratio is adjusted '
        "for it.",
        columns=", ".join(dict.fromkeys(doubtful)),
    )


def _plainly(ratio: Ratio) -> Message:
    return Message(
        'For "{column} = {value}", against "{versus}", {figures}.',
        figures=_figures(ratio),
        **_fields(ratio),
    )


def resting_on_two(ratio: Ratio) -> Message:
    hint = Message(
        "That is only a hint: without the two skeletons that support it most, the interval would "
        "hold 1."
    )
    return joined([_plainly(ratio), hint], " ")


def tie(names: Sequence[str]) -> Message:
    """Return the sentence on covariates whose effects cannot be told apart."""
    if len(names) == 2:
        return Message(
            'The columns "{one}" and "{other}" split the skeletons alike, wholly or nearly: one '
            "follows from the other, so their effects cannot be told apart.",
            one=names[0],
            other=names[1],
        )
    return Message(
        "The columns {names} determine one another, wholly or nearly: one follows from the "
        "others, so their effects cannot be told apart.",
        names=_quoted(names),
    )


def tie_and_remedy(names: Sequence[str]) -> Message:
    remedy = Message(
        "Each is fitted without the rest. {advice}",
        advice=Advice(
            "Leave one of them out of `covariates`.",
            "Give one of them the role “not used” in the codebook.",
        ),
    )
    return joined([tie(names), remedy], " ")


def tied(ratio: Ratio) -> Message:
    """Return the sentences on a ratio that is not adjusted for the covariates tied with it."""
    reserve = Message(
        "It is not adjusted for {others}, to which any gap may as well be due.",
        others=_quoted(ratio.effect.tied_with),
    )
    return joined([_plainly(ratio), reserve], " ")


def acquired(by_feature: Sequence[Frequency]) -> Message:
    """Return the sentences on one column acquired with age, from the frequencies of its grades."""
    sentences = [
        Message(
            '"{column}" is taken as acquired with age, so it has no hazard ratio: those who lived '
            "longer had more time to acquire it, whatever it did to their risk.",
            column=by_feature[0].column,
        )
    ]
    for frequency in by_feature:
        text = Message(
            'The frequency of "{feature}" is {young} among those who died at {first}, and {old} '
            "at {last}.",
            feature=feature(frequency),
            young=_percentage(frequency, 0),
            first=frequency.labels[0],
            old=_percentage(frequency, -1),
            last=frequency.labels[-1],
        )
        sentences.append(text)
    return joined(sentences, " ")


def _percentage(frequency: Frequency, place: int) -> Message:
    shares = frequency.shares
    mean, lower, upper = (100 * by_class[place] for by_class in (shares.mean, *shares.interval))
    return Message("{mean:.0f}% ({lower:.0f} to {upper:.0f})", mean=mean, lower=lower, upper=upper)


def set_aside(name: str, values: Floats) -> Message:
    """Return the warning on a covariate's outlying values, which were taken as blanks."""
    return Message(
        'In "{column}", what lies far from all the other values is taken as not observable, as it '
        "alone would set the hazard ratio: {values}. Check it. If it is right, a column of a few "
        "categories can take it into account.",
        column=name,
        values=joined([level(float(value)) for value in values], " / "),
    )


def too_few(ratio: Ratio) -> Message:
    if ratio.is_of_a_number:
        return Message(
            'Nothing is concluded of "{column}": its lower and upper values have {lower:g} and '
            "{upper:g} skeletons, which are too few.",
            column=ratio.effect.covariate.name,
            lower=ratio.sizes[1],
            upper=ratio.sizes[0],
        )
    return Message(
        'Nothing is concluded of "{column} = {value}", against "{versus}": {sizes} skeletons are '
        "too few.",
        sizes=_sizes(ratio),
        **_fields(ratio),
    )


def not_proportional(ratio: Ratio) -> Message:
    return Message(
        'For "{column}", the groups\' own estimates contradict proportional hazards: the gap '
        'between "{value}" and "{versus}" changes with age, so no single ratio describes it. '
        "{advice}",
        advice=Advice(
            "Compare them with `group` instead.",
            "To compare them, give that column the role “group” in the codebook instead.",
        ),
        **_fields(ratio),
    )


def no_single_ratio(ratio: Ratio) -> Message:
    return Message(
        'Nothing is concluded of "{column} = {value}", against "{versus}": their hazards are not '
        "proportional.",
        **_fields(ratio),
    )


def idle(name: str) -> Message:
    """Return the warning on a covariate that does not vary among the aged adults."""
    return Message(
        '"{column}" has no hazard ratio: it does not vary among the adults who have an age.',
        column=name,
    )


def rule_of_statement(count: int) -> Message:
    """Return the sentence that says when a link is stated, if `count` ratios are examined."""
    if count == 1:
        return Message(
            "A link with age at death is stated only if the 90% interval of its hazard ratio "
            "leaves out 1."
        )
    return Message(
        "A link with age at death is stated only if it holds when all {count} hazard ratios are "
        "examined together, with a risk of 10% of any false statement.",
        count=count,
    )
