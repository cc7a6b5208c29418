"""A site's skeletons, scored on the traits of a model."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Message, Plural, setting
from paleodem.data.site import Site
from paleodem.data.skeletons import ScoredSkeletons, Scores, Trait
from paleodem.data.stages import Stages
from paleodem.reading.files import sources
from paleodem.reading.files.grid import NoSuchTable
from paleodem.reading.files.sheet import Sheet, find_table
from paleodem.reading.lists import trait_columns
from paleodem.reading.lists.individuals import Individuals
from paleodem.reading.lists.roster import Roster
from paleodem.reading.options import ReadOptions
from paleodem.reading.sites import stage_sites
from paleodem.reading.words import cells, headings

_MOST_LISTED = 12
# Scores beyond a trait's scale that are too many for slips, or for a rare state.
_LEAST_BEYOND, _SHARE_BEYOND = 3, 0.1


def read(
    traits: Sequence[Trait], source: object, options: ReadOptions
) -> dict[str, tuple[Site, ScoredSkeletons]]:
    """By the name of their group. Each `Site` has one count, of all its skeletons."""
    known = {labels.folded(name) for one in traits for name in (one.name, *one.sides)}
    if any(one.sided for one in traits):
        options = replace(options, sides=options.sides or "mean")

    def is_heading(cell: str) -> bool:
        return options.is_heading(cell) or labels.folded(cell) in known

    return sources.read(
        source,
        setting("site"),
        lambda grid: _from_sheet(find_table(grid, is_heading), traits, options),
    )


def _from_sheet(
    sheet: Sheet, traits: Sequence[Trait], options: ReadOptions
) -> dict[str, tuple[Site, ScoredSkeletons]]:
    roster = stage_sites.roster_of(sheet, options)
    scales = {one.name: one.scores for one in traits if one.group is not None}
    columns = _columns(roster, traits)
    wanted: dict[str | None, Stages | None] = {
        _heading(sheet, trait, some): _widened(
            trait.stages, [cell for index in some for cell in sheet.tally(index)]
        )
        for trait, some in columns.items()
    }
    people = Individuals(roster, wanted, keep_unscored=True)
    as_read = {one.name: people.scores(rank) for rank, one in enumerate(columns)}
    _check_unseen(roster, as_read, scales)
    scores = [
        _on_scale(as_read[name], scale) if name in as_read else Scores.none(scale, len(people.rows))
        for name, scale in scales.items()
    ]
    skeletons = ScoredSkeletons(_identifiers(people), scores, people.weights())
    if scales and not options.age_range:
        _check_scored(roster, skeletons)
    found = stage_sites.groups(people, skeletons.scored.sum(axis=0) > 0, lambda own: [own.sum()])
    return {name: (site, skeletons.of(np.flatnonzero(own))) for name, (site, own) in found.items()}


def _heading(sheet: Sheet, trait: Trait, columns: Sequence[int]) -> str:
    """As a user would name them: two sides by what they share, or failing that by both."""
    if len(columns) == 2 and not trait.sided:
        return trait.name
    return ",".join(sheet.names[index] for index in columns)


def _present(roster: Roster, traits: Sequence[Trait]) -> dict[Trait, tuple[int, ...]]:
    """Each one's own column, or else those of its sides."""
    sheet, found = roster.sheet, {}
    own = {trait: sheet.find(trait.name) for trait in traits}
    sided = {
        headings.stem_and_side(name): index
        for index, name in enumerate(sheet.headings)
        if index not in own.values()
    }
    repeated = Counter(map(labels.folded, sheet.headings))
    for trait, index in own.items():
        for name in (trait.name, *trait.sides) if trait.group is not None else ():
            if repeated[labels.folded(name)] > 1:
                sheet.index_of(name, setting("traits"))
        sides = (
            sided.get((headings.words(trait.name), side), sheet.find(name) if trait.sided else None)
            for side, name in zip((headings.LEFT, headings.RIGHT), trait.sides, strict=True)
        )
        free = tuple(one for one in sides if one is not None and one not in own.values())
        if some := free if index is None else (index,):
            found[trait] = some
    return found


def _columns(roster: Roster, traits: Sequence[Trait]) -> dict[Trait, tuple[int, ...]]:
    """Of each trait that is wanted, and that the site has."""
    sheet, asked, present = roster.sheet, roster.options.traits, _present(roster, traits)
    used = [one for one in traits if one.group is not None]
    if not present:
        raise NoSuchTable(
            Message(
                "{where}: no column is a trait of the reference ({traits}). Head the columns as "
                "the reference does. They are: {names}.",
                where=sheet.where,
                traits=_listed([one.name for one in traits]),
                names=sheet.listed(range(sheet.width)),
            )
        )
    roster.apply("traits")
    wanted = set(map(labels.folded, asked or ()))
    columns = {
        one: some
        for one, some in present.items()
        if one.group is not None and (not asked or labels.folded(one.name) in wanted)
    }
    roster.choices.append(
        Message(
            "Traits: {count} of the {total} that the model uses.",
            count=len(columns),
            total=len(used),
        )
    )
    idle = [one for one in present if one.group is None]
    if unrelated := [one.name for one in idle if one.scores]:
        roster.choices.append(
            Message(
                "Not used, as they do not follow age in the reference: {names}.",
                names=_listed(unrelated),
            )
        )
    if aside := [one.name for one in idle if not one.scores]:
        roster.choices.append(Message("Not used by this model: {names}.", names=_listed(aside)))
    taken = {index for some in present.values() for index in some}
    strangers = [index for index in trait_columns.found(roster) if index not in taken]
    # With every trait there, such a column cannot be one that was misspelt.
    if strangers and not asked and len(columns) < len(used):
        roster.warn(
            DataWarning(
                "{where}: these columns look like scores, but are not traits of the reference, and "
                "were not used: {names}. Check their headings.",
                where=sheet.where,
                names=sheet.listed(strangers),
            )
        )
    return columns


def _widened(stages: Stages, written: Sequence[str]) -> Stages:
    """The reference's scores, then the other whole numbers that the site has or lies next to."""
    if None in map(labels.value, stages.names):
        return stages
    unknown = {plain for cell in written if not stages.find(plain := cells.certain(cell))}
    parts = (part for cell in unknown for part in re.split("/|(?<=.)-| ou | or ", cell))
    numbers = {value for part in parts if (value := labels.value(part)) is not None}
    whole = {end for value in numbers if not 2 * value % 1 for end in (value // 1, -(-value // 1))}
    further = [f"{number:g}" for number in sorted(whole) if not stages.find(f"{number:g}")]
    return Stages([*stages.names, *further], aliases=stages.aliases)


def _nearest(score: str, scale: Sequence[str]) -> Floats:
    """The share of each of the reference's scores in this one. None, if it lies far outside."""
    if score in scale:
        return np.equal(scale, score).astype(float)
    values, value = np.array(list(map(labels.value, scale))), float(score)
    gaps = np.abs(values - value)
    nearest = (gaps == gaps.min()) & (values.min() - 1 <= value <= values.max() + 1)
    return np.asarray(nearest / max(1, nearest.sum()))


def _on_scale(scores: Scores, scale: Sequence[str]) -> Scores:
    shares = scores.shares @ np.array([_nearest(name, scale) for name in scores.stages.names])
    totals = np.maximum(shares.sum(axis=1, keepdims=True), 1e-9)
    return Scores(Stages(scale), shares / totals, scores.kinds)


def _check_unseen(
    roster: Roster, as_read: Mapping[str, Scores], scales: Mapping[str, Sequence[str]]
) -> None:
    near, far, offset, shifted = list[str](), list[str](), Counter[int](), list[str]()
    for name, scores in as_read.items():
        scale, uses = scales[name], scores.total(np.ones(len(scores.kinds)))
        for score, count in list(zip(scores.stages.names, uses, strict=True))[len(scale) :]:
            shares = _nearest(score, scale)
            (near if shares.any() else far).extend([f"{name} = {score} ({count:g})"] * bool(count))
            for end, other in ((0, len(scale) - 1), (len(scale) - 1, 0)):
                if count and shares[end] == 1 and not uses[other]:
                    offset[end != 0] += 1
                    shifted += [name] * bool(
                        count >= max(_LEAST_BEYOND, _SHARE_BEYOND * uses.sum())
                    )
    if max(offset.values(), default=0) >= max(3, len(as_read) / 2):
        raise InputError(
            "{where}: most traits seem numbered otherwise than in the reference, as from 1 instead "
            "of 0: {scores}. Number them as it does. If they are right, give these the nearest "
            "score that it has.",
            where=roster.sheet.where,
            scores=_listed(near),
        )
    if shifted:
        warning = DataWarning(
            "{where}: the scores of these traits seem off by one, as they often pass one end of "
            "the scale and never reach the other: {names}. Number them as the reference does, or "
            "leave them out with `traits`.",
            where=roster.sheet.where,
            names=", ".join(shifted),
        )
        roster.warn(warning.voiding())
    if near:
        roster.warn(
            DataWarning(
                "{where}: the reference never saw these scores, which were taken as the nearest "
                "that it saw: {scores}. If they mean no score, list them in `missing`.",
                where=roster.sheet.where,
                scores=_listed(near),
            )
        )
    if far:
        roster.warn(
            DataWarning(
                "{where}: these scores lie far from any that the reference saw, and were taken as "
                "missing: {scores}. Correct them, or list them in `missing`.",
                where=roster.sheet.where,
                scores=_listed(far),
            )
        )


def _check_scored(roster: Roster, skeletons: ScoredSkeletons) -> None:
    scored = skeletons.scored.any(axis=0)
    if roster.roles["score"] and not skeletons.weights @ scored:
        raise stage_sites.no_score(roster.sheet)
    if count := int((~scored).sum()):
        roster.warn(
            DataWarning(
                Plural(
                    "{where}: {count} skeleton has no usable score. It is taken to have the ages "
                    "of the others.",
                    "{where}: {count} skeletons have no usable score. They are taken to have the "
                    "ages of the others.",
                    count,
                    where=roster.sheet.where,
                    count=count,
                )
            )
        )


def _identifiers(people: Individuals) -> list[str]:
    """Failing a column of them, the number of the line."""
    roster = people.roster
    sheet, ids = roster.sheet, roster.roles["id"]
    labelled = not (sheet.headings[0] and sheet.is_numeric(0)) and sheet.is_distinct(0)
    if not ids and labelled and roster.free([0]) and not headings.is_description(sheet.headings[0]):
        ids = [0]
    return [
        " ".join(rows[0].cells[index] for index in ids).strip() or str(rows[0].number)
        for rows in people.rows
    ]


def _listed(names: Sequence[str]) -> str:
    return checks.first_of(names, _MOST_LISTED)
