"""The one object that decides who computes when, what is admitted, and what is shared."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar
from weakref import WeakKeyDictionary

from sinkcore import InputError
from sinkui.live.runs.run import Run
from sinkui.live.scheduling.fair_queue import FairQueue
from sinkui.live.scheduling.script_queue import ScriptQueue
from sinkui.live.scheduling.sharing import SharedResults

R = TypeVar("R", bound=Run)

# An unfinished run holds its cost, its own kernel and the reference's, and at most two plans.
BYTES_PER_ENTRY = 40


def _setting(name: str, default: int) -> int:
    value = os.environ.get(f"SINKHORN_LAB_{name}", str(default))
    if not value.isdecimal():
        raise SystemExit(f"SINKHORN_LAB_{name} must be a whole number, not {value!r}.")
    return int(value)


class Busy(InputError):
    """A refusal that waiting can mend."""


@dataclass(frozen=True)
class Limits:
    sessions: int = field(default_factory=lambda: _setting("MAX_SESSIONS", 200))
    upload_bytes: int = field(default_factory=lambda: 10**6 * _setting("UPLOAD_MEGABYTES", 2_000))
    working_bytes: int = 1_400_000_000  # for all unfinished runs together
    # How long an unfinished run is kept: if it is held but not asked for, and if it is not held.
    unwatched_seconds: float = 20
    unheld_seconds: float = 2
    quiet_seconds: float = 5  # in place of the first, when a new run needs its memory

    @property
    def entries(self) -> int:
        """The most entries of a run that has the server to itself."""
        return self.working_bytes // BYTES_PER_ENTRY


class Scheduler:
    """Admits uploads and runs, and hands out turns. It holds both weakly, so they can be freed."""

    def __init__(self, limits: Limits | None = None, queue: FairQueue | None = None) -> None:
        self.limits, self.queue = limits or Limits(), queue or FairQueue()
        self.shared, self._background = SharedResults(), FairQueue(slots=1)
        self.scripts = ScriptQueue()
        # A host's way to drop the sessions of closed tabs early.
        self.make_room: Callable[[], None] = lambda: None
        self._lock = threading.RLock()
        self._uploads: WeakKeyDictionary[object, int] = WeakKeyDictionary()
        self._held: WeakKeyDictionary[object, Run] = WeakKeyDictionary()  # by holder
        self._working: WeakKeyDictionary[Run, int] = WeakKeyDictionary()
        self._promised = 0  # bytes, to runs that are still being built

    def admit_upload(self, upload: object, size: int) -> None:
        """Count an upload for as long as it lives, or refuse it. Admit one again if it grows."""
        if not self.has_room(size, without=[upload]):
            self.make_room()
        with self._lock:
            if not self.has_room(size, without=[upload]):
                raise InputError(
                    "The server has no room for this file: it holds "
                    f"{self.limits.upload_bytes / 1e6:,.0f} MB of everyone's uploads. Remove one "
                    "of yours, try a smaller one, or ask whoever runs it to raise "
                    "SINKHORN_LAB_UPLOAD_MEGABYTES."
                )
            self._uploads[upload] = size

    def has_room(self, size: int, without: Iterable[object]) -> bool:
        """Whether an upload of this size would be admitted, if these were not counted."""
        with self._lock:
            freed = sum(self._uploads.get(upload, 0) for upload in without)
            return sum(self._uploads.values()) - freed + size <= self.limits.upload_bytes

    def release_upload(self, upload: object) -> None:
        with self._lock:
            self._uploads.pop(upload, None)

    def admit_run(self, make: Callable[[], R], entries: int) -> R:
        """Start a run on a matrix of so many entries. Its memory is set aside first."""
        if entries > self.limits.entries:
            raise InputError(
                f"This run has {entries:,} entries, and the app takes up to "
                f"{self.limits.entries:,}. Choose a smaller size."
            )
        needed = BYTES_PER_ENTRY * entries
        large = needed > self.limits.working_bytes / 20  # small ones end too soon to add up
        if large:
            for run in self._unfinished(held=False):
                if run.shown:  # one that has not been shown yet is about to be
                    run.abandon()
            for run in self._unfinished(held=True):
                # Its tab has most likely closed. If not, it begins again when the player asks.
                if run.idle_seconds > self.limits.quiet_seconds and not self._fits(needed):
                    run.abandon()
        with self._lock:
            if large and not self._fits(needed):
                raise Busy(
                    "The server is busy with other large runs. Choose a smaller size, or try again "
                    "in a minute."
                )
            self._promised += needed
        try:
            run = make()
            with self._lock:
                self._working[run] = needed
            return run
        finally:
            with self._lock:
                self._promised -= needed

    @contextmanager
    def turn(self, run: Run) -> Iterator[None]:
        """A turn on the processor. However many watch this run, it is queued only once."""
        with run.attended():
            self.scripts.give_way()
            with self.queue.take(run.last_turn), run.timed():
                yield

    @contextmanager
    def background_turn(self, run: Run) -> Iterator[None]:
        """A turn for work that can wait. All such work together is one job in the queue."""
        with run.attended(), self._background.take(), self.queue.take(run.last_turn), run.timed():
            yield

    def hold(self, holder: object, run: Run) -> None:
        """Count the run as wanted, for as long as `holder` lives or until it is released."""
        with self._lock:
            self._held[holder], run.shown = run, True

    def release(self, holder: object) -> None:
        """Stop the holder's run now, if it is unfinished and nobody else holds it."""
        with self._lock:
            run = self._held.pop(holder, None)
        if run and run in self._unfinished(held=False):
            run.abandon()

    def tidy(self) -> None:
        """Stop the runs that nobody holds, and those whose players have gone quiet."""
        limits = self.limits
        for held, patience in (False, limits.unheld_seconds), (True, limits.unwatched_seconds):
            for run in self._unfinished(held):
                if run.idle_seconds > patience:
                    run.abandon()
        self.shared.expire()

    def _fits(self, needed: int) -> bool:
        with self._lock:
            in_use = self._promised + sum(n for run, n in self._working.items() if not run.done)
            return in_use + needed <= self.limits.working_bytes

    def _unfinished(self, held: bool) -> list[Run]:
        with self._lock:
            watched = set(self._held.values())
            return [run for run in self._working if not run.done and (run in watched) == held]


SCHEDULER = Scheduler()  # the server's; tests make their own
