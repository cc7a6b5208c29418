from itertools import combinations

import numpy as np
import pytest

from legacy_methods import coarser_classes
from legacy_methods.catalogue import METHODS
from legacy_methods.comparison import Plan, read
from paleodem.core.language import Language
from paleodem.inference.request import Request
from paleodem.reading import bundled
from paleodem.reading.typed import typed_list

TABLES = {name: entry.reference for name, entry in bundled.references().items()}
# The last has nobody in one of its seven stages.
TOO_FINE = {"Lisb5x13", "Lisb5x7", "Spitalfields7x7M"}


def plan_of(reference, ages=None, methods=None):
    counts = TABLES[reference].counts if isinstance(reference, str) else np.array(reference)
    site = np.round(counts.sum(axis=1)).tolist()
    request = Request(site=site, reference=reference, ages=ages, prior=None, draws=200, seed=1)
    return Plan.of(read(request, None), methods=methods)


def too_many_classes(plan):
    return coarser_classes.too_many_classes(plan.data.problem, plan.contenders)


def unidentified(plan):
    """The methods that the comparison itself leaves out as not identified."""
    remarks = plan.run().remarks
    return {name for name, texts in remarks.items() if "not identified" in str(texts)}


@pytest.mark.parametrize("name", TABLES)
def test_every_offer_lets_the_methods_run_on_every_bundled_table(name):
    error = too_many_classes(plan_of(name))
    assert (error is not None) == (name in TOO_FINE)
    if error is None:
        assert unidentified(plan_of(name)) == set()
        return
    assert [remedy.setting for remedy in error.remedies] == ["ages"] * 3
    for rank, remedy in enumerate(error.remedies):
        coarser = plan_of(name, typed_list(remedy.value))
        assert too_many_classes(coarser) is None
        assert unidentified(coarser) == ({"inverse"} if rank else set())
        assert ("without the inverse method" in str(remedy.label)) == bool(rank)


def test_the_message_names_the_methods_that_are_left_out():
    plan = plan_of("Lisb5x13")
    message = too_many_classes(plan).message
    named = str(message).partition("left out: ")[2].partition(". ")[0].split(", ")
    assert set(named) == {str(METHODS[name].title) for name in unidentified(plan)}
    assert "5 stades, pour 13 classes d'âge" in Language("fr")(message)


def test_only_the_methods_that_were_asked_for_are_named():
    assert too_many_classes(plan_of("Lisb5x13", methods="bayes,pfp")) is None
    assert "left out: IALK. " in str(too_many_classes(plan_of("Lisb5x13", methods="pfp,ialk")))


def test_no_other_limits_give_more_even_classes():
    table = TABLES["Lisb5x13"]
    totals, limits = table.counts.sum(axis=0), table.ages.tolist()
    for remedy in too_many_classes(plan_of("Lisb5x13")).remedies:
        offered = [limits.index(float(age)) for age in remedy.value.split(",")]
        others = ([0, *cuts] for cuts in combinations(range(1, 13), len(offered) - 1))
        assert offered == min(others, key=lambda starts: np.add.reduceat(totals, starts).var())


def test_the_limits_come_from_the_classes_in_use():
    ages = [18, 25, 35, 45, 55, 65, 75]
    for remedy in too_many_classes(plan_of("Lisb5x13", ages)).remedies:
        assert set(map(int, remedy.value.split(","))) < set(ages)


def test_two_stages_get_two_classes_and_classes_without_limits_no_offer():
    table = [[18, 5, 1], [2, 5, 9]]
    (remedy,) = too_many_classes(plan_of(table, [20, 40, 60])).remedies
    assert (remedy.value, str(remedy.label)) == ("20, 40", "Use 2 classes: 20-39, 40+")
    error = too_many_classes(plan_of(table))
    assert (error.remedies, error.settings) == ((), [])
    assert "Add up neighbouring columns" in str(error)


def test_classes_that_the_stages_cannot_tell_apart_are_not_offered():
    """The last two stages are in proportion, so that four stages tell three classes only."""
    table = [[20, 9, 4, 2, 1], [6, 12, 14, 7, 2], [1, 3, 4, 7, 9], [1, 3, 4, 7, 9]]
    remedies = too_many_classes(plan_of(table, [20, 30, 40, 50, 60])).remedies
    assert [len(remedy.value.split(",")) for remedy in remedies] == [3]
