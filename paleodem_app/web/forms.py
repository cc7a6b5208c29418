"""The page's forms: the study that a submitted form makes, and the controls that a study shows."""

import json
import secrets
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path

from werkzeug.datastructures import FileStorage

from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Language, Message
from paleodem.data.codebook import GIVEN, ROLE
from paleodem.reading import answers, bundled
from paleodem.reading.files import other_kinds
from paleodem.reading.files.text import MAX_FILE_BYTES
from paleodem.settings.schema import Panel, Widget
from paleodem.settings.table import SETTINGS
from paleodem_app.web import controls, covariate_timings, saved_studies, studies
from paleodem_app.web.controls import CONTROLS, LONGEST_VALUE
from paleodem_app.web.preview import File, Preview
from paleodem_app.web.studies import Study

SAMPLE_FOLDER = bundled.FOLDER.with_name("sample_data")
SAMPLES = {
    "inventory.xlsx": Message("An inventory with children and two periods (invented)"),
    "traits.csv": Message("Skeletons scored on many traits (invented)"),
    "mon_site.R": Message("An R program, with the counts of Antibes"),
}
_DEFAULTS = {"prior": "curve"}
# An answer adds to these, and replaces any other setting.
_LISTS = ("missing", "age_words")


def fresh(kind: str) -> Study:
    """Return the study with which the page for this kind of work opens."""
    if kind == studies.REGISTERS:
        return Study(kind, studies.DEMO)
    if kind == studies.COMPARE:
        published = {"reference": "Lisb7x7F", "prior": "preindustrial"}
        return Study(kind, "maubuisson", settings=published)
    if kind == studies.AUDIT:
        return Study(kind, settings={"reference": "Lisb5x13"})
    return Study(kind, settings=_DEFAULTS)


def _with_example(study: Study, name: str) -> Study | None:
    if name in SAMPLES:
        return _with_site(study, name, {name: SAMPLE_FOLDER / name})
    if name in bundled.sites():
        reference = bundled.sites()[name].reference.name
        return _with_site(study, name, {}).with_settings({"reference": reference})
    return None


def _with_site(study: Study, site: str, files: Mapping[str, Path]) -> Study:
    """Return the study with another site, and without the settings that were for the old one.

    These are the settings on its file, its questions and a second site. The reference and the prior
    are kept, unless the new site is an R program, which sets its own.
    """
    references = (study.reference_file, *study.further_references)
    kept = {name: path for name, path in study.files.items() if name in references}
    changed = replace(study, site=site, files={**kept, **files}).without_answers("site", "register")
    of_the_last_file = (
        *controls.on_panels(Panel.SITE_FILE, Panel.QUESTIONS, Panel.OTHER_SITE),
        "until",
    )
    changed = changed.with_settings(dict.fromkeys(of_the_last_file, ""))
    if changed.is_program:  # An R program sets these itself.
        cleared = dict.fromkeys(("reference", "prior", "ages", "seed"), "")
        return replace(changed.with_settings(cleared), kind=studies.ESTIMATE)
    return changed.with_settings({**_DEFAULTS, **changed.settings})


def as_kept(name: str, values: Sequence[str]) -> str:
    """Return the text that a study keeps for a form's field. Ticked boxes make one line each."""
    if name in CONTROLS and CONTROLS[name].widget == Widget.TICKS:
        return "\n".join(dict.fromkeys(filter(None, map(str.strip, values))))
    return values[0]


def updated(
    study: Study, form: Mapping[str, str], uploads: Mapping[str, Sequence[FileStorage]], store: Path
) -> Study:
    """Return the study after a submitted form, whose uploaded files are written into `store`."""
    if saved := _saved_study(uploads, store):
        return saved
    uploads, entries = _without_codebooks(uploads, store)
    study = _with_form(study, form, uploads, store)
    for entry in entries:
        study = study.with_answer(entry)
    return study


def _without_codebooks(
    uploads: Mapping[str, Sequence[FileStorage]], store: Path
) -> tuple[dict[str, list[FileStorage]], list[list[str]]]:
    """Return the uploads that are not codebooks, and the meanings that users gave in the others.

    The roles of the columns are left to the page's own controls.
    """
    others: dict[str, list[FileStorage]] = {field: [] for field in uploads}
    entries = []
    for field, upload in [(name, own) for name, batch in uploads.items() for own in batch]:
        (path := store / secrets.token_hex(8)).write_bytes(upload.read(MAX_FILE_BYTES + 1))
        upload.seek(0)
        if not answers.is_codebook(path):
            others[field].append(upload)
        else:
            entries += [
                [name, *key, answer.text]
                for name, by_key in answers.read(path).items()
                for key, answer in by_key.items()
                if answer.basis == GIVEN and key.subject != ROLE
            ]
        path.unlink()
    return others, entries


def _with_form(
    study: Study, form: Mapping[str, str], uploads: Mapping[str, Sequence[FileStorage]], store: Path
) -> Study:
    """Return the study with a form's settings, and with its sites and references."""
    before, study = study, answered(study, form)
    changed = {name for name in CONTROLS if study.settings.get(name) != before.settings.get(name)}
    if changed & {"reference", "column"}:
        study = study.with_settings({"same_indicator": ""})
    if changed & {"reference", "sheet"} & before.settings.keys():
        study = study.without_answers("site", "register")
    for field in ("reference_file", "further_file", "versus_file"):
        _refuse_several(uploads.get(field, ()))
    reference_files = _stored(
        uploads.get("reference_file", ()), store, [study.site, study.settings.get("versus", "")]
    )
    typed = form.get("pasted_reference", "").replace("\r\n", "\n").strip("\n ")
    if typed and not reference_files and typed != before.pasted_reference.strip("\n "):
        reference_files = {studies.PASTED_REFERENCE: _kept_text(typed, store)}
    if reference_files:
        study = replace(
            study,
            reference_file=next(iter(reference_files)),
            files={**study.files, **reference_files},
        )
        cleared = dict.fromkeys((*controls.on_panels(Panel.REFERENCE_FILE), "same_indicator"), "")
        study = study.with_settings({**cleared, "reference": studies.OWN})
        study = study.without_answers("site", "reference")
    for name, path in _stored(uploads.get("further_file", ()), store, study.files).items():
        slots = controls.on_panels(Panel.FURTHER_REFERENCES)
        slot = next((free for free in slots if free not in study.settings), slots[-1])
        study = replace(study, files={**study.files, name: path}).with_settings({slot: name})
    for name, path in _stored(uploads.get("versus_file", ()), store, study.files).items():
        study = replace(study, files={**study.files, name: path})
        study = study.with_settings({"versus": name, "versus_sheet": ""}).without_answers("site 2")
    if beside := _stored(uploads.get("beside", ()), store):
        study = replace(study, files={**study.files, **beside})
    # What the last site was scored on says nothing of the next.
    keeps_reference = "reference" in changed or not before.site or "reference" in study.sources()
    forgotten = dict.fromkeys(("reference", *controls.on_panels(Panel.FURTHER_REFERENCES)), "")
    unscored = study if keeps_reference else study.with_settings(forgotten)
    return _with_other_site(unscored, form, uploads.get("site_file", ()), store) or study


def _saved_study(uploads: Mapping[str, Sequence[FileStorage]], store: Path) -> Study | None:
    """Return the saved study that was uploaded, in any field, if it is the only upload."""
    files = [upload for batch in uploads.values() for upload in batch if upload.filename]
    if len(files) != 1:
        return None
    data, name = files[0].read(), studies.safe_name(files[0].filename or "")
    files[0].seek(0)
    if saved_studies.is_study(data) or name.lower().endswith(saved_studies.SUFFIX):
        return saved_studies.opened(data, name, store)
    return None


def answered(study: Study, form: Mapping[str, str]) -> Study:
    """Return the study with the settings of a submitted form applied.

    A button that answers a question sends "setting=value", which is applied after the controls.
    """
    # A switch that is off sends nothing, so each control announces itself.
    shown = [name for name in CONTROLS if name in form or f"shown-{name}" in form]
    settings = {name: form.get(name, "")[:LONGEST_VALUE].strip() for name in shown}
    if ticked := settings.get("covariates"):
        entries = covariate_timings.with_menus(ticked.split("\n"), form)
        settings["covariates"] = "\n".join(entries)[:LONGEST_VALUE]
    answer = f"missing={form['code']}" if form.get("code") else form.get("answer", "")
    name, _, value = answer[:LONGEST_VALUE].partition("=")
    if "forget" in form:
        study = study.without_answers("")
    if name == "codebook":
        with suppress(ValueError):
            study = study.with_answer(json.loads(value))
    if name in CONTROLS:
        earlier = {**study.settings, **settings}.get(name, "") if name in _LISTS else ""
        # A code for every column must come before those for one.
        settings[name] = ",".join(sorted(filter(None, [earlier, value]), key=lambda v: "=" in v))
    return study.with_settings(settings)


def _with_other_site(
    study: Study, form: Mapping[str, str], uploads: Sequence[FileStorage], store: Path
) -> Study | None:
    """Return the study with the site that was uploaded, pasted or picked; None if there is none."""
    programs = [upload for upload in uploads if (upload.filename or "").lower().endswith(".r")]
    _refuse_several(() if programs else uploads)
    program_first = sorted(uploads, key=lambda upload: upload not in programs)
    if files := _stored(program_first, store, [study.reference_file, *study.further_references]):
        return _with_site(study, next(iter(files)), files)
    if pasted := form.get("pasted", "").strip("\r\n "):
        if "\n" not in pasted and "\t" not in pasted and pasted[0].isdigit():
            return _with_site(study, pasted[:LONGEST_VALUE], {})
        return _with_site(study, "site.txt", {"site.txt": _kept_text(pasted, store)})
    return _with_example(study, form.get("example", ""))


def _kept_text(text: str, store: Path) -> Path:
    (path := store / secrets.token_hex(8)).write_bytes(text.encode("utf-8", "replace"))
    return path


def _refuse_several(uploads: Sequence[FileStorage]) -> None:
    if (
        len(names := [studies.safe_name(upload.filename) for upload in uploads if upload.filename])
        > 1
    ):
        raise InputError(
            "You gave several files at once ({names}), and none was read. Give one at a time: the "
            "site first, then its reference. Give a second site under `versus`.",
            names=", ".join(names),
        )


def _stored(
    uploads: Sequence[FileStorage], store: Path, taken: Iterable[str] = ()
) -> dict[str, Path]:
    """Write uploads into `store` under random names, and return each one's path by its safe name.

    `taken` are the names of the study's other files: an upload that has one of them gets a number.
    """
    paths, used = {}, set(map(str.casefold, taken))
    for upload in uploads:
        if upload.filename:
            name, path = studies.safe_name(upload.filename), store / secrets.token_hex(8)
            other_kinds.refuse(data := upload.read(), name)
            path.write_bytes(data)
            names = chain([name], (f"{rank}-{name[-90:]}" for rank in count(2)))
            paths[next(free for free in names if free.casefold() not in used)] = path
    return paths


@dataclass(frozen=True)
class Field:
    """A control as the template draws it: `kind` is its widget, and a choice is (value, label)."""

    name: str
    kind: str
    label: Message | None
    hint: Message | None
    value: str
    choices: list[tuple[str, Message | str]]
    menus: Sequence[covariate_timings.Menu] = ()

    @property
    def values(self) -> list[str]:
        """The field's values: one for each ticked box, or else its only one."""
        return self.value.split("\n") if self.kind == Widget.TICKS else [self.value]


def fields(study: Study, seen: Preview, language: Language) -> dict[str, Field]:
    """Return the form's fields that have a use for this study, by the name of their setting."""
    shown = {}
    for name in study.controls:
        if name in seen.refused:
            continue
        control, value = CONTROLS[name], study.settings.get(name, "")
        file = seen.files.get(control.file, File())
        has_no_list = control.widget in (Widget.TEXT, Widget.SWITCH)
        choices = [] if has_no_list else list(_choices(name, study, file, language))
        if name == "prior":
            choices = [pair for pair in choices if pair[0] == value or pair[0] not in seen.refused]
        field = Field(name, control.widget, SETTINGS[name].label, control.hint, value, choices)
        if name == "covariates":
            ticks, menus = covariate_timings.ticks_and_menus(field.values, file.columns)
            field = replace(field, value="\n".join(ticks), menus=menus)
        choices += [
            (entry, entry) for entry in field.values if entry and entry not in dict(choices)
        ]
        fewest_choices = 1 if control.widget == Widget.TICKS else 2
        if has_no_list:
            shown[name] = replace(field, choices=[])
        elif len(choices) >= fewest_choices or name == "merge_values":
            shown[name] = field
    return shown


def offers(shown: Mapping[str, Field], remedy: Remedy) -> bool:
    """Return whether the fields shown have the setting, and the value, that a remedy proposes."""
    if remedy.setting == "codebook":
        return True
    field = shown.get(remedy.setting)
    return field is not None and (not field.choices or remedy.value in dict(field.choices))


def _choices(
    name: str, study: Study, file: File, language: Language
) -> Iterator[tuple[str, Message | str]]:
    """Yield the choices of one control, each as its value and its label."""
    control = CONTROLS[name]
    if control.widget == Widget.TICKS:
        yield from _ticks(name, study, file)
        return
    if name not in ("reference", "prior"):
        yield "", "—" if control.is_optional else Message("automatic")
    elif study.is_program:
        yield "", Message("as in the R program")
    elif name == "reference" and study.awaits_indicator:
        yield "", Message("choose…")
    yield from SETTINGS[name].choices.items()
    if control.widget in (Widget.COLUMN, Widget.COLUMN_OR_NONE):
        yield from ((column, column) for column in file.columns)
        if control.widget == Widget.COLUMN_OR_NONE:
            yield "none", Message("there is none")
    elif name.endswith("sheet") and len(file.sheets) > 1:
        yield from ((sheet, sheet) for sheet in file.sheets)
    elif name == "versus" and study.site in bundled.sites():
        yield from ((key, site.title) for key, site in bundled.sites().items() if key != study.site)
    elif name in ("reference", *controls.on_panels(Panel.FURTHER_REFERENCES)):
        yield from _references(name, study, language)


def _references(name: str, study: Study, language: Language) -> Iterator[tuple[str, Message | str]]:
    """Yield the choices of a menu of references. Only an estimate from a file can use a model."""
    from_file = study.kind == studies.ESTIMATE and "site" in study.sources()
    entries = [*bundled.references().items(), *(bundled.models().items() if from_file else ())]
    yield from ((key, f"{language(entry.title)} ({key})") for key, entry in entries)
    if name == "reference" and study.reference_file:
        yield studies.OWN, study.reference_file
    if name == "reference" and from_file:
        yield studies.NO_REFERENCE, Message("none: ranges of age only")


def _ticks(name: str, study: Study, file: File) -> Iterator[tuple[str, Message | str]]:
    """Yield the checkboxes of the control `name`, each as its value and its label."""
    if name == "covariates":
        yield from ((column, column) for column in file.columns if column in file.free)
    elif name == "merge_values":
        for column, sure, doubtful in file.doubtful:
            label = Message("{name}: {one} with {other}", name=column, one=doubtful, other=sure)
            yield f"{column}={sure}|{doubtful}", label
    else:
        merged = study.settings.get("merge_values", "").split("\n") if name == "select" else []
        hidden = [
            f"{column}={doubtful}"
            for column, sure, doubtful in file.doubtful
            if f"{column}={sure}|{doubtful}" in merged
        ]
        if name != "select":
            yield "all", Message("everyone")
        yield from (
            (key, key.replace("=", " = ", 1)) for key in file.selections if key not in hidden
        )
