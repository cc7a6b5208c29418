"""The default sampler: Hamiltonian chains on every peak, run until precise or out of budget."""

import math
import time
from dataclasses import replace
from functools import partial

import numpy as np

from paleodem.core import second_core
from paleodem.core.arrays import Floats, one_thread
from paleodem.core.errors import PrecisionWarning
from paleodem.core.language import Advice, Message
from paleodem.core.progress import Progress, announce
from paleodem.sampling import peaks, warm_up
from paleodem.sampling.hamiltonian import Chains
from paleodem.sampling.model import Model, Run
from paleodem.sampling.record import Record
from paleodem.sampling.target import Target

DEFAULT_DRAWS = 100_000
WANTED_EFFECTIVE_SHARE = 0.2

# Work is counted in single-precision coordinates put through a gradient, never in seconds,
# so that a seed gives the same numbers on a busy machine. The default allows about a minute.
_WORK_PER_DRAW = 100_000
_WORK_PER_CALL = 20_000
# A round that takes more than this share of the work allowed is tried in small first.
_LONG_ROUND = 0.1
_TIMED_MOVES = 8
# Above this work, a second core shortens a round by more than it takes to start.
_SHARED_WORK = 100_000_000

_CACHED_COORDINATES = 40_000
_CHAIN_COUNTS = (400, 200, 100, 50)
_LEAST_IN_A_STRATUM = _LEAST_ON_A_PEAK = 4
_LEAST_LENGTH = 20
_MIXED_EFFECTIVE_PER_CHAIN = 10
_TOLERATED_MISS = 0.01


def sample(model: Model, draws: int, rng: np.random.Generator, progress: Progress) -> Run:
    """Sample the model's posterior by Hamiltonian Monte Carlo, and return about `draws` draws.

    The chains run until a fifth or more of the draws are effective in every class. If the work
    allowed runs out first, the run may carry a warning.
    """
    # A diverging trajectory may overflow harmlessly.
    with np.errstate(all="ignore"), one_thread():
        return _Schedule(model, draws, rng, progress).run()


class _Schedule:
    """The course of one sampler run: how many chains, and how long they go on.

    Creating it finds the posterior's peaks and warms the chains up.

    Attributes
    ----------
    width, length
        The number of chains, and of draws kept from each.
    wanted
        The effective sample size to reach in every class.
    budget, spent, planned
        The gradient evaluations that are allowed, made so far, and due by the end of this round.
    is_shared
        Whether a second core makes half of the moves.
    missed
        A guess at the share of the posterior on peaks that have no chain.
    """

    def __init__(
        self, model: Model, draws: int, rng: np.random.Generator, progress: Progress
    ) -> None:
        room = min(_CACHED_COORDINATES / (model.size + model.likelihood.work), draws / 100)
        counts = [count for count in _CHAIN_COUNTS if count >= _LEAST_IN_A_STRATUM * model.strata]
        self.width = next((count for count in counts if count <= room), counts[-1])
        self.length = max(_LEAST_LENGTH, math.ceil(draws / self.width))
        self.wanted = WANTED_EFFECTIVE_SHARE * self.width * self.length
        self.model, self.progress = model, progress

        target = Target(model, self.width)
        cost = _WORK_PER_CALL + target.work * self.width
        self.budget = _WORK_PER_DRAW * max(draws, DEFAULT_DRAWS) / cost
        self.spent = self.planned = 0.0
        # A lone site by stages keeps the draws that its seed has always given.
        self.is_shared = len(target.prior_parts) > 1 and 10 * cost * self.length > _SHARED_WORK
        if self.is_shared:
            second_core.wake()
        progress(0)
        highest = peaks.search(model, self.width // _LEAST_ON_A_PEAK, rng)
        self.missed = highest.missed
        self.chains = warm_up.on_peaks(target, highest.z, rng, self._announce_if_slow)

    def run(self) -> Run:
        """Run the chains, round after round, and return the draws with any warning of precision."""
        trial = int(min(self.length, self._affordable_moves()) / 20)
        is_long = self._is_long(self.chains, self.length)
        record = self._round(max(_LEAST_LENGTH, trial) if is_long else self.length)
        while moves := self._further_moves(record):
            if self._is_sound(record):
                # In stages, since one rare visit can make the forecast far too long.
                moves = min(moves, record.moves)
                share = moves / (moves + record.moves)
                record = record.continued(self._round(moves, math.ceil(share * self.length)))
            else:
                # What came before, and a further tenth, serves as a longer warm-up.
                del record
                record = self._round(moves, settling=moves // 10)
        run = record.run
        reached, error = run.ess.min(), run.mcse.max()
        warnings = precision_warnings(reached, self.wanted, error, self._has_mixed(reached))
        if self.missed > _TOLERATED_MISS:
            warnings = (_too_many_peaks(), *warnings)
        return replace(run, warnings=warnings, on_two_cores=self.is_shared)

    def _further_moves(self, record: Record) -> int:
        """Return how many moves to make next: 0 if `record` will do, or more would be in vain."""
        reached = record.run.ess.min()
        is_full_length = record.moves >= self.length
        if (reached >= self.wanted and is_full_length) or self.missed > _TOLERATED_MISS:
            return 0
        # Chains that never moved would still count for one draw each.
        rate = max(1, reached - self.width) / record.moves
        kept_moves = record.moves if self._is_sound(record) else 0
        affordable = int(self._affordable_moves() / 1.1)
        at_best = rate * (kept_moves + affordable)
        if kept_moves + affordable < 1.25 * record.moves or not self._has_mixed(at_best):
            return 0
        if kept_moves and at_best < self.wanted / 2:
            return 0
        needed = (
            max(1.25 * record.moves, 1.15 * self.wanted / rate) if is_full_length else self.length
        )
        moves = min(affordable, int(needed) - kept_moves)
        self._announce_if_slow(
            self.chains, moves, may_fall_short=rate * (kept_moves + moves) < 2 * self.wanted
        )
        return moves

    def _is_sound(self, record: Record) -> bool:
        """Return whether the record is of full length and its chains have mixed."""
        return record.moves >= self.length and self._has_mixed(record.run.ess.min())

    def _has_mixed(self, effective: float) -> bool:
        return effective >= _MIXED_EFFECTIVE_PER_CHAIN * self.width

    def _is_long(self, chains: Chains, moves: int) -> bool:
        return moves * chains.cost > _LONG_ROUND * self.budget

    def _announce_if_slow(self, chains: Chains, moves: int, may_fall_short: bool = False) -> None:
        """Tell the user how many seconds these moves will take, if they are a long round."""
        if self._is_long(chains, moves):
            start = time.monotonic()
            for _ in range(_TIMED_MOVES):
                chains.move()
            announce(
                _slow_message((time.monotonic() - start) * moves / _TIMED_MOVES, may_fall_short)
            )

    def _affordable_moves(self) -> float:
        return (self.budget - self.spent) / self.chains.cost

    def _round(self, moves: int, length: int | None = None, settling: int = 0) -> Record:
        """Make `settling` tuning moves, then `moves` more, and return `length` draws a chain."""
        self.planned = self.spent + (settling + moves) * self.chains.cost
        for move in range(settling):
            self._advance(warm_up.tuning_gain(move))
        length = length or min(moves, self.length)
        if not self.is_shared or length < 2 * _LEAST_LENGTH:
            return Record.of(self.model, self._advance, moves, length)
        # Two paths from one point are one path through it, since a chain is as likely backwards.
        twins = self.chains.twins()
        twins_record = second_core.started(
            partial(_recorded, self.model, twins, moves // 2, length // 2)
        )
        advance = partial(self._advance, paths=2)
        return (
            Record.of(self.model, advance, moves - moves // 2, length - length // 2)
            + twins_record()
        )

    def _advance(self, gain: float = 0, paths: int = 1) -> Floats:
        """Advance the chains once, and return their age structures p, as (component, chain).

        The work is counted `paths` times: twice if a copy of the chains runs on the second core.
        """
        self.chains.advance(gain)
        self.spent += paths * self.chains.cost
        self.progress(min(1, self.spent / self.planned))
        return self.chains.state.p


@np.errstate(all="ignore")
@one_thread()
def _recorded(model: Model, chains: Chains, moves: int, length: int) -> Record:
    """Advance the chains `moves` times and return `length` draws of each, on the second core."""

    def advance() -> Floats:
        chains.advance()
        return chains.state.p

    return Record.of(model, advance, moves, length)


def _slow_message(seconds: float, may_fall_short: bool) -> Message:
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
        "{advice}.",
        advice=Advice(
            "avoid very small values of `prior` and `reduction`",
            "choose another `prior`, and avoid a very small `reduction`",
        ),
    ).voiding()


def precision_warnings(
    reached: float, wanted: float, error: float, converged: bool
) -> tuple[PrecisionWarning, ...]:
    """Return a warning if the effective sample size `reached` is below that `wanted`, or nothing.

    `error` is the largest Monte Carlo error of a mean. Unless the run `converged`, the warning
    voids the estimate.
    """
    wanted = min(wanted, WANTED_EFFECTIVE_SHARE * DEFAULT_DRAWS)
    if reached >= wanted:
        return ()
    if not converged:
        warning = PrecisionWarning(
            "The sampler did not converge in the work allowed: only {reached:.0f} effective "
            "draws. Do not publish these figures; their error may exceed the {error:.2g} shown. "
            "Raise `draws` above 100000, merge stages or classes, or {advice}.",
            advice=Advice(
                "avoid very small values of `prior` and `reduction`",
                "choose another `prior`, and avoid a very small `reduction`",
            ),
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
