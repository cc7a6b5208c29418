"""Every number in a sentence that may be published, computed afresh from the draws.

The draws are made here, so that no Monte Carlo error stands between a sentence and its check.
"""

import json
import re
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from results import printed
from scipy import stats
from tolerances import SIGMAS, assert_within

import paleodem
from paleodem.api.posterior import estimate_of
from paleodem.core.language import ENGLISH, Message
from paleodem.inference import planning
from paleodem.inference.drift import Drift
from paleodem.inference.request import Request
from paleodem.questions.comparison.differences import on_differences
from paleodem.questions.findings import claims
from paleodem.questions.findings.other_priors import under_other_priors
from paleodem.questions.findings.section import on_adult_ages
from paleodem.questions.grounds import Grounds
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample

AGES = np.array([18, 30, 45, 60])
# Caussinus, Buchet, Courgeau and Séguy, section 5, summed into those classes.
STANDARD = np.array([113, 168, 223, 495]) / 999
SIZE = 20_000


def numbers(text):
    return [float(one) for one in re.findall(r"(?<![\w.(-])-?\d+(?:\.\d+)?|(?<=\()-?[\d.]+", text)]


def rounded(values, digits=0):
    """To within the last digit shown, and the gap between two definitions of a quantile."""
    return pytest.approx(np.array(values, dtype=float), abs=0.52 * 10**-digits)


def drawn(shares, weight, seed):
    return np.random.default_rng(seed).dirichlet(weight * np.array(shares), SIZE)


def span(*values):
    """The mean under the first prior, and the ends of the 90% intervals of them all."""
    ends = np.quantile(values, [0.05, 0.95], axis=1)
    return np.array([values[0].mean(), ends[0].min(), ends[1].max()])


def run_of(sample):
    return Run(sample, np.ones(1), np.zeros(1), len(sample))


def concluded(problem, sample, others=dict, warnings=(), **options):
    questions = on_adult_ages(problem, sample and run_of(sample), others, **options)
    return Grounds([problem], warnings).answered(questions)


def compared(problems, runs, others, titles):
    return Grounds(list(problems.values())).answered(
        [on_differences(problems, runs, others, titles)]
    )


@pytest.fixture(scope="module")
def problem():
    return planning.single(Request(site="antibes", ages=AGES, seed=1, drift=0))


@pytest.fixture(scope="module")
def at_death():
    """The middle of each class, and in the last the standard's own expectancy."""
    table = paleodem.estimate("antibes", ages=AGES, draws=2000, seed=1).life_table()
    return np.array([24, 37.5, 52.5, 60 + table.open_years])


@pytest.fixture
def of_site(problem):
    def found(own, other, **options):
        others = {Message("other"): Sample(other.T)}
        return concluded(problem, Sample(own.T), lambda: others, **options).to_list()

    return found


@pytest.mark.parametrize(
    ("shares", "told"),
    [
        ([0.40, 0.17, 0.22, 0.21], [(18, 30), (60, None)]),
        ([0.01, 0.17, 0.22, 0.60], [(18, 30), (60, None)]),
        ([0.113, 0.368, 0.024, 0.495], [(30, 45), (45, 60)]),
    ],
)
def test_a_site_against_the_standard(of_site, at_death, shares, told):
    draws = drawn(shares, 400, 1), drawn(shares, 250, 2)
    found = of_site(*draws)
    ranges = [one for one in found if one["kind"] == "share"]
    assert [tuple(one["ages"]) for one in ranges] == told
    for one, (low, high) in zip(ranges, told, strict=True):
        inside = (low <= AGES) & ((high or np.inf) > AGES)
        figures, usual = span(*(some @ inside for some in draws)), STANDARD @ inside
        expected = [low, *[high] * bool(high), *100 * figures, 100 * usual]
        if high is None or low == 18:
            reached = (high or low) <= AGES
            alive = 100 * draws[0].mean(axis=0) @ reached
            expected += [alive, 18, high or low, 100 * STANDARD @ reached]
        assert numbers(one["text"]) == rounded(expected)
        assert [one["mean"], one["lower"], one["upper"]] == rounded(figures, 3)
        more = figures[0] > usual
        assert (one["text"].split()[0], one["direction"]) == (
            ("More", "above") if more else ("Fewer", "below")
        )
    (age,) = [one for one in found if one["kind"] == "mean_age"]
    figures, usual = span(*(some @ at_death for some in draws)), STANDARD @ at_death
    assert numbers(age["text"]) == rounded([18, *figures, usual, figures[0] - 18, 18])
    assert [age[key] for key in ("mean", "lower", "upper", "standard")] == rounded(
        [*figures, usual], 1
    )
    side = "above" if figures[0] > usual else "below"
    assert age["side"] == side
    assert [one["kind"] for one in found[len(told) :]] == ["mean_age", *["method"] * 3]
    assert f"clearly {side}" in age["text"]
    assert "pre-industrial standard" in found[-3]["text"]
    assert numbers(found[-2]["text"]) == [90]
    assert "No drift was allowed for" in found[-1]["text"]


def under_drift(problem, draws, drift):
    """The bend itself is checked in test_drift.py."""
    return drift.of_sample(Sample(draws.T), problem.classes, problem.seed).values.T


def stated_under_drift(problem, draws):
    return concluded(replace(problem, drift=Drift(1)), Sample(draws.T)).to_list()


def test_a_firm_statement_has_the_range_of_the_drift_and_no_condition(problem, at_death):
    draws = drawn([0.8, 0.1, 0.05, 0.05], 400, 1)
    bent = under_drift(problem, draws, Drift(1))
    young, *_, age = (one for one in stated_under_drift(problem, draws) if one["kind"] != "method")
    assert young["firm"] is age["firm"] is True
    assert young["text"].startswith("More people")
    shares = span(draws[:, :2].sum(axis=1), bent[:, :2].sum(axis=1))
    assert numbers(young["text"])[:5] == rounded([18, 45, *100 * shares])
    assert [young["lower"], young["upper"]] == rounded(span(draws[:, :2].sum(axis=1))[1:], 3)
    assert list(young["drift"].values()) == rounded(shares[1:], 3)
    assert numbers(age["text"])[1:4] == rounded(span(draws @ at_death, bent @ at_death))
    assert "This is clearly below" in age["text"]


def test_a_statement_that_the_drift_undoes_has_its_condition(problem, at_death):
    draws = drawn([0.14, 0.2, 0.24, 0.42], 4000, 1)
    bent = under_drift(problem, draws, Drift(1))
    *ranges, age = (one for one in stated_under_drift(problem, draws) if one["kind"] != "method")
    assert ranges
    for one in ranges:
        assert one["firm"] is False
        assert one["text"].startswith("If the bones aged as in the reference, ")
        shown = numbers(one["text"].partition(":")[2])[:3]
        assert shown == rounded([100 * one[key] for key in ("mean", "lower", "upper")])
    assert (age["firm"], age["side"]) == (False, "below")
    ranges = [*span(draws @ at_death, bent @ at_death), *span(draws @ at_death)[1:]]
    assert numbers(age["text"])[1:7] == rounded([*ranges, STANDARD @ at_death])
    assert re.search(r"If the bones aged as in the reference, [^.]* clearly below", age["text"])


@pytest.mark.parametrize("size", [0, 1])
def test_no_sentence_contradicts_its_own_numbers(problem, size):
    """From the standard itself to far from it, and from vague to too sharp for whole years."""
    asked, wordings = replace(problem, drift=Drift(size)), set()
    for weight, step in product([30, 300, 1e5], np.geomspace(0.005, 0.7, 14)):
        draws = drawn((1 - step) * STANDARD + step * np.eye(4)[0], weight, 1)[:2000]
        found = concluded(asked, Sample(draws.T)).to_list()
        for one in found:
            if one["kind"] == "share":
                _, lower, upper, usual = numbers(one["text"].partition(":")[2])[:4]
                assert lower > usual if "more people" in one["text"].lower() else upper < usual
        (age,) = [one["text"] for one in found if one["kind"] == "mean_age"]
        *_, lower, upper, usual, _, _ = numbers(age)
        assert ("lies within" in age) == (lower <= usual <= upper)
        assert "lies within" in age or "no clear departure" not in found[0]["text"]
        wordings |= set(re.findall("lies within|only a hint|clearly below", age))
    assert wordings >= {"lies within", "clearly below", *["only a hint"] * (not size)}


def test_the_probability_is_the_least_over_the_priors(of_site, at_death):
    draws = drawn([0.14, 0.17, 0.22, 0.47], 400, 1), drawn([0.12, 0.17, 0.22, 0.49], 100, 2)
    opening, age, *_ = of_site(*draws)
    younger = (draws[1] @ at_death < STANDARD @ at_death).mean()
    assert (age["side"], age["probability"]) == (None, pytest.approx(younger, abs=0.002))
    assert "lies within that range" in age["text"]
    assert "no clear departure" in opening["text"]


def test_priors_that_are_sure_of_opposite_things_state_nothing(of_site):
    found = of_site(drawn([0.4, 0.17, 0.22, 0.21], 400, 1), drawn([0.01, 0.17, 0.22, 0.6], 400, 2))
    assert [one["kind"] for one in found] == ["inconclusive", "mean_age", *["method"] * 3]
    assert found[1]["probability"] < 0.001


def test_a_verdict_weighs_the_draws_and_does_not_depend_on_their_scale():
    count = 60_000
    values = np.array([np.linspace(-1, 3, count)] * 2) * [[1], [1e-3]]
    asked = [claims.Contrast(row) for row in np.eye(2)]
    for weights, chance in [(None, 0.75), (np.where(values[0] < 0, 0.1, 1.3) / count, 0.975)]:
        shuffled = np.random.default_rng(1).permutation(count)
        sample = Sample(values[:, shuffled], None if weights is None else weights[shuffled])
        for one in claims.verdicts(asked, [sample], 0.1):
            assert_within(one.probability, chance, SIGMAS * (0.75 * 0.25 / SIZE) ** 0.5)
            assert one.clear == (chance > 0.95)
    normals = np.random.default_rng(1).standard_normal((3, SIZE))
    tails = [claims._tail(np.eye(3), Sample(normals * scale), 0.1) for scale in (1, 1e-3)]
    assert tails[0] == pytest.approx(tails[1])


@pytest.mark.parametrize("chosen", ["preindustrial", "uniform"])
@pytest.mark.parametrize("sampler", ["prior", "auto"])
def test_the_other_priors_are_really_run_or_weighed(chosen, sampler):
    """An indicator that tells nothing leaves each posterior at its own prior."""
    table = paleodem.Reference(np.full((2, 4), 1e6), ages=AGES)
    flat = paleodem.estimate([5, 5], table, prior=chosen, sampler=sampler, seed=1)
    by_site = under_other_priors(estimate_of(flat).ensemble)
    found = {prior: sites[0] for prior, sites in by_site.items()}
    other = np.full(4, 0.25) if chosen == "preindustrial" else STANDARD
    (first, second) = found.values()
    # A fifth of the draws, at least, are effective.
    assert_within(first.mean, other, SIGMAS * first.sd / (len(first) / 5) ** 0.5)
    assert "curve" in ENGLISH(list(found)[1])
    assert first.weights is second.weights is None


@pytest.mark.parametrize(("ages", "words"), [(None, "no limits"), ([0, 5], "No standard applies")])
def test_classes_of_which_nothing_can_be_said(ages, words):
    posterior = paleodem.estimate([9, 9], [[9, 1], [1, 9]], ages, "uniform", draws=2000, seed=1)
    (only,) = posterior.findings().to_list()
    assert (only["kind"], words in only["text"]) == ("inconclusive", True)


def test_the_years_in_the_open_class_move_the_site_and_not_the_standard(of_site, at_death):
    draws = drawn(STANDARD, 4000, 1)
    age, *_ = of_site(draws, draws, open_years=30)
    expected = [(draws @ [*at_death[:3], 90]).mean(), STANDARD @ at_death]
    assert [age["mean"], age["standard"]] == rounded(expected, 1)
    assert age["side"] == "above"


def test_no_more_than_three_ranges_are_told_and_none_twice():
    asked = claims.range_contrasts(limits := np.arange(20.0, 90, 10), limits)
    verdicts = [
        claims.Verdict(one, 0, 0, 0, 1, -one.weights.sum(), True, True, (0, 0)) for one in asked
    ]
    told = [one.contrast for one in claims.ranges_to_state(verdicts)]
    assert [one.weights.sum() for one in told] == [1, 1, 1]
    assert sorted({one.ages for one in told}, key=lambda ages: ages[0]) == [c.ages for c in told]
    narrow = claims.range_contrasts(limits := np.array([20.0, 25, 30, 50, 55]), limits)
    assert [one.ages for one in narrow] == [
        *[(20, 30), (50, None), (55, None)],
        *[(25, 50), (25, 55), (30, 50), (30, 55)],
    ]


@pytest.fixture
def of_sites(problem):
    def found(own, other, weights=None, size=0, apart=True, **changed):
        others = {Message("other"): [Sample(some.T) for some in other.values()]}
        runs = {name: run_of(Sample(some.T, weights)) for name, some in own.items()}
        problems, titles = dict.fromkeys(own, problem) | changed, {name: name for name in own}
        problems = {
            name: replace(one, drift=Drift(size, rank * apart, rank))
            for rank, (name, one) in enumerate(problems.items())
        }
        told = compared(problems, runs, lambda: others, titles).to_list()
        return [one for one in told if "drift" not in one["text"]]

    return found


@pytest.mark.parametrize("order", ["AB", "BA"])
def test_two_sites_that_differ(of_sites, at_death, order):
    shares = {"A": [0.4, 0.2, 0.2, 0.2], "B": STANDARD}
    priors = [{name: drawn(shares[name], w, w + ord(name)) for name in order} for w in (300, 200)]
    survival, age, method = of_sites(*priors)
    gaps = [one["B"] - one["A"] for one in priors]
    assert 'higher in "B" than in "A"' in survival["text"]
    alive = span(*(gap[:, 1:].sum(axis=1) for gap in gaps))
    assert numbers(survival["text"]) == rounded([18, 30, *100 * alive])
    assert 'of "B" died older than those of "A"' in age["text"]
    assert numbers(age["text"]) == rounded(span(*(gap @ at_death for gap in gaps)))
    assert (age["first"], age["second"]) == (order[1], order[0])
    assert age["mean"] == pytest.approx((gaps[0] @ at_death).mean() * (1 if order == "AB" else -1))
    assert numbers(method["text"]) == [90]
    assert [one["kind"] for one in (survival, age, method)] == ["survival", "mean_age", "method"]
    assert survival["mean"] == pytest.approx(alive[0] * (-1 if order == "AB" else 1))


def test_groups_share_their_bend_and_sites_from_two_files_do_not(of_sites, problem, at_death):
    draws = {"A": drawn([0.2, 0.22, 0.22, 0.36], 2000, 1), "B": drawn(STANDARD, 2000, 2)}
    _, age, caution, _ = of_sites(draws, draws, size=1, apart=False)
    bent = [under_drift(problem, draws[name], Drift(1, 0, rank)) for rank, name in enumerate("AB")]
    gaps = (draws["B"] - draws["A"]) @ at_death, (bent[1] - bent[0]) @ at_death
    assert (age["firm"], numbers(age["text"])) == (True, rounded(span(*gaps)))
    assert "share their population and their observer" in caution["text"]
    _, age, _ = of_sites(draws, draws, size=1)
    assert (age["firm"], numbers(age["text"])) == (False, rounded(span(gaps[0])))
    assert re.fullmatch(r"If the bones aged .* would not survive .*", age["text"])
    draws["A"] = drawn([0.8, 0.1, 0.05, 0.05], 2000, 1)
    _, age, _ = of_sites(draws, draws, size=1)
    assert (age["firm"], "This difference survives" in age["text"]) == (True, True)


def test_two_sites_that_may_not(of_sites):
    draws = {"A": drawn([0.16, 0.17, 0.22, 0.45], 60, 1), "B": drawn(STANDARD, 60, 2)}
    alike, estimate, _ = of_sites(draws, draws)
    assert (alike["kind"], estimate["kind"]) == ("inconclusive", "estimate")
    assert 'between "A" and "B"' in alike["text"]
    assert 'in favour of "B"' in estimate["text"]
    alive = span(draws["A"][:, 0] - draws["B"][:, 0])
    assert numbers(estimate["text"]) == rounded([18, 30, *100 * alive])


def test_a_clear_mean_age_is_no_likeness_and_the_weights_count(of_sites, at_death):
    draws = {"A": drawn([0.113, 0.4, 0.4, 0.087], 99, 1), "B": drawn(STANDARD, 99, 2)}
    weights = draws["A"][:, 3] / draws["A"][:, 3].sum()
    estimate, age, _ = of_sites(draws, draws, weights)
    assert (estimate["kind"], age["kind"]) == ("estimate", "mean_age")
    assert age["mean"] == pytest.approx(weights @ (draws["B"] - draws["A"]) @ at_death)


def test_sites_are_compared_on_the_limit_nearest_to_30(of_sites):
    for ages, limit in [([5, 15, 33, 45], 33), ([18, 28, 40, 60], 28)]:
        table = paleodem.Reference(np.eye(4) + 1, ages=ages)
        other = planning.single(Request(site=[9] * 4, reference=table, prior="uniform"))
        draws = {name: drawn(STANDARD, 60, ord(name)) for name in "AB"}
        estimate = of_sites(draws, draws, A=other, B=other)[1]
        assert numbers(estimate["text"])[:2] == [ages[0], limit]


def of_size(problem, count):
    site = paleodem.Site([count, 0, 0, 0, 0])
    return replace(problem, evidence=replace(problem.evidence, site=site))


def test_a_site_that_is_too_small_is_left_out_of_a_comparison(of_sites, problem):
    sized = {n: of_size(problem, n) for n in (9, 10)}
    draws = {name: drawn(STANDARD, 60, ord(name)) for name in "ABC"}
    two = {name: draws[name] for name in "AC"}
    found = of_sites(draws, draws, B=sized[9], C=sized[10])
    assert {(one["second"], one["first"]) for one in found[:-1]} == {("A", "C")}
    (only,) = of_sites(two, two, C=sized[9])
    assert "9 aged skeletons are too few" in only["text"]


def test_a_warning_that_voids_is_said_in_place_of_every_figure(problem):
    warnings = [paleodem.DataWarning("Mild."), paleodem.DataWarning("Grave.").voiding()]
    assert repr(concluded(problem, None, dict, warnings)).startswith("Warning: Grave.\nNo conclu")


def test_nothing_is_stated_that_the_other_priors_could_not_confirm(problem):
    alone = concluded(problem, None, lambda: None)
    for found in (alone, compared(dict.fromkeys("AB", problem), {}, lambda: None, {})):
        (only,) = found.to_list()
        assert (only["kind"], "could not be repeated" in only["text"]) == ("inconclusive", True)


def test_three_sites_share_the_risk_among_their_pairs(of_sites):
    """All the error lies on one line, so a pair is one comparison: 5% a side, or a third of it."""
    noise = stats.norm.ppf((np.arange(SIZE) + 0.5) / SIZE)
    steady = np.tile(STANDARD, (SIZE, 1))
    for sigmas, of_two, of_three in [(1.5, 0, 0), (1.8, 1, 0), (2.3, 1, 2)]:
        moved = steady + np.outer(sigmas + noise, [0.1, 0, 0, -0.1])
        two, three = {"A": moved, "B": steady}, {"A": moved, "B": steady, "C": steady}
        for draws, count in ((two, of_two), (three, of_three)):
            found = of_sites(draws, draws)
            assert [one["kind"] for one in found].count("survival") == count


@pytest.mark.slow
def test_the_sites_of_one_run_share_the_risk(capsys, monkeypatch):
    risks, verdicts = [], claims.verdicts
    monkeypatch.setattr(
        claims, "verdicts", lambda *given: risks.append(given[2]) or verdicts(*given)
    )
    command = "estimate --site antibes --ages 18,45 --draws 4000 --seed 1 --json"
    printed(capsys, command)
    printed(capsys, f"{command} --versus lisieux-1")
    # One site; each of two; their one pair.
    assert risks == [0.1, 0.05, 0.05, 0.1]


@pytest.mark.parametrize(("count", "speaks"), [(9.5, False), (10, True)])
def test_ten_skeletons_are_the_least(problem, count, speaks):
    small = of_size(problem, count)
    first = concluded(small, Sample(drawn(STANDARD, 9, 1).T)).items[0]
    assert ("9.5 aged skeletons are too few" not in ENGLISH(first.text)) == speaks
    assert "More skeletons would help" in ENGLISH(first.text)


@pytest.mark.slow
@pytest.mark.parametrize(("last", "middle"), [("45-54", 50), ("45-58", 52)])
def test_a_cemetery_whose_last_class_is_closed(capsys, last, middle):
    frame = pd.DataFrame({"age": ["0-4", "5-9", "10-14", "15-19", "20-29", "30-44", last]})
    frame.assign(n=[30, 12, 8, 6, 15, 25, 35]).to_csv("s.csv", index=False)
    (site,) = paleodem.read_sites("s.csv", None, age_range="age").values()
    posterior = paleodem.estimate(site, draws=4000, seed=1)
    assert posterior.life_table().expectancy.mean[-1] == pytest.approx(middle - 45)
    deaths = posterior.with_drift().cemetery().life_table.deaths.sample.values.T
    adults, young = deaths[:, 4:].sum(axis=1), deaths[:, 1:4].sum(axis=1)
    juvenility = span(deaths[:, 1:3].sum(axis=1) / adults)
    p5_19, e0 = (
        span(young / (young + adults)),
        span(deaths @ [5 / 3, 7.5, 12.5, 17.5, 25, 37.5, middle]),
    )
    e0[0] = posterior.cemetery().life_table.deaths.mean @ [5 / 3, 7.5, 12.5, 17.5, 25, 37.5, middle]
    command = "estimate --site s.csv --age-range age --draws 4000 --seed 1 --json"
    texts = {one["kind"]: one["text"] for one in json.loads(printed(capsys, command))["findings"]}
    assert numbers(texts["juvenility"])[-3:] == rounded(juvenility, 2)
    assert numbers(texts["p5_19"])[:6] == rounded([5, 19, 100 * p5_19[0], 5, *100 * p5_19[1:]])
    assert numbers(texts["e0"]) == rounded(e0)


@pytest.mark.slow
def test_the_sentences_of_a_register(capsys):
    paleodem.registers.simulate(300, seed=1).to_frame().to_csv("people.csv")
    found = paleodem.registers.estimate("people.csv", marriage_gamma=(4, 3), draws=200, seed=1)
    text = printed(capsys, "registers people.csv --marriage-gamma 4,3 --draws 200 --seed 1")
    a, b, c = found.draws.T[:3, :, None]
    years = np.linspace(0, 150, 3001)
    e15 = np.trapezoid(np.exp(-c * years - a / b * np.expm1(b * years)), years)
    # The quantile of weighted draws lies between two of them.
    order = np.argsort(e15)
    places = np.searchsorted(found.weights[order].cumsum(), [0.025, 0.975])
    _, mean, _, *ends = numbers(re.search(r"Life expectancy at 15 is.*?Report", text)[0])
    assert [mean] == rounded([found.weights @ e15], 1)
    assert (e15[order][places - 1] - 0.05 <= ends).all()
    assert (ends <= e15[order][places + 1] + 0.05).all()
    assert "shape 4 and scale 3 (mean age 27.0)" in text
    _, ess, count, weight = numbers(re.search(r"Importance sampling.*", text)[0])
    assert [ess, count] == rounded([1 / (found.weights**2).sum(), len(e15)])
    assert [weight] == rounded([100 * found.weights.max()], 2)


@pytest.mark.slow
def test_the_sentence_on_precision(capsys):
    """Under the algorithm of the R programs, the errors follow from the weights."""
    found = paleodem.estimate("antibes", ages=AGES, draws=9000, seed=1, sampler="prior")
    command = "estimate --site antibes --ages 18,30,45,60 --draws 9000 --seed 1 --sampler prior"
    draws, ess, error = numbers(re.search("Precision reached.*", printed(capsys, command))[0])
    errors = np.sqrt(found.weights**2 @ (found.draws - found.weights @ found.draws) ** 2)
    assert (draws, error) == (9000, pytest.approx(errors.max(), rel=0.05))
    assert [ess] == rounded([found.ess.min()])


def test_the_sentences_of_an_audit(capsys):
    """The article's section 3 gives phi and rho; chi-square is summed over the classes."""
    text = printed(capsys, "reference Lisb5x13")
    phi, _, rho = numbers(re.search("Association of stage.*", text)[0])
    assert (phi, rho) == (0.760, 0.539)
    assert re.findall(r"From (\S+) to (\S+), the score falls", text) == [
        ("65-69", "70-74"),
        ("70-74", "75-79"),
    ]
    tables = np.random.default_rng(1).poisson(20, (2, 3, 3))
    for name, table in zip("ab", tables, strict=True):
        np.savetxt(name, table, "%d")
    text = printed(capsys, "reference a --against b")
    value = sum(stats.chi2_contingency(tables[..., j]).statistic for j in range(3))
    said = numbers(re.search("Homogeneity of the two.*", text)[0])
    assert said == rounded([value, 6, stats.chi2.sf(value, 6)], 2)
