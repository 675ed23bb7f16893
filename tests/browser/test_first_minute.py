"""What a newcomer finds, and how much a first visit loads."""

import io

import pytest
from PIL import Image
from playwright.sync_api import expect

from benchmarks import first_visit
from benchmarks.harness import PLAYER
from tests.browser.tab import saved
from tests.browser.test_any_screen import LINKS

OFFERS = "Pick an algorithm", "Recolor your photo", "Fit quantiles to your data"


def from_home(open_tab, offer, **device):
    tab = open_tab("/", **device)
    tab.has_its_pictures()
    tab.page.get_by_role("link", name=offer).click()
    tab.page.get_by_role("slider", name="Blur ε").wait_for()
    return tab


@pytest.mark.parametrize("size", [(1366, 768), (390, 664)])
def test_home_opens_with_three_offers_and_their_pictures(open_tab, size):
    tab = open_tab("/", size=size)
    tab.has_its_pictures()
    for offer, picture in zip(OFFERS, tab.page.locator(".st-key-offers img").all(), strict=True):
        expect(tab.page.get_by_role("link", name=offer)).to_be_in_viewport(ratio=0.99)
        expect(picture).to_be_in_viewport(ratio=0.99)
        assert picture.evaluate("image => image.naturalWidth")


@pytest.mark.parametrize(
    ("offer", "parameter", "setting"),
    [
        (OFFERS[0], "Penalty τ", "kind=semi-relaxed"),
        (OFFERS[0], "Friction μ₀", "method=acc-sinkhorn"),
        (OFFERS[2], "Step η", "method=modified"),
    ],
)
def test_each_parameter_is_two_clicks_from_home(open_tab, offer, parameter, setting):
    tab = from_home(open_tab, offer)
    button = tab.player.get_by_role("button", name=f"+ {parameter}")
    tab.double_click(button)
    expect(tab.player.get_by_role("slider", name=parameter)).to_be_visible()
    expect(button).to_have_count(0)
    tab.page.wait_for_url(lambda url: setting in url)
    tab.idle()
    tab.page.go_back()
    expect(button).to_be_visible()


def test_a_table_is_uploaded_from_the_first_screen_and_then_another(open_tab):
    tab = from_home(open_tab, OFFERS[2], size=(390, 844))
    expect(tab.page.get_by_text("Upload your table")).to_be_in_viewport(ratio=0.99)
    for name, heading in ("first.csv", "age,height"), ("second.csv", "dose,growth"):
        rows = "".join(f"{k},{k + k * k % 17}\n" for k in range(80))
        tab.upload("Upload your table", name, f"{heading}\n{rows}".encode())
        tab.has_read(name)
        tab.sees(f"A quantile of {heading.split(',')[1]} is")


@pytest.mark.parametrize("name", first_visit.PAGES)
def test_a_first_visit_loads_under_three_megabytes(browser, server, name):
    url = f"{server.url}/{name.removeprefix('home')}"
    *_, megabytes = first_visit.visit(browser, url, f"{PLAYER}[data-iteration]", None)
    assert 1 < megabytes < 3


def test_the_expert_s_readings_are_folded_and_trouble_is_not(open_tab):
    tab = open_tab("/playground?show=result")
    tab.until("status", "converged")
    for words in "Converged: the residual", "Solver time", "log x":
        expect(tab.player.get_by_text(words)).to_be_hidden()
    tab.press("More about the run")
    for words in "Converged: the residual", "Solver time", "log x":
        expect(tab.player.get_by_text(words)).to_be_visible()
    tab.visit("/playground?show=result&max_iter=10")
    tab.sees("Out of iterations with the residual")


def test_the_tap_that_closes_the_drawer_leaves_the_wipe(open_tab):
    tab = open_tab(
        "/color?show=result&samples=100", size=(390, 664), is_mobile=True, has_touch=True
    )
    tab.until("loaded", "true")
    box, wipe = tab.box(tab.page.locator(".sl-wipe")), tab.page.locator(".sl-wipe input")
    tab.page.get_by_test_id("stExpandSidebarButton").click()
    expect(tab.page.get_by_role("radio", name="Natural")).to_be_in_viewport(ratio=0.99)
    tab.laid_out()
    tab.page.touchscreen.tap(box["x"] + 0.97 * box["width"], box["y"] + 0.5 * box["height"])
    expect(tab.page.get_by_role("radio", name="Natural")).not_to_be_in_viewport()
    expect(wipe).to_have_value("30")


@pytest.mark.parametrize("height", [768, 620])
def test_on_the_stage_the_cloud_leaves_the_thumbnails_free(open_tab, height):
    tab = open_tab("/color?show=result&samples=100&present=1", size=(1366, height))
    tab.until("loaded", "true")
    for label in "Content photo", "Palette photo":
        tab.idle()
        run = tab.data("run")
        tab.upload(
            label, "own.png", saved(Image.effect_mandelbrot((60, 40), (-2, -1, 1, 1), 9), "PNG")
        )
        tab.until_not("run", run)
    expect(last := tab.page.locator(".st-key-tiles-palette [role=radio]").last).to_contain_text(
        "own"
    )
    tab.page.get_by_test_id("stSidebarContent").evaluate("node => node.scrollTo(0, 0)")
    expect(last).to_be_in_viewport(ratio=0.99)


def test_a_table_s_moving_figure_has_room_for_every_heading(open_tab):
    tab = open_tab(f"{LINKS['table']}&show=result&present=1")
    tab.until("loaded", "true")
    tab.page.evaluate("""() => {
      window.overflows = [];
      const look = () => {
        for (const cell of document.querySelectorAll('.sl-movie :is(th, .sl-scrolls)'))
          overflows.push(cell.scrollWidth - cell.clientWidth);
      };
      const pens = CanvasRenderingContext2D.prototype, draw = pens.translate;
      pens.translate = function (x, y) { look(); draw.call(this, x, y) };
    }""")
    assert Image.open(io.BytesIO(tab.download("GIF"))).size == (960, 540)
    assert max(tab.page.evaluate("overflows")) <= 1
