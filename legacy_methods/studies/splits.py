"""Split individuals of known age into a reference and the rest, and draw sites from the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from legacy_methods.contenders.base import Block
from legacy_methods.contenders.on_traits import TraitReference, TraitSite
from legacy_methods.solvers.tables import column_shares, shares, stage_probabilities
from legacy_methods.studies.known import KnownCollection
from paleodem.core.arrays import Floats
from paleodem.data.skeletons import Scores
from paleodem.sampling import batch


@dataclass(frozen=True)
class Excavation:
    """The kind of site to draw: its true shares, its size, and the share of its scores `lost`."""

    truth: Floats
    size: int
    lost: float

    @property
    def scored(self) -> int:
        """The number of the site's skeletons whose main score is not lost, one at least."""
        return max(1, round(self.size * (1 - self.lost)))


def split_table(
    table: Floats, share: float, excavation: Excavation, count: int, rng: np.random.Generator
) -> Block:
    """Return `count` random splits of a (stage, class) table into a reference and a site.

    The reference takes this `share` of each class. The site is drawn from the rest, with
    replacement.
    """
    references, held_out = np.zeros((2, count, *table.shape))
    for j, column in enumerate(table.T):
        for replicate in range(count):
            # Systematic rounding gives each in-between score to one of its stages.
            people = np.diff(np.floor(np.cumsum([0, *column]) + rng.random())).astype(int)
            wanted = _reference_size(people.sum(), share, rng)
            references[replicate, :, j] = rng.multivariate_hypergeometric(people, wanted)
            held_out[replicate, :, j] = people - references[replicate, :, j]
    truths = np.tile(excavation.truth, (count, 1))
    given_age = column_shares(held_out)
    sites = rng.multinomial(excavation.scored, shares(stage_probabilities(given_age, truths)))
    true_ages = rng.multinomial(sites, shares(given_age * excavation.truth + 1e-300)).sum(axis=1)
    true_ages += rng.multinomial(excavation.size - excavation.scored, truths)
    return Block(sites.astype(float), references, true_ages=true_ages.astype(float))


def _reference_size(individuals: int, share: float, rng: np.random.Generator) -> int:
    """Return how many of a class's individuals go to the reference, leaving one on each side.

    It is their `share`, rounded up or down at random.
    """
    return min(max(int(share * individuals + rng.random()), 1), individuals - 1)


@dataclass(frozen=True)
class Split:
    """A division of the known individuals, by row, into a `reference` and the `rest`, for sites."""

    known: KnownCollection
    reference: NDArray[np.intp]
    rest: NDArray[np.intp]

    @cached_property
    def trait_reference(self) -> TraitReference:
        """The reference side of the split, with its scores on the traits."""
        traits = self.known.traits
        assert traits is not None
        scores = [trait.of(self.reference) for trait in traits.scores]
        ages = traits.ages[self.reference]
        return TraitReference(replace(traits, scores=scores, ages=ages, weights=np.ones(len(ages))))


def members(known: KnownCollection) -> NDArray[np.intp]:
    """Return the row of each known individual, repeated as many times as the row's count.

    If the collection has a main score (the first of `people.scores`), those who lack it are left
    out.
    """
    people = known.people
    assert people is not None
    repeats = people.weights.astype(int)
    if people.scores:
        repeats[np.isnan(people.scores[0].ranks())] = 0
    return np.repeat(np.arange(len(repeats)), repeats)


def split_individuals(
    known: KnownCollection, share: float, count: int, rng: np.random.Generator
) -> list[Split]:
    """Return `count` random splits that put this `share` of each age class in the reference.

    If the user fixed the two groups, every split is that one.
    """
    assert known.people is not None
    rows = members(known)
    if known.groups:
        return [Split(known, *(rows[side[rows]] for side in known.groups))] * count
    classes = known.people.classes[rows]
    by_class = [rows[classes == j] for j in np.unique(classes)]
    splits = []
    for _ in range(count):
        parts = [
            np.split(rng.permutation(class_rows), [_reference_size(len(class_rows), share, rng)])
            for class_rows in by_class
        ]
        splits.append(Split(known, *map(np.concatenate, zip(*parts, strict=True))))
    return splits


def draw_sites(
    excavation: Excavation, count: int, rng: np.random.Generator, splits: Sequence[Split]
) -> Block:
    """Return a block with a replicate for each split: its reference, and a site from the rest.

    Skeletons are drawn with replacement, so that their ages follow the excavation's true shares.
    """
    people, traits = splits[0].known.people, splits[0].known.traits
    assert people is not None
    in_class = np.eye(len(excavation.truth))[people.classes]
    sites, tables, true_ages, trait_sites = [], [], [], []
    for split in splits:
        chances = in_class[split.rest] @ (excavation.truth / in_class[split.rest].sum(axis=0))
        buried = rng.choice(split.rest, excavation.size, p=chances)
        # One (individual, stage) array for the single score, then one for each indicator.
        whole = [
            _whole_scores(indicator.shares_by_individual(), rng) for indicator in people.scores
        ]
        sites.append([stages[buried] for stages in whole])
        for rank, stages in enumerate(sites[-1]):
            if rank == 0:
                stages[excavation.scored :] = 0
            else:
                stages[rng.random(excavation.size) < excavation.lost] = 0
        tables.append([stages[split.reference].T @ in_class[split.reference] for stages in whole])
        true_ages.append(in_class[buried].sum(axis=0))
        if traits:
            scores = [_decayed(trait.of(buried), excavation.lost, rng) for trait in traits.scores]
            trait_sites.append(TraitSite(split.trait_reference, scores))
    # For each score, (replicate, skeleton, stage) and (replicate, stage, class).
    site_stages = [np.array(replicates) for replicates in zip(*sites, strict=True)]
    reference_counts = [np.array(replicates) for replicates in zip(*tables, strict=True)]
    patterns = None
    if len(site_stages) > 1:
        patterns = batch.patterns(np.concatenate(site_stages[1:], axis=2), reference_counts[1:])
    return Block(
        site_stages[0].sum(axis=1) if site_stages else np.empty((count, 0)),
        reference_counts[0] if site_stages else np.empty((count, 0, len(excavation.truth))),
        patterns,
        np.array(true_ages),
        trait_sites,
    )


def _whole_scores(scores: Floats, rng: np.random.Generator) -> Floats:
    """Return (individual, stage) scores with each in-between one given to a stage at random."""
    passed = scores.cumsum(axis=1) > rng.random((len(scores), 1))
    return np.diff(passed.astype(float), axis=1, prepend=0)


def _decayed(scores: Scores, lost: float, rng: np.random.Generator) -> Scores:
    """Return the scores with each one made missing with probability `lost`."""
    return scores.unscored_where(rng.random(len(scores.kinds)) < lost)
