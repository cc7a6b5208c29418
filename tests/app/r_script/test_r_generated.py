"""Random programs, against what R itself holds at their end."""

import random
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from paleodem import InputError
from paleodem_app.r_script.program import read_settings

pytestmark = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")

COUNT = 600
START = """sit <- c(a=6, b=2, c=4); x <- c(1, 5, 3); y <- 3:1; k <- 2; flag <- TRUE
m <- matrix(1:9, 3); d <- read.csv2("d.csv"); l <- list(one=c(7, 8, 9), two=2)
"""
FILES = {
    "d.csv": "stade;n;Nb femmes;sexe\nI;6;1,5;F\nII;2;2;M\nIII;4;3;F\n",
    "v.txt": "1 2\n3\n",
    "more.R": "x <- x * 2\nsit <- sit + x\n",
    "sub/v.txt": "10\n20\n30\n",
    "sub/d.csv": "n;Nb femmes\n7;1\n7;2\n8;3\n",
    "sub/more.R": "sit <- rev(sit)\n",
}
# V is a vector of three, S one number, I an index, T a test, W a variable, B a statement.
GRAMMAR = {
    "W": "sit ; sit ; sit ; x ; y",
    "I": "1 ; 2 ; 3 ; k ; length(x) ; 'b' ; which(x == max(x))[1]",
    "S": "1 ; 2 ; 0.5 ; -3 ; 7L ; k ; sum(<V>) ; mean(<V>) ; max(<V>, 2) ; <W>[[<I>]] ; l$two ; "
    "m[2, 3] ; nrow(d) ; d[2, 'n'] ; 7 %/% 2 ; -7 %% 3 ; -2^2 ; sum(d$n[d$sexe == 'F']) ; "
    "(if (<T>) 1 else 4) ; switch('b', a=1, b=, c=3, 4) ; as.numeric(paste0(k, '.', 5))",
    "V": "<W> ; <W> ; c(<S>, <S>, <S>) ; c(c=1, b=<S>, a=3) ; <V> + <V> ; <V> * <S> ; "
    "(<V> - <S>) / 2 ; "
    "rev(<V>) ; cumsum(<V>) ; sort(<V>, decreasing=TRUE) ; round(<V> / 7, 2) ; abs(<V>)^0.5 ; "
    "rep(<S>, 3) ; seq(<S>, by=2, length.out=3) ; d$n ; d$Nb.femmes ; d[[2]] ; d[, 'n'] ; l$on ; "
    "l[['one']] ; m[, k] ; m[1, ] ; rowSums(m) ; colSums(rbind(<V>, <V>)) ; t(m)[2, ] ; "
    "(<V>)[c(3, 1, 2)] ; c(<V>, 9)[-1] ; sit[c('c', 'a', 'b')] ; ifelse(<V> > 2, <V>, 0) ; "
    "scan('v.txt', quiet=TRUE) ; read.csv2(file.path('.', paste0('d', '.csv')))$n ; "
    "as.vector(m %*% c(1, 0, 2)) ; unlist(d[1:3, 2:3])[3:5] ; (<V> %in% 1:3) + 0 ; unname(<V>) ; "
    "diff(c(0, <V>)) ; setNames(<V>, c('b', 'c', 'a'))",
    "T": "TRUE ; F ; flag ; !flag ; <S> > <S> ; <S> == 2 ; any(<V> > 4) ; "
    "all(<V> >= 1 & <V> < 7) ; <T> && <T> ; "
    "(<T> || <T>) ; d$sexe[2] != 'F' ; exists('z') ; file.exists('sub')",
    "B": "<W> <- <V> ; <W> = <V> ; <V> -> <W> ; (<W> <- <V>) ; <W> <<- <V> ; x <- sit <- <V> ; "
    "<W>[<I>] <- <S> ; <W>[<V> > 2] <- <S> ; <W>[-1] <- c(<S>, 2) ; <W>[c(T, F, T)] <- <S> ; "
    "<W>[] <- <V> ; m[k, ] <- <V> ; m[m > 4] <- <S> ; d$n <- <V> ; d$n[2] <- <S> ; "
    "d[1, 2] <- <S> ; "
    "l$one[2] <- <S> ; names(<W>) <- c('c', 'b', 'a') ; names(sit)[1] <- 'b' ; flag <- <T> ; "
    "z <- 1 ; k <- 4 - k ; assign('sit', <V>) ; print(<W> <- <V>) ; source('more.R') ; "
    "if (dir) setwd('sub') ; if (<T>) <B> ; if (<T>) {\n<B>\n} else {\n<B>\n} ; "
    "{\nif (<T>) {<B>}\nelse if (<T>) {<B>}\nelse <B>\n} ; for (i in 1:3) <W>[i] <- <W>[i] + i ; "
    "for (i in seq_along(x)) {\nif (i == k) next\n<B>\nif (<T>) break\n} ; "
    "{j <- 0\nwhile (j < 2) {j <- j + 1\n<W> <- <V>}} ; {j <- 0\nrepeat {j <- j + 1\n"
    "<W>[j] <- <S>\nif (j >= 2) break}} ; nchar('sit <- 0') ; f <- function(sit) sit <- 0",
}
# R runs these, and we do not.
OPAQUE = {
    "S": "median(<V>) ; nchar('ab')",
    "V": "pmax(<V>, 2) ; sapply(<V>, function(v) v + 1)",
    "T": "nchar('ab') == 2 ; identical(x, y)",
    "B": "{g <- function() sit[2] <<- 11\n<B>\ng()} ; eval(parse(text='sit <- x')) ; "
    "sapply(1:2, function(i) x[i] <<- 0) ; try({<B>}) ; do.call('assign', list('sit', y)) ; "
    "assign(tolower('SIT'), <V>) ; .GlobalEnv$sit <- <V> ; names(sit) <- letters[3:1] ; "
    "if (dir) setwd(tolower('SUB')) ; {h <- function() setwd('sub')\nif (dir) h()} ; "
    "{e <- globalenv()\ne$x <- <V>} ; is.numeric(<W> <- <V>) ; for (i in 1:20000) x[1] <- i",
}
RUNNER = """local({
  home <- getwd()
  for (n in seq_len(%d) - 1) {
    rm(list = ls(globalenv()), envir = globalenv()); setwd(home)
    held <- tryCatch({capture.output(source(paste0(n, ".R")))
                      format(as.numeric(sit), digits = 15)},
                     error = function(e) "failed", warning = function(w) "failed")
    cat(held, "\\n")
  }
})
"""


def expanded(symbol, rng, opaque, depth=0):
    rules = (OPAQUE if opaque and symbol in OPAQUE and rng.random() < 0.07 else GRAMMAR)[symbol]
    choices = [rule for rule in rules.split(" ; ") if depth < 4 or not has_symbols(rule)]
    text = rng.choice(choices or GRAMMAR[symbol].split(" ; ")[:1])
    while found := has_symbols(text):
        text = text.replace(f"<{found[0]}>", expanded(found[0], rng, opaque, depth + 1), 1)
    return text.replace("(dir)", "(file.exists('sub'))")


def has_symbols(text):
    return [symbol for symbol in GRAMMAR if f"<{symbol}>" in text]


@pytest.mark.slow
@pytest.mark.parametrize("opaque", [False, True])
def test_a_setting_is_what_r_holds_or_the_run_stops(opaque):
    Path("sub").mkdir()
    for name, content in FILES.items():
        Path(name).write_text(content)
    rng = random.Random(1)
    for n in range(COUNT):
        body = [expanded("B", rng, opaque) for _ in range(rng.randint(1, 6))]
        Path(f"{n}.R").write_text(START + "\n".join(body) + "\n")
    Path("all.R").write_text(RUNNER % COUNT)
    lines = subprocess.run(["Rscript", "all.R"], capture_output=True, text=True, check=True).stdout
    followed, stopped = 0, []
    for n, line in enumerate(lines.splitlines()):
        if "failed" in line or "NA" in line:
            continue
        path, held = Path(f"{n}.R"), np.array(line.split(), dtype=float)
        try:
            found = read_settings(path, ["sit"]).settings["sit"]
        except InputError as error:
            stopped.append(f"{path.read_text()}{error}")
        else:
            np.testing.assert_allclose(found, held, 1e-9, 1e-9, err_msg=path.read_text())
            followed += 1
    assert all("--sit" in text and ", line " in text for text in stopped)
    assert followed > COUNT / 2
    # Without opaque statements we stop only where R went on with an NA from a bad subscript.
    unexpected = [text for text in stopped if "nothing is named" not in text]
    assert len(unexpected) > COUNT / 20 if opaque else unexpected == []
