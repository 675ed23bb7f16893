"""What all watched views share: private keys, and sliders that fit the caller's units."""

import math
import secrets
from typing import TypeVar

from sinkui.live.building.settings import Settings
from sinkui.live.runs.keys import Private, Source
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
