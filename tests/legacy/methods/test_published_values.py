"""Chapter 12 and the article's annex E, with misprints replaced by independent computations."""

import numpy as np
import pytest
from published import ANTIBES_REGISTER
from tolerances import SIGMAS, assert_within, values

import legacy_methods as legacy
from legacy_methods.distances import distances
from paleodem.reading import bundled

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.FitWarning")

EXAMPLE_1 = [[40, 10], [20, 30]]
EXAMPLE_2 = [[40, 10], [20, 30], [4, 40]]
FOUR_CLASSES = [18, 35, 50, 65]
IBFP_START = [0.10191, 0.23279, 0.26755, 0.22668, 0.1361, 0.03497]
SAME_ON_A_SQUARE_TABLE = ["inverse", "least_squares", "ialk", "approximation", "ml1", "ml2"]


def assert_printed(found, text):
    """Equal up to the rounding of the printed digits."""
    decimals = max(len(word.partition(".")[2]) for word in text.split())
    assert_within(getattr(found, "probabilities", found), values(text), 0.5001 * 10.0**-decimals)


def test_pfp_example_1_and_its_reconstituted_table():
    fit = legacy.pfp([3, 2], EXAMPLE_1)
    assert_printed(fit, ".64 .36")
    np.testing.assert_allclose(fit.table, np.divide([[12, 3], [4, 6]], 5))


def test_pfp_loisy():
    assert_printed(legacy.pfp("loisy"), ".244 .225 .222 .142 .132 .035")


def test_ipfp_meets_both_margins_and_keeps_the_odds_ratio():
    table = legacy.ipfp([3, 2], EXAMPLE_1, age_totals=[4, 1]).table
    np.testing.assert_allclose([table.sum(axis=1), table.sum(axis=0)], [[3, 2], [4, 1]])
    assert table[0, 0] * table[1, 1] / (table[0, 1] * table[1, 0]) == pytest.approx(6)


@pytest.mark.parametrize("name", SAME_ON_A_SQUARE_TABLE)
def test_loisy_and_example_1(name):
    loisy = getattr(legacy, name)("loisy")
    assert_printed(loisy, ".220 .117 .382 .196 .040 .045")
    assert (loisy.converged, loisy.on_boundary, loisy.warnings) == (True, False, ())
    assert_printed(getattr(legacy, name)([3, 2], EXAMPLE_1), ".840 .160")


def test_inverse_maubuisson_and_the_effect_of_rounding_its_matrix():
    fit = legacy.inverse("maubuisson")
    assert_printed(fit, ".077 -.489 -4.524 10.526 1.617 -3.123 -3.084")
    assert round(fit.parameters["condition_number"]) == 455
    assert not fit.in_range
    printed_matrix = [
        [780, 482, 464, 260, 157, 106, 73],
        [55, 157, 124, 100, 29, 60, 73],
        [55, 133, 155, 140, 86, 167, 73],
        [46, 24, 113, 130, 186, 167, 158],
        [28, 72, 62, 110, 100, 182, 116],
        [28, 60, 62, 120, 271, 197, 174],
        [8, 72, 20, 140, 171, 121, 333],
    ]
    rounded = legacy.inverse([6, 2, 4, 5, 3, 9, 8], printed_matrix)
    assert abs(rounded.probabilities[3] - fit.probabilities[3]) > 0.9


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("ialk", {}, "0 .110 0 0 .614 0 .276"),
        ("ml1", {}, "0 .110 0 0 .614 0 .276"),
        ("ml2", {}, "0 .108 0 0 .625 0 .268"),
        ("least_squares", {"nonnegative": True}, "0 .098 0 0 .623 0 .279"),
    ],
)
def test_maubuisson_on_the_boundary(name, options, expected):
    fit = getattr(legacy, name)("maubuisson", **options)
    assert_printed(fit, expected)
    assert fit.probabilities[[0, 2, 3, 5]].tolist() == [0, 0, 0, 0]
    assert (fit.converged, fit.on_boundary, fit.standard_errors) == (True, True, None)


def test_example_1_with_one_skeleton_moved():
    assert_printed(legacy.inverse([4, 1], EXAMPLE_1), "1.32 -.32")
    assert legacy.ialk([4, 1], EXAMPLE_1).probabilities.tolist() == [1, 0]


@pytest.mark.parametrize(("site", "error"), [([3, 2], ".526 .526"), ([60, 40], ".118 .118")])
def test_box_12_1_standard_errors(site, error):
    assert_printed(legacy.ialk(site, EXAMPLE_1).standard_errors, error)


def test_example_2():
    assert_printed(legacy.least_squares([3, 2, 1], EXAMPLE_2), ".7544 .2456")
    assert_printed(legacy.ml1([3, 2, 1], EXAMPLE_2), ".7576 .2424")


def test_the_approximation_method_follows_its_two_formulas_step_by_step():
    pi, f, p = np.array([0.6, 0.4]), EXAMPLE_1 / np.array([60, 40]), np.array([0.55, 0.45])
    trace = legacy.approximation([3, 2], EXAMPLE_1, start=p).trace
    for step in trace[1:20]:
        new = pi @ (f / f.sum(axis=1, keepdims=True))
        f, p = f * new / p, new
        np.testing.assert_allclose(step, p)


@pytest.mark.parametrize(("first", "result"), [(2.35, 1), (3.25, 0)])
def test_the_approximation_method_depends_on_its_start_and_ialk_does_not(first, result):
    """Section 12.2.3: from 2.35 to 3.25 of the 5 skeletons, the answer goes from all to none."""
    fit = legacy.approximation([3, 2], EXAMPLE_1, start=[first, 5 - first])
    assert fit.probabilities[0] == result
    assert "not uniform" in str(fit.warnings[0])
    assert_printed(legacy.ialk([3, 2], EXAMPLE_1, start=[first, 5 - first]), ".840 .160")


def test_ibfp_loisy():
    assert_printed(legacy.ibfp("loisy", start=IBFP_START), ".212 .155 .332 .201 .061 .039")
    assert legacy.ibfp("loisy", start=IBFP_START, threshold=1e-10).iterations == 5586


def test_article_table_8():
    assert_printed(legacy.ialk("antibes", ages=FOUR_CLASSES), ".361 0 .344 .295")
    assert_printed(legacy.ml2("antibes", ages=FOUR_CLASSES), ".360 0 .349 .292")
    gompertz = legacy.parametric("antibes", ages=FOUR_CLASSES)
    assert_printed(gompertz, ".296 .187 .138 .380")
    assert (gompertz.parameters["rho"], gompertz.on_boundary) == (0, True)


@pytest.mark.parametrize(
    ("law", "row"), [("gompertz", ".290 .192 .144 .374"), ("weibull", ".340 .142 .088 .429")]
)
def test_article_table_8_prints_laws_that_are_not_the_maximum(law, row):
    n = np.add.reduceat(bundled.sites()["antibes"].reference.counts, [0, 3, 6, 9], axis=1)
    printed = np.log(n / n.sum(axis=0) @ values(row) / values(row).sum()) @ [21, 14, 12, 16, 10]
    assert (
        0 < legacy.parametric("antibes", ages=FOUR_CLASSES, law=law).log_likelihood - printed < 0.1
    )


def test_article_figure_13():
    fit = legacy.bootstrap("ialk", "antibes", ages=FOUR_CLASSES, replicates=10_000, seed=1)
    # Both means are of 10,000 resamples.
    error = fit.replicates.std(axis=0) * np.sqrt(2 / 10_000)
    assert_within(fit.probabilities, values(".335 .063 .297 .305"), 0.0005 + SIGMAS * error)


def test_gompertz_maximum_likelihood_in_13_classes():
    fit = legacy.parametric("antibes")
    assert_printed([fit.log_likelihood], "-115.623")
    assert_printed([fit.parameters["rho"]], ".0043")


@pytest.mark.slow
def test_article_table_9_row_7():
    runs = [legacy.law_on_bayes("antibes", seed=seed).probabilities for seed in range(6)]
    found = np.array([list(distances(run, ANTIBES_REGISTER).values()) for run in runs])
    allowed = [0.00005, 0.0005, 0.0005] + SIGMAS * found.std(axis=0, ddof=1)
    assert_within(found.mean(axis=0), [0.0097, 0.130, 0.048], allowed)


def test_maubuisson_agrees_with_its_registers():
    data = bundled.sites()["maubuisson"]
    expected = 37 * data.reference.counts / data.reference.counts.sum(axis=0) @ data.recorded_shares
    assert_printed([((data.site.counts - expected) ** 2 / expected).sum()], "1.93")
