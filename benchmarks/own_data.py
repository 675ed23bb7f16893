"""Solving all rows of two long tables, and the code that repeats a run with other libraries.

`own_data PART` runs `all_rows`, `in_a_class` or `peers` alone.
"""

import contextlib
import io
import random
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from itertools import product
from typing import Any

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

import sinkcore as sc
from benchmarks import harness
from benchmarks.classroom import Student, settings_for, warm_up
from sinkcore.io.problems import read_cloud, two_clouds
from sinkui.features import feature
from sinkui.live.answering.session import SESSIONS
from sinkui.live.building.files import File
from sinkui.live.building.settings import Settings
from sinkui.live.building.setup import Setup
from sinkui.live.runs.keys import Private
from sinkui.specs import links

ROWS, COORDINATES, TURNS = 5_000, 1_000, 3
RUNS = [
    {"method": "sinkhorn", "eps": "0.005"},
    {"method": "acc-sinkhorn", "eps": "0.002", "kind": "unbalanced"},
    {"method": "auto", "eps": "0.002"},
]


def embeddings(seed: int) -> bytes:
    """An .npz file of ten classes, which lie along twenty directions and have noise in all."""
    shared, rng = np.random.default_rng(0), np.random.default_rng(seed)
    centers, directions = shared.normal(size=(10, 20)), shared.normal(size=(20, COORDINATES))
    labels = rng.integers(0, 10, ROWS)
    points = (centers[labels] + rng.normal(size=(ROWS, 20))) @ directions
    points += rng.normal(size=points.shape)
    np.savez(file := io.BytesIO(), X=points.astype(np.float32), y=labels)
    return file.getvalue()


def all_rows() -> None:
    """From the files' points to the last frame, against `two_clouds` and `sc.solve`."""
    data = {"source": embeddings(1), "target": embeddings(2)}
    files = {side: File(f"{side}.npz", each, Private(side)) for side, each in data.items()}
    sides = [read_cloud(each, [slice("X 1", "X 1000")]) for each in data.values()]
    print("| Run | The app | Cost and solve | Ratio (target 1.5) | The solve alone |")
    print("|---|---|---|---|---|")
    for link in RUNS:
        rows = []
        for _ in range(TURNS):
            session, texts = SESSIONS.open(), link | {"problem": "points", "all_rows": "1"}
            spec: Any = Setup.of(
                feature("playground").build, Settings(texts, files, session.jobs)
            ).spec
            began = time.perf_counter()
            run = (handle := session.show(spec)).run
            while not run.tracks[0].done:
                handle.advance()
            ended = time.perf_counter()
            session.leave()
            with threadpool_limits(1):  # as the server has
                example = two_clouds(sides[0], sides[1], scale=spec.scale)
                problem, solving = example.transport(**dict(spec.options)), time.perf_counter()
                solution = sc.solve(problem, spec.method, tol=spec.tol)
            assert solution.iterations == len(run.tracks[0])
            now = time.perf_counter()
            rows.append((ended - began, now - ended, now - solving))
            del example, problem, solution
        app, plain, solve = map(statistics.median, zip(*rows, strict=True))
        print(
            f"| {', '.join(link.values())} | {app:.1f} s | {plain:.1f} s | {app / plain:.2f} | "
            f"{solve:.1f} s |",
            flush=True,
        )


def in_a_class() -> None:
    """The server's memory, and ten others' waits, before and during a run on all rows."""
    with harness.serve() as server, harness.chromium() as browser:
        warm_up(server)
        process, page = psutil.Process(server.pid), browser.new_page()
        idle = process.memory_info().rss
        page.goto(f"{server.url}/playground?problem=points&eps=0.003&show=result")
        for seed, side in enumerate(("Source", "Target"), 1):
            picker = page.get_by_role("region", name=f"{side} points").locator("input[type=file]")
            file: Any = {"name": f"{side}.npz", "mimeType": "", "buffer": embeddings(seed)}
            picker.set_input_files(file)
            page.get_by_text(f"What was read from {side}.npz").wait_for(timeout=120_000)
        for solving in False, True:
            if solving:
                page.get_by_role("button", name="Solve all rows").click()
            others, peak = [Student(server.url) for _ in range(10)], 0
            rng, until = random.Random(solving), time.monotonic() + 12
            with ThreadPoolExecutor(len(others)) as pool:
                for each in others:
                    changes = [settings_for("playground", rng) for _ in range(20)]
                    pool.submit(each.attend, "playground", changes, [2.0] * 20, until)
                while time.monotonic() < until:
                    peak = max(peak, process.memory_info().rss)
                    time.sleep(0.02)
            waits = np.percentile([wait for each in others for wait in each.waits], [50, 95])
            print(
                f"{'All rows' if solving else 'The sample'}: the others' first frames take "
                f"{waits[0]:.2f} s, and {waits[1]:.2f} s at the 95th percentile. The server has at "
                f"most {peak / 1e6:,.0f} MB, and had {idle / 1e6:,.0f} MB before the uploads."
            )
        page.get_by_text("Of all 5,000 × 5,000 rows").wait_for()


def peers() -> bool:
    """Whether any copied program's plan is over 1e-4 from ours in L1."""
    worst = {}
    for library in ["pot", *["ott"] * bool(find_spec("ott"))]:
        found = []
        problems, kinds = (
            ("batches", "outlier", "table"),
            ("balanced", "semi-relaxed", "unbalanced"),
        )
        for problem, kind, eps, tau in product(problems, kinds, (0.05, 0.001), (0.01, 1)):
            link = f"/playground?problem={problem}&kind={kind}&eps={eps}&tau={tau}"
            spec: Any = links.set_up(link).spec
            names: dict[str, Any] = {}
            with contextlib.redirect_stdout(io.StringIO()):
                exec(spec.code(library), names)
            found.append(float(abs(names["plan"] - sc.solve(spec.problem(), tol=1e-9).plan).sum()))
        worst[library] = max(found)
        print(f"{library}: {len(found)} programs, at most {max(found):.1e} from our plan in L1.")
    return max(worst.values()) > 1e-4


def main(only: str = "") -> bool:
    for part in all_rows, in_a_class:
        if only in part.__name__:
            part()
    return only in "peers" and peers()
