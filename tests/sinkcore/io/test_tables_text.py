"""Delimited text in its many spellings gives the numbers of the clean file."""

import io

import numpy as np
import pandas as pd
import pytest

from sinkcore.errors import InputError
from sinkcore.io.tables import Stray, inspect_table, read_table

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "name,pay,score\nZoë,1234.5,-0.25\nAnn Lee,980,12\nBob,20000,3\n"
EXPECTED = {"name": ["Zoë", "Ann Lee", "Bob"], "pay": [1234.5, 980, 20000], "score": [-0.25, 12, 3]}


def inspect(text, **options):
    return inspect_table(text.encode(), **options)


def columns(text, **options):
    return read_table(text.encode(), **options).to_dict("list")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    assert read_table(CLEAN.encode(encoding)).to_dict("list") == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "|", ", ", " ; ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,,\n", "\r\r\n")),
        *(
            top + CLEAN
            for top in (
                "Pay survey\n",
                "Pay, by person\n\n",
                "Pay, by person\n",
                "Pay,,\n,,\n",
                "Source,HR\nRows,3\n\n",
                "sep=,\n",
                "# one\n# two\n",
                "Who,Results,\n",
            )
        ),
        CLEAN + "Total,22214.5,14.75\n",
        f"```csv\n{CLEAN}```\n",
        ' name   pay score\nZoë  1234.5 -0.25\n"Ann Lee" 980 12 \nBob 2e4 3\n',
        "name;pay;score\nZoë;1.234,5;-0,25\nAnn Lee;980;12\nBob;20.000;3\n",
        "name;pay;score\nZoë;1\xa0234,50 €;−0,25 %\nAnn Lee;980 €;12 %\nBob;20 000 €;3 %\n",
        'name,pay,score\nZoë,"$1,234.50",(0.25)\nAnn Lee,$980,12%\nBob,"$20,000",+3\n',
        '"","name","pay","score"\n"1","Zoë",1234.5,-0.25\n"2","Ann Lee",980,12\n"3","Bob",2e4,3',
        '"name" "pay" "score"\n"1" "Zoë" 1234.5 -0.25\n"2" "Ann Lee" 980 12\n"3" "Bob" 2e4 3',
        pd.DataFrame(EXPECTED).to_csv(),
    ],
)
def test_same_table(text):
    assert columns(text) == EXPECTED


@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ";"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 3), (3, 1), (2, 2), (300, 3)])
@pytest.mark.parametrize("header", ["", "costs"])
def test_savetxt_is_exact(shape, delimiter, header):
    matrix, file = np.random.default_rng(0).normal(size=shape), io.BytesIO()
    np.savetxt(file, matrix, delimiter=delimiter, header=header)
    assert np.array_equal(read_table(file).to_numpy(), matrix)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,1\n1,0", {"column 1": [0, 1], "column 2": [1, 0]}),
        ("100 200\n300 400", {"column 1": [100, 300], "column 2": [200, 400]}),
        ("0 inf\n1 0", {"column 1": [0, 1], "column 2": [np.inf, 0]}),
        ("a,1\nb,2", {"column 1": ["a", "b"], "column 2": [1, 2]}),
        ("# x y\n1 2\n3 4\n# end", {"x": [1, 3], "y": [2, 4]}),
        ("x,y\n1,2\n3,4\n5,6", {"x": [1, 3, 5], "y": [2, 4, 6]}),
        ("x,y\n1.234,2.345", {"x": [1.234], "y": [2.345]}),
        (",a,b\nu,0,1\nv,2,3", {"row name": ["u", "v"], "a": [0, 2], "b": [1, 3]}),
        ("a b\nu 0 1\nv 2 3", {"row name": ["u", "v"], "a": [0, 2], "b": [1, 3]}),
        ('"a"\n"7" 0.5\n"3" 2', {"row name": ["7", "3"], "a": [0.5, 2]}),
        (",0,1\n0,5,6\n1,7,8", {"0": [5, 7], "1": [6, 8]}),
        (",x\n0,5\n1,7", {"x": [5, 7]}),
        ("body mass\n1.5\n2", {"body mass": [1.5, 2]}),
        ("height\n1,72\n1,8", {"height": [1.72, 1.8]}),
        ("price\n12 €\n1 300 €", {"price": [12, 1300]}),
        ("Heights of the class\nheight\n1.5\n2", {"height": [1.5, 2]}),
        ("# Source: school\nheight\n1.5\n2", {"height": [1.5, 2]}),
        ("Heights\nClass of 2024\nheight\n1.5\n2", {"height": [1.5, 2]}),
        ("Heights\n\nheight\n1.5\n2", {"height": [1.5, 2]}),
        ("name\nAnn Lee\nBob Ray", {"name": ["Ann Lee", "Bob Ray"]}),
        ("Title\nname,town\nAnn,Ely\nBob,Rye", {"name": ["Ann", "Bob"], "town": ["Ely", "Rye"]}),
        ("x, x ,x (2),\n1,2,3,4", {"x": [1], "x (3)": [2], "x (2)": [3], "column 4": [4]}),
        ("id,x\n1_2,1\n10²,2", {"id": ["1_2", "10²"], "x": [1, 2]}),
        ("day;x\n01.02.2024;1,5", {"day": ["01.02.2024"], "x": [1.5]}),
        ("dose,x\nnone,1\nhigh,2", {"dose": ["none", "high"], "x": [1, 2]}),
    ],
)
def test_small_tables(text, expected):
    assert columns(text) == expected


@pytest.mark.parametrize(
    ("text", "guess", "option", "corrected"),
    [
        ("x;y\n1,234;5", [1.234], {"decimal": "."}, [1234]),
        ("x\ty\n1.234\t5", [1.234], {"decimal": ","}, [1234]),
        ('x,y\n"1,234",5', [1234], {"decimal": ","}, [1.234]),
        ("1,5\n2,5\n3,5", [1, 2, 3], {"decimal": ","}, [1.5, 2.5, 3.5]),
        ("0,1\n0.5,1.5", [0.5], {"header": False}, [0, 0.5]),
        ("2019,2020,2021\n5,6,7", [5], {"header": False}, [2019, 5]),
    ],
)
def test_a_guess_warns_and_an_option_settles_it(text, guess, option, corrected):
    with pytest.warns(UserWarning, match="if that is wrong"):
        frame = read_table(text.encode())
    assert frame.iloc[:, 0].tolist() == guess
    assert frame.attrs["notes"]
    assert read_table(text.encode(), **option).iloc[:, 0].tolist() == corrected


def test_evidence_far_down_settles_the_decimal_mark():
    assert columns("x;y\n" + "1.234;1\n" * 40_000 + "2;0,5\n")["x"][0] == 1234


@pytest.mark.parametrize("gap", ["", "NA", "n/a", "NaN", "null", "None", "#N/A", "-", ".", "?"])
def test_missing_values(gap):
    frame = read_table(f"x,group\n{gap},a\n2,NA\n3,b\n".encode())
    np.testing.assert_array_equal(frame["x"], [np.nan, 2, 3])
    assert frame["group"].isna().tolist() == [False, True, False]


def test_stray_word_is_reported_with_its_line():
    text = 'Title\n\nname,x\n"two\nlines",1\n\nb,oops\nc,3\n'
    table = inspect(text)
    assert table.strays == (Stray("x", 7, "oops"),)
    assert table.lines.tolist() == [4, 7, 8]
    assert (table.encoding, table.delimiter, table.decimal) == ("utf-8", ",", ".")
    np.testing.assert_array_equal(table.frame["x"], [1, np.nan, 3])
    with pytest.warns(UserWarning, match='"oops".*line 7'):
        read_table(text.encode())


@pytest.mark.parametrize(
    "text", ["x\noops\n2\n3", "n,x\na,oops\nb,2\nc,3", "x,y\noops,1\n2,2\n3,3"]
)
def test_stray_word_in_the_first_row_is_not_the_header(text):
    assert inspect(text).strays == (Stray("x", 2, "oops"),)


def test_gap_in_the_corner_of_a_symmetric_matrix_is_not_a_header():
    table = inspect(",1.5,4\n1.5,0,2\n4,2,0")
    np.testing.assert_array_equal(table.frame, [[np.nan, 1.5, 4], [1.5, 0, 2], [4, 2, 0]])
    assert "read as data" in table.doubts[0]


@pytest.mark.parametrize("top", ["Survey,2024,\n", "Year,2024,7\nRows,3,\n\n"])
def test_header_below_details_that_hold_numbers(top):
    table = inspect(top + CLEAN)
    assert table.frame.to_dict("list") == EXPECTED
    assert "header" in table.doubts[0]


def test_units_and_percents_are_noted():
    table = inspect("x,y\ncm,share\n1,12%\n2,5%")
    assert table.frame.to_dict("list") == {"x": [1, 2], "y": [12, 5]}
    assert "units" in table.doubts[0]
    assert any("12% is 12" in note for note in table.notes)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"x,y\n", "no rows"),
        (b"x,y\n1,2\n3\n4,5", "line 3 has 1"),
        (b"x,y\n1,2\n3,4,5\n6,7", "line 3 has 3"),
        (b"x,y\n1,2,3,4\n5,6,7,8", "line 1 has 2"),
        (b"x,y\n1.5,2,3\n5,6,7", "line 1 has 2"),
        (b"1 2\n3 4 5\n6 7 8", "line 1 has 2"),
        (b'x,y\n1,"a\n2,b\n', "line 2 .* quote"),
        (b"\x89PNG\r\n\x1a\n", "image"),
        (b"%PDF-1.7\n1 0 obj", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls"),
        (bytes(range(256)), "binary"),
        (b'{"x": [1, 2]}', "JSON"),
        (b"\xff\xfex\0\n", "not valid utf-16"),
    ],
)
def test_refusals_name_the_file_and_the_cause(data, cause):
    with pytest.raises(InputError, match=rf"^data\.csv: .*{cause}"):
        inspect_table(data, name="data.csv")


@pytest.mark.parametrize(
    ("piece", "count", "cause"),
    [
        (b"1", 51 * 2**20, "50 MB"),
        (b"1\n", 1_100_000, "1,000,000 rows"),
        (b"1;", 1001, "1,000 col"),
    ],
)
def test_limits(piece, count, cause):
    with pytest.raises(InputError, match=cause):
        read_table(piece * count)


@pytest.mark.parametrize(
    "option",
    [{"decimal": ";"}, {"delimiter": "ab"}, {"header": 0}, {"encoding": "hex"}, {"sheet": "a"}],
)
def test_bad_options(option):
    with pytest.raises(InputError, match=next(iter(option))):
        read_table(CLEAN.encode(), **option)


def test_sources(tmp_path):
    path = tmp_path / "pay.xlsx"
    with pytest.raises(InputError, match=r"pay\.xlsx: .*cannot be read"):
        read_table(path)
    path.write_bytes(CLEAN.encode())
    with path.open("rb") as file:
        for source in (path, str(path), file, file):
            assert read_table(source).to_dict("list") == EXPECTED
    for source in (None, io.StringIO(CLEAN)):
        with pytest.raises(InputError, match="binary mode"):
            read_table(source)
