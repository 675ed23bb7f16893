"""Taking turns on the processor, so that a heavy job slows the others but never stops them."""

import heapq
import itertools
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

# More would only fight over the interpreter lock; fewer would let one long step block everyone.
SLOTS = min(max(2, os.cpu_count() or 2), 4)
LONGEST_REST = 20.0  # seconds, and less than a player waits for an answer
OVERDUE_SECONDS = 0.5  # from then on the queue moves, even beside an urgent job
LONGEST_SLICE, SHORTEST_SLICE = 0.05, 0.005
ASK_SECONDS = 0.05  # how often a job that waits is asked whether it is still wanted
ROUND_SECONDS = 0.08  # slices shrink so that everyone in the queue gets one in about this time


class FairQueue:
    def __init__(self, slots: int = SLOTS, *, one_core: bool = True) -> None:
        """A queue of so many slots. BLAS keeps its threads without `one_core`, for notebooks."""
        self.one_core = one_core
        self._slots, self._lock = slots, threading.Lock()
        self._queue: list[tuple[float, int, threading.Event]] = []  # a heap, by when each is due
        self._arrivals = itertools.count()
        self._computing = self._urgent = 0
        self._last_ended = time.monotonic()

    @contextmanager
    def take(
        self,
        last: float = 0.0,
        *,
        urgent: bool = False,
        interrupt: Callable[[], None] | None = None,
    ) -> Iterator[None]:
        """Wait for a slot, and hold it.

        Args:
            last: The seconds that this job's last turn took. A step cannot be cut short, so the
                job first lets each of those that wait have as long. That shares the time evenly.
            urgent: Start at once, and pause the queue. For someone with nothing on screen yet.
            interrupt: Called now and then during the wait. It raises to leave the queue.
        """
        mine = threading.Event()
        with self._lock:
            if urgent:
                self._urgent += 1
                mine.set()
            else:
                due = time.monotonic() + min(last * (1 + self.waiting), LONGEST_REST)
                heapq.heappush(self._queue, (due, next(self._arrivals), mine))
                self._call_next()
        try:
            while not mine.wait(ASK_SECONDS if interrupt else None):
                assert interrupt
                interrupt()
            if self.one_core:
                use_one_core()
            yield
        finally:
            with self._lock:
                if mine.is_set():
                    self._urgent -= urgent
                    self._computing -= not urgent
                else:
                    self._queue = sorted(each for each in self._queue if each[2] is not mine)
                self._last_ended = time.monotonic()
                self._call_next()

    @property
    def waiting(self) -> int:
        return len(self._queue)

    @property
    def slice_seconds(self) -> float:
        share = ROUND_SECONDS * self._slots / (1 + self.waiting)
        return min(max(share, SHORTEST_SLICE), LONGEST_SLICE)

    @property
    def idle_seconds(self) -> float:
        return 0.0 if self._computing or self._urgent else time.monotonic() - self._last_ended

    def _call_next(self) -> None:
        while self._queue and self._computing < self._open_slots():
            self._computing += 1
            heapq.heappop(self._queue)[2].set()

    def _open_slots(self) -> int:
        """The slots in use now: none beside an urgent job, which they would slow threefold."""
        if not self._urgent:
            return self._slots
        return 1 if time.monotonic() - self._queue[0][0] > OVERDUE_SECONDS else 0


def use_one_core() -> None:
    """Limit BLAS to one thread, since threads that spin while waiting starve other viewers.

    An OpenMP BLAS keeps its limit for each thread, so every thread that computes must call this.
    """
    _libraries().limit(limits=1)


@cache
def _libraries() -> Any:
    return ThreadpoolController()
