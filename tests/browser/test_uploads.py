import codecs
import io

import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import expect

from sinkcore.quantiles import synthetic
from sinkui import samples
from tests.browser.tab import saved

GPS, ORIENTATION = 0x8825, 0x0112
NASTY = "=1+1 <b>x</b> *y* $z$ :smile: www.a.example"


def test_two_photos_in_and_a_recolored_one_out(open_tab):
    tab = open_tab("/color?look=full&samples=100&show=result", reduced_motion="reduce")
    exif = Image.Exif()
    exif[ORIENTATION] = 6
    exif.get_ifd(GPS)[1] = "N"
    sideways = saved(samples.photo("peaks").resize((2400, 1800)), "JPEG", exif=exif)
    red = saved(Image.new("RGB", (50, 50), (200, 30, 30)), "PNG")
    for upload in ("Content photo", "phone.JPG", sideways), ("Palette photo", "red.txt", red):
        run = tab.data("run")
        tab.upload(*upload)
        tab.until_not("run", run)
    tab.idle()
    for label in "PNG", "JPEG":
        result = Image.open(io.BytesIO(tab.download(label)))
        assert result.size == (1800, 2400) and not result.getexif()
        np.testing.assert_allclose(np.asarray(result).mean(axis=(0, 1)), (200, 30, 30), atol=6)
    assert b"LUT_3D_SIZE 33" in tab.download("LUT")

    run, scene = tab.data("run"), tab.data("scene")
    tab.nudge("Strength")
    tab.until_not("scene", scene)
    tab.idle()
    assert tab.data("run") == run

    # Someone else with the same link gets the samples.
    other = open_tab(tab.page.url.removeprefix(tab.url))
    other.sees("Files are not included")
    assert other.data("run") != run
    other.close()

    tab.go("Race")
    tab.go("Color")
    tab.sees("Remove phone.JPG")
    expect(tab.page.get_by_role("slider", name="Strength")).to_have_value("0.99")
    tab.upload("Palette photo", "notes.png", b"not a picture")
    tab.sees("notes.png")
    expect(tab.page.get_by_test_id("stAlert")).to_contain_text("notes.png")
    tab.sees("Remove phone.JPG")


def test_the_picture_follows_the_player(open_tab):
    tab, pictures = open_tab("/color", reduced_motion="reduce"), set()
    for fraction in 0, 0.5, 1:
        tab.scrub(fraction)
        pictures.add(
            (tab.page.locator(".sl-after").get_attribute("src"), tab.plots("p.data[1].x[0]")[0])
        )
    assert len({picture for picture, _ in pictures}) == len({x for _, x in pictures}) == 3


def test_a_european_table_is_fitted_and_a_covariate_needs_no_refit(open_tab):
    table = synthetic.banana(300).round(3).rename(columns={"x": "Größe", "y1": NASTY})
    table.loc[5, "y2"] = None
    tab = open_tab("/quantiles?data=own&show=result")
    tab.sees("Upload a table")
    tab.upload(
        "Table file",
        "messung.csv",
        table.to_csv(sep=";", decimal=",", index=False).encode("cp1252"),
    )
    tab.sees("1 dropped for missing values")
    tab.scrub(0)
    first = tab.drawn()[0]
    tab.press("Step forward")
    tab.until("iteration", 2)
    assert tab.drawn()[0] != first
    assert NASTY in tab.plots("p.textContent")[0]

    tab.scrub(1)
    run, scene, at, last = tab.data("run"), tab.data("scene"), tab.data("iteration"), tab.drawn()[0]
    tab.nudge("Größe", "PageUp")
    tab.until_not("scene", scene)
    assert (tab.data("run"), tab.data("iteration")) == (run, at) and tab.drawn()[0] != last
    tab.nudge("Größe", "End")
    tab.sees("outside the data")

    levels = tab.download("Rows with their levels")
    assert levels.startswith(codecs.BOM_UTF8)  # or Excel on Windows garbles "Größe"
    rows = pd.read_csv(io.BytesIO(levels), sep=";", decimal=",")
    assert rows.columns[1] == f"'{NASTY}" and rows["quantile level"].count() == 299
    assert list(rows["Größe"]) == list(table["Größe"]) and rows["quantile level"].dtype == float
    assert len(pd.read_csv(io.BytesIO(tab.download("Contours as CSV")))) == 3 * 73


def test_names_stay_text_in_messages_and_the_wrong_file_is_explained(open_tab):
    tab = open_tab("/quantiles?data=own&show=result")
    tab.upload("Table file", "photo.csv", saved(samples.photo("peaks"), "JPEG"))
    expect(tab.page.get_by_test_id("stAlert")).to_contain_text("photo.csv")
    tab.upload(
        "Table file", "flat.csv", pd.DataFrame({NASTY: [1.5] * 50}).to_csv(index=False).encode()
    )
    tab.sees("is constant")
    alert = tab.page.get_by_test_id("stAlert").last
    assert NASTY in alert.inner_text().replace("\u2060", "")
    assert alert.locator("a, b, em, .katex").count() == 0


def test_own_word_vectors(open_tab):
    tab = open_tab("/words?data=own&show=result")
    files = b"2 2\none 1 0\ntwo 0 1\n", b"2 2\nzwei 0.1 1\neins 1 0.1\n", b"one eins\ntwo zwei\n"
    for index, label in enumerate(["Source vectors", "Target vectors", "Dictionary"]):
        tab.upload(label, f"file{index}.txt", files[index])
        tab.sees(f"file{index}.txt")
        tab.idle()
    tab.sees("Mistakes at the end: 0 of 2")
    tab.sees("eins ✓")


def test_a_pasted_table_is_mended_beside_its_raw_lines(open_tab):
    tab = open_tab("/quantiles?data=own&show=result")
    assert tab.download_by(tab.page.get_by_role("button", name="penguins.csv")).startswith(
        b"species,"
    )
    rows = [f"{n % 17}\t{-999 if n % 10 == 0 else 2 + n * 7 % 11 / 4}" for n in range(50)]
    cells = ["temp\tgas", *rows, "<b>cut</b>", "1\t2"]
    tab.page.get_by_label("Or paste cells").fill("\n".join(cells))
    tab.press("Read the pasted cells")
    expect(tab.page.locator(".sl-raw .refused")).to_have_text("52refused<b>cut</b>")

    last = tab.page.get_by_label("Last data row")
    last.fill("51")
    last.press("Enter")
    tab.sees("50 rows, 2 columns")
    expect(tab.page.locator(".sl-raw .left-out")).to_have_count(2)
    tab.press("Declare -999 missing")
    tab.sees("5 dropped for missing values")
    expect(tab.page.get_by_role("textbox", name="Values that mean missing")).to_have_value("-999")
    assert "table_last_row=51" in tab.page.url and "table_missing=-999" in tab.page.url
