"""Computing one session's jobs: cached, shared if they may be, and in turns with everyone else."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Hashable
from typing import Any, Self, TypeVar

from cachetools import LRUCache

from sinkui.live.runs.keys import is_private
from sinkui.live.runs.spec import Job, Work
from sinkui.live.scheduling.scheduler import Scheduler

T = TypeVar("T")

# All are of this thread's own computing, which a busy server does not stretch.
URGENT_SECONDS = 1.5  # someone with nothing on screen skips the queue for this long
TURN_SECONDS = 0.1
BAR_AFTER_SECONDS = 0.03
KEPT_RESULTS = 12


class Watcher:
    """Whoever waits for the work."""

    def interrupt(self) -> None:
        """Raise if the work is no longer wanted."""

    def show(self, label: str, done: float) -> None:
        """Show how far a job has come."""


NOBODY = Watcher()


class Results:
    """One session's latest results. Its script and its player's requests both use them."""

    def __init__(self) -> None:
        self._lock, self._kept = threading.Lock(), LRUCache[Hashable, Any](KEPT_RESULTS)

    def peek(self, key: Hashable) -> Any:
        with self._lock:
            return self._kept.get(key)

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        value: T | None = self.peek(key)
        if value is None:
            value = make()
            with self._lock:
                self._kept[key] = value
        return value

    def __len__(self) -> int:
        return len(self._kept)


class Jobs(Work):
    """One session's results, and the scheduler on which it computes more."""

    def __init__(self, scheduler: Scheduler) -> None:
        self.scheduler, self.results = scheduler, Results()

    def get(self, job: Job[T], watcher: Watcher = NOBODY, *, queued: bool = True) -> T:
        """The job's result. The other arguments are those of `context`."""
        known: T | None = self.results.peek(job)
        if known is not None:
            return known
        with self.context(watcher, queued=queued) as context:
            return context.get(job)

    def context(
        self,
        watcher: Watcher = NOBODY,
        *,
        queued: bool = False,
        charged: float = 0.0,
        shared: bool = True,
    ) -> "JobContext":
        """A stretch of computing by one thread, for use in a `with` statement.

        Args:
            watcher: Is told of the progress, and can interrupt the work.
            queued: Queue from the start. Otherwise it skips the queue for `URGENT_SECONDS`.
            charged: Queue as if its last turn had taken this many seconds.
            shared: Take results from other sessions and give them its own, unless private.
        """
        return JobContext(self, watcher, queued, charged, shared)


class JobContext(Work):
    """A thread's turn on the processor, given up whenever it waits or reports progress."""

    def __init__(
        self, jobs: Jobs, watcher: Watcher, queued: bool, charged: float, shared: bool
    ) -> None:
        self.jobs, self._watcher = jobs, watcher
        self._queued, self._charged, self._shared = queued, charged, shared
        self._turn, self._labels = contextlib.ExitStack(), [Job.label]
        self._spent, self._shown = 0.0, math.inf

    def __enter__(self) -> Self:
        self._resume()
        return self

    def __exit__(self, *error: object) -> None:
        self._turn.close()

    def get(self, job: Job[T]) -> T:
        return self.jobs.results.get(job, lambda: self.once(job, lambda: self.compute(job)))

    def once(self, job: Hashable, make: Callable[[], T]) -> T:
        """Make a result once for everyone, unless its job is private."""
        if is_private(job) or not self._shared:
            return make()
        return self.jobs.scheduler.shared.get(job, make, self._wait_for)

    def compute(self, job: Job[T]) -> T:
        self._labels.append(job.label)
        self._shown = -1.0
        try:
            return job.compute(self)
        finally:
            self._labels.pop()
            self._shown = -1.0 if len(self._labels) > 1 else math.inf

    def progress(self, done: float) -> None:
        elapsed = time.thread_time() - self._since
        if done > self._shown + 0.02 and self._spent + elapsed > BAR_AFTER_SECONDS:
            self._shown = done
            self._watcher.show(self._labels[-1], min(done, 1.0))
        if elapsed > TURN_SECONDS:
            self._pause()
            self._resume()

    def _wait_for(self, lock: threading.Lock) -> bool:
        self._pause()
        acquired = lock.acquire(timeout=0.1)
        try:
            self._resume()
        except BaseException:
            if acquired:
                lock.release()
            raise
        return acquired

    def _pause(self) -> None:
        elapsed = time.thread_time() - self._since
        self._spent += elapsed
        self._charged = max(elapsed - TURN_SECONDS, 0)  # it shows nothing, so its turns are longer
        self._turn.close()
        self.jobs.scheduler.scripts.leave()
        self._watcher.interrupt()

    def _resume(self) -> None:
        urgent = not self._queued and self._spent < URGENT_SECONDS
        queue, interrupt = self.jobs.scheduler.queue, self._watcher.interrupt
        self._turn.enter_context(queue.take(self._charged, urgent=urgent, interrupt=interrupt))
        self._since = time.thread_time()
