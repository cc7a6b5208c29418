"""Do the regions of the body tell the same ages? Only many traits allow this question.

The test is a score test, on each skeleton that has the region and another: would the scores be
more probable if this region were biologically older, or younger, than the rest of the body?

Every skeleton is read under the centre of the model's versions. What each version changes is found
on all the skeletons of an ordinary site, and on a sample of those of a huge one.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, blocks, one_thread
from paleodem.core.errors import FitWarning
from paleodem.core.language import Message, joined
from paleodem.evidence.product import Product
from paleodem.evidence.traits import TraitSource
from paleodem.sampling.sample import Sample
from paleodem.traits.latent import Reading, Steps
from paleodem.traits.regions import regions

_DOUBTFUL = 0.01
_SAMPLED_IN_A_REGION = 1000
# Of the logarithm of the density, over the whole range of ages.
_TILTS = np.linspace(-24, 24, 241)


@dataclass(frozen=True)
class Disagreement:
    """For each region that the site has: its traits, its skeletons, and its gap in SDs.

    A positive gap is a region that looks older than the rest. `p_value` is that of the largest,
    with Bonferroni's bound.
    """

    regions: list[Message | str]
    traits: NDArray[np.bool_]
    skeletons: Floats
    gaps: Floats

    @property
    def p_values(self) -> Floats:
        from scipy.special import ndtr

        # With two regions, the two gaps are one.
        tests = len(self.gaps) if len(self.gaps) > 2 else 1
        return np.asarray(np.minimum(1, 2 * tests * ndtr(-np.abs(self.gaps))))

    @property
    def p_value(self) -> float:
        return float(self.p_values.min(initial=1))

    def warnings(self, years: Callable[[], Floats]) -> tuple[FitWarning, ...]:
        """A caution. `years` gives each region's gap."""
        if not len(odd := np.flatnonzero(self.p_values < _DOUBTFUL)):
            return ()
        told = [
            Message("{region}, {years:+z.0f}", region=self.regions[place], years=gap)
            for place, gap in zip(odd, years()[odd], strict=True)
        ]
        warning = FitWarning(
            "Some regions of the body look older or younger than the whole skeleton, beyond "
            "chance. Their gaps, in years: {gaps}. That is usual with another population or "
            "observer, where the regions have been seen to span 12 to 15 years. If one lies much "
            "farther out, check its scoring, and compare with an estimate without it (`traits`).",
            gaps=joined(told, "; "),
        )
        return (warning,)


@one_thread()
def disagreement(source: TraitSource, product: Product, states: Floats) -> Disagreement:
    """`states` are draws of the site's shares, as (version, cell, draw)."""
    layout, skeletons = source.reference.layout, source.skeletons
    scored, weights = skeletons.scored, skeletons.weights
    counts = scored @ weights
    present = {name: own for name, own in regions(source.reference).items() if counts[own].any()}
    traits = np.array(list(present.values()), dtype=bool).reshape(len(present), len(scored))
    has = (traits @ scored).T
    counted = weights[:, None] * (has & (has.sum(axis=1, keepdims=True) > 1))
    if not counted.any():
        return Disagreement(list(present), traits, weights @ has, np.zeros(len(present)))
    versions, before = _with_centre(source, product, states.mean(axis=2)[..., None])

    def pulls(rows: NDArray[np.intp], ranks: Iterable[int]) -> Floats:
        steps, found = Steps.of(skeletons.of(rows).scores, len(rows)), []
        for rank in ranks:
            reading = Reading(layout, versions[rank], steps)
            by_step = reading.step_gradients(before[rank, :, 0])[1] * reading.parameters.slopes
            found.append(by_step @ traits.T[layout.traits])
        return np.array(found)

    every, (some, scale) = np.arange(len(has)), _sample(counted)
    central = np.vstack([pulls(every[rows], [-1])[0] for rows in blocks(len(has))])
    each = np.hstack([pulls(some[rows], range(len(states))) for rows in blocks(len(some))])
    typical = central.copy()
    typical[some] = each.mean(axis=0)
    # What moves every region alike is a matter of age, not a disagreement.
    common = typical.sum(axis=1)
    shares = common @ (counted * typical) / np.maximum(common**2 @ counted, 1e-12)

    def apart(values: Floats) -> Floats:
        return np.asarray(values - shares * values.sum(axis=-1, keepdims=True))

    sums = (counted * apart(central)).sum(axis=0)
    sums = sums + scale @ (counted[some] * apart(each - central[some]))
    chance = (counted * apart(typical) ** 2).sum(axis=0)
    gaps = sums.mean(axis=0) / np.sqrt(chance + sums.var(axis=0, ddof=1) + 1e-12)
    return Disagreement(list(present), traits, weights @ has, gaps)


@one_thread()
def mean_ages(
    source: TraitSource, product: Product, states: Floats, traits: NDArray[np.bool_]
) -> list[Sample]:
    """The site's mean age from each region alone: its estimated curve is tilted to fit."""
    middles, skeletons = product.cells.middles, source.skeletons
    x = (middles - middles.mean()) / np.ptp(middles)
    tilted = states.mean(axis=2)[..., None] * np.exp(np.outer(x, _TILTS))
    tilted /= tilted.sum(axis=1, keepdims=True)
    means, (versions, before) = middles @ tilted, _with_centre(source, product, tilted)

    def logs(own: NDArray[np.bool_], weights: Floats, ranks: Sequence[int]) -> Floats:
        layout, kept = source.reference.layout.only(own)
        total, used = np.zeros((len(ranks), len(_TILTS))), np.flatnonzero(weights)
        for rows in (used[block] for block in blocks(len(used))):
            steps = Steps.of([one.of(rows) for one in compress(skeletons.scores, own)], len(rows))
            for place, rank in enumerate(ranks):
                reading = Reading(layout, versions[rank, kept], steps)
                total[place] += weights[rows] @ np.log(reading.likelihood @ before[rank])
        return total

    found = []
    for own, has in zip(traits, traits @ skeletons.scored, strict=True):
        weights, sampled = skeletons.weights * has, np.zeros(len(has))
        some, scale = _sample(weights[:, None])
        sampled[some] = weights[some] * scale
        whole = logs(own, sampled, range(len(states))) + logs(own, weights - sampled, [-1])
        # Every mean age is as likely beforehand.
        chances = np.exp(whole - whole.max(axis=1, keepdims=True)) * np.gradient(means, axis=1)
        chances /= chances.sum(axis=1, keepdims=True) * len(chances)
        found.append(Sample(means.reshape(1, -1), chances.ravel()))
    return found


def whole_ages(
    source: TraitSource, product: Product, states: Floats, traits: NDArray[np.bool_]
) -> Floats:
    """For each region, the mean age of the skeletons that have it, from all their traits."""
    weights = source.skeletons.weights * (traits @ source.skeletons.scored)
    totals = np.maximum(weights.sum(axis=1), 1e-300)
    by_cell = product.posterior_ages(states.mean(axis=2, keepdims=True))
    return np.asarray(weights @ (by_cell @ product.cells.middles) / totals)


def _with_centre(source: TraitSource, product: Product, shares: Floats) -> tuple[Floats, Floats]:
    """The versions, and the distributions of b that `shares` give in each. Their mean is last."""
    before = source.given_age(product.cells.edges).swapaxes(1, 2) @ shares
    versions, before = (np.vstack([a, [a.mean(axis=0)]]) for a in (source.versions, before))
    return versions, before


def _sample(weights: Floats) -> tuple[NDArray[np.intp], Floats]:
    """From each one's weight in each region (columns): some skeletons, and how many each is worth.

    A rare region keeps all its own.
    """
    few = np.count_nonzero(weights, axis=0) <= _SAMPLED_IN_A_REGION
    shares = _SAMPLED_IN_A_REGION * weights / np.maximum(weights.sum(axis=0), 1e-300)
    chances = np.minimum(1, np.where(few, weights > 0, shares).max(axis=1))
    some = np.flatnonzero(np.random.default_rng(0).random(len(chances)) < chances)
    return some, 1 / chances[some]
