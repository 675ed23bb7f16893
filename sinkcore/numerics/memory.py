"""How much more memory this process may use."""

import contextlib
import math
import sys
from pathlib import Path

import psutil

CONTAINER = Path("/sys/fs/cgroup")


def free_bytes() -> float:
    """The bytes left on Linux, which kills a process that takes more; infinite elsewhere."""
    if not sys.platform.startswith("linux"):
        return math.inf
    free = psutil.virtual_memory().available + psutil.swap_memory().free
    with contextlib.suppress(OSError, ValueError):  # there is no limit, or it is "max"
        limit = int((CONTAINER / "memory.max").read_text(encoding="ascii"))
        free = min(free, limit - psutil.Process().memory_info().rss)
    return free
