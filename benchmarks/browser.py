"""The app in real Chromium, against Streamlit's own ways of drawing."""

import io
import statistics
import time

from playwright.sync_api import Browser, Page

from benchmarks import harness
from benchmarks.harness import PLAYER
from sinkui import samples
from sinkui.features import PAGES

# At every paint: has the last chart's line changed, and are all three charts there?
# With `step`, ask the player for the next iteration as soon as it has drawn one.
COUNT_PAINTS = """async (step) => {
  let [updates, paints, missing, line, direction] = [0, 0, 0, null, 'ArrowRight'];
  const player = document.querySelector('[data-testid=player]');
  const next = () => {
    const at = Number(player.dataset.iteration);
    direction = at >= 55 ? 'ArrowLeft' : at <= 2 ? 'ArrowRight' : direction;
    document.body.dispatchEvent(new KeyboardEvent('keydown', { key: direction, bubbles: true }));
  };
  const watcher = new MutationObserver(next);
  if (step) watcher.observe(player, { attributeFilter: ['data-iteration'] }), next();
  const began = performance.now();
  while (performance.now() - began < 6000) {
    await new Promise(requestAnimationFrame);
    const charts = [...document.querySelectorAll('.js-plotly-plot')];
    const lines = charts.map((chart) => chart.querySelector('.js-line')?.getAttribute('d'));
    paints++;
    missing += lines.filter(Boolean).length < 3;
    if (lines[2] && lines[2] !== line) updates++, (line = lines[2]);
  }
  watcher.disconnect();
  return [(1000 * updates) / (performance.now() - began), missing / paints];
}"""

# From an event to the first paint with something new in it; in Result, with a converged run.
_TIME_CHANGE = """(event) => {
  const player = document.querySelector('[data-testid=player]');
  const shown = () => player?.dataset.run ?? document.querySelector('.js-line')?.getAttribute('d');
  const before = shown();
  const waiting = () => [before, undefined].includes(shown())
    || (event === 'keydown' && player.dataset.status !== 'converged');
  window.wait = new Promise((resolve) => addEventListener(event, async () => {
    const began = performance.now();
    while (waiting()) await new Promise(requestAnimationFrame);
    resolve(performance.now() - began);
  }, { once: true, capture: true }));
}"""

# Moves a slider at every paint without letting go, and counts the scenes that are drawn.
SWING = """async (slider, phase) => {
  const player = document.querySelector('[data-testid=player]');
  const [seen, began] = [new Set(), performance.now()];
  slider.middle ??= Number(slider.value);
  while (performance.now() - began < 6000) {
    slider.value = slider.middle + 100 * Math.sin(phase + (performance.now() - began) / 500);
    slider.dispatchEvent(new Event('input'));
    await new Promise(requestAnimationFrame);
    seen.add(player.dataset.scene);
  }
  return (1000 * (seen.size - 1)) / (performance.now() - began);
}"""
EPS = "Entropy weight ε"


def open_tab(browser: Browser, url: str, ready: str = ".js-line") -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    page.wait_for_selector(ready, state="attached", timeout=60_000)
    return page


def update_rates(browser: Browser, app: str, baseline: str) -> None:
    page = open_tab(browser, f"{app}/playground", f'{PLAYER}[data-loaded="true"]')
    ours, missing = sorted(page.evaluate(COUNT_PAINTS, True) for _ in range(3))[1]
    page.close()
    loops = []
    for pause in 0.02, 0.1, 0.2:  # a loop that floods the browser draws less, not more
        page = open_tab(browser, f"{baseline}/?loop={pause}")
        loops.append(page.evaluate(COUNT_PAINTS, False))
        page.close()
    theirs, their_missing = max(loops)
    print(
        f"Updates a second: the player {ours:.0f} ({missing:.0%} of paints miss a chart), "
        f"a loop of st.plotly_chart {theirs:.1f} ({their_missing:.0%}); "
        f"ratio {ours / theirs:.1f}× (target 5×)."
    )


def slide(page: Page, share: float) -> float:
    """Drag ε to this share of its way and let go; the milliseconds until something new is drawn."""
    if page.locator(PLAYER).count():
        box = page.get_by_role("slider", name=EPS).bounding_box()
        assert box
        x, y = box["x"] + box["width"] * share, box["y"] + box["height"] / 2
    else:
        slider = page.get_by_test_id("stSlider").filter(has_text=EPS)
        box, thumb = (
            slider.bounding_box(),
            slider.get_by_test_id("stSliderThumbValue").bounding_box(),
        )
        assert box and thumb
        x, y = thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] + 6
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(box["x"] + 6 + (box["width"] - 12) * share, y, steps=3)
    page.wait_for_timeout(200)
    page.evaluate(_TIME_CHANGE, "pointerup")
    page.mouse.up()
    wait = float(page.evaluate("window.wait"))
    page.evaluate("document.activeElement.blur()")
    page.keyboard.press("End")  # to leave the cores to the other page
    page.wait_for_timeout(600)
    return wait


def type_eps(page: Page, value: float) -> float:
    """The milliseconds from entering ε to the converged picture."""
    field = page.get_by_role("textbox", name=f"Type {EPS}")
    field.fill(f"{value:.3g}")
    page.evaluate(_TIME_CHANGE, "keydown")
    field.press("Enter")
    wait = float(page.evaluate("window.wait"))
    page.wait_for_selector(f'{PLAYER}[data-loaded="true"]')
    page.wait_for_timeout(600)
    return wait


def responses(browser: Browser, app: str, baseline: str) -> None:
    """No ε and seed come twice, so that no run comes from the cache."""
    bare, stops = open_tab(browser, baseline), (10, 7, 12, 9, 14, 6, 11, 5, 8)
    cases = {
        "Playground, Replay: a slider's release to the first frame": (
            "playground?eps=0.0002",
            0,
            2,
        ),
        "Playground, Result: a change to the converged picture": (
            "playground?show=result",
            5e-3,
            3,
        ),
        "Color, Result: a change to the converged picture": ("color?show=result", 1e-3, 3),
    }
    for name, (link, usual, target) in cases.items():
        waits = []
        for seed in range(2):
            page = open_tab(browser, f"{app}/{link}&seed={seed}", f'{PLAYER}[data-loaded="true"]')
            for stop in stops:  # by turns; typed values are within a factor of 2 of the default
                ours = (
                    type_eps(page, usual * 2 ** ((stop - 9.5) / 4.5))
                    if usual
                    else slide(page, stop / 15)
                )
                waits.append((ours, slide(bare, stop / 15)))
            page.close()
        ours, theirs = map(statistics.median, zip(*waits, strict=True))
        print(
            f"{name}: {ours:.0f} ms, a bare page {theirs:.0f} ms; "
            f"ratio {ours / theirs:.2f} (target {target})."
        )
    bare.close()


def following(browser: Browser, app: str) -> None:
    """A hand that swings for 6 s, over a fifth of the slider around its default."""
    for link, label, target in (
        ("playground?show=result", EPS, 10),
        ("color?show=result", EPS, 4),
        ("quantiles?show=result", "date", 4),
    ):
        page = open_tab(browser, f"{app}/{link}", f'{PLAYER}[data-loaded="true"]')
        page.wait_for_timeout(2_000)
        slider = page.get_by_role("slider", name=label)
        rate = statistics.median(slider.evaluate(SWING, phase) for phase in (0, 1, 2))
        print(
            f"Answers drawn a second while /{link} is dragged: {rate:.1f} (target {target}).",
            flush=True,
        )
        page.close()


def first_frame(page: Page, url: str) -> float:
    began = time.perf_counter()
    page.goto(url)
    page.wait_for_selector(f"{PLAYER}[data-iteration]", timeout=60_000)
    return time.perf_counter() - began


def first_frames(browser: Browser) -> None:
    print("\n| Page | Cold server and browser | Warm, reloaded |\n|---|---|---|")
    for name in PAGES:
        with harness.serve() as server:
            page, url = browser.new_page(), f"{server.url}/{name.removeprefix('home')}"
            cold, *warm = (first_frame(page, url) for _ in range(4))
            print(
                f"| {name.title()} | {cold:.1f} s | {statistics.median(warm):.1f} s |", flush=True
            )
            page.close()


# Not just any new run: a picker that first removes its old file shows the sample meanwhile.
SHOWS_UPLOAD = """(before) => {
  const { src, naturalWidth, naturalHeight } = document.querySelector(".sl-before");
  return src !== before && naturalWidth === 1280 && naturalHeight === 960;
}"""


def upload_wait(page: Page, sample: str) -> float:
    """The seconds from uploading this photo, at 12 megapixels, to its first frame."""
    samples.photo(sample).resize((4000, 3000)).save(buffer := io.BytesIO(), "JPEG", quality=92)
    before, began = page.locator(".sl-before").get_attribute("src"), time.perf_counter()
    page.locator("input[type=file]").first.set_input_files(
        {"name": f"{sample}.jpg", "mimeType": "image/jpeg", "buffer": buffer.getvalue()}
    )
    page.wait_for_function(SHOWS_UPLOAD, arg=before)
    wait = time.perf_counter() - began
    page.wait_for_selector(f'{PLAYER}[data-loaded="true"]')
    return wait


def upload(browser: Browser, app: str) -> None:
    page = open_tab(browser, f"{app}/color", f'{PLAYER}[data-loaded="true"]')
    waits = [upload_wait(page, name) for name in ("peaks", "autumn", "stream")]
    page.close()
    print(f"A 12-megapixel JPEG, from upload to first frame: {statistics.median(waits):.1f} s.")


def main(only: str = "") -> None:
    script = harness.streamlit(harness.ROOT / "benchmarks" / "baseline_app.py")
    with harness.chromium() as browser:
        with harness.serve() as app, harness.serve(script) as baseline:
            if only != "slider":
                following(browser, app.url)
            if only != "following":
                responses(browser, app.url, baseline.url)
            if only:
                return
            upload(browser, app.url)
            update_rates(browser, app.url, baseline.url)
        first_frames(browser)
