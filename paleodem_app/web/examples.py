"""The studies with which the page opens: empty ones, the samples and the published sites."""

from paleodem.core.language import Message
from paleodem.reading import bundled
from paleodem_app.web.studies import (
    AUDIT,
    COMPARE,
    DEMO,
    PROGRAM,
    REFERENCE,
    REGISTER,
    REGISTERS,
    SITE,
    Study,
    StudyFile,
)

SAMPLE_FOLDER = bundled.FOLDER.with_name("sample_data")
SAMPLES = {
    "inventory.xlsx": Message("An inventory with children and two periods (invented)"),
    "traits.csv": Message("Skeletons scored on many traits (invented)"),
    "methods.csv": Message("Adults scored by two methods, and children's teeth (invented)"),
    "mon_site.R": Message("An R program, with the counts of Antibes"),
}
SAMPLE_REGISTER = "parish.csv"


def empty(kind: str) -> Study:
    """Return a study of this kind that has no file yet."""
    return Study(kind, settings={} if kind in (AUDIT, REGISTERS) else {"prior": "curve"})


def fresh(kind: str) -> Study:
    """Return the study with which the page for this kind of work opens."""
    if kind == REGISTERS:
        return Study(kind, (StudyFile(DEMO, REGISTER),))
    if kind == COMPARE:
        return _published("maubuisson", kind).with_settings({"prior": "preindustrial"})
    if kind == AUDIT:
        return Study(kind, (StudyFile("Lisb5x13", REFERENCE),))
    return empty(kind)


def named(name: str, kind: str) -> Study | None:
    """Return a new study of a sample or of a published site, or None if there is no such name."""
    if name in bundled.sites():
        return _published(name, kind)
    if name == SAMPLE_REGISTER:
        return Study(REGISTERS, (StudyFile(name, REGISTER, SAMPLE_FOLDER / name),))
    if name not in SAMPLES:
        return None
    if name.endswith(".R"):
        return Study(files=(StudyFile(name, PROGRAM, SAMPLE_FOLDER / name),))
    return empty(kind).with_files([StudyFile(name, SITE, SAMPLE_FOLDER / name)])


def _published(name: str, kind: str) -> Study:
    reference = bundled.sites()[name].reference.name
    return empty(kind).with_files([StudyFile(name, SITE), StudyFile(reference, REFERENCE)])
