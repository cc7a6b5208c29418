"""The questions that the page asks, mostly made from errors that a setting would mend."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from paleodem.core import checks
from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Language, Message, joined
from paleodem.data.codebook import Codebook
from paleodem.reading import bundled, indicator_names
from paleodem.reading.drafting.telling import OpenQuestions
from paleodem.reading.files.sources import WhichSheet
from paleodem.settings.schema import flag
from paleodem.settings.table import SETTINGS
from paleodem_app.web.preview import File

_MOST_HEADINGS, _MOST_ANSWERS = 3, 12


@dataclass(frozen=True)
class Question:
    """A question to the user, with the `settings` that could answer it and one-click `remedies`.

    If it is several questions at once, `parts` has each of them.
    """

    text: str
    settings: tuple[str, ...] = ()
    remedies: tuple[Remedy, ...] = ()
    parts: tuple["Question", ...] = ()


def from_error(error: InputError, language: Language, folder: Path, versus: str = "") -> Question:
    """Return the question that an error raises. `versus` is the second site's file, if any."""
    text = language(error.message)
    if isinstance(error, WhichSheet):
        text = f"{language(error.cause)} {language.say('Which sheet of the workbook is meant?')}"
    text = text.strip().replace(str(folder), language.say("the files that you gave"))
    if isinstance(error, WhichSheet) and str(error.message.values["path"]) == versus:
        remedies = tuple(remedy._replace(setting="versus_sheet") for remedy in error.remedies)
        return Question(text, ("versus_sheet",), remedies)
    by_r_flag = {
        flag(short): name for name, described in SETTINGS.items() for short in described.r_names
    }
    named = dict.fromkeys(by_r_flag.get(name, name) for name in error.settings)
    each = error.questions if isinstance(error, OpenQuestions) else ()
    parts = tuple(from_error(asked, language, folder) for asked in each)
    return Question(text, tuple(named), error.remedies, parts)


def of_doubts(codebooks: Sequence[Codebook], language: Language) -> list[Question]:
    """Return a question on each doubtful assumption, which can be confirmed or changed."""
    by_text: dict[str, list[Remedy]] = {}
    for codebook in codebooks:
        for key, entry in codebook.doubts():
            by_text.setdefault(language(entry.remark or ""), []).extend(
                codebook.remedies(key, entry)
            )
    return [Question(text, remedies=tuple(own[:_MOST_ANSWERS])) for text, own in by_text.items()]


def what_was_scored(file: File, language: Language) -> Question:
    """Return the question of which indicator was scored, with what the file's headings suggest."""
    texts, remedies = [], []
    for key, names in file.indicators.items():
        scored = bundled.indicators()[key]
        shown = checks.first_of(names, _MOST_HEADINGS)
        texts.append(
            Message("The headings suggest {scored} ({names}).", scored=scored.title, names=shown)
        )
        if not scored.references:
            texts.append(indicator_names.NOT_BUNDLED)
        remedies += indicator_names.remedies(scored)
    if not texts:
        texts.append(Message("Choose the reference of the same bones and the same method."))
    if file.ranges and not file.has_scores:
        remedies.append(Remedy(Message("Nothing: I have only ranges of age"), "reference", "none"))
    return Question(language(joined(texts, " ")), ("reference",), tuple(remedies))


def which_ranges(language: Language) -> Question:
    """Return the question of which column holds the ranges of age."""
    text = language.say("Which column holds the ranges of age?")
    return Question(text, ("age_range", "reference"))
