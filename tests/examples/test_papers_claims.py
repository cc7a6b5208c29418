"""Independent checks of where docs/papers.md contradicts a paper, and of what the scripts draw."""

import numpy as np
import pytest
from paper_scripts import variables_of
from published import AGES_13, ANTIBES_REGISTER, MAUBUISSON_MEAN
from scipy.optimize import minimize
from scipy.special import softmax
from tolerances import SIGMAS, assert_within

import legacy_methods
import paleodem

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.FitWarning")

ANTIBES = np.array([21, 14, 12, 16, 10])


def law_shares(law, log_level, slope):
    ages = np.array(AGES_13)
    scale = ages - 18 if law == "gompertz" else np.log(ages / 18)
    return -np.diff(np.exp(-np.exp(log_level) * np.expm1(slope * scale) / slope), append=0)


def best_law(law, start, is_reference_estimated):
    """Maximise the likelihood by a general optimiser, with or without the 65 cells of the table."""
    counts = paleodem.read_reference("Lisb5x13").counts

    def cost(unknowns):
        logits = unknowns[2:].reshape(counts.shape) if is_reference_estimated else np.log(counts)
        table = softmax(logits, axis=0)
        of_site = ANTIBES @ np.log(table @ law_shares(law, *unknowns[:2]))
        return -of_site - np.sum(counts * np.log(table))

    start = [*start, *np.log(counts).ravel()] if is_reference_estimated else start
    return law_shares(law, *minimize(cost, start, method="BFGS", jac="3-point").x[:2])


@pytest.mark.parametrize(
    ("law", "start", "on_the_page"),
    [("gompertz", [-4.6, 0.05], [0.031, 0.037]), ("weibull", [-1.6, 2], [0.038, 0.044])],
)
def test_in_table_9_estimating_the_reference_does_not_help(law, start, on_the_page):
    squares = []
    for joint in (False, True):
        shares = best_law(law, start, is_reference_estimated=joint)
        fit = legacy_methods.parametric("antibes", law=law, joint=joint)
        assert_within(fit.probabilities, shares, 0.0005)
        squares.append((shares - ANTIBES_REGISTER) ** 2)
    exact, estimated = squares
    assert_within([exact.sum(), estimated.sum()], on_the_page, 0.0005001)
    assert estimated.sum() > exact.sum()
    assert np.sum(estimated / ANTIBES_REGISTER) > np.sum(exact / ANTIBES_REGISTER)
    assert estimated.max() > exact.max()


def test_ml2_has_two_maxima():
    """With the whole site in one class, the best table and the slope there have closed forms."""
    variables = variables_of("handbook_ml2_maxima")
    reference, site, profile = variables["REFERENCE"], variables["SITE"], variables["profile"]
    heights = []
    for full, empty in ((1, 0), (0, 1)):
        counts = reference + np.outer(site, np.eye(2)[full])
        table = counts / counts.sum(axis=0)
        heights.append(np.sum(counts * np.log(table)))
        # Giving a share to the empty class lowers the likelihood, so this is a local maximum.
        assert site @ (table[:, empty] / table[:, full]) < site.sum()
    assert [profile[0], profile[-1]] == pytest.approx(heights)
    assert np.round([heights[0], min(profile), heights[1]], 2).tolist() == [-38.69, -40.12, -38.05]
    assert variables["fit"].log_likelihood == pytest.approx(max(heights))


def test_ml2_at_maubuisson_has_deaths_in_other_classes_than_figure_13_10():
    fit = legacy_methods.ml2("maubuisson")
    assert np.array(fit.classes)[fit.probabilities > 0].tolist() == ["30-39", "60-69", "80+"]


@pytest.mark.slow
def test_figure_13_10_has_bayes_above_the_registers_at_70_79():
    variables = variables_of("handbook_maubuisson")
    rows = MAUBUISSON_MEAN, variables["REGISTERS"], variables["ITERAGE"]
    assert [round(shares[5] / sum(shares[5:]), 2) for shares in rows] == [0.59, 0.50, 0.51]


@pytest.mark.slow
def test_the_chains_of_the_registers_agree_with_the_estimate():
    variables = variables_of("registers_chains")
    mortality, kept = variables["mortality"], slice(variables["BURN_IN"], None)
    shown = variables["SHOWN"]
    for chains, expected, error in (
        (
            variables["laws"],
            [mortality.a.mean, mortality.b.mean, mortality.c.mean],
            [mortality.mcse[name] for name in "abc"],
        ),
        (variables["ages_at_death"], mortality.age_at_death.mean[:shown], 0),
    ):
        # Means of 2,000 steps of one chain, as (stretch, quantity), are nearly independent.
        means = np.concatenate([part.mean(axis=0).T for part in np.split(chains[kept], 4)])
        chain_error = means.std(axis=0, ddof=1) / np.sqrt(len(means))
        assert_within(means.mean(axis=0), expected, SIGMAS * np.hypot(chain_error, error))


@pytest.mark.slow
def test_figure_5_of_the_registers_draws_the_laws_that_were_estimated():
    variables = variables_of("registers_estimate")
    survival, mean = variables["survival"], variables["weights"] @ variables["drawn"]
    assert mean == pytest.approx(survival.mean)
    assert np.all((survival.lower <= variables["low"]) & (variables["high"] <= survival.upper))


@pytest.mark.slow
def test_figure_8_draws_the_smoothed_prior():
    variables = variables_of("article_life_tables")
    draws = variables["smoothed_draws"]
    error = draws.std(axis=0) / np.sqrt(len(draws))
    assert_within(draws.mean(axis=0), variables["plain"].mean, SIGMAS * error)
