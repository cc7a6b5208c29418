"""The figures of the check of the regions, by finite differences and by quadrature."""

from functools import partial

import numpy as np
import pytest
from scipy import optimize
from tolerances import SIGMAS, assert_within

from paleodem.core.arrays import blocks
from paleodem.inference import planning
from paleodem.inference.request import Request
from paleodem.questions.fit import region_check
from paleodem.traits.latent import Reading, Steps


@pytest.fixture
def evidence(site, model, population, monkeypatch):
    """In several blocks, with counts, and with five skeletons that have one region only."""
    monkeypatch.setattr(region_check, "blocks", partial(blocks, size=16))
    site.loc[:4, [name for name in population.names if not name.startswith("knee")]] = np.nan
    site.loc[5:9, population.names[len(population.names) // 2 :]] = np.nan
    request = Request(site=site.assign(n=[1, 2] * 20), reference=model, count_column="n")
    return planning.plan(request).first.evidence


@pytest.fixture
def states(evidence):
    widths = evidence.product.cells.widths
    shares = np.random.default_rng(1).dirichlet(20 * widths, (len(evidence.traits[0].versions), 3))
    return shares.swapaxes(1, 2)


def given(evidence):
    return evidence.traits[0], evidence.product


def by_cell(evidence, version, vector, traits=True):
    """The logarithm of each skeleton's scale, and its likelihood at each age."""
    layout = evidence.reference.layout
    steps = Steps.of(evidence.skeletons.scores, len(evidence.skeletons.ids))
    kept = np.broadcast_to(traits, len(evidence.reference.used))[layout.traits]
    reading = Reading(layout, vector, Steps(steps.passed * kept, steps.stopped * kept))
    return reading.log_scale, reading.likelihood @ evidence.traits[0].given_age(
        evidence.product.cells.edges
    )[version].T


@pytest.mark.slow
def test_a_gap_is_the_score_of_an_older_region_less_what_all_regions_share(evidence, states):
    found, layout = region_check.disagreement(*given(evidence), states), evidence.reference.layout

    def log_likelihood(version, own, older):
        parts = layout.parts(vector := evidence.traits[0].versions[version].copy())
        parts.intercepts[:] += older * parts.slopes * own[layout.traits]
        scale, likelihood = by_cell(evidence, version, vector)
        return scale + np.log(likelihood @ states[version].mean(axis=1))

    scores = np.array(
        [
            [log_likelihood(v, own, 1e-5) - log_likelihood(v, own, -1e-5) for v in range(50)]
            for own in found.traits
        ]
    )
    scores, has = scores / 2e-5, found.traits @ evidence.skeletons.scored
    assert found.skeletons.tolist() == (has @ evidence.skeletons.weights).tolist()
    for own, present, gap in zip(scores, has, found.gaps, strict=True):
        weights = evidence.skeletons.weights * present * (has.sum(axis=0) > 1)
        whole, root = scores.sum(axis=0), np.sqrt(weights)
        x, y = root * whole.mean(axis=0), root * own.mean(axis=0)
        (slope,), (chance,), *_ = np.linalg.lstsq(x[:, None], y)
        sums = (own - slope * whole) @ weights
        assert gap == pytest.approx(sums.mean() / np.sqrt(chance + sums.var(ddof=1)), abs=1e-4)


def test_one_region_cannot_disagree(site, model):
    request = Request(site=site.filter(like="knee"), reference=model)
    evidence = planning.plan(request).first.evidence
    found = region_check.disagreement(*given(evidence), None)
    assert (found.regions, found.gaps.tolist(), found.p_value) == (["knee"], [0], 1)


def test_the_mean_age_of_a_region_has_a_flat_prior(evidence, states):
    own = region_check.disagreement(*given(evidence), states).traits[0]
    (found,) = region_check.mean_ages(*given(evidence), states, own[None])
    ages, grid, means = evidence.product.cells.middles, np.arange(30.0, 90), []
    for version, vector in enumerate(evidence.traits[0].versions):
        likelihood = by_cell(evidence, version, vector, own)[1]

        def tilted(rate, version=version):
            shares = states[version].mean(axis=1) * np.exp(rate * ages)
            return shares / shares.sum()

        rates = [optimize.brentq(lambda r, m=mean: tilted(r) @ ages - m, -1, 1) for mean in grid]
        logs = [evidence.skeletons.weights @ np.log(likelihood @ tilted(one)) for one in rates]
        means.append(np.average(grid, weights=np.exp(logs - np.max(logs))))
    assert found.weights.sum() == pytest.approx(1)
    assert found.mean[0] == pytest.approx(np.mean(means), abs=0.02)


@pytest.mark.slow
def test_a_sample_of_a_huge_site_does_for_what_the_versions_change(population, model, monkeypatch):
    """Against the same site read whole. Ten skeletons alone have a knee, and all ten are kept."""
    rng = np.random.default_rng(2)
    site = population.skeletons(rng.uniform(20, 90, 600), rng)
    site.loc[10:, site.filter(like="knee").columns] = np.nan
    evidence = planning.plan(Request(site=site, reference=model)).first.evidence
    widths = evidence.product.cells.widths
    states = np.tile(widths / widths.sum(), (50, 1))[..., None]

    def checked():
        found = region_check.disagreement(*given(evidence), states)
        return found, region_check.mean_ages(*given(evidence), states, found.traits)

    whole, exact = checked()
    monkeypatch.setattr(region_check, "_SAMPLED_IN_A_REGION", 150)
    sampled, ages = checked()
    # A gap has an SD of 1. Only the versions' part of it is sampled, and from 150 skeletons.
    assert 0 < np.abs(sampled.gaps - whole.gaps).max() < SIGMAS / 150**0.5
    for name, one, other in zip(whole.regions, ages, exact, strict=True):
        assert_within(one.mean, other.mean, 1e-9 + (name != "knee") * SIGMAS * other.sd / 150**0.5)
