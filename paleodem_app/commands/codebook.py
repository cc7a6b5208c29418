"""`paleodem codebook`: write what the columns and values of the files are taken to mean."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from paleodem import writing
from paleodem.core.errors import InputError
from paleodem.core.language import ForTypists, Language, Message
from paleodem.data.codebook import ASSUMED, GIVEN, Codebook
from paleodem.display import codebooks
from paleodem.evidence import kinds, references
from paleodem.inference.request import Request
from paleodem.reading import answers, inputs
from paleodem.reading.drafting.draft import collecting
from paleodem.reading.drafting.telling import OpenQuestions
from paleodem.reading.files.sources import parsing_once
from paleodem.reading.files.text import is_file, noting_reads
from paleodem.reading.options import NAMES
from paleodem.reading.sites import unreferenced
from paleodem.registers import reading as register_reading
from paleodem.settings.schema import DATA, RESULTS, flag
from paleodem.settings.table import explanation
from paleodem_app.options import flags
from paleodem_app.options.parser import Parser
from paleodem_app.output import console

SUMMARY = Message("write what each column and value is taken to mean, as a sheet to edit")
EXAMPLE = "--site inventory.xlsx --reference Lisb5x13 --age-range Âge --out codebook.csv"
_OF_A_REGISTER = {"register", "select", "missing", "id_column", "codebook", "drop_impossible"}
# A list of known ages cannot be read without classes. These leave nobody out.
_ANY_CLASSES = (0, 150)


def add_options(parser: Parser) -> None:
    """Declare the flags of `paleodem codebook`."""
    parser.subject(DATA.title)
    parser.option("site", Message("the file of a site"))
    parser.settings("reference", "ages")
    parser.option("register", Message("the file of a marriage register, in place of a site"))
    parser.option("drop_impossible", explanation("drop_impossible"), action="store_true")
    parser.grouped(["versus", *NAMES])
    parser.subject(RESULTS.title)
    parser.option("out", Message("file to write, .csv or .xlsx (codebook.csv)"))


def run(options: dict[str, Any], language: Language) -> None:
    """Draft the codebook of each file, write them as one sheet, and say what is still open."""
    path = Path(options.get("out", codebooks.FILE_NAME)).expanduser()
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError("`out`: give a file name that ends in .csv or .xlsx.")
    with collecting() as drafted, parsing_once(), suppress(OpenQuestions):
        _read(options)
    # A file may be read twice: once to learn its kind.
    books = list({book.input: book for book in drafted}.values())
    if not books:
        raise InputError("A codebook describes a file. Give one as `site` or as `reference`.")
    rows = codebooks.as_rows(books, language)
    _refuse_to_lose(path, books)
    is_csv = path.suffix.lower() == ".csv"
    content = codebooks.as_csv(rows, language) if is_csv else codebooks.as_workbook(rows)
    saved = writing.save(path.parent, {path.name: content})
    console.show("\n".join(map(language, [*_status(books), saved])))


def _read(options: Mapping[str, Any]) -> None:
    """Read the files that the flags name, as an estimate would."""
    data_flags = options.keys() - {"words", "lang", "out"}
    if "register" in options:
        if others := data_flags - _OF_A_REGISTER:
            raise InputError("{flag} does not apply to a register.", flag=flag(min(others)))
        drop = "drop_impossible" in options
        register_reading.load(options["register"], drop, options=flags.reading(options))
        return
    flags.refuse_without(options, "register", "drop_impossible")
    flags.refuse_without(options, "site", "versus")
    request = flags.request_of({name: options[name] for name in data_flags})
    if request.site is None:
        _read_references(request)
    elif (
        request.reference is None
        and inputs.is_file(request.site)
        and not request.reading.has_ranges
    ):
        flags.refuse_without(options, "reference", "versus", "ages")
        unreferenced.draft(request.site, request.reading)
    else:
        kinds.load(replace(request.user_input, ages=_classes(request)))


def _read_references(request: Request) -> None:
    """Read the references of a request that has no site."""
    reference, reading = request.reference, request.reading
    if reference is None:
        return
    is_one_table = not (
        references.are_several(reference) or references.is_summary(reference, reading)
    )
    if is_one_table and reading.traits is None:
        inputs.load_references([reference], _classes(request), reading)
    else:
        references.load(reference, reading)


def _classes(request: Request) -> Any:
    """Return the class limits that were given, or some that suit any list of known ages."""
    reference, reading = request.reference, request.reading
    if request.ages is not None or reading.traits is not None or references.are_several(reference):
        return request.ages
    return _ANY_CLASSES if references.lists_individuals(reference, reading) else None


def _refuse_to_lose(path: Path, books: Sequence[Codebook]) -> None:
    """Refuse to replace a file that is no codebook, or that has answers which the new one lacks."""
    writing.check(path.parent, [path.name], are_workbooks=path.suffix.lower() == ".xlsx")
    if not is_file(path):
        return
    kept = {
        (book.input, key) for book in books for key, own in book.entries() if own.basis == GIVEN
    }
    with suppress(InputError), noting_reads():
        earlier = answers.read(path)
        given = {
            (name, key)
            for name in earlier
            for key, own in earlier[name].items()
            if own.basis == GIVEN
        }
        if given <= kept:
            return
    raise InputError(
        '"{path}" exists, and holds work that would be lost. Choose another name with `out`. To '
        "carry its answers over, give it as `codebook`.",
        path=path,
    )


def _status(books: Sequence[Codebook]) -> list[Message]:
    """Return the sentences that list the open questions, and count the assumptions."""
    bases = Counter(entry.basis for book in books for _, entry in book.entries())
    asked = OpenQuestions.of(books)
    counts = Message(
        "Open questions: {questions}. Assumptions: {assumptions}.",
        questions=asked.count,
        assumptions=bases[ASSUMED],
    )
    next_step = ForTypists(
        "Check the column “meaning” in a spreadsheet, then give the file as `codebook`."
    )
    return [*(question.message for question in asked.questions), counts, next_step]
