"""The default sampler: chains on every peak, run until precise enough or out of work."""

import math
import time
from dataclasses import replace

import numpy as np

from paleodem.core.arrays import one_thread
from paleodem.core.errors import PrecisionWarning
from paleodem.core.language import Message
from paleodem.core.progress import Progress, announce
from paleodem.sampling import peaks, warm_up
from paleodem.sampling.hamiltonian import Chains
from paleodem.sampling.model import Model, Run, effective_size
from paleodem.sampling.sample import Sample
from paleodem.sampling.target import Target

DEFAULT_DRAWS = 100_000
WANTED_EFFECTIVE_SHARE = 0.2

# Work is counted in single-precision coordinates put through a gradient, never in seconds,
# so that a seed gives the same numbers on a busy machine. The default allows about half a minute.
_WORK_PER_DRAW = 100_000
_WORK_PER_CALL = 20_000
# A round that takes more than this share of the work allowed is tried in small first.
_LONG_ROUND = 0.1
_TIMED_MOVES = 8

_CACHED_COORDINATES = 40_000
_CHAIN_COUNTS = (400, 200, 100, 50)
_LEAST_IN_A_STRATUM = _LEAST_ON_A_PEAK = 4
_LEAST_LENGTH = 20
_STATES_A_CHAIN = 20
_MIXED_EFFECTIVE_PER_CHAIN = 10
_TOLERATED_MISS = 0.01


def sample(model: Model, draws: int, rng: np.random.Generator, progress: Progress) -> Run:
    """About `draws` draws, of which a fifth or more are effective in every class."""
    # A diverging trajectory may overflow harmlessly.
    with np.errstate(all="ignore"), one_thread():
        return _Schedule(model, draws, rng, progress).run()


class _Schedule:
    def __init__(
        self, model: Model, draws: int, rng: np.random.Generator, progress: Progress
    ) -> None:
        size = sum(part.size for part in (model.prior.shapes, *model.likelihood.table_shapes))
        room = min(_CACHED_COORDINATES / (size + model.likelihood.work), draws / 100)
        counts = [count for count in _CHAIN_COUNTS if count >= _LEAST_IN_A_STRATUM * model.strata]
        self.width = next((count for count in counts if count <= room), counts[-1])
        self.length = max(_LEAST_LENGTH, math.ceil(draws / self.width))
        self.wanted = WANTED_EFFECTIVE_SHARE * self.width * self.length
        self.model, self.progress = model, progress

        target = Target(model, self.width)
        cost = _WORK_PER_CALL + target.work * self.width
        self.budget = _WORK_PER_DRAW * max(draws, DEFAULT_DRAWS) / cost
        self.spent = self.planned = 0.0
        progress(0)
        found = peaks.search(model, self.width // _LEAST_ON_A_PEAK, rng)
        self.missed = found.missed
        self.chains = warm_up.on_peaks(target, found.z, rng, self._foresee)

    def run(self) -> Run:
        moves = self.length
        if self._is_long(self.chains, moves):
            moves = max(_LEAST_LENGTH, int(min(moves, self._affordable_moves()) / 20))
        run = self._round(moves, settling=0)
        while plan := self._next_round(run, moves):
            del run
            # What came before, and a further tenth, serves as a longer warm-up.
            run, moves = self._round(plan, settling=plan // 10), plan
        reached, error = run.ess.min(), run.mcse.max()
        warnings = precision_warnings(reached, self.wanted, error, self._has_mixed(reached))
        if self.missed > _TOLERATED_MISS:
            warnings = (_too_many_peaks(), *warnings)
        return replace(run, warnings=warnings)

    def _next_round(self, run: Run, moves: int) -> int:
        """How many moves; none if the last round will do, or if more would be in vain."""
        reached, whole = run.ess.min(), moves >= self.length
        if (reached >= self.wanted and whole) or self.missed > _TOLERATED_MISS:
            return 0
        # Chains that never moved would still count for one draw each.
        rate = max(1, reached - self.width) / moves
        affordable = int(self._affordable_moves() / 1.1)
        plan = min(
            affordable, int(max(1.5 * moves, 1.25 * self.wanted / rate)) if whole else self.length
        )
        at_best = rate * affordable
        pointless = whole and self._has_mixed(reached) and at_best < self.wanted / 2
        if affordable < 1.5 * moves or pointless or not self._has_mixed(at_best):
            return 0
        self._foresee(self.chains, plan, may_fall_short=rate * plan < 2 * self.wanted)
        return plan

    def _has_mixed(self, effective: float) -> bool:
        return effective >= _MIXED_EFFECTIVE_PER_CHAIN * self.width

    def _is_long(self, chains: Chains, moves: int) -> bool:
        return moves * chains.cost > _LONG_ROUND * self.budget

    def _foresee(self, chains: Chains, moves: int, may_fall_short: bool = False) -> None:
        if self._is_long(chains, moves):
            start = time.monotonic()
            for _ in range(_TIMED_MOVES):
                chains.move()
            announce(_slow((time.monotonic() - start) * moves / _TIMED_MOVES, may_fall_short))

    def _affordable_moves(self) -> float:
        return (self.budget - self.spent) / self.chains.cost

    def _round(self, moves: int, settling: int) -> Run:
        self.planned = self.spent + (settling + moves) * self.chains.cost
        for move in range(settling):
            self._advance(warm_up.tuning_gain(move))
        return self._record(moves, min(moves, self.length))

    def _advance(self, gain: float = 0) -> None:
        self.chains.advance(gain)
        self.spent += self.chains.cost
        self.progress(min(1, self.spent / self.planned))

    def _record(self, moves: int, length: int) -> Run:
        """Keep `length` of the moves, evenly spaced."""
        reported, strata, states = self.model.reported, self.model.strata, []
        kept = np.empty(
            (len(self.chains.state.p if reported is None else reported), length, self.width)
        )
        for index, gap in enumerate(np.diff(np.arange(length + 1) * moves // length)):
            for _ in range(gap):
                self._advance()
            p = self.chains.state.p
            kept[:, index] = p if reported is None else reported @ p
            if reported is not None and index % (length // _STATES_A_CHAIN) == 0:
                states.append(p.reshape(len(p), strata, -1).swapaxes(0, 1).astype(float))
        # Single precision leaves sums slightly off. Stacked sites sum to their number.
        kept *= kept[:, 0, 0].sum().round() / kept.sum(axis=0)
        # The chains are independent, so the spread of their means is the Monte Carlo error,
        # whatever the autocorrelation within them.
        means = kept.mean(axis=1).reshape(len(kept), strata, -1)
        mcse = np.sqrt(means.var(axis=2, ddof=1).mean(axis=1)) / math.sqrt(self.width)
        drawn = Sample(kept.reshape(len(kept), -1))
        some = np.concatenate(states, axis=2) if states else None
        return Run(drawn, effective_size(drawn, mcse), mcse, len(drawn), states=some)


def _slow(seconds: float, may_fall_short: bool) -> Message:
    if may_fall_short:
        return Message(
            "This estimate is slow: at least {seconds:.0f} more seconds, and it may still fall "
            "short of the usual precision. Merging stages or classes would speed it up.",
            seconds=seconds,
        )
    return Message("This estimate is slow: at least {seconds:.0f} more seconds.", seconds=seconds)


def _too_many_peaks() -> PrecisionWarning:
    return PrecisionWarning(
        "Very different age structures fit about equally well, and they are too many to be "
        "weighed. Do not publish these figures. Compare fewer sites at a time, merge classes, or "
        "avoid very small values of `prior` and `reduction`."
    ).voiding()


def precision_warnings(
    reached: float, wanted: float, error: float, converged: bool
) -> tuple[PrecisionWarning, ...]:
    wanted = min(wanted, WANTED_EFFECTIVE_SHARE * DEFAULT_DRAWS)
    if reached >= wanted:
        return ()
    if not converged:
        warning = PrecisionWarning(
            "The sampler did not converge in the work allowed: only {reached:.0f} effective "
            "draws. Do not publish these figures; their error may exceed the {error:.2g} "
            "shown. Raise `draws` above 100000, merge stages or classes, or avoid very small "
            "values of `prior` and `reduction`.",
            reached=reached,
            error=error,
        ).voiding()
    else:
        warning = PrecisionWarning(
            "The work allowed gave {reached:.0f} effective draws instead of {wanted:.0f}: the "
            "means have a Monte Carlo error of up to {error:.2g}. For more precision, raise "
            "`draws` above 100000, or merge stages or classes.",
            reached=reached,
            wanted=wanted,
            error=error,
        )
    return (warning,)
