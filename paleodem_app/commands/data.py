"""`paleodem data`: what is bundled."""

from typing import Any

from paleodem.core.language import Language, Message
from paleodem.reading import bundled
from paleodem.rendering import descriptions
from paleodem.rendering.table import Column, Table, numeric
from paleodem_app.options import explanations
from paleodem_app.options.parser import Parser
from paleodem_app.output import console, json_output

SUMMARY = Message("list the bundled reference tables and sites")
EXAMPLE = "--lang fr"


def add_options(parser: Parser) -> None:
    parser.subject(explanations.OF_THE_RESULTS)
    parser.switch("json", Message("print one JSON object, with the counts"))


def run(options: dict[str, Any], language: Language) -> None:
    if options.get("json"):
        json_output.show(_content(), [], language)
    else:
        console.show(f"{_references().aligned(language)}\n\n{_sites().aligned(language)}")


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
    entries: list[bundled.BundledReference] | list[bundled.BundledSite],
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
    return {"references": references, "sites": sites}
