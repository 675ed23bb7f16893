"""The player's side of its contract with a host."""

import re

from playwright.sync_api import expect

from sinkui.live import scripts
from tests.browser.tab import BLANK
from tests.browser.test_lecture import ENDLESS
from tests.sinkui.hosts.test_saved_pages import page_of

# By how much each drawing differs in height from its element, and a plan from its frame.
MISFITS = """() => [...document.querySelectorAll('.js-plotly-plot')].flatMap((plot) => {
  const heights = ['.xy .xlines-above', '.imagelayer image']
    .map((part) => plot.querySelector(part)?.getBBox().height);
  return [plot._fullLayout.height - plot.clientHeight, heights[0] - heights[1]];
}).filter((pixels) => Math.abs(pixels) > 2)"""


def test_a_chart_follows_its_panel_when_a_message_takes_two_lines(open_tab):
    tab = open_tab("/playground?problem=bumps&method=plain&eps=0.0001&present=1")
    tab.scrub(0)
    before = tab.player.locator(".sl-panel").first.bounding_box()["height"]
    tab.scrub(0.98)
    tab.press("Play")
    tab.until("status", "diverged")
    tab.settle()
    assert tab.player.locator(".sl-panel").first.bounding_box()["height"] < before
    tab.page.wait_for_function(f"() => !({MISFITS})().length")


def test_a_servers_error_is_named_and_not_asked_again(open_tab):
    tab = open_tab(BLANK, fresh=True)
    tab.page.clock.install()
    tab.page.route("**/live/runs/*", lambda route: route.fulfill(status=500, body="Oops"))
    tab.visit(ENDLESS)
    tab.sees("The server answered with error 500")
    for _ in range(2):
        tab.page.clock.fast_forward(5_000)  # beyond the longest pause before a retry
        tab.page.evaluate("fetch('_stcore/health').then(() => {})")  # which it would precede
    assert tab.slices == 1
    expect(tab.page.get_by_text("is not answering")).to_have_count(0)
    assert "500" in tab.problems.pop()


def test_two_players_share_a_page_but_not_their_keys_or_sizes(open_tab, tmp_path):
    script = scripts.bundle(scripts.WEB.parents[1] / "hosts" / "web" / "saved_player.js")
    page = page_of("/playground?problem=4x4&show=result")
    opening = re.search(r"^openSavedPage\((.*)\);$", page, re.MULTILINE)
    two = f"""
      const [plotly, saved] = [{opening[1]}];
      document.head.appendChild(document.createElement("script")).text = await unpacked(plotly);
      for (const width of [1000, 400]) {{
        const parent = document.body.appendChild(document.createElement("div"));
        parent.style.width = `${{width}}px`;
        new SavedPlayer(parent, saved);
      }}"""
    (tmp_path / "two.html").write_text(page.replace(opening[0], script + two), encoding="utf-8")
    tab = open_tab("/two.html", tmp_path.as_uri())
    wide, narrow = tab.player.nth(0), tab.player.nth(1)
    for each in wide, narrow:
        expect(each).to_have_attribute("data-status", "converged")
    assert ["sl-narrow" in each.get_attribute("class") for each in (wide, narrow)] == [False, True]
    narrow.press("Home")
    expect(narrow).to_have_attribute("data-iteration", "1")
    expect(wide).to_have_attribute("data-status", "converged")
