"""What spares a run: weights, earlier runs and a second core. None may change a result."""

import json
import os
from functools import partial

import numpy as np
import oracles
import pytest
from oracles import TINY_REFERENCE
from results import printed
from tolerances import SIGMAS, assert_within

import paleodem
from paleodem.api.posterior import estimate_of
from paleodem.core import second_core
from paleodem.inference import running
from paleodem.sampling import adaptive
from paleodem.sampling.reweighting import reweighted

SITE, OWN = [4, 1, 2], np.array([0.6, 1, 1.4])


@pytest.fixture(scope="module")
def runs():
    return [estimate_of(paleodem.estimate(SITE, TINY_REFERENCE, prior=OWN, seed=1)).run]


def test_weights_give_the_posterior_under_another_dirichlet_prior(runs):
    other = np.array([1.5, 0.8, 1])
    (found,) = reweighted(runs, OWN, other, 10_000)
    exact = oracles.dirichlet_posterior(SITE, TINY_REFERENCE, other)[0]
    assert_within(found.mean, exact, SIGMAS * found.sd / 2000**0.5)
    assert np.abs(found.mean - runs[0].sample.mean).max() > 0.1


@pytest.mark.parametrize("other", [[0.6, 1, 0.7], [1, 60, 1]], ids=["no variance", "too far"])
def test_but_not_where_they_would_be_imprecise(runs, other):
    assert reweighted(runs, OWN, np.array(other), 10_000) is None


@pytest.mark.parametrize(("more", "count"), [("", 2), ("--priors curve --reductions 1", 2)])
def test_the_findings_use_the_runs_that_there_are(capsys, monkeypatch, more, count):
    """The uniform prior is weighed from the standard, and the curve is run once for all."""
    calls, run = [], running.run
    monkeypatch.setattr(running, "run", lambda *a, **k: calls.append(1) or run(*a, **k))
    assert "uniform" in printed(capsys, f"estimate --site antibes --ages 18,35,50 --seed 1 {more}")
    assert len(calls) == count


def test_the_second_core_changes_no_draw_and_its_half_is_as_good(monkeypatch):
    def compared():
        sites = {"a": SITE, "b": [1, 1, 1]}
        return paleodem.compare_sites(sites, TINY_REFERENCE, prior=OWN, draws=20_000, seed=1)

    plain = compared().shares("a")
    monkeypatch.setattr(adaptive, "_SHARED_WORK", 0)
    shared = compared().shares("a")
    monkeypatch.setattr(second_core, "started", lambda work: work)
    assert np.array_equal(compared().shares("a").sample.values, shared.sample.values)
    assert len(np.unique(shared.sample.values[0])) > 0.8 * len(plain.sample)
    assert_within(shared.mean, plain.mean, SIGMAS * plain.sd * (2 / 4000) ** 0.5)


def test_a_helper_that_dies_costs_only_time():
    code = f"'done' if (os := __import__('os')).getpid() == {os.getpid()} else os._exit(1)"
    work = partial(eval, code, {})
    assert second_core.started(work)() == "done"


@pytest.mark.slow
def test_a_site_that_does_not_fit_voids_those_that_share_its_table(capsys):
    sites = "--site 21,14,12,16,10 --versus 0,0,150,0,0 --reference Lisb5x13 --ages 18,50"
    found = json.loads(printed(capsys, f"estimate {sites} --draws 4000 --seed 1 --json"))
    assert [one["findings"][0]["kind"] for one in found["sites"].values()] == ["void", "void"]
    assert "together with one that does not fit (2)" in str(found["warnings"])
