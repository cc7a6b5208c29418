"""The tables of the share of deaths in each class."""

import math
from dataclasses import replace

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.display.table import Column, Interval, Shown, Table, interval_ends, numeric
from paleodem.inference.problem import Problem
from paleodem.questions.quantities import shares_of_deaths
from paleodem.sampling.model import Run

_AMONG_ADULTS = Message("These are shares among the adults alone.")


def percents(levels: Floats) -> list[str]:
    """Return the levels of some quantiles as headings, such as "5%"."""
    return [f"{100 * level:.10g}%" for level in levels]


def class_column(problem: Problem) -> Column:
    """Return the table column that names a problem's age classes."""
    return Column(Message("class"), problem.classes.labels)


def overview(problem: Problem, run: Run, levels: Floats) -> Table:
    """Return the table of each class's mean, SD, quantiles and Monte Carlo error."""
    estimates = [class_column(problem), *_moment_columns(run), *_quantile_columns(run, levels)]
    return Table(
        Message("Posterior share of deaths in each age class"),
        [*estimates, *_precision_columns(run)],
        None if run.whole is None else _AMONG_ADULTS,
        name=Message("Ages in detail"),
        interval=Interval(interval_ends(run.sample, share_format(run)), len(estimates)),
    )


def in_short(problem: Problem, run: Run) -> Table:
    """Return the table that a paper needs: each class's mean share, with its 90% interval."""
    (table,) = shares_of_deaths(problem.classes.labels, run.sample).tables()
    return replace(
        table,
        title=Message("Share of deaths in each age class, with its 90% interval"),
        note=None if run.whole is None else _AMONG_ADULTS,
        name=Message("Ages at death"),
        rank=10,
        shown=Shown.REPORT,
    )


def moments(problem: Problem, run: Run) -> Table:
    """Return the table of each class's posterior mean, SD and Monte Carlo error."""
    return Table(
        Message("Posterior means and standard deviations"),
        [class_column(problem), *_moment_columns(run), *_precision_columns(run)],
    )


def correlations(problem: Problem, run: Run) -> Table:
    """Return the table of the posterior correlations between the shares of the classes."""
    by_class = zip(problem.classes.labels, run.sample.correlation, strict=True)
    return Table(
        Message("Posterior correlation matrix"),
        [class_column(problem), *(numeric(label, values, ".3f") for label, values in by_class)],
    )


def quantiles(problem: Problem, run: Run, levels: Floats) -> Table:
    """Return the table of each class's posterior quantiles at these `levels`."""
    columns = [class_column(problem), *_quantile_columns(run, levels)]
    return Table(Message("Posterior quantiles"), columns)


def _first_digit(value: float) -> int:
    """Return the decimal place of a value's first significant digit: 2 for 0.03."""
    return math.ceil(-math.log10(max(value, 1e-8)))


def share_format(run: Run) -> str:
    """Return the number format of a run's shares, such as ".4f", with 3 to 6 decimals.

    It stops at the first significant digit of the largest Monte Carlo error. Beyond 4 decimals, it
    also goes no further than the third significant digit of the largest posterior SD.
    """
    useful = min(_first_digit(run.mcse.max()), max(4, _first_digit(run.sample.sd.max()) + 2))
    return f".{np.clip(useful, 3, 6)}f"


def _moment_columns(run: Run) -> list[Column]:
    return [
        numeric(Message("mean"), run.sample.mean, share_format(run), run.sample.sd),
        numeric(Message("SD"), run.sample.sd, share_format(run), run.sample.sd),
    ]


def _quantile_columns(run: Run, levels: Floats) -> list[Column]:
    by_level = zip(percents(levels), run.sample.quantile(levels), strict=True)
    return [numeric(label, values, share_format(run), run.sample.sd) for label, values in by_level]


def _precision_columns(run: Run) -> list[Column]:
    return [
        numeric(Message("MC error"), run.mcse, f".{_first_digit(run.mcse.max()) + 1}f"),
        numeric(Message("effective draws"), run.ess, ".0f"),
    ]
