"""Simulated skeletons. The generator is not the model under test: it is an ordered probit."""

import numpy as np
import pandas as pd

LIMITS = [20, 30, 40, 50, 60, 70, 80]
REGIONS = ("skull", "spine", "knee", "pubis")


class Population:
    """Each trait follows age, the whole body's pace and its region's, with noise of its own."""

    def __init__(self, traits=16, seed=0, unrelated=0):
        rng = np.random.default_rng(seed)
        self.regions = np.arange(traits) % len(REGIONS)
        self.names = [f"{REGIONS[region]}{rank}" for rank, region in enumerate(self.regions)]
        self.slopes = rng.uniform(0.8, 2.2, traits) * (np.arange(traits) >= unrelated)
        self.cuts = [rng.uniform(-1.2, 0) + 0.8 * np.arange(rng.integers(1, 4)) for _ in self.names]

    def skeletons(self, ages, rng, missing=0.0, older=()):
        """The regions in `older` look a dozen years older than they are."""
        size = len(ages)
        pace = (np.sqrt(ages) - 7.2) / 1.4 + 0.3 * rng.standard_normal(size)
        local = pace[:, None] + 0.35 * rng.standard_normal((size, len(REGIONS)))
        local += 0.6 * np.isin(REGIONS, older)
        latent = self.slopes * local[:, self.regions] + rng.standard_normal((size, len(self.names)))
        scores = np.transpose(
            [np.searchsorted(*one) for one in zip(self.cuts, latent.T, strict=True)]
        )
        scores = np.where(rng.random(scores.shape) < missing, np.nan, scores)
        return pd.DataFrame(scores, columns=self.names)

    def known(self, size, rng, missing=0.0):
        ages = rng.uniform(20, 95, size)
        return self.skeletons(ages, rng, missing).assign(age=np.floor(ages))


def ages_from(shares, size, rng):
    """Evenly within each class of LIMITS, the last ending at 90."""
    return rng.choice(LIMITS, size, p=np.divide(shares, sum(shares))) + rng.uniform(0, 10, size)


def summary_of(known, names, by=()):
    """As a paper would print it."""
    each = {
        name: known.groupby([*by, name])["age"].agg(n="size", mean="mean", sd="std").round(1)
        for name in names
    }
    return pd.concat(each, names=["indicator", *by, "stage"]).reset_index()
