"""The web application, its guards and its plain pages.

Every address starts with the server's secret token.
"""

import hmac

import flask
from flask import abort, redirect, request
from flask.typing import ResponseReturnValue as Reply
from werkzeug.exceptions import HTTPException

from paleodem.core.language import LANGUAGES, Language, Message
from paleodem.reading import bundled
from paleodem.reading.files.text import MAX_FILE_BYTES
from paleodem_app.web import downloads, examples, guide, studies, study_views
from paleodem_app.web.run_views import POLICY
from paleodem_app.web.state import Site, current, page_language, page_of, pages, within_the_site
from paleodem_app.web.words import WORDS, too_large

MAX_UPLOAD_BYTES = MAX_FILE_BYTES + 2**20
# A sheet of 200 traits has a menu for each of its values.
_MOST_FIELDS = 100_000


def application(site: Site) -> flask.Flask:
    """Return the Flask application that serves the pages under the site's token."""
    app = flask.Flask(__name__, static_folder=None)
    app.config |= {"MAX_CONTENT_LENGTH": MAX_UPLOAD_BYTES, "MAX_FORM_MEMORY_SIZE": MAX_UPLOAD_BYTES}
    app.config["MAX_FORM_PARTS"] = _MOST_FIELDS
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
    response.headers.setdefault("Content-Security-Policy", POLICY)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    return response


def _refusal(error: HTTPException) -> Reply:
    texts = {413: too_large(request.content_length or 0), 500: WORDS["fault"]}
    text = texts.get(error.code or 500, WORDS["not_found"])
    return page_of(
        "notice.html", text=text, back=within_the_site(request.referrer)
    ), error.code or 500


@pages.get("/")
def home() -> Reply:
    """Show the start page. A file dropped there is added to the latest estimate, if any."""
    site = current()
    key = study_views.latest_of(studies.ESTIMATE)
    return page_of(
        "home.html",
        key=key,
        open_studies={key: study for key, study in site.open_studies().items() if study.files},
        shown_at=site.shown_at,
        samples=examples.SAMPLES,
        sites=bundled.sites(),
        models=bundled.models(),
    )


@pages.get("/language/<code>")
def language(code: str) -> Reply:
    current().language = code if code in LANGUAGES else abort(404)
    return redirect(within_the_site(request.args.get("back") or request.referrer))


@pages.get("/static/<path:filename>")
def static(filename: str) -> Reply:
    return flask.send_from_directory("static", filename, mimetype=downloads.media_type(filename))


@pages.get("/sample/<name>")
def sample(name: str) -> Reply:
    return downloads.sample(name)


@pages.get("/guide")
def read_guide() -> Reply:
    return page_of("guide.html", guide=guide.html(page_language().code))


@pages.route("/quit", methods=["GET", "POST"])
def leave() -> Reply:
    """Stop the program. If it is told to `ask`, first offer to save what would be lost."""
    site = current()
    unsaved = {key: own for key, own in site.open_studies().items() if site.is_unsaved(own)}
    is_computing = any(run.study and not run.job.done.is_set() for run in site.runs.values())
    if request.method != "POST" or ("ask" in request.form and (unsaved or is_computing)):
        back = within_the_site(request.args.get("back") or request.referrer)
        return page_of("quit.html", unsaved=unsaved, shown_at=site.shown_at, back=back)
    site.stop()
    return page_of("notice.html", text=WORDS["goodbye"], closed=True)
