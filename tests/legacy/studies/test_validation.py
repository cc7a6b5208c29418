"""What lets `validate` tell methods apart."""

import numpy as np
import pandas as pd
import pytest
from collections_of_bones import LIMITS, Population
from tolerances import SIGMAS, assert_within

import legacy_methods
import paleodem
from legacy_methods.contenders.outcomes import Outcomes
from legacy_methods.studies.performance import measured
from paleodem.data.skeletons import Scores
from paleodem.data.stages import Stages

BATTLE = np.array([0.55, 0.27, 0.10, 0.04, 0.02, 0.01, 0.01])


def test_the_new_measures_on_a_case_worked_by_hand():
    """Columns: three classes, then the mean age. Rows: the estimate and its interval."""
    found = np.array([[[0.5, 0.3, 0.2, 40], [0.4, 0.1, 0.1, 38], [0.6, 0.5, 0.3, 44]]])
    one = measured(None, Outcomes(found, None), np.array([0.3, 0.35, 0.35, 45]))
    assert one.interval_score == pytest.approx((0.2 + 20 * 0.1 + 0.4 + 0.2 + 20 * 0.05) / 3)
    assert one.survival_error == pytest.approx(0.2)
    assert (one.mean_age_error, one.mean_age_coverage) == (5, 0)


def test_the_profiles_follow_any_classes():
    options = {"profiles": "all", "methods": ["pfp"], "replicates": 2, "seed": 1}
    decades = legacy_methods.validate("Lisb5x7", **options).truths
    assert list(decades) == ["as-is", "young", "old", "standard", "battle", "nuns", "bimodal"]
    assert decades["battle"] == pytest.approx(BATTLE)
    halves = legacy_methods.validate("Lisb5x13", **options).truths["battle"]
    assert halves[:4] == pytest.approx([0.55 * 7 / 12, 0.55 * 5 / 12, 0.135, 0.135])


@pytest.mark.slow
def test_the_bounds_have_the_errors_of_the_dirichlet_formulas():
    """With every age known, the estimate is (counts + 1) / (80 + 7), whatever is lost."""
    results = legacy_methods.validate(
        "Lisb5x7",
        profiles=["battle"],
        methods=["prior", "true-ages"],
        prior="uniform",
        lost=0.5,
        replicates=200,
        seed=1,
    ).results["battle"]
    assert results["prior"].total_mse == pytest.approx(((BATTLE - 1 / 7) ** 2).sum())
    expected = ((80 * BATTLE * (1 - BATTLE) + (1 - 7 * BATTLE) ** 2) / 87**2).sum()
    known = results["true-ages"]
    assert_within(known.total_mse, expected, SIGMAS * known.total_mse_mcse)


def test_lost_bones_shrink_the_site():
    """The stages are the classes, so the error is that of a binomial share among 20."""
    one = legacy_methods.validate(
        [[99, 0], [0, 99]], profiles=["as-is"], methods=["pfp"], lost=0.75, seed=1
    ).results["as-is"]["pfp"]
    assert_within(one.total_mse, 2 * 0.25 / 20, SIGMAS * one.total_mse_mcse)


@pytest.mark.parametrize("select", [None, "sex=F"])
def test_a_reference_of_men_is_tried_on_women(select):
    """Every woman is in the stage of the old men, so a site of women is taken for all old."""
    people = pd.DataFrame({"age": [30, 60] * 20, "sex": ["M"] * 20 + ["F"] * 20})
    people["stage"] = np.where((people["age"] > 50) | (people["sex"] == "F"), 2, 1)
    options = paleodem.reading.options.ReadOptions.of(select=select, reference_select="sex=M")
    known = legacy_methods.studies.known.load_known(people, [20, 50], options)
    study = legacy_methods.validate(known, methods=["pfp"], replicates=3, seed=1)
    assert study.results["young"]["pfp"].mean == pytest.approx([0, 1])


@pytest.mark.slow
def test_the_model_of_traits_lies_between_the_bounds_and_beats_its_rivals():
    known = Population(24).known(300, np.random.default_rng(1))
    study = legacy_methods.validate(
        known, LIMITS, traits="all", profiles=["battle", "nuns"], lost=0.3, replicates=10, seed=1
    )
    errors = study.to_frame()["total_mse"].groupby("method").mean()
    assert list(errors.sort_values().index[[0, 1, -1]]) == [
        "true-ages:curve",
        "traits",
        "prior:curve",
    ]


@pytest.mark.slow
def test_the_rivals_are_exact_where_one_trait_is_the_class():
    ages = np.tile([25, 35, 45, 55, 65], 30)
    known = pd.DataFrame({"age": ages, "decade": ages // 10, "reversed": 9 - ages // 10})
    methods = ["ridge", "mean-score:uniform", "true-ages:uniform"]
    study = legacy_methods.validate(
        known, range(20, 61, 10), traits="all", methods=methods, size=40, replicates=5, seed=1
    )
    ridge, mean_score, true = (study.results["young"][name].estimates for name in methods)
    # Of 1,000 draws with an SD under 0.08, a fifth or more are effective.
    assert_within((40 * ridge + 1) / 45, true, SIGMAS * 0.08 / np.sqrt(200))
    assert np.corrcoef(mean_score.ravel(), true.ravel())[0, 1] > 0.95


def test_a_lost_score_is_no_stage_even_where_everyone_was_scored():
    scores = Scores(Stages(["I", "II"]), np.eye(2), np.array([0, 1, 1, 0]))
    left = scores.unscored_where(np.array([False, True, False, True]))
    assert left.shares_by_individual().tolist() == [[1, 0], [0, 0], [0, 1], [0, 0]]
