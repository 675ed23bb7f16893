"""Makes the home page's pictures from the app: `python -m scripts.draw_lessons`."""

import io
import sys
from urllib.parse import urlencode

from PIL import Image, ImageOps
from playwright.sync_api import Page

from benchmarks import harness
from sinkui.common.paths import ASSETS
from sinkui.course.courses import ours
from sinkui.course.lesson import Lesson

SIZE, OFFER_SIZE = (420, 180), (700, 300)
OFFERS = {
    "playground": "problem=mixtures&eps=0.003&method=acc-sinkhorn",
    "color": "content=sunset",
    "quantiles": "spread=1",
}
# The step whose first panel to take, if not the first, and settings that show the lesson's point.
CHOICES: dict[str, tuple[int, dict[str, str]]] = {
    "by-hand": (1, {"plan": "3_2_0_0_2_2_0_0_3"}),
    "moving-mass": (2, {}),
    "staircase": (3, {"eps": "0.2"}),
    "small-eps": (1, {"eps": "0.002"}),
    "underflow": (1, {"eps": "0.0001"}),
    "outliers": (2, {"tau": "0.5"}),
    "recoloring": (2, {"look": "natural"}),
    "barycenter": (2, {"shape_b": "star", "eps": "0.0005", "at": "75_50"}),
    "quantiles": (2, {}),
    "edge-of-divergence": (3, {}),
    "label-transfer": (1, {}),
}
TIMES = {"moving-mass": 0.5, "quantiles": 1.0}  # of the slider t
SLIDE = "(node, t) => { node.value = t * node.max; node.dispatchEvent(new Event('input')) }"
# No words and no background, so that one picture suits both themes.
BARE = """
:not(.sl-route) { background-color: transparent !important }
svg text, .gridlayer, .sl-editor, .sl-tools, .sl-palette { display: none }
.sl-wipe-line span, .sl-follow, .sl-time, .sl-typed small { display: none !important }
.sl-typed * { color: #868d99 !important }
.sl-map-marker, .sl-map svg > :not([data-place], polyline, [data-mark]) { display: none }
.sl-map svg { clip-path: inset(0 0 4.25em 0) }
.sl-body canvas ~ *, .sl-picture-tools { display: none !important }
"""


def picture(page: Page, url: str, lesson: Lesson) -> Image.Image:
    number, changes = CHOICES.get(lesson.slug, (1, {}))
    step, panel = lesson.steps[number - 1], int(lesson.slug == "by-hand")
    link = {"lesson": lesson.slug, "step": str(number), "show": "result", "present": "1"} | changes
    page.goto(f"{url}/{step.page}?{urlencode(link)}")
    page.locator(".sl-body").first.wait_for()
    if page.locator(harness.PLAYER).count():
        page.locator(f'{harness.PLAYER}[data-loaded="true"]').wait_for(timeout=120_000)
        page.keyboard.press("End")
    if "scan" in step.settings:
        page.locator('[data-testid="map"][data-status="finished"]').wait_for(timeout=120_000)
    if lesson.slug in TIMES:
        page.locator(".sl-time [type=range]").evaluate(SLIDE, TIMES[lesson.slug])
    return bare(page, panel, SIZE)


def offer_picture(page: Page, url: str, name: str) -> Image.Image:
    page.goto(f"{url}/{name}?v=4&show=result&present=1&{OFFERS[name]}")
    page.locator(f'{harness.PLAYER}[data-loaded="true"]').wait_for(timeout=120_000)
    if name == "playground":  # the plan, beside its gap
        page.add_style_tag(content=".sl-panel { visibility: visible !important }")
        both = [bare(page, panel, (330, 300), 400) for panel in (0, 1)]
        image = Image.new("RGBA", OFFER_SIZE)
        for x, half in zip((0, 370), both, strict=True):
            image.paste(half, (x, 0))
        return image
    if name == "color":
        page.locator(".sl-wipe input").evaluate(SLIDE, 0.4)
        page.add_style_tag(content=".sl-wipe { width: 100% !important; translate: 0 -18% }")
    return bare(page, 0, OFFER_SIZE, 700)


def bare(page: Page, panel: int, size: tuple[int, int], width: int = 620) -> Image.Image:
    """A panel's picture at this `size`, drawn in so many pixels of `width`."""
    page.add_style_tag(content=BARE)
    body = page.locator(".sl-body").nth(panel)
    body.evaluate(f"node => node.style.cssText += 'flex: none; width: {width}px; height: 290px'")
    body.evaluate("node => node.parentElement.style.zIndex = 9")
    page.add_style_tag(content=".sl-panel:not([style*=z-index]) { visibility: hidden }")
    page.add_style_tag(content="* { border-color: transparent !important }")
    page.wait_for_timeout(2_000)
    shot = Image.open(io.BytesIO(body.screenshot(omit_background=True))).convert("RGBA")
    return ImageOps.pad(shot.crop(shot.getbbox()), size, Image.Resampling.LANCZOS)


def main(*slugs: str) -> None:
    """Of these lessons, and of pages given as /color; or of all."""
    with harness.serve() as server, harness.chromium() as browser:
        page = browser.new_page(viewport={"width": 2400, "height": 1300}, reduced_motion="reduce")
        page.add_init_script("CanvasRenderingContext2D.prototype.fillText = () => {}")
        for lesson in (each for each in ours().lessons if each.slug in slugs or not slugs):
            image = picture(page, server.url, lesson).quantize()  # a third of the bytes
            image.save(lesson.path.with_name(f"{lesson.slug}.png"), optimize=True)
        for name in (each for each in OFFERS if f"/{each}" in slugs or not slugs):
            image = offer_picture(page, server.url, name)
            image.save(ASSETS / "home" / f"{name}.webp", quality=75, alpha_quality=30)


if __name__ == "__main__":
    main(*sys.argv[1:])
