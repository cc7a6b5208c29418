"""A user's own function is a method like ours."""

import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import legacy_methods as legacy
import paleodem

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
TABLE = paleodem.Reference([[40, 10], [20, 30]], ages=[20, 50], stages=["open", "fused"])


def by_rows(site, reference):
    """Probability vectors, written without the library."""
    by_stage = reference.counts / reference.counts.sum(axis=1, keepdims=True)
    return site.counts @ by_stage / site.counts.sum()


def simulated(methods, **settings):
    settings = {"replicates": 60, "seed": 1, **settings}
    return legacy.simulate(TABLE, [3, 1], 20, methods=methods, **settings)


def test_it_is_scored_on_the_same_replicates_in_every_tool():
    compared = legacy.compare([3, 2], TABLE, methods=["pfp", by_rows], draws=200)
    assert compared.methods["by_rows"].probabilities == pytest.approx([0.64, 0.36])
    validated = legacy.validate(TABLE, methods=["pfp", by_rows], replicates=20)
    for study in (simulated(["pfp", by_rows]), validated):
        for case in study.results.values():
            np.testing.assert_allclose(case["by_rows"].estimates, case["pfp"].estimates)
            assert case["by_rows"].total_mse == pytest.approx(case["pfp"].total_mse)
    own = legacy.bootstrap(by_rows, [3, 2], TABLE, replicates=40, seed=1)
    ours = legacy.bootstrap("pfp", [3, 2], TABLE, replicates=40, seed=1)
    np.testing.assert_allclose(own.replicates, ours.replicates)


def test_it_is_given_the_ages_the_stages_and_its_own_keywords():
    def weighted(site, reference, weight=0.5):
        assert (reference.ages.tolist(), site.stages) == ([20, 50], ("open", "fused"))
        return [weight, 1 - weight]

    results = simulated([partial(weighted, weight=0.25), (weighted, {"weight": 0.75})]).results[
        "20"
    ]
    assert {name: found.mean[0] for name, found in results.items()} == {
        "weighted:weight=0.25": 0.25,
        "weighted:weight=0.75": 0.75,
    }


def overwrites(site, reference):
    site.counts[0] = 0


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda site, reference: 1 / 0, "raised ZeroDivisionError at line"),
        (lambda site, reference: sys.exit("stop"), "raised SystemExit"),
        (lambda site: [0.5, 0.5], "raised TypeError: "),
        (lambda *data: legacy.ibfp(*data, threshold=7), "in <lambda>: `threshold`"),
        (lambda *data: legacy.Fit("", (), [0.5, 0.5], replicates=[[50, 50]]), "that sum to 1"),
        (overwrites, "read-only"),
        (lambda site, reference: None, "returned None. It must return a list of 2 shares"),
        (lambda site, reference: [0.2, 0.3, 0.5], "a list of 2 shares"),
        (lambda site, reference: [[0.5, 0.5]], "a list of 2 shares"),
        (lambda site, reference: [[0.5], 0.5], "a list of 2 shares"),
        (lambda site, reference: ["0.5", "0.5"], "a list of 2 shares"),
        (lambda site, reference: [np.nan, 1], "missing or infinite"),
        (lambda site, reference: [15, 5], "sum to 20"),
        (lambda site, reference: legacy.pfp([1, 1], [[1, 1, 1], [1, 2, 3]]), "a list of 2 shares"),
        (lambda site, reference: legacy.Fit("", (), [0.5, 0.5], replicates=[1, 2]), "replicates"),
        (lambda site, reference: legacy.ml1([1, 1], [[1, 1, 1], [1, 2, 3]]), "not identified"),
    ],
)
def test_an_exception_or_an_unfit_result_is_a_failure_with_its_cause(function, cause):
    methods = {"mine": function, "pfp": "pfp"}
    study = simulated(methods, replicates=3)
    assert study.to_frame()["failed"].tolist() == [3, 0]
    assert cause in str(study.warnings[0]).partition("First failure: ")[2]
    compared = legacy.compare([3, 2], TABLE, methods=methods, draws=200)
    assert list(compared.methods) == ["pfp"]
    assert cause in str(compared.remarks["mine"][-1])
    resampled = legacy.bootstrap(function, [3, 2], TABLE, replicates=3)
    assert not resampled.converged
    assert cause in str(resampled)


def test_only_the_replicates_on_which_it_raises_are_lost_and_the_first_cause_is_shown():
    def observed(site, reference):
        return site.counts / 20

    def fussy(site, reference):
        if site.counts[0] > 12:
            raise ValueError(f"{site.counts[0]:g} open")
        return observed(site, reference)

    study = simulated([observed, fussy], replicates=120)
    every, kept = (result.estimates for result in study.results["20"].values())
    is_lost = every[:, 0] > 12 / 20
    assert 0 < study.results["20"]["fussy"].failed == is_lost.sum() < 120
    np.testing.assert_array_equal(kept[~is_lost], every[~is_lost])
    assert str(study.warnings[0]).endswith(f": {20 * every[is_lost][0, 0]:g} open")


def test_ctrl_c_is_no_failure():
    def interrupted(site, reference):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulated([interrupted])


def test_shares_that_name_their_classes_are_put_in_order_and_a_buffer_is_copied():
    buffer = np.zeros(2)

    def reusing(site, reference):
        buffer[:] = by_rows(site, reference)
        return buffer

    methods = {"series": lambda site, reference: pd.Series({"50+": 0.2, "20-49": 0.8})}
    results = simulated({**methods, "reusing": reusing, "pfp": "pfp"}).results["20"]
    assert results["series"].mean == pytest.approx([0.8, 0.2])
    np.testing.assert_allclose(results["reusing"].estimates, results["pfp"].estimates)


def test_its_draws_give_its_intervals():
    def vague(site, reference):
        first = np.linspace(0, 1, 10_001)
        return legacy.Fit("", (), [0.5, 0.5], replicates=np.column_stack([first, 1 - first]))

    result = simulated([vague], replicates=3).results["20"]["vague"]
    assert (result.coverage, result.width) == pytest.approx((1, 0.9), abs=2e-4)

    def bayesian(site, reference, seed):
        return paleodem.estimate(site, reference, prior="uniform", draws=500, seed=seed)

    rows = legacy.compare([3, 2], TABLE, methods=[bayesian, "bayes:uniform"], draws=500).estimates()
    numbers = rows[["estimate", "lower", "upper"]].to_numpy()
    np.testing.assert_allclose(numbers[:2], numbers[2:])


def noisy(site, reference, seed=None):
    return np.random.default_rng(seed).dirichlet(site.counts + 1)


def test_a_function_that_takes_a_seed_gets_one_for_each_replicate():
    first, again = (simulated([noisy]).results["20"]["noisy"].estimates for _ in range(2))
    np.testing.assert_array_equal(first, again)
    assert len(np.unique(first[:, 0])) == 60


@pytest.mark.slow
def test_a_script_may_use_several_workers(tmp_path):
    """Its functions live in __main__, which the workers cannot import."""
    script = """
import legacy_methods, numpy
def fussy(site, reference, seed=None):
    return numpy.random.default_rng(seed).dirichlet(site.counts + 1 // int(site.counts[0] < 13))
methods = {"fussy": fussy, "lambda": lambda site, reference: site.counts / 20}
settings = {"methods": methods, "replicates": 150, "seed": 1}
alone, shared = (
    legacy_methods.simulate([[4, 1], [2, 3]], [3, 1], 20, workers=n, **settings) for n in (1, 2)
)
assert alone.estimates().equals(shared.estimates())
assert list(map(str, alone.warnings)) == list(map(str, shared.warnings))
print(shared.warnings[0])
"""
    (tmp_path / "mine.py").write_text(script)
    done = subprocess.run([sys.executable, "mine.py"], cwd=tmp_path, capture_output=True, text=True)
    assert "ZeroDivisionError at line 4, in fussy" in done.stdout, done.stderr


@pytest.mark.slow
def test_a_function_that_cannot_be_sent_to_a_worker_runs_here():
    lock = threading.Lock()

    def locked(site, reference):
        with lock:
            return by_rows(site, reference)

    study = simulated([locked, "pfp"], workers=2)
    assert "cannot be sent to another process" in str(study.warnings[0])
    np.testing.assert_allclose(*(result.estimates for result in study.results["20"].values()))


def test_it_is_in_the_conclusions_and_the_report_as_text():
    compared = legacy.compare(
        [4, 1], TABLE, methods={"<i>mine": by_rows, "IALK": "ialk"}, draws=500
    )
    assert "- IALK: no death at 50+." in str(compared)
    compared.save_report("own.html", lang="fr")
    page = Path("own.html").read_text("utf-8")
    assert "une méthode qui nous est propre, «\u00a0&lt;i&gt;mine\u00a0»" in page
    assert "&lt;i&gt;mine\u00a0: plus grand écart" in page
    assert "<i>mine" not in page
    with pytest.raises(paleodem.InputError, match=r"ends in \.html"):
        compared.save_report("site.csv")
