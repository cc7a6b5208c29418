"""`paleodem lesson`: one page that teaches why the older methods fail, and its workbook."""

from pathlib import Path
from typing import Any, NamedTuple

from paleodem import writing
from paleodem.core.language import Language, Message
from paleodem.display import accounts
from paleodem.inference import planning
from paleodem.settings.schema import COMPARE, DATA, READING, RESULTS
from paleodem.settings.table import in_words, names_for
from paleodem_app.options import flags
from paleodem_app.options.parser import Parser
from paleodem_app.output import console

SUMMARY = Message("write a lesson on why the older methods fail, as one HTML page")
EXAMPLE = "--site antibes --for-students --lang fr"
_READING_FLAGS = ("ages", *names_for(COMPARE, READING))
DATA_FLAGS = ("site", "reference", *_READING_FLAGS)


class FileNames(NamedTuple):
    """The usual names of a lesson's files."""

    page: str
    workbook: str


def file_names(for_students: bool, language: Language) -> FileNames:
    """Return the names of the files of the students' lesson, or of the lecturer's."""
    page = Message("lesson-students.html") if for_students else Message("lesson.html")
    return FileNames(language(page), language.say("exercises.xlsx"))


def add_options(parser: Parser) -> None:
    """Declare the flags of `paleodem lesson`."""
    parser.subject(DATA.title)
    parser.option("site", Message("your own cemetery: counts, a file or a bundled name"))
    parser.option("reference", flags.REFERENCE_TABLE)
    parser.grouped(list(_READING_FLAGS))
    parser.subject(RESULTS.title)
    parser.switch("for_students", Message("leave out the answers, and write the workbook too"))
    parser.option("out", Message("the .html file to write, or its folder"))


def run(options: dict[str, Any], language: Language) -> None:
    """Compute the lesson, on the user's site if there is one, and write its files."""
    from paleodem_app.lesson.cemetery import Cemetery
    from paleodem_app.lesson.page import lesson
    from paleodem_app.lesson.step import Block, Notice

    flags.refuse_without(options, "site", *DATA_FLAGS)
    own, read, warnings = None, list[Message](), []
    if "site" in options:
        # The lesson chooses a prior that suits the classes, and this one suits any.
        problem = planning.single(flags.request_of({**options, "prior": "uniform"}))
        own, warnings = Cemetery.of(problem), list(problem.warnings)
        read = accounts.sentences(accounts.of_problems([problem]))

    for_students = "for_students" in options
    names, path = file_names(for_students, language), Path(options.get("out", ".")).expanduser()
    if path.suffix.lower() not in (".html", ".htm"):
        path /= names.page
    writing.check(path.parent, [path.name, names.workbook] if for_students else [path.name])
    for sentence in read:
        console.show(language(sentence))
    for warning in warnings:
        console.warn(warning, language)

    preface: list[Block] = [*read, *(Notice(warning.message) for warning in warnings)]
    if for_students:  # How the files were read, and what to do about it, concerns the lecturer.
        preface = []
    written = lesson(in_words(language.code), own, preface, for_students)
    files = {path.name: written.page}
    if for_students:
        files[names.workbook] = written.workbook
    console.show(language(writing.save(path.parent, files)))
