"""The law of the codebook, on generated sheets: nothing changes the meaning of another cell."""

import random

import invented_sheets
import pytest
from invented_sheets import HARMLESS
from shortcuts import slow_except

from paleodem.data.codebook import VALUE, Key
from paleodem.data.meanings import INDIVIDUAL, wording

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.DataWarning")
SHEETS_A_SEED = 25
SEEDS = slow_except(range(40), 0, 1)


def meanings(codebook):
    """Each column's role, and the meaning of each of its values."""
    found = {}
    for name, column in codebook.columns.items():
        found[name] = column.role.meaning
        for cell, entry in column.values.items():
            found[name, cell] = entry.meaning and str(wording(entry.meaning))
    return found


def assert_same_meanings(before, after, sheet):
    """For all that the clean sheet has. Its rows are individuals, and no other row is."""
    clean, changed = meanings(before), meanings(after)
    assert {key: changed.get(key, "lost") for key in clean} == clean
    set_aside = {line for line, (_, entry) in after.rows.items() if entry.meaning != INDIVIDUAL}
    first_of_footer = len(sheet.rows) + 2
    assert set_aside == set(range(first_of_footer, first_of_footer + len(sheet.footer)))


def sheets(seed):
    for rank in range(SHEETS_A_SEED):
        rng = random.Random(f"{seed} {rank}")
        sheet = invented_sheets.clean(rng)
        codebook = sheet.read()
        assert codebook.questions() == []
        yield sheet, codebook, rng


@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_added_around_the_cells_changes_no_meaning_and_raises_no_question(seed):
    for sheet, before, rng in sheets(seed):
        together = sheet
        for change in HARMLESS:
            together = change(together, rng)
            for changed in (change(sheet, rng), together):
                after = changed.read()
                assert after.questions() == [], change.__name__
                assert_same_meanings(before, after, changed)


@pytest.mark.parametrize("seed", SEEDS)
def test_one_oddity_raises_one_question_on_itself_and_changes_nothing_else(seed):
    for sheet, before, rng in sheets(seed):
        for index, column in enumerate(sheet.columns):
            for oddity in rng.sample(column.oddities, min(2, len(column.oddities))):
                row = rng.randrange(len(sheet.rows))
                changed = invented_sheets.with_cell(sheet, row, index, oddity)
                after = changed.read()
                ((key, entry),) = after.questions()
                assert key == Key(VALUE, column.heading, oddity)
                assert f"line {row + 2}" in str(entry.remark)
                assert_same_meanings(before, after, changed)


@pytest.mark.parametrize("seed", SEEDS)
def test_oddities_in_every_column_are_all_asked_at_once(seed):
    for sheet, _, rng in sheets(seed):
        changed, expected = sheet, set()
        for index, column in enumerate(sheet.columns):
            if column.oddities:
                # Two teeth at stage 14 are no longer oddities, but a scale.
                oddity = rng.choice([own for own in column.oddities if own != "14"])
                changed = invented_sheets.with_cell(changed, index, index, oddity)
                expected.add(Key(VALUE, column.heading, oddity))
        assert {key for key, _ in changed.read().questions()} == expected
