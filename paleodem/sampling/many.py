"""Many small posteriors in one run of the chains, for simulation studies."""

import numpy as np
from numpy.typing import NDArray

from paleodem.arrays import Floats
from paleodem.sampling import adaptive
from paleodem.sampling.hamiltonian import Chains
from paleodem.sampling.likelihood import StageCounts
from paleodem.sampling.model import Model, SmoothAgePrior
from paleodem.sampling.target import Target

_CHAINS_EACH = 8
_MAX_STEPS = 200
# Chains whose means differ by more than this share of the variance have not mixed (R-hat > 1.05).
_LARGEST_DISAGREEMENT = 0.1


def sample(
    prior: SmoothAgePrior, sites: Floats, references: Floats, draws: int, rng: np.random.Generator
) -> tuple[Floats, NDArray[np.bool_]]:
    """Draws of shape (problem, class, draw), and whether each problem's chains agree.

    The sites must all have the same number of skeletons.
    """
    counts, tables = (
        np.moveaxis(part.repeat(_CHAINS_EACH, axis=0), 0, -1) for part in (sites, references)
    )
    likelihood = StageCounts(counts, tables, reduction=1)
    with np.errstate(all="ignore"):
        chains = Chains(Target(Model(prior, likelihood), counts.shape[1]), rng, _MAX_STEPS)
        for power in adaptive.rising_powers(likelihood.individuals):
            chains.temper(power)
            chains.tune(gain=1)
        for move in range(adaptive.TUNING_MOVES):
            chains.tune(adaptive.tuning_gain(move))
        kept = []
        for _ in range(-(-draws // _CHAINS_EACH)):
            chains.move()
            kept.append(chains.state.p.T)
    by_chain = np.stack(kept, axis=-1, dtype=float).reshape(len(sites), _CHAINS_EACH, -1, len(kept))
    between = by_chain.mean(axis=3).var(axis=1, ddof=1)
    agree = (between <= _LARGEST_DISAGREEMENT * by_chain.var(axis=(1, 3))).all(axis=1)
    return by_chain.swapaxes(1, 2).reshape(len(sites), by_chain.shape[2], -1), np.asarray(agree)
