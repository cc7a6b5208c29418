"""Read back a codebook's file, as the answers that it gives on each file of a run."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

from paleodem.core import checks, labels
from paleodem.core.errors import InputError
from paleodem.core.language import LANGUAGES, ForTypists, Language, Message, setting
from paleodem.data import codebook
from paleodem.data.codebook import ASSUMED, CERTAIN, GIVEN, QUESTION, SCHEME, Key
from paleodem.data.meanings import LEFT_OUT, MISSING, TERMS, TOPICS
from paleodem.reading.files import sources
from paleodem.reading.files.grid import Grid, NoSuchTable

# In place of a file's name, on the row that gives the number of the format.
FORMAT_ROW = "codebook"
_SYNONYMS = {
    MISSING: ["manquante", "non observable", "not observable", "non coté", "NA"],
    LEFT_OUT: ["écartée", "écarter", "à écarter", "exclu", "exclue", "exclure", "excluded"],
}
# In bytes. A larger file is not worth parsing only to learn that it is no codebook.
_LARGEST = 2**20
_NEEDED = ("input", "subject", "column", "value", "meaning")


class Answer(NamedTuple):
    """One row of a codebook's file: the `text` of its meaning, which may be empty, and its place.

    `basis` is GIVEN if the user wrote or confirmed the meaning, and otherwise the draft's own. A
    row `is_added` if the user made it, and no draft did. `file_name` is that of the file for which
    it was drafted, if known.
    """

    text: str
    basis: str
    where: Message
    is_added: bool = False
    file_name: str = ""


# By what the file was given as, such as "site 2", then by the place of the entry.
Answers: TypeAlias = Mapping[str, Mapping[Key, Answer]]


def read(source: object) -> Answers:
    """Return the answers in a codebook's file or DataFrame, written in either language."""
    return sources.read(source, setting("codebook"), _from_grid)


def role_of(input_name: str) -> str:
    """Return what a file was given as, without its rank: "site" for "site 2"."""
    return input_name.split()[0]


def file_name_of(entries: Mapping[Key, Answer]) -> str:
    """Return the name of the file for which these rows were drafted, or "" if they do not say."""
    return next((answer.file_name for answer in entries.values() if answer.file_name), "")


def is_codebook(path: Path) -> bool:
    """Return whether a file has the headings of a codebook."""

    def understand(grid: Grid) -> bool:
        if not _places(grid).keys() >= set(_NEEDED):
            raise _not_a_codebook(grid)
        return True

    with suppress(InputError):
        return path.stat().st_size < _LARGEST and sources.read(
            path, setting("codebook"), understand
        )
    return False


def term(text: str, among: Iterable[str], titles: Mapping[str, Message] = TERMS) -> str | None:
    """Return the term that a text names, by its key or its title in any language, or None."""
    wanted = labels.folded(text)
    return next((key for key in among if wanted in _spellings(key, titles[key].template)), None)


@cache
def _spellings(key: str, title: str) -> frozenset[str]:
    """Return the ways to write a term, folded: its key, its title in each language, synonyms."""
    names = [key, *(Language(code)(Message(title)) for code in LANGUAGES), *_SYNONYMS.get(key, ())]
    return frozenset(map(labels.folded, names))


def unquoted(text: str) -> str:
    """Return a text without the pair of quotes around it, if it has one."""
    match = re.fullmatch(r'[“"«] ?(.*?) ?[”"»]', text)
    return match[1] if match else str(text)


def _places(grid: Grid) -> dict[str | None, int]:
    """Return the index of each of a codebook's columns, by the key of its heading."""
    titles = codebook.HEADINGS
    return {term(name, titles, titles): index for index, name in enumerate(grid.rows[0].cells)}


def _from_grid(grid: Grid) -> Answers:
    rows, places, titles = grid.rows[1:], _places(grid), codebook.HEADINGS
    if not places.keys() >= set(_NEEDED):
        raise _not_a_codebook(grid)
    records = []
    for row in rows:
        cells = dict(enumerate(row.cells))
        record = {name: cells.get(places.get(name, -1), "") for name in titles}
        records.append((record, grid.origin.line(row)))
    _check_format(grid, [record for record, _ in records if record["input"] == FORMAT_ROW])
    answers: dict[str, dict[Key, Answer]] = {}
    for record, where in records:
        if record["input"] != FORMAT_ROW:
            _add(answers.setdefault(_input_of(record, where), {}), record, where)
    return answers


def _not_a_codebook(grid: Grid) -> InputError:
    return NoSuchTable(
        Message(
            "{where} is not a codebook, or has lost its headings or the row that gives its format. "
            "{command}",
            command=ForTypists('Write one with "paleodem codebook".'),
            where=grid.origin.where,
        )
    )


def _check_format(grid: Grid, records: list[dict[str, str]]) -> None:
    number = labels.value(records[0]["meaning"]) if records else None
    if number is not None and number > codebook.FORMAT:
        raise InputError(
            '"{name}" was saved by a later version of paleodem. Install that version, or a newer.',
            name=grid.origin.name,
        )
    if number != codebook.FORMAT:
        raise _not_a_codebook(grid)


def _input_of(record: Mapping[str, str], where: Message) -> str:
    name = labels.folded(record["input"])
    if not re.fullmatch(r"(site|reference|register)( \d+)?", name):
        checks.choice(record["input"], where, ["site", "site 2", "reference", "register"])
    return name


def _add(answers: dict[Key, Answer], record: Mapping[str, str], where: Message) -> None:
    """Add one row of the file to the answers; refuse two rows that the user made to disagree."""
    subject = _required(record["subject"], codebook.SUBJECTS, where)
    value = unquoted(record["value"])
    if subject == SCHEME:
        value = _required(value, TOPICS, where)
    key = Key(subject, unquoted(record["column"]), value)
    basis = term(record["basis"], codebook.BASES, codebook.BASES) or GIVEN
    if not record["meaning"]:
        basis = QUESTION
    elif record["meaning"] != record["drafted"] or basis not in (CERTAIN, ASSUMED):
        basis = GIVEN
    earlier = answers.get(key)
    if earlier is None or earlier.basis != GIVEN:
        answers[key] = Answer(
            str(record["meaning"]), basis, where, not record["count"], unquoted(record["name"])
        )
    elif basis == GIVEN and earlier.text != record["meaning"]:
        raise InputError(
            "{where}: an earlier row gives this another meaning. Keep only one.", where=where
        )


def _required(text: str, titles: Mapping[str, Message], where: Message) -> str:
    return term(text, titles, titles) or checks.choice(text, where, list(titles))
