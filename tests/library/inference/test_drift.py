"""The drift, against its formula applied to individuals, and against known laws."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import results
from results import printed, run
from scipy import stats
from scipy.special import expit, logit
from tolerances import SIGMAS, assert_within

import paleodem
from paleodem.data.ages import AgeClasses
from paleodem.inference import drift, planning
from paleodem.inference.drift import Drift
from paleodem.inference.request import Request

QUICK = "--draws 5000 --seed 1"


def true_ages(shown, shift, stretch):
    """The inverse of the formula of docs/method.md."""
    z = logit(np.clip((shown - 19) / 86, 0, 1))
    return np.where(shown > 19, 19 + 86 * expit((z + 0.3 - shift) / np.exp(stretch) - 0.3), shown)


@pytest.mark.slow
@pytest.mark.parametrize("bend", [(0, 0), (0.4, 0), (-0.5, 0.2), (0.1, -0.3)])
def test_one_bend_moves_the_shares_as_it_moves_the_people(bend):
    """Within a class of one year, the spread of the ages can misplace a small part of that year."""
    limits, ages = np.arange(15.0, 100), stats.beta(2, 3, 15, 80).ppf((np.arange(1e6) + 0.5) / 1e6)
    shares = np.histogram(ages, [*limits, 200])[0][:, None] / 1e6
    found = drift.bent(shares, AgeClasses.of(limits), np.c_[list(bend)], np.random.default_rng(1))
    expected = np.histogram(true_ages(ages, *bend), [*limits, 200])[0] / 1e6
    assert_within(found[:, 0].cumsum(), expected.cumsum(), 0.05 * shares.max())
    assert found[:4] == pytest.approx(shares[:4])


def test_a_bend_does_not_narrow_a_dirichlet():
    """A Dirichlet process is one in any classes: each bent share is Beta, of the same total."""
    limits, total, count = np.arange(20.0, 85, 5), 13, 100_000
    rng = np.random.default_rng(1)
    shares = rng.dirichlet(np.ones(total), count).T
    found = drift.bent(shares, AgeClasses.of(limits), np.tile([[0.35], [0.1]], count), rng)
    mean = found.mean(axis=1)
    assert np.abs(mean - 1 / total).max() > 0.02
    error = ((found - mean[:, None]) ** 2).std(axis=1) / np.sqrt(count)
    assert_within(found.var(axis=1), mean * (1 - mean) / (total + 1), SIGMAS * error)


@pytest.mark.slow
@pytest.mark.parametrize("size", [0.5, 1, 2])
def test_the_size_scales_both_sds(size):
    """Deaths known to be level: the share below an age is that of the age that it seems."""
    limits, count = np.arange(19.0, 104, 2), 20_000
    shares = paleodem.DirichletPrior(np.full(len(limits), 1e5))
    table = paleodem.Reference(np.ones((2, len(limits))), ages=limits)
    posterior = paleodem.estimate([0.001, 0.001], table, prior=shares, draws=count, seed=1)
    below = posterior.with_drift(size).draws.cumsum(axis=1)[:, :-1]
    z, seeming = logit((limits[1:] - 19) / 86), logit(below.clip(1e-9, 1 - 1e-9))
    shift, stretch = np.random.default_rng(2).normal(0, size * np.array([0.3, 0.15]), (count, 2)).T
    for place in (8, 17, 30):
        expected = shift + (z[place] + 0.3) * np.exp(stretch) - 0.3
        assert stats.ks_2samp(seeming[:, place], expected).pvalue > 1e-5


def test_a_skeletons_age_is_averaged_over_the_bends():
    rng, edges, count = np.random.default_rng(1), np.arange(15, 105.1, 2.5), 400_000
    by_cell = np.eye(len(edges) - 1)[[0, 4, 16, 30]]
    for found, place in zip(Drift(1).of_skeletons(by_cell, edges), (0, 4, 16, 30), strict=True):
        shown = rng.uniform(*edges[place : place + 2], count)
        ages = true_ages(shown, *rng.normal(0, [0.3, 0.15], (count, 2)).T)
        expected = np.histogram(ages, edges)[0].cumsum() / count
        # A grid of 25 by 25 equally likely bends is off by half a step at most.
        assert_within(found.cumsum(), expected, 0.5 / 25)


@pytest.mark.slow
@pytest.mark.parametrize("prior", ["preindustrial", "curve", "mixture", "candidates"])
def test_it_leaves_the_estimate_as_it_was_and_can_be_undone(prior):
    posterior = paleodem.estimate("antibes", ages=[18, 35, 50, 65], prior=prior, draws=5000, seed=1)
    before, bent = posterior.draws.copy(), posterior.with_drift()
    assert np.array_equal(posterior.draws, before)
    assert np.array_equal(bent.with_drift(0).draws, before)
    assert np.array_equal(posterior.with_drift(2).with_drift().draws, bent.draws)
    assert bent.draws.min() >= 0
    assert np.allclose(bent.draws.sum(axis=1), 1)
    assert bent.survival().sd[2] > posterior.survival().sd[2]
    assert bent.check_fit().p_value == posterior.check_fit().p_value
    assert repr(bent.findings()) == repr(posterior.findings())
    assert "allow for another population" in repr(bent)


def test_a_few_heavy_draws_get_many_bends():
    prior = paleodem.CandidatePrior([[0.5, 0.3, 0.2], [0.49, 0.31, 0.2]], 3)
    with pytest.warns(paleodem.PaleodemWarning):
        posterior = paleodem.estimate("antibes", ages=[18, 40, 60], prior=prior, seed=1)
    assert len(np.unique(posterior.with_drift().draws[:, 0])) > 10_000


def test_childrens_ranges_are_not_bent():
    frame = pd.DataFrame({"age": ["0-4", "5-14", "15-19", "20-39", "40-59", "60+"], "n": 30})
    (site,) = paleodem.read_sites(frame, None, age_range="age").values()
    posterior = paleodem.estimate(site, draws=4000, seed=1)
    plain, bent = (one.cemetery() for one in (posterior, posterior.with_drift()))
    assert np.array_equal(plain.deaths.values[:-3], bent.deaths.values[:-3])
    assert bent.juvenility.mean == pytest.approx(plain.juvenility.mean)
    assert bent.deaths.sd[-1] > plain.deaths.sd[-1]


def test_the_sites_of_one_file_are_one_inventory():
    frame = pd.DataFrame({"stage": [1, 2, 1, 2], "sex": list("FFMM")})
    table = paleodem.Reference([[9, 1], [1, 9]], ages=[20, 50])

    def inventories(sites, **reading):
        first, *versus = [sites] if isinstance(sites, dict) else sites
        plan = planning.plan(Request(site=first, versus=versus, reference=table, **reading))
        return [one.drift.inventory for one in plan.problems.values()]

    assert inventories([frame, frame.copy()], group="sex") == [0, 0, 2]
    assert inventories(paleodem.read_sites(frame, table, group="sex")) == [0, 0]
    assert inventories([[2, 2], [2, 2]]) == [0, 1]


@pytest.mark.parametrize("size", [-1, 6, "much", np.nan])
def test_a_size_that_cannot_be_is_refused(estimated, size):
    with pytest.raises(paleodem.InputError, match="`drift`"):
        estimated("antibes").with_drift(size)


@pytest.mark.parametrize("ages", ["", "--ages 1,5"])
def test_classes_that_are_not_of_adults_are_not_said_to_allow_for_it(capsys, ages):
    Path("t.txt").write_text("9 1\n1 9\n")
    command = f"estimate --site 5,5 --reference t.txt --prior uniform {ages} {QUICK}"
    assert "hold only if the bones aged as in the reference" in printed(capsys, command)
    assert json.loads(printed(capsys, f"{command} --json"))["drift"]["size"] == 0
    assert run(f"{command} --drift 1") == 2


@pytest.mark.slow
def test_the_command_gives_both_intervals(capsys):
    command, limits = f"estimate --site antibes --ages 18,35,50,65 {QUICK}", [18, 35, 50, 65]
    found, off = (json.loads(printed(capsys, f"{command} --json {x}")) for x in ("", "--drift 0"))
    assert all(found[key] == off[key] for key in off if key not in ("drift", "findings"))
    assert [off["drift"][key] for key in ("size", "mean")] == [0, off["mean"]]
    bent = paleodem.estimate("antibes", ages=limits, draws=5000, seed=1).with_drift()
    ends = np.quantile(bent.draws, [0.05, 0.95], axis=0, method="inverted_cdf")
    assert (found["drift"]["size"], found["drift"]["mean"]) == (1, pytest.approx(bent.mean))
    # Two definitions of a quantile are one draw apart.
    assert np.allclose([found["drift"]["lower"], found["drift"]["upper"]], ends, atol=1e-3)
    ages = bent.draws @ [26.5, 42.5, 57.5, 65 + bent.life_table().open_years]
    expected = [ages.mean(), *np.quantile(ages, [0.05, 0.95])]
    assert list(found["drift"]["mean_age"].values()) == pytest.approx(expected, abs=0.05)
    assert "it is the one to publish" in printed(capsys, f"{command} --out .")
    saved = pd.read_csv("estimation.csv")[["5% with drift", "95% with drift"]]
    assert np.allclose(saved.T, ends, atol=1.5e-3)
    assert "with drift" not in printed(capsys, f"{command} --drift 0")


@pytest.mark.usefixtures("no_confirming_priors")
def test_each_skeleton_has_both_intervals(capsys, site, model):
    site.to_csv("s.csv", index=False)
    model.save("m.json")
    posterior = paleodem.estimate_traits("s.csv", "m.json", draws=5000, seed=1)
    plain, bent = posterior.skeletons(), posterior.with_drift().skeletons()
    assert (bent["upper"] - bent["lower"] > plain["upper"] - plain["lower"]).all()
    printed(capsys, command := f"estimate --site s.csv --reference m.json {QUICK}")
    saved = pd.read_csv("squelettes.csv")
    assert_within(saved[["5%", "95%"]], plain[["lower", "upper"]].to_numpy(), 0.5)
    assert_within(saved.filter(like="with drift"), bent[["lower", "upper"]].to_numpy(), 0.5)
    found = json.loads(printed(capsys, f"{command} --json"))["skeletons"]["drift"]
    assert found == {end: pytest.approx(bent[end].tolist()) for end in ("lower", "upper")}


@pytest.mark.slow
def test_the_scripts_give_it_only_if_asked():
    command = "estimation1 --ns 5000 --seed 1 --classes 1 --lang en --details"
    assert run(command) == 0
    usual = [title for title, _ in results.tables()]
    assert "another population" not in results.text()
    assert "drift" not in results.text()
    assert run(f"{command} --drift 1") == 0
    added = [title for title, _ in results.tables() if title not in usual]
    assert [title.startswith("Allowing for another") for title in added] == [True, True]


@pytest.mark.usefixtures("no_checks_of_traits")
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::paleodem.FitWarning")
def test_it_is_calibrated_on_sites_whose_ages_are_bent(population, model):
    """The ages that the bones show follow the prior, and the true ones are those, bent."""
    edges, limits, found = np.arange(20, 96, 2.5), np.arange(20, 81, 10), []
    prior, count = paleodem.make_prior("curve", edges), 80
    for seed in range(count):
        rng = np.random.default_rng(seed)
        shares = prior.draw(1, rng)[:, 0]
        shown = rng.choice(edges, 20_000, p=shares) + rng.uniform(0, 2.5, 20_000)
        ages = true_ages(shown, *rng.normal(0, [0.3, 0.15])).clip(20)
        truth = np.histogram(ages, [*limits, 200])[0] / len(ages)
        site = population.skeletons(shown[:200], rng)
        posterior = paleodem.estimate_traits(site, model, limits, draws=4000, seed=seed)
        row = []
        for one in (posterior, posterior.with_drift()):
            (low, high), each = one.quantile([0.05, 0.95]), one.skeletons()
            youngest, oldest = np.quantile(one.draws @ limits, [0.05, 0.95])
            row += [np.mean((low <= truth) & (truth <= high)), youngest < truth @ limits < oldest]
            row += [pd.Series(ages[:200] - 0.5).between(each["lower"], each["upper"]).mean()]
        found.append(row)
    means, errors = np.mean(found, axis=0), np.std(found, axis=0, ddof=1) / np.sqrt(count)
    assert_within(means[3:], 0.9, SIGMAS * errors[3:])
    assert means[1] < 0.9 - SIGMAS * errors[1]
