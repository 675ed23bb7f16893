"""Specs and threads for trying the scheduler with no server."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import sinkcore as sc
from sinkui.live.runs.grid import ONE
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import Job, Spec, display_option
from sinkui.live.runs.track import Track

EXAMPLE = sc.examples.make("mixtures", 16)


@dataclass(frozen=True)
class Endless(Spec):
    """Its run does not converge. `building` is called whenever one is built."""

    name: object = "public"
    size: int = 0
    max_iter: int = 10**9
    building: Callable[[], object] = field(default=lambda: None, compare=False)
    shade: object = display_option("plain")

    @property
    def entries(self):
        return self.size

    def compute(self, work):
        assert self.shade == "plain"
        self.building()
        problem = sc.Transport(EXAMPLE.cost, EXAMPLE.a, EXAMPLE.b, 1e-6)
        return Run([Track(problem, sc.Sinkhorn(), 1e-30, self.max_iter)])

    def scene(self, run, work):
        return Scene([], ONE)


@dataclass(frozen=True)
class Doing(Job):
    name: object
    action: Callable = field(compare=False)

    def compute(self, work):
        return self.action(work)


def together(action, items):
    """Each result, or the error in its place."""
    with ThreadPoolExecutor(len(items)) as pool:
        futures = [pool.submit(action, item) for item in items]
        return [future.exception(60) or future.result() for future in futures]


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "It never came true."
        time.sleep(0.002)
