"""Advice can be followed: on the page and in its reports, a message names only what is there."""

import html
import re
from dataclasses import dataclass, field, replace
from itertools import cycle, islice
from pathlib import Path

import pytest
import xlsxwriter
from catalogue import ROOT, english_texts

from paleodem.api.serving import serve
from paleodem.core.errors import InputError
from paleodem.core.language import LANGUAGES, Advice, Language, Message, Plural, setting
from paleodem.data.meanings import TERMS
from paleodem.display import accounts
from paleodem.display.codebooks import of_answers
from paleodem.display.delivery import Delivery
from paleodem.inference import planning
from paleodem.inference.request import Request
from paleodem.settings.table import PRIOR_NAMES, SETTINGS, in_words
from paleodem_app.web.controls import CONTROLS

# The list of files and the cards stand for the last four.
PAGE_CONTROLS = {*CONTROLS, "site", "reference", "sheet", "codebook"}
# On the page these are on or off, so no advice may name or leave out anything with them.
SWITCHES_FOR_A_LIST = {"traits"}

# Each text below is given by a fragment that no other faulty text has.
ONLY_IN_THE_COMMANDS_HELP = (
    *("period=early sets a baseline", "in one column: age=0,99", "(juvenis=12-20,j=years)"),
    *("(sex=F,sex=F?,period!=2)", "count as one (sex=F+F?)", "by group: early=100,late=150"),
    "methods, each with its options",
)
# The page runs none of these.
FILES_OF_THE_COMMAND = (
    *("paleodem_app/options/", "legacy_methods/studies/"),
    *(
        f"paleodem_app/commands/{name}.py"
        for name in ("codebook", "simulate", "studies", "validate")
    ),
)
# These follow only from the flag that they name. If a study has it, the page shows that setting.
NEEDS_A_FLAG = (
    *("`missing` lists is also an age", "is a possible value here", "and was kept as one"),
    *("is a possible score here, and was removed", "`missing` gives codes for the column"),
    *("`age_words`: in", "By `age_words`", "`age_words` explains", "`age_words`: write"),
    *("`select` was applied", "`select` could not be applied", "write heading=value"),
    *("Widen {option}", "add their value to {option}", "`merge_values`: name two values"),
    *("`covariates` gives it both", 'there is no site "{name}" for `column`'),
    *(
        "`traits` in place of `indicators`",
        "Remove `smoothing` or `mix`",
        "`smoothing`: the weights",
    ),
    *("`joint`: give", "`merge`: give", "`truth`: give", 'Set `sampler` to "auto"'),
    *("`heaping` needs", "or give --demo", "not to --demo", "Give `prior` or `candidates`"),
    "`candidates` cannot be used with",
    # The option is the one that was given, and may be the codebook.
    *('no single column "{name}" for {option}', "{option} applies to {needs}"),
    "a column of `age_range` that holds single numbers",
    # The page offers sheets only for a workbook.
    "is a text file, and has no sheets",
    # The page chooses the folder and the names of what is written.
    *(
        "`out`: give the name of a folder",
        "`report`: give",
        "Choose another folder with `out`, or in",
    ),
    *("would replace a file that was read", "was made or edited in a"),
)
# These answer a call on objects of the library.
ONLY_IN_PYTHON = (
    *("This question needs the children too", "This question needs `covariates`"),
    *("read the site against this same", "`probabilities`: give"),
)
# These speak of a variable in the text of the user's R program: vp, init, bet, or its layout.
OF_AN_R_PROGRAM = (
    *("`candidates` was made for", "`candidates`: the file", "`candidates`: a reference of"),
    *("also sets `candidates`", "one candidate a column", "`start`: give", "`layout`: give"),
    "the nuns of Maubuisson",
)
CAN_BE_FOLLOWED = (
    # It is about the switch itself.
    "`traits` needs a model of traits",
    # The control of the years takes them by group.
    *("`years_in_use`: name each site", "by group, as in early=100, late=150"),
    # The control of the methods takes their options so.
    "you may type more, with their options",
    # A heading, and no advice.
    "{prior} r={value:g}",
)

NAMED = re.compile(r"⟦(.*?)⟧")
UNAVAILABLE = {
    "a typed language": r"[^\s=<>]=[^\s=]|\w\+\w\?",
    "a sheet after a file's name": r"\S#\S",
    "a folder": r"copy (it|yours) there",
    "a flag": r"(?<!\w)--\w",
    "a prior by its flag's value": rf"[\"«“]\s?({'|'.join(PRIOR_NAMES)}|courbe)\s?[\"»”]",
    "a prior's parameters": r"(?i)(give its|indiquez ses) param|(their|leur) concentration"
    r"|(values of|valeurs de) ⟦prior⟧|(check the priors|vérifiez les lois)",
}
BY_R_NAME = {r_name: name for name, row in SETTINGS.items() for r_name in row.r_names}


def faults(message, code):
    """What a message, as the page words it, names that the page does not have."""
    text = replace(in_words(code), setting_names={}, marks=("⟦", "⟧"))(message)
    names = [name.replace(" ", "_") for name in NAMED.findall(text)]
    usable = PAGE_CONTROLS - SWITCHES_FOR_A_LIST
    found = [name for name in names if BY_R_NAME.get(name, name) not in usable]
    return found + [what for what, pattern in UNAVAILABLE.items() if re.search(pattern, text)]


def faults_of_text(one, several, code):
    """By convention, these placeholders hold a setting, which could be any."""
    values = dict.fromkeys(re.findall(r"\{(\w+)", one + several), 1.0)
    values |= dict.fromkeys(values.keys() & {"option", "flag"}, Message("`any_setting`"))
    forms = [Plural(one, several, number, **values) for number in (1, 2) if several]
    return [fault for form in forms or [Message(one, **values)] for fault in faults(form, code)]


def faulty_texts(code):
    return {
        one: (file, found)
        for (one, several), file in english_texts(in_words=True).items()
        if (found := faults_of_text(one, several, code))
    }


EXCUSED = (
    *NEEDS_A_FLAG,
    *ONLY_IN_PYTHON,
    *OF_AN_R_PROGRAM,
    *CAN_BE_FOLLOWED,
    *ONLY_IN_THE_COMMANDS_HELP,
)


@pytest.mark.parametrize("code", LANGUAGES)
def test_no_text_names_what_the_page_lacks(code):
    unexcused = {
        text: (file, found)
        for text, (file, found) in faulty_texts(code).items()
        if not file.startswith(FILES_OF_THE_COMMAND) and not any(part in text for part in EXCUSED)
    }
    assert unexcused == {}


def test_each_excuse_serves_for_one_text():
    """So that none outlives its text, or covers a new one."""
    texts = [
        text
        for text, (file, _) in faulty_texts("en").items()
        if not file.startswith(FILES_OF_THE_COMMAND)
    ]
    assert [part for part in EXCUSED if sum(part in text for text in texts) != 1] == []


@pytest.mark.parametrize(
    "text",
    [
        "Leave them out with `traits`.",
        "Name it with {option}.",
        "If its heading misleads, write {name}=fixed.",
        'Name one, as in "{path}#{first}".',
        'Choose a wider `prior`, such as "curve".',
        "Give `--vp`.",
    ],
)
def test_what_is_a_fault(text):
    assert faults_of_text(text, "", "en")


def test_advice_has_two_wordings_and_the_settings_of_the_first():
    advice = Advice("Set `group` to {name}.", "Group by {name}, then set `ages`.", name="Sex")
    error = InputError("Error: {text}", text=advice)
    assert str(error) == "Error: Set `group` to Sex."
    assert in_words("en")(error.message) == "Error: Group by Sex, then set “Age classes”."
    assert error.settings == ["group"]


def test_advice_quotes_the_codebook_in_its_own_terms():
    french, terms = Language("fr"), {str(term): term for term in TERMS.values()}
    quoting = [
        (text, quoted)
        for (text, _), file in english_texts(in_words=True).items()
        if "codebook" in text and not file.startswith("paleodem_app/web/")
        for quoted in re.findall("“([^{”]+)”", text)
        if quoted not in ("meaning", "given")
    ]
    assert len(quoting) > 30
    for text, quoted in quoting:
        values = dict.fromkeys(re.findall(r"\{(\w+)", text), 1)
        assert re.search(rf"«\s{french(terms[quoted])}\s»", french(Message(text, **values))), text


def sheet(rows=24, **columns):
    """A list with identifiers. Each column repeats its values; those after a ";" come only once."""
    cells = {"id": [f"S{rank}" for rank in range(rows)]}
    for name, text in columns.items():
        usual, *odd = text.split(";")
        cells[name] = [*islice(cycle(usual.split(",")), rows - len(odd)), *odd]
    return "\n".join(map(";".join, [cells, *zip(*cells.values(), strict=True)]))


def role(column, meaning, file="site"):
    return (file, "role", column, "", meaning)


def value(column, cell, meaning):
    return ("site", "value", column, cell, meaning)


def scheme(column, topic, meaning):
    return ("site", "scheme", column, topic, meaning)


@dataclass
class Case:
    """A study of the page that is told `advice`, and no longer once it has the `remedy`."""

    advice: str
    site: str
    answers: list = field(default_factory=list)
    remedy: list = field(default_factory=list)
    reference: str | None = "Lisb5x7"
    settings: dict = field(default_factory=dict)

    def request(self, *more):
        given = {"site": "site.csv", "reference": self.reference, "seed": 1, **self.settings}
        Path("site.csv").write_text(self.site, "utf-8")
        if "\n" in (self.reference or ""):
            Path("known.csv").write_text(self.reference, "utf-8")
            given["reference"] = "known.csv"
        if answers := {answer[:4]: answer for answer in (*self.answers, *more)}:
            Path("codebook.csv").write_bytes(of_answers(answers.values()))
            given["codebook"] = "codebook.csv"
        return Request.of(given)


def told(request):
    """Whether the files could be read, and all that the user is told of them."""
    try:
        problems = planning.plan(request).problems.values()
    except InputError as error:
        return False, [error.message]
    read = accounts.of_problems(problems)
    warnings = [warning for _, account in read for warning in account.warnings]
    warnings += [warning for problem in problems for warning in problem.prior.warnings]
    return True, [*accounts.sentences(read), *(warning.message for warning in warnings)]


def in_english(messages):
    assert [(m, found) for m in messages for code in LANGUAGES if (found := faults(m, code))] == []
    return " ".join(map(in_words("en"), messages))


STAGES = "I,II,III,IV,V"
AGES = "0-4,5-9,10-14,20-29,30-49,50+"
KNOWN_AGES = "22,31,38,45,52,59,66,73"
BY_AGES = [role("Age", "age")]
LIMITS = {"ages": "18,40,60"}


def covariate(advice, values, remedy, name="Mark", answers=()):
    site = sheet(48, Stage=STAGES, **{name: values})
    return Case(advice, site, [role(name, "covariate"), *answers], remedy)


def ages(advice, values, remedy):
    return Case(advice, sheet(Age=values), BY_AGES, remedy, reference=None)


CASES = [
    Case("is no score", sheet(Stage=f"{STAGES};broken"), [], [value("Stage", "broken", "missing")]),
    Case("mark them as", sheet(Stage=f"{STAGES};II?"), [], [value("Stage", "II?", "missing")]),
    Case(
        "the role “score or age”",
        sheet(Stage=f"{STAGES};5-9 years"),
        remedy=[role("Stage", "score or age")],
    ),
    Case(
        "the role “score” to one of",
        sheet(Stage=STAGES, Phase="II,I,V"),
        remedy=[role("Phase", "score")],
    ),
    Case(
        "If one does, give it the role “score”",
        sheet(Notes="a note,another", Place="north,south", Misc="x,y,z"),
        remedy=[role("Misc", "score"), *(value("Misc", cell, "stage B") for cell in "xyz")],
    ),
    Case(
        "Say in the codebook which counts",
        sheet(**{"Stage left": STAGES, "Stage right": "II,I,V"}),
        remedy=[
            *(role(f"Stage {side}", "score") for side in ("left", "right")),
            scheme("", "sides", "left"),
        ],
    ),
    *(
        Case(
            "which side counts. If each row is another individual",
            sheet(id="A,A,B,B,C,C,D,D", rows=8, Side="left,right", Stage=STAGES),
            remedy=[remedy],
        )
        for remedy in (scheme("", "sides", "left"), role("Side", "not used"))
    ),
    Case(
        "the role “identifier”",
        sheet(10, id="A,B,C,D,E", Zone="n,s", Stage=STAGES),
        remedy=[role("id", "identifier"), role("Zone", "identifier")],
    ),
    Case(
        "set their scale",
        sheet(Suture="1,2,3,4,5"),
        remedy=[scheme("Suture", "scale", "stage")],
    ),
    Case(
        "answer “as in the reference”",
        sheet(**{"Auricular surface": STAGES}),
        remedy=[scheme("Auricular surface", "indicator", "as in the reference")],
    ),
    Case(
        "as you asked",
        sheet(**{"Auricular surface": STAGES}),
        [scheme("Auricular surface", "indicator", "as in the reference")],
    ),
    Case(
        "mark fewer values",
        sheet(Stage=STAGES, Sex="F,M"),
        [value("Sex", sex, "left out") for sex in "FM"],
        [value("Sex", "F", "")],
    ),
    Case(
        "the role “group” to another",
        sheet(Stage=STAGES, Zone="", Period="early,late"),
        [role("Zone", "group")],
        [role("Zone", "not used"), role("Period", "group")],
    ),
    Case(
        'give it the meaning "medieval"',
        sheet(48, Stage=STAGES, Period="medieval,modern;medeival"),
        [role("Period", "group")],
        [value("Period", "medeival", "“medieval”")],
    ),
    Case(
        "the role “counts” in the codebook",
        "Stage;n;Other\nI;3;1\nII;4;2\nIII;5;1\nIV;2;7\nV;1;1",
        remedy=[role("Other", "counts"), role("n", "not used")],
    ),
    Case(
        "whose codebook has a column with the role “age”",
        sheet(Stage=STAGES),
        settings={"from_age": 5},
    ),
    Case(
        "were counted as adults",
        sheet(max_M1_L="5,6,9,10;", CRS01="0,1;", Age=";5-9"),
        remedy=BY_AGES,
        settings={"reference": ["Teeth", "Coimbra"]},
    ),
    Case("Sex other than M", sheet(Stage=STAGES, Sex="F,M"), [value("Sex", "M", "left out")]),
    ages("its ages, or “missing”", f"{AGES};tiny", [value("Age", "tiny", "0-1")]),
    ages("each such value", f"{AGES};3 J", [value("Age", "3 J", "3 days")]),
    ages("you can give others", f"{AGES};juvenis", [value("Age", "juvenis", "12-20")]),
    ages("“codes of classes”", "1,2,3,4,5", [scheme("Age", "single numbers", "exact ages")]),
    ages("the middle class", "young adult,adult,old adult", [value("Age", "adult", "35-50")]),
    covariate("set its timing to “fixed” or", "yes,no", [scheme("Mark", "timing", "fixed")]),
    covariate("to “fixed” in", "yes,no", [scheme("Arthritis", "timing", "fixed")], "Arthritis"),
    covariate("to “acquired” in", "yes,no", [scheme("Cribra", "timing", "acquired")], "Cribra"),
    covariate("To take it as a number", "1,2,3", [scheme("Mark", "kind", "number")]),
    covariate("or to “categories”", "1,2,3,4,5,6,7", [scheme("Type", "kind", "number")], "Type"),
    covariate("Otherwise give the column", "yes", [role("Mark", "not used")]),
    covariate(
        "merge some", ",".join(f"{c}{c}{c}" for c in "abcdefghjklmpqrs"), [role("Mark", "not used")]
    ),
    covariate("mark it as “missing”", "yes,no;perhaps", [value("Mark", "perhaps", "missing")]),
    covariate("a true value", "160,163,167,171,175,158,181;999", [value("Mark", "999", "missing")]),
    Case(
        "Columns with the role “covariate”",
        sheet(Stage=STAGES, **{f"Mark{rank}": "yes,no" for rank in range(21)}),
        [role(f"Mark{rank}", "covariate") for rank in range(21)],
    ),
    Case(
        "the role “age” to one of",
        sheet(Stage=STAGES),
        remedy=[role("Age at death", "age", "reference")],
        reference=sheet(80, Stage=STAGES, Age=KNOWN_AGES, **{"Age at death": "25,45,65"}),
        settings=LIMITS,
    ),
    Case(
        "the role “score” to one of",
        sheet(Stage=STAGES),
        remedy=[role("Stage", "score", "reference")],
        reference=sheet(80, Stage=STAGES, Phase="II,I,V", Age=KNOWN_AGES),
        settings=LIMITS,
    ),
    Case(
        "choose the smooth curve as",
        sheet(Stage=STAGES),
        settings={"prior": "smoothed"},
    ),
    Case(
        "or the uniform",
        sheet(Stage=STAGES),
        reference=sheet(80, Stage=STAGES, Age="2,7,12,17,31,45,59"),
        settings={"ages": "0,10,40", "prior": "preindustrial"},
    ),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.advice)
def test_advice_on_an_untidy_sheet_can_be_followed(case):
    assert case.advice in in_english(told(case.request())[1])
    if case.remedy:
        is_read, messages = told(case.request(*case.remedy))
        assert case.advice not in in_english(messages)
        assert is_read, messages


def test_a_workbook_with_two_likely_sheets():
    with xlsxwriter.Workbook("book.xlsx") as book:
        for name in ("North", "South"):
            book.add_worksheet(name).write_column(0, 0, ["Stage", *STAGES.split(",") * 4])
    _, messages = told(Request.of({"site": "book.xlsx", "reference": "Lisb5x7"}))
    assert "(North, South). Choose one." in in_english(messages)


@pytest.mark.parametrize(
    "reference", ["Coimbra", str(ROOT / "sample_data/known.csv")], ids=range(2)
)
def test_a_trait_is_left_out_by_its_role(reference):
    is_bundled = reference == "Coimbra"
    site = (ROOT / "sample_data" / ("traits.csv" if is_bundled else "known.csv")).read_text("utf-8")
    trait = site.split(",")[1]
    case = Case("", site, reference=reference, settings={} if is_bundled else {"traits": "all"})

    def scored(*answers):
        return planning.plan(case.request(*answers)).first.site.account.columns["score"]

    assert set(scored()) - set(scored(role(trait, "not used"))) == {trait}


def test_an_indicator_of_a_paper_is_left_out_by_its_role():
    rows = [
        f"{indicator};{stage};20;{15 + 10 * stage};8"
        for indicator in ("Rib", "Pubis")
        for stage in range(1, 5)
    ]
    paper = "\n".join(["indicator;stage;n;mean;sd", *rows])
    case = Case("", sheet(Rib="1,2,3,4", Pubis="1,2,3,4"), reference=paper)
    site = planning.plan(case.request(role("Rib", "not used"))).first.site
    assert list(site.account.columns["score"]) == ["Pubis"]


@pytest.mark.parametrize(
    ("site", "answers", "remedy"),
    [
        ("Stage;North;South\nI;3;1\nII;4;2\nIII;5;1\nIV;2;7\nV;1;1", [], role("South", "not used")),
        (sheet(Stage=STAGES, Zone="n,s"), [role("Zone", "group")], value("Zone", "s", "left out")),
    ],
    ids=["columns", "groups"],
)
def test_one_site_is_kept_for_the_older_methods(site, answers, remedy):
    case = Case("", site, answers)
    with pytest.raises(InputError) as raised:
        planning.single(case.request())
    assert "Keep only one in the codebook" in in_english([raised.value.message])
    planning.single(case.request(remedy))


@pytest.mark.parametrize("code", LANGUAGES)
def test_a_whole_report(code):
    site = sheet(90, Stage="I,V,II,IV", Mark="yes,no", Twin="yes,no", Sex="F,F,M")
    answers = [role("Mark", "covariate"), role("Twin", "covariate"), value("Sex", "M", "left out")]
    request = Case("", site, answers, settings={"draws": 500}).request()
    delivery = Delivery(Language(code), None, "report.html", "")
    warnings = serve(request, delivery).warnings
    delivery.save(warnings)
    assert "Give one of them the role “not used”" in in_english([one.message for one in warnings])
    page = Path("report.html").read_text("utf-8")
    text = html.unescape(re.sub(r"(?s)<(style|pre)\b.*?</\1>|<[^>]*>", " ", page))
    words = in_words(code)
    lacking = [words(setting(name)) for name in SETTINGS.keys() - PAGE_CONTROLS]
    assert [label for label in lacking if label in text] == []
    assert faults(text, code) == []
