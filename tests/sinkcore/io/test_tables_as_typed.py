"""Tables keep what was typed, or say what they changed and how to undo it."""

import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from sinkcore.errors import InputError
from sinkcore.io.export import to_safe_csv
from sinkcore.io.tables import inspect_table, read_table

IDS = [str(202400000000000001 + n) for n in range(30)]


def column(cells, name="v", **options):
    text = f"{name},x\n" + "".join(f'"{cell}",{n % 7}.5\n' for n, cell in enumerate(cells))
    return inspect_table(text.encode(), **options)


def fixed(table):
    """The options that the table's one fix stands for."""
    ((option, value),) = (table.fixes[doubt] for doubt in table.doubts if doubt in table.fixes)
    return {option: [value] if option in ("text", "numbers", "missing") else value}


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("cells", [IDS, ["00501", "10001", "02134"], ["01", "06", "48"]])
def test_identifiers_stay_text_unless_read_as_numbers(cells):
    table = column(cells)
    assert table.frame["v"].tolist() == cells and "identifier" in table.notes[0]
    assert column(cells, numbers=["v"]).frame["v"].tolist() == list(map(float, cells))


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Month", ["01", "02", "12"]),
        ("v", ["007.5", "012", "100"]),
        ("v", ["0", "10", "200"]),
        ("v", ["19588445600000000", "12", "3"]),
    ],
)
def test_numbers_that_lose_nothing_stay_numbers(name, cells):
    assert column(cells, name).frame[name].tolist() == list(map(float, cells))


def test_stored_identifiers_keep_their_digits():
    for ids in pd.array(list(map(int, IDS))), pd.array([*map(int, IDS[:-1]), None]):
        frame = read_table(pd.DataFrame({"id": ids}).to_parquet())
        assert frame["id"].tolist()[:-1] == IDS[:-1]
    book = openpyxl.Workbook()
    for row in ["zip", "x"], [501, 1], [10001, 2]:
        book.active.append(row)
    book.active["A2"].number_format = book.active["A3"].number_format = "00000"
    assert read_table(saved(book))["zip"].tolist() == ["00501", "10001"]


def test_na_among_abbreviations_is_a_category():
    table = column(cells := ["NA", "EU", "APAC"])
    assert table.frame["v"].tolist() == cells
    mended = column(cells, **fixed(table))
    assert mended.frame["v"].isna().tolist() == [True, False, False] and not mended.doubts


def test_na_among_words_is_a_doubt_unless_the_file_has_it_among_numbers():
    table = column(cells := ["NA", "Europe", "Asia", "NA"])
    assert table.frame["v"].isna().sum() == 2
    assert column(cells, **fixed(table)).frame["v"].tolist() == cells
    assert not inspect_table(b"sex,x\nNA,NA\nmale,1\nNA,2\n").doubts


def test_the_cells_come_back_as_typed_through_an_export():
    rows = [["id", "pay", "note"], [IDS[0], "-1.50", "NA"], [IDS[1], "1,200.00", ""]]
    rows += [[IDS[2], "-", "a, b"], [IDS[3], "-999", "007"]]
    csv.writer(file := io.StringIO()).writerows(rows)
    cells = inspect_table(file.getvalue().encode(), missing=[-999]).cells()
    assert list(csv.reader(io.StringIO(to_safe_csv(cells).decode()))) == rows


@pytest.mark.parametrize(("cell", "value"), [("1939-", -1939), ("2,500-", -2500), ("17–", -17)])
def test_a_trailing_minus_is_a_doubt(cell, value):
    table = column(cells := ["1950.5", cell, "1960"])
    assert table.frame["v"][1] == value
    mended = column(cells, **fixed(table))
    assert np.isnan(mended.frame["v"][1]) and not mended.doubts


@pytest.mark.parametrize("code", ["-999", "99999999", "-1"])
def test_a_code_among_dates_is_a_doubt(code):
    cells = ["2023-01-01", code, "2023-01-19", "2023-02-01"]
    assert [(c.value, c.columns) for c in column(cells).codes] == [(float(code), ("v",))]
    assert column(cells, missing=[float(code)]).frame["v"].isna().sum() == 1


@pytest.mark.parametrize("code", [-666666666, -888, 999999999])
def test_a_long_run_of_one_digit_is_a_doubt_even_once(code):
    assert [found.value for found in column([*range(700, 1900, 37), code]).codes] == [code]


@pytest.mark.parametrize("unit", [" kg", "kg", " m", "\xa0°C", " km/h", " m2", "g"])
@pytest.mark.parametrize("mark", ".,")
def test_a_unit_in_the_cells_is_a_doubt(unit, mark):
    cells = [f"3{mark}5{unit}", "", f"14{mark}25{unit}"]
    mended = column(cells, **fixed(column(cells)))
    np.testing.assert_array_equal(mended.frame["v"], [3.5, np.nan, 14.25])


def test_different_units_are_never_read_as_one():
    cells = ["3.5 kg", "900 g"]
    assert "different units" in column(cells).notes[0]
    with pytest.raises(InputError, match='mixes the units "g, kg"'):
        column(cells, numbers=["v"])


def test_names_in_the_upper_of_two_header_rows_are_a_doubt():
    text = b"Id,Rank,,,,,Age\n,A,B,C,D,E,Response\n" + b"9,1,2,3,4,5,20\n" * 3
    frame = inspect_table(text, **fixed(inspect_table(text))).frame
    assert frame["Id"].tolist() == [9] * 3 and frame["Age"].tolist() == [20] * 3


def test_an_index_sheet_and_the_details_above_the_data_are_doubts():
    book = openpyxl.Workbook()
    for row in ["Series", "Count"], ["Apples", 40], ["Pears", 40]:
        book.active.append(row)
    page = book.create_sheet("Data")
    for row in [None, "Apples", "Pears"], ["Count", 40, 40], ["Code", "X1A", "X1B"]:
        page.append(row)
    for n in range(40):
        page.append([f"Q{n}", 500.5 + n, 700.5 - n])
    options = fixed(inspect_table(data := saved(book)))
    options |= fixed(inspect_table(data, **options))
    assert inspect_table(data, **options).frame["Apples"].tolist() == [500.5 + n for n in range(40)]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"text": "v"}, "text option"),
        ({"numbers": ["w"]}, "no column"),
        ({"text": ["v"], "numbers": ["v"]}, "both"),
    ],
)
def test_bad_types(options, cause):
    with pytest.raises(InputError, match=cause):
        column(["1"], **options)
