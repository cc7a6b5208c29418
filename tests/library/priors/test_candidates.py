import re
import tracemalloc
from pathlib import Path

import numpy as np
import oracles
import pytest
from oracles import TINY_REFERENCE
from published import AGES_7, AGES_13, FIVE_CANDIDATES, STANDARD_13
from scipy import integrate, stats
from tolerances import SIGMAS, assert_mean, assert_within, values

import paleodem
from paleodem import CandidatePrior, InputError, PriorWarning, generate_candidates
from paleodem.priors.families import candidate_file
from paleodem.reading import bundled

small_sets_warn = pytest.mark.filterwarnings("ignore::paleodem.PriorWarning")
LISBON = bundled.references()["Lisb5x13"].reference.counts


@small_sets_warn
@pytest.mark.parametrize("sampler", ["auto", "prior"])
def test_maubuisson_with_five_candidates(sampler):
    posterior = paleodem.estimate(
        "maubuisson", prior=CandidatePrior(FIVE_CANDIDATES), seed=1, sampler=sampler
    )
    assert_within(
        posterior.weights,
        values(".063 .427 .001 .010 .500"),
        0.001 + SIGMAS / np.sqrt(posterior.ess.min()),
    )
    assert_mean(posterior, values(".0318 .0402 .0732 .1395 .2402 .2612 .2139"), 0.0001)
    # The discrete law: 0.02 has weight 0.427, 0.03 has 0.500 and 0.10 has 0.063.
    assert posterior.quantile([0.4, 0.45, 0.9, 0.95])[:, 0] == pytest.approx(
        [0.02, 0.03, 0.03, 0.1]
    )


@small_sets_warn
@pytest.mark.parametrize("sampler", ["auto", "prior"])
@pytest.mark.parametrize(("site", "reduction"), [([5, 1, 2], 1), ([4, 0, 3], 0.05)])
def test_against_the_enumerated_latent_tables(site, reduction, sampler):
    vectors = np.array([[0.2, 0.3, 0.5], [0.7, 0.3, 0], [0.1, 0.8, 0.1], [0, 0, 1]])
    exact = oracles.candidate_weights(site, TINY_REFERENCE, vectors, reduction)
    posterior = paleodem.estimate(
        site, TINY_REFERENCE, None, CandidatePrior(vectors), reduction, seed=1, sampler=sampler
    )
    assert_mean(posterior, exact @ vectors)


@pytest.mark.slow
@small_sets_warn
@pytest.mark.parametrize(("stage", "count"), [(0, 100), (4, 300)])
def test_where_the_weight_falls_in_the_references_tails(stage, count):
    vectors = generate_candidates(AGES_13, 30)
    exact = oracles.one_stage_candidate_weights(stage, count, LISBON, vectors) @ vectors
    site, prior = count * np.eye(5)[stage], CandidatePrior(vectors)
    assert_mean(paleodem.estimate(site, "Lisb5x13", prior=prior, seed=1, progress=False), exact)


@pytest.mark.slow
@small_sets_warn
def test_a_site_far_larger_than_its_reference():
    """With two stages and two classes the evidence is a double integral."""
    vectors, site = np.array([[0.5, 0.5], [0.6, 0.4], [0.8, 0.2]]), [6000, 4000]
    young, old = stats.beta(41, 11), stats.beta(11, 31)
    share, grid = np.linspace(0.56, 0.64, 401)[:, None], np.linspace(0, 1, 2001)
    likelihood = stats.binom.pmf(6000, 10_000, share)
    evidence = [
        (likelihood * young.pdf((share - q * grid) / p) * old.pdf(grid) / p).sum()
        for p, q in vectors
    ]
    posterior = paleodem.estimate(site, [[40, 10], [10, 30]], prior=CandidatePrior(vectors), seed=1)
    assert_mean(posterior, evidence @ vectors / sum(evidence))


@pytest.mark.slow
@small_sets_warn
def test_error_bars_match_the_spread_over_seeds():
    prior = CandidatePrior(generate_candidates(AGES_13, 200))
    runs = [
        paleodem.estimate("frenouville-merovingian", prior=prior, draws=3000, seed=s)
        for s in range(60)
    ]
    spread = np.std([run.mean for run in runs], axis=0, ddof=1)
    assert np.abs(np.log(np.mean([run.mcse for run in runs], axis=0) / spread)).max() < np.log(1.5)


@pytest.mark.slow
def test_merovingian_frenouville_lies_outside_the_envelope_and_antibes_does_not():
    with pytest.warns(PriorWarning, match="outside the envelope of the candidates in class 18-24"):
        paleodem.estimate("frenouville-merovingian", prior="candidates", seed=1)
    antibes = paleodem.estimate("antibes", prior="candidates", seed=1)
    assert antibes.warnings == ()
    assert "Best-supported candidates" in str(antibes)


def test_a_few_candidates_with_all_the_weight_warn():
    with pytest.warns(PriorWarning, match=r"in effect 2\.3 of 5"):
        paleodem.estimate("maubuisson", prior=CandidatePrior(FIVE_CANDIDATES), draws=5000, seed=1)


@pytest.mark.slow
def test_ten_thousand_candidates_need_little_memory():
    prior = CandidatePrior(generate_candidates(AGES_13, 10_000, crisis=True))
    tracemalloc.start()
    posterior = paleodem.estimate("antibes", prior=prior, seed=1, progress=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(posterior.weights) == 10_000
    assert peak < 200e6


def test_a_file_may_have_extra_columns_and_rounded_rows():
    Path("mine.txt").write_text("0.33 0.33 0.33 1 58.4\n\n0.1 0.2 0.7 2 x\n")
    assert CandidatePrior("mine.txt", 3).vectors == pytest.approx(
        np.array([[1 / 3] * 3, [0.1, 0.2, 0.7]])
    )


@pytest.mark.parametrize(
    ("row", "wording"),
    [
        ("0.333 0.333 0.324", "sum to 0.99, not 1"),
        ("0.3 0.3 0.3 0.1", "the first 3 values sum to 0.9"),
        ("0.5 0.5", "2 values, but there are 3 age classes"),
        ("-0.1 0.6 0.5", "-0.1 is out of range"),
        ("0.5 NA 0.5", '"NA" is not'),
    ],
)
def test_a_bad_row_is_refused_by_line(row, wording):
    Path("mine.txt").write_text(f"# comment\n0.2 0.3 0.5\n{row}\n")
    with pytest.raises(InputError, match=f'"mine.txt", line 3: .*{re.escape(wording)}'):
        CandidatePrior("mine.txt", 3)


def test_a_set_made_for_other_limits_is_refused():
    prior = CandidatePrior(bundled.candidate_set("ordinary-7"), 7)
    with pytest.raises(InputError, match="was made for classes starting at 20, 30"):
        paleodem.estimate("antibes", ages=[18, *range(25, 76, 10)], prior=prior)


@pytest.mark.parametrize("kind", ["ordinary", "crisis"])
@pytest.mark.parametrize("ages", [AGES_7, AGES_13], ids=len)
def test_the_shipped_sets_regenerate(ages, kind):
    shipped = bundled.candidate_set(f"{kind}-{len(ages)}")
    made = candidate_file(np.array(ages, float), 1000, kind == "crisis").splitlines()
    assert shipped.read_text().splitlines()[:3] == made[:3]
    # One unit of the last decimal, which another processor may round the other way.
    assert_within(np.loadtxt(shipped), np.loadtxt(made), 1.01e-6)


def test_the_ordinary_family_is_centred_on_the_standard():
    assert_within(generate_candidates(AGES_13).mean(axis=0), STANDARD_13, 0.02)


@pytest.mark.parametrize("row", [0, 1, 777])
def test_each_row_follows_from_its_parameters_by_the_documented_formula(row):
    *shares, constant, growth, mode, crisis = np.loadtxt(bundled.candidate_set("crisis-7"))[row]

    def hazard(age):
        return constant + growth * np.exp(growth * (age - mode))

    def survival(age):
        return np.exp(-integrate.quad(hazard, 20, age)[0])

    limits = [*AGES_7, 125]
    deaths = -np.diff([survival(age) for age in limits])
    living = np.array([integrate.quad(survival, *limits[j : j + 2])[0] for j in range(7)])
    # The parameters are printed to 1e-6, and act over 60 years.
    assert_within(shares, (1 - crisis) * deaths + crisis * living / living.sum(), 3e-5)


def test_classes_of_children_warn():
    with pytest.warns(PriorWarning, match="describe adults"):
        assert generate_candidates([0, 15, 40], 10).sum(axis=1) == pytest.approx(np.ones(10))
