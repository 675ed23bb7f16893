"""One session's access to its parameter map. To the scheduler, a map is one long run."""

import threading
import time
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from sinkcore import InputError, Status
from sinkui.live.building.setup import Setup
from sinkui.live.maps.cells import CELL_SECONDS, CellSolver, CellWork, Known, without_axes
from sinkui.live.maps.plan import LIMITS, MOST_ENTRIES, Mappable, MapPlan, Premapped
from sinkui.live.protocol import MapAbout, MapCell, MapSlice
from sinkui.live.runs.run import Run
from sinkui.live.runs.track import Step, Track
from sinkui.live.scheduling.job_context import Jobs

MAP_SECONDS = 180.0
FIRST_ANSWER_SECONDS, ANSWER_SECONDS = 0.08, 0.25
KEPT_CELLS = 1_000


class MapRun(Run):
    def __init__(self, cells: CellSolver) -> None:
        self.cells: list[MapCell] = []

        def steps(found: list[MapCell] = self.cells) -> Iterator[Step]:
            for _ in cells.fill(found):
                yield Step({}, None, Status.RUNNING, "")
            yield Step({}, None, Status.CONVERGED, "")

        super().__init__([Track.of(steps(), "Map", "", 1)])
        self.seconds_each = MAP_SECONDS

    @property
    def problem(self) -> str:
        """The reason that the map ended before it was full, or nothing."""
        track = self.tracks[0]
        if track.status == "out of time":
            return (
                f"Out of time: a map gets {MAP_SECONDS:.0f} s of the server. Zoom in, or try a "
                "smaller problem or a looser tolerance."
            )
        return track.message


@dataclass(frozen=True)
class MapKey:
    rest: Mappable  # all that its cells depend on, but the axes
    plan: MapPlan


class MapHandle:
    """A session's map. Only its player's requests advance it, so it stops when its tab closes."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs, self._lock = jobs, threading.Lock()
        self._setup: Setup[Any] | None = None
        self._key: Hashable = None
        self.run: MapRun | None = None
        # So that zooming out again, or another measure, solves nothing twice.
        self._plane: Hashable = None
        self._known: Known = {}

    def next_slice(self, setup: Setup[Any], id: str | None = None, have: int = 0) -> MapSlice:
        """Compute for a moment. If `id` is not this map's, the answer starts at the first cell."""
        if isinstance(setup.spec, Premapped):
            return setup.spec.whole_map()
        if (plan := setup.map) is None:
            raise InputError("This view has no map open.")
        if plan.entries > MOST_ENTRIES:
            raise InputError(
                f"A map takes problems of up to {MOST_ENTRIES:,} pairs, and this one has "
                f"{plan.entries:,}. Choose a smaller size."
            )
        with self._lock:
            run = self._run_for(setup, plan)
            have = max(have, 0) if id == run.id else 0
            deadline = time.monotonic() + (ANSWER_SECONDS if have else FIRST_ANSWER_SECONDS)
            while not run.done and self.run is run:
                with self._jobs.scheduler.background_turn(run):
                    run.advance(self._jobs.scheduler.queue.slice_seconds)
                if time.monotonic() > deadline:
                    break
        complete = run.done and not run.abandoned  # before the cells: another thread may add some
        return MapSlice(
            id=run.id,
            about=_about(setup, plan),
            cells=run.cells[have:],
            complete=complete,
            problem=run.problem if complete else "",
        )

    def close(self) -> None:
        self._plane, self._known = None, {}
        self._release()

    def _release(self) -> None:
        self._setup = self._key = self.run = None
        self._jobs.scheduler.release(self)

    def _run_for(self, setup: Setup[Any], plan: MapPlan) -> MapRun:
        run, jobs = self.run, self._jobs
        if run and not run.abandoned and setup is self._setup:
            return run
        with jobs.context(queued=True) as context:
            work = CellWork(jobs.results)
            key = MapKey(without_axes(setup, plan, work), plan)
            if not run or run.abandoned or key != self._key:
                self._release()
                plane = key.rest, plan.limit, *(axis.name for axis in plan.axes)
                if plane != self._plane or len(self._known) > KEPT_CELLS:
                    self._plane, self._known = plane, {}
                make = partial(MapRun, CellSolver(setup, plan, work, self._known))
                run = context.once(key, lambda: jobs.scheduler.admit_run(make, plan.entries))
                jobs.scheduler.hold(self, run)
        self._setup, self._key, self.run = setup, key, run
        return run


def _about(setup: Setup[Any], plan: MapPlan) -> MapAbout:
    spec: Mappable = setup.spec
    limits = {min(limit, spec.max_iter): str(limit) for limit in reversed(LIMITS)}
    return MapAbout(
        axes=[axis.describe() for axis in plan.axes],
        parameters=list(plan.parameters),
        measures=list(spec.map_measures.items()),
        measure=plan.measure,
        limit=plan.limit,
        limits=sorted(limits.items()),
        seconds=CELL_SECONDS,
        method=spec.method.label,
        fixed=False,
    )
