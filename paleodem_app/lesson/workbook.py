"""The students' workbook: probability vectors and IALK, in live formulas on editable data."""

import io
from typing import Any, NamedTuple

import numpy as np

from legacy_methods.methods import ml1
from legacy_methods.solvers.tables import shares
from paleodem.core.arrays import Floats
from paleodem.core.language import Language, Message
from paleodem.display.table import Text
from paleodem.writing import WORKBOOK_DATE
from paleodem_app.lesson.cemetery import Cemetery
from paleodem_app.lesson.sheets import Area, Sheet
from paleodem_app.lesson.your_turn import write_column_shares, write_exercises

ITERATIONS = 200
_CHART_ROWS = 17


class _Inputs(NamedTuple):
    """The cells that a student can change: the reference, the site, and IALK's start."""

    table: Area
    counts: Area
    start: Area


def content(cemetery: Cemetery, language: Language) -> bytes:
    """Return the .xlsx file for a cemetery whose reference has somebody in every stage."""
    import xlsxwriter

    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    book.set_properties({"author": "paleodem", "created": WORKBOOK_DATE})
    inputs = _write_data(Sheet(book, Message("Data"), language), cemetery)
    _write_pfp(Sheet(book, Message("PFP"), language), cemetery, inputs)
    sheet = Sheet(book, Message("One iteration"), language)
    f, start = _write_one_iteration(sheet, cemetery, inputs)
    sheet = Sheet(book, Message("IALK"), language)
    trace = _write_iterations(sheet, cemetery, inputs, f, start)
    _add_chart(book, sheet, trace)
    sheet = Sheet(book, Message("Your turn"), language)
    write_exercises(sheet, cemetery, inputs.table, inputs.counts)
    book.close()
    return buffer.getvalue()


def _write_data(sheet: Sheet, cemetery: Cemetery) -> _Inputs:
    sheet.paragraph(cemetery.title)
    sheet.paragraph(
        Message(
            "Change any yellow cell, and the other sheets follow. Click on one of their cells to "
            "read its formula. The last sheet is for your own calculations. If nothing changes, "
            "allow editing in your spreadsheet."
        )
    )
    data = sheet.table(
        Message("Data: the reference by stage and age class, and the site"),
        cemetery.stages,
        [*cemetery.classes, Message("site")],
    )
    sheet.inputs(data, np.column_stack([cemetery.table, cemetery.counts]))
    start = sheet.table(
        Message("The start of IALK: any positive numbers"), [Message("start")], cemetery.classes
    )
    sheet.inputs(start, np.ones(len(cemetery.classes)))
    return _Inputs(data[:, :-1], data[:, -1], start)


def _write_shared_out(
    sheet: Sheet, cemetery: Cemetery, counts: Area, weights: Area, today: Floats
) -> None:
    """Write the skeletons of each stage shared out as its row of `weights`, and their shares.

    `today` has the present values of the weights, as (stage, class).
    """
    rows: list[Text] = [*cemetery.stages, Message("total"), Message("Share of deaths")]
    area = sheet.table(
        Message("Then share out the skeletons of each stage, in proportion to its row"),
        rows,
        cemetery.classes,
    )
    cells, totals = area[:-2, :], area[-2, :]
    skeletons = cemetery.counts[:, None] * shares(today)
    sheet.formulas(
        cells,
        lambda i, j: (
            f"=IF(SUM({weights[i, :]})>0,{counts[i, 0]}*{weights[i, j]}/SUM({weights[i, :]}),0)"
        ),
        skeletons,
        decimals=2,
    )
    sheet.formulas(totals, lambda _, j: f"=SUM({cells[:, j]})", skeletons.sum(axis=0), decimals=2)
    sheet.formulas(
        area[-1, :], lambda _, j: f"={totals[0, j]}/SUM({totals})", shares(skeletons.sum(axis=0))
    )


def _write_pfp(sheet: Sheet, cemetery: Cemetery, inputs: _Inputs) -> None:
    sheet.paragraph(
        Message("Probability vectors read the reference by rows (handbook, formula 12.1).")
    )
    by_rows = sheet.table(
        Message("First, divide each row of the reference by its total"),
        cemetery.stages,
        cemetery.classes,
    )
    table = inputs.table
    sheet.formulas(
        by_rows,
        lambda i, j: f"=IF(SUM({table[i, :]})>0,{table[i, j]}/SUM({table[i, :]}),0)",
        shares(cemetery.table),
    )
    _write_shared_out(sheet, cemetery, inputs.counts, by_rows, cemetery.table)


def _write_one_iteration(sheet: Sheet, cemetery: Cemetery, inputs: _Inputs) -> tuple[Area, Area]:
    """Write IALK's first iteration; return the cells of the table by columns, and of the start."""
    sheet.paragraph(
        Message(
            "IALK reads the reference by columns (handbook, formula 12.3). This is its first "
            "iteration. It has no meaning if an age class of the reference is empty."
        )
    )
    f = write_column_shares(sheet, cemetery, inputs.table)
    start = sheet.table(Message("The shares at the start"), [Message("start")], cemetery.classes)
    equal_shares = shares(np.ones(len(cemetery.classes)))
    sheet.formulas(start, lambda _, j: f"={inputs.start[0, j]}/SUM({inputs.start})", equal_shares)
    area = sheet.table(
        Message("First, multiply each column by the share of its class"),
        cemetery.stages,
        [*cemetery.classes, Message("predicted share")],
    )
    products, today = area[:, :-1], cemetery.f * equal_shares
    sheet.formulas(products, lambda i, j: f"={f[i, j]}*{start[0, j]}", today, decimals=4)
    sheet.formulas(
        area[:, -1], lambda i, _: f"=SUM({products[i, :]})", today.sum(axis=1), decimals=4
    )
    _write_shared_out(sheet, cemetery, inputs.counts, products, today)
    return f, start


def _write_iterations(
    sheet: Sheet, cemetery: Cemetery, inputs: _Inputs, f: Area, start: Area
) -> Area:
    """Write a row for each iteration of IALK, and return the cells of the shares."""
    sheet.paragraph(
        Message(
            "Each row is one iteration: the shares, their log-likelihood, and the share of each "
            "stage that they predict. The last row may still be far from the limit."
        )
    )
    sheet.skip(_CHART_ROWS)
    classes, counts = len(cemetery.classes), cemetery.counts
    # SUMPRODUCT multiplies rows with rows, so the stages must lie along a row here.
    turned = sheet.table(
        Message("The table by columns, and the site, turned on their side"),
        [*cemetery.classes, Message("site")],
        cemetery.stages,
    )
    by_class, m = turned[:-1, :], turned[-1, :]
    sheet.formulas(by_class, lambda j, i: f"={f[i, j]}", cemetery.f.T)
    sheet.formulas(
        m, lambda _, i: f"=IF(SUM({f[i, :]})>0,{inputs.counts[i, 0]},0)", counts, decimals=1
    )
    area = sheet.table(
        Message("The shares after each number of iterations"),
        [str(step) for step in range(ITERATIONS + 1)],
        [
            *cemetery.classes,
            Message("Log-likelihood"),
            *(Message("stage {label}", label=label) for label in cemetery.stages),
        ],
    )
    p, heights, q = area[:, :classes], area[:, classes], area[:, classes + 1 :]
    trace = np.array(
        [ml1.plain_iteration(counts, cemetery.table, steps) for steps in range(ITERATIONS + 1)]
    )

    def divisor(step: int) -> str:
        """Return the predicted shares of a row, with 1 for those that are 0."""
        return f"({q[step, :]}+({q[step, :]}=0))"

    sheet.formulas(p[0, :], lambda _, j: f"={start[0, j]}", trace[0])
    sheet.formulas(
        p[1:, :],
        lambda step, j: f"={p[step, j]}*SUMPRODUCT({by_class[j, :]}*{m}/{divisor(step)})/SUM({m})",
        trace[1:],
    )
    sheet.formulas(
        q, lambda step, i: f"=SUMPRODUCT({p[step, :]},{f[i, :]})", trace @ cemetery.f.T, decimals=4
    )
    sheet.formulas(
        heights,
        lambda step, _: f"=SUMPRODUCT({m}*LN{divisor(step)})",
        [cemetery.log_likelihood(row) for row in trace],
    )
    return p


def _add_chart(book: Any, sheet: Sheet, trace: Area) -> None:
    """Put on a sheet the chart of each class's share along the iterations."""
    chart, language = book.add_chart({"type": "line"}), sheet.language
    first, last = trace.rows[0], trace.rows[-1]
    for column in trace.columns:
        chart.add_series(
            {
                "name": [sheet.name, first - 1, column],
                "categories": [sheet.name, first, 0, last, 0],
                "values": [sheet.name, first, column, last, column],
                "line": {"width": 1.5},
            }
        )
    chart.set_x_axis({"name": language.say("Iteration"), "interval_unit": 20, "interval_tick": 20})
    chart.set_y_axis({"name": language.say("Share of deaths")})
    chart.set_size({"width": 640, "height": 340})
    sheet.worksheet.insert_chart(1, 0, chart)
