"""A parameter map drives the run beside it."""

import io
from xml.etree import ElementTree

import pandas as pd
from playwright.sync_api import expect

import sinkcore as sc

PAGE = "/playground?problem=mixtures&size=16&method=acc-sinkhorn&show=result"
EPS, MU0 = [0.002, 0.02, 0.2], [0.0001, 0.05, 0.5]
NINE = f"{PAGE}&scan=eps,mu0&zoom.eps=0.002,0.02,0.2&zoom.mu0=0.0001,0.05,0.5&scan_limit=500"
EXAMPLE = sc.examples.make("mixtures", 16)
PROBLEM = sc.Transport(EXAMPLE.cost, EXAMPLE.a, EXAMPLE.b)


def full(tab):
    map = tab.page.get_by_test_id("map")
    expect(map).to_have_attribute("data-status", "finished")
    return map


def middle(tab, place):
    full(tab).locator(cell := f'rect[data-place="{place}"]').wait_for()
    tab.laid_out()
    # In one step, since every drawing of the map replaces its cells.
    box = tab.page.evaluate("s => document.querySelector(s).getBoundingClientRect().toJSON()", cell)
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def plays(tab, eps, mu0):
    """The sliders stand there, and the run is the one that `solve` gives."""
    solution = sc.solve(PROBLEM.with_parameters(eps=eps), sc.AccSinkhorn(mu0), tol=1e-6)
    tab.until("iteration", solution.iterations)
    tab.until("status", solution.status)
    for label, value in ("Entropy weight ε", eps), ("Momentum parameter μ₀", mu0):
        expect(tab.page.get_by_label(f"Type {label}")).to_have_value(str(value))
    return solution


def test_the_switch_opens_a_map_whose_cells_play_their_runs(open_tab):
    tab = open_tab(f"{PAGE}&scan_limit=200")
    tab.press("Map")
    map = full(tab)
    expect(map).to_have_attribute("data-cells", "144")
    for place, eps, mu0 in ("5,8", 0.005, 0.1), ("7,10", 0.02, 0.5), ("10,6", 0.2, 0.02):
        tab.page.mouse.click(*middle(tab, place))
        solution = plays(tab, eps, mu0)
        expect(map.locator(".sl-tip")).to_contain_text(f"Iterations: {solution.iterations}Work")
        expect(map.locator(".sl-map-marker")).to_have_attribute("data-place", place)

    tab.page.keyboard.press("ArrowUp")
    plays(tab, 0.2, 0.05)
    tab.page.mouse.down()
    tab.page.mouse.move(*middle(tab, "6,9"), steps=4)
    plays(tab, 0.01, 0.2)  # while it is still held
    tab.page.mouse.up()

    coarse = map.get_attribute("data-map")
    tab.press("Zoom in on the marker")
    expect(map).not_to_have_attribute("data-map", coarse)
    table = pd.read_csv(io.BytesIO(tab.download("Map as CSV")))
    assert 0.001 <= table.eps.min() < 0.01 < table.eps.max() <= 0.1 and table.eps.nunique() > 7
    assert tab.link()["scan"] == "eps,mu0" and tab.link()["zoom.eps"] != "off"
    tab.press("Map")
    expect(map).to_have_count(0)


def test_no_tolerance_is_marked_as_the_best(open_tab):
    tab = open_tab(f"{PAGE}&scan=eps,tol&zoom.eps=0.02,0.05,0.2&zoom.tol=1e-6,1e-4,0.01")
    expect(full(tab).locator("svg[data-best]")).to_have_attribute("data-best", "")


def test_a_map_is_saved_as_a_table_a_figure_and_a_page(open_tab, tmp_path):
    tab = open_tab(f"{NINE}&eps=0.02")
    table = pd.read_csv(io.BytesIO(tab.download("Map as CSV")))
    scanned = sc.scan(PROBLEM, sc.AccSinkhorn(), eps=EPS, mu0=MU0, tol=1e-6, max_iter=500)
    scanned["status"] = scanned.status.replace("out of iterations", "stopped at the map's limit")
    pd.testing.assert_frame_equal(table, scanned, check_dtype=False)

    figure = ElementTree.fromstring(tab.download("Map as SVG"))
    marks = figure.findall(".//*[@data-mark]")
    assert len(marks) == 1 + (table.status != "converged").sum() > 1  # one is in the legend
    best = table.iterations.to_numpy().reshape(3, 3).argmin(axis=1)
    line = figure.find(".//*[@data-best]").get("data-best")
    assert line == " ".join(f"{i},{j}" for i, j in enumerate(best))

    (tmp_path / "map.html").write_bytes(tab.download("Run as HTML"))
    phone = open_tab("/map.html", tmp_path.as_uri(), size=(390, 844), has_touch=True)
    phone.page.touchscreen.tap(*middle(phone, "2,2"))
    plays(phone, 0.2, 0.5)
    phone.page.get_by_label("What the map shows").select_option("cost_gap")
    expect(full(phone)).to_have_attribute("data-measure", "cost_gap")


def test_unfinished_cells_and_ties_are_not_ranked(open_tab):
    axes = "scan=eps,mu0&zoom.eps=0.0002,0.02,0.2&zoom.mu0=0.0001,0.05,0.2,0.5"
    tab = open_tab(f"{PAGE}&{axes}&scan_limit=200&tol=0.001&scan_by=cost")
    table = pd.read_csv(io.BytesIO(tab.download("Map as CSV")))
    done = table.status == "converged"
    assert not done[table.cost.idxmin()]
    figure = ElementTree.fromstring(tab.download("Map as SVG"))
    assert [cell.get("opacity") == "1" for cell in figure.findall(".//*[@data-place]")] == [*done]
    assert f"{table.cost[done].min():.3g}" in figure.itertext()  # the end of the scale
    assert figure.find(".//*[@data-best]").get("data-best") == ""

    for measure in "cost_gap", "mass", "marginal_gap":
        tab.page.get_by_label("What the map shows").select_option(measure)
        expect(full(tab)).to_have_attribute("data-measure", measure)
        expect(full(tab).locator("svg[data-best]")).to_have_attribute("data-best", "")
    expect(full(tab)).to_contain_text("equal within the tolerance")

    tab.page.get_by_label("What the map shows").select_option("cost")
    expect(full(tab)).to_have_attribute("data-measure", "cost")
    tab.page.get_by_label("The map's first parameter").select_option("mu0")
    # Along ε the costs do differ, and the least ε that converges is the second.
    expect(full(tab).locator("svg[data-best]")).to_have_attribute("data-best", "1,1 2,1 3,1")
