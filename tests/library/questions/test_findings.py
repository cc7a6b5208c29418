import json

import numpy as np
import pytest
from results import printed
from tolerances import SIGMAS, assert_within

import paleodem
from paleodem.questions.findings import claims
from paleodem.sampling.sample import Sample

AGES = np.array([18, *range(25, 81, 5)])
# Caussinus, Buchet, Courgeau and Séguy, section 5.
STANDARD = np.array([63, 50, 52, 56, 60, 65, 73, 85, 97, 106, 108, 88, 96]) / 999


def found(site, **options):
    posterior = paleodem.estimate(site, "Lisb5x13", draws=10_000, seed=1, **options)
    return posterior.findings().to_list()


def of_ages(findings):
    return [one for one in findings if "ages" in one]


def inside(claim):
    return (claim["ages"][0] <= AGES) & ((claim["ages"][1] or np.inf) > AGES)


@pytest.mark.slow
@pytest.mark.parametrize("prior", ["preindustrial", "smoothed", "curve"])
def test_the_young_excess_of_merovingian_frenouville_is_found(prior):
    young, *_ = every = of_ages(found("frenouville-merovingian", prior=prior))
    assert (young["ages"][0], young["direction"]) == (18, "above")
    assert young["ages"][1] <= 45
    for claim in every:
        assert claim["standard"] == pytest.approx(STANDARD[inside(claim)].sum())
        assert claim["probability"] > 0.99


@pytest.mark.slow
def test_smoothing_spreads_no_claim_to_the_classes_beside_a_peak():
    """These counts come without noise from 35% at 18-24, and the standard's shape after it."""
    truth = np.append(0.35, 0.65 * STANDARD[1:] / STANDARD[1:].sum())
    findings = found([74, 41, 29, 31, 25], prior="smoothed")
    for claim in of_ages(findings):
        assert (claim["direction"] == "above") == ((truth - STANDARD)[inside(claim)].sum() > 0)
    assert [one["side"] for one in findings if one["kind"] == "mean_age"] == ["below"]


def test_antibes_gets_no_peak_but_advice():
    findings = found("antibes")
    assert not of_ages(findings)
    assert "no clear departure" in findings[0]["text"]
    assert "more traits" in findings[0]["text"]


def test_five_skeletons_are_too_few_for_any_figure():
    (only,) = found([5, 0, 0, 0, 0])
    assert "5 aged skeletons are too few" in only["text"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    ["--prior candidates", "--concentration 1000", "--sampler prior", "--reduction 5"],
)
def test_a_voiding_warning_suppresses_every_claim(capsys, change):
    command = f"estimate --site frenouville-merovingian --draws 5000 --seed 1 --json {change}"
    result = json.loads(printed(capsys, command))
    assert [one["kind"] for one in result["findings"]] == ["void"]
    assert not any("Check the scoring" in text for text in result["warnings"])


def test_a_misfit_blames_the_reference_when_no_ages_could_give_the_stages():
    """Half the reference is in the second stage at any age, and none of the site."""
    posterior = paleodem.estimate([30, 0, 30], [[90, 10], [100, 100], [10, 90]], [20, 50], seed=1)
    with pytest.warns(
        paleodem.FitWarning, match=r"0% .* stage 2, .* \(50% at least.*No other prior"
    ):
        posterior.check_fit()


def test_the_band_of_independent_normals_is_sidaks():
    """Ten independent contrasts: each is clear beyond the level 1 - 0.9^(1/10), on either side."""
    draws = np.random.default_rng(1).standard_normal((10, 20_000))
    tail = claims._tail(np.eye(10), Sample(draws), 0.1)
    expected = (1 - 0.9**0.1) / 2
    assert_within(tail, expected, SIGMAS * expected * np.sqrt(0.9 / 400))
    asked = [claims.Contrast(row) for row in np.eye(10)]
    shifts = np.array([3.2, 2.0, -3.2, 3.2, *[0] * 6])[:, None]
    other = np.where(np.arange(10)[:, None] == 3, 1, shifts)
    verdicts = claims.verdicts(asked, [Sample(draws + shifts), Sample(draws + other)], 0.1)
    assert [one.clear for one in verdicts[:4]] == [True, False, True, False]


@pytest.mark.slow
def test_two_periods_differ_in_survival_and_twins_do_not(capsys):
    command = "estimate --site frenouville-gallo-roman --versus frenouville-merovingian --seed 1"
    comparison = json.loads(printed(capsys, f"{command} --draws 20000 --json"))["comparison"]
    survival = comparison["findings"][0]
    assert (survival["kind"], survival["ages"], survival["direction"]) == (
        "survival",
        [18, 30],
        "above",
    )
    assert 'higher in "frenouville-gallo-roman"' in survival["text"]
    assert survival["mean"] == pytest.approx(-comparison["survival_differences"][0]["mean"][2])
    twins = paleodem.compare_sites(["antibes", "antibes"], draws=5000, seed=1).findings().to_list()
    assert twins[0]["kind"] == "inconclusive"


@pytest.mark.parametrize(
    ("french", "english"),
    [
        ("préindustriel", "preindustrial"),
        ("Pré-industrielle", "preindustrial"),
        ("lisse", "smoothed"),
        ("uniforme", "uniform"),
        ("courbe", "curve"),
        ("melange", "mixture"),
        ("catastrophique", "catastrophic"),
    ],
)
def test_priors_have_french_names(french, english):
    assert repr(paleodem.make_prior(french, AGES)) == repr(paleodem.make_prior(english, AGES))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reference", "counts", "shares"),
    [
        # From 20, the standard of both sexes keeps five sevenths of its first class.
        ("Lisb5x7", [9] * 5, [45 + 50, 52 + 56, 60 + 65, 73 + 85, 97 + 106, 108 + 88, 96]),
        ("Lisb7x7F", [9] * 7, [10, 11, 12, 15, 21, 21, 10]),
    ],
)
def test_the_standard_is_of_the_sex_of_the_reference(reference, counts, shares):
    posterior = paleodem.estimate(counts, reference, draws=10_000, seed=1)
    found = posterior.findings().to_list()
    (age,) = [one for one in found if one["kind"] == "mean_age"]
    ages = [*range(25, 80, 10), 80 + posterior.life_table().open_years]
    assert age["standard"] == pytest.approx(np.average(ages, weights=shares))
    assert ("for women" in found[-3]["text"]) == reference.endswith("F")
