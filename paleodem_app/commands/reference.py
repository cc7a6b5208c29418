"""`paleodem reference`: audit a reference table."""

from collections.abc import Iterable
from dataclasses import asdict
from functools import partial
from itertools import starmap
from pathlib import Path
from typing import Any

from legacy_methods import figures
from legacy_methods.audit import findings, wording
from legacy_methods.audit.findings import Audit
from paleodem import writing
from paleodem.core.errors import without_repeats
from paleodem.core.language import Language, Message
from paleodem.core.version import VERSION
from paleodem.display import accounts, descriptions, names
from paleodem.display.descriptions import attributes
from paleodem.display.table import Text
from paleodem.evidence import references
from paleodem.questions.inputs.summaries import FORMS
from paleodem.questions.inputs.tables import reference_counts
from paleodem.reading import cross_checks, inputs
from paleodem.reading.files.sources import parsing_once
from paleodem.reading.tables import saved
from paleodem_app.commands import summary, trait_model
from paleodem_app.commands.outputs import Outputs
from paleodem_app.options import flags
from paleodem_app.options.flags import typed_list
from paleodem_app.options.parser import Parser

SUMMARY = Message("audit a table or a paper's summary, or build a table from known ages")
EXAMPLE = "known.csv --ages 20,40,60 --save table.txt"


def add_options(parser: Parser) -> None:
    """Declare the flags of `paleodem reference`."""
    flags.add_known_ages(parser)
    parser.subject(Message("Audit"))
    parser.option("against", Message("a second table, to test whether the two differ"))
    parser.option("dimensions", Message("largest number of dimensions of the association model"))
    parser.subject(Message("Many traits"))
    parser.option("traits", Message("fit a model of traits, on these columns or on all"))
    parser.option(
        "sheet",
        Message(
            "file in which to save a model's scoring sheet, or the form summary or transitions"
        ),
    )
    Outputs.add_options(parser, with_report=True)
    parser.option("save", Message("file in which to save the table, as R reads it, or the model"))


@parsing_once()
def run(options: dict[str, Any], language: Language) -> None:
    """Audit a reference table, or hand a paper's summary or a model of traits to its module."""
    outputs, reading = Outputs(options, language), flags.reading(options)
    source = flags.known_ages_source(options)
    if "sheet" in options and source in FORMS:
        summary.save_form(source, options, outputs, language)
        return
    if references.is_summary(source, reading):
        summary.run(source, options, outputs, language)
        return
    if "traits" in options or references.is_model(source):
        trait_model.run(source, options, outputs, language)
        return
    flags.refuse_without(options, "traits", "sheet")
    against = [options["against"]] if "against" in options else []
    ages = typed_list(options.get("ages"))
    table, *second_tables = inputs.load_references([source, *against], ages, reading)
    outputs.prepare(
        accounts.of_inputs("reference", table) + accounts.of_inputs("against", *second_tables),
        figures=["scores"],
    )
    path = Path(options["save"]).expanduser() if "save" in options else None
    if path:
        writing.check(path.parent, [path.name])
    audit = findings.audit(table, options.get("dimensions"), next(iter(second_tables), None))
    draw = partial(figures.scores, audit=audit)
    outputs.add_figure("scores", draw)
    if report := outputs.report:
        report.title = Message("Audit of the reference {name}", name=names.of_reference(table))
        report.subject, report.verdict = table.name, wording.verdict(audit)
        report.figures.append((draw, wording.CAPTION))
        report.conclusions += wording.explanation(audit)
        report.further.append((wording.FOR_STATISTICIANS, list(wording.statistics(audit))))
        report.results, report.inputs = wording.tables(audit), [reference_counts(table)]
        fitted = Message(
            "Goodman's association model was fitted with paleodem {version}.", version=VERSION
        )
        report.method += [fitted, wording.method(audit)]
    parts = _console_parts(audit, language)
    if path:
        content = saved.as_text(table).encode("utf-8", "surrogateescape")
        parts.append(language(writing.save(path.parent, {path.name: content})))
    warnings = [warning for reference in (table, *second_tables) for warning in reference.warnings]
    if second_tables:
        warnings += cross_checks.selection_warnings(reading, table, second_tables)
    outputs.finish(
        "\n\n".join(parts), _content(audit), without_repeats([*warnings, *audit.warnings])
    )


def _console_parts(audit: Audit, language: Language) -> list[str]:
    """Return the paragraphs that the console shows of an audit, the plainest first."""

    def listed(heading: Text, sentences: Iterable[Message]) -> str:
        return "\n".join([language(heading), *(f"- {language(text)}" for text in sentences)])

    tables = [reference_counts(audit.reference), *wording.tables(audit)]
    return [
        language(wording.verdict(audit)),
        *starmap(listed, wording.explanation(audit)),
        *(table.aligned(language) for table in tables),
        listed(wording.FOR_STATISTICIANS, wording.statistics(audit)),
    ]


def _content(audit: Audit) -> dict[str, object]:
    return {
        "reference": descriptions.of_reference(audit.reference),
        "models": [
            attributes(model, "dimensions", "g2", "df", "p_value", "aic", "bic", "converged")
            for model in audit.models
        ],
        **attributes(audit.scores, "phi", "phi_se", "rho", "mu", "mu_se", "nu", "nu_se"),
        "inversions": [asdict(inversion) for inversion in audit.inversions],
        "flaws": [flaw.value for flaw in audit.flaws],
        "thin_classes": audit.thin_classes,
        "homogeneity": audit.homogeneity
        and attributes(audit.homogeneity, "chi_square", "df", "p_value"),
    }
