"""Tracks on a common clock, computed a slice at a time."""

import logging
import math
import secrets
import threading
import time
from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from cachetools import LRUCache

import sinkcore as sc
from sinkcore.interfaces import Problem
from sinkcore.reference import Optimum, tight_run
from sinkui.live.runs.track import Track

RUN_SECONDS = 60.0  # shared between the tracks
REFERENCE_SECONDS = 20.0


@dataclass(frozen=True)
class Keep:
    """The choice of the first track's states to keep for pictures, and of what to keep of each."""

    summarize: Callable[[Any], Any]
    first: int = 60  # every one of these
    growth: float = 1.06  # then one each time the count has grown by this factor
    final_state: bool = False  # a state holds on to the whole cost matrix


class Run:
    def __init__(
        self,
        tracks: Sequence[Track],
        *,
        gap_of: Problem | None = None,
        gap_tol: float | None = None,
        gap_after: float = 0.0,
        keep: Keep | None = None,
        clock: str = "iteration",
    ) -> None:
        """A run of these tracks. `gap_of` is also solved tightly, for a `duality_gap` column.

        Where that solve is dear, it can stop at the residual `gap_tol`, and wait until the tracks
        have ended or had `gap_after` seconds.
        """
        self.id = secrets.token_hex(8)
        self.tracks, self.clock = tracks, clock
        self.snapshots: list[tuple[int, Any]] = []  # a row of the first track, and its summary
        self.scenes: LRUCache[Hashable, Any] = LRUCache(3)
        self.lock = threading.RLock()
        self.abandoned = self.shown = self._advancing = False
        self._drawers: list[None] = []
        self.used, self.last_turn, self._attending = time.monotonic(), 0.0, threading.Lock()
        self.seconds_each = RUN_SECONDS / len(tracks)
        self._keep = keep
        self._reference: Optimum | None = None
        # A gap goes as the residual squared, so a loose run is well measured by a cheaper solve.
        tol = min(track.tol for track in tracks)
        enough = gap_tol or (tol / 500 if tol >= 1e-3 else 0.0)
        self._gap_after = gap_after
        self._tight = None if gap_of is None else (gap_of, tight_run(gap_of, enough))

    @property
    def done(self) -> bool:
        return self._tight is None and all(track.done for track in self.tracks)

    @property
    def limit(self) -> float:
        """A rough upper end for the clock."""
        iterations = max(track.max_iter for track in self.tracks)
        return {"seconds": self.seconds_each, "work": 2 * iterations}.get(self.clock, iterations)

    @property
    def share_done(self) -> float:
        """The share of the limits used, for a progress bar. A run may converge well before 1."""
        return min(
            1.0 if t.done else max(t.last("iteration") / t.max_iter, t.spent / self.seconds_each)
            for t in self.tracks
        )

    @contextmanager
    def attended(self) -> Iterator[None]:
        """A lock for the one request that waits in the queue for this run, or has its turn."""
        with self._attending:
            yield

    @contextmanager
    def timed(self) -> Iterator[None]:
        began = time.monotonic()
        try:
            yield
        finally:
            self.used = time.monotonic()
            self.last_turn = self.used - began

    @contextmanager
    def being_drawn(self) -> Iterator[None]:
        """Count the run as in use while its scene and first frame are made, which can be slow."""
        self._drawers.append(None)  # unlike a count, a list is safe between threads
        try:
            yield
        finally:
            self.used = time.monotonic()
            self._drawers.pop()

    @property
    def idle_seconds(self) -> float:
        # The first slice is taken without a turn, and can last seconds.
        in_use = self._advancing or self._drawers or self._attending.locked()
        return 0.0 if in_use else time.monotonic() - self.used

    def advance(self, seconds: float) -> None:
        """Take at least one step of the track that is furthest behind."""
        with self.lock:
            began, self._advancing = time.perf_counter(), True
            try:
                if all(track.done or track.spent >= self._gap_after for track in self.tracks):
                    self._advance_reference(began + 0.7 * seconds)
                while waiting := [track for track in self.tracks if not track.done]:
                    self._step(min(waiting, key=lambda track: track.last(self.clock)))
                    if time.perf_counter() > began + seconds:
                        break
                self._fill_gaps()
            finally:
                self.used, self._advancing = time.monotonic(), False

    def find_optimum(self, pause: Callable[[], None]) -> None:
        """Solve for the duality gap now, and call `pause` between its steps.

        Its kernel is then never in memory beside a track's.
        """
        while self._tight:
            self._advance_reference(0.0)
            pause()

    def finish(self) -> None:
        """Run to the end without taking turns, where there is no server."""
        while not self.done:
            self.advance(1.0)

    def snapshot_at(self, clock: float | None = None) -> int:
        """The index of the latest snapshot at that time, or of the newest."""
        with self.lock:
            rows = bisect_right(
                self.tracks[0].columns[self.clock], math.inf if clock is None else clock
            )
            return bisect_right([row for row, _ in self.snapshots], max(rows - 1, 0)) - 1

    def last_snapshot(self) -> Any:
        if not self.snapshots:
            raise sc.InputError(self.tracks[0].message)
        return self.snapshots[-1][1]

    def abandon(self) -> None:
        """Give back the memory of a run that nobody is watching, unless it is in mid-step."""
        if not self.lock.acquire(blocking=False):
            return
        try:
            if not self.done:
                self.abandoned, self._tight = True, None
            for track in self.tracks:
                if not track.done:
                    track.stop("stopped", "Stopped while nobody was watching.")
                    track.state = None
        finally:
            self.lock.release()

    def _step(self, track: Track) -> None:
        track.step()
        if track.spent > self.seconds_each and not track.done:
            track.stop(
                "out of time",
                f"Out of time: a run gets {self.seconds_each:.0f} s of the server. "
                "Try a smaller problem, a larger ε, or Auto.",
            )
        try:
            self._record(track)
        except Exception as error:
            track.fail(error)
            track.state = None

    def _record(self, track: Track) -> None:
        keep = self._keep if track is self.tracks[0] else None
        if keep and track.state:
            row, previous = len(track) - 1, self.snapshots[-1][0] if self.snapshots else -1
            if row > previous and (track.done or row < keep.first or row >= previous * keep.growth):
                self.snapshots.append((row, keep.summarize(track.state)))
        if track.trail and track.state:
            track.trail.record(len(track) - 1, track.last("iteration"), track.state, track.done)
        if track.done and not (keep and keep.final_state):
            track.state = None

    def _advance_reference(self, deadline: float) -> None:
        if self._tight is None:
            return
        problem, states = self._tight
        try:
            while self._tight:
                state = next(states)
                if state.status is not sc.Status.RUNNING or state.seconds > REFERENCE_SECONDS:
                    self._reference, self._tight = Optimum(problem, state), None
                if time.perf_counter() > deadline:
                    return
        except Exception as error:  # the run goes on, with no duality gap
            self._tight = None
            if not isinstance(error, sc.InputError):
                logging.getLogger(__name__).exception("A reference solve failed.")

    def _fill_gaps(self) -> None:
        """Add the duality gaps that are known by now. A slow reference holds up no picture."""
        if self._reference:
            for track in self.tracks:
                gaps = track.columns["duality_gap"]
                gaps.extend(map(self._reference.gap, track.columns["dual"][len(gaps) :]))
