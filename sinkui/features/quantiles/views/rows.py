"""The table's rows as points: all of them, those near x, and the outliers."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from sinkcore.arrays import Array, Indices, Mask
from sinkcore.quantiles.columns import is_numeric
from sinkcore.quantiles.guess import names_rows
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.study import Study
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.common.figures import Json
from sinkui.features.quantiles.views.axes import Axis
from sinkui.features.quantiles.views.drawing import ContourChoices

MAX_POINTS = 1_500
MAX_OUTLIERS = 300
MAX_NAMED_COLUMNS = 5
# By the column that names the rows. A moving x redraws often.
_NAMES: WeakKeyDictionary[Study, dict[str | None, list[str]]] = WeakKeyDictionary()
_HOVER = {"hovertemplate": "%{hovertext}<extra></extra>"}


class Scatter:
    """The study's checked rows as points. `x` and `y` follow those rows' shuffled order."""

    def __init__(
        self, study: Study, drawing: ContourChoices, axes: Sequence[Axis], x: Array, y: Array
    ):
        self._study, self._drawing, self._axes, self._values = study, drawing, axes, (x, y)
        self._title_column = _title_column(study, drawing)

    def traces(self, marks: Sequence[tuple[str, Mask]], colors: Sequence[str]) -> list[Json]:
        """The points' traces. `marks` are labelled rows to color; the last is for `outliers`."""
        shown = np.arange(min(len(self._study.checked), MAX_POINTS))
        dots = fig.points([], [], "Data", color=fig.faded(fig.GREY, 0.4), size=4.5)
        names = hover_texts(self._study, self._drawing)
        data = [dots | self._at(shown) | {"hovertext": names} | _HOVER]
        for (label, marked), color in zip(marks, colors, strict=False):
            dots = fig.points([], [], text.plotly(label), color=fig.faded(color, 0.7), size=5.5)
            near = shown[marked[shown]]
            data.append(dots | self._at(near) | {"hoverinfo": "skip", "hovertemplate": None})
        level = self._drawing.outliers
        name = f"Beyond {level:.0%} at its own x" if self._study.covariates and level else ""
        name = name or (f"Beyond {level:.0%}" if level else "")
        ring = {"color": fig.VERMILION, "size": 10, "symbol": "circle-open", "line": {"width": 2}}
        return [*data, fig.points([], [], name, **ring) | (_HOVER if level else {})]

    def outliers(self, model: QuantileModel) -> Json:
        if self._drawing.outliers is None:
            return {}
        radii = self._study.radii(model, self._study.checked)
        farthest = np.argsort(-radii)[:MAX_OUTLIERS]
        rows = farthest[radii[farthest] > self._drawing.outliers]
        return self._at(rows, pinned=True) | {
            "hovertext": _names(self._study, self._title_column, rows)
        }

    def note(self) -> str:
        (across, up), (x, y) = self._axes, self._values
        hidden = int((~(across.shows(x) & up.shows(y))).sum())
        return (
            f"{hidden:,} far {'row is' if hidden == 1 else 'rows are'} off the chart"
            if hidden
            else ""
        )

    def _at(self, rows: Indices, pinned: bool = False) -> Json:
        """The coordinates of some rows. If `pinned`, one beyond the chart stays at its edge."""
        return {
            key: axis.write(np.clip(values[rows], *axis.ends) if pinned else values[rows])
            for key, axis, values in zip("xy", self._axes, self._values, strict=True)
        }


def hover_texts(study: Study, drawing: ContourChoices) -> list[str]:
    """What to say of each of the first checked rows, as Plotly's markup."""
    known, column = _NAMES.setdefault(study, {}), _title_column(study, drawing)
    if column not in known:
        known[column] = _names(study, column, np.arange(min(len(study.checked), MAX_POINTS)))
    return known[column]


def _names(study: Study, title_column: str | None, rows: Indices) -> list[str]:
    """The rows' hover texts: the name if any, the place in the table, and the values."""
    labels = study.checked.index[rows]
    lines = [[f"row {k + 1:,}" for k in study.frame.index.get_indexer(labels)]]
    if title_column:
        column = study.frame.loc[labels, title_column]
        prefix = f"{title_column} " if is_numeric(column) else ""
        titles = [prefix + _written(value) for value in column.astype(object).fillna("")]
        lines[0] = [
            f"<b>{text.plotly(t, 40)}</b>, {r}" for t, r in zip(titles, lines[0], strict=True)
        ]
    for name in (study.responses + study.covariates)[:MAX_NAMED_COLUMNS]:
        short, column = text.plotly(name, 24), study.frame.loc[labels, name]
        cells = (text.plotly(_written(value), 30) for value in column)
        lines.append([f"{short}: {cell}" for cell in cells])
    return ["<br>".join(parts) for parts in zip(*lines, strict=True)]


def labels() -> Json:
    """A trace for the levels, written on their contours."""
    font = {"size": 12, "weight": 600}
    return {"x": [], "y": [], "text": [], "mode": "text", "textfont": font, "hoverinfo": "skip"}


def _written(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _title_column(study: Study, drawing: ContourChoices) -> str | None:
    """The first column of text or IDs with many different values, such as a country."""
    for name, column in study.frame.head(2_000).items() if drawing.row_names else ():
        varied = column.nunique() > min(20, len(column) / 2)
        naming = names_rows(str(name)) or not is_numeric(column)
        if varied and naming and name not in study.covariates + study.responses:
            return str(name)
    return None
