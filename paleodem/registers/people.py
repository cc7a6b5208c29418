"""Each person's ages at marriage and at death: densities on a grid, averaged over the posterior."""

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.registers.likelihood import death_chance, likely_range, log_marriage_density
from paleodem.registers.parameters import law
from paleodem.registers.register import ADULT, OLDEST, Spans

_CELLS = 100
_BLOCK = 256
_MIDDLES = ((np.arange(_CELLS) + 0.5) / _CELLS)[:, None]


def ages(spans: Spans, gamma: tuple[float, float], thetas: Floats, levels: Floats) -> Floats:
    """Return each person's posterior ages, as (marriage or death, mean then quantiles, person).

    `thetas` holds equally weighted draws of the law, as (draw, a or b or c). `levels` are those of
    the quantiles, and `gamma` the shape and the scale of the age at marriage less 15.
    """
    starts = range(0, len(spans.y0), _BLOCK)
    with np.errstate(all="ignore"):
        blocks = [
            _years_after_15(spans.part(slice(start, start + _BLOCK)), gamma, thetas, levels)
            for start in starts
        ]
    return ADULT + np.concatenate(blocks, axis=2)


def _years_after_15(
    spans: Spans, gamma: tuple[float, float], thetas: Floats, levels: Floats
) -> Floats:
    """Return a block of people's ages less 15, as (marriage or death, mean then quantiles, person).

    With y the age at marriage and x the age at death, both less 15, their joint density within the
    bounds is f(x) g(y) / S(y): f and S are the law's density and survival, and g is the Gamma.
    """
    y0, y1 = likely_range(spans, gamma)
    d0, d1 = spans.d0, spans.d1
    x0 = y0 + d0
    x1 = np.maximum(np.minimum(y1 + d1, OLDEST - ADULT), x0)
    y, x = y0 + (y1 - y0) * _MIDDLES, x0 + (x1 - x0) * _MIDDLES
    log_g = log_marriage_density(y, gamma)
    g = np.exp(log_g)
    exact_birth = y0 == y1
    # For each x, the first and the last y that allow it, in cells.
    ends = np.clip(np.nan_to_num((np.stack([x - d1, x - d0]) - y0) / (y1 - y0)), 0, 1) * _CELLS
    cell = np.minimum(ends.astype(int), _CELLS - 1)
    rest_of_cell = cell + 1 - ends
    flat_indices = cell * len(y0) + np.arange(len(y0))
    marriage, death = np.zeros((2, *y.shape))
    for theta in thetas:
        marriage += _shares(g * death_chance(theta, y, d0, d1)[0])
        mortality = law(*theta)
        # Capped where nobody is alive, so that the ratios stay finite.
        hazard_y, hazard_x = (
            np.minimum(mortality.cumulative_hazard(ADULT + at), 600) for at in (y, x)
        )
        entering = np.exp(log_g + hazard_y)
        below = entering.cumsum(axis=0).take(flat_indices) - rest_of_cell * entering.take(
            flat_indices
        )
        window = np.where(exact_birth, 1, np.maximum(below[1] - below[0], 0))
        death += _shares(
            window * mortality.force(ADULT + x) * np.exp(hazard_x[0] - hazard_x) * (hazard_x < 600)
        )
    at_marriage = _summary(marriage, y0, y1, levels)
    return np.stack(
        [at_marriage, np.where(d0 == d1, at_marriage + d0, _summary(death, x0, x1, levels))]
    )


def _shares(density: Floats) -> Floats:
    return np.asarray(density / np.maximum(density.sum(axis=0), 1e-300))


def _summary(density: Floats, low: Floats, high: Floats, levels: Floats) -> Floats:
    """Return the mean, then the quantiles, of each person's density, as (statistic, person).

    `density` is (cell, person), on equal cells from `low` to `high`.
    """
    shares = _shares(density)
    reached = shares.cumsum(axis=0) - shares
    # The part of each cell that lies below the quantile.
    quantiles = [
        np.clip((level - reached) / np.maximum(shares, 1e-300), 0, 1).mean(axis=0)
        for level in levels
    ]
    return np.asarray(low + (high - low) * np.array([(shares * _MIDDLES).sum(axis=0), *quantiles]))
