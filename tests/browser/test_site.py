"""A course, from the app to a site with no server."""

import io
import shutil
import subprocess
import sys
import zipfile
from urllib.parse import unquote

import numpy as np
import pytest
from playwright.sync_api import expect

import sinkcore as sc
from benchmarks import harness
from tests.sinkui.course import sample

COMMAND = [sys.executable, "-c", "from sinkui.launch.command import main; main()"]


@pytest.fixture
def folder(rigged):
    yield sample.bread(rigged.course, hand=sample.lesson("/playground?problem=hand"))
    shutil.rmtree(rigged.course)
    rigged.course.mkdir()


def test_a_teachers_table_becomes_a_site_that_answers_as_solve_does(
    open_tab, rigged, folder, tmp_path
):
    tab = open_tab("/", rigged.url)
    tab.page.get_by_role("link", name="Open lesson 1").click()
    tab.sees("It costs $5 or $10")
    expect(tab.page.get_by_role("img", name="An oven")).to_have_js_property("naturalWidth", 256)
    tab.until("status", "converged")
    archive = zipfile.ZipFile(io.BytesIO(tab.download("Save as a lesson")))
    archive.extractall(folder / "saved")
    tab.close()
    out = tmp_path / "a site" / "week 1"
    subprocess.run([*COMMAND, "export", folder, "--out", out], cwd=harness.ROOT, check=True)

    tab = open_tab("/index.html", out.as_uri(), offline=True, size=(390, 844), scheme="dark")
    loaded = []
    tab.page.on("request", lambda request: "/runs/" in request.url and loaded.append(request.url))
    tab.page.get_by_role("link", name="Bread for the cafés").press("Enter")
    tab.until("status", "converged")
    assert len(loaded) == 1 and tab.page.evaluate("document.documentElement.scrollWidth") <= 390
    expect(tab.page.locator(".math .katex")).to_be_visible()
    tab.sees("<b>x</b>")
    for _ in range(2):
        tab.nudge("Entropy weight ε")
    field = tab.page.get_by_role("textbox", name="Type Entropy weight ε")
    field.fill("0.01")
    field.press("Enter")
    cost = np.array([[2, 4, 7], [5, 1, 3], [6, 8, 2]]) / 8
    problem = sc.Transport(cost, [0.3, 0.2, 0.5], [0.4, 0.35, 0.25], 0.01)
    solution = sc.solve(problem, sc.Sinkhorn(), tol=1e-6)
    tab.until("iteration", solution.iterations)
    expect(tab.page.get_by_text("More than at 0.05")).to_be_hidden()
    tab.page.get_by_text("Answer").press("Enter")
    tab.sees("More than at 0.05")

    # A learning platform's frame has an origin of its own, and no storage.
    page = "week 1/playground-lesson.html"
    frame = f'<iframe sandbox="allow-scripts" src="{page}" width="900" height="700">'
    (out.parent / "platform.html").write_text(frame)
    platform = "http://127.0.0.1:8000/courses/"  # the routing answers, and no server

    def from_disk(route):
        route.fulfill(path=out.parent / unquote(route.request.url.removeprefix(platform)))

    tab.page.route(f"{platform}**", from_disk)
    tab.page.goto(f"{platform}platform.html")
    player = tab.page.frame_locator("iframe").locator(harness.PLAYER)
    expect(player).to_have_attribute("data-status", "converged")
