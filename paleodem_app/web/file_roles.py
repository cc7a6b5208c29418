"""Propose the role of a file, from its content and from where it was dropped."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from paleodem.core import labels
from paleodem.core.errors import InputError
from paleodem.core.language import setting
from paleodem.reading.files import sources, text
from paleodem.reading.files.grid import Grid, NoSuchTable
from paleodem.reading.files.sheet import Sheet, find_table
from paleodem.reading.options import AS_FOUND
from paleodem.reading.references import summary_layout
from paleodem.reading.words import cells, headings
from paleodem_app.web.studies import ESTIMATE, PROGRAM, REFERENCE, SITE, TABLE, Study

# A collection of known ages gives nearly everyone one number, and few of them are children's.
_LEAST_SHARE_AGED, _ADULT, _FEWEST_PEOPLE = 0.9, 15, 20


def proposed(study: Study, name: str, path: Path, place: str = "") -> str:
    """Return the likeliest role of a file in a study. `place` is the role of where it was dropped.

    The place prevails, except for a saved model, and for R code that no program of the study reads.
    """
    suffix = Path(name).suffix.lower()
    if suffix == ".r":
        program = study.program
        is_sourced = (
            program and program.path and program.name != name and _names(program.path, name)
        )
        return TABLE if is_sourced or (program and place == TABLE) else PROGRAM
    if suffix == ".json" and REFERENCE in study.roles and study.kind == ESTIMATE:
        return REFERENCE
    if place in study.roles:
        return place
    if SITE in study.roles and _holds_a_reference(path):
        return REFERENCE
    return study.roles[0]


def main_program(files: Sequence[tuple[str, Path]]) -> str | None:
    """Return the name of the R program, among files given together, that no other one reads."""
    programs = [(name, path) for name, path in files if Path(name).suffix.lower() == ".r"]
    unread = [
        name
        for name, own in programs
        if not any(path != own and _names(path, name) for _, path in programs)
    ]
    return next(iter(unread or dict(programs)), None)


def _names(program: Path, name: str) -> bool:
    """Return whether the text of an R program has the name of a file."""
    return labels.folded(name) in labels.folded(text.decoded(program.read_bytes()))


def _holds_a_reference(path: Path) -> bool:
    """Return whether every table of a file is a paper's, of stage by age, or of known ages."""

    def understand(grid: Grid) -> bool:
        if summary_layout.find(grid, AS_FOUND):
            return True
        sheet = find_table(grid)
        if sheet.width < 2 and grid.origin.other_sheets:
            raise NoSuchTable(grid.origin.where)  # A sheet of notes.
        return _counts_by_age(sheet) or _has_known_ages(sheet)

    with suppress(InputError):
        return sources.read(path, setting("site"), understand)
    return False


def _counts_by_age(sheet: Sheet) -> bool:
    """Return whether a table has an age class over each of its columns, or is a bare matrix."""
    if len(sheet.rows) < 2:
        return False
    if not sheet.heading:
        return sheet.width > 2 and all(map(sheet.is_numeric, range(sheet.width)))
    classes = [bounds for name in sheet.headings if (bounds := labels.bounds(name))]
    # Stages such as 0-4 and 5-13 stand across the top of some sites' tables, and start at 0.
    return len(classes) > 1 and 2 * len(classes) >= sheet.width and min(classes)[0] > 0


def _has_known_ages(sheet: Sheet) -> bool:
    """Return whether a list gives scores, and an exact age to nearly all its many adults."""
    if len(sheet.rows) < _FEWEST_PEOPLE or sheet.columns_headed(headings.is_count):
        return False
    ids = sheet.columns_headed(headings.is_id)
    for index in sheet.columns_headed(headings.is_age):
        ages = [cells.plain_number(cell) for cell in sheet.column(index) if cells.is_number(cell)]
        has_scores = any(
            sheet.is_numeric(other) or headings.scale(sheet.headings[other])
            for other in range(sheet.width)
            if other not in (index, *ids)
        )
        if has_scores and sum(age >= _ADULT for age in ages) >= _LEAST_SHARE_AGED * len(sheet.rows):
            return True
    return False
