"""`paleodem reference` for a paper's summary: audit it, or save a blank form for one."""

from functools import partial
from typing import Any

from paleodem import writing
from paleodem.core.language import Language, Message
from paleodem.core.version import VERSION
from paleodem.display import accounts, descriptions, names
from paleodem.questions.inputs.summaries import FORMS, fit_tables, stage_by_age
from paleodem.questions.inputs.tables import blank_sheet
from paleodem.reading.references import summaries
from paleodem.summaries import model as summary_model
from paleodem.summaries.from_moments import FittedMoments
from paleodem.summaries.model import SummaryModel
from paleodem_app.commands import trait_model
from paleodem_app.commands.outputs import Outputs
from paleodem_app.options import flags

_KIND = Message("a paper's summary")
_FOR_TABLES = {"ages", "against", "dimensions", "save"}


def save_form(name: str, options: dict[str, Any], outputs: Outputs, language: Language) -> None:
    """Write the blank form "summary" or "transitions" to the file that --sheet names."""
    unused_flags = options.keys() & {*_FOR_TABLES, "out", "report"} | flags.reading(options).given
    trait_model.refuse(unused_flags, _KIND)
    path = trait_model.new_sheet(options)
    confirmation = writing.save(path.parent, {path.name: FORMS[name].csv(language)})
    outputs.finish(language(confirmation), {}, ())


def run(source: str, options: dict[str, Any], outputs: Outputs, language: Language) -> None:
    """Fit a model to a paper's summary, then print and save its verdict, tables and figures."""
    reading = flags.reading(options)
    trait_model.refuse(options.keys() & _FOR_TABLES | reading.given - {"codebook"}, _KIND)
    sheet = trait_model.new_sheet(options) if "sheet" in options else None
    model = summary_model.fit(summaries.read(source, reading))
    reading.refuse_unused([model.account])
    drawings = {
        f"stades-{rank}" if len(model.fits) > 1 else "stades": partial(stage_by_age, fit=fit)
        for rank, fit in enumerate(model.fits, 1)
    }
    outputs.prepare(accounts.of_inputs("reference", model), figures=drawings)
    for name, draw in drawings.items():
        outputs.add_figure(name, draw)
    tables = [table for fit in model.fits for table in fit_tables(fit)]
    if report := outputs.report:
        report.title = Message("Audit of the reference {name}", name=names.of_reference(model))
        report.subject, report.verdict = model.name, _verdict(model)
        caption = Message(
            "Probability of each stage at each age, derived from the paper's figures, "
            "with 90% bands."
        )
        report.figures += [(draw, caption) for draw in drawings.values()]
        report.results = tables
        report.method.append(
            Message(
                "The chance of each stage at each age is a cumulative probit, derived from the "
                "paper's figures with paleodem {version}.",
                version=VERSION,
            )
        )
    parts = [language(_verdict(model)), *(table.aligned(language) for table in tables)]
    if sheet:
        blank = blank_sheet(model).csv(language)
        parts.append(language(writing.save(sheet.parent, {sheet.name: blank})))
    outputs.finish("\n\n".join(parts), {"summary": descriptions.of_summary(model)}, model.warnings)


def _verdict(model: SummaryModel) -> Message:
    if any(warning.voids for warning in model.warnings):
        return Message("This summary cannot serve as it stands: see the warnings.")
    if model.warnings:
        return Message("This summary can serve as a reference, with the cautions of the warnings.")
    if any(isinstance(curves, FittedMoments) for fit in model.fits for curves in fit.sexes):
        return Message("This summary can serve as a reference: the model reproduces its figures.")
    return Message(
        "These transitions can serve as a reference. They are used as they are, so check the ages "
        "below against the paper."
    )
