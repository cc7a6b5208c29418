"""The lesson's steps on reading the reference: along its rows, then down its columns."""

from dataclasses import replace

import numpy as np

import legacy_methods as legacy
from legacy_methods.solvers.tables import shares
from paleodem.core.language import Message
from paleodem.display.table import Table, numeric
from paleodem_app.lesson import examples, handbook
from paleodem_app.lesson.cemetery import ADDED, Cemetery, shares_of
from paleodem_app.lesson.step import (
    VISIBLE,
    Block,
    Exercise,
    Formula,
    Slider,
    Step,
    not_here,
    shares_charts,
)

_FACTORS = (1 / 4, 1 / 2, 1, 2, 4, 8)
_SLIDER = Slider(
    Message("Young individuals in the reference"), (_FACTORS.index(1), _FACTORS.index(4))
)


def _experiment(cemetery: Cemetery, method: str) -> examples.Example:
    """Return the example that runs a method on the reference, then with more young in it."""
    return examples.run(
        cemetery,
        "for factor in (1, 4):\n"
        "    younger = table.astype(float)\n"
        f"    younger[:, :{cemetery.young_classes}] *= factor\n"
        f"    print(legacy_methods.{method}(site, younger).probabilities.round(3))",
    )


def _data_table(cemetery: Cemetery) -> Table:
    """Return the reference's counts with their totals, and the site's counts beside them."""
    cells = np.vstack([cemetery.table, cemetery.table.sum(axis=0)])
    table = cemetery.by_stage(
        Message("Data: the reference by stage and age class, and the site"), cells, ".10g"
    )
    totals = numeric(Message("total"), cells.sum(axis=1), ".10g")
    site = numeric(Message("site"), [*cemetery.counts, cemetery.size], ".10g")
    return replace(table, columns=[*table.columns, totals, site])


def imprint(cemetery: Cemetery) -> Step:
    """Return the lesson's step on probability vectors, whose estimate resembles the reference."""
    cemetery = cemetery.solvable
    counts, table, young = cemetery.counts, cemetery.table, cemetery.young_classes
    estimates, cases = {}, []
    for factor in _FACTORS:
        younger = cemetery.with_more_young(factor)
        estimates[factor] = shares_of(legacy.pfp(counts, younger))
        curves = [
            (Message("estimate for the site"), estimates[factor], "o-"),
            (Message("ages in the reference"), shares(younger.sum(axis=0)), "s--"),
        ]
        cases.append((Message("× {factor:g}", factor=factor), curves))
    stage = counts.argmax()
    column = table[stage].argmax()
    usual, more = estimates[1][:young].sum(), estimates[4][:young].sum()
    verdict: Block = Message("The estimate describes the collection, and not only the cemetery.")
    if more - usual < VISIBLE:
        verdict = not_here(Message("The estimate hardly moves with the ages of the collection."))
    blocks: list[Block] = [
        Message(
            "The obvious method reads the reference table along its rows. A skeleton is given the "
            "ages of the known individuals in its stage, and the results are added up. This is the "
            "method of probability vectors, also called proportional fitting (PFP) or the "
            "age-length key."
        ),
        _data_table(cemetery),
        Message(
            "Take stage {stage}. The reference has {row:g} there, with {cell:g} in the class "
            "{label}. So each skeleton in that stage counts for {part:.3f} of a death in that "
            "class. The site has {found:g}, which makes {deaths:.2f}. Do the same for every stage, "
            "add up, and divide by the size of the site, {size:g}.",
            stage=cemetery.stages[stage],
            row=table[stage].sum(),
            cell=table[stage, column],
            label=cemetery.classes[column],
            part=shares(table)[stage, column],
            found=counts[stage],
            deaths=counts[stage] * shares(table)[stage, column],
            size=cemetery.size,
        ),
        Formula("pfp"),
        Message(
            "Here p is the share of deaths in the class j, π the share of the site's skeletons in "
            "the stage i, and n a count of the reference."
        ),
        Message(
            "The method puts {usual:.0%} of the deaths among the young ({labels}). Now suppose "
            "that the collection had four times as many young individuals, with just the same "
            "bones at each age. The same skeletons then give {more:.0%}.",
            usual=usual,
            labels=", ".join(cemetery.classes[:young]),
            more=more,
        ),
        verdict,
    ]
    by_hand = Exercise(
        Message(
            "A new trench adds {added} skeletons to stage {stage}. What share of the deaths do "
            "probability vectors now give to the class {label}? Work it out, then check it on the "
            "sheet “Your turn” of the workbook.",
            added=ADDED,
            stage=cemetery.stages[0],
            label=cemetery.classes[0],
        ),
        Message(
            "{share:.3f}: that is ({deaths:.2f} + {added} × {part:.3f}) / {size:g}.",
            share=shares_of(legacy.pfp(cemetery.with_more(ADDED), table))[0],
            deaths=cemetery.size * estimates[1][0],
            added=ADDED,
            part=shares(table)[0, 0],
            size=cemetery.size + ADDED,
        ),
    )
    when_right = Exercise(
        Message("For which cemetery would this method be right, even with a poor indicator?"),
        Message(
            "One with the same age structure as the reference. That holds for a random sample of "
            "a catch of fish, where the method comes from. Nothing makes it hold for a cemetery."
        ),
    )
    return Step(
        Message("The reference leaves its imprint"),
        Message("sections 12.1.3 and 12.1.4, formula 12.1, tables 12.2 to 12.4"),
        cemetery,
        blocks,
        shares_charts(cemetery.classes, cases),
        [by_hand, when_right],
        _experiment(cemetery, "pfp"),
        _SLIDER,
        handbook.on_pfp(cemetery, estimates[1]),
    )


def invariance(cemetery: Cemetery) -> Step:
    """Return the lesson's step on the invariance hypothesis: reading the reference by columns."""
    cemetery = cemetery.solvable
    counts, f, cases = cemetery.counts, cemetery.f, []
    for factor in _FACTORS:
        younger = cemetery.with_more_young(factor)
        curves = [
            (Message("read by rows"), shares_of(legacy.pfp(counts, younger)), "o-"),
            (Message("read by columns"), shares_of(legacy.ml1(counts, younger)), "s--"),
        ]
        cases.append((Message("× {factor:g}", factor=factor), curves))
    usual_rows, younger_rows = shares(cemetery.table), shares(cemetery.with_more_young(4))
    # The fullest stage of the site, among those whose row changes.
    stage = ((counts + 1) * (younger_rows[:, 0] > usual_rows[:, 0] + VISIBLE)).argmax()
    blocks: list[Block] = [
        Message(
            "Look at the table before and after its young were multiplied by four. Along a row: of "
            "the individuals in stage {stage}, {row:.0%} were in the class {label}, and then "
            "{other_row:.0%}. Down a column, nothing can change: of those in the class {label}, "
            "{column:.0%} are in stage {stage} either way.",
            stage=cemetery.stages[stage],
            label=cemetery.classes[0],
            row=usual_rows[stage, 0],
            other_row=younger_rows[stage, 0],
            column=f[stage, 0],
        ),
        cemetery.by_stage(
            Message("The same table by columns: the share of each stage at each age"), f, ".3f"
        ),
        Message(
            "So assume that people of a given age have the same bones in the cemetery as in "
            "the collection. This is the invariance hypothesis, and every method below rests "
            "on it. The site's stages are then a mixture of the columns, and its age "
            "structure is the recipe of that mixture. The estimate no longer depends on who "
            "was collected."
        ),
        Formula("mixture"),
        Message("Here f is a cell of the table above: the share of the stage i in the class j."),
        Message(
            "The figure shows the mixture that best fits the site, which the next steps learn to "
            "find, beside the estimate by rows. Only the second depends on the number of the young."
        ),
    ]
    mixed = Exercise(
        Message(
            "In another cemetery, a quarter of the dead are in the class {first} and all the "
            "others in the class {last}. Of 200 skeletons, how many do you expect in stage "
            "{stage}?",
            first=cemetery.classes[0],
            last=cemetery.classes[-1],
            stage=cemetery.stages[stage],
        ),
        Message(
            "{count:.1f}: that is 50 × {young:.3f} + 150 × {old:.3f}.",
            count=50 * f[stage, 0] + 150 * f[stage, -1],
            young=f[stage, 0],
            old=f[stage, -1],
        ),
    )
    hard_labour = Exercise(
        Message(
            "Hard labour ages the bones of a population ten years early. What happens to its "
            "estimated ages, and would more skeletons help?"
        ),
        Message(
            "They come out about ten years too old, and more skeletons only make the wrong answer "
            "look precise. The counts of a site cannot tell early ageing from old age."
        ),
    )
    return Step(
        Message("Read the table by columns"),
        Message("sections 12.1.4 and 12.2.4.1, formula 12.5, table 12.7"),
        cemetery,
        blocks,
        shares_charts(cemetery.classes, cases),
        [mixed, hard_labour],
        _experiment(cemetery, "ml1"),
        _SLIDER,
        handbook.on_columns(cemetery, legacy.ml1(counts, cemetery.table).probabilities),
    )
