"""`paleodem data`: what is bundled."""

from typing import Any

from paleodem import bundled
from paleodem.language import Language, Message
from paleodem.text_table import Column, Table, numeric
from paleodem_app import console, json_output
from paleodem_app.arguments import Parser

SUMMARY = Message("list the bundled reference tables and sites")


def add_options(parser: Parser) -> None:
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
        name: {**json_output.of_reference(entry.reference), "source": entry.source}
        for name, entry in bundled.references().items()
    }
    sites = {
        name: {
            **json_output.of_site(entry.site),
            "reference": entry.reference.name,
            "register": entry.register,
            "source": entry.source,
        }
        for name, entry in bundled.sites().items()
    }
    return {"references": references, "sites": sites}
