"""From a form to the words of a command, and from a study to the controls that it shows."""

import contextlib
import io
from pathlib import Path

import pytest
from werkzeug.datastructures import FileStorage

from paleodem.core.language import ENGLISH
from paleodem_app.web import controls, forms
from paleodem_app.web.commands import Command
from paleodem_app.web.preview import File, Preview

SITE = File(sheets=["N", "S"], columns=["id", "stage"], selections=["sex=F", "n=a=b"], free=["id"])
KNOWN = File(sheets=["only"], columns=["age", "phase"], selections=["sex=M"])


def after(study, content=b"1", **form):
    files = {
        name: [FileStorage(io.BytesIO(content), one) for one in form.pop(name).split()]
        for name in ("site_file", "reference_file", "beside", "versus_file")
        if name in form
    }
    return forms.updated(study, form, files, Path().absolute())


def new(kind="estimate", **form):
    return after(forms.fresh(kind), **form)


def command(study):
    with contextlib.chdir(study.laid_out(Path().absolute())):
        found = (Command.of if study.is_program else Command)(study.kind, study.options())
    return " ".join(found.words()[1:]).replace(".py", "")


def flags(study):
    return set(command(study).split(" --")[1:])


def shown(study, **files):
    return forms.fields(study, Preview(files), ENGLISH)


def choices(study, name, **files):
    return {value: ENGLISH(label) for value, label in shown(study, **files)[name].choices}


def test_every_control_of_an_estimate_reaches_its_own_flag():
    study = new(site_file="s.xlsx", reference_file="k.ods")
    study = after(study, age_range="x", versus_file="v.xlsx")
    given = {name: f"<{name}>" for name in shown(study, site=SITE, reference=SITE, versus=SITE)}
    given["versus"] = "v.xlsx"
    del given["reference"], given["reference_2"]
    special = {"sheet", "reference_sheet", "age_range", "age_to", "versus", "versus_sheet"}
    switches = {"traits", "sensitivity", "same_indicator"}
    assert set(controls.CONTROLS) - set(given) == {
        *("reference", "birth_window", "until", "drop_impossible", "marriage_gamma"),
        *controls.on_panels("further_references"),
    }
    assert flags(after(after(study, **given), **given)) == {
        *(f"{name.replace('_', '-')} <{name}>" for name in set(given) - special - switches),
        *("site s.xlsx#<sheet>", "reference k.ods#<reference_sheet>"),
        "versus v.xlsx#<versus_sheet>",
        *("age-range <age_range>,<age_to>", "traits all", "sensitivity", "same-indicator"),
    }


def test_what_belongs_to_an_own_reference_goes_with_it():
    own = after(new(site_file="s.csv", reference_file="k.csv"), stages="1,2", traits="on")
    assert flags(after(own, reference="Lisb5x7")) == {
        "site s.csv",
        "reference Lisb5x7",
        "prior curve",
    }
    assert flags(after(own, reference="none")) == {"site s.csv", "prior curve"}
    assert "stages 1,2" not in flags(after(own, reference_file="other.csv"))
    assert "same-indicator" not in flags(after(own, same_indicator="on", reference_file="o.csv"))
    assert "same-indicator" not in flags(after(after(own, same_indicator="on"), column="b"))


def test_the_other_kinds_take_what_they_can():
    every = {name: "1" for name in controls.CONTROLS if name != "reference"}
    compare, audit, register = (
        after(after(new(kind, **files), **every), **every)
        for kind, files in [
            ("compare", {"site_file": "s.csv", "reference": "Lisb5x7"}),
            ("reference", {"reference_file": "k.csv"}),
            ("registers", {"site_file": "p.csv"}),
        ]
    )
    assert command(compare).startswith("compare --site s.csv#1")
    assert not {"age-range 1,1", "group 1", "reduction 1", "sensitivity"} & flags(compare)
    assert flags(audit) == {
        *("reference k.csv#1", "column 1", "select 1", "age-column 1", "stages 1", "ages 1"),
        *("missing 1", "sides 1", "age-words 1"),
    }
    assert command(register).startswith("registers p.csv#1 --")
    assert flags(register) == {
        *(
            "until 1",
            "id-column 1",
            "birth-window 1",
            "marriage-gamma 1",
            "select 1",
            "missing 1",
            "drop-impossible",
            "seed 1",
        )
    }


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("compare", "compare --site maubuisson --reference Lisb7x7F --prior preindustrial"),
        ("reference", "reference --reference Lisb5x13"),
        ("registers", "registers --demo"),
    ],
)
def test_the_example_that_each_further_page_opens_with(kind, words):
    assert command(forms.fresh(kind)) == words


@pytest.mark.parametrize(
    ("ages", "limits"), [("18, 35,50", "18 --ac 35;50"), ("17,5 ; 35;50,5", "17.5 --ac 35;50.5")]
)
def test_a_program_keeps_its_own_settings_but_for_those_that_are_typed(ages, limits):
    study = after(new("compare", seed="3", ages="1,2"), site_file="t.txt p.R")
    assert (study.kind, command(study)) == ("estimate", "estimation1 p.R")
    assert command(after(study, draws="9", ages=ages)) == f"estimation1 p.R --ns 9 --a0 {limits}"
    assert sorted(after(study, beside="u.txt").files) == ["p.R", "t.txt", "u.txt"]
    assert command(new(site_file="p.r", content=b"a <- 1; vp = 2")) == "estimation2 p.r"
    assert command(after(study, pasted="1 2")) == "estimate --site 1 2 --prior curve"


@pytest.mark.parametrize(
    ("pasted", "site"),
    [(" 1, 2\r\n", "1, 2"), ("1\n2", "site.txt"), ("1\t2", "site.txt"), ("I é", "site.txt")],
)
def test_pasted_text_is_counts_or_a_file(pasted, site):
    study = new(pasted=pasted)
    assert study.site == site
    assert [path.read_text("utf-8") for path in study.files.values()] == [pasted] * (site != "1, 2")


def test_another_site_forgets_how_the_last_was_read_and_keeps_the_rest():
    study = after(new(site_file="a.csv", reference_file="k.csv"), column="x", prior="uniform")
    other = after(study, example="traits.csv")
    assert flags(other) == {"site traits.csv", "reference k.csv", "prior uniform"}
    assert sorted(other.files) == ["k.csv", "traits.csv"]
    assert other.files["traits.csv"].is_file()
    assert not after(after(new(), reference="Lisb5x7"), site_file="a.csv").awaits_indicator
    assert after(after(study, reference="Lisb5x7"), site_file="b.csv").awaits_indicator


@pytest.mark.parametrize(
    "order", [("site_file", "reference_file"), ("reference_file", "site_file")]
)
def test_a_site_and_a_reference_of_one_name_stay_apart(order):
    study = after(new(**{order[0]: "A.csv"}), b"2", **{order[1]: "a.csv"})
    assert {name: path.read_bytes() for name, path in study.files.items()} == {
        "A.csv": b"1",
        "2-a.csv": b"2",
    }
    assert study.sources()[order[1].removesuffix("_file")] == "2-a.csv"


def test_a_switch_goes_off_only_where_it_was_shown():
    study = new(example="antibes", sensitivity="on")
    assert "sensitivity" in flags(after(study, seed="1"))
    assert "sensitivity" not in flags(after(study, **{"shown-sensitivity": "1"}))


def test_an_answer_replaces_a_setting_or_adds_to_a_list():
    study = after(new(site_file="a.csv"), missing="9", age_words="a=1", age_range="x")
    assert "age-range y" in flags(after(study, answer="age_range=y"))
    assert "age-words a=1,j=years" in flags(after(study, answer="age_words=j=years"))
    assert "missing 8,age=0" in flags(after(study, missing="age=0", code="8"))
    assert "missing=-1" in flags(after(study, missing="", code="-1"))
    assert flags(after(study, answer="out=/")) == flags(study)


def test_the_choices_come_from_the_right_file():
    study, files = (
        new(site_file="s.xlsx", reference_file="k.xlsx"),
        {"site": SITE, "reference": KNOWN},
    )
    assert {name: choices(study, name, **files) for name in ("sheet", "column", "age_column")} == {
        "sheet": {"": "automatic", "N": "N", "S": "S"},
        "column": {"": "automatic", "id": "id", "stage": "stage"},
        "age_column": {"": "automatic", "age": "age", "phase": "phase"},
    }
    assert list(choices(study, "column", site=File(columns=["x"]))) == ["", "x"]
    assert "reference_sheet" not in shown(study, **files)
    assert choices(study, "select", **files) == {"sex=F": "sex = F", "n=a=b": "n = a=b"}
    assert list(choices(study, "reference_select", **files)) == ["all", "sex=M"]
    assert list(choices(study, "count_column", **files)) == ["", "id", "stage", "none"]
    optional = ("group", "age_range", "age_to", "sides")
    assert {choices(study, name, **files)[""] for name in optional} == {"—"}
    assert list(choices(after(study, column="gone"), "column", **files))[-1] == "gone"
    assert shown(after(study, column="id"), **files)["column"].value == "id"


def test_the_references_and_the_controls_that_each_study_can_use():
    own = new(site_file="s.csv", reference_file="k.csv")
    assert list(choices(own, "reference"))[-3:] == ["Teeth", "own", "none"]
    assert "" not in choices(own, "reference")
    for study in (new("compare"), new(site_file="p.R"), new("reference")):
        assert not {"Coimbra", "own", "none"} & set(choices(study, "reference"))
    assert choices(new(site_file="p.R"), "prior")[""] == "as in the R program"
    assert "" not in choices(new(), "prior")
    usual = {"reference", "ages", "prior", "draws", "seed"}
    assert set(shown(new("compare"))) == usual
    assert set(shown(new(example="antibes"))) == {
        *usual,
        "reduction",
        "drift",
        "sensitivity",
        "versus",
    }
    assert set(shown(new("reference"))) == {"reference", "ages"}
    for kind in ("reference", "estimate"):
        assert {"missing", "sides", "stages"} < set(shown(new(kind, reference_file="k.csv")))
    assert set(shown(new("registers"))) == {"marriage_gamma", "seed"}
    assert {"birth_window", "select"} < set(shown(new("registers", site_file="p.csv"), site=SITE))
