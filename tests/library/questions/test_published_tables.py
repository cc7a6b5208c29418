"""The papers' tables. The allowance for each is how far the print is from a long run."""

import numpy as np
import pytest
from published import ANTIBES_REGISTER, MAUBUISSON_MEAN, NUNS_PRIOR
from scipy import stats
from tolerances import SIGMAS, assert_mean, assert_quantiles, assert_sd, assert_within, values


@pytest.mark.parametrize(
    ("reduction", "mean", "sd"),
    [
        (1, ".148 .252 .245 .174 .114 .067", ".099 .162 .171 .122 .094 .059"),
        (0.75, ".153 .247 .238 .175 .116 .071", ".101 .159 .165 .122 .097 .062"),
    ],
)
def test_handbook_table_13_8(estimated, reduction, mean, sd):
    posterior = estimated("loisy", prior="uniform", reduction=reduction)
    assert_mean(posterior, values(mean), 0.003)
    assert_sd(posterior, values(sd), 0.003)


def test_handbook_table_13_9(estimated):
    assert_mean(estimated("loisy"), values(".139 .233 .250 .220 .132 .026"), 0.003)
    assert_sd(estimated("loisy"), values(".100 .157 .165 .123 .096 .038"), 0.003)


def test_handbook_table_13_10_holds_quantiles_of_the_beta_approximation(estimated):
    printed = [
        values(".019 .031 .035 .053 .018 .000"),
        values(".062 .108 .119 .126 .059 .002"),
        values(".193 .329 .353 .296 .187 .035"),
        values(".334 .536 .566 .452 .319 .104"),
    ]
    posterior, levels = estimated("loisy"), [0.05, 0.25, 0.75, 0.95]
    # A quantile moves with the mean, and up to twice as much with the SD.
    allowed = 0.003 + SIGMAS * 2 * posterior.mcse
    assert_within(posterior.beta_approximation().quantile(levels), printed, allowed)
    assert np.abs(posterior.quantile(levels) - printed).max() > 0.01


def test_handbook_moment_check_for_loisy(estimated):
    """Section 13.4: the gaps are all below 1.8% at order 3 and 3.8% at order 4."""
    posterior = estimated("loisy", prior="uniform")
    beta = posterior.beta_approximation()
    for order, gaps, bound in [
        (3, beta.third_moment_gap, 0.018),
        (4, beta.fourth_moment_gap, 0.038),
    ]:
        ratio = stats.beta(beta.a, beta.b).moment(order) / (posterior.draws**order).mean(axis=0)
        np.testing.assert_allclose(gaps, ratio ** (1 / order) - 1, atol=1e-9)
        assert np.abs(gaps).max() < bound


def test_handbook_table_13_11(estimated):
    assert_mean(estimated("maubuisson"), values(".048 .067 .071 .135 .301 .219 .159"), 0.003)
    assert_sd(estimated("maubuisson"), values(".050 .068 .069 .114 .166 .142 .135"), 0.003)


@pytest.mark.parametrize("sampler", ["auto", "prior"])
def test_handbook_table_13_12(estimated, sampler):
    posterior = estimated("maubuisson", prior=NUNS_PRIOR, sampler=sampler)
    assert_mean(posterior, MAUBUISSON_MEAN, 0.003)
    assert_sd(posterior, values(".037 .054 .074 .119 .163 .142 .132"), 0.003)


@pytest.mark.parametrize("sampler", ["auto", "prior"])
def test_handbook_table_13_13(estimated, sampler):
    printed = {
        0.05: ".002 .002 .006 .015 .069 .042 .008",
        0.25: ".003 .005 .028 .061 .186 .121 .053",
        0.50: ".010 .020 .065 .125 .300 .208 .130",
        0.75: ".034 .058 .121 .216 .427 .319 .239",
        0.95: ".106 .156 .232 .387 .604 .501 .417",
    }
    posterior = estimated("maubuisson", prior=NUNS_PRIOR, sampler=sampler)
    assert_quantiles(posterior, list(printed), [values(row) for row in printed.values()], 0.003)


def test_article_table_1(estimated):
    printed = values(".096 .069 .061 .056 .060 .072 .075 .080 .093 .095 .09 .078 .075")
    assert_mean(estimated("antibes"), printed, 0.005)


def test_article_table_2(estimated):
    merovingian = values(".361 .071 .055 .032 .032 .042 .040 .047 .056 .085 .061 .048 .069")
    gallo_roman = values(".090 .070 .060 .050 .055 .071 .067 .079 .086 .107 .097 .078 .091")
    assert_mean(estimated("frenouville-merovingian"), merovingian, 0.005)
    assert_mean(estimated("frenouville-gallo-roman"), gallo_roman, 0.001)


def test_article_correlation_of_the_first_two_classes(estimated):
    """Printed -0.707; long runs give -0.69, to two digits."""
    posterior = estimated("frenouville-merovingian")
    error = (1 - 0.69**2) / np.sqrt(posterior.ess.min())
    assert_within(posterior.correlation[0, 1], -0.69, 0.005 + SIGMAS * error)


@pytest.mark.parametrize(
    ("prior", "expected"),
    [("preindustrial", (0.0047, 0.055, 0.044)), ("smoothed", (0.0045, 0.052, 0.043))],
)
def test_article_table_9_rows_1_and_2(estimated, prior, expected):
    posterior = estimated("antibes", prior=prior)
    gaps = posterior.mean - ANTIBES_REGISTER
    slopes = SIGMAS * 2 * gaps * posterior.mcse
    assert_within(gaps @ gaps, expected[0], 0.00005 + np.linalg.norm(slopes))
    relative = (gaps**2 / ANTIBES_REGISTER).sum()
    assert_within(relative, expected[1], 0.0005 + np.linalg.norm(slopes / ANTIBES_REGISTER))
    assert_within(np.abs(gaps).max(), expected[2], 0.0005 + SIGMAS * posterior.mcse[-1])
