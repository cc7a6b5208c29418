"""Change a file's codebook as the user asks, keeping its answers consistent with one another."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from paleodem.core.language import Message
from paleodem.data.codebook import ROLE, SCHEME, VALUE, Key
from paleodem.data.meanings import (
    LEFT_OUT,
    MISSING,
    ROLES,
    SCORE_OR_AGE,
    TERMS,
    TOPICS,
    UNUSED,
    Age,
    InStages,
    Meaning,
    quoted,
    wording,
)
from paleodem.reading import answers
from paleodem.reading.lists import age_meanings
from paleodem.reading.words import headings
from paleodem_app.web.studies import REFERENCE, SITE, Study, StudyFile

# No two columns of a list have one of these roles.
_OF_ONE_COLUMN = (("age", SCORE_OR_AGE), ("age_to",), ("group",), ("sex",), ("side",))
# Values keep their meanings when a column goes from one of these roles to another.
_OF_CATEGORIES = ("group", "covariate")
# What was said on these topics holds for one set of references only.
_ABOUT_THE_REFERENCE = ("indicator", "stages")
UNSCORED = Key(SCHEME, value="unscored")


def written(meaning: Meaning) -> str:
    """Return a meaning as a study keeps it."""
    return str(wording(meaning))


def leaves_out(text: str) -> bool:
    """Return whether an answer's text says that the rows it concerns are left out."""
    return answers.term(text, [LEFT_OUT]) is not None


def selecting_columns(given: Mapping[Key, str]) -> list[str]:
    """Return the columns in which these answers leave a value out."""
    columns = (key.column for key, text in given.items() if key.column and leaves_out(text))
    return list(dict.fromkeys(columns))


def chosen_role(file: StudyFile, column: str) -> str | None:
    """Return the role that the user gave to a column of a list, or None if they gave it none."""
    return answers.term(file.answers.get(Key(ROLE, column), ""), ROLES)


def has_ages(site: StudyFile) -> bool:
    """Return whether the user gave one of a site's columns the role of ages."""
    return any(chosen_role(site, key.column) in ("age", SCORE_OR_AGE) for key in site.answers)


def with_answer(study: Study, place: int, key: Key, text: str) -> Study:
    """Return the study with one answer on the file at `place`. An empty text takes it back."""
    file = study.files[place]
    changes = {key: text}
    if key.subject == ROLE:
        changes |= dict.fromkeys(_outdated_by_role(study, file, key.column, text), "")
    elif key.subject == SCHEME and key.value == "kind":
        changes |= dict.fromkeys(_on_values(file, key.column), "")
    return study.replacing(file, file.with_answers(changes))


def _on_values(file: StudyFile, column: str) -> list[Key]:
    """Return the keys of the answers on a column's values, and on its baseline.

    These lapse when the column is read another way. "Missing" and "left out" do not, and
    are omitted.
    """
    return [
        key
        for key, text in file.answers.items()
        if key.column == column and (key.subject == VALUE or key.value == "baseline")
        if not answers.term(text, [MISSING, LEFT_OUT])
    ]


def _outdated_by_role(study: Study, file: StudyFile, column: str, text: str) -> list[Key]:
    """Return the answers that must go when a column is given the role that `text` names."""
    old, new = chosen_role(file, column), answers.term(text, ROLES)
    of_column = [key for key in file.answers if key.column == column and key.subject != ROLE]
    if not text:
        return [] if old == UNUSED else of_column
    outdated = [Key(ROLE, rival) for rival in _rivals(study, file, column, new)]
    if UNUSED in (old, new) or old == new:
        return outdated
    outdated += [key for key in of_column if key.subject == SCHEME]
    is_still_the_same = {old, new} <= {*_OF_CATEGORIES} or new == SCORE_OR_AGE
    return outdated if is_still_the_same else [*outdated, *_on_values(file, column)]


def _rivals(study: Study, file: StudyFile, column: str, role: str | None) -> list[str]:
    """Return the other columns that have a role which only one column can have."""
    exclusive = next((roles for roles in _OF_ONE_COLUMN if role in roles), ())
    others = [key.column for key in file.answers if key.subject == ROLE and key.column != column]
    references = study.used(REFERENCE)
    has_one_indicator = len(references) == 1 and not references[0].settings.get("traits")
    if role == "score" and has_one_indicator:
        stem, side = headings.stem_and_side(column)
        exclusive = ("score",)
        # The other side of the same bone is no rival.
        others = [name for name in others if not side or headings.stem_and_side(name)[0] != stem]
    return [name for name in others if chosen_role(file, name) in exclusive]


def with_column_renamed(file: StudyFile, old: str, new: str) -> StudyFile:
    """Return the file with the answers on one column moved to another, or dropped if it is ""."""
    moved = {
        key._replace(column=new) if key.column == old else key: text
        for key, text in file.answers.items()
        if new or key.column != old
    }
    earlier = {new if name == old else name: own for name, own in file.earlier_values.items()}
    return replace(
        file, answers=moved, earlier_values={name: earlier[name] for name in earlier if name}
    )


def unscored(site: StudyFile) -> list[str]:
    """Return the names of the methods by which the user said that a site was not scored."""
    names = answers.unquoted(site.answers.get(UNSCORED, "")).split(" | ")
    return list(filter(None, names))


def with_unscored(site: StudyFile, methods: Sequence[str]) -> StudyFile:
    """Return a site whose codebook says that it was not scored by these methods."""
    return site.with_answers({UNSCORED: str(quoted(" | ".join(methods))) if methods else ""})


def after_a_reference_left(study: Study, gone: str, successor: str = "") -> Study:
    """Return the study without what its sites' codebooks said of the reference named `gone`.

    If a `successor` takes its place, the columns that went with it go with that one.
    """

    def renamed(method: str) -> str:
        file, colon, indicator = method.partition(": ")
        if file != gone:
            return method
        return successor + colon + indicator if successor else ""

    for site in [file for file in study.files if file.role == SITE]:
        changes = {}
        for key, text in site.answers.items():
            if key.subject == SCHEME and key.value in _ABOUT_THE_REFERENCE:
                changes[key] = ""
            elif key.subject == SCHEME and key.value == "reference":
                method = renamed(answers.unquoted(text))
                changes[key] = str(quoted(method)) if method else ""
        still_unscored = list(filter(None, map(renamed, unscored(site))))
        study = study.replacing(site, with_unscored(site.with_answers(changes), still_unscored))
    return study


def as_message(text: str) -> Message | str:
    """Return a kept meaning for the page to show: translated if it is a term or a stage."""
    if term := answers.term(text, TERMS):
        return TERMS[term]
    if text.startswith("stage "):
        return wording(InStages((text.removeprefix("stage "),)))
    if isinstance(age := age_meanings.parse(text), Age) and written(age) == text:
        return wording(age)
    return text if (name := answers.unquoted(text)) == text else quoted(name)


def describe(key: Key, text: str) -> Message:
    """Return one answer in words, as in: Stade, "9": missing."""
    meaning = as_message(text)
    if key.subject == VALUE:
        return Message(
            '{name}, "{value}": {meaning}', name=key.column, value=key.value, meaning=meaning
        )
    name = key.column or TOPICS.get(key.value, key.value)
    return Message("{name}: {value}", name=name, value=meaning)
