"""A method that fails says so, and gives no number."""

import numpy as np
import pytest

import legacy_methods as legacy
from legacy_methods.methods import ml2
from paleodem import DataWarning, FitWarning, InputError

BY_COLUMNS = ["ialk", "approximation", "ibfp", "inverse", "least_squares", "ml1", "ml2"]


def assert_no_estimate(call, wording, identified=False):
    with pytest.warns(FitWarning, match=wording) as caught:
        fit = call()
    assert np.isnan(fit.probabilities).all()
    assert (fit.identified, fit.converged) == (identified, False)
    assert fit.warnings[-1] is caught[-1].message
    assert caught[-1].filename == __file__
    return fit


@pytest.mark.parametrize("name", BY_COLUMNS)
def test_more_classes_than_stages(name):
    assert_no_estimate(lambda: getattr(legacy, name)("antibes"), r"more age classes \(13\) than")


@pytest.mark.parametrize("name", BY_COLUMNS)
def test_a_singular_table(name):
    table = [[8, 4, 0], [2, 3, 4], [0, 3, 6]]
    assert_no_estimate(lambda: getattr(legacy, name)([3, 3, 3], table), "singular")


@pytest.mark.filterwarnings("ignore::paleodem.DataWarning")
@pytest.mark.parametrize("name", [*BY_COLUMNS, "parametric", "iterage"])
def test_an_empty_class(name):
    table, ages = [[8, 0, 1], [2, 0, 4], [1, 0, 6]], [20, 40, 60]
    assert_no_estimate(lambda: getattr(legacy, name)([3, 3, 3], table, ages), "is empty")


@pytest.mark.parametrize("name", ["ialk", "approximation", "ml1"])
def test_unseen_stages_can_leave_several_maxima(name):
    table = [[5, 5, 1], [5, 0, 4], [0, 5, 5]]
    assert_no_estimate(lambda: getattr(legacy, name)([7, 0, 0], table), "equally well")


@pytest.mark.parametrize("name", ["pfp", *BY_COLUMNS])
def test_a_stage_absent_from_the_reference_is_set_aside(name):
    method = getattr(legacy, name)
    with pytest.warns(DataWarning, match="stage 2, so the skeletons found there were set aside: 4"):
        fit = method([3, 4, 2], [[40, 10], [0, 0], [20, 30]])
    np.testing.assert_allclose(
        fit.probabilities, method([3, 2], [[40, 10], [20, 30]]).probabilities, atol=1e-7
    )


def test_the_last_iterate_is_in_the_trace_but_is_not_the_answer():
    fit = assert_no_estimate(
        lambda: legacy.ialk("loisy", max_iterations=50), "did not converge", True
    )
    assert (fit.iterations, fit.trace.shape) == (50, (51, 6))


def test_ibfp_cannot_reach_a_site_outside_the_references_range():
    assert_no_estimate(lambda: legacy.ibfp("maubuisson"), "never come as close", True)


def test_no_pseudo_inverse():
    assert_no_estimate(lambda: legacy.inverse("antibes", ages=[18, 50]), "no inverse")


@pytest.mark.slow
def test_impossible_margins():
    assert_no_estimate(
        lambda: legacy.ipfp([3, 2], np.eye(2), age_totals=[1, 4]), "both margins", True
    )


@pytest.mark.parametrize("method", [legacy.parametric, legacy.rostock])
def test_a_law_with_too_many_parameters(method):
    assert_no_estimate(lambda: method("antibes", law="siler"), "5 parameters.*determine 4")


def test_doubtful_answers_are_given_with_a_warning():
    with pytest.warns(FitWarning, match="not probabilities"):
        assert legacy.least_squares("maubuisson").converged
    with pytest.warns(FitWarning, match="nobody died in classes 20-29, 40-49"):
        assert "Warning: The estimate lies on the boundary" in str(legacy.ml1("maubuisson"))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ialk", {"start": [1, 0, 1, 1, 1, 1]}),
        ("ialk", {"max_iterations": 0}),
        ("ibfp", {"threshold": 0}),
        ("ipfp", {"age_totals": [1, 2]}),
        ("parametric", {"law": "linear"}),
        ("iterage", {"distance": "euclid"}),
        ("iterage", {"replicates": 1e9}),
    ],
)
def test_bad_options_are_named(name, options):
    with pytest.raises(InputError, match=f"`{next(iter(options))}`"):
        getattr(legacy, name)("loisy", **options)


def test_two_equally_high_maxima_of_ml2_give_no_estimate():
    """Reversing both the stages and the classes leaves these data as they are."""
    table = [[6, 2], [2, 2], [2, 6]]
    with pytest.warns(FitWarning, match="several age structures"):
        assert not legacy.ml2([2, 16, 2], table).identified
    tied, untied = ml2.solve(np.array([[2.0, 16, 2], [3, 15, 2]]), np.array([table, table], float))
    assert np.isnan(tied).all()
    assert untied == pytest.approx([1, 0])


def test_ibfp_says_when_it_never_left_its_start():
    with pytest.warns(FitWarning, match="that start, unchanged"):
        assert legacy.ibfp([5, 5], [[9, 1], [1, 9]]).iterations == 0
