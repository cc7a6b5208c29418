"""What the server keeps between two requests, and the making of a page."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import flask
from flask import request

from paleodem.core.language import LANGUAGES, Language
from paleodem.display.pages import typeset
from paleodem.settings.table import in_words
from paleodem_app.web.questions import Question
from paleodem_app.web.studies import Study
from paleodem_app.web.tasks import Outcome
from paleodem_app.web.words import WORDS
from paleodem_app.web.workers import Job, Workers


@dataclass
class Run:
    """`study` is the key of what was run, and `page` the file that shows the result."""

    job: Job
    page: str
    study: str = ""
    is_published: bool = False
    further: dict[str, Job] = field(default_factory=dict)


@dataclass
class Site:
    token: str
    port: int
    folder: Path
    workers: Workers
    language: str | None
    stop: Callable[[], None]
    studies: dict[str, Study] = field(default_factory=dict)
    previews: dict[tuple[str, str], Outcome] = field(default_factory=dict)
    runs: dict[str, Run] = field(default_factory=dict)
    # For each kind of data, the key of the study that was last shown.
    latest: dict[str, str] = field(default_factory=dict)


def current() -> Site:
    site: Site = flask.current_app.extensions["site"]
    return site


def page_language() -> Language:
    code = current().language or request.accept_languages.best_match(LANGUAGES, "en")
    return in_words(code)


def page_of(template: str, **values: Any) -> str:
    language = page_language()
    say = partial(typeset, language)
    return flask.render_template(template, say=say, code=language.code, words=WORDS, **values)


def kept(study: Study) -> str:
    current().studies[key := secrets.token_hex(6)] = study
    return key


def stopped() -> Question:
    return Question(page_language()(WORDS["stopped"]))
