"""Were some traits coded otherwise than the reference's: backwards, or off by one?

Each trait is predicted from the rest of its skeleton, with room for an ordinary observer: one who
calls each step earlier or later, or whose scores hardly follow age. A fault is found where a
recoding of some traits, of a region or of all makes the scores vastly more probable even so.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, evenly_drawn, one_thread
from paleodem.core.errors import FitWarning
from paleodem.core.language import Message, joined
from paleodem.data.skeletons import ScoredSkeletons
from paleodem.evidence.traits import TraitSource
from paleodem.traits import latent
from paleodem.traits.latent import SLIP, logistic
from paleodem.traits.regions import regions

# 0 is the coding of the reference.
_REVERSED, _TOO_HIGH, _TOO_LOW = 1, 2, 3
_FAULTS = {
    _REVERSED: Message("The scale seems reversed for: {names}."),
    _TOO_HIGH: Message("The scores seem too high by one for: {names}."),
    _TOO_LOW: Message("The scores seem too low by one for: {names}."),
}
# Logarithms of the Bayes factor: to find a fault at all, then to name further ones.
_OVERWHELMING, _FURTHER = 14, 2
# What each trait must bring beyond that: in a whole set, and where it is picked for its own sake.
_COST_IN_A_SET, _COST_ALONE = 1.2, 5
# More would only magnify the model's own small faults.
_MOST_SKELETONS = 200
_EM_STEPS = 20
# An observer shifts each step, in logits, by a part common to the traits and by one of its own.
_SHIFTS, _COMMON_SHIFTS = np.linspace(-9, 9, 25), np.linspace(-3, 3, 9)
_STEP_SCALE, _DEGREES_OF_FREEDOM = 1.25, 4
_UNRELATED_TO_AGE = 0.05

_Some = NDArray[np.intp]


@dataclass(frozen=True)
class _Trait:
    """`chances` are those of each score (rows) at each biological age, in the reference."""

    name: str
    shares: Floats
    chances: Floats

    def coded(self, coding: int) -> Floats:
        """The same, of each score as it would be written. One beyond the scale stays at its end."""
        true = np.arange(count := len(self.chances))
        written = (true, true[::-1], true + 1, true - 1)[coding].clip(0, count - 1)
        return np.asarray((1 - SLIP) * np.eye(count)[:, written] @ self.chances + SLIP / count)

    def log_likelihoods(self, coding: int) -> Floats:
        return self.shares @ np.log(self.coded(coding))

    def by_common_shift(self, coding: int, ages: Floats) -> Floats:
        """The log-probability of its scores. `ages` is each skeleton's distribution of b."""
        has = self.shares.any(axis=1)
        shares, ages, chances = self.shares[has], ages[has], self.coded(coding)
        beyond, total = chances[::-1].cumsum(axis=0)[::-1], np.zeros(len(_COMMON_SHIFTS))
        for step in range(len(chances) - 1):
            shifted = logistic(np.log(beyond[step + 1] / chances[step])[:, None] + _SHIFTS)
            passed, stopped = shares[:, step + 1 :].sum(axis=1), shares[:, step]
            met = ages * beyond[step]
            chance = SLIP + (1 - 2 * SLIP) * (met / met.sum(axis=1, keepdims=True)) @ shifted
            level = np.average(chance, axis=0, weights=passed + stopped + 1e-12)
            logs = np.logaddexp(
                passed @ np.log(chance) + stopped @ np.log1p(-chance),
                np.log(_UNRELATED_TO_AGE)
                + passed.sum() * np.log(level)
                + stopped.sum() * np.log1p(-level),
            )
            total += logs.max() + np.log(np.exp(logs - logs.max()) @ _OWN_SHIFTS)
        return total


def _own_shifts() -> Floats:
    """Student's law of a step's shift (rows), about each common one."""
    squares = ((_SHIFTS[:, None] - _COMMON_SHIFTS) / _STEP_SCALE) ** 2
    density = (1 + squares / _DEGREES_OF_FREEDOM) ** (-(_DEGREES_OF_FREEDOM + 1) / 2)
    return np.asarray(density / density.sum(axis=0))


_OWN_SHIFTS = _own_shifts()


class _Site:
    """Under one coding of each trait. Its ages are fitted to that."""

    def __init__(self, traits: Sequence[_Trait], codings: _Some, given_age: Floats) -> None:
        self._traits, self.codings, self._given_age = traits, codings, given_age
        self._own = list(map(_Trait.log_likelihoods, traits, codings))
        self._whole = np.sum(self._own, axis=0)
        by_cell, shares = _normalised(self._whole) @ given_age.T, np.ones(len(given_age))
        for _ in range(_EM_STEPS):
            shares *= (1 / (by_cell @ shares)) @ by_cell
        self._whole += np.log(shares @ given_age)
        self._known: dict[tuple[int, int], Floats] = {}

    def recoded(self, some: _Some, coding: int) -> "_Site":
        codings = self.codings.copy()
        codings[some] = coding
        return _Site(self._traits, codings, self._given_age)

    def _of_trait(self, place: int, coding: int) -> Floats:
        if (place, coding) not in self._known:
            rest = _normalised(self._whole - self._own[place])
            self._known[place, coding] = self._traits[place].by_common_shift(coding, rest)
        return self._known[place, coding]

    def _score(self, some: _Some, codings: Iterable[int]) -> float:
        logs = np.sum(list(map(self._of_trait, some, codings)), axis=0) - _COMMON_SHIFTS**2 / 2
        return float(np.logaddexp.reduce(logs))

    def merit(self) -> float:
        """Reversing some traits is much like reversing the others, so the fewer are blamed."""
        score = self._score(np.arange(len(self.codings)), self.codings)
        return float(score - _COST_IN_A_SET * np.count_nonzero(self.codings))

    def gain(self, some: _Some, coding: int) -> float:
        other = self.recoded(some, coding) if len(some) > 1 else self
        return other._score(some, [coding] * len(some)) - self._score(some, self.codings[some])

    def gains(self, some: _Some, coding: int) -> Floats:
        """Of each trait on its own."""
        return np.array([self.gain(one, coding) for one in some[:, None]])


def _normalised(logs: Floats) -> Floats:
    values = np.exp(logs - logs.max(axis=1, keepdims=True))
    return np.asarray(values / values.sum(axis=1, keepdims=True))


def _sample(skeletons: ScoredSkeletons) -> ScoredSkeletons:
    """Evenly spaced. A row comes as often as it counts."""
    weights = skeletons.weights * skeletons.scored.any(axis=0)
    return skeletons.of(evenly_drawn(weights, min(round(weights.sum()), _MOST_SKELETONS)))


def _traits(source: TraitSource, skeletons: ScoredSkeletons, present: _Some) -> list[_Trait]:
    layout = source.reference.layout
    parameters = layout.parts(source.versions.mean(axis=0))
    links = [np.eye(len(latent.GRID)), *map(latent.given_whole, parameters.spreads)]
    passing, found = layout.passing(parameters), []
    for place in present:
        steps = layout.traits == place
        beyond = np.vstack([np.ones(len(latent.GRID)), passing[steps].cumprod(axis=0)])
        chances = -np.diff(beyond, axis=0, append=0) @ links[layout.groups[steps][0]].T
        shares = skeletons.scores[place].shares_by_individual()
        found.append(_Trait(source.reference.used[place].name, shares, chances))
    return found


def _camps(traits: Sequence[_Trait]) -> list[_Some]:
    """Those that rise together at the site, and those that go against them.

    Where many are reversed, the rest of a skeleton predicts none of them.
    """
    columns = []
    for one in traits:
        expected, has = np.arange(len(one.chances)) @ one.chances, one.shares.any(axis=1)
        ranks = np.sign(expected[-1] - expected[0]) * one.shares @ np.arange(len(one.chances))
        centred = has * (ranks - ranks.sum() / max(1, has.sum()))
        columns.append(centred / max(1e-9, float(np.linalg.norm(centred))))
    loadings = np.linalg.svd(columns, full_matrices=False)[0][:, 0]
    return [np.flatnonzero(side * loadings > 1e-9) for side in (1, -1)]


def _suspects(
    site: _Site, free: _Some, sets: Sequence[tuple[_Some, int]]
) -> Iterator[tuple[float, _Some, int]]:
    """Each with its net gain, among the traits that are still `free` of a verdict."""
    for coding in _FAULTS:
        gains = site.gains(free, coding) - _COST_ALONE
        yield float(gains[gains > 0].sum()), free[gains > 0], coding
    for some, coding in sets:
        if len(some) > 1 and np.isin(some, free).all():
            yield site.gain(some, coding) - _COST_IN_A_SET * len(some), some, coding


@one_thread()
def faults(source: TraitSource, edges: Floats) -> dict[int, list[str]]:
    """The names of the traits that have each fault. The worst is mended first, and so on."""
    skeletons = _sample(source.skeletons)
    present = np.flatnonzero(skeletons.scored.any(axis=1))
    if len(present) < 2:
        return {}
    traits, every = _traits(source, skeletons, present), np.arange(len(present))
    given_age = source.given_age(edges).mean(axis=0)
    wholes = [every, *(every[own[present]] for own in regions(source.reference).values())]
    sets = [*product(wholes, _FAULTS), *product(_camps(traits), [_REVERSED])]
    site, free, least = _Site(traits, 0 * every, given_age), every, _OVERWHELMING
    while len(free):
        suspects = _suspects(site, free, sets)
        if not (tried := {site.recoded(s, c): s for gain, s, c in suspects if gain > least}):
            break
        site = max(tried, key=_Site.merit)
        some = tried[site]
        free, least = np.setdiff1d(free, some), _FURTHER
        site = site.recoded(some[site.gains(some, 0) > _FURTHER], 0)
    return {
        coding: [traits[place].name for place in every[site.codings == coding]]
        for coding in _FAULTS
        if coding in site.codings
    }


def warnings(source: TraitSource, edges: Floats) -> tuple[FitWarning, ...]:
    told = [
        Message(_FAULTS[coding].template, names=", ".join(names))
        for coding, names in faults(source, edges).items()
    ]
    warning = FitWarning(
        "No ordinary difference of population or of observer explains these scores. {faults} "
        "Check them against the scoring sheet, or leave them out with `traits`.",
        faults=joined(told, " "),
    )
    return (warning.voiding(),) if told else ()
