"""The choices for a study's first site that could serve for another, if the user agrees."""

from paleodem.core import labels
from paleodem.data.codebook import ROLE, ROW, VALUE, Key
from paleodem.data.meanings import LEFT_OUT, SCORE_OR_AGE
from paleodem.reading.lists.categories import sex_of
from paleodem.reading.words import sexes
from paleodem_app.web import answering
from paleodem_app.web.file_preview import File
from paleodem_app.web.studies import StudyFile


def shared_choices(
    first: StudyFile, first_seen: File, other: StudyFile, seen: File
) -> dict[Key, str]:
    """Return the answers on the first site that would change how another is read, keyed for it.

    Only the first site has groups, so of their column only the rows left out are shared.
    """
    counterparts, shared = _counterparts(first_seen, seen), {}
    for key, text in first.answers.items():
        column = counterparts.get(key.column)
        is_of_groups = answering.chosen_role(first, key.column) == "group"
        if (
            column is None
            or key.subject == ROW
            or key == answering.UNSCORED
            or (is_of_groups and not answering.leaves_out(text))
        ):
            continue
        own = key._replace(column=column)
        is_absent = key.subject == VALUE and key.value not in seen.values.get(column, ())
        has_other_role = (
            key.subject == ROLE and column in seen.used and not _is_namesake(key.column, column)
        )
        entry = seen.codebook.entry(own) if seen.codebook else None
        is_alike = (
            entry is not None
            and entry.meaning is not None
            and answering.written(entry.meaning) == text
        )
        if not (own in other.answers or is_absent or has_other_role or is_alike):
            shared[own] = text
    for key in _of_the_sexes_left_out(first, first_seen, seen):
        if key not in other.answers:
            shared[key] = answering.written(LEFT_OUT)
    return shared


def _of_the_sexes_left_out(first: StudyFile, first_seen: File, seen: File) -> list[Key]:
    """Return another site's values for the sexes that the first leaves out: "M" for its "H"."""
    ours, theirs = (list(filter(sexes.is_heading, file.columns)) for file in (first_seen, seen))
    if len(ours) != 1 or len(theirs) != 1:
        return []
    kept, left_out = set[str | None](), set[str | None]()
    for cell in filter(None, first_seen.values.get(ours[0], ())):
        if answering.leaves_out(first.answers.get(Key(VALUE, ours[0], cell), "")):
            left_out.add(sex_of(cell, ours[0]))
        else:
            kept.add(sex_of(cell, ours[0]))
    cells = filter(None, seen.values.get(theirs[0], ()))
    return [
        Key(VALUE, theirs[0], cell) for cell in cells if sex_of(cell, theirs[0]) in left_out - kept
    ]


def _is_namesake(first: str, second: str) -> bool:
    return labels.folded(first) == labels.folded(second)


def _counterparts(first: File, other: File) -> dict[str, str]:
    """Return the column of another site that goes with each of the first's, and "" with ""."""
    pairs = {"": ""}
    for roles in (("score", SCORE_OR_AGE), ("age",)):
        ours, theirs = first.with_role(*roles), other.with_role(*roles)
        if len(ours) == len(theirs) == 1:
            pairs[ours[0]] = theirs[0]
    by_spelling = {labels.folded(name): name for name in other.columns}
    namesakes = {name: by_spelling.get(labels.folded(name)) for name in first.columns}
    return pairs | {name: own for name, own in namesakes.items() if own}
