"""The mass from each label to each, as a small matrix."""

import math

import numpy as np

from sinkcore.transport.classes import Classes, LabelScores
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.common.figures import Json, View, ViewChange
from sinkui.features.transport.views.matrix import name_ticks
from sinkui.views import heat

WRITTEN_UP_TO = 12  # labels on a side, for numbers in the cells
# For a map, by their names in its link.
MEASURES = {
    "within_label": "Mass within its label, %",
    "right_labels": "Rows labelled right, %",
}


class LabelsView:
    def __init__(self, classes: Classes) -> None:
        self._names = classes.names
        self._mass, _ = _counted(classes)
        self._sides = [np.unique(side[side >= 0]) for side in (classes.source, classes.target)]
        self._shape = len(self._sides[0]), len(self._sides[1])

    @classmethod
    def of(cls, classes: Classes | None) -> "LabelsView | None":
        """None unless both sides have labels."""
        return (
            cls(classes)
            if classes and min(classes.source.max(), classes.target.max()) >= 0
            else None
        )

    def view(self) -> View:
        down, across = (
            fig.axis(title, **name_ticks([self._names[k] for k in side], 11))
            for title, side in zip(("Source's label", "Target's label"), self._sides, strict=True)
        )
        rows, columns = np.indices(self._shape).reshape(2, -1) + 1
        size = 15 if max(self._shape) <= 6 else 11
        numbers: Json = {"mode": "text", "hoverinfo": "skip", "textfont": {"size": size}}
        numbers |= {"x": columns.tolist(), "y": rows.tolist(), "text": []}
        note = f"% of the mass {self._mass}; bold within a label"
        view = heat.chart("labels", "Labels", self._shape, [numbers], across, down, note=note)
        del view["probe"]
        return view

    def draw(self, scores: LabelScores) -> ViewChange:
        flows = np.nan_to_num(scores.flows[np.ix_(*self._sides)], posinf=0.0)
        change = ViewChange(image=heat.picture(heat.shades(flows) * 3 // 5))
        if max(self._shape) <= WRITTEN_UP_TO:
            same, shares = np.equal.outer(*self._sides), 100 * flows / (flows.sum() or 1.0)
            cells = zip(shares.flat, same.flat, strict=True)
            written = [
                f"<b>{s:.1f}</b>" if own else f"{s:.1f}" * int(s >= 0.05) for s, own in cells
            ]
            change["traces"] = {0: {"text": written}}
        return change


def _counted(classes: Classes) -> tuple[str, str]:
    """The words for the mass and for the rows that the scores are shares of."""
    if min(classes.source.min(), classes.target.min()) >= 0:
        return "moved", "rows"
    return "between labelled rows", "labelled rows"


def caption(scores: LabelScores | None, classes: Classes | None) -> str:
    if scores is None or classes is None or math.isnan(scores.within):
        return ""
    mass, rows = _counted(classes)
    return (
        f"{scores.within:.1%} of the mass {mass} stays within its label, and {scores.right:.1%} of "
        f"the target's {rows} would get their own label"
    )


def measures(scores: LabelScores) -> dict[str, float]:
    return dict(zip(MEASURES, (100 * scores.within, 100 * scores.right), strict=True))


def point_colors(classes: Classes) -> tuple[list[list[str]], list[Json]]:
    """Each side's colors, and their legend."""
    colors = [fig.nth_color(k % 20) for k in range(len(classes.names))]
    names = text.plotly_names(classes.names, 16)
    legend = [{"name": n, "marker": {"color": c}} for n, c in zip(names, colors, strict=True)]
    known = [*colors, fig.GREY]  # the last is for no label
    sides = [[known[k] for k in side] for side in (classes.source, classes.target)]
    return sides, legend * (len(legend) <= 20)
