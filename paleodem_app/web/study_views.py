"""The addresses of a study: its screen, the form that changes it, and its saved file."""

from dataclasses import replace
from urllib.parse import urlencode

from flask import abort, redirect, request, url_for
from flask.typing import ResponseReturnValue as Reply

from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.display import codebooks
from paleodem.reading import bundled
from paleodem_app.web import downloads, examples, forms, previews, run_views, saved_studies, screen
from paleodem_app.web.agenda import Agenda
from paleodem_app.web.file_list import Change
from paleodem_app.web.state import (
    Told,
    current,
    keep_study,
    page_language,
    page_of,
    pages,
    stopped,
    within_the_site,
)
from paleodem_app.web.studies import AUDIT, COMPARE, ESTIMATE, KINDS, REFERENCE, SITE, Study


def latest_of(kind: str) -> str | None:
    """Return the key of the latest study that the page for this kind of work reopens, if any.

    An estimate and a comparison with the older methods share their study.
    """
    family = (ESTIMATE, COMPARE) if kind in (ESTIMATE, COMPARE) else (kind,)
    return next((key for key, own in current().open_studies().items() if own.kind in family), None)


@pages.route("/new/<kind>", methods=["GET", "POST"])
def new(kind: str) -> Reply:
    """Open the screen for a `kind` of study (see KINDS): its latest, or with a form a new one."""
    if kind not in KINDS:
        abort(404)
    if request.method == "POST":
        return _changed(Change(examples.fresh(kind)))
    study = examples.fresh(kind)
    if (key := latest_of(kind)) and (kind != COMPARE or current().studies[key].used(SITE)):
        study = replace(current().studies[key], kind=kind)
    if kind == AUDIT:
        study = _audit_of_the_study_in_hand() or study
    return redirect(url_for("pages.study", key=previews.kept(study)), 303)


def _audit_of_the_study_in_hand() -> Study | None:
    """Return the audit of the references of the estimate that was last shown, if it has any."""
    latest = next(iter(current().open_studies().values()), None)
    if latest is None or latest.kind == AUDIT or latest.awaits_indicator or latest.has_no_reference:
        return None
    # The user's own files come first, and a bundled model needs no audit.
    references = [file for file in latest.used(REFERENCE) if file.path]
    references += [file for file in latest.used(REFERENCE) if file.name in bundled.references()]
    if not references:
        return None
    audit = examples.empty(AUDIT).with_files(references)
    return audit.with_settings({"ages": latest.value("ages")}) if len(references) == 1 else audit


@pages.route("/study/<key>", methods=["GET", "POST"])
def study(key: str) -> Reply:
    """Show a study's screen, or apply what its form sent."""
    site = current()
    shown = site.studies.get(key) or abort(404)
    if request.method == "POST":
        if request.form.get("kind") == ESTIMATE and shown.kind == COMPARE:
            shown = replace(shown, kind=ESTIMATE)
        return _changed(Change(shown, previews.seen_by_name(key)), key)
    # Merely looking at the example of the older methods does not make it the user's study.
    if shown.kind != COMPARE or shown.files != examples.fresh(COMPARE).files:
        site.remember(key)
    outcome, ended = previews.of_kept(key), site.runs.get(request.args.get("run", ""))
    if ended and ended.job.done.is_set() and not ended.job.cancelled:
        failure = ended.job.outcome.question if ended.job.outcome else stopped()
        outcome = replace(outcome, question=failure)
    return page_of(
        "study.html",
        **screen.values(shown, outcome, page_language()),
        notices=site.notices.get(key, ()),
        cancelled=ended and ended.job.cancelled,
    )


def _changed(change: Change, earlier_key: str = "") -> Reply:
    """Apply the submitted form to a study, then save, run or show it, as the user asked."""
    site, form, refusals = current(), forms.as_texts(request.form), []
    try:
        forms.apply(change, form, request.files.to_dict(flat=False), site.folder, page_language())
    except InputError as error:
        refusals.append(Told(error.message, is_error=True))
    key = previews.kept(change.study)
    site.notices[key] = [*refusals, *_told(change, earlier_key)]
    if change.was_opened:
        site.saved[change.study.identity] = site.studies[key]
    if "save" in form:
        site.remember(key)
        return redirect(url_for("pages.saved", key=key), 303)
    if link := form.get("link"):
        site.remember(key)
        back = url_for("pages.study", key=key)
        return redirect(f"{within_the_site(link)}?{urlencode({'back': back})}", 303)
    if "run" in form and not site.notices[key] and _can_run(key):
        return run_views.started(key)
    return redirect(url_for("pages.study", key=key, focus=form.get("focus") or None), 303)


def _told(change: Change, earlier_key: str) -> list[Told]:
    """Return the notices of a change, with links to the studies that the user may have meant."""
    told = []
    for notice in change.notices:
        links = [(label, keep_study(other)) for label, other in notice.alternatives]
        if earlier_key and notice is change.notices[-1]:
            links.append((Message("Undo"), earlier_key))
        told.append(Told(notice.text, links))
    return told


def _can_run(key: str) -> bool:
    study = current().studies[key]
    is_settled = not Agenda(study, previews.of_kept(key), page_language()).questions()
    return study.subject is not None and is_settled


@pages.get("/study/<key>/open")
def reopen(key: str) -> Reply:
    """Show a study that a notice offers, once its files have been read."""
    offered = current().studies.get(key) or abort(404)
    return redirect(url_for("pages.study", key=previews.kept(offered)), 303)


@pages.get("/study/<key>/saved")
def saved(key: str) -> Reply:
    """Send a study as a .paleodem file."""
    chosen, language = current().studies.get(key) or abort(404), page_language()
    drafted = previews.of_kept(key).seen.codebooks
    whole_codebook = (
        codebooks.as_csv(codebooks.as_rows(drafted, language), language) if drafted else b""
    )
    try:
        content = saved_studies.packed(chosen, whole_codebook)
    except InputError as error:
        return page_of("notice.html", text=error.message, back=url_for("pages.study", key=key)), 422
    current().saved[chosen.identity] = chosen
    return downloads.attachment(content, chosen.name + saved_studies.SUFFIX)
