"""Are the intervals and the error bars honest?"""

import numpy as np
import pytest
from published import STANDARD_13_PARAMETERS
from scipy import stats

import paleodem
from paleodem.core.progress import LISTENER
from paleodem.reading import bundled
from paleodem.sampling import adaptive


@pytest.mark.slow
def test_simulation_based_calibration():
    """A truth drawn from the prior has a uniform rank in its posterior (Talts et al. 2018)."""
    rng = np.random.default_rng(7)
    table = bundled.references()["Lisb5x13"].reference.counts
    ranks, fit_ranks = [], []
    for seed in range(200):
        truth = rng.dirichlet(STANDARD_13_PARAMETERS)
        stage_given_age = np.array([rng.dirichlet(column + 1) for column in table.T]).T
        site = rng.multinomial(300, stage_given_age @ truth)
        draws = paleodem.estimate(site, "Lisb5x13", draws=2000, seed=seed).draws
        ranks.append((draws < truth).mean(axis=0))
        # The prior itself would pass on the classes alone, but not on a function of the data.
        fit = np.log(np.vstack([truth, draws]) @ ((table + 1) / (table + 1).sum(axis=0)).T) @ site
        fit_ranks.append((fit[1:] < fit[0]).mean())
    columns = [*np.transpose(ranks), fit_ranks]
    assert min(stats.kstest(column, "uniform").pvalue for column in columns) > 0.001 / len(columns)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("site", "sampler"),
    [("frenouville-merovingian", "auto"), ("loisy", "auto"), ("antibes", "prior")],
)
def test_error_bars_match_the_spread_over_seeds(site, sampler):
    """With 100 seeds the spread is itself known to 7%, so a factor 1.5 is beyond chance."""
    runs = [paleodem.estimate(site, draws=10_000, seed=s, sampler=sampler) for s in range(100)]
    spread = np.std([run.mean for run in runs], axis=0, ddof=1)
    for claimed in ([run.mcse for run in runs], [run.sd / np.sqrt(run.ess) for run in runs]):
        assert np.abs(np.log(np.mean(claimed, axis=0) / spread)).max() < np.log(1.5)


@pytest.mark.parametrize("site", ["frenouville-merovingian", "lisieux", (100, 0, 0, 0, 0)], ids=str)
def test_the_r_algorithm_warns_where_it_breaks_down(site):
    with pytest.warns(paleodem.PrecisionWarning, match='Set `sampler` to "auto"') as caught:
        posterior = paleodem.estimate(site, "Lisb5x13", seed=1, sampler="prior")
    assert posterior.warnings == (caught[0].message,)


def test_one_draw_with_all_the_weight_is_not_called_precise():
    with pytest.warns(paleodem.PrecisionWarning):
        posterior = paleodem.estimate([1e5, 0, 0, 0, 0], "Lisb5x13", seed=1, sampler="prior")
    assert posterior.ess.max() == 1
    assert posterior.mcse.min() > 0.01


@pytest.mark.slow
@pytest.mark.parametrize(("scale", "wording"), [(100, "instead of"), (1000, "did not converge")])
def test_running_out_of_work_is_said_with_a_remedy(monkeypatch, scale, wording):
    monkeypatch.setattr(adaptive, "_WORK_PER_DRAW", 2_000)
    with pytest.warns(paleodem.PrecisionWarning, match=wording) as caught:
        posterior = paleodem.estimate(scale * np.array([92, 29, 22, 27, 30]), "Lisb5x13", seed=1)
    assert f"{posterior.ess.min():.0f} effective" in str(caught[0].message)
    assert "`draws`" in str(caught[0].message)


@pytest.mark.slow
def test_a_slow_estimate_is_announced_before_most_of_its_work(monkeypatch):
    monkeypatch.setattr(adaptive, "_WORK_PER_DRAW", 5_000)
    labels = []
    token = LISTENER.set(lambda label, done: labels.append(str(label)))
    try:
        paleodem.estimate("lisieux", seed=1)
    finally:
        LISTENER.reset(token)
    told = [label.startswith("This estimate is slow: at least") for label in labels]
    assert not told[0]
    assert np.mean(told) > 0.8


@pytest.mark.slow
@pytest.mark.parametrize(("work", "lines"), [(100_000, 0), (5_000, 1)])
def test_only_a_slow_estimate_writes_to_the_console(monkeypatch, capsys, work, lines):
    monkeypatch.setattr(adaptive, "_WORK_PER_DRAW", work)
    paleodem.estimate("lisieux", seed=1)
    out, error = capsys.readouterr()
    assert (out, error.count("This estimate is slow")) == ("", lines)
