"""Faults of coding void the estimate and are named. An ordinary observer voids nothing."""

import copy
import re

import numpy as np
import pytest
from collections_of_bones import ages_from

import paleodem

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")


def scored(population, seed=1, shares=(1,) * 7):
    rng = np.random.default_rng(seed)
    return population.skeletons(ages_from(shares, 120, rng), rng, missing=0.1)


def voided(site, model):
    posterior = paleodem.estimate_traits(site, model, draws=2000, seed=1)
    return " ".join(str(one) for one in posterior.warnings if one.voids)


def named(text, population):
    return {name for name in population.names if re.search(rf"\b{name}\b", text)}


@pytest.mark.slow
@pytest.mark.parametrize("places", [slice(1, 2), slice(2, None, 4), slice(0, 7)])
def test_a_reversed_scale(population, model, places):
    site, faulty = scored(population), population.names[places]
    tops = dict(zip(population.names, map(len, population.cuts), strict=True))
    text = voided(site.assign(**{name: tops[name] - site[name] for name in faulty}), model)
    assert "seems reversed" in text
    assert named(text, population) == set(faulty)


def test_every_scale_reversed(population):
    """That shows only where the scales are lopsided: here, high scores are rare at any age."""
    lopsided = copy.copy(population)
    lopsided.cuts = [one + 1.5 for one in population.cuts]
    model = paleodem.fit_traits(lopsided.known(400, np.random.default_rng(2)))
    site = list(map(len, lopsided.cuts)) - scored(lopsided)
    assert named(voided(site, model), population) == set(population.names)


@pytest.mark.slow
def test_a_few_traits_numbered_from_one(population, model):
    site, faulty = scored(population), population.names[3:6]
    site[faulty] += 1
    text = voided(site, model)
    assert "off by one" in text
    assert named(text, population) == set(faulty)
    (only,) = paleodem.estimate_traits(site, model, draws=2000, seed=1).findings().to_list()
    assert (only["kind"], only["firm"]) == ("void", False)


@pytest.mark.slow
@pytest.mark.parametrize(("step", "words"), [(1, "too high by one"), (-1, "too low by one")])
def test_a_region_off_by_one_within_its_scale(population, model, step, words):
    site, faulty = scored(population), population.names[::4]
    for name, cuts in zip(faulty, population.cuts[::4], strict=True):
        site[name] = (site[name] + step).clip(0, len(cuts))
    text = voided(site, model)
    assert words in text
    assert named(text, population) == set(faulty)


def test_a_few_slips_beyond_the_scale_void_nothing(population, model):
    site = scored(population, shares=[0, 0, 0, 0, 0, 1, 1])
    site[population.names[0]] = len(population.cuts[0]) + (site.index < 4)
    assert not voided(site, model)


@pytest.mark.slow
@pytest.mark.parametrize("shares", [(1,) * 7, (9, 3, 1, 0, 0, 0, 0), (0, 0, 0, 0, 1, 3, 3)])
def test_another_observer_voids_nothing(population, model, shares):
    """Each step is shifted by 1.25 logits (SD), and one trait is scored at random."""
    for seed in range(3):
        rng, other = np.random.default_rng(seed), copy.copy(population)
        other.cuts = [np.sort(one + rng.normal(0, 1.25 / 1.7, len(one))) for one in other.cuts]
        site = scored(other, seed, shares)
        site[other.names[seed]] = rng.permutation(site[other.names[seed]])
        assert not voided(site, model)


@pytest.mark.slow
def test_a_large_site_with_a_trait_that_one_skeleton_has(population, model):
    rng = np.random.default_rng(3)
    site = population.skeletons(ages_from([1] * 7, 600, rng), rng)
    site.loc[1:, population.names[0]] = np.nan
    assert not voided(site, model)
