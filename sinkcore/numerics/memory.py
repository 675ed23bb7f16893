"""How much more memory this process may use."""

import contextlib
import math
import sys
from pathlib import Path

import psutil

CONTAINER = Path("/sys/fs/cgroup")


def free_bytes() -> float:
    """Linux grants more than it has, and ends the process once that is used. Other systems swap or
    raise a MemoryError, so for them this is infinite."""
    if not sys.platform.startswith("linux"):
        return math.inf
    free = psutil.virtual_memory().available + psutil.swap_memory().free
    with contextlib.suppress(OSError, ValueError):  # there is no limit, or it is "max"
        limit = int((CONTAINER / "memory.max").read_text(encoding="ascii"))
        free = min(free, limit - psutil.Process().memory_info().rss)
    return free
