"""Many small posteriors in one run of the chains, for simulation studies."""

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
    """From one entry a problem to one a chain, along the first axis."""
    return values.repeat(_CHAINS_EACH, axis=0)


def stage_counts(sites: Floats, references: Floats, pseudo_count: float = 1) -> StageCounts:
    counts, tables = (np.moveaxis(for_each_chain(part), 0, -1) for part in (sites, references))
    return StageCounts(counts, tables, 1, pseudo_count)


def patterns(marks: Floats, tables: Sequence[Floats]) -> Patterns:
    """From each problem's skeletons and tables, with problems along the first axis."""
    marks = for_each_chain(marks)
    return Patterns(
        marks,
        np.ones(marks.shape[:2]),
        [np.moveaxis(for_each_chain(table), 0, -1) for table in tables],
    )


def sample(
    prior: SmoothAgePrior, likelihood: Likelihood, draws: int, rng: np.random.Generator
) -> tuple[Floats, NDArray[np.bool_]]:
    """Draws of shape (problem, class, draw), and whether each problem's chains agree.

    The likelihood has data for each chain. Its sites must all have the same size.
    """
    width = likelihood.table_shapes[0].shape[-1]
    with np.errstate(all="ignore"), one_thread():
        chains = warm_up.each_on_its_own(Target(Model(prior, likelihood), width), rng)
        kept = []
        for _ in range(-(-draws // _CHAINS_EACH)):
            chains.move()
            kept.append(chains.state.p.T)
    by_chain = np.stack(kept, axis=-1, dtype=float).reshape(
        width // _CHAINS_EACH, _CHAINS_EACH, -1, len(kept)
    )
    between = by_chain.mean(axis=3).var(axis=1, ddof=1)
    agree = (between <= _LARGEST_DISAGREEMENT * by_chain.var(axis=(1, 3))).all(axis=1)
    return by_chain.swapaxes(1, 2).reshape(
        width // _CHAINS_EACH, by_chain.shape[2], -1
    ), np.asarray(agree)
