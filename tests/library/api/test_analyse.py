"""`paleodem.analyse` gives what the command gives, from the same table of settings."""

import json
import shutil
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from recorded_runs import FOLDER, SAMPLES
from results import printed

import paleodem
from paleodem.settings.table import ESTIMATE_SETTINGS
from paleodem_app.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.PaleodemWarning")
QUICK = {"draws": 1000, "seed": 1}


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        (
            "--site antibes --ages 18,35,50 --details",
            {"site": "antibes", "ages": [18, 35, 50], "details": True},
        ),
        (
            "--site 21,14,12,16,10 --versus 1,2,3,4,5 --reference Lisb5x7 --reduction 2 --lang fr",
            {
                "site": np.array([21, 14, 12, 16, 10]),
                "versus": [1, 2, 3, 4, 5],
                "reference": "Lisb5x7",
                "reduction": 2,
                "lang": "fr",
            },
        ),
        (
            "--site schleswig.csv --age-range age --from-age 15 --quantiles 0.1,0.9",
            {
                "site": Path("schleswig.csv"),
                "age_range": "age",
                "from_age": 15,
                "quantiles": "0.1,0.9",
            },
        ),
    ],
)
def test_its_dictionary_is_the_commands_json(capsys, flags, settings):
    shutil.copy(SAMPLES / "schleswig.csv", ".")
    expected = json.loads(printed(capsys, f"estimate {flags} --draws 1000 --seed 1 --json"))
    assert paleodem.analyse(**settings, **QUICK).to_dict() == expected
    assert [path.name for path in Path().iterdir()] == ["schleswig.csv"]


def test_its_keywords_are_the_commands_flags(capsys):
    with pytest.raises(SystemExit):
        main(["estimate", "--help"])
    lines = capsys.readouterr().out.splitlines()
    flags = {line.split()[0][2:].replace("-", "_") for line in lines if line.startswith("  --")}
    assert flags == {*ESTIMATE_SETTINGS, "json", "lang"}


def test_it_writes_the_commands_files_and_its_frames_are_the_workbooks_sheets(capsys):
    printed(capsys, "estimate --site antibes --ages 18,50 --draws 1000 --seed 1 --out command")
    result = paleodem.analyse("antibes", ages=[18, 50], out="python", report="r.html", **QUICK)
    for path in Path("command").iterdir():
        assert Path("python", path.name).read_bytes() == path.read_bytes()
    sheets = pd.read_excel(
        "python/estimation.xlsx", sheet_name=None, header=2, index_col=0, engine="openpyxl"
    )
    frames = result.to_frames()
    assert ["Contents", *frames] == list(sheets)
    assert frames["Ages at death"].to_numpy() == pytest.approx(sheets["Ages at death"].to_numpy())
    assert frames["Ages at death"]["mean"].tolist() == result.posteriors[""].mean.tolist()
    assert "paleodem.analyse(site=&#39;antibes&#39;, ages=[18, 50]" in Path("r.html").read_text(
        "utf-8"
    )


def test_it_never_replaces_a_file_that_it_read():
    Path("estimation.csv").write_text("stage\n1\n2\n2\n", encoding="utf-8")
    with pytest.raises(paleodem.InputError, match="would replace a file that was read"):
        paleodem.analyse("estimation.csv", [[9, 1], [1, 9]], ages=[20, 50], out=".")


def test_a_notebook_shows_the_users_text_as_text():
    sheet = pd.DataFrame({"stage": [1, 2, 2, 1], "part": ["<b>", "<b>", "x", "x"]})
    result = paleodem.analyse(sheet, [[9, 1], [1, 9]], ages=[20, 50], group="part", **QUICK)
    assert "&lt;b&gt;" in result._repr_html_()
    assert "<b>" not in result._repr_html_()
    assert list(result.posteriors) == ["<b>", "x"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"age_rnage": "age"}, '"age_rnage" is unknown. Did you mean "age_range"'),
        ({"langue": "fr"}, 'Did you mean "lang"'),
        ({"xyz": 1}, "Choose among"),
        ({"out": True}, "give the name of a folder"),
        ({"quantiles": [5, 95]}, "`quantiles`"),
        ({"details": "no"}, "either True or False"),
        ({"lang": "de"}, '"de" is unknown'),
        ({"years_in_use": 100}, "needs both the children and the adults"),
        ({"report": "data.csv"}, "ends in .html"),
    ],
)
def test_a_setting_that_cannot_be_obeyed_is_refused(settings, words):
    with pytest.raises(paleodem.InputError, match=words):
        paleodem.analyse("antibes", **settings)


@pytest.mark.parametrize(("french", "english"), [("droite", "right"), ("Moyenne", "mean")])
def test_a_value_may_be_given_in_french(french, english):
    sheet = pd.DataFrame({"stage left": [1, 1, 1], "stage right": [2, 2, 1]})
    counts = [
        paleodem.read_sites(sheet, [[9, 1], [1, 9]], sides=sides)[""].counts.tolist()
        for sides in (french, english, "left")
    ]
    assert counts[0] == counts[1] != counts[2]


def test_sites_in_a_dictionary_keep_their_names_and_their_counts():
    sites = {"north": [3, 1], "south": [1, 3]}
    result = paleodem.analyse(sites, [[9, 1], [1, 9]], ages=[20, 50], report="r.html", **QUICK)
    assert "Site south (4 skeletons)" in str(result)
    assert "site={'north': [3, 1], 'south': [1, 3]}" in unescape(Path("r.html").read_text("utf-8"))


def test_estimate_traits_refuses_a_keyword_that_it_does_not_have():
    with pytest.raises(paleodem.InputError, match='"from_age" is unknown'):
        paleodem.estimate_traits(SAMPLES / "traits.csv", from_age=5)


def test_it_prints_what_was_read_first_as_the_command_does(capsys):
    file = SAMPLES / "schleswig.csv"
    assert main(["estimate", f"--site={file}", "--age-range=age", "--draws=1000", "--seed=1"]) == 0
    shown = capsys.readouterr().out
    assert str(paleodem.analyse(file, age_range="age", **QUICK)).startswith(shown.strip())


def test_estimate_traits_takes_ranges_of_age_alone():
    file = SAMPLES / "schleswig.csv"
    posterior = paleodem.estimate_traits(file, None, age_range="age", **QUICK)
    expected = paleodem.analyse(file, age_range="age", prior="curve", **QUICK).to_dict()
    assert posterior.mean.tolist() == expected["mean"]
    assert posterior.cemetery().p5_19.mean[0] == expected["cemetery"]["p5_19"]["mean"]


def test_but_does_not_ignore_the_traits_of_such_a_sheet():
    sheet = pd.read_csv(FOLDER / "inputs" / "scored.csv").assign(span="adult")
    assert (
        paleodem.estimate_traits(sheet, None, age_range="span", **QUICK).reference.name == "Coimbra"
    )


def test_a_law_is_fitted_to_a_whole_cemetery():
    """Deaths that follow a law of Siler, counted in classes."""
    ages = np.array([0, 1, 5, 10, 15, 20, 30, 40, 50, 60, 70, 80])
    survival = np.exp(-0.3 * (1 - np.exp(-ages)) - 0.005 * ages - 0.01 * (np.exp(0.07 * ages) - 1))
    spans = [f"{lower}-{upper}" for lower, upper in zip(ages, [*ages[1:], 90], strict=True)]
    counts = np.round(-20_000 * np.diff(survival, append=0))
    sheet = pd.DataFrame({"age": spans, "n": counts})
    (posterior,) = paleodem.analyse(sheet, age_range="age", **QUICK).posteriors.values()
    law = paleodem.fit_law(posterior.cemetery(), "siler")
    assert law.survival(ages) == pytest.approx(survival, abs=(0.25 / 20_000) ** 0.5)
    assert "law of adults" in str(paleodem.fit_law(posterior.cemetery()).warnings[0])
    with pytest.raises(paleodem.InputError, match="not LifeTable"):
        paleodem.fit_law(posterior.life_table())


@pytest.mark.parametrize("function", [paleodem.estimate, paleodem.analyse])
def test_a_dictionary_of_counts_is_refused_with_a_remedy_that_works(function):
    counts = {"II": 12, "I": 10, "III": 8, "IV": 6, "V": 3}
    with pytest.raises(paleodem.InputError, match=r"several sites.*pandas\.Series\(counts\)"):
        function(counts, "Lisb5x7", **QUICK)
    site = paleodem.estimate(pd.Series(counts), "Lisb5x7", **QUICK).site
    assert site.counts.tolist() == [10, 12, 8, 6, 3]
