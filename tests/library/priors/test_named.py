import numpy as np
import pytest
from published import AGES_7, AGES_13, NUNS_PRIOR, STANDARD_13
from tolerances import assert_within

from paleodem import InputError, make_prior


def test_scaling_the_standard_gives_the_handbooks_prior_for_the_nuns():
    prior = make_prior("preindustrial", AGES_7, scale=[0.30 / 0.70, 0.40 / 0.77, 1, 1, 1, 1, 1])
    # The handbook cuts some of these rather than rounding them.
    assert_within(prior.parameters, NUNS_PRIOR, 0.001)


def test_concentration_sets_the_sum_and_keeps_the_mean():
    assert make_prior([1, 3], [20, 50], concentration=10).parameters.tolist() == [2.5, 7.5]
    mixture = make_prior("mixture", AGES_7, concentration=20, mix_probability=0.1)
    assert [part.parameters.sum() for part in mixture.components] == pytest.approx([20, 20])
    assert mixture.probabilities == pytest.approx([0.9, 0.1])


def test_a_catastrophe_kills_in_proportion_to_the_years_lived():
    survivors = STANDARD_13[::-1].cumsum()[::-1]
    years = np.diff(AGES_13) * (survivors[:-1] + survivors[1:]) / 2
    found = make_prior("catastrophic", AGES_13).mean[:-1]
    np.testing.assert_allclose(found / found.sum(), years / years.sum())


@pytest.mark.parametrize(
    ("name", "adjustments", "wording"),
    [
        ("uniform", {"scale": [1, 2]}, "`scale` has 2 values but there are 7"),
        ("uniform", {"scale": [0] * 7}, "`scale`: 0 is out of range"),
        ("uniform", {"concentration": -1}, "`concentration`: -1 is out of range"),
        ("mixture", {"mix_probability": 1}, "`mix_probability`: 1 is not strictly between"),
        ("uniform", {"mix": "smoothed"}, '`mix`: "smoothed" is unknown'),
        ("smoothed", {"mix": "uniform"}, "cannot be smoothed"),
        ("candidates", {"concentration": 3}, "`concentration` adjusts a Dirichlet prior"),
    ],
)
def test_bad_adjustments(name, adjustments, wording):
    with pytest.raises(InputError, match=wording):
        make_prior(name, AGES_7, **adjustments)
