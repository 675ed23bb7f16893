"""Lessons in steps, in the app and in a site."""

import re
import shutil

import pytest
from playwright.sync_api import expect

from sinkui.course.command import export
from sinkui.course.courses import ours
from tests.sinkui.course import sample

CONTROLS = """[...document
  .querySelectorAll('a[href], button, input, select, summary, [role=application]')]
  .filter((node) => node.checkVisibility({ visibilityProperty: true })
    && node.getBoundingClientRect().top >= 0).length"""
# What KaTeX has made of each formula, or the source of one that it has refused.
DRAWN = """[...document.querySelectorAll('.katex-html, .katex-error')]
  .map((node) => [Boolean(node.closest('.katex-display')), node.textContent])"""


@pytest.fixture
def folder(rigged):
    formulas = sample.lesson(more="controls: []\npanels: [plan]\n", body=sample.FORMULAS)
    hand = sample.lesson("/playground?problem=hand", "panels: [by-hand]\n")
    yield sample.bread(rigged.course, steps=sample.STEPS, formulas=formulas, hand=hand)
    shutil.rmtree(rigged.course)
    rigged.course.mkdir()


def test_a_clicker_and_the_back_button_go_through_the_steps(open_tab):
    tab = open_tab("/")
    tab.page.get_by_text("Presentation").click()
    tab.page.wait_for_url("**present=1*")
    tab.has_its_pictures()
    tab.page.get_by_role("link", name="Open lesson 2", exact=True).click()
    tab.until("status", "paused")
    tab.sees("Iteration 0, unscaled")
    expect(tab.page.locator("html")).to_have_css("font-size", "20px")
    size = tab.box(tab.player)
    tab.page.get_by_text("Answer", exact=True).click()
    tab.sees("is 3.85")
    assert tab.box(tab.player) == size

    tab.press("Step forward")
    for key, step in ("PageDown", "Step 2 of 3"), ("PageDown", "Step 3 of 3"), ("PageUp", "Step 2"):
        tab.idle()
        tab.page.keyboard.press(key)
        tab.sees(step)
        tab.sees("Iteration 0, unscaled")
    tab.idle()
    expect(tab.page.get_by_text("The factors draw near")).to_be_hidden()
    assert tab.link() == {"lesson": "rows-then-columns", "step": "2", "present": "1"}
    for step in "Step 3 of 3", "Step 2 of 3":
        tab.page.go_back()
        tab.sees(step)
        tab.idle()
    for _ in range(2):  # faster than the steps come
        tab.page.keyboard.press("PageDown")
    tab.sees("3. What entropy does")
    tab.idle()  # until then, the last step's player is there too
    tab.until("iteration", 14)

    tab.nudge("Entropy weight ε")
    tab.page.wait_for_url("**eps=0.1*")
    tab.idle()
    run = tab.data("run")
    tab.press("Show everything")
    tab.sees("More settings")
    assert tab.data("run") == run
    tab.page.get_by_role("link", name="Back to the lesson").click()
    tab.sees("Step 1 of 2")


@pytest.mark.parametrize("part", range(3))
def test_our_fullest_steps_have_few_controls_and_room_for_their_charts(open_tab, part):
    slugs = ("by-hand", "prices", "linear-rate", "momentum", "outliers", "divergence")[part::3]
    tab = open_tab("/")
    tab.has_its_pictures()
    for step in (
        step for slug in slugs for step in ours().find(slug).steps if len(step.panels) > 1
    ):
        tab.visit(f"/{step.page}?lesson={step.slug}&step={step.number}&present=1")
        tab.page.locator(".sl-panel").nth(1).wait_for()
        tab.idle()
        tab.laid_out()
        assert tab.page.evaluate(CONTROLS) <= 14
        assert min(tab.plots("p.clientHeight"), default=160) >= 160


def test_a_site_is_an_article_with_the_apps_formulas(open_tab, rigged, folder, tmp_path):
    tab = open_tab("/playground?lesson=formulas", rigged.url)
    expect(tab.page.locator(".katex-html, .katex-error")).to_have_count(8)
    in_the_app = tab.page.evaluate(DRAWN)
    assert re.fullmatch("∥P1.*∣b∣", in_the_app[-2][1])
    assert [block for block, _ in in_the_app].count(True) == 3
    sizes = [
        tab.box(tab.page.get_by_role("heading", name=n))["height"] for n in ("Hint", "A title")
    ]
    assert sizes[0] < sizes[1] + 5
    tab.visit("/playground?problem=table&tab=potentials")
    tab.until("loaded", "true")
    tab.open_save_menu()
    tab.press("Copy as a step")
    expect(tab.page.get_by_label("The step, to copy")).to_have_value(
        re.compile("panels: .potentials, money")
    )
    tab.close()
    (folder / "01-bread.md").unlink()
    assert export([str(folder), "--out", str(tmp_path)]) == 0

    tab = open_tab("/formulas.html", tmp_path.as_uri(), offline=True, size=(390, 500))
    expect(tab.page.locator(".katex-html, .katex-error")).to_have_count(8)
    assert tab.page.evaluate(DRAWN) == in_the_app
    assert tab.page.evaluate("document.fonts.load('1em KaTeX_AMS').then((found) => found.length)")

    tab.visit("/steps.html")
    expect(tab.player).to_have_attribute("data-status", "paused")  # and there is only one so far
    tab.page.evaluate("window.print = () => { window.printed = true }")
    tab.press("Print")
    tab.page.wait_for_function("window.printed")
    expect(tab.player).to_have_count(3)
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= 390
    exercise = tab.download_by(tab.page.get_by_role("link", name="1-sinkhorn.ipynb"))
    assert b"Your turn" in exercise

    amount = tab.page.get_by_label("Amount from Mill to Pier")
    tab.visit("/hand.html")
    amount.fill("3")
    tab.page.wait_for_function("localStorage.length")
    tab.page.reload()
    expect(amount).to_have_value("3")
