"""Read blank-separated tables, as R's read.table and write.table know them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from paleodem import checks
from paleodem.ages import checked_limits, limits_from_labels
from paleodem.arrays import Floats
from paleodem.errors import InputError
from paleodem.language import Message
from paleodem.tables import Reference, Site, check_row_length

MAX_FILE_BYTES = 20 * 2**20

_FIELD = re.compile(r'"([^"]*)"|(#.*)|(\S+)')


@dataclass(frozen=True)
class _Line:
    where: Message
    fields: list[str]


def read_reference(path: Path, where: Message) -> Reference:
    lines = _read_lines(path, where)
    header = lines[0].fields
    if len(lines) > 1 and not any(_is_number(field) for field in header):
        stages, counts = _split_labels(lines[1:], len(lines[1].fields) == len(header) + 1)
        return Reference(counts, ages=limits_from_labels(header), stages=stages, name=path.name)
    stages, counts = _split_labels(lines, not any(_is_number(line.fields[0]) for line in lines))
    return Reference(counts, stages=stages, name=path.name)


def read_site(path: Path, where: Message) -> Site:
    lines = _read_lines(path, where)
    stages, counts = _split_labels(lines, not any(_is_number(line.fields[0]) for line in lines))
    if len(counts) > 1 and len(counts[0]) != 1:
        raise InputError(
            '{where}: "{path}" holds a table. A site is one row or one column of counts.',
            where=where,
            path=path,
        )
    return Site([count for row in counts for count in row], stages=stages, name=path.name)


def read_candidate_rows(
    path: Path, where: Message
) -> tuple[list[tuple[Message, Sequence[object]]], Floats | None]:
    """Each row with its place, and the class limits if a "# ages:" comment gives them."""
    lines = _read_lines(path, where)
    first = 0
    if len(lines) > 1 and not any(_is_number(field) for field in lines[0].fields):
        header, *lines = lines
        first = int(len(lines[0].fields) == len(header.fields) + 1)
    stated = re.search(r"^# ages:(.*)", _read_text(path, where), re.MULTILINE)
    ages = checked_limits(stated[1].split()) if stated else None
    return [(line.where, line.fields[first:]) for line in lines], ages


def _split_labels(lines: list[_Line], labelled: bool) -> tuple[list[str] | None, list[list[float]]]:
    first = 1 if labelled else 0
    for line in lines:
        check_row_length(len(line.fields) - first, len(lines[0].fields) - first, line.where)
    counts = [[checks.count(field, line.where) for field in line.fields[first:]] for line in lines]
    labels = [line.fields[0] for line in lines]
    row_numbers = labels == [str(rank) for rank in range(1, len(lines) + 1)]
    return (labels if labelled and not row_numbers else None), counts


def _is_number(field: str) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return True


def _read_lines(path: Path, where: Message) -> list[_Line]:
    lines = []
    for rank, text in enumerate(_read_text(path, where).splitlines(), 1):
        fields = [quoted or bare for quoted, comment, bare in _FIELD.findall(text) if not comment]
        if fields:
            place = Message('{where}, "{path}", line {rank}', where=where, path=path, rank=rank)
            lines.append(_Line(place, fields))
    if not lines:
        raise InputError('{where}: the file "{path}" is empty.', where=where, path=path)
    return lines


def _read_text(path: Path, where: Message) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(
            '{where}: the file "{path}" cannot be read ({cause}).',
            where=where,
            path=path,
            cause=error.strerror,
        ) from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            '{where}: the file "{path}" is larger than the limit of {limit} MB.',
            where=where,
            path=path,
            limit=MAX_FILE_BYTES // 2**20,
        )
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
