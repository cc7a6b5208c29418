"""From a paper's figures to stage by age. The truth is a probit on log age, written out here."""

import numpy as np
import pytest
from scipy import stats
from tolerances import SIGMAS, assert_within

from paleodem.data.summary import Moments, Transitions
from paleodem.summaries import curves, from_moments, from_transitions

MEDIANS, SPREAD = np.array([25, 34, 48, 68]), 0.3
AGES = np.array([25.0, 35, 50, 65, 80])
COLLECTIONS = {"young": (1.2, 3), "even": (1, 1.2), "old": (3, 2)}


def true_chances(ages):
    past = stats.norm.cdf(np.log(ages / MEDIANS[:, None]) / SPREAD)
    return -np.diff(past, axis=0, prepend=1, append=0)


def paper(collection, size, rng):
    ages = 18 + 82 * rng.beta(*COLLECTIONS[collection], size)
    stages = np.searchsorted(np.log(MEDIANS), np.log(ages) + SPREAD * rng.standard_normal(size))
    each = [ages[stages == stage] for stage in range(5)]
    figures = [
        (len(a), a.mean() if len(a) else np.nan, a.std(ddof=1) if a[1:].any() else np.nan)
        for a in each
    ]
    return Moments(*np.transpose(figures))


def drawn(fit, count=400):
    versions = fit.centre + fit.versions(count, np.random.default_rng(0))
    return curves.of_stages(fit.probits(versions, AGES))


def test_the_ages_of_the_papers_collection_drop_out():
    printed = {name: paper(name, 3000, np.random.default_rng(1)) for name in ("young", "old")}
    assert printed["old"].mean[2] - printed["young"].mean[2] > 8
    for one in printed.values():
        found = drawn(from_moments.fit(one))
        # The second term is the chance of one individual in the paper.
        assert_within(found.mean(axis=0), true_chances(AGES), SIGMAS * found.std(axis=0) + 1 / 3000)
        assert found.std(axis=0).mean() < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("collection", COLLECTIONS)
def test_its_uncertainty_covers_the_truth(collection):
    rng, truth, covered = np.random.default_rng(2), true_chances(AGES), []
    for _ in range(100):
        lower, upper = np.quantile(
            drawn(from_moments.fit(paper(collection, 200, rng))), [0.05, 0.95], axis=0
        )
        covered.append(((lower <= truth) & (truth <= upper))[truth > 0.05].mean())
    assert_within(np.mean(covered), 0.9, SIGMAS * stats.sem(covered))


def test_a_stage_with_nobody_does_not_blur_the_others():
    n, mean, sd = [11, 17, 31, 19], [41.6, 52.6, 61.2, 66.7], [11.1, 14.6, 13.5, 13.6]
    without = drawn(from_moments.fit(Moments(*np.array([n, mean, sd]))))
    empty = np.array([[0, *n], [np.nan, *mean], [np.nan, *sd]])
    assert (
        drawn(from_moments.fit(Moments(*empty)))[:, -1, -1].std() < 1.5 * without[:, -1, -1].std()
    )


def test_transitions_are_taken_as_printed_and_their_n_sets_their_uncertainty():
    def fit(n):
        return from_transitions.fit(Transitions(np.log(MEDIANS), np.full(4, SPREAD), True, n))

    assert fit(None).chances(AGES) == pytest.approx(true_chances(AGES))
    assert np.array_equal(fit(None).root, fit(100).root)
    small, large = (np.linalg.norm(fit(n).root) for n in (1000, 4000))
    assert small / large == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("offset", [0.75, 2, -0.25])
def test_transitions_in_logarithms_of_a_shifted_age_are_a_shifted_lognormal(offset):
    mean, sd, ages = np.array([1.0, 1.5, 2.2]), np.full(3, 0.12), np.linspace(0, 12, 49)
    laws = [stats.lognorm(0.12, loc=-offset, scale=np.exp(centre)) for centre in mean]
    printed = Transitions(mean, sd, True, 200, offset)
    fit = from_transitions.fit(printed)
    past = [law.cdf(ages) for law in laws]
    assert fit.chances(ages) == pytest.approx(-np.diff(past, axis=0, prepend=1, append=0), abs=1e-7)
    assert printed.medians == pytest.approx([law.median() for law in laws])
    tail = stats.norm.cdf(-2.5)
    assert fit.span == pytest.approx((max(0, laws[0].ppf(tail)), laws[-1].isf(tail)))


def test_transitions_that_cross_give_no_negative_chance():
    fit = from_transitions.fit(Transitions(np.array([30.0, 45]), np.array([20.0, 5]), False, 80))
    assert fit.chances(np.arange(15.0, 100)).min() == 0


def test_merged_stages_have_the_figures_of_their_individuals_together():
    ages = [np.array([20.0, 25, 33]), np.array([41.0]), np.array([38.0, 52, 60, 71])]
    printed = Moments(
        *np.transpose([(len(a), a.mean(), stats.tstd(a) if a[1:].any() else np.nan) for a in ages])
    )
    whole, found = np.concatenate(ages), printed.pooled([[0, 1, 2]])
    assert (*found.n, *found.mean, *found.sd) == pytest.approx((8, whole.mean(), whole.std(ddof=1)))
