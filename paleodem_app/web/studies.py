"""What the user has given and chosen so far, and the settings that it amounts to.

A study never changes: each choice makes a new one. So going back, or a second tab, mixes nothing.
"""

import re
import secrets
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import Any

from paleodem.core import labels
from paleodem.display import codebooks
from paleodem.display.report import file_stem
from paleodem.settings.schema import Panel, Widget
from paleodem.settings.table import SETTINGS
from paleodem_app.web.controls import CONTROLS, OF_LISTS, on_panels

ESTIMATE, COMPARE, AUDIT, REGISTERS = KINDS = ("estimate", "compare", "reference", "registers")
OWN, NO_REFERENCE, DEMO = "own", "none", "demo"
REPORT, PASTED_REFERENCE = "rapport.html", "reference.txt"
_PARTS_OF_AN_ANSWER = 5
_NOT_A_NAME = (("reference", OWN), ("reference", NO_REFERENCE))

_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def safe_name(name: str) -> str:
    """Return a file's name in a form that can neither leave its folder nor pass for a flag."""
    plain = re.sub(r'[\x00-\x1f<>:"/\\|?*#]', "_", PureWindowsPath(name).name[-100:])
    plain = plain.lstrip("-.~ ").rstrip(". ") or "file"
    return f"_{plain}" if _WINDOWS_DEVICES.fullmatch(plain) or plain == REPORT else plain


@dataclass(frozen=True)
class Study:
    """The files and the choices that the user has given to the page so far.

    `kind` is one of KINDS. `site` is the name of a file, a bundled name, or counts. `files` says
    where each uploaded file is kept, by its name. `settings` has the text of each control that is
    set. `answers` are the entries of the codebook that the user gave, each as its file, the three
    parts of its key, and its meaning.
    """

    kind: str = ESTIMATE
    site: str = ""
    reference_file: str = ""
    files: Mapping[str, Path] = field(default_factory=dict)
    settings: Mapping[str, str] = field(default_factory=dict)
    answers: tuple[tuple[str, ...], ...] = ()

    @property
    def is_program(self) -> bool:
        """Whether the study's site is an uploaded R program."""
        return self.site in self.files and labels.folded(self.site).endswith(".r")

    @property
    def name(self) -> str:
        """The stem of the names of the study's downloads: its site, or the audited reference."""
        if self.kind == AUDIT:
            reference = self.sources().get("reference") or self.settings.get("reference", "")
            return file_stem(reference.partition("#")[0])
        is_named = self.site in self.files or self.site[:1].isalpha()
        return file_stem(self.site if is_named else "")

    @property
    def is_ready(self) -> bool:
        """Whether the study has data to read: a site or, for an audit, a reference."""
        return bool(self.settings.get("reference") if self.kind == AUDIT else self.site)

    @property
    def awaits_indicator(self) -> bool:
        """Whether the study still needs the user to choose a reference for the indicator scored.

        The page never assumes one. An R program, an audit and a register need no such choice.
        """
        asks = self.kind in (ESTIMATE, COMPARE) and not self.is_program
        return asks and "reference" not in self.settings

    @property
    def awaits_ranges(self) -> bool:
        """Whether the user chose to have no reference, but has not named the column of ages."""
        no_reference = (
            self.settings.get("reference") == NO_REFERENCE and not self.further_references
        )
        return no_reference and "age_range" not in self.settings

    @property
    def further_references(self) -> list[str]:
        """The references that were added to the first, as bundled names or names of files."""
        return [
            self.settings[name]
            for name in on_panels(Panel.FURTHER_REFERENCES)
            if name in self.settings
        ]

    @property
    def pasted_reference(self) -> str:
        """The text of the reference, if it was typed on the page, where it can then be mended."""
        is_pasted = self.reference_file == PASTED_REFERENCE and "reference" in self.sources()
        return self.files[PASTED_REFERENCE].read_text("utf-8", "replace") if is_pasted else ""

    def with_settings(self, changes: Mapping[str, str]) -> "Study":
        """Return the study with these settings changed. An empty value removes its setting."""
        return replace(self, settings={k: v for k, v in {**self.settings, **changes}.items() if v})

    def with_answer(self, answer: object) -> "Study":
        """Return the study with one more entry of its codebook; raise ValueError if it is none."""
        if not isinstance(answer, list) or list(map(type, answer)) != [str] * _PARTS_OF_AN_ANSWER:
            raise ValueError(answer)
        parts = tuple(part.encode().decode() for part in answer)  # JSON can hold half a character.
        others = (earlier for earlier in self.answers if earlier[:-1] != parts[:-1])
        return replace(self, answers=(*others, parts))

    def without_answers(self, *inputs: str) -> "Study":
        """Return the study without the answers on the files whose names in a codebook start so."""
        kept = (answer for answer in self.answers if not answer[0].startswith(inputs))
        return replace(self, answers=tuple(kept))

    @property
    def _codebook_name(self) -> str:
        """The name of the file of the study's answers, which none of the user's files has."""
        taken = set(map(str.casefold, self.files))
        names = ("_" * rank + codebooks.FILE_NAME for rank in count())
        return next(name for name in names if name not in taken)

    def seeded(self) -> "Study":
        """Return the study with a seed, so that changing one setting changes nothing else.

        An R program is left alone, since it may have its own seed.
        """
        if "seed" in self.settings or self.is_program:
            return self
        return self.with_settings({"seed": str(secrets.randbelow(10**6))})

    def laid_out(self, root: Path) -> Path:
        """Copy the study's files into a new folder under `root`, and return that folder."""
        (folder := root / secrets.token_hex(8)).mkdir()
        for name, path in self.files.items():
            shutil.copyfile(path, folder / name)
        if self.answers:
            (folder / self._codebook_name).write_bytes(codebooks.of_answers(self.answers))
        return folder

    def sources(self) -> dict[str, str]:
        """Return the name of each uploaded file in use, by role: "site", "versus" or "reference".

        A chosen sheet is appended as on the command line, as in "site.xlsx#Sheet1".
        """
        by_role = {}
        if self.site in self.files and not self.is_program:
            by_role["site"] = _with_sheet(self.site, self.settings.get("sheet"))
        if (versus := self.settings.get("versus")) in self.files and self.kind == ESTIMATE:
            by_role["versus"] = _with_sheet(str(versus), self.settings.get("versus_sheet"))
        if self.settings.get("reference") == OWN and self.reference_file:
            by_role["reference"] = _with_sheet(
                self.reference_file, self.settings.get("reference_sheet")
            )
        return by_role

    @property
    def _inputs(self) -> set[str]:
        """The kinds of file that this study reads, as a codebook calls them."""
        if self.kind == REGISTERS:
            return {"register"} if self.site in self.files else set()
        has_reference = "reference" in self.sources() or set(self.further_references) & {
            *self.files
        }
        kinds = {"reference"} if has_reference else set()
        return kinds if self.kind == AUDIT else kinds | {"site"}

    @property
    def controls(self) -> list[str]:
        """The names of the controls that have a use for this study."""
        if self.kind == REGISTERS and self.site not in self.files:
            return ["marriage_gamma", "seed"]
        if self.kind == REGISTERS:
            return [name for name in CONTROLS if REGISTERS in SETTINGS[name].also_for]
        sources, names = self.sources(), on_panels(Panel.REFERENCE)
        if "reference" in sources:
            names += on_panels(Panel.REFERENCE_FILE)
        if "site" in sources:
            names += on_panels(Panel.SITE_FILE)
        elif "reference" in sources:
            names += OF_LISTS
        if self.kind == AUDIT:
            return names
        names += [*on_panels(Panel.PRIOR, Panel.MORE), *self._controls_of_an_estimate()]
        if self.kind == COMPARE:
            return [name for name in names if COMPARE in SETTINGS[name].also_for]
        if "age_range" in self.settings or self.further_references:
            return names
        return [name for name in names if not CONTROLS[name].needs_children]

    def _controls_of_an_estimate(self) -> list[str]:
        """Return the controls of the further references and questions. An R program has none."""
        if self.is_program:
            return []
        sources, names = self.sources(), []
        if "site" in sources and not self.awaits_indicator:
            names += on_panels(Panel.FURTHER_REFERENCES)[: 1 + len(self.further_references)]
        if "site" in sources:
            names += on_panels(Panel.QUESTIONS)
        if self.site:
            names += on_panels(Panel.OTHER_SITE)
        if "reference" in sources:
            names += on_panels(Panel.TRAITS)
        return names

    def options(self) -> dict[str, Any]:
        """Return the study's settings under the library's names. A switch that is on is True."""
        wanted = {name for name in self.controls if not CONTROLS[name].part_of}
        options: dict[str, Any] = {"site": self.site} | {
            name: _as_given(name, value)
            for name, value in self.settings.items()
            if name in wanted and (name, value) not in _NOT_A_NAME
        }
        options |= self.sources()
        if any(answer[0].split()[0] in self._inputs for answer in self.answers):
            options["codebook"] = self._codebook_name
        if "traits" in options:
            options["traits"] = "all"
        if self.further_references and on_panels(Panel.FURTHER_REFERENCES)[0] in self.controls:
            options["reference"] = [
                *filter(None, [options.get("reference")]),
                *self.further_references,
            ]
        if "versus" in options:
            options["versus"] = [options["versus"]]
        if "age_range" in options and "age_to" in self.settings:
            options["age_range"] += "," + self.settings["age_to"]
        if self.kind == REGISTERS:
            site = options.pop("site")
            return {**({"file": site} if self.site in self.files else {"demo": True}), **options}
        if self.kind == AUDIT:
            return {k.removeprefix("reference_"): v for k, v in options.items() if k != "site"}
        return {"script": options.pop("site"), **options} if self.is_program else options


def _as_given(name: str, value: str) -> object:
    widget = CONTROLS[name].widget
    if widget is Widget.SWITCH:
        return True
    return value.split("\n") if widget is Widget.TICKS else value


def _with_sheet(name: str, sheet: str | None) -> str:
    return f"{name}#{sheet}" if sheet else name
