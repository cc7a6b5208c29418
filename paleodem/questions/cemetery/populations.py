"""The stable populations that could have left a cemetery's dead of 5 and over."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.data.age_ranges import overlaps
from paleodem.mortality.model_tables import Populations
from paleodem.sampling.sample import Sample

# The chance of calling an ordinary cemetery unusual, over the three checks.
_RISK = 0.02
# The SD added to the log odds of a young class: real ages are less exact than a model table's.
_SLACK_SD = 0.25


class Split(NamedTuple):
    """A proportion of the dead: those aged `youngest` to `below`, among those aged 5 to `among`."""

    youngest: float
    below: float
    among: float = np.inf


YOUNG, CHILDREN, ADOLESCENTS = Split(5, 20), Split(5, 10, 20), Split(15, 20, 20)


def equivalent_counts(edges: Floats, deaths: Sample, prior: Floats, split: Split) -> Floats:
    """Return the effective numbers of skeletons inside and outside a split's range of age.

    A Beta distribution is fitted to the draws of the split's proportion by their mean and variance,
    and the Dirichlet `prior` is subtracted from its two parameters. If every skeleton is surely
    inside or outside, the result is the actual counts.
    """
    inside, among = overlaps(edges, np.array([split.youngest, 5]), np.array(split[1:], float))
    share = Sample(
        (inside @ deaths.values / (among @ deaths.values + 1e-300))[None], deaths.weights
    )
    mean, variance = share.mean[0], max(share.sd[0] ** 2, 1e-12)
    shapes = np.array([mean, 1 - mean]) * (mean * (1 - mean) / variance - 1)
    return np.asarray(np.maximum(0, shapes - np.array([inside, among - inside]) @ prior))


def _shares(populations: Populations, split: Split) -> Floats:
    """Return the proportion that a split names, in each stable population."""
    return np.asarray(populations.dead(*split[:2]) / populations.dead(5, split.among))


def _tails(counts: Floats, shares: Floats) -> tuple[float, float]:
    """Return the binomial chances of so few skeletons inside a split, and of so many.

    `counts` are those inside and outside. Each chance is averaged over the populations' `shares`.
    """
    from scipy.special import betainc

    inside, outside = counts + 1e-9
    few, many = betainc(outside, inside + 1, 1 - shares), betainc(inside, outside + 1, shares)
    return float(few.mean()), float(many.mean())


@dataclass(frozen=True)
class Check:
    """The test that a cemetery's deaths at 5 to 19 are as in some model life table.

    `split` is the proportion that departs most, and `excess` tells if it is too high or too low.
    """

    p_value: float
    split: Split
    excess: bool

    @property
    def fits(self) -> bool:
        """Whether the test is passed, at the 2% level: the deaths fit some model life table."""
        return self.p_value >= _RISK


def check(counts: dict[Split, Floats], populations: Populations) -> Check:
    """Return the test of a natural sample, from the counts inside and outside each split."""
    slack = np.exp(_SLACK_SD * np.random.default_rng(1).standard_normal(len(populations.e0)))
    checks = []
    for split, split_counts in counts.items():
        shares = _shares(populations, split)
        if split != YOUNG:
            shares = shares * slack / (shares * slack + 1 - shares)
        few, many = _tails(split_counts, shares)
        checks.append(Check(min(1, 2 * len(counts) * min(few, many)), split, many < few))
    return min(checks, key=lambda test: test.p_value)


def weights(counts: Floats, populations: Populations) -> Floats:
    """Return each population's posterior weight, given the `counts` of dead at 5-19 and at 20+."""
    shares = _shares(populations, YOUNG)
    logs = counts @ np.log([shares, 1 - shares])
    likelihoods = np.exp(logs - logs.max())
    return np.asarray(likelihoods / likelihoods.sum())


def figures(populations: Populations) -> dict[str, Floats]:
    """Return each population's births per 1,000, e0, q1, q5 and share of deaths under 5."""
    return {
        "birth_rate": 1000 * populations.birth_rate,
        "e0": populations.e0,
        "q1": 1 - populations.survival[:, 1],
        "q5": 1 - populations.survival[:, 2],
        "under_5": populations.dead(0, 5),
    }


def classical(juvenility: float) -> dict[str, float]:
    """Return e0, q1, q5 and the birth rate, by the regressions of Bocquet and Masset (1977).

    They are for a stationary population, whose birth rate is also its death rate. The result is
    empty for a juvenility index beyond their range.
    """
    if not 0.03 < juvenility < 0.8:  # Beyond these, they give impossible values.
        return {}
    e0, root = 78.721 * np.log10(juvenility**-0.5) - 3.384, np.log10(200 * juvenility) ** 0.5
    mortality = {"e0": e0, "q1": 0.568 * root - 0.438, "q5": 1.154 * root - 1.014}
    return mortality | {"birth_rate": 1000 * (0.127 * juvenility + 0.016)}
