"""A site is judged against its reference as that was given."""

import json

import numpy as np
import pandas as pd
import pytest
from results import printed, run, text
from scipy import optimize, special

import paleodem
from paleodem.questions.fit import reference_fit
from paleodem.reading import bundled

SPITALFIELDS = paleodem.read_reference("Spitalfields7x7").counts
SUMMARY = bundled.FOLDER / "Spitalfields-summary.csv"
VERY_OLD = [0, 4, 7, 6, 10, 32, 125]


def estimated(capsys, site, reference, flags=""):
    command = f"estimate --site {site} --reference {reference} {flags} --draws 2000 --seed 1"
    return json.loads(printed(capsys, f"{command} --details --json"))


def test_the_deviance_is_that_of_a_general_optimiser():
    site, reference = np.array([5.0, 10, 45]), np.array([[20.0, 6], [9, 14], [2, 10]])
    known = reference + 0.02

    def deviance(logits):
        table, shares = special.softmax(logits[:6].reshape(3, 2), 0), special.softmax(logits[6:])
        of_site = site @ np.log(site / site.sum() / (table @ shares))
        return 2 * (of_site + (known * np.log(known / known.sum(axis=0) / table)).sum())

    best = optimize.minimize(deviance, np.zeros(8), tol=1e-9).fun
    assert reference_fit.check(site, reference).deviance == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("name", bundled.sites())
def test_the_sites_of_the_papers_fit(name):
    entry = bundled.sites()[name]
    assert reference_fit.check(entry.site.counts, entry.reference.counts).fits


@pytest.mark.parametrize("site", [[0, 8, 14, 11, 20, 64, 250], [0, 1, 1, 1, 2, 5, 20]])
def test_too_much_of_the_last_stage_is_found(site):
    found = reference_fit.check(np.array(site, dtype=float), SPITALFIELDS)
    assert (found.fits, found.stage, found.greatest_share) == (False, 6, 3 / 13)


@pytest.mark.slow
@pytest.mark.parametrize("ages", [None, [16, 40, 60]])
def test_at_most_one_sound_site_in_twenty_is_flagged(ages):
    rng, table, count = (
        np.random.default_rng(1),
        paleodem.read_reference("Spitalfields7x7", ages),
        150,
    )
    sizes, flagged = table.counts.sum(axis=0).astype(int), 0
    for rank in range(count):
        chances = table.counts / sizes
        site = rng.multinomial((40, 400)[rank % 2], chances @ rng.dirichlet(np.ones(len(sizes))))
        flagged += not reference_fit.check(
            1.0 * site, 1.0 * rng.multinomial(sizes, chances.T).T
        ).fits
    assert flagged <= 0.05 * count


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reference", "flags"),
    [("Spitalfields7x7", ""), ("Spitalfields7x7", "--reduction 0.3 --prior curve"), (SUMMARY, "")],
)
def test_nothing_is_stated_of_a_site_that_overwrites_its_reference(capsys, reference, flags):
    found = estimated(capsys, ",".join(map(str, VERY_OLD)), reference, flags)
    assert "68% of its skeletons are in stage 7, which is more than" in found["warnings"][0]
    assert found["fit"]["p_value"] <= 0.01
    (finding,) = found["findings"]
    assert (finding["kind"], finding["withheld"]) == ("void", ["share", "mean_age"])
    assert "can still be reported" in finding["text"]


def test_the_children_are_still_counted_beside_such_adults(capsys):
    rows = [("adult", stage) for stage, n in enumerate(VERY_OLD, 1) for _ in range(n)]
    rows += [(age, "") for age in ("0-4", "5-9", "10-14") for _ in range(20)]
    pd.DataFrame(rows, columns=["age", "phase"]).to_csv("s.csv", index_label="id")
    found = estimated(capsys, "s.csv", "Spitalfields7x7", "--age-range age")
    firm = {one["kind"] for one in found["findings"] if one["firm"]}
    assert "juvenility" in firm
    assert not firm & {"e0", "share", "mean_age"}


def test_each_of_several_indicators_is_judged(capsys):
    rng = np.random.default_rng(1)
    ages = rng.integers(20, 80, 300)
    known = pd.DataFrame({"age": ages, "a": rng.random(300) < ages / 100})
    known.assign(b=rng.random(300) < ages / 250).astype(int).to_csv("k.csv", index_label="id")
    pd.DataFrame({"a": [0, 1] * 50, "b": [1] * 90 + [0] * 10}).to_csv("s.csv", index_label="id")
    found = estimated(capsys, "s.csv", "k.csv", "--indicators a,b --ages 20,50")
    assert 'for "b", 90% of its skeletons are in stage 1' in found["warnings"][0]
    assert not any(one["firm"] for one in found["findings"])


@pytest.mark.slow
def test_the_scripts_warn_too():
    flags = "--ref Spitalfields7x7 --a0 16 --bet uniform --ns 2000 --classes 1 --lang en"
    assert run(f"estimation1 --sit {','.join(map(str, VERY_OLD))} {flags}") == 0
    assert "more than the reference gives at any age (23% at most)" in text()
