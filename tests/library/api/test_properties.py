import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from tolerances import SIGMAS, assert_mean, assert_within

import paleodem
from paleodem.core import progress

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.DataWarning")
few_examples = settings(max_examples=20)


@st.composite
def problems(draw):
    stages, classes = draw(st.integers(2, 6)), draw(st.integers(2, 6))
    counts = st.integers(0, 60).map(lambda halves: halves / 2)
    site = draw(arrays(float, stages, elements=counts).filter(np.any))
    reference = draw(arrays(float, (stages, classes), elements=counts).filter(np.any))
    return site, reference, draw(arrays(float, classes, elements=st.floats(0.25, 4)))


def estimate(site, reference, prior, seed=1):
    return paleodem.estimate(site, reference, prior=prior, draws=10_000, seed=seed)


def assert_same_mean(first, second, order=slice(None)):
    error = np.hypot(first.mcse[order], second.mcse)
    assert_within(first.mean[order], second.mean, SIGMAS * error)


@pytest.mark.slow
@few_examples
@given(problems())
def test_the_result_is_a_distribution(problem):
    posterior = estimate(*problem)
    assert posterior.draws.min() >= 0
    np.testing.assert_allclose(posterior.draws.sum(axis=1), 1, rtol=1e-12)
    assert np.all(np.diff(posterior.quantile([0.05, 0.5, 0.95]), axis=0) > 0)
    # Shares that sum to 1 have covariances that sum to 0.
    np.testing.assert_allclose(posterior.correlation @ posterior.sd, 0, atol=1e-10)


@pytest.mark.slow
@few_examples
@given(problems(), st.randoms())
def test_the_order_of_the_stages_does_not_matter(problem, random):
    site, reference, prior = problem
    order = random.sample(range(len(site)), len(site))
    assert_same_mean(estimate(*problem), estimate(site[order], reference[order], prior, seed=2))


@pytest.mark.slow
@few_examples
@given(problems(), st.randoms())
def test_reordering_the_classes_reorders_the_result(problem, random):
    site, reference, prior = problem
    order = random.sample(range(len(prior)), len(prior))
    reordered = estimate(site, reference[:, order], prior[order], seed=2)
    assert_same_mean(estimate(*problem), reordered, order)


@pytest.mark.slow
@few_examples
@given(problems())
def test_an_indicator_that_ignores_age_returns_the_prior_mean(problem):
    site, reference, prior = problem
    same_columns = np.repeat(reference[:, :1] + 1, len(prior), axis=1)
    assert_mean(estimate(site, same_columns, np.full(len(prior), prior[0])), 1 / len(prior))


@pytest.mark.usefixtures("fresh_runs")
@pytest.mark.parametrize("sampler", ["auto", "prior"])
def test_a_seed_fixes_the_numbers_and_one_is_always_recorded(sampler):
    first = paleodem.estimate("antibes", draws=5000, sampler=sampler)
    again = paleodem.estimate("antibes", draws=5000, sampler=sampler, seed=first.seed)
    other = paleodem.estimate("antibes", draws=5000, sampler=sampler, seed=first.seed + 1)
    assert np.array_equal(first.draws, again.draws)
    assert not np.array_equal(first.mean, other.mean)


@pytest.mark.usefixtures("fresh_runs")
@pytest.mark.slow
@pytest.mark.parametrize("sampler", ["auto", "prior"])
def test_memory_is_the_draws_and_little_else(estimated, sampler):
    estimated("antibes")  # Imports are not what is measured.
    tracemalloc.start()
    posterior = paleodem.estimate("antibes", draws=400_000, seed=1, sampler=sampler)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * posterior.draws.nbytes


@pytest.mark.parametrize("wanted", [True, False])
@pytest.mark.parametrize("on_a_terminal", [True, False])
def test_progress_is_labelled_and_only_for_a_terminal(monkeypatch, capsys, wanted, on_a_terminal):
    monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: on_a_terminal)
    paleodem.estimate("antibes", draws=1000, seed=1, progress=wanted)
    out, err = capsys.readouterr()
    assert (out, "Estimating   0% |" in err, bool(err)) == ("", *[wanted and on_a_terminal] * 2)
