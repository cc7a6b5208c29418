import numpy as np
import pytest
from published import NUNS_PRIOR
from scipy.optimize import differential_evolution
from tolerances import SIGMAS, assert_within

import paleodem
from paleodem import FitWarning, InputError, fit_law


def notice_survival(ages, lambda0, level, rho):
    """The notice's formula, with the sign of Makeham's term put right."""
    return np.exp(
        -lambda0 * (ages - ages[0]) + level * (np.exp(rho * ages[0]) - np.exp(rho * ages))
    )


def notice_criterion(posterior):
    """Criterion (2) on the class probabilities, not on survival as the code has it."""
    inverse = np.linalg.inv(np.cov(posterior.draws[:, :-1].T, ddof=0))

    def criterion(*parameters):
        gaps = (
            -np.diff(notice_survival(posterior.reference.ages, *parameters)) - posterior.mean[:-1]
        )
        return gaps @ inverse @ gaps

    return criterion


def summary(fit):
    return [*(fit.parameters[name] for name in ("lambda0", "lambda", "rho")), fit.residual]


@pytest.fixture(scope="module")
def reruns():
    sites = {"antibes": "preindustrial", "maubuisson": NUNS_PRIOR}
    return {
        site: [paleodem.estimate(site, prior=prior, seed=seed) for seed in range(8)]
        for site, prior in sites.items()
    }


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::paleodem.FitWarning")
@pytest.mark.parametrize(
    ("site", "criterion", "law", "expected"),
    [
        ("antibes", "weighted", "gompertz", "0.00000 0.095 0.0411 0.67"),
        ("antibes", "weighted", "gompertz-makeham", "0.0133 0.0013 0.0895 0.029"),
        ("antibes", "plain", "gompertz", "0.00000 0.136 0.0357 0.0067"),
        ("antibes", "plain", "gompertz-makeham", "0.0133 0.0013 0.0900 0.00009"),
        ("maubuisson", "weighted", "gompertz", "0.00000 0.0041 0.0765 0.179"),
        ("maubuisson", "weighted", "gompertz-makeham", "0.0002 0.0037 0.0776 0.178"),
    ],
)
def test_independently_computed_fits(reruns, site, criterion, law, expected):
    """Allowed: their rounding, and the Monte Carlo error of one run, measured over seeds."""
    found = np.array([summary(fit_law(posterior, law, criterion)) for posterior in reruns[site]])
    rounding = np.array([0.5 * 10.0 ** (2 - len(text)) for text in expected.split()])
    allowed = rounding + SIGMAS * found.std(axis=0, ddof=1)
    assert_within(found.mean(axis=0), np.array(expected.split(), dtype=float), allowed)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::paleodem.FitWarning")
@pytest.mark.parametrize("site", ["antibes", "loisy", "lisieux", "frenouville-merovingian"])
def test_a_global_search_of_the_notices_criterion_finds_nothing_better(estimated, site):
    fit, criterion = fit_law(estimated(site), "gompertz-makeham"), notice_criterion(estimated(site))
    assert criterion(*summary(fit)[:3]) == pytest.approx(fit.residual)
    bounds = [(0, 0.1), (-20, 5), (1e-4, 0.3)]
    best = differential_evolution(lambda v: criterion(v[0], np.exp(v[1]), v[2]), bounds, seed=1)
    assert fit.residual <= best.fun * (1 + 1e-6)


@pytest.mark.parametrize("start", [(1e-9, 1e-9), (1e6, 50)])
def test_a_poor_first_guess_changes_nothing(estimated, start):
    usual, poor = fit_law(estimated("antibes")), fit_law(estimated("antibes"), start=start)
    assert summary(poor) == pytest.approx(summary(usual), rel=1e-4)


def test_a_fit_at_rho_0_is_said_and_stays_usable(estimated):
    with pytest.warns(FitWarning, match="boundary rho = 0"):
        fit = fit_law(estimated("frenouville-merovingian"))
    assert (fit.on_boundary, fit.parameters["rho"], fit.parameters["lambda"]) == (True, 0, np.inf)
    assert fit.survival(28) == pytest.approx(np.exp(-10 * fit.parameters["h0"]))


def known_structure(shares, ages):
    """A perfect indicator and a firm prior pin the posterior to these shares."""
    table, site = 1e4 * np.eye(len(ages)), np.ones(len(ages))
    return paleodem.estimate(site, table, ages, 1e7 * np.asarray(shares), draws=5000, seed=1)


def test_a_known_law_is_recovered():
    ages = np.arange(20.0, 81, 10)
    shares = -np.diff(notice_survival(ages, 0.01, 0.002, 0.08), append=0)
    fit = fit_law(known_structure(shares, ages), "gompertz-makeham")
    assert summary(fit)[:3] == pytest.approx([0.01, 0.002, 0.08], rel=0.002)
    assert not fit.on_boundary


@pytest.mark.parametrize(
    ("shares", "wording"),
    [
        ([0.001, 0.1, 0.3, 0.4, 0.199], "lambda0 = 0"),
        ([0.2, 0.1, 0.05, 0.6, 0.05], "upper boundary"),
    ],
)
def test_the_other_boundaries_are_said(shares, wording):
    with pytest.warns(FitWarning, match=wording):
        assert fit_law(
            known_structure(shares, [20, 35, 50, 65, 80]), "gompertz-makeham"
        ).on_boundary


@pytest.mark.slow
def test_too_few_classes_are_said(estimated):
    posterior = estimated("antibes", ages=(18, 40, 60))
    with pytest.warns(FitWarning, match="too few classes to judge"):
        fit_law(posterior, "gompertz")
    with pytest.raises(InputError, match="It needs at least 4"):
        fit_law(posterior, "gompertz-makeham")


@pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
def test_a_singular_covariance_falls_back_to_the_plain_criterion_and_says_so():
    fit = fit_law(paleodem.estimate("antibes", draws=5, seed=1, sampler="prior"))
    assert fit.criterion == "plain"
    assert "singular" in str(fit.warnings[-1])


def test_a_printed_law_shows_its_parameters_and_its_warnings():
    with pytest.warns(FitWarning):
        law = fit_law(paleodem.estimate("maubuisson", ages=[20, 50, 70], draws=2000, seed=1))
    first, *warned = str(law).splitlines()
    shown = dict(item.split(" = ") for item in first.split(": ")[1].split(", "))
    assert {name: float(value) for name, value in shown.items()} == pytest.approx(
        law.parameters, rel=5e-4
    )
    assert warned == [f"Warning: {warning}" for warning in law.warnings]
