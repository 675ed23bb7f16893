import base64
import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from sinkui import samples
from tests.browser.tab import saved

QUICK = "/color?samples=100&show=result"
# At every paint of a morph: how much of the new photo shows, and where the cloud's points are.
WATCH_MORPH = """async () => {
  const [after, plot] = [".sl-after", ".js-plotly-plot"].map((s) => document.querySelector(s));
  const seen = [];
  document.querySelector(".sl-morph").click();
  const player = after.closest(".sl-player").parentElement.player, paint = player.paint;
  player.paint = async (moment) => {
    await paint.call(player, moment);
    seen.push([Number(after.style.opacity), ...plot.data[1].x]);
  };
  while (seen.at(-1)?.[0] !== 1) await new Promise(requestAnimationFrame);
  delete player.paint;
  return seen;
}"""


def test_a_painted_face_keeps_its_colors_in_the_preview_and_the_download(open_tab):
    photo = samples.photo("astronaut").crop((60, 0, 400, 512)).resize((1020, 1536))
    tab = open_tab(
        "/color?look=full&detail=1&palette=stream&samples=100&show=result", reduced_motion="reduce"
    )
    for name, image in ("first.png", photo.reduce(9)), ("portrait.png", photo):
        run = tab.data("run")
        tab.upload("Content photo", name, saved(image, "PNG", compress_level=1))
        tab.until_not("run", run)
    expect(tab.page.locator(".sl-after")).to_have_js_property("naturalHeight", 1280)
    tab.idle()
    expect(tab.page.get_by_role("radio", name="first.png")).to_be_visible()
    panel, frame = (tab.box(tab.page.locator(s).first) for s in (".sl-panel", ".sl-wipe"))
    assert frame["width"] * frame["height"] > 0.75 * panel["width"] * panel["height"]

    run = tab.data("run")
    tab.press("Keep colors")
    box, mouse = tab.box(tab.page.get_by_label("Paint on the photo")), tab.page.mouse
    for step, (x, y) in enumerate([(0.42, 0.18), (0.54, 0.18), (0.54, 0.28), (0.42, 0.28)]):
        mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"], steps=6)
        if not step:
            mouse.down()
    mouse.up()
    tab.open_save_menu()
    tab.sees("and the brush")
    tab.idle()
    tab.settle()
    assert tab.data("run") == run and tab.link()["keep"].startswith("strokes~40_")

    result = Image.open(io.BytesIO(tab.download("PNG")))
    change = abs(np.asarray(result, int) - np.asarray(photo))
    assert change[290:420, 445:540].max() == 0 and change[900:].mean() > 15
    source = tab.page.locator(".sl-after").get_attribute("src")
    preview = Image.open(io.BytesIO(base64.b64decode(source.split(",")[1])))
    shrunk = result.resize(preview.size, Image.Resampling.BILINEAR)
    assert abs(np.asarray(preview, int) - np.asarray(shrunk)).mean() < 2

    tab.press("Undo")
    tab.open_save_menu()
    expect(tab.page.get_by_text("and the brush")).to_have_count(0)
    # Trying a sample does not lose the upload.
    for tile in "Peaks", "portrait.png":
        run = tab.data("run")
        tab.page.get_by_role("radio", name=tile).first.click()
        tab.until_not("run", run)
    tab.idle()
    assert Image.open(io.BytesIO(tab.download("JPEG"))).size == photo.size


def test_the_stage_gives_the_photo_the_screen_and_morphs_it_with_its_cloud(open_tab):
    tab = open_tab(f"{QUICK}&present=1")
    tab.until("loaded", "true")
    tab.idle()
    tab.page.wait_for_function(
        "() => { const { width, height } = document.querySelector('.sl-wipe')"
        ".getBoundingClientRect(); return width * height > innerWidth * innerHeight / 2 }"
    )
    looks = tab.page.locator(".st-key-looks").get_by_role("radio")
    pictures = looks.evaluate_all("all => all.map(e => getComputedStyle(e).backgroundImage)")
    assert len({each for each in pictures if "data:image" in each}) == 4
    for beside in looks.last, tab.page.locator(".js-plotly-plot").first:
        expect(beside).to_be_in_viewport(ratio=0.99)

    tab.settle()
    seen = np.array(tab.page.evaluate(WATCH_MORPH))
    t, places = seen[:, :1], seen[:, 1:]
    assert len(np.unique(t)) > 5 and np.ptp(places, axis=0).max() > 10
    share = (t - t[0]) / (1 - t[0])
    np.testing.assert_allclose(places, places[0] + share * (places[-1] - places[0]), atol=0.01)

    eps = tab.page.get_by_role("slider", name="Entropy weight ε")
    expect(eps).to_be_hidden()
    tab.press("Details")
    expect(eps).to_be_visible()
    tab.sees("Duality gap")


def test_a_phone_has_its_buttons_at_once_and_loses_no_photo(open_tab):
    tab = open_tab(QUICK, size=(390, 664), is_mobile=True, has_touch=True)
    tab.until("loaded", "true")
    tab.idle()
    for words in "Use your own photo", "Save":
        expect(tab.page.get_by_text(words, exact=True)).to_be_in_viewport(ratio=0.99)
    box, line = tab.box(tab.page.locator(".sl-wipe")), tab.page.locator(".sl-wipe-line")
    x, y = box["x"] + 0.8 * box["width"], box["y"] + 0.6 * box["height"]
    tab.page.touchscreen.tap(x, y)
    tab.settle()
    assert abs(line.bounding_box()["x"] - x) < 3

    for width in 40, 50:
        run, photo = tab.data("run"), samples.photo("peaks").resize((width, 30))
        tab.upload("Use your own photo", f"{width}.png", saved(photo, "PNG"))
        tab.until_not("run", run)
        tab.idle()
    tab.page.get_by_test_id("stExpandSidebarButton").click()
    tab.page.get_by_role("radio", name="40.png").click()
    expect(tab.page.locator(".sl-after")).to_have_js_property("naturalWidth", 40)
    expect(tab.page.get_by_role("radio", name="50.png")).to_be_visible()
