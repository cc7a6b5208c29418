"""The lesson's last step: giving each skeleton its phase's mean age copies the reference."""

import numpy as np

from paleodem.core.language import Message
from paleodem.data.summary import BOTH_SEXES
from paleodem.reading import bundled
from paleodem.reading.references import summaries
from paleodem_app.lesson.examples import run
from paleodem_app.lesson.step import Step, shares_chart

# The first of the classes from 50 to 69, and the one after them.
_FIFTIES_AND_SIXTIES = slice(3, 5)


def phase_means() -> Step:
    """Return the lesson's step on mean ages by phase, which copy the ages of the collection."""
    table = bundled.references()["Spitalfields7x7"].reference
    (method,) = summaries.read(bundled.FOLDER / "Spitalfields-summary.csv").methods
    code = (
        "import numpy as np\n"
        'table = paleodem.read_reference("Spitalfields7x7")\n'
        "true = np.full(7, 1 / 7)\n"
        "phases = table.counts / table.counts.sum(axis=0) @ true\n"
        f"means = {method.by_sex[BOTH_SEXES].mean.tolist()}\n"
        "found = np.histogram(means, [*table.ages, 110], weights=phases)[0]\n"
        "print(found.round(2))"
    )
    outcome = run(code)
    reference_shares = table.counts.sum(axis=0) / table.counts.sum()
    true_shares, estimated_shares = (
        np.asarray(outcome.variables[name]) for name in ("true", "found")
    )
    curves = [
        (Message("each skeleton given its phase's mean age"), estimated_shares, "o-"),
        (Message("true ages of the cemetery"), true_shares, "^:"),
        (Message("ages in the reference"), reference_shares, "s--"),
    ]
    return Step(
        Message("The mean age of a phase copies the collection"),
        [
            Message(
                "The fault of the first step is still made every day. A method's paper prints the "
                "mean age of each phase, and each skeleton is given the mean of its own. That "
                "reads the table along its rows: the mean of a phase depends on who was in the "
                "paper's collection."
            ),
            Message(
                "Take a cemetery with as many deaths in each class, whose auricular surfaces aged "
                "exactly as at Spitalfields. It has {true:.0%} of its deaths from 50 to 69, and "
                "the collection has {known:.0%}. The mean ages put {found:.0%} there, and nobody "
                "over 80. The cemetery has taken the shape of the collection, and even "
                "exaggerates it.",
                true=true_shares[_FIFTIES_AND_SIXTIES].sum(),
                known=reference_shares[_FIFTIES_AND_SIXTIES].sum(),
                found=estimated_shares[_FIFTIES_AND_SIXTIES].sum(),
            ),
        ],
        [shares_chart(table.classes, curves, (0, 0.6))],
        code,
        Message("What else must a paper print, for its collection to be taken out of its means?"),
        Message(
            "The number of individuals in each phase, and the SD of their ages. Together they tell "
            "the ages of the collection, and so the table can be read by columns again. That is "
            "what paleodem does with a paper's summary."
        ),
        printed=outcome.printed,
    )
