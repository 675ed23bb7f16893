"""The picture follows the controls in the player."""

import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import sinkcore as sc

EPS = "Entropy weight ε"


def plan_of(tab):
    tab.idle()
    return pd.read_csv(io.BytesIO(tab.download("Plan as CSV"))).to_numpy()


def settled(tab, name, before):
    """The link, once it has a new value for `name`."""
    tab.page.wait_for_function(
        "([name, old]) => new URLSearchParams(location.search).get(name) !== old",
        arg=[name, before],
    )
    tab.idle()
    return tab.link()


def drawn_points(link):
    return [
        np.array(side.split("_"), float).reshape(-1, 3) for side in link["drawing"].split("~")[1:]
    ]


def test_the_plan_follows_a_held_slider_and_ends_as_the_links_solution(open_tab):
    tab = open_tab("/playground?show=result")
    tab.until("status", "converged")
    move, pictures = tab.hold(tab.page.get_by_role("slider", name=EPS), 0.54), {tab.drawn()[0]}
    for share in 0.63, 0.77:
        run = tab.data("run")
        move(share)
        tab.until_not("run", run)
        pictures.add(tab.drawn()[0])
    assert len(pictures) == 3 and "eps" not in tab.link()
    tab.page.mouse.up()
    eps = float(settled(tab, "eps", None)["eps"])
    example = sc.examples.make("bumps")
    solution = sc.solve(sc.Transport(example.cost, example.a, example.b, eps), sc.Sinkhorn())
    tab.until("iteration", solution.iterations)
    np.testing.assert_allclose(plan_of(tab), solution.plan, atol=1e-12)

    field = tab.page.get_by_role("textbox", name=f"Type {EPS}")
    for typed, shown in ("nonsense", str(eps)), ("0,0123", "0.0123"), ("1e9", "1"):
        field.fill(typed)
        field.press("Enter")
        expect(field).to_have_value(shown)
    tab.page.wait_for_url("**eps=1")


def test_the_plan_follows_a_dragged_point_and_undo_brings_it_back(open_tab):
    tab = open_tab("/playground?problem=moons&size=8&power=1&eps=0.05&show=result")
    tab.page.get_by_role("button", name="Edit this").click()
    before = settled(tab, "drawing", None)
    tab.sees("Drag a point")
    tab.scrub(1)
    run, picture = tab.data("run"), tab.drawn()[0]
    tab.hold(tab.page.get_by_role("button", name="Source point 4"))(3, down=60)
    tab.until_not("run", run)
    assert tab.drawn()[0] != picture and tab.link() == before
    tab.page.mouse.up()
    link = settled(tab, "drawing", before["drawing"])
    (x, y), (x_before, _) = drawn_points(link), drawn_points(before)
    assert list(np.flatnonzero((x != x_before).any(axis=1))) == [3]
    cost = np.linalg.norm(x[:, None, :2] - y[:, :2], axis=2)
    solution = sc.solve(sc.Transport(cost / cost.max(), eps=0.05), tol=1e-9)
    np.testing.assert_allclose(plan_of(tab), solution.plan, atol=1e-6)

    tab.press("Undo")
    assert settled(tab, "drawing", link["drawing"])["drawing"] == before["drawing"]


def test_points_are_added_moved_weighed_and_removed_by_keyboard(open_tab):
    tab = open_tab(
        "/playground?show=result&problem=draw&drawing=points~100_100_100_200_800_100~900_500_100"
    )
    tab.page.get_by_role("button", name="Source point 1").focus()
    for key in "ArrowRight", "ArrowUp", "+", "Tab", "Delete":
        tab.page.keyboard.press(key)
    tab.page.wait_for_url("**points~120_120_151~900_500_100")
    tab.page.get_by_role("button", name="+ Target").press("Enter")
    tab.page.wait_for_url("**points~120_120_151~900_500_100_*")
    assert plan_of(tab).shape == (1, 2)


def test_histograms_are_painted_and_a_new_start_is_undone(open_tab):
    tab = open_tab(
        "/playground?show=result&problem=draw&drawing=bars~500_500_500_500~500_500_500_500"
    )
    tab.data("iteration")
    strip = tab.page.get_by_role("application", name="Target histogram")
    tab.hold(strip, 0.6)(0.95, down=300)
    tab.page.mouse.up()
    tab.page.wait_for_url("**~500_500_*_0")
    tab.page.get_by_role("application", name="Source histogram").press("ArrowRight")
    tab.page.wait_for_url("**bars~550_500_500_500~*")
    assert plan_of(tab).sum(axis=0)[-1] == 0

    painted = tab.link()["drawing"]
    tab.press("Start with points")
    points = settled(tab, "drawing", painted)["drawing"]
    tab.sees("Drag a point")
    tab.press("Start with histograms")
    tab.sees("Paint in the two dashed boxes")
    for hint, drawing in ("Drag a point", points), ("Paint in the two", painted):
        tab.press("Undo")
        tab.sees(hint)
        tab.page.wait_for_url(lambda url, drawing=drawing: drawing in url)


def test_pointing_at_a_cell_tells_where_the_mass_goes(open_tab):
    tab = open_tab("/playground?problem=4x4&show=result")
    tab.until("status", "converged")
    box = tab.box(tab.player.get_by_text("cost 0.111").nth(2))  # from source 2 to target 3
    tab.page.mouse.move(box["x"] + 10, box["y"] - 15, steps=2)
    tip = tab.page.get_by_role("tooltip")
    expect(tip).to_contain_text("Source 2 sends 0.3")
    mass = sc.solve(sc.Transport(*list(vars(sc.examples.make("4x4")).values())[:3], 0.1)).plan[1, 2]
    expect(tip).to_contain_text(f"Here: {mass:.3g} ({mass / 0.3:.0%}) to target 3")


def test_a_paused_player_stays_at_its_iteration_and_home_and_end_jump(open_tab):
    tab = open_tab("/playground")
    tab.until("loaded", "true")
    for key, status in ("End", "converged"), ("Home", "paused"), *[("ArrowRight", "paused")] * 4:
        tab.page.keyboard.press(key)
        tab.until("status", status)
    tab.until("iteration", 5)
    run = tab.data("run")
    tab.nudge(EPS)
    tab.until_not("run", run)
    assert (tab.data("iteration"), tab.data("status")) == ("5", "paused")
    tab.press("Result")
    tab.until("status", "converged")
    tab.page.wait_for_url("**show=result*")
    tab.stop_the_clock()
    tab.press("Play")
    tab.until("status", "running")


@pytest.mark.parametrize(
    "path", ["/color?samples=100", "/quantiles?data=engel", "/relaxation?view=outlier"]
)
def test_a_pin_keeps_curves_and_a_picture(open_tab, path):
    tab = open_tab(f"{path}&show=result", reduced_motion="reduce")
    tab.until("status", "converged")
    tab.page.get_by_role("button", name="Pin this run").click()
    picture = tab.page.get_by_role("img", name="The result of")
    tab.settle()
    source, run = picture.get_attribute("src"), tab.data("run")
    tab.nudge(EPS)
    tab.until_not("run", run)
    assert picture.get_attribute("src") == source and len(source) > 2_000
    assert any(tab.plots("p.data.some(t => t.meta?.ghost && t.y.some(Number.isFinite))"))


def test_a_covariate_plays_through_with_no_new_fit(open_tab):
    tab = open_tab("/quantiles?data=banana&rows=200&show=result")
    tab.until("status", "converged")
    run, pictures = tab.data("run"), set()
    tab.stop_the_clock()
    tab.press("Play through x")
    for _ in range(3):
        scene = tab.data("scene")
        tab.let_pass(1)
        tab.until_not("scene", scene)
        pictures.add(tab.drawn()[0])
    assert len(pictures) > 1 and tab.data("run") == run and "at.x" not in tab.link()
    tab.press("Stop x")
    tab.page.wait_for_url("**at.x=*")


def test_on_a_phone_a_finger_moves_the_slider_beside_the_picture(open_tab):
    tab = open_tab("/playground?show=result", size=(390, 740), has_touch=True)
    run, slider = tab.data("run"), tab.page.get_by_role("slider", name=EPS)
    expect(slider).to_be_in_viewport()
    expect(tab.player.get_by_role("img", name="Plan")).to_be_in_viewport(ratio=0.9)
    box, screen = tab.box(slider), tab.page.context.new_cdp_session(tab.page)
    for kind, share in ("touchStart", 0.54), ("touchMove", 0.65), ("touchMove", 0.8):
        point = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    tab.until_not("run", run)
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert float(settled(tab, "eps", None)["eps"]) > 0.02


def test_a_method_whose_label_changes_keeps_its_name_in_the_link(open_tab):
    tab = open_tab("/playground?method=acc-sinkhorn&show=result")
    tab.choose("Problem type", "Unbalanced")
    algorithm = tab.page.get_by_role("combobox", name="Algorithm")
    expect(algorithm).to_have_value("Acc-Sinkhorn (our extension)")
    tab.nudge("Marginal relaxation τ")
    tab.page.wait_for_url("**tau=0.05*")
    assert tab.link()["method"] == "acc-sinkhorn"
