"""A plan to fill in by hand. The browser does its sums, so that it needs no server."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from sinkcore.arrays import Array
from sinkcore.transport.named import NamedProblem
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.common.figures import Json, View
from sinkui.features.transport.views import units
from sinkui.live.building.controls import Control

PLAN = "plan"  # its name in a link
STEPPERS_UP_TO = 5  # columns that leave room for − and +
_ONE_BY_ONE_UP_TO = 50  # the largest amount at which a press of + adds 1


@dataclass(frozen=True)
class PlanControl(Control):
    """A plan by hand. In a link it is the amounts, row by row, with _ between them."""

    limits: tuple[float, ...]  # the most on each

    @classmethod
    def of(cls, problem: NamedProblem) -> Self:
        limits = np.where(np.isinf(problem.cost), 0.0, float(f"{problem.mass:.12g}"))
        return cls(PLAN, "Plan", "", tuple(limits.ravel().tolist()))

    def read(self, text: str) -> tuple[float, ...] | None:
        try:
            amounts = tuple(float(part) + 0.0 for part in text.split("_"))
            sound = all(0 <= v <= most for v, most in zip(amounts, self.limits, strict=True))
        except ValueError:
            return None
        return amounts if sound else None

    def write(self, value: Sequence[float]) -> str:
        return "_".join(f"{amount:.12g}" for amount in value)


class ByHandView(View):
    corner: str
    sources: list[str]
    targets: list[str]
    supply: list[float]
    demand: list[float]
    costs: list[float | None]
    prices: list[str]  # the costs in words
    most: float
    step: float
    steppers: bool
    totalUnit: list[str]  # before and after the figure
    best: list[float]
    optimum: float
    profit: bool
    unit: str


class RoutesView(View):
    width: float  # of a line, for each unit of its amount


def table(problem: NamedProblem, best: Array) -> ByHandView:
    """The table to fill in. `best` is the exact plan of the scaled problem."""
    (sources, targets), costs = problem.names(), problem.unit_costs.ravel().tolist()
    supply, demand = (shares * problem.mass for shares in (problem.a, problem.b))
    unit, steppers = problem.labels.amount_unit, len(targets) <= STEPPERS_UP_TO
    return {
        "id": "by-hand",
        "kind": "byHand",
        "title": f"Your plan: {unit or 'the amount'} on each route",
        "control": PLAN,
        "corner": f"{problem.labels.source} \\ {problem.labels.target}",
        "sources": sources,
        "targets": targets,
        "supply": supply.tolist(),
        "demand": demand.tolist(),
        "costs": [None if cost == math.inf else cost for cost in costs],
        "prices": [
            "forbidden" if cost == math.inf else units.cost(problem, cost) + " each" * steppers
            for cost in costs
        ],
        "most": max(PlanControl.of(problem).limits),
        "step": _step(np.r_[supply, demand]),
        "steppers": steppers,
        "totalUnit": units.around_total(problem),
        "best": problem.amounts(best).ravel().tolist(),
        "optimum": units.plan_cost(problem, best),
        "profit": problem.profit,
        "unit": unit,
    }


def _step(amounts: Array) -> float:
    if amounts.max() <= _ONE_BY_ONE_UP_TO and np.allclose(amounts, np.rint(amounts)):
        return 1.0
    return float(10.0 ** (math.floor(math.log10(amounts.max())) - 1))


def routes(problem: NamedProblem) -> RoutesView:
    """A line for each route, in the plan's order. The browser gives them their widths."""
    n, m = problem.cost.shape
    heights = [(np.arange(count) + 0.5) / count for count in (n, m)]
    data = [
        fig.line([0, 1], [heights[0][i], heights[1][j]], "", fig.MASS)
        | {"visible": bool(np.isfinite(cost))}
        for (i, j), cost in np.ndenumerate(problem.cost)
    ]
    labels = problem.labels
    ends = (labels.source, fig.SKY, "circle"), (labels.target, fig.ORANGE, "diamond")
    size = 26 if max(n, m) <= STEPPERS_UP_TO else 12
    for x, ((label, color, symbol), names) in enumerate(zip(ends, problem.names(), strict=True)):
        look: Json = {"color": color, "symbol": symbol, "size": size, "opacity": 1}
        places = fig.points([x] * len(names), heights[x], text.plotly(label, 24), **look)
        side, written = "middle right" if x else "middle left", text.plotly_names(names, 12)
        data.append(places | {"mode": "markers+text", "text": written, "textposition": side})
    hidden = {"visible": False, "fixedrange": True}
    view = fig.chart(
        "routes",
        "The routes",
        data,
        hidden | {"range": [-0.75, 1.75]},
        hidden | {"range": [1, 0]},
        note="thicker carries more",
        hovermode=False,
        margin={"l": 4, "r": 4, "b": 4},
    )
    widest = min(problem.a.max(), problem.b.max()) * problem.mass
    return {**view, "kind": "routes", "control": PLAN, "width": float(0.8 * size / widest)}
