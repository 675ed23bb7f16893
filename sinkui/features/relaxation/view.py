"""SR-Sinkhorn against its theorems and its rivals."""

import math
from functools import partial

import numpy as np
import pandas as pd

from sinkcore.arrays import Array
from sinkcore.examples import Example
from sinkcore.experiments.relaxation import Theorems
from sinkcore.state import State
from sinkcore.transport.named import Labels, with_unit
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.common.figures import Json, View
from sinkui.features.transport.views import plan, units
from sinkui.live.building.notices import Remark
from sinkui.live.runs.grid import FOUR, PAIR, PAIR_OVER_ONE, THREE
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene
from sinkui.views import gaps

BOUND = fig.PINK
HEADROOM = 100  # a full bound is drawn once it is within this factor of its gap or its limit
GAPS = {
    "4.1": "functional_gap",
    "4.7": "row_gap_max",
    "4.9": "row_gap_max",
    "4.11": "ot_gap",
    "columns": "column_log_gap",
}


class OnScale:
    """The theorems' measures, and of each full bound the part that would not flatten its chart."""

    def __init__(self, theorems: Theorems) -> None:
        self._theorems, self._largest = theorems, dict.fromkeys(GAPS, 0.0)

    def __call__(self, state: State) -> dict[str, float]:
        row = self._theorems(state)
        for name, gap in GAPS.items():
            if (bound := row.get(f"bound {name}")) is not None:
                self._largest[name] = max(
                    self._largest[name], row[gap], row.get(f"limit {name}", 0)
                )
                fits = bound <= HEADROOM * self._largest[name]
                row[f"shown {name}"] = bound if fits else math.nan
        return row


def bounds_scene(run: Run, theorems: Theorems, full: bool) -> Scene:
    track = run.tracks[0]

    def with_bound(view: View, name: str) -> View:
        shown = track.columns.get(f"shown {name}")
        if not (full and shown):
            return view
        last = theorems.full_bound(name, track.max_iter)
        first = theorems.full_bound(name, 1)
        stays_off = math.isnan(shown[0]) and last > first / 2
        view["data"].append(
            fig.curve(f"shown {name}", "full bound", BOUND, ahead=True, showlegend=not stays_off)
        )
        if math.isnan(shown[0]):
            where = "is" if stays_off else "starts at"
            words = f"↑ full bound {where} {text.number(first, 2)}, off the scale"
            place = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "yanchor": "bottom"}
            mark = place | {"text": words, "font": {"color": BOUND}, "showarrow": False}
            view["layout"] |= {"annotations": [mark], "margin": {"t": 20}}
        return view

    def view(id: str, title: str, axis: str, theorem: str, *more: Json) -> View:
        data, floor = [*gaps.curves(run, GAPS[theorem]), *more], 1e-9
        if bound := theorems.bounds.get(theorem):
            floor, name = bound.limit / 1e3, f"Theorem {theorem}: limit"
            data.append(fig.curve(f"limit {theorem}", name, BOUND, "dash", ahead=True))
        return with_bound(
            fig.curve_chart(id, title, data, fig.axis(axis, log=True), floor), theorem
        )

    unrounded = fig.curve("ot_gap_unrounded", "Before rounding, absolute", track.color, "dot")
    distance = view("ot-gap", "OT distance gap", "Cost over exact", "4.11", unrounded)
    distance["empty"] = "Unequal masses have no exact plan."
    columns = fig.curve_chart(
        "columns",
        "Columns",
        [fig.curve("column_log_gap", "After the row update", track.color)],
        fig.axis("‖log(Pᵀ1/b)‖∞", log=True),
        1e-9,
        note="Theorem 4.7, whose limit is 0",
    )
    margins = [
        view("rows-4-9", "Marginal gap", "‖P1 − a‖∞", "4.9"),
        view("rows-4-7", "Marginal gap, any totals", "‖P1 − a‖∞", "4.7"),
        with_bound(columns, "columns"),
    ]
    if "4.9" not in theorems.bounds:
        margins[:2] = margins[1::-1]
    functional = view("functional", "Functional value gap", "f(P) − least f", "4.1")
    return Scene([margins, [distance], [functional], [gaps.duality_gap(run)]], FOUR)


def outlier_scene(run: Run, example: Example, tau: float, balanced: Array) -> Scene:
    plans = plan.PlanViews(example, run, {"plan": plan.plan_tab})
    live = plans.views[0] | {"title": f"Semi-relaxed, τ = {text.number(tau)}"}
    fixed = plans.still("balanced", "Balanced", balanced)
    top = 1.1 * max(1.0, *run.tracks[0].columns["served"])
    y = fig.axis("Served", range=[-0.05, top], tickformat=".0%", nticks=3)
    chart = fig.curve_chart(
        "served", "How much of the outlier is served", gaps.curves(run, "served"), y
    )
    chart["data"][0]["meta"]["percent"] = True
    return Scene([[live], [fixed], [chart]], PAIR_OVER_ONE, plans.draw, probe=plans.probe)


def three_scene(run: Run) -> Scene:
    def gap(id: str, title: str, axis: str) -> View:
        return fig.curve_chart(id, title, gaps.curves(run, id), fig.axis(axis, log=True), 1e-16)

    cost = fig.axis("⟨C, P⟩", log=True)
    panels = [
        [fig.curve_chart("cost", "Transport cost", gaps.curves(run, "cost"), cost)],
        [gap("row_gap_max", "Row gap", "‖P1 − a‖∞")],
        [gap("column_gap_max", "Column gap", "‖Pᵀ1 − b‖∞")],
    ]
    return Scene(panels, THREE)


def _with_error_bars(
    mean: pd.DataFrame,
    spread: pd.DataFrame,
    color: str,
    column: str,
    name: str,
    dash: str = "solid",
) -> Json:
    bars = {"array": fig.coordinates(spread[column].fillna(0)), "width": 0, "color": color}
    return fig.marked_line(mean.index, mean[column], name, color, dash) | {"error_y": bars}


def count_charts(table: pd.DataFrame) -> list[View]:
    table = table.assign(ratio=table.predicted / table.observed)
    counts, ratios = [], []
    for (tau, rows), color in zip(
        table.groupby("tau"), (fig.SKY, fig.PURPLE, fig.ORANGE), strict=False
    ):
        grouped, name = rows.groupby("accuracy"), f"τ = {text.number(float(str(tau)))}"
        mean, spread = grouped.mean(), grouped.std()
        trace = partial(_with_error_bars, mean, spread, color)
        counts += [trace("predicted", f"{name}, predicted", "dash"), trace("observed", "observed")]
        ratios.append(trace("ratio", name))
    x = fig.axis("Target accuracy", autorange="reversed")
    return [
        fig.chart("counts", "Half iterations needed", counts, x, fig.axis("k", log=True)),
        fig.chart(
            "ratio",
            "How loose Corollary 4.2 is",
            ratios,
            x,
            fig.axis("Predicted / observed", rangemode="tozero"),
        ),
    ]


def sweep_charts(table: pd.DataFrame, labels: Labels, profit: bool = False) -> list[View]:
    colors = {"SR-Sinkhorn": fig.BLUE, "FISTA": fig.OLIVE, "BCFW": fig.WINE}
    symbols = {"Exact plan": "star", "One-constraint plan": "square"}

    def chart(column: str, title: str, axis: str, unit: str) -> View:
        data = []
        for name, rows in table.groupby("method", sort=False):
            x, y, label = rows.row_gap, rows[column], str(name)
            if label in symbols:
                data.append(fig.points(x, y, label, color=fig.GREY, size=13, symbol=symbols[label]))
                continue
            trace = fig.marked_line(
                x, y, label, colors[label], "dot" if label == "BCFW" else "solid"
            )
            taus = [f"τ = {text.number(tau)}" for tau in np.asarray(rows.tau)]
            data.append(trace | {"text": taus, "hovertemplate": "%{text}: %{y:.4g}<extra></extra>"})
        titles = with_unit("Marginal gap ‖P1 − a‖₂", labels.amount_unit), with_unit(axis, unit)
        across, up = (fig.axis(text.plotly(each)) for each in titles)
        return fig.chart(column, title, data, across, up)

    title, axis = ("Profit", "Profit") if profit else ("Transport cost", "⟨C, P⟩")
    return [
        chart("cost", title, axis, units.total_unit(labels)),
        chart(
            "deviation",
            "Distance from the exact plan",
            "‖P − exact plan‖, Frobenius",
            labels.amount_unit,
        ),
    ]


def bounds_table(run: Run, theorems: Theorems) -> pd.DataFrame:
    track = run.tracks[0]
    quantities = {
        "4.1": "functional value gap",
        "4.7": "marginal gap, any totals",
        "4.9": "marginal gap",
        "4.11": "OT distance gap",
    }
    return pd.DataFrame(
        {
            "Theorem": f"{name}: {label}",
            f"Observed at iteration {len(track):,}": track.last(GAPS[name]),
            "Limit": track.last(f"limit {name}"),
            "Full bound": track.last(f"bound {name}"),
        }
        for name, label in quantities.items()
        if name in theorems.bounds
    )


def accelerated_scene(run: Run) -> Scene:
    return Scene([[gaps.duality_gap(run)], [gaps.residual(run)]], PAIR, log_x=True)


def not_drawn(theorems: Theorems) -> list[str]:
    """Notices of the theorems that do not apply: one for each reason, to save the charts' room."""
    names: dict[str, list[str]] = {}
    for name, why in theorems.unmet.items():
        names.setdefault(why, []).append(name)
    return [
        Remark(f"Theorem {first} is not drawn{''.join(f', nor {n}' for n in rest)}: {why}.")
        for why, (first, *rest) in names.items()
    ]
