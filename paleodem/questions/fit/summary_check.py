"""Do the site's stages go with what the papers' summaries say, and with each other?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.core.errors import FitWarning, ReferenceWarning
from paleodem.core.language import Advice
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.evidence.summaries import SummarySource
from paleodem.questions.fit import reference_fit
from paleodem.sampling.sample import Sample
from paleodem.summaries.model import FittedMethod

_DOUBTFUL = 0.02
_MOST_DRAWS = 40
# A paper's collection is judged as a table of so many classes, as references usually have.
_CLASSES = 7
# A correlation with the rest of the skeleton this many standard errors below 0.
_BACKWARDS = 3


@dataclass(frozen=True)
class StageFit:
    """The observed and predicted counts of each stage, and a p-value for each indicator.

    `misfits` warn of those whose stages no ages can give, under the paper's figures as given.
    """

    labels: list[str]
    observed: Floats
    predicted: Sample
    p_values: dict[str, float]
    misfits: Sequence[ReferenceWarning]

    @property
    def p_value(self) -> float:
        """The least p-value of the indicators, with Bonferroni's correction."""
        return min(1, len(self.p_values) * min(self.p_values.values()))


def joint_shares(source: SummarySource, rank: int, edges: Floats, states: Floats) -> Floats:
    """Return draws of the site's shares by stage of indicator `rank`, as (stage, cell, draw).

    `states` are draws of the shares of the cells between `edges`, as (version, cell, draw).
    """
    joint = source.at_the_site(rank, edges)[..., None] * states[:, None, :, -_MOST_DRAWS:]
    return np.moveaxis(joint, 0, -1).reshape(*joint.shape[1:3], -1)


def stage_fit(source: SummarySource, edges: Floats, states: Floats, seed: int) -> StageFit | None:
    """Return the check of the adult indicators' stages against their papers; None if none.

    Children's indicators are left out, since whether one was scored depends much on the child's
    age.
    """
    from scipy.special import chdtrc

    rng, skeletons = np.random.default_rng([seed, 2]), source.skeletons
    names, observed, predicted = list[str](), list[float](), list[Floats]()
    p_values, misfits = {}, []
    for rank, (fit, scores) in enumerate(zip(source.fits, skeletons.scores, strict=True)):
        counts, method = scores.total(skeletons.weights), fit.method
        if fit.span.has_children or not (total := counts.sum()):
            continue
        shares = joint_shares(source, rank, edges, states).sum(axis=1).T
        shares /= shares.sum(axis=1, keepdims=True)
        # The covariance is that of the site's sampling, of the paper and of the site's ages.
        expected = total * shares.mean(axis=0)
        covariance = np.diag(expected + 0.5) + np.cov(total * shares.T)
        gap = (counts - expected) @ np.linalg.solve(covariance, counts - expected)
        as_given = reference_fit.check(counts, _as_table(fit), len(source.fits))
        p_values[method.title] = min(float(chdtrc(len(counts) - 1, gap)), as_given.p_value)
        is_alone = len(source.fits) == 1
        if not as_given.fits:
            indicator = "" if is_alone else method.title
            misfits.append(reference_fit.warning(as_given, method.stages, indicator))
        size = max(1, round(total))
        predicted += [*(rng.multinomial(size, shares * (1 - 1e-12)).T * total / size)]
        names += [stage if is_alone else f"{method.title}: {stage}" for stage in method.stages]
        observed += [*counts]
    if not p_values:
        return None
    return StageFit(names, np.array(observed), Sample(np.array(predicted)), p_values, misfits)


def _as_table(fit: FittedMethod) -> Floats:
    """Return the people of known age behind a paper's summary, counted as (stage, age class).

    Where the paper gives the sexes apart, the classes of the men follow those of the women.
    """
    return np.hstack([curves.as_table(_CLASSES) for curves in fit.by_sex.values()])


def warnings(evidence: SkeletonEvidence, fit: StageFit | None) -> tuple[FitWarning, ...]:
    """Return the warnings on indicators that seem numbered backwards, or that do not fit."""
    if names := ", ".join(_reversed_indicators(evidence)):
        warning = FitWarning(
            "These indicators run against the rest of the skeleton: {names}. Their stages seem "
            "numbered backwards. Number them as their paper does.",
            names=names,
        )
        return (warning.voiding(),)
    # Beside indicators that do fit, one that does not is only warned of below.
    if fit and len(fit.misfits) == len(fit.p_values) and not _adults_have_traits(evidence):
        return tuple(fit.misfits)
    if fit is None or fit.p_value >= _DOUBTFUL:
        return ()
    if len(evidence.spans) == 1:
        misfit = ReferenceWarning(
            "The site does not fit the paper's summary (predictive p-value {p:.3f}): no age "
            "structure that this prior allows gives such stages. Check the scoring, and that the "
            "paper has the same stages; bones may have aged differently here.",
            p=fit.p_value,
        )
        return (misfit,)
    odd = [name for name, p in fit.p_values.items() if p * len(fit.p_values) < _DOUBTFUL]
    warning = FitWarning(
        "The stages of these indicators do not go with the estimated ages: {names}. Some gap is "
        "usual with another population or observer. {advice}",
        advice=Advice(
            "Compare the observed and predicted stages in the details, check the scoring, and try "
            "an estimate without them (`traits`).",
            "Compare the observed and predicted stages in the tables of results, and check the "
            "scoring. To try an estimate without them, give their columns the role “not used” in "
            "the codebook.",
        ),
        names=", ".join(odd),
    )
    return (warning,)


def _adults_have_traits(evidence: SkeletonEvidence) -> bool:
    return any(source.span.has_adults for source in evidence.traits)


def _reversed_indicators(evidence: SkeletonEvidence) -> Iterator[str]:
    """Yield the titles of the indicators that seem numbered backwards, among papers' summaries.

    An indicator is named if its standardised stages covary negatively with the sum of the others',
    by more than 3 standard errors. If there are only two indicators, both are named or neither.
    """
    if (source := evidence.summaries) is None or len(source.fits) < 2:
        return
    ranks = np.ma.masked_invalid([scores.ranks() for scores in source.skeletons.scores])
    ranks = (ranks - ranks.mean(axis=1, keepdims=True)) / ranks.std(axis=1, keepdims=True)
    weights, standard = source.skeletons.weights, ranks.filled(0)
    for fit, products in zip(
        source.fits, standard * (standard.sum(axis=0) - standard), strict=True
    ):
        if weights @ products < -_BACKWARDS * np.sqrt(weights @ products**2):
            yield fit.method.title
