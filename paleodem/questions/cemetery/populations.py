"""From the dead of 5 and over to the living, by way of stable populations."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.data.age_ranges import overlaps
from paleodem.mortality.model_tables import Populations
from paleodem.sampling.sample import Sample

# Of calling an ordinary cemetery unusual, over the three checks.
_RISK = 0.02
# In the odds of a class of the young: real ages are less exact than a model table's.
_SLACK_SD = 0.25


class Split(NamedTuple):
    """The dead from `youngest` to `below`, among those from 5 to `among`."""

    youngest: float
    below: float
    among: float = np.inf


YOUNG, CHILDREN, ADOLESCENTS = Split(5, 20), Split(5, 10, 20), Split(15, 20, 20)


def equivalent_counts(edges: Floats, deaths: Sample, prior: Floats, split: Split) -> Floats:
    """Return how many skeletons, inside and outside a split, would tell as much as the site does.

    Its draws are matched to a Beta law, from which the `prior` is taken out. Where each skeleton's
    side is sure, these are the counts.
    """
    inside, among = overlaps(edges, np.array([split.youngest, 5]), np.array(split[1:], float))
    share = Sample(
        (inside @ deaths.values / (among @ deaths.values + 1e-300))[None], deaths.weights
    )
    mean, variance = share.mean[0], max(share.sd[0] ** 2, 1e-12)
    shapes = np.array([mean, 1 - mean]) * (mean * (1 - mean) / variance - 1)
    return np.asarray(np.maximum(0, shapes - np.array([inside, among - inside]) @ prior))


def _shares(populations: Populations, split: Split) -> Floats:
    return np.asarray(populations.dead(*split[:2]) / populations.dead(5, split.among))


def _tails(counts: Floats, shares: Floats) -> tuple[float, float]:
    """The chance of so few inside, and of so many."""
    from scipy.special import betainc

    inside, outside = counts + 1e-9
    few, many = betainc(outside, inside + 1, 1 - shares), betainc(inside, outside + 1, shares)
    return float(few.mean()), float(many.mean())


@dataclass(frozen=True)
class Check:
    """Whether ages 5 to 19 are as in some model table. `split` departs most, by `excess` or not."""

    p_value: float
    split: Split
    excess: bool

    @property
    def fits(self) -> bool:
        return self.p_value >= _RISK


def check(counts: dict[Split, Floats], populations: Populations) -> Check:
    slack = np.exp(_SLACK_SD * np.random.default_rng(1).standard_normal(len(populations.e0)))
    found = []
    for split, own in counts.items():
        shares = _shares(populations, split)
        if split != YOUNG:
            shares = shares * slack / (shares * slack + 1 - shares)
        few, many = _tails(own, shares)
        found.append(Check(min(1, 2 * len(counts) * min(few, many)), split, many < few))
    return min(found, key=lambda one: one.p_value)


def weights(counts: Floats, populations: Populations) -> Floats:
    """Of each population, given the dead of 5 to 19 and the adults."""
    shares = _shares(populations, YOUNG)
    logs = counts @ np.log([shares, 1 - shares])
    found = np.exp(logs - logs.max())
    return np.asarray(found / found.sum())


def figures(populations: Populations) -> dict[str, Floats]:
    return {
        "birth_rate": 1000 * populations.birth_rate,
        "e0": populations.e0,
        "q1": 1 - populations.survival[:, 1],
        "q5": 1 - populations.survival[:, 2],
        "under_5": populations.dead(0, 5),
    }


def classical(juvenility: float) -> dict[str, float]:
    """The regressions of Bocquet and Masset (1977).

    They are for a stationary population, whose birth rate is also its death rate.
    """
    if not 0.03 < juvenility < 0.8:  # Beyond these, they give impossible values.
        return {}
    e0, root = 78.721 * np.log10(juvenility**-0.5) - 3.384, np.log10(200 * juvenility) ** 0.5
    found = {"e0": e0, "q1": 0.568 * root - 0.438, "q5": 1.154 * root - 1.014}
    return found | {"birth_rate": 1000 * (0.127 * juvenility + 0.016)}
