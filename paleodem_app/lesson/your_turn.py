"""The workbook's sheet of exercises: empty cells, each beside a formula that checks it.

A check computes the right number within its own formula, so that no cell holds an answer.
"""

from collections.abc import Callable

import numpy as np

from paleodem.core.language import Message
from paleodem_app.lesson.cemetery import ADDED, Cemetery
from paleodem_app.lesson.sheets import Area, Sheet

# It allows for rounding, even when that is carried into the next iteration.
_TOLERANCE = 0.0015
_NOT_TRIED = "…"
_VERDICTS = (Message("correct"), Message("try again"), Message("finish iteration 1"))
_HEADINGS = (Message("your answer"), Message("check"))
_HINT_ON_STAGES = Message(
    "Hint: along the stage's row of the table by columns, multiply each cell by the latest share "
    "of its class, and add up."
)
_HINT_ON_CLASSES = Message(
    "Hint: down the class's column of that table, multiply each cell by the site's count, and "
    "divide by the predicted share. Add up, multiply by the latest share of the class, and divide "
    "by the size of the site."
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


def _ask(
    sheet: Sheet, answers: Area, checks: Area, expected: Callable[[int], str], ready: str
) -> None:
    """Leave a row or a column of `answers` to be filled, each with its cell of `checks`.

    `expected(k)` is the formula of the k-th answer. If there is a condition `ready`, the checks
    wait until it holds.
    """
    correct, wrong, too_soon = (f'"{sheet.language(text)}"' for text in _VERDICTS)

    def check(row: int, column: int) -> str:
        answer = answers[row, column]
        # One of the two indices is always 0.
        verdict = f"IF(ABS({answer}-{expected(row + column)})<{_TOLERANCE},{correct},{wrong})"
        if ready:
            verdict = f"IF({ready},{verdict},{too_soon})"
        return f'=IF(ISNUMBER({answer}),{verdict},"{_NOT_TRIED}")'

    sheet.inputs(answers)
    sheet.formulas(checks, check, [_NOT_TRIED] * (len(checks.rows) * len(checks.columns)))
    sheet.highlight(checks, correct, "#c6efce")
    sheet.highlight(checks, wrong, "#ffd6d6")


def _write_larger_site(sheet: Sheet, cemetery: Cemetery, table: Area, counts: Area) -> Area:
    """Write the reference, its totals by stage and the larger site, and return those cells."""
    data = sheet.table(
        Message("The reference, and the larger site"),
        cemetery.stages,
        [*cemetery.classes, Message("total"), Message("site")],
    )
    n, totals = data[:, :-2], cemetery.table.sum(axis=1)
    sheet.formulas(n, lambda i, j: f"={table[i, j]}", cemetery.table, decimals=1)
    sheet.formulas(data[:, -2], lambda i, _: f"=SUM({n[i, :]})", totals, decimals=1)
    sheet.formulas(
        data[:, -1],
        lambda i, _: f"={counts[i, 0]}+{ADDED}" if i == 0 else f"={counts[i, 0]}",
        cemetery.with_more(ADDED),
        decimals=1,
    )
    return data


def write_exercises(sheet: Sheet, cemetery: Cemetery, table: Area, counts: Area) -> None:
    """Write the exercises on the reference `table`, and on the site's `counts` with some added.

    As in the reference, classes lie along a row and stages down a column, so that a student's
    SUMPRODUCT finds its ranges in the same direction.
    """
    sheet.paragraph(
        Message(
            "A new trench adds {added} skeletons to stage {stage}. They are already counted below, "
            "so do not add them on the sheet “Data”. Fill the yellow cells, with formulas of your "
            "own or with numbers to four decimals. Any empty cell will do for rough work.",
            added=ADDED,
            stage=cemetery.stages[0],
        )
    )
    data = _write_larger_site(sheet, cemetery, table, counts)
    n, totals, m = data[:, :-2], data[:, -2], data[:, -1]
    size, classes = f"SUMPRODUCT({m}*({totals}>0))", len(cemetery.classes)

    area = sheet.table(
        Message("Probability vectors: the share of each class"), _HEADINGS, cemetery.classes
    )
    by_rows = f"{m}/({totals}+({totals}=0))"
    _ask(sheet, area[0, :], area[1, :], lambda j: f"SUMPRODUCT({n[:, j]}*{by_rows})/{size}", "")
    sheet.paragraph(
        Message(
            "Hint: for each stage, multiply the site's count by the class's cell, and divide by "
            "the row's total. Add up, and divide by the size of the site."
        )
    )

    f = write_column_shares(sheet, cemetery, n)
    start = sheet.table(Message("The shares at the start"), [Message("start")], cemetery.classes)
    sheet.formulas(start, lambda *_: f"=1/{classes}", np.full(classes, 1 / classes), decimals=4)

    ones = "{" + ";".join("1" * classes) + "}"

    def ask_iteration(number: int, p: Area, ready: str = "") -> Area:
        """Ask for the stages that the shares p predict, then for the next shares."""
        area = sheet.table(
            Message("IALK, iteration {number}: the predicted share of each stage", number=number),
            cemetery.stages,
            _HEADINGS,
        )
        _ask(sheet, area[:, 0], area[:, 1], lambda i: f"SUMPRODUCT({f[i, :]},{p})", ready)
        sheet.paragraph(_HINT_ON_STAGES)
        area = sheet.table(
            Message("IALK, iteration {number}: the new share of each class", number=number),
            _HEADINGS,
            cemetery.classes,
        )
        # The sums of the rows of f times p, as a product with a column of ones.
        predicted = f"MMULT({f}*{p},{ones})"
        ratios = f"{m}/({predicted}+({predicted}=0))"
        _ask(
            sheet,
            area[0, :],
            area[1, :],
            lambda j: f"{p[0, j]}*SUMPRODUCT({f[:, j]}*{ratios})/{size}",
            ready,
        )
        sheet.paragraph(_HINT_ON_CLASSES)
        return area

    first = ask_iteration(1, start)
    ask_iteration(
        2, first[0, :], f'COUNTIF({first[1, :]},"{sheet.language(_VERDICTS[0])}")={classes}'
    )
