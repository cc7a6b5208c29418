"""Random sheets that are clean, and the ways in which real ones are not. All are invented."""

import csv
import random
import statistics
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import paleodem
from paleodem.evidence import references
from paleodem.reading.drafting.draft import collecting
from paleodem.reading.drafting.telling import OpenQuestions
from paleodem.reading.options import AS_FOUND
from paleodem.reading.sites import scored_sites


@dataclass(frozen=True)
class Column:
    """`values` each come twice at least, and `oddities` fit none of the column's readings."""

    heading: str
    values: list[str]
    oddities: list[str]
    options: dict = field(default_factory=dict)


def numbers(start, stop):
    return [str(number) for number in range(start, stop + 1)]


WORDS = ["frag", "à revoir"]
SCORES = [
    Column("Stade sutures", numbers(1, 5), ["2,3", "9", "0", "12", "x", "-1", "33", *WORDS]),
    Column("Stade", ["I", "II", "III", "IV", "V"], ["9", "VII", "1,33", "05-sept", *WORDS]),
    Column("Stade", list("ABCDE"), ["9", "G", "99", *WORDS]),
    Column("Coefficient", numbers(0, 40)[::3], ["41", "99", "X", "-3", *WORDS]),
    Column("Sutures", ["0,4", "1,3", "2", "2,7", "3,6"], ["38", "9", *WORDS]),
]
NO_AGES = ["200", "5 kg", "vieillot", "05-sept", "9-5"]
AGES = [
    Column("Âge", ["0-1", "1-4", "5-9", "10-14", "15-19", "adulte"], NO_AGES),
    Column("Âge", ["0-5", "5-10", "10-15", "15-20", "adulte", ""], NO_AGES),
    Column("Alter", ["infans I", "infans II", "juvenis", "erwachsen"], NO_AGES),
    Column("age", ["[0,4]", "(4,9]", "(9,14]", "(14,19]", "adult"], NO_AGES),
    Column("age", ["infant", "child", "subadult", "adult"], NO_AGES),
]
FEATURES = [
    Column("Cribra", ["présent", "absent", ""], ["NO", "peut-être", "9"]),
    Column("Hypoplasie", ["0", "1", "NA"], ["9", "0,5", "peut-être"]),
    Column("Stature", numbers(152, 183)[::3], ["1820", "0", "1,73", "999", "grand"]),
    Column("Objets", numbers(0, 11), ["150", "beaucoup"]),
    Column("Conservation", ["10%", "25%", "40%", "55%", "70%", "85%"], ["mauvaise"]),
]
PERIOD = Column("Période", ["Mérovingien", "Carolingien"], ["Carolingein"], {"group": "Période"})
SEX = Column("Sexe", ["F", "M", "F?", "indét."], [])
TOOTH_ODDITIES = ["x", "14", "20", "2,3", "carie"]
KNOWN = [
    Column("age", numbers(20, 89)[::5], ["300", "adult", "12-oct"]),
    Column("stage", numbers(1, 6), ["9", "99", "M", "-1", "2,3", "25", "x"]),
]
UNRELATED = [
    ("Profondeur (cm)", numbers(40, 140)),
    ("Fouilleur", ["Max", "Léa", "Tous"]),
    ("Commune", ["Somme", "Oise"]),
    ("Remarque", ["", "", "crâne écrasé", "voir total p. 3"]),
    ("Nb sutures observées", numbers(6, 10)),
    ("Carré", ["A", "B", "C", "D"]),
    ("Date de fouille", ["2019-06-12", "2020-07-03"]),
    ("Niveau", numbers(1, 5)),
    ("Tranchée", ["I", "II", "III"]),
]


@dataclass(frozen=True)
class Sheet:
    """`rows` are those of individuals, and `footer` the others. The first cell names each."""

    kind: str
    columns: list[Column]
    rows: list[list[str]]
    separator: str
    footer: list[list[str]] = field(default_factory=list)

    def read(self):
        """The sheet's codebook, with or without open questions."""
        with Path("sheet.csv").open("w", newline="", encoding="utf-8") as file:
            headings = [column.heading for column in self.columns]
            csv.writer(file, delimiter=self.separator).writerows(
                [headings, *self.rows, *self.footer]
            )
        options = {key: value for column in self.columns for key, value in column.options.items()}
        if covariates := [column.heading for column in self.columns if column in FEATURES]:
            options["covariates"] = covariates
        for column in (column for column in self.columns if column in AGES):
            options["age_range"] = column.heading
        with collecting() as drafted, suppress(OpenQuestions):
            READERS[self.kind](options)
        return drafted[-1]


def _read_teeth(_):
    scored_sites.read(references.load("Teeth", AS_FOUND), "sheet.csv", AS_FOUND)


READERS = {
    "site": lambda options: paleodem.read_sites("sheet.csv", "Lisb5x13", **options),
    "teeth": _read_teeth,
    "known ages": lambda _: paleodem.read_reference("sheet.csv", [20, 40, 60]),
    "register": lambda _: paleodem.registers.read("sheet.csv"),
}


def _dates(heading, first_year, rng):
    days = [f"{rng.randint(13, 28)}/{rng.randint(1, 12):02}/{first_year + n}" for n in range(8)]
    return Column(heading, days, ["31/02/1750", "vers 1750", "illisible", "04/25/1750"])


def clean(rng: random.Random):
    kind = rng.choice(["site", "site", "site", *READERS])
    if kind == "site":
        columns = [rng.choice(SCORES), *rng.sample(FEATURES, rng.randint(0, 2))]
        columns += rng.sample([rng.choice(AGES), PERIOD, SEX], rng.randint(0, 3))
    elif kind == "teeth":
        teeth = rng.sample(["31", "33", "34", "35", "36", "37", "46"], 4)
        columns = [Column(tooth, [*numbers(2, 13), ""], TOOTH_ODDITIES) for tooth in ("38", *teeth)]
    elif kind == "known ages":
        columns = [*KNOWN, *rng.sample([SEX], rng.randint(0, 1))]
    else:
        years = {"Né le": 1700, "Marié le": 1725, "Décédé le": 1760}
        columns = [_dates(heading, year, rng) for heading, year in years.items()]
    rng.shuffle(columns)
    size = rng.randint(36, 120)
    cells = []
    for column in columns:
        drawn = [*column.values * 2, *rng.choices(column.values, k=size - 2 * len(column.values))]
        cells.append(rng.sample(drawn, size))
    pattern = rng.choice(["S{}", "T-{:03}", "{}"])
    names = Column(rng.choice(["id", "N° tombe", "Individu"]), [], [])
    rows = [[pattern.format(rank), *row] for rank, row in enumerate(zip(*cells, strict=True), 1)]
    return Sheet(kind, [names, *columns], rows, rng.choice(";,\t"))


def with_summary_row(sheet, rng):
    label, summary = rng.choice(
        [
            ("Moyenne", statistics.fmean),
            ("Total", sum),
            ("NMI", len),
            ("Max", max),
            ("Mean", statistics.fmean),
        ]
    )
    row = [label]
    for cells in list(zip(*sheet.rows, strict=True))[1:]:
        values = [
            float(cell.replace(",", ".")) for cell in cells if cell.replace(",", "").isdecimal()
        ]
        row.append(f"{summary(values):.2f}".removesuffix(".00").replace(".", ",") if values else "")
    return replace(sheet, footer=[*sheet.footer, row])


def with_legend(sheet, rng):
    column = rng.choice(sheet.columns[1:])
    codes = zip(
        filter(None, column.values), ["premier cas", "second cas", "autre cas"], strict=False
    )
    lines = [[rng.choice(["Légende :", "Legend", "Codes"])]]
    lines += [[code, text] if rng.random() < 0.7 else [f"{code} = {text}"] for code, text in codes]
    blank = [""] * len(sheet.columns)
    return replace(sheet, footer=[*sheet.footer, *([*line, *blank[len(line) :]] for line in lines)])


def with_unrelated_column(sheet, rng):
    heading, values = rng.choice(UNRELATED)
    place = rng.randint(1, len(sheet.columns))
    columns = [*sheet.columns[:place], Column(heading, values, []), *sheet.columns[place:]]
    rows = [[*row[:place], rng.choice(values), *row[place:]] for row in sheet.rows]
    return replace(sheet, columns=columns, rows=rows)


def reordered(sheet, rng):
    return replace(sheet, rows=rng.sample(sheet.rows, len(sheet.rows)))


def with_cell(sheet, row, index, value):
    rows = [list(cells) for cells in sheet.rows]
    rows[row][index] = value
    return replace(sheet, rows=rows)


def with_another_usual_value(sheet, rng):
    index = rng.randrange(1, len(sheet.columns))
    value = rng.choice(sheet.columns[index].values)
    return with_cell(sheet, rng.randrange(len(sheet.rows)), index, value)


HARMLESS = [
    with_unrelated_column,
    with_another_usual_value,
    reordered,
    with_summary_row,
    with_legend,
]
