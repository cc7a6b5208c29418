"""Three ways to use many traits, as a study runs them: the model, and two plain rivals."""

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
class Learnt:
    """What each method makes of one reference. Several sites share it."""

    known: KnownTraits

    @cached_property
    def model(self) -> TraitModel:
        return fit(self.known)

    @cached_property
    def _scale(self) -> tuple[Floats, Floats]:
        ranks = np.ma.masked_invalid([one.ranks() for one in self.known.scores])
        return ranks.mean(axis=1).filled(0), np.maximum(ranks.std(axis=1).filled(0), 1e-9)

    def standardised(self, scores: Sequence[Scores]) -> Floats:
        """A row a skeleton; NaN where a score is missing, or its trait never varied."""
        mean, sd = self._scale
        ranks = np.transpose([one.ranks() for one in scores])
        return np.where(sd > 1e-9, (ranks - mean) / sd, np.nan)

    @cached_property
    def ridge(self) -> tuple[Floats, Floats]:
        """The normal equations, with the penalty that predicts best a skeleton left out."""
        x = np.nan_to_num(self.standardised(self.known.scores))
        ages = self.known.ages - self.known.ages.mean()
        u, singular, _ = np.linalg.svd(x, full_matrices=False)
        kept = singular**2 / (singular**2 + _PENALTIES[:, None])
        errors = (ages - kept * (ages @ u) @ u.T) / (1 - 1 / len(x) - kept @ u.T**2)
        penalty = _PENALTIES[(errors**2).sum(axis=1).argmin()]
        return x.T @ x + penalty * np.eye(x.shape[1]), x.T @ ages

    def mean_scores(self, scores: Sequence[Scores]) -> Floats:
        """Of the traits that each has, turned so as to rise with age; NaN if it has none."""
        rising = np.ma.masked_invalid(self.standardised(scores) * np.sign(self.ridge[1]))
        return np.asarray(rising.mean(axis=1).filled(np.nan))


@dataclass(frozen=True)
class TraitSite:
    learnt: Learnt
    scores: Sequence[Scores]

    def by_model(self, prior: Prior, limits: Floats, rng: np.random.Generator) -> Run:
        model, size = self.learnt.model, len(self.scores[0].kinds)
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
        """The predicted ages, counted into classes. Each uses the traits that its skeleton has."""
        (products, with_age), ages = self.learnt.ridge, []
        for row in self.learnt.standardised(self.scores):
            has = ~np.isnan(row)
            ages.append(row[has] @ np.linalg.solve(products[np.ix_(has, has)], with_age[has]))
        classes = _in_classes(np.add(ages, self.learnt.known.ages.mean()), limits)
        return np.asarray(classes.mean(axis=0))

    def in_stages(self, limits: Floats) -> tuple[Floats, Floats]:
        """The site and the reference, by fifths of the reference's mean score."""
        known = self.learnt.known
        site, own = (self.learnt.mean_scores(one) for one in (self.scores, known.scores))
        cuts = np.nanquantile(own, np.linspace(0, 1, _STAGES + 1)[:-1])
        site, own = (_in_classes(one, cuts) * ~np.isnan(one)[:, None] for one in (site, own))
        return site.sum(axis=0), own.T @ _in_classes(known.ages, limits)


def _in_classes(values: Floats, limits: Floats) -> Floats:
    return np.eye(len(limits))[np.searchsorted(limits[1:], values, side="right")]
