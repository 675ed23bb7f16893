"""The player in JupyterLab against the app's, by turns, on the same 64-point problems."""

import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import Page

from benchmarks import harness, jupyter
from benchmarks.harness import PLAYER

_IMPORTS = "import sinkcore as sc, sinkui"
_CELL = """e = sc.examples.make("mixtures", 64, seed={seed})
sinkui.watch(sc.Transport(e.cost, e.a, e.b, {eps}))"""
_LINK = "playground?problem=mixtures&size=64&method=sinkhorn&seed={seed}&eps={eps}"

# From the next Enter to the first paint of a run that was not there before.
_TIME_NEW_RUN = """(selector) => {
  const shown = () => document.querySelector(`${selector}:has(.js-line)`)?.dataset.run;
  const before = shown();
  const timed = async (resolve) => {
    const began = performance.now();
    while ([before, undefined].includes(shown())) await new Promise(requestAnimationFrame);
    resolve(performance.now() - began);
  };
  window.wait = new Promise((resolve) => addEventListener('keydown',
    ({ key }) => key === 'Enter' && timed(resolve), { capture: true }));
}"""

# Pictures a second during a replay, and the longest wait for one in milliseconds.
_REPLAY = """async (selector) => {
  const player = document.querySelector(selector);
  const times = [];
  const watcher = new MutationObserver(() => times.push(performance.now()));
  watcher.observe(player, { attributeFilter: ['data-iteration'] });
  await new Promise((later) => setTimeout(later, 2500));
  watcher.disconnect();
  const longest = Math.max(...times.slice(1).map((time, k) => time - times[k]));
  return [(1000 * (times.length - 1)) / (times.at(-1) - times[0]), longest];
}"""


def _run_cell(page: Page, source: str) -> float:
    """Milliseconds from Ctrl+Enter to the player's first picture."""
    jupyter.cell(page, 1).get_by_role("textbox").first.fill(source)
    page.evaluate(_TIME_NEW_RUN, PLAYER)
    page.keyboard.press("Control+Enter")
    return float(page.evaluate("window.wait"))


def _follow_link(page: Page, url: str) -> float:
    """Milliseconds from loading the page, with its scripts in the cache, to the same."""
    page.goto(url)
    drawn = f"document.querySelector('{PLAYER}[data-run] .js-line') && performance.now()"
    return float(page.wait_for_function(f"() => {drawn}").json_value())


def _type_eps(page: Page, eps: float) -> float:
    field = page.get_by_role("textbox", name="Type Entropy weight ε")
    field.fill(f"{eps:g}")
    page.evaluate(_TIME_NEW_RUN, PLAYER)
    field.press("Enter")
    return float(page.evaluate("window.wait"))


def _rest(page: Page) -> None:
    """Leave the cores to the other page."""
    page.get_by_role("button", name="Skip to the end").click()
    page.wait_for_selector(f'{PLAYER}[data-loaded="true"]')
    page.wait_for_timeout(700)


def _measure(page: Page, first: float, eps: float) -> list[float]:
    _rest(page)
    changed = _type_eps(page, 1.2 * eps)
    replay = page.evaluate(_REPLAY, PLAYER)  # from its first picture, while its frames still arrive
    _rest(page)
    return [first, changed, *replay]


def main(rounds: str = "5") -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        jupyter.serve(Path(folder)) as lab,
        harness.serve() as server,
        harness.chromium() as browser,
    ):
        cell, app = (browser.new_page(viewport={"width": 1366, "height": 768}) for _ in range(2))
        lab.open(cell, lab.write("timed.ipynb", [_IMPORTS, ""]).name)
        jupyter.command(cell, "notebook:run-all-cells")
        cell.get_by_text("[1]:").wait_for()

        def both(eps: float, seed: int) -> tuple[list[float], list[float]]:
            ours = _measure(cell, _run_cell(cell, _CELL.format(eps=eps, seed=seed)), eps)
            link = f"{server.url}/{_LINK.format(eps=eps, seed=seed)}"
            return ours, _measure(app, _follow_link(app, link), eps)

        def report(name: str, ours: float, theirs: float) -> None:
            print(f"| {name} | {ours:,.0f} | {theirs:,.0f} | {ours / theirs:.2f} |", flush=True)

        print("| Measure | Notebook | App | Ratio |\n|---|---|---|---|")
        report("The very first picture, ms", *(side[0] for side in both(0.01, 0)))
        names = "First picture, ms", "After a new ε, ms", "Pictures a second", "Longest pause, ms"
        for eps in 0.003, 0.0002:
            ours, theirs = zip(*(both(eps, k + 1) for k in range(int(rounds))), strict=True)
            for k, name in enumerate(names):
                medians = (statistics.median(row[k] for row in side) for side in (ours, theirs))
                report(f"ε = {eps:g}: {name}", *medians)
