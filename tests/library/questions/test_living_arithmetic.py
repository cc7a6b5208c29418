"""The steps from the dead to the living, each against a law of probability."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from paleodem.questions.cemetery import populations as living
from paleodem.questions.cemetery.populations import ADOLESCENTS, CHILDREN, YOUNG
from paleodem.sampling.sample import Sample

EDGES = np.array([0.0, 5, 10, 15, 20, 100])


def populations(*deaths):
    """Stand-ins for stable populations, with these shares of the dead between the EDGES."""
    deaths = np.array(deaths)

    def dead(youngest, below=np.inf):
        return deaths @ ((youngest <= EDGES[:-1]) & (EDGES[:-1] < below))

    return SimpleNamespace(dead=dead, e0=np.zeros(len(deaths)))


def test_where_each_side_is_sure_the_worth_is_the_count():
    """The draws are a fine grid, weighed by the Beta law that 7 young and 30 adults give."""
    share = (np.arange(20_000) + 0.5) / 20_000
    weights = stats.beta(7 + 1.5, 30 + 2).pdf(share)
    deaths = np.vstack([np.full(len(share), 0.4), *[0.6 * share / 3] * 3, 0.6 * (1 - share)])
    draws, prior = Sample(deaths, weights / weights.sum()), np.array([0.5, 0.5, 0.5, 0.5, 2])
    assert living.equivalent_counts(EDGES, draws, prior, YOUNG) == pytest.approx([7, 30], abs=1e-3)
    assert living.equivalent_counts(EDGES, draws, 10 * prior, YOUNG) == pytest.approx(
        [0, 12], abs=1e-3
    )


@pytest.mark.parametrize(("young", "excess"), [(4, False), (19, True)])
def test_the_check_is_a_binomial_test_on_both_sides_for_each_split(young, excess):
    unknown = np.zeros(2)
    counts = {YOUNG: np.array([young, 50.0 - young]), CHILDREN: unknown, ADOLESCENTS: unknown}
    found = living.check(counts, populations([0.5, 0.04, 0.03, 0.03, 0.4]))
    law = stats.binom(50, 0.2)
    tail = law.sf(young - 1) if excess else law.cdf(young)
    assert (found.split, found.excess) == (YOUNG, excess)
    assert found.p_value == pytest.approx(2 * 3 * tail)


def test_each_population_is_weighed_by_its_binomial_likelihood():
    two = populations([0.5, 0.04, 0.03, 0.03, 0.4], [0, 0.1, 0.1, 0.1, 0.7])
    chances = stats.binom(5000, [0.2, 0.3]).logpmf(1240)
    expected = np.exp(chances - np.logaddexp(*chances))
    assert living.weights(np.array([1240.0, 3760]), two) == pytest.approx(expected)


@pytest.mark.parametrize(("juvenility", "given"), [(0.02, 0), (0.04, 4), (0.7, 4), (0.9, 0)])
def test_the_regressions_are_not_given_where_they_are_impossible(juvenility, given):
    assert len(living.classical(juvenility)) == given
