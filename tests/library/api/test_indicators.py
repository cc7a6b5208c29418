"""Several indicators, and the pseudo-count."""

import itertools

import numpy as np
import pandas as pd
import pytest
from oracles import TINY_REFERENCE, dirichlet_posterior, log_dirichlet_moment
from tolerances import SIGMAS, assert_mean, assert_within

import legacy_methods
import paleodem

AGES, PRIOR = [20, 40, 60], np.array([0.6, 1, 1.4])
TABLES = {"skull": TINY_REFERENCE, "hip": [[7, 4, 1], [1, 3, 8]]}


def known_ages(count=600):
    """Simulated: a and b are independent given age, and `twin` repeats a."""
    rng = np.random.default_rng(1)
    classes = rng.integers(3, size=count)
    a, b = 1 + rng.binomial(3, 0.15 + 0.35 * classes, (2, count))
    return pd.DataFrame({"age": 25 + 20 * classes, "a": a, "b": b, "twin": a})


def test_patterns_with_missing_scores_against_enumeration():
    skeletons = [(1, 1), (1, 2), (3, 2), (2, None), (None, 2), (3, 2)]
    weights, means = [], []
    for ages in itertools.product(range(3), repeat=len(skeletons)):
        totals = np.bincount(ages, minlength=3)
        log_weight = log_dirichlet_moment(PRIOR, totals)
        for table, scores in zip(TABLES.values(), zip(*skeletons, strict=True), strict=True):
            cells = np.zeros(np.shape(table))
            for score, age in zip(scores, ages, strict=True):
                if score:
                    cells[score - 1, age] += 1
            log_weight += log_dirichlet_moment(np.add(table, 1), cells).sum()
        weights.append(np.exp(log_weight))
        means.append((PRIOR + totals) / 9)
    site = pd.DataFrame(skeletons, columns=list(TABLES))
    posterior = paleodem.estimate_indicators(site, TABLES, ages=AGES, prior=PRIOR, seed=1)
    assert_mean(posterior, np.average(means, axis=0, weights=weights))


def test_one_indicator_is_the_published_method():
    site = pd.DataFrame({"skull": [1, 1, 1, 2, 3, 3]})
    posterior = paleodem.estimate_indicators(site, TABLES, ["skull"], AGES, PRIOR, seed=1)
    assert_mean(posterior, dirichlet_posterior([3, 1, 2], TINY_REFERENCE, PRIOR)[0])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "table", "reduction"),
    [
        ({"reduction": 0.2}, TINY_REFERENCE, 0.2),
        ({"pseudo_count": 4}, np.add(TINY_REFERENCE, 3), 1),
    ],
)
def test_indicators_take_the_weight_of_the_reference(settings, table, reduction):
    site = pd.DataFrame({"skull": [1, 1, 1, 1, 1, 3]})
    posterior = paleodem.estimate_indicators(
        site, TABLES, ["skull"], AGES, PRIOR, seed=1, **settings
    )
    assert_mean(posterior, dirichlet_posterior([5, 0, 1], table, PRIOR, reduction)[0])


@pytest.mark.slow
def test_only_dependent_indicators_are_flagged():
    known, settings = known_ages(), {"ages": AGES, "prior": PRIOR, "draws": 20_000, "seed": 1}
    assert not paleodem.estimate_indicators(known[:20], known, ["a", "b"], **settings).warnings
    with pytest.warns(paleodem.DataWarning, match=r"a-twin \(1.00\)"):
        paleodem.estimate_indicators(known[:20], known, ["a", "twin"], **settings)


def test_pseudo_count():
    posterior = paleodem.estimate([3, 1, 2], TINY_REFERENCE, AGES, PRIOR, seed=1, pseudo_count=0.3)
    assert_mean(posterior, dirichlet_posterior([3, 1, 2], np.add(TINY_REFERENCE, -0.7), PRIOR)[0])


@pytest.mark.slow
def test_validation_compares_the_variants_on_the_same_skeletons():
    study = legacy_methods.validate(
        known_ages(),
        AGES,
        profiles=["young"],
        methods=["bayes"],
        prior=PRIOR,
        column="a",
        indicators=["a"],
        pseudo_counts=[1, 200],
        replicates=20,
        seed=1,
    )
    found = {name: one.estimates for name, one in study.results["young"].items()}
    assert np.array_equal(found["bayes+1"], found["bayes"])
    # Two runs of 1,000 draws, a quarter of them effective, of shares whose SD is under 0.15.
    allowed = SIGMAS * 0.15 * (2 / 250) ** 0.5
    assert_within(found["indicators"], found["bayes"], allowed)
    assert np.abs(found["bayes+200"] - found["bayes"]).max() > allowed


@pytest.mark.slow
def test_a_study_keeps_its_pseudo_count_where_the_full_sampler_takes_over(monkeypatch):
    def unsettled(*arguments):
        draws, done = shared_run(*arguments)
        return draws, np.zeros_like(done)

    shared_run = paleodem.sampling.batch.sample
    monkeypatch.setattr("paleodem.sampling.batch.sample", unsettled)
    settings = {"profiles": ["young"], "methods": ["bayes"], "prior": PRIOR, "replicates": 2}
    study = legacy_methods.validate(np.eye(3) * 20, AGES, pseudo_counts=[1000], seed=1, **settings)
    # So large a pseudo-count erases the table, which leaves the prior: its SDs are under 0.25.
    found = study.results["young"]["bayes+1000"].estimates
    assert_within(found, np.tile(PRIOR / np.sum(PRIOR), (2, 1)), 0.03 + SIGMAS * 0.25 / 250**0.5)
