"""Results that are made once for everyone who asks."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from cachetools import TTLCache

T = TypeVar("T")

# Each value is small by construction: a few megabytes of curves and frames, or a table.
ENTRIES, SECONDS = 60, 120


@dataclass(eq=False)
class _Slot:
    lock: threading.Lock = field(default_factory=threading.Lock)
    value: Any = None


class SharedResults:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._slots: TTLCache[Hashable, _Slot] = TTLCache(ENTRIES, ttl=SECONDS)

    def get(self, key: Hashable, make: Callable[[], T], wait: Callable[[Any], bool]) -> T:
        """The shared result, made by the first to ask. `wait` acquires a lock, or gives up."""
        with self._lock:
            slot = self._slots[key] = self._slots.get(key) or _Slot()
        while not (slot.lock.acquire(blocking=False) or wait(slot.lock)):
            pass
        try:
            if slot.value is None or getattr(slot.value, "abandoned", False):
                slot.value = make()
            value: T = slot.value
            return value
        finally:
            slot.lock.release()

    def expire(self) -> None:
        with self._lock:
            self._slots.expire()
