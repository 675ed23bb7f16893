"""Exported CSV runs no formulas and reads back."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from sinkcore.io.export import to_safe_csv
from sinkcore.io.tables import read_table

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "a;=1", "a\n=1", "＝1", "'=1"]


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_no_cell_starts_a_formula(delimiter):
    text = to_safe_csv(pd.DataFrame({"x": 1, "=name": FORMULAS})).decode()
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@＝"))]


def test_text_and_numbers_read_back():
    numbers = np.random.default_rng(0).normal(size=len(FORMULAS))
    frame = read_table(to_safe_csv(pd.DataFrame({"=name": FORMULAS, "-x": numbers})))
    assert frame.to_dict("list") == {"=name": [t.strip() for t in FORMULAS], "-x": list(numbers)}


def test_negative_numbers_stay_numbers_among_text():
    frame = pd.DataFrame({"x": [-1.5, np.int64(-2), "-a"]})
    assert to_safe_csv(frame) == b'"x"\n-1.5\n-2\n"\'-a"\n'


def test_numbered_columns_and_missing_rows_read_back():
    matrix = np.array([[5, -1], [np.nan, np.nan], [1e-300, np.nan]])
    frame = read_table(to_safe_csv(pd.DataFrame(matrix)))
    assert list(frame) == ["0", "1"]
    np.testing.assert_array_equal(frame, matrix)


def test_a_byte_order_mark_tells_excel_of_the_accents():
    frame = pd.DataFrame({"Größe": ["Zoë", "=é"], "x": [1.0, 2]})
    data = to_safe_csv(frame, bom=True)
    assert data == b"\xef\xbb\xbf" + to_safe_csv(frame)
    assert read_table(data).to_dict("list") == frame.to_dict("list")


def test_decimal_commas_come_with_semicolons_and_read_back():
    frame = pd.DataFrame({"name": ["a,=1", "b;=1"], "x": [-1.25, 1.5e-9]})
    data = to_safe_csv(frame, decimal=",")
    assert data == b'"name";"x"\n"a,\'=1";-1,25\n"b;\'=1";1,5e-09\n'
    assert read_table(data).to_dict("list") == frame.to_dict("list")
