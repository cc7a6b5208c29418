"""Read the members of a saved study's zip, even after another program has zipped it again."""

import zipfile
from collections.abc import Iterator
from contextlib import suppress

from paleodem.core.language import Message
from paleodem.reading.files.other_kinds import STUDY_MEMBER, study_member
from paleodem_app.web.file_names import composed

_IS_UTF_8 = 0x800
# What macOS, and Windows in western Europe, write without saying so.
_UNSTATED_ENCODINGS = ("utf-8", "cp850", "cp1252")


class Unfit(ValueError):
    """The reason, as a Message, why a file cannot be opened as a study."""


DAMAGED = Message("it is damaged, or is another kind of file")
TOO_LARGE = Message("it is too large")


class StudyArchive:
    """The members of a study's zip, by their names below the folder that holds its choices."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._members = archive, dict[str, zipfile.ZipInfo]()
        if (choices := study_member(archive.namelist())) is None:
            raise Unfit(DAMAGED)
        depth = choices.replace("\\", "/").count("/")
        for member in archive.infolist():
            for spelling in _spellings(member):
                parts = composed(spelling).replace("\\", "/").split("/")
                self._members.setdefault("/".join(parts[depth:]), member)
        self._members[STUDY_MEMBER] = archive.getinfo(choices)

    def read(self, name: str, limit: int) -> bytes:
        """Return one member, unpacking at most `limit` bytes: its stated size may lie."""
        if (member := self._members.get(name)) is None:
            raise Unfit(Message('it lacks "{name}"', name=name))
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Unfit(DAMAGED)
        with self._archive.open(member) as file:
            if len(data := file.read(limit + 1)) > limit:
                raise Unfit(TOO_LARGE)
        return data


def _spellings(member: zipfile.ZipInfo) -> Iterator[str]:
    """Yield a member's name and, if its encoding is not stated, the others that it may have."""
    yield member.filename
    if not member.flag_bits & _IS_UTF_8:
        for encoding in _UNSTATED_ENCODINGS:
            with suppress(UnicodeError):
                yield member.filename.encode("cp437").decode(encoding)
