"""Axes in the table's own units: plain, logarithmic, or of dates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sinkcore.arrays import Array
from sinkcore.quantiles import dates, scales
from sinkcore.quantiles.covariates import CYCLE_START, PERIODS, Category, Covariate, Part
from sinkcore.quantiles.study import Study
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.common.figures import Json


@dataclass(frozen=True)
class Axis:
    layout: Json
    ends: tuple[float, float]  # of what is shown, in the table's units
    scale: scales.Scale = scales.LINEAR  # on which the axis is even
    write: Callable[[Array], list[Any]] = fig.coordinates  # for Plotly

    def shows(self, values: Array) -> Any:
        return (self.ends[0] <= values) & (values <= self.ends[1])

    def share(self, values: Array) -> Array:
        """The places of values along the axis, from 0 to 1."""
        low, high = self.scale.forward(np.array(self.ends))
        shares: Array = (self.scale.forward(values) - low) / (high - low)
        return shares

    def ticks(self) -> list[tuple[float, str]]:
        """Round values on an axis of numbers, for a view that draws it without Plotly."""
        low, high = self.ends
        values = fig.round_values(low, high, 8)
        if self.scale != scales.LINEAR:
            sizes = np.outer(10 ** np.arange(np.log10(max(-low, high)) // 1, -13, -1), [1, 2, 5])
            marks: list[float] = []
            # Zero first, then the powers of ten, and 2 and 5 times those if there is room.
            for mark in np.r_[0, np.outer(sizes.T, [1, -1]).ravel()]:
                if (
                    self.shows(mark)
                    and (abs(self.share(np.r_[marks]) - self.share(mark)) > 0.09).all()
                ):
                    marks.append(mark)
            values = np.sort(marks) if len(marks) > 3 else values
        words = (
            text.number(v) if f"{v:.3g}" == f"{v:.12g}" or abs(v) < 1e-3 else f"{v:,.12g}"
            for v in values
        )
        return list(zip(self.share(values).tolist(), words, strict=True))

    def evenly(self, count: int) -> Array:
        low, high = self.scale.forward(np.array(self.ends))
        return self.scale.back(np.linspace(low, high, count))


def response_axis(study: Study, index: int) -> Axis:
    """A response's axis. It takes the fit's scale only if asked to, but always names it."""
    name, fitted_on = study.responses[index], study.design.scales[index]
    scale, title = scales.LINEAR, text.plotly(name)
    if name in study.form.log:
        scale, title = fitted_on, f"{title} ({fitted_on.short} scale)"
    elif fitted_on != scales.LINEAR:
        title += f" (fitted on {fitted_on.short} scale)"
    values = scale.forward(study.checked[name].to_numpy(float))
    # A few far values would squash all the others.
    low, high = (
        np.quantile(values, 0.01, method="higher"),
        np.quantile(values, 0.99, method="lower"),
    )
    reach = 0.6 * (high - low) or np.inf
    shown = values[(low - reach <= values) & (values <= high + reach)]
    return _numeric(title, scale, *fig.padded(shown, 0.1 if len(study.responses) == 1 else 0.14))


def covariate_axis(term: Covariate, part: Part, values: Array) -> Axis:
    """A covariate's axis. On a cycle, `values` and all that is drawn are days since its start."""
    title = text.plotly(term.name)
    if isinstance(term, Category):
        count = len(term.values)
        ticks = {
            "tickvals": list(range(count)),
            "ticktext": text.plotly_names(term.values, 16),
        }
        slant = {"tickangle": -40 if count > 4 else 0, "automargin": True}
        layout = fig.axis(title, range=[-0.6, count - 0.4]) | ticks | slant
        return Axis(layout, (-0.5, count - 0.5))
    if not term.calendar:
        scale = scales.Log() if term.spans_magnitudes and values.min() > 0 else scales.LINEAR
        title += "" if scale == scales.LINEAR else " (log scale)"
        axis = _numeric(title, scale, *fig.padded(scale.forward(values), 0.02))
        return Axis(axis.layout, (values.min(), values.max()), scale)
    start, ends, ticks = 0.0, (values.min(), values.max()), {}
    if part != "trend":
        start, ends, title = CYCLE_START, (0.0, PERIODS[part]), f"{title} (time of {part})"
        ticks = {"tickformat": "%b" if part == "year" else "%H:%M"}
    elif not term.dated:
        ticks = {"tickformat": "%H:%M"}

    def write(days: Array) -> list[Any]:
        return list(np.datetime_as_string(dates.moments(start + days), "s").tolist())

    layout = fig.axis(title, type="date", range=write(np.array(ends))) | ticks
    return Axis(layout, ends, write=write)


def _numeric(title: str, scale: scales.Scale, low: float, high: float) -> Axis:
    """An axis of numbers, from `low` to `high` on the `scale`."""
    first, last = map(float, scale.back(np.array([low, high])))
    layout = fig.axis(title, range=[low, high], automargin=True)
    # Millions as 2M, unless that would hide the digits that differ.
    short = max(abs(first), abs(last)) >= 1e6 and last - first > 1e5
    layout |= {"exponentformat": "B" if short else "none"}
    if isinstance(scale, scales.Log):
        layout |= {"type": "log", "range": [low / np.log(10), high / np.log(10)]}
    elif isinstance(scale, scales.Asinh):
        powers = 10.0 ** np.arange(np.ceil(np.log10(scale.width)), np.log10(max(-first, last)) + 1)
        marks = np.r_[-powers, 0, powers]
        layout["tickvals"] = scale.forward(marks).tolist()
        layout["ticktext"] = [text.number(mark) for mark in marks]
        return Axis(layout, (first, last), scale, lambda v: fig.coordinates(scale.forward(v)))
    return Axis(layout, (first, last), scale)


def on_axes(axes: Sequence[Axis], points: Array) -> Array:
    """The points as shares of each axis, from 0 to 1."""
    return np.column_stack([a.share(v) for a, v in zip(axes, points.T, strict=True)])
