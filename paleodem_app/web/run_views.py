"""The addresses of a run: its progress, its report, and where that leads."""

import secrets
from dataclasses import replace
from typing import Any

import flask
from flask import abort, redirect, url_for
from flask.typing import ResponseReturnValue as Reply

from paleodem_app.commands.lesson import DATA_FLAGS
from paleodem_app.lesson import script
from paleodem_app.web import downloads, examples, previews, studies, study_options, tasks
from paleodem_app.web.file_names import LESSON, REPORT
from paleodem_app.web.state import Run, current, keep_study, page_language, page_of, pages
from paleodem_app.web.studies import Study
from paleodem_app.web.tasks import Task
from paleodem_app.web.workers import Job

POLICY = (
    "default-src 'none'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; connect-src "
    "'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'; script-src 'self'"
)
_SECONDS_BEFORE_PROGRESS = 0.3


def started(key: str) -> Reply:
    """Start the computation of a kept study, and send the browser to its result."""
    site = current()
    site.remember(key)
    job = previews.job(site.studies[key], tasks.RUN, lang=page_language().code, report=REPORT)
    return _followed(Run(job, REPORT, key, previews.of_kept(key).seen.is_published))


def _followed(run: Run) -> Reply:
    """Keep a run on the server, and send the browser to its progress or its result."""
    current().runs[key := secrets.token_hex(6)] = run
    return redirect(url_for("pages.result", key=key), 303)


@pages.get("/lesson")
def lesson() -> Reply:
    """Start a lesson, unless it has been: on the query's `study` if any, and for `students`."""
    site, code, key = current(), page_language().code, flask.request.args.get("study", "")
    study, options = Study(), dict[str, Any](lang=code, out=LESSON)
    if key:
        # A lesson reads its data as a comparison does.
        study = replace(site.studies.get(key) or abort(404), kind=studies.COMPARE)
        taken = study_options.options(study)
        options |= {name: taken[name] for name in DATA_FLAGS if name in taken}
    if "students" in flask.request.args:
        options["for_students"] = True
    task = Task(tasks.RUN, "lesson", options, code)
    for run_key, run in site.runs.items():
        job = run.job
        has_failed = job.done.is_set() and (not job.outcome or job.outcome.question)
        if (job.task, run.study) == (task, key) and not has_failed:
            return redirect(url_for("pages.result", key=run_key))
    job = Job(site.workers, task, study_options.laid_out(study, site.folder))
    return _followed(Run(job, LESSON, key))


def _lessons_offered(run: Run) -> dict[str, str]:
    """Return the addresses of the lessons that a result leads to, by the name of their words."""
    site, key = current(), run.study
    if run.page != LESSON:
        is_of_counts = run.is_published or site.studies[key].kind == studies.COMPARE
        is_offered = is_of_counts and _has_one_site(site.studies[key])
        return {"own_lesson": url_for("pages.lesson", study=key)} if is_offered else {}
    if "for_students" in run.job.task.options:
        offered = {"with_answers": url_for("pages.lesson", study=key or None)}
    else:
        offered = {"for_students": url_for("pages.lesson", study=key or None, students=1)}
    in_hand = (own for own, study in site.open_studies().items() if _has_one_site(study))
    if not key and (latest := next(in_hand, None)):
        offered["own_lesson"] = url_for("pages.lesson", study=latest)
    return offered


def _has_one_site(study: Study) -> bool:
    """Return whether a study sets a single site against a reference, as a lesson needs."""
    has_reference = not (study.awaits_indicator or study.has_no_reference or study.program)
    is_of_ages = study.kind in (studies.ESTIMATE, studies.COMPARE)
    return is_of_ages and has_reference and len(study.used(studies.SITE)) == 1


def _run(key: str) -> Run:
    return current().runs.get(key) or abort(404)


@pages.get("/run/<key>")
def result(key: str) -> Reply:
    """Show a run's progress or its report, or go back to its study if it failed."""
    run = _run(key)
    if not run.job.done.wait(_SECONDS_BEFORE_PROGRESS):
        return page_of("waiting.html", key=key, job=run.job)
    run.was_seen = True
    if run.job.cancelled or not run.job.outcome or run.job.outcome.question:
        return redirect(
            url_for("pages.study", key=run.study, run=key) if run.study else url_for("pages.home")
        )
    chosen = current().studies.get(run.study)
    is_estimate = chosen is not None and chosen.kind == studies.ESTIMATE and not chosen.program
    # The user may have changed the study during the run.
    latest = current().latest.get(chosen.identity, run.study) if chosen else ""
    back = latest if chosen and current().studies[latest].kind == chosen.kind else run.study
    offered, comparable = downloads.offered(run), is_estimate and run.is_published
    bar = page_of(
        "toolbar.html",
        key=key,
        run=run,
        study=chosen,
        back=back,
        downloads=offered,
        comparable=comparable,
        lessons=_lessons_offered(run),
    )
    page = (run.job.folder / run.page).read_text(encoding="utf-8")
    page = page.replace("</head>", '<link rel="icon" href="data:,"></head>', 1)
    response = flask.make_response(page.replace("<body>", f"<body>{bar}", 1))
    if run.page == LESSON:
        response.headers["Content-Security-Policy"] = f"{POLICY} {script.policy_source()}"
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


@pages.post("/run/<key>/estimate")
def estimate(key: str) -> Reply:
    """Send the browser to an estimate with the reference that the run `key` audited.

    It joins the latest estimate if that has it or awaits a reference, and otherwise starts one.
    """
    audit = current().studies.get(_run(key).study) or abort(404)
    reference = audit.subject if audit.kind == studies.AUDIT and audit.subject else abort(404)
    estimates = (own for own in current().open_studies().values() if own.kind == studies.ESTIMATE)
    study = next(estimates, None)
    # An audit keeps its classes with the file, and an estimate with the study.
    audited = reference.with_setting("ages", "")
    same = [own for own in (study.files if study else ()) if own.name == reference.name]
    if study and same and same[0].role == studies.REFERENCE:
        study = study.replacing(same[0], audited)
    elif study and study.awaits_indicator and not same:
        study = study.with_files([*study.files, audited])
    else:
        study = examples.empty(studies.ESTIMATE).with_files([audited])
    study = study.with_settings({"ages": audit.value("ages") or study.value("ages")})
    return redirect(url_for("pages.study", key=previews.kept(study)), 303)


@pages.get("/run/<key>/<what>")
def download(key: str, what: str) -> Reply:
    return downloads.of_run(_run(key), what)
