"""Workbooks, written by other libraries or from the formats' specifications."""

import datetime
import io
import zipfile

import openpyxl
import pytest

from fishstock.readers.cells import workbook

CATCH = [[], [None, "Table 3"], [None, "Year", "Catch (t)"], [None, 2001, 1.234], [None, "2002", 2.345]]
EFFORT = [["Year", "Effort"], [2001, 5], [2002, 6]]


def xlsx(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xls(sheets):
    book = pytest.importorskip("xlwt").Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods(sheets):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row or [None]))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content>{body}</office:document-content>")
    return buffer.getvalue()


@pytest.mark.parametrize("form", [xlsx, xls, ods])
def test_the_only_table_is_found_whatever_the_files_name(read, form):
    stock = read(
        "catch", form({"Read me": [["Landings, all ports"], ["Compiled", 2024], ["Version", 2]], "Data": CATCH})
    )
    assert (stock.catch.years.tolist(), stock.catch.values.tolist()) == ([2001, 2002], [1.234, 2.345])
    assert stock.sources[0].warnings == ()
    assert "header in row 3" in stock.sources[0].notes[0]


def test_two_sheets_that_could_be_the_catch_need_sheet(read, refusal):
    content = xlsx({"North": CATCH, "South": [["Year", "Gillnet"], [2001, 7]]})
    assert "'North', 'South'. Name one with `sheet`" in refusal("catch", content)
    assert read("catch", content, sheet="south").catch.values.tolist() == [7]
    assert "'North', 'South'" in refusal("catch", content, sheet="East")


def test_the_one_sheet_that_fits_is_read_with_a_warning(read):
    stock = read("catch", xlsx({"A": EFFORT, "B": CATCH}))
    assert stock.catch.values[0] == 1.234
    assert "`sheet`" in stock.sources[0].warnings[0]


def test_a_hidden_sheet_is_passed_over(read):
    content = xlsx({"New": CATCH, "Old": CATCH[:-1]}, lambda book: setattr(book["Old"], "sheet_state", "hidden"))
    assert read("catch", content).catch.years.size == 2


def test_errors_on_another_sheet(read):
    content = xlsx({"CPUE": [["Year", "LL"], [2001, 5]], "SE": [["Year", "LL"], [2001, 0.2]]})
    assert read("index", content, sheet="CPUE", se_sheet="SE").indices[0].se.tolist() == [0.2]


def test_merged_labels_cover_their_rows(read):
    rows = [["Species", "Year", "Gear", "Catch"], ["COM", 2001, "A", 1], [None, None, "B", 2], ["KAW", 2001, "A", 4]]
    content = xlsx({"Data": rows}, lambda book: [book["Data"].merge_cells(cells) for cells in ("A2:A3", "B2:B3")])
    assert read("catch", content, where={"Species": "COM"}).catch.values.tolist() == [3]


def test_date_cells(read):
    rows = [["Length", datetime.datetime(2020, 7, 1), datetime.date(2021, 1, 1)], [1, 2, 3], [2, 4, 5]]
    assert read("lengths", xlsx({"Data": rows})).lengths[0].dated.times.tolist() == [2020.5, 2021]


def test_a_fault_names_the_sheet_and_row(refusal):
    assert "sheet 'Data', row 6" in refusal("catch", xlsx({"Data": [*CATCH, [None, 2003, -1]]}))


def test_a_workbook_that_unpacks_too_large_is_refused(refusal, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_BYTES", 1000)
    assert "unpacks to" in refusal("catch", xlsx({"Data": CATCH}))


def test_a_stray_far_cell_is_refused(refusal):
    content = xlsx({"Data": CATCH}, lambda book: book["Data"].cell(1_000_000, 16_000, 1))
    assert "stray cells" in refusal("catch", content)


@pytest.mark.parametrize("form", [xlsx, xls])
def test_a_damaged_workbook_is_refused(refusal, form):
    assert "damaged" in refusal("catch", form({"Data": CATCH})[:900])
