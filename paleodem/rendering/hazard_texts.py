"""The tables and sentences of hazard ratios."""

from collections.abc import Mapping, Sequence

import numpy as np

from paleodem.core.language import Message, joined
from paleodem.questions.hazards import Ratio
from paleodem.rendering import table_names
from paleodem.rendering.table import Column, Table, Text, numeric
from paleodem.sampling.sample import Sample

NO_CAUSE = Message(
    "A hazard ratio shows no cause: lesions that build up with age look protective, and a disease "
    "may alter the age indicator itself."
)
_NOTE = Message(
    "A ratio above 1 means an earlier death. Each is adjusted for the other columns, and is a "
    "median with its 90% interval. The drift cannot change a ratio, and the years allow for it."
)


def level(value: str | float) -> Text:
    return value if isinstance(value, str) else Message("{value:.10g}", value=value)


def named(ratio: Ratio) -> dict[str, Text]:
    levels = ratio.effect.levels
    value, versus = level(levels[ratio.rank]), level(levels[0])
    return {"column": ratio.effect.covariate.name, "value": value, "versus": versus}


def label(ratio: Ratio) -> Message:
    return Message("{column}: {value} against {versus}", **named(ratio))


def _sizes(ratio: Ratio) -> Message:
    one, other = ratio.sizes
    if ratio.is_of_a_number:
        return Message("{value:.10g}", value=one + other)
    return Message("{one:g} and {other:g}", one=one, other=other)


def table(ratios: Sequence[Ratio]) -> Table:
    def three(title: Message, rows: object, number_format: str) -> list[Column]:
        headings: list[Text] = [title, "5%", "95%"]
        columns = zip(headings, np.transpose(np.asarray(rows)), strict=True)
        return [numeric(*one, number_format) for one in columns]

    return Table(
        Message("Hazard ratios"),
        [
            Column(Message("comparison"), list(map(label, ratios))),
            Column(Message("skeletons"), list(map(_sizes, ratios))),
            *three(Message("ratio"), [one.figures for one in ratios], ".2f"),
            *three(Message("years of adult life gained"), [one.years for one in ratios], ".1f"),
        ],
        _NOTE,
        name=table_names.HAZARDS,
    )


def frequencies(labels: Sequence[str], by_column: Mapping[str, Sample]) -> Table:
    headings: list[Text] = ["5%", "95%"]
    columns = [
        numeric(heading, values, ".3f", one.sd)
        for name, one in by_column.items()
        for heading, values in zip([name, *headings], [one.mean, *one.interval], strict=True)
    ]
    return Table(
        Message("Frequency by age at death"),
        [Column(Message("class"), labels), *columns],
        Message("These come from each group's own ages, and allow for the drift."),
        name=table_names.FREQUENCIES,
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
    sooner = ratio.figures[0] > 1
    years, *ends = -ratio.years if sooner else ratio.years
    values = {"years": years, "lower": min(ends), "upper": max(ends), "figures": _figures(ratio)}
    return Message(
        'Adults with "{column} = {value}" died {when} than those with "{versus}": {figures}. In '
        "years of adult life, the gap is {years:.0f} ({lower:z.0f} to {upper:.0f}).",
        when=Message("sooner") if sooner else Message("later"),
        **named(ratio),
        **values,
    )


def unclear(ratio: Ratio, hinted: bool) -> Message:
    text = Message(
        'Age at death shows no clear link with "{column} = {value}", against "{versus}": '
        "{figures}.",
        figures=_figures(ratio),
        **named(ratio),
    )
    hint = Message("That is only a hint, as several comparisons were examined.")
    return joined([text, hint], " ") if hinted else text


def too_few(ratio: Ratio) -> Message:
    return Message(
        'Nothing is concluded of "{column} = {value}", against "{versus}": {sizes} skeletons are '
        "too few.",
        sizes=_sizes(ratio),
        **named(ratio),
    )


def not_proportional(ratio: Ratio) -> Message:
    return Message(
        'For "{column}", the groups\' own estimates contradict proportional hazards: the gap '
        'between "{value}" and "{versus}" changes with age, so no single ratio describes it. '
        "Compare them with `group` instead.",
        **named(ratio),
    )


def no_single_ratio(ratio: Ratio) -> Message:
    return Message(
        'Nothing is concluded of "{column} = {value}", against "{versus}": their hazards are not '
        "proportional.",
        **named(ratio),
    )


def idle(name: str) -> Message:
    return Message(
        '"{column}" has no hazard ratio: it does not vary among the adults who have an age.',
        column=name,
    )


def checked(count: int) -> Message:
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
