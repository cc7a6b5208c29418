"""Do the regions of the body tell the same ages? Only many traits allow this question.

The test is a score test, on each skeleton that has the region and another: would the scores be
more probable if this region were biologically older, or younger, than the rest of the body?

The model's versions are draws of its parameters. The score is computed for every skeleton under
their mean. Its variation between versions is computed on all the skeletons too, or on a random
sample of them where a region has more than 1,000 rows.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats, blocks, one_thread
from paleodem.core.errors import FitWarning
from paleodem.core.language import Advice, Message, joined
from paleodem.evidence.product import Product
from paleodem.evidence.traits import TraitSource
from paleodem.sampling.sample import Sample
from paleodem.traits.latent import Reading, Steps
from paleodem.traits.regions import regions

_DOUBTFUL = 0.01
_SAMPLED_IN_A_REGION = 1000
# The changes tried in the logarithm of the density, over the whole range of ages.
_TILTS = np.linspace(-24, 24, 241)


@dataclass(frozen=True)
class Disagreement:
    """The gaps in apparent age between the regions of the body that a site has.

    `traits` is a mask, as (region, trait), and `skeletons` counts those that have each region.
    `gaps` are in SDs, and positive for a region that looks older than the rest.
    """

    regions: list[Message | str]
    traits: NDArray[np.bool_]
    skeletons: Floats
    gaps: Floats

    @property
    def p_values(self) -> Floats:
        """The two-sided p-value of each region's gap, with Bonferroni's correction."""
        from scipy.special import ndtr

        # With two regions, the two gaps are one.
        tests = len(self.gaps) if len(self.gaps) > 2 else 1
        return np.asarray(np.minimum(1, 2 * tests * ndtr(-np.abs(self.gaps))))

    @property
    def p_value(self) -> float:
        return float(self.p_values.min(initial=1))

    def warnings(self, years: Callable[[], Floats]) -> tuple[FitWarning, ...]:
        """Return a warning if some regions stand out. `years` gives each one's gap in years."""
        if not len(outlying := np.flatnonzero(self.p_values < _DOUBTFUL)):
            return ()
        gaps = [
            Message("{region}, {years:+z.0f}", region=self.regions[place], years=gap)
            for place, gap in zip(outlying, years()[outlying], strict=True)
        ]
        warning = FitWarning(
            "Some regions of the body look older or younger than the whole skeleton, beyond "
            "chance. Their gaps, in years: {gaps}. That is usual with another population or "
            "observer, where the regions have been seen to span 12 to 15 years. If one lies much "
            "farther out, check its scoring, and compare with an estimate without it ({advice}).",
            advice=Advice("`traits`", "give its columns the role “not used” in the codebook"),
            gaps=joined(gaps, "; "),
        )
        return (warning,)


@one_thread()
def disagreement(source: TraitSource, product: Product, states: Floats) -> Disagreement:
    """Return the score test of each region of the body against the rest of the skeleton.

    `states` are draws of the site's shares, as (version, cell, draw).
    """
    layout, skeletons = source.reference.layout, source.skeletons
    scored, weights = skeletons.scored, skeletons.weights
    counts = scored @ weights
    present = {name: mask for name, mask in regions(source.reference).items() if counts[mask].any()}
    traits = np.array(list(present.values()), dtype=bool).reshape(len(present), len(scored))
    seen = (traits @ scored).T
    counted = weights[:, None] * (seen & (seen.sum(axis=1, keepdims=True) > 1))
    if not counted.any():
        return Disagreement(list(present), traits, weights @ seen, np.zeros(len(present)))
    versions, age_laws = _with_centre(source, product, states.mean(axis=2)[..., None])

    def pulls(rows: NDArray[np.intp], ranks: Iterable[int]) -> Floats:
        """Return the score for an older region, as (version, skeleton, region), of some `rows`."""
        steps, by_version = Steps.of(skeletons.of(rows).scores, len(rows)), []
        for rank in ranks:
            reading = Reading(layout, versions[rank], steps)
            by_step = reading.step_gradients(age_laws[rank, :, 0])[1] * reading.parameters.slopes
            by_version.append(by_step @ traits.T[layout.traits])
        return np.array(by_version)

    all_rows = np.arange(len(seen))
    sampled, scale = _sample(counted)
    central = np.vstack([pulls(all_rows[rows], [-1])[0] for rows in blocks(len(seen))])
    varied = np.hstack([pulls(sampled[rows], range(len(states))) for rows in blocks(len(sampled))])
    typical = central.copy()
    typical[sampled] = varied.mean(axis=0)
    # What moves every region alike is a matter of age, not a disagreement.
    common = typical.sum(axis=1)
    shares = common @ (counted * typical) / np.maximum(common**2 @ counted, 1e-12)

    def apart(values: Floats) -> Floats:
        return np.asarray(values - shares * values.sum(axis=-1, keepdims=True))

    sums = (counted * apart(central)).sum(axis=0)
    sums = sums + scale @ (counted[sampled] * apart(varied - central[sampled]))
    chance = (counted * apart(typical) ** 2).sum(axis=0)
    gaps = sums.mean(axis=0) / np.sqrt(chance + sums.var(axis=0, ddof=1) + 1e-12)
    return Disagreement(list(present), traits, weights @ seen, gaps)


@one_thread()
def mean_ages(
    source: TraitSource, product: Product, states: Floats, traits: NDArray[np.bool_]
) -> list[Sample]:
    """Return, for each region, the posterior of the site's mean age from that region alone.

    The site's estimated curve is tilted to fit the region's `traits`, a mask as (region, trait).
    """
    middles, skeletons = product.cells.middles, source.skeletons
    x = (middles - middles.mean()) / np.ptp(middles)
    tilted = states.mean(axis=2)[..., None] * np.exp(np.outer(x, _TILTS))
    tilted /= tilted.sum(axis=1, keepdims=True)
    means = middles @ tilted
    versions, age_laws = _with_centre(source, product, tilted)

    def logs(mask: NDArray[np.bool_], weights: Floats, ranks: Sequence[int]) -> Floats:
        """Return the log likelihood of one region's scores, as (version, tilt)."""
        layout, kept = source.reference.layout.only(mask)
        total, used = np.zeros((len(ranks), len(_TILTS))), np.flatnonzero(weights)
        for rows in (used[block] for block in blocks(len(used))):
            steps = Steps.of(
                [trait.of(rows) for trait in compress(skeletons.scores, mask)], len(rows)
            )
            for place, rank in enumerate(ranks):
                reading = Reading(layout, versions[rank, kept], steps)
                total[place] += weights[rows] @ np.log(reading.likelihood @ age_laws[rank])
        return total

    by_region = []
    for mask, seen in zip(traits, traits @ skeletons.scored, strict=True):
        weights, sampled = skeletons.weights * seen, np.zeros(len(seen))
        picked, scale = _sample(weights[:, None])
        sampled[picked] = weights[picked] * scale
        total_logs = logs(mask, sampled, range(len(states))) + logs(mask, weights - sampled, [-1])
        # Every mean age is as likely beforehand.
        chances = np.exp(total_logs - total_logs.max(axis=1, keepdims=True)) * np.gradient(
            means, axis=1
        )
        chances /= chances.sum(axis=1, keepdims=True) * len(chances)
        by_region.append(Sample(means.reshape(1, -1), chances.ravel()))
    return by_region


def whole_ages(
    source: TraitSource, product: Product, states: Floats, traits: NDArray[np.bool_]
) -> Floats:
    """Return, for each region, the mean age of the skeletons that have it, from all traits."""
    weights = source.skeletons.weights * (traits @ source.skeletons.scored)
    totals = np.maximum(weights.sum(axis=1), 1e-300)
    by_cell = product.posterior_ages(states.mean(axis=2, keepdims=True))
    return np.asarray(weights @ (by_cell @ product.cells.middles) / totals)


def _with_centre(source: TraitSource, product: Product, shares: Floats) -> tuple[Floats, Floats]:
    """Return the model's versions, and the law of biological age that `shares` give in each.

    `shares` is (version, cell, case), and the laws are (version, biological age, case). Both
    results end with one more version, the mean of the others.
    """
    age_laws = source.given_age(product.cells.edges).swapaxes(1, 2) @ shares
    versions, age_laws = (np.vstack([a, [a.mean(axis=0)]]) for a in (source.versions, age_laws))
    return versions, age_laws


def _sample(weights: Floats) -> tuple[NDArray[np.intp], Floats]:
    """Return the rows of a random sample of skeletons, and the inverse of each one's chance.

    `weights` is (skeleton, region). A rare region keeps all its skeletons.
    """
    few = np.count_nonzero(weights, axis=0) <= _SAMPLED_IN_A_REGION
    shares = _SAMPLED_IN_A_REGION * weights / np.maximum(weights.sum(axis=0), 1e-300)
    chances = np.minimum(1, np.where(few, weights > 0, shares).max(axis=1))
    rows = np.flatnonzero(np.random.default_rng(0).random(len(chances)) < chances)
    return rows, 1 / chances[rows]
