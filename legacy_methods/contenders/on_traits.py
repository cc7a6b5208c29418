"""Three ways for a study to estimate ages from many traits.

They are the latent model of traits, a ridge regression of age, and the mean score cut into stages.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.data.ages import AgeClasses
from paleodem.data.site import Site
from paleodem.data.skeletons import KnownTraits, ScoredSkeletons, Scores
from paleodem.evidence.skeleton_kinds import TraitEvidence
from paleodem.inference import running
from paleodem.inference.problem import Problem
from paleodem.priors.base import Prior
from paleodem.sampling.model import Run
from paleodem.traits.model import TraitModel, fit

_DRAWS = 4000
_STAGES = 5
_PENALTIES = np.logspace(-1, 4, 21)


@dataclass(frozen=True)
class TraitReference:
    """A reference scored on many traits, with what each method learns from it.

    Each fit is made once, on demand, since several sites share the reference.
    """

    known: KnownTraits

    @cached_property
    def model(self) -> TraitModel:
        """The model of traits, fitted to the reference."""
        return fit(self.known)

    @cached_property
    def _scale(self) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of each trait's ranks in the reference."""
        ranks = np.ma.masked_invalid([trait.ranks() for trait in self.known.scores])
        return ranks.mean(axis=1).filled(0), np.maximum(ranks.std(axis=1).filled(0), 1e-9)

    def standardised(self, scores: Sequence[Scores]) -> Floats:
        """Return the scores' ranks, standardised as in the reference, as (skeleton, trait).

        A value is NaN where a score is missing, or its trait never varied in the reference.
        """
        mean, sd = self._scale
        ranks = np.transpose([trait.ranks() for trait in scores])
        return np.where(sd > 1e-9, (ranks - mean) / sd, np.nan)

    @cached_property
    def ridge(self) -> tuple[Floats, Floats]:
        """The normal equations of the ridge regression of age on the traits: X'X + penalty, X'y.

        The penalty is the one that best predicts a skeleton left out.
        """
        x = np.nan_to_num(self.standardised(self.known.scores))
        ages = self.known.ages - self.known.ages.mean()
        u, singular, _ = np.linalg.svd(x, full_matrices=False)
        shrinkage = singular**2 / (singular**2 + _PENALTIES[:, None])
        errors = (ages - shrinkage * (ages @ u) @ u.T) / (1 - 1 / len(x) - shrinkage @ u.T**2)
        penalty = _PENALTIES[(errors**2).sum(axis=1).argmin()]
        return x.T @ x + penalty * np.eye(x.shape[1]), x.T @ ages

    def mean_scores(self, scores: Sequence[Scores]) -> Floats:
        """Return each skeleton's mean standardised score over its traits; NaN if it has none.

        Each trait is first turned so as to rise with age.
        """
        rising = np.ma.masked_invalid(self.standardised(scores) * np.sign(self.ridge[1]))
        return np.asarray(rising.mean(axis=1).filled(np.nan))


@dataclass(frozen=True)
class TraitSite:
    """A site's skeletons scored on many traits (one `Scores` a trait), with their reference."""

    reference: TraitReference
    scores: Sequence[Scores]

    def by_model(self, prior: Prior, limits: Floats, rng: np.random.Generator) -> Run:
        """Return the sampler's run for the site's age structure, under the model of traits."""
        model = self.reference.model
        size = len(self.scores[0].kinds)
        pairs = zip(model.definitions, self.scores, strict=True)
        used = [scores for trait, scores in pairs if trait.group is not None]
        evidence = TraitEvidence(
            site=Site([size]),
            classes=AgeClasses.of(limits),
            reference=model,
            models=[model],
            scored=[ScoredSkeletons([""] * size, used, np.ones(size))],
        )
        return running.run([Problem(evidence, prior, _DRAWS, seed=0)], rng=rng)[0]

    def by_ridge(self, limits: Floats) -> Floats:
        """Return the share of the site in each class, counting the ages that ridge predicts.

        Each skeleton's prediction uses the traits that it has.
        """
        products, with_age = self.reference.ridge
        ages = []
        for row in self.reference.standardised(self.scores):
            scored = ~np.isnan(row)
            slopes = np.linalg.solve(products[np.ix_(scored, scored)], with_age[scored])
            ages.append(row[scored] @ slopes)
        classes = _in_classes(np.add(ages, self.reference.known.ages.mean()), limits)
        return np.asarray(classes.mean(axis=0))

    def in_stages(self, limits: Floats) -> tuple[Floats, Floats]:
        """Return the site's counts and the reference's, in five stages made from the mean score.

        They are (stage) and (stage, class), for the classes that start at `limits`. A skeleton's
        mean score over its traits is cut into stages at the quintiles of the reference.
        """
        known = self.reference.known
        site_means = self.reference.mean_scores(self.scores)
        known_means = self.reference.mean_scores(known.scores)
        cuts = np.nanquantile(known_means, np.linspace(0, 1, _STAGES + 1)[:-1])
        site_stages, known_stages = (
            np.where(np.isnan(means)[:, None], 0, _in_classes(means, cuts))
            for means in (site_means, known_means)
        )
        return site_stages.sum(axis=0), known_stages.T @ _in_classes(known.ages, limits)


def _in_classes(values: Floats, limits: Floats) -> Floats:
    """Return 1 in the class of each value and 0 elsewhere, as (value, class), from lower limits."""
    return np.eye(len(limits))[np.searchsorted(limits[1:], values, side="right")]
