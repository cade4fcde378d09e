import datetime
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from helpers import close

import redlang
from redlang.model import caps

PARTS = [["Component", "Reliability"], ["pump", 0.9], ["valve", 0.8]]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def load(book=None, braces="", rest="system series(all)"):
    if book:
        book.save("bom.xlsx")
    return redlang.loads(f'components from "bom.xlsx" {braces}\n{rest}')


def reliabilities(model):
    return {part.name: float(part.options[0].life.works) for part in model.components}


def rewrite(change):
    """Edit the first sheet's XML, to get what openpyxl cannot write."""
    with zipfile.ZipFile("bom.xlsx") as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    members["xl/worksheets/sheet1.xml"] = change(members["xl/worksheets/sheet1.xml"])
    with zipfile.ZipFile("bom.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)


def test_the_only_sheet_that_fits_is_read_under_its_titles():
    book = workbook(Cover=[["Bill of materials"]], Parts=[["Station 4"], [], ["Checked", 2024], *PARTS], Empty=[])
    book["Parts"].merge_cells("A1:B1")
    assert reliabilities(load(book)) == {"pump": 0.9, "valve": 0.8}


def test_of_two_sheets_that_fit_one_must_be_named():
    book = workbook(Old=PARTS, New=PARTS[:2])
    with pytest.raises(redlang.ModelError, match="several sheets fit: 'Old', 'New'"):
        load(book)
    with pytest.raises(redlang.ModelError, match="did you mean 'New'"):
        load(book, '{ sheet = "Neww" }')
    assert reliabilities(load(book, '{ sheet = "new" }')) == {"pump": 0.9}


def test_percent_formats_and_numbers_as_names():
    book = workbook(Parts=[["Component", "Reliability (%)"], [101, 0.995], [7, 99], [2.5, "90%"]])
    book["Parts"]["B2"].number_format = "0.0%"
    book["Parts"]["A3"].number_format = "000"
    assert reliabilities(load(book)) == {"101": 0.995, "007": 0.99, "2.5": 0.9}


def test_a_stored_number_is_never_taken_for_thousands():
    model = load(workbook(Parts=[["Component", "MTBF (y)"], ["a", 1.125], ["b", "2,5"]]), rest="path a, b\nmission 1 d")
    assert [part.options[0].life.rate * 8760 for part in model.components] == [close(1 / 1.125), close(0.4)]


def test_a_merged_cell_holds_in_each_of_its_rows():
    book = workbook(Parts=[["Component", "Option", "Reliability"], ["pump", "a", 0.9], [None, "b", 0.8]])
    book["Parts"].merge_cells("A2:A3")
    assert [option.name for option in load(book).components[0].options] == ["a", "b"]


def test_a_formula_needs_its_stored_value_only_where_it_is_used():
    book = workbook(Parts=[[*PARTS[0], "Check"], ["pump", "=1-0.1", "=1+1"], ["valve", 0.8, "=2"]])
    with pytest.raises(redlang.ModelError, match=r"sheet 'Parts', row 2, column B.*no stored value"):
        load(book)
    assert reliabilities(load(rest="system valve")) == {"valve": 0.8}
    rewrite(lambda xml: re.sub(r"(<f>1-0.1</f>)<v ?/?>(</v>)?", r"\1<v>0.9</v>", xml))
    assert reliabilities(load()) == {"pump": 0.9, "valve": 0.8}


@pytest.mark.parametrize(
    ("value", "cause"),
    [("#DIV/0!", "holds the error"), (datetime.date(2024, 5, 1), "a date"), (1.5, "between 0 and 1")],
)
def test_an_error_gives_file_sheet_row_and_column(value, cause):
    with pytest.raises(redlang.ModelError, match=cause) as caught:
        load(workbook(Parts=[[], *PARTS, ["fan", value]]))
    place = caught.value.diagnostics[0].to_dict()
    assert (place["file"], place["sheet"], place["line"], place["column"]) == ("bom.xlsx", "Parts", 5, 2)


def test_cells_beyond_the_stated_dimensions_are_read():
    workbook(Parts=PARTS).save("bom.xlsx")
    rewrite(lambda xml: xml.replace('ref="A1:B3"', 'ref="A1:B2"'))
    assert reliabilities(load()) == {"pump": 0.9, "valve": 0.8}


def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch):
    workbook(Parts=PARTS).save("bom.xlsx")
    rewrite(lambda xml: xml + " " * 2_000_000)
    monkeypatch.setattr(caps, "WORKBOOK_BYTES", 1_000_000)
    with pytest.raises(redlang.ModelError, match="unpacks to more than the limit of 1 MB"):
        load()


def test_entities_in_a_workbook_are_not_expanded():
    workbook(Parts=PARTS).save("bom.xlsx")
    rewrite(lambda xml: '<!DOCTYPE x [<!ENTITY r "0.9">]>' + xml.replace(">0.9<", ">&r;<"))
    with pytest.raises(redlang.ModelError, match="not a workbook that can be read"):
        load()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("bom.xls", b"\xd0\xcf\x11\xe0", r"(?s)\(\.xls\).*Save As"),
        ("bom.ods", b"PK\x03\x04", r"(?s)\(\.ods\).*Save As"),
        ("bom.xlsx", b"\xd0\xcf\x11\xe0", "password"),
        ("bom.xlsx", b"PK\x03\x04 cut short", "not a workbook that can be read"),
    ],
)
def test_other_files_are_refused_by_name(name, content, cause):
    Path(name).write_bytes(content)
    with pytest.raises(redlang.ModelError, match=cause):
        redlang.loads(f'components from "{name}"\nsystem series(all)')
