"""The reference tables, models and sites that come with paleodem."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from paleodem.core.arrays import Floats, frozen
from paleodem.core.errors import InputError
from paleodem.core.language import ForTypists, Message, setting
from paleodem.data.counts import Named
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.data.summary import FEMALE, MALE
from paleodem.reading.drafting.draft import collecting
from paleodem.reading.files import sources
from paleodem.reading.files.sheet import find_table
from paleodem.reading.tables.reference_tables import from_table

FOLDER = Path(__file__).parents[2] / "reference_data"
CANDIDATE_FOLDER = FOLDER.with_name("candidate_vectors")


@dataclass(frozen=True)
class BundledReference:
    """A reference table that comes with paleodem, with its title and its published source."""

    reference: Reference
    title: Message
    source: str


@dataclass(frozen=True)
class BundledSite:
    """A published site that comes with paleodem, with the reference that it was scored for.

    `recorded_shares` is its age structure from written records, in the reference's classes, if it
    has one.
    """

    site: Site
    reference: Reference
    recorded_shares: Floats | None
    title: Message
    source: str

    def recorded_shares_in(self, ages: Floats | None) -> Floats | None:
        """Return the age structure from written records, summed into the classes of `ages`.

        `ages` are lower limits. None is returned if there are no records, or if they cannot be
        summed into these classes.
        """
        recorded_limits = self.reference.ages
        if self.recorded_shares is None or ages is None or recorded_limits is None:
            return None
        if ages[0] != recorded_limits[0] or not np.isin(ages, recorded_limits).all():
            return None
        return frozen(np.add.reduceat(self.recorded_shares, np.searchsorted(recorded_limits, ages)))


@dataclass(frozen=True)
class BundledModel:
    """A model of traits that comes with paleodem: its file, its title and its source."""

    path: Path
    title: Message
    source: str


@dataclass(frozen=True)
class Indicator:
    """An age indicator that paleodem knows by name, such as the cranial sutures.

    `bone` and `method` are regular expressions for the words that name its bone and its scoring
    method in a heading; either may be empty. `references` are the names of its bundled tables and
    models, the usual one first.
    """

    key: str
    title: Message
    bone: str
    method: str
    references: tuple[str, ...]


@cache
def indicators() -> dict[str, Indicator]:
    """Return the age indicators that paleodem knows by name, by their key."""
    entries = _sources()["references"] | _sources()["models"]
    return {
        key: Indicator(
            key,
            Message(entry["title"]),
            _sources()["bones"].get(entry.get("bone"), ""),
            entry.get("method", ""),
            tuple(name for name, reference in entries.items() if reference["indicator"] == key),
        )
        for key, entry in _sources()["indicators"].items()
    }


def models() -> dict[str, BundledModel]:
    """Return the bundled models of traits, by name."""
    return {
        name: BundledModel(FOLDER / f"{name}.json", Message(entry["title"]), entry["source"])
        for name, entry in _sources()["models"].items()
    }


@cache
def references() -> dict[str, BundledReference]:
    """Return the bundled reference tables, by name."""
    by_name = {}
    for name, entry in _sources()["references"].items():
        # The codebook of a bundled table is not the user's to review.
        with collecting():
            table = sources.read(
                FOLDER / f"{name}.txt",
                setting("reference"),
                lambda cells: from_table(find_table(cells)),
            )
        named = Reference(table.counts, ages=table.ages, stages=table.stages, name=name)
        title = Message(entry["title"], stages=len(named.counts))
        by_name[name] = BundledReference(named, title, entry["source"])
    return by_name


@cache
def sites() -> dict[str, BundledSite]:
    """Return the bundled sites, by name."""
    by_name = {}
    for name, entry in _sources()["sites"].items():
        reference = references()[entry["reference"]].reference
        by_name[name] = BundledSite(
            site=Site(entry["counts"], stages=reference.stages, name=name),
            reference=reference,
            recorded_shares=frozen(entry["recorded_shares"])
            if "recorded_shares" in entry
            else None,
            title=Message(entry["title"]),
            source=entry["source"],
        )
    return by_name


def is_lisbon_table(name: str) -> bool:
    """Return whether a name is that of a Lisbon table of the R programs, bundled or not."""
    return bool(re.fullmatch(r"Lisb\d+x\d+\w?(\.txt)?", name, re.IGNORECASE))


def _indicator_entry(reference: Named | None) -> dict[str, Any]:
    """Return what sources.toml says of the indicator of a bundled table, or of a copy of one."""
    name = PurePath(reference.name).stem if reference else ""
    key = _sources()["references"].get(name, {}).get("indicator")
    return dict(_sources()["indicators"].get(key, {}), key=key)


def composite_scores(reference: Reference | None) -> list[str]:
    """Return the range of summed scores that each stage of a bundled table gathers, if any."""
    ranges = list(_indicator_entry(reference).get("composite", ()))
    return ranges if reference and len(ranges) == len(reference.counts) else []


def tables_like(reference: Reference, stages: int) -> list[str]:
    """Return the names of the bundled tables of a reference's indicator with so many stages."""
    key = _indicator_entry(reference)["key"]
    return [
        name
        for name, entry in _sources()["references"].items()
        if entry["indicator"] == key and len(references()[name].reference.counts) == stages
    ]


def sex_of(reference: Named | None) -> str | None:
    """Return the sex that a reference's name states, as in Lisb7x7F, or None if it states none.

    A user's copy of a bundled table has that name too.
    """
    name = reference.name if reference else ""
    match = re.fullmatch(r"(?:Lisb|Spitalfields)\d+x\d+([FMH])(\.\w+)?", name, re.IGNORECASE)
    if match is None:
        return None
    return FEMALE if match[1].upper() == "F" else MALE


def name_of(reference: Named | None) -> str:
    """Return the name of a bundled reference, or "" for a user's file, whatever it is called."""
    return reference.name if reference and not reference.account else ""


def citation(reference: Named | None) -> str | None:
    """Return the citation of a bundled reference's data, or None if it has none of its own.

    A user's file has none, and neither has a table that the citation of the method covers.
    """
    entries = _sources()["references"] | _sources()["models"]
    key = entries.get(name_of(reference), {}).get("cite")
    return key and str(_sources()["citations"][key])


def citations_of_the_living() -> list[str]:
    """Return the three works that a report cites when it describes the living population.

    They are the sources of the model life tables, of the juvenility index, and of the published
    cemeteries of `published_p5_19`.
    """
    return [_sources()["citations"][key] for key in ("model_tables", "juvenility", "cemeteries")]


def published_p5_19() -> Floats:
    """Return the ratio of deaths at 5-19 to deaths at 5 or over, in published cemeteries.

    There is one value for each of the 68 cemeteries of Bocquet-Appel (2002), in sorted order.
    """
    return frozen(_sources()["cemeteries"]["p5_19"])


def caveat(reference: Named) -> Message | None:
    """Return the caution to show wherever this bundled model of traits is used, or None."""
    text = _sources()["models"].get(name_of(reference), {}).get("caveat")
    return text and Message(text)


def candidate_set(name: str) -> Path:
    """Return the path of the bundled set of candidate vectors of that name, or refuse the name."""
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
