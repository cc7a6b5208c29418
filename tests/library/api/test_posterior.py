import pickle

import numpy as np
import pytest
from scipy import stats

import paleodem
from paleodem.sampling.sample import Sample


def test_the_public_names_are_deliberate():
    assert set(paleodem.__all__) == {
        *(
            "analyse",
            "estimate",
            "Posterior",
            "Reference",
            "Site",
            "DirichletPrior",
            "fit_law",
            "estimate_traits",
            "fit_traits",
            "LawFit",
        ),
        *("InputError", "PaleodemWarning", "DataWarning", "PrecisionWarning", "FitWarning"),
        *("SmoothedPrior", "MixturePrior", "CandidatePrior", "make_prior", "PriorWarning"),
        *(
            "generate_candidates",
            "sensitivity",
            "Sensitivity",
            "estimate_indicators",
            "compare_sites",
            "read_reference",
            "read_sites",
            "registers",
        ),
        "__version__",
    }


def test_shapes_frame_and_print(estimated):
    posterior = estimated("maubuisson")
    assert posterior.quantile([0.05, 0.95]).shape == (2, 7)
    assert posterior.quantile(0.5).shape == (7,)
    frame = posterior.to_frame()
    assert list(frame.index) == ["20-29", "30-39", "40-49", "50-59", "60-69", "70-79", "80+"]
    assert list(frame) == ["mean", "sd", "5%", "25%", "50%", "75%", "95%", "mcse", "ess"]
    assert frame.loc["60-69", "95%"] == posterior.quantile(0.95)[4]
    assert f"60-69  {posterior.mean[4]:.4f}  {posterior.sd[4]:.4f}" in str(posterior)


def test_results_cannot_be_changed_by_accident(estimated):
    with pytest.raises(ValueError, match="read-only"):
        estimated("maubuisson").mean[0] = 1


def test_results_and_errors_survive_pickling():
    with pytest.warns(paleodem.DataWarning):
        posterior = paleodem.estimate("loisy", reduction=2, draws=1000, seed=1)
    assert str(pickle.loads(pickle.dumps(posterior))) == str(posterior)
    assert "Warning: `reduction` is 2" in str(posterior)
    error = paleodem.InputError("{value} is wrong", value="{x}")
    assert str(pickle.loads(pickle.dumps(error))) == "{x} is wrong"


def test_weighted_summaries_equal_those_of_repeated_draws():
    rng = np.random.default_rng(1)
    draws, repeats = rng.random((3, 60)), rng.integers(0, 5, 60)
    weighted, repeated = Sample(draws, repeats / repeats.sum()), np.repeat(draws, repeats, axis=1)
    levels = np.array([0.011, 0.333, 0.987])
    np.testing.assert_allclose(weighted.mean, repeated.mean(axis=1))
    np.testing.assert_allclose(weighted.correlation, np.corrcoef(repeated))
    expected = np.quantile(repeated, levels, axis=1, method="inverted_cdf")
    np.testing.assert_array_equal(weighted.quantile(levels), expected)
    np.testing.assert_array_equal(Sample(repeated).quantile(levels), expected)


@pytest.mark.parametrize("law", [stats.beta(0.4, 6), stats.beta(4, 7)])
def test_the_smoothed_density_follows_a_known_one_even_at_a_pole(law):
    """Evenly spaced quantiles carry no noise, so this measures the smoothing alone."""
    marginal = Sample(law.ppf((np.arange(200_000) + 0.5) / 200_000)[None]).marginal(0)
    points = law.ppf([0.1, 0.3, 0.5, 0.9])
    np.testing.assert_allclose(marginal.density(points, 0.03), law.pdf(points), rtol=0.08)
