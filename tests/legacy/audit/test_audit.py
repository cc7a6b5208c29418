import numpy as np
import pytest
from scipy import stats
from tolerances import assert_within, values

import legacy_methods as legacy
from paleodem import DataWarning, FitWarning, InputError, Reference
from paleodem.reading import bundled

LISBON = bundled.references()["Lisb5x13"].reference.counts


def test_article_section_3_in_13_classes():
    rc = legacy.goodman_rc("Lisb5x13")
    assert_within([rc.phi, rc.rho, rc.g2, rc.df], [0.760, 0.539, 26.363, 33], 0.0005)
    # The fourth is printed .992, which would leave the weighted mean of the scores off 0.
    assert_within(rc.mu, values("-1.360 -.221 .440 .991 1.335"), 0.0005)
    nu = "-1.738 -1.060 -.565 -.422 -.387 -.344 .184 .220 .834 1.200 1.044 .970 1.465"
    assert_within(rc.nu, values(nu), 0.001)
    errors = ".117 .139 .139 .147 .148 .143 .151 .153 .193 .181 .198 .198 .154"
    assert_within(rc.nu_se, values(errors), 0.001)


def test_article_section_3_in_7_classes():
    """From R's gnm. The article prints 0.723, and standard errors near 0.015."""
    rc = legacy.goodman_rc("Lisb5x13", ages=[18, *range(25, 76, 10)])
    assert_within([rc.phi, rc.g2, rc.df], [0.732, 13.916, 15], 0.0005)
    assert_within(rc.nu_se, 0.1, 0.03)


def test_more_dimensions():
    """From R's gnm. For K = 2, the best of its starts: others stop at a local 14.791."""
    models = [legacy.goodman_rc("Lisb5x13", size) for size in range(5)]
    independence = stats.chi2_contingency(LISBON, lambda_="log-likelihood").statistic
    assert_within([rc.g2 for rc in models], [independence, 26.363, 12.331, 4.090, 0], 0.0005)
    assert [rc.df for rc in models] == [48, 33, 20, 9, 0]
    for criterion in ("aic", "bic"):
        assert np.all(np.diff([getattr(rc, criterion) for rc in models[1:]]) > 0)
    weights = LISBON.sum(axis=0) / LISBON.sum()
    np.testing.assert_allclose(models[2].nu.T * weights @ models[2].nu, np.eye(2), atol=1e-12)


def test_empty_rows_and_columns_are_left_out():
    with pytest.warns(DataWarning, match="left out"):
        rc = legacy.goodman_rc(np.insert(np.insert(LISBON, 2, 0, axis=0), 0, 0, axis=1))
    assert np.isnan([rc.mu[2], rc.nu[0]]).all()
    assert (rc.phi, rc.df) == (pytest.approx(0.760, abs=0.0005), 33)


def test_a_maximum_at_infinity_is_not_reported():
    with pytest.warns(FitWarning, match="did not converge"):
        rc = legacy.goodman_rc(10 * np.eye(3))
    assert not rc.converged
    assert np.isnan([rc.phi, rc.g2, *rc.nu]).all()


def test_too_many_dimensions():
    with pytest.raises(InputError, match="`dimensions`: 5 is out of range"):
        legacy.goodman_rc("Lisb5x13", 5)


def test_homogeneity_is_the_sum_of_each_columns_chi_square():
    first, second = np.random.default_rng(1).poisson(12, (2, 5, 4))
    parts = [stats.chi2_contingency([a, b]) for a, b in zip(first.T, second.T, strict=True)]
    total = sum(part.statistic for part in parts)
    found = legacy.homogeneity(
        Reference(first, stages="abcde"), Reference(second[::-1], stages="edcba")
    )
    assert found[:3] == pytest.approx((total, 16, stats.chi2.sf(total, 16)))


def test_homogeneity_skips_empty_cells_and_doubts_small_counts():
    with pytest.warns(DataWarning, match="below 5"):
        assert legacy.homogeneity([[3, 0], [2, 1], [1, 0]], [[1, 0], [4, 0], [2, 0]]).df == 2
    with pytest.raises(InputError, match="same stages"):
        legacy.homogeneity("Lisb5x13", "Lisb5x7")
