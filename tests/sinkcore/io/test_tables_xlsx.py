"""Workbooks: sheets, cell formats and damaged files."""

import datetime
import io
import zipfile

import openpyxl
import pytest

from sinkcore.errors import InputError
from sinkcore.io.tables import Stray, inspect_table


def workbook(formats=None, **sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
        for address, number_format in (formats or {}).items():
            page[address].number_format = number_format
    book.save(file)
    return file.getvalue()


def test_choice_of_sheet():
    data = workbook(About=[["Read me"]], A=[["x"], [1], [2]], B=[["y"], [3]], Blank=[])
    table = inspect_table(data)
    assert (table.sheet, table.sheets) == ("A", ("About", "A", "B", "Blank"))
    assert (table.encoding, table.delimiter) == (None, None)
    for sheet in ("B", 2):
        assert inspect_table(data, sheet=sheet).frame.to_dict("list") == {"y": [3]}
    with pytest.raises(InputError, match="About, A, B"):
        inspect_table(data, sheet="C")
    with pytest.raises(InputError, match="empty"):
        inspect_table(data, sheet="Blank")


def test_title_margin_dates_and_error_cells():
    day = datetime.date(2024, 1, 31)
    rows = [["Title"], [], [None, "x", "day"], [None, 1.5, day], [], [None, "#DIV/0!", day]]
    table = inspect_table(workbook(A=[*rows, [None, 2, day]]))
    assert list(table.frame) == ["x", "day"]
    assert table.frame["day"][0] == "2024-01-31"
    assert table.lines.tolist() == [4, 6, 7]
    assert table.strays == (Stray("x", 6, "#DIV/0!"),)


def test_stored_numbers_ignore_the_decimal_mark():
    table = inspect_table(workbook(A=[["x"], [1.234], ["2,5"]]))
    assert table.frame["x"].tolist() == [1.234, 2.5]
    assert not table.doubts


def test_percents_read_as_shown():
    table = inspect_table(workbook({"A2": "0%", "A3": '0"%"'}, A=[["x"], [0.07], [8], ["9%"]]))
    assert table.frame["x"].tolist() == [7, 8, 9]
    assert "12% is 12" in table.notes[0]


def test_formulas_without_results_are_a_doubt():
    assert "formulas" in inspect_table(workbook(A=[["x", "y"], [1, "=A2*2"]])).doubts[0]


def test_damaged_and_oversized_workbooks():
    with pytest.raises(InputError, match="damaged"):
        inspect_table(workbook(A=[[1]])[:-100])
    with pytest.raises(InputError, match="1,000 columns"):
        inspect_table(workbook(A=[[1] * 1001]))
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(101 * 2**20))
    with pytest.raises(InputError, match="unpacks to more"):
        inspect_table(bomb)
