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
    """The draws kept from a stretch of Markov chain moves.

    Attributes
    ----------
    kept
        The shares drawn, as (class, draw, chain), evenly spaced among the moves.
    moves
        The number of moves that each chain made.
    strata
        The number of equal blocks of chains, one for each version of the likelihood.
    states
        Some draws of p where it is finer than the classes, as (stratum, component of p, draw).
    """

    kept: Floats
    moves: int
    strata: int
    states: Floats | None

    @classmethod
    def of(cls, model: Model, move: Callable[[], Floats], moves: int, length: int) -> Self:
        """Move the chains `moves` times, and return the record of `length` evenly spaced draws.

        `move` moves every chain once, and returns their p as (component, chain).
        """
        reported, strata = model.reported, model.strata
        states = []
        for index, gap in enumerate(np.diff(np.arange(length + 1) * moves // length)):
            for _ in range(gap):
                p = move()
            shares = p if reported is None else reported @ p
            if index == 0:
                kept = np.empty((len(shares), length, shares.shape[1]))
            kept[:, index] = shares
            if reported is not None and index % max(1, length // _STATES_A_CHAIN) == 0:
                states.append(p.reshape(len(p), strata, -1).swapaxes(0, 1).astype(float))
        # Single precision leaves sums slightly off. Stacked sites sum to their number.
        kept *= kept[:, 0, 0].sum().round() / kept.sum(axis=0)
        return cls(kept, moves, strata, np.concatenate(states, axis=2) if states else None)

    def continued(self, later: Self) -> Self:
        """Return this record followed by a `later` one, thinned to keep the number of draws."""
        length = self.kept.shape[1]
        room = length - later.kept.shape[1]
        return replace(self, kept=self.kept[:, np.arange(room) * length // room]) + later

    def __add__(self, other: Self) -> Self:
        return replace(
            self, kept=np.hstack([self.kept, other.kept]), moves=self.moves + other.moves
        )

    @cached_property
    def run(self) -> Run:
        """The kept draws as a `Run`, with each class's Monte Carlo error and effective size."""
        classes, _, chains = self.kept.shape
        # The chains are independent, so the spread of their means is the Monte Carlo error,
        # whatever the autocorrelation within them.
        means = self.kept.mean(axis=1).reshape(classes, self.strata, -1)
        mcse = np.sqrt(means.var(axis=2, ddof=1).mean(axis=1)) / math.sqrt(chains)
        sample = Sample(self.kept.reshape(classes, -1))
        ess = effective_size(sample, mcse)
        return Run(sample, ess, mcse, len(sample), states=self.states, chains=chains)
