"""One holder's access to one run: slices for a player, or the whole of it for a file."""

import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sinkui.common.figures import Frame
from sinkui.live.answering import slices
from sinkui.live.building.setup import Setup
from sinkui.live.protocol import Gone, Opening, Readout, Restart, Slice
from sinkui.live.runs.pins import with_pins
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene, in_one_column, without_gaps
from sinkui.live.runs.spec import Download, Spec
from sinkui.live.scheduling.job_context import JobContext

FIRST_SLICE_SECONDS = 0.045
FIRST_ROWS = 3_000


class RunHandle:
    """Access to one run. While a handle is open, the scheduler counts its run as wanted."""

    def __init__(
        self,
        spec: Spec,
        context: JobContext,
        run: Run | None = None,
        *,
        patience: float = 0.0,
        token: str = "",
    ) -> None:
        """
        Args:
            spec: What to show.
            context: An open one, in which to build the run and its scene.
            run: The spec's run, if it is at hand.
            patience: For how many seconds to compute a new run at once.
            token: What a player calls this handle in its requests.
        """
        self.spec, self.token, self.closed = spec, token, False
        self.jobs = context.jobs
        # Set by a host: what previews are built from, and the entries of the Save menu.
        self.setup: Setup[Spec] | None = None
        self.downloads: Sequence[Download] = ()
        self.drawn = threading.Event()  # the player has its first picture up
        self._scheduler, self._restarting = context.jobs.scheduler, threading.Lock()
        self._attach(context, run, patience)

    def open(self, want: Iterable[int]) -> Opening:
        """Make the message that a player starts from, with the wanted frames."""
        with self.run.being_drawn():
            self.opening = slices.opening(self.token, self.run, self.scene, want, FIRST_ROWS)
        return self.opening

    def close(self) -> None:
        self.closed = True
        self._scheduler.release(self)

    def copy(self) -> "RunHandle":
        """Another handle, which keeps the run going even if this one is closed."""
        with self.jobs.context() as context:
            return RunHandle(self.spec, context, None if self.run.abandoned else self.run)

    def next_slice(
        self, run_id: str | None, have: Mapping[str, int], want: list[int]
    ) -> Slice | Restart | Gone:
        """More of the run that the player has; or, if that was dropped, the start of a new one."""
        if want:  # a player asks for more frames once it has drawn one
            self.drawn.set()
        if self._restart_if_dropped() or run_id not in (None, self.run.id):
            return Restart(restart=self.opening)
        run, scene = self.run, self.scene
        if run.done and all(index in scene.frames for index in want):
            return slices.update(run, scene, have, want)
        with self._scheduler.turn(run):
            if self.closed:  # while it waited
                return Gone(gone=True)
            seconds = self._scheduler.queue.slice_seconds
            run.advance(seconds)
            return slices.update(run, scene, have, want, seconds=seconds)

    def probe(self, frame: int, view: str, row: int, column: int) -> Readout:
        """The read-out under the pointer. It costs one row of a plan, so it needs no turn."""
        if not (self.scene.probe and 0 <= frame < len(self.run.snapshots)):
            return {}
        return self.scene.probe(self.run.snapshots[frame][1], view, row, column)

    @property
    def finished(self) -> bool:
        return self.run.done and not self.run.abandoned

    def advance(self) -> None:
        """Compute one slice, for a caller that needs the run's end and has no player."""
        self._restart_if_dropped()
        run = self.run
        with self._scheduler.turn(run):
            run.advance(self._scheduler.queue.slice_seconds)

    def finishing(self) -> Iterator[float]:
        """Advance to the end, and after each slice give a rough share of the work that is done."""
        while not self.finished:
            self.advance()
            yield self.run.share_done

    def draw(self, index: int) -> Frame:
        """Draw one frame, in a turn of its own."""
        with self._scheduler.turn(self.run):
            return self.scene.frames_of(self.run, [index], 0)[str(index)]

    def _attach(self, context: JobContext, run: Run | None, patience: float = 0.0) -> None:
        run = run or _start(self.spec.run_key(), context, patience)
        with run.being_drawn():
            self.scene, self.run = _scene(self.spec, run, context), run
            self._scheduler.hold(self, run)

    def _restart_if_dropped(self) -> bool:
        with self._restarting:
            if not self.run.abandoned or self.closed:
                return False
            with self.jobs.context() as context:
                self._attach(context, None)
                self.open([0])
            return True


def _start(key: Spec, context: JobContext, patience: float) -> Run:
    """A new run with its first slice computed, or the one that someone else has started."""
    scheduler = context.jobs.scheduler

    def begin() -> Run:
        run = scheduler.admit_run(lambda: context.compute(key), key.entries)
        seconds = min(FIRST_SLICE_SECONDS, 2 * scheduler.queue.slice_seconds)
        if scheduler.scripts.waiting:  # they have no picture yet
            run.advance(0.0)
            return run
        run.advance(seconds)
        # The end is worth a short wait, unless others are waiting too.
        deadline = time.perf_counter() + patience - seconds
        while not run.done and not scheduler.queue.waiting and time.perf_counter() < deadline:
            run.advance(min(seconds, deadline - time.perf_counter()))
        return run

    return context.once(key, begin)


def _scene(spec: Spec, run: Run, context: JobContext) -> Scene:
    with run.lock:
        scene: Scene | None = run.scenes.get(spec)
    if scene is None:
        scene = with_pins(spec.scene(run, context).only(spec.panels), spec.pins)
        scene = without_gaps(scene) if spec.hide_gaps else scene
        scene = in_one_column(scene) if spec.beside_map and not spec.panels else scene
        scene.draft = spec.draft
        # A shared run keeps nothing of one person's.
        if spec.run_key().private or not spec.private:
            with run.lock:
                scene = run.scenes.setdefault(spec, scene)
    return scene
