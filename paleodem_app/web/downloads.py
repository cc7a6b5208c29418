"""The files that can be downloaded from the page: results, samples and blank forms."""

import io
import zipfile
from dataclasses import replace
from pathlib import Path

import flask
from flask import abort
from flask.typing import ResponseReturnValue as Reply

from paleodem.core.language import Message
from paleodem.display import workbook
from paleodem.display.report import results_name, workbook_of
from paleodem.display.table import Column, Table
from paleodem.questions.inputs.summaries import FORMS
from paleodem.reading import bundled
from paleodem_app.commands import lesson
from paleodem_app.scripts import results_file
from paleodem_app.web import examples, studies, study_options
from paleodem_app.web.file_names import LESSON
from paleodem_app.web.state import Run, current, page_language, page_of, stopped
from paleodem_app.web.studies import Study
from paleodem_app.web.words import BLANK_REGISTER, PAPER_FILES, REGISTER_HEADINGS
from paleodem_app.web.workers import Job

# Python would ask the registry of Windows, where another program may have made .js plain text.
_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".html": "text/html",
    ".csv": "text/csv",
    ".zip": "application/zip",
    ".xlsx": workbook.KIND,
}


def offered(run: Run) -> list[str]:
    """Return the downloads that a run offers, among "page", "figures", "workbook" and "results"."""
    if run.page == LESSON:
        return ["page", "workbook"]
    study = current().studies[run.study]
    is_estimate = study.kind == studies.ESTIMATE
    with_figures = is_estimate or any(run.job.folder.glob("figure-*"))
    names = ["page", "figures", "workbook"] if with_figures else ["page", "workbook"]
    if is_estimate and (run.is_published or study.program):
        names.append("results")
    return names


def of_run(run: Run, what: str) -> Reply:
    """Send one of the downloads that a finished run offers, or answer 404."""
    if what not in offered(run) or not (page := run.job.folder / run.page).exists():
        abort(404)
    if run.page == LESSON:
        names = lesson.file_names("for_students" in run.job.task.options, page_language())
        if what == "page":
            return attachment(page.read_bytes(), names.page)
        return attachment(workbook_of(page.read_text(encoding="utf-8")), names.workbook)
    study = current().studies[run.study]
    name = results_name(study.name, page_language())
    if what == "page":
        return attachment(page.read_bytes(), f"{name}.html")
    if what == "workbook":
        return attachment(workbook_of(page.read_text(encoding="utf-8")), f"{name}.xlsx")
    return _further_download(run, study, what)


def _further_download(run: Run, study: Study, what: str) -> Reply:
    """Send a run's zip of figures, or its `résultats`.

    For an estimate, these are made only when they are asked for, from the analysis that was kept.
    """
    job = run.job
    if not study.program and study.kind == studies.ESTIMATE:
        if what not in run.further:
            task = replace(
                job.task, goal=what, options=study_options.options(study), source=job.folder
            )
            folder = study_options.laid_out(
                study if what == "results" else Study(), current().folder
            )
            run.further[what] = Job(current().workers, task, folder)
        (job := run.further[what]).done.wait()
        if not job.outcome or job.outcome.question:
            del run.further[what]
            question = job.outcome.question if job.outcome else stopped()
            return page_of("notice.html", text=question.text), 422
    if what == "results":
        return attachment((job.folder / results_file.NAME).read_bytes(), results_file.NAME)
    inputs = study_options.names_laid_out(study) if job is run.job else []
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for path in sorted(job.folder.iterdir()):
            if path.name not in inputs and path.suffix in (".png", ".pdf", ".csv"):
                archive.write(path, path.name)
    return attachment(buffer.getvalue(), f"{study.name}-figures.zip")


def attachment(content: bytes, name: str) -> Reply:
    """Return a response that makes the browser save these bytes under this name."""
    return flask.send_file(
        io.BytesIO(content), media_type(name), as_attachment=True, download_name=name
    )


def media_type(name: str) -> str:
    """Return the media type of a file, from the suffix of its name."""
    return _TYPES.get(Path(name).suffix, "application/octet-stream")


def sample(name: str) -> Reply:
    """Send a bundled sample file, blank form or scoring sheet, or answer 404."""
    if name in PAPER_FILES and (form := FORMS.get(Path(name).stem)):
        return attachment(form.csv(page_language()), name)
    if name == BLANK_REGISTER:
        blank = Table(Message("Register"), [Column(title, []) for title in REGISTER_HEADINGS])
        return attachment(blank.csv(page_language()), page_language().say("register") + ".csv")
    samples = (*examples.SAMPLES, examples.SAMPLE_REGISTER)
    folder = examples.SAMPLE_FOLDER if name in samples else bundled.FOLDER
    sheets = [f"{model}-{kind}.csv" for model in bundled.models() for kind in ("sheet", "fiche")]
    if name not in (*samples, *sheets, *PAPER_FILES):
        abort(404)
    return attachment((folder / name).read_bytes(), name)
