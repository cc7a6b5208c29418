"""The bias, errors and coverage of a method, measured over the replicates of a study."""

from dataclasses import dataclass

import numpy as np

from legacy_methods.result import ROUNDING
from paleodem.core.arrays import Floats
from paleodem.core.language import Message

# 2 / (1 - 0.9): the interval score of Gneiting and Raftery (2007).
_MISS_PENALTY = 20


@dataclass(frozen=True, eq=False)
class Performance:
    """The accuracy of one method in one case of a study, over the replicates that gave an estimate.

    Attributes
    ----------
    estimates
        The estimated shares, as (replicate, class); NaN where the method failed.
    failed
        The number of replicates in which the method failed.
    mean, bias, sd
        The mean, bias and standard deviation of each class's estimate. Here and below, a name
        that ends in `_mcse` is a Monte Carlo standard error.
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

    title: Message
    estimates: Floats
    failed: int
    mean: Floats
    bias: Floats
    bias_mcse: Floats
    sd: Floats
    sd_mcse: Floats
    total_mse: float
    total_mse_mcse: float
    relative_mse: float
    relative_mse_mcse: float
    coverage: float
    coverage_mcse: float
    width: float
    boundary: float
    interval_score: float = np.nan
    interval_score_mcse: float = np.nan
    survival_error: float = np.nan
    mean_age_error: float = np.nan
    mean_age_coverage: float = np.nan


def measured(title: Message, summaries: Floats, truths: Floats) -> Performance:
    """Return a method's `Performance`, from its estimates and the truth in each replicate.

    `summaries` comes from `Contender.run`, as (replicate, estimate or lower or upper end,
    quantity), and `truths` is (replicate, quantity). The quantities are each class's share, then
    the mean age.
    """
    succeeded = ~np.isnan(summaries[:, 0, 0])
    estimates, low, high = summaries[succeeded, :, :-1].swapaxes(0, 1)
    age, youngest, oldest = summaries[succeeded, :, -1].T
    truth, true_age = truths[succeeded, :-1], truths[succeeded, -1]
    errors = estimates - truth
    relative = errors**2 / np.where(truth > 0, truth, np.nan)
    missed = np.maximum(0, np.maximum(low - truth, truth - high))
    mean = _mean(estimates)[0]
    variance, variance_mcse = _mean((estimates - mean) ** 2)
    sd = np.sqrt(variance)
    return Performance(
        title,
        summaries[:, 0, :-1],
        int((~succeeded).sum()),
        mean,
        *_mean(errors),
        sd,
        variance_mcse / np.maximum(2 * sd, 1e-300),
        *_scalar_mean((errors**2).sum(axis=1)),
        *_scalar_mean(relative.sum(axis=1)),
        *_scalar_mean(_covered(low, truth, high).mean(axis=1)),
        _scalar_mean((high - low).mean(axis=1))[0],
        _scalar_mean((estimates <= ROUNDING).any(axis=1).astype(float))[0],
        *_scalar_mean((high - low + _MISS_PENALTY * missed).mean(axis=1)),
        _scalar_mean(np.abs(errors[:, ::-1].cumsum(axis=1)).max(axis=1))[0],
        _scalar_mean(np.abs(age - true_age))[0],
        _scalar_mean(_covered(youngest, true_age, oldest))[0],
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


def _scalar_mean(values: Floats) -> tuple[float, float]:
    mean, error = _mean(values)
    return float(mean), float(error)
