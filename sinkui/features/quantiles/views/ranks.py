"""The reference disc beside its image on the data, and the dependence that is left."""

import html
import re
from collections.abc import Callable
from typing import TypedDict

import numpy as np

import sinkcore as sc
from sinkcore.arrays import Array
from sinkcore.quantiles import reference
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.state import QuantileState
from sinkcore.quantiles.study import Study
from sinkui.common import figures as fig
from sinkui.common.figures import Frame, Json, View, ViewChange
from sinkui.features.quantiles.views import rows
from sinkui.features.quantiles.views.axes import Axis, on_axes, response_axis
from sinkui.features.quantiles.views.drawing import ContourChoices
from sinkui.live.runs.run import Run

# Q is found on these rings, in so many directions. The last picture stays, so it gets more.
RINGS, FINAL_RINGS = np.r_[0:10, 9.5] / 10, np.arange(20) / 20
DIRECTIONS, FINAL_DIRECTIONS = 48, 96
MOST_ROWS = 1_000


class RanksAxis(TypedDict):
    title: str
    name: str
    low: float  # from which a frame's values are measured, since they come in single precision
    ticks: list[tuple[float, str]]


class RanksView(View, total=False):
    """Places on the data are shares of its axes, from 0 to 1."""

    axes: list[RanksAxis]
    levels: list[float]
    at: str  # the covariates at which Q is drawn
    rows: Json
    near: list[int]  # those of the rows whose covariates are near them
    names: list[list[str]]


class RanksChange(ViewChange):
    rings: list[float]
    places: Json  # of Q, ring by ring; with one response, a "ring" is a level
    values: Json
    ranks: Json  # of the rows, with the drawn responses first


class DependenceView(View, total=False):
    dimension: int
    ends: list[str]  # the covariates toward which a negative value leans, and a positive one


class DependenceChange(ViewChange):
    points: Json
    leaning: Json


class Ranks:
    def __init__(self, study: Study, drawing: ContourChoices) -> None:
        count, (place,) = len(study.responses), drawing.places
        self._x, self._drawn = place.x, list(drawing.axes[: min(count, 2)])
        self._order = [*self._drawn, *(k for k in range(count) if k not in self._drawn)]
        self._axes = [response_axis(study, k) for k in self._drawn]
        names = [study.responses[k] for k in self._drawn]
        self._rows = study.split(shown := study.checked.iloc[:MOST_ROWS])
        notes = [
            "a slice of the ball, projected" if count == 3 else "",
            "rows are spread sideways at random" if count == 1 else "",
            f"colored rows are near {place.label(study)}" if place.x else "",
            "point at a row or a rank",
        ]
        self.view = RanksView(id="ranks", kind="ranks", title="Ranks", levels=list(drawing.levels))
        self.view |= {
            "axes": [_described(axis, name) for axis, name in zip(self._axes, names, strict=True)],
            "at": place.describe(study),
            "rows": fig.packed(on_axes(self._axes, shown[names].to_numpy(float))),
            "near": np.flatnonzero(study.near(place.x)[:MOST_ROWS] | (not place.x)).tolist(),
            "names": [_lines(name) for name in rows.hover_texts(study, drawing)[:MOST_ROWS]],
            "note": "; ".join(filter(None, notes)),
        }
        self.dependence, self._toward = None, np.zeros(0)
        if drawing.contrast:
            design, view = study.design, DependenceView(id="dependence", title="Dependence left")
            first, last = (design.whiten_x(design.read_x(end.x))[0] for end in drawing.contrast)
            self._toward = (last - first) / (np.linalg.norm(last - first) or 1.0)
            view |= {"kind": "dependence", "dimension": len(self._drawn)}
            self.dependence = view | {"ends": [end.label(study) for end in drawing.contrast]}

    def draw(self, model: QuantileModel, last: bool) -> Frame:
        if model.dimension == 1:
            rings = FINAL_RINGS[1:]
            values = model.quantile(rings, self._x).T
            ranks = model.rank(*self._rows)[:, None]
        else:
            rings, count = (FINAL_RINGS, FINAL_DIRECTIONS) if last else (RINGS, DIRECTIONS)
            u: Array = np.zeros((len(rings) * count, model.dimension))
            u[:, self._drawn] = np.kron(rings[:, None], reference.directions(2, count))
            values = model.quantile(u, self._x)[0][:, self._drawn]
            ranks = model.rank(*self._rows)[:, self._order]
        change = RanksChange(
            rings=rings.tolist(),
            places=fig.packed(on_axes(self._axes, values)),
            values=fig.packed(values - [axis.ends[0] for axis in self._axes]),
            ranks=fig.packed(ranks),
        )
        if not self.dependence:
            return {"ranks": change}
        u, means = model._covariate_means()
        points, leaning = fig.packed(u[:, self._drawn]), fig.packed(means @ self._toward)
        return {"ranks": change, "dependence": DependenceChange(points=points, leaning=leaning)}


def _described(axis: Axis, name: str) -> RanksAxis:
    title = html.unescape(axis.layout["title"]["text"])
    return RanksAxis(title=title, name=name, low=axis.ends[0], ticks=axis.ticks())


def _lines(hover_text: str) -> list[str]:
    return [html.unescape(re.sub("</?b>", "", line)) for line in hover_text.split("<br>")]


def signed_dependence() -> Callable[[sc.State], dict[str, float]]:
    """A track's measure: the independence gap, with a sign that turns when its pattern reverses."""
    pattern: Array | None = None

    def measure(state: sc.State) -> dict[str, float]:
        nonlocal pattern
        assert isinstance(state, QuantileState)
        means = state.covariate_means
        sign = -1 if pattern is not None and np.vdot(means, pattern) < 0 else 1
        pattern = sign * means
        return {"dependence": sign * state.gaps()["independence_gap"]}

    return measure


def dependence_chart(run: Run) -> View:
    curve = fig.curve("dependence", "Dependence left", run.tracks[0].color, showlegend=False)
    y = fig.axis("Independence gap, ±", zeroline=True, zerolinecolor=fig.GREY)
    # It keeps zero in view, and the rounding of an exact step from filling the chart.
    data = [fig.line([1, 1], [-0.01, 0.01], "", fig.GREY, width=0), curve]
    return fig.curve_chart("swing", "Dependence", data, y)
