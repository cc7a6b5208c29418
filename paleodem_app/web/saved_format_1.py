"""Turn the choices of a study saved in format 1, which had fixed slots, into a list of files."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from paleodem.core import checks, labels
from paleodem.core.language import Message
from paleodem.reading import bundled
from paleodem_app.web.archives import DAMAGED, Unfit
from paleodem_app.web.controls import CONTROLS, SHORTHANDS
from paleodem_app.web.studies import (
    AUDIT,
    NO_REFERENCE,
    PROGRAM,
    REFERENCE,
    REGISTER,
    REGISTERS,
    SITE,
    SPARE,
    TABLE,
    Study,
    StudyFile,
)

_OWN, _TYPED_FILES = "own", ("site.txt", "reference.txt")
_FURTHER = ("reference_2", "reference_3")
_SLOTS = ("reference", *_FURTHER, "versus")
_PARTS_OF_OTHERS = ("sheet", "reference_sheet", "versus_sheet", "age_to")
# Format 1 kept these settings while their controls were hidden, and did not apply them.
_OF_AN_OWN_REFERENCE = ("reference_column", "age_column", "reference_select", "stages", "traits")
_OF_ANY_LIST = ("missing", "sides", "age_words")
_OF_CHILDREN = ("from_age", "years_in_use")


def study(
    kind: str,
    site: str,
    reference_file: str,
    paths: Mapping[str, Path],
    settings: Mapping[str, str],
) -> Study:
    """Return the study that format 1 describes. `paths` are those of its files, by name."""
    for name in settings:
        if name not in (*CONTROLS, *SHORTHANDS, *_SLOTS, *_PARTS_OF_OTHERS):
            raise Unfit(Message('it has an unknown setting, "{name}"', name=checks.shown(name)))
    if reference_file not in ("", *paths):
        raise Unfit(DAMAGED)
    is_program = site in paths and labels.folded(site).endswith(".r")
    has_site_file = site in paths and not is_program and kind != AUDIT
    has_own_reference = settings.get("reference") == _OWN and bool(reference_file)

    files = []
    if site and kind != AUDIT:
        role = PROGRAM if is_program else REGISTER if kind == REGISTERS else SITE
        files.append(_listed(site, role, paths, settings.get("sheet", "")))
    if "versus" in settings and not is_program:
        files.append(_listed(settings["versus"], SITE, paths, settings.get("versus_sheet", "")))
    further = [settings[slot] for slot in _FURTHER if slot in settings and has_site_file]
    files += _references(reference_file, further, paths, settings)
    in_use = {file.name for file in files}
    spare_role = TABLE if is_program else SPARE
    files += [_listed(name, spare_role, paths) for name in paths if name not in in_use]
    idle = _idle_settings(settings, has_site_file, has_own_reference, bool(further))
    chosen = {name: value for name, value in settings.items() if name not in idle}
    if "age_range" in chosen and "age_to" in settings:
        chosen["age_range"] += "," + settings["age_to"]
    if kind == AUDIT:
        chosen = {name.removeprefix("reference_"): value for name, value in chosen.items()}
    return Study(kind, tuple(files)).with_settings(chosen)


def _listed(name: str, role: str, paths: Mapping[str, Path], sheet: str = "") -> StudyFile:
    """Return the item of the list for a file's name, a bundled name or typed counts."""
    if name in paths:
        return StudyFile(name, role, paths[name], name in _TYPED_FILES).with_setting("sheet", sheet)
    return StudyFile(name, role, is_typed=role == SITE and name not in bundled.sites())


def _references(
    own_file: str, further: Sequence[str], paths: Mapping[str, Path], settings: Mapping[str, str]
) -> list[StudyFile]:
    """Return the references that were in use: the first one, then the `further` ones."""
    first, sheet = settings.get("reference", ""), ""
    if first == _OWN:
        first, sheet = own_file, settings.get("reference_sheet", "")
    if first == NO_REFERENCE and further:
        first = ""
    names = dict.fromkeys(filter(None, [first, *further]))
    return [_listed(name, REFERENCE, paths, sheet if name == first else "") for name in names]


def _idle_settings(
    settings: Mapping[str, str], has_site_file: bool, has_own_reference: bool, has_further: bool
) -> set[str]:
    """Return the settings that the list of files now holds, and those that had no effect."""
    idle = {*_SLOTS, *_PARTS_OF_OTHERS}
    if not has_own_reference:
        idle.update(_OF_AN_OWN_REFERENCE)
    if not has_site_file:
        kept = (*_OF_AN_OWN_REFERENCE, *(_OF_ANY_LIST if has_own_reference else ()))
        idle.update(name for name in (*SHORTHANDS, *_OF_CHILDREN) if name not in kept)
    if "age_range" not in settings and not has_further:
        idle.update(_OF_CHILDREN)
    return idle
