"""Importance sampling of the reference table P, for age structures that are held fixed.

The evidence for a candidate p is the likelihood averaged over P. On an unusual site that average
comes from P's tails, which plain draws never reach. So the Gamma variables behind P are rescaled
to centre it on its posterior mode, then drawn together along the directions that the site pins
down. Both changes have a known density, so the importance weights stay exact.

Arrays here are (candidate or draw, stage, class).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.sampling.coordinates import draw_log_gamma

_NEWTON_STEPS = 60
# The stage probabilities are not quite linear in log P. Draws held closer together than this
# share of their variance would miss the curve of the ridge.
_LEAST_VARIANCE = 0.05
# Drawing together thins the tails, most of all for small shapes. Leaving this share of the draws
# alone keeps the weights bounded (a defensive mixture).
_LEFT_ALONE = 0.3


@dataclass(frozen=True)
class Tilts:
    """The importance proposal of the reference table P, for each candidate age structure.

    Attributes
    ----------
    modes
        The table on which the draws are centred, as (candidate, stage, class).
    shrinkage, expansion
        The matrices that pull draws together along the directions that the site pins down, and that
        undo it, as (candidate, stage, stage).
    log_determinant
        The log Jacobian of that pulling together.
    rough_log_evidence
        Laplace's approximation of each candidate's log evidence, up to a constant.
    """

    modes: Floats
    shrinkage: Floats
    expansion: Floats
    log_determinant: Floats
    rough_log_evidence: Floats


class TiltedTables:
    """An importance sampler of the reference table P, to estimate each candidate's evidence.

    `site` is the counts by stage, and `shapes` the Dirichlet parameters of P, as (stage, class).
    """

    def __init__(self, site: Floats, shapes: Floats) -> None:
        self._site = site
        self._shapes = shapes
        self._totals = shapes.sum(axis=0)

    def untilted(self, candidates: Floats) -> Tilts:
        """Return proposals that draw P from the reference alone, as the R program does."""
        count, stages = len(candidates), len(self._site)
        modes = np.repeat([self._shapes / self._totals], count, axis=0)
        no_change = np.zeros((count, stages, stages))
        return Tilts(modes, no_change, no_change, np.zeros(count), np.zeros(count))

    def tilted(self, candidates: Floats) -> Tilts:
        """Return a proposal close to the posterior of P, for each row of `candidates`."""
        modes = self._modes(candidates)
        slopes = self._slopes(candidates, modes)
        # The covariance of the stage probabilities, in units of the site's own precision.
        spread = modes / self._shapes * modes
        covariance = np.einsum("kij,khj->kih", slopes * spread.sum(axis=1, keepdims=True), slopes)
        slopes_in_table = slopes / modes
        cross = np.einsum("kij,khj->kih", slopes_in_table * spread, slopes)
        covariance -= cross + cross.transpose(0, 2, 1)
        covariance += _diagonal((slopes_in_table**2 * spread).sum(axis=2))
        values, vectors = np.linalg.eigh(covariance)
        values = np.maximum(values, 1e-9)
        kept_spread = np.sqrt(_LEAST_VARIANCE + (1 - _LEAST_VARIANCE) / (1 + values))
        shrinkage, expansion = (
            (vectors * ((1 - factor) / values)[:, None]) @ vectors.transpose(0, 2, 1)
            for factor in (kept_spread, 1 / kept_spread)
        )
        peak = np.einsum("ij,kij->k", self._shapes, np.log(modes))
        peak += np.log(_stages(modes, candidates)) @ self._site
        rough = peak - 0.5 * np.log1p(values).sum(axis=1)
        return Tilts(modes, shrinkage, expansion, np.log(kept_spread).sum(axis=1), rough)

    def log_weights(
        self, candidates: Floats, tilts: Tilts, chosen: NDArray[np.intp], rng: np.random.Generator
    ) -> Floats:
        """Draw one table P for each index in `chosen`, and return the log importance weights.

        The weights of one candidate average to its evidence, up to a factor that all of them share.
        """
        from scipy.special import digamma

        shapes, p, modes = self._shapes, candidates[chosen], tilts.modes[chosen]
        # e = log(G / shape), for G ~ Gamma(shape).
        log_gammas = draw_log_gamma(np.broadcast_to(shapes, modes.shape), rng) - np.log(shapes)
        centre, slopes = digamma(shapes) - np.log(shapes), self._slopes(p, modes)
        # A draw left alone needs the point that would have been moved onto it, for its density.
        alone = (rng.random(len(chosen)) < _LEFT_ALONE)[:, None, None]
        matrix = np.where(alone, tilts.expansion[chosen], tilts.shrinkage[chosen])
        centred = log_gammas - centre
        centred -= np.einsum("nij,nij->nj", modes, centred)[:, None]
        departure = np.einsum("nij,nij->ni", slopes, centred)
        pull = slopes * np.einsum("nih,nh->ni", matrix, departure)[..., None]
        image = log_gammas - (pull - modes * pull.sum(axis=1, keepdims=True)) / shapes
        moved, source = np.where(alone, log_gammas, image), np.where(alone, image, log_gammas)

        table = modes * np.exp(moved - (top := moved.max(axis=1, keepdims=True)))
        sums = table.sum(axis=1)
        stages = np.maximum(_stages(table, p / sums), np.finfo(float).tiny)
        log_target = (
            np.einsum("ij,nij->n", shapes, np.log(modes) + moved)
            - (np.log(sums) + top[:, 0]) @ self._totals
            + np.log(stages) @ self._site
            + self._log_scale_density(moved)
        )
        log_proposal = np.logaddexp(
            np.log(_LEFT_ALONE) + self._log_gamma_density(moved),
            np.log1p(-_LEFT_ALONE)
            + self._log_gamma_density(source)
            - tilts.log_determinant[chosen],
        )
        return np.asarray(log_target - log_proposal)

    def _log_gamma_density(self, logs: Floats) -> Floats:
        """Return each draw's log density, up to a constant, from `logs` = log(Gamma / shape)."""
        return np.asarray(np.einsum("ij,nij->n", self._shapes, logs - _exp(logs)))

    def _log_scale_density(self, logs: Floats) -> Floats:
        """Return the log density of the column totals of each draw's Gamma variables.

        P leaves each column's scale free, so the target gives it the law that it has under the
        proposal.
        """
        scale = np.maximum(np.einsum("ij,nij->nj", self._shapes, _exp(logs)), 1e-300)
        return np.asarray(np.log(scale) @ self._totals - scale.sum(axis=1))

    def _slopes(self, candidates: Floats, modes: Floats) -> Floats:
        """Return p_j P_ij over the standard error of the site's share of stage i.

        The result is (candidate, stage, class), with P at its `modes`.
        """
        precision = np.sqrt(self._site) / _stages(modes, candidates)
        return np.asarray(modes * candidates[:, None] * precision[..., None])

    def _modes(self, candidates: Floats) -> Floats:
        """Return the posterior mode of P for each candidate, as (candidate, stage, class).

        It maximises sum(shapes log P) + log L, which is concave in P, by Newton's method.
        """
        modes = self.untilted(candidates).modes
        for _ in range(_NEWTON_STEPS):
            step = self._newton_step(candidates, modes)
            change = (step / modes).min(axis=(1, 2), keepdims=True)
            modes += step / np.maximum(1, -change / 0.7)
            modes /= modes.sum(axis=1, keepdims=True)
            # Any table near the mode will do: it affects efficiency, never the answer.
            if change.min() > -1e-3:
                break
        return modes

    def _newton_step(self, candidates: Floats, modes: Floats) -> Floats:
        """Return Newton's step from the tables `modes` towards the posterior mode of P.

        The Hessian is diagonal plus one term a stage, so Woodbury's identity inverts it.
        """
        spread = modes / self._shapes * modes
        column = spread.sum(axis=1, keepdims=True)

        def without_site(pull: Floats) -> Floats:
            return np.asarray(spread * (pull - (spread * pull).sum(axis=1, keepdims=True) / column))

        slopes_in_table = self._slopes(candidates, modes) / modes
        plain = without_site(self._shapes / modes + slopes_in_table * np.sqrt(self._site)[:, None])
        scaled = slopes_in_table * spread
        system = _diagonal(1 + (slopes_in_table * scaled).sum(axis=2))
        system -= (scaled / column) @ scaled.transpose(0, 2, 1)
        solved = np.linalg.solve(system, (slopes_in_table * plain).sum(axis=2, keepdims=True))
        return plain - without_site(slopes_in_table * solved)


def _exp(logs: Floats) -> Floats:
    """Return exp(logs), capped against overflow where the density is 0 in any case."""
    return np.asarray(np.exp(np.minimum(logs, 500)))


def _stages(tables: Floats, candidates: Floats) -> Floats:
    """Return the probability of each stage, P p, as (candidate, stage)."""
    return np.asarray(np.einsum("kij,kj->ki", tables, candidates))


def _diagonal(values: Floats) -> Floats:
    return values[..., None] * np.eye(values.shape[-1])
