"""The mean age of those who die within each band of age."""

import numpy as np

from paleodem.core.arrays import Floats, blocks
from paleodem.data.age_ranges import AgeRanges, mean_ages_within, overlaps
from paleodem.data.ages import AgeClasses, Cells
from paleodem.priors import standard


def from_cells(bands: AgeClasses, cells: Cells, shares: Floats) -> Floats:
    """Return each band's mean age, given the share of the deaths in each narrow cell."""
    firsts = np.searchsorted(cells.middles, bands.limits())
    shares = shares + 1e-300
    ages = mean_ages_within(cells.edges[:-1], cells.edges[1:])
    return np.asarray(np.add.reduceat(shares * ages, firsts) / np.add.reduceat(shares, firsts))


def from_ranges(bands: AgeClasses, ranges: AgeRanges, deaths: Floats) -> Floats:
    """Return each band's mean age, given the expected number of `deaths` in each.

    Each range is shared among the bands as the estimate suggests, and counts in each at the mean
    age of their common part. So exact ages keep their own mean. The band's other deaths, which
    have no range, count at its usual age.
    """
    edges = np.append(bands.limits(), bands.end or np.inf)
    usual = _usual_ages(edges[:-1], edges[1:])
    closed_edges = np.append(bands.limits(), bands.cells().edges[-1])
    ranged, years_apart = np.zeros((2, len(bands)))
    for block in blocks(len(ranges.counts)):
        lower, upper = ranges.lower[block], ranges.upper[block]
        shares = overlaps(closed_edges, np.minimum(lower, closed_edges[-1] - 0.5), upper) * deaths
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
        rows, columns = np.nonzero(shares)
        ages = _usual_ages(
            np.maximum(lower[rows], edges[columns]), np.minimum(upper[rows], edges[columns + 1])
        )
        counts = ranges.counts[block][rows] * shares[rows, columns]
        ranged += np.bincount(columns, counts, len(bands))
        years_apart += np.bincount(columns, counts * (ages - usual[columns]), len(bands))
    return np.asarray(usual + years_apart / np.maximum(np.maximum(ranged, deaths), 1e-300))


def _usual_ages(lower: Floats, upper: Floats) -> Floats:
    """Return the mean age at death within each range of age.

    For an open range, that is its start plus the pre-industrial standard's life expectancy there.
    """
    ages, is_open = mean_ages_within(lower, upper), np.isinf(upper)
    starts, ranks = np.unique(lower[is_open], return_inverse=True)
    years = [standard.expectancy(min(start, standard.OLDEST_LIMIT)) for start in starts]
    ages[is_open] = (starts + years)[ranks]
    return ages
