"""What a method's estimates over many replicates amount to."""

from dataclasses import dataclass

import numpy as np

from legacy_methods.result import ROUNDING
from paleodem.core.arrays import Floats
from paleodem.core.language import Message


@dataclass(frozen=True, eq=False)
class Performance:
    """One method in one case. Measures describe the replicates that gave an estimate.

    Attributes
    ----------
    estimates
        One row a replicate; NaN where the method failed.
    failed
        How many did.
    mean, bias, sd
        For each class. `bias_mcse` and `sd_mcse` are their Monte Carlo errors.
    total_mse, relative_mse
        The squared errors summed over the classes; in the second, each divided by its true share.
    coverage, width
        Of the 90% intervals, averaged over the classes; NaN for a method that has none.
    boundary
        The share of the estimates in which a class has 0 or less.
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


def measured(title: Message, found: Floats, truths: Floats) -> Performance:
    """`found` is what `Contender.run` gives, and `truths` has one row a replicate."""
    worked = ~np.isnan(found[:, 0, 0])
    (estimates, low, high), truth = found[worked].swapaxes(0, 1), truths[worked]
    errors = estimates - truth
    relative = errors**2 / np.where(truth > 0, truth, np.nan)
    covered = np.where(np.isnan(low), np.nan, (low <= truth) & (truth <= high))
    mean = _mean(estimates)[0]
    variance, variance_mcse = _mean((estimates - mean) ** 2)
    sd = np.sqrt(variance)
    return Performance(
        title,
        found[:, 0],
        int((~worked).sum()),
        mean,
        *_mean(errors),
        sd,
        variance_mcse / np.maximum(2 * sd, 1e-300),
        *_scalar_mean((errors**2).sum(axis=1)),
        *_scalar_mean(relative.sum(axis=1)),
        *_scalar_mean(covered.mean(axis=1)),
        _scalar_mean((high - low).mean(axis=1))[0],
        _scalar_mean((estimates <= ROUNDING).any(axis=1).astype(float))[0],
    )


def _mean(values: Floats) -> tuple[Floats, Floats]:
    """Over the replicates, with its standard error."""
    if len(values) < 2:
        unknown = np.full(values.shape[1:], np.nan)
        return (values[0] if len(values) else unknown), unknown
    return values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(len(values))


def _scalar_mean(values: Floats) -> tuple[float, float]:
    mean, error = _mean(values)
    return float(mean), float(error)
