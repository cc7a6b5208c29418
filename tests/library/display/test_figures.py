import numpy as np
import pytest
from scipy import stats

from paleodem.api.posterior import estimate_of
from paleodem.core.language import ENGLISH
from paleodem.display import marginals
from paleodem.display.canvas import RED, Canvas, Series, journal_style
from paleodem.display.files import rendered
from paleodem.display.intervals import intervals, of_estimate
from paleodem.display.scales import DEATH, SHARES, SURVIVAL
from paleodem.sampling.sample import Sample

CANVAS = Canvas(ENGLISH)
SHAPES = np.arange(1.0, 14)
DRAWS = Sample(np.random.default_rng(1).dirichlet(SHAPES, 50_000).T)
PRIOR = Sample(np.random.default_rng(2).dirichlet(np.ones(13), 50_000).T)


def panels(classes=range(13), layout=(3, 3)):
    return marginals.Panels(list(classes), [f"class {n}" for n in range(13)], layout)


def test_density_pages_hold_nine_classes_with_curves_and_means():
    series = [Series("prior", PRIOR, RED, "--"), Series("posterior", DRAWS)]
    pages = list(marginals.densities(CANVAS, panels(), series, points=77))
    assert [len(page.axes) for page in pages] == [9, 4]
    prior, prior_mean, posterior, posterior_mean = pages[1].axes[0].lines
    assert (prior.get_color(), posterior.get_color()) == (RED, "#000000")
    assert prior.get_linestyle() != posterior.get_linestyle()
    assert (prior_mean.get_xdata()[0], posterior_mean.get_xdata()[0]) == (
        PRIOR.mean[9],
        DRAWS.mean[9],
    )
    x, y = posterior.get_data()
    exact = stats.beta(10, SHAPES.sum() - 10).pdf(x)
    assert len(x) == 77
    assert np.abs(y - exact).max() < 0.05 * exact.max()


def test_chosen_classes_layout_and_points_of_the_distribution_functions():
    chosen = panels([0, 3, 12], (1, 2))
    pages = list(marginals.distribution_functions(CANVAS, chosen, [Series("", DRAWS)], points=300))
    titles = [[axes.get_title() for axes in page.axes] for page in pages]
    assert titles == [["class 0", "class 3"], ["class 12"]]
    x, y = pages[1].axes[0].lines[0].get_data()
    assert len(x) == 300
    # Kolmogorov's bound at 1e-5, for 50,000 draws.
    assert np.abs(y - stats.beta(13, SHAPES.sum() - 13).cdf(x)).max() < 2.5 / np.sqrt(50_000)


def test_a_narrow_peak_is_not_missed():
    narrow = Sample(np.random.default_rng(3).normal(0.3, 1e-4, (1, 20_000)))
    x, y = marginals.density_curve(narrow.marginal(0), end=1, points=100)
    assert np.trapezoid(y, x) == pytest.approx(1, abs=0.01)


def test_the_intervals_are_the_quantiles_and_labels_stay_text():
    with journal_style():
        figure, _ = intervals(CANVAS, [r"$\nonsense{$"] * 13, DRAWS, "", SHARES)
        assert rendered(figure)["png"].startswith(b"\x89PNG")
    for bars, levels in zip(figure.axes[0].collections, ([0.25, 0.75], [0.05, 0.95]), strict=True):
        expected = np.quantile(DRAWS.values, levels, axis=1, method="inverted_cdf").T
        np.testing.assert_allclose(np.array(bars.get_segments())[:, :, 1], expected, rtol=1e-3)


def test_survival_and_death_are_drawn_with_the_standard_and_the_registers(estimated):
    """By hand, from the women's standard and the nuns' registers as the handbook prints them."""
    drawn = {
        quantity: {
            line.get_label(): line.get_ydata()
            for line in of_estimate(
                CANVAS, estimate_of(estimated("maubuisson")), None, "", quantity
            )
            .axes[0]
            .lines
        }
        for quantity in (SURVIVAL, DEATH)
    }
    standard = "pre-industrial standard for women"
    assert drawn[SURVIVAL][standard] == pytest.approx([1, 0.9, 0.79, 0.67, 0.52, 0.31, 0.1])
    assert drawn[DEATH][standard][[0, 1, -1]] == pytest.approx([0.1, 0.11 / 0.9, 0.21 / 0.31])
    assert drawn[DEATH]["registers"][-1] == pytest.approx(0.210 / 0.417)
    table = estimated("maubuisson").life_table()
    assert drawn[DEATH]["mean"] == pytest.approx(table.death_probability.mean[:-1])


def test_the_main_figure_has_both_intervals(estimated):
    posterior = estimated("maubuisson")
    estimate = estimate_of(posterior)
    figure = of_estimate(CANVAS, estimate, estimate.drifted)
    drawn = {" ".join(one.get_label().split()): one for one in figure.axes[0].collections}
    for words, one in [
        ("if the bones aged as in the reference", posterior),
        ("allowing for another population and observer (to publish)", posterior.with_drift()),
    ]:
        ends = np.array(drawn[f"90%, {words}"].get_segments())[:, :, 1]
        np.testing.assert_allclose(ends.T, np.quantile(one.draws, [0.05, 0.95], axis=0), rtol=1e-2)
    assert len(of_estimate(CANVAS, estimate, None).axes[0].collections) == 2
