"""The workbook's sheet of exercises: empty cells, each beside a formula that checks it.

A check computes the right number within its own formula, so that no cell holds an answer.
"""

from collections.abc import Callable, Sequence

import numpy as np

from paleodem.core.language import Language, Message
from paleodem_app.lesson.cemetery import ADDED, Cemetery
from paleodem_app.lesson.sheets import Area, Sheet

# It allows for three decimals, and for their rounding when it is carried into the next iteration.
_TOLERANCE = 0.0015
_NOT_TRIED = "…"
_RIGHT, _WRONG, _TOO_SOON = (
    Message("correct"),
    Message("try again"),
    Message("finish the iteration above"),
)


def write_column_shares(sheet: Sheet, cemetery: Cemetery, table: Area) -> Area:
    """Write the reference `table` divided by the totals of its columns, and return those cells."""
    f = sheet.table(
        Message("The same table by columns: the share of each stage at each age"),
        cemetery.stages,
        cemetery.classes,
    )
    sheet.formulas(
        f,
        lambda i, j: f"=IF(SUM({table[:, j]})>0,{table[i, j]}/SUM({table[:, j]}),0)",
        cemetery.f,
    )
    return f


def write_exercises(
    sheet: Sheet, cemetery: Cemetery, table: Area, counts: Area, language: Language
) -> None:
    """Write the exercises on the reference `table`, and on the site's `counts` with some added."""
    sheet.paragraph(
        Message(
            "A new trench adds {added} skeletons to stage {stage}. Fill the yellow cells for that "
            "larger site, with formulas of your own or with numbers to three decimals. Any empty "
            "cell will do for rough work. The other sheets show the method on the site as it was.",
            added=ADDED,
            stage=cemetery.stages[0],
        )
    )
    data = sheet.table(
        Message("The reference, and the larger site"),
        cemetery.stages,
        [*cemetery.classes, Message("total"), Message("site")],
    )
    n, totals, m = data[:, :-2], data[:, -2], data[:, -1]
    sheet.formulas(n, lambda i, j: f"={table[i, j]}", cemetery.table, decimals=1)
    sheet.formulas(totals, lambda i, _: f"=SUM({n[i, :]})", cemetery.table.sum(axis=1), decimals=1)
    sheet.formulas(
        m,
        lambda i, _: f"={counts[i, 0]}" + (f"+{ADDED}" if i == 0 else ""),
        cemetery.with_more(ADDED),
        decimals=1,
    )
    f = write_column_shares(sheet, cemetery, n)
    size, right = f"SUMPRODUCT({m}*({totals}>0))", f'"{language(_RIGHT)}"'

    def ask(
        title: Message, labels: Sequence[str], expected: Callable[[int], str], ready: str = ""
    ) -> Area:
        """Write a column to fill and a column of checks, which wait until `ready` holds."""
        area = sheet.table(title, labels, [Message("your answer"), Message("check")])
        sheet.inputs(area[:, 0])

        def check(row: int, _: int) -> str:
            is_near = f"ABS({area[row, 0]}-{expected(row)})<{_TOLERANCE}"
            verdict = f'IF({is_near},{right},"{language(_WRONG)}")'
            if ready:
                verdict = f'IF({ready},{verdict},"{language(_TOO_SOON)}")'
            return f'=IF(ISNUMBER({area[row, 0]}),{verdict},"{_NOT_TRIED}")'

        sheet.formulas(area[:, 1], check, [_NOT_TRIED] * len(labels))
        return area

    def ask_iteration(number: int, p: Area, ready: str = "") -> Area:
        """Ask for the stages that the shares p predict, then for the next shares."""
        predicted = f"MMULT({f},{p})"
        ask(
            Message("IALK, iteration {number}: the predicted share of each stage", number=number),
            cemetery.stages,
            lambda i: f"SUMPRODUCT(MMULT({f[i, :]},{p}))",
            ready,
        )
        return ask(
            Message("IALK, iteration {number}: the new share of each class", number=number),
            cemetery.classes,
            lambda j: f"{p[j, 0]}*SUMPRODUCT({f[:, j]}*{m}/({predicted}+({predicted}=0)))/{size}",
            ready,
        )

    ask(
        Message("Probability vectors: the share of each class"),
        cemetery.classes,
        lambda j: f"SUMPRODUCT({n[:, j]}*{m}/({totals}+({totals}=0)))/{size}",
    )
    classes = len(cemetery.classes)
    start = sheet.table(Message("The shares at the start"), cemetery.classes, [Message("start")])
    sheet.formulas(start, lambda *_: f"=1/{classes}", np.full(classes, 1 / classes), decimals=4)
    first = ask_iteration(1, start)
    ask_iteration(2, first[:, 0], f"COUNTIF({first[:, 1]},{right})={classes}")
