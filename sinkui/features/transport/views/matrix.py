"""A transport plan as a matrix, with its sums along the edges."""

import textwrap
from collections.abc import Sequence

import numpy as np

from sinkcore.arrays import Array, Mask
from sinkcore.transport.named import NamedProblem
from sinkui.common import figures as fig
from sinkui.common.figures import Json, View, ViewChange
from sinkui.common.text import number, plotly, plotly_names
from sinkui.features.transport.drawing import TOP, Drawing
from sinkui.features.transport.views import units
from sinkui.features.transport.views.snapshots import Reduced
from sinkui.views import heat

WRITTEN_UP_TO = 6  # rows and columns for which the numbers fit in the cells
MOST_TICKS = 25
ABOVE, BESIDE = {"yaxis": "y2"}, {"xaxis": "x2"}


class MatrixView:
    """A plan as a matrix. It marks the forbidden pairs, or the kernel's `zeros` if given."""

    def __init__(
        self, example: NamedProblem, color: str, drawing: Drawing | None, zeros: Mask | None = None
    ) -> None:
        self.example, self.color = example, color
        # Painted bars keep the heights that the hand gave them, whatever their sum.
        self._painted = drawing.lists if drawing and drawing.kind == "bars" else ()
        self._units = [sum(side) / TOP for side in self._painted] or [1.0, 1.0]
        self.written = max(example.cost.shape) <= WRITTEN_UP_TO and not self._painted
        self._barred, self._marks_mean = np.isinf(example.cost), "Forbidden"
        if zeros is not None:
            self._barred = zeros
            self._marks_mean = f"K is zero ({number(100 * float(zeros.mean()), 2)}%)"
        self.marked = heat.marked_cells(self._barred)

    def view(self, id: str, title: str) -> View:
        main, unit = 0.66 if self._painted else 0.8, self.example.labels.amount_unit
        data, tops = self._numbers() if self.written else self._bars()
        if self.marked is not None:  # no points: this is for the legend
            data.append(fig.points([], [], self._marks_mean, color=heat.FORBIDDEN, symbol="square"))
        edge = {"showticklabels": False, "showgrid": False, "fixedrange": True}
        return heat.chart(
            id,
            title,
            self.example.cost.shape,
            data,
            *(axis | {"domain": [0, main]} for axis in named_axes(self.example)),
            xaxis2=fig.axis(
                "Row sums", domain=[main + 0.015, 1], range=[0, tops[0]], anchor="y", **edge
            ),
            yaxis2=fig.axis(
                "Sums" if self.written else "Columns",
                domain=[main + 0.015, 1],
                range=[0, tops[1]],
                anchor="x",
                **edge,
            ),
            margin={"l": 48},
            note=f"amounts in {unit}" if self.written and unit else heat.NOTE,
        )

    def _bars(self) -> tuple[list[Json], tuple[float, float]]:
        """The traces, and how far the axes of the row and column sums reach."""
        a, b = self.example.a * self._units[0], self.example.b * self._units[1]
        i, j = _edges(len(a)), _edges(len(b))
        target: Json = {"width": 0, "fillcolor": fig.faded(fig.GREY, 0.38)}
        data = [
            fig.line(j, _steps(b), "Required sums", fig.GREY, fill="tozeroy", **target, **ABOVE),
            fig.line(_steps(a), i, "", fig.GREY, fill="tozerox", **target, **BESIDE),
            fig.line(j, [], "Current sums", self.color, **ABOVE),
            fig.line([], i, "", self.color, **BESIDE),
        ]
        return data, (1.0, 1.0) if self._painted else (2.1 * a.max(), 2.1 * b.max())

    def _numbers(self) -> tuple[list[Json], tuple[float, float]]:
        """Traces of written numbers, for a matrix so small that bars would hide its sums."""
        i, j = (np.arange(1, size + 1) for size in self.example.cost.shape)
        text = {"mode": "text", "hoverinfo": "skip", "textfont": {"size": 15}}
        small = text | {"textfont": {"size": 13}, "cliponaxis": False}
        x, y = np.tile(j, len(i)).tolist(), np.repeat(i, len(j))
        costs = [cost_label(self.example, *pair) for pair in np.ndindex(self._barred.shape)]
        # A unit says what they are, and the cells are narrow.
        if self.example.labels.cost_unit or max(map(len, costs)) > 11:
            costs = [label.removeprefix(f"{self.example.noun} ") for label in costs]
        costs = [plotly(label) for label in costs]
        data = [
            text | {"x": x, "y": (y - 0.17).tolist()},
            small | ABOVE | {"x": j.tolist(), "y": [0.5] * len(j)},
            small | BESIDE | {"x": [0.5] * len(i), "y": i.tolist()},
            text | {"x": x, "y": (y + 0.25).tolist(), "text": costs, "textfont": {"size": 11}},
        ]
        return data, (1.0, 1.0)

    def draw(self, shot: Reduced) -> ViewChange:
        if not self.written:
            traces: dict[int, Json] = {
                2: {"y": fig.packed(_steps(shot.columns * self._units[1]))},
                3: {"x": fig.packed(_steps(shot.rows * self._units[0]))},
            }
            return {"traces": traces, "image": heat.picture(shot.shades, self.marked)}
        limits = np.minimum.outer(self.example.a, self.example.b).ravel()
        cells = zip(shot.masses, limits, self._barred.ravel(), strict=True)
        traces = {
            0: {
                "text": [
                    "×" if barred else f"<b>{units.in_cell(self.example, mass, most)}</b>"
                    for mass, most, barred in cells
                ]
            },
            1: {"text": list(map(self._against, shot.columns, self.example.b))},
            2: {"text": list(map(self._against, shot.rows, self.example.a))},
        }
        levels = shot.shades * 3 // 5  # light enough to read the numbers on
        return {"traces": traces, "image": heat.picture(levels, self.marked)}

    def _against(self, value: float, target: float) -> str:
        sign = units.relation(self.example, value, target)
        color = fig.VERMILION if sign == "≠" else fig.GREEN
        figure, wanted = units.in_cell(self.example, value, target), target * self.example.mass
        return f'<b style="color:{color}">{figure}</b><br>{sign} {units.plain(wanted, 3)}'


def cost_label(problem: NamedProblem, row: int, column: int) -> str:
    cost = float(problem.unit_costs[row, column])
    return "forbidden" if cost == np.inf else f"{problem.noun} {units.cost(problem, cost)}"


def named_axes(problem: NamedProblem) -> tuple[Json, Json]:
    """A matrix's two axes: across the targets, and down the sources."""
    across, down = fig.axis("Target j"), fig.axis("Source i")
    if problem.targets:
        across = fig.axis(plotly(problem.labels.target), **name_ticks(problem.targets, 11))
        across |= {"tickangle": "auto", "autotickangles": [0, -40, -90]}
    if problem.sources:
        down = fig.axis(plotly(problem.labels.source), **name_ticks(problem.sources))
    return across, down


def name_ticks(names: Sequence[str], letters: int = 16) -> Json:
    """Ticks for an axis that counts from 1: all the names, or as many as fit.

    If they are few, each may take two lines of about so many `letters`.
    """
    shown = range(0, len(names), -(-len(names) // MOST_TICKS))

    labels = plotly_names((names[k] for k in shown), 16)
    if len(names) <= WRITTEN_UP_TO:
        lines = [textwrap.wrap(name, letters, break_long_words=False) or [""] for name in names]
        firsts = plotly_names((each[0] for each in lines), 16)
        rests = plotly_names((" ".join(each[1:]) for each in lines), 16)
        labels = ["<br>".join(filter(None, pair)) for pair in zip(firsts, rests, strict=True)]
    return {
        "tickmode": "array",
        "dtick": None,
        "tickvals": [k + 1 for k in shown],
        "ticktext": labels,
        "automargin": True,
    }


def _edges(count: int) -> Array:
    return np.repeat(np.arange(count + 1) + 0.5, 2)[1:-1]


def _steps(values: Array) -> Array:
    return np.repeat(values, 2)
