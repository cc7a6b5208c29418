"""Every flag of every command changes the result, or is refused where it does not apply."""

import contextlib
import io
import json
import os
import re
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import surface
from results import run

import paleodem
from paleodem.settings.schema import flag
from paleodem_app.commands.lesson import DATA_FLAGS

# For the whole module, since its tests compare runs that they share.
pytestmark = pytest.mark.usefixtures("no_confirming_priors")
LIST = "--ages 20,40,60 --column a"
QUICK = "--draws 200 --seed 1 --json"
SCRIPT = "--ref known.csv --sit site.csv --a0 20 --ac 35,50,65 --column a --ns 200 --seed 1"
STUDY = "--methods pfp --replicates 2 --seed 1 --workers 1 --json"
BASES = {
    "estimate": f"--site site.csv --reference known.csv {LIST} {QUICK}",
    # Three stages cannot determine Siler's law, which spares the slow search for its parameters.
    "compare": f"--site site.csv --reference known.csv --law siler {LIST} {QUICK}",
    "reference": f"--reference known.csv {LIST} --json",
    "simulate": f"--reference known.csv {LIST} --truth 1,2,3 --size 9 {STUDY}",
    "validate": f"--reference known.csv {LIST} --profiles young {STUDY}",
    "registers": "people.csv --draws 100 --seed 1 --json",
    "candidates": "--ages 20,40,60 --count 4",
    "lesson": "",
    "data": "",
    "estimation1": f"{SCRIPT} --bet 1,1,1,1 --classes 1,2",
    "estimation2": f"{SCRIPT} --bet 1,1,1,1 --classes 1,2",
}
# "context > flag value": the context is given on both sides of the comparison.
OF_LISTS = [
    "--column b",
    "--select sex=F",
    "--missing 2/3",
    "--column p --sides left > --sides right",
    "--side-column flank --sides left --id-column id > --id-column pair",
    "--count-column weight",
    "--id-column pair > --side-column flank --sides left",
    "--age-column other",
    "--stages 1+2,3",
    "--age-column spelt --age-words old=70 > --age-words old=30",
]
OF_SITES = [
    *OF_LISTS,
    "--reference-column b",
    "--reference-select sex=F",
    "--reference-column b --missing id=1,3 > --missing a=3",
]
OF_ESTIMATES = [
    *("--scale 1,2,3", "--concentration 30", "--smoothing 0.1", "--mix catastrophic"),
    "--mix catastrophic > --mix-probability 0.9",
    *("--sensitivity", "--sensitivity > --priors mixture", "--sensitivity > --reductions 0.1"),
    *("--seed 2", "--sampler prior", "--pseudo-count 5"),
    *("--beta", "--details", "--details > --open-years 3", "--report r.html"),
    "--drift 2",
]
OF_DATA = [
    "--site other.csv",
    "--reference half.csv",
    "--ages 20,45,60",
    "--reference Lisb5x13 --ages 18,35,50 --score-kind stage > --score-kind coefficient",
]
OF_STUDIES = [
    *("--reference half.csv", "--ages 20,45,60", "--methods ml1", "--size 20"),
    *("--methods bayes > --prior uniform", "--replicates 3", "--seed 2", "--out folder"),
]
OF_SCRIPTS = [
    *OF_SITES,
    *(case.replace("1,2,3", "1,2,3,4") for case in OF_ESTIMATES),
    *("--ref half.csv", "--sit other.csv", "--a0 25", "--ac 35,55,65", "--bet 1,2,3,4"),
    "--ref Lisb5x13 --a0 18 --score-kind stage > --score-kind coefficient",
    *("--ns 2000", "--coeff 0.1", "--na 9", "--nad 9", "--q 0.3", "--criterion plain"),
    *("--classes 3", "--layout 1,1", "--decimal comma", "--out folder", "--lang en"),
]
CASES = {
    "estimate": [
        *(*OF_SITES, *OF_ESTIMATES, *OF_DATA),
        *("--group sex", "--versus other.csv", "--prior uniform", "--candidates candidates"),
        *("--reduction 0.1", "--draws 2000", "--quantiles 0.3", "--out folder"),
        "!--column --indicators a,b",
        "!--column --traits a > --traits a,b",
        "--age-range years --age-numbers ages > --age-numbers limits",
        *("--age-range span", "--merge 20,60", "--out folder > --joint 1,2"),
        *("--covariates sex", "--select sex=F > --merge-values sex=F+M"),
        "--site known.csv --age-range rare > --years-in-use 100",
        "--age-range span > --from-age 5",
    ],
    "compare": [
        *(*OF_SITES, *OF_DATA),
        *(
            "!--law --methods pfp > --methods ml1",
            "--merge 20,60",
            "--law gompertz > --law weibull",
        ),
        *("--truth 1,2,3", "--prior uniform", "--candidates candidates-crisis"),
        *("--draws 2000", "--seed 2", "--bootstrap pfp", "--out folder", "--report r.html"),
        *("--bootstrap pfp > --resample both", "--bootstrap pfp > --replicates 9"),
    ],
    "reference": [
        *OF_LISTS,
        *("--reference half.csv", "--ages 20,45,60", "--against half.csv", "--dimensions 1"),
        *("--save t.txt", "--out folder", "--report r.html"),
        *(
            "!--column !--ages --traits a > --traits a,b",
            "!--column !--ages --traits a > --sheet s.csv",
        ),
    ],
    "simulate": [
        *(*OF_LISTS, *OF_STUDIES, "--truth 3,2,1"),
        "!--reference !--ages !--column !--truth !--size !--methods --example 1 > --example 2",
    ],
    "validate": [
        *(*OF_LISTS, *OF_STUDIES),
        *("--profiles old", "--share 0.8", "--indicators a,b", "--pseudo-counts 5"),
        *("--lost 0.5", "--reference-select sex=F", "--methods ridge --traits a > --traits a,b"),
    ],
    "registers": [
        *("--select sex=F", "--missing 1690", "--id-column code", "--birth-window 25"),
        *("--marriage-gamma 4,3", "--prior-a 0.01,0.1", "--prior-b 0.1,0.01", "--prior-c 0,0.001"),
        *("--draws 900", "--seed 2", "--report r.html", "--out folder"),
        "!people.csv exact.csv > --heaping",
        "!people.csv exact.csv > --until 1790",
        "!people.csv --demo > --seed 2",
    ],
    "candidates": ["--ages 20,50", "--count 5", "--crisis", "--out c.txt", "--json"],
    "lesson": [],
    "data": ["--json", "--lang fr"],
    "estimation1": OF_SCRIPTS,
    "estimation2": [*OF_SCRIPTS, "--vp candidates-crisis", "--vp-criterion weighted"],
}
# These have tests of their own, as they are meant to leave the numbers alone.
ELSEWHERE = {
    "--help": "below",
    "--lang": "below",
    "--json": "every case above reads it",
    "--codebook": "tests/app/commands/test_codebook.py",
    "--same-indicator": "tests/library/reading/test_indicator_names.py",
    "app --port": "tests/app/web/test_safety.py",
    "app --no-browser": "tests/served.py",
    "study --out": "tests/app/web/test_saved_studies.py",
    "study --report": "tests/app/web/test_saved_studies.py",
    "--drop-impossible": "below",
    "--workers": "below",
    "--init": "below",
    "--show": "tests/app/scripts/test_estimation1.py",
    **dict.fromkeys(
        ["lesson --out", "lesson --for-students", *(f"lesson {flag(name)}" for name in DATA_FLAGS)],
        "tests/app/lesson/test_lesson.py; it hands its flags whole to the reader, as compare does",
    ),
}
# A setting that is only repeated back has changed nothing.
ECHOES = re.compile("reading|warnings|seed|draws|sampler|prior|priors|reduction|pseudo_count|law")


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """Invented."""
    folder, rng, size = tmp_path_factory.mktemp("inputs"), np.random.default_rng(1), 90
    age = rng.integers(20, 80, size // 2).repeat(2)
    people = pd.DataFrame(
        {
            "id": range(size),
            "pair": np.arange(size) // 2,
            "flank": ["L", "R"] * (size // 2),
            "sex": rng.choice(["F", "M"], size // 2).repeat(2),
            "age": age,
            "other": age[::-1],
            "spelt": np.where(np.arange(size) % 9, age.astype(str), "old"),
            "years": np.where(np.arange(size) % 4, 40, 5),
            "span": np.where(np.arange(size) % 4, "adult", "5-9"),
            "rare": np.where(np.arange(size) % 6, "adult", "5-19"),
            "weight": rng.integers(1, 4, size),
            **{name: 1 + rng.binomial(2, (age - 15) / 70) for name in ("a", "b", "p L", "p R")},
        }
    ).astype({"a": str})
    people.loc[[1, 4], "a"] = "2/3"
    parts = {"known": people, "half": people[:60], "site": people[:20], "other": people[20:50]}
    for name, part in parts.items():
        part.to_csv(folder / f"{name}.csv", index=False)
    register = paleodem.registers.simulate(40, seed=1).to_frame()
    register = register.rename(columns={"birth_min": "parents_marriage"}).drop(columns="birth_max")
    register = register.assign(sex=["F", "M"] * 20, code=range(40))
    register.iloc[0, :4] = [1720, 1690, 1750, 1760]
    register.to_csv(folder / "people.csv")
    register.assign(marriage=[np.nan, *register.marriage[1:]]).to_csv(folder / "impossible.csv")
    paleodem.registers.simulate(1000, exact=True, seed=1).to_frame().to_csv(folder / "exact.csv")
    return folder


def words_of(command, *changes):
    """A flag replaces that of the base, and !flag removes it."""
    words = BASES[command].split()
    for word in " ".join(changes).split():
        if word.lstrip("!") in words and word.startswith(("--", "!")):
            at = words.index(word.lstrip("!"))
            del words[at : at + 1 + ("--" in word and word.lstrip("!") != "--json")]
        words += [] if word.startswith("!") else [word]
    return " ".join([command, *words])


def without_echoes(value):
    if not isinstance(value, dict):
        return value
    return {key: without_echoes(item) for key, item in value.items() if not ECHOES.fullmatch(key)}


@cache
def outcome(folder, command):
    """The exit status, the numbers, and the files, of a run in a new folder."""
    shutil.copytree(folder, here := Path.cwd() / str(len(os.listdir())))  # noqa: PTH208
    with contextlib.chdir(here), contextlib.redirect_stdout(io.StringIO()) as shown:
        status = run(command)
    made = [path for path in here.rglob("*.*") if not (folder / path.name).exists()]
    files = {path.relative_to(here): path.read_bytes() for path in made}
    text = shown.getvalue()
    if text.startswith("{"):
        return status, without_echoes(json.loads(text)), files
    for results in here.rglob("résultats"):
        # The heading, the settings and the prior come first.
        text = re.split(
            "# (?:Moyennes|Posterior means)", results.read_text(encoding="utf-8"), maxsplit=1
        )[1]
    return status, text, files


def each_case():
    for command, cases in CASES.items():
        for case in cases:
            context, _, change = case.rpartition(">")
            yield pytest.param(command, context, change, id=f"{command} {case}")


def test_no_flag_is_without_a_case():
    by_command = surface.flags()
    # `codebook` reads as these two do, and hands them its flags whole.
    readers = {*by_command["estimate"], *by_command["registers"], "--register"}
    assert set(by_command.pop("codebook")) <= readers
    for command, flags in by_command.items():
        tried = {word for case in CASES.get(command, ["--version"]) for word in case.split()}
        elsewhere = {name.removeprefix(f"{command} ") for name in ELSEWHERE}
        assert set(flags) - tried - elsewhere == set(), command


@pytest.mark.slow
@pytest.mark.parametrize(("command", "context", "change"), list(each_case()))
def test_a_flag_changes_the_result(inputs, command, context, change):
    after = outcome(inputs, words_of(command, context, change))
    before = outcome(inputs, words_of(command, context))
    # A run that is refused differs from any other, whatever the flag does.
    assert (before[0], after[0]) == (0, 0)
    assert after != before


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        *("--prior uniform", "--scale 1,2,3", "--concentration 30", "--smoothing 0.1"),
        *("--reduction 0.1", "--draws 2000", "--seed 2", "--sampler prior", "--pseudo-count 5"),
    ],
)
@pytest.mark.parametrize(
    ("context", "key"), [("--group sex", "comparison"), ("!--column --indicators a,b", "mean")]
)
def test_a_setting_reaches_the_comparison_and_the_indicators(inputs, context, key, change):
    before, after = (outcome(inputs, words_of("estimate", context, one)) for one in ("", change))
    assert after[1][key] != before[1][key]


@pytest.mark.parametrize(
    ("command", "change", "wording"),
    [
        ("compare", "--resample both", "--resample applies only with --bootstrap"),
        ("compare", "--replicates 9", "--replicates applies only with --bootstrap"),
        ("registers", "!people.csv --demo --birth-window 9", "--birth-window applies to a file"),
        (
            "registers",
            "!people.csv --demo --drop-impossible",
            "--drop-impossible applies to a file",
        ),
        ("registers", "!people.csv exact.csv --birth-window 9", "no column gives it"),
        ("simulate", "--prior uniform", "`prior` applies to a method such as"),
        ("validate", "--prior uniform", "`prior` applies to a method such as"),
        ("simulate", "--example 1", "--example alone"),
        ("estimate", "--indicators a,b", "`--column` cannot be used with"),
        ("estimate", "--candidates candidates --scale 1,2,3", "`scale` adjusts a Dirichlet prior"),
        ("estimate", "--candidates candidates --prior uniform", "not both"),
        ("estimate", "--traits a,b", "`--column` cannot be used with a model"),
        ("estimate", "!--column --traits a --sampler prior", "`sampler` cannot be used with a"),
        ("estimate", "!--column --traits a --pseudo-count 2", "`pseudo_count` cannot be used"),
        ("estimate", "!--column --traits a --prior candidates", "Choose the curve, a mixture"),
        ("estimate", "--age-range span --sampler prior", "cannot be used with ranges of age"),
        ("estimate", "--merge 20,50", "`merge`: give 20, then some"),
        ("estimate", "--joint 1,1", "two different classes"),
        ("reference", "--sheet s.csv", "--sheet applies only with --traits"),
        ("reference", "!--column --traits a", "--ages cannot be used with a model"),
        ("validate", "--traits a,b", "`--traits` applies to the methods traits"),
        ("validate", "--reference-select sex=F --share 0.5", "Remove `share`"),
        ("estimate", "--beta=no", "--beta takes no value"),
        ("estimate", "--lang de", "de is not among en, fr"),
    ],
)
def test_a_flag_that_cannot_apply_is_refused(inputs, capsys, command, change, wording):
    assert outcome(inputs, words_of(command, change))[0] == 2
    assert wording in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("--reductions 100 --priors uniform", "`reductions` is 100"),
        ("--smoothing 0.2,0.1,0.05", "chosen for five-year classes"),
        ("--versus other.csv --prior candidates --report r.html", "The sites were not compared"),
    ],
)
def test_what_a_flag_cannot_do_well_is_said(inputs, capsys, change, words):
    _, found, files = outcome(inputs, words_of("estimate", change))
    assert words in capsys.readouterr().err
    if "--versus" in change:
        assert "Dirichlet or a smoothed" in found["not_compared"]
        assert words.encode() in files[Path("r.html")]


@pytest.mark.slow
def test_drop_impossible_turns_a_refusal_into_a_result(inputs, capsys):
    context = "!people.csv impossible.csv"
    assert outcome(inputs, words_of("registers", context))[0] == 2
    assert "line 2: the date of marriage is missing" in capsys.readouterr().err
    assert outcome(inputs, words_of("registers", context, "--drop-impossible"))[0] == 0


@pytest.mark.slow
def test_the_demo_simulates_the_ages_at_marriage_that_it_assumes(inputs):
    command = words_of("registers", "!people.csv --demo --marriage-gamma 100,0.3 --out .")
    people = pd.read_csv(io.BytesIO(outcome(inputs, command)[2][Path("registre-simule.csv")]))
    # Births fall evenly in the 20 years after birth_min: the SD of this gap is 6.5.
    gaps = (people["marriage"] - people["birth_min"]).dropna()
    assert gaps.mean() == pytest.approx(15 + 30 + 10, abs=4.5 * 6.5 / len(gaps) ** 0.5)


@pytest.mark.parametrize(
    ("command", "change", "target", "received"),
    [
        ("simulate", "--workers 7", "joblib.Parallel", "'n_jobs': 7"),
        ("validate", "--workers 7", "joblib.Parallel", "'n_jobs': 7"),
        ("estimation1", "--init 0.5,0.25", "paleodem.mortality.fitting.fit", "0.5 , 0.25"),
    ],
)
def test_flags_that_only_guide_the_work_reach_it(
    inputs, monkeypatch, command, change, target, received
):
    def stop(*arguments, **options):
        raise LookupError(f"{arguments} {options}")

    monkeypatch.setattr(target, stop)
    with pytest.raises(LookupError, match=received):
        outcome(inputs, words_of(command, change))


@pytest.mark.parametrize("command", BASES)
def test_help_is_grouped_with_an_example_in_either_language(capsys, command):
    for code, words in {
        "en": ["Usage:", "General:", "Example"],
        "fr": ["Général :", "Exemple"],
    }.items():
        with pytest.raises(SystemExit, match=r"^0$"):
            run(f"{command} --lang {code} --help")
        shown = capsys.readouterr().out
        assert all(word in shown for word in words)
        assert command in shown.splitlines()[-1]
