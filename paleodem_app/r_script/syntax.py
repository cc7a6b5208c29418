"""The tree of an R statement. As in R, operators, tests and loops are calls."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem_app.r_script.tokens import Token, statements, string_value
from paleodem_app.r_script.values import unsupported

MAX_NESTING = 40
_MAX_HEIGHT = 150
# R's operators, from the loosest to the tightest.
_RANKS = (
    "=",
    "<- <<- :=",
    "-> ->>",
    "~",
    "| ||",
    "& &&",
    "!",
    "== != < > <= >=",
    "+ -",
    "* /",
    "%% |>",
    ":",
    "sign",
    "^ **",
)
_RANK = {symbol: rank for rank, symbols in enumerate(_RANKS, 1) for symbol in symbols.split()}
_PREFIXES = {"-": _RANK["sign"], "+": _RANK["sign"], "!": _RANK["!"], "~": _RANK["~"]}
_FROM_THE_RIGHT = ("=", "<-", "<<-", ":=", "^", "**")
_SPELLINGS = {"=": "<-", "->": "<-", "->>": "<<-", "**": "^"}
_END = Token("end", "", 0)


@dataclass(eq=False)
class Node:
    """An R expression, as a node of the syntax tree.

    `kind` is "number", "string", "name", "empty", "call", or "broken" if it is not R. For a call,
    `text` names the function or the operator, `parts` are the arguments and `labels` their names. A
    broken statement keeps its `tokens` and its `fault`.
    """

    kind: str
    text: str
    line: int
    parts: Sequence["Node"] = ()
    labels: Sequence[str | None] = ()

    tokens: Sequence[Token] = ()
    fault: Message | None = None
    height: int = field(init=False)

    def __post_init__(self) -> None:
        self.height = 1 + max((part.height for part in self.parts), default=0)
        self.labels = self.labels or [None] * len(self.parts)
        if self.height > _MAX_HEIGHT:
            raise _too_deep()

    def calls(self, *names: str) -> bool:
        """Return whether this node is a call of a function or an operator among `names`."""
        return self.kind == "call" and self.text in names

    def walk(self) -> Iterator["Node"]:
        """Yield this node and all the nodes within it."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += node.parts


def parsed(program: str) -> Iterator[Node]:
    """Yield the tree of each top-level statement of an R program, "broken" if it is not R."""
    for tokens in statements(program):
        try:
            yield _Parser(tokens).statement()
        except InputError as error:
            yield Node("broken", "", tokens[0].line, tokens=tokens, fault=error.message)


def _too_deep() -> InputError:
    return InputError("it is nested more than {limit} deep", limit=MAX_NESTING)


class _Parser:
    def __init__(self, tokens: Sequence[Token]) -> None:
        self._tokens = [_END, _END, *reversed(tokens)]
        self._depth = 0

    def statement(self) -> Node:
        node = self._expression(0)
        self._expect("")
        return node

    def _take(self, text: str) -> bool:
        """Return whether the next token is `text`, and consume it if so."""
        is_next = self._tokens[-1].text == text
        if is_next and text:
            self._tokens.pop()
        return is_next

    def _expect(self, text: str) -> None:
        if not self._take(text):
            raise unsupported(self._tokens[-1].text.strip()[:60] or text)

    def _expression(self, least: int) -> Node:
        """Parse the next expression, up to an operator whose precedence is `least` or lower."""
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise _too_deep()
        node = self._operand()
        while (token := self._tokens[-1]).kind == "symbol":
            symbol = token.text
            rank = _RANK.get("%%" if len(symbol) > 1 and symbol[0] == "%" else symbol, 0)
            if rank <= least or symbol == "!":
                break
            self._tokens.pop()
            sides = [node, self._expression(rank - 1 if symbol in _FROM_THE_RIGHT else rank)]
            ordered = sides[::-1] if symbol.startswith("->") else sides
            node = Node("call", _SPELLINGS.get(symbol, symbol), node.line, ordered)
        self._depth -= 1
        return node

    def _operand(self) -> Node:
        while self._take("\n"):
            pass
        token = self._tokens[-1]
        if token.text in _PREFIXES:
            self._tokens.pop()
            return Node("call", token.text, token.line, [self._expression(_PREFIXES[token.text])])
        if token.text in ("if", "for", "while", "repeat", "function", "\\"):
            return self._control(self._tokens.pop())
        return self._suffixed(self._atom())

    def _atom(self) -> Node:
        token = self._tokens[-1]
        if self._take("{"):
            return Node("call", "{", token.line, self._block())
        if token.kind in ("symbol", "end") or token.text == "else":
            return Node("call", "(", token.line, [self._bracketed()])
        self._tokens.pop()
        if self._take("::") or self._take(":::"):
            return self._atom()
        if token.text in ("break", "next"):
            return Node("call", token.text, token.line)
        text = string_value(token) if token.kind == "string" else token.text
        return Node(token.kind, text, token.line)

    def _bracketed(self) -> Node:
        self._expect("(")
        node = self._expression(0)
        self._expect(")")
        return node

    def _block(self) -> list[Node]:
        nodes: list[Node] = []
        while True:
            while self._take("\n") or self._take(";"):
                pass
            if self._take("}"):
                return nodes
            nodes.append(self._expression(0))
            if self._tokens[-1].text not in ("\n", ";"):
                self._expect("}")
                return nodes

    def _suffixed(self, node: Node) -> Node:
        while True:
            if self._take("("):
                parts, labels = self._arguments(")")
                if node.kind in ("name", "string"):
                    node = Node("call", node.text, node.line, parts, labels)
                else:
                    node = Node("call", "function()", node.line, [node, *parts], [None, *labels])
            elif self._take("["):
                bracket = "[[" if self._take("[") else "["
                parts, labels = self._arguments("]")
                if bracket == "[[":
                    self._expect("]")
                node = Node("call", bracket, node.line, [node, *parts], [None, *labels])
            elif (symbol := self._tokens[-1].text) in ("$", "@"):
                self._tokens.pop()
                member = self._atom()
                node = Node(
                    "call", symbol, node.line, [node, Node("string", member.text, node.line)]
                )
            else:
                return node

    def _arguments(self, closing: str) -> tuple[list[Node], list[str | None]]:
        parts: list[Node] = []
        labels: list[str | None] = []
        while parts or not self._take(closing):
            label, token = None, self._tokens[-1]
            if token.kind in ("name", "string") and self._tokens[-2].text == "=":
                label = string_value(token) if token.kind == "string" else token.text
                del self._tokens[-2:]
            empty = self._tokens[-1].text in (",", closing)
            parts.append(Node("empty", "", token.line) if empty else self._expression(1))
            labels.append(label)
            if not self._take(","):
                self._expect(closing)
                break
        return parts, labels

    def _control(self, word: Token) -> Node:
        parts: list[Node] = []
        if word.text == "for":
            self._expect("(")
            parts.append(self._atom())
            self._expect("in")
            parts.append(self._expression(0))
            self._expect(")")
        elif word.text in ("if", "while"):
            parts.append(self._bracketed())
        elif word.text != "repeat":
            self._expect("(")
            parts += self._arguments(")")[0]
        parts.append(self._expression(0))
        if (
            word.text == "if"
            and next(t for t in reversed(self._tokens) if t.text != "\n").text == "else"
        ):
            while not self._take("else"):
                self._tokens.pop()
            parts.append(self._expression(0))
        return Node("call", "function" if word.text == "\\" else word.text, word.line, parts)
