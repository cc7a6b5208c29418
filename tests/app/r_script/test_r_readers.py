"""Each argument of read.table, its relatives and scan is obeyed as in R, or refused.

Expected values were printed by R 4.2. Where R is installed, it checks them again.
"""

import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest

from paleodem import InputError
from paleodem_app.r_script.interpreter import Interpreter, Unknown
from paleodem_app.r_script.program import read_settings
from paleodem_app.r_script.values import texts

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")

FILES = {
    "gap.csv": "stade,a,b\nI,1,2\n,,\nII,3,4\nIII,5,6\n",
    "gap-table.csv": "stade;20-39;40+\nI;9;2\n;;\nII;3;8\n  \n",
    "named.txt": "a b\nx 1 2\ny 3 4\n",
    "blank.txt": "1 2\n\n3 4\n",
    "short.txt": "1 2 3\n4 5\n",
    "hash.csv": "id,n\n# 1,5\n2,6\n",
    "percent.txt": "% 1 2\n3 4 % five\n",
    "spaces.csv": "sexe,n\nM,1\n M,2\nM ,4\n",
    "quoted.txt": "'1 2' 3\n'4 5' 6\n",
    "codes.txt": "1 9\n- 4\n",
    "comma.tsv": "n\tm\n1,250\t2\n",
    "zeros.txt": "01 5\n02 6\n",
    "list.csv": "1,,2\n\n3\n",
    "long.csv": "a,b\n1,1\n2,2\n3,3\n4,4\n5,5\n6,6,6\n",
    "remarks.csv": "n;note\n1;l'os\n2;bon\n3;d'ici\n",
    "commented.txt": "# the counts\n1 2 3\n",
}
# Each program sets q, where -1 will stand for NA. Matrices are listed column by column.
PROGRAMS = {
    "q <- read.csv('gap.csv')[c(1, 3, 4), 3]": [2, 4, 6],
    "q <- read.csv('gap.csv', nrows=3)$a": [1, -1, 3],
    "q <- nrow(read.csv2('gap-table.csv'))": [4],
    "q <- read.table('named.txt')[, 2]": [2, 4],
    "q <- read.table('named.txt', row.names=NULL)[, 2]": [1, 3],
    "q <- read.table('named.txt', row.names='a')[c('3', '1'), 2]": [4, 2],
    "q <- read.table('blank.txt', row.names=c('u', 'v'))['v', 1]": [3],
    "q <- read.table('zeros.txt', row.names=1)['2', 1]": [6],
    "q <- read.table('blank.txt')[, 1]": [1, 3],
    "q <- read.table('blank.txt', blank.lines.skip=FALSE)[, 1]": [1, -1, 3],
    "q <- read.table('short.txt', fill=TRUE)[, 3]": [3, -1],
    "q <- read.table('blank.txt', col.names=c('u', 'v', 'w'), fill=TRUE)$w": [-1, -1],
    "q <- read.csv('hash.csv')$n": [5, 6],
    "q <- read.csv('hash.csv', comment.char='#')$n": [6],
    "q <- as.matrix(read.table('percent.txt', comment.char='%'))": [3, 4],
    "d <- read.csv('spaces.csv'); q <- sum(d$n[d$sexe == 'M'])": [1],
    "d <- read.csv('spaces.csv', strip.white=TRUE); q <- sum(d$n[d$sexe == 'M'])": [7],
    "q <- ncol(read.table('quoted.txt'))": [2],
    "q <- ncol(read.table('quoted.txt', quote=''))": [3],
    "q <- ncol(read.table('quoted.txt', quote=NULL))": [3],
    "q <- as.matrix(read.table('codes.txt', na.strings=c('-', '9')))": [1, -1, -1, 4],
    "q <- read.delim2('comma.tsv')$n": [1.25],
    "q <- read.table('short.txt', nrows=1, colClasses=c('NULL', NA, 'numeric'))[1, 1]": [2],
    "q <- read.table('named.txt', colClasses=c(a='NULL'))[, 1]": [2, 4],
    "d <- read.table('zeros.txt', colClasses='character'); q <- sum(d$V1 == '01')": [1],
    "d <- read.table('zeros.txt', colClasses='factor'); q <- as.numeric(as.character(d$V2))": [
        5,
        6,
    ],
    "q <- read.table(text='1 2\\n3 4')[, 1]": [1, 3],
    "q <- read.table(text='1:2', sep=':')[, 2]": [2],
    "d <- read.table('mac.txt', fileEncoding='macintosh'); q <- d$V2[d$V1 == 'Â']": [7],
    "q <- scan('list.csv', sep=',')": [1, -1, 2, 3],
    "q <- scan('list.csv', sep=',', blank.lines.skip=FALSE)": [1, -1, 2, -1, 3],
    "q <- scan('percent.txt', comment.char='%')": [3, 4],
    "q <- scan('blank.txt', nlines=2)": [1, 2],
    "q <- scan('blank.txt', skip=1, n=1)": [3],
}
NA_SHOWN = "\nq[is.na(q)] <- -1\n"


@pytest.fixture(autouse=True)
def data_files(empty_folder):
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("mac.txt").write_text("Â 7\nb 8\n", encoding="mac_roman")


def read(program, name="q"):
    Path("site.R").write_text(program, encoding="utf-8")
    return read_settings(Path("site.R"), [name])


def printed_by_r(program):
    Path("all.R").write_text(program, encoding="utf-8")
    command = ["Rscript", "--encoding=UTF-8", "all.R"]
    environment = {**os.environ, "LC_ALL": "C.UTF-8"}
    run = subprocess.run(command, capture_output=True, text=True, check=True, env=environment)
    return run.stdout.splitlines()


@pytest.mark.parametrize("program", PROGRAMS)
def test_an_argument_is_obeyed(program):
    program_read = read(program + NA_SHOWN)
    assert program_read.settings["q"].tolist() == PROGRAMS[program]
    assert program_read.warnings == []


@needs_r
def test_r_still_prints_the_expected_values():
    lines = printed_by_r("".join(f"{program}{NA_SHOWN}cat(q, '\\n')\n" for program in PROGRAMS))
    assert [list(map(float, line.split())) for line in lines] == list(PROGRAMS.values())


@pytest.mark.parametrize(
    ("call", "wording"),
    [
        ("read.table('blank.txt', flush=TRUE)", r"flush = "),
        ("read.table('blank.txt', allowEscapes=TRUE)", r"allowEscapes = "),
        ("read.table('blank.txt', numerals='no.loss')", r"numerals = "),
        ("read.table('blank.txt', skipNul=TRUE)", r"skipNul = "),
        ("read.table('blank.txt', colClasses='Date')", "colClasses = Date"),
        ("read.table('blank.txt', colClasses='logical')", "colClasses"),
        ("read.table('blank.txt', dec=';')", "dec = ;"),
        ("read.table('mac.txt', fileEncoding='runes')", "encoding = runes"),
        ("read.table('short.txt')", "line 2: 2 values, where other rows have 3"),
        ("read.csv('long.csv')", "line 7: 3 values, where other rows have 2"),
        ("read.table('codes.txt', colClasses='numeric')", 'line 2: "-"'),
        ("as.numeric(read.table('zeros.txt', colClasses='factor')$V2)", "factor"),
        ("c(I=1, II=2)[read.csv('gap.csv', nrows=1, stringsAsFactors=TRUE)$stade]", "factor"),
        ("c(I=1, II=2)[read.csv('gap.csv', nrows=1, as.is=FALSE)$stade]", "factor"),
        ("read.csv('gap.csv', nrows=0)", "nrows = 0"),
        ("read.csv2('gap.csv', row.names=1)", "names the file's separator"),
        ("scan('blank.txt', what=TRUE)", "what = "),
        ("scan('blank.txt', flush=TRUE)", "flush = "),
    ],
)
def test_what_is_not_obeyed_is_refused(call, wording):
    with pytest.raises(InputError, match=wording):
        read(f"q <- {call}")


@pytest.mark.parametrize(
    ("call", "numbers", "words"),
    [
        ("read.table('remarks.csv', TRUE, ';')$n", [1, 2, 3], "line 2: a quote or an apostrophe"),
        ("scan('commented.txt')", [1, 2, 3], "R could not read"),
        ("read.table('mac.txt', fileEncoding='UTF-8')$V2", [7, 8], "not in the encoding"),
        ("read.csv('gap.csv')$b", [2, 4, 6], "left out. Delete them (lines: 3)"),
    ],
)
def test_a_file_that_r_would_garble_is_read_with_a_warning(call, numbers, words):
    program = read(f"q <- {call}")
    assert program.settings["q"].tolist() == numbers
    (warning,) = program.warnings
    assert words in str(warning)


@pytest.mark.parametrize(
    "table", ["d", "as.matrix(d[, -1])", "read.csv2('gap-table.csv', row.names=1)"]
)
def test_empty_rows_left_in_a_reference_are_dropped_with_a_warning(table):
    program = read(f"d <- read.csv2('gap-table.csv')\nref <- {table}", "ref")
    assert program.settings["ref"].counts.tolist() == [[9, 2], [3, 8]]
    assert "(lines: 3, 5)" in str(program.warnings[0])


def test_numbers_that_r_takes_for_text_are_read_and_this_is_said():
    assert read("q <- read.table(text='1,5', dec=',')$V1").notes == []
    program = read("q <- read.table(text='1,5')$V1")
    assert program.settings["q"].tolist() == [1.5]
    assert '"1,5" for text' in str(program.notes[0])


# Random files and arguments, against R itself.

CASES = 1500
CELLS = ["1", "2", "30", "9", "4", "NA", "", "", " 5", "x", "T", "a b", '"c d"', "'e'", "#", "% f"]
ARGUMENTS = {
    "header": ["TRUE", "FALSE"],
    "quote": ["''", "'\"'", "NULL"],
    "row.names": ["NULL", "1", "2"],
    "col.names": ["c('u', 'v')", "c('u', 'v', 'w')"],
    "nrows": ["-1", "1", "3"],
    "skip": ["1", "2"],
    "na.strings": ["'9'", "c('', 'x')"],
    "check.names": ["FALSE"],
    "colClasses": ["'character'", "'numeric'", "c(NA, 'NULL', NA)", "c(V2='character')"],
    "fill": ["TRUE", "FALSE"],
    "strip.white": ["TRUE"],
    "blank.lines.skip": ["FALSE"],
    "comment.char": ["''", "'#'", "'%'"],
}
SCAN_ARGUMENTS = {
    **{
        name: ARGUMENTS[name] for name in ("skip", "na.strings", "blank.lines.skip", "comment.char")
    },
    **{name: ["0", "2", "4"] for name in ("n", "nmax", "nlines")},
}
SEPARATORS = {"read.table": " ", "read.csv": ",", "read.csv2": ";", "read.delim": "\t", "scan": " "}
DESCRIBER = """describe <- function(d) {
  if (!is.data.frame(d)) return(paste(d, collapse = "|"))
  columns <- sapply(d, function(x) paste(is.character(x), paste(x, collapse = "|")))
  paste(names(d), columns, collapse = " / ")
}
show <- function(call) cat(tryCatch(describe(call), error = function(e) "failed",
                                    warning = function(w) "failed"), "\\n", sep = "")
"""


def random_call(rng, path):
    """Write a small file, and return a call that reads it."""
    reader = rng.choice(["read.table", *SEPARATORS])
    separator, arguments = SEPARATORS[reader], [f"'{path}'"]
    if separator == " " and rng.random() < 0.4:
        separator = rng.choice(", ")
        arguments.append(f"sep='{separator}'")
    cells = CELLS[: rng.choice([5, 9] if reader == "scan" else [5, 9, len(CELLS)])]
    width = rng.randint(1, 3)
    widths = [
        rng.choice([*[width] * 12, 0, width - 1, width + 1]) for _ in range(rng.randint(2, 8))
    ]
    path.write_text("".join(separator.join(rng.choices(cells, k=k)) + "\n" for k in widths))
    offered = SCAN_ARGUMENTS if reader == "scan" else ARGUMENTS
    for name in rng.sample(list(offered), rng.randint(0, 3)):
        arguments.append(f"{name}={rng.choice(offered[name])}")
    return f"{reader}({', '.join(arguments)})"


def described(value):
    if not hasattr(value, "values"):
        return "|".join(texts(value))
    return " / ".join(
        f"{name} {str(column.is_text).upper()} {'|'.join(texts(column))}"
        for name, column in zip(value.names, value.values, strict=True)
    )


@needs_r
@pytest.mark.slow
def test_a_random_file_is_read_as_r_reads_it_or_refused():
    rng = random.Random(1)
    calls = [random_call(rng, Path(f"{number}.txt")) for number in range(CASES)]
    lines = printed_by_r(DESCRIBER + "".join(f"show({call})\n" for call in calls))
    agreed, refused, differences = 0, 0, []
    for number, (call, held) in enumerate(zip(calls, lines, strict=True)):
        Path("site.R").write_text(f"d <- {call}")
        program = Interpreter(Path())
        program.run(Path("site.R"))
        if held in ("failed", ""):
            continue
        says_so = program.files.warnings or program.files.notes
        if isinstance(program.variables["d"], Unknown) or says_so:
            refused += 1
        elif (ours := described(program.variables["d"])) == held:
            agreed += 1
        else:
            differences.append((call, Path(f"{number}.txt").read_text(), held, ours))
    assert differences == []
    assert agreed > CASES / 2
    assert refused < agreed / 10
