""".xls, .ods, Parquet and Stata files, written by other libraries than those that read them."""

import datetime
import io
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

from sinkcore.errors import InputError
from sinkcore.io.tables import Stray, TableError, inspect_table

FRAME = pd.DataFrame(
    {
        "name": ["Zoë", "Ann", None, "Bob"],
        "pay": [1234.5, np.nan, -999, 20000],
        "day": pd.to_datetime(["2024-01-31", "2024-02-01", "2024-02-02", "2024-02-03"]),
    }
)


def xls(frame):
    book, file = xlwt.Workbook(), io.BytesIO()
    page, dates = book.add_sheet("Sheet1"), xlwt.easyxf(num_format_str="dd.mm.yyyy")
    for row, cells in enumerate([list(frame), *frame.itertuples(index=False)]):
        for column, cell in enumerate(cells):
            if not pd.isna(cell):
                page.write(row, column, cell, *([dates] if isinstance(cell, datetime.date) else []))
    book.save(file)
    return file.getvalue()


def saved(method, **options):
    def save(frame):
        file = io.BytesIO()
        getattr(frame, method)(file, **options)
        return file.getvalue()

    return save


WRITERS = {
    "xls": xls,
    "xlsx": saved("to_excel", index=False, engine="openpyxl"),
    "ods": saved("to_excel", index=False, engine="odf"),
    "parquet": saved("to_parquet"),
    "stata 10": saved("to_stata", write_index=False, version=114),
    "stata 14": saved("to_stata", write_index=False, version=118),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_the_same_table_and_the_same_options(write):
    data = write(FRAME)
    expected = inspect_table(FRAME.to_csv(index=False).encode())
    table = inspect_table(data)
    pd.testing.assert_frame_equal(table.frame, expected.frame)
    assert table.frame["day"][0] == "2024-01-31" and table.lines.tolist() == [2, 3, 4, 5]
    table = inspect_table(data, first_row=4, last_row=4, missing=[-999])
    assert table.frame["day"].tolist() == ["2024-02-02"] and table.frame["pay"].isna().all()
    roles = [line.role for line in table.preview]
    assert roles == ["header", "left out", "left out", "data", "left out"]


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_a_cut_file_is_refused(write):
    data = write(FRAME)
    with pytest.raises(InputError, match="damaged"):
        inspect_table(data[: len(data) // 3])


def test_xls_percents_errors_and_footnotes():
    book, file = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("Empty")
    page = book.add_sheet("Data")
    page.write(0, 0, "share")
    page.write(1, 0, 0.07, xlwt.easyxf(num_format_str="0%"))
    page.row(2).set_cell_error(0, "#DIV/0!")
    page.write(3, 0, 9)
    page.write(5, 0, "Source: own count")
    book.save(file)
    table = inspect_table(file)
    np.testing.assert_array_equal(table.frame["share"], [7, np.nan, 9])
    assert table.strays == (Stray("share", 3, "#DIV/0!"),)
    with pytest.raises(TableError, match="empty") as refusal:
        inspect_table(file, sheet=0)
    assert refusal.value.sheets == ("Empty", "Data")


def ods(*rows):
    """Each row is how often it repeats, and its cells."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'
    body = "".join(row.format(count, "".join(cells)) for count, *cells in rows)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(
            "content.xml", f'<table:table {spaces} table:name="A">{body}</table:table>'
        )
    return file.getvalue()


def cell(value=None, count=1, kind="float"):
    content = "" if value is None else f'office:value-type="{kind}" office:value="{value}"'
    return f'<table:table-cell table:number-columns-repeated="{count}" {content}/>'


def test_ods_runs_and_percents():
    data = ods(
        (2, cell(0.07, 2, "percentage"), cell(None, 16_000)), (1_048_000, cell(None, 16_384))
    )
    assert inspect_table(data).frame.to_numpy().tolist() == [[7, 7], [7, 7]]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(1, cell(1)), (10**6, cell()), (1, cell(None, 16_000), cell(2))], "1,000 columns"),
        ([(1, cell(1, 10**12))], "1,000 columns"),
        ([(10**12, cell(1, 1000))], "10,000,000 cells"),
    ],
)
@pytest.mark.slow
def test_a_small_ods_file_cannot_fill_the_memory(rows, cause):
    with pytest.raises(InputError, match=cause):
        inspect_table(ods(*rows))


@pytest.mark.parametrize("kind", ["parquet", "stata 14"])
def test_stated_types_are_kept(kind):
    frame = pd.DataFrame(
        {
            "zip": ["01001", "1,3", "5 p"],
            "group": pd.Categorical(["a", "b", "a"]),
            "x": np.array([5.1, 2, 3], "float32"),
        }
    )
    assert inspect_table(WRITERS[kind](frame)).frame.to_dict("list") == {
        "zip": ["01001", "1,3", "5 p"],
        "group": ["a", "b", "a"],
        "x": [5.1, 2, 3],
    }


def parquet(**columns):
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file, store_schema=False)
    return file.getvalue()


def test_parquet_keeps_a_named_index_and_numbered_names():
    frame = pd.DataFrame({"1": [1.5, 2], "2": [3, 4]}, index=pd.Index(["a", "b"], name="id"))
    read = inspect_table(WRITERS["parquet"](frame)).frame
    assert read.to_dict("list") == {"id": ["a", "b"], "1": [1.5, 2], "2": [3, 4]}


def test_parquet_limits():
    repeated = pa.DictionaryArray.from_arrays(np.zeros(20_000, "int32"), ["x" * 10_000])
    for data, cause in (
        (parquet(x=np.zeros(1_000_001)), "1,000,000 rows"),
        (parquet(**{f"x{n}": np.zeros(10**6, bool) for n in range(11)}), "10,000,000 cells"),
        (parquet(x=repeated), "unpacks to more"),
        (parquet(x=[[1, 2], [3]]), '"x" holds lists'),
    ):
        with pytest.raises(InputError, match=cause):
            inspect_table(data)


@pytest.mark.parametrize("name", ["PAR1", "PK", "r"])
def test_text_is_not_taken_for_another_format(name):
    assert list(inspect_table(f"{name},b\n1,2\n".encode()).frame) == [name, "b"]
