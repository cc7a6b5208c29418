"""Tell whether an R program fits its mortality laws by plain or by weighted least squares.

This concerns the laws fitted under the candidate prior. Estimation2 sets the matrix of weights,
`vinvU`, to the inverse of the covariance of survival, then to the identity. Annex B of the R
programs' manual tells users to put that second statement in quotes to get the weighted fit.
"""

import re

from paleodem.core.errors import DataWarning
from paleodem.core.language import ForTypists, Message
from paleodem_app.r_script.syntax import Node
from paleodem_app.r_script.tokens import tokens

WEIGHTS = "vinvU"

_INVERSES = ("solve", "ginv", "chol2inv", "qr.solve")
_ASSIGNMENT = re.compile(rf"\b{WEIGHTS}\s*(?:<<?-|=)")
_PLAIN_ASSIGNMENT = re.compile(_ASSIGNMENT.pattern + r"\s*diag\b")


class Criterion:
    """An R program's choice between plain and weighted least squares, for its mortality laws.

    It is told from the statements that assign `vinvU`, the matrix of weights, which is never
    computed here.
    """

    def __init__(self) -> None:
        # The expression that was assigned last, unless a skipped statement may have come after.
        self.formula: Node | None = None
        self._is_assigned = self._has_plain_statement = self._mentions_plain_statement = False

    def note_text(self, program: str) -> None:
        """Note whether the program's text sets `vinvU` to the identity: in code, or in quotes."""
        if WEIGHTS in program:
            code = " ".join(token.text for token in tokens(program) if token.kind != "string")
            self._is_assigned |= bool(_ASSIGNMENT.search(code))
            self._has_plain_statement |= bool(_PLAIN_ASSIGNMENT.search(code))
            self._mentions_plain_statement |= bool(_PLAIN_ASSIGNMENT.search(program))

    def chosen(self, where: Message) -> str | DataWarning | None:
        """Return "plain" or "weighted", a warning if that cannot be told, or None if unset."""
        if self.formula and _is_identity(self.formula):
            return "plain"
        is_quoted_out = self._mentions_plain_statement and not self._has_plain_statement
        if is_quoted_out or (self.formula and self.formula.calls(*_INVERSES)):
            return "weighted"
        if not self._is_assigned and self.formula is None:
            return None
        return DataWarning(
            "{where}: the weights that the program leaves in vinvU could not be followed, so they "
            "played no part in fitting the candidates' mortality laws. {command}",
            command=ForTypists("Give --vp-criterion, plain or weighted."),
            where=where,
        )


def _is_identity(formula: Node) -> bool:
    """Return whether an expression has the form of an identity matrix, or of a multiple of it.

    It may be written diag(nc - 1), diag(6), diag(1, 6) or diag(rep(1, 6)). It is not evaluated.
    """
    if not formula.calls("diag") or not formula.parts:
        return False
    first = formula.parts[0]
    if first.calls("-") and len(first.parts) == 2:
        return first.parts[1].kind == "number"
    if first.calls("rep") and first.parts:
        return first.parts[0].kind == "number"
    return first.kind == "number"
