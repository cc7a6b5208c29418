"""Add, replace and remove the files of a study, and say each time what was done."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from paleodem.core.language import Message, Plural
from paleodem.reading import bundled
from paleodem_app.web import answering, examples, file_names, file_roles
from paleodem_app.web.controls import CONTROLS
from paleodem_app.web.file_preview import MOST_VALUES, File
from paleodem_app.web.studies import (
    DEMO,
    FILE_ROLES,
    NO_REFERENCE,
    PROGRAM,
    REFERENCE,
    SITE,
    SPARE,
    TABLE,
    Study,
    StudyFile,
)


@dataclass(frozen=True)
class Notice:
    """A notice of a change to the list of files, with the other studies that the user may mean."""

    text: Message
    alternatives: Sequence[tuple[Message, Study]] = ()


@dataclass
class Change:
    """A study while one submitted form is applied to it, and the notices of what that did.

    `seen` is what was seen of its files before the form was sent, by their names. The study
    `was_opened` if it comes from a saved file.
    """

    study: Study
    seen: Mapping[str, File] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    was_opened: bool = False

    def tell(self, text: Message, *alternatives: tuple[Message, Study]) -> None:
        """Add a notice to this change, with the label and the study of each of its alternatives."""
        self.notices.append(Notice(text, alternatives))

    def start_over(self, study: Study) -> None:
        """Go on with another study, and say where the earlier one is."""
        if any(not file.is_bundled for file in self.study.files):
            self.tell(Message("This is another study. The earlier one is kept on the start page."))
        self.study, self.seen = study, {}


def title(file: StudyFile) -> Message | str:
    """Return what the page calls an item of the list."""
    if not file.is_bundled:
        return file.name
    if file.name == NO_REFERENCE:
        return Message("none: ranges of age only")
    if file.name == DEMO:
        return Message("a simulated register")
    if file.role == SITE and file.name in bundled.sites():
        return bundled.sites()[file.name].title
    entry = bundled.references().get(file.name) or bundled.models().get(file.name)
    return (
        Message("{label} ({caveat})", label=entry.title, caveat=file.name) if entry else file.name
    )


def free_name(study: Study, name: str, but: StudyFile | None = None) -> str:
    """Return a name for a new file that no other item of the list has, nor anything bundled."""
    taken = [file.name for file in study.files if file is not but]
    return file_names.free_name(
        name, [*taken, *bundled.references(), *bundled.models(), *bundled.sites()]
    )


def receive(change: Change, uploads: Sequence[tuple[str, Path, str]]) -> None:
    """Put uploads in the list. Each is its name, its path, and the role of where it was dropped."""
    arrivals = []
    # An R program comes first, since it makes tables of the files that come with it.
    main = file_roles.main_program([(name, path) for name, path, _ in uploads])
    for name, path, place in sorted(uploads, key=lambda upload: upload[0] != main):
        study = change.study
        role = file_roles.proposed(study, name, path, place)
        if role == PROGRAM and name != main:
            role = TABLE
        namesakes = _namesakes(study, name, place)
        if namesakes:
            _correct(change, namesakes, StudyFile(free_name(study, name), role, path))
        elif role == PROGRAM:
            _run_program(change, StudyFile(name, role, path))
        else:
            arrivals.append(StudyFile(name, role, path))
    # Sites come before references, which are then known to be meant for them.
    for file in sorted(arrivals, key=lambda file: file.role != SITE):
        add(change, replace(file, name=free_name(change.study, file.name)))


def _namesakes(study: Study, name: str, place: str) -> list[StudyFile]:
    """Return the files that one of this name may correct; none if its `place` has another role."""
    found = [old for old in study.files if old.path and file_names.was_given_as(old.name, name)]
    is_listed = any(file_names.are_the_same(old.name, name) for old in found)
    fits_its_place = place not in study.roles or any(old.role == place for old in found)
    return found if is_listed and fits_its_place else []


def _correct(change: Change, namesakes: Sequence[StudyFile], new: StudyFile) -> None:
    """Take a file for the new version of those of its name, or ask which if they differ.

    They are alike where one workbook is both the site and the reference.
    """
    before = change.study
    if len({old.path.read_bytes() for old in namesakes if old.path}) > 1:
        choices = [
            (_in_place_of(old), before.replacing(old, _corrected(change, old, new)))
            for old in namesakes
        ]
        change.study = before.with_files([*before.files, replace(new, role=SPARE)])
        text = Message(
            'Several files of the list came under that name. The new one is kept as "{name}", and '
            "is not used until you say which it corrects, or give it a role.",
            name=new.name,
        )
        change.tell(text, *choices)
        return
    alternatives = []
    if new.role != PROGRAM:
        add(both := Change(before, change.seen), new)
        alternatives.append((Message("Keep both files"), both.study))
    for old in namesakes:
        change.study = change.study.replacing(old, _corrected(change, old, new))
        text = Message(
            '"{name}" was replaced by its new version. {kept}', name=old.name, kept=_kept(old)
        )
        change.tell(text, *(alternatives if old is namesakes[-1] else ()))
    if new.role == PROGRAM and before.settings.keys() & CONTROLS.keys():
        change.tell(
            Message("The settings that you gave on this page still prevail over the program's.")
        )


def _in_place_of(file: StudyFile) -> Message:
    return Message('Put it in the place of "{name}"', name=title(file))


def _kept(file: StudyFile) -> Message | str:
    """Return the sentence that counts the choices which a file hands on, or "" if it has none."""
    count = len(file.answers) + len(file.settings)
    kept = Plural(
        "{count} choice of yours was kept.",
        "{count} choices of yours were kept.",
        count,
        count=count,
    )
    return kept if count else ""


def _run_program(change: Change, program: StudyFile) -> None:
    """Start the study of an R program. It takes no setting, but may read the earlier files."""
    tables = [
        StudyFile(file.name, TABLE, file.path, file.is_typed)
        for file in change.study.files
        if file.path and file.role != PROGRAM
    ]
    change.start_over(Study(files=(program, *tables)))


def add(change: Change, file: StudyFile) -> None:
    """Add a file to the list. Where only one of its role serves, it is now the one."""
    before = change.study
    if file.path is None and any(
        old.name == file.name and old.role == file.role for old in before.files
    ):
        return
    change.study = _added(before, _awaiting_confirmation(change, file))
    name, rivals = title(file), before.used(file.role)
    if not before.files or (file.is_bundled and not rivals):
        return
    alternatives = []
    if file.role != TABLE and not before.takes_one(file.role):
        for rival in (old for old in rivals if old.name != NO_REFERENCE):
            instead = Change(before, change.seen)
            replace_file(instead, rival, file)
            alternatives.append((_in_place_of(rival), instead.study))
    if file.role == SITE and rivals:
        apart = examples.empty(before.kind).with_files([file])
        alternatives.append((Message("Start another study with it"), apart))
    text = Message(
        '"{name}" was added, with the role: {role}.', name=name, role=FILE_ROLES[file.role]
    )
    change.tell(text, *alternatives)


def _added(study: Study, file: StudyFile) -> Study:
    """Return the study with one more file, and without what only held its place."""
    if file.role == SITE and study.takes_one(SITE) and all(old.is_bundled for old in study.files):
        # The reference of an example says nothing of the user's site.
        return study.with_files([replace(file, earlier_scores=None)])
    is_alone = study.takes_one(file.role) or file.name == NO_REFERENCE
    for old in study.used(file.role):
        if old.is_bundled and (is_alone or old.name == NO_REFERENCE):
            study = _without(study, old)
    if study.takes_one(file.role) and study.used(file.role):
        return study.with_files([file, *study.files])
    return study.with_files([*study.files, file])


def _awaiting_confirmation(change: Change, file: StudyFile) -> StudyFile:
    """Return a new site, marked as unconfirmed if references were chosen before it came."""
    study = change.study
    if file.role != SITE or not study.used(REFERENCE) or study.has_no_reference:
        return file
    suited = [site.name for site in study.used(SITE) if site.earlier_scores is None]
    scores = (heading for name in suited for heading in change.seen.get(name, File()).scores)
    return replace(file, earlier_scores=tuple(scores))


def _corrected(change: Change, old: StudyFile, new: StudyFile) -> StudyFile:
    """Return a file with the content of `new`, and what is needed to tell how that differs."""
    seen = change.seen.get(old.name, File())
    selecting = answering.selecting_columns(old.answers)
    earlier = {
        column: tuple(own)
        for column, own in seen.values.items()
        if column in selecting and len(own) < MOST_VALUES
    }
    # A version that was never looked at vouches for none of its new values.
    earlier |= old.earlier_values
    file = replace(old, path=new.path, is_typed=new.is_typed, earlier_values=earlier)
    # Another inventory may well have the same name, and be of other bones.
    return _awaiting_confirmation(change, file) if seen.scores else file


def replace_file(change: Change, old: StudyFile, new: StudyFile) -> None:
    """Put `new` in the place of `old` in the list, with its role.

    The choices carry over if both are files. An R program and another kind of file cannot replace
    one another: `new` is then received as any upload is.
    """
    study = change.study
    if PROGRAM in (old.role, new.role) and old.role != new.role:
        receive(change, [(new.name, new.path, "")] if new.path else [])
        return
    name = new.name
    if old.role == TABLE:
        name = old.name  # The program asks for it by that name.
    elif new.path:
        name = free_name(study, new.name, but=old)
    successor = StudyFile(name, old.role, new.path, new.is_typed)
    if old.path and new.path:
        successor = replace(_corrected(change, old, new), name=name)
    is_mended = old.is_typed and new.is_typed
    if name != old.name and not is_mended:
        successor = _awaiting_confirmation(change, successor)
    study = study.replacing(old, successor)
    if old.role == REFERENCE and name != old.name:
        study = answering.after_a_reference_left(study, old.name, name)
    change.study = study
    if not is_mended:
        text = Message(
            '"{old}" was replaced by "{new}". {kept}',
            old=title(old),
            new=title(new),
            kept=_kept(successor),
        )
        change.tell(text)


def use_reference(change: Change, name: str) -> None:
    """Make a bundled reference the study's, in place of its one reference for adults if any."""
    of_adults = [file for file in change.study.used(REFERENCE) if file.name != "Teeth"]
    if any(file.name == name for file in change.study.used(REFERENCE)):
        return
    if name == NO_REFERENCE:
        remove_references(change)
    elif len(of_adults) == 1 and not change.study.takes_one(REFERENCE):
        replace_file(change, of_adults[0], StudyFile(name, REFERENCE))
        return
    add(change, StudyFile(name, REFERENCE))


def remove(change: Change, file: StudyFile) -> None:
    """Take a file out of the list, with all that was chosen for it."""
    change.study = _without(change.study, file)
    if file.role == PROGRAM:
        left = [replace(old, role=_role_alone(old)) for old in change.study.files]
        change.study = replace(
            examples.empty(change.study.kind), files=tuple(left), identity=change.study.identity
        )
    change.tell(Message('"{name}" was removed from the study.', name=title(file)))


def remove_references(change: Change) -> None:
    """Take out of the list every reference that the study uses."""
    while references := change.study.used(REFERENCE):
        remove(change, references[0])


def _role_alone(file: StudyFile) -> str:
    """Return the role of a file once the R program that it served has gone."""
    if file.role == TABLE and file.path:
        role = file_roles.proposed(Study(), file.name, file.path)
        return SPARE if role == PROGRAM else role
    return file.role


def _without(study: Study, file: StudyFile) -> Study:
    rest = study.without(file)
    if file.role != REFERENCE:
        return rest
    if not rest.used(REFERENCE):
        # The next reference will be chosen with these sites in view.
        rest = rest.with_files(replace(site, earlier_scores=None) for site in rest.files)
    return answering.after_a_reference_left(rest, file.name)


def give_role(change: Change, file: StudyFile, role: str) -> None:
    """Give a file another role. Its choices are kept only if it is set aside, or taken back."""
    study = change.study
    changed = replace(file, role=role)
    if {file.role, role} <= set(study.roles):
        changed = StudyFile(file.name, role, file.path, file.is_typed)
    change.study = _without(study, file)
    changed = _awaiting_confirmation(change, changed)
    if study.takes_one(role) or study.has_no_reference:
        change.study = _added(change.study, changed)
    else:
        files = list(change.study.files)
        files.insert(study.place_of(file), changed)
        change.study = change.study.with_files(files)
    change.tell(
        Message('"{name}" now has the role: {role}.', name=title(file), role=FILE_ROLES[role])
    )
