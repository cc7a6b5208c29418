"""The likelihood of an age structure p, from each skeleton's own likelihood by age.

    log L = sum_i w_i log (L_i . p)

L_i is skeleton i's likelihood at each age, and w_i its weight. The L_i come in several versions,
from a model that is itself uncertain. Each chain keeps to one, so the posterior is their equal
mixture: the site does not correct the reference.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats


class MixedAges:
    """The likelihood of an age structure, from each skeleton's likelihood at each age.

    `likelihoods` is (version of the reference, skeleton, age), and `weights` says how many
    individuals each skeleton stands for. Neighbouring chains share a version.
    """

    table_shapes: Sequence[Floats] = ()

    def __init__(self, likelihoods: Floats, weights: Floats) -> None:
        self._likelihoods = np.ascontiguousarray(likelihoods, dtype=np.float32)
        self._weights = weights.astype(np.float32)
        weighted = self._likelihoods * self._weights[:, None]
        self._transposed = np.ascontiguousarray(weighted.swapaxes(1, 2))
        self.individuals = float(weights.sum())
        self.work = likelihoods[0].size // 40

    def at(self, p: Floats, tables: Sequence[Floats]) -> "_MixedFit":
        """Return the likelihood evaluated at the age structures `p`, as (age, chain)."""
        by_version = p.reshape(len(p), len(self._likelihoods), -1).swapaxes(0, 1)
        return _MixedFit(self._weights, self._transposed, p, self._likelihoods @ by_version)


@dataclass(slots=True)
class _MixedFit:
    """The likelihood of skeletons scored one by one, evaluated at each chain's age structure.

    `chances` is the probability of each skeleton's scores, as (version, skeleton, chain of that
    version). `transposed` holds the weighted likelihoods, as (version, age, skeleton).
    """

    weights: Floats
    transposed: Floats
    p: Floats
    chances: Floats

    def log_likelihood(self) -> Floats:
        return np.asarray(self.weights @ np.log(self.chances)).ravel()

    def expected_counts(self) -> tuple[Floats, Sequence[tuple[Floats, Floats]]]:
        pulls = (self.transposed @ (1 / self.chances)).swapaxes(0, 1).reshape(self.p.shape)
        pulls *= self.p
        return pulls, []
