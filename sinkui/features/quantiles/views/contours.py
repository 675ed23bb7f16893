"""Two or three responses: closed contours over the rows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from sinkcore.arrays import Array
from sinkcore.quantiles import reference
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.study import Study
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.common.figures import Frame, Json
from sinkui.features.quantiles.views import rows
from sinkui.features.quantiles.views.axes import on_axes, response_axis
from sinkui.features.quantiles.views.drawing import COLORS, ContourChoices, Place, colors
from sinkui.features.quantiles.views.steps import step_of

Truth = Callable[[float, float], Array]  # from a level and x to the true contour

# On a curve and on a surface; the last picture stays on screen, so it gets more.
POINTS, FINAL_POINTS = {2: 72, 3: 240}, {2: 216, 3: 2_000}
ARROWS = 16  # around the contour, and one from the center
LABEL_TURN = 0.09  # of the way round, from one level's label to the next
MOST_IN_LEGEND = 16
NAME_ROOM = 0.022, 0.07  # of the chart: a letter's width, and a line's height


class Contours:
    def __init__(self, study: Study, drawing: ContourChoices, truth: Truth | None) -> None:
        self._step = None
        if drawing.effects:  # one contour before the step, and one after it
            self._step = step = step_of(study.design, drawing.effects[0], drawing.places[0].x)
            ends = tuple(Place(tuple(x.items()), step.covariate) for x in (step.before, step.after))
            drawing = replace(drawing, places=ends, levels=drawing.levels[-1:])
        # Many groups stay legible with one contour each.
        self._many = len(drawing.places) > len(COLORS)
        drawing = replace(drawing, levels=drawing.levels[:1]) if self._many else drawing
        self._drawing, solid = drawing, len(study.responses) == 3
        self._axes = [response_axis(study, k) for k in drawing.axes]
        x, y = (study.checked[study.responses[k]].to_numpy(float) for k in drawing.axes)
        self._scatter = rows.Scatter(study, drawing, self._axes, x, y)
        near = "Near " if study.design.numbers else ""
        # After a small step the same rows are near, and a second color would only hide the arrows.
        marked = self._step.covariate in study.design.categories if self._step else study.covariates
        places = drawing.places if marked else ()
        shades = colors(len(drawing.places))
        marks = [("" if self._many else near + p.label(study), study.near(p.x)) for p in places]
        data = self._scatter.traces(marks, shades)
        self._first = len(data) - 1
        for place, color in zip(drawing.places, shades, strict=True):
            name = text.plotly(place.label(study)) if self._step and not marked else ""
            fill = {"fill": "toself", "fillcolor": fig.faded(color, 0.08)}
            own: Json = {}
            if self._many:
                name = text.plotly(place.x[str(place.named)], 24)
                own = {"showlegend": len(shades) <= MOST_IN_LEGEND, "hoverinfo": "name"}
                own |= {"hovertemplate": None, "hoverlabel": {"namelength": -1}}
            data += [fig.line([], [], name, color, **fill) | own for _ in drawing.levels]
            data.append(rows.labels())
        if self._step:
            head = {"symbol": "arrow", "angleref": "previous", "color": fig.BLUE}
            name = text.plotly(self._step.label)
            arrows = fig.line([], [], name, fig.BLUE, width=1.6, mode="lines+markers", marker=head)
            arrows["marker"]["size"] = [0, 10, 0] * (ARROWS + 1)
            data.append(arrows | {"hoverinfo": "skip", "hovertemplate": None})
        if truth:
            gap = np.full((1, 2), np.nan)
            shapes = [truth(p, place.x["x"]) for place in drawing.places for p in drawing.levels]
            true = self._write(np.vstack([part for shape in shapes for part in (shape, gap)]))
            data.append(fig.line([], [], "True contours", fig.GREY, "dash", width=1.8) | true)
        title = "Contours, projected" if solid else "Quantile contours"
        notes = ["shadows of regions in three dimensions" if solid else "", self._scatter.note()]
        if self._many:
            notes.append(f"each group's {drawing.levels[0]:.0%} contour; the CSV has every level")
        layouts = (axis.layout for axis in self._axes)
        self.view = fig.chart(
            "contours", title, data, *layouts, note="; ".join(filter(None, notes))
        )

    def draw(self, model: QuantileModel, last: bool) -> Frame:
        drawing, points = self._drawing, (FINAL_POINTS if last else POINTS)[model.dimension]
        traces = [self._scatter.outliers(model)]
        named: list[Array] = []
        for place in drawing.places:
            shapes = [model.contour(p, place.x, points=points) for p in drawing.levels]
            if model.dimension == 3:
                shapes = [self._shadow(shape[:, drawing.axes]) for shape in shapes]
            marks = np.array([self._label_place(shape, k) for k, shape in enumerate(shapes)])
            traces += map(self._write, shapes)
            repeated = self._step and place is drawing.places[-1]
            labels = ["" if repeated else f"{p:.0%}" for p in drawing.levels]
            if self._many:
                marks = shapes[0].mean(axis=0, keepdims=True)
                listed = len(drawing.places) <= MOST_IN_LEGEND
                labels = ["" if listed else self._name_if_room(place, marks, named)]
            traces.append(self._write(marks) | {"text": labels})
        if self._step:
            traces.append(self._write(self._arrows(model)))
        changes = {index: trace for index, trace in enumerate(traces, self._first) if trace}
        return {"contours": {"traces": changes}}

    def _name_if_room(self, place: Place, center: Array, named: list[Array]) -> str:
        """A group's name, unless it would cover one of those `named` so far, which it joins."""
        name, middle = text.plotly(place.x[str(place.named)], 16), on_axes(self._axes, center)[0]
        half = np.multiply(NAME_ROOM, [min(len(name), 16), 1]) / 2
        if any((abs(middle - other) < half + reach).all() for other, reach in named):
            return ""
        named.append(np.array([middle, half]))
        return name

    def _arrows(self, model: QuantileModel) -> Array:
        """Arrows from each rank's quantile before the step to the same rank's after it."""
        ranks = np.zeros((ARROWS + 1, model.dimension))
        ranks[1:, self._drawing.axes] = self._drawing.levels[-1] * reference.directions(2, ARROWS)
        tails, heads = (model.quantile(ranks, place.x)[0] for place in self._drawing.places)
        arrows = np.stack([tails, heads, np.nan * tails], axis=1)
        points: Array = arrows.reshape(-1, model.dimension)[:, self._drawing.axes]
        return points

    def _write(self, points: Array) -> Json:
        return {"x": self._axes[0].write(points[:, 0]), "y": self._axes[1].write(points[:, 1])}

    def _label_place(self, shape: Array, rank: int) -> Array:
        """The point for a contour's label: further round for each level, so that none collide."""
        points = on_axes(self._axes, shape)
        visible = (abs(points - 0.5) < 0.47).all(axis=1)
        spokes = (points - points.mean(axis=0)) / (points.std(axis=0) + 1e-12) @ [1, 1j]
        wanted = np.exp(2j * np.pi * (0.3 - LABEL_TURN * rank))
        place: Array = shape[np.argmin(abs(np.angle(spokes / wanted)) + 9 * ~visible)]
        return place

    def _shadow(self, points: Array) -> Array:
        """The convex hull of a surface's projection."""
        try:
            ring = ConvexHull(np.clip(on_axes(self._axes, points), -1e6, 1e6)).vertices
        except QhullError:  # a diverging run can flatten the surface
            return points[:1]
        outline: Array = points[np.r_[ring, ring[0]]]
        return outline
