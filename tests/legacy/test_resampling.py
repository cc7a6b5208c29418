import itertools

import numpy as np
import pytest
from published import FIVE_CANDIDATES
from scipy import stats
from tolerances import SIGMAS, assert_within

import legacy_methods as legacy
from legacy_methods.catalogue import METHODS
from legacy_methods.contenders.base import Block
from legacy_methods.contenders.outcomes import Outcomes
from legacy_methods.studies.running import named_contenders
from paleodem import FitWarning, Reference
from paleodem.reading import bundled

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {}) for name, method in METHODS.items() if method.batched),
        ("least_squares", {"nonnegative": True}),
        ("approximation", {"start": [2, 1, 1]}),
    ],
)
def test_solving_many_at_once_equals_solving_each(name, options):
    """The tables are sparse, so that some lack a stage or a single answer."""
    rng = np.random.default_rng(1)
    sites = rng.poisson(3, (60, 3)) + np.eye(3)[0]
    tables = rng.poisson(0.6 + 4 * np.eye(3), (60, 3, 3)).astype(float)
    tables[:3, 2] = 0
    model = Reference(tables[-1])
    (contender,) = named_contenders([(name, options)], model, None)
    together = Outcomes.of(contender.on_block(Block(sites, tables), model, rng), model).shares
    each = [
        METHODS[name].function(*pair, **METHODS[name].fixed, **options).probabilities
        for pair in zip(sites, tables, strict=True)
    ]
    np.testing.assert_allclose(together, each, atol=1e-4)


@pytest.mark.parametrize("resample", ["site", "reference", "both"])
def test_the_bootstrap_against_the_enumeration_of_every_resample(resample):
    def outcomes(size, count, resampled):
        if not resampled:
            return [(count, 1)]
        return [(k, stats.binom.pmf(k, size, count / size)) for k in range(size + 1)]

    columns = [outcomes(30, count, resample != "site") for count in (20, 8)]
    moments = np.zeros(2)
    for (m, a), (young, b), (old, c) in itertools.product(
        outcomes(5, 3, resample != "reference"), *columns
    ):
        first = m / 5 * young / max(young + old, 1) + (1 - m / 5) * (30 - young) / max(
            60 - young - old, 1
        )
        moments += a * b * c * np.array([first, first**2])
    fit = legacy.bootstrap(
        legacy.pfp, [3, 2], [[20, 8], [10, 22]], resample=resample, replicates=20_000, seed=1
    )
    terms = fit.replicates[:, :1] ** [1, 2]
    assert_within(terms.mean(axis=0), moments, SIGMAS * terms.std(axis=0) / np.sqrt(20_000))


def test_failed_resamples_are_counted_and_kept_as_nan():
    with pytest.warns(FitWarning, match="no estimate on") as caught:
        fit = legacy.bootstrap("ml1", [3, 2], [[2, 1], [1, 2]], resample="reference", seed=1)
    assert f"on {np.isnan(fit.replicates[:, 0]).sum()} of the 1000" in str(caught[0].message)
    assert "First failure: No estimate, because the method is not identified" in str(
        caught[0].message
    )
    assert np.isfinite(fit.interval).all()


@pytest.mark.slow
@pytest.mark.usefixtures("fresh_runs")
@pytest.mark.parametrize("name", ["ibfp", "parametric", "iterage"])
def test_methods_without_a_batched_form_can_be_bootstrapped_reproducibly(name):
    first, again = (legacy.bootstrap(name, "loisy", replicates=4, seed=2) for _ in range(2))
    np.testing.assert_array_equal(first.replicates, again.replicates)
    assert first.replicates.shape == (4, 6)


def test_a_method_that_is_not_identified_is_not_bootstrapped():
    assert not legacy.bootstrap("ml1", "antibes").identified


@pytest.mark.slow
@pytest.mark.parametrize("distance", ["program", "chi-square"])
def test_iterage_against_a_plain_loop(distance):
    data, rng = bundled.sites()["maubuisson"], np.random.default_rng(5)
    m, vectors, kept, gaps = data.site.counts, np.array(FIVE_CANDIDATES), [], []
    for _ in range(3000):
        f = np.transpose(
            [rng.multinomial(n.sum(), n / n.sum()) / n.sum() for n in data.reference.counts.T]
        )
        weights = m if distance == "program" else m.sum()
        each = [(weights * (m / 37 - f @ p) ** 2 / (f @ p)).sum() for p in vectors]
        kept.append(vectors[np.argmin(each)])
        gaps.append(min(each))
    fit = legacy.iterage(
        "maubuisson", candidates=vectors, replicates=3000, distance=distance, seed=1
    )
    expected = np.column_stack([kept, gaps])
    found = [*fit.probabilities, fit.parameters["distance"]]
    assert_within(found, expected.mean(axis=0), SIGMAS * expected.std(axis=0) * np.sqrt(2 / 3000))


@pytest.mark.slow
def test_iterages_interval_ignores_the_size_of_the_site():
    small, large = (
        legacy.iterage(np.multiply([21, 14, 12, 16, 10], k), "Lisb5x13", seed=1) for k in (1, 128)
    )
    np.testing.assert_array_equal(small.interval, large.interval)
    assert np.all(small.interval[0] < small.interval[1])


def test_the_estimate_and_the_mean_of_the_resamples_stand_under_their_own_names():
    """Caussinus et al., annex E: IALK gives 0 at 35-49, and 10,000 resamples a mean of 0.065."""
    fit = legacy.bootstrap("ialk", "antibes", ages=[18, 35, 50, 65], replicates=4000, seed=1)
    (table,) = fit.to_frames().values()
    assert_within(table["estimate"], [0.361, 0, 0.344, 0.295], 0.0005)
    assert table["estimate"]["35-49"] == 0
    error = fit.replicates.std(axis=0) * np.sqrt(1 / 4000 + 1 / 10_000)
    printed = [0.333, 0.065, 0.293, 0.309]
    assert_within(table["mean of the resamples"], printed, 0.0005 + SIGMAS * error)
    rows = fit.estimates().pivot(index="replicate", columns="class", values="estimate")
    np.testing.assert_array_equal(rows, [fit.original, *fit.replicates])
    lines = fit.plot().axes[0].lines
    drawn = {line.get_label(): line.get_ydata() for line in lines}
    np.testing.assert_array_equal(drawn["estimate: IALK"], fit.original)
    np.testing.assert_array_equal(drawn["mean of the resamples"], fit.probabilities)
    heights = np.concatenate([line.get_ydata() for line in lines])
    assert np.isin(fit.interval, heights).all()


def test_options_are_the_same_in_the_name_and_as_keywords():
    typed = legacy.bootstrap("ibfp:threshold=1e-2", "loisy", replicates=5, seed=1)
    keyed = legacy.bootstrap(legacy.ibfp, "loisy", replicates=5, seed=1, threshold=1e-2)
    np.testing.assert_array_equal(typed.replicates, keyed.replicates)
    np.testing.assert_array_equal(
        typed.original, legacy.ibfp("loisy", threshold=1e-2).probabilities
    )


def test_a_limit_on_the_iterations_holds_on_every_resample():
    fit = legacy.bootstrap("ialk:max_iterations=2", "loisy", replicates=5, seed=1)
    assert np.isnan(fit.replicates).all()
    assert "First failure: No estimate, because the method did not converge" in str(
        fit.warnings[-1]
    )


def test_the_bayesian_estimate_can_be_bootstrapped():
    """With a perfect indicator and a uniform prior, the posterior mean is (count + 1) / 22."""
    fit = legacy.bootstrap("bayes:uniform", [15, 5], 10**5 * np.eye(2), replicates=200, seed=1)
    first = fit.replicates[:, 0]
    assert_within(first.mean(), 16 / 22, SIGMAS * first.std() / np.sqrt(200))
    exact_sd = np.sqrt(20 * 0.75 * 0.25) / 22
    assert_within(first.std(), exact_sd, SIGMAS * exact_sd / np.sqrt(2 * 200))
