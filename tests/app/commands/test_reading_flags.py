"""The flags that say how to read reach every file, and every output gives the account."""

import html
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import results
from books import Page, save
from files_read import written
from results import printed

import estimation1
from paleodem_app.cli import main
from paleodem_app.scripts.program import launch

pytestmark = pytest.mark.usefixtures("no_confirming_priors")
QUICK = "--ages 20,40,60 --prior uniform --draws 300 --seed 1"


@pytest.fixture
def known():
    rng = np.random.default_rng(1)
    age = rng.integers(20, 80, 120)
    people = pd.DataFrame({"id": range(120), "sex": rng.choice(["F", "M"], 120), "agey": age})
    for name in ("phase", "suture"):
        people[name] = 1 + rng.binomial(2, (age - 15) / 70)
    people.to_csv("known.csv", index=False)
    written("id,sex,suture | a,F,1 | b,F,3 | c,M,2 | d,F,3", "site.csv")
    return people


def tabulated(people, score):
    classes = pd.cut(people["agey"], [20, 40, 60, 200], right=False)
    return pd.crosstab(people[score], classes).to_numpy().tolist()


def found(capsys, command):
    return json.loads(printed(capsys, f"{command} --json"))


@pytest.mark.slow
@pytest.mark.parametrize("command", ["estimate", "compare"])
@pytest.mark.parametrize(
    ("flags", "score", "sexes", "site"),
    [
        ("--column suture", "suture", "FM", [1, 1, 2]),
        ("--reference-column phase", "phase", "FM", [1, 1, 2]),
        ("--column suture --select sex=F", "suture", "F", [1, 0, 2]),
        ("--column suture --select sex=F --select id!=a", "suture", "F", [0, 0, 2]),
        ("--column suture --select sex=F --reference-select all", "suture", "FM", [1, 0, 2]),
        ("--column suture --reference-select sex=M", "suture", "M", [1, 1, 2]),
    ],
)
def test_the_site_and_its_reference(capsys, known, command, flags, score, sexes, site):
    files = "--site site.csv --reference known.csv --age-column agey"
    output = found(capsys, f"{command} {files} {QUICK} {flags}")
    assert output["site"]["counts"] == site
    assert output["reference"]["counts"] == tabulated(known[known.sex.isin(list(sexes))], score)
    assert [one["columns"]["score"] for one in output["reading"]] == [["suture"], [score]]
    assert any("reference too" in text for text in output["warnings"]) == (sexes == "F")


def test_the_second_table_is_read_as_the_first(capsys, known):
    flags = "--column suture --age-column agey --select sex=F --ages 20,40,60"
    output = found(capsys, f"reference known.csv --against known.csv {flags}")
    assert output["homogeneity"]["chi_square"] == 0
    assert [one["rows_used"] for one in output["reading"]] == [sum(known.sex == "F")] * 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "validate known.csv --column suture --indicators phase,suture --methods pfp",
        "simulate --reference known.csv --column suture --truth 1,1,1 --size 9 --methods pfp",
    ],
)
def test_the_studies(capsys, known, command):
    flags = "--age-column agey --select sex=M --ages 20,40,60 --replicates 2 --workers 1"
    (account,) = found(capsys, f"{command} {flags}")["reading"]
    assert account["rows_left_out"] == {"not_selected": sum(known.sex == "F")}


def test_indicators_count_a_row_as_often_as_it_says(capsys, known):
    written("phase,suture,count | 1,1,3 | 2,9,1 | 3,2,2", "grouped.csv")
    written("phase,suture | 1,1 | 1,1 | 1,1 | 2, | 3,2 | 3,2", "single.csv")
    flags = f"--reference known.csv --age-column agey --indicators phase,suture --missing 9 {QUICK}"
    grouped, single = (
        found(capsys, f"estimate --site {n}.csv {flags}") for n in ("grouped", "single")
    )
    assert (grouped["site"]["counts"], grouped["mean"]) == ([3, 1, 2], single["mean"])


@pytest.mark.parametrize(
    ("flags", "wording"),
    [
        ("--site site.csv --reference known.csv --column suture", "`--age-column`, among"),
        (
            "--site 1,2,3 --reference known.csv --age-column agey",
            "`--column` or `--reference-column`",
        ),
        ("--site 1,2,3 --reference known.csv --age-column agey --column x", 'no single column "x"'),
        ("--site site.csv --reference staged.csv", 'both have "suture"'),
        ("--site antibes --missing 9", "`--missing` applies to"),
        ("--site antibes --age-column age", "`--age-column` applies to"),
        ("--site antibes --reference-select sex=F", "`--reference-select` applies to"),
        ("--site antibes --group sex", "`--group` applies to"),
        ("--site site.csv --reference ref.csv --sides left", "`--sides` applies to"),
    ],
)
def test_a_question_names_a_flag_that_exists_and_a_useless_flag_is_refused(
    capsys, known, flags, wording
):
    known.rename(columns={"agey": "age", "phase": "stage"}).to_csv("staged.csv", index=False)
    written("stage;20-39;40-59;60+ | I;9;3;1 | II;4;5;6 | III;1;2;9", "ref.csv")
    ages = [] if "antibes" in flags else ["--ages", "20,40,60"]
    assert main(["estimate", *flags.split(), *ages]) == 2
    assert wording in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--site 9,5,3 --reference gap.csv", "never saw stage II"),
        ("--site 0.3,0.5,0.2 --reference ref.csv", "may be shares"),
        ("--site 9,5,3 --reference shares.csv", "may be shares"),
        ("--site site.csv --versus 3,4,5 --select sex=F --reference ref.csv", "was used whole"),
    ],
)
@pytest.mark.usefixtures("known")
def test_doubts(capsys, flags, words):
    written("stage;20-39;40-59;60+ | I;9;3;1 | II;4;5;6 | III;1;2;9", "ref.csv")
    written("stage;20-39;40-59;60+ | I;9;3;1 | II;0;0;0 | III;1;2;9", "gap.csv")
    written(
        "stage;20-39;40-59;60+ | I;0,7;0,3;0,1 | II;0,2;0,4;0,3 | III;0,1;0,3;0,6", "shares.csv"
    )
    assert words in " ".join(found(capsys, f"estimate {flags} {QUICK}")["warnings"])


@pytest.fixture
def inventory():
    """Invented: 30 columns, with every trap of an excavation's workbook."""
    rng, size = np.random.default_rng(2), 150

    def pick(*values):
        return rng.choice(np.array(values, dtype=object), size)

    stages = [None, 9, "juv", "I", "II", "III", "IV", "V", "III?", "II/III"]
    people = pd.DataFrame(
        {
            "Département": pick("Somme", "Oise"),
            "Secteur": pick("Ensemble 1", "Ensemble 2", "Tous"),
            "Période": np.repeat(["GR", "Méro"], size // 2),
            "Sépulture": [f"S{rank // 3}" for rank in range(size)],
            "Individu": [1 + rank % 3 for rank in range(size)],
            "Sexe": pick("F", "F?", "M", None),
            "Âge estimé": pick("adulte", "20-40", "5-9"),
            "Phase de fouille": pick(1, 2, 3),
            "Nb sutures observées": pick(7, 8, 10),
            "Stade G": pick(*stages),
            "Stade D": pick(*stages),
            "Remarques": pick(None, "Total à revoir ; stade douteux"),
            **{f"Mesure {rank}": pick(1, 2, 3, 41.5, None) for rank in range(18)},
        }
    )
    rows = [
        ["Inventaire anthropologique"],
        [],
        list(people),
        *people.astype(object).where(people.notna(), None).to_numpy().tolist(),
    ]
    rows += [[None, None, None, "Moyenne", 2, None, None, None, 8.3], ["Saisie : hiver 2019"]]
    page = Page(rows, merged=[(0, 0, 1, 30), (3, 2, 75, 1), (78, 2, 75, 1)], hidden_rows=(9, 10))
    old = Page([["Sépulture", "Stade"], ["S1", "I"]], hidden=True)
    save("xlsx", Notice=[["Codes employés"], ["9 : non observable"]], Sujets=page, Ancien=old)
    return people


def counted(people):
    """By pandas alone."""
    left, right = (
        people[f"Stade {side}"].where(~people[f"Stade {side}"].isin([9, "juv"])) for side in "GD"
    )
    parts = left.fillna(right).dropna().str.rstrip("?").str.split("/")
    shares = parts.map(lambda some: [(stage, 1 / len(some)) for stage in some]).explode()
    totals = pd.DataFrame(shares.tolist()).groupby(0)[1].sum()
    return totals.reindex(["I", "II", "III", "IV", "V"], fill_value=0).tolist(), len(parts)


HOW = ["--missing", "9,juv", "--sides", "left", "--select", "Sexe=F,Sexe=F?"]


def test_an_inventory_from_its_workbook_to_the_json(capsys, inventory):
    command = (
        f"estimate --site book.xlsx --reference Lisb5x7 --draws 300 --group Période {' '.join(HOW)}"
    )
    output, women = found(capsys, command), inventory[inventory["Sexe"].isin(["F", "F?"])]
    assert inventory.shape[1] == 30
    assert {name: one["site"]["counts"] for name, one in output["sites"].items()} == {
        name: counted(some)[0] for name, some in women.groupby("Période")
    }
    used = counted(women)[1]
    (account,) = output["reading"]
    assert [{key: account[key] for key in account if not key.startswith("codebook")}] == [
        {
            "input": "site",
            "file": "book.xlsx",
            "sheet": "Sujets",
            "content": "individuals",
            "columns": {
                "id": ["Sépulture", "Individu"],
                "score": ["Stade G", "Stade D"],
                "group": ["Période"],
                "select": ["Sexe"],
            },
            "rows_read": 152,
            "rows_used": used,
            "rows_left_out": {
                "note": 1,
                "summary": 1,
                "not_selected": 150 - len(women),
                "no_score": len(women) - used,
            },
            "choices": [
                "Missing codes: 9, juv.",
                "Selection: Sexe=F|F?.",
                "Sides: the left, or else the right.",
                'A doubtful sex counts as certain. In "Sexe": "F?" = woman '
                f"({(inventory['Sexe'] == 'F?').sum()}).",
                "These columns look like ages, teeth or dates, and were not used: Âge estimé.",
                "The scores are stage numbers, from 1 to 5.",
            ],
        }
    ]


@pytest.mark.slow
def test_the_account_is_on_the_console_in_the_results_and_in_the_report(capsys, inventory):
    counts, used = counted(inventory[inventory["Sexe"].isin(["F", "F?"])])
    flags = (
        "--sit book.xlsx --ref Lisb5x7 --bet uniform --ns 300 --classes 1 --report r.html --lang en"
    )
    assert (
        launch("estimation1", estimation1.analyse, vars(estimation1), [*flags.split(), *HOW]) == 0
    )
    assert results.table("Data")["site"].tolist()[:5] == counts
    texts = [
        capsys.readouterr().out,
        results.text(),
        html.unescape(Path("r.html").read_text(encoding="utf-8")),
    ]
    texts.append(
        printed(
            capsys, f"estimate --site book.xlsx --reference Lisb5x7 --draws 300 {' '.join(HOW)}"
        )
    )
    for text in texts:
        assert '"book.xlsx", sheet "Sujets" was read as a list of individuals' in text
        assert "Sépulture, Individu (identifier), Stade G, Stade D (score)" in text
        assert f"152 read = {used} used + {152 - used} left out" in text
