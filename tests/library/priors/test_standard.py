import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from published import STANDARD_13, STANDARD_13_PARAMETERS
from scipy.integrate import quad

from paleodem import make_prior

WOMEN = [0.70, 0.77, 0.84, 1.05, 1.47, 1.47, 0.70]
LOISY = [0.77, 0.90, 1.16, 1.53, 1.25, 0.39]


def parameters(name, ages):
    return make_prior(name, ages).parameters


@pytest.mark.parametrize(
    ("name", "ages", "printed"),
    [
        ("preindustrial", [18, *range(25, 81, 5)], STANDARD_13_PARAMETERS),
        ("preindustrial", range(20, 81, 10), WOMEN),
        ("preindustrial-female", range(20, 81, 10), WOMEN),
        ("preindustrial", range(23, 84, 12), LOISY),
        ("uniform", [1, 2, 3], [1, 1, 1]),
    ],
)
def test_printed_vectors_are_used_as_printed(name, ages, printed):
    np.testing.assert_allclose(parameters(name, ages), printed)


def test_merged_classes_add_up():
    sums = [STANDARD_13[:3].sum(), STANDARD_13[3:9].sum(), STANDARD_13[9:].sum()]
    np.testing.assert_allclose(parameters("preindustrial", [18, 35, 65]), np.divide(sums, 0.333))
    np.testing.assert_allclose(parameters("preindustrial-female", [20, 50]), [0.66, 1.34])


def test_a_split_class_is_shared_by_years():
    found = parameters("preindustrial-both", range(20, 81, 10))
    assert found[0] == pytest.approx(7 * (0.045 + 0.050) / (0.999 - 0.018))


def test_deaths_after_80_follow_the_documented_hazard():
    hazard, _ = quad(lambda age: 0.155 * np.exp(0.07 * (age - 80)), 80, 90)
    found = parameters("preindustrial", [18, 80, 90])
    assert found[2] == pytest.approx(3 * 0.096 / 0.999 * np.exp(-hazard))


@given(st.sets(st.integers(30, 210), min_size=2, max_size=100))
def test_any_adult_limits_get_positive_parameters_summing_to_the_classes(half_years):
    found = parameters("preindustrial", np.array(sorted(half_years)) / 2)
    assert found.min() > 0
    assert found.sum() == pytest.approx(len(half_years))
