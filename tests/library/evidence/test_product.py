"""Several sources on one skeleton."""

from itertools import repeat

import numpy as np
import pytest
from scipy import stats

from paleodem.data.ages import AgeClasses, Cells
from paleodem.evidence import factor
from paleodem.evidence.product import Product, Ranges
from paleodem.inference import planning
from paleodem.inference.request import Request


class Guess:
    """An age read with two normal errors: its own, and one that the sources share."""

    def __init__(self, ages, own, shared):
        self.ages, self.own = np.array(ages), own
        self.shifts = shared * factor.VALUES

    def likelihoods(self, skeletons, edges):
        looks = (edges[1:] + edges[:-1]) / 2 + self.shifts[:, None, None]
        return repeat(stats.norm.pdf(self.ages[skeletons, None], looks, self.own))


@pytest.mark.parametrize("shared", [0, 4])
def test_sources_that_share_a_factor_are_correlated(shared):
    classes, first, second = AgeClasses.of(np.array([20.0, 50])), [35, 60], [42, 58]
    product = Product([Guess(first, 5, shared), Guess(second, 8, shared)], np.ones(2), classes)
    law = stats.multivariate_normal([0, 0], np.diag([25, 64]) + shared**2)
    for found, read in zip(product.likelihoods[-1], zip(first, second, strict=True), strict=True):
        exact = law.pdf(np.array(read) - classes.cells().middles[:, None])
        assert found == pytest.approx(exact / exact.max(), abs=1 / 2000)


@pytest.mark.slow
def test_a_range_cuts_what_the_traits_say(site, model):
    traits = planning.plan(Request(site=site, reference=model, ages=[20, 50])).first.evidence
    alone, count = traits.product, len(site)
    young = Ranges(np.full(count, 20.0), np.full(count, 50.0))
    both = Product([*traits.traits, young], alone.weights, alone.classes).likelihoods
    exact = alone.likelihoods.astype(float) * (alone.cells.middles < 50)
    assert both == pytest.approx(exact / exact.max(axis=2, keepdims=True), abs=1e-6)


def test_the_axis_is_fine_for_infants_and_the_same_for_adults_wherever_it_starts():
    whole, adults = Cells(np.array([0.0, 20, 50])), Cells(np.array([20.0, 50]))
    assert whole.widths[whole.middles < 1].tolist() == [0.25] * 4
    assert whole.widths[whole.middles < 15].max() == 1
    assert whole.edges[whole.edges >= 20].tolist() == adults.edges.tolist()
