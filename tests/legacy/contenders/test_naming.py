"""One way of naming methods serves every tool."""

from functools import partial

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import TINY_REFERENCE
from published import FIVE_CANDIDATES
from scipy import optimize
from tolerances import SIGMAS, assert_within

import legacy_methods as legacy
import paleodem
from legacy_methods.contenders import naming
from legacy_methods.contenders.base import Block
from legacy_methods.contenders.kinds import KINDS, ON_COUNTS
from legacy_methods.contenders.options import OPTIONS
from legacy_methods.contenders.outcomes import Outcomes
from legacy_methods.studies.running import named_contenders
from paleodem.core.language import Language

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
AGES = [20, 40, 60]
MODEL = paleodem.Reference(TINY_REFERENCE, ages=AGES)


def read(methods):
    return [(choice.kind, dict(choice.options)) for choice in naming.choices(methods, ON_COUNTS)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("pfp,ialk", [("pfp", {}), ("ialk", {})]),
        (
            " PFP ; Least-Squares\nml1 ml2,",
            [("pfp", {}), ("least_squares", {}), ("ml1", {}), ("ml2", {})],
        ),
        (
            "bayes:uniform,ibfp:threshold=1e-5",
            [("bayes", {"prior": "uniform"}), ("ibfp", {"threshold": "1e-5"})],
        ),
        ("bayes:1.5,0.5,pfp", [("bayes", {"prior": "1.5,0.5"}), ("pfp", {})]),
        ("bayes:1,5; 0,5; pfp", [("bayes", {"prior": "1,5; 0,5"}), ("pfp", {})]),
        (
            "bayes : uniform : reduction = 0,5, pfp",
            [("bayes", {"prior": "uniform", "reduction": "0,5"}), ("pfp", {})],
        ),
        ("ibfp:start=1,2,max-iterations=9", [("ibfp", {"start": "1,2", "max_iterations": "9"})]),
        ("bayes:prior=uniform prior", [("bayes", {"prior": "uniform"}), ("prior", {})]),
        ("parametric:weibull:joint", [("parametric", {"law": "weibull", "joint": True})]),
        ("least_squares:nonnegative", [("least_squares", {"nonnegative": True})]),
        (
            r"iterage:C:\Mes fichiers\a.txt:replicates=9",
            [("iterage", {"candidates": r"C:\Mes fichiers\a.txt", "replicates": "9"})],
        ),
        ("pfp,pfp", [("pfp", {})]),
    ],
)
def test_typed_lists(text, expected):
    assert read(text) == expected
    assert read([text]) == expected


@pytest.mark.parametrize(
    ("methods", "wording"),
    [
        ("magic", '"magic" is unknown'),
        ("", "from 1 to 20 methods, not 0"),
        ([f"ibfp:{n}e-9" for n in range(1, 22)], "not 21"),
        ("bayes:uniform,curve", 'as in "bayes:curve"'),
        ("pfp:uniform", "takes no option"),
        ("ibfp:treshold=1", 'no option "treshold". It has: threshold, start, max_iterations'),
        ("ibfp:1e-3:threshold=1e-4", 'sets "threshold" twice'),
        ("ibfp:threshold=5", 'in "ibfp:threshold=5": `threshold`: 5 is out of range'),
        ("ibfp:threshold=", "is not a finite number"),
        ("ialk:start=1,2", "each of the 3 age classes"),
        ("bayes:1,2", "has 2 values but there are 3 age classes"),
        ("bayes:reduction=0", "`reduction`: 0 is out of range"),
        ("bayes:uniform:candidates=candidates", "not both"),
        ("bayes:curve:concentration=3", "adjusts a Dirichlet prior"),
        ("parametric:line", '"line" is unknown'),
        ("parametric:joint=perhaps", "either yes or no"),
        ("iterage:nowhere.txt", "nowhere.txt"),
        ("ipfp", "needs a total for each"),
        ("true-ages", '"true-ages" is unknown'),
        ([3], "is not a method"),
        ({"pfp", "ml1"}, "is not a method"),
        ({"two": "pfp,ml1"}, "exactly one method"),
    ],
)
def test_a_fault_is_refused_alike_by_compare_and_simulate(methods, wording):
    for run in (
        partial(legacy.compare, [3, 1, 2], MODEL),
        partial(legacy.simulate, MODEL, [1, 1, 1], 9, replicates=2),
    ):
        with pytest.raises(paleodem.InputError) as caught:
            run(methods=methods)
        assert wording in str(caught.value)


@given(st.lists(st.sampled_from([*KINDS, *OPTIONS, *":,;= .-1é0", "uniform", "0.5"]), max_size=7))
def test_any_text_gives_methods_or_a_clear_error(words):
    try:
        contenders = named_contenders("".join(words), MODEL, None)
    except paleodem.InputError as error:
        assert Language("fr")(error.message)  # noqa: PT017
    else:
        assert len({str(contender.title) for contender in contenders}) == len(contenders) > 0


def test_all_stands_for_the_methods_of_a_plain_comparison():
    usual = legacy.compare("loisy", draws=200).estimates()["method"].unique().tolist()
    assert [choice.name for choice in naming.choices("all,pfp,prior", ON_COUNTS)] == [
        *usual,
        "prior",
    ]


def test_methods_that_differ_keep_distinct_names_and_titles():
    close = [("bayes", {"prior": [1, 1, 1 + tiny]}) for tiny in (0, 1e-9)]
    contenders = named_contenders([*close, lambda s, r: 0, lambda s, r: 1], MODEL, None)
    assert [contender.name for contender in contenders] == [
        *("bayes:prior=1,1,1", "bayes:prior=1,1,1 (2)", "lambda", "lambda (2)")
    ]
    assert len({str(contender.title) for contender in contenders}) == 4


def test_a_function_that_is_given_twice_runs_once():
    first, second = (lambda site, reference: 0), (lambda site, reference: 1)
    chosen = naming.choices([first, second, second, first], ON_COUNTS)
    assert [choice.function for choice in chosen] == [first, second]


def test_titles_spell_the_options_in_either_language():
    (contender,) = named_contenders("bayes:1.5,1,0.5:reduction=0.5", MODEL, None)
    assert str(contender.title) == "Bayesian: (1.5; 1; 0.5) (reduction 0.5)"
    assert Language("fr")(contender.title) == (
        "bayésienne : (1,5 ; 1 ; 0,5) (coefficient de réduction 0,5)"
    )


OLDER = {
    "ibfp:threshold=0,01": partial(legacy.ibfp, threshold=0.01),
    "ibfp:1e-2:start=1,2,3,4,5,6,7": partial(legacy.ibfp, threshold=0.01, start=range(1, 8)),
    "approximation:start=2,1,1,1,1,1,1": partial(legacy.approximation, start=[2, *[1] * 6]),
    "least_squares:nonnegative=oui": partial(legacy.least_squares, nonnegative=True),
    "rostock:Weibull": partial(legacy.rostock, law="weibull"),
    "iterage:replicates=30:distance=chi-square": partial(
        legacy.iterage, replicates=30, distance="chi-square", seed=1
    ),
    "law_on_bayes:weibull:criterion=plain:prior=uniform": partial(
        legacy.law_on_bayes, law="weibull", criterion="plain", prior="uniform", seed=1
    ),
}


@pytest.mark.parametrize("name", OLDER)
def test_compare_gives_an_older_method_its_options(name):
    fit = legacy.compare("maubuisson", methods=[name], seed=1).methods[name]
    np.testing.assert_array_equal(fit.probabilities, OLDER[name]("maubuisson").probabilities)


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("bayes:uniform:reduction=0,1", {"prior": "uniform", "reduction": 0.1}),
        ("bayes:concentration=20:pseudo_count=3", {"concentration": 20, "pseudo_count": 3}),
        ("bayes:scale=0.5,0.5,1,1,1,1,1:draws=900", {"scale": [0.5, 0.5, *[1] * 5], "draws": 900}),
        (("bayes", {"candidates": FIVE_CANDIDATES}), {"candidates": FIVE_CANDIDATES}),
    ],
)
def test_compare_gives_the_bayesian_method_the_settings_of_an_estimate(method, settings):
    settings = {"draws": 2000, "seed": 1, **settings}
    compared = legacy.compare("maubuisson", methods=["bayes", method], draws=2000, seed=1)
    usual, varied = compared.methods.values()
    alone = paleodem.analyse("maubuisson", drift=0, **settings).posteriors[""]
    np.testing.assert_array_equal(varied.probabilities, alone.mean)
    assert not np.array_equal(varied.probabilities, usual.probabilities)
    rows = compared.estimates().tail(7)
    np.testing.assert_array_equal(rows[["lower", "upper"]].T, alone.quantile([0.05, 0.95]))


def test_a_study_samples_the_exact_posterior_of_a_numeric_prior_and_a_reduction():
    """The oracle adds 1 to each cell, so it is given reduction * (n + pseudo-count) - 1."""
    (contender,) = named_contenders("bayes:0.6,1,1.4:reduction=0.5:pseudo_count=3", MODEL, None)
    site, copies = np.array([3.0, 1, 2]), 50
    block = Block(np.tile(site, (copies, 1)), np.tile(MODEL.counts, (copies, 1, 1)))
    means = Outcomes.of(contender.on_block(block, MODEL, np.random.default_rng(1)), MODEL).shares
    prior = np.array([0.6, 1, 1.4])
    exact, unreduced = (
        oracles.dirichlet_posterior(site.astype(int), table, prior)[0]
        for table in (0.5 * (MODEL.counts + 3) - 1, MODEL.counts)
    )
    tolerance = SIGMAS * means.std(axis=0, ddof=1) / np.sqrt(copies)
    assert_within(means.mean(axis=0), exact, tolerance)
    assert (np.abs(exact - unreduced) > 2 * tolerance).any()


@pytest.mark.parametrize("tool", ["simulate", "validate"])
def test_a_study_gives_an_older_method_its_options_and_its_labels(tool):
    def by_hand(site, reference):
        return legacy.ibfp(site, reference, threshold=1e-2)

    methods = {"named": "ibfp:1e-2", "by hand": by_hand, "other": ("ibfp", {"threshold": 1e-3})}
    design = ([1, 2, 3], 30) if tool == "simulate" else ()
    table = [[40, 12, 3], [15, 30, 14], [4, 16, 42]]
    study = getattr(legacy, tool)(table, *design, methods=methods, replicates=9, seed=1)
    named, own, other = next(iter(study.results.values())).values()
    np.testing.assert_array_equal(named.estimates, own.estimates)
    assert not np.array_equal(named.estimates, other.estimates, equal_nan=True)
    assert (named.title, own.title) == ("named", "by hand")


def test_a_study_fits_a_law_to_each_posterior():
    """Against scipy's least squares of Gompertz's survival on that of each Bayesian estimate."""
    methods = ["bayes", "law_on_bayes:criterion=plain"]
    study = legacy.simulate("Lisb7x7F", "preindustrial", 37, methods=methods, replicates=3, seed=1)
    bayes, law = study.results["37"].values()

    def survival(years, hazard, rate):
        return np.exp(-hazard / rate * np.expm1(rate * years))

    years = np.arange(0, 70, 10)
    for shares, found in zip(bayes.estimates, law.estimates, strict=True):
        best, _ = optimize.curve_fit(survival, years, shares[::-1].cumsum()[::-1], [0.005, 0.05])
        assert found == pytest.approx(-np.diff(survival(years, *best), append=0), abs=1e-5)


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({"methods": "pfp", "law": "weibull"}, "law"),
        ({"methods": "rostock:siler", "law": "weibull"}, "law"),
        ({"methods": "bayes", "candidates": "candidates"}, "candidates"),
        ({"methods": "bayes:uniform", "prior": "curve"}, "prior"),
    ],
)
def test_a_shared_setting_that_no_method_uses_is_refused(settings, name):
    with pytest.raises(paleodem.InputError, match=f"`{name}` applies to a method"):
        legacy.compare("maubuisson", **settings)


def test_the_shared_law_serves_the_methods_that_name_none():
    compared = legacy.compare(
        "maubuisson", methods="rostock,rostock:gompertz", law="weibull", draws=500
    )
    for fit, law in zip(compared.methods.values(), ("weibull", "gompertz"), strict=True):
        assert fit.parameters == legacy.rostock("maubuisson", law=law).parameters
