"""Simulated collections, whose true ages are known and whose generator is another model."""

import tracemalloc

import numpy as np
import pytest
from collections_of_bones import LIMITS, Population, ages_from
from tolerances import SIGMAS, assert_within

import paleodem

MIDDLES = np.add(LIMITS, 5)


def test_a_young_site_is_recovered_from_an_even_reference(population, model):
    rng, truth = np.random.default_rng(4), np.array([0.45, 0.25, 0.12, 0.08, 0.05, 0.03, 0.02])
    ages = ages_from(truth, 300, rng)
    posterior = paleodem.estimate_traits(
        population.skeletons(ages, rng, 0.3), model, LIMITS, seed=1
    )
    assert_within(posterior.mean, truth, SIGMAS * posterior.sd)
    assert posterior.learning().sd_ratio.mean() < 0.5
    each = posterior.skeletons()
    covered = ((each["lower"] <= ages - 0.5) & (ages - 0.5 <= each["upper"])).mean()
    assert_within(covered, 0.9, SIGMAS * np.sqrt(0.09 / 300))
    assert np.abs(each["median"] - ages).mean() < 0.5 * np.abs(ages - np.median(ages)).mean()


@pytest.mark.slow
def test_the_groups_found_are_the_regions_that_were_simulated(population):
    model = paleodem.fit_traits(population.known(1500, np.random.default_rng(5)))
    groups = np.array([trait.group for trait in model.definitions])
    same = population.regions[:, None] == population.regions
    assert ((groups[:, None] == groups) == same).all()


@pytest.mark.slow
def test_copies_of_a_trait_do_not_narrow_the_intervals(known, site):
    """Taken as independent, six copies would count as six witnesses."""

    def widths(copies):
        extra = {f"copy{rank}": lambda frame: frame["skull0"] for rank in range(copies)}
        model = paleodem.fit_traits(known.assign(**extra))
        skull = site.assign(**extra).filter(regex="skull0|copy").dropna()
        each = paleodem.estimate_traits(skull, model, None, "preindustrial", 4000, 1).skeletons()
        return (each["upper"] - each["lower"]).mean()

    assert widths(6) > 0.9 * widths(0)


@pytest.mark.slow
def test_the_uncertainty_of_the_model_reaches_the_intervals(population, known):
    """Four times fewer people double the part of the SD that the reference causes."""
    rng = np.random.default_rng(6)
    site = population.skeletons(ages_from([1] * 7, 200, rng), rng)

    def between_versions(reference, **options):
        posterior = paleodem.estimate_traits(site, reference, LIMITS, seed=1, **options)
        return (posterior.draws @ MIDDLES).reshape(-1, 50, 8).mean(axis=(0, 2)).std()

    whole = between_versions(known)
    # Each SD comes from 50 versions.
    allowed = SIGMAS * np.sqrt(1 / 49)
    assert_within(np.log(between_versions(known[:75]) / whole), np.log(2), allowed)
    assert_within(np.log(between_versions(known, reduction=0.25) / whole), np.log(2), allowed)
    assert whole > 0.2


@pytest.mark.slow
def test_two_hundred_traits_on_seventy_people_most_of_them_noise():
    rng, population = np.random.default_rng(7), Population(200, unrelated=150)
    model = paleodem.fit_traits(population.known(70, rng, missing=1 / 3))
    assert sum(trait.group is not None for trait in model.definitions[:150]) < 20
    ages = ages_from([1] * 7, 100, rng)
    each = paleodem.estimate_traits(population.skeletons(ages, rng), model, seed=1).skeletons()
    assert np.corrcoef(each["median"], ages)[0, 1] > 0.85


def test_without_any_trait_that_follows_age_the_estimate_is_the_prior():
    rng, population = np.random.default_rng(8), Population(5, unrelated=5)
    with pytest.warns(paleodem.DataWarning, match="no trait changes with age"):
        posterior = paleodem.estimate_traits(
            population.known(9, rng), population.known(100, rng), LIMITS, "uniform", seed=1
        )
    assert_within(posterior.mean, 1 / 7, SIGMAS * posterior.mcse)


@pytest.mark.slow
def test_a_region_that_looks_older_is_named(population, model):
    rng = np.random.default_rng(9)
    site = population.skeletons(ages_from([1] * 7, 120, rng), rng, older=["knee"])
    with pytest.warns(paleodem.FitWarning, match=r"in years: .*knee, \+\d"):
        posterior = paleodem.estimate_traits(site, model, seed=1)
    with pytest.warns(paleodem.FitWarning):
        table = posterior.check_fit().to_frames().popitem()[1]
    assert table["mean age"].idxmax() == "knee"
    gaps = table["gap from the whole skeleton, in years"]
    # Every skeleton has every region. The mean of their ages is the site's, but for the prior.
    whole = posterior.draws @ MIDDLES
    assert_within(table["mean age"] - gaps, whole.mean(), whole.std())
    assert f"knee, {gaps['knee']:+.0f}" in str(posterior.warnings[0])
    assert "mean_age" in [one["kind"] for one in posterior.findings().to_list()]
    others = [name for name in population.names if not name.startswith("knee")]
    assert not paleodem.estimate_traits(site, model, traits=others, seed=1).warnings


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::paleodem.FitWarning", "ignore::paleodem.DataWarning")
@pytest.mark.parametrize(("people", "missing", "skeletons"), [(70, 1 / 3, 100), (300, 0, 400)])
def test_intervals_cover_and_the_regions_seldom_disagree(people, missing, skeletons):
    count, prior, found = 60, paleodem.make_prior("curve", [*LIMITS, 90]), []
    for seed in range(count):
        rng, population = np.random.default_rng(seed), Population(seed=seed)
        truth = prior.draw(1, rng)[:-1, 0]
        ages = ages_from(truth := truth / truth.sum(), skeletons, rng)
        site, known = (
            population.skeletons(ages, rng, missing),
            population.known(people, rng, missing),
        )
        posterior = paleodem.estimate_traits(site, known, LIMITS, draws=4000, seed=1)
        (low, high), each = posterior.quantile([0.05, 0.95]), posterior.skeletons()
        youngest, oldest = np.quantile(posterior.draws @ MIDDLES, [0.05, 0.95])
        found.append(
            [
                np.mean((low < truth) & (truth < high)),
                youngest < truth @ MIDDLES < oldest,
                np.mean((each["lower"] <= ages - 0.5) & (ages - 0.5 <= each["upper"])),
                posterior.check_fit().p_value > 0.1,
            ]
        )
    means, errors = np.mean(found, axis=0), np.std(found, axis=0, ddof=1) / np.sqrt(count)
    assert (means > 0.9 - SIGMAS * errors).all()
    # The generator is another model, so exactly 90% is not expected: 95 and 93 are our limits.
    assert (means[[0, 2]] < [0.95, 0.93] + SIGMAS * errors[[0, 2]]).all()


@pytest.mark.usefixtures("fresh_runs")
@pytest.mark.slow
def test_ten_thousand_skeletons_take_little_memory_and_show_no_false_peak(population, model):
    rng = np.random.default_rng(10)
    site = population.skeletons(ages_from([1] * 7, 10_000, rng), rng, missing=0.3)
    tracemalloc.start()
    posterior = paleodem.estimate_traits(site, model, LIMITS, seed=1)
    assert len(posterior.skeletons()) == 10_000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**29
    assert_within(posterior.mean, 1 / 7, SIGMAS * posterior.sd)
