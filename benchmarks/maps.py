"""How soon a parameter map shows and fills, and what five of them cost a class.

`maps PART CHECKOUT` runs `filling`, `classroom` or `thirty` alone. The plain loop that a map is
compared with, and the server of the thirty, run in CHECKOUT, by default this one.
"""

import http.client
import json
import math
import random
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
from playwright.sync_api import Browser

from benchmarks import harness
from benchmarks.classroom import HEAVIEST, PAGES, STUDENTS, Student, settings_for, warm_up
from sinkui.specs import links

PAGE = "/playground?problem=mixtures&method=acc-sinkhorn&show=result"
SEEDS, MAPPING, CLASS_SECONDS = 5, 5, 45
LOOP = """
import time, sinkcore as sc
example, began = sc.examples.make("mixtures", 64, {seed}), time.perf_counter()
for eps in {eps}:
    for mu0 in {mu0}:
        problem = sc.Transport(example.cost, example.a, example.b, eps)
        sc.solve(problem, sc.AccSinkhorn(mu0), tol=1e-6, max_iter=2_000)
print(time.perf_counter() - began)
"""
# From the click on the switch to the drawing of the nine coarse cells, and of all.
WATCH = """async () => {
  const began = performance.now(), seen = {};
  document.querySelector(".sl-map-switch button").click();
  const { dataset } = document.querySelector("[data-testid=map]");
  while (!seen.full) {
    await new Promise((later) => setTimeout(later, 20));
    const seconds = (performance.now() - began) / 1000;
    if (dataset.cells >= 9) seen.coarse ??= seconds;
    if (dataset.status === "finished") seen.full = seconds;
  }
  return [seen.coarse, seen.full];
}"""


def _in_the_browser(browser: Browser, url: str, seed: int) -> list[float]:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(f"{url}{PAGE}&seed={seed}")
    page.wait_for_selector(f'{harness.PLAYER}[data-loaded="true"]')
    page.wait_for_timeout(1_500)
    seconds: list[float] = page.evaluate(WATCH)
    page.close()
    return seconds


def filling(server: harness.Server, checkout: str) -> None:
    plan = links.set_up(f"{PAGE}&scan=on").map
    assert plan is not None
    values, rows = {axis.name: axis.values for axis in plan.axes}, []
    with harness.chromium() as browser:
        for seed in range(SEEDS):
            command = [sys.executable, "-c", LOOP.format(seed=seed, **values)]
            loop = float(subprocess.check_output(command, cwd=checkout))
            coarse, full = _in_the_browser(browser, server.url, seed)
            rows.append((coarse, full, loop, full / loop))
    names = "Coarse, s (target 1)", "Full, s", "The plain loop, s", "Full / loop (target 0.5)"
    for name, column in zip(names, zip(*rows, strict=True), strict=True):
        print(f"{name}: median {statistics.median(column):.2f}, worst {max(column):.2f}")


@dataclass
class Mapper(Student):
    """Pulls the map beside the run, until the next change opens another."""

    cells: list[int] = field(default_factory=list)
    first_cell_at = math.inf

    def _watch(self, player: Any, until: float) -> None:
        with ThreadPoolExecutor(1) as pool:
            watching = pool.submit(super()._watch, player, until)
            server = http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=90)
            request: dict[str, Any] = {"type": "map", "id": None, "have": 0}
            while time.monotonic() < until:
                server.request("POST", f"/{player['feed']}", json.dumps(request))
                if "gone" in (answer := json.load(server.getresponse())):
                    time.sleep(0.05)  # the page's script has not got that far
                    continue
                request |= {"id": answer["id"], "have": request["have"] + len(answer["cells"])}
                if answer["cells"]:
                    self.first_cell_at = min(self.first_cell_at, time.monotonic())
                if answer["complete"]:
                    break
            server.close()
            self.cells.append(request["have"])
            watching.result()


def _one_class(url: str, number: int, maps: bool) -> tuple[list[float], list[int]]:
    """The others' waits for a first frame, and how many cells each map got."""
    rng, until = random.Random(number), time.monotonic() + CLASS_SECONDS
    five = [Mapper(url) if maps else Student(url) for _ in range(MAPPING)]
    heavy, others = Student(url), [Student(url) for _ in range(STUDENTS - MAPPING - 1)]
    with ThreadPoolExecutor(STUDENTS) as pool:
        pool.submit(heavy.attend, "color", [HEAVIEST | {"seed": number}], [CLASS_SECONDS], until)
        for student, page in zip([*five, *others], PAGES * 3, strict=False):
            changes = [settings_for(page, rng) for _ in range(30)]
            for link in changes:  # no class finds the results of the one before
                link["seed"] += 100 * number
                link |= {"scan": "on"} if isinstance(student, Mapper) else {}
            pauses = [rng.uniform(2, 6) for _ in changes]
            pool.submit(student.attend, page, changes, pauses, until)
    if errors := [error for student in [*five, heavy, *others] for error in student.errors]:
        raise RuntimeError(f"{len(errors)} errors, such as {errors[0]}")
    # Everyone's arrival at once comes before any map.
    waits = [wait for student in others for wait in student.waits[1:]]
    return waits, [count for each in five if isinstance(each, Mapper) for count in each.cells]


def classroom(server: harness.Server, checkout: str) -> None:
    warm_up(server)
    waits: dict[bool, list[float]] = {False: [], True: []}
    cells = []
    for number, maps in enumerate([False, True, True, False], 1):
        found, counts = _one_class(server.url, number, maps)
        waits[maps] += found
        cells += counts
    plain, mapping = (np.percentile(waits[maps], [50, 95]) for maps in (False, True))
    for name, before, after in zip(("Median", "95th percentile"), plain, mapping, strict=True):
        print(
            f"{name} to a first frame: {before:.2f} s, and {after:.2f} s beside the maps;", end=" "
        )
        print(f"{after / before:.2f} times (target 1.3).")
    print(f"{len(cells)} maps got {sum(cells) / (2 * CLASS_SECONDS):.1f} cells a second together.")


def thirty(server: harness.Server, checkout: str) -> None:
    """Everyone opens a map at once, and waits for half a minute."""
    root = Path(checkout)
    with harness.serve(harness.streamlit(root / "app.py"), root) as own:
        warm_up(own)
        pages, rng = ["playground"] * 25 + ["quantiles"] * 5, random.Random(0)
        crowd, until = [Mapper(own.url) for _ in pages], time.monotonic() + 30
        with ThreadPoolExecutor(STUDENTS) as pool:
            for seed, (student, page) in enumerate(zip(crowd, pages, strict=True)):
                link = settings_for(page, rng) if page == "playground" else {}
                link |= {"scan": "on", "seed": seed}
                pool.submit(student.attend, page, [link], [30], until)
    for page in sorted(set(pages)):
        mappers = [each for each, its in zip(crowd, pages, strict=True) if its == page]
        cells = [sum(each.cells) for each in mappers]
        latest = max(each.first_cell_at for each in mappers) - (until - 30)
        print(
            f"Among thirty maps, {page}'s get {min(cells)} to {max(cells)} cells in 30 s;", end=" "
        )
        print(f"the last to get its first does so after {latest:.1f} s.")


def main(only: str = "", checkout: str = str(harness.ROOT)) -> None:
    with harness.serve() as server:
        for part in filling, classroom, thirty:
            if only in part.__name__:
                part(server, checkout)
