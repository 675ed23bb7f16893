"""A new browser's first picture, against a bare Streamlit page with one chart."""

import statistics
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser

from benchmarks import harness
from benchmarks.harness import PLAYER

PAGES = "home", "playground", "color", "quantiles"
NETWORKS = {"Loopback": None, "10 Mbit/s": 10e6 / 8}  # bytes a second
LATENCY_MS = 20
# What a browser offers over plain HTTP, as on a classroom's network. To localhost it offers more.
ENCODINGS = {"Accept-Encoding": "gzip, deflate"}
VISITS = 5


def visit(
    browser: Browser, url: str, ready: str, speed: float | None
) -> tuple[float, float, float]:
    """The seconds to the first picture; and the megabytes by then, and once all has arrived."""
    page = browser.new_page(viewport={"width": 1366, "height": 768}, extra_http_headers=ENCODINGS)
    network, sizes = page.context.new_cdp_session(page), []

    def count_frame(event: Any) -> None:
        sizes.append(len(event["response"]["payloadData"]) * 3 / 4)  # from base64

    network.send("Network.enable")
    network.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
    network.on("Network.webSocketFrameReceived", count_frame)
    if speed:
        limits = {"downloadThroughput": speed, "uploadThroughput": speed, "latency": LATENCY_MS}
        network.send("Network.emulateNetworkConditions", {"offline": False, **limits})
    began = time.perf_counter()
    page.goto(url, wait_until="commit")
    page.wait_for_function("ready => document.querySelector(ready)", arg=ready, timeout=120_000)
    seconds, first = time.perf_counter() - began, sum(sizes)
    if ready.startswith(PLAYER):
        page.wait_for_selector(f'{PLAYER}[data-loaded="true"]', timeout=120_000)
    page.wait_for_selector('[data-test-script-state="notRunning"]', timeout=120_000)
    page.wait_for_timeout(500)
    page.close()
    return seconds, first / 1e6, sum(sizes) / 1e6


def main(visits: str = str(VISITS), checkout: str = "") -> None:
    root = Path(checkout or harness.ROOT)
    bare_script = harness.streamlit(harness.ROOT / "benchmarks" / "baseline_app.py")
    print("| Network | Page | Seconds | Bare page | Ratio (target 1.25) | MB by then | MB in all |")
    print("|---|---|---|---|---|---|---|")
    with (
        harness.chromium() as browser,
        harness.serve(harness.streamlit(root / "app.py"), root) as app,
        harness.serve(bare_script) as bare,
    ):
        for network, speed in NETWORKS.items():
            for name in PAGES:
                ours = f"{app.url}/{name.removeprefix('home')}", f"{PLAYER}[data-iteration]"
                turns = [
                    (*visit(browser, *ours, speed), visit(browser, bare.url, ".js-line", speed)[0])
                    for _ in range(int(visits))
                ]
                seconds, first, whole, theirs = map(statistics.median, zip(*turns, strict=True))
                print(
                    f"| {network} | {name.title()} | {seconds:.2f} | {theirs:.2f} | "
                    f"{seconds / theirs:.2f} | {first:.2f} | {whole:.2f} |",
                    flush=True,
                )
