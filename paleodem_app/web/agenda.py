"""The questions that a study's screen asks before the run, and its suggestions."""

import json
from collections.abc import Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import groupby

from paleodem.core import checks
from paleodem.core.errors import Remedy
from paleodem.core.language import Language, Message, joined
from paleodem.data.codebook import ROLE, VALUE, Key
from paleodem.data.meanings import LEFT_OUT, UNUSED, quoted
from paleodem.reading import bundled, indicator_names
from paleodem_app.web import answering, cautions, codebook_questions, second_sites, study_options
from paleodem_app.web.file_list import title
from paleodem_app.web.file_preview import File
from paleodem_app.web.questions import Question, button, taking_back
from paleodem_app.web.studies import ESTIMATE, NO_REFERENCE, REFERENCE, SITE, Study, StudyFile
from paleodem_app.web.tasks import Outcome

_MOST_HEADINGS, _MOST_BUTTONS, _MOST_CHOICES = 3, 12, 12


class Agenda:
    """The questions and suggestions on a study, given the `outcome` of reading its files."""

    def __init__(self, study: Study, outcome: Outcome, language: Language) -> None:
        self._study, self._stop, self._language = study, outcome.question, language
        self._advice = outcome.seen.advice
        # Each file in use, with its place in the list and what was seen of it.
        self._files = [
            (study.place_of(file), file, outcome.seen.files.get(name, File()))
            for name, file in study.inputs.items()
        ]
        self._sites = [listed for listed in self._files if listed[1].role == SITE]

    def questions(self) -> list[Question]:
        """Return the questions that stop the run. Those that would change the others come alone."""
        stop = self._stop
        # A column that is lost can be the very reason why no sheet will do.
        if not (stop and stop.has_rival_sheets) and (lost := list(self._lost_columns())):
            return lost
        if stop and stop.workbook:
            return [self._which_sheet(stop)]
        if unconfirmed := list(self._other_methods()):
            return unconfirmed
        if self._study.subject and self._study.awaits_indicator:
            return [stop or self._what_was_scored()]
        if shared := list(self._shared_choices()):
            return shared
        return [*self._new_values(), *self._stopping(), *self._ranges(are_needed=True)]

    def suggestions(self) -> list[Question]:
        """Return what the user may want to change, though the run can go on without it."""
        return [
            *filter(None, [self._advice]),
            *self._ranges(are_needed=False),
            *cautions.of(self._study, self._sites, self._language),
        ]

    def doubts(self) -> list[Question]:
        """Return a question on each doubtful assumption, which can be confirmed or changed."""
        return [
            question
            for place, file, seen in self._files
            if seen.codebook
            for question in codebook_questions.asked(
                place, file, seen.codebook.doubts(), self._language
            )
        ]

    def _ask(self, text: Message, *remedies: Remedy, settings: tuple[str, ...] = ()) -> Question:
        return Question(self._language(text), settings, remedies)

    def _which_sheet(self, asked: Question) -> Question:
        places = [place for place, file, _ in self._files if file.name == asked.workbook]
        remedies = [
            own._replace(value=f"{place}={own.value}") for place in places for own in asked.remedies
        ]
        return replace(asked, remedies=tuple(remedies))

    def _stopping(self) -> list[Question]:
        """Return the questions that stand for the error at which the reading stopped, if any."""
        stop = self._stop
        if stop is None:
            return []
        if stop.unfit and (file := self._study.inputs.get(stop.unfit[0])):
            place, key = self._study.place_of(file), stop.unfit[1]
            text = self._language(codebook_questions.unfit(file, key))
            return [Question(text, remedies=(taking_back(place, key),), entry=(place, key))]
        of_codebooks = [
            question
            for place, file, seen in self._files
            if seen.codebook and stop.is_of_codebooks
            for question in codebook_questions.asked(
                place, file, seen.codebook.questions(), self._language
            )
        ]
        return of_codebooks or [stop]

    def _lost_columns(self) -> Iterator[Question]:
        """Yield a question on each column that has answers, and that its file no longer has."""
        for place, file, seen in self._files:
            answered = dict.fromkeys(
                key.column for key in study_options.answers_in_force(self._study, file)
            )
            present = {*seen.columns, *seen.values}
            free = [name for name in seen.columns if name not in answered]
            for lost in [name for name in answered if name and present and name not in present]:
                text = Message(
                    'You made choices for the column "{column}", and "{name}" no longer has it. '
                    "Has it another heading now?",
                    column=lost,
                    name=file.name,
                )
                targets: list[tuple[Message | str, str]] = [
                    (name, name) for name in _likest_first(lost, free)[:_MOST_BUTTONS]
                ]
                gone = (Message("No, it is gone"), "")
                remedies = (
                    Remedy(label, "rename", json.dumps([place, lost, new]))
                    for label, new in [*targets, gone]
                )
                yield self._ask(text, *remedies)

    def _other_methods(self) -> Iterator[Question]:
        """Yield a question on each new site that the references already there may not suit."""
        references = joined([title(file) for file in self._study.used(REFERENCE)], " + ")
        for place, file, _ in self._sites:
            if file.earlier_scores is not None and not self._study.awaits_indicator:
                text = Message(
                    '"{name}" came after the choice of the reference: {references}. Was it scored '
                    "on the same bones, and in the same way?",
                    name=title(file),
                    references=references,
                )
                yield self._ask(
                    text,
                    Remedy(Message("Yes, keep that reference"), "confirm", str(place)),
                    Remedy(Message("No, choose another"), "other-method", ""),
                )

    def _new_values(self) -> Iterator[Question]:
        """Yield a question on each column by which rows were chosen, and that has new values."""
        for place, file, seen in self._files:
            for column, of_column in groupby(new_values(file, seen), lambda key: key.column):
                keys = list(of_column)
                named = [self._language(quoted(key.value)) for key in keys]
                text = Message(
                    'In "{name}", you left rows out by the column "{column}", which now has new '
                    "values: {values}. Do you keep their rows?",
                    name=file.name,
                    column=column,
                    values=checks.first_of(named, _MOST_CHOICES),
                )
                left_out = dict.fromkeys(keys, answering.written(LEFT_OUT))
                yield self._ask(
                    text,
                    Remedy(Message("Keep them"), "keep-new", f"{place}={column}"),
                    button(Message("Leave them out"), place, left_out),
                )

    def _what_was_scored(self) -> Question:
        """Return the question of which indicator was scored, with what the headings suggest."""
        seen, texts, remedies = self._sites[0][2], [], []
        for key, names in seen.indicators.items():
            scored = bundled.indicators()[key]
            shown = checks.first_of(names, _MOST_HEADINGS)
            texts.append(
                Message(
                    "The headings suggest {scored} ({names}).", scored=scored.title, names=shown
                )
            )
            if not scored.references:
                texts.append(indicator_names.NOT_BUNDLED)
            remedies += indicator_names.remedies(scored)
        if not texts:
            texts.append(Message("Choose the reference of the same bones and the same method."))
        if seen.ranges and not seen.has_scores and self._study.kind == ESTIMATE:
            remedies.append(
                Remedy(Message("Nothing: I have only ranges of age"), "reference", NO_REFERENCE)
            )
        return self._ask(
            joined(list(dict.fromkeys(texts)), " "), *remedies, settings=("reference",)
        )

    def _shared_choices(self) -> Iterator[Question]:
        """Yield the offer to read each further site with the choices made for the first."""
        for place, file, seen in self._sites[1:]:
            _, first, first_seen = self._sites[0]
            shared = second_sites.shared_choices(first, first_seen, file, seen)
            if shared and not file.has_own_choices:
                described = [answering.describe(key, text) for key, text in shared.items()]
                if len(described) > _MOST_CHOICES:
                    described[_MOST_CHOICES:] = [
                        Message("{count} more", count=len(shared) - _MOST_CHOICES)
                    ]
                text = Message(
                    'Do your choices for "{first}" hold for "{name}" too? They are: {choices}.',
                    first=first.name,
                    name=file.name,
                    choices=joined(described, " · "),
                )
                yield self._ask(
                    text,
                    button(Message("Yes, read it in the same way"), place, shared),
                    Remedy(Message("No, it has its own"), "own-choices", str(place)),
                )

    def _ranges(self, are_needed: bool) -> Iterator[Question]:
        """Yield a question on each site's column of ranges of age, if it has none yet.

        Ranges `are_needed` where there is no reference, or where another site has its own.
        """
        study = self._study
        is_pressing = study.has_no_reference or any(
            answering.has_ages(file) for _, file, _ in self._sites
        )
        if study.kind != ESTIMATE or study.awaits_indicator or is_pressing != are_needed:
            return
        for place, file, seen in self._sites:
            if answering.has_ages(file) or study.value("age_range"):
                continue
            free = [name for name in seen.columns if Key(ROLE, name) not in file.answers]
            likely = [name for name in seen.ranges if name in free and name not in seen.scores]
            if study.has_no_reference and file.path:
                text = Message('Which column of "{name}" holds the ranges of age?', name=file.name)
                remedies = [
                    _as_ages(place, name, name) for name in (likely or free)[:_MOST_BUTTONS]
                ]
                yield self._ask(text, *remedies, settings=("reference",))
                continue
            for name in likely:
                text = Message(
                    'In "{name}", the column "{column}" seems to hold the ages of children.',
                    name=file.name,
                    column=name,
                )
                unused = button(
                    Message("Do not use it"), place, {Key(ROLE, name): answering.written(UNUSED)}
                )
                yield self._ask(
                    text,
                    _as_ages(place, name, Message('Count the children by "{name}"', name=name)),
                    unused,
                )


def new_values(file: StudyFile, seen: File) -> list[Key]:
    """Return the unanswered values that a file's new version has in its selecting columns.

    A column selects rows if the user left one of its values out.
    """
    return [
        key
        for column, earlier in file.earlier_values.items()
        for value in seen.values.get(column, ())
        if value not in earlier and (key := Key(VALUE, column, value)) not in file.answers
    ]


def _as_ages(place: int, column: str, label: Message | str) -> Remedy:
    return button(label, place, {Key(ROLE, column): answering.written("age")})


def _likest_first(name: str, names: list[str]) -> list[str]:
    """Return headings in the order of their likeness to `name`."""
    return sorted(
        names, key=lambda own: -SequenceMatcher(None, name.casefold(), own.casefold()).ratio()
    )
