import numpy as np
import pytest

import paleodem


def test_each_rerun_is_the_estimate_with_those_settings(estimated):
    first = estimated("maubuisson", draws=4000)
    result = paleodem.sensitivity(first, priors=["preindustrial", "uniform"], reductions=[1, 0.25])
    assert len(result.posteriors) == 4, "repeats of the original settings are dropped"
    assert result.posteriors[0] is first
    last = estimated("maubuisson", prior="uniform", reduction=0.25, draws=4000)
    assert np.array_equal(result.posteriors[-1].mean, last.mean)
    assert "uniform r=0.25" in str(result)


def test_frenouvilles_young_deaths_move_in_size_but_stay_above_the_standard(estimated):
    """Long runs: p1 is 0.3632 (SD 0.0972) under the standard, and 0.2749 once smoothed."""
    result = paleodem.sensitivity(estimated("frenouville-merovingian"), ["smoothed"], [1])
    assert result.shift[0] == pytest.approx((0.3632 - 0.2749) / 0.0972, abs=0.04)
    assert result.moves[[0, 7]].tolist() == [True, False]
    assert result.against_standard[:2] == ("above", "depends")


def test_without_ages_only_the_uniform_prior_is_added():
    posterior = paleodem.estimate([3, 4], [[9, 3], [2, 5]], prior=[1, 2], draws=2000, seed=1)
    result = paleodem.sensitivity(posterior)
    assert (len(result.posteriors), result.against_standard) == (4, None)


def test_a_reruns_warning_names_it_once(estimated):
    with pytest.warns(paleodem.PriorWarning, match="Sensitivity, smoothed r=1: ") as caught:
        paleodem.sensitivity(estimated("maubuisson", draws=4000), ["smoothed"])
    assert len(caught) == 1
