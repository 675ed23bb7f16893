"""Every page and its open menus, at every width, with and without Presentation."""

from pathlib import Path
from urllib.parse import quote

import pytest

from sinkui.features import PAGES
from tests.browser.tab import BLANK

FAULTS = Path(__file__).with_name("screen_faults.js").read_text("utf-8").split("export default")[1]
SIZES = (1920, 1080), (1366, 768), (1280, 800), (1024, 768), (768, 1024), (390, 844)
TABLE = quote(
    "Depot_City_EUR_t~Warehouse A_Warehouse B_Warehouse C_Warehouse D"
    "~Austin_Boston_Chicago_Denver_El Paso~1500_12500_800_1200~3000_4000_5000_2500_1500"
    f"~{'_'.join(str(1500 + 137 * (k * k % 11)) for k in range(20))}"
)
LINKS = {name: f"/{name.removeprefix('home')}?v=4" for name in PAGES} | {
    "table": f"/playground?v=4&problem=table&table={TABLE}",
    "by hand": f"/playground?v=4&problem=hand&table={TABLE}",
    "three sliders": "/playground?v=4&kind=unbalanced&method=acc-sinkhorn&problem=batches",
}


def faults_of(tab, scope):
    tab.laid_out()
    return scope.evaluate(FAULTS.strip().removesuffix(";"))


def faults_of_menus(tab):
    faults = []
    for button in tab.page.locator(".sl-menu > button:visible").all():
        button.click()
        sheet = tab.page.locator(".sl-sheet:visible")
        faults += faults_of(tab, sheet)
        is_whole = sheet.evaluate("node => node.scrollHeight <= node.clientHeight + 1")
        if not is_whole and tab.page.viewport_size["width"] >= 1280:
            faults.append("a menu's last row is cut off")
        button.press("Escape")
    return faults


@pytest.mark.parametrize("present", [0, 1])
@pytest.mark.parametrize("name", LINKS)
def test_no_control_is_covered_and_no_number_cut(open_tab, name, present):
    tab, faults = open_tab(BLANK, size=SIZES[0], reduced_motion="reduce"), {}
    tab.visit(f"{LINKS[name]}&show=result&present={present}")
    tab.page.locator(".sl-panel").first.wait_for()
    tab.idle()
    for fold in tab.page.get_by_test_id("stSidebar").get_by_text("More settings").all():
        fold.click()
    for width, height in SIZES:
        tab.page.set_viewport_size({"width": width, "height": height})
        if width < 768:  # as a phone opens it, with the drawer closed
            tab.page.reload()
            tab.page.locator(".sl-panel").first.wait_for()
        tab.settle()
        found = faults_of(tab, tab.page.locator("body")) + faults_of_menus(tab)
        if (details := tab.player.get_by_role("button", name="Details")).is_visible():
            details.click()
            found += faults_of(tab, tab.page.locator("body")) + faults_of_menus(tab)
            details.click()
        if found:
            faults[width] = found
    assert not faults, "\n".join(f"{width}: {found}" for width, found in faults.items())
