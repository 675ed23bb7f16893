"""The order in which pages' scripts run, up to their first picture.

They all need the interpreter lock. Thirty that share it finish together, and late; in order, the
first are done at once, and the slowest a little later.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

SLOTS = 2
LONGEST_TURN = 0.3  # seconds; a script that takes longer goes on, and the next starts beside it
LONGEST_WAY = 1.0  # seconds, for which other work gives way to queued scripts


class ScriptQueue:
    """Turns in the order of arrival. Each method acts for the thread that calls it."""

    def __init__(self, slots: int = SLOTS, longest_turn: float = LONGEST_TURN) -> None:
        self._slots, self._longest_turn = slots, longest_turn
        self._changed = threading.Condition()
        self._queue = deque[int]()  # of threads
        self._turn_ends: dict[int, float] = {}

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Hold a turn, until the block ends or calls `leave`."""
        self._enter()
        try:
            yield
        finally:
            self.leave()

    def _enter(self) -> None:
        thread = threading.get_ident()
        with self._changed:
            self._queue.append(thread)
            while True:
                now = time.monotonic()
                ends = [end for end in self._turn_ends.values() if end > now]
                if self._queue[0] != thread:
                    self._changed.wait()
                elif len(ends) >= self._slots:
                    self._changed.wait(min(ends) - now)
                else:
                    break
            self._queue.popleft()
            self._turn_ends[thread] = now + self._longest_turn
            self._changed.notify_all()

    def leave(self) -> bool:
        """Give up the turn, and say whether there was one."""
        with self._changed:
            self._changed.notify_all()
            return self._turn_ends.pop(threading.get_ident(), None) is not None

    def give_way(self) -> None:
        """Wait a while for the scripts that are queued, whose pages have nothing on screen yet."""
        with self._changed:
            self._changed.wait_for(lambda: not self._queue, LONGEST_WAY)

    @property
    def waiting(self) -> int:
        return len(self._queue)
