"""Draft the values of the columns that name categories: groups, sexes, levels of a covariate."""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial

from paleodem.core import checks, labels
from paleodem.core.language import Advice, Message
from paleodem.data import summary
from paleodem.data.codebook import GIVEN, VALUE, Entry, assumed, doubtful, question
from paleodem.data.meanings import FEMALE, LEFT_OUT, MALE, MISSING, NO, YES, Category
from paleodem.reading import answers
from paleodem.reading.drafting.draft import Draft
from paleodem.reading.words import cells, headings, sexes

_SEXES = {summary.FEMALE: FEMALE, summary.MALE: MALE}
_NO_GROUP = ("", "na", "n/a", "nan", "<na>", "null")
# Shorter words, such as "est" and "ouest", may be alike and yet both meant.
_SHORTEST_MISSPELT, _LEAST_LIKENESS, _LEAST_MEMBERS = 6, 0.84, 3
# From this length, the same letters in another order are a slip, as "Nrod" is.
_SHORTEST_JUMBLED = 4
# Beyond so many, the values are no groups, and comparing each pair would be slow.
_MOST_COMPARED = 200


def draft_groups(draft: Draft) -> None:
    """Draft the values of the column of groups, if there is one. A blank is in no group."""
    for index in draft.roles.get("group", ()):
        tally = Counter[str]()
        for cell, count in draft.sheet.tally(index).items():
            tally[draft.flags.merged(index, cell)] += count
        category = proposer(draft, index, tally, labels.folded)

        def propose(cell: str, category: Callable[[str], Entry] = category) -> Entry:
            return Entry(MISSING) if labels.folded(cell) in _NO_GROUP else category(cell)

        draft.values(index, propose, parser(tally))


def proposer(
    draft: Draft, index: int, tally: Mapping[str, int], key: Callable[[str], str]
) -> Callable[[str], Entry]:
    """Return the function that gives the category of a value, among those that `tally` counts.

    Values with one `key` are one category, called as it is most often written. A category of one
    whose name is nearly another's is a question, and any other small one gets a warning.
    """
    names, sizes = dict[str, str](), Counter[str]()
    for cell in sorted(tally, key=lambda cell: (-tally[cell], cell)):
        names.setdefault(key(cell), str(cell))
        sizes[key(cell)] += tally[cell]
    usual = [name for name in names if sizes[name] >= _LEAST_MEMBERS][:_MOST_COMPARED]
    column, parse = draft.sheet.names[index], parser(tally)
    for cell, text in draft.given.written(VALUE, column).items():
        # The other spellings of a category follow the one that names it.
        is_a_name = not answers.term(text, [MISSING, LEFT_OUT])
        if names.get(key(cell)) == cell and is_a_name and (renamed := parse(text)):
            names[key(cell)] = renamed.name
            draft.given.redrafted.add(column)

    def propose(cell: str) -> Entry:
        own, size = Category(names.get(key(cell), str(cell))), sizes[key(cell)]
        larger = (name for name in usual if sizes[name] >= _LEAST_MEMBERS * size)
        if (alike := next((name for name in larger if _is_slip(key(cell), name)), None)) is None:
            return Entry(own)
        asked = Message(
            '{where}: "{value}" is rare, and nearly "{name}". If they are the same, correct it, '
            "or {advice}.",
            advice=Advice(
                'give "{column}={name}|{value}" as `merge_values`',
                'give it the meaning "{name}" in the codebook',
                value=checks.shown(cell),
                name=names[alike],
                column=column,
            ),
            where=draft.place(index, cell),
            value=checks.shown(cell),
            name=names[alike],
        )
        if size > 1 or "?" in cell:
            return doubtful(own, asked, Category(names[alike]))
        return question(asked, Category(names[alike]), own)

    return propose


def _is_slip(rare: str, usual: str) -> bool:
    """Return whether a name could be another one misspelt. "Phase 3" is not "Phase 2" misspelt."""
    rare_words, usual_words = headings.words(rare), headings.words(usual)
    if "".join(rare_words) == "".join(usual_words):
        return rare != usual and len(usual) >= _SHORTEST_MISSPELT
    differing = [pair for pair in zip(rare_words, usual_words, strict=False) if pair[0] != pair[1]]
    if len(rare_words) != len(usual_words) or len(differing) != 1:
        return False
    first, second = differing[0]
    if first.isalpha() and len(first) >= _SHORTEST_JUMBLED and sorted(first) == sorted(second):
        return True
    is_a_word = first.isalpha() and len(second) >= _SHORTEST_MISSPELT
    return is_a_word and difflib.SequenceMatcher(None, first, second).ratio() >= _LEAST_LIKENESS


def parser(tally: Mapping[str, int]) -> Callable[[str], Category | None]:
    """Return the parser of a category that a user wrote, in any case if the column has it.

    A new name needs quotes if it could be a reply, such as "yes", or another name misspelt.
    """
    names = {labels.folded(cell): str(cell) for cell in sorted(tally, key=tally.__getitem__)}

    def parse(text: str) -> Category | None:
        name = answers.unquoted(text)
        if (key := labels.folded(name)) in names:
            return Category(names[key])
        is_unclear = answers.term(name, [YES, NO]) or any(_is_slip(key, known) for known in names)
        return None if is_unclear and name == text else Category(name)

    return parse


def legend_in(heading: str) -> dict[str, str]:
    """Return the name of each code that a heading explains: "sex (0 = male, 1 = female)"."""
    return dict(re.findall(r"(\w+) ?= ?([^,;/()=]*[^\s,;/()=])(?=\s*(?:[,;/)]|$))", heading))


def sex_of(cell: str, heading: str = "") -> str | None:
    """Return FEMALE or MALE for a cell of the column of sexes, or None if it names neither."""
    return _SEXES.get(sexes.of_cell(legend_in(heading).get(cell, cell)) or "")


def draft_sexes(draft: Draft, are_needed: bool) -> None:
    """Draft the column of sexes, unless it has another role.

    The sexes choose the site's standard mortality. They `are_needed` if the reference has figures
    by sex: the account then names the column, and a value that is no sex gets a warning.
    """
    columns = draft.in_codebook("sex") or draft.sheet.columns_headed(sexes.is_heading)
    for index in [i for i in columns if draft.in_codebook("sex") or not draft.is_assigned(i)][:1]:
        if are_needed:
            draft.roles["sex"] = [index]
        if draft.is_unused(index) or index in draft.in_codebook("sex"):
            draft.describe(index, Entry("sex"))
            propose = partial(_sex, draft, index, are_needed)
            draft.values(index, propose, parse_sex)


def _sex(draft: Draft, index: int, are_needed: bool, cell: str) -> Entry:
    sex = sex_of(cell, draft.sheet.headings[index])
    if sex and cells.certain(cell) != cell:
        return assumed(sex, Message("A doubtful sex counts as certain."))
    if sex or cells.is_missing(cell) or labels.folded(cells.certain(cell)) in ("i", "u", "x"):
        return Entry(sex or MISSING)
    if draft.flags.is_code(index, cell):
        return Entry(MISSING, GIVEN)
    why = Message("Some sexes were not understood, and were taken as unknown. Write F or M.")
    return (
        doubtful(MISSING, why, FEMALE, MALE) if are_needed else assumed(MISSING, why, FEMALE, MALE)
    )


def parse_sex(text: str) -> str | None:
    """Return the sex that a user wrote in a codebook, or None."""
    return answers.term(text, [FEMALE, MALE]) or sex_of(text)
