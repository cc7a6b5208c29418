"""The draws kept from some moves of the chains, and their precision."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.sampling.model import Model, Run, effective_size
from paleodem.sampling.sample import Sample

_STATES_A_CHAIN = 20


@dataclass(frozen=True)
class Record:
    """`kept` has shape (class, draw, chain). Its draws are evenly spaced among the `moves`."""

    kept: Floats
    moves: int
    strata: int
    states: Floats | None

    @classmethod
    def of(cls, model: Model, move: Callable[[], Floats], moves: int, length: int) -> Self:
        """`move` moves every chain once, and gives their p."""
        reported, strata, states = model.reported, model.strata, []
        for index, gap in enumerate(np.diff(np.arange(length + 1) * moves // length)):
            for _ in range(gap):
                p = move()
            shown = p if reported is None else reported @ p
            if index == 0:
                kept = np.empty((len(shown), length, shown.shape[1]))
            kept[:, index] = shown
            if reported is not None and index % max(1, length // _STATES_A_CHAIN) == 0:
                states.append(p.reshape(len(p), strata, -1).swapaxes(0, 1).astype(float))
        # Single precision leaves sums slightly off. Stacked sites sum to their number.
        kept *= kept[:, 0, 0].sum().round() / kept.sum(axis=0)
        return cls(kept, moves, strata, np.concatenate(states, axis=2) if states else None)

    def continued(self, later: Self) -> Self:
        """Some draws give way to the later ones, so that their number stays the same."""
        length = self.kept.shape[1]
        room = length - later.kept.shape[1]
        return replace(self, kept=self.kept[:, np.arange(room) * length // room]) + later

    def __add__(self, other: Self) -> Self:
        return replace(
            self, kept=np.hstack([self.kept, other.kept]), moves=self.moves + other.moves
        )

    @cached_property
    def run(self) -> Run:
        classes, _, chains = self.kept.shape
        # The chains are independent, so the spread of their means is the Monte Carlo error,
        # whatever the autocorrelation within them.
        means = self.kept.mean(axis=1).reshape(classes, self.strata, -1)
        mcse = np.sqrt(means.var(axis=2, ddof=1).mean(axis=1)) / math.sqrt(chains)
        drawn = Sample(self.kept.reshape(classes, -1))
        ess = effective_size(drawn, mcse)
        return Run(drawn, ess, mcse, len(drawn), states=self.states, chains=chains)
