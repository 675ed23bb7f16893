"""Undo and Redo, double clicks, and clicks that come quickly after typing."""

import re

from playwright.sync_api import expect

from sinkui.features.transport.typed_table import TypedTable
from tests.browser.tab import PLAYERS


def button(tab, name):
    return tab.page.get_by_role("button", name=name, exact=True)


def linked(tab, name, holds):
    """Waits until the link's setting passes the test `holds`, and returns it."""
    tab.page.wait_for_url(lambda _: holds(tab.link().get(name, "")))
    tab.idle()
    return tab.link()[name]


def stroke(tab, board, start=0.3):
    tab.hold(tab.page.get_by_role("application", name=board), start)(start + 0.2)
    tab.page.mouse.up()


def slow_click(tab, target, held_until):
    target.hover()
    tab.page.mouse.down()
    held_until()
    tab.page.mouse.up()


def moments_after_typing(tab, typed):
    """Ways to wait for each stage of a typed supply's way to the server, from none to the last."""
    sent = f"() => {PLAYERS}.some(p => p.changes.sent !== null) || location.href.includes('~%s_')"
    return {
        "at once": lambda: None,
        "sent": lambda: tab.page.wait_for_function(sent % typed),
        "in the link": lambda: tab.page.wait_for_url(f"**~{typed}_4_3~*"),
        "drawn": lambda: linked(tab, "table", lambda text: f"~{typed}_4_3~" in text),
    }


def test_undoing_a_stroke_leaves_a_typed_number_alone(open_tab):
    tab = open_tab("/color?samples=50&show=result", reduced_motion="reduce")
    eps = tab.page.get_by_role("textbox", name=re.compile("Type .*ε"))
    eps.click()
    tab.page.keyboard.type("0.03\n")
    linked(tab, "eps", lambda text: text == "0.03")
    tab.press("Keep colors")
    stroke(tab, "Paint on the photo")
    painted = linked(tab, "keep", lambda text: "~" in text)
    for _ in range(2):  # the second has nothing to undo
        tab.page.keyboard.press("Control+z")
        linked(tab, "keep", lambda text: text == "strokes")
    tab.page.keyboard.press("Control+Shift+z")
    linked(tab, "keep", lambda text: text == painted)
    expect(eps).to_have_value("0.03")
    expect(button(tab, "Redo")).to_be_disabled()

    # A stroke that reaches the page after another photo was chosen stays with its own.
    owners = "(node) => ({ ...node.parentElement.player.changes.owners })"
    first, run = tab.player.evaluate(owners), tab.data("run")
    tab.page.get_by_role("radio", name="Peaks").first.click()
    tab.until_not("run", run)
    tab.idle()
    late = "(node, texts) => node.parentElement.player.host.commit({ at: 1, texts })"
    tab.player.evaluate(late, first | {"keep": painted, "eps": "0.5"})
    linked(tab, "eps", lambda text: text == "0.5")
    assert (
        tab.player.evaluate("(node) => node.parentElement.player.panels[0].editor.text")
        == "strokes"
    )


def test_each_drawing_has_its_own_undo(open_tab):
    tab = open_tab("/shapes?count=3&shape_a=draw&eps=0.01&show=result")
    stroke(tab, "Drawing board")
    linked(tab, "drawing", lambda text: "~0_" in text)
    tab.choose("Shape C", "Draw your own")
    expect(button(tab, "Draw C")).to_have_attribute("aria-pressed", "true")
    expect(button(tab, "Undo")).to_be_disabled()
    stroke(tab, "Drawing board", 0.5)
    linked(tab, "drawing", lambda text: "~2_" in text)
    tab.press("Draw A")
    tab.press("Undo")
    assert "~2_" in linked(tab, "drawing", lambda text: "~0_" not in text)
    tab.page.keyboard.press("Control+y")
    assert "~2_" in linked(tab, "drawing", lambda text: "~0_" in text)


def test_a_drawing_that_a_preset_replaced_comes_back(open_tab):
    mine = "points~100_100_100_300_300_100~700_700_100"
    tab = open_tab(f"/playground?problem=bumps&size=16&drawing={mine}&show=result")
    tab.data("run")
    tab.press("Edit this")
    preset = linked(tab, "drawing", lambda text: text.startswith("bars"))
    for name, text, tool in ("Undo", mine, "Source point 1"), ("Redo", preset, "Source histogram"):
        tab.press(name)
        linked(tab, "drawing", text.__eq__)
        expect(tab.page.get_by_label(tool)).to_be_visible()


def test_a_click_just_after_typing_counts_and_so_does_the_typing(open_tab):
    tab = open_tab("/playground?problem=table&show=result")
    for supply, moment in ("7", "at once"), ("8", "sent"), ("9", "in the link"), ("11", "drawn"):
        tab.until("loaded", "true")
        tab.idle()
        tab.page.get_by_label("Supply of Mill").fill(supply)
        slow_click(tab, button(tab, "Fill in by hand"), moments_after_typing(tab, supply)[moment])
        tab.sees(f"has {supply}")
        assert TypedTable.read(tab.link()["table"]).supply[0] == int(supply)
        tab.press("Hand it to Sinkhorn")


def test_a_plan_by_hand_can_be_undone(open_tab):
    tab = open_tab("/playground?problem=hand")
    field = tab.page.get_by_role("spinbutton").first
    field.fill("2")
    tab.press("Start again")
    expect(field).to_have_value("0")
    tab.page.keyboard.press("Control+z")
    expect(field).to_have_value("2")
    tab.press("Undo")
    expect(field).to_have_value("0")


def test_a_double_clicks_second_half_misses_what_the_first_revealed(open_tab):
    tab = open_tab("/color?samples=50&show=result", reduced_motion="reduce")
    run, dialog = tab.data("run"), tab.page.locator("dialog[open]")
    tab.idle()
    tab.double_click(tab.page.get_by_role("button", name="From a phone"), dialog.wait_for)
    expect(dialog).to_be_visible()
    tab.press("Hide")
    tab.press("Keep colors")
    tab.press("Webcam")
    expect(take := button(tab, "Take the photo")).to_be_enabled()
    tab.double_click(take, button(tab, "Take another").wait_for)
    expect(button(tab, "Take another")).to_be_visible()
    tab.double_click(button(tab, "Recolor it"))
    tab.until_not("run", run)
    tab.idle()
    assert tab.link()["keep"] == "strokes" and "palette_file" not in tab.link()


def test_a_download_or_another_page_waits_for_what_was_just_typed(open_tab):
    tab = open_tab("/playground?problem=hand&edit=1&plan=1_0_0_0_0_0_0_0_0")
    supply = tab.page.get_by_label("Supply of Mill")
    save = tab.page.get_by_role("button", name="Save as a lesson")
    tab.stop_the_clock()  # or the click would wait for the change for only four seconds
    for typed, moment in ("7", "at once"), ("8", "sent"), ("9", "drawn"):
        supply.fill(typed)
        with tab.page.expect_download() as saved:
            slow_click(tab, save, moments_after_typing(tab, typed)[moment])
        lesson = saved.value.path().read_text("utf-8")
        assert f"~{typed}_4_3~" in lesson and "plan=" not in lesson
    supply.fill("55")
    tab.go("Home")
    tab.has_its_pictures()
    tab.go("Playground")
    expect(supply).to_have_value("55")
