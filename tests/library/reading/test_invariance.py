"""What should not matter does not, or leads to a question.

A reader that refused every file would obey that. So each test also adds what is plainly harmless,
and that must be read.
"""

import csv
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from files_read import ROMAN, quietly, site, sites
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from paleodem import InputError, Reference, read_reference
from paleodem.reading.tables.saved import as_text

many = settings(max_examples=500, suppress_health_check=[HealthCheck.function_scoped_fixture])
harmless_or_any = pytest.mark.parametrize("harmless", [True, False], ids=["harmless", "any"])

TRAPS = (
    "Individu|Individus|n|N|Nb|Nombre|Effectif|count|Total|Somme|Ensemble 1|Tous|Moyenne|Mean|Max|"
    "Stade|Phase|Score|Coefficient|Stade G|Âge|age|id|Tombe|Sépulture|Côté|side|Pubis|length|%|"
    "20-39|1|2|2019|I|II|III|x|G|D|L|R|NA|?|||#|#3|0,5|a;b|a, b|Source : nous|Freq|(n)|12/03/2020"
)
words = st.sampled_from(TRAPS.split("|")) | st.text("abé 1-", max_size=6)
stage_lists = st.lists(st.integers(0, 2), min_size=4, max_size=9)


# No reader could take these for a stage, an age, a side, a count or an identifier.
HARMLESS_HEADINGS = st.sampled_from(["Remarque", "Fouilleur", "Comment"])
HARMLESS_WORDS = st.sampled_from(["Nef", "Cloître", "bon état", "nord, près du mur"])


def columns_of(length):
    kinds = [words, st.integers(0, 4).map(str), st.sampled_from(["G", "D"]), st.just("1")]
    return st.one_of(st.lists(kind, min_size=length, max_size=length) for kind in kinds)


def save(data, columns):
    separator = data.draw(st.sampled_from(";,\t"))
    with Path("list.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=separator).writerows(zip(*columns, strict=True))
    return "list.csv"


def with_another(data, columns, harmless):
    length = len(columns[0]) - 1
    if harmless:
        cells = st.lists(HARMLESS_WORDS, min_size=length, max_size=length)
        added = [data.draw(HARMLESS_HEADINGS), *data.draw(cells)]
    else:
        added = [data.draw(words), *data.draw(columns_of(length))]
    place = data.draw(st.integers(0, len(columns)))
    return save(data, [*columns[:place], added, *columns[place:]])


def is_question(result):
    asked = ("column`", "`sides`", "an identifier")
    return isinstance(result, InputError) and any(name in str(result) for name in asked)


def inventory(data, stages):
    names = data.draw(st.sampled_from([["I", "II", "III"], ["1", "2", "3"]]))
    first = data.draw(st.sampled_from(["S", ""]))
    ids = ["Sépulture", *(f"{first}{rank}" for rank in range(1, len(stages) + 1))]
    return [ids, ["Stade", *(names[stage] for stage in stages)]]


@pytest.mark.slow
@harmless_or_any
@many
@given(stage_lists, st.data())
def test_a_column_added_to_a_list_of_skeletons(harmless, stages, data):
    path = with_another(data, inventory(data, stages), harmless)
    try:
        found = site(path).counts.tolist()
    except InputError as error:
        found = error
    if harmless or not is_question(found):
        assert found == np.bincount(stages, minlength=3).tolist()


@pytest.mark.slow
@harmless_or_any
@many
@given(stage_lists, st.data())
def test_a_column_added_to_a_list_of_known_ages(harmless, stages, data):
    assume(len(set(stages)) == 3)
    ages = [25 + 7 * rank for rank in range(len(stages))]
    path = with_another(data, [*inventory(data, stages), ["Âge", *map(str, ages)]], harmless)
    tally = Counter((stage, age >= 40) for stage, age in zip(stages, ages, strict=True))
    try:
        found = quietly(read_reference, path, [20, 40]).counts.tolist()
    except InputError as error:
        found = error
    if harmless or not is_question(found):
        assert found == [[tally[s, False], tally[s, True]] for s in range(3)]


@pytest.mark.slow
@harmless_or_any
@many
@given(st.data())
def test_a_column_added_to_a_table_of_counts(harmless, data):
    table = [["Stade", "I", "II", "III"], ["Effectif", "12", "5", "30"]]
    path = with_another(data, table, harmless)
    try:
        found = site(path).counts.tolist()
    except InputError:
        if harmless:
            raise
        return
    assert found == [12, 5, 30]


@pytest.mark.slow
@harmless_or_any
@many
@given(stage_lists, st.booleans(), st.data())
def test_a_group_under_any_name(harmless, stages, with_ids, data):
    name = data.draw(HARMLESS_WORDS if harmless else words.filter(str.strip))
    # These stand for a blank, which is in no group.
    assume(name.strip().lower() not in ("na", "n/a", "nan", "<na>", "null"))
    marks = data.draw(st.lists(st.booleans(), min_size=len(stages), max_size=len(stages)))
    groups = ["Lieu", *(name if mark else "Chevet" for mark in marks)]
    columns = inventory(data, stages)[0 if with_ids else 1 :]
    place = data.draw(st.integers(0, len(columns)))
    path = save(data, [*columns[:place], groups, *columns[place:]])
    expected = [
        np.bincount(np.array(stages)[np.equal(marks, mark)], minlength=3).tolist()
        for mark in set(marks)
    ]
    try:
        found = sorted(one.counts.tolist() for one in sites(path, ROMAN, group="Lieu").values())
    except InputError as error:
        found = error
    if harmless or not is_question(found):
        assert found == sorted(expected)


def ranges(starts, open_end):
    ends = [
        f"{low}-{high - 1}" for low, high in zip(starts, [*starts[1:], starts[-1] + 9], strict=True)
    ]
    return [*ends[:-1], f"{starts[-1]}+"] if open_end else ends


def increasing(largest):
    return st.sets(st.integers(0, largest), min_size=2, max_size=5).map(sorted)


LABELS = [
    "I",
    "II",
    "3",
    "1",
    "2",
    "A (0-4)",
    "Total",
    "NA",
    "age",
    "05-juil",
    "#1",
    "=A1",
    'a "b"',
    "é; ,",
]


@pytest.mark.slow
@many
@given(
    st.none()
    | st.builds(ranges, increasing(90) | increasing(300), st.booleans())
    | st.lists(st.sampled_from(LABELS), min_size=2, max_size=5, unique=True),
    st.none()
    | increasing(6)
    | increasing(90)
    | increasing(40).map(lambda some: np.divide(some, 4)),
    st.data(),
)
def test_what_is_saved_reads_back(stages, ages, data):
    rows, columns = len(stages or "abc"), 3 if ages is None else len(ages)
    cells = st.lists(st.integers(0, 400).map(lambda n: n / 8), min_size=columns, max_size=columns)
    counts = data.draw(st.lists(cells, min_size=rows, max_size=rows).filter(np.any))
    assume(
        not np.allclose(np.sum(counts[:-1], axis=0), counts[-1]) or "Total" not in (stages or ())
    )
    table = Reference(counts, ages=ages, stages=stages)
    Path("table.txt").write_text(as_text(table), encoding="utf-8")
    found = quietly(read_reference, "table.txt")
    assert (found.counts.tolist(), found.classes) == (counts, table.classes)
    assert found.stages == table.stages or (found.stages is None and stages == list("123")[:rows])
