"""The lesson's page, assembled from its steps."""

import warnings
from pathlib import Path

from paleodem.core.errors import PaleodemWarning
from paleodem.core.language import Language, Message
from paleodem.core.progress import progress_bar
from paleodem.core.version import VERSION
from paleodem.display.pages import rendered
from paleodem_app.lesson import (
    bayesian_method,
    drawing,
    older_methods,
    phase_means,
    reading_the_table,
)
from paleodem_app.lesson.examples import IMPORTS, run

STEPS = (
    reading_the_table.imprint,
    reading_the_table.invariance,
    reading_the_table.likelihood,
    older_methods.one_algorithm,
    older_methods.early_stop,
    older_methods.negative_shares,
    older_methods.false_intervals,
    bayesian_method.repair,
    bayesian_method.breakdown,
    phase_means.phase_means,
)

_WORDS = {
    "question": Message(
        "At what ages did the people of a cemetery die, when only their bones remain?"
    ),
    "introduction": Message(
        "A cemetery gives us skeletons, each in some stage of a bone indicator. A reference "
        "collection, whose ages are known, gives us a table of stages (rows) by ages (columns). "
        "We want the share of the cemetery's dead in each age class. It looks like a small "
        "exercise. This lesson follows forty years of attempts, and lets you see each one fail."
    ),
    "set_up": Message(
        "Each step ends with the Python that reproduces it, and what that prints. You can follow "
        "the lesson without it. To run it, begin with the two lines below, and expect warnings."
    ),
    "code": Message("In Python"),
    "exercise": Message("Exercise"),
    "answer": Message("Answer"),
    "credit": Message(
        "The argument follows chapters 12 (D. Courgeau) and 13 (H. Caussinus and D. Courgeau) of "
        "Séguy and Buchet, Handbook of Palaeodemography, Springer, 2013. The data are theirs, and "
        "those of Caussinus, Buchet, Courgeau and Séguy. Every number and figure was computed by "
        "paleodem {version}.",
        version=VERSION,
    ),
}


def page(language: Language) -> str:
    """Compute every step of the lesson, and return it as one HTML page in this language."""
    steps = []
    with warnings.catch_warnings(), progress_bar(Message("Writing the lesson")) as report:
        warnings.simplefilter("ignore", PaleodemWarning)
        for build in STEPS:
            step = build()
            printed = step.printed or run(step.code).printed
            steps.append((step, printed, drawing.images(step.charts, language)))
            report(len(steps) / len(STEPS))
    title = Message("From bones to ages: why the obvious methods fail")
    return rendered(
        Path(__file__).with_name("page.html"),
        language,
        title=title,
        steps=steps,
        words=_WORDS,
        imports=IMPORTS,
    )
