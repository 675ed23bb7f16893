"""One response: a band between two quantile curves for each level, along one covariate."""

import numpy as np
import pandas as pd

from sinkcore.arrays import Array, Indices, Mask
from sinkcore.quantiles import calibration, dates
from sinkcore.quantiles.covariates import CYCLE_START, PERIODS, Category, Number
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.study import Study
from sinkui.common import figures as fig
from sinkui.common.figures import Frame, Json
from sinkui.features.quantiles.views import rows
from sinkui.features.quantiles.views.axes import Axis, covariate_axis, response_axis
from sinkui.features.quantiles.views.drawing import ContourChoices, as_written, quantile_levels

POINTS = 160
POINTS_A_CYCLE, MOST_POINTS = 16, 1_200
HALF_WIDTH = 0.42  # of a category's band
DASHES = "solid", "dash", "dot", "dashdot", "longdash"


def _value(term: Number, x: Json) -> float:
    return float(term.read(pd.Series([x[term.name]]))[0])


class Fan:
    def __init__(self, study: Study, drawing: ContourChoices) -> None:
        self._levels, base = drawing.levels, drawing.places[0].x
        self._study, self._widened = study, drawing.widened
        self._falls_short = bool(calibration.too_few_rows(study.design, self._levels[-1]))
        term = study.design.terms.get(drawing.along)
        if isinstance(term, Number):
            x, along = self._lay_out_curve(study, term, base)
        else:
            x, along = self._lay_out_bars(study, term)
        self._rows = pd.DataFrame(base | along, index=range(len(self._x)))
        self._up = response_axis(study, 0)
        y = study.checked[study.responses[0]].to_numpy(float)
        self._scatter = rows.Scatter(study, drawing, (self._across, self._up), x, y)
        data = self._scatter.traces(self._marks(study, drawing), [fig.ORANGE])
        self._first = len(data) - 1
        fill = {"fill": "toself", "fillcolor": fig.faded(fig.MASS, 0.1)}
        for level, dash in zip(self._levels, DASHES, strict=False):
            name = f"{level:.0%}: quantiles {(1 - level) / 2:.3g} to {(1 + level) / 2:.3g}"
            band = fig.line([], [], name, fig.MASS, dash, width=1.6, **fill)
            data.append(band | {"hoverinfo": "skip", "hovertemplate": None})
        if self._widened:
            name = f"Widened to hold {self._levels[-1]:.0%} of new rows"
            name = "The widest that these rows give" if self._falls_short else name
            band = fig.line([], [], name, fig.GREEN, "dash", width=1.4)
            data.append(band | {"hoverinfo": "skip", "hovertemplate": None})
        median = fig.line([], [], "Median", fig.MASS, width=3.4)
        data += [median | {"hoverinfo": "skip", "hovertemplate": None}, rows.labels()]
        if isinstance(term, Number):
            here = np.repeat(self._on_axis(np.array([_value(term, base)])), 2)
            mark = {"x": self._across.write(here), "y": self._up.write(np.array(self._up.ends))}
            data.append(fig.line([], [], "", fig.GREY, "dot", width=1.2) | mark)
        layouts = self._across.layout, self._up.layout
        self.view = fig.chart("fan", "Quantile curves", data, *layouts, note=self._scatter.note())

    def _on_axis(self, values: Array) -> Array:
        return values if self._part == "trend" else (values - CYCLE_START) % PERIODS[self._part]

    def _lay_out_curve(self, study: Study, term: Number, base: Json) -> tuple[Array, Json]:
        """Set up a numeric axis. Returns the rows' places, and the covariate at each of `_x`."""
        start = CYCLE_START if term.period else 0.0
        shortest = PERIODS["day" if term.day else "year"] if term.day or term.year else np.inf
        count = POINTS_A_CYCLE * (term.period or np.ptp(term.seen)) / shortest
        self._part = term.longest_part
        if term.day and count > MOST_POINTS:  # too many days to draw: show the chosen one
            self._part, start, count = "day", np.floor(_value(term, base)), 0
        x = self._on_axis(study.places[:, study.covariates.index(term.name)])
        self._across = covariate_axis(term, self._part, x)
        self._x = self._across.evenly(int(np.clip(count, POINTS, MOST_POINTS)))
        if self._part == "year" and not term.day:
            self._x = np.round(self._x)  # whole days, as a download names them
        self._pieces = [np.arange(len(self._x))]
        return x, {term.name: dates.moments(start + self._x) if term.calendar else self._x}

    def _marks(self, study: Study, drawing: ContourChoices) -> list[tuple[str, Mask]]:
        """The rows that the curves are for, if that is not all of them."""
        terms, base = study.design.terms, drawing.places[0].x
        along = terms.get(drawing.along)
        one_day = isinstance(along, Number) and self._part != along.longest_part
        fixed = [
            f"{name} near {term.spell(_value(term, base))}"
            if isinstance(term, Number)
            else f"{name} = {base[name]}"
            for name, term in terms.items()
            if term is not along or one_day
        ]
        near = study.near(base, None if one_day else drawing.along)
        return [(f"Drawn for {', '.join(fixed)}", near)] if fixed else []

    def _lay_out_bars(self, study: Study, term: Category | None) -> tuple[Array, Json]:
        """A short band for each category, or one for all the rows."""
        x = np.random.default_rng(0).uniform(-0.35, 0.35, len(study.checked))
        count, along = len(term.values) if term else 1, {}
        self._x = (np.arange(count)[:, None] + np.linspace(-HALF_WIDTH, HALF_WIDTH, 11)).ravel()
        self._pieces = np.split(np.arange(len(self._x)), count)
        if term:
            # In the column's own order, wherever the reference stands in it.
            term = study.groups.get(term.name, term)
            x += term.read(study.checked[term.name])
            self._across = covariate_axis(term, "trend", x)
            along = {term.name: [value for value in term.values for _ in self._pieces[0]]}
        else:
            title = "No covariate: rows spread at random"
            self._across = Axis(fig.axis(title, showticklabels=False, range=[-0.5, 0.5]), (-1, 1))
        return x, along

    def draw(self, model: QuantileModel, last: bool) -> Frame:
        levels, count = quantile_levels(self._levels), len(self._levels)
        curves = model.quantile(levels, self._rows).T
        traces = [self._scatter.outliers(model)]
        traces += [self._band(curves[count - k], curves[count + k]) for k in range(1, count + 1)]
        if self._widened:
            traces.append(self._band(*model._intervals(self._levels[-1], self._rows).T))
        traces.append(self._write([(k, curves[count][k]) for k in self._pieces]))
        marks = [self._label_place(curve, abs(k - count)) for k, curve in enumerate(curves)]
        places, heights = map(np.array, zip(*marks, strict=True))
        traces.append(self._write([(places, heights)]) | {"text": [f"{p:.3g}" for p in levels]})
        return {"fan": {"traces": {k: t for k, t in enumerate(traces, self._first) if t}}}

    def table(self, model: QuantileModel) -> pd.DataFrame:
        """The curves as they are drawn: a row for each x, and a column for each quantile."""
        levels = quantile_levels(self._levels)
        curves = pd.DataFrame(
            model.quantile(levels, self._rows), columns=[f"quantile {p:.3g}" for p in levels]
        )
        if self._widened:
            band = "widest interval" if self._falls_short else f"{self._levels[-1]:.0%} of new rows"
            names = [f"{band}: {end}" for end in ("from", "to")]
            curves[names] = model._intervals(self._levels[-1], self._rows)
        return pd.concat([as_written(self._study, self._rows), curves], axis=1).drop_duplicates()

    def corrections(self, model: QuantileModel) -> str:
        """Sentences on where the curves are not the fitted lines."""
        points = self._rows.drop_duplicates()
        return " ".join(model._corrections(quantile_levels(self._levels), points, "points drawn"))

    def _band(self, low: Array, high: Array) -> Json:
        rings = [
            (np.r_[k, k[::-1], k[0]], np.r_[low[k], high[k][::-1], low[k[0]]]) for k in self._pieces
        ]
        return self._write(rings)

    def _label_place(self, curve: Array, rank: int) -> tuple[int, float]:
        """The point for a curve's label: further along for each level, so that none collide."""
        piece = self._pieces[-1]
        visible = piece[self._up.shows(curve[piece])]
        piece = visible if len(visible) else piece
        share = 0.3 + 0.6 * rank / len(self._levels)
        index = int(piece[round(share * (len(piece) - 1))])
        return index, float(curve[index])

    def _write(self, pieces: list[tuple[Indices, Array]]) -> Json:
        """Pieces of a line, each as indices into `_x` and heights, with breaks between them."""
        x = [value for k, _ in pieces for value in (*self._across.write(self._x[k]), None)]
        y = [value for _, heights in pieces for value in (*self._up.write(heights), None)]
        return {"x": x[:-1], "y": y[:-1]}
