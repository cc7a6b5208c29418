"""Have a worker read a study's files, and complete the study with what that shows."""

import shutil
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from paleodem.data.codebook import GIVEN, ROLE, VALUE, WAITING, Codebook, Entry, Key
from paleodem_app.web import agenda, answering, study_options, tasks
from paleodem_app.web.controls import SHORTHANDS
from paleodem_app.web.file_preview import File
from paleodem_app.web.state import current, keep_study, page_language, stopped
from paleodem_app.web.studies import SITE, Study, StudyFile
from paleodem_app.web.tasks import Outcome, Task
from paleodem_app.web.workers import Job

# Roles may have to be written before schemes, and schemes before values.
_MOST_ROUNDS = 4


def job(study: Study, goal: str, **options: Any) -> Job:
    """Start a job on a copy of the study's files, in a worker process."""
    site, all_options = current(), {**study_options.options(study), **options}
    files = {name: file.source for name, file in study.inputs.items() if file.path}
    task = Task(goal, study.kind, all_options, page_language().code, files)
    return Job(site.workers, task, study_options.laid_out(study, site.folder))


def of_kept(key: str) -> Outcome:
    """Return the preview of a kept study, which is computed once for each language."""
    site, code = current(), page_language().code
    if (key, code) not in site.previews:
        site.previews[key, code] = _preview(site.studies[key])
    return site.previews[key, code]


def _preview(study: Study) -> Outcome:
    """Read a study's files in a worker. Until it is said what was scored, they are only shown."""
    if study.subject is None:
        return Outcome()
    has_ranges = bool(study.value("age_range")) or all(map(answering.has_ages, study.used(SITE)))
    is_waiting = study.awaits_indicator or (study.has_no_reference and not has_ranges)
    (reading := job(study, tasks.LOOK if is_waiting else tasks.READ)).done.wait()
    shutil.rmtree(reading.folder, ignore_errors=True)
    outcome: Outcome = reading.outcome or Outcome(stopped())
    return outcome


def kept(study: Study) -> str:
    """Keep a study, with all that reading its files can settle, and return its key."""
    outcome = _preview(study := study.seeded())
    study, outcome = _without_shorthands(study, outcome)
    for name, file in study.inputs.items():
        study = study.replacing(file, _confirmed_if_evident(file, outcome.seen.files.get(name)))
    key = keep_study(study)
    current().previews[key, page_language().code] = outcome
    return key


def _confirmed_if_evident(file: StudyFile, seen: File | None) -> StudyFile:
    """Return a file without the doubts that its reading lifts.

    The references suit it if its scores have the earlier headings, and the choice of its rows holds
    if no value is new.
    """
    if seen is None:
        return file
    earlier = set(file.earlier_scores or ())
    # Until it can be read, it is enough that it has those columns.
    are_alike = set(seen.scores) <= earlier if seen.scores else earlier <= set(seen.columns)
    if earlier and are_alike:
        file = replace(file, earlier_scores=None)
    if file.earlier_values.keys() <= seen.values.keys() and not agenda.new_values(file, seen):
        file = replace(file, earlier_values={})
    return file


def seen_by_name(key: str) -> dict[str, File]:
    """Return the preview of each file that the study stored under `key` reads, by its name."""
    seen = of_kept(key).seen.files
    return {
        file.name: seen[name]
        for name, file in current().studies[key].inputs.items()
        if name in seen
    }


def _without_shorthands(study: Study, outcome: Outcome) -> tuple[Study, Outcome]:
    """Return the study with its flags of reading written into its codebooks, and its preview.

    A flag would prevail over any card. It goes only if the files are then read exactly as they were
    with it; otherwise the study is returned as it is.
    """
    flags = [name for name in SHORTHANDS if study.value(name) and name not in outcome.seen.refused]
    wanted = {book.input: dict(_every_entry(book)) for book in outcome.seen.codebooks}
    is_drafted = wanted and wanted.keys() == outcome.seen.files.keys()
    has_stopped = outcome.question and not outcome.question.is_of_codebooks
    is_waiting = any(
        entry.basis == WAITING.basis and not entry.remark
        for own in wanted.values()
        for entry in own.values()
    )
    if not flags or not is_drafted or has_stopped or is_waiting:
        return study, outcome
    rewritten = study.with_settings(dict.fromkeys(SHORTHANDS, ""))
    to_write = {
        name: [key for key in own if own[key].basis == GIVEN] for name, own in wanted.items()
    }
    for _ in range(_MOST_ROUNDS):
        for name, keys in to_write.items():
            meanings = {key: wanted[name][key].meaning for key in keys}
            given = {
                key: answering.written(meaning) for key, meaning in meanings.items() if meaning
            }
            file = rewritten.inputs[name]
            rewritten = rewritten.replacing(file, file.with_answers(given))
        again = _preview(rewritten)
        drafted = {book.input: book for book in again.seen.codebooks}
        to_write = {name: _read_otherwise(own, drafted.get(name)) for name, own in wanted.items()}
        is_alike = again.seen.tables == outcome.seen.tables and bool(again.question) == bool(
            outcome.question
        )
        if is_alike and not any(to_write.values()):
            return rewritten, again
    return study, outcome


def _read_otherwise(wanted: dict[Key, Entry], codebook: Codebook | None) -> list[Key]:
    """Return the entries to which a codebook does not give the meaning that is wanted.

    If any is a role, only the roles are returned, since the rest follows from them.
    """
    found = dict(_every_entry(codebook)) if codebook else {}
    differing = [
        key for key, own in wanted.items() if key not in found or found[key].meaning != own.meaning
    ]
    return [key for key in differing if key.subject == ROLE] or differing


def _every_entry(codebook: Codebook) -> Iterator[tuple[Key, Entry]]:
    """Yield a codebook's entries, even the values of a column that has too many to list."""
    yield from codebook.entries()
    for name, column in codebook.columns.items():
        yield from ((Key(VALUE, name, cell), entry) for cell, entry in column.values.items())
