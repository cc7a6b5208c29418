"""Find the columns that the user named as covariates, and the words typed after each."""

import re

from paleodem.core import checks
from paleodem.core.language import Advice, setting
from paleodem.data.codebook import (
    GIVEN,
    Entry,
)
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.options import column_and_code

_MOST_COLUMNS = 8


def claim_columns(draft: Draft) -> None:
    """Reserve the columns that `covariates`, or else the codebook, names for hazard ratios."""
    listed = draft.in_codebook("covariate")
    if draft.options.covariates and not (listed and draft.options.rank):
        draft.claim("covariate", list(asked(draft)), Entry("covariate", GIVEN))
        draft.apply("covariates")
    elif listed:
        draft.claim("covariate", listed)
    if "covariate" in draft.roles:
        where = Advice("`covariates`", "Columns with the role “covariate”")
        checks.items(draft.roles["covariate"], where, _MOST_COLUMNS)


def asked(draft: Draft) -> dict[int, list[str]]:
    """Return, by the index of each column of `covariates`, the words typed after its "=".

    A column may be named more than once, and its heading may hold a comma or an equals sign.
    """
    sheet, choices = draft.sheet, dict[int, list[str]]()
    for given in draft.options.covariates or ():
        pieces = re.split("( *[,;] *)", given)
        while pieces:
            # The longest start that is a heading, with or without a choice, or else the first item.
            starts = ("".join(pieces[:size]) for size in range(len(pieces), 0, -2))
            text = next((start for start in starts if _term(draft, start)), pieces[0])
            name, choice = _term(draft, text) or (column_and_code(text)[0] or text, "")
            of_column = choices.setdefault(sheet.index_of(name, setting("covariates")), [])
            if choice:
                of_column.append(choice)
            pieces = re.split("( *[,;] *)", "".join(pieces)[len(text) :])[2:]
    return choices


def _term(draft: Draft, text: str) -> tuple[str, str] | None:
    """Return the heading and the choice in "period" or "period=early"; None for no heading."""
    if draft.sheet.find(text) is not None:
        return text, ""
    name, _, choice = text.rpartition("=")
    is_term = draft.sheet.find(name.strip()) is not None and not re.search("[,;]", choice)
    return (name.strip(), choice.strip()) if is_term else None
