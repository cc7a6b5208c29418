"""The check for traits coded otherwise than in the reference: backwards, or off by one.

Each trait is predicted from the rest of its skeleton. The prediction allows for ordinary observer
error: each step from one score to the next may come earlier or later, or hardly depend on age. A
fault is reported if recoding some traits, a region or all of them still has a very large Bayes
factor.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, evenly_drawn, one_thread, tail_sums
from paleodem.core.errors import FitWarning
from paleodem.core.language import Advice, Message, joined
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

_Indices = NDArray[np.intp]


@dataclass(frozen=True)
class _Trait:
    """A trait's scores at the site, and their probabilities in the reference.

    `shares` is (skeleton, score), with zeros where the trait was not scored. `chances` is (score,
    biological age).
    """

    name: str
    shares: Floats
    chances: Floats

    def coded(self, coding: int) -> Floats:
        """Return the chance of writing each score under a coding, as (score, biological age).

        A score that the coding would put beyond the scale stays at its end.
        """
        true = np.arange(count := len(self.chances))
        written = (true, true[::-1], true + 1, true - 1)[coding].clip(0, count - 1)
        return np.asarray((1 - SLIP) * np.eye(count)[:, written] @ self.chances + SLIP / count)

    def log_likelihoods(self, coding: int) -> Floats:
        """Return the trait's log likelihoods under a coding, as (skeleton, biological age)."""
        return self.shares @ np.log(self.coded(coding))

    def by_common_shift(self, coding: int, ages: Floats) -> Floats:
        """Return the log probability of the trait's scores, for each common shift of an observer.

        `ages` is each skeleton's distribution of biological age, as (skeleton, biological age).
        """
        scored = self.shares.any(axis=1)
        shares, ages, chances = self.shares[scored], ages[scored], self.coded(coding)
        beyond, total = tail_sums(chances), np.zeros(len(_COMMON_SHIFTS))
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
            total += logs.max() + np.log(np.exp(logs - logs.max()) @ _STEP_SHIFTS)
        return total


def _step_shifts() -> Floats:
    """Return Student's law of a step's shift about the common one, as (shift, common shift)."""
    squares = ((_SHIFTS[:, None] - _COMMON_SHIFTS) / _STEP_SCALE) ** 2
    density = (1 + squares / _DEGREES_OF_FREEDOM) ** (-(_DEGREES_OF_FREEDOM + 1) / 2)
    return np.asarray(density / density.sum(axis=0))


_STEP_SHIFTS = _step_shifts()


class _Site:
    """A site read under one coding of each trait, with its age distribution fitted to that.

    `given_age` is the distribution of biological age in each cell, as (cell, biological age).
    """

    def __init__(self, traits: Sequence[_Trait], codings: _Indices, given_age: Floats) -> None:
        self._traits, self.codings, self._given_age = traits, codings, given_age
        self._by_trait = list(map(_Trait.log_likelihoods, traits, codings))
        self._by_age = np.sum(self._by_trait, axis=0)
        by_cell, shares = _normalised(self._by_age) @ given_age.T, np.ones(len(given_age))
        for _ in range(_EM_STEPS):
            shares *= (1 / (by_cell @ shares)) @ by_cell
        self._by_age += np.log(shares @ given_age)
        self._cache: dict[tuple[int, int], Floats] = {}

    def recoded(self, places: _Indices, coding: int) -> "_Site":
        """Return the site refitted, with the traits at these `places` read under another coding."""
        codings = self.codings.copy()
        codings[places] = coding
        return _Site(self._traits, codings, self._given_age)

    def _of_trait(self, place: int, coding: int) -> Floats:
        """Return a trait's log probability given the rest of the skeletons, by common shift."""
        if (place, coding) not in self._cache:
            rest = _normalised(self._by_age - self._by_trait[place])
            self._cache[place, coding] = self._traits[place].by_common_shift(coding, rest)
        return self._cache[place, coding]

    def _score(self, places: _Indices, codings: Iterable[int]) -> float:
        """Return the log probability of the traits at some `places`, over the common shifts."""
        logs = np.sum(list(map(self._of_trait, places, codings)), axis=0) - _COMMON_SHIFTS**2 / 2
        return float(np.logaddexp.reduce(logs))

    def merit(self) -> float:
        """Return the log probability of all the scores, less a cost for each recoded trait.

        Reversing some traits fits about as well as reversing all the others, so the cost favours
        the smaller set.
        """
        score = self._score(np.arange(len(self.codings)), self.codings)
        return float(score - _COST_IN_A_SET * np.count_nonzero(self.codings))

    def gain(self, places: _Indices, coding: int) -> float:
        """Return the log Bayes factor for recoding together the traits at these `places`."""
        other = self.recoded(places, coding) if len(places) > 1 else self
        return other._score(places, [coding] * len(places)) - self._score(
            places, self.codings[places]
        )

    def gains(self, places: _Indices, coding: int) -> Floats:
        """Return the log Bayes factor for recoding each of the traits at `places` on its own."""
        return np.array([self.gain(alone, coding) for alone in places[:, None]])


def _normalised(logs: Floats) -> Floats:
    values = np.exp(logs - logs.max(axis=1, keepdims=True))
    return np.asarray(values / values.sum(axis=1, keepdims=True))


def _sample(skeletons: ScoredSkeletons) -> ScoredSkeletons:
    """Return an evenly spaced sample of the scored skeletons, each row as often as it counts."""
    weights = skeletons.weights * skeletons.scored.any(axis=0)
    return skeletons.of(evenly_drawn(weights, min(round(weights.sum()), _MOST_SKELETONS)))


def _traits(source: TraitSource, skeletons: ScoredSkeletons, present: _Indices) -> list[_Trait]:
    """Return the traits of indices `present`, with their chances under the mean parameters."""
    layout = source.reference.layout
    parameters = layout.parts(source.versions.mean(axis=0))
    links = [np.eye(len(latent.GRID)), *map(latent.given_whole, parameters.spreads)]
    passing, traits = layout.passing(parameters), []
    for place in present:
        steps = layout.traits == place
        beyond = np.vstack([np.ones(len(latent.GRID)), passing[steps].cumprod(axis=0)])
        chances = -np.diff(beyond, axis=0, append=0) @ links[layout.groups[steps][0]].T
        shares = skeletons.scores[place].shares_by_individual()
        traits.append(_Trait(source.reference.used[place].name, shares, chances))
    return traits


def _camps(traits: Sequence[_Trait]) -> list[_Indices]:
    """Return the indices of two sets of traits that are negatively correlated at the site.

    The sets are the signs of the first principal component. They are needed because, where many
    traits are reversed, the rest of a skeleton predicts none of them.
    """
    columns = []
    for trait in traits:
        expected, scored = np.arange(len(trait.chances)) @ trait.chances, trait.shares.any(axis=1)
        ranks = np.sign(expected[-1] - expected[0]) * trait.shares @ np.arange(len(trait.chances))
        centred = scored * (ranks - ranks.sum() / max(1, scored.sum()))
        columns.append(centred / max(1e-9, float(np.linalg.norm(centred))))
    loadings = np.linalg.svd(columns, full_matrices=False)[0][:, 0]
    return [np.flatnonzero(side * loadings > 1e-9) for side in (1, -1)]


def _suspects(
    site: _Site, free: _Indices, sets: Sequence[tuple[_Indices, int]]
) -> Iterator[tuple[float, _Indices, int]]:
    """Yield each recoding worth trying, as (net log Bayes factor, indices of traits, coding).

    Only the `free` traits, those not yet recoded by the search, are tried: singly, or as one of the
    `sets`.
    """
    for coding in _FAULTS:
        gains = site.gains(free, coding) - _COST_ALONE
        yield float(gains[gains > 0].sum()), free[gains > 0], coding
    for places, coding in sets:
        if len(places) > 1 and np.isin(places, free).all():
            yield site.gain(places, coding) - _COST_IN_A_SET * len(places), places, coding


@one_thread()
def faults(source: TraitSource, edges: Floats) -> dict[int, list[str]]:
    """Return the names of the miscoded traits, by fault: reversed, too high or too low.

    The worst fault is mended first, then the search goes on among the other traits.
    """
    skeletons = _sample(source.skeletons)
    present = np.flatnonzero(skeletons.scored.any(axis=1))
    if len(present) < 2:
        return {}
    traits, ranks = _traits(source, skeletons, present), np.arange(len(present))
    given_age = source.given_age(edges).mean(axis=0)
    wholes = [ranks, *(ranks[region[present]] for region in regions(source.reference).values())]
    sets = [*product(wholes, _FAULTS), *product(_camps(traits), [_REVERSED])]
    site = _Site(traits, np.zeros_like(ranks), given_age)
    free, least_gain = ranks, _OVERWHELMING
    while len(free):
        suspects = _suspects(site, free, sets)
        tried = {site.recoded(at, coding): at for gain, at, coding in suspects if gain > least_gain}
        if not tried:
            break
        site = max(tried, key=_Site.merit)
        places = tried[site]
        free, least_gain = np.setdiff1d(free, places), _FURTHER
        site = site.recoded(places[site.gains(places, 0) > _FURTHER], 0)
    return {
        coding: [traits[place].name for place in ranks[site.codings == coding]]
        for coding in _FAULTS
        if coding in site.codings
    }


def warnings(source: TraitSource, edges: Floats) -> tuple[FitWarning, ...]:
    """Return a warning that voids the estimate if some traits seem miscoded; else nothing."""
    sentences = [
        Message(_FAULTS[coding].template, names=", ".join(names))
        for coding, names in faults(source, edges).items()
    ]
    warning = FitWarning(
        "No ordinary difference of population or of observer explains these scores. {faults} "
        "Check them against the scoring sheet, or {advice}.",
        advice=Advice(
            "leave them out with `traits`", "give their columns the role “not used” in the codebook"
        ),
        faults=joined(sentences, " "),
    )
    return (warning.voiding(),) if sentences else ()
