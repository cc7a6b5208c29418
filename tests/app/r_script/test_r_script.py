"""Expected values were printed by R 4.2. Where R is installed, it checks them again."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import results
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from published import FIVE_CANDIDATES, MAUBUISSON_MEAN
from tolerances import SIGMAS, assert_within, values

import estimation1
import estimation2
from paleodem import InputError
from paleodem.reading import bundled
from paleodem_app.options.flags import list_or_name
from paleodem_app.r_script.program import read_settings
from paleodem_app.scripts.program import launch

FILES = {
    "plain.txt": "1 2 3\n4 5 6 # note\n\n7 8 9\n",
    "named.txt": '"a" "b"\n"x" 1 2\n"y" 3 4\n',
    "headed.txt": "titre\na b\n1 2\n3 4\n",
    "french.csv": "stade;a;b\nI;1,5;2\nII;3;4\n",
}
# Each program sets q. Matrices are listed column by column.
PROGRAMS = {
    "q <- c(1, 2.5e1, .5, 3L)": "1 25 .5 3",
    "x = 2; q = c(a = x, b = x + 1)": "2 3",
    "c(1,\n 2) -> q": "1 2",
    "x <- q <- 1 +\n 2": "3",
    "q <- 1\n+ 2": "1",
    "q<-1:3; q<-7*q/sum(q)": "1.16666667 2.33333333 3.5",
    "q <- c(-2^2, 2^-1, 2^3^2, -1:2, 1:2^2, 2*1:2, 1:3-1, 8/2/2, 1-2-3, 2^-1*4)": "-4 .5 512 -1 0 "
    "1 2 1 2 3 4 2 4 0 1 2 2 -4 2",
    "q <- c(3:1, 1.5:3)": "3 2 1 1.5 2.5",
    "q <- c(seq(30, 55, by=10), seq(0.1, 0.3, 0.1), seq(3), seq(5, 1, -2), seq(2, 3))": "30 40 50 "
    ".1 .2 .3 1 2 3 5 3 1 2 3",
    "q <- c(seq(0, 1, length.out=3), seq(from=5, by=5, length=2), seq(to=9, by=2, len=2))": "0 .5 "
    "1 5 10 7 9",
    "q <- c(rep(1, 2), rep(1:2, each=2), rep(1:2, times=c(2, 1)), rep(1:2, length.out=3))": "1 1 "
    "1 1 2 2 1 1 2 1 2 1",
    "q <- c(1, 2, 3, 4) * c(1, 10)": "1 20 3 40",
    "q <- c(5, 6, 7); q[1:2] <- q[1:2] / 2; q <- q[-3]": "2.5 3",
    "q <- t(matrix(1:6, nrow=2, byrow=TRUE))[2:3, ]": "2 3 5 6",
    "q <- cbind(rbind(1:2, 3:4), 5:6)": "1 3 2 4 5 6",
    "q <- 1\nfor (h in integer(0))\n q <- 0\nf <- function(x) { q <- 2 }\nq == 3": "1",
    "q <- 1 # q <- 2\n'q <- 3'\n'sur deux lignes\nq <- 4'\nx <- \"# )\"; q <- q + 1": "2",
    "q <- as.matrix(read.table('plain.txt'))": "1 4 7 2 5 8 3 6 9",
    "x <- read.table(file='plain.txt'); q <- t(x[, 1:2])": "1 2 4 5 7 8",
    "x <- read.table('plain.txt', nrows=2); q <- c(dim(x), x[-1, 3])": "2 3 6",
    "q <- as.matrix(read.table('plain.txt', header=TRUE))": "4 7 5 8 6 9",
    "q <- as.matrix(read.table('named.txt'))": "1 3 2 4",
    "q <- as.matrix(read.table('headed.txt', h=T, skip=1))": "1 3 2 4",
    "q <- as.matrix(read.csv2('french.csv', row.names=1))": "1.5 3 2 4",
    "q <- as.matrix(read.table('french.csv', TRUE, sep=';', dec=',')[, -1])": "1.5 3 2 4",
}


@pytest.fixture(autouse=True)
def data_files(empty_folder):
    for name, text in FILES.items():
        Path(name).write_text(text)


def read(program, names=("q",), **options):
    Path("site.R").write_text(program, encoding="utf-8")
    found = read_settings(Path("site.R"), names, **options)
    return found.settings, found.warnings


@pytest.mark.parametrize("program", PROGRAMS)
def test_values_are_those_of_r(program):
    found, warnings = read(program)
    np.testing.assert_allclose(found["q"], values(PROGRAMS[program]))
    assert warnings == []


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_r_still_prints_the_expected_values():
    shown = '\ncat("=", format(as.vector(q), digits=12), "\\n")\n'
    Path("all.R").write_text("".join(program + shown for program in PROGRAMS))
    lines = subprocess.check_output(["Rscript", "all.R"], text=True).splitlines()
    for line, expected in zip(
        [line for line in lines if line.startswith("= ")], PROGRAMS.values(), strict=True
    ):
        np.testing.assert_allclose(values(line[1:]), values(expected))


@pytest.mark.parametrize(
    ("program", "wording"),
    [
        (
            "\nq <- quantile(x)",
            r'line 2: `q` cannot be evaluated: "quantile\(\)" is not understood',
        ),
        ("q <- system('touch hacked')", "system"),
        ("x <- 1\nx <- runif(1)\nq <- x", "line 3.*runif"),
        ("q <- c(1, 2", "line 1"),
        ("q <- c(1,,2)", "line 1"),
        ("q <- 1,5", "line 1"),
        ("q <- rep(1, 1e12)", "more than 100000 values"),
        ("q <- 1:1e12", "more than 100000 values"),
        ("q <- seq(0, 1, 1e-12)", "more than 100000 values"),
        ("q <- " + "(" * 5000 + "1" + ")" * 5000, "nested more than"),
        ("q <- " + "-" * 5000 + "1", "nested more than"),
        ("q <- 1:3 + 1:2", "lengths that do not match"),
        ("q <- read.table('absent.txt')", '"absent.txt" was not found'),
        ("q <- read.table('plain.txt')[, 1:7]", "outside 1 to 3"),
        ("# " + "x" * 2**20, "limit of 1 MB"),
    ],
    ids=lambda value: value[:30],
)
def test_a_setting_that_cannot_be_evaluated_is_an_error(program, wording):
    with pytest.raises(InputError, match=wording):
        read(program)
    assert not Path("hacked").exists()


def test_a_setting_given_by_flag_need_not_be_readable():
    assert read("q <- mystery()", flags={"q": "0.5"}) == ({}, [])


def test_an_apostrophe_in_a_quoted_comment_hides_nothing():
    assert read("'classes d'âge'\nq <- 1\n'l'a priori d'usage'\n‘autre’\nq <- q + 1\n'fin'")[0][
        "q"
    ] == [2]


@pytest.mark.parametrize("path", ["Données\\\\Ref.TXT", "données\\ref.txt", "./données/ref.txt"])
def test_paths_are_relative_to_the_script_in_any_spelling(path):
    Path("étude/données").mkdir(parents=True)
    Path("étude/données/ref.txt").write_text("1 2\n3 4")
    Path("étude/site.R").write_text(f'ref <- read.table("{path}")', encoding="cp1252")
    assert read_settings(Path("étude/site.R"), ["ref"]).settings["ref"].counts.tolist() == [
        [1, 2],
        [3, 4],
    ]


def test_a_path_of_another_computer_falls_back_to_the_scripts_folder():
    found, (warning,) = read('ref <- t(read.csv2("C:/Users/moi/french.csv", row.names=1))', ["ref"])
    assert (found["ref"].counts.tolist(), found["ref"].stages) == ([[1.5, 3], [2, 4]], ("a", "b"))
    assert "beside the script" in str(warning)


PIECES = (
    "q x <- = -> ( ) [ ] { } , ; \n : + - * / ^ 0 1 2 1e308 c( seq( rep( t( matrix( sum( "
    "rbind( cbind( round( ncol( as.matrix( by= each= NULL T 'a' ' "
    "$ [[ == & ! names( list( else while break q[ x$ paste0( setwd( TRUE NA (x in 1:2) "
    "\" ` for if function read.table('plain.txt') read.csv2( ref vp sit"
)


@pytest.mark.slow
@settings(max_examples=1500, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(["", "q<-", "ref<-", "vp<-", "sit<-"]),
    st.lists(st.sampled_from(PIECES.split(" ")), max_size=12).map(" ".join) | st.text(),
)
def test_any_text_gives_settings_or_an_input_error(start, rest):
    try:
        found, _ = read(start + rest, ["q", "ref", "vp", "sit"])
    except InputError as error:
        found = {"q"} if "site.R" in str(error) else {"unplaced error"}
    assert set(found) <= {"q", "ref", "vp", "sit"}


@pytest.mark.parametrize(
    "text", ["31,5 40,5", "31,5;40,5", "c(31.5, 40.5)", "seq(31.5, 41, by=9)", "c(63, 81)/2"]
)
def test_lists_in_flags(text):
    assert list(map(float, list_or_name(text))) == [31.5, 40.5]


PROGRAM = """'Les religieuses de Maubuisson'
ref<-as.matrix(read.table("données.txt"))
sit<-c(6,2,4,5,
       3,9,8)
a0<-20; ac<-seq(30,80,by=10)
nc<-ncol(ref)
bet<-c(.30,.40,.84,1.05,1.47,1.47,.70); bet<-nc*bet/sum(bet)
ns<-2e4
vp<-read.table("vecteurs.txt")
vp<-t(vp[,1:7])
for (h in 1:7) { plot(h); q<-0 }
"""


@pytest.fixture
def study():
    Path("étude").mkdir()
    Path("étude/site.R").write_text(PROGRAM, encoding="cp1252", newline="\r\n")
    np.savetxt("étude/données.txt", bundled.references()["Lisb7x7F"].reference.counts, "%g")
    np.savetxt("étude/vecteurs.txt", np.column_stack([FIVE_CANDIDATES, range(5)]), "%g")


def run(script, flags):
    return launch(
        script.__name__,
        script.analyse,
        vars(script),
        f"{flags} --classes 1 --seed 1 --lang en".split(),
    )


@pytest.mark.usefixtures("study")
def test_an_edited_r_program_drops_in():
    assert run(estimation2, "étude/site.R") == 0
    found = results.table("Posterior means")
    assert_within(found["mean"], MAUBUISSON_MEAN, 0.003 + SIGMAS * found["MC error"])
    assert results.table("[Candidates] Best").index.tolist() == [5, 2, 1, 4, 3]
    assert results.table("Settings")["value"][["ref", "ns", "vp"]].tolist() == [
        "données.txt",
        "20000",
        "vecteurs.txt",
    ]


@pytest.mark.usefixtures("study")
def test_flags_override_the_program_and_estimation1_ignores_its_candidates():
    Path("étude/vecteurs.txt").unlink()
    assert run(estimation1, "étude/site.R --ns 3000") == 0
    assert results.table("Settings")["value"]["ns"] == "3000"


def test_the_nuns_never_fill_a_gap_in_another_sites_program(capsys):
    Path("site.R").write_text('ref <- read.table("Lisb5x7.txt")')
    assert run(estimation1, "site.R") == 2
    assert "does not set `sit`" in capsys.readouterr().err
    assert run(estimation1, "site.R --sit 1,2,3,4,5 --ns 2000") == 0
    assert "does not set `bet`, so the pre-industrial standard" in results.text()


@pytest.mark.slow
@pytest.mark.usefixtures("study")
@pytest.mark.parametrize(
    ("environment", "encoding"),
    [
        (
            {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""},
            "ascii",
        ),
        ({"PYTHONIOENCODING": "cp850"}, "cp850"),
    ],
)
def test_an_ascii_locale_and_a_windows_console(environment, encoding):
    command = [sys.executable, estimation1.__file__, "étude/site.R", "--classes", "1"]
    shown = subprocess.check_output(command, env={**os.environ, **environment}).decode(encoding)
    assert ("ecart-type" if encoding == "ascii" else "écart-type") in shown
    assert "ref\tdonnées.txt" in results.text()
