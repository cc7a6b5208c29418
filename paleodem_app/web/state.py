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
    """A computation started from the page.

    `page` is the file that shows its result, and `study` the key of what was run. `is_published` is
    true if the scripts could make the same estimate. `further` has the jobs of its downloads.
    """

    job: Job
    page: str
    study: str = ""
    is_published: bool = False
    further: dict[str, Job] = field(default_factory=dict)


@dataclass
class Site:
    """The state of the local web site (not of a cemetery): its address, studies and runs.

    `token` is the secret that starts every address, and `folder` holds the uploads. `previews` are
    by a study's key and a language's code.
    """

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
    """Return the state of the web site that is serving this request."""
    site: Site = flask.current_app.extensions["site"]
    return site


def page_language() -> Language:
    """Return the language that the user chose for the page, or else the browser's."""
    code = current().language or request.accept_languages.best_match(LANGUAGES, "en")
    return in_words(code)


def page_of(template: str, **values: Any) -> str:
    """Return the HTML of a template, filled with these values in the page's language."""
    language = page_language()
    say = partial(typeset, language)
    return flask.render_template(template, say=say, code=language.code, words=WORDS, **values)


def keep_study(study: Study) -> str:
    """Keep a study on the server, and return the new key by which addresses name it."""
    current().studies[key := secrets.token_hex(6)] = study
    return key


def stopped() -> Question:
    """Return the notice that a computation's process ended without an answer."""
    return Question(page_language()(WORDS["stopped"]))
