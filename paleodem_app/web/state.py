"""What the server keeps between two requests, and the making of a page."""

import secrets
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urljoin

import flask
from flask import request

from paleodem.core.language import LANGUAGES, Language, Message
from paleodem.display.pages import typeset
from paleodem.settings.table import in_words
from paleodem_app.web.file_list import title
from paleodem_app.web.questions import Question
from paleodem_app.web.studies import Study
from paleodem_app.web.tasks import Outcome
from paleodem_app.web.words import WORDS
from paleodem_app.web.workers import Job, Workers


@dataclass
class Run:
    """A computation started from the page.

    `page` is the file that shows its result, and `study` the key of what was run. `is_published` is
    true if the scripts could make the same estimate. `further` has the jobs of its downloads. It
    `was_seen` once its end has been shown.
    """

    job: Job
    page: str
    study: str = ""
    is_published: bool = False
    further: dict[str, Job] = field(default_factory=dict)
    was_seen: bool = False


class Told(NamedTuple):
    """A notice on a study's screen, with its links: each is a label and the key of a study."""

    text: Message
    links: Sequence[tuple[Message, str]] = ()
    is_error: bool = False


@dataclass
class Site:
    """The state of the local web site (not of a cemetery): its address, studies and runs.

    `token` is the secret that starts every address, and `folder` holds the uploads. `previews` are
    by a study's key and a language's code, and `notices` by its key. By the identity of each piece
    of work, `latest` has the key that was last shown, the most recent last, `shown_at` the time of
    that, and `saved` the study as it was last saved.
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
    notices: dict[str, list[Told]] = field(default_factory=dict)
    latest: dict[str, str] = field(default_factory=dict)
    shown_at: dict[str, str] = field(default_factory=dict)
    saved: dict[str, Study] = field(default_factory=dict)

    def open_studies(self) -> dict[str, Study]:
        """Return the last state of each piece of work by its key, the most recent first."""
        return {key: self.studies[key] for key in reversed([*self.latest.values()])}

    def remember(self, key: str) -> None:
        """Record a study as the latest state of its work, which the header's links then reopen."""
        identity = self.studies[key].identity
        self.latest.pop(identity, None)
        self.latest[identity] = key
        self.shown_at[identity] = time.strftime("%H:%M")

    def is_unsaved(self, study: Study) -> bool:
        """Return whether a study has a file or typed data, and differs from what was saved."""
        saved = self.saved.get(study.identity, Study())
        is_saved = (study.files, study.settings) == (saved.files, saved.settings)
        return not is_saved and any(not file.is_bundled for file in study.files)


pages = flask.Blueprint("pages", __name__)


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
    unseen = {
        key: run for key, run in current().runs.items() if not (run.was_seen or run.job.cancelled)
    }
    common = {"say": say, "code": language.code, "words": WORDS, "title_of": title, "runs": unseen}
    return flask.render_template(template, **common, **values)


def within_the_site(address: str | None) -> str:
    """Return an address if it is one of this web site's, or else that of the start page."""
    home = flask.url_for("pages.home", _external=True)
    whole = urljoin(home, address or "")
    return whole if whole.startswith(home) else home


def keep_study(study: Study) -> str:
    """Keep a study on the server, and return the new key by which addresses name it."""
    current().studies[key := secrets.token_hex(6)] = study
    return key


def stopped() -> Question:
    """Return the notice that a computation's process ended without an answer."""
    return Question(page_language()(WORDS["stopped"]))
