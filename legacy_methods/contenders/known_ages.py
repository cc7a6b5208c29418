"""The methods that only `validate` offers, since they need the true ages or many traits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from legacy_methods.contenders.base import Answer, Block, Contender, Failure
from legacy_methods.contenders.bayesian import Bayes, WithPrior, outcome_of_run
from paleodem.data.reference import Reference

# In a reference this large, a stage that is a class leaves no doubt.
_CERTAIN = 100_000


@dataclass(frozen=True, kw_only=True)
class TrueAges(Bayes):
    """The posterior when every skeleton's age class is known. No method can hope to beat it."""

    def on_block(
        self, block: Block, model: Reference, rng: np.random.Generator
    ) -> Sequence[Answer | Failure]:
        assert block.true_ages is not None
        count, classes = block.true_ages.shape
        certain = np.tile(_CERTAIN * np.eye(classes), (count, 1, 1))
        return super().on_block(Block(block.true_ages, certain), model, rng)


@dataclass(frozen=True, kw_only=True)
class MeanScore(Bayes):
    """The published method, on five stages made from each skeleton's mean score over its traits."""

    def on_block(
        self, block: Block, model: Reference, rng: np.random.Generator
    ) -> Sequence[Answer | Failure]:
        staged = [site.in_stages(model.limits()) for site in block.traits]
        sites, tables = map(np.array, zip(*staged, strict=True))
        return super().on_block(Block(sites, tables), model, rng)


@dataclass(frozen=True, kw_only=True)
class ModelOfTraits(WithPrior):
    """The posterior under the latent model of many traits."""

    def on_block(
        self, block: Block, model: Reference, rng: np.random.Generator
    ) -> Sequence[Answer | Failure]:
        prior, limits = self.settings.prior, model.limits()
        return [outcome_of_run(site.by_model(prior, limits, rng)) for site in block.traits]


@dataclass(frozen=True, kw_only=True)
class Ridge(Contender):
    """A ridge regression of age on the traits, whose predictions are counted into the classes."""

    def on_block(
        self, block: Block, model: Reference, rng: np.random.Generator
    ) -> Sequence[Answer | Failure]:
        return [Answer(site.by_ridge(model.limits())) for site in block.traits]
