"""A finding is withheld when the data lack what it needs, and says whom it is about."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from results import printed, run
from scipy import stats
from tolerances import SIGMAS, assert_within

import paleodem

ADULTS = {"20-29": 44, "30-39": 52, "40-49": 47, "50-59": 36}
CHILDREN = {"0-4": 40, "5-9": 20, "10-14": 12, "15-19": 21}
OF_THE_YOUNG = {"natural_sample", "living", "under_5", "juvenility", "p5_19", "e0"}
QUICK = "--draws 4000 --seed 1"


def written(counts, name="s.csv"):
    pd.DataFrame({"age": list(counts), "n": list(counts.values())}).to_csv(name, index=False)
    return f"--site {name} --age-range age"


def estimated(capsys, flags):
    return json.loads(printed(capsys, f"estimate {flags} {QUICK} --json"))


def kinds(found):
    return {one["kind"] for one in found["findings"]}


def lacks(found):
    return {one["lack"]: set(one["withheld"]) for one in found["findings"] if "lack" in one}


def page_text(path):
    page = re.sub(
        r'(?s)<style.*?</style>|(src|srcset|href)="[^"]*"', "", Path(path).read_text("utf-8")
    )
    return re.sub(r"<[^>]*>", " ", page).replace("&#34;", '"')


@pytest.mark.parametrize(
    ("counts", "flags", "said"),
    [
        ({"15-19": 21} | ADULTS, "", "nobody here is younger"),
        (CHILDREN | ADULTS, "--from-age 15", "of 15. 72 younger skeletons were left aside"),
    ],
)
def test_a_sample_that_starts_at_fifteen(capsys, counts, flags, said):
    found = estimated(capsys, f"{written(counts)} {flags}")
    whole, texts = found["cemetery"], " ".join(one["text"] for one in found["findings"])
    assert [whole[key] for key in OF_THE_YOUNG - {"under_5"}] == [None] * 5
    assert lacks(found) == {"ages_covered": OF_THE_YOUNG}
    assert said in texts
    assert whole["skeletons"] == 200
    assert not re.search("battle|at birth|juvenility", texts)
    # The prior adds half a skeleton at 15-19 and two adults, who are spread as one in each class.
    young, adults = stats.beta(21.5, 181), np.add(list(ADULTS.values()), 1)
    e15 = young.mean() * 2.5 + (1 - young.mean()) * np.average([10, 20, 30, 40], weights=adults)
    table = whole["life_table"]
    assert (whole["from_age"], table["deaths"]["labels"][0]) == (15, "15-19")
    assert_within(table["deaths"]["mean"][0], young.mean(), SIGMAS * young.std() / 800**0.5)
    (stated,) = [one for one in found["findings"] if one["kind"] == "expectancy"]
    error = (stated["upper"] - stated["lower"]) / 3.29 / 800**0.5
    assert_within([stated["mean"], table["expectancy"]["mean"][0]], e15, SIGMAS * error)
    assert f"life expectancy of {e15:.0f} years at 15" in stated["text"]


@pytest.mark.parametrize(
    ("youngest", "start"), [("12-19", 12), ("18-19", 18), ("10-19", 10), ("9-19", 0)]
)
def test_the_start_is_assumed_only_with_nobody_under_ten(youngest, start):
    frame = pd.DataFrame({"age": [youngest, *ADULTS], "n": [9, *ADULTS.values()]})
    (site,) = paleodem.read_sites(frame, None, age_range="age").values()
    whole = paleodem.estimate(site, draws=1000, seed=1).cemetery()
    assert whole.ages[0] == start
    assert (whole.juvenility is None) == (start > 0)


@pytest.mark.slow
def test_from_five_the_indices_stand_but_nothing_from_birth(capsys):
    everyone, later = (
        estimated(capsys, f"{written(CHILDREN | ADULTS)} {flag}") for flag in ("", "--from-age 5")
    )
    assert kinds(everyone) >= OF_THE_YOUNG
    assert lacks(later) == {"ages_covered": {"under_5", "e0"}}
    assert later["cemetery"]["natural_sample"]["under_5"] is None
    assert later["cemetery"]["juvenility"] == everyone["cemetery"]["juvenility"]


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
def test_years_of_use_that_cannot_serve_are_named(capsys):
    found = estimated(capsys, f"{written(ADULTS)} --years-in-use 200")
    assert any("about the size of the population" in one["text"] for one in found["findings"])


@pytest.mark.slow
def test_from_birth_can_be_insisted_on(capsys):
    found = estimated(capsys, f"{written(ADULTS)} --from-age 0")
    assert "as in a convent" in found["findings"][0]["text"]


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
def test_a_start_is_given_beside_scores_too(capsys):
    rows = [("12-14", "")] * 6 + [("15-19", "")] * 9 + [("adult", s) for s in "ABCDE" * 8]
    pd.DataFrame(rows, columns=["age", "stage"]).to_csv("s.csv", index_label="id")
    found = estimated(capsys, "--site s.csv --age-range age --reference Lisb5x13")
    assert found["cemetery"]["life_table"]["deaths"]["labels"][:3] == ["12-14", "15-17", "18-24"]


@pytest.mark.parametrize(
    ("flags", "wording"),
    [
        ("--site antibes --from-age 15", "applies to a cemetery that is read with"),
        ("--site s.csv --age-range age --from-age 25 --ages 20,40", "classes start at 20"),
        ("--site s.csv --age-range age --from-age -1", "out of range"),
    ],
)
def test_a_start_that_cannot_apply_is_refused(capsys, flags, wording):
    written(ADULTS)
    assert run(f"estimate {flags}") == 2
    assert wording in capsys.readouterr().err


def test_children_who_are_only_immature_give_no_index(capsys):
    found = estimated(capsys, written({"0-19": 90} | ADULTS))
    assert kinds(found) & OF_THE_YOUNG == {"e0"}
    assert found["cemetery"]["living"] is None


@pytest.mark.slow
def test_no_share_is_stated_between_limits_that_the_ranges_do_not_resolve(capsys):
    found = estimated(capsys, f"{written({'20-39': 150, '40-59': 10})} --ages 20,30,40,50")
    ends = {age for one in found["findings"] if one["kind"] == "share" for age in one["ages"]}
    assert ends
    assert ends <= {20, 40, None}
    assert any("before 30 or 50 and who" in one["text"] for one in found["findings"])


@pytest.mark.slow
@pytest.mark.parametrize(("lang", "word"), [("en", "reference\\b"), ("fr", "référence\\b")])
@pytest.mark.parametrize("flags", ["", "--drift 0", "--versus other.csv"])
def test_with_no_reference_nothing_speaks_of_one(capsys, flags, lang, word):
    written(ADULTS | {"50-59": 90}, "other.csv")
    command = f"estimate {written(CHILDREN | ADULTS)} {flags} {QUICK} --details --report r.html"
    said = printed(capsys, f"{command} --lang {lang}") + page_text("r.html")
    assert re.findall(f"(?i).{{0,40}}{word}", said) == []


@pytest.fixture
def inventory():
    rows = [(sex, stage) for sex in "FM" for stage in "AAAAAABBCDE" * 4]
    pd.DataFrame(rows, columns=["Sexe", "stage"]).to_csv("s.csv", index_label="id")
    return "--site s.csv --reference Lisb5x7"


@pytest.mark.slow
def test_a_selection_is_in_the_title_the_conclusions_and_the_methods(inventory):
    assert run(f"estimate {inventory} --select Sexe=M {QUICK} --report r.html") == 0
    page = Path("r.html").read_text("utf-8")
    for part in ("<h1>.*?</h1>", 'id="conclusions".*?</div>', 'class="to-copy".*?</p>'):
        assert "Sexe=M" in re.search(f"(?s){part}", page)[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "prior", "name"),
    [
        ("", "preindustrial-both", "both sexes"),
        ("--select Sexe=F", "preindustrial-female", "women"),
        ("--select Sexe!=F", "preindustrial-both", "both sexes"),
    ],
)
def test_the_standard_is_named_and_suits_the_sex(capsys, inventory, flags, prior, name):
    found = estimated(capsys, f"{inventory} {flags}")
    limits = np.array(found["reference"]["ages"])
    shares = paleodem.make_prior(prior, limits).mean
    stated = [one for one in found["findings"] if one["kind"] == "share"]
    assert stated
    for one in stated:
        lower, upper = one["ages"]
        assert one["standard"] == pytest.approx(
            shares @ ((lower <= limits) & (limits < (upper or 200)))
        )
        assert f"pre-industrial standard for {name}" in one["text"]


@pytest.mark.slow
def test_men_are_set_against_no_standard_of_women(capsys):
    rows = [(sex, stage) for sex in "FM" for stage in range(1, 8) for _ in range(5)]
    pd.DataFrame(rows, columns=["sex", "phase"]).to_csv("s.csv", index_label="id")
    flags = "--site s.csv --reference Spitalfields7x7F --ages 16,40,60"
    found = estimated(capsys, f"{flags} --group sex")
    groups, compared = found["sites"], found["comparison"]["findings"]
    assert any("sexes may age differently" in one["text"] for one in compared)
    said = {
        name: " ".join(one["text"] for one in site["findings"]) for name, site in groups.items()
    }
    assert "standard for women" in said["F"]
    assert "no standard for men alone" in said["M"]
    assert "is that of Séguy and Buchet: pre-industrial standard for women" not in said["M"]


@pytest.fixture
def periods():
    counts = CHILDREN | ADULTS
    frame = pd.DataFrame({"age": [*counts] * 2, "n": [*counts.values()] * 2})
    frame.assign(period=np.repeat(["early", "late"], len(counts))).to_csv("s.csv", index=False)
    return "--site s.csv --age-range age --group period"


@pytest.mark.slow
@pytest.mark.usefixtures("no_confirming_priors")
def test_each_group_has_its_own_years(capsys, periods):
    sites = estimated(capsys, f"{periods} --years-in-use Early=62,5;late=250")["sites"]
    early, late = (one["cemetery"]["living"]["population"] for one in sites.values())
    # The groups are the same but for their years, and 20,000 populations are drawn for each.
    error = (early["upper"] - early["lower"]) / 3.29 * np.sqrt(2 / 800)
    assert_within(early["mean"], 4 * late["mean"], SIGMAS * error)
    assert any("in 250 years" in one["text"] for one in sites["late"]["findings"])


@pytest.mark.parametrize(
    ("years", "wording"),
    [
        ("200", "as in early=100,late=100"),
        ("early=100,middle=50", "middle"),
        ("early=100,early=50", "name each site once"),
        ("early=x", "name each site once"),
    ],
)
def test_years_that_are_nobodys_in_particular_are_refused(capsys, periods, years, wording):
    assert run(f"estimate {periods} --years-in-use {years}") == 2
    assert wording in capsys.readouterr().err
