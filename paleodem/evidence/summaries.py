"""Indicators that are known by their papers' figures alone. Beyond the papers of the method."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paleodem.core.arrays import Floats, middles_of
from paleodem.data.skeletons import ScoredSkeletons
from paleodem.evidence import factor
from paleodem.summaries import curves
from paleodem.summaries.model import FittedMethod
from paleodem.traits.fitting import VERSIONS
from paleodem.traits.latent import SLIP


@dataclass(frozen=True, eq=False)
class SummarySource:
    """Those of every summary: a skeleton of unknown sex has the same sex for them all.

    A `reduction` below 1 moves the versions apart, as smaller collections would.
    """

    fits: Sequence[FittedMethod]
    skeletons: ScoredSkeletons
    reduction: float = 1
    alone: bool = True

    @cached_property
    def _versions(self) -> list[list[Floats]]:
        """For each indicator and sex. One seed for all: a paper always gives the same ones."""
        rng, found = np.random.default_rng(0), []
        for fit in self.fits:
            drawn = {
                one: one.centre + one.versions(VERSIONS, rng) / np.sqrt(self.reduction)
                for one in fit.by_sex.values()
            }
            found.append([drawn[one] for one in fit.sexes])
        return found

    @property
    def _sexes(self) -> int:
        return max(len(fit.by_sex) for fit in self.fits)

    def _chances(self, rank: int, sex: int, ages: Floats, shared: bool) -> Floats:
        """Of one indicator's stages, as (version, factor, stage, age)."""
        fit, versions = self.fits[rank], self._versions[rank][sex]
        probits = fit.sexes[sex].probits(versions, fit.span.clipped(ages))[:, None]
        if shared:
            share = factor.correlations()[:, None, None, None]
            probits = (probits + np.sqrt(share) * factor.VALUES[:, None, None]) / np.sqrt(1 - share)
        return np.asarray((1 - SLIP) * curves.of_stages(probits) + SLIP / len(fit.method.stages))

    def likelihoods(self, skeletons: slice, edges: Floats) -> Iterator[Floats]:
        ages, shared = middles_of(edges), len(self.fits) > 1 or not self.alone
        scores = [one.of(skeletons) for one in self.skeletons.scores]
        # For each sex and indicator: (version, factor, way of being scored, age).
        tables = [
            [
                one.shares @ self._chances(rank, sex, ages, shared)
                + (one.shares.sum(axis=1, keepdims=True) == 0)
                for rank, one in enumerate(scores)
            ]
            for sex in range(self._sexes)
        ]
        weights = self._of_each_sex()[:, skeletons, None]
        for version in range(VERSIONS):
            total = np.zeros(1)
            for product, own in zip(weights, tables, strict=True):
                for fit, one, table in zip(self.fits, scores, own, strict=True):
                    product = product * fit.span.faded(table[version], ages)[:, one.kinds]
                total = total + product
            yield np.asarray(total)

    def _of_each_sex(self) -> Floats:
        female = self.skeletons.female
        female = np.full(len(self.skeletons.ids), 0.5) if female is None else female
        return np.array([female, 1 - female] if self._sexes == 2 else [np.ones(len(female))])

    def at_the_site(self, rank: int, edges: Floats) -> Floats:
        """One indicator's chances, as (version, stage, band of age), for the sexes that have it."""
        weights = (
            self._of_each_sex() @ (self.skeletons.weights * self.skeletons.scored[rank]) + 1e-9
        )
        ages = middles_of(edges)
        each = [self._chances(rank, sex, ages, shared=False)[:, 0] for sex in range(self._sexes)]
        return np.asarray(np.average(each, axis=0, weights=weights))
