"""The landscape's contours, its axes, and the paths that stand still on it."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

import sinkcore as sc
from sinkcore.numerics.contours import Contours, contours
from sinkcore.transport.landscape import Landscape, Line
from sinkcore.transport.named import NamedProblem, with_unit
from sinkui.common import figures as fig
from sinkui.common.figures import Json, View
from sinkui.features.playground.landscape.modes import COLORS
from sinkui.live.runs.keys import Source
from sinkui.live.runs.pins import DASHES, Pin
from sinkui.live.runs.run import Run
from sinkui.live.runs.spec import Job, Work

REACH = 4  # the contours go this many times as far as the start


@dataclass(frozen=True)
class Ground:
    landscape: Landscape
    start: list[float]  # where every price is 0
    contours: Contours


@dataclass(frozen=True)
class Survey(Job[Ground | str]):
    """A problem's ground, down to where a run with this tolerance ends; or why it has none."""

    label = "Finding the optimum…"

    problem: Source[sc.Transport]
    tol: float

    def compute(self, work: Work) -> Ground | str:
        problem = self.problem.value
        try:
            landscape = Landscape(problem, work.progress)
        except sc.InputError as refusal:
            return str(refusal)
        (start,) = landscape.places(np.zeros((1, sum(problem.cost.shape))))
        near, far = landscape.quadratic_within, REACH * max(np.hypot(*start), 2 * problem.eps)
        lowest = problem.eps * self.tol**2 / problem.mass / 1e4
        found = contours(landscape.heights, near, far, lowest, work.progress)
        return Ground(landscape, start.tolist(), found)


class Axis(TypedDict):
    title: str
    color: str  # empty for that of the text
    best: float | None  # the price at the optimum, if the axis is one price


class LandscapeView(View, total=False):
    levels: list[float]
    directions: Json
    radii: Json
    axes: list[Axis]
    unit: float  # the user's cost for a place of 1
    start: list[float] | None


def view(
    tab: View, ground: Ground, example: NamedProblem, unit: float, run: Run, pins: Sequence[Pin]
) -> LandscapeView:
    landscape, (levels, directions, radii) = ground.landscape, ground.contours
    axes = [
        Axis(title=f"Error in mode {k + 1}{words}", color=COLORS[k], best=None)
        for k, words in enumerate([", Sinkhorn's slowest", ""])
    ]
    for k, (line, less) in enumerate(landscape.axes):
        title = f"{_name(example, line)}'s price" + (f" − {_name(example, less)}'s" if less else "")
        title, best = with_unit(title, example.labels.cost_unit), float(landscape.origin[k]) * unit
        axes[k] = Axis(title=title, color="", best=best)
    trail = run.tracks[0].trail
    assert trail is not None
    return {
        **LandscapeView(id=tab["id"], tab=tab["tab"], kind=tab["kind"], title=tab["title"]),
        "series": ["x", "y", "height" if landscape.axes else "share"],
        "captioned": True,
        "basis": f"{zlib.crc32(landscape.modes.best.tobytes()):x}",
        "levels": levels.tolist(),
        "directions": fig.packed(directions),
        "radii": fig.packed(radii),
        "axes": axes,
        "unit": unit if landscape.axes else 1.0,
        "start": ground.start if trail.from_zero else None,
        "pinned": [
            _pinned(landscape, pin, dash)
            for pin, dash in zip(pins, DASHES, strict=False)
            if pin.trail and pin.trail.rows and pin.trail.subject == trail.subject
        ],
    }


def _name(example: NamedProblem, line: Line) -> str:
    name = (example.source_name, example.target_name)[line[0]](line[1])
    return name if len(name) <= 24 else f"{name[:12]}…{name[-11:]}"


def _pinned(landscape: Landscape, pin: Pin, dash: str) -> Json:
    """A pinned run's prices on this plane. With another ε or τ, they end at another optimum."""
    assert pin.trail is not None
    x, y = landscape.places(pin.trail.prices()).T
    path = {"iteration": pin.trail.iterations, "x": x, "y": y}
    look = {"label": pin.label, "color": pin.tracks[0][0], "dash": dash}
    return look | {name: fig.packed(np.asarray(values)) for name, values in path.items()}
