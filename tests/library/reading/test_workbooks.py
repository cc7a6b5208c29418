import datetime
import tracemalloc
import zipfile

import openpyxl
import pytest
from books import FORMATS, Page, save
from files_read import said, site, sites
from odf import opendocument, table, text

from paleodem import InputError, registers

in_each_format = pytest.mark.parametrize("kind", FORMATS)


def counts(*values):
    return [["stade", "effectif"], *zip(["I", "II", "III"], values, strict=True)]


NOTES = [["Fouille de la nef"], ["Comptages provisoires"]]
DETAILS = [["Campagne", 2019], ["Surface", 45], ["Niveaux", 3]]
LEGEND = [["Stade", "Définition"], ["I", "ouvert"], ["II", "en cours"], ["III", "fermé"]]
FINDS = [["Tombe", "Objet", "Nombre"], ["T1", "fibule", 2], ["T1", "perle", 3]]


@in_each_format
@pytest.mark.parametrize("other", [NOTES, DETAILS, LEGEND, FINDS, Page(counts(1, 2, 3), True)])
def test_a_sheet_that_is_hidden_or_of_another_kind_never_stands_in(kind, other):
    found = site(save(kind, Site=counts(9, 20, 5), Autre=other))
    assert found.counts.tolist() == [9, 20, 5]
    assert (found.account.sheet, found.account.other_sheets) == ("Site", ("Autre",))
    with pytest.raises(InputError, match='#Site", cell B3, line 3: "2O"'):
        site(save(kind, Site=counts(9, "2O", 5), Autre=other))


@in_each_format
@pytest.mark.parametrize("flawed", [counts(9, None, 5), [["id", "stade"], ["a", "VIII"]]])
def test_a_sheet_with_a_mistake_could_still_be_meant(kind, flawed):
    with pytest.raises(InputError, match=r"several sheets .*\(Femmes, Hommes\)"):
        site(save(kind, Femmes=flawed, Hommes=counts(1, 2, 3)))


@in_each_format
def test_a_hidden_sheet_is_read_only_by_name(kind):
    book = save(kind, Notes=NOTES, Ancien=Page(counts(1, 2, 3), hidden=True))
    with pytest.raises(InputError, match=f'"{book}#Ancien"'):
        site(book)
    assert site(f"{book}#ancien").counts.tolist() == [1, 2, 3]


GRAVES = [
    ["Tombe", "Période", "Stade"],
    ["T1", "GR", "I"],
    ["T2", None, "III"],
    ["T3", None, "III"],
    ["T4", "M", "II"],
    ["T5", None, "II"],
]


@in_each_format
def test_a_merged_cell_counts_in_each_of_its_rows(kind):
    book = save(kind, Site=Page(GRAVES, merged=[(1, 1, 3, 1), (4, 1, 2, 1)]))
    assert site(book, select="Période=GR").counts.tolist() == [1, 0, 2]
    assert list(sites(book, group="Période")) == ["GR", "M"]


@in_each_format
def test_a_banner_and_a_skeleton_merged_over_two_rows(kind):
    rows = [["id", "objet", "stade"], ["Nef nord"], ["a", "clou", "I"], [None, "perle", None]]
    found = site(save(kind, Site=Page(rows, merged=[(1, 0, 1, 3), (2, 0, 2, 1), (2, 2, 2, 1)])))
    assert (found.counts.tolist(), found.account.left_out) == ([1, 0, 0], {"note": 1, "merged": 1})


@in_each_format
def test_headings_on_two_rows(kind):
    rows = [
        ["Stade", "Effectif"],
        [None, "Hommes", "Femmes"],
        ["I", 1, 2],
        ["II", 3, 4],
        ["III", 5, 6],
    ]
    found = sites(save(kind, Site=Page(rows, merged=[(0, 0, 2, 1), (0, 1, 1, 2)])))
    assert {name: one.counts.tolist() for name, one in found.items()} == {
        "Hommes": [1, 3, 5],
        "Femmes": [2, 4, 6],
    }


@in_each_format
def test_hidden_rows_and_columns_are_read_and_said(kind):
    found = site(save(kind, Site=Page(GRAVES, hidden_rows=(4, 5), hidden_columns=(2,))))
    assert found.counts.tolist() == [1, 2, 2]
    assert "hidden by a filter, or by hand, were counted too: 2" in said(found)
    assert "columns are hidden, and were read: Stade" in said(found)


@in_each_format
@pytest.mark.parametrize(
    ("page", "wording"),
    [
        (counts(9, "#N/A", 5), "cell B3, line 3: the cell holds the error #N/A"),
        (counts("#REF!", "#REF!", "#REF!"), "cell B2, line 2: the cell holds the error #REF!"),
        ([*GRAVES, ["T6", "M", "#N/A"]], "cell C7, line 7: the cell holds the error #N/A"),
        (counts("30%", "50%", "20%"), "shares"),
        (Page(counts(9, None, 5), merged=[(1, 1, 2, 1)]), "cell B3, line 3: one count is merged"),
    ],
)
def test_cells_that_are_not_what_they_seem(kind, page, wording):
    with pytest.raises(InputError, match=wording):
        site(save(kind, Site=page))


@in_each_format
def test_an_error_cell_matters_only_where_it_is_used_and_may_be_declared_missing(kind):
    book = save(kind, Site=[*GRAVES, ["T6", "#REF!", "I"], ["T7", "M", "#N/A"]])
    assert site(book, missing=["#N/A"]).counts.tolist() == [2, 2, 2]
    with pytest.raises(InputError, match="cell B7"):
        site(book, missing=["#N/A"], select="Période=M")


@pytest.mark.parametrize(
    ("cell", "wording"), [("#REF!", "holds the error #REF!"), ("=A2+40", r"=A2\+40 was never")]
)
def test_a_registers_broken_cell_is_no_unknown_date(cell, wording):
    book = save("xlsx", Registre=[["mariage", "décès_max"], [1700, 1740], [1701, cell]])
    with pytest.raises(InputError, match=f"cell B3, line 3: .*{wording}"):
        registers.read(book, drop_impossible=True)


@pytest.mark.parametrize("epoch", [datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)])
def test_dates_in_both_of_excels_calendars(epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["marriage", "death_max"])
    book.active.append([datetime.date(1910, 2, 1), 1950])
    book.save("book.xlsx")
    assert registers.read("book.xlsx").marriage == pytest.approx([1910 + 31 / 365])


def test_a_date_before_1900():
    book = openpyxl.Workbook()
    book.active.append(["marriage", "death_max"])
    book.active.append([datetime.date(1781, 2, 1), 1812])
    book.save("book.xlsx")
    assert registers.read("book.xlsx").marriage == pytest.approx([1781 + 31 / 365], abs=1e-9)


def with_stray_xlsx(address):
    book = openpyxl.load_workbook(save("xlsx", Site=counts(9, 20, 5)))
    book.active[address] = 1
    book.save("book.xlsx")
    return "book.xlsx"


def with_stray_ods(_):
    book = opendocument.load(save("ods", Site=counts(9, 20, 5)))
    (sheet,) = book.getElementsByType(table.Table)
    gap, last, stray = (
        table.TableRow(numberrowsrepeated=1048571),
        table.TableRow(),
        table.TableCell(),
    )
    gap.addElement(table.TableCell(numbercolumnsrepeated=16384))
    stray.addElement(text.P(text="x"))
    for parent, child in [
        (last, table.TableCell(numbercolumnsrepeated=16383)),
        (last, stray),
        (sheet, gap),
        (sheet, last),
    ]:
        parent.addElement(child)
    book.save("book.ods")
    return "book.ods"


@pytest.mark.parametrize(
    ("make", "address"),
    [(with_stray_xlsx, place) for place in ("XFD1048576", "B500000", "XFD2")]
    + [(with_stray_ods, "XFD1048576")],
)
def test_a_stray_far_cell_is_named_and_costs_no_memory(make, address):
    def measured(book):
        tracemalloc.start()
        found, peak = site(book), tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found, peak

    _, usual = measured(save("xlsx", Site=counts(9, 20, 5)))
    found, peak = measured(make(address))
    assert found.counts.tolist() == [9, 20, 5]
    assert f"were not read: {address}." in said(found)
    # One pointer for each row down to the stray cell would take 4 MB at least.
    assert peak - usual < 1e6


def test_a_zip_file_that_is_no_workbook():
    with zipfile.ZipFile("book.xlsx", "w") as archive:
        archive.writestr("notes.txt", "nothing")
    with pytest.raises(InputError, match="cannot be read"):
        site("book.xlsx")
