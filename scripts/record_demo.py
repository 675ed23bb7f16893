"""Record the README's animation from the real app: `python -m scripts.record_demo`."""

import io

from PIL import Image
from playwright.sync_api import Page

from benchmarks import harness

# Each link, the slider to move, and from which to which of its thousand notches.
SCENES = [
    ("/playground?problem=mixtures&eps=0.002&method=acc-sinkhorn", "Iteration", 0, 1000),
    ("/playground?problem=moons&show=result", "Blur ε", 860, 480),
    ("/quantiles?show=result", "date", 0, 1000),
]
MORPH = "/color?show=result&present=1"
MORPH_STEPS, MORPH_STEP_MS = 20, 120  # all of it, in the longest steps that the player takes
FRAMES, MILLISECONDS, WIDTH = 18, 190, 1024
HELD = 5  # frames, at the end of a scene


def visit(page: Page, url: str) -> None:
    page.goto(url)
    page.wait_for_selector(f'{harness.PLAYER}[data-loaded="true"]', timeout=60_000)
    page.wait_for_selector('[data-test-script-state="notRunning"]', timeout=60_000)


def shoot(page: Page) -> Image.Image:
    page.wait_for_timeout(450)
    shot = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    return shot.resize((WIDTH, shot.height * WIDTH // shot.width), Image.Resampling.LANCZOS)


def record_morph(page: Page, url: str) -> list[Image.Image]:
    visit(page, url)
    # The page's clock stands still between frames, however slow the screenshots are.
    page.evaluate("() => { window.now = performance.now(); performance.now = () => window.now }")
    page.get_by_role("button", name="Morph").click()
    frames = [shoot(page)]
    for _ in range(MORPH_STEPS):
        page.evaluate(f"window.now += {MORPH_STEP_MS}")
        frames.append(shoot(page))
    return frames + frames[-1:] * HELD


def record(page: Page, url: str, slider: str, first: int, last: int) -> list[Image.Image]:
    visit(page, url)
    frames = []
    for frame in range(FRAMES):
        # Stepping a slider gives even frames, however slow the screenshots are.
        share = (frame / (FRAMES - 1)) ** (2.2 if slider == "Iteration" else 1)
        page.get_by_role("slider", name=slider).first.evaluate(
            "(slider, place) => { slider.value = place; slider.dispatchEvent(new Event('input')) }",
            round(first + share * (last - first)),
        )
        frames.append(shoot(page))
    return frames + frames[-1:] * HELD


def main() -> None:
    with harness.serve() as server, harness.chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        visit(page, server.url)
        home = [shoot(page) for _ in range(2 * HELD)]
        *playground, quantiles = (
            record(page, server.url + url, name, a, b) for url, name, a, b in SCENES
        )
        scenes = [home, *playground, record_morph(page, server.url + MORPH), quantiles]
        first, *rest = [frame for frames in scenes for frame in frames]
    path = harness.ROOT / "docs" / "demo.webp"
    first.save(path, save_all=True, append_images=rest, duration=MILLISECONDS, loop=0, quality=70)


if __name__ == "__main__":
    main()
