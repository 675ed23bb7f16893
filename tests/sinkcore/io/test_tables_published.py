"""Tables as publishers make them: notes all round, flags, and codes for missing values."""

import numpy as np
import pytest

from sinkcore.errors import InputError
from sinkcore.io.tables import TableError, inspect_table, read_table

pytestmark = pytest.mark.filterwarnings("error")

TOWNS = "town,people,area\nAlby,1200,3.5\nBoda,860,2.1\nCray,4100,9.8\n"
EXPECTED = {"town": ["Alby", "Boda", "Cray"], "people": [1200, 860, 4100], "area": [3.5, 2.1, 9.8]}
RAIN = "year month rain\n2020 1 61.2\n2020 2 40.0\n2020 3 52.9\n"


def inspect(text, **options):
    return inspect_table(text.encode(), **options)


def lines(pattern, count=300):
    return "".join(pattern.format(number) + "\n" for number in range(count))


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("below", "line", "doubt"),
    [
        ("\nSource: own count", 6, False),
        ("Source: own count", 5, False),
        (",,\nSource: own count,,\n* provisional,,", 6, False),
        ('\n"Area" is in km2\n"Never closed\nMore', 6, False),
        ("_______\n© The office, all rights reserved", 6, False),
        ("\n" + lines("Footnote {} of many"), 6, False),
        ("Figures are rounded to the nearest ten,,", 5, True),
        ("\nCounts, estimates, and so on\nSee Smith, 2020", 6, True),
        ("\nyear,births\n2020,5\n2021,6", 6, True),
        ("\nfarm,cows,sheep\nX,5,6\nY,7,8", 6, True),
        (",,\nsex,births,\nm,5,\nf,6,", 6, True),
        ("\nWomen\n" + TOWNS, 6, True),
        ("\nTable 2\nk,a,b,c,d\n" + lines("x,1,2,3,{}"), 6, True),
        ("k,a,b,c,d\n" + lines("x,1,2,3,{}"), 5, True),
    ],
    ids=lambda value: value.strip()[:12] if isinstance(value, str) else None,
)
def test_what_follows_the_table_is_left_out_and_named(below, line, doubt, delimiter):
    table = inspect((TOWNS + below).replace(",", delimiter))
    assert table.frame.to_dict("list") == EXPECTED
    assert f"from line {line} on" in table.notes[-1]
    assert bool(table.doubts) == doubt


@pytest.mark.parametrize("below", ["\nRetrieved on the 3rd of May, 2024", "Source: Office, 2024"])
def test_a_footnote_that_splits_like_a_row(below):
    table = inspect("name,x\na,1\nb,2\n" + below)
    assert table.frame["x"].tolist() == [1, 2] and table.doubts


def test_a_second_table_under_other_years():
    table = inspect("geo,2020,2021\nA,1.5,2\nB,3,4\n\ngeo,2018,2019\nA,5,6\nB,7,8\n")
    assert table.frame["2020"].tolist() == [1.5, 3]


@pytest.mark.parametrize(
    ("more", "people"),
    [
        ("Dale,,\n", [np.nan]),
        ("\nDale,5,6\n", [5]),
        ("\nCoast,,\nDale,5,6\n", [np.nan, 5]),
        ("\nThe town by the old mill,5,6\n", [5]),
        ("\n" + TOWNS, EXPECTED["people"]),
    ],
)
def test_rows_are_not_taken_for_notes(more, people):
    np.testing.assert_array_equal(inspect(TOWNS + more).frame["people"][3:], people)


@pytest.mark.parametrize(
    ("text", "shape"),
    [
        ("x,day\n1.5,2020-01-01\n,2020-01-02", (2, 2)),
        ("kind,x\nType: A,1\n\nType: B,2\nType: C,3", (3, 2)),
        ("x q\n3 2020Q4\n20,25 2020Q1\n1,5 2020Q3\n3 2020Q2\n4 2020Q2", (5, 2)),
    ],
)
def test_odd_looking_rows_of_an_even_table(text, shape):
    table = inspect(text)
    assert table.frame.shape == shape and not table.doubts


@pytest.mark.parametrize("rows_above", [0, 5, 500])
@pytest.mark.parametrize("rows_below", [1, 500])
@pytest.mark.parametrize(
    "ragged",
    ["Dale,5", "Dale", "foo,bar", "Source: x", "Dale,5,6,7", "Dale, Upper,5,6", '"Dale,5,6'],
)
def test_a_ragged_row_in_the_middle_is_refused(ragged, rows_above, rows_below):
    text = TOWNS + lines("a,{},1", rows_above) + ragged + "\n" + lines("b,{},2", rows_below)
    with pytest.raises(TableError, match=f"Line {5 + rows_above} has") as refusal:
        inspect(text)
    assert (5 + rows_above, ragged, "refused") in refusal.value.preview


def test_a_last_row_that_was_cut_short_is_refused():
    with pytest.raises(InputError, match="Line 5 has 2"):
        inspect(TOWNS + "Dale,5")


@pytest.mark.parametrize("table", [TOWNS, RAIN], ids=["commas", "spaces"])
@pytest.mark.parametrize("count", [12, 3000])
@pytest.mark.parametrize(
    "comment",
    [
        "# comment {}",
        "#note {}, brief",
        "% line {}",
        "// {}",
        "This is note {}",
        '"Note" {} of all',
    ],
)
def test_comments_of_any_length_above(comment, count, table):
    read = inspect(lines(comment, count) + table)
    assert read.frame.equals(inspect(table).frame)
    assert read.header_row == count + 1
    assert any(f"Skipped {count:,} line(s)" in note for note in read.notes)


@pytest.mark.parametrize(
    "above",
    [
        lines("key{0},{0}") + "\n",
        lines("Note {}, which, alas"),
        lines("Note {},,"),
        "latitude,longitude,elevation\n52.5,13.4,38.0\n\n",
        "-BEGIN HEADER-\nLocation: Latitude 52.5 Longitude 13.4\n-END HEADER-\n",
    ],
    ids=lambda above: above[:12],
)
def test_details_above(above):
    assert inspect(above + TOWNS).frame.to_dict("list") == EXPECTED


def test_a_title_that_splits_like_the_header_further_up():
    table = inspect("See the notes, page 3, for details\nReleased in March\n" + TOWNS)
    assert table.frame.to_dict("list") == EXPECTED and not table.doubts


@pytest.mark.parametrize("count", [3, 300])
def test_a_table_of_words_that_is_passed_over_is_a_doubt(count):
    assert "Skipped" in inspect(lines("name{},guitar", count) + "\n" + TOWNS).doubts[0]


def test_rows_without_numbers_at_the_top_are_no_preamble():
    table = inspect("name,town,x\n" + lines("n{},Ely,") + lines("m,Rye,{}"))
    assert table.frame.shape == (600, 3) and not table.doubts


@pytest.mark.parametrize("mark", ["#", "%"])
def test_header_at_the_end_of_the_comments(mark):
    top = "# Readings from the roof\n# Please cite this\n# Updated monthly\n#\n# "
    assert inspect(top.replace("#", mark) + RAIN).frame.equals(inspect(RAIN).frame)


def test_a_station_file_with_units_flags_and_remarks():
    table = inspect(
        "Oxbury\nLocation: 450900E 207200N, Lat 51.7 Lon -1.2, 63 metres\n"
        "Estimates are marked with a *.\n"
        "  yyyy  mm  tmax  frost   sun\n            degC   days hours\n"
        "  1853   1   8.4     4    ---\n  1853   2   3.2*   19   30.5\n"
        "  1853   3   7.7    20*  55.1#  Provisional\n"
    )
    assert list(table.frame) == ["yyyy", "mm", "tmax", "frost", "sun"]
    expected = [[8.4, 4, np.nan], [3.2, 19, 30.5], [7.7, 20, 55.1]]
    np.testing.assert_array_equal(table.frame.iloc[:, 2:], expected)
    assert "Line 5" in table.doubts[0] and '"Provisional"' in table.doubts[1]


@pytest.mark.parametrize(
    "text",
    [
        "a b\n1 2\n3 4 unchecked\n5 6",
        "a,b\n1,2\n3,4,unchecked\n5,6",
        "a b\n1 2\n3 4 unchecked\n5 6 too",
    ],
)
def test_a_remark_at_the_end_of_a_row(text):
    table = inspect(text)
    assert table.frame.to_dict("list") == {"a": [1, 3, 5], "b": [2, 4, 6]}
    assert "Line 3" in table.doubts[0] and '"unchecked"' in table.doubts[0]


def test_a_phrase_is_not_cut_at_its_space():
    with pytest.raises(InputError, match="Line 3 has 3"):
        inspect("x town\n1 Ely\n2 New York\n3 Rye\n4 Hull")


@pytest.mark.parametrize("second", ["7", "b"])
def test_three_header_rows_of_a_survey(second):
    head = 'Id,Age,Q\nResponse,Your age,Why\n"{""id"":1}","{""id"":2}","{""id"":3}"\n'
    table = inspect(head + f"r0,20,{second}\nr1,21,{second}\n")
    assert table.frame["Age"].tolist() == [20, 21] and len(table.doubts) == 2


def test_a_units_row_of_dashes():
    table = inspect(TOWNS.replace("area", "area\n,-,-"))
    assert table.frame.to_dict("list") == EXPECTED and "units" in table.doubts[0]


def test_flags_and_their_gaps():
    table = inspect(
        "geo\\time\t2021 \t2022 \nAA\t5.1 \t5.3 p\nBB\t7 e\t7.0 ep\nCC\t: c\t6.1 p\nDD\t: \t1 p"
    )
    assert list(table.frame) == ["geo\\time", "2021", "2022"]
    np.testing.assert_array_equal(
        table.frame.iloc[:, 1:].T, [[5.1, 7, np.nan, np.nan], [5.3, 7, 6.1, 1]]
    )
    assert sum("flags" in note for note in table.notes) == 2
    assert not any("flags" in doubt for doubt in table.doubts)


@pytest.mark.parametrize("cell", ["5,3 p", "5,3E", "5,3*", "5,3 (r)", "5,3[e]", "5,3†"])
def test_a_flag_in_the_first_row_and_with_a_decimal_comma(cell):
    assert inspect(f"a;b\n{cell};{cell}\n1;2").frame.to_dict("list") == {
        "a": [5.3, 1],
        "b": [5.3, 2],
    }


@pytest.mark.parametrize(
    "cells",
    [
        ["12A", "13B", "14", "15C"],
        ["1980s", "1990s"],
        ["45.2N", "12.3S"],
        ["2 h", "3 d"],
        ["**", "*"],
    ],
)
def test_labels_are_not_numbers_with_flags(cells):
    assert inspect("v,x\n" + "".join(f"{cell},1\n" for cell in cells)).frame["v"].tolist() == cells


@pytest.mark.parametrize("cell", ["1.2k", "1.2 M", "1.2b", "12.5 S", "12A"])
def test_a_letter_that_may_change_the_number_is_a_doubt(cell):
    assert cell in inspect(f"v,x\n1,1\n{cell},1\n3,1\n").doubts[0]


def test_names_that_look_like_flagged_numbers():
    assert list(inspect("id,1 h,2 h\na,1.5,2\nb,3,4").frame) == ["id", "1 h", "2 h"]


def test_ticked_boxes_are_not_silently_decimals():
    text = 'age,picks\n20,1\n21,"1,3"\n22,"2,4"\n'
    assert '"1,3"' in inspect(text).doubts[0]
    assert inspect(text, decimal=".").frame["picks"].tolist() == ["1", "1,3", "2,4"]
    assert inspect(text.replace("20", "20.5")).frame["picks"].tolist() == ["1", "1,3", "2,4"]
    for plain in 'a,b\n1,"170,5"\n2,"1,3"', "a;b\n1;1,3\n2;2,4":
        assert not inspect(plain).doubts


def with_code(values, code, times=3):
    return "x,y\n" + "".join(f"1,{value}\n" for value in [*values, *[code] * times])


@pytest.mark.parametrize(
    ("low", "high", "code"),
    [
        (2, 5, -999),
        (600, 2000, -200),
        (0, 8000, 9999),
        (-400, 3000, -9999),
        (-30, 40, 999.9),
        (300, 420, -99.99),
        (1, 5, 99),
        (10, 20, -1),
        (0, 1, 1e20),
        (0, 30, -32768),
    ],
)
def test_a_repeated_extreme_is_a_doubt_until_declared_missing(low, high, code):
    values = np.linspace(low, high, 41)
    text = with_code(values, code)
    table = inspect(text)
    assert [(found.value, found.columns) for found in table.codes] == [(code, ("y",))]
    assert table.doubts == (table.codes[0].doubt,) and f"{code:g}" in table.doubts[0]
    for missing in [code], [str(code)], [("y", code)]:
        frame = read_table(text.encode(), missing=missing)
        np.testing.assert_array_equal(frame["y"], [*values, np.nan, np.nan, np.nan])


@pytest.mark.parametrize(
    ("values", "extreme"),
    [
        (range(60, 99), 99),
        (range(30), -1),
        (range(100, 110), 0),
        ([92, 95], 99),
        ([0, 1], -1),
        (range(-190, 200, 10), -200),
    ],
)
def test_ordinary_extremes_are_no_doubt(values, extreme):
    assert not inspect(with_code(values, extreme)).doubts


def test_a_code_that_occurs_once_in_each_column():
    table = inspect("x,y\n1,9999\n2,3\n9999,4\n3,5\n")
    assert [(code.value, code.columns) for code in table.codes] == [(9999, ("x", "y"))]


def test_two_codes_in_one_column():
    text = with_code([1, 2, 3, 4, 5, 98, 98], 99)
    assert [code.value for code in inspect(text).codes] == [98, 99]


def test_missing_values_by_spelling_and_by_column():
    text = "a;b;c\nM;M;M\n-999,0;99;x\n1,5;2;y\n99;−999;y\n"
    frame = read_table(text.encode(), missing=["M", -999, ("b", 99)])
    np.testing.assert_array_equal(
        frame[["a", "b"]].T, [[np.nan, np.nan, 1.5, 99], [np.nan, np.nan, 2, np.nan]]
    )
    assert frame["c"].isna().tolist() == [True, False, False, False]
    assert 'Column "b": 3 value(s) declared missing.' in frame.attrs["notes"]


TWO = "Title\n" + TOWNS + "\nk,v\na,1\nb,2\nc,3\nbroken\nd,4\n"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (TWO, {"header_row": 7, "last_row": 10}, {"k": ["a", "b", "c"], "v": [1, 2, 3]}),
        (TWO, {"first_row": 9, "last_row": 10}, {"k": ["b", "c"], "v": [2, 3]}),
        (TWO, {"header_row": 7, "first_row": 12}, {"k": ["d"], "v": [4]}),
        (TWO, {"first_row": 4, "last_row": 4}, {"town": ["Boda"], "people": [860], "area": [2.1]}),
        (TWO, {"header": False, "first_row": 12}, {"column 1": ["d"], "column 2": [4]}),
        ("x,y\n" + lines("{0},{0}", 900), {"first_row": 901}, {"x": [899], "y": [899]}),
        ("1,2\n3,4\n5,6", {"first_row": 3}, {"column 1": [5], "column 2": [6]}),
        ("1,2\n3,4\n5,6", {"header_row": 2}, {"3": [5], "4": [6]}),
        ("# x y\n# m s\n1.5 2", {"header_row": 1, "first_row": 3}, {"x": [1.5], "y": [2]}),
        ('"Open\nx;y\n1;2', {"header_row": 2}, {"x": [1], "y": [2]}),
        ("x,y\nu,v\n1,2\nTotal,2", {"header_row": 2, "last_row": 3}, {"u": [1], "v": [2]}),
        ("n,y\na,1\nb,2\nTotal,3", {"last_row": 4}, {"n": ["a", "b", "Total"], "y": [1, 2, 3]}),
        ("n,y\na,1\nSource: b,2", {"last_row": 3}, {"n": ["a", "Source: b"], "y": [1, 2]}),
    ],
    ids=lambda value: value[:5] if isinstance(value, str) else None,
)
def test_rows_chosen_by_the_user(text, options, expected):
    assert read_table(text.encode(), **options).to_dict("list") == expected


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"header_row": 0}, "header_row option"),
        ({"first_row": "2"}, "first_row option"),
        ({"last_row": True}, "last_row option"),
        ({"missing": "NA"}, "missing option"),
        ({"missing": -999}, "missing option"),
        ({"missing": [("nowhere", 1)]}, "no column"),
        ({"header_row": 6}, "blank or past the end"),
        ({"first_row": 99}, "no rows of data from line 99"),
        ({"header_row": 3, "first_row": 3}, "in that order"),
        ({"first_row": 4, "last_row": 3}, "in that order"),
        ({"header_row": 2, "header": False}, "no header"),
    ],
)
def test_bad_choices(options, cause):
    with pytest.raises(InputError, match=cause):
        inspect(TWO, **options)


def test_the_preview_shows_each_lines_fate():
    text = "Title\nx,y\nm,s\n" + lines("{},1", 100) + "\nSource: me\n"
    preview = inspect(text, first_row=5).preview
    assert preview[:5] == (
        (1, "Title", "left out"),
        (2, "x,y", "header"),
        (3, "m,s", "left out"),
        (4, "0,1", "left out"),
        (5, "1,1", "data"),
    )
    assert preview[-3:] == ((103, "99,1", "data"), (104, "", ""), (105, "Source: me", "left out"))
    assert len(preview) < 20


@pytest.mark.parametrize("header", ["Month,Passengers", "Calendar month,Air passengers"])
@pytest.mark.parametrize("label", ["Jan 1949", "Q1 2020", "Room 12"])
def test_a_label_that_ends_in_a_number_is_not_split_at_its_space(header, label):
    frame = read_table(f"{header}\n{label},112\n{label},118\n{label},132\n".encode())
    assert frame.to_dict("list") == dict(
        zip(header.split(","), ([label] * 3, [112, 118, 132]), strict=True)
    )


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (f"{TOWNS}Average,2053,5.1\nSD,1780,4.1\n", 'Line 5 is labelled "Average"'),
        ("day,gust\n1,-999\n2,-999\n3,-999\n", '-999 occurs 3 time(s) in "gust"'),
        ("id,rate\n1,12%\n2,0.15\n3,9%\n", "mixes percentages with fractions"),
    ],
)
def test_what_would_pass_for_ordinary_numbers_is_a_doubt(text, doubt):
    assert doubt in " ".join(inspect_table(text.encode()).doubts)
