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
    """The skeletons' scores on the indicators of all the papers' summaries, as one `Source`.

    They go together because a skeleton of unknown sex has the same sex for them all. A `reduction`
    below 1 moves the versions apart, as smaller collections would. `alone` is false if the site is
    also set against a model of traits.
    """

    fits: Sequence[FittedMethod]
    skeletons: ScoredSkeletons
    reduction: float = 1
    alone: bool = True

    @cached_property
    def _versions(self) -> list[list[Floats]]:
        """Draws of the curves' parameters, as (version, parameter), by indicator, then by sex.

        The seed is fixed, so that a paper always gives the same draws.
        """
        rng, by_indicator = np.random.default_rng(0), []
        for fit in self.fits:
            drawn = {
                curve: curve.centre + curve.versions(VERSIONS, rng) / np.sqrt(self.reduction)
                for curve in fit.by_sex.values()
            }
            by_indicator.append([drawn[curve] for curve in fit.sexes])
        return by_indicator

    @property
    def _sexes(self) -> int:
        """The number of sexes to tell apart: 2 if any indicator has figures for each, or else 1."""
        return max(len(fit.by_sex) for fit in self.fits)

    def _chances(self, rank: int, sex: int, ages: Floats, shared: bool) -> Floats:
        """Return the chance of each stage of `fits[rank]`, as (version, factor, stage, age).

        Unless the factor is `shared` with other indicators, its axis has a single value.
        """
        fit, versions = self.fits[rank], self._versions[rank][sex]
        probits = fit.sexes[sex].probits(versions, fit.span.clipped(ages))[:, None]
        if shared:
            share = factor.correlations()[:, None, None, None]
            probits = (probits + np.sqrt(share) * factor.VALUES[:, None, None]) / np.sqrt(1 - share)
        return np.asarray((1 - SLIP) * curves.of_stages(probits) + SLIP / len(fit.method.stages))

    def likelihoods(self, skeletons: slice, edges: Floats) -> Iterator[Floats]:
        ages, shared = middles_of(edges), len(self.fits) > 1 or not self.alone
        scores = [scored.of(skeletons) for scored in self.skeletons.scores]
        # For each sex and indicator: (version, factor, way of being scored, age).
        tables = [
            [
                scored.shares @ self._chances(rank, sex, ages, shared)
                + (scored.shares.sum(axis=1, keepdims=True) == 0)
                for rank, scored in enumerate(scores)
            ]
            for sex in range(self._sexes)
        ]
        weights = self._of_each_sex()[:, skeletons, None]
        for version in range(VERSIONS):
            total = np.zeros(1)
            for product, sex_tables in zip(weights, tables, strict=True):
                for fit, scored, table in zip(self.fits, scores, sex_tables, strict=True):
                    product = product * fit.span.faded(table[version], ages)[:, scored.kinds]
                total = total + product
            yield np.asarray(total)

    def _of_each_sex(self) -> Floats:
        """Return each skeleton's chance of being of each sex, as (sex, skeleton), women first."""
        female = self.skeletons.female
        female = np.full(len(self.skeletons.ids), 0.5) if female is None else female
        return np.array([female, 1 - female] if self._sexes == 2 else [np.ones(len(female))])

    def at_the_site(self, rank: int, edges: Floats) -> Floats:
        """Return the chance of each stage of the indicator `fits[rank]`, as (version, stage, band).

        The sexes are mixed as they are among the site's skeletons that are scored on it.
        """
        weights = (
            self._of_each_sex() @ (self.skeletons.weights * self.skeletons.scored[rank]) + 1e-9
        )
        ages = middles_of(edges)
        by_sex = [self._chances(rank, sex, ages, shared=False)[:, 0] for sex in range(self._sexes)]
        return np.asarray(np.average(by_sex, axis=0, weights=weights))
