"""The cautions on a site's choices that a change of the other files may have outdated."""

from collections.abc import Iterator, Sequence

from paleodem.core import labels
from paleodem.core.errors import Remedy
from paleodem.core.language import Language, Message
from paleodem.data.codebook import ROLE, VALUE, Key
from paleodem.data.meanings import LEFT_OUT, InStages
from paleodem_app.web import answering
from paleodem_app.web.file_preview import File
from paleodem_app.web.questions import Question, taking_back
from paleodem_app.web.studies import ESTIMATE, Study, StudyFile


def of(
    study: Study, sites: Sequence[tuple[int, StudyFile, File]], language: Language
) -> Iterator[Question]:
    """Yield the cautions on a study's sites, each given as its place, itself and its preview."""
    is_estimate = study.kind == ESTIMATE
    some_have_ages = any(answering.has_ages(site) for _, site, _ in sites)
    for place, site, seen in sites:
        yield from _stages_read_otherwise(place, site, seen, language)
        if is_estimate and site is not study.subject:
            yield from _idle_groups(place, site, language)
        if is_estimate and some_have_ages and site.path and not answering.has_ages(site):
            text = Message(
                'No column of "{name}" has the role "age", so its children are not counted by '
                "their ranges, while those of another site are.",
                name=site.name,
            )
            yield Question(language(text))


def _stages_read_otherwise(
    place: int, site: StudyFile, seen: File, language: Language
) -> Iterator[Question]:
    """Yield a caution on each value that is a stage of the reference, yet has another meaning."""
    if seen.codebook is None:
        return
    for key, said in site.answers.items():
        entry = seen.codebook.entry(key) if key.subject == VALUE else None
        if entry is None or entry.meaning == LEFT_OUT:
            continue
        for stage in seen.codebook.choices.get(Key(VALUE, key.column), ()):
            is_named = isinstance(stage, InStages) and labels.key(stage.names[0]) == labels.key(
                key.value
            )
            if is_named and stage != entry.meaning:
                text = Message(
                    '"{name}": the reference has a stage "{value}", but you gave that value '
                    "another meaning ({answer}).",
                    name=site.name,
                    value=key.value,
                    answer=answering.describe(key, said),
                )
                yield Question(language(text), remedies=(taking_back(place, key),))


def _idle_groups(place: int, site: StudyFile, language: Language) -> Iterator[Question]:
    """Yield a caution on the column of groups of a site that is no longer the first."""
    for key in site.answers:
        if key.subject == ROLE and answering.chosen_role(site, key.column) == "group":
            text = Message(
                'Only the first site can have groups, so the column "{column}" of "{name}" forms '
                "none for now.",
                column=key.column,
                name=site.name,
            )
            first = Remedy(Message("Put this site first"), "first", str(place))
            yield Question(language(text), remedies=(first, taking_back(place, key)))
