"""A problem made by hand, small enough to live in a link.

Its text is a kind and then lists of numbers, with ~ between the lists and _ between the numbers:

    points~SOURCE~TARGET      x, y and mass of each point in turn, as whole numbers to 999
    bars~SOURCE~TARGET        the height of each bin, as whole numbers to 999
"""

import math
from dataclasses import dataclass

import numpy as np

import sinkcore as sc
from sinkcore.examples import Example
from sinkui.live.building.controls import Control
from sinkui.live.runs.keys import Source

MOST_POINTS = 100  # or bins, on each side: a link then has at most 2,500 characters for them
TOP = 999
TYPICAL_MASS = 100


@dataclass(frozen=True)
class Drawing:
    kind: str
    lists: tuple[tuple[float, ...], ...]

    def __str__(self) -> str:
        return "~".join([self.kind, *("_".join(f"{v:.12g}" for v in each) for each in self.lists)])

    @classmethod
    def read(cls, text: str) -> "Drawing | None":
        kind, *parts = text[: 40 * MOST_POINTS].split("~")
        try:
            lists = tuple(tuple(float(v) + 0.0 for v in part.split("_")) for part in parts)
        except ValueError:
            return None
        return cls(kind, lists) if _is_sound(kind, lists) else None

    @classmethod
    def of(cls, example: Example) -> "Drawing | None":
        """The nearest drawing, if the example is small enough and has one or two coordinates."""
        x, y = example.x, example.y
        if x is None or y is None or x.shape[1] > 2 or max(len(x), len(y)) > MOST_POINTS:
            return None
        weights = example.a, example.b
        if x.shape[1] == 1:
            top = max(w.max() for w in weights) / (0.8 * TOP)
            return cls("bars", tuple(tuple(np.ceil(w / top).tolist()) for w in weights))
        both = np.vstack([x, y])
        middle, side = (both.max(axis=0) + both.min(axis=0)) / 2, np.ptp(both, axis=0).max()
        rows = (
            np.c_[TOP * (0.5 + 0.85 * (points - middle) / side), TYPICAL_MASS * w / w.mean()]
            for points, w in zip((x, y), weights, strict=True)
        )
        return cls("points", tuple(tuple(np.rint(each).ravel().tolist()) for each in rows))

    def source(self, power: int) -> Source[Example]:
        """The drawing as an example, whose cost is the distance to this `power`."""
        first, second = (np.array(each) for each in self.lists[:2])
        if self.kind == "bars":
            x = y = np.arange(len(first), dtype=float)[:, None]
            a, b = first, second
        else:
            (x, a), (y, b) = ((s.reshape(-1, 3)[:, :2], s[2::3]) for s in (first, second))
        return Source((self, power), sc.examples.from_points(x, y, a, b, power=power))

    def code(self, power: int) -> str:
        """Python that sets `example` to the same."""
        example, (first, second) = self.source(power).value, self.lists[:2]
        a, b = (first[2::3], second[2::3]) if self.kind == "points" else (first, second)
        lists = zip("xyab", (example.x, example.y, a, b), strict=True)
        lines = [f"{name} = {np.asarray(values, int).tolist()}" for name, values in lists]
        return "\n".join([*lines, f"example = sc.examples.from_points(x, y, a, b, power={power})"])


def _is_sound(kind: str, lists: tuple[tuple[float, ...], ...]) -> bool:
    values, sizes = [v for each in lists for v in each], [len(each) for each in lists]
    if len(lists) != 2 or not all(
        math.isfinite(v) and v % 1 == 0 and 0 <= v <= TOP for v in values
    ):
        return False
    if kind == "bars":
        return 2 <= sizes[0] == sizes[1] <= MOST_POINTS and all(map(any, lists))
    whole = all(size % 3 == 0 and size <= 3 * MOST_POINTS for size in sizes)
    return kind == "points" and whole and all(all(each[2::3]) for each in lists)


@dataclass(frozen=True)
class DrawingControl(Control):
    """Points or bars that are edited on the plan itself."""

    kinds: tuple[str, ...]
    most: int = MOST_POINTS
    handiwork = "drawing"

    def read(self, text: str) -> Drawing | None:
        drawing = Drawing.read(text)
        return drawing if drawing and drawing.kind in self.kinds else None

    def subject(self, value: Drawing) -> str:
        return value.kind
