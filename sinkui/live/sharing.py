"""Who holds which run, and what viewers share. Work on uploads is never shared."""

import secrets
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar
from weakref import WeakKeyDictionary, WeakValueDictionary

from cachetools import TTLCache

from sinkcore import InputError
from sinkui.live.run import Run
from sinkui.live.scene import Scene

T = TypeVar("T")

UNWATCHED_SECONDS = 20
WORKING_BYTES = 1_400_000_000  # for all unfinished runs together
# An unfinished run holds its cost, its own kernel and the reference's, and at most two plans.
BYTES_PER_ENTRY = 40


@dataclass(eq=False)
class Ticket:
    """One player's right to one run. Its session owns it, and only that browser knows the token."""

    run: Run
    scene: Scene
    token: str = field(default_factory=lambda: secrets.token_urlsafe(18))
    shown: threading.Event = field(default_factory=threading.Event)  # its first picture is up


@dataclass(eq=False)
class _Slot:
    lock: threading.Lock = field(default_factory=threading.Lock)
    value: Any = None


_lock = threading.RLock()
_tickets: WeakValueDictionary[str, Ticket] = WeakValueDictionary()
_working: WeakKeyDictionary[Run, int] = WeakKeyDictionary()
# Each value is small by construction: a few megabytes of curves and frames, or a table.
_shared: TTLCache[Hashable, _Slot] = TTLCache(40, ttl=120)


def issue(run: Run, scene: Scene) -> Ticket:
    ticket = Ticket(run, scene)
    with _lock:
        _tickets[ticket.token] = ticket
    return ticket


def revoke(ticket: Ticket | None) -> None:
    """At once: a finished request can keep the ticket alive until the next collection."""
    if ticket:
        with _lock:
            _tickets.pop(ticket.token, None)


def find(token: str) -> Ticket | None:
    with _lock:
        return _tickets.get(token)


def shared(key: Hashable, make: Callable[[], T], while_waiting: Callable[[], None]) -> T:
    """Make a value once for everyone who asks. If its maker is interrupted, the next takes over."""
    with _lock:
        slot = _shared[key] = _shared.get(key) or _Slot()
    while not slot.lock.acquire(timeout=0.1):
        while_waiting()
    try:
        if slot.value is None or getattr(slot.value, "abandoned", False):
            slot.value = make()
        value: T = slot.value
        return value
    finally:
        slot.lock.release()


def admit(make: Callable[[], Run], entries: int) -> Run:
    """Start a run on a matrix of so many entries, if the server has the memory."""
    needed = BYTES_PER_ENTRY * entries
    if needed > WORKING_BYTES / 20:
        for run in _unfinished(held=False):
            if run.scenes:  # one that has not been shown yet is about to be
                run.abandon()
        with _lock:
            in_use = sum(size for run, size in _working.items() if not run.done)
        if in_use + needed > WORKING_BYTES:
            raise InputError(
                "The server is busy with other large runs. Choose a smaller size, or try again in "
                "a minute."
            )
    run = make()
    with _lock:
        _working[run] = needed
    return run


def tidy() -> None:
    """Stop the runs that no session holds, and those whose players have gone quiet."""
    for held, patience in (False, 2), (True, UNWATCHED_SECONDS):
        for run in _unfinished(held):
            if run.idle_seconds > patience:
                run.abandon()
    with _lock:
        _shared.expire()


def _unfinished(held: bool) -> list[Run]:
    with _lock:
        watched = {ticket.run for ticket in _tickets.values()}
        return [run for run in _working if not run.done and (run in watched) == held]
