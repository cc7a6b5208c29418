"""The values that the template of a study's screen draws."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from paleodem.core.language import Language
from paleodem.data.codebook import BASES
from paleodem.reading import bundled
from paleodem.settings.table import PAGE_PRIORS
from paleodem_app.web import examples, fields, words
from paleodem_app.web.agenda import Agenda
from paleodem_app.web.cards import CardMaker, Cards, Menu
from paleodem_app.web.controls import CONTROLS, on_panel
from paleodem_app.web.file_preview import File
from paleodem_app.web.questions import Question
from paleodem_app.web.studies import FILE_ROLES, PROGRAM, SPARE, Study, StudyFile
from paleodem_app.web.tasks import Outcome


@dataclass(frozen=True)
class Listed:
    """One item of a study's list of files, as the screen draws it.

    `place` is its index, and `roles` are those that its menu offers. It has what was `seen` of it,
    and `cards`, only if it is a file that the study reads.
    """

    place: int
    file: StudyFile
    roles: Sequence[str]
    is_used: bool
    seen: File | None
    cards: Cards | None


def values(study: Study, outcome: Outcome, language: Language) -> dict[str, Any]:
    """Return the variables of the template `study.html`."""
    seen, agenda = outcome.seen, Agenda(study, outcome, language)
    seen_by_place = {
        study.place_of(file): seen.files[name]
        for name, file in study.inputs.items()
        if name in seen.files
    }
    makers = {
        place: CardMaker(study, study.files[place], own) for place, own in seen_by_place.items()
    }
    questions = agenda.questions()
    suggestions, doubts = ([], []) if questions else (agenda.suggestions(), agenda.doubts())
    named = list(dict.fromkeys(name for own in (*questions, *suggestions) for name in own.settings))
    shown = fields.of_settings(study, seen, named)
    if "traits" in shown and "traits" not in named and {"ages", "column"} & set(named):
        named.append("traits")  # A model of traits needs neither classes nor one column.

    def with_menus(asked: Sequence[Question]) -> list[tuple[Question, Menu | None]]:
        return [(_answerable(own, shown), _menu_of(own, makers)) for own in asked]

    listed = [
        Listed(
            place,
            file,
            _roles(study, file),
            is_used=any(file is used for used in study.used(file.role)),
            seen=seen_by_place.get(place),
            cards=makers[place].cards() if place in makers else None,
        )
        for place, file in enumerate(study.files)
    ]
    return {
        "study": study,
        "seen": seen,
        "listed": listed,
        "questions": with_menus(questions),
        "suggestions": with_menus(suggestions),
        "doubts": with_menus(doubts),
        "named": named,
        "fields": shown,
        "shorthands": fields.shorthands(study, seen),
        "references": fields.bundled_references(study),
        "matches": fields.matches(study, seen),
        "on_panel": on_panel,
        "file_roles": FILE_ROLES,
        "bases": BASES,
        "priors": PAGE_PRIORS,
        "paper_files": words.PAPER_FILES,
        "samples": examples.SAMPLES,
        "sample_register": examples.SAMPLE_REGISTER,
        "blank_register": words.BLANK_REGISTER,
        "published": [
            (name, site.title)
            for name, site in bundled.sites().items()
            if all(file.name != name for file in study.files)
        ],
        "sites": bundled.sites(),
    }


def _answerable(question: Question, shown: Collection[str]) -> Question:
    """Return a question without the buttons that would set a control which is not `shown`."""
    hidden = CONTROLS.keys() - set(shown)
    return replace(
        question, remedies=tuple(own for own in question.remedies if own.setting not in hidden)
    )


def _menu_of(question: Question, makers: Mapping[int, CardMaker]) -> Menu | None:
    """Return the menu of the one entry that a question is about, if there is one."""
    if question.entry is None or question.entry[0] not in makers:
        return None
    place, key = question.entry
    return makers[place].menu(key)


def _roles(study: Study, file: StudyFile) -> list[str]:
    """Return the roles among which the user can choose for an item of the list."""
    if file.path is None or file.role == PROGRAM:
        return [file.role]
    return list(dict.fromkeys([*study.roles, SPARE, file.role]))
