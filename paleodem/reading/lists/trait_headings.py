"""Which column of a site goes with which trait, of which reference."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from pathlib import PurePath
from typing import NamedTuple

from paleodem.core import checks, labels
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Advice, Message, joined
from paleodem.data.codebook import QUESTION, SCHEME, WAITING, Entry
from paleodem.data.meanings import Category
from paleodem.data.skeletons import Model, Scale, Trait
from paleodem.reading import answers, indicator_names
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.files.grid import NoSuchTable
from paleodem.reading.files.sheet import Sheet
from paleodem.reading.lists import score_columns, trait_columns
from paleodem.reading.lists import teeth as tooth_schemes
from paleodem.reading.words import headings, teeth

_MOST_LISTED = 12
_NAME_THE_COLUMN = Advice(
    "Or name the column with `column`.", 'Or give its column the role "score" in the codebook.'
)


class Match(NamedTuple):
    """A trait of a reference, and the indices of the site's columns that hold its scores.

    `columns` is empty if the reference has a single trait, whose column the option `column` names.
    """

    model: Model
    trait: Trait
    columns: tuple[int, ...]


def listed(names: Sequence[str]) -> str:
    """Return the first few of these names as one text, for a message."""
    return checks.first_of(names, _MOST_LISTED)


def spellings(trait: Trait) -> list[str]:
    """Return the headings that a user may give to a trait, or to one of its sides."""
    numbers = teeth.both_sides(trait.tooth) if trait.tooth else ()
    return [trait.name, *trait.sides, *map(str, numbers)] if trait.name else []


def _present(
    draft: Draft, traits: Sequence[Trait], numbered: Mapping[int, int]
) -> dict[Trait, tuple[int, ...]]:
    """Return the column of each trait that a table has, or else the columns of its sides.

    `numbered` gives the column of each tooth that is headed by a number, by its FDI number.
    """
    sheet, scored = draft.sheet, draft.in_codebook("score")
    own, found = {trait: sheet.find(trait.name) for trait in traits if trait.name}, {}
    sided = {
        headings.stem_and_side(name): index
        for index, name in enumerate(sheet.headings)
        if index not in own.values()
    }
    repeated = Counter(map(labels.folded, sheet.headings))
    for trait, index in own.items():
        for name in spellings(trait) if trait.group is not None else ():
            if repeated[labels.folded(name)] > 1:
                sheet.index_of(name, Advice("`traits`", "the reference"))
        sides = [
            sided.get((headings.words(trait.name), side), sheet.find(name) if trait.sided else None)
            for side, name in zip((headings.LEFT, headings.RIGHT), trait.sides, strict=True)
        ]
        if trait.tooth and sides == [None, None]:
            sides = list(map(numbered.get, teeth.both_sides(trait.tooth)))
        free = tuple(one for one in sides if one is not None and one not in own.values())
        headed = free if index is None else (index,)
        if columns := tuple(i for i in headed if i in scored or not draft.is_assigned(i)):
            found[trait] = columns
    return found


def matches(draft: Draft, models: Sequence[Model]) -> list[Match]:
    """Return each trait of these models that is wanted and that the site has, with its columns."""
    sheet, every = draft.sheet, [(model, one) for model in models for one in model.definitions]
    numbered = tooth_schemes.fdi_numbers(draft) if any(trait.tooth for _, trait in every) else {}
    methods = {
        method_name(model.name, trait.name if len(model.definitions) > 1 else ""): (model, trait)
        for model, trait in every
    }
    chosen, unscored = _as_chosen(draft, methods), _unscored(draft, methods)
    found = [*chosen, *_by_heading(draft, models, numbered, chosen)]
    is_named = draft.options.column or draft.in_codebook("score")
    if len(every) == 1 and is_named and isinstance(every[0][1], Scale) and not chosen:
        found = [Match(*every[0], ())]
    else:
        found = [match for match in found if not _is_among(unscored, match.model, match.trait)]
        settled = [*chosen, *unscored]
        nameless = [pair for pair in every if not pair[1].name and not _is_among(settled, *pair)]
        found += _of_nameless(draft, nameless, found)
    if not found:
        raise _none_found(sheet, [trait for _, trait in every])
    draft.apply("traits")
    wanted = [_as_asked(one, sheet, draft.options.traits) for one in found]
    used = [one for one in wanted if one and one.trait.group is not None]
    _refuse_shared(sheet, used)
    _account_for(draft, models, found, used)
    return used


def _is_among(found: Sequence[Match], model: Model, trait: Trait) -> bool:
    return any(match.model is model and match.trait is trait for match in found)


def _by_heading(
    draft: Draft, models: Sequence[Model], numbered: Mapping[int, int], chosen: Sequence[Match]
) -> Iterator[Match]:
    """Yield a match for each trait that the headings name, with its column or its two sides.

    Traits and columns already in `chosen` are skipped. `numbered` is as for `_present`.
    """
    taken = {index for match in chosen for index in match.columns}
    for model in models:
        for trait, columns in _present(draft, model.definitions, numbered).items():
            if not _is_among(chosen, model, trait) and taken.isdisjoint(columns):
                yield Match(model, trait, columns)


def method_name(reference: str, indicator: str = "") -> str:
    """Return what a codebook calls a paper's method: its file, then its indicator among several."""
    file = reference.partition("#")[0]
    return f"{file}: {indicator}" if indicator else file


def _method_named(text: str, methods: Collection[str]) -> Category | None:
    """Return the method that a user named in a codebook, in any case, or None."""
    wanted = labels.folded(answers.unquoted(text.strip()))
    return next((Category(name) for name in methods if labels.folded(name) == wanted), None)


def _unscored(draft: Draft, methods: Mapping[str, tuple[Model, Trait]]) -> list[Match]:
    """Return the methods by which the user's codebook says that this site was not scored."""
    if not (text := draft.given.written(SCHEME).get("unscored")):
        return []
    draft.scheme([], "unscored", WAITING, lambda _: Category(answers.unquoted(text)))
    named = (_method_named(part, methods) for part in answers.unquoted(text).split("|"))
    return [Match(*methods[method.name], ()) for method in named if method]


def _as_chosen(draft: Draft, methods: Mapping[str, tuple[Model, Trait]]) -> list[Match]:
    """Return the methods to which the user's codebook gives a column, or a column and its pair."""
    parse = partial(_method_named, methods=methods)
    columns: dict[str, list[int]] = {}
    for index, heading in enumerate(draft.sheet.names):
        if "reference" in draft.given.written(SCHEME, heading):
            unsettled = Entry(None, QUESTION, others=tuple(map(Category, methods))[:_MOST_LISTED])
            if isinstance(
                meaning := draft.scheme([index], "reference", unsettled, parse), Category
            ):
                columns.setdefault(meaning.name, []).append(index)
            else:
                draft.finish()  # Without its reference, nothing else can be said of the column.
    return [Match(*methods[name], _with_other_side(draft, own)) for name, own in columns.items()]


def _with_other_side(draft: Draft, columns: Sequence[int]) -> tuple[int, ...]:
    """Return the column of one method, or its left and its right; refuse any other set."""
    for pair in score_columns.pairs_of_sides(draft, range(draft.sheet.width)).values():
        others = [index for index in pair if index not in columns]
        if set(columns) <= set(pair) and draft.free(others) == others:
            return pair
    if len(columns) > 1:
        raise InputError(
            "{where}: these columns go with the same `reference`: {names}. Keep one of them.",
            where=draft.sheet.where,
            names=draft.sheet.listed(columns),
        )
    return tuple(columns)


def _of_nameless(
    draft: Draft, nameless: Sequence[tuple[Model, Trait]], named: Sequence[Match]
) -> list[Match]:
    """Return the site's column for each reference that does not name its indicator.

    It is told by `column`, by the name of the reference's file, or by a heading that names the
    indicator.
    """
    sheet, taken = draft.sheet, {index for one in named for index in one.columns}
    found, scored = [], draft.in_codebook("score")
    for model, trait in nameless:
        table = trait.table if isinstance(trait, Scale) else None
        own = set(indicator_names.of_reference(table) if table else ())
        columns = [sheet.find(PurePath(model.name).stem)] if model.name else []
        if None in columns:
            named_so = map(indicator_names.named_by, sheet.headings)
            columns = [index for index, some in enumerate(named_so) if own.intersection(some)]
        free = tuple(index for index in columns if index is not None and index not in taken)
        if free and all(draft.is_assigned(index) and index not in scored for index in free):
            continue  # The user gave its column another role.
        by_option = len(nameless) == 1 and draft.options.column
        found.append(Match(model, trait, () if by_option or len(free) != 1 else free))
    if len(left := [one for one in found if not one.columns]) > 1:
        raise InputError(
            "{where}: it is not clear which columns go with these references: {names}. {advice}",
            advice=Advice(
                'In a summary, name the site\'s column under "indicator". For a table, head the '
                "column with the name of its file.",
                "Choose the column of each in its menu.",
            ).hinting_at("reference"),
            where=sheet.where,
            names=", ".join(one.model.name for one in left),
        )
    return sorted(found, key=lambda one: not one.columns)


def _none_found(sheet: Sheet, traits: Sequence[Trait]) -> InputError:
    text = Message(
        "{where}: no column is a trait of the reference ({traits}). Head the columns as the "
        "reference does. They are: {names}.",
        where=sheet.where,
        traits=listed([one.name for one in traits]),
        names=sheet.listed(range(sheet.width)),
    )
    if len(traits) == 1 and isinstance(traits[0], Scale):
        text = joined([text, _NAME_THE_COLUMN], " ")
    return NoSuchTable(text)


def _as_asked(match: Match, sheet: Sheet, asked: Collection[str] | None) -> Match | None:
    """Return a match narrowed to the columns that `traits` asks for, or None if it asks none.

    A trait may be asked for whole, or by the heading of one side.
    """
    names = set(map(labels.folded, asked or ()))
    if not asked or not match.trait.name or labels.folded(match.trait.name) in names:
        return match
    numbers = set(map(teeth.number, names)) - {None}
    own = [
        index
        for index in match.columns
        if labels.folded(name := sheet.headings[index]) in names or teeth.number(name) in numbers
    ]
    return match._replace(columns=tuple(own)) if own else None


def _refuse_shared(sheet: Sheet, used: Sequence[Match]) -> None:
    claimed: dict[int, Match] = {}
    for one in used:
        for index in one.columns:
            if (first := claimed.setdefault(index, one)) is not one:
                raise InputError(
                    '{where}: two references claim the column "{name}": {first} and {second}. '
                    "Which is meant? Its scores must not count twice. Leave one `reference` out, "
                    "or rename that column both in the site and in the reference that is meant.",
                    where=sheet.where,
                    name=sheet.names[index],
                    first=first.model.name or Message("as typed"),
                    second=one.model.name or Message("as typed"),
                )


def _account_for(
    draft: Draft, models: Sequence[Model], found: Sequence[Match], used: Sequence[Match]
) -> None:
    sheet, taken = draft.sheet, {index for one in found for index in one.columns}
    draft.notes.choices += _not_used([one.trait for one in found if one.trait.group is None])
    has_teeth = any(one.trait.tooth for one in found)
    if milk := [
        i for i in sheet.columns_headed(teeth.is_milk_tooth) if has_teeth and i not in taken
    ]:
        draft.warn(
            DataWarning(
                "{where}: the reference has no milk teeth, so these columns were not used: "
                "{names}. Give a range of ages to the children who have nothing else.",
                where=sheet.where,
                names=sheet.listed(milk),
            )
        )
    strangers = [i for i in trait_columns.found(draft) if i not in taken and i not in milk]
    total = sum(one.group is not None for model in models for one in model.definitions)
    # With every trait there, such a column cannot be one that was misspelt.
    unsure = len(used) < total and all(one.columns for one in used)
    if strangers and unsure and not draft.options.traits:
        draft.warn(
            DataWarning(
                "{where}: these columns look like scores, but are not traits of the reference, and "
                "were not used: {names}. Check their headings.",
                where=sheet.where,
                names=sheet.listed(strangers),
            )
        )


def _not_used(idle: Sequence[Trait]) -> Iterator[Message]:
    if unrelated := [one.name for one in idle if one.scores]:
        yield Message(
            "Not used, as they do not follow age in the reference: {names}.",
            names=listed(unrelated),
        )
    if aside := [one.name for one in idle if not one.scores]:
        yield Message("Not used by this model: {names}.", names=listed(aside))
