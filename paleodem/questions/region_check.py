"""Do the regions of the body tell the same ages? Only many traits allow this question.

The test is a score test, on each skeleton that has the region and another: would the scores be
more probable if this region were biologically older, or younger, than the rest of the body?
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paleodem.core.arrays import Floats
from paleodem.core.errors import FitWarning
from paleodem.core.language import Message, joined
from paleodem.evidence.traits import TraitEvidence
from paleodem.sampling.sample import Sample
from paleodem.traits.latent import Reading, Steps
from paleodem.traits.regions import regions

_DOUBTFUL = 0.01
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

    @property
    def warnings(self) -> tuple[FitWarning, ...]:
        sides = (
            (Message("Older than the rest: {regions}."), self.gaps > 0),
            (Message("Younger than the rest: {regions}."), self.gaps < 0),
        )
        told = [
            Message(text.template, regions=joined(odd, "; "))
            for text, side in sides
            if (
                odd := [self.regions[i] for i in np.flatnonzero(side & (self.p_values < _DOUBTFUL))]
            )
        ]
        warning = FitWarning(
            "The regions of the body disagree on the ages, beyond chance. {sides} These bones may "
            "have aged otherwise than in the reference, as heavy labour ages the joints, or have "
            "been scored otherwise. The estimate may be biased: compare it with one that leaves "
            "the doubtful regions out, with `traits`.",
            sides=joined(told, " "),
        )
        return (warning.voiding(),) if told else ()


def disagreement(evidence: TraitEvidence, states: Floats) -> Disagreement:
    """`states` are draws of the site's shares, as (version, cell, draw)."""
    layout, weights = evidence.reference.layout, evidence.skeletons.weights
    scored = evidence.skeletons.scored
    present = {name: own for name, own in regions(evidence.reference).items() if scored[own].any()}
    traits = np.array(list(present.values()), dtype=bool).reshape(len(present), len(scored))
    has = (traits @ scored).T
    counted = weights[:, None] * (has & (has.sum(axis=1, keepdims=True) > 1))
    if not counted.any():
        return Disagreement(list(present), traits, weights @ has, np.zeros(len(present)))
    before = np.einsum(
        "vc,vcb->vb", states.mean(axis=2), evidence.given_age(evidence.product.cells.edges)
    )
    pulls = np.empty((len(before), *has.shape), dtype=np.float32)
    for version, rows, reading in readings(evidence):
        by_step = reading.step_gradients(before[version])[1]
        pulls[version, rows] = (by_step * reading.parameters.slopes) @ traits.T[layout.traits]
    # What moves every region alike is a matter of age, not a disagreement.
    whole, typical = pulls.sum(axis=2), pulls.mean(axis=0)
    common = typical.sum(axis=1)
    shares = common @ (counted * typical) / np.maximum(common**2 @ counted, 1e-12)
    sums = np.einsum("ir,vir->vr", counted, pulls) - shares * (whole @ counted)
    chance = (counted * (typical - shares * common[:, None]) ** 2).sum(axis=0)
    gaps = sums.mean(axis=0) / np.sqrt(chance + sums.var(axis=0, ddof=1) + 1e-12)
    return Disagreement(list(present), traits, weights @ has, gaps)


def mean_ages(evidence: TraitEvidence, states: Floats, traits: NDArray[np.bool_]) -> list[Sample]:
    """The site's mean age from each region alone: its estimated curve is tilted to fit."""
    middles, weights = evidence.product.cells.middles, evidence.skeletons.weights
    x = (middles - middles.mean()) / np.ptp(middles)
    tilted = states.mean(axis=2)[..., None] * np.exp(np.outer(x, _TILTS))
    tilted /= tilted.sum(axis=1, keepdims=True)
    means, before = (
        middles @ tilted,
        evidence.given_age(evidence.product.cells.edges).swapaxes(1, 2) @ tilted,
    )
    found = []
    for own in traits:
        logs = np.zeros(means.shape)
        for version, rows, reading in readings(evidence, own):
            logs[version] += weights[rows] @ np.log(reading.likelihood @ before[version])
        # Every mean age is as likely beforehand.
        chances = np.exp(logs - logs.max(axis=1, keepdims=True)) * np.gradient(means, axis=1)
        chances /= chances.sum(axis=1, keepdims=True) * len(chances)
        found.append(Sample(means.reshape(1, -1), chances.ravel()))
    return found


def readings(evidence, traits=None):
    from paleodem.core.arrays import blocks

    layout = evidence.reference.layout
    for rows in blocks(len(evidence.skeletons.ids)):
        steps = Steps.of(
            [one.of(rows) for one in evidence.skeletons.scores], rows.stop - rows.start
        )
        if traits is not None:
            steps = Steps(*(part * traits[layout.traits] for part in steps))
        for version, vector in enumerate(evidence.versions):
            yield version, rows, Reading(layout, vector, steps)
