"""The menus of a codebook's cards, as fields of the form: their names, and what they send."""

import base64
import json
import math
from collections.abc import Mapping

from paleodem.core.errors import InputError
from paleodem.data.codebook import ROLE, SCHEME, SUBJECTS, Key
from paleodem.data.meanings import Age, Category
from paleodem.reading.words import cells
from paleodem_app.web import answering
from paleodem_app.web.file_list import Change
from paleodem_app.web.studies import Study

# A menu sends nothing if it was left alone, or a meaning, or one of these.
TAKEN_BACK, TYPED, NO_COLUMN = "-", "?", "--"
# A menu of the first kind gives a meaning to an entry, and one of the second a column to a method.
MEANING, MATCH = "meaning-", "match-"


def name_of(place: int, key: Key, kind: str = MEANING) -> str:
    """Return the name of the menu of one entry, for the file at this place in the list."""
    # Browsers rewrite the quotes and line ends in a field's name, and a user's cell may have any.
    return kind + base64.urlsafe_b64encode(json.dumps([place, *key]).encode()).decode()


def entry_of(parts: object, study: Study) -> tuple[int, Key]:
    """Return the file's place and the key in [place, subject, column, value]; else ValueError."""
    if not isinstance(parts, list) or list(map(type, parts)) != [int, str, str, str]:
        raise ValueError(parts)
    place, *texts = parts
    # JSON can hold half a character, which a page cannot.
    key = Key(*(text.encode().decode() for text in texts))
    if not 0 <= place < len(study.files) or key.subject not in SUBJECTS:
        raise ValueError(parts)
    return place, key


def apply(change: Change, form: Mapping[str, str]) -> None:
    """Give the study the meaning of each menu that the user changed."""
    meanings = _changed(change.study, form, MEANING)
    # Roles come last, since a new one takes back what no longer suits its column.
    for place, key, name in sorted(meanings, key=lambda menu: menu[1].subject == ROLE):
        try:
            text = _typed_meaning(name, form) if form[name] == TYPED else form[name]
        except InputError as error:
            change.tell(error.message)
            continue
        change.study = answering.with_answer(
            change.study, place, key, "" if text == TAKEN_BACK else text
        )
    for place, key, name in _changed(change.study, form, MATCH):
        change.study = _with_match(change.study, place, key.value, form[name])


def _changed(study: Study, form: Mapping[str, str], kind: str) -> list[tuple[int, Key, str]]:
    """Return the file's place, the key and the name of each menu of a kind that sent something."""
    changed = []
    for name, sent in form.items():
        if name.startswith(kind) and sent:
            try:
                parts = json.loads(base64.urlsafe_b64decode(name.removeprefix(kind)))
                changed.append((*entry_of(parts, study), name))
            except ValueError:
                continue  # The page did not make this field.
    return changed


def _with_match(study: Study, place: int, method: str, column: str) -> Study:
    """Return the study in which a paper's method goes with this column of a site, and no other."""
    text = answering.written(Category(method))
    for key, said in study.files[place].answers.items():
        if (key.subject, key.value, said) == (SCHEME, "reference", text):
            study = answering.with_answer(study, place, key, "")
    unscored = [name for name in answering.unscored(study.files[place]) if name != method]
    if column == NO_COLUMN:
        unscored.append(method)
    study = study.replacing(
        study.files[place], answering.with_unscored(study.files[place], unscored)
    )
    if column in (TAKEN_BACK, NO_COLUMN):
        return study
    return answering.with_answer(study, place, Key(SCHEME, column, "reference"), text)


def _typed_meaning(name: str, form: Mapping[str, str]) -> str:
    """Return the meaning that was typed beside a menu: two ages, a category's name, or a text."""
    lower, upper, category, text = (
        form.get(f"{part}-{name}", "").strip() for part in ("from", "to", "name", "text")
    )
    if category or text:
        return answering.written(Category(category)) if category else text
    if not (lower or upper):
        raise InputError("Nothing was typed beside the menu, so that value is unchanged.")
    if all(map(cells.is_number, filter(None, (lower, upper)))):
        age = Age(
            cells.plain_number(lower or "0"), cells.plain_number(upper) if upper else math.inf
        )
        if 0 <= age.lower < age.upper:
            return answering.written(age)
    raise InputError(
        'The ages "{lower}" and "{upper}" make no range, and were not kept. Give two numbers of '
        "years, the second greater than the first, or leave the second empty.",
        lower=lower,
        upper=upper,
    )
