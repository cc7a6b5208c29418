import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import minimize
from scipy.special import softmax, xlogy

import legacy_methods as legacy

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")


@st.composite
def problems(draw):
    classes = draw(st.integers(2, 5))
    stages = classes + draw(st.integers(0, 2))
    site = draw(arrays(int, stages, elements=st.integers(0, 50), fill=st.nothing()).filter(np.any))
    table = draw(arrays(int, (stages, classes), elements=st.integers(0, 40), fill=st.nothing()))
    assume(table.any(axis=0).all() and table.any(axis=1).all())
    return site, table


def log_likelihood(site, table, p):
    return xlogy(site, table / table.sum(axis=0) @ p).sum()


@pytest.mark.slow
@settings(max_examples=60)
@given(problems())
def test_nothing_beats_the_likelihood_of_ml1(problem):
    best = legacy.ml1(*problem)
    assume(best.identified)
    assert best.log_likelihood == pytest.approx(log_likelihood(*problem, best.probabilities))
    others = [legacy.pfp, legacy.ml2, legacy.inverse, legacy.least_squares]
    fits = [
        *(other(*problem) for other in others),
        legacy.least_squares(*problem, nonnegative=True),
    ]
    rivals = [np.maximum(fit.probabilities, 0) for fit in fits if fit.in_range]
    rivals += list(np.random.default_rng(0).dirichlet(np.full(len(best.classes), 0.3), 200))
    assert max(log_likelihood(*problem, p) for p in rivals) <= best.log_likelihood + 1e-7


@settings(max_examples=30)
@given(st.integers(2, 5), st.integers(0, 10**6))
def test_the_methods_coincide_on_a_square_table_with_an_interior_solution(classes, seed):
    rng = np.random.default_rng(seed)
    table = rng.integers(0, 20, (classes, classes)) + 60 * np.eye(classes)
    truth = rng.dirichlet(np.full(classes, 5))
    site = 80 * (table / table.sum(axis=0)) @ truth
    names = ["inverse", "least_squares", "ialk", "approximation", "ml1", "ml2"]
    for fit in [
        *(getattr(legacy, name)(site, table) for name in names),
        legacy.least_squares(site, table, nonnegative=True),
    ]:
        np.testing.assert_allclose(fit.probabilities, truth, atol=1e-6)


@pytest.mark.slow
@settings(max_examples=25)
@given(problems())
def test_a_general_optimiser_never_beats_ml2(problem):
    site, table = problem
    fit, classes = legacy.ml2(site, table), table.shape[1]
    assume(fit.identified)

    def loss(free):
        stage_given_age = softmax(free[classes:].reshape(table.shape), axis=0)
        return (
            -xlogy(table, stage_given_age).sum()
            - xlogy(site, stage_given_age @ softmax(free[:classes])).sum()
        )

    assert fit.log_likelihood >= -minimize(loss, np.zeros(classes + table.size)).fun - 1e-6
    assert fit.log_likelihood == pytest.approx(
        -loss(np.log(np.append(fit.probabilities, fit.table) + 1e-300))
    )


def test_ml2_finds_the_class_that_bends_best():
    """With every skeleton in one stage, one class takes all; each choice has a closed form."""
    table, site = np.array([[300, 20], [100, 5]]), np.array([0, 400])
    gains = []
    for column in table.T:
        pooled = column + site
        gains.append(
            xlogy(pooled, pooled / pooled.sum()).sum() - xlogy(column, column / column.sum()).sum()
        )
    assert legacy.ml1(site, table).probabilities.tolist() == [1, 0]
    assert (
        legacy.ml2(site, table).probabilities.tolist()
        == np.eye(2)[np.argmax(gains)].tolist()
        == [0, 1]
    )
