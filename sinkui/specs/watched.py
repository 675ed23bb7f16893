"""What the views of a notebook's own objects share. The app never builds one of those."""

import math
import secrets
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import sinkcore as sc
from sinkcore.interfaces import Method
from sinkui.common import paths
from sinkui.live.building.settings import Settings
from sinkui.live.runs.keys import Private, Source
from sinkui.live.runs.track import Track
from sinkui.specs import solver

T = TypeVar("T")


def private(value: T) -> Source[T]:
    return Source(Private(secrets.token_hex(8)), value)


def powers(value: float, low: float, high: float) -> tuple[int, int]:
    """The powers of ten between which a slider covers `low` to `high`, and well around `value`."""
    low, high = min(low or value, value / 10), max(high, value)
    return math.floor(math.log10(low)), math.ceil(math.log10(high))


def eps_slider(settings: Settings, eps: float, low: float, high: float) -> float:
    return solver.eps(settings, eps, *powers(eps, low, high))


class TransportCall(NamedTuple):
    """The arguments of `watch` for a transport problem."""

    problem: sc.Transport
    methods: Sequence[Method]
    tol: float | None
    max_iter: int
    points: Any = None


class CallersTrack(Track):
    """A track that keeps its exception, and names the line of the caller's that raised it."""

    error: Exception | None = None

    def fail(self, error: Exception) -> None:
        self.error = error
        if isinstance(error, sc.InputError):
            return super().fail(error)
        frames = traceback.extract_tb(error.__traceback__)
        ours = Path(sc.__file__).parent, paths.PACKAGE
        own = [f for f in frames if not any(map(Path(f.filename).is_relative_to, ours))]
        frame = (own or frames)[0]
        place = f"line {frame.lineno}" + (f", {frame.line}" if frame.line else "")
        self.stop(
            "stopped",
            f"{type(error).__name__} at iteration {len(self) + 1:,}: {error} ({frame.name}, "
            f"{place}). sc.solve gives the whole traceback.",
        )
