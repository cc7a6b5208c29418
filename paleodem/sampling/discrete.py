"""The posterior under a uniform prior on candidate age structures, by importance sampling.

A candidate's weight is its evidence: the likelihood, averaged over the reference table P.
"""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, kish_size
from paleodem.core.errors import InputError
from paleodem.sampling import adaptive, importance
from paleodem.sampling.likelihood import StageCounts
from paleodem.sampling.model import Job, Likelihood, Run, effective_size
from paleodem.sampling.sample import Sample
from paleodem.sampling.tilted import TiltedTables, Tilts

_CELLS_PER_BLOCK = 40_000
_MAX_STORED_CELLS = 30_000_000
# Cells of P drawn for each draw asked for: about half a minute at the default.
_WORK_PER_DRAW = 4_000


def sample(candidates: Floats, likelihood: Likelihood, job: Job) -> Run:
    """Return the posterior on the `candidates`, (candidate, class), weighted by their evidence."""
    assert isinstance(likelihood, StageCounts)
    shapes = likelihood.table_shapes[0]
    tables = TiltedTables(likelihood.counts, shapes)
    cells = shapes.size + 2 * len(shapes) ** 2
    block = max(1, _CELLS_PER_BLOCK // cells)
    if len(candidates) * cells > _MAX_STORED_CELLS:
        raise InputError(
            "`candidates`: a reference of this size allows at most {limit} vectors. Use fewer, "
            "or merge stages.",
            limit=_MAX_STORED_CELLS // cells,
        )
    prepare = tables.untilted if job.sampler == "prior" else tables.tilted
    parts = [prepare(candidates[i : i + block]) for i in range(0, len(candidates), block)]
    tilts = Tilts(*map(np.concatenate, zip(*map(astuple, parts), strict=True)))

    draws = max(job.draws, 1000)
    allowed = _WORK_PER_DRAW * max(draws, adaptive.DEFAULT_DRAWS) / shapes.size
    wanted = adaptive.WANTED_EFFECTIVE_SHARE * draws
    sums = _Sums.empty(len(candidates))
    guess = np.exp(tilts.rough_log_evidence - tilts.rough_log_evidence.max())
    planned = min(draws, allowed)
    while sums.draws < planned:
        chosen = _allocation(guess, min(draws, allowed))
        for start in range(0, len(chosen), block):
            in_block = chosen[start : start + block]
            sums.add(in_block, tables.log_weights(candidates, tilts, in_block, job.rng))
            job.progress(min(1, sums.draws / planned))
        if job.sampler != "prior":
            guess = sums.evidence
            planned = min(allowed, sums.draws * wanted / sums.kish_size)
    return _run(candidates, sums, wanted, job.sampler)


def _allocation(guess: Floats, draws: float) -> NDArray[np.intp]:
    """Return the candidate's index for each of about `draws` draws, from a `guess` of evidences.

    Most draws go where the weight is, and two to every candidate in case the guess is wrong.
    """
    shares = guess / guess.sum() + np.sqrt(guess) / np.sqrt(guess).sum()
    return np.repeat(np.arange(len(guess)), np.maximum(2, np.ceil(draws * shares / 2)).astype(int))


@dataclass
class _Sums:
    """Running sums of the importance weights drawn for each candidate.

    `counts` is their number, `totals` their sum and `squares` their sum of squares. Each weight is
    first divided by exp(`shift`), against overflow.
    """

    counts: Floats
    totals: Floats
    squares: Floats
    shift: float = -np.inf

    @classmethod
    def empty(cls, size: int) -> "_Sums":
        return cls(np.zeros(size), np.zeros(size), np.zeros(size))

    def add(self, chosen: NDArray[np.intp], log_weights: Floats) -> None:
        if (top := float(log_weights.max())) > self.shift:
            self.totals *= np.exp(self.shift - top)
            self.squares *= np.exp(2 * (self.shift - top))
            self.shift = top
        weights = np.exp(log_weights - self.shift)
        np.add.at(self.counts, chosen, 1.0)
        np.add.at(self.totals, chosen, weights)
        np.add.at(self.squares, chosen, weights**2)

    @property
    def draws(self) -> int:
        return int(self.counts.sum())

    @property
    def evidence(self) -> Floats:
        """The estimate of each candidate's evidence (its mean weight), up to a common factor."""
        return self.totals / self.counts

    @property
    def variance(self) -> Floats:
        """The Monte Carlo variance of each candidate's estimated evidence."""
        return np.maximum(0, self.squares / self.counts - self.evidence**2) / (self.counts - 1)

    @property
    def kish_size(self) -> float:
        """Kish's effective number of draws, over the weights of all the candidates together."""
        return kish_size(self.evidence.sum(), (self.squares / self.counts**2).sum())


def _run(candidates: Floats, sums: _Sums, wanted: float, sampler: str) -> Run:
    """Return the candidates weighted by their evidences, with Monte Carlo errors and warnings."""
    total = sums.evidence.sum()
    posterior = Sample(candidates.T, sums.evidence / total)
    weight_variances = sums.variance / total**2
    # As in importance.py, the second term matters only when a few draws have all the weight.
    bias = candidates.std(axis=0) * weight_variances.sum()
    mcse = np.sqrt(weight_variances @ (candidates - posterior.mean) ** 2 + bias**2)
    if sampler == "prior":
        warnings = importance.precision_warnings(sums.kish_size, sums.draws)
    else:
        warnings = adaptive.precision_warnings(
            sums.kish_size, wanted, mcse.max(), converged=sums.kish_size > 500
        )
    return Run(posterior, effective_size(posterior, mcse, sums.draws), mcse, sums.draws, warnings)
