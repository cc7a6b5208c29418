"""A question of the page, and how an error becomes one."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Language, Message
from paleodem.data.codebook import Key
from paleodem.reading.drafting.given import UnfitAnswer
from paleodem.reading.drafting.telling import OpenQuestions
from paleodem.reading.files.sources import WhichSheet
from paleodem.settings.schema import flag
from paleodem.settings.table import SETTINGS

_BY_R_FLAG = {flag(short): name for name, own in SETTINGS.items() for short in own.r_names}


@dataclass(frozen=True)
class Question:
    """A question to the user.

    Attributes
    ----------
    settings
        The controls that could answer it.
    remedies
        Its buttons. Each names a setting, or one of the page's actions.
    entry
        The one entry of a codebook that it is about, as its file's place in the list and its key.
    is_of_codebooks
        Whether it only sums up the open questions of the codebooks.
    workbook, has_rival_sheets
        The file whose sheet it asks for, and whether several sheets would do, rather than none.
    unfit
        The answer that cannot be applied, as what a codebook calls its file, and its key.
    """

    text: str
    settings: tuple[str, ...] = ()
    remedies: tuple[Remedy, ...] = ()
    entry: tuple[int, Key] | None = None
    is_of_codebooks: bool = False
    workbook: str = ""
    has_rival_sheets: bool = False
    unfit: tuple[str, Key] | None = None


def from_error(error: InputError, language: Language) -> Question:
    """Return the question that an error raises."""
    if isinstance(error, WhichSheet):
        path = str(error.path)
        asked = language.say('Which sheet of "{name}" is meant?', name=path)
        if error.cause:
            other = language.say('Or is another sheet of "{name}" meant?', name=path)
            asked = f"{language(error.cause)} {other}"
        return Question(
            asked, remedies=error.remedies, workbook=path, has_rival_sheets=not error.cause
        )
    return Question(
        language(error.message).strip(),
        tuple(dict.fromkeys(_BY_R_FLAG.get(name, name) for name in error.settings)),
        error.remedies,
        is_of_codebooks=isinstance(error, OpenQuestions),
        unfit=(error.input, error.key) if isinstance(error, UnfitAnswer) else None,
    )


def button(label: Message | str, place: int, answers: Mapping[Key, str]) -> Remedy:
    """Return the button that gives these answers on the file at `place`. "" takes one back."""
    listed = [[place, *key, text] for key, text in answers.items()]
    return Remedy(label, "codebook", json.dumps(listed, ensure_ascii=False))


def taking_back(place: int, key: Key) -> Remedy:
    """Return the button that takes back one answer on the file at `place`."""
    return button(Message("Take it back"), place, {key: ""})
