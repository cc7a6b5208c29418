"""Give the files of a study the choices that a codebook's file holds."""

from collections.abc import Mapping
from dataclasses import replace

from paleodem.core.language import Message
from paleodem.data.codebook import GIVEN, VALUE, Key
from paleodem.reading import answers
from paleodem.reading.answers import Answer, Answers
from paleodem_app.web import answering, file_names
from paleodem_app.web.file_list import Change
from paleodem_app.web.studies import Study, StudyFile


def take(change: Change, name: str, codebook: Answers) -> None:
    """Apply the codebook called `name` to files that it evidently describes, and ask of others."""
    for input_name, entries in codebook.items():
        count = sum(answer.basis == GIVEN for answer in entries.values())
        if not count:
            continue
        study, role = change.study, answers.role_of(input_name)
        files = [file for file in study.used(role) if file.path]
        if file := _described(files, input_name, codebook):
            change.study = _with_choices(study, file, entries)
            text = Message(
                'Choices taken from "{codebook}" for "{name}": {count}.',
                codebook=name,
                name=file.name,
                count=count,
            )
            change.tell(text)
            continue
        text = Message(
            '"{codebook}" has choices for "{name}", which is not in the list, and they were not '
            "applied. Give them to another file, or add that one and drop the codebook again.",
            codebook=name,
            name=answers.file_name_of(entries) or input_name,
        )
        offers = [
            (Message('Give them to "{name}"', name=own.name), _with_choices(study, own, entries))
            for own in files
        ]
        change.tell(text, *offers)


def _described(files: list[StudyFile], input_name: str, codebook: Answers) -> StudyFile | None:
    """Return the file that a codebook's rows name, or else the only one that could be meant."""
    drafted_for = answers.file_name_of(codebook[input_name])
    for file in files:
        if file_names.are_the_same(file.name, file_names.composed(drafted_for)):
            return file
    role = answers.role_of(input_name)
    of_its_role = [name for name in codebook if answers.role_of(name) == role]
    return files[0] if len(files) == len(of_its_role) == 1 else None


def _with_choices(study: Study, file: StudyFile, entries: Mapping[Key, Answer]) -> Study:
    """Return the study in which a file has these choices, and is checked for new values."""
    given = {key: answer.text for key, answer in entries.items() if answer.basis == GIVEN}
    earlier = {
        column: tuple(key.value for key in entries if key[:2] == (VALUE, column))
        for column in answering.selecting_columns(given)
    }
    return study.replacing(file, replace(file.with_answers(given), earlier_values=earlier))
