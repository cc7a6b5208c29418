"""What is read of a reference and of a site, and the model's own file."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from results import printed, run

import paleodem
from paleodem.reading import bundled

QUICK = {"draws": 4000, "seed": 1}


def mean(site, model, **options):
    return paleodem.estimate_traits(site, model, **QUICK, **options).mean


@pytest.mark.slow
@pytest.mark.usefixtures("fresh_runs")
def test_a_saved_model_gives_the_same_numbers(model, known, site):
    model.save("model.json")
    assert json.loads(Path("model.json").read_text())["format"] == 1
    assert (mean(site, "model.json") == mean(site, model)).all()
    assert (mean(site, known) == mean(site, model)).all()


@pytest.mark.parametrize(
    ("change", "wording"),
    [
        ({"format": 2}, "saved by a later paleodem"),
        ({"versions": [[0.0]]}, "was altered"),
        ({"traits": [{"name": "a"}]}, "was altered"),
        ({"age_span": [50, 20]}, "was altered"),
        ({"age_span": [0, 1e-9]}, "was altered"),
        ({"age_span": [20, 4999], "individuals_by_age": [0] * 20 + [1] * 4980}, "was altered"),
        ({"kind": "estimate"}, "is not a model"),
    ],
)
def test_a_file_that_is_no_model_is_refused(model, site, change, wording):
    model.save(path := Path("model.json"))
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(paleodem.InputError, match=wording):
        mean(site, path)


def altered(model, **changes):
    model.save(path := Path("model.json"))
    parts = json.loads(path.read_text())
    path.write_text(json.dumps(parts | {key: make(parts[key]) for key, make in changes.items()}))
    return path


@pytest.mark.parametrize(
    "change",
    [
        lambda versions: np.full_like(versions, 199),
        lambda versions: np.full_like(versions, -199),
        lambda versions: np.where(np.arange(versions.shape[1]) == 2, -199, versions),
        lambda versions: versions + np.resize([99, -99], len(versions))[:, None],
    ],
)
def test_parameters_that_no_fit_gives_are_refused(model, site, change):
    with pytest.raises(paleodem.InputError, match="was altered"):
        mean(site, altered(model, versions=lambda old: change(np.array(old)).tolist()))


@pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
@pytest.mark.parametrize("value", [-13.9, 13.9])
def test_the_most_extreme_parameters_that_are_taken_do_not_crash(model, site, value):
    path = altered(model, versions=lambda old: np.full_like(old, value).tolist())
    assert mean(site, path).sum() == pytest.approx(1)


@pytest.mark.parametrize("twin", ["0", "0.0"])
def test_a_score_that_is_listed_twice_is_refused(model, site, twin):
    def repeated(traits):
        return [one | {"scores": ["0", twin, *one["scores"][2:]]} for one in traits]

    with pytest.raises(paleodem.InputError, match="was altered"):
        mean(site, altered(model, traits=repeated))


def test_saving_cannot_replace_the_records(model):
    Path("known.csv").write_text("precious")
    with pytest.raises(paleodem.InputError, match=r"ends in \.json"):
        model.save("known.csv")
    assert Path("known.csv").read_text() == "precious"


def test_only_columns_of_scores_are_taken_for_traits(known, population):
    whole = known.dropna().reset_index(drop=True)
    whole = pd.concat([whole] * 2, ignore_index=True)
    total, rng = whole[population.names].sum(axis=1), np.random.default_rng(1)
    inventory = whole.assign(
        id=range(len(whole)),
        sexe=rng.integers(1, 3, len(whole)),
        femur_length=rng.uniform(38, 50, len(whole)).round(1),
        remarque="broken",
        empty=np.nan,
        score=total,
        phase=total // 6,
        **{"estimated age": whole["age"] // 10},
    )
    assert paleodem.fit_traits(inventory).traits == tuple(population.names)


@pytest.mark.slow
def test_traits_that_never_vary_or_were_never_scored_change_nothing(known, model, site):
    wider = known.assign(fused=1, lost=np.nan)
    fitted = paleodem.fit_traits(wider, [*model.traits, "fused", "lost"])
    assert (mean(site.assign(fused=[0, 1] * 20, lost=2), fitted) == mean(site, model)).all()


@pytest.mark.slow
def test_a_counted_row_is_so_many_individuals(known, site):
    counted = paleodem.fit_traits(known[:100].assign(n=2), count_column="n")
    doubled = paleodem.fit_traits(known[:100].loc[np.repeat(range(100), 2)].reset_index(drop=True))
    # The two optimisations stop at slightly different points.
    assert np.allclose(mean(site, counted), mean(site, doubled), atol=0.005)


@pytest.mark.slow
def test_the_order_case_and_absence_of_columns(model, site):
    shuffled = site[site.columns[:0:-1]].rename(columns=str.upper)
    assert (mean(shuffled, model) == mean(site.assign(skull0=np.nan), model)).all()
    assert (mean(shuffled, model) == mean(site, model, traits=model.traits[1:])).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("beyond", "wording", "instead"), [(1, "taken as the nearest", 0), (7, "as missing", np.nan)]
)
def test_a_score_that_the_reference_never_saw(known, model, site, beyond, wording, instead):
    top, odd, usual = known["skull0"].max(), site.copy(), site.copy()
    odd.loc[0, "skull0"], usual.loc[0, "skull0"] = top + beyond, top + instead
    with pytest.warns(
        paleodem.DataWarning, match=rf'{wording}.*"skull0": "{top + beyond:g}" = .* \(1\)'
    ):
        assert (mean(odd, model) == mean(usual, model)).all()


def test_scores_numbered_from_one_instead_of_zero_are_refused(model, site):
    with pytest.raises(paleodem.InputError, match="numbered otherwise"):
        mean(site + 1, model)


def test_a_misspelt_heading_is_named(model, site):
    with pytest.warns(paleodem.DataWarning, match="not traits of the reference.*skul0"):
        mean(site.rename(columns={"skull0": "skul0"}), model)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::paleodem.FitWarning")
def test_sides_and_in_between_scores(model, site):
    rest = site.drop(columns="skull0")
    sided = rest.assign(**{"skull0 G": 0, "skull0 D": 1})
    assert (mean(sided, model, sides="right") == mean(rest.assign(skull0=1), model)).all()
    assert (mean(sided, model, sides="mean") == mean(rest.assign(skull0="0/1"), model)).all()
    with pytest.raises(paleodem.InputError, match="`sides`"):
        mean(sided, model)


@pytest.mark.slow
@pytest.mark.parametrize("empty", [0, 17, 39])
@pytest.mark.parametrize("with_ids", [True, False])
def test_every_row_has_its_age_in_order_even_without_a_score(model, site, empty, with_ids):
    site.loc[empty] = np.nan
    ids = [f"T{40 - row}" if with_ids else str(row + 1) for row in range(40)]
    with pytest.warns(paleodem.DataWarning, match="1 skeleton has no usable score"):
        posterior = paleodem.estimate_traits(
            site.assign(id=ids) if with_ids else site, model, **QUICK
        )
    each = posterior.skeletons()
    assert list(each["id"]) == ids
    assert list(each["traits"]) == list(site.notna().sum(axis=1))
    assert np.allclose(each.loc[empty, list(posterior.classes)], posterior.mean, atol=1e-6)


@pytest.mark.parametrize(
    ("ages", "wording"), [([40, 60], "at least that old"), ([20, 40, 100], "the model guesses")]
)
def test_classes_that_do_not_suit_the_reference(model, site, ages, wording):
    with pytest.warns(paleodem.DataWarning, match=wording):
        mean(site, model, ages=ages)


def test_the_result_is_a_whole_posterior(model, site):
    posterior = paleodem.estimate_traits(site, model, seed=1)
    assert posterior.classes == ("20-29", "30-39", "40-49", "50-59", "60-69", "70-79", "80+")
    coarse = paleodem.estimate_traits(site, model, [20, 50], seed=1)
    # Their cells are the same, and so are their draws.
    assert np.allclose(posterior.merged([20, 50]).mean, coarse.mean, atol=1e-6)
    expectancy = posterior.life_table(5).expectancy.mean[0]
    # The curve also tells the ages within a class, which lie near its middle.
    assert expectancy == pytest.approx(posterior.mean @ np.arange(5, 66, 10), abs=0.5)
    within_the_last = posterior.life_table(7).expectancy.mean[0] - expectancy
    assert within_the_last == pytest.approx(2 * posterior.mean[-1])
    halved = paleodem.sensitivity(posterior, ["curve"]).posteriors[1]
    assert (halved.draws @ range(7)).std() > (posterior.draws @ range(7)).std()
    with pytest.raises(paleodem.InputError, match="one indicator at a time"):
        posterior.age_given_stage()


@pytest.mark.slow
def test_sites_are_compared_under_the_curve(population, model):
    rng = np.random.default_rng(1)
    sites = {
        name: population.skeletons(rng.uniform(low, low + 30, 40), rng)
        for name, low in (("young", 20), ("old", 55))
    }
    both = paleodem.compare_sites(sites, model, **QUICK)
    assert both.difference("young", "old").probability_positive[[0, -1]].round().tolist() == [1, 0]
    alone = paleodem.estimate_traits(sites["old"], model, seed=1)
    # A fifth of the draws, at least, are effective.
    assert (np.abs(both.shares("old").mean - alone.mean) < 4.5 * alone.sd / np.sqrt(800)).all()


def test_a_model_is_refused_where_a_table_is_needed(model):
    for reference in (model, "Coimbra"):
        with pytest.raises(paleodem.InputError, match="is a model of traits"):
            paleodem.estimate([1, 2], reference)
    with pytest.raises(paleodem.InputError, match="needs a model of traits"):
        paleodem.estimate("antibes", **QUICK).skeletons()


@pytest.mark.slow
def test_the_commands_give_the_librarys_numbers(capsys, known, model, site):
    known.to_csv("known.csv", index=False)
    site.assign(id=["=1+1", *range(39)], sex=["F", "M"] * 20).to_excel("site.xlsx", index=False)
    printed(capsys, "reference known.csv --traits all --save model.json")
    command = "estimate --site site.xlsx --reference model.json --seed 1"
    found, expected = (
        json.loads(printed(capsys, f"{command} --json")),
        paleodem.estimate_traits(site, model, seed=1),
    )
    assert found["mean"] == expected.mean.tolist()
    assert found["skeletons"]["median"] == expected.skeletons()["median"].tolist()
    assert found["prior"]["kind"] == "curve"
    printed(capsys, f"{command} --group sex --report r.html --lang fr")
    assert Path("squelettes-1.csv").read_text("utf-8-sig").splitlines()[1].startswith("'=1+1;")
    assert Path("figure-squelettes-2.png").exists()
    assert "modèle bayésien de caractères" in Path("r.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(("code", "shipped"), [("en", "sheet"), ("fr", "fiche")])
def test_the_blank_sheet_once_filled_is_read_by_the_bundled_model(code, shipped):
    assert run(f"reference Coimbra --sheet s.csv --lang {code}") == 0
    blank = Path("s.csv").read_bytes()
    assert blank == (bundled.FOLDER / f"Coimbra-{shipped}.csv").read_bytes()
    separator = ";" if code == "fr" else ","
    rows = [separator.join([name, *[score] * 64]) for name, score in (("a", "0"), ("b", "1"))]
    Path("s.csv").write_bytes(filled := blank + "\r\n".join(rows).encode())
    young, older = paleodem.estimate_traits("s.csv", **QUICK).skeletons().itertuples()
    assert young.upper < 35 < older.lower
    assert young.traits == 64
    assert run("reference Coimbra --sheet s.csv") == 2
    assert Path("s.csv").read_bytes() == filled


def test_the_bundled_references_have_their_published_sizes():
    """500 at Coimbra (Navega et al. 2022); 180 at Spitalfields (Buckberry and Chamberlain 2002)."""
    saved = json.loads((bundled.FOLDER / "Coimbra.json").read_text())
    assert (sum(saved["individuals_by_age"]), len(saved["traits"])) == (500, 64)
    both, women, men = (paleodem.read_reference(f"Spitalfields7x7{sex}") for sex in ("", "F", "M"))
    assert both.counts.sum() == 180
    assert (both.counts == women.counts + men.counts).all()
