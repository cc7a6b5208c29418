"""The lesson's page and its workbook, assembled from its steps."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from paleodem.core.language import Language, Message
from paleodem.core.progress import progress_bar
from paleodem.core.version import VERSION
from paleodem.display.pages import embedded, rendered
from paleodem.display.workbook import KIND
from paleodem_app.lesson import drawing, playground, script, workbook
from paleodem_app.lesson.cemetery import Cemetery
from paleodem_app.lesson.examples import IMPORTS
from paleodem_app.lesson.step import Block, Step
from paleodem_app.lesson.steps import STEPS, beside_the_workbook, computed

_WORDS = {
    "question": Message(
        "At what ages did the people of a cemetery die, when only their bones remain?"
    ),
    "introduction": Message(
        "A cemetery gives us skeletons, each in some stage of a bone indicator. A reference "
        "collection, whose ages are known, gives us a table of stages (rows) by ages (columns). "
        "We want the share of the cemetery's dead in each age class. It looks like a small "
        "exercise. This lesson follows forty years of attempts, and puts each one to the test."
    ),
    "tools": Message(
        "The exercises use a calculator, a workbook that holds the data of the first step, and the "
        "section “Change the counts” that ends the lesson on screen. Begin each exercise from the "
        "unchanged data of its step. You do not need the Python that closes each step."
    ),
    "workbook": Message("Save the workbook."),
    "code": Message("In Python"),
    "exercise": Message("Exercise"),
    "answer": Message("Answer"),
    "answers": Message("Answers"),
    "prior": Message("prior"),
    "posterior": Message("posterior"),
    "likelihood": Message("likelihood"),
    "playground": Message("Change the counts"),
    "try_these": Message("Change the counts of this step"),
    "how_to_play": Message(
        "Change any count, of the site or of the reference, and watch each method answer. Try "
        "moving one skeleton, emptying a stage, or multiplying the site by ten."
    ),
    "no_script": Message("This section needs JavaScript, which your browser has turned off."),
    "data": Message("Data"),
    "reset": Message("Restore the counts"),
    "on_the_answers": Message(
        "Each number is a share of deaths, computed by this page. The uneven start has a tenth "
        "more in the first class. IBFP has its usual threshold. Iterage and the Bayesian estimate "
        "come from random draws: their Monte Carlo error is the largest standard error that this "
        "adds to a share. These numbers are for learning. To publish, make an estimate with "
        "paleodem, which checks the data."
    ),
    "credit": Message(
        "The argument follows chapters 12 (D. Courgeau) and 13 (H. Caussinus and D. Courgeau) of "
        "Séguy and Buchet, Handbook of Palaeodemography, Springer, 2013, which is “the handbook”. "
        "The published sites are theirs, and those of Caussinus, Buchet, Courgeau and Séguy. The "
        "table of Spitalfields is counted from Buckberry and Chamberlain (2002). The figures, and "
        "the numbers that are not said to be printed, were computed by paleodem {version}.",
        version=VERSION,
    ),
}


class Lesson(NamedTuple):
    """A lesson's two files: its `page` in HTML, which also holds its `workbook`."""

    page: bytes
    workbook: bytes


def lesson(
    language: Language,
    own: Cemetery | None = None,
    preface: Sequence[Block] = (),
    for_students: bool = False,
) -> Lesson:
    """Compute every step, on the user's `own` cemetery if there is one, and return the lesson.

    `preface` says how that cemetery was read. The version `for_students` holds no answer.
    """
    steps = []
    with progress_bar(Message("Writing the lesson")) as report:
        for build in STEPS:
            step = computed(build, own)
            steps.append((step, drawing.images(step.charts, language)))
            report(len(steps) / len(STEPS))
    cemeteries = {str(playground.menu_label(step.cemetery)): step.cemetery for step, _ in steps}
    in_the_workbook = steps[0][0].cemetery
    steps = [(beside_the_workbook(step, in_the_workbook), images) for step, images in steps]
    book = workbook.content(in_the_workbook, language)
    page = rendered(
        Path(__file__).with_name("page.html"),
        language,
        title=Message("From bones to ages: why the obvious methods fail"),
        words=_WORDS,
        preface=preface,
        steps=steps,
        for_students=for_students,
        cited=_cited,
        imports=IMPORTS,
        cemeteries=cemeteries.values(),
        menu_label=playground.menu_label,
        choice_of=lambda cemetery: list(cemeteries).index(str(playground.menu_label(cemetery))),
        playground=playground.content(cemeteries.values(), language),
        script=script.source(),
        workbook=embedded(book, KIND),
        workbook_name=language.say("exercises.xlsx"),
    )
    return Lesson(page.encode("utf-8", "replace"), book)


def _cited(step: Step) -> Message:
    """Return the line under a step's title: where the handbook treats it, and on which data."""
    return Message(
        "In the handbook: {source}. Data: {data}", source=step.source, data=step.cemetery.title
    )
