"""Tolerances derived from the Monte Carlo error."""

import numpy as np

# A normal error exceeds this with probability 7e-6, and the suite makes a few thousand comparisons.
SIGMAS = 4.5


def values(text):
    return np.array(text.split(), dtype=float)


def assert_within(actual, expected, allowed):
    gap = np.abs(np.asarray(actual) - expected)
    assert np.all(gap <= allowed), f"{actual} differs from {expected} by {gap}, beyond {allowed}"


def assert_mean(posterior, expected, stated=0.0):
    """`stated` is the accuracy of the expected values themselves."""
    assert_within(posterior.mean, expected, stated + SIGMAS * posterior.mcse)


def assert_sd(posterior, expected, stated=0.0):
    squares = (posterior.draws - posterior.mean) ** 2
    error = batch_error(posterior, squares) / (2 * posterior.sd)
    assert_within(posterior.sd, expected, stated + SIGMAS * error)


def assert_quantiles(posterior, levels, expected, stated=0.0):
    """A quantile's error is the distribution function's, read back through the quantiles."""
    for level, row, found in zip(levels, expected, posterior.quantile(levels), strict=True):
        error = SIGMAS * batch_error(posterior, posterior.draws <= found).max()
        low, high = posterior.quantile([level - error, level + error])
        assert_within(row, (low + high) / 2, stated + (high - low) / 2)


def batch_error(posterior, terms, batches=50):
    """Standard error of a posterior mean. Draws 50 apart hold whole chains, so are independent."""
    weights = posterior.weights[:, None]
    centred = weights * (terms - (weights * terms).sum(axis=0))
    sums = [centred[start::batches].sum(axis=0) for start in range(batches)]
    return np.std(sums, axis=0, ddof=1) * np.sqrt(batches)
