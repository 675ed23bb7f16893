"""The mass of a plan on its way from source to target. The player tweens between the two ends."""

import base64
import zlib

import numpy as np

from sinkcore.arrays import Array
from sinkcore.examples import Example
from sinkcore.transport.interpolation import Bins, thinned
from sinkcore.transport.named import named
from sinkui.common import figures as fig
from sinkui.common.figures import Json, View, ViewChange
from sinkui.common.text import number

MOST_DOTS = 4_096  # what a canvas with no GPU draws in one refresh
LEVELS = 255


class MoveEnds(View, total=False):
    colors: list[str]
    weights: list[Json]  # of the source, and of the target
    labels: list[str]  # of a histogram's two ends
    places: list[Json]  # of two clouds' points
    box: list[float]


class MoveChange(ViewChange):
    levels: str
    unit: float


class MoveView:
    """Moving mass: a histogram for points on a line, or else a cloud in two coordinates."""

    def __init__(self, x: Array, y: Array, a: Array, b: Array, axis: str = "x") -> None:
        self._axis = axis
        self._ends, self._weights = (x[:, :2], y[:, :2]), (a, b)
        self._bins = Bins(x[:, 0], y[:, 0]) if x.shape[1] == 1 else None

    @classmethod
    def of(cls, example: Example) -> "MoveView | None":
        """An example's view; None for a bare cost matrix, whose mass has no places."""
        if example.x is None or example.y is None:
            return None
        return cls(example.x, example.y, example.a, example.b, *named(example).labels.axes[:1])

    def view(self) -> MoveEnds:
        colors = {"Source": fig.SKY, "Target": fig.ORANGE, "Mass at time t": fig.MASS}
        view = MoveEnds(id="move", kind="move", title="Move", note="by this iteration's plan")
        view["legend"] = [{"name": name, "marker": {"color": c}} for name, c in colors.items()]
        view["colors"] = list(colors.values())
        return self._with_histograms(view, self._bins) if self._bins else self._with_clouds(view)

    def _with_histograms(self, view: MoveEnds, bins: Bins) -> MoveEnds:
        a, b = self._weights
        ends = np.sort(np.vstack(self._ends), axis=None)[[0, -1]]
        # Enough digits to tell the ends apart, however far they are from zero.
        digits = 3 + int(np.log10(max(abs(ends).max() / (np.ptp(ends) or np.inf), 1)))
        return view | {
            "weights": [fig.packed(bins.source @ a), fig.packed(bins.target @ b)],
            "labels": [f"{self._axis} = {number(float(end), digits)}" for end in ends],
        }

    def _with_clouds(self, view: MoveEnds) -> MoveEnds:
        """Add the clouds, in a box whose longer side is 1, so that single precision is enough."""
        both = np.vstack(self._ends)
        low, sides = both.min(axis=0), np.ptp(both, axis=0)
        longer = sides.max() or 1.0
        return {
            **view,
            "weights": [fig.packed(each) for each in self._weights],
            "places": [fig.packed((each - low) / longer) for each in self._ends],
            "box": (sides / longer).tolist(),
        }

    def draw(self, plan: Array) -> MoveChange:
        """The plan as a deflated byte an entry, whose mass is `unit` times the byte squared."""
        plan = self._bins.pooled(plan) if self._bins else thinned(plan, MOST_DOTS)
        entries = np.flatnonzero(plan > 0)
        masses, levels = plan.ravel()[entries], np.zeros(plan.size, np.uint8)
        top = float(masses.max(initial=0.0))
        levels[entries] = np.rint(LEVELS * np.sqrt(masses / top))
        packer = zlib.compressobj(strategy=zlib.Z_RLE)
        deflated = packer.compress(levels.tobytes()) + packer.flush()
        return {"levels": base64.b64encode(deflated).decode(), "unit": top / LEVELS**2}
