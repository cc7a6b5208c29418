"""`paleodem validate`: the methods' errors on skeletons of known age."""

from typing import Any

from legacy_methods.studies import profiles
from legacy_methods.studies.known import KnownCollection, load_known
from legacy_methods.studies.validation import validate
from paleodem.core.language import Language, Message
from paleodem_app.commands import studies
from paleodem_app.commands.outputs import Outputs
from paleodem_app.options import flags
from paleodem_app.options.flags import typed_list
from paleodem_app.options.parser import Parser

SUMMARY = Message("measure the methods' errors on skeletons of known age")
EXAMPLE = "known.csv --ages 20,40,60 --methods bayes,pfp"
_NAME = "validation"
_TRAIT_REPLICATES = 50
_TOO_EASY = Message(
    "These three profiles are all near to uniform, which flatters a vague prior. To tell methods "
    "apart, add --profiles all, and the bounds: --methods prior,true-ages,bayes."
)


def add_options(parser: Parser) -> None:
    """Declare the flags of `paleodem validate`."""
    flags.add_known_ages(parser)
    parser.subject(Message("Trial"))
    parser.option(
        "profiles",
        Message(
            "ages of the sites: {names}, or all; the first three by default",
            names=", ".join(profiles.PROFILES),
        ),
    )
    parser.option("size", Message("skeletons in a site (80)"))
    parser.option("share", Message("part of the individuals that makes the reference (0.5)"))
    parser.option("lost", Message("share of the sites' scores that is missing (0.5)"))
    parser.option(
        "reference_select",
        Message("make the reference of these rows (sex=M), and the sites of the others"),
        action="append",
    )
    parser.option("traits", Message("try the model of traits, on these columns or on all"))
    parser.option("indicators", Message("also try these columns together, against --column"))
    parser.option("pseudo_counts", Message("also try these pseudo-counts (0.2,0.5)"))
    studies.add_options(parser)


def run(options: dict[str, Any], language: Language) -> None:
    """Try the methods on sites drawn from known ages, then print and save their errors."""
    outputs = Outputs(options, language)
    design: dict[str, Any] = {
        name: options[name] for name in ("size", "share", "lost") if name in options
    }
    lists = ("profiles", "pseudo_counts")
    design |= {name: typed_list(options[name]) for name in lists if name in options}
    source, ages = flags.known_ages_source(options), typed_list(options.get("ages"))
    known = load_known(source, ages, flags.reading(options))
    if known.traits:
        design.setdefault("profiles", "all")
        options.setdefault("replicates", _TRAIT_REPLICATES)
    names = profiles.chosen(design.get("profiles", profiles.USUAL_PROFILES))
    studies.prepare(outputs, _NAME, known.table, names)
    settings = studies.method_settings(options) | studies.run_settings(options)
    study = validate(known, **design, **settings)
    note = None if "profiles" in design else _TOO_EASY
    studies.present(study, _NAME, outputs, language, _groups(known) or note)


def _groups(known: KnownCollection) -> Message | None:
    """Return a note on the sizes of the two groups of --reference-select, if it was given."""
    if not (known.groups and known.people):
        return None
    reference, sites = (known.people.weights @ side for side in known.groups)
    return Message(
        "The reference was made of {reference:g} individuals, and the sites of {sites:g} others.",
        reference=reference,
        sites=sites,
    )
