"""Apply a submitted form to a study."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from werkzeug.datastructures import FileStorage, MultiDict

from paleodem.core.language import Language
from paleodem.reading import bundled
from paleodem.settings.schema import Widget
from paleodem_app.web import actions, examples, file_list, menus, uploads
from paleodem_app.web.controls import CONTROLS, LISTS, LONGEST_VALUE, SHORTHANDS
from paleodem_app.web.file_list import Change
from paleodem_app.web.studies import PROGRAM, REFERENCE, SITE, SPARE, Study, StudyFile


def as_texts(sent: MultiDict[str, str]) -> dict[str, str]:
    """Return one text for each field. Of a menu that is shown twice, the changed one counts."""
    texts = {}
    for name, values in sent.lists():
        filled = [value for value in values if value.strip()]
        if name in CONTROLS and CONTROLS[name].widget is Widget.CHECKLIST:
            texts[name] = ", ".join(filled)
        else:
            texts[name] = "\n".join(filled if name in LISTS else filled[:1])
    return texts


def _with_controls(study: Study, form: Mapping[str, str]) -> Study:
    """Return the study with the values of the form's plain controls, and of its menus of sheets."""
    # A switch that is off sends nothing, so each announces itself.
    shown = [name for name in (*CONTROLS, *SHORTHANDS) if name in form or f"shown-{name}" in form]
    study = study.with_settings(
        {name: form.get(name, "")[:LONGEST_VALUE].strip() for name in shown}
    )
    for place, file in enumerate(study.files):
        if (sheet := form.get(f"sheet-{place}")) is not None:
            study = study.replacing(file, file.with_setting("sheet", sheet[:LONGEST_VALUE]))
    return study


def apply(
    change: Change,
    form: Mapping[str, str],
    files: Mapping[str, Sequence[FileStorage]],
    store: Path,
    language: Language,
) -> None:
    """Apply all that a form sent. Its uploaded and typed files are written into `store`.

    The form names files by their place in the list, so whatever can move them comes last.
    """
    if example := examples.named(form.get("example", ""), change.study.kind):
        change.start_over(example)
        return
    change.study = _with_controls(change.study, form)
    menus.apply(change, form)
    uploads.mend_typed(change, form, store)
    names, identity = [file.name for file in change.study.files], change.study.identity
    actions.apply(change, form.get("answer", ""))
    uploads.take_files(change, files, store)
    if change.study.identity != identity:
        return
    _apply_menus_of_files(change, names, form)
    uploads.take_typed(change, form, store, language)
    _add_bundled(change, form)


def _apply_menus_of_files(change: Change, names: Sequence[str], form: Mapping[str, str]) -> None:
    """Apply the changed menus of the list. `names` are those of its files when it was shown."""
    for place, name in enumerate(names):
        file = next((own for own in change.study.files if own.name == name), None)
        role, other = form.get(f"role-{place}", ""), form.get(f"bundled-{place}", "")
        if file is None or file.role == PROGRAM:
            continue
        if role in (*change.study.roles, SPARE) and role != file.role and file.path:
            file_list.give_role(change, file, role)
        elif actions.is_bundled_reference(other) and all(
            own.name != other for own in change.study.files
        ):
            file_list.replace_file(change, file, StudyFile(other, REFERENCE))


def _add_bundled(change: Change, form: Mapping[str, str]) -> None:
    """Apply the menus that choose a bundled reference, add one, or add a published site."""
    actions.apply(change, f"reference={form.get('reference', '')}")
    if REFERENCE in change.study.roles and actions.is_bundled_reference(form.get("further", "")):
        file_list.add(change, StudyFile(form["further"], REFERENCE))
    if SITE in change.study.roles and form.get("published") in bundled.sites():
        # The library itself checks that such a site was scored for the reference.
        change.study = change.study.with_files(
            [*change.study.files, StudyFile(form["published"], SITE)]
        )
