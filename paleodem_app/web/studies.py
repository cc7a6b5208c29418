"""A study: a list of files, each with its role and its codebook, and the settings of the run.

A study never changes: each choice makes a new one. So going back, or a second tab, mixes nothing.
"""

import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from paleodem.core.language import Message
from paleodem.data.codebook import Key
from paleodem.display.report import file_stem
from paleodem_app.web.controls import CONTROLS

ESTIMATE, COMPARE, AUDIT, REGISTERS = KINDS = ("estimate", "compare", "reference", "registers")
SITE, REFERENCE, REGISTER = "site", "reference", "register"
PROGRAM, TABLE, SPARE = "program", "table", "spare"
FILE_ROLES = {
    SITE: Message("site"),
    REFERENCE: Message("reference"),
    REGISTER: Message("register"),
    PROGRAM: Message("R program"),
    TABLE: Message("table of the R program"),
    SPARE: Message("not used"),
}
# In the list, these stand for a site that has only ranges of age, and for a simulated register.
NO_REFERENCE, DEMO = "none", "demo"
# The setting that holds the seed of an R program that sets none.
SPARE_SEED = "spare_seed"
_ROLES_OF_KINDS = {
    ESTIMATE: (SITE, REFERENCE),
    COMPARE: (SITE, REFERENCE),
    AUDIT: (REFERENCE,),
    REGISTERS: (REGISTER,),
}


@dataclass(frozen=True)
class StudyFile:
    """One item of a study's list, with all that the user chose for it.

    Attributes
    ----------
    name
        The name of a file. Without a `path`, it is a bundled name or typed counts.
    role
        A key of `FILE_ROLES`.
    path
        Where the page keeps its copy of the file.
    is_typed
        Whether it was typed on the page, where it can then be mended.
    settings
        The text of each control that concerns this file, such as its sheet.
    answers
        The meanings that the user gave in its codebook, in their English wording.
    earlier_scores
        For a site that came after its references, the headings of the scores for which those were
        chosen. It is None once the references are known to suit it.
    earlier_values
        For a corrected file, the values that each column which selects rows had before. It is empty
        once the user has said whether to keep the rows of any new ones.
    has_own_choices
        Whether the user declined to read this site as the first one is read.
    """

    name: str
    role: str
    path: Path | None = None
    is_typed: bool = False
    settings: Mapping[str, str] = field(default_factory=dict)
    answers: Mapping[Key, str] = field(default_factory=dict)
    earlier_scores: tuple[str, ...] | None = None
    earlier_values: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    has_own_choices: bool = False

    @property
    def source(self) -> str:
        """The file as a command names it, with its sheet if one was chosen: "site.xlsx#North"."""
        sheet = self.settings.get("sheet")
        return f"{self.name}#{sheet}" if sheet else self.name

    @property
    def text(self) -> str:
        """The text that was typed for this file, or "" if it was not typed."""
        if not self.is_typed:
            return ""
        return self.path.read_text("utf-8", "replace") if self.path else self.name

    @property
    def is_bundled(self) -> bool:
        """Whether this item of the list only names data that come with paleodem."""
        return self.path is None and not self.is_typed

    @property
    def is_confirmed(self) -> bool:
        """Whether the page has no question left on this file's method or on its new values."""
        return self.earlier_scores is None and not self.earlier_values

    def with_setting(self, name: str, value: str) -> "StudyFile":
        """Return the file with one setting changed. An empty value removes it."""
        return replace(self, settings=_without_empty({**self.settings, name: value}))

    def with_answers(self, changes: Mapping[Key, str]) -> "StudyFile":
        """Return the file with these answers changed. An empty meaning takes an answer back."""
        merged = {**self.answers, **changes}
        return replace(self, answers={key: text for key, text in merged.items() if text})


@dataclass(frozen=True)
class Study:
    """The files and the choices that the user has given to the page so far.

    `kind` is one of KINDS. `settings` has the text of each control that is set and that concerns no
    one file. All the successive states of one piece of work have the same `identity`.
    """

    kind: str = ESTIMATE
    files: tuple[StudyFile, ...] = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    identity: str = field(default_factory=lambda: secrets.token_hex(6), compare=False)

    @property
    def program(self) -> StudyFile | None:
        """The R program that the study runs, if it has one."""
        return next((file for file in self.files if file.role == PROGRAM), None)

    @property
    def roles(self) -> tuple[str, ...]:
        """The roles that a file can have in this study, the most usual first."""
        return (TABLE, REFERENCE) if self.program else _ROLES_OF_KINDS[self.kind]

    def takes_one(self, role: str) -> bool:
        """Return whether the study uses only the first of its files of this role."""
        return role != TABLE and (self.kind != ESTIMATE or self.program is not None)

    def used(self, role: str) -> list[StudyFile]:
        """Return the files of a role that the study uses, in their order."""
        files = [file for file in self.files if file.role == role]
        if role not in (*self.roles, PROGRAM):
            return []
        return files[:1] if self.takes_one(role) else files

    @property
    def inputs(self) -> dict[str, StudyFile]:
        """The sites, references and register in use, by what a codebook calls them: "site 2"."""
        return {
            role if rank == 1 else f"{role} {rank}": file
            for role in (SITE, REFERENCE, REGISTER)
            for rank, file in enumerate(self.used(role), 1)
        }

    @property
    def subject(self) -> StudyFile | None:
        """The file that the study is about: its R program, first site, reference or register."""
        return self.program or next(iter(self.used(self.roles[0])), None)

    @property
    def name(self) -> str:
        """The stem of the names of the study's downloads."""
        subject = self.subject
        is_named = subject is not None and (subject.path is not None or not subject.is_typed)
        return file_stem(subject.name if subject and is_named else "")

    @property
    def awaits_indicator(self) -> bool:
        """Whether the user has still to choose a reference. The page never assumes one."""
        return SITE in self.roles and not self.used(REFERENCE)

    @property
    def has_no_reference(self) -> bool:
        """Whether the user said that the site has only ranges of age."""
        return [file.source for file in self.used(REFERENCE) if file.is_bundled] == [NO_REFERENCE]

    def owner_of(self, name: str) -> StudyFile | None:
        """Return the file with which a control's value is kept, or None if it is the study's."""
        role = CONTROLS[name].kept_with if name in CONTROLS else ""
        if name == "ages" and self.kind == AUDIT:
            role = REFERENCE
        files = self.used(role)
        return next((file for file in files if name in file.settings), files[0] if files else None)

    def value(self, name: str) -> str:
        """Return the text of a setting, wherever it is kept, or "" if it is not set."""
        return (self.owner_of(name) or self).settings.get(name, "")

    def with_settings(self, changes: Mapping[str, str]) -> "Study":
        """Return the study with these settings changed. An empty value removes its setting."""
        study = self
        for name, value in changes.items():
            if owner := study.owner_of(name):
                study = study.replacing(owner, owner.with_setting(name, value))
            elif not (name in CONTROLS and CONTROLS[name].kept_with):
                study = replace(study, settings=_without_empty({**study.settings, name: value}))
        return study

    def with_files(self, files: Iterable[StudyFile]) -> "Study":
        """Return the study with this list of files."""
        return replace(self, files=tuple(files))

    def replacing(self, old: StudyFile, new: StudyFile) -> "Study":
        """Return the study with `new` in the place of `old`."""
        return self.with_files(new if file is old else file for file in self.files)

    def without(self, *gone: StudyFile) -> "Study":
        """Return the study without these files."""
        return self.with_files(file for file in self.files if not any(file is own for own in gone))

    def place_of(self, wanted: StudyFile) -> int:
        """Return the index of a file in the list, by which the page's form names it."""
        return next(place for place, file in enumerate(self.files) if file is wanted)

    def seeded(self) -> "Study":
        """Return the study with a seed, so that changing one setting changes nothing else."""
        name = SPARE_SEED if self.program else "seed"
        if name in self.settings:
            return self
        return self.with_settings({name: str(secrets.randbelow(10**6))})


def _without_empty(settings: Mapping[str, str]) -> dict[str, str]:
    return {name: value for name, value in settings.items() if value}
