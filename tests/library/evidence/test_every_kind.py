"""What every kind of evidence must do. A new kind adds its line to `FLAGS`, and its oracle."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from collections_of_bones import summary_of
from results import printed, run
from scipy import stats
from shortcuts import slow_except
from tolerances import SIGMAS, assert_within

import paleodem
from paleodem.evidence import kinds
from paleodem.evidence.indicators import IndicatorEvidence
from paleodem.evidence.no_scores import NoScores
from paleodem.evidence.ranges import RangeEvidence
from paleodem.evidence.skeleton_kinds import SeveralEvidence, SummaryEvidence, TraitEvidence
from paleodem.evidence.stages import StageEvidence
from paleodem.inference import planning, running
from paleodem.inference.request import Request
from paleodem.priors.curve import within_classes
from paleodem.sampling import adaptive

FLAGS = {
    StageEvidence: "--reference known.csv --column {0}",
    IndicatorEvidence: "--reference known.csv --indicators {0},{1}",
    TraitEvidence: "--reference model.json",
    SummaryEvidence: "--reference summary.csv",
    SeveralEvidence: "--reference summary.csv --reference others.json",
    NoScores: "",
}
BY_MODELS = (TraitEvidence, SummaryEvidence, SeveralEvidence)
# Besides the scored adults. The adults' classes are 20-49 and 50+.
RANGES = {"A": ["0-4", "0-4", "5-14", "20-49"], "B": ["5-14", "5-14", "15-19", "50+", "50+"]}
MIXTURE = "--prior 2,6 --mix 6,2 --mix-probability 0.3"
GRID = (np.arange(100) + 0.5) / 100
each_kind = pytest.mark.parametrize("kind", slow_except(kinds.EVERY, StageEvidence))


@pytest.fixture
def scored(population):
    rng = np.random.default_rng(5)
    ages = {"A": [22, 25, 31, 38, 44, 70], "B": [30, 55, 62, 75, 81]}
    return {name: population.skeletons(np.array(own), rng) for name, own in ages.items()}


@pytest.fixture
def flags(kind, population, known, model, scored):
    """Writes both sites in one file, and each in its own."""
    known.to_csv("known.csv", index=False)
    model.save("model.json")
    summary_of(known, population.names[:2]).to_csv("summary.csv", index=False)
    if kind is SeveralEvidence:
        paleodem.fit_traits(known, population.names[2:6]).save("others.json")
    sites = {}
    for name, own in RANGES.items():
        adults = scored[name][population.names].assign(span="adult")
        frame = pd.concat([pd.DataFrame({"span": own}), adults], ignore_index=True)
        sites[name] = frame[["span"]] if kind is NoScores else frame
        sites[name].to_csv(f"{name}.csv", index_label="id")
    both = pd.concat([one.assign(part=name) for name, one in sites.items()], ignore_index=True)
    both.to_csv("both.csv", index_label="id")
    return f"{FLAGS[kind].format(*population.names)} --age-range span --ages 20,50 --seed 1"


def by_class(kind, scored, known, model, names):
    """For each site, the likelihood as (draw of the reference, skeleton, class); and its power."""
    if kind in BY_MODELS:
        files = FLAGS[kind].split()[1::2]
        loaded = planning.load(
            Request(site=scored, reference=files if files[1:] else files[0], ages=[20, 50])
        )
        products = {name: one.product for name, one in loaded.items()}
        sizes = {"summary.csv": known[names[:2]].count().mean()}
        most = 4 * np.mean([sizes.get(file, 300) for file in files])
        return {
            name: (one.likelihoods @ within_classes(one.cells), most / (most + len(one.weights)))
            for name, one in products.items()
        }
    rng, found = np.random.default_rng(1), {name: np.ones((4000, 1, 2)) for name in scored}
    for trait in names[: {StageEvidence: 1, IndicatorEvidence: 2, NoScores: 0}[kind]]:
        table = pd.crosstab(known[trait], known["age"] >= 50)
        drawn = np.stack([rng.dirichlet(table[old] + 1, 4000) for old in (False, True)], axis=-1)
        for name, site in scored.items():
            found[name] = found[name] * drawn[:, table.index.get_indexer(site[trait])]
    return {name: (one, 1) for name, one in found.items()}


@pytest.mark.usefixtures("no_confirming_priors")
@each_kind
def test_groups_children_and_a_mixture_all_at_once(
    capsys, kind, flags, scored, known, model, population
):
    """By quadrature over each site's share of young adults, for many draws of the reference."""
    command = f"estimate --site both.csv --group part {flags} {MIXTURE} --draws 8000 --json"
    found = json.loads(printed(capsys, command))
    priors = np.array([0.7 * stats.beta(2, 6).pdf(GRID), 0.3 * stats.beta(6, 2).pdf(GRID)])
    joint = {}
    for name, (each, power) in by_class(kind, scored, known, model, population.names).items():
        likelihood = (each @ [GRID, 1 - GRID]).prod(axis=1) ** power
        ranges = GRID ** RANGES[name].count("20-49") * (1 - GRID) ** RANGES[name].count("50+")
        joint[name] = likelihood[:, None] * ranges * priors
    totals = {name: one.sum(axis=(1, 2)) for name, one in joint.items()}
    # The sites correct a table, but not a model of traits.
    weights = np.ones(50) if kind in BY_MODELS else totals["A"] * totals["B"]
    weights /= weights.sum()
    for name, site in found["sites"].items():
        given = np.array([joint[name].sum(axis=1) @ GRID, joint[name][:, 1].sum(axis=1)])
        given /= totals[name]
        exact = given @ weights
        own = np.sqrt((given - exact[:, None]) ** 2 @ weights**2) * (kind not in BY_MODELS)
        errors = np.hypot(own, [site["mcse"][0], site["components"]["mcse"][1]])
        estimates = [site["mean"][0], site["components"]["probabilities"][1]]
        assert_within(estimates, exact, SIGMAS * errors)
        assert errors.max() < 0.02
        assert site["mean"] == found["comparison"]["shares"][name]["mean"]

        # No range straddles two classes, so the young are a Dirichlet vector apart.
        spans, adults = RANGES[name], len(scored[name]) + len(RANGES[name]) - 3
        young = stats.beta(1.5 + 3 - spans.count("0-4"), 2 + adults)
        error = young.std() / min(site["ess"]) ** 0.5
        assert_within(site["cemetery"]["p5_19"]["mean"], young.mean(), SIGMAS * error)


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
@each_kind
def test_another_file_is_as_another_group(capsys, flags):
    grouped, apart = (
        json.loads(printed(capsys, f"estimate {sites} {flags} --draws 2000 --json"))["sites"]
        for sites in ("--site both.csv --group part", "--site A.csv --versus B.csv")
    )
    assert [one["mean"] for one in grouped.values()] == [one["mean"] for one in apart.values()]


@pytest.mark.slow
@each_kind
def test_it_is_sampled_once_for_each_prior_and_reported(monkeypatch, flags):
    priors, sample = [], running.run
    monkeypatch.setattr(adaptive, "_SHARED_WORK", np.inf)

    def counted(problems, *others, **named):
        priors.append(str(problems[0].prior.title))
        assert len(pickle.loads(pickle.dumps(problems))) == 2
        return sample(problems, *others, **named)

    monkeypatch.setattr(running, "run", counted)
    site = pd.read_csv("both.csv").drop(columns="id")
    pd.concat([site] * 10, ignore_index=True).to_csv("both.csv", index_label="id")
    words = f"estimate --site both.csv --group part {flags} --prior curve --draws 10000"
    assert run(f"{words} --out . --report r.html") == 0
    report = Path("r.html").read_text("utf-8")
    assert len(priors) == len(set(priors)) <= 3
    assert (len(priors) == 1) == ("Read this first" in report)
    assert "juvenility index" in report
    assert {"estimation-2.csv", "figure-cimetiere-1.png"} < {p.name for p in Path().iterdir()}


@pytest.mark.usefixtures("no_confirming_priors")
@each_kind
def test_a_setting_works_unless_the_table_refuses_it(capsys, kind, flags):
    values = {"candidates": "candidates", "sampler": "prior", "pseudo_count": 2, "reduction": 0.5}
    refused, command = kinds.refused([kind, RangeEvidence]), f"estimate --site A.csv {flags}"
    usual = json.loads(printed(capsys, f"{command} --draws 1000 --json"))["mean"]
    for name, value in values.items():
        status = run(f"{command} --draws 1000 --json --{name.replace('_', '-')} {value}")
        out, err = capsys.readouterr()
        if name in refused:
            assert (status, f"`{name}` cannot be used with" in err) == (2, True)
        else:
            assert json.loads(out)["mean"] != usual


@pytest.mark.usefixtures("no_confirming_priors")
@each_kind
def test_hazard_ratios_find_the_group_that_died_young(capsys, kind, flags, population):
    rng = np.random.default_rng(1)
    ages = np.append(rng.integers(20, 60, 60), rng.integers(40, 90, 60))
    site = population.skeletons(ages, rng)[population.names].assign(span="adult")
    if kind is NoScores:
        site = pd.DataFrame({"span": np.where(ages < 50, "20-49", "50+")})
    children = pd.DataFrame({"span": ["0-4"] * 5, "lesion": "yes"})
    site = pd.concat(
        [site.assign(lesion=np.repeat(["yes", "no"], 60)), children], ignore_index=True
    )
    site.to_csv("site.csv", index_label="id")
    command = f"estimate --site site.csv {flags} --covariates lesion --draws 2000 --json"
    (found,) = json.loads(printed(capsys, command))["hazard_ratios"]
    assert (found["value"], found["skeletons"]) == ("yes", 120)
    assert found["lower"] > 1 > found["years"]["upper"]
