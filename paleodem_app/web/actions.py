"""The actions of the buttons of a study's screen. A button sends "action=argument"."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from paleodem.core.language import Message
from paleodem.reading import bundled
from paleodem_app.web import answering, examples, file_list, menus
from paleodem_app.web.controls import CONTROLS, LONGEST_VALUE, SHORTHANDS
from paleodem_app.web.file_list import Change
from paleodem_app.web.studies import NO_REFERENCE, REFERENCE, StudyFile

# An answer adds to these, and replaces any other setting.
_ADDED_TO = ("missing", "age_words")


def apply(change: Change, sent: str) -> None:
    """Apply a button's "action=argument" to a change: set a control, or run a named action.

    An unknown action is ignored, and a malformed argument ends the action.
    """
    action, _, argument = sent.partition("=")
    if action in (*CONTROLS, *SHORTHANDS):
        earlier = change.study.value(action) if action in _ADDED_TO and argument else ""
        value = ",".join(filter(None, [earlier, argument]))[:LONGEST_VALUE]
        change.study = change.study.with_settings({action: value})
    elif action in _ACTIONS:
        try:
            _ACTIONS[action](change, argument)
        except (ValueError, LookupError, TypeError):
            return


def _file(change: Change, place: object) -> StudyFile:
    return change.study.files[int(str(place))]


def _answer(change: Change, argument: str) -> None:
    """Apply a JSON list of answers, each as [file's place, subject, column, value, meaning]."""
    for *parts, text in json.loads(argument):
        place, key = menus.entry_of(parts, change.study)
        change.study = answering.with_answer(change.study, place, key, str(text).encode().decode())


def _use_reference(change: Change, name: str) -> None:
    if REFERENCE in change.study.roles and is_bundled_reference(name):
        file_list.use_reference(change, name)


def is_bundled_reference(name: str) -> bool:
    """Return whether a name is one that the menu of references can send."""
    return name in (*bundled.references(), *bundled.models(), NO_REFERENCE)


def _choose_sheet(change: Change, argument: str) -> None:
    place, _, sheet = argument.partition("=")
    file = _file(change, place)
    change.study = change.study.replacing(file, file.with_setting("sheet", sheet[:LONGEST_VALUE]))


def _rename_column(change: Change, argument: str) -> None:
    """Move the answers on a column, given as the JSON list [file's place, old name, new name]."""
    place, old, new = json.loads(argument)
    file = _file(change, place)
    renamed = answering.with_column_renamed(file, old, str(new).encode().decode())
    change.study = change.study.replacing(file, renamed)


def _update(change: Change, place: str, **changes: Any) -> None:
    """Change these attributes of the file at a place in the list."""
    file = _file(change, place)
    change.study = change.study.replacing(file, replace(file, **changes))


def _keep_new_values(change: Change, argument: str) -> None:
    """Keep the rows of a column's new values. The argument is "file's place=column"."""
    place, _, column = argument.partition("=")
    earlier = _file(change, place).earlier_values
    _update(
        change, place, earlier_values={name: earlier[name] for name in earlier if name != column}
    )


def _forget_answers(change: Change, place: str) -> None:
    _update(change, place, answers={}, earlier_values={}, has_own_choices=False)
    name = _file(change, place).name
    change.tell(Message('Your choices for "{name}" were taken back.', name=name))


def _put_first(change: Change, place: str) -> None:
    file = _file(change, place)
    change.study = change.study.with_files([file, *change.study.without(file).files])


_ACTIONS: dict[str, Callable[[Change, str], None]] = {
    "codebook": _answer,
    "reference": _use_reference,
    "sheet": _choose_sheet,
    "rename": _rename_column,
    "confirm": partial(_update, earlier_scores=None),
    "keep-new": _keep_new_values,
    "other-method": lambda change, _: file_list.remove_references(change),
    "own-choices": partial(_update, has_own_choices=True),
    "forget": _forget_answers,
    "first": _put_first,
    "remove": lambda change, place: file_list.remove(change, _file(change, place)),
    "afresh": lambda change, _: change.start_over(examples.empty(change.study.kind)),
}
