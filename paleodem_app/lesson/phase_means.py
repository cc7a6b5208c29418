"""The lesson's last step: giving each skeleton its phase's mean age copies the reference."""

from itertools import compress

import numpy as np

from legacy_methods.solvers.ordinal import midpoints
from legacy_methods.solvers.tables import column_shares, shares
from paleodem.core.language import Message
from paleodem.data.reference import stage_names
from paleodem.display.table import Column, Table, numeric
from paleodem.reading import bundled
from paleodem_app.lesson import examples
from paleodem_app.lesson.cemetery import CannotShowError, Cemetery
from paleodem_app.lesson.step import (
    VISIBLE,
    Block,
    Curve,
    Exercise,
    Step,
    not_here,
    shares_charts,
)


def even_cemetery() -> Cemetery:
    """Return an imagined cemetery with even deaths, whose bones aged as those of Spitalfields."""
    reference = bundled.references()["Spitalfields7x7"].reference
    truth = shares(np.ones(len(reference.classes)))
    return Cemetery(
        Message("An imagined cemetery, with as many deaths in each class; reference Spitalfields"),
        (700 * column_shares(reference.counts) @ truth).round(),
        reference.counts,
        stage_names(reference),
        reference.classes,
        reference.ages,
        truth=truth,
    )


def phase_means(cemetery: Cemetery) -> Step:
    """Return the lesson's step on mean ages by phase, which copy the ages of the collection."""
    cemetery = cemetery.in_known_stages()
    if cemetery.ages is None:
        raise CannotShowError(Message("A mean age needs the limits of the age classes."))
    example = examples.run(
        cemetery,
        f"ages = {examples.literal(cemetery.ages)}\n"
        f"middles = {examples.literal(midpoints(cemetery.ages))}\n"
        "means = table @ middles / table.sum(axis=1)\n"
        "found = np.histogram(means, [*ages, np.inf], weights=site / site.sum())[0]\n"
        "print(means.round(1))\n"
        "print(found.round(3))",
    )
    means, found = example.variables["means"], example.variables["found"]
    younger_means = shares(cemetery.with_more_young(4)) @ midpoints(cemetery.ages)
    known_shares = shares(cemetery.table.sum(axis=0))
    curves: list[Curve] = [
        (Message("each skeleton given its phase's mean age"), found, "o-"),
        (Message("ages in the reference"), known_shares, "s--"),
    ]
    if cemetery.truth is not None:
        curves.append((Message("true ages of the cemetery"), cemetery.truth, "^:"))
    unreachable = np.histogram(means, [*cemetery.ages, np.inf])[0] == 0
    verdict: Block = not_here(Message("Every class holds the mean age of some stage."))
    if unreachable.any():
        verdict = Message(
            "Whatever the cemetery, this method finds nobody at these ages: {labels}. No stage has "
            "its mean there, although the collection has {known:.0%} of its dead there.",
            labels=", ".join(compress(cemetery.classes, unreachable)),
            known=known_shares[unreachable].sum(),
        )
    if unreachable.any() and known_shares[unreachable].sum() < VISIBLE:
        verdict = not_here(Message("The classes that hold no stage's mean are almost empty."))
    oldest = Exercise(
        Message(
            "By this method, what is the mean age at death of the site? What is the highest that "
            "any cemetery could get, even if all its dead were centenarians?"
        ),
        Message(
            "{mean:.1f} years: multiply each stage's mean by its count, add up, and divide by "
            "{size:g}. No cemetery can get more than {highest:.1f}, the highest mean of a stage.",
            mean=cemetery.pi @ means,
            size=cemetery.size,
            highest=means.max(),
        ),
    )
    in_a_paper = Exercise(
        Message(
            "Many papers print no table of stage by age. Which two numbers for each phase, besides "
            "its mean age, would let you rebuild that table roughly?"
        ),
        Message(
            "The number of individuals in each phase, and the SD of their ages. Together they tell "
            "the ages of the collection, and so the table can be read by columns again. That is "
            "what paleodem does with a paper's summary."
        ),
    )
    return Step(
        Message("The mean age of a phase copies the collection"),
        Message("section 12.1.4, whose argument is applied here to mean ages"),
        cemetery,
        [
            Message(
                "The fault of the first step is still made every day. A method's paper prints the "
                "mean age of each phase, and each skeleton is given the mean of its own. That "
                "reads the table along its rows: the mean of a phase depends on who was in the "
                "paper's collection."
            ),
            Table(
                Message("The mean age of each stage in the reference"),
                [
                    Column(Message("stage"), cemetery.stages),
                    numeric(Message("mean age"), means, ".2f"),
                    numeric(Message("site"), cemetery.counts, ".10g"),
                ],
                Message(
                    "Each individual is counted at the middle of its class. The last class is "
                    "taken to be as wide as the one before."
                ),
            ),
            Message(
                "With four times as many young individuals in the collection, and the same bones "
                "at each age, the mean age of this site would fall by {years:.1f} years.",
                years=cemetery.pi @ (means - younger_means),
            ),
            verdict,
        ],
        shares_charts(cemetery.classes, [("", curves)]),
        [oldest, in_a_paper],
        example,
    )
