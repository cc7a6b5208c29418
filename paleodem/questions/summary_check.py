"""Do the site's stages go with what the papers' summaries say, and with each other?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import FitWarning
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.evidence.summaries import SummarySource
from paleodem.sampling.sample import Sample

_DOUBTFUL = 0.02
_MOST_DRAWS = 40
# A correlation with the rest of the skeleton this many standard errors below 0.
_BACKWARDS = 3


@dataclass(frozen=True)
class StageFit:
    """For each stage of each indicator in turn. `p_values` has one for each indicator."""

    labels: list[str]
    observed: Floats
    predicted: Sample
    p_values: dict[str, float]

    @property
    def p_value(self) -> float:
        return min(1, len(self.p_values) * min(self.p_values.values()))


def joint_shares(source: SummarySource, rank: int, edges: Floats, states: Floats) -> Floats:
    """Draws of the share of the site in each stage and cell, as (stage, cell, draw)."""
    joint = source.at_the_site(rank, edges)[..., None] * states[:, None, :, -_MOST_DRAWS:]
    return np.moveaxis(joint, 0, -1).reshape(*joint.shape[1:3], -1)


def stage_fit(source: SummarySource, edges: Floats, states: Floats, seed: int) -> StageFit | None:
    """Of the adults' indicators, if any: whether a child's was scored depends much on its age."""
    from scipy.special import chdtrc

    rng, skeletons = np.random.default_rng([seed, 2]), source.skeletons
    names, observed, predicted, p_values = list[str](), list[float](), list[Floats](), {}
    for rank, (fit, scores) in enumerate(zip(source.fits, skeletons.scores, strict=True)):
        counts, method = scores.total(skeletons.weights), fit.method
        if fit.span.has_children or not (total := counts.sum()):
            continue
        shares = joint_shares(source, rank, edges, states).sum(axis=1).T
        shares /= shares.sum(axis=1, keepdims=True)
        # Of the site's sampling, and of what the paper and the site's ages leave uncertain.
        expected = total * shares.mean(axis=0)
        covariance = np.diag(expected + 0.5) + np.cov(total * shares.T)
        gap = (counts - expected) @ np.linalg.solve(covariance, counts - expected)
        p_values[method.title] = float(chdtrc(len(counts) - 1, gap))
        size = max(1, round(total))
        predicted += [*(rng.multinomial(size, shares * (1 - 1e-12)).T * total / size)]
        names += [
            f"{method.title}: {stage}" if source.fits[1:] else stage for stage in method.stages
        ]
        observed += [*counts]
    if not p_values:
        return None
    return StageFit(names, np.array(observed), Sample(np.array(predicted)), p_values)


def warnings(evidence: SkeletonEvidence, fit: StageFit | None) -> tuple[FitWarning, ...]:
    if names := ", ".join(_backwards(evidence)):
        warning = FitWarning(
            "These indicators run against the rest of the skeleton: {names}. Their stages seem "
            "numbered backwards. Number them as their paper does.",
            names=names,
        )
        return (warning.voiding(),)
    if fit is None or fit.p_value >= _DOUBTFUL:
        return ()
    if len(evidence.spans) == 1:
        warning = FitWarning(
            "The site does not fit the paper's summary (predictive p-value {p:.3f}): no age "
            "structure that this prior allows gives such stages. Check the scoring, and that the "
            "paper has the same stages; bones may have aged differently here.",
            p=fit.p_value,
        )
        return (warning.voiding(),)
    odd = [name for name, p in fit.p_values.items() if p * len(fit.p_values) < _DOUBTFUL]
    warning = FitWarning(
        "The stages of these indicators do not go with the estimated ages: {names}. Some gap is "
        "usual with another population or observer. Compare the observed and predicted stages in "
        "the details, check the scoring, and try an estimate without them (`traits`).",
        names=", ".join(odd),
    )
    return (warning,)


def _backwards(evidence: SkeletonEvidence) -> Iterator[str]:
    """Each indicator against the mean rank of the others. With two, both are named."""
    if (source := evidence.summaries) is None or len(source.fits) < 2:
        return
    ranks = np.ma.masked_invalid([one.ranks() for one in source.skeletons.scores])
    ranks = (ranks - ranks.mean(axis=1, keepdims=True)) / ranks.std(axis=1, keepdims=True)
    weights, own = source.skeletons.weights, ranks.filled(0)
    for fit, products in zip(source.fits, own * (own.sum(axis=0) - own), strict=True):
        if weights @ products < -_BACKWARDS * np.sqrt(weights @ products**2):
            yield fit.method.title
