"""Every edit that the notice of the R programs invites is obeyed, refused or warned of."""

from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest
import results
from published import FIVE_CANDIDATES

import estimation1
import estimation2
from paleodem import InputError
from paleodem_app.scripts import settings

# The statements that the notice quotes, in its order. The programs themselves are not available.
PROGRAM = """'lecture des données'
ref<-read.table("Lisb7x7F.txt")
sit<-c(6,2,4,5,3,9,8)
a0<-20
ac<-c(30,40,50,60,70,80)
bet<-c(0.70,0.77,0.84,1.05,1.47,1.47,0.70)
vp<-read.table("rows.txt")
vp<-t(vp[,1:7])
ns<-100000
coeff<-1
na<-1000
nad<-100
q=c(0.05, 0.10, 0.25, 0.50, 0.75, 0.90, 0.95)
init = c(0.0086, 0.067)
'vérification des données'
nc<-ncol(ref)
sink("résultats")
sink()
layout (matrix(1:9, 3, 3, byrow=TRUE))
for (h in 1:7) { plot(densite[h, ]) }
'lois de Gompertz et Gompertz-Makeham ajustées'
layout(1)
vinvU<-solve(VU)
vinvU<-diag(nc-1)
"""
PLAIN, CANDIDATES = "vinvU<-diag(nc-1)", '"rows.txt")\nvp<-t(vp[,1:7])'
LAYOUT, LOOP = "1:9, 3, 3, byrow=TRUE", "for (h in 1:7) { plot(densite[h, ]) }"
TABLE = np.arange(1, 50).reshape(7, 7) ** 2 % 23
CLASSES = "20-29 30-39 40-49 50-59 60-69 70-79 80+"


@pytest.fixture(autouse=True)
def data_files(empty_folder):
    with_extras = np.column_stack([FIVE_CANDIDATES, range(5), [58.4] * 5])
    np.savetxt("rows.txt", with_extras, "%g")
    np.savetxt("columns.txt", with_extras.T, "%g")
    np.savetxt("headed.txt", FIVE_CANDIDATES, "%g", header=CLASSES, comments="")
    np.savetxt("gap.csv", [*FIVE_CANDIDATES, [np.nan] * 7], "%g", ",")
    Path("gap.csv").write_text(Path("gap.csv").read_text().replace("nan", ""))
    np.savetxt("Lisb7x7H.txt", TABLE, "%g")
    Path("site.txt").write_text("n\n5-7 2\n0-4 6\n8-12 4\n13-18 5\n19-23 3\n24-30 9\n31-40 8\n")


def edited(old, new, script=estimation2, **flags):
    assert PROGRAM.count(old) == 1
    Path("site.R").write_text(PROGRAM.replace(old, new), encoding="utf-8")
    return settings.read(vars(script), {"script": "site.R", **flags})


def said(messages):
    return " ".join(map(str, messages))


@pytest.mark.parametrize(
    ("old", "new", "setting", "expected"),
    [
        ("Lisb7x7F", "Lisb7x7H", "problem.evidence.reference.counts", TABLE),
        ("c(6,2,4,", "c(6.5,1.5,4,", "problem.site.counts", [6.5, 1.5, 4, 5, 3, 9, 8]),
        ("a0<-20", "a0<-18", "problem.classes.ages", [18, 30, 40, 50, 60, 70, 80]),
        (
            "c(0.70,0.77,",
            "c(1.40,0.07,",
            "problem.prior.mean",
            [0.2, 0.01, 0.12, 0.15, 0.21, 0.21, 0.1],
        ),
        ("ns<-100000", "ns<-5e4", "problem.draws", 50_000),
        ("coeff<-1", "coeff<-0.75", "problem.evidence.reduction", 0.75),
        ("na<-1000", "na<-500", "distribution_points", 500),
        ("nad<-100", "nad<-50", "density_points", 50),
        (
            "0.05, 0.10, 0.25, 0.50, 0.75, 0.90, 0.95",
            "0.025, 0.975",
            "request.quantiles",
            [0.025, 0.975],
        ),
        ("0.0086, 0.067", "0.01, 0.05", "start", [0.01, 0.05]),
        (LAYOUT, "1:4, 2, 2, byrow=TRUE", "layout", [2, 2]),
        (LAYOUT, "1:7, 2, 4, byrow=TRUE", "layout", [2, 4]),
        ("h in 1:7", "h in 3:5", "classes", [2, 3, 4]),
        ("h in 1:7", "h in c(1,4,6)", "classes", [0, 3, 5]),
        (LOOP, "draw<-function(k) plot(k)\nfor (h in 2:3) draw(h)", "classes", [1, 2]),
        (LOOP, "for (h in 1:2) plot(h)\nfor (h in 6:7) plot(h)", "classes", [0, 1, 5, 6]),
        ("ns<-100000", "ns<-300\n'ns<-100000'", "problem.draws", 300),
        ("ns<-100000", "'classes d'âge' # sept\nns<-300\n'fin'", "problem.draws", 300),
        (CANDIDATES, '"columns.txt")\nvp<-vp[1:7,]', "candidates.prior.vectors", FIVE_CANDIDATES),
        (
            CANDIDATES,
            '"columns.txt")\nvp<-as.matrix(vp)[-(8:9),2:3]',
            "candidates.prior.vectors",
            FIVE_CANDIDATES[1:3],
        ),
        (
            CANDIDATES,
            '"headed.txt",header=TRUE)\nvp<-t(vp)',
            "candidates.prior.vectors",
            FIVE_CANDIDATES,
        ),
        ("vp[,1:7]", "vp[2:4,1:7]", "candidates.prior.vectors", FIVE_CANDIDATES[1:4]),
    ],
)
def test_an_edit_is_obeyed(old, new, setting, expected):
    chosen = edited(old, new)
    np.testing.assert_allclose(attrgetter(setting)(chosen), expected)
    assert chosen.notices == []


def test_limits_label_a_table_that_has_none():
    Path("Lisb7x7H.txt").rename("mine.txt")
    program = 'ref<-read.table("mine.txt")\nac<-seq(25,75,10)\nnc<-7'
    assert edited("nc<-ncol(ref)", program).problem.classes.ages.tolist() == [
        20,
        *range(25, 76, 10),
    ]


def test_a_square_table_of_candidates_is_read_by_columns_as_in_r():
    vectors = np.array([np.roll(FIVE_CANDIDATES[0], shift) for shift in range(7)])
    np.savetxt("square.txt", vectors.T, "%g")
    np.testing.assert_allclose(
        edited(CANDIDATES, '"square.txt")').candidates.prior.vectors, vectors
    )


@pytest.mark.parametrize(
    ("old", "new", "criterion"),
    [
        (PLAIN, PLAIN, "plain"),
        (PLAIN, "vinvU = diag(1, 6)", "plain"),
        (PLAIN, f"'{PLAIN}'\n{PLAIN}", "plain"),
        (PLAIN, f"'{PLAIN}'", "weighted"),
        (PLAIN, f"\u2018{PLAIN}\u2019", "weighted"),
        (PLAIN, f'"{PLAIN}"', "weighted"),
        (PLAIN, f"# {PLAIN}", "weighted"),
        (PLAIN, "", "weighted"),
        (PLAIN, f"if (FALSE) {PLAIN}", "weighted"),
        (f"vinvU<-solve(VU)\n{PLAIN}", "'vinvU <- diag(nc - 1)'", "weighted"),
        (f"solve(VU)\n{PLAIN}", f"inverse(VU); '{PLAIN}'", "weighted"),
        (f"vinvU<-solve(VU)\n{PLAIN}", "", "plain"),
    ],
)
def test_the_edit_of_annex_b_chooses_the_candidates_criterion(old, new, criterion):
    chosen = edited(old, new)
    assert (chosen.candidate_criterion, chosen.criterion) == (criterion, "weighted")
    assert chosen.notices == []


def test_a_flag_overrides_the_edit_of_annex_b():
    assert edited(PLAIN, f"'{PLAIN}'", vp_criterion="plain").candidate_criterion == "plain"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (PLAIN, "vinvU<-diag(1/diag(VU))", "vinvU could not be followed"),
        (PLAIN, f"if (det(VU) < 1e-9) {PLAIN}", "vinvU could not be followed"),
        (PLAIN, f"{PLAIN}\nvinvU[1, 1]<-9", "vinvU could not be followed"),
        ("h in 1:7", "h in c(1,4,6,8,9)", "more classes than there are"),
        (LOOP, f"for (h in c(1,4)) plot(h)\n{LOOP}", "line 20: other loops draw other classes"),
        (LOOP, "if (interactive()) for (h in 1:2) plot(h)", "could not be told"),
        (LOOP, "draw<-function() for (h in 1:2) plot(h)\ndraw()", "could not be told"),
        (LAYOUT, "1:7, 7, 1", "layout could not be followed"),
        (
            LOOP,
            f"if (interactive()) layout(matrix(1:2, 1))\n{LOOP}",
            "layout could not be followed",
        ),
        (LOOP, f"{LOOP}\nlayout(matrix(1:2, 1))\n{LOOP}", "line 21: this layout was not followed"),
        ('sink("résultats")', 'sink("nef.txt")', "line 17: the files that the program writes"),
        ("sink()", 'sink(); file.copy("résultats", "nef.txt")', "line 18: the files that"),
        ("sink()", 'write.table(moyennes, file="nef.txt")', "--out"),
        ("layout(1)", 'savePlot("densités", "png")', "line 22: the files that"),
        ("coeff<-1", "coeff<-0.5; ref<-coeff*ref", "applies it again"),
        ("a0<-20", "a0<-20; ref<-ref[,7:1]", "`ref` was put in the order of its labels"),
        ("a0<-20", "a0<-20; ref<-t(ref)", "`ref` was put in the order of its labels"),
        ("c(6,2,4,5,3,9,8)", 'read.table("site.txt")$n', "`sit` was put in the order"),
        (CANDIDATES, '"headed.txt",h=T)\nvp<-t(vp[,7:1])', "`vp` was put in the order"),
        ('"rows.txt"', '"gap.csv",sep=","', "left out. Delete them (lines: 6)"),
    ],
)
def test_an_edit_that_is_not_obeyed_in_full_is_warned_of(old, new, words):
    (warning,) = edited(old, new).notices
    assert words in str(warning)


@pytest.mark.parametrize(
    ("old", "new", "script", "words"),
    [
        ("vp<-t(vp[,1:7])", "'vp<-t(vp[,1:7])'", estimation2, "its rows were taken instead"),
        (LAYOUT, "1:9, 3, 3", estimation2, "placed row by row"),
        (LAYOUT, "1:7, 3, 3", estimation2, "placed row by row"),
        ("Lisb7x7F", "Spitalfields7x7", estimation2, '"Spitalfields7x7.txt" is not among your'),
        ("rows.txt", "ordinary-7.txt", estimation2, '"ordinary-7.txt" is not among your'),
        ("rows.txt", "columns.txt", estimation1, "only Estimation2 uses"),
    ],
)
def test_a_harmless_departure_is_noted(old, new, script, words):
    assert words not in said(edited(PLAIN, PLAIN).reading)
    chosen = edited(old, new, script)
    assert (words in said(chosen.reading), chosen.notices) == (True, [])


@pytest.mark.parametrize(
    ("old", "new", "wording"),
    [
        ("Lisb7x7F", "Lisb5x8H", "CD-ROM"),
        ("rows.txt", "ProbAtri20-90.txt", "sets by other authors are not bundled"),
        ("c(6,2,4,", "c(6,5,2,4,", "8 counts but `reference` has 7 stages"),
        ("coeff<-1", "coeff<-0,5", "line 10: `coeff` cannot be evaluated"),
        ("70,80)", "70,80,90)", "does not match the classes"),
        ("vp[,1:7]", "vp[,1:6]", "6 values, but there are 7 age classes"),
        (CANDIDATES, '"columns.txt")[1:7,]\nvp[2,3]<-0.5', "column 3: the first 7 values sum to"),
        ("ns<-100000", "ns<-9\n'sur deux\nlignes d'ici'\nns<-300\n'fin\nici'", "`ns` cannot be"),
    ],
)
def test_an_edit_that_cannot_be_obeyed_is_refused(old, new, wording):
    with pytest.raises(InputError, match=wording):
        edited(old, new)


def test_a_users_own_copy_of_a_bundled_table_is_not_called_bundled():
    Path("Lisb7x7H.txt").rename("Lisb7x7F.txt")
    assert "bundled" not in said(edited(PLAIN, PLAIN).reading)


@pytest.mark.slow
def test_the_results_show_the_criterion_and_the_bundled_table():
    quoted = PROGRAM.replace(PLAIN, f"'{PLAIN}'").replace("rows.txt", "ordinary-7.txt")
    Path("site.R").write_text(quoted, encoding="utf-8")
    assert results.run("estimation2 site.R --ns 2000 --classes 1 --lang en") == 0
    assert set(results.table("[Candidates] Fitted")["criterion"]) == {"weighted"}
    assert '"Lisb7x7F.txt" is not among your files, so the bundled table' in results.text()
