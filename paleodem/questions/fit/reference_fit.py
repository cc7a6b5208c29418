"""A goodness-of-fit test of a site's counts by stage against the reference table as given.

The statistic is a deviance. It compares the age structure and table that are fitted together by
maximum likelihood with the saturated model, in which the site and the table are both free.

A posterior predictive check is not enough, since the published model learns the table from the site
too. A site with more of a stage than the reference has at any age distorts the table, then passes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats, deviance_residuals
from paleodem.core.errors import ReferenceWarning
from paleodem.core.language import Message

# Added to each cell, so that an empty one does not make a stage impossible at that age. A half
# would claim young stages in the oldest classes, and a large and sound old site would then fail.
_ADDED_TO_A_CELL = 0.02
_EM_STEPS = 150
# Beyond this many for each individual of the reference, skeletons add little and slow the fit.
_MOST_SKELETONS_FOR_EACH_KNOWN = 4
# The chance of calling a sound site a misfit.
_RISK = 0.01
# The p-value of a chi-square on the stages, above which the best ages fit well.
_CLOSE = 0.1
# A deviance below the 1% point of a chi-square of one degree of freedom needs no simulation.
_HARMLESS_DEVIANCE = 6.6
_SIMULATED_SITES, _MOST_SIMULATED_CELLS = 600, 100_000
_LEAST_SIMULATED_SITES = 200


@dataclass(frozen=True)
class ReferenceFit:
    """The result of the test that some age structure gives a site's stages under a reference.

    Attributes
    ----------
    deviance
        That of the maximum-likelihood fit, against the saturated model.
    p_value
        The share of sites simulated under the model whose deviance is as large. It is 1, with no
        simulation, if the deviance is at most 6.6.
    fits
        Whether `p_value` is above 0.01, divided by the number of checks made together.
    is_close
        Whether the deviance has a p-value above 0.1 as a chi-square with one degree of freedom
        fewer than there are stages.
    stage
        The index of the stage whose count is the farthest from the best fit.
    site_share, least_share, greatest_share
        That stage's share in the site, and its extremes among the age classes of the reference.
    """

    deviance: float
    p_value: float
    fits: bool
    is_close: bool
    stage: int
    site_share: float
    least_share: float
    greatest_share: float


def check(site: Floats, reference: Floats, checks: int = 1) -> ReferenceFit:
    """Test whether some age structure gives a `site`'s counts by stage, under a reference.

    `reference` holds counts, as (stage, class). `checks` is the number of such tests made together,
    for Bonferroni's correction.
    """
    from scipy.special import chdtrc

    size = min(site.sum(), _MOST_SKELETONS_FOR_EACH_KNOWN * max(1, reference.sum()))
    site = site * size / site.sum()
    (deviance,), (shares,) = _best_fit(site[None], reference[None])
    p_value = 1.0
    if deviance > _HARMLESS_DEVIANCE:
        simulated = _null_deviances(size, reference, shares)
        p_value = float(np.sum(simulated >= deviance) / len(simulated))
    table = reference + _ADDED_TO_A_CELL
    expected = size * (table / table.sum(axis=0)) @ shares
    stage = int(np.abs(deviance_residuals(site, expected)).argmax())
    class_sizes = reference.sum(axis=0)
    by_class = reference[stage, class_sizes > 0] / class_sizes[class_sizes > 0]
    return ReferenceFit(
        deviance=float(deviance),
        p_value=p_value,
        fits=p_value > _RISK / checks,
        is_close=bool(chdtrc(len(site) - 1, deviance) > _CLOSE),
        stage=stage,
        site_share=float(site[stage] / size),
        least_share=float(by_class.min()),
        greatest_share=float(by_class.max()),
    )


def warning(fit: ReferenceFit, stages: Sequence[str], indicator: str = "") -> ReferenceWarning:
    """Return the warning for a misfit. `indicator` names the table, if there are several."""
    cause = Message(
        "no mixture of ages gives these stages together, and stage {stage} is the farthest off",
        stage=stages[fit.stage],
    )
    if fit.site_share > fit.greatest_share:
        cause = Message(
            "{share:.0%} of its skeletons are in stage {stage}, which is more than the reference "
            "gives at any age ({greatest:.0%} at most)",
            share=fit.site_share,
            stage=stages[fit.stage],
            greatest=fit.greatest_share,
        )
    if fit.site_share < fit.least_share:
        cause = Message(
            "{share:.0%} of its skeletons are in stage {stage}, which is less than the reference "
            "gives at any age ({least:.0%} at least)",
            share=fit.site_share,
            stage=stages[fit.stage],
            least=fit.least_share,
        )
    if indicator:
        cause = Message('for "{name}", {cause}', name=indicator, cause=cause)
    return ReferenceWarning(
        "The site does not fit the reference: {cause}. The estimate forces a fit, so do not "
        "publish its shares or its mean age. No other prior would help. Check the scoring and the "
        "choice of reference; bones may have aged differently here.",
        cause=cause,
    )


def _null_deviances(size: float, reference: Floats, best_shares: Floats) -> Floats:
    """Return the deviances of simulated sites and references that truly share one table.

    Their law depends on the table and on the ages, and is no chi-square. The ages are halfway from
    the best fit to equal shares, since a misfit drives the best fit into a single class.
    """
    rng = np.random.default_rng(0)
    count = _MOST_SIMULATED_CELLS // reference.size
    count = int(np.clip(count, _LEAST_SIMULATED_SITES, _SIMULATED_SITES))
    table = reference + _ADDED_TO_A_CELL
    table /= table.sum(axis=0)
    shares = (best_shares + 1 / len(best_shares)) / 2
    class_sizes = reference.sum(axis=0).round().astype(np.int64)
    references = rng.multinomial(class_sizes, table.T, (count, len(class_sizes))).swapaxes(1, 2)
    sites = rng.multinomial(max(1, round(size)), table @ shares, count)
    return _best_fit(sites.astype(float), references.astype(float))[0]


def _best_fit(sites: Floats, references: Floats) -> tuple[Floats, Floats]:
    """Fit sites, as (case, stage), each with its reference, as (case, stage, class), by EM.

    Returns the deviance of each case, and its shares of the classes.
    """
    from scipy.special import xlogy

    known = references + _ADDED_TO_A_CELL
    table = as_given = known / known.sum(axis=1, keepdims=True)
    size = sites.sum(axis=1, keepdims=True)
    shares = np.full((len(sites), known.shape[2]), 1 / known.shape[2])
    # The ages move alone at first: once the table has bent to a large site, they hardly move.
    for step in range(2 * _EM_STEPS):
        ratios = sites / np.einsum("nsc,nc->ns", table, shares)
        by_class = shares * np.einsum("nsc,ns->nc", table, ratios)
        if step >= _EM_STEPS:
            cells = known + table * shares[:, None] * ratios[..., None]
            table = cells / (known.sum(axis=1) + by_class)[:, None]
        shares = by_class / size
    expected = size * np.einsum("nsc,nc->ns", table, shares)
    of_sites = xlogy(sites, sites / expected).sum(axis=1)
    of_references = (known * np.log(as_given / table)).sum(axis=(1, 2))
    return 2 * (of_sites + of_references), shares
