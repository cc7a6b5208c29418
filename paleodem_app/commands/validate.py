"""`paleodem validate`: the methods' errors on skeletons of known age."""

from typing import Any

from legacy_methods.studies.validation import PROFILES, load_known, validate
from paleodem.core.language import Language, Message
from paleodem.rendering import accounts
from paleodem_app.commands import studies
from paleodem_app.commands.outputs import Outputs
from paleodem_app.options import data_options
from paleodem_app.options.lists import typed_list
from paleodem_app.options.parser import Parser

SUMMARY = Message("measure the methods' errors on skeletons of known age")
EXAMPLE = "known.csv --ages 20,40,60 --methods bayes,pfp"


def add_options(parser: Parser) -> None:
    data_options.add_known_ages(parser)
    parser.subject(Message("Trial"))
    parser.option("profiles", Message("ages of the sites: as-is, young, old; all three by default"))
    parser.option("size", Message("skeletons in a site (80)"))
    parser.option("share", Message("part of the individuals that makes the reference (0.5)"))
    parser.option("indicators", Message("also try these columns together, against --column"))
    parser.option("pseudo_counts", Message("also try these pseudo-counts (0.2,0.5)"))
    studies.add_options(parser)


def run(options: dict[str, Any], language: Language) -> None:
    outputs = Outputs(options, language)
    design: dict[str, Any] = {name: options[name] for name in ("size", "share") if name in options}
    lists = ("profiles", "pseudo_counts")
    design |= {name: typed_list(options[name]) for name in lists if name in options}
    source, ages = data_options.known_ages_source(options), typed_list(options.get("ages"))
    known = load_known(source, ages, data_options.reading(options))
    profiles = [
        f"validation-{name}" for name in PROFILES if name in design.get("profiles", PROFILES)
    ]
    outputs.prepare(accounts.of("reference", known.table), ["validation.csv"], profiles)
    study = validate(known, **design, **studies.contending(options), **studies.running(options))
    studies.present(study, "validation", outputs, language)
