"""The files and labels of the TA3 program, as its source (rer145/ta3) defines them.

The format is that of `save_case` in assets/js/app.js, and the labels and their values are those of
assets/db/db.json. The skeletons are invented.
"""

import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from results import printed

import paleodem
from paleodem.reading import bundled
from paleodem.traits import saved_models

YOUNG = {"clav_med_epiphL": 1, "ventral_marginL": 0, "ventral_marginR": 1, "DISH_L": 0}
OLD = {"ventral_marginR": 3, "ischium_tub_bumpsL": 2, "C1_lipping": 1, "L5_sup_margin": 2}
# A cell for each score, from 0.
SHOWN = {
    "occipital_condyleL": [
        ["abs", "absent (<50%)", "absent"],
        [">=50%", "≥50%", "≥ 50 %", ">50%", "present (>=50%)"],
        [">=75%", "present (>=75%)"],
    ],
    "ischium_tub_bumpsR": [["absent"], ["<50%", "present (<50%)"], [">=50%", "≥50%"]],
    "glenoid_lippingL": [["abs"], ["<1/2", "present (<1/2)"], [">=1/2", "present (>=1/2)"]],
    "S12_fusion": [[">1cm", "gap >= 10mm"], ["<1cm", "gap < 10mm"], ["closed"]],
    "S1_margin": [["round"], ["shp", "sharp"], ["lip(any)", "lipped"]],
    "DISH_T": [["absent (<4 vertebrae)"], [">=4 verts", "present (>= 4 vertebrae)"]],
    "clav_med_macroL": [["abs"], [">=3", "macroposity (>=3)"], ["many", "macroposity (>=75%)"]],
    "fem_head_surfR": [["abs"], [">=5mm", "extra bone (5-9.9mm)"], [">=10mm"]],
    "SI_fusionL": [["norm", "normal"], ["fused"], ["SA", "superior-anterior (SA)"]],
    "acet_post_surfR": [["abs"], [">=5mm", ">=3mm"]],
    "sup_apexL": [["serrated"], ["knob"], ["flat (late protuberance, integrated)"]],
    "L1_spinous_process": [["rnd"], ["smooth (flat)"], ["ligament ossification (any shape)"]],
}


def case(scores, number="", designation=""):
    traits = [
        {"section": "pubic", "trait": name, "score": str(one)} for name, one in scores.items()
    ]
    details = {"case_number": number, "designation": designation, "recorder": "A. B."}
    details |= {"observation_date": "2024-05-02", "notes": 'âge 20-30 ; "F",\nrevoir'}
    saved = {"traits": traits, "properties": details}
    return json.dumps(saved, ensure_ascii=False, separators=(",", ":")).encode()


def archive(files):
    with zipfile.ZipFile("site.zip", "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return "site.zip"


def ages(site):
    return paleodem.estimate_traits(site, "TA3", draws=2000, seed=1).skeletons()


@pytest.mark.parametrize("file", ["T1.ta3", "T1.json", "T1.csv", "T1"])
def test_a_saved_case_is_read_as_its_row_would_be(file):
    Path(file).write_bytes(case(YOUNG | {"cervical_candlewax": 0, "cerv_scorable": 10}))
    found = ages(file)
    assert found.equals(ages(pd.DataFrame([{"id": "T1", **YOUNG, "cerv_candlewax": 0}])))
    assert found["traits"].tolist() == [4]


def test_an_archive_of_cases_is_a_site():
    site = archive(
        {
            "Bois/": "",
            "Bois/b.TA3": case(OLD, "12", "Sép. é"),
            "Bois/a.ta3": case(YOUNG),
            "__MACOSX/Bois/._a.ta3": b"\0\5\26\7",
        }
    )
    assert ages(site).equals(ages(pd.DataFrame([{"id": "a", **YOUNG}, {"id": "12 Sép. é", **OLD}])))


def test_the_other_files_of_an_archive_are_named(capsys):
    archive({"a.ta3": case(YOUNG), "b.ta3": case(OLD), "c": case(OLD)})
    with pytest.warns(paleodem.DataWarning, match=r"were not read: c\."):
        ages("site.zip")
    assert "site.zip" in printed(capsys, "estimate --site site.zip --reference TA3 --draws 2000")


def test_the_score_that_the_program_gives_to_two_shapes_is_read_as_either():
    Path("T1.ta3").write_bytes(case(OLD | {"L1_spinous_process": 1}))
    with pytest.warns(paleodem.DataWarning, match='"flat" and an "ossified".*for: T1'):
        found = ages("T1.ta3")
    either = {"id": "T1", **OLD, "L1_spinous_process": "flat/ossified"}
    assert found.equals(ages(pd.DataFrame([either])))


def test_the_table_that_the_program_hands_to_r_is_read():
    Path("TA3_Input.csv").write_text(f"{','.join(OLD)},Hum_LW,cerv_scorable\n3,2,1,2,NA,NA\n")
    assert ages("TA3_Input.csv")["median"].equals(ages(pd.DataFrame([OLD]))["median"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (case({}, "T1"), "TA3 file is blank"),
        (case(OLD)[:-20], "not one case"),
        (case(OLD) + case(YOUNG), "one zip archive"),
        (case(OLD).replace(b"C1_lipping", b"ventral_marginR"), "not one case"),
        (b'{"traits":[3],"properties":{}}', "not one case"),
        (case({"0": 1, "3": 0}), "early version"),
    ],
)
def test_a_case_that_cannot_be_read_is_refused_by_name(content, message):
    Path("T1.ta3").write_bytes(content)
    for site in ("T1.ta3", archive({"T1.ta3": content})):
        with pytest.raises(paleodem.InputError, match=message) as error:
            ages(site)
        assert site in str(error.value)


def test_a_damaged_archive_is_refused():
    data = bytearray(Path(archive({"a.ta3": case(OLD)})).read_bytes())
    data[50] ^= 255
    Path("site.zip").write_bytes(data)
    with pytest.raises(paleodem.InputError, match="archive is damaged"):
        ages("site.zip")


@pytest.mark.parametrize("count", [2, 5])
def test_a_case_is_not_taken_for_counts_by_stage(count):
    Path("T1.ta3").write_bytes(case(dict(list((OLD | {"Hum_LW": 1}).items())[:count])))
    with pytest.raises(paleodem.InputError):
        paleodem.read_sites("T1.ta3", "Lisb5x13")


@pytest.mark.parametrize("file", ["s.csv", "s.xlsx"])
def test_the_labels_that_the_program_shows_are_read_as_their_values(file):
    scored = [
        (name, label, score)
        for name, scale in SHOWN.items()
        for score, spellings in enumerate(scale)
        for label in spellings
    ]
    labelled = pd.DataFrame([{"id": f"T{i}", one[0]: one[1]} for i, one in enumerate(scored)])
    numbered = pd.DataFrame([{"id": f"T{i}", one[0]: one[2]} for i, one in enumerate(scored)])
    (labelled.to_csv if file == "s.csv" else labelled.to_excel)(file, index=False)
    assert ages(file).equals(ages(numbered))


@pytest.mark.parametrize(
    ("name", "label"),
    [("ischium_tub_bumpsL", "present"), ("C1_lipping", "present (<50%)"), ("C1_lipping", "50%")],
)
def test_a_label_that_names_no_single_score_is_refused(name, label):
    with pytest.raises(paleodem.InputError, match="none of the stages"):
        ages(pd.DataFrame({"id": ["T1", "T2"], name: ["abs", label]}))


def test_no_label_is_confused_with_another():
    for trait in saved_models.read(bundled.models()["TA3"].path, "TA3").used:
        for label, score in trait.labels.items():
            assert trait.stages.find(label) == (int(score),), (trait.name, label)
