"""What leaves the app: saved pages, moving figures and charts."""

import io
import json
import re
import shutil
import struct
import subprocess
from xml.etree import ElementTree

import numpy as np
import ot
import pandas as pd
import pytest
from PIL import Image, ImageSequence
from playwright.sync_api import expect

import sinkcore as sc
from tests.sinkui.hosts.test_saved_pages import page_of

EPS = "Entropy weight ε"
FOUR = "/playground?problem=4x4&eps=0.1&show=result"


def type_eps(tab, text):
    field = tab.page.get_by_role("textbox", name=f"Type {EPS}")
    field.fill(text)
    return field


def numbers(tab):
    """The iteration, the status, the plan's cells and the last point of each gap."""
    tab.page.evaluate("document.querySelector('.sl-player').parentElement.player.upToDate()")
    cells = tab.player.locator(".sl-panel").first.locator("svg text").all_text_contents()
    ends = tab.plots("p.data.map(trace => trace.y?.at?.(-1))")[1:]
    return tab.data("iteration"), tab.data("status"), cells, ends


def save_chart(tab, format):
    panel = tab.player.locator(".sl-panel").first
    panel.hover()
    return tab.download_by(panel.get_by_role("button", name=format))


def test_a_saved_page_gives_the_servers_numbers_at_each_stop(open_tab, tmp_path):
    live = open_tab(f"{FOUR}&max_iter=1000")
    (tmp_path / "run.html").write_bytes(live.download("Run as HTML"))
    saved = open_tab("/run.html", tmp_path.as_uri(), offline=True)
    slider, seen = saved.page.get_by_role("slider", name=EPS), []
    for stop in range(int(slider.get_attribute("max")) + 1):
        slider.fill(str(stop))
        type_eps(live, slider.get_attribute("aria-valuetext")).press("Enter")
        for tab in live, saved:
            tab.page.wait_for_function(
                "() => { const p = document.querySelector('.sl-player').parentElement.player;"
                " return !p.changes.busy && !p.coming && p.feed.ended && p.feed.has(Infinity) }"
            )
            tab.settle()
        seen.append(numbers(saved))
        assert seen[-1] == numbers(live)
    assert len(seen) >= 11 and len({json.dumps(each) for each in seen}) == len(seen)
    assert "0.100" in str(seen[0][2]) and saved.slices == 0

    saved.stop_the_clock()
    saved.press("Replay")  # a stop is a whole run
    slider.fill("6")
    saved.until("status", "running")


def test_a_saved_page_shows_all_the_digits_of_its_eps(open_tab, tmp_path):
    live = open_tab("/playground?problem=4x4&eps=0.01026291&show=result")
    (tmp_path / "run.html").write_bytes(live.download("Run as HTML"))
    saved = open_tab("/run.html", tmp_path.as_uri(), offline=True)
    field = saved.page.get_by_role("textbox", name=f"Type {EPS}")
    expect(field).to_have_value(re.compile(r"0\.0102629"))
    assert field.evaluate("node => node.scrollWidth <= node.clientWidth")


def test_a_choice_in_a_saved_page_is_not_the_replay_switch(open_tab, tmp_path):
    live = open_tab(FOUR)
    live.open_save_menu()
    live.page.get_by_label("First control to keep").select_option("method")
    (tmp_path / "run.html").write_bytes(live.download("Run as HTML"))
    live.close()
    saved = open_tab("/run.html", tmp_path.as_uri(), offline=True)
    saved.page.get_by_role("combobox", name="Algorithm").select_option("acc-sinkhorn")
    example = sc.examples.make("4x4")
    problem = sc.Transport(example.cost, example.a, example.b, 0.1)
    saved.until("iteration", sc.solve(problem, sc.AccSinkhorn(), tol=1e-6).iterations)
    assert saved.page.evaluate("document.body.player.showsResult")


def test_a_download_is_what_is_on_screen(open_tab):
    tab = open_tab(FOUR)
    tab.until("status", "converged")
    before = save_chart(tab, "SVG")
    type_eps(tab, "1")  # it is entered by the very click that saves
    after = save_chart(tab, "SVG")
    tab.page.wait_for_url("**eps=1*")
    tab.idle()
    texts = [list(ElementTree.fromstring(svg).itertext()) for svg in (before, after)]
    assert texts[0] != texts[1] == list(ElementTree.fromstring(save_chart(tab, "SVG")).itertext())

    tab.scrub(0)
    tab.open_save_menu()
    tab.sees("will hold iteration 1.")
    plan = pd.read_csv(io.BytesIO(tab.download("Plan as CSV"))).iloc[:, -4:].to_numpy()
    example = sc.examples.make("4x4")
    first = sc.solve(
        sc.Transport(example.cost, example.a, example.b, 1.0), sc.Sinkhorn(), max_iter=1
    )
    assert tab.downloaded == "plan-iteration-1.csv"
    np.testing.assert_allclose(plan, first.plan, rtol=1e-4)


def test_a_plans_svg_has_true_cells_and_no_bitmap(open_tab):
    tab = open_tab("/playground?problem=4x4&eps=0.01&show=result")
    tab.until("status", "converged")
    svg = ElementTree.fromstring(save_chart(tab, "SVG"))
    outlines = "".join(path.get("d") for path in svg.find(".//*[@class='cells']"))
    runs = np.array(re.findall(r"M(\d+) (\d+)h(\d+)", outlines), int)
    painted = {(row, column + k) for column, row, length in runs for k in range(length)}
    example = sc.examples.make("4x4")
    exact = ot.emd(example.a, example.b, example.cost)
    assert not svg.findall(".//{*}image") and painted == set(map(tuple, np.argwhere(exact > 1e-9)))


def test_a_moving_figure_is_five_seconds_of_a_slide(open_tab):
    tab = open_tab("/playground?problem=bumps&eps=0.01&max_iter=1000&show=result&hide=gaps")
    for view, figure in ("Plan", "replay"), ("Move", "move"), ("Plan", "replay"):
        tab.press(view)
        tab.open_save_menu()
        expect(tab.page.get_by_label("What the figure shows")).to_have_value(figure)
    for figure in "replay", "move", "sweep-eps":
        tab.open_save_menu()
        tab.page.get_by_label("What the figure shows").select_option(figure)
        gif = Image.open(io.BytesIO(tab.download("GIF")))
        frames = [
            (np.asarray(f.convert("L"), int), f.info["duration"])
            for f in ImageSequence.Iterator(gif)
        ]
        assert gif.size == (960, 540) and sum(milliseconds for _, milliseconds in frames) == 5000
        # Below the caption, which changes whatever the picture does.
        assert len(frames) > 10 and (abs(frames[0][0] - frames[-1][0])[60:] > 30).mean() > 0.005


def test_an_mp4_is_one_that_other_programs_read(open_tab, tmp_path):
    if not shutil.which("ffprobe"):
        pytest.skip("it needs ffprobe")
    tab = open_tab(f"{FOUR}&hide=gaps")
    (tmp_path / "run.mp4").write_bytes(tab.download("MP4"))
    command = ["ffprobe", "-v", "error", "-of", "json", "-show_streams", "-show_format"]
    found = json.loads(subprocess.check_output([*command, tmp_path / "run.mp4"]))
    assert (found["streams"][0]["width"], found["streams"][0]["height"]) == (960, 540)
    assert "mp4" in found["format"]["format_name"]
    assert float(found["format"]["duration"]) == pytest.approx(5, abs=0.5)
    # The headers say so too, and every picture decodes.
    data = (tmp_path / "run.mp4").read_bytes()
    for kind in b"mvhd", b"mdhd":
        at = data.index(kind) + 4
        rate, ticks = struct.unpack_from(">20xIQ" if data[at] else ">12xII", data, at)
        assert ticks / rate == pytest.approx(float(found["format"]["duration"]), abs=0.01)
    decode = ["ffmpeg", "-v", "error", "-i", tmp_path / "run.mp4", "-f", "framecrc", "-"]
    run = subprocess.run(decode, capture_output=True, text=True, check=True)
    pictures = {line.split()[-1] for line in run.stdout.splitlines() if line[0] != "#"}
    assert not run.stderr and len(pictures) > 5 and b"moof" not in data


def test_a_paused_table_and_its_matrix_are_saved_as_shown(open_tab):
    table = "From_To_€_t~A%01_<B>~P_Q~3_7~4_6~1_2_3_1"
    tab = open_tab(f"/playground?problem=table&table={table}&eps=0.05&show=result")
    tab.scrub(0)
    for view, stem in ("Table", "plan"), ("Matrix", "matrix"):
        tab.press(view)
        tab.settle()
        words = " ".join(ElementTree.fromstring(save_chart(tab, "SVG")).itertext())
        assert tab.downloaded == f"{stem}-iteration-1.svg" and "<B>" in words
        assert tab.player.locator(".sl-frame-caption").first.inner_text() in words
    tab.press("Table")
    tab.press("Skip to the end")
    tab.until("status", "converged")
    assert Image.open(io.BytesIO(save_chart(tab, "PNG"))).width > 600
    assert tab.downloaded == "plan.png"


FIGURE = """() => new MutationObserver(() => {
  const movie = document.querySelector(".sl-movie");
  if (!movie?.querySelector(".sl-panel")) return;
  const whole = movie.getBoundingClientRect();
  const boxes = [...movie.querySelectorAll(".sl-panel")].map((p) => p.getBoundingClientRect());
  const inside = boxes.filter(({ right, height }) => right <= whole.right && height > 100);
  const places = new Set(inside.map(({ x, y }) => `${x} ${y}`));
  window.figure = { panels: places.size, text: movie.textContent };
}).observe(document.body, { childList: true, subtree: true })"""


def test_a_figure_from_the_stage_has_its_charts_and_names_its_pins(open_tab):
    tab = open_tab("/color?samples=50&show=result&max_iter=100")
    tab.until("loaded", "true")
    tab.press("Pin this run")
    expect(tab.player.locator(".sl-pins figure")).to_have_count(1)
    tab.page.get_by_text("Presentation").click()
    expect(tab.player).to_have_class(re.compile("sl-staged"))
    tab.idle()
    tab.page.evaluate(FIGURE)
    tab.open_save_menu()
    tab.page.get_by_label("What the figure shows").select_option("replay")
    tab.press("GIF")
    tab.page.wait_for_function("window.figure?.text.includes('iteration')")
    figure = tab.page.evaluate("window.figure")
    assert figure["panels"] == tab.player.locator(".sl-panel").count() > 2
    assert "Pinned: " in figure["text"]


def test_a_link_hides_parts(open_tab):
    tab = open_tab(f"{FOUR}&hide=gaps,sidebar,formulas")
    tab.until("status", "converged")
    tab.idle()
    expect(tab.player.locator(".sl-panel")).to_have_count(1)
    expect(tab.page.get_by_test_id("stSidebar")).to_be_hidden()
    expect(tab.page.locator(".katex-display").first).to_be_hidden()
    tab.nudge(EPS)
    tab.page.wait_for_url("**eps=0.05*")
    assert tab.link()["hide"] == "gaps,sidebar,formulas"


def test_a_saved_pages_pins_are_told_apart_and_keep_to_their_clock(open_tab, tmp_path):
    live = open_tab(FOUR)
    live.until("status", "converged")
    live.page.get_by_role("button", name="Pin this run").click()
    live.sees("Clear pins")
    run = live.data("run")
    live.nudge(EPS)
    live.until_not("run", run)
    live.idle()
    live.open_save_menu()
    live.page.get_by_label("First control to keep").select_option("kind")
    (tmp_path / "run.html").write_bytes(live.download("Run as HTML"))
    live.close()
    saved = open_tab("/run.html", tmp_path.as_uri(), offline=True)
    saved.until("status", "converged")
    saved.press("Pin this run")
    legend = saved.player.locator(".sl-pins figure")
    expect(legend).to_contain_text(["ε = 0.1:", "Problem type: Balanced"])
    saved.settle()
    dashes = saved.plots("p.data.filter((t) => t.meta?.ghost).map((t) => t.line.dash)")[-1]
    assert sorted(dashes) == ["dash", "dot"]

    race = page_of("/race?eps=1e-4&methods=sinkhorn,auto&clock=iteration&show=result", ["clock"])
    (tmp_path / "race.html").write_text(race, encoding="utf-8")
    saved.visit("/race.html").until("status", "finished")
    saved.press("Pin this run")
    expect(legend).to_contain_text("Against: Iterations")
    saved.press("Seconds")
    expect(legend).to_have_count(0)
