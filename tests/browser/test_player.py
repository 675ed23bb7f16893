import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.tab import BLANK

RANGES = "[p._fullLayout.xaxis.range, p._fullLayout.yaxis.range]"
LONG = "/playground?problem=mixtures&size=500&eps=1e-5&max_iter=100000&method=greenkhorn"


def test_it_plays_pauses_steps_and_starts_again_on_a_change(open_tab):
    tab = open_tab(BLANK).visit_with_the_clock_stopped("/playground")
    while tab.data("iteration") == "1":
        tab.let_pass(0.2)
    tab.until("status", "running")
    first, ranges, began = tab.drawn(), tab.plots(RANGES), int(tab.data("iteration"))
    while int(tab.data("iteration")) < began + 4:
        tab.let_pass(0.2)
    tab.page.keyboard.press("Space")
    tab.until("status", "paused")
    tab.settle()
    assert all(before != after for before, after in zip(first, tab.drawn(), strict=True))
    assert tab.plots(RANGES) == ranges

    tab.scrub(0.3)
    at = int(tab.data("iteration"))
    tab.press("Step forward")
    tab.until("iteration", at + 1)
    for key, expected in ("ArrowRight", at + 2), ("ArrowLeft", at + 1), ("ArrowLeft", at):
        tab.page.keyboard.press(key)
        tab.until("iteration", expected)

    slices = tab.slices
    tab.scrub(1)
    tab.until("status", "converged")
    assert tab.slices == slices and tab.plots(RANGES) == ranges

    run = tab.data("run")
    tab.nudge("Entropy weight ε")
    tab.until_not("run", run)
    tab.until("status", "running")
    tab.page.wait_for_url("**eps=0.002*")


def test_scrubbing_leaves_no_line_behind(open_tab):
    tab, seen = open_tab("/playground?problem=moons&method=acc-sinkhorn"), []
    for fraction in 1, 0, 1:
        tab.scrub(fraction)
        seen.append(tab.drawn())
    lines = tab.plots("p.querySelectorAll('.js-line').length")[0]
    assert (
        seen[0] == seen[2]
        and lines == tab.plots("p.data.flatMap(t => [...t.x]).filter(Number.isNaN).length")[0]
    )


def test_a_zoom_survives_playback_and_fit_undoes_it(open_tab):
    tab = open_tab("/playground")
    tab.scrub(0.5)
    whole, box = tab.plots(RANGES), tab.box(tab.page.locator(".js-plotly-plot").nth(1))
    tab.page.mouse.move(box["x"] + 120, box["y"] + 40)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 300, box["y"] + 130, steps=5)
    tab.page.mouse.up()
    tab.page.wait_for_function(
        "document.querySelectorAll('.js-plotly-plot')[1].layout.xaxis.range[0] > 0"
    )
    zoomed = tab.plots(RANGES)
    tab.press("More about the run")
    tab.player.get_by_label("Speed").select_option("4")
    tab.press("Play")
    tab.until("status", "converged")
    assert tab.plots(RANGES) == zoomed != whole
    tab.page.get_by_role("button", name="Reset the zoom").nth(1).click()
    tab.settle()
    assert tab.plots(RANGES) == whole


def test_the_range_is_fitted_again_when_the_curves_change(open_tab):
    tab = open_tab("/relaxation?size=10&max_iter=100&tau=0.2&eps=0.05")  # a bound that fits
    tab.until("loaded", "true")
    scene = tab.data("scene")
    assert tab.plots(RANGES)[0][1][1] > 3
    tab.page.get_by_text("Full bounds", exact=True).click()
    tab.until_not("scene", scene)
    assert tab.plots(RANGES)[0][1][1] < 2.5
    tab.visit("/relaxation?size=10&max_iter=100").until("loaded", "true")
    tab.sees("off the scale")
    assert tab.plots(RANGES)[0][1][1] < 1


def test_a_long_run_streams_and_stops_with_its_tab(open_tab, rigged):
    tab = open_tab(LONG, rigged.url)
    tab.until_not("iteration", 1)
    assert tab.data("loaded") == "false"
    tab.close()
    rigged.rig.skip_idle_minutes(2)
    assert rigged.rig.last_run_was_dropped()


def test_half_steps_pins_and_downloads(open_tab):
    tab = open_tab("/playground?problem=4x4&half=1")
    tab.scrub(0)
    tab.sees("Iteration 0, unscaled")
    tab.press("Step forward")
    tab.sees("Iteration 1, rows fixed")
    expect(tab.player.locator('[data-right="false"]')).to_have_count(4)
    tab.press("Step forward")
    tab.sees("Iteration 1, columns fixed")

    tab.page.get_by_role("button", name="Pin this run").click()
    tab.sees("Sinkhorn, ε = 0.1")
    run = tab.data("run")
    tab.nudge("Entropy weight ε")
    tab.until_not("run", run)
    tab.sees("Sinkhorn, ε = 0.1")

    tab.press("Skip to the end")
    plan = pd.read_csv(io.BytesIO(tab.download("Plan as CSV")))
    assert list(plan.sum(axis=1)) == pytest.approx([0.4, 0.3, 0.2, 0.1], abs=1e-6)
    assert pd.read_csv(io.BytesIO(tab.download("History as CSV"))).residual.iloc[-1] <= 1e-6
    png, svg = (tab.page.get_by_role("button", name=f"chart as {f}").last for f in ("PNG", "SVG"))
    assert tab.download_by(png).startswith(b"\x89PNG") and b"Marginal gap" in tab.download_by(svg)
    for title in "Exact plan", "Cost":
        before = tab.drawn()[0]
        tab.press(title)
        expect(tab.player.get_by_role("img", name=title)).to_be_visible()
        tab.settle()
        assert tab.drawn()[0] != before


def test_a_saved_photo_plays_offline(open_tab, tmp_path):
    tab = open_tab("/color?samples=100&show=replay", reduced_motion="reduce")
    tab.open_save_menu()
    tab.page.get_by_label("First control to keep").select_option("")
    (tmp_path / "run.html").write_bytes(tab.download("Run as HTML"))
    tab.close()
    tab = open_tab("/run.html", tmp_path.as_uri())
    tab.until_not("iteration", 1)
    tab.player.get_by_role("slider", name="Iteration").fill("1000")
    tab.until("status", "converged")
    assert tab.slices == 0


def test_it_follows_the_theme(open_tab):
    tab = open_tab("/playground", scheme="dark")
    tab.data("iteration")
    assert set(tab.plots("p._fullLayout.font.color")) == {"rgb(232, 235, 240)"}
    tab.page.emulate_media(color_scheme="light")
    ink = "document.querySelector('.js-plotly-plot').layout.font.color"
    tab.page.wait_for_function(f"{ink} == 'rgb(28, 35, 48)'")


def test_a_link_repeats_the_run_on_another_server_under_a_prefix(open_tab, rigged):
    tab = open_tab("/playground?problem=moons&method=acc-sinkhorn&seed=7")
    run = tab.data("run")
    tab.nudge("Entropy weight ε")
    tab.until_not("run", run)
    tab.idle()
    again = open_tab(tab.page.url.removeprefix(tab.url), rigged.url)
    for each in tab, again:
        each.scrub(1)
    assert again.data("iteration") == tab.data("iteration")
    assert again.drawn()[0] == tab.drawn()[0]


def test_a_race_has_ended_within_ten_seconds_of_its_replay(open_tab):
    tab = open_tab("/race?eps=1e-7&methods=sinkhorn,acc-sinkhorn&show=result")
    tab.until("loaded", "true")
    seconds = tab.player.evaluate("""(root) => {
      const { playhead, feed } = root.parentElement.player;
      playhead.restart(feed);
      let now = 0;
      for (; playhead.playing; now += 20) playhead.tick(feed, { now, log: true, frozen: false });
      return now / 1000;
    }""")
    assert 5 < seconds < 10
