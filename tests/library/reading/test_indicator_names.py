"""No scores are set against the reference of another indicator unasked."""

import shutil

import numpy as np
import pandas as pd
import pytest
from files_read import said, site, written
from results import run

import paleodem
from paleodem import InputError
from paleodem.reading import bundled


def scored(heading, values="I II III IV V"):
    rows = [f"T{n};{value}" for n, value in enumerate(values.split() * 2)]
    return written(" | ".join([f"id;{heading}", *rows]))


@pytest.mark.parametrize(
    ("heading", "reference", "right"),
    [
        ("Phase Buckberry", "Lisb5x13", "Use Spitalfields7x7"),
        ("surface auriculaire G", "Lisb7x7F", "Use Spitalfields7x7"),
        ("AuricularPhase", "Femur6x6", "Use Spitalfields7x7"),
        ("Stade crânien", "Spitalfields7x7F", "Use Lisb5x13"),
        ("Nahtverschluss", "Spitalfields7x7", "Use Lisb5x13"),
        ("stade_fémur", "Lisb5x7", "Use Femur6x6"),
        ("PSY01", "Lisb5x13", "Use Coimbra"),
        ("Suchey-Brooks", "Lisb5x13", "No reference of that indicator"),
        ("Sínfisis púbica", "Spitalfields7x7", "No reference of that indicator"),
        ("4e côte", "Lisb5x13", "No reference of that indicator"),
        ("İşcan", "Lisb5x13", "No reference of that indicator"),
        ("Auricular (Lovejoy)", "Spitalfields7x7", "after Lovejoy.*No reference"),
        ("Sutures Meindl-Lovejoy", "Lisb5x13", "after Meindl.*No reference"),
    ],
)
def test_the_heading_of_another_indicator_is_refused_unless_the_user_insists(
    heading, reference, right
):
    for options in ({}, {"column": heading}):
        with pytest.raises(InputError, match=f"{right}.*`same_indicator`"):
            site(scored(heading), reference, **options)
    found = site(scored(heading), reference, same_indicator=True)
    assert found.counts[:5].tolist() == [2] * 5
    assert "used all the same" in said(found)


@pytest.mark.parametrize(
    ("heading", "reference"),
    [
        *[(name, "Lisb5x13") for name in ("Stade", "Stade côté gauche", "Sutures (Masset)")],
        *[(name, "Spitalfields7x7") for name in ("Phase", "Auricular", "Phase Buckberry")],
    ],
)
def test_its_own_indicator_or_none_is_read(heading, reference):
    assert site(scored(heading), reference, column=heading).counts[:5].tolist() == [2] * 5


def test_every_other_way_to_the_wrong_reference():
    shutil.copy(bundled.FOLDER / "Lisb7x7F.txt", "Lisb7x7H.txt")
    phases = scored("Phase Buckberry", "1 2 3 4 5 6 7")
    known = pd.DataFrame({"age": [25, 50] * 7, "sutures": [*range(1, 8)] * 2})
    table = written("Phase pubienne;n | 1;3 | 2;4 | 3;5 | 4;1 | 5;2", "table.csv")
    for attempt in [
        lambda: paleodem.estimate(phases, "Lisb7x7H.txt"),
        lambda: paleodem.estimate(site(phases, "Spitalfields7x7"), "Lisb7x7F"),
        lambda: paleodem.estimate(phases, known, [20, 40]),
        lambda: paleodem.estimate(table, "Lisb5x13"),
        lambda: paleodem.estimate("maubuisson", "Spitalfields7x7"),
        lambda: paleodem.estimate_indicators(phases, {"Phase Buckberry": "Lisb7x7F"}),
    ]:
        with pytest.raises(InputError, match=r"but the reference .* is of"):
            attempt()


@pytest.mark.slow
@pytest.mark.parametrize("command", ["estimate --reference", "estimation1 --bet uniform --ref"])
def test_the_flag_insists(capsys, command):
    data = "--site list.csv --draws 200" if "--reference" in command else "--sit list.csv --ns 200"
    scored("Pubis")
    assert run(f"{command} Lisb5x7 {data}") == 2
    assert "--same-indicator" in capsys.readouterr().err
    assert run(f"{command} Lisb5x7 {data} --same-indicator") == 0
    assert run(f"{command} Lisb5x7 {data.replace('list.csv', '1,2,3,4,5')} --same-indicator") == 2


@pytest.mark.parametrize("values", ["1 2 3 4 5 6 7", "6 6 7 8", "0 2 5 6 7 8", "3 6 7 9 10 99"])
@pytest.mark.parametrize("heading", ["Phase", "Score", "x1"])
def test_small_whole_numbers_are_not_taken_for_coefficients_unasked(heading, values):
    with pytest.raises(InputError, match="stage numbers or raw coefficients"):
        site(scored(heading, values), "Lisb5x13")


def test_they_are_if_the_heading_the_user_or_a_larger_one_says_so():
    assert site(scored("Coefficient", "1 4 6"), "Lisb5x13").counts.tolist() == [4, 2, 0, 0, 0]
    assert site(scored("Score", "1 4 6"), "Lisb5x13", score_kind="coefficient").counts[0] == 4
    assert site(scored("Score", "1 6 14"), "Lisb5x13").counts.tolist() == [2, 2, 2, 0, 0]


def test_roman_numerals_are_never_coefficients():
    with pytest.raises(InputError, match=r'"VI" is none of the stages.*next stage'):
        site(scored("Phase", "I VI VII VII"), "Lisb5x13")


@pytest.mark.parametrize(
    "command", ["estimate --site {} --site={}", "estimation1 --sit {} --sit {}"]
)
def test_a_second_site_is_not_dropped(capsys, command):
    assert run(command.format("antibes", "lisieux")) == 2
    assert "--versus" in capsys.readouterr().err


@pytest.mark.parametrize("no", [False, 0, np.False_])
def test_no_kind_of_false_insists(no):
    with pytest.raises(InputError, match="names the pubic symphysis"):
        site(scored("Pubis"), "Lisb5x13", same_indicator=no)
