"""The open questions and the doubts of a file's codebook, each with a button for every answer."""

from collections.abc import Iterable, Iterator, Sequence

from paleodem.core import checks
from paleodem.core.errors import Remedy
from paleodem.core.language import Language, Message
from paleodem.data.codebook import ROLE, ROW, VALUE, Entry, Key
from paleodem.data.meanings import INDIVIDUAL, LEFT_OUT, MISSING, UNUSED, Category, Meaning, wording
from paleodem_app.web import answering
from paleodem_app.web.questions import Question, button
from paleodem_app.web.studies import StudyFile

_MOST_QUESTIONS, _MOST_NAMED = 30, 6
# A button for one of these flags would say no more than that of the meaning itself.
_SAID_BY_A_MEANING = ("missing", "age_numbers", "same_indicator")
_Entries = Sequence[tuple[Key, Entry]]


def asked(
    place: int, file: StudyFile, entries: Iterable[tuple[Key, Entry]], language: Language
) -> list[Question]:
    """Return the questions on these entries of the file at `place`.

    One value that raises the same doubt in several columns makes one question.
    """
    topics: dict[object, list[tuple[Key, Entry]]] = {}
    for key, entry in entries:
        assert entry.remark is not None
        is_shared = key.subject == VALUE and key not in file.answers
        topic = (key.value, entry.meaning, entry.others) if is_shared else str(entry.remark)
        topics.setdefault(topic, []).append((key, entry))
    questions = [
        _question(place, file, own, language) for own in [*topics.values()][:_MOST_QUESTIONS]
    ]
    if more := len(topics) - len(questions):
        questions.append(Question(language.say("and {count} more.", count=more)))
    return questions


def _question(place: int, file: StudyFile, entries: _Entries, language: Language) -> Question:
    (key, entry), *others = entries
    assert entry.remark is not None
    text, settings = language(entry.remark), entry.remark.settings(but="where")
    if key in file.answers:
        text = language(unfit(file, key))
    elif others and key.subject == VALUE:
        columns = checks.first_of([own.column for own, _ in entries], _MOST_NAMED)
        text += " " + language.say(
            "Columns concerned: {count} ({names}).", count=len(entries), names=columns
        )
    buttons = [remedy for remedy in entry.remedies if remedy.setting not in _SAID_BY_A_MEANING]
    buttons += _of_roles(place, entries) if key.subject == ROLE else _of_meanings(place, entries)
    is_one_entry = not others and key.subject != ROLE
    return Question(text, tuple(settings), tuple(buttons), (place, key) if is_one_entry else None)


def unfit(file: StudyFile, key: Key) -> Message:
    """Return the notice that one of the user's answers on a file cannot be applied."""
    return Message(
        '"{name}": your answer ({answer}) does not suit these files and choices. Give another.',
        name=file.name,
        answer=answering.describe(key, file.answers.get(key, "")),
    )


def _likely(entry: Entry) -> list[Meaning]:
    return [meaning for meaning in (entry.meaning, *entry.others) if meaning]


def _of_roles(place: int, entries: _Entries) -> Iterator[Remedy]:
    """Yield a button for each role of each of these columns, and one that uses none of them."""
    for key, entry in entries:
        for role in (own for own in _likely(entry) if own != UNUSED):
            label = Message("{name}: {value}", name=key.column, value=wording(role))
            yield button(label, place, {key: answering.written(role)})
    if UNUSED in entries[0][1].others:
        none = dict.fromkeys((key for key, _ in entries), answering.written(UNUSED))
        yield button(Message("None of these"), place, none)


def _of_meanings(place: int, entries: _Entries) -> Iterator[Remedy]:
    """Yield a button for each likely meaning, which answers for all these entries at once."""
    key, entry = entries[0]
    for meaning in _likely(entry):
        label: Message | str = wording(meaning)
        if key.subject == VALUE:
            label = Message('"{word}" means {meaning}', word=key.value, meaning=label)
        if key.subject == ROW and meaning not in (INDIVIDUAL, LEFT_OUT):
            label = Message("{meaning}: leave this row out", meaning=label)
        if meaning == Category(key.value):
            label = Message('Keep "{word}" apart', word=key.value)
        if meaning == MISSING and len(entries) == 1:
            # That flag's own label tells how many skeletons lose their score.
            label = next((own.label for own in entry.remedies if own.setting == "missing"), label)
        if meaning == "same":
            label = Message("These scores are those of the reference")
        yield button(label, place, {own: answering.written(meaning) for own, _ in entries})
