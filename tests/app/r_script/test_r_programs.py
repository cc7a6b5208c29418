"""What a program does beyond plain assignments. Expected values follow from R's rules."""

from pathlib import Path

import pytest
import results

import estimation1
import estimation2
from paleodem import InputError
from paleodem_app.r_script.program import read_settings
from paleodem_app.scripts.program import launch

FILES = {
    "ref.txt": "30 8 1\n9 15 10\n2 7 20\n",
    "sit.txt": "5\n6\n7\n",
    "nef/sit.txt": "50\n60\n70\n",
    "s.csv": "stade;n\nI;4\nII;5\nIII;6\n",
    "typo.txt": "4\n2O\n6\n",
    "other.R": "sit <- c(4, 4, 9)\n",
    "itself.R": "source('itself.R')\n",
}
START = """ref <- as.matrix(read.table("ref.txt"))
a0 <- 20; ac <- c(40, 60)
sit <- 1:3; bet <- c(1, 1, 1)
"""
NAMES = ["ref", "sit", "bet", "q", "coeff", "layout", "classes"]


@pytest.fixture(autouse=True)
def data_files(empty_folder):
    Path("nef").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)


def read(program):
    Path("site.R").write_text(START + program, encoding="utf-8")
    return read_settings(Path("site.R"), NAMES)


@pytest.mark.parametrize(
    ("program", "name", "value"),
    [
        ('setwd("nef"); sit <- read.table("sit.txt")[, 1]', "sit", [50, 60, 70]),
        ('old <- setwd("nef"); setwd(old); sit <- scan("sit.txt")', "sit", [5, 6, 7]),
        (
            'setwd(dirname(rstudioapi::getActiveDocumentContext()$path))\nsit <- scan("sit.txt")',
            "sit",
            [5, 6, 7],
        ),
        ("if (TRUE) sit = c(9, 9, 1)", "sit", [9, 9, 1]),
        ("if (FALSE) sit <- mystery() else { plot(1); sit[2] <- 0; mystery() }", "sit", [1, 0, 3]),
        ("(sit <- c(9, 9, 1))", "sit", [9, 9, 1]),
        ('source("other.R")', "sit", [4, 4, 9]),
        ("sit[c(T, F, T)] <- 8", "sit", [8, 2, 8]),
        ("women <- TRUE\nif (women) { bet[1] <- 0.25 }", "bet", [0.25, 1, 1]),
        (
            "for (i in 2:3) bet[i] <- bet[i - 1] * 3\nbet <- 3 * bet / sum(bet)",
            "bet",
            [3 / 13, 9 / 13, 27 / 13],
        ),
        ('sit <- read.csv2("s.csv"); sit <- sit[, 2]', "sit", [4, 5, 6]),
        ('d <- read.csv2("s.csv"); sit <- d$n', "sit", [4, 5, 6]),
        ("ref <- 1:4; ref <- matrix(ref, 2, 2, byrow=TRUE)", "ref", [[1, 2], [3, 4]]),
        ("sit <- mystery(); sit <- 3:1", "sit", [3, 2, 1]),
        ("names(sit) <- mystery(); for (i in 1:1e5) x <- rgamma(sit)", "sit", [1, 2, 3]),
        ("f <- function(sit) { sit <- 0 }; f(2)", "sit", [1, 2, 3]),
        ("q(); sit <- 0", "sit", [1, 2, 3]),
        (
            "layout(matrix(1:3, 2, 2, byrow=TRUE))\nfor (h in c(1, 3)) plot(h)\nlayout(1)",
            "layout",
            [2, 2],
        ),
        ("layout(matrix(1:2, 1, 2))\nfor (h in c(1, 3)) { plot(h) }", "classes", [1, 3]),
        ("par(mfrow=c(3, 1))", "layout", [3, 1]),
    ],
)
def test_what_is_followed(program, name, value):
    found = read(program)
    held = found.settings[name]
    held = getattr(held, "counts", held)
    assert (held.tolist() if name == "ref" else pytest.approx(list(held))) == value
    assert found.warnings == []


@pytest.mark.parametrize(
    ("program", "wording"),
    [
        ("sit <- mystery(sit)", r'line 4: `sit` cannot be evaluated: "mystery\(\)".* --sit'),
        ("if (mystery()) bet[1] <- 2", "line 4: `bet`.* --bet"),
        ("p <- 1\nfor (i in mystery()) p <- 2\nbet <- p * bet", "line 6: `bet`.*line 5.* --bet"),
        ("for (i in 1:3) { if (runif(1) > 0.5) break; sit[i] <- 0 }", "line 4: `sit`"),
        ("while (TRUE) sit <- sit + 1", "too long to follow"),
        ("f <- function() sit <<- 0\nsit <- 3:1\nf()", "line 6: `sit`"),
        ('load("old.RData")', "line 4: `ref`"),
        ('source("absent.R")', '"absent.R" was not found'),
        ('source("itself.R")', "nested more than"),
        ('setwd(choose.dir())\nsit <- scan("sit.txt")', "line 5: `sit`.*choose.dir"),
        ('setwd("absent")\nsit <- scan("sit.txt")', 'the folder "absent" was not found'),
        ('write(3:1, "sit.txt")\nsit <- scan("sit.txt")', 'writes "sit.txt" before reading'),
        ('names(sit) <- mystery()\nsit["a"] <- 0', "line 5: `sit`"),
        ("c <- function(...) 1\nsit <- c(1, 2, 3)", "line 5: `sit`"),
        ("if (FALSE) x <- 1\nelse sit <- 0", "line 5: `sit`"),
        ("x <- c(1,\nsit <- 3:1", "line 4: `sit`"),
        ('sit <- scan("typo.txt")', r'typo.txt", line 2: "2O"'),
        ('if (sum(sit) < 9) stop("too few")', "line 4: the program stops here.*too few"),
    ],
)
def test_a_setting_is_never_left_stale(program, wording):
    with pytest.raises(InputError, match=wording):
        read(program)


@pytest.mark.parametrize(
    ("program", "words"),
    [
        ('setwd("C:/Users/moi/nef"); sit <- scan("sit.txt")', "nef"),
        ("layout(mystery())", "--layout"),
        ("layout(matrix(1:9, 3, 3)); for (h in mystery()) plot(h)", "--classes"),
    ],
)
def test_what_is_followed_in_part_is_said(program, words):
    (warning,) = read(program).warnings
    assert words in str(warning)


def test_a_name_that_a_loop_reuses_is_no_setting_and_this_is_said():
    found = read("q <- 0.5\nfor (h in 1:3) q <- 0")
    assert found.settings["q"] == [0.5]
    assert "line 5: this loop leaves in `q`" in str(found.notes[0])
    assert read("q <- 0.5\nfor (h in 1:3) q <- h / 10").settings["q"] == [0.3]


def run(script, program, *flags):
    Path("site.R").write_text(program)
    words = ["site.R", "--ns", "500", "--lang", "en", *flags]
    return launch(script.__name__, script.analyse, vars(script), words)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("program", "flags"),
    [
        (
            'ref <- read.table("Lisb5x8H.txt")\nref <- as.matrix(ref)\nbet <- rep(1, ncol(ref))',
            ["--ref", "Lisb5x7"],
        ),
        (
            'ref <- read.table("Lisb5x7.txt")\nvp <- read.table("ProbAtri20-90.txt")\n'
            "vp <- t(vp[,1:7])",
            ["--vp", "candidates"],
        ),
    ],
)
def test_the_notices_own_missing_files_get_one_sentence_whose_advice_works(capsys, program, flags):
    program += "\nsit <- 1:5\nlayout(matrix(1, 1, 1))\nfor (h in 2) plot(h)"
    assert run(estimation2, program) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert (line.count(". "), ".." in line) == (0, False)
    assert all(flag in line for flag in flags)
    assert run(estimation2, program, *flags) == 0
    assert [path.name for path in Path().glob("figure-densites-?.png")] == ["figure-densites-1.png"]


def test_the_results_say_which_files_the_program_read():
    assert run(estimation1, START + 'setwd("nef"); sit <- scan("sit.txt")', "--classes", "1") == 0
    assert f'"{Path("nef/sit.txt")}" was read as a table' in results.text()
    assert results.table("Data")["site"].tolist() == [50, 60, 70, 180]
