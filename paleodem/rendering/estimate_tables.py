"""The tables that present an estimate."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message, Plural
from paleodem.data.age_ranges import AgeRanges
from paleodem.data.reference import Reference, stage_names
from paleodem.data.site import stage_labels
from paleodem.evidence.base import Evidence
from paleodem.inference.problem import Problem
from paleodem.questions.beta_approximation import approximate
from paleodem.rendering import drift_tables, names, question_tables, table_names
from paleodem.rendering.table import Column, Table, numeric
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample

UNFIT_TO_PUBLISH = Message("Do not publish these figures: see the warning.")
_MOST_RANGES_LISTED = 200
_AMONG_ADULTS = Message("These are shares among the adults alone.")


def percents(levels: Floats) -> list[str]:
    return [f"{100 * level:.10g}%" for level in levels]


def class_column(problem: Problem) -> Column:
    return Column(Message("class"), problem.classes.labels)


def heading(problem: Problem) -> Message:
    site: Message = Plural(
        "Site {site} ({size:.10g} skeleton)",
        "Site {site} ({size:.10g} skeletons)",
        size(problem),
        site=names.with_selection(names.of_site(problem.site), problem.site),
        size=size(problem),
    )
    if problem.evidence.references:
        reference = names.of_reference(problem.evidence.reference)
        site = Message("{site}; reference {reference}", site=site, reference=reference)
    return Message(
        "{site}; prior: {prior}; seed {seed}.",
        site=site,
        prior=problem.prior.title,
        seed=problem.seed,
    )


def size(problem: Problem) -> float:
    """Return how many skeletons the results are about."""
    return round(problem.evidence.size - problem.evidence.left_aside, 6)


def ranges(aged: AgeRanges) -> Table:
    title = Message("Skeletons aged within a range")
    if len(aged.counts) > _MOST_RANGES_LISTED:
        title = Message("Skeletons aged within a range, widened to whole years")
        aged = AgeRanges.counted(
            np.floor(aged.lower), np.ceil(aged.upper), aged.counts, aged.adults
        )
    return Table(
        title,
        [
            numeric(Message("from"), aged.lower, ".3g"),
            numeric(Message("to, excluded"), aged.upper, ".3g"),
            numeric(Message("skeletons"), aged.counts, ".10g"),
        ],
        name=table_names.RANGES,
    )


def reference(table: Reference, stages: Sequence[str] | None = None) -> Table:
    by_class = zip(table.classes, table.counts.T, strict=True)
    return Table(
        Message("The reference by stage and age class"),
        [
            Column(Message("stage"), [*(stages or stage_names(table)), Message("total")]),
            *(numeric(label, [*counts, counts.sum()], ".10g") for label, counts in by_class),
        ],
        name=table_names.REFERENCE,
    )


def data(evidence: Evidence) -> Table:
    site, table = evidence.site, evidence.as_table()
    return Table(
        Message("Data: the reference by stage and age class, and the site"),
        [
            *reference(table, stage_labels(site, table)).columns,
            numeric(Message("site"), [*site.counts, site.counts.sum()], ".10g"),
        ],
        name=table_names.COUNTS,
    )


def overview(problem: Problem, run: Run, levels: Floats) -> Table:
    return Table(
        Message("Posterior share of deaths in each age class"),
        [
            class_column(problem),
            *_moment_columns(run),
            *_quantile_columns(run, levels),
            *_precision_columns(run),
        ],
        None if run.whole is None else _AMONG_ADULTS,
        name=table_names.OVERVIEW,
    )


def with_drift(table: Table, problem: Problem, run: Run, drifted: Sample) -> Table:
    """The `overview`, with the second interval after the quantiles."""
    second = drift_tables.columns(drifted.interval, _share_format(run), drifted.sd)
    return drift_tables.inserted(
        table, -len(_precision_columns(run)), second, drift_tables.condition(problem)
    )


def in_short(problem: Problem, run: Run, drifted: Sample | None) -> Table:
    """What a paper needs of the `overview`."""
    columns = [class_column(problem), *question_tables.with_interval(Message("mean"), run.sample)]
    note = None if run.whole is None else _AMONG_ADULTS
    title = Message("Share of deaths in each age class, with its 90% interval")
    table = Table(title, columns, note, table_names.SHARES)
    if drifted is None:
        return drift_tables.without(table, problem)
    return drift_tables.appended(table, drifted, problem)


def disowned(table: Table) -> Table:
    """Return the table with a warning in place of its advice on what to publish."""
    return replace(table, note=UNFIT_TO_PUBLISH)


def moments(problem: Problem, run: Run) -> Table:
    return Table(
        Message("Posterior means and standard deviations"),
        [class_column(problem), *_moment_columns(run), *_precision_columns(run)],
    )


def correlations(problem: Problem, run: Run) -> Table:
    by_class = zip(problem.classes.labels, run.sample.correlation, strict=True)
    return Table(
        Message("Posterior correlation matrix"),
        [class_column(problem), *(numeric(label, values, ".3f") for label, values in by_class)],
    )


def quantiles(problem: Problem, run: Run, levels: Floats) -> Table:
    columns = [class_column(problem), *_quantile_columns(run, levels)]
    return Table(Message("Posterior quantiles"), columns)


def beta(problem: Problem, run: Run, levels: Floats) -> Table:
    fitted = approximate(run.sample)
    by_level = zip(percents(levels), fitted.quantile(levels), strict=True)
    return Table(
        Message("Beta approximation: parameters, relative gaps in moments 3 and 4, quantiles"),
        [
            class_column(problem),
            numeric("a", fitted.a, ".4g"),
            numeric("b", fitted.b, ".4g"),
            numeric(Message("gap 3"), fitted.third_moment_gap, ".4f"),
            numeric(Message("gap 4"), fitted.fourth_moment_gap, ".4f"),
            *(
                numeric(label, values, _share_format(run), run.sample.sd)
                for label, values in by_level
            ),
        ],
    )


def sensitivity(
    classes: Sequence[str],
    means: Sequence[tuple[Message, Floats]],
    shift: Floats,
    moves: Sequence[bool],
    sides: Sequence[str] | None,
) -> Table:
    columns = [
        Column(Message("class"), classes),
        *(numeric(title, values, ".3f") for title, values in means),
        numeric(Message("shift in SDs"), shift, ".2f"),
        Column(
            Message("estimate"), [Message("moves") if one else Message("stable") for one in moves]
        ),
    ]
    if sides:
        words = [Message("above"), Message("below"), Message("compatible"), Message("depends")]
        wording = {word.template: word for word in words}
        columns.append(Column(Message("against the standard"), [wording[side] for side in sides]))
    return Table(
        Message("Sensitivity: posterior means by prior and reduction r"),
        columns,
        name=table_names.SENSITIVITY,
    )


def precision(run: Run) -> Message:
    return Message(
        "Precision reached: {draws} draws, worth {ess:.0f} independent ones in the worst class; "
        "Monte Carlo error of the means at most {error:.2g}.",
        draws=run.draws,
        ess=run.ess.min(),
        error=run.mcse.max(),
    )


def _first_digit(value: float) -> int:
    return math.ceil(-math.log10(max(value, 1e-8)))


def _share_format(run: Run) -> str:
    """Up to the first digit that the Monte Carlo error changes, or that the SD makes idle."""
    useful = min(_first_digit(run.mcse.max()), max(4, _first_digit(run.sample.sd.max()) + 2))
    return f".{np.clip(useful, 3, 6)}f"


def _moment_columns(run: Run) -> list[Column]:
    return [
        numeric(Message("mean"), run.sample.mean, _share_format(run), run.sample.sd),
        numeric(Message("SD"), run.sample.sd, _share_format(run), run.sample.sd),
    ]


def _quantile_columns(run: Run, levels: Floats) -> list[Column]:
    by_level = zip(percents(levels), run.sample.quantile(levels), strict=True)
    return [numeric(label, values, _share_format(run), run.sample.sd) for label, values in by_level]


def _precision_columns(run: Run) -> list[Column]:
    return [
        numeric(Message("MC error"), run.mcse, f".{_first_digit(run.mcse.max()) + 1}f"),
        numeric(Message("effective draws"), run.ess, ".0f"),
    ]
