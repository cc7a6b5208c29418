"""The tables of quantities that are computed from each draw."""

from collections.abc import Mapping, Sequence

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.rendering import table_names
from paleodem.rendering.table import Column, Table, Text, numeric
from paleodem.sampling.sample import Sample

STATIONARY = Message("Survival is that of a stationary population with these ages at death.")


def with_interval(title: Message, draws: Sample, number_format: str = ".3f") -> list[Column]:
    """The mean under this heading, then the ends of the 90% interval."""
    lines = zip((title, "5%", "95%"), (draws.mean, *draws.interval), strict=True)
    return [numeric(heading, values, number_format, draws.sd) for heading, values in lines]  # type: ignore[arg-type]


def life_table(classes: Sequence[str], parts: Sequence[Sample], open_years: float) -> Table:
    deaths, survivors, probability, expectancy = parts
    title = Message(
        "Life table, with 90% intervals. Assumed: a stationary population, and {years:.1f} "
        "years lived on average in the {last}",
        years=open_years,
        last=Message("open class") if classes[-1].endswith("+") else Message("last class"),
    )
    columns = [
        Column(Message("class"), classes),
        *with_interval(Message("deaths"), deaths),
        *with_interval(Message("survivors"), survivors),
        *with_interval(Message("probability of death"), probability),
        *with_interval(Message("life expectancy"), expectancy, ".1f"),
    ]
    return Table(title, columns, name=table_names.LIFE_TABLE)


def fit(stages: Sequence[str], observed: Floats, predicted: Sample, p_value: float) -> Table:
    columns = [
        Column(Message("stage"), stages),
        numeric(Message("observed"), observed, "g"),
        *with_interval(Message("predicted"), predicted, ".1f"),
    ]
    title = Message("Does the site fit the reference? P-value: {p:.2f}", p=p_value)
    return Table(title, columns, name=table_names.FIT)


def ages(classes: Sequence[str], by_stage: Mapping[str, Sample]) -> Table:
    """Three rows a stage."""
    rows = [row for one in by_stage.values() for row in (one.mean, *one.interval)]
    sds = np.repeat([one.sd for one in by_stage.values()], 3, axis=0)
    by_class = zip(classes, np.transpose(rows), sds.T, strict=True)
    return Table(
        Message("Probability of each age class for one skeleton, given its stage"),
        [
            Column(Message("stage"), [stage for stage in by_stage for _ in range(3)]),
            Column(Message("value"), [Message("mean"), "5%", "95%"] * len(by_stage)),
            *(numeric(label, values, ".3f", sd) for label, values, sd in by_class),
        ],
        name=table_names.BY_STAGE,
    )


def learning(
    classes: Sequence[str],
    prior_mean: Floats,
    mean: Floats,
    shift: Floats,
    sd_ratio: Floats,
    sd: Floats,
) -> Table:
    columns = [
        Column(Message("class"), classes),
        numeric(Message("prior mean"), prior_mean, ".3f", sd),
        numeric(Message("posterior mean"), mean, ".3f", sd),
        numeric(Message("shift in prior SDs"), shift, ".2f"),
        numeric(Message("posterior SD / prior SD"), sd_ratio, ".2f"),
    ]
    return Table(Message("What the data changed"), columns)


def sites(classes: Sequence[str], draws: Mapping[Text, Sample]) -> Table:
    columns = [numeric(name, one.mean, ".3f", one.sd) for name, one in draws.items()]
    title = Message("Share of deaths at each site, estimated together")
    return Table(title, [Column(Message("class"), classes), *columns])


def difference(table: Table, chance: Floats, of_survival: bool) -> Table:
    return Table(
        table.title,
        [*table.columns, numeric(Message("probability > 0"), chance, ".3f")],
        table.note,
        table_names.SURVIVAL_DIFFERENCES if of_survival else table_names.DIFFERENCES,
    )
