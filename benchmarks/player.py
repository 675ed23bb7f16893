"""The player's waits and rates, by turns with another checkout's; and the time to save a figure."""

import statistics
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from playwright.sync_api import Browser, Page

from benchmarks import harness
from benchmarks.browser import (
    COUNT_PAINTS,
    EPS,
    SWING,
    first_frame,
    open_tab,
    slide,
    type_eps,
    upload_wait,
)
from benchmarks.harness import PLAYER

LOADED = f'{PLAYER}[data-loaded="true"]'
STOPS = 10, 7, 12, 9, 14, 6, 11, 5, 8


def _swing(page: Page, turn: int) -> float:
    rate = float(page.get_by_role("slider", name=EPS).evaluate(SWING, turn))
    page.wait_for_timeout(1_000)
    return rate


def _typed(usual: float) -> Callable[[Page, int], float]:
    return lambda page, turn: type_eps(page, usual * 2 ** ((STOPS[turn] - 9.5) / 4.5))


def _upload(page: Page, turn: int) -> float:
    wait = 1000 * upload_wait(page, ("peaks", "autumn", "stream")[turn])
    page.keyboard.press("End")  # to leave the cores to the other page
    page.wait_for_timeout(3_000)
    return wait


def _reload(page: Page, turn: int) -> float:
    wait = 1000 * first_frame(page, page.url)
    page.wait_for_selector(LOADED)
    return wait


PLAYGROUND = "playground?show=result"
COLOR = "color?show=result"
# Each with its link, its number of turns, and how one turn is measured.
MEASURES: dict[str, tuple[str, int, Callable[[Page, int], float]]] = {
    "Updates a second": ("playground", 3, lambda page, _: page.evaluate(COUNT_PAINTS, True)[0]),
    "Playground, dragged: answers a second": (PLAYGROUND, 3, _swing),
    "Color, dragged: answers a second": (COLOR, 3, _swing),
    "Playground, Replay: ms": ("playground?eps=0.0002", 9, lambda p, k: slide(p, STOPS[k] / 15)),
    "Playground, Result: ms": (PLAYGROUND, 9, _typed(5e-3)),
    "Color, Result: ms": (COLOR, 9, _typed(1e-3)),
    "Color, a 12-megapixel upload: ms": ("color", 3, _upload),
    "Playground, reloaded: ms": (PLAYGROUND, 5, _reload),
}


def compare(browser: Browser, urls: Sequence[str], only: str) -> None:
    print("| Measure | This checkout | The other | Ratio |\n|---|---|---|---|")
    for name, (link, turns, measure) in MEASURES.items():
        if only not in name:
            continue
        pages = [open_tab(browser, f"{url}/{link}", LOADED) for url in urls]
        pages[0].wait_for_timeout(3_000)  # until the opening animations have ended
        results = [[measure(page, turn) for page in pages] for turn in range(turns)]
        ours, theirs = map(statistics.median, zip(*results, strict=True))
        print(f"| {name} | {ours:.1f} | {theirs:.1f} | {ours / theirs:.2f} |", flush=True)
        for page in pages:
            page.close()


def moving_figures(browser: Browser, url: str) -> None:
    for link in "playground?problem=mixtures&show=result", "color?show=result":
        page = open_tab(browser, f"{url}/{link}", LOADED)
        for format in "GIF", "MP4":
            page.get_by_role("button", name="Save", exact=True).click()
            began = time.perf_counter()
            with page.expect_download(timeout=120_000) as download:
                page.get_by_role("button", name=format).click()
            seconds, size = time.perf_counter() - began, download.value.path().stat().st_size
            print(f"/{link} as {format}: {seconds:.1f} s (target 20), {size / 1e6:.1f} MB.")
        page.close()


def main(checkout: str = "", only: str = "") -> None:
    with harness.chromium() as browser, harness.serve() as ours:
        if checkout:
            root = Path(checkout).resolve()
            with harness.serve(harness.streamlit(root / "app.py"), root) as theirs:
                compare(browser, [ours.url, theirs.url], only)
        else:
            moving_figures(browser, ours.url)
