"""The bias, errors and coverage of a method, measured over the replicates of a study."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from legacy_methods.contenders.outcomes import Outcomes
from legacy_methods.result import ROUNDING
from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.display.table import Text

# 2 / (1 - 0.9): the interval score of Gneiting and Raftery (2007).
_MISS_PENALTY = 20
# The names of the measures. Each has a twin that ends in `_mcse`.
BY_CLASS = ("mean", "bias", "sd", "mse", "class_coverage")
OVERALL = (
    *("failed", "total_mse", "relative_mse", "coverage", "width", "boundary", "interval_score"),
    *("survival_error", "mean_age_error", "mean_age_coverage"),
)


@dataclass(frozen=True, eq=False)
class Performance:
    """The accuracy of one method in one case of a study, over the replicates that gave an estimate.

    A name that ends in `_mcse` is the Monte Carlo standard error of the measure before it.

    Attributes
    ----------
    estimates, lower, upper
        The estimated shares and the ends of their 90% intervals, as (replicate, class); NaN where
        the method failed, or has no interval.
    failed, first_cause
        The number of replicates in which the method failed, and why it did in the first.
    mean, bias, sd, mse, class_coverage
        For each class: the mean, bias, standard deviation and mean squared error of its estimate,
        and how often its interval holds the truth.
    total_mse, relative_mse
        The squared errors summed over the classes; in the second, each divided by its true share.
    coverage, width
        How often the 90% intervals hold the truth, and how wide they are, averaged over the
        classes; NaN for a method that has none.
    boundary
        The share of the estimates in which a class has 0 or less.
    interval_score
        The width, plus 20 times the distance by which the truth is missed. The lower the better:
        neither a vague interval nor a rash one does well.
    survival_error
        The largest absolute error of survival over the class limits.
    mean_age_error, mean_age_coverage
        The absolute error of the mean age at death, in years, and the coverage of its interval.
    """

    title: Text
    estimates: Floats
    lower: Floats
    upper: Floats
    first_cause: Message | None
    failed: int
    failed_mcse: float
    mean: Floats
    mean_mcse: Floats
    bias: Floats
    bias_mcse: Floats
    sd: Floats
    sd_mcse: Floats
    mse: Floats
    mse_mcse: Floats
    class_coverage: Floats
    class_coverage_mcse: Floats
    total_mse: float
    total_mse_mcse: float
    relative_mse: float
    relative_mse_mcse: float
    coverage: float
    coverage_mcse: float
    width: float
    width_mcse: float
    boundary: float
    boundary_mcse: float
    interval_score: float
    interval_score_mcse: float
    survival_error: float
    survival_error_mcse: float
    mean_age_error: float
    mean_age_error_mcse: float
    mean_age_coverage: float
    mean_age_coverage_mcse: float

    def measures(self, classes: Sequence[str]) -> Iterator[tuple[str, str, float, float]]:
        """Yield each measure as its class (empty if it is of all), name, value and error."""
        for name in OVERALL:
            yield "", name, getattr(self, name), getattr(self, f"{name}_mcse")
        for name in BY_CLASS:
            values, errors = getattr(self, name), getattr(self, f"{name}_mcse")
            for label, value, error in zip(classes, values, errors, strict=True):
                yield label, name.removeprefix("class_"), value, error


def measured(title: Text, outcomes: Outcomes, truth: Floats) -> Performance:
    """Return a method's `Performance`, from its outcomes on the replicates of one case.

    `truth` has each class's true share, then the true mean age.
    """
    summaries = outcomes.summaries
    succeeded = ~np.isnan(summaries[:, 0, 0])
    estimates, low, high = summaries[succeeded, :, :-1].swapaxes(0, 1)
    age, youngest, oldest = summaries[succeeded, :, -1].T
    shares, true_age = truth[:-1], truth[-1]
    errors, covered = estimates - shares, _covered(low, shares, high)
    missed = np.maximum(0, np.maximum(low - shares, shares - high))
    # Each measure is the mean of one of these over the replicates, which are on the first axis.
    terms = {
        "mean": estimates,
        "bias": errors,
        "mse": errors**2,
        "class_coverage": covered,
        "total_mse": (errors**2).sum(axis=1),
        "relative_mse": (errors**2 / np.where(shares > 0, shares, np.nan)).sum(axis=1),
        "coverage": covered.mean(axis=1),
        "width": (high - low).mean(axis=1),
        "boundary": (estimates <= ROUNDING).any(axis=1).astype(float),
        "interval_score": (high - low + _MISS_PENALTY * missed).mean(axis=1),
        "survival_error": np.abs(errors[:, ::-1].cumsum(axis=1)).max(axis=1),
        "mean_age_error": np.abs(age - true_age),
        "mean_age_coverage": _covered(youngest, true_age, oldest),
    }
    measures: dict[str, Any] = {}
    for name, values in terms.items():
        mean, error = _mean(values)
        if values.ndim == 1:
            measures[name], measures[f"{name}_mcse"] = float(mean), float(error)
        else:
            measures[name], measures[f"{name}_mcse"] = mean, error
    variance, variance_mcse = _mean((estimates - measures["mean"]) ** 2)
    sd, failed = np.sqrt(variance), int((~succeeded).sum())
    return Performance(
        title=title,
        estimates=outcomes.shares,
        lower=summaries[:, 1, :-1],
        upper=summaries[:, 2, :-1],
        first_cause=outcomes.first_cause,
        failed=failed,
        failed_mcse=float(np.sqrt(failed * succeeded.mean())),
        sd=sd,
        sd_mcse=variance_mcse / np.maximum(2 * sd, 1e-300),
        **measures,
    )


def _covered(low: Floats, truth: Floats, high: Floats) -> Floats:
    """Return 1 where an interval holds the truth, 0 where it misses, NaN where there is none."""
    return np.where(np.isnan(low), np.nan, (low <= truth) & (truth <= high))


def _mean(values: Floats) -> tuple[Floats, Floats]:
    """Return the mean over the replicates, on the first axis, and its standard error."""
    if len(values) < 2:
        unknown = np.full(values.shape[1:], np.nan)
        return (values[0] if len(values) else unknown), unknown
    return values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(len(values))
