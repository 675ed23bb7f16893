"""Two clouds on their way to one target."""

import numpy as np

from sinkcore.arrays import Array
from sinkcore.shapes.flow import FlowStep
from sinkui.common import figures as fig
from sinkui.common.figures import Frame, Json, View
from sinkui.live.runs.grid import PanelGrid
from sinkui.live.runs.scene import Scene

# By the fields of a `FlowStep`.
LOSSES = {
    "entropic": ("Entropic cost", fig.VERMILION),
    "debiased": ("Sinkhorn divergence", fig.BLUE),
}
SIDE_BY_SIDE = PanelGrid('"a b c" "a b d"', "10fr 10fr 8fr", "1fr 1fr")


def row(step: FlowStep) -> dict[str, float]:
    """A step's spreads and divergences, as a row of the history."""
    return {
        f"{loss}_{name}": getattr(getattr(step, loss), name)
        for loss in LOSSES
        for name in ("spread", "divergence")
    }


def snapshot(step: FlowStep) -> dict[str, Array]:
    return {loss: getattr(step, loss).points.astype(np.float32) for loss in LOSSES}


def scene(target: Array, max_iter: int, large: bool) -> Scene:
    size = (11 if large else 8) * (250 / len(target)) ** 0.3

    def cloud(loss: str) -> View:
        title, color = LOSSES[loss]
        x, y = target.T
        data = [
            fig.points(x, y, "Target", color=fig.GREY, size=size, symbol="circle-open"),
            fig.points([], [], "Moving cloud", color=color, size=size, opacity=0.85),
        ]
        square: Json = {"range": [0, 1], "constrain": "domain", "visible": False}
        axes = fig.axis("x", **square), fig.axis("y", scaleanchor="x", **square)
        return fig.chart(loss, title, data, *axes, margin=dict.fromkeys("lrtb", 2))

    def curves(name: str) -> list[Json]:
        return [fig.curve(f"{loss}_{name}", *LOSSES[loss], showlegend=False) for loss in LOSSES]

    def draw(clouds: dict[str, Array], last: bool) -> Frame:
        return {
            loss: {"traces": {1: {"x": fig.packed(points[:, 0]), "y": fig.packed(points[:, 1])}}}
            for loss, points in clouds.items()
        }

    goal = fig.line([1, max_iter], [1, 1], "Target", fig.GREY, "dot", width=1.4, showlegend=False)
    spread = fig.curve_chart("spread", "Spread", [goal, *curves("spread")], fig.axis("Target = 1"))
    y = fig.axis("S(α, β)", log=True)
    left = fig.curve_chart(
        "divergence", "Divergence from the target", curves("divergence"), y, 1e-6
    )
    panels = [[view] for view in (*map(cloud, LOSSES), spread, left)]
    return Scene(panels, SIDE_BY_SIDE, draw)
