"""`paleodem registers`: adult mortality from a marriage register."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from paleodem import registers
from paleodem.core import checks
from paleodem.core.errors import InputError
from paleodem.core.language import Language, Message
from paleodem.display import accounts
from paleodem.display.canvas import Drawing
from paleodem.display.table import Column, Number, Table
from paleodem.registers import reading
from paleodem.registers.figures import curves
from paleodem.registers.heaping import Heaping
from paleodem.registers.mortality import AGES, QUANTITIES, Mortality
from paleodem.registers.parameters import HENRY_LAW, HENRY_MARRIAGE
from paleodem.registers.register import ADULT, COLUMNS, Register
from paleodem.settings.schema import COMPUTATION, DATA, READING, REGISTERS, flag
from paleodem.settings.table import names_for
from paleodem_app.commands import register_findings
from paleodem_app.commands.outputs import Outputs
from paleodem_app.options import flags
from paleodem_app.options.flags import typed_list
from paleodem_app.options.parser import Parser

SUMMARY = Message("estimate adult mortality from a marriage register")
EXAMPLE = "parish.csv --birth-window 20 --report parish.html"

_PRIORS = {
    "prior_a": Message("median of a, and SD of its logarithm (0.001,1.5)"),
    "prior_b": Message("prior mean and SD of b (0.08,0.03)"),
    "prior_c": Message("prior mean and SD of c (0.007,0.01)"),
}
_DEMO_SIZE, _DEMO_FILE = 2000, "registre-simule.csv"
_FILE_NAMES = {"marriage": "mariage", "death": "deces"}
_CAPTIONS = {
    "mortalite": Message("Adult survival and force of mortality, with their 95% intervals."),
    "arrondis-mariage": Message("Reported ages at marriage, and the same without their heaping."),
    "arrondis-deces": Message("Reported ages at death, and the same without their heaping."),
}


def add_options(parser: Parser) -> None:
    """Declare the flags of `paleodem registers`."""
    parser.subject(DATA.title)
    parser.file("file", Message("one row a person: marriage, and bounds of birth and death"))
    parser.switch("demo", Message("run on a simulated register instead"))
    parser.settings("drop_impossible", "until", "birth_window")
    parser.grouped(names_for(REGISTERS, READING))
    parser.subject(COMPUTATION.title)
    parser.settings("marriage_gamma")
    parser.options(_PRIORS)
    parser.switch("heaping", Message("also show the exact ages without their heaps on 0 and 5"))
    parser.option("draws", Message("effective draws wanted (1000)"))
    parser.settings("seed")
    Outputs.add_options(parser, with_report=True)


def run(options: dict[str, Any], language: Language) -> None:
    """Estimate adult mortality from a marriage register, then print and save the results."""
    if ("file" in options) == ("demo" in options):
        raise InputError("Name one register file, or give --demo.")
    outputs = Outputs(options, language, seed := checks.seed_or_new(options.get("seed")))
    register, notes = _register(options, seed, outputs, language)
    stem = "registre-simule-" if "demo" in options else "registre-"
    table_files = [f"{stem}{name}.csv" for name in ("parametres", "survie", "personnes")]
    heaping_figures = [f"arrondis-{name}" for name in _FILE_NAMES.values() if "heaping" in options]
    files = [*table_files, *(f"registre-{name}.csv" for name in heaping_figures)]
    if "demo" in options:
        files.append(_DEMO_FILE)
    outputs.prepare(
        accounts.of_inputs("register", register), files, ["mortalite", *heaping_figures]
    )
    heaps = list(_heaps(register)) if "heaping" in options else []
    pairs = {
        name: typed_list(options[name]) for name in ("marriage_gamma", *_PRIORS) if name in options
    }
    mortality = registers.estimate(
        register, until=options.get("until"), **pairs, draws=options.get("draws", 1000), seed=seed
    )
    register = mortality.register
    tables, warnings = mortality.tables(), mortality.warnings
    content = _content(mortality, language)
    content["simulated"] = "demo" in options
    figures: dict[str, Drawing] = {"mortalite": partial(curves, mortality=mortality)}
    for name, table in zip(table_files, [*tables, mortality.people_table()], strict=True):
        outputs.add_file(name, table.csv(language))
    if register.is_dated:
        fit = registers.maximum_likelihood(register)
        tables, warnings = tables + fit.tables(), (*warnings, *fit.warnings)
        content["maximum_likelihood"] = fit.description()
    for name, title, heap in heaps:
        figure_name = f"arrondis-{_FILE_NAMES[name]}"
        figures[figure_name] = partial(heap.draw, title=title)
        outputs.add_file(f"registre-{figure_name}.csv", heap.tables()[0].csv(language))
        content.setdefault("heaping", {})[name] = vars(heap)
    for name, draw in figures.items():
        outputs.add_figure(name, draw)
    sentences = [*notes, *register_findings.conclusions(mortality)]
    if report := outputs.report:
        report.figures += [(draw, _CAPTIONS[name]) for name, draw in figures.items()]
        report.subject, report.results = language(register.name), tables
        report.conclusions.append(("", sentences))
        register_findings.describe(report, mortality)
    parts = [table.aligned(language) for table in (*register.tables(), *tables)]
    parts += map(language, [*register_findings.settings(mortality), *sentences])
    outputs.finish("\n\n".join(parts), content, warnings)


def _register(
    options: dict[str, Any], seed: int, outputs: Outputs, language: Language
) -> tuple[Register, list[Message]]:
    """Return the user's register or, with --demo, a simulated one and a note that says so."""
    read_options = flags.reading(options)
    if "file" in options:
        drop, window = "drop_impossible" in options, options.get("birth_window")
        return reading.load(options["file"], drop, window, read_options), []
    if unused_flags := options.keys() & {
        "birth_window",
        "drop_impossible",
        "until",
        *read_options.given,
    }:
        raise InputError(
            "{flag} applies to a file, not to --demo. Leave it out.", flag=flag(min(unused_flags))
        )
    gamma = typed_list(options.get("marriage_gamma", HENRY_MARRIAGE))
    register = registers.simulate(_DEMO_SIZE, marriage_gamma=gamma, seed=seed)
    columns = [Column("id", register.people)]
    for name in COLUMNS:
        years = getattr(register, name)
        columns.append(Column(name, ["" if math.isnan(y) else Number(y, ".4f") for y in years]))
    outputs.add_file(_DEMO_FILE, Table(SUMMARY, columns).csv(language))
    note = Message(
        "These data are SIMULATED, with a true life expectancy at 15 of {years:.2f} years.",
        years=registers.life_expectancy(*HENRY_LAW),
    )
    return register, [note]


def _heaps(register: Register) -> Iterator[tuple[str, Message, Heaping]]:
    """Yield the name, title and smoothed counts of the exact ages at marriage, then at death."""
    exact_ages = {
        "marriage": (Message("age at marriage"), register.ages_at_marriage()),
        "death": (Message("age at death"), register.ages_at_death()),
    }
    if not register.dated_births.any():
        raise InputError("`heaping` needs exact dates of birth, and the register has none.")
    for name, (title, ages) in exact_ages.items():
        if len(ages):
            # A birth worked out from a reported age may miss the birthday by a leap day.
            counts = np.bincount((ages - ADULT + 0.004).astype(int))
            yield name, title, registers.smooth_heaping(counts, ADULT)


def _content(mortality: Mortality, language: Language) -> dict[str, Any]:
    register = mortality.register
    return {
        "register": {
            "name": language(register.name),
            "people": len(register),
            "types": register.types,
        },
        "until": mortality.follow_up.until,
        "losses": mortality.follow_up.has_losses,
        "marriage_gamma": mortality.marriage_gamma,
        "priors": mortality.priors.description(),
        "seed": mortality.seed,
        **{
            name: {**getattr(mortality, name)._asdict(), "mcse": mortality.mcse[name]}
            for name in QUANTITIES
        },
        "ess": mortality.ess,
        "draws": len(mortality.weights),
        "largest_weight": mortality.weights.max(),
        "ages": AGES,
        "survival": mortality.survival()._asdict(),
        "hazard": mortality.hazard()._asdict(),
        "people": register.people,
        "age_at_marriage": mortality.age_at_marriage._asdict(),
        "age_at_death": mortality.age_at_death._asdict(),
    }
