"""The Landscape, the table's steps and prices, and Ranks."""

import io
import re

from PIL import Image
from playwright.sync_api import expect


def drawing(tab, kind):
    return tab.player.locator(f'.sl-svg[data-kind="{kind}"]')


def test_the_landscape_closes_in_keeps_pins_and_is_saved(open_tab, tmp_path):
    tab = open_tab("/playground?problem=table&eps=0.05&method=acc-sinkhorn&homotopy=0&show=result")
    tab.until("status", "converged")
    run, landscape = tab.data("run"), drawing(tab, "landscape")
    tab.press("Pin this run")
    tab.sees("Clear pins")
    tab.press("Landscape")
    expect(landscape).to_contain_text("Park's price − Station's (€)")
    expect(landscape).to_contain_text("Pinned: Acc-Sinkhorn")
    assert tab.data("run") == run and landscape.get_attribute("data-zoom") == "1"
    expect(drawing(tab, "modes")).to_contain_text("× 0.699 a step")
    expect(tab.player.get_by_text("Marginal gap")).to_be_hidden()

    tab.scrub(0.8)
    assert float(landscape.get_attribute("data-zoom")) > 100
    picture = tab.download_by(tab.player.get_by_role("button", name="Save this chart as SVG").first)
    assert b"magnified" in picture and re.fullmatch(r"landscape-iteration-\d+.svg", tab.downloaded)
    tab.player.get_by_label("Zoom in").uncheck()
    expect(landscape).to_have_attribute("data-zoom", "1")

    tab.press("Skip to the end")
    tab.press("swings below 0.28")
    tab.until_not("run", run)
    tab.idle()
    assert tab.link()["mu0"] == "0.28" and tab.link()["follow"] == "0"
    tab.press("Table")
    expect(tab.player.get_by_text("Marginal gap")).to_be_visible()
    expect(tab.player.locator(".sl-mark")).to_have_count(0)

    tab.idle()
    (tmp_path / "run.html").write_bytes(tab.download("Run as HTML"))
    saved = open_tab("/run.html", tmp_path.as_uri())
    saved.press("Landscape")
    expect(drawing(saved, "landscape")).to_have_attribute("data-paths", "2")
    saved.press("Pin this run")
    expect(drawing(saved, "landscape")).to_have_attribute("data-paths", "3")


def test_a_table_steps_from_iteration_zero_and_has_its_prices(open_tab):
    tab = open_tab("/playground?problem=table&eps=0.2&half=1")
    tab.scrub(0)
    due = tab.player.locator(".sl-due b")
    for _ in range(2):
        tab.until("iteration", 0)
        expect(due).to_have_text(["× 6.718", "× 11.22", "× 12.70"])
        tab.press("Step forward")
        expect(due).to_have_text(["× 0.3897", "× 2.836", "× 1.729"])
        tab.press("Step back")
    tab.press("Prices")
    expect(drawing(tab, "money")).to_contain_text("Prices' total: €0")
    tab.press("Skip to the end")
    expect(drawing(tab, "money")).to_contain_text("Best cost: €44")
    assert tab.player.locator(".sl-scrolls").evaluate("e => e.scrollHeight <= e.clientHeight + 1")


def test_pointing_joins_a_rank_and_its_quantile(open_tab):
    tab = open_tab("/quantiles?data=gaussian&rows=200&tab=ranks&show=result")
    tab.until("status", "converged")
    ranks = drawing(tab, "ranks")
    box = tab.box(ranks.locator("circle"))
    tab.page.mouse.move(box["x"] + 0.75 * box["width"], box["y"] + box["height"] / 2)
    expect(ranks).to_contain_text("Q at u = (0.50, 0.00), on the 50% ring")
    # The rows' one path ends with those on the data.
    place = ranks.locator("path").first.get_attribute("d").split("M")[-1].removesuffix("h0")
    ranks.hover(position=dict(zip("xy", map(float, place.split()), strict=True)))
    expect(ranks).to_contain_text(re.compile(r"row [\d,]+y1: .* ring, for its own covariates"))
    expect(drawing(tab, "dependence")).to_contain_text("None is left")

    tab.open_save_menu()
    tab.player.locator(".sl-sheet select:has([value=replay])").select_option("ranks")
    movie = Image.open(io.BytesIO(tab.download("GIF")))
    assert movie.n_frames > 50
