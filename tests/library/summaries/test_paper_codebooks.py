"""A paper's table in each layout that it is copied in, and the codebook that it is read through."""

import json

import numpy as np
import pandas as pd
import pytest
from files_read import written
from results import printed

import paleodem
from paleodem.reading.drafting.telling import OpenQuestions
from paleodem.reading.options import ReadOptions
from paleodem.reading.references import summaries

STAGES = ("I", "II", "III", "IV")
FIGURES = [[12, 45, 60, 25], [24.1, 35.6, 48.2, 63.3], [4.4, 9.1, 12.6, 12.2]]
RANGES = [(17, 33), (20, 58), (25, 77), (39, 90)]


def table(heading, row):
    """Return the table under a heading, with each row written by a template."""
    rows = (
        row.format(stage=stage, rank=rank, n=n, mean=mean, sd=sd, low=low, high=high)
        for rank, (stage, n, mean, sd, (low, high)) in enumerate(
            zip(STAGES, *FIGURES, RANGES, strict=True), 1
        )
    )
    return " | ".join(filter(None, [heading, *rows]))


PASTED, TYPED = "{stage} {n} {mean} {sd}", "{stage};{n};{mean};{sd}"
PLAIN = table("stage;n;mean;sd", TYPED)


def options_with(*answers):
    if not answers:
        return ReadOptions()
    rows = ["file,about,column,value,meaning", "codebook,,,,1"]
    rows += [f"reference,{answer}" for answer in answers]
    return ReadOptions.of(codebook=written(" | ".join(rows), "codebook.csv"))


def read(text, *answers):
    path, options = written(text, "paper.csv"), options_with(*answers)
    assert summaries.is_summary(path, options)
    summary = summaries.read(path, options)
    account = summary.account
    assert account.rows_read == account.rows_used + sum(account.left_out.values())
    return summary


def figures(summary, sex=""):
    found = summary.methods[0].by_sex[sex]
    return np.array([found.n, found.mean, found.sd]).round(6).tolist()


def questions(text, *answers):
    with pytest.raises(OpenQuestions) as caught:
        read(text, *answers)
    return [str(asked) for asked in caught.value.questions]


@pytest.mark.parametrize(
    "text",
    [
        table("Phase n Mean age SD", PASTED),
        table("Table 3. Mean age and SD by phase | Phase n Mean age SD", PASTED) + " | Total 142",
        table("Phase Sample size Mean age at death (years) Standard deviation", PASTED),
        table("Stade Effectif Âge moyen Écart type", PASTED).replace(".", ","),
        table("phase n mean age standard deviation 95% range", PASTED + " {low}-{high}"),
        table("Phase n Mean age SD Age range", PASTED + " {low} – {high}"),
        table("Phase n Mean age SD Range", PASTED + " {low}.5 – {high}.5"),
        table("Phase n Mean age SD Min Max", PASTED + " {low} {high}"),
        table("Phase n Mean age SD (range)", PASTED + " ({low}-{high})"),
        table("Phase n Median age Mean age SD", "{stage} {n} {low} {mean} {sd}"),
        table("Phase Age range n Mean age Std dev", "{stage} {low} to {high} {n} {mean} {sd}"),
        table("Phase n Mean age ± SD", "{stage} {n} {mean} ± {sd}"),
        table("Phase n Mean SD Range", "{stage} {n} {mean}±{sd} {low}-{high}"),
        table("Phase n Mean (SD)", "{stage} {n} {mean} ({sd})"),
        table("Phase n Age SD", PASTED),
        table("Phase n Mean age SD | (years) (years)", PASTED),
        table("Phase n % Mean age SD", "{stage} {n} {low} {mean} {sd}"),
        table("n Mean age SD", PASTED),
        table("stage n mean sd", "{rank} " + PASTED),
        table("Phase;n;Âge ± écart-type", "{stage};{n};{mean} ± {sd}").replace(".", ","),
        table("phase;n;age;sd", TYPED),
        table("phase;n;mean;sd;min;max", TYPED + ";{low};{high}"),
        table("phase;n;mean;sd;from;to", TYPED + ";{low};{high}"),
        table("phase;n;mean;sd;Âge min;Âge max", TYPED + ";{low};{high}"),
        table("phase;n;age;sd;Age range", TYPED + ";{low}-{high}"),
        table("phase;n;mean;sd;95% range;range", TYPED + ";{low}-{high};{low} – {high}"),
        table("phase;n;mean;sd;Age range", TYPED + ";{high}"),
        "Phase;I;II;III;IV | n;12;45;60;25 | mean;24.1;35.6;48.2;63.3 | SD;4.4;9.1;12.6;12.2",
        "Tableau 2 | ;I;II;III;IV;Total | Effectif;12;45;60;25;142 | Âge moyen;24,1;35,6;48,2;63,3"
        " | Écart type;4,4;9,1;12,6;12,2 | Étendue;17-33;20-58;25-77;39-90",
        "Phase I II III IV | n 12 45 60 25 | Mean age 24.1 35.6 48.2 63.3 | "
        "Standard deviation 4.4 9.1 12.6 12.2 | 95% range 17 – 33 20 – 58 25 – 77 39 – 90",
        "I II III IV | N 12 45 60 25 | Mean ± SD 24.1 ± 4.4 35.6 ± 9.1 48.2 ± 12.6 63.3 ± 12.2",
        PLAIN + " | stage;n;mean;sd | Moyenne;;44.8; | Total;142;44.8;16",
    ],
)
def test_each_layout_is_read_without_a_question_or_a_warning(text):
    summary = read(text)
    assert (summary.methods[0].stages, figures(summary)) == (STAGES, FIGURES)
    assert summary.account.warnings == ()


def test_a_dataframe_may_have_its_stages_across_the_top():
    frame = pd.DataFrame(FIGURES, index=["n", "mean", "sd"], columns=STAGES)
    assert figures(summaries.read(frame)) == FIGURES


def test_a_pasted_table_may_have_the_sexes_side_by_side():
    heading = "Females Males | Phase n Mean age SD n Mean age SD"
    summary = read(table(heading, PASTED + " {low} {mean} {sd}"))
    assert figures(summary, "F") == FIGURES
    assert figures(summary, "M")[0] == [low for low, _ in RANGES]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("Phase n Range Mean Std dev", "{stage} {n} {low} {high} {mean} {sd}"), "6 columns"),
        (table("Phase n Mean age SD Range", PASTED + " {low} {high}"), "cannot be matched"),
        (table("Phase n Mean Standard | age deviation", PASTED), "cannot be matched"),
        (table("Phase n Mean age SD", PASTED).replace(" 9.1", ""), "line 3"),
        ("I II III | n 1 45 60 | Mean 24.1 35.6 48.2 | SD 9.1 12.6", 'the row "SD" does not'),
        (table("stage;n;ln mean;ln sd", TYPED), "not be a logarithm"),
        ("from;to;ln(age + 9 months);sd | 1;2;3;0.1 | 2;3;4;0.1", "Convert the months"),
        ("from;to;ln corrected age;sd | 1;2;1;0.1 | 2;3;2;0.1", "how were these ages corrected"),
    ],
)
def test_what_could_be_misread_is_refused(text, words):
    with pytest.raises(paleodem.InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    "row",
    [
        PASTED,
        TYPED,
        "{rank} {n} {mean} {sd}",
        "{n} {mean} {sd}",
        "{stage};{mean};{sd};{n}",
        PASTED + " {low}-{high}",
        PASTED + " {low} {high}",
    ],
)
def test_a_table_without_headings_is_known_by_its_values_and_warns(row):
    summary = read(table("", row))
    assert figures(summary) == FIGURES
    (warning,) = summary.account.warnings
    assert "look like a paper's summary" in str(warning)


def test_values_that_leave_a_doubt_are_asked_about():
    whole = "I 12 24 4 | II 45 36 9 | III 60 48 13 | IV 25 63 12"
    (asked,) = questions(whole)
    assert "(3) (mean age)" in asked
    summary = read(whole, "role,(3),,mean age")
    assert (figures(summary)[1], summary.account.warnings) == ([24, 36, 48, 63], ())
    foreign = table("Stadium;Anzahl;Mittelwert;Streuung", TYPED)
    assert len(questions(foreign)) == 1
    assert figures(read(foreign, "role,Mittelwert,,mean age")) == FIGURES


@pytest.mark.parametrize(
    "text",
    [
        "I 20 10.5 1.5 | II 10 20.5 6.5 | III 2 30.5 12.5",
        "30 10.33 1.67 | 12 20.67 6.33 | 2 30 12",
        "21.3 8.2 1.1 | 10.7 15.9 6.4 | 2.2 19.6 9.3 | 0.8 21.4 12.1",
        "I 9 3 0 | II 5 8 2 | III 1 9 7 | IV 0 4 12",
        "stage 20-39 40-59 60+ | " + table("", PASTED),
        "age;20-39;40+ | I;9;1 | II;1;9 | n;10;10 | mean;1.1;1.9",
        "no;phase;age;sd | 1;I;20;2 | 2;I;24;2 | 3;II;35;3 | 4;II;41;3 | 5;II;50;3",
        "Counts by stage, n = 44 with a mean age of 45 | 9 3 0 | 5 8 2 | 1 9 7",
        "Nombre de sujets par coefficient moyen | 9 3 0 | 5 8 2 | 1 9 7",
        "Stades et âges de Lisbonne | 9 3 0 | 5 8 2 | 1 9 7",
        "id stage age mean | a 1 20 0.5 | b 1 25 0.7 | c 2 40 1.5",
        "phase;n;age | I;2;20 | I;1;24 | II;3;35 | II;1;50",
        "id;stage;age | a;1;20 | b;1;25 | c;2;40 | d;2;60 | Mean;1.5;36.2 | SD;0.6;18",
    ],
)
def test_counts_and_lists_are_not_taken_for_a_paper(text):
    assert not summaries.is_summary(written(text, "table.csv"))


def test_a_figure_after_a_plus_or_minus_is_a_doubtful_sd():
    summary = read(table("Phase n Mean age", "{stage} {n} {mean} ± {sd}"))
    assert figures(summary) == FIGURES
    assert "standard errors" in str(*summary.account.warnings)


def test_a_unit_after_a_pair_is_that_of_both():
    summary = read(table("stage;n;Mean ± SD (months)", "{stage};{n};{mean} ± {sd}"))
    assert figures(summary)[1:] == pytest.approx(np.divide(FIGURES[1:], 12), abs=1e-6)


def test_odd_cells_and_rows_are_asked_about_at_once_and_answered():
    text = PLAIN.replace("35.6", "356").replace(";60;", ";60*;") + " | Overall;142;44.8;16"
    assert len(questions(text.replace("60*", "60"))) == 2
    size, mean = questions(text.replace("Overall", "Total"))
    assert ("line 4" in size, "line 3: 356" in mean) == (True, True)
    answers = "value,mean,356,35.6", "value,n,60*,number 60", "row,,Overall,total or mean"
    summary = read(text, *answers)
    assert (figures(summary), summary.account.left_out) == (FIGURES, {"summary": 1})
    assert "codebook" in summary.account.applied


def test_the_codebook_gives_the_sexes_their_meaning():
    text = "sex;stage;n;mean;sd | 1;1;30;25;5 | ;2;40;50;12 | 2;1;35;27;6 | ;2;45;47;11"
    assert len(questions(text)) == 2
    summary = read(text, "value,sex,1,man", "value,sex,2,F")
    assert (figures(summary, "M")[0], figures(summary, "F")[0]) == ([30, 40], [35, 45])


def test_a_stage_may_be_named_like_a_mean_or_a_total():
    summary = read("stade;n;moyenne;sd | faible;30;25;5 | moyen;40;40;9 | tous soudés;70;60;12")
    assert figures(summary)[0] == [30, 40, 70]


def test_a_total_may_open_the_rows_of_a_sex():
    rows = "F;Total;70;; | ;1;30;25;5 | ;2;40;50;12 | M;Total;80;; | ;1;35;27;6 | ;2;45;47;11"
    assert figures(read(f"sex;stage;n;mean;sd | {rows}"), "M")[0] == [35, 45]


def test_the_codebook_gives_the_columns_their_roles():
    text = table("Grade;n;mean;Streuung", TYPED)
    assert "Grade, Streuung" in questions(text)[0]
    summary = read(text, "role,Grade,,stage", "role,Streuung,,standard deviation")
    assert figures(summary) == FIGURES
    twice = table("stage;n;mean;sd;average", TYPED + ";{low}")
    assert "say the same thing" in questions(twice)[0]
    assert figures(read(twice, "role,mean,,mean age")) == FIGURES


def test_a_sites_missing_code_is_not_the_papers():
    options = ReadOptions.of(missing=["12", "n=45"])
    assert figures(summaries.read(written(PLAIN, "paper.csv"), options)) == FIGURES


STEPS = "1;2;1.2;0.1;90 | 2;3;2.3;0.1;90"


@pytest.mark.parametrize(
    ("heading", "offset"),
    [
        ("from;to;ln mean;ln sd;n", 0),
        ("from;to;ln(age+0.75);sd;n", 0.75),
        ("from;to;log(age + 0,75) mean;log(age + 0,75) sd;n", 0.75),
        ("from;to;Mean log conception-corrected age;SD;n", 0.75),
        ("from;to;log conception-corrected age;sd;n", 0.75),
        ("de;à;moyenne de ln(0,75 + âge);écart-type;n", 0.75),
        ("from;to;ln(age+1) mean;sd;n", 1),
        ("from;to;ln(age - 2) mean;sd;n", -2),
        ("Ages of transition, as ln(age + 0.75) | from;to;ln mean;ln sd;n", 0.75),
    ],
)
@pytest.mark.parametrize("separator", [";", " "])
def test_a_constant_that_is_added_to_the_ages_is_taken_off(heading, offset, separator):
    found = read(f"{heading} | {STEPS}".replace(";", separator)).methods[0].by_sex[""]
    assert found.medians == pytest.approx(np.exp([1.2, 2.3]) - offset)


def test_the_codebook_gives_transitions_their_scale():
    text = f"from;to;mean;sd;n | {STEPS}"
    assert "in doubt" in questions(text)[0]
    answers = "scheme,mean,scale,natural logarithms", "scheme,mean,years added to the ages,0.75"
    found = read(text, *answers).methods[0].by_sex[""]
    assert found.medians == pytest.approx(np.exp([1.2, 2.3]) - 0.75)
    with pytest.raises(paleodem.InputError, match="in doubt"):
        read("from;to;mean;sd | 1;2;30;8 | 2;3;55;14", answers[0])


def test_the_json_gives_the_offset(capsys):
    written(f"from;to;ln(age+0.75);sd;n | {STEPS}", "paper.csv")
    (found,) = json.loads(printed(capsys, "reference paper.csv --json"))["summary"]["indicators"]
    assert found["transitions"] == {
        "mean": [1.2, 2.3],
        "sd": [0.1, 0.1],
        "in_logs": True,
        "offset": 0.75,
    }


def test_an_estimate_takes_the_codebook_of_its_paper():
    options_with("value,mean,356,35.6")
    odd, clean = written(PLAIN.replace("35.6", "356"), "odd.csv"), written(PLAIN, "clean.csv")
    settings = {"ages": [20, 40, 60], "seed": 1, "draws": 2000}
    mended = paleodem.analyse([4, 9, 12, 5], odd, codebook="codebook.csv", **settings).to_dict()
    expected = paleodem.analyse([4, 9, 12, 5], clean, **settings).to_dict()
    assert mended["mean"] == expected["mean"]
