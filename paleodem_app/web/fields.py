"""The controls of a study's screen, other than its cards: settings, references and matches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from legacy_methods.contenders import naming
from legacy_methods.contenders.kinds import KINDS, USUAL_METHODS
from paleodem.core.language import Message
from paleodem.data.account import COUNTS, INDIVIDUALS, SUMMARY
from paleodem.data.codebook import SCHEME, Key
from paleodem.data.meanings import UNUSED, Category
from paleodem.reading import bundled
from paleodem.reading.lists.trait_headings import method_name
from paleodem.settings.table import SETTINGS
from paleodem_app.web import answering, menus, study_options
from paleodem_app.web.cards import Menu
from paleodem_app.web.controls import CONTROLS, SHORTHANDS
from paleodem_app.web.file_list import title
from paleodem_app.web.file_preview import File
from paleodem_app.web.preview import Preview
from paleodem_app.web.studies import ESTIMATE, NO_REFERENCE, REFERENCE, SITE, Study, StudyFile

Choices = list[tuple[str, Message | str]]


@dataclass(frozen=True)
class Field:
    """A control as the template draws it: `kind` is its widget, and a choice is (value, label).

    In a checklist, `ticked` are the choices made, and `value` is the text of the rest.
    """

    name: str
    kind: str
    label: Message | None
    hint: Message | None
    value: str
    choices: Choices
    ticked: Sequence[str] = ()


def of_settings(study: Study, seen: Preview, named: Sequence[str]) -> dict[str, Field]:
    """Return the fields that have a use for this study, by the name of their setting.

    One that would be hidden is shown if it has a value, or is among those `named` by a message.
    """
    shown = {}
    for name in study_options.settings_taken(study):
        if name not in CONTROLS or name in seen.refused:
            continue
        control, value = CONTROLS[name], study.value(name)
        if control.kept_with and not study.used(control.kept_with):
            continue
        is_idle = (control.needs_children and not seen.has_children) or (
            name == "traits" and not _lists_known_ages(seen)
        )
        if value or not is_idle or name in (*named, *seen.named):
            choices = list(_priors(study, seen)) if name == "prior" else []
            field = Field(name, control.widget, SETTINGS[name].label, control.hint, value, choices)
            shown[name] = _with_methods(field) if name == "methods" else field
    return shown


def _with_methods(field: Field) -> Field:
    """Return the field of the methods with a box for each usual one, and the others as its text."""
    named = naming.split(field.value)
    return replace(
        field,
        choices=[(name, KINDS[name].title) for name in USUAL_METHODS],
        ticked=[name for name in named if name in USUAL_METHODS],
        value=", ".join(name for name in named if name not in USUAL_METHODS),
    )


def _lists_known_ages(seen: Preview) -> bool:
    """Return whether the only reference is a file that lists individuals, or may do."""
    file = seen.files.get("reference")
    if file is None or not file.columns or "reference 2" in seen.files:
        return False
    return file.codebook is None or file.codebook.content == INDIVIDUALS


def _priors(study: Study, seen: Preview) -> Iterator[tuple[str, Message | str]]:
    chosen, titles = study.value("prior"), SETTINGS["prior"].choices
    if study.program:
        yield "", Message("as in the R program")
    yield from (
        (name, own) for name, own in titles.items() if name == chosen or name not in seen.refused
    )
    if chosen and chosen not in titles:
        yield chosen, chosen


def shorthands(study: Study, seen: Preview) -> list[tuple[str, Message | None, str]]:
    """Return the name, label and value of each flag that could not be written into a codebook."""
    taken = study_options.settings_taken(study)
    names = [name for name in SHORTHANDS if name in taken and name not in seen.refused]
    return [(name, SETTINGS[name].label, study.value(name)) for name in names if study.value(name)]


def bundled_references(study: Study) -> Choices:
    """Return the bundled references that a study could use, and has not yet."""
    names = list(bundled.references())
    sites = study.used(SITE)
    if study.kind == ESTIMATE and not study.program and all(site.path for site in sites):
        names += [*bundled.models(), NO_REFERENCE]
    listed = [file.name for file in study.files]
    return [(name, title(StudyFile(name, REFERENCE))) for name in names if name not in listed]


def matches(study: Study, seen: Preview) -> list[Menu]:
    """Return the menus that say which column of each site goes with each paper's method.

    With one method alone there are none, since the role "score" says as much.
    """
    references = {name: file for name, file in study.inputs.items() if file.role == REFERENCE}
    methods = [
        method
        for name, file in references.items()
        for method in _methods(file, seen.files.get(name))
    ]
    if study.kind != ESTIMATE or (len(references) < 2 and len(methods) < 2):
        return []
    return [
        _match(study, site, seen.files[name], method)
        for name, site in study.inputs.items()
        if site.role == SITE and name in seen.files
        for method in methods
    ]


def _methods(reference: StudyFile, seen: File | None) -> list[str]:
    """Return the names of a reference's methods. A model or a list of known ages has none."""
    if reference.is_bundled:
        return [reference.name] if reference.name in bundled.references() else []
    if seen is None or seen.codebook is None or seen.codebook.content not in (SUMMARY, COUNTS):
        return []
    indicators = {
        meaning.name: None
        for column in seen.with_role("indicator")
        for meaning in seen.codebook.meanings(column).values()
        if isinstance(meaning, Category)
    }
    if len(indicators) < 2:
        return [method_name(reference.name)]
    return [method_name(reference.name, indicator) for indicator in indicators]


def _match(study: Study, site: StudyFile, seen: File, method: str) -> Menu:
    text = answering.written(Category(method))
    chosen = [
        key.column for key, said in site.answers.items() if (key.value, said) == ("reference", text)
    ]
    has_no_other_role = seen.with_role("score", UNUSED) if seen.codebook else seen.columns
    automatic, none = Message("automatic"), Message("none: this site was not scored so")
    is_unscored = method in answering.unscored(site)
    choices: Choices = [("", none if is_unscored else next(iter(chosen), automatic))]
    choices += [(name, name) for name in has_no_other_role if name not in chosen]
    if not is_unscored:
        choices.append((menus.NO_COLUMN, none))
    if chosen or is_unscored:
        choices.append((menus.TAKEN_BACK, automatic))
    label = Message('Column of "{name}" scored by "{method}"', name=site.name, method=method)
    name = menus.name_of(study.place_of(site), Key(SCHEME, value=method), menus.MATCH)
    return Menu(name, label, choices)
