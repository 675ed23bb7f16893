"""The Landscape tab's waits and its μ₀, against the Plan tab and a map; and the Ranks tab."""

import statistics
import time

import numpy as np
from playwright.sync_api import Browser

import sinkcore as sc
from benchmarks import harness
from benchmarks.browser import EPS, SWING, open_tab
from benchmarks.player import LOADED
from sinkcore.transport.landscape import Landscape

PROBLEMS = "bumps", "mixtures", "outlier", "moons", "ring", "blobs", "spiral", "stray"
DRAWN = {"plan": ".sl-plot .js-line", "landscape": '[data-kind="landscape"][data-zoom]'}
MUS = np.geomspace(1e-4, 0.9, 80).tolist()


def waits(browser: Browser, url: str) -> None:
    print("| Problem | First picture ÷ Plan's | Answers a second: ε | μ₀ |\n|---|---|---|---|")
    for problem in "bumps", "mixtures", "moons":
        link = f"{url}/playground?problem={problem}&show=result"
        page, seconds = open_tab(browser, link, LOADED), {tab: list[float]() for tab in DRAWN}
        for turn in range(7):
            for k, (tab, drawn) in enumerate(DRAWN.items()):
                began = time.perf_counter()
                page.goto(f"{link}&tab={tab}&eps={0.005 + 1e-5 * (2 * turn + k + 1):.5f}")
                page.wait_for_function("drawn => document.querySelector(drawn)", arg=drawn)
                seconds[tab].append(time.perf_counter() - began)
        ratio = statistics.median(seconds["landscape"]) / statistics.median(seconds["plan"])
        rates = []
        for more, label in ("", EPS), ("&method=acc-sinkhorn&homotopy=0", "Momentum parameter μ₀"):
            page.goto(f"{link}&tab=landscape{more}")
            page.wait_for_selector(LOADED)
            slider = page.get_by_role("slider", name=label)
            rates.append(statistics.median(slider.evaluate(SWING, turn) for turn in range(3)))
        print(f"| {problem} | {ratio:.2f} | {rates[0]:.0f} | {rates[1]:.0f} |", flush=True)
        page.close()


def ranks(browser: Browser, url: str) -> None:
    rates = []
    for tab in "ranks", "fit":
        page = open_tab(browser, f"{url}/quantiles?tab={tab}&show=result", LOADED)
        page.wait_for_selector("text=held-out rows are inside")
        slider = page.get_by_role("slider", name="date", exact=True)
        rates.append(statistics.median(slider.evaluate(SWING, turn) for turn in range(3)))
        page.close()
    print(f"\nA held covariate, answers a second: Ranks {rates[0]:.0f}, Fit {rates[1]:.0f}.")


def predicted_mu() -> None:
    places, costs = [], []
    for name in PROBLEMS:
        example = sc.examples.make(name, seed=1)
        for eps in 0.002, 0.005, 0.01, 0.02, 0.05:
            problem = sc.Transport(example.cost, example.a, example.b, eps)
            marked = Landscape(problem).modes.critical_mu
            at_mark, *others = (
                sc.solve(problem, sc.AccSinkhorn(mu, homotopy=False), max_iter=3_000).iterations
                for mu in (marked, *MUS)
            )
            places.append(MUS[int(np.argmin(others))] / marked)
            costs.append(at_mark / min(others))
    print(f"\nOn {len(costs)} problems; the least, the median and the most:")
    for words, values in (
        ("The best μ₀ ÷ the mark", places),
        ("Iterations at the mark ÷ the fewest", costs),
    ):
        print(f"{words}: {np.quantile(values, [0, 0.5, 1]).round(2).tolist()}")


def main() -> None:
    with harness.chromium() as browser, harness.serve() as server:
        waits(browser, server.url)
        ranks(browser, server.url)
    predicted_mu()
