"""Many small posteriors in one run of the chains, for simulation studies."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, one_thread
from paleodem.data.skeletons import Patterns
from paleodem.sampling import warm_up
from paleodem.sampling.likelihood import StageCounts
from paleodem.sampling.model import Likelihood, Model, SmoothAgePrior
from paleodem.sampling.target import Target

_CHAINS_EACH = 8
# Chains whose means differ by more than this share of the variance have not mixed (R-hat > 1.05).
_LARGEST_DISAGREEMENT = 0.1


def for_each_chain(values: Floats) -> Floats:
    """Return `values` with each problem's entry (first axis) repeated for each of its chains."""
    return values.repeat(_CHAINS_EACH, axis=0)


def stage_counts(
    sites: Floats, references: Floats, pseudo_count: float = 1, reduction: float = 1
) -> StageCounts:
    """Return the likelihood of many problems' counts by stage, with data for each chain.

    `sites` is (problem, stage), and `references` is (problem, stage, class).
    """
    counts, tables = (np.moveaxis(for_each_chain(part), 0, -1) for part in (sites, references))
    return StageCounts(counts, tables, reduction, pseudo_count)


def patterns(marks: Floats, tables: Sequence[Floats]) -> Patterns:
    """Return the score patterns of many problems, with data for each chain.

    `marks` is (problem, skeleton, stage of each indicator in turn). Each indicator's reference
    table is (problem, stage, class).
    """
    marks = for_each_chain(marks)
    return Patterns(
        marks,
        np.ones(marks.shape[:2]),
        [np.moveaxis(for_each_chain(table), 0, -1) for table in tables],
    )


def sample(
    prior: SmoothAgePrior, likelihood: Likelihood, draws: int, rng: np.random.Generator
) -> tuple[Floats, NDArray[np.bool_]]:
    """Sample many problems' posteriors at once, and return their draws and which ones converged.

    The draws are (problem, class, draw). A problem has converged if its chains agree. The
    likelihood has data for each chain, and its sites must all have the same size.
    """
    chain_count = likelihood.table_shapes[0].shape[-1]
    with np.errstate(all="ignore"), one_thread():
        chains = warm_up.each_on_its_own(Target(Model(prior, likelihood), chain_count), rng)
        kept = []
        for _ in range(math.ceil(draws / _CHAINS_EACH)):
            chains.move()
            kept.append(chains.state.p.T)
    problems = chain_count // _CHAINS_EACH
    # As (problem, chain, class, draw).
    by_chain = np.stack(kept, axis=-1, dtype=float).reshape(problems, _CHAINS_EACH, -1, len(kept))
    between = by_chain.mean(axis=3).var(axis=1, ddof=1)
    agree = (between <= _LARGEST_DISAGREEMENT * by_chain.var(axis=(1, 3))).all(axis=1)
    return by_chain.swapaxes(1, 2).reshape(problems, by_chain.shape[2], -1), np.asarray(agree)
