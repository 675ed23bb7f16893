"""The reader's controls, examples and links, on the real pages."""

import io

import pandas as pd
import pytest

import sinkcore as sc
from sinkcore.io.tables.legacy import ENCODINGS
from sinkui.live.building.files import File
from sinkui.live.runs.keys import Private
from tests.sinkui.app import checked, download, put_upload, run_of, state_of, visit

COSTS = "Title\na,b\n1,2\n3,4\n5,6\n"


def with_upload(page, name, data, /, **link):
    app = visit(page, **link)
    data = data.encode() if isinstance(data, str) else data
    put_upload(app, f"{page}.{name}", File("file", data, Private("id")))
    return checked(app.run())


def costs(data, **link):
    return with_upload("playground", "matrix", data, problem="cost", **link)


def frame_of(app):
    return next(iter(state_of(app).run.readings.values())).result.frame.to_dict("list")


@pytest.mark.parametrize(
    ("page", "link", "count"),
    [
        ("quantiles", {"data": "own", "grid": "25"}, 1),
        ("playground", {"problem": "cost"}, 1),
        ("playground", {"problem": "points"}, 2),
        ("words", {"data": "own"}, 3),
    ],
)
def test_each_empty_screen_has_examples_that_work(page, link, count):
    app = visit(page, **link)
    for left in range(count, 0, -1):
        buttons = [button for button in app.button if button.label == "Use this example"]
        assert len(buttons) == len(app.get("download_button")) == len(app.code) == left
        checked(buttons[0].click().run())
    assert not app.error and run_of(app).tracks
    assert not any(reading.result.doubts for reading in state_of(app).run.readings.values())


def test_a_link_from_the_first_release_reads_the_same():
    link = {"header": "0", "decimal": "comma", "delimiter": "semicolon", "encoding": "cp1252"}
    app = costs(b"1.000;2\n3;4,5\n", **{f"matrix_{name}": value for name, value in link.items()})
    assert frame_of(app) == {"column 1": [1000, 3], "column 2": [2, 4.5]}


def test_rows_come_from_the_link_and_reach_the_code():
    app = costs(COSTS, matrix_header_row="2", matrix_first_row="4", matrix_missing="9; b = 7")
    assert frame_of(app) == {"a": [3, 5], "b": [4, 6]}
    assert "header_row=2, first_row=4, missing=('9', ('b', '7'))" in app.code[0].value


@pytest.mark.parametrize("bad", ["nan", "-1", "0", "1e9", "²", "9" * 5000], ids=lambda v: v[:5])
def test_a_bad_row_in_a_link_is_detected_instead(bad):
    assert frame_of(costs(COSTS, matrix_header_row=bad)) == {"a": [1, 3, 5], "b": [2, 4, 6]}


def test_rows_in_the_wrong_order_can_be_mended():
    app = costs(COSTS, matrix_header_row="4", matrix_first_row="3")
    assert "in that order" in app.error[0].value
    checked(app.number_input(key="playground.matrix_header_row").set_value(2).run())
    assert not app.error and frame_of(app) == {"a": [1, 3, 5], "b": [2, 4, 6]}


def test_a_code_is_declared_only_where_it_is_no_ordinary_value():
    text = "kids; all,weight\n" + "".join(f"{n % 4},{75 + n}\n" for n in range(40)) + "99,70\n" * 2
    app = with_upload("quantiles", "table", text, data="own", grid="25")
    checked(next(b for b in app.button if b.label == "Declare 99 missing").click().run())
    frame = pd.DataFrame(frame_of(app))
    assert frame.isna().sum().tolist() == [2, 0] and 99 in frame["weight"].tolist()


def test_the_menu_offers_every_encoding():
    data = "Город,Рост\n1,2\n3,4\n".encode("koi8_r")
    menu = costs(data).selectbox(key="playground.matrix_encoding")
    assert set(ENCODINGS.values()) <= set(menu.options)
    assert list(frame_of(costs(data, matrix_encoding="cp1251"))) == list(
        sc.read_table(data, encoding="cp1251")
    )


def test_another_sheet_can_be_chosen_when_the_first_is_refused():
    with pd.ExcelWriter(file := io.BytesIO(), engine="openpyxl") as book:
        pd.DataFrame({"a": [1, 2]}).to_excel(book, sheet_name="Short", index=False)
        pd.DataFrame({"b": range(9)}).to_excel(book, sheet_name="Long", index=False)
    app = costs(file.getvalue(), matrix_first_row="8")
    assert "no rows" in app.error[0].value
    checked(app.selectbox(key="playground.matrix_sheet").set_value("Long").run())
    assert frame_of(app) == {"b": list(range(9))}


def test_a_zero_vector_is_skipped_with_a_notice():
    app = with_upload("words", "source", "<pad> 0 0 0\nsun 1 0 0\ncat 0 1 1\n", data="own")
    for name in "target", "dictionary":
        checked(app.button(key=f"words.{name}.example").click().run())
    assert "line 1" in app.warning[0].value and run_of(app).tracks


def press(app, label):
    return checked(next(b for b in app.button if b.label.replace("\\", "") == label).click().run())


def test_a_doubt_has_its_remedy_on_a_page_that_it_stopped():
    days = [f"2023-{1 + n // 28:02}-{1 + n % 28:02}" for n in range(40)]
    days[11] = "-999"
    text = "visit,weight\n" + "".join(f"{day},{60 + 7 * n % 13}\n" for n, day in enumerate(days))
    app = with_upload("quantiles", "table", text, data="own", grid="25")
    assert "cannot be read" in app.error[0].value
    assert not press(app, "Declare -999 missing").error and run_of(app).tracks


def test_one_click_reads_a_column_without_its_unit():
    text = "box,mass\n" + "".join(f"b{n},{n}.5 kg\n" for n in range(20))
    app = with_upload("quantiles", "table", text, data="own", grid="25")
    press(app, "Read mass as numbers")
    assert frame_of(app)["mass"] == [n + 0.5 for n in range(20)]
    assert "numbers=('mass',)" in app.code[0].value


def with_words(source, target, dictionary):
    def vectors(words):
        return "".join(f"{word} {n % 3} {n // 3} 1\n" for n, word in enumerate(words.split()))

    app = visit("words", data="own")
    files = {"source": vectors(source), "target": vectors(target), "dictionary": dictionary}
    for name, text in files.items():
        put_upload(app, f"words.{name}", File(name, text.encode(), Private(name)))
    return checked(app.run())


def test_words_warns_of_swapped_files_and_prints_its_score():
    english, german = (
        "sun moon dog cat tree taxi bus fish",
        "Sonne Mond Hund Katze Baum taxi bus Reh",
    )
    pairs = "sun Sonne\nmoon Mond\ndog Hund\ncat Katze\ntree Baum\ntaxi taxi\nbus bus\nfish Fisch\n"
    assert "swapped" in with_words(german, english, pairs).warning[0].value
    app = with_words(english, german, pairs)
    assert not app.warning
    assert any("translates 8 of the 8 source words. For 7" in c.value for c in app.caption)
    assert any("**Accuracy 100.0%**: 7 of 7" in m.value for m in app.markdown)
    assert "says little" in with_words(english, german, "sun Sonne\n").warning[0].value


def test_rows_with_their_levels_have_the_files_own_cells():
    rows = [
        [
            f"{202400000000000001 + n}",
            f"{37 * n:05}",
            ["NA", "EU", ""][n % 3],
            f"{n % 7}.50",
            height,
        ]
        for n, height in enumerate([f"{150 + 7 * k % 40}" for k in range(39)] + ["n/a"])
    ]
    text = "\n".join(map(",".join, [["id", "postcode", "region", "dose", "height"], *rows]))
    link = {"data": "own", "grid": "25", "responses": "height", "covariates": "dose"}
    app = with_upload("quantiles", "table", text, **link)
    put_upload(app, "quantiles.new", File("new", text.encode(), Private("new")))
    for label in "Rows with their levels", "New rows, scored":
        data = download(checked(app.run()), label)["data"]
        back = pd.read_csv(io.BytesIO(data), dtype=str, keep_default_na=False)
        assert back.iloc[:, :5].to_numpy().tolist() == rows
        assert list(back["quantile level"] == "") == [False] * 39 + [True]
