import json
from pathlib import Path

import joblib
import numpy as np
import oracles
import pytest
from oracles import TINY_REFERENCE
from results import printed
from scipy import stats
from tolerances import SIGMAS, assert_within

import legacy_methods as legacy
import paleodem
from legacy_methods.contenders.outcomes import Outcomes, with_mean_age
from legacy_methods.studies import examples
from legacy_methods.studies.performance import measured
from paleodem.sampling import batch
from paleodem_app.cli import main


def test_each_problem_of_a_shared_run_gets_its_own_exact_posterior():
    sites = np.array([[3.0, 1, 2], [6, 0, 0], [0, 1, 5]])
    tables = np.array(
        [TINY_REFERENCE, np.transpose(TINY_REFERENCE), np.flipud(TINY_REFERENCE)], float
    )
    prior, copies = np.array([0.6, 1, 1.4]), 20
    draws, agree = batch.sample(
        paleodem.DirichletPrior(prior),
        batch.stage_counts(sites.repeat(copies, 0), tables.repeat(copies, 0)),
        1000,
        np.random.default_rng(1),
    )
    means = draws.mean(axis=2).reshape(3, copies, 3)
    exact = [
        oracles.dirichlet_posterior(s.astype(int), t, prior)[0]
        for s, t in zip(sites, tables, strict=True)
    ]
    assert agree.all()
    assert_within(means.mean(axis=1), exact, SIGMAS * means.std(axis=1, ddof=1) / np.sqrt(copies))


def test_chains_caught_in_separate_modes_are_noticed():
    table = paleodem.read_reference("Lisb5x13").counts
    sites, tables = np.tile([0.0, 0, 300, 0, 0], (4, 1)), np.tile(table, (4, 1, 1))
    assert not batch.sample(
        paleodem.DirichletPrior(np.ones(13)),
        batch.stage_counts(sites, tables),
        400,
        np.random.default_rng(1),
    )[1].any()


def test_the_measures_by_hand():
    nothing = [np.nan] * 2
    found = np.array(
        [[[0.6, 0.4], [0.4, 0.1], [0.7, 0.45]], [[1, 0], [0.9, 0], [1, 0.1]], [nothing] * 3]
    )
    one = measured(None, Outcomes(with_mean_age(found, np.full(2, np.nan)), None), np.full(3, 0.5))
    assert [*one.mse, *one.mse_mcse] == pytest.approx([0.13, 0.13, 0.12, 0.12])
    assert [*one.class_coverage, *one.class_coverage_mcse] == pytest.approx([0.5, 0, 0.5, 0])
    assert [one.width_mcse, one.boundary_mcse] == pytest.approx([0.1125, 0.5])
    assert one.failed_mcse == pytest.approx(np.sqrt(3 * 1 / 3 * 2 / 3))
    assert (one.failed, one.boundary, one.coverage) == (1, 0.5, 0.25)
    assert [*one.bias, *one.sd, one.width] == pytest.approx([0.3, -0.3, 0.2, 0.2, 0.2125])
    assert [one.total_mse, one.total_mse_mcse, one.relative_mse] == pytest.approx(
        [0.26, 0.24, 0.52]
    )


@pytest.mark.slow
def test_a_perfect_indicator_leaves_the_multinomial_error_at_each_size():
    truth = np.array([0.2, 0.3, 0.5])
    study = legacy.simulate(
        2000 * np.eye(3), truth, [200, 50], methods=["ml1", "bayes"], replicates=300, seed=1
    )
    for size in (50, 200):
        ml1, bayes = study.results[str(size)].values()
        assert_within(ml1.total_mse, (1 - truth @ truth) / size, SIGMAS * ml1.total_mse_mcse)
        assert_within(ml1.sd, np.sqrt(truth * (1 - truth) / size), SIGMAS * ml1.sd_mcse)
        k = np.arange(size + 1)[:, None]
        low, high = (stats.beta.ppf(level, k + 1, size - k + 2) for level in (0.05, 0.95))
        exact = (stats.binom.pmf(k, size, truth) * ((low <= truth) & (truth <= high))).sum() / 3
        assert_within(bayes.coverage, exact, SIGMAS * bayes.coverage_mcse)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "expected"),
    [
        # The printed errors of the first class, doubled, and their rounding.
        (1, {"least_squares_nonnegative": 0.12, "bayes:uniform": 0.10, "bayes:informed": 0.02}),
        (
            2,
            {
                "bayes:uniform": 0.050,
                "least_squares_nonnegative": 0.082,
                "ml1": 0.078,
                "ml2": 0.084,
            },
        ),
    ],
)
def test_handbook_examples_1_and_2(number, expected):
    found = examples.example(number, replicates=500, seed=1).results["20"]
    for name, value in expected.items():
        assert_within(
            found[name].total_mse,
            value,
            (0.01 if number == 1 else 0.001) + SIGMAS * found[name].total_mse_mcse,
        )


@pytest.mark.slow
def test_handbook_tables_13_3_to_13_6():
    """The frequentist rows are those of converged fits, computed independently."""
    expected = {
        "bayes:uniform": (0.033, 0.76),
        "bayes:preindustrial": (0.024, 0.47),
        "bayes:modified": (0.018, 0.18),
        "least_squares_nonnegative": (0.26, 2.3),
        "ml1": (0.26, 2.4),
        "ml2": (0.32, 2.7),
    }
    for name, one in examples.example(3, replicates=300, seed=1).results["37"].items():
        assert_within(
            [one.total_mse, one.relative_mse],
            expected[name],
            SIGMAS * np.array([one.total_mse_mcse, one.relative_mse_mcse]),
        )


@pytest.mark.slow
def test_handbook_example_4_as_recomputed():
    study = examples.example(4, replicates=100, seed=1)
    for case, expected in zip("123", (0.013, 0.007, 0.048), strict=True):
        bayes, iterage = study.results[case].values()
        assert_within(bayes.total_mse, expected, 0.0005 + SIGMAS * bayes.total_mse_mcse)
        assert iterage.coverage < 0.9 < bayes.coverage


def small_study(**options):
    return legacy.simulate(
        "Femur6x6", [1] * 6, 30, [23, 35, 47, 59, 71, 83], replicates=120, seed=5, **options
    )


@pytest.mark.usefixtures("fresh_runs")
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::paleodem.FitWarning")
def test_results_depend_neither_on_the_workers_nor_on_the_other_methods():
    alone = small_study(methods=["bayes"]).results["30"]["bayes"].estimates
    assert np.array_equal(
        small_study(methods=["ml1", "bayes"], workers=2).results["30"]["bayes"].estimates, alone
    )
    with joblib.parallel_config(backend="threading", n_jobs=2):
        assert np.array_equal(
            small_study(methods=["bayes"]).results["30"]["bayes"].estimates, alone
        )


def test_failures_are_counted_and_said():
    with pytest.warns(paleodem.FitWarning, match="IALK gave no estimate in 60 of 60"):
        study = legacy.simulate("Lisb5x13", [1] * 13, 20, methods=["ialk", "pfp"], replicates=60)
    assert study.to_frame()["failed"].tolist() == [60, 0]
    assert np.isnan(study.results["20"]["ialk"].total_mse)


def test_validation_gives_each_profile_its_truth_and_shows_the_imprint():
    study = legacy.validate([[30, 30, 30], [30, 30, 30]], methods=["pfp"], replicates=200, seed=1)
    np.testing.assert_allclose(
        list(study.truths.values()), np.divide([[2, 2, 2], [3, 2, 1], [1, 2, 3]], 6)
    )
    young = study.results["young"]["pfp"]
    assert_within(young.bias, [-1 / 6, 0, 1 / 6], SIGMAS * young.bias_mcse)


def test_no_individual_is_in_both_the_reference_and_the_site():
    """Every individual has a stage of its own, so no site's stage is ever in the reference."""
    with pytest.warns(paleodem.FitWarning, match="no estimate in 50 of 50"):
        legacy.validate(
            np.repeat(np.eye(2), 4, axis=0), profiles=["as-is"], methods=["pfp"], replicates=50
        )


def test_the_commands(capsys):
    shared = " --replicates 20 --seed 1 --workers 1"
    planned = printed(
        capsys, "simulate --reference Lisb5x7 --truth preindustrial --size 20,80" + shared
    )
    assert "80 skeletons  probability vectors" in planned
    assert {path.name for path in Path().glob("*.png")} == {
        f"figure-simulation-{end}.png" for end in ("20", "80", "tailles")
    }
    found = json.loads(printed(capsys, "simulate --example 2 --json" + shared))
    assert found["cases"]["20"]["methods"]["ml1"]["printed"] == [0.078, None]
    Path("known.csv").write_text(
        "age,stage\n" + "".join(f"{age},{age // 20 + age % 2}\n" for age in range(20, 80))
    )
    command = "validate known.csv --ages 20,50 --profiles young --methods bayes,ml1 --lang fr"
    assert "site jeune" in printed(capsys, command + shared)
    assert Path("validation.csv").exists()


@pytest.mark.parametrize(
    ("command", "wording"),
    [
        ("simulate", "Give either"),
        ("simulate --example 5", "`example`"),
        ("simulate --example 1 --size 3", "Give either"),
        ("simulate --reference Lisb5x7 --truth 1,1 --size 5", "`truth`"),
        ("simulate --reference Lisb5x7 --truth uniform --size 0", "`size`"),
        ("validate Lisb5x7 --methods magic", "`methods`"),
        ("validate Lisb5x7 --profiles middle", "`profiles`"),
        ("validate Lisb5x7 --share 1", "`share`"),
    ],
)
def test_bad_input(capsys, command, wording):
    assert main(command.split()) == 2
    assert wording in capsys.readouterr().err
