"""Results that are computed once and kept; the slow ones behind a progress bar."""

import contextlib
import time
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st
from cachetools import LRUCache

from sinkcore.progress import Progress, quietly
from sinkui.inputs.uploads import is_private
from sinkui.live import sharing, turns
from sinkui.live.player import interruptible

T = TypeVar("T")

HEAD_START_SECONDS = 0.3


def remember(key: Hashable, make: Callable[[], T]) -> T:
    """A small result, made once for this session, or for everyone if no upload went into it."""
    results = _results()
    if key not in results:
        results[key] = make() if is_private(key) else sharing.shared(key, make, interruptible)
    result: T = results[key]
    return result


def _results() -> LRUCache[Hashable, Any]:
    results: LRUCache[Hashable, Any] = st.session_state.setdefault("results", LRUCache(6))
    return results


def compute(key: Hashable, label: str, job: Callable[[Progress], T]) -> T:
    """The job's result, kept under `key`. It gives up its turn whenever it reports progress."""
    bar = st.empty()
    if key not in _results():
        bar.progress(0.0, label)
    result = remember(key, lambda: in_turns(job, lambda done: bar.progress(min(done, 1.0), label)))
    bar.empty()
    return result


def in_turns(job: Callable[[Progress], T], show: Progress = quietly) -> T:
    with contextlib.ExitStack() as held:
        # A short job never has to wait in line.
        since, shown, spent = time.perf_counter() + HEAD_START_SECONDS, 0.0, 0.0

        def progress(done: float) -> None:
            nonlocal since, shown, spent
            if time.perf_counter() - since > turns.SLICE_SECONDS:
                spent += time.perf_counter() - since
                held.close()
                interruptible()
                if done > shown + 0.01:
                    show(shown := done)
                held.enter_context(turns.turn(spent))
                since = time.perf_counter()

        return job(progress)
