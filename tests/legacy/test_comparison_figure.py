"""The figures that set methods side by side."""

from pathlib import Path

import numpy as np
import pytest

import legacy_methods as legacy
import paleodem

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")


def compared(methods, site="maubuisson"):
    return legacy.compare(site, methods=methods, draws=500, seed=1)


def keys(figure):
    (legend,) = figure.legends
    texts = [" ".join(text.get_text().split()) for text in legend.get_texts()]
    return dict(zip(texts, legend.legend_handles, strict=True))


def constant(first):
    return lambda site, reference: np.append(first, np.full(6, (1 - first) / 6))


def test_methods_with_one_estimate_share_a_line_of_the_one_plot():
    comparison = compared(["bayes", "ialk", "pfp", "ml1"])
    figure = comparison.plot()
    (axes,) = figure.axes
    assert list(keys(figure)) == [
        *("Bayesian: pre-industrial standard for women", "IALK = maximum likelihood 1"),
        *("probability vectors", "true ages", "Bayesian 90% interval"),
    ]
    for line, name in zip(axes.lines, ["bayes", "ialk", "pfp"], strict=False):
        np.testing.assert_array_equal(line.get_ydata(), comparison.methods[name].probabilities)


def test_survival_is_drawn_against_age_and_the_probabilities_of_death_follow_from_it():
    comparison = legacy.compare("antibes", ages=[18, 25, 50, 65], methods=["pfp"], draws=500)
    first, second, third, last = comparison.methods["pfp"].probabilities
    ages, alive = comparison.plot("survival").axes[0].lines[0].get_data()
    assert ages.tolist() == [18, 25, 50, 65]
    assert alive == pytest.approx([1, 1 - first, third + last, last])
    dying = comparison.plot("death").axes[0].lines[0].get_ydata()
    assert dying == pytest.approx([first, second / (1 - first), third / (third + last)])


@pytest.mark.parametrize(("count", "panels"), [(6, 1), (7, 7)])
def test_more_than_six_lines_get_a_panel_each(count, panels):
    methods = {f"m{rank}": constant(rank / 10) for rank in range(count)}
    assert len(compared(methods).plot().axes) == panels


def test_values_beyond_the_axis_are_written_at_its_edge():
    (axes,) = compared(["pfp", "inverse"]).plot(lang="fr").axes
    assert [text.get_text() for text in axes.texts] == [
        *("↓ -0,489", "↓ -4,52", "↑ 10,5", "↑ 1,62", "↓ -3,12", "↓ -3,08")
    ]
    assert np.ptp(axes.get_ylim()) < 0.5


def test_no_two_methods_look_alike_even_without_colour():
    methods = {f"m{rank}": constant(rank / 20) for rank in range(20)}
    study = legacy.simulate("Lisb7x7F", "uniform", [5, 10], methods=methods, replicates=2)
    for figure, count in (
        (study.plot(), 20),
        (compared(dict(list(methods.items())[:6])).plot(), 6),
    ):
        lines = list(keys(figure).values())[:count]
        assert (
            len({(line.get_marker(), str(line._unscaled_dash_pattern)) for line in lines}) == count
        )
        assert len({(line.get_marker(), line.get_color()) for line in lines}) == count


@pytest.mark.parametrize("lang", ["en", "fr"])
@pytest.mark.parametrize(
    "methods",
    [
        None,
        [
            "bayes",
            "bayes:1,2,3,4,5,6:reduction=0.5",
            "ialk",
            "approximation",
            "inverse",
            "ml1",
            "ml2",
        ],
    ],
)
def test_no_text_leaves_the_figure_or_covers_a_plot(methods, lang):
    figure = compared(methods, "loisy").plot(lang=lang)
    whole, legend = figure.bbox, figure.legends[0].get_window_extent()
    titles = [axes.title.get_window_extent() for axes in figure.axes if axes.get_title()]
    for box in (legend, *titles):
        assert whole.contains(*box.min)
        assert whole.contains(*box.max)
        assert not any(box.overlaps(axes.bbox) for axes in figure.axes)
        assert not any(box.overlaps(other) for other in titles if other is not box)


@pytest.mark.usefixtures("real_figures")
def test_a_figure_is_saved_as_journals_ask_and_a_label_stays_text():
    comparison = compared({"$\\frac{$": "pfp"})
    assert "$\\frac{$" in keys(comparison.plot(file="methods.pdf"))
    assert b"/Type3" not in Path("methods.pdf").read_bytes()
    with pytest.raises(paleodem.InputError, match="`file`"):
        comparison.plot(file="methods.csv")
    with pytest.raises(paleodem.InputError, match="`quantity`"):
        comparison.plot("hazard")


def test_the_figures_of_a_study_show_its_failures_and_any_class():
    def fussy(site, reference):
        return None if site.counts[0] % 2 else legacy.pfp(site, reference)

    study = legacy.validate("Lisb5x13", methods=["pfp", fussy], replicates=10, seed=1)
    failed = study.to_frame()["failed"]
    by_profile = study.plot()
    assert list(keys(by_profile))[1] == f"fussy [failures: {failed.sum()} of 30]"
    errors = study.to_frame()["total_mse"].xs("pfp", level="method")
    np.testing.assert_array_equal(by_profile.axes[0].lines[0].get_ydata(), errors)
    ours, own = study.plot("old", classes=["25-29"]).axes
    assert own.get_title("left") == f"fussy [failures: {failed['old', 'fussy']} of 10]"
    assert (own.get_xlabel(), ours.lines[0].get_xdata()[0]) == ("25-29", study.truths["old"][1])
    with pytest.raises(paleodem.InputError, match="`classes`"):
        study.plot("old", classes=["0-5"])
