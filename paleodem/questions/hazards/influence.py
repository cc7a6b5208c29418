"""The check of whether a hazard ratio rests on one or two skeletons.

Leaving a skeleton out divides the posterior by its likelihood, so the draws need only be weighed
again. The skeletons that support a ratio most are those whose log likelihood varies most with it.
"""

import numpy as np

from paleodem.core.arrays import Floats, blocks
from paleodem.sampling.hazards import coefficients, log_chances
from paleodem.sampling.sample import INTERVAL

_LEFT_OUT = 2
# Weights more uneven than this mean that the two skeletons shaped the posterior themselves.
_LEAST_EFFECTIVE_SHARE = 0.1


class Influence:
    """The influence of each skeleton on the coefficients of a fit of proportional hazards.

    `likelihoods` is (version, skeleton, band), `design` is (skeleton, coefficient), and `states`
    are draws of the fit, as (version, share, draw). A row stands for `counts` skeletons.
    """

    def __init__(self, likelihoods: Floats, design: Floats, counts: Floats, states: Floats) -> None:
        self._likelihoods, self._design = likelihoods, design
        self._counts, self._states = counts, states
        # As (version, coefficient, draw).
        self._coefficients = np.array(list(map(coefficients, states[:, likelihoods.shape[2] :])))
        centred = self._coefficients - self._coefficients.mean(axis=2, keepdims=True)
        self._pulls = np.hstack(
            [(centred @ self._log_chances(rows)).sum(axis=0) for rows in blocks(len(counts))]
        )

    def _log_chances(self, rows: slice | list[int]) -> Floats:
        """Return the log likelihoods of some rows of skeletons, as (version, draw, row)."""
        versions = zip(self._likelihoods, self._states, strict=True)
        return np.array(
            [log_chances(by_band[rows], self._design[rows], states) for by_band, states in versions]
        )

    def rests_on_two(self, contrast: Floats, logs: Floats) -> bool:
        """Return whether a ratio's interval leaves out 1 only thanks to two skeletons.

        The log of the ratio is `contrast` times the coefficients, and `logs` are all its draws.
        """
        lower, upper = np.quantile(logs, INTERVAL)
        if lower > 0:
            return self._lower_end_without_two(contrast, lower) <= 0
        if upper < 0:
            return self._lower_end_without_two(-contrast, -upper) <= 0
        return False

    def _lower_end_without_two(self, contrast: Floats, lower: float) -> float:
        """Return a log ratio's `lower` bound once the two skeletons that raise it most are gone."""
        order = np.argsort(-contrast @ self._pulls)
        left_out = np.diff(np.minimum(self._counts[order].cumsum(), _LEFT_OUT), prepend=0)
        rows = order[left_out > 0].tolist()
        weights = np.exp(-self._log_chances(rows) @ left_out[left_out > 0])
        # The site does not correct the reference, so each version keeps its weight.
        weights /= weights.mean(axis=1, keepdims=True)
        if 1 / np.mean(weights**2) < _LEAST_EFFECTIVE_SHARE:
            return -np.inf
        # The end follows the mean and the SD, which few draws give better than they give a tail.
        logs = contrast @ self._coefficients
        mean = np.mean(weights * logs)
        sd = np.sqrt(np.mean(weights * (logs - mean) ** 2))
        return float(mean + (lower - logs.mean()) * sd / logs.std())
