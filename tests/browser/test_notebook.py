"""The player in real JupyterLab."""

import contextlib
import json
import re
from functools import partial

import pytest
from playwright.sync_api import expect

import sinkcore as sc
from benchmarks import jupyter
from benchmarks.harness import PLAYER
from docs.exercises.solutions import log_sinkhorn, momentum
from tests.browser.tab import Tab

pytestmark = pytest.mark.slow
CELLS = [
    "import sinkcore as sc, sinkui\nfrom docs.exercises.solutions import *\n"
    "e = sc.examples.make('bumps')\nproblem = sc.Transport(e.cost, e.a, e.b, 0.01)",
    "import functools\n@functools.wraps(log_sinkhorn)\ndef mine(cost, a, b, eps):\n"
    "    print('Now at', eps)\n    yield from log_sinkhorn(cost, a, b, eps)\n"
    "sinkui.watch(problem, mine)",
    "sinkui.watch(problem, scaling, sc.AccSinkhorn(), max_iter=500)",
    "sinkui.watch(sc.scan(problem, momentum, eps=[0.01, 0.03, 0.1], mu0=[0.05, 0.2]))",
]


def iterations(eps, method=log_sinkhorn):
    example = sc.examples.make("bumps")
    return sc.solve(sc.Transport(example.cost, example.a, example.b, eps), method).iterations


def turn_to(tab, index):
    jupyter.cell(tab.page, index).scroll_into_view_if_needed()
    tab.player = jupyter.cell(tab.page, index).locator(PLAYER)
    tab.until("loaded", "true")


def set_eps(tab, text):
    run, field = tab.data("run"), tab.player.get_by_role("textbox", name="Type Entropy weight ε")
    field.fill(text)
    field.press("Enter")
    tab.until_not("run", run)
    tab.player.get_by_role("button", name="Skip to the end").click()


def test_three_players_from_run_all_to_reopening(windows, lab):
    with contextlib.closing(Tab(windows, lab.url)) as tab:
        page, path = tab.page, lab.write("homework.ipynb", CELLS)
        lab.open(page, path.name)
        jupyter.command(page, "notebook:run-all-cells")
        turn_to(tab, 1)
        expect(jupyter.cell(page, 1).get_by_text("A still picture")).to_be_hidden()

        # To the notebook these keys mean: cut the cell, add one, make it Markdown, delete it.
        tab.player.locator(".sl-body").last.click()
        for key in "Home", "ArrowRight", "ArrowRight", "x", "b", "m", "d", "d":
            page.keyboard.press(key)
        tab.until("iteration", 3)
        page.keyboard.press("End")
        tab.until("iteration", iterations(0.01))
        sources = "jupyterapp.shell.currentWidget.model.toJSON().cells.map((cell) => cell.source)"
        assert page.evaluate(sources) == CELLS

        set_eps(tab, "0.004")
        tab.until("iteration", iterations(0.004))
        expect(jupyter.cell(page, 1).locator(".sl-notebook-output")).to_contain_text("Now at 0.004")
        assert tab.download("History as CSV").count(b"log_sinkhorn") == iterations(0.004)

        turn_to(tab, 2)
        set_eps(tab, "0.0001")
        tab.until("status", "finished")
        tab.sees(re.compile("scaling: Diverged.*underflows"))

        turn_to(tab, 3)
        expect(tab.player.get_by_test_id("map")).to_have_attribute("data-cells", "6")
        tab.player.get_by_role("button", name="Result").click()
        for key in "ArrowLeft", "ArrowLeft", "ArrowDown":
            tab.player.get_by_role("application").press(key)
        tab.until("iteration", iterations(0.01, partial(momentum, mu0=0.05)))

        turn_to(tab, 1)
        assert tab.data("iteration") == str(iterations(0.004))
        assert [problem for problem in tab.problems if "sinkhorn" in problem.lower()] == []

        page.evaluate("jupyterapp.commands.execute('docmanager:save')")
        assert "widgets" in json.loads(path.read_text("utf-8"))["metadata"]
        assert path.stat().st_size < 250_000 * len(CELLS)
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        lab.open(page, path.name)
        expect(jupyter.cell(page, 1).get_by_role("img", name="converged")).to_be_visible()
        expect(page.locator(PLAYER)).to_have_count(0)
        assert [problem for problem in tab.problems if "left localhost" in problem] == []


@pytest.mark.filterwarnings("ignore:overflow")
def test_a_saved_race_plays_with_no_kernel(open_tab, tmp_path):
    exec(CELLS[0], names := {})
    eval(CELLS[2], names).save(tmp_path / "race.html")
    tab = open_tab("/race.html", tmp_path.as_uri())
    run = tab.data("run")
    tab.nudge("Entropy weight ε", "ArrowRight")
    tab.until_not("run", run)
    tab.press("Skip to the end")
    tab.until("status", "finished")
    tab.sees("scaling")
