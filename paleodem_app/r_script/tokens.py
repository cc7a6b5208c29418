"""Cut an R program into top-level statements, without needing to understand them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_TOKEN = re.compile(
    r"""
    (?P<skip>[^\S\n]+|\#.*)
    | (?P<number>0[xX][0-9a-fA-F]+L?|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?L?)
    | (?P<name>(?:[^\W\d]|\.)[\w.]*|`[^`\n]*`)
    | (?P<string>"(?:[^"\\]|\\[\s\S])*"|'(?:[^'\\]|\\[\s\S])*')
    | (?P<symbol><<-|->>|<-|->|[<>=!]=|%[^%\n]{0,8}%|\*\*|&&|\|[|>]|:::?|:=|[\s\S])
    """,
    re.VERBOSE,
)
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
# A line that ends on one of these goes on.
_UNFINISHED = {
    *"+-*/^:=<>&|~!,$",
    "<-",
    "<<-",
    "->",
    "->>",
    "==",
    "!=",
    "<=",
    ">=",
    "**",
    "&&",
    "||",
    "|>",
    "else",
    "repeat",
}
_HEADS = ("if", "for", "while", "function")


class Token(NamedTuple):
    """A word or a sign of an R program. `kind` is "number", "name", "string" or "symbol"."""

    kind: str
    text: str
    line: int


def tokens(program: str) -> Iterator[Token]:
    """Yield the tokens of an R program, line ends included, without its blanks and comments."""
    line = 1
    for match in _TOKEN.finditer(_without_prose(program)):
        if match.lastgroup != "skip":
            yield Token(str(match.lastgroup), match[0].strip("`") or "`", line)
        line += match[0].count("\n")


def _without_prose(program: str) -> str:
    """Return an R program with its lines of prose between single quotes left blank.

    The manual of the R programs writes its comments in this way, and an apostrophe in one would
    open a string.
    """

    def is_prose(line: str) -> bool:
        quoted = len(line) > 1 and line[0] in "'\u2018\u2019" and line[-1] in "'\u2019"
        return quoted and (line[0] != "'" or ("'" in line[1:-1] and not re.search(r"' *;", line)))

    def without_remark(line: str) -> str:
        return re.sub(r"(?<=['\u2019])[ \t]*#[^'\u2019]*$", "", line.strip())

    return "\n".join("" if is_prose(without_remark(line)) else line for line in program.split("\n"))


def statements(program: str) -> Iterator[list[Token]]:
    """Yield the tokens of each top-level statement of an R program.

    A line end is kept only between braces, where it may end a statement.
    """
    current: list[Token] = []
    # Each open bracket, and whether it holds the head of a loop, a test or a function.
    opened: list[tuple[str, bool]] = []
    awaits_body = False
    for token in tokens(program):
        if token.text in ("\n", ";") and not opened:
            unfinished = current and (current[-1].text in _UNFINISHED or current[-1].text[0] == "%")
            if current and not (token.text == "\n" and (awaits_body or unfinished)):
                yield current
                current = []
        elif token.text != "\n" or opened[-1][0] == "{":
            awaits_body = False
            if token.text in _OPENING:
                opened.append((token.text, bool(current) and current[-1].text in _HEADS))
            elif token.text in _CLOSING and opened:
                awaits_body = opened.pop()[1]
            current.append(token)
    if current:
        yield current


def string_value(token: Token) -> str:
    """Return the text of a string token, without its quotes and escapes.

    A lone backslash stays one, since people write Windows paths so.
    """
    text = token.text[1:-1]
    return "\t" if text == "\\t" else re.sub(r"""\\([\\'"])""", r"\1", text)
