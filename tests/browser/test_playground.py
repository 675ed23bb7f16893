"""Mass that moves, and a plan that is filled in by hand."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.sinkui.features.transport.test_move import SIGMAS, gaussian_variance

# For each column of the canvas, how much of it has the mass's purple.
PURPLE = """(canvas) => {
  const { width, height } = canvas;
  const pixels = canvas.getContext('2d').getImageData(0, 0, width, height).data;
  const ink = Array(width).fill(0);
  for (let k = 0; k < pixels.length; k += 4) {
    const [red, green, blue, alpha] = pixels.subarray(k, k + 4);
    if (blue > red && red > green) ink[(k / 4) % width] += alpha;
  }
  return ink;
}"""


def mean_and_variance(tab):
    ink = tab.player.locator("canvas").evaluate(PURPLE)
    at = (np.arange(len(ink)) + 0.5) / len(ink)
    mean = np.average(at, weights=ink)
    return mean, np.average((at - mean) ** 2, weights=ink)


def test_drawn_gaussians_move_as_the_closed_form_says_offline_too(open_tab, tmp_path):
    centers = (np.arange(64) + 0.5) / 64
    bells = (
        np.exp(-0.5 * ((centers - m) / s) ** 2) for m, s in zip((0.3, 0.6), SIGMAS, strict=True)
    )
    drawing = "~".join(["bars", *("_".join(f"{999 * v:.0f}" for v in bell) for bell in bells)])
    link = f"/playground?problem=draw&drawing={drawing}&eps=0.02&tab=move"
    tab = open_tab(link, reduced_motion="reduce")
    (tmp_path / "run.html").write_bytes(tab.download("Run as HTML"))
    expect(tab.page.get_by_role("button", name="Move the mass")).to_be_visible()
    tab.page.get_by_role("checkbox", name="Cross-fade").check()
    tab.page.wait_for_url("**fade=1*")
    tab.press("Cost")
    tab.page.wait_for_url("**tab=cost*")
    tab.page.go_back()
    expect(tab.page.get_by_role("checkbox", name="Cross-fade")).to_be_checked()

    saved = open_tab("/run.html", tmp_path.as_uri())
    saved.press("Skip to the end")
    saved.until("status", "converged")
    for t in 0.2, 0.5:
        saved.page.get_by_role("slider", name="Time t").fill(str(round(100 * t)))
        mean, variance = mean_and_variance(saved)
        assert mean == pytest.approx(0.3 + 0.3 * t, abs=0.005)
        assert variance == pytest.approx(gaussian_variance(t, 0.02 * (63 / 64) ** 2), rel=0.08)
    saved.page.get_by_role("checkbox", name="Cross-fade").check()
    assert mean_and_variance(saved)[1] > 3 * variance


def test_on_the_home_page_mass_moves_without_a_click(open_tab):
    tab = open_tab("/")
    tab.data("iteration")
    time = tab.page.locator(".sl-time [type=range]")
    tab.page.wait_for_function("(slider) => slider.value > 20", arg=time.element_handle())
    assert tab.player.inner_text().strip() == ""
    expect(tab.player.locator(":is(button, input, select):visible")).to_have_count(1)
    tab.press("Stop the mass")
    places = []
    for end in 0, 100:
        time.evaluate(f"slider => {{ slider.value = {end}; slider.oninput() }}")
        places.append(mean_and_variance(tab)[0])
    assert places[0] < 0.4 and places[1] > 0.6


def test_a_plan_is_filled_in_by_keyboard_on_a_phone(open_tab):
    tab = open_tab("/playground?problem=hand", size=(390, 844))
    verdict, keyboard = tab.page.locator(".sl-verdict"), tab.page.keyboard
    cells = tab.page.get_by_role("spinbutton")
    expect(verdict).to_have_text(
        "Cost €06 of the 6 sums are wrong, so this plan does not count yet."
    )
    expect(tab.page.get_by_role("button", name="Show the best plan")).to_be_disabled()
    cells.first.focus()
    for crates in "32002200":
        keyboard.type(crates)
        keyboard.press("Tab")
    for _ in range(3):
        keyboard.press("ArrowUp")
    expect(verdict).to_contain_text("Cost €52Every sum is right, but the best plan costs €8 less")
    expect(verdict).to_be_in_viewport(ratio=1)
    tab.page.wait_for_url("**plan=3_2_0_0_2_2_0_0_3*")
    keyboard.type("x")
    tab.sees("was not taken")
    tab.press("More from Bridge to Station")
    tab.sees("1 too many")
    tab.press("Less from Bridge to Station")
    tab.press("Show the best plan")
    expect(verdict).to_contain_text("Cost €44This is the best plan")
    tab.page.wait_for_url("**plan=0_3_2_3_1_0_0_0_3*")
    tab.press("Start again")
    expect(verdict).to_contain_text("Cost €0")
    tab.page.wait_for_url("**plan=0_0_0_0_0_0_0_0_0*")
    tab.page.go_back()
    expect(cells.nth(1)).to_have_value("3")
