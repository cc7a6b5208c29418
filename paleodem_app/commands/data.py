"""`paleodem data`: list the bundled reference tables, models of traits and sites."""

from collections.abc import Sequence
from typing import Any

from paleodem.core.language import Language, Message
from paleodem.display import descriptions
from paleodem.display.table import Column, Table, numeric
from paleodem.reading import bundled
from paleodem.settings.schema import RESULTS
from paleodem.traits import saved_models
from paleodem_app.commands.outputs import show_json
from paleodem_app.options.parser import Parser
from paleodem_app.output import console

SUMMARY = Message("list the bundled reference tables and sites")
EXAMPLE = "--lang fr"


def add_options(parser: Parser) -> None:
    """Declare the flags of `paleodem data`."""
    parser.subject(RESULTS.title)
    parser.switch("json", Message("print one JSON object, with the counts"))


def run(options: dict[str, Any], language: Language) -> None:
    """Print the bundled references, models and sites, as tables or as JSON."""
    if options.get("json"):
        show_json(_content(), [], language)
    else:
        tables = _references(), _models(), _sites()
        console.show("\n\n".join(table.aligned(language) for table in tables))


def _references() -> Table:
    entries = list(bundled.references().values())
    tables = [entry.reference for entry in entries]
    return Table(
        Message("Reference tables"),
        [
            Column(Message("name"), [table.name for table in tables]),
            numeric(Message("stages"), [len(table.counts) for table in tables], "g"),
            Column(Message("ages"), [f"{t.classes[0]} ... {t.classes[-1]}" for t in tables]),
            numeric(Message("individuals"), [table.counts.sum() for table in tables], "g"),
            *_description(entries),
        ],
    )


def _models() -> Table:
    entries = bundled.models()
    models = [saved_models.read(entry.path, name) for name, entry in entries.items()]
    return Table(
        Message("Models of traits"),
        [
            Column(Message("name"), list(entries)),
            numeric(Message("traits"), [len(model.traits) for model in models], "g"),
            numeric(Message("individuals"), [model.people.sum() for model in models], "g"),
            *_description(list(entries.values())),
        ],
    )


def _sites() -> Table:
    entries = list(bundled.sites().values())
    return Table(
        Message("Sites"),
        [
            Column(Message("name"), [entry.site.name for entry in entries]),
            numeric(Message("individuals"), [entry.site.counts.sum() for entry in entries], "g"),
            Column(Message("reference"), [entry.reference.name for entry in entries]),
            *_description(entries),
        ],
    )


def _description(
    entries: Sequence[bundled.BundledReference | bundled.BundledModel | bundled.BundledSite],
) -> list[Column]:
    return [
        Column(Message("description"), [entry.title for entry in entries]),
        Column(Message("source"), [Message(entry.source) for entry in entries]),
    ]


def _content() -> dict[str, object]:
    references = {
        name: {**descriptions.of_reference(entry.reference), "source": entry.source}
        for name, entry in bundled.references().items()
    }
    sites = {
        name: {
            **descriptions.of_site(entry.site),
            "reference": entry.reference.name,
            "register": entry.recorded_shares,
            "source": entry.source,
        }
        for name, entry in bundled.sites().items()
    }
    models = {
        name: {**descriptions.of_model(saved_models.read(entry.path, name)), "source": entry.source}
        for name, entry in bundled.models().items()
    }
    return {"references": references, "models": models, "sites": sites}
