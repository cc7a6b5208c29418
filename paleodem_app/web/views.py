"""The web pages and their addresses. Every address starts with the server's secret token."""

import hmac
import secrets
import shutil
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode, urljoin

import flask
from flask import abort, redirect, request, url_for
from flask.typing import ResponseReturnValue as Reply
from werkzeug.exceptions import HTTPException

from paleodem.core.errors import InputError
from paleodem.core.language import LANGUAGES, Language, Message
from paleodem.display import codebooks
from paleodem.reading import bundled
from paleodem.reading.files.text import MAX_FILE_BYTES
from paleodem.settings.table import PAGE_PRIORS
from paleodem_app.web import (
    controls,
    downloads,
    forms,
    guide,
    questions,
    saved_studies,
    studies,
    tasks,
)
from paleodem_app.web.preview import File, Preview
from paleodem_app.web.state import Run, Site, current, keep_study, page_language, page_of, stopped
from paleodem_app.web.studies import Study
from paleodem_app.web.tasks import Outcome, Task
from paleodem_app.web.words import PAPER_FILES, WORDS, about_ranges, too_large
from paleodem_app.web.workers import Job

MAX_UPLOAD_BYTES = MAX_FILE_BYTES + 2**20
_LESSON = "lecon.html"
_SECONDS_BEFORE_PROGRESS = 0.3
_POLICY = (
    "default-src 'none'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; connect-src "
    "'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'; script-src 'self'"
)


pages = flask.Blueprint("pages", __name__)


def application(site: Site) -> flask.Flask:
    """Return the Flask application that serves the pages under the site's token."""
    app = flask.Flask(__name__, static_folder=None)
    app.config |= {"MAX_CONTENT_LENGTH": MAX_UPLOAD_BYTES, "MAX_FORM_MEMORY_SIZE": MAX_UPLOAD_BYTES}
    app.extensions["site"] = site
    app.register_blueprint(pages, url_prefix=f"/{site.token}")
    app.before_request(_admit)
    app.after_request(_protect)
    app.register_error_handler(HTTPException, _refusal)
    return app


def _admit() -> Reply | None:
    """Answer 403 to a request with the wrong host, origin or token, and let any other through.

    This guards against another web site's page, or another name for this address.
    """
    site = current()
    hosts = [f"{name}:{site.port}" for name in ("127.0.0.1", "localhost")]
    token = request.path.split("/")[1].encode()
    if (
        request.headers.get("Host") in hosts
        and request.headers.get("Origin", request.host_url[:-1]) == request.host_url[:-1]
        and hmac.compare_digest(token, site.token.encode())
    ):
        return None
    text = Message("Use the address that paleodem printed when it started.")
    return flask.Response(
        "\n".join(Language(code)(text) for code in LANGUAGES), 403, mimetype="text/plain"
    )


def _protect(response: flask.Response) -> flask.Response:
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    return response


def _refusal(error: HTTPException) -> Reply:
    text = too_large(request.content_length or 0) if error.code == 413 else WORDS["not_found"]
    return page_of(
        "notice.html", text=text, back=_within_the_site(request.referrer)
    ), error.code or 500


def _within_the_site(address: str | None) -> str:
    """Return an address if it is one of this web site's, or else that of the start page."""
    home = url_for("pages.home", _external=True)
    whole = urljoin(home, address or "")
    return whole if whole.startswith(home) else home


def _job(study: Study, goal: str, **options: Any) -> Job:
    """Start a job on a copy of the study's files, in a worker process."""
    site, all_options = current(), {**study.options(), **options}
    task = Task(goal, study.kind, all_options, page_language().code, study.sources())
    return Job(site.workers, task, study.laid_out(site.folder))


def _previewed(key: str) -> Outcome:
    """Return the preview of a kept study, which is computed once for each language."""
    site, code = current(), page_language().code
    if not (study := site.studies[key]).is_ready:
        return Outcome(None, Preview())
    if (key, code) not in site.previews:
        site.previews[key, code] = _preview(study)
    return site.previews[key, code]


def _preview(study: Study) -> Outcome:
    """Read a study's files in a worker, and return what was seen, with any question to ask.

    Until the user has said what was scored, the files are only shown.
    """
    is_waiting = study.awaits_indicator or study.awaits_ranges
    (job := _job(study, tasks.LOOK if is_waiting else tasks.READ)).done.wait()
    shutil.rmtree(job.folder, ignore_errors=True)
    outcome: Outcome = job.outcome or Outcome(stopped(), Preview())
    if not is_waiting or outcome.question or not outcome.seen:
        return outcome
    if study.awaits_ranges:
        return replace(outcome, question=questions.which_ranges(page_language()))
    file = outcome.seen.files.get("site", File())
    return replace(outcome, question=questions.what_was_scored(file, page_language()))


@pages.get("/")
def home() -> Reply:
    key = current().latest.get(studies.ESTIMATE, "")
    examples = {"samples": forms.SAMPLES, "sites": bundled.sites(), "models": bundled.models()}
    return page_of("home.html", **examples, key=key, latest=current().studies.get(key))


@pages.get("/language/<code>")
def language(code: str) -> Reply:
    current().language = code if code in LANGUAGES else abort(404)
    return redirect(_within_the_site(request.args.get("back") or request.referrer))


@pages.route("/new/<kind>", methods=["GET", "POST"])
def new(kind: str) -> Reply:
    """Open the form for a `kind` of study (see KINDS), with its latest data or else afresh."""
    if kind not in studies.KINDS:
        abort(404)
    if request.method == "GET" and (key := current().latest.get(_family(kind))):
        earlier = current().studies[key]
        if not (earlier.is_program and kind == studies.COMPARE):
            return _changed(replace(earlier, kind=kind))
    return _changed(forms.fresh(kind))


def _family(kind: str) -> str:
    """Return the kind whose latest study this kind reopens: ESTIMATE for COMPARE, else itself."""
    return studies.ESTIMATE if kind == studies.COMPARE else kind


def _changed(before: Study) -> Reply:
    """Apply the submitted form to a study, then save, run or show it, as the user asked."""
    uploads = request.files.to_dict(flat=False)
    form = {name: forms.as_kept(name, values) for name, values in request.form.lists()}
    try:
        after = forms.updated(before, form, uploads, current().folder).seeded()
    except InputError as error:
        key = keep_study(forms.answered(before, form))
        back = url_for("pages.study", key=key) if before.is_ready else url_for("pages.home")
        return page_of("notice.html", text=error.message, back=back)
    key, focus = keep_study(after), request.form.get("focus", "")
    if "save" in request.form:
        return redirect(url_for("pages.saved", key=key), 303)
    if link := request.form.get("link"):
        _remember(key)
        back = url_for("pages.study", key=key)
        return redirect(f"{_within_the_site(link)}?{urlencode({'back': back})}", 303)
    if "run" in request.form and not _previewed(key).question and after.is_ready:
        return _started(key)
    return redirect(url_for("pages.study", key=key, focus=focus or None), 303)


def _remember(key: str) -> None:
    """Record a study that has data as the latest of its kind, which the header's links reopen.

    A comparison on the default example does not replace a study that is already recorded.
    """
    shown, latest = current().studies[key], current().latest
    is_example = shown.site == forms.fresh(shown.kind).site and _family(shown.kind) in latest
    if shown.is_ready and not (is_example and shown.kind == studies.COMPARE):
        latest[_family(shown.kind)] = key


@pages.get("/study/<key>/saved")
def saved(key: str) -> Reply:
    """Send a study as a .paleodem file."""
    chosen = current().studies.get(key) or abort(404)
    drafted, language = (_previewed(key).seen or Preview()).codebooks, page_language()
    whole_codebook = (
        codebooks.as_csv(codebooks.as_rows(drafted, language), language) if drafted else b""
    )
    try:
        content = saved_studies.packed(
            _with_its_seed(key) if chosen.is_program else chosen, whole_codebook
        )
    except InputError as error:
        return page_of("notice.html", text=error.message, back=url_for("pages.study", key=key)), 422
    return downloads.attachment(content, chosen.name + saved_studies.SUFFIX)


def _with_its_seed(key: str) -> Study:
    """Return an R program's study with the seed that its preview showed."""
    program, seen = current().studies[key], _previewed(key).seen
    if seen and seen.seed is not None:
        return program.with_settings({"seed": str(seen.seed)})
    return program


@pages.route("/study/<key>", methods=["GET", "POST"])
def study(key: str) -> Reply:
    """Show a study's form, with its preview and any question, or apply what the form sent."""
    shown = current().studies.get(key) or abort(404)
    if request.method == "POST":
        return _changed(shown)
    _remember(key)
    outcome, failed = _previewed(key), current().runs.get(request.args.get("run", ""))
    seen, question = outcome.seen or Preview(), outcome.question
    if failed and failed.job.done.is_set() and not failed.job.cancelled:
        question = failed.job.outcome.question if failed.job.outcome else stopped()
    fields = forms.fields(shown, seen, page_language())
    asked = [name for name in (question.settings if question else ()) if name in fields]
    may_suggest = "site" in seen.files and "age_range" in fields.keys() - shown.settings.keys()
    if ranges := seen.files["site"].ranges if may_suggest else "":
        asked = list(dict.fromkeys([*asked, "age_range"]))

    def answerable(asked: questions.Question) -> questions.Question:
        offered = (remedy for remedy in asked.remedies if forms.offers(fields, remedy))
        return replace(asked, remedies=tuple(offered))

    return page_of(
        "study.html",
        questions=list(map(answerable, question.parts or [question] if question else ())),
        doubts=questions.of_doubts(seen.codebooks, page_language()) if not question else (),
        study=shown,
        seen=seen,
        question=question,
        ranges=ranges and about_ranges(ranges),
        asked=[fields.pop(name) for name in asked],
        fields=fields,
        controls=controls,
        priors=PAGE_PRIORS,
        paper_files=PAPER_FILES,
        cancelled=failed and failed.job.cancelled,
        samples=forms.SAMPLES,
        sites=bundled.sites(),
    )


def _started(key: str) -> Reply:
    """Start the computation of a kept study, and send the browser to its result."""
    chosen, seen = current().studies[key], _previewed(key).seen
    assert seen is not None
    if chosen.is_program:
        key = keep_study(chosen := _with_its_seed(key))
    _remember(key)
    job = _job(chosen, tasks.RUN, lang=page_language().code, report=studies.REPORT)
    return _followed(Run(job, studies.REPORT, key, seen.is_published))


def _followed(run: Run) -> Reply:
    """Keep a run on the server, and send the browser to its progress or its result."""
    current().runs[key := secrets.token_hex(6)] = run
    return redirect(url_for("pages.result", key=key), 303)


@pages.get("/lesson")
def lesson() -> Reply:
    site, code = current(), page_language().code
    task = Task(tasks.RUN, "lesson", {"lang": code, "out": _LESSON}, code)
    for key, run in site.runs.items():
        if run.job.task == task and (run.job.outcome or not run.job.done.is_set()):
            return redirect(url_for("pages.result", key=key))
    return _followed(Run(Job(site.workers, task, Study().laid_out(site.folder)), _LESSON))


def _run(key: str) -> Run:
    return current().runs.get(key) or abort(404)


@pages.get("/run/<key>")
def result(key: str) -> Reply:
    """Show a run's progress or its report, or go back to its study if it failed."""
    run = _run(key)
    if not run.job.done.wait(_SECONDS_BEFORE_PROGRESS):
        return page_of("waiting.html", key=key, job=run.job)
    if run.job.cancelled or not run.job.outcome or run.job.outcome.question:
        return redirect(
            url_for("pages.study", key=run.study, run=key) if run.study else url_for("pages.home")
        )
    chosen = current().studies.get(run.study)
    is_estimate = chosen is not None and chosen.kind == studies.ESTIMATE and not chosen.is_program
    offered, comparable = downloads.offered(run), is_estimate and run.is_published
    bar = page_of("toolbar.html", key=key, run=run, downloads=offered, comparable=comparable)
    page = (run.job.folder / run.page).read_text(encoding="utf-8")
    page = page.replace("</head>", '<link rel="icon" href="data:,"></head>', 1)
    response = flask.make_response(page.replace("<body>", f"<body>{bar}", 1))
    if run.page == _LESSON:  # Its sliders have a script. It holds nothing of the user's.
        response.headers["Content-Security-Policy"] = _POLICY + " 'unsafe-inline'"
    return response


@pages.get("/run/<key>/progress")
def progress(key: str) -> Reply:
    job = _run(key).job
    return {"done": job.done.wait(0.25), "label": job.label, "progress": job.progress}


@pages.post("/run/<key>/cancel")
def cancel(key: str) -> Reply:
    _run(key).job.cancel()
    return redirect(url_for("pages.result", key=key), 303)


@pages.post("/run/<key>/compare")
def compare(key: str) -> Reply:
    """Send the browser to a comparison with the older methods, on the data of the run `key`."""
    chosen = current().studies.get(_run(key).study) or abort(404)
    return redirect(
        url_for("pages.study", key=keep_study(replace(chosen, kind=studies.COMPARE))), 303
    )


@pages.get("/run/<key>/<what>")
def download(key: str, what: str) -> Reply:
    return downloads.of_run(_run(key), what)


@pages.get("/static/<path:filename>")
def static(filename: str) -> Reply:
    return flask.send_from_directory("static", filename, mimetype=downloads.media_type(filename))


@pages.get("/sample/<name>")
def sample(name: str) -> Reply:
    return downloads.sample(name)


@pages.get("/guide")
def read_guide() -> Reply:
    return page_of("guide.html", guide=guide.html(page_language().code))


@pages.post("/quit")
def leave() -> Reply:
    current().stop()
    return page_of("notice.html", text=WORDS["goodbye"], closed=True)
