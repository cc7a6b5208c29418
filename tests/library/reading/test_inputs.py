import numpy as np
import pandas as pd
import pytest

import paleodem
from paleodem import DataWarning, InputError, Reference, Site
from paleodem.reading import bundled, inputs

TABLE = [[9, 3, 0], [2, 5, 4]]
GOOD = {"site": [3, 4], "reference": TABLE, "ages": [20, 40, 60], "draws": 1000}


@pytest.mark.parametrize(
    ("change", "wording"),
    [
        ({"site": [3, -1]}, "`site`, value 2: the count -1 is negative"),
        ({"site": [3, np.nan]}, '`site`, value 2: "nan" is not a finite number'),
        ({"site": [3, "four"]}, '`site`, value 2: "four" is not'),
        ({"site": [3, None]}, '`site`, value 2: "None" is not'),
        ({"site": [[3, 4], [5, 6]]}, "`site`, value 1"),
        ({"site": {3, 4}}, "`site`: a list of numbers"),
        ({"site": 7}, "`site`: a list of numbers"),
        ({"site": []}, "`site`: 0 values"),
        ({"site": [0, 0]}, "`site` is empty"),
        ({"site": [3, 4, 5]}, "`site` has 3 counts but `reference` has 2 stages"),
        ({"site": [1e7, 1]}, "`site`: 10000001 individuals, more than the limit"),
        ({"site": "atlantis"}, '`site`: the file "atlantis" was not found.*antibes'),
        ({"reference": None}, "`reference` is missing"),
        ({"reference": "gone.txt"}, '`reference`: the file "gone.txt" was not found'),
        ({"reference": "Lisb5x8H"}, "not bundled. You must supply the file"),
        ({"reference": "x" * 5000}, "not found"),
        ({"reference": [[9, 3, 0], [2, -5, 4]]}, "`reference`, row 2, value 2: .* negative"),
        (
            {"reference": [[9, 3, 0], [2, 5]]},
            "`reference`, row 2: 2 values, where other rows have 3",
        ),
        ({"reference": [9, 3]}, "`reference`, row 1: a list of numbers"),
        ({"reference": np.zeros((2, 3))}, "`reference` is empty"),
        ({"reference": np.ones((201, 3))}, "200 stages, not 201"),
        ({"reference": np.ones((2, 101))}, "100 age classes .columns., not 101"),
        ({"ages": [20, 60, 40]}, "`ages`: the limits must increase, but 40 follows 60"),
        ({"ages": [20, 40, 60, 80]}, "`ages` gives 4 classes but `reference` has 3"),
        ({"ages": [-5, 40, 60]}, "`ages`: the age -5 is negative"),
        ({"ages": None}, "needs the limits of the classes"),
        ({"ages": [1, 2, 3]}, "covers adults"),
        ({"prior": [1, 0, 1]}, "`prior`, value 2: 0 is not positive"),
        ({"prior": [1, 1e-300, 1]}, "`prior`, value 2: 1e-300 is out of range"),
        ({"prior": [1, 1]}, "`prior` has 2 values but there are 3 age classes"),
        ({"prior": "flat"}, '`prior`: "flat" is unknown.*"uniform"'),
        ({"reduction": 0}, "`reduction`: 0 is out of range"),
        ({"draws": 10**7 + 1}, "`draws`: 10000001 is out of range"),
        ({"draws": 10.5}, "`draws`: 10.5 is not a whole number"),
        ({"seed": -1}, "`seed`: -1 is out of range"),
        ({"sampler": "gibbs"}, '`sampler`: "gibbs" is unknown'),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_bad_input_names_the_setting_and_the_cause(change, wording):
    with pytest.raises(InputError, match=wording):
        paleodem.estimate(**{**GOOD, **change})


@pytest.mark.parametrize("levels", [0, 1, [0.5, 95]])
def test_quantile_levels_lie_strictly_between_0_and_1(estimated, levels):
    with pytest.raises(InputError, match=r"`q`.* not strictly between 0 and 1"):
        estimated("maubuisson").quantile(levels)


def test_an_empty_reference_column_warns():
    with pytest.warns(DataWarning, match="empty column for class 40-59"):
        posterior = paleodem.estimate(**{**GOOD, "reference": [[9, 0, 0], [2, 0, 4]]})
    assert len(posterior.warnings) == 1


def test_later_changes_to_an_array_do_not_reach_the_reference():
    table = np.array(TABLE, dtype=float)
    reference = Reference(table)
    table[0, 0] = -1
    assert reference.counts[0, 0] == 9


def test_fewer_ages_merge_columns_and_the_register():
    data = inputs.load("antibes", None, [18, 35, 50, 65])
    assert data.reference.counts[0].tolist() == [107 + 59 + 41, 28 + 27 + 31, 17 + 16 + 6, 19]
    assert data.reference.classes == ("18-34", "35-49", "50-64", "65+")
    # Article, table 8, whose 0.410 and 0.209 are the same sums.
    np.testing.assert_allclose(data.recorded_shares, [0.212, 0.171, 0.209, 0.410])


@pytest.mark.parametrize("ages", [[18, 33, 50], [25, 50], [15, 18, 50], [18, 50, 90]])
def test_limits_that_would_split_or_drop_a_class_are_refused(ages):
    with pytest.raises(InputError, match="does not match the classes"):
        inputs.load("antibes", None, ages)


def test_another_first_limit_warns():
    (warning,) = inputs.load("antibes", None, [20, 50]).warnings
    assert "starts at 20, but the first class of `reference` starts at 18" in str(warning)


def test_labelled_stages_are_matched_by_label():
    frame = pd.DataFrame(TABLE, index=["young", "old"], columns=["20-39", "40-59", "60+"])
    data = inputs.load(pd.Series({"old": 4, "young": 3}), frame, None)
    assert (data.site.counts.tolist(), data.reference.ages.tolist()) == ([3, 4], [20, 40, 60])
    with pytest.raises(InputError, match="are not those of `reference`"):
        inputs.load(Site([3, 4], stages=["I", "II"]), frame, None)


def test_a_file_in_the_current_folder_wins_over_the_bundled_table():
    np.savetxt("Lisb5x13.txt", np.full((5, 13), 2))
    for name in ("Lisb5x13", "Lisb5x13.txt", None):
        reference = inputs.load("antibes", name, None).reference
        assert (reference.counts.max(), reference.ages[0], reference.name) == (
            2,
            18,
            "Lisb5x13.txt",
        )


@pytest.mark.parametrize(
    ("name", "totals"),
    [
        ("Lisb5x13", [147, 104, 98, 89, 88, 94, 91, 90, 70, 89, 72, 70, 123]),
        ("Lisb7x7F", [109, 83, 97, 100, 70, 66, 69]),
        ("Femur6x6", [91, 79, 75, 46, 44, 12]),
    ],
)
def test_bundled_references_have_the_printed_totals(name, totals):
    assert bundled.references()[name].reference.counts.sum(axis=0).tolist() == totals


def test_bundled_sites_have_the_printed_totals():
    counts = {name: entry.site.counts for name, entry in bundled.sites().items()}
    assert [vector.sum() for vector in counts.values()][:6] == [96, 37, 73, 69, 200, 458]
    assert np.array_equal(sum(counts[f"lisieux-{n}"] for n in "1234"), counts["lisieux"])
