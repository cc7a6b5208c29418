"""The reference tables, models and sites that come with paleodem."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from paleodem.core.arrays import Floats, frozen
from paleodem.core.errors import InputError
from paleodem.core.language import ForTypists, Message, setting
from paleodem.data.counts import Named
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.data.summary import FEMALE, MALE
from paleodem.reading.files import sources
from paleodem.reading.files.sheet import find_table
from paleodem.reading.tables.reference_tables import from_table

FOLDER = Path(__file__).parents[2] / "reference_data"
CANDIDATE_FOLDER = FOLDER.with_name("candidate_vectors")


@dataclass(frozen=True)
class BundledReference:
    reference: Reference
    title: Message
    source: str


@dataclass(frozen=True)
class BundledSite:
    site: Site
    reference: Reference
    recorded_shares: Floats | None
    title: Message
    source: str

    def recorded_shares_in(self, ages: Floats | None) -> Floats | None:
        """The age structure from written records, if it can be summed into these classes."""
        own = self.reference.ages
        if self.recorded_shares is None or ages is None or own is None:
            return None
        if ages[0] != own[0] or not np.isin(ages, own).all():
            return None
        return frozen(np.add.reduceat(self.recorded_shares, np.searchsorted(own, ages)))


@dataclass(frozen=True)
class BundledModel:
    path: Path
    title: Message
    source: str


@dataclass(frozen=True)
class Indicator:
    """`bone` and `method` match the words that name it. The first reference is the usual one."""

    key: str
    title: Message
    bone: str
    method: str
    references: tuple[str, ...]


@cache
def indicators() -> dict[str, Indicator]:
    entries = _sources()["references"] | _sources()["models"]
    return {
        key: Indicator(
            key,
            Message(entry["title"]),
            _sources()["bones"].get(entry.get("bone"), ""),
            entry.get("method", ""),
            tuple(name for name, one in entries.items() if one["indicator"] == key),
        )
        for key, entry in _sources()["indicators"].items()
    }


def models() -> dict[str, BundledModel]:
    return {
        name: BundledModel(FOLDER / f"{name}.json", Message(entry["title"]), entry["source"])
        for name, entry in _sources()["models"].items()
    }


@cache
def references() -> dict[str, BundledReference]:
    found = {}
    for name, entry in _sources()["references"].items():
        table = sources.read(
            FOLDER / f"{name}.txt",
            setting("reference"),
            lambda cells: from_table(find_table(cells)),
        )
        named = Reference(table.counts, ages=table.ages, stages=table.stages, name=name)
        found[name] = BundledReference(named, Message(entry["title"]), entry["source"])
    return found


@cache
def sites() -> dict[str, BundledSite]:
    found = {}
    for name, entry in _sources()["sites"].items():
        reference = references()[entry["reference"]].reference
        found[name] = BundledSite(
            site=Site(entry["counts"], stages=reference.stages, name=name),
            reference=reference,
            recorded_shares=frozen(entry["recorded_shares"])
            if "recorded_shares" in entry
            else None,
            title=Message(entry["title"]),
            source=entry["source"],
        )
    return found


def is_lisbon_table(name: str) -> bool:
    """Whether it is named as those of the R programs are, bundled or not."""
    return bool(re.fullmatch(r"Lisb\d+x\d+\w?(\.txt)?", name, re.IGNORECASE))


def sex_of(reference: Named | None) -> str | None:
    """Return the sex of a table of one sex, by its name, which a user's copy of it has too."""
    name = reference.name if reference else ""
    match = re.fullmatch(r"(?:Lisb|Spitalfields)\d+x\d+([FMH])(\.\w+)?", name, re.IGNORECASE)
    if match is None:
        return None
    return FEMALE if match[1].upper() == "F" else MALE


def name_of(reference: Named | None) -> str:
    """Empty for a user's own file, whatever it is called."""
    return reference.name if reference and not reference.account else ""


def citation(reference: Named | None) -> str | None:
    """Of the authors of a bundled reference's data, where they are not those of the method."""
    entries = _sources()["references"] | _sources()["models"]
    key = entries.get(name_of(reference), {}).get("cite")
    return key and str(_sources()["citations"][key])


def citations_of_the_living() -> list[str]:
    return [_sources()["citations"][key] for key in ("model_tables", "juvenility", "cemeteries")]


def published_p5_19() -> Floats:
    return frozen(_sources()["cemeteries"]["p5_19"])


def caveat(reference: Named) -> Message | None:
    """What must be said of a bundled model wherever it is used."""
    text = _sources()["models"].get(name_of(reference), {}).get("caveat")
    return text and Message(text)


def candidate_set(name: str) -> Path:
    """The shipped set of that name."""
    shipped = sorted(CANDIDATE_FOLDER.glob("*.txt"))
    for path in shipped:
        if name in (path.name, path.stem):
            return path
    raise InputError(
        '`candidates`: the file "{name}" was not found. Sets by other authors are not bundled: '
        "supply your copy, or use one of: {names}. {command}",
        command=ForTypists('You can make a set with "paleodem candidates".'),
        name=name,
        names=", ".join(path.stem for path in shipped),
    )


@cache
def _sources() -> dict[str, Any]:
    return tomllib.loads((FOLDER / "sources.toml").read_text(encoding="utf-8"))
