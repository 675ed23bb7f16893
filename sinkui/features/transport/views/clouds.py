"""A transport plan as lines between two clouds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from sinkcore.arrays import Array
from sinkcore.transport.classes import Classes
from sinkcore.transport.named import Labels, NamedProblem
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.common.figures import Json, View, ViewChange
from sinkui.features.transport.drawing import TOP
from sinkui.features.transport.views.labels import point_colors
from sinkui.features.transport.views.snapshots import Reduced, in_plane

# A line's look by the share of a typical point's mass that it carries: least share, opacity, width.
LINE_STYLES = (0.45, 0.85, 1.8), (0.15, 0.5, 1.3), (0.04, 0.25, 1.0), (0.004, 0.1, 0.8)
NAMED_UP_TO = 12  # points on a side whose names are written beside them


def plane_note(share: float, coordinates: int) -> str:
    held = f"{share:.1%}" if share < 0.1 else f"{share:.0%}"
    return f"this plane holds {held} of the variance; the cost uses all {coordinates:,} coordinates"


@dataclass(frozen=True)
class CloudsView:
    x: Array
    y: Array
    labels: Labels
    names: tuple[Sequence[str], Sequence[str]] = (), ()
    classes: Classes | None = None
    note: str = "a point's area is the mass it moves"
    editing: bool = False

    @classmethod
    def of(cls, problem: NamedProblem, editing: bool = False) -> Self:
        flat = in_plane(problem)
        assert problem.x is not None and flat.x is not None and flat.y is not None
        names = problem.sources, problem.targets
        note = plane_note(problem.plane.share, problem.x.shape[1]) if problem.plane else cls.note
        return cls(flat.x, flat.y, flat.labels, names, problem.classes, note, editing)

    def view(self, id: str, title: str) -> View:
        x, y, labels = self.x, self.y, self.labels
        source, target = (text.plotly(side, 24) for side in (labels.source, labels.target))
        across, up = labels.axes[:2] or ("First coordinate", "Second coordinate")
        color, faint = (fig.GREY, 0.6) if self.classes else (fig.MASS, 1.0)
        data = [
            fig.line([], [], "", fig.faded(color, faint * o), width=w) for _, o, w in LINE_STYLES
        ]
        look: Json = {"opacity": 0.95, "line": {"width": 0}}
        data.append(fig.points(x[:, 0], x[:, 1], source, color=fig.SKY, **look))
        data.append(
            fig.points(y[:, 0], y[:, 1], target, color=fig.ORANGE, symbol="diamond", **look)
        )
        sides = (self.names[0], "top center"), (self.names[1], "bottom center")
        for trace, (names, place) in zip(data[-2:], sides, strict=True):
            if 0 < len(names) <= NAMED_UP_TO:
                written = text.plotly_names(names, 24)
                trace |= {"mode": "markers+text", "text": written, "textposition": place}
                trace["cliponaxis"] = False
        # Coordinates in one unit make a map, which must not be stretched.
        as_map: Json = {"scaleanchor": "x"} if labels.cost_unit else {}
        both = np.array([[0, 0], [TOP, TOP]]) if self.editing else np.vstack([x, y])
        view = fig.chart(
            id,
            title,
            data,
            fig.axis(text.plotly(across), range=fig.padded(both[:, 0])),
            fig.axis(text.plotly(up), range=fig.padded(both[:, 1]), **as_map),
            note=self.note,
            hovermode=False,
        )
        if self.classes:
            colors, legend = point_colors(self.classes)
            for trace, own in zip(data[-2:], colors, strict=True):
                trace["marker"]["color"] = own
            data[-1]["marker"] |= {"symbol": "diamond-open", "line": {"width": 1.5}}
            view["legend"] = [
                *(
                    {"name": t["name"], "marker": {"symbol": t["marker"].get("symbol")}}
                    for t in data[-2:]
                ),
                *legend,
            ]
        return view | {"probe": {"trace": len(LINE_STYLES)}}  # the source points

    def draw(self, shot: Reduced) -> ViewChange:
        x, y = self.x, self.y
        i, j = np.unravel_index(shot.largest, (len(x), len(y)))
        shares = shot.masses * max(len(x), len(y))
        return self.draw_lines(x[i], y[j], shares, (shot.rows, shot.columns))

    def draw_lines(
        self, starts: Array, stops: Array, shares: Array, sides: Sequence[Array]
    ) -> ViewChange:
        """Lines that carry these shares of a typical point's mass, and points of these masses."""
        x, style = self.x, np.searchsorted([-least for least, _, _ in LINE_STYLES], -shares)
        ends = np.stack([starts[:, :2], stops[:, :2], np.full((len(starts), 2), np.nan)], axis=1)
        # Single precision, unless the points lie far from the origin for their spread.
        precise = abs(x).max() > 1e3 * (np.ptp(x[:, :2], axis=0).min() or 1.0)
        pack = fig.coordinates if precise else fig.packed
        traces: dict[int, Json] = {
            k: {
                "x": pack(ends[style == k, :, 0].ravel()),
                "y": pack(ends[style == k, :, 1].ravel()),
            }
            for k in range(len(LINE_STYLES))
        }
        for sums in sides:
            usual = 15 if self.editing and len(sums) <= 20 else 9 if len(sums) <= 120 else 6
            size = usual * np.sqrt(np.minimum(sums * len(sums), 6))
            traces[len(traces)] = {"marker": {"size": fig.packed(np.maximum(size, 2.5))}}
        return {"traces": traces}
