"""The report: one offline page that can be sent to a colleague."""

import base64
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath
from typing import TypeAlias

from paleodem.core.errors import PaleodemWarning, warning_line, worst_first
from paleodem.core.language import Language, Message, parts_of
from paleodem.core.version import VERSION
from paleodem.data.codebook import Codebook
from paleodem.display import codebooks, files, layout, workbook
from paleodem.display.canvas import Canvas, Drawing, journal_style
from paleodem.display.pages import TEMPLATES, embedded, picture, rendered
from paleodem.display.table import Table, Text, about
from paleodem.settings.table import in_words

_CITATIONS = (
    "Caussinus, H. & Courgeau, D. (2013). A new method for estimating age-at-death structure. In "
    "Séguy, I. & Buchet, L., Handbook of Palaeodemography, ch. 13. Springer.",
    "Caussinus, H., Buchet, L., Courgeau, D. & Séguy, I. Un problème clé de la paléodémographie : "
    "comment estimer l'âge au décès ? Journal de la Société Française de Statistique.",
)
_SOFTWARE = f"The paleodem developers. paleodem {VERSION}."
_WORDS = {
    "warnings": Message("Warnings"),
    "voiding": Message("Read this first"),
    "conclusions": Message("Conclusions"),
    "contents": Message("Contents"),
    "further": Message("Further findings"),
    "caveats": Message("Caveats"),
    "figures": Message("Figures"),
    "more_figures": Message("The other figures"),
    "results": Message("Results"),
    "more_tables": Message("The other tables"),
    "data": Message("The data, and what was read"),
    "codebooks": Message("Appendix: what each column and value was taken to mean"),
    "codebook_file": Message("Download the codebook, to use it with the next file"),
    "folded": Message("A folded part is printed only if you open it first."),
    "workbook": Message("Download all the tables as one workbook (.xlsx)"),
    "method": Message("Methods"),
    "to_copy": Message("This paragraph was written from the run. Click it to select it all."),
    "reproduce": Message("The command that reproduces this, in the folder of your files"),
    "references": Message("References"),
}
_MOST_FIGURES, _MOST_TABLES = 3, 6
# Sentences in groups, each under its heading.
FindingsByHeading: TypeAlias = list[tuple[Text, list[Message]]]


@dataclass
class Report:
    """The parts of a report. The first figure and the `conclusions` make its first screen.

    `command` is what reproduces it, and `figures` are drawings with their captions.
    `subject` is what its downloads are named for, and a `selection` of skeletons ends its title.
    `codebooks` are those of the files read, each after the name of its file.
    The `leading` tables are the ones left unfolded; failing any, the first `results` are.
    """

    command: str = ""
    title: Message = field(default_factory=lambda: Message("Age-at-death structure"))
    subject: str = ""
    selection: Text = ""
    facts: list[tuple[Message, Text]] = field(default_factory=list)
    verdict: Message | None = None
    figures: list[tuple[Drawing, Message]] = field(default_factory=list)
    conclusions: FindingsByHeading = field(default_factory=list)
    further: FindingsByHeading = field(default_factory=list)
    caveats: list[Message] = field(default_factory=list)
    leading: list[Table] = field(default_factory=list)
    results: list[Table] = field(default_factory=list)
    inputs: list[Table] = field(default_factory=list)
    codebooks: list[tuple[str, Codebook]] = field(default_factory=list)
    method: list[Message] = field(default_factory=list)
    citations: Sequence[str] = _CITATIONS

    def add_tables(self, tables: Sequence[Table]) -> None:
        """Add tables of results to the report, in which those of lowest `rank` are shown unfolded.

        The others, and those without a rank, are folded. If a table is repeated under the drift,
        only the repeat may be unfolded, since it is the one to publish.
        """
        twinned = {table.rank for table in tables if table.drifted}
        ranked = [
            table for table in tables if table.rank and table.drifted == (table.rank in twinned)
        ]
        ranked.sort(key=lambda table: table.rank or 0)
        leading = ranked[: _MOST_TABLES - len(self.leading)]
        self.leading += leading
        self.results += [table for table in tables if not any(table is other for other in leading)]

    @property
    def _whole_title(self) -> Message:
        if not self.selection:
            return self.title
        return Message("{name}: {value}", name=self.title, value=self.selection)

    @property
    def tables(self) -> list[Table]:
        """All the tables, in the order of the page and of the workbook."""
        return [*self.leading, *self.results, *self.inputs]

    def workbook(self, warnings: Iterable[PaleodemWarning], language: Language) -> bytes:
        """Return the report's tables as an .xlsx file, with its sentences on the first sheet."""
        language = in_words(language.code)
        facts = (Message("{name}: {value}", name=name, value=value) for name, value in self.facts)
        findings = [
            about(title, text)
            for title, texts in (*self.conclusions, *self.further)
            for text in texts
        ]
        remarks = [self._whole_title, *facts, *map(warning_line, worst_first(warnings))]
        remarks += [*filter(None, [self.verdict]), *findings, *self.caveats, *self.method]
        return workbook.content(self.tables, _Unsaid(language)(remarks), language)

    def content(
        self, read: Iterable[Message], warnings: Iterable[PaleodemWarning], language: Language
    ) -> bytes:
        """Return the report as one HTML page. `read` are the sentences on the files read."""
        warnings, language = worst_first(warnings), in_words(language.code)
        with journal_style():
            figures = [
                (picture(draw(Canvas(language))), _numbered(Message("Figure"), rank, caption))
                for rank, (draw, caption) in enumerate(self.figures, 1)
            ]
        unsaid, stem = _Unsaid(language), file_stem(self.subject)
        caveats, tables = unsaid(self.caveats), list(self._shown_tables(language, unsaid, stem))
        unfolded = min(_MOST_TABLES, len(self.leading or self.results))
        results = len(self.leading) + len(self.results)
        facts: dict[str, dict[str, Text]] = {}
        for name, value in self.facts:
            facts.setdefault(language(name), {})[language(value)] = value
        codebook_rows = codebooks.as_rows((book for _, book in self.codebooks), language)
        page = rendered(
            TEMPLATES / "report.html",
            language,
            report=self,
            title=self._whole_title,
            facts=facts,
            voiding=[warning.message for warning in warnings if warning.voids],
            warnings=[warning.message for warning in warnings if not warning.voids],
            figures=(figures[:1], figures[1:_MOST_FIGURES], figures[_MOST_FIGURES:]),
            tables=(tables[:unfolded], tables[unfolded:results], tables[results:]),
            caveats=caveats,
            workbook=embedded(self.workbook(warnings, language), workbook.KIND),
            stem=results_name(self.subject, language),
            codebooks=[
                codebooks.appendix(book, name).html(language) for name, book in self.codebooks
            ],
            codebook_file=embedded(codebooks.as_csv(codebook_rows, language), "text/csv"),
            read=list(map(language, read)),
            method=_Unsaid(language)(self.method),
            citations=[*dict.fromkeys(self.citations), _SOFTWARE],
            words=_WORDS,
        )
        return files.utf8(page)

    def _shown_tables(
        self, language: Language, unsaid: "_Unsaid", stem: str
    ) -> Iterator[dict[str, object]]:
        """Yield what the template needs of each table: its HTML, its new notes and its CSV file."""
        tabs = zip(self.tables, workbook.tab_names(self.tables, language), strict=True)
        for rank, (table, name) in enumerate(tabs, 1):
            shown = replace(table.rounded(), title=_numbered(Message("Table"), rank, table.title))
            yield {
                "parts": [part.html(language) for part in layout.in_parts(shown, language)],
                "notes": unsaid(filter(None, [table.note])),
                "csv": embedded(table.csv(language), "text/csv"),
                "name": name,
                "file": f"{stem}-{file_stem(name)}.csv",
            }


def workbook_of(page: str) -> bytes:
    """Return the .xlsx file that the page of a report holds."""
    return base64.b64decode(
        page.partition(f'href="data:{workbook.KIND};base64,')[2].partition('"')[0]
    )


def file_stem(name: str) -> str:
    """Return a file's name without its suffix, in a form that any system accepts for a download."""
    plain = re.sub(r"\.[a-zA-Z]\w{0,3}$", "", PureWindowsPath(name).name)
    return re.sub(r"\W+", "-", plain).strip("-")[:60] or "site"


def results_name(subject: str, language: Language) -> str:
    """Return the stem of the downloads about a subject, such as "inventory-results".

    It is never that of the user's own workbook, which a download could then replace.
    """
    return language.say("{name}-results", name=file_stem(subject))


def _numbered(kind: Message, rank: int, text: Message) -> Message:
    return Message("{kind} {rank}. {text}", kind=kind, rank=rank, text=text)


class _Unsaid:
    """A filter that lets each sentence through only the first time that it is given."""

    def __init__(self, language: Language) -> None:
        self._language, self._said = language, set[str]()

    def __call__(self, texts: Iterable[Message]) -> list[Message]:
        sentences = {self._language(part): part for text in texts for part in parts_of(text)}
        unsaid = [sentence for words, sentence in sentences.items() if words not in self._said]
        self._said.update(sentences)
        return unsaid
