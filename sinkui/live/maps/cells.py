"""Computing the cells of a parameter map, coarse first and a moment at a time."""

import hashlib
import itertools
import math
import time
from collections.abc import Generator, Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from cachetools import LRUCache

import sinkcore as sc
from sinkcore import scanning
from sinkcore.arrays import Array
from sinkcore.interfaces import Method, Problem
from sinkui.live.building.setup import Setup
from sinkui.live.maps.plan import MOST_ENTRIES, PICTURES, PROFIT, Mappable, MapPlan
from sinkui.live.protocol import MapCell
from sinkui.live.runs.spec import Job, Work
from sinkui.live.scheduling.job_context import Results

T = TypeVar("T")
Row = dict[str, Any]
Known = dict[tuple[str, ...], Row]  # the cells that have been computed, by their axes' texts

CELL_SECONDS = 3.0  # of the processor's time
STEP_SECONDS = 0.004
QUICK_EXACT_ENTRIES = 250_000  # a larger exact plan is found only if it is asked for
# The status of a run that the map, and not the view's own limit, has cut short.
STOPPED = "stopped at the map's limit"
OUT_OF_TIME = "out of time"


class CellWork(Work):
    """Computes a cell's jobs inside the map's turn, and keeps them apart from the page's."""

    def __init__(self, results: Results) -> None:
        self._page, self._own = results, LRUCache[Hashable, Any](16)

    def get(self, job: Job[T]) -> T:
        found: T | None = self._page.peek(job)
        if found is None and (found := self._own.get(job)) is None:
            found = self._own[job] = job.compute(self)
        return found


def coarse_first(shape: tuple[int, ...]) -> list[tuple[int, ...]]:
    """Every fourth cell along each axis, then every second, then the rest."""

    def fineness(place: tuple[int, ...]) -> int:
        pairs = zip(place, shape, strict=True)
        return max(0 if k % 4 == 1 or size == 1 else 1 if k % 2 else 2 for k, size in pairs)

    # Within a round the large values go first: a large ε is quick.
    return sorted(itertools.product(*(range(size)[::-1] for size in shape)), key=fineness)


class CellSolver:
    """Computes a map's cells. Each is built as a click on it is, by `Setup.with_settings`."""

    def __init__(self, setup: Setup[Any], plan: MapPlan, work: Work, known: Known) -> None:
        self._setup, self._plan, self._work, self._known = setup, plan, work, known
        self._baselines: dict[Hashable, Row] = {}
        self._exact = LRUCache[bytes, Array | None](12)

    def fill(self, cells: list[MapCell]) -> Iterator[None]:
        """Append every cell to `cells`, and yield every few milliseconds."""
        texts = [axis.texts for axis in self._plan.axes]
        for place in coarse_first(tuple(map(len, texts))):
            at = tuple(options[k] for options, k in zip(texts, place, strict=True))
            row = self._known.get(at)
            if row is None or not self._suffices(row):
                try:
                    row = self._known[at] = (row or {}) | (yield from self._compute(at))
                except sc.InputError as refusal:
                    row = {"status": "refused", "message": str(refusal)}
            cells.append(describe_cell(list(place), row))
            yield

    def _suffices(self, row: Row) -> bool:
        return ("picture" if self._plan.measure == PICTURES else self._plan.measure) in row

    def _compute(self, at: tuple[str, ...]) -> Generator[None, None, Row]:
        plan, work = self._plan, self._work
        changes = {axis.name: text for axis, text in zip(plan.axes, at, strict=True)}
        spec: Mappable = self._setup.with_settings(changes, work).spec
        if spec.entries > MOST_ENTRIES:
            raise sc.InputError(f"A map takes problems of up to {MOST_ENTRIES:,} pairs.")
        problem = spec.map_problem(work)
        state = yield from _run(problem, spec.method, spec.tol, plan.limit)
        wants_exact = plan.measure == "cost_gap" or plan.entries <= QUICK_EXACT_ENTRIES
        row = scanning.measures(problem, state, self._exact_plan(problem) if wants_exact else None)
        row |= spec.map_own_measures(state)
        errors = _in_units(noise(problem, row), spec.map_units)
        row = _in_units(row, spec.map_units) | {"noise": {n: abs(x) for n, x in errors.items()}}
        if not wants_exact:
            row.pop("cost_gap", None)
        if state.status is sc.Status.RUNNING:
            row["status"] = OUT_OF_TIME
        elif state.status is sc.Status.OUT_OF_ITERATIONS and plan.limit < spec.max_iter:
            row["status"] = STOPPED
        if plan.measure == PICTURES:
            row["picture"] = spec.map_picture(state, work)
        if plan.measure == "speed_up":
            del state  # its plan need not be held during the second run
            key = tuple(text for name, text in changes.items() if not hasattr(spec.method, name))
            if key not in self._baselines:
                plain = yield from _run(problem, sc.Sinkhorn(), spec.tol, plan.limit)
                self._baselines[key] = scanning.effort(plain)
            row |= _speed_up(row, self._baselines[key])
        return row

    def _exact_plan(self, problem: Problem) -> Array | None:
        if not isinstance(problem, sc.Transport):
            return None
        digest = hashlib.sha1(usedforsecurity=False)
        for part in problem.cost, problem.a, problem.b:
            digest.update(part.data)
        if (key := digest.digest()) not in self._exact:
            self._exact[key] = scanning.exact_plan_if_any(problem)
        return self._exact[key]


def _run(
    problem: Problem, method: Method, tol: float, limit: int
) -> Generator[None, None, sc.State]:
    """The last state. If time ran out, it is still running."""
    spent, began, pause_at = 0.0, time.thread_time(), STEP_SECONDS
    for state in sc.iterate(problem, method, tol=tol, max_iter=limit):
        if state.seconds > pause_at and state.status is sc.Status.RUNNING:
            if (spent := spent + time.thread_time() - began) > CELL_SECONDS:
                break
            yield  # another thread may resume it
            began, pause_at = time.thread_time(), state.seconds + STEP_SECONDS
    return state


def _in_units(row: Row, units: Mapping[str, float]) -> Row:
    if PROFIT in units:
        row = {PROFIT if name == "cost" else name: value for name, value in row.items()}
    return row | {name: row[name] * factor for name, factor in units.items() if name in row}


def _speed_up(row: Row, plain: Row) -> Row:
    """The speed-up over Sinkhorn; or a lower bound on it, if Sinkhorn was cut short."""
    found = {"speed_up": scanning.speed_up(row, plain)}
    if row["status"] == sc.Status.CONVERGED != plain["status"] and row["work"]:
        found["least_speed_up"] = plain["work"] / row["work"]
    return found


def noise(problem: Problem, row: Row) -> dict[str, float]:
    """A converged plan's likely error in each measure, against the exact solution.

    The residual is the mass that is still misplaced, and it could move to any other cost.
    """
    if row["status"] != sc.Status.CONVERGED:
        return {}
    factors = dict.fromkeys(("marginal_gap", "independence_gap", "mass"), 1.0)
    if isinstance(problem, sc.Transport):
        # A misplaced unit counts twice in the residual: where it is, and where it should be.
        factors |= dict.fromkeys(("cost", "cost_gap"), problem.cost_range / 2)
        if problem.kind != "balanced":  # the sums that it aims at are still moving too
            factors["marginal_gap"] = 2.0
    return {
        name: float(factor * row["residual"]) for name, factor in factors.items() if name in row
    }


def describe_cell(place: list[int], row: Row) -> MapCell:
    numbers = {
        name: value if math.isfinite(value) else None
        for name, value in row.items()
        if not isinstance(value, str | dict)
    }
    return MapCell(
        place=place,
        status=row["status"],
        numbers=numbers,
        noise=row.get("noise", {}),
        picture=row.get("picture", ""),
        message=row.get("message", ""),
    )


def without_axes(setup: Setup[Any], plan: MapPlan, work: Work) -> Mappable:
    """A spec that stands for everything but the axes: it is the same wherever the marker is."""
    try:
        lowest = {axis.name: axis.slider.write(float(axis.slider.low)) for axis in plan.axes}
        spec: Mappable = setup.with_settings(lowest, work).spec
    except sc.InputError:
        spec = setup.spec
    if plan.measure == PICTURES:
        return replace(spec, pins=(), large=False, hide_gaps=False)
    return spec.run_key()
