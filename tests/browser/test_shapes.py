"""The Shapes page under a hand."""

import io
import re

from PIL import Image, ImageDraw
from playwright.sync_api import expect

from tests.browser.tab import saved

QUICK = "/shapes?count=2&eps=0.005&show=result"


def barycenter(tab):
    return tab.page.get_by_role("img", name="Barycenter")


def test_the_barycenter_follows_the_point_and_can_be_pinned_and_saved(open_tab, tmp_path):
    tab = open_tab(QUICK, has_touch=True)
    tab.until("status", "converged")
    point = tab.page.get_by_role("application", name="Weights")
    before = barycenter(tab).get_attribute("src")
    tab.page.get_by_role("button", name="Pin this run").click()
    expect(tab.page.locator(".sl-pins img")).to_have_attribute("src", before)

    tab.hold(point)(-20)
    tab.sees(re.compile("^100% star$"))
    expect(barycenter(tab)).not_to_have_attribute("src", before)
    assert tab.link().get("at") != "0_50"  # the page has not been run for it
    tab.page.mouse.up()
    tab.page.wait_for_url(re.compile("at=0_50"))
    point.press("ArrowRight")
    tab.sees("95% star + 5% ring")
    ring = tab.box(tab.page.get_by_role("img", name="ring", exact=True))
    tab.page.touchscreen.tap(ring["x"] + 0.7 * ring["width"], ring["y"] + ring["height"] / 2)
    tab.page.wait_for_url(re.compile("at=100_50"))

    tab.idle()
    assert Image.open(io.BytesIO(tab.download("All blends as PNG"))).height == 272
    (file := tmp_path / "run.html").write_bytes(tab.download("Run as HTML"))
    offline = open_tab("", url=file.as_uri())
    offline.sees("100% ring")
    expect(barycenter(offline)).to_have_attribute("src", re.compile("^data:image/png"))


def test_shapes_are_drawn_and_uploaded(open_tab):
    tab = open_tab(f"{QUICK}&shape_a=draw&shape_b=own")
    tab.until("status", "converged")
    blank = barycenter(tab).get_attribute("src")
    tab.hold(tab.page.get_by_role("application", name="Drawing board"), 0.2)(0.8, 40)
    expect(barycenter(tab)).not_to_have_attribute("src", blank)
    tab.page.mouse.up()
    tab.page.wait_for_url(re.compile(r"drawing=strokes(~|%7E)0_0_20_"))
    tab.press("Undo")
    expect(barycenter(tab)).to_have_attribute("src", blank)

    picture = Image.new("RGB", (90, 60), "black")
    tab.idle()
    tab.upload("Picture for Shape B", "night.png", saved(picture, "PNG"))
    tab.sees("is blank: nothing in it stands out from its background. The ring stands in")
    ImageDraw.Draw(picture).circle((30, 30), 12, "white")
    tab.upload("Picture for Shape B", "moon.png", saved(picture, "PNG"))
    tab.sees("50% drawing A + 50% picture B")


def test_an_axis_grows_with_a_run_that_outgrows_it(open_tab):
    """The axis is fitted to the first slice, which is only the start of this slow run."""
    tab = open_tab("/shapes?view=flow&start=ring&target=left-disc&eta=0.05&points=100&show=result")
    tab.until("status", "converged")
    chart = tab.page.get_by_role("img", name="Spread", exact=True)
    low, least = chart.evaluate("c => [c.layout.yaxis.range[0], Math.min(...c.data[1].y)]")
    assert low <= least < 0.1


def test_a_chart_that_was_drawn_at_a_size_that_never_reached_the_screen_is_drawn_again(open_tab):
    tab = open_tab(QUICK)
    tab.until("status", "converged")
    tab.idle()
    tab.settle()
    sizes = tab.player.evaluate(
        """async root => {
          const { player } = root.parentElement;
          const { chart, body } = player.panels.findLast(p => p.chart);
          const frame = () => new Promise(requestAnimationFrame);
          while (chart.node._transitioning) await frame();
          body.style.width = '200px';
          player.repaint();
          for (let k = 0; k < 2000; k++) await null;  // all within one frame
          const between = chart.node.layout.width;
          body.style.width = '';
          do await frame(); while (player.painting);
          return [between, chart.node.layout.width, chart.node.clientWidth];
        }"""
    )
    assert sizes[0] <= 200 < sizes[1] == sizes[2]
