"""The potentials as prices: at a table's edges, over a line of money; or else as two curves."""

import math
from typing import TypedDict

import numpy as np
from scipy.special import entr

from sinkcore.arrays import Array
from sinkcore.transport.gaps import rounded
from sinkcore.transport.named import NamedProblem, with_unit
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.common.figures import View, ViewChange
from sinkui.features.transport.views import units
from sinkui.features.transport.views.matrix import name_ticks
from sinkui.features.transport.views.plan import PlanViews, Tab
from sinkui.features.transport.views.snapshots import Reduced, Snapshot
from sinkui.features.transport.views.table import TableChange, is_table, read_only, table_frame

ROUNDING = 1e-12  # of the costs' scale


class Marker(TypedDict):
    at: float
    label: str


class MoneyView(View, total=False):
    ends: list[float]
    best: Marker
    colors: list[str]  # of the prices, and of the plan


class MoneyChange(ViewChange, total=False):
    prices: Marker
    plan: Marker


def prices_tab(plans: PlanViews) -> Tab:
    example = plans.example
    if not is_table(example):
        return _curves(plans)
    view = read_only(example) | {"id": "potentials", "title": "Prices"}
    view |= {"beside": ["Price f"], "below": ["Price g"]}
    return Tab(view, lambda shot, plan: _table(example, shot, plan), _money(plans))


def _table(example: NamedProblem, shot: Snapshot, plan: Reduced) -> TableChange:
    decimals = max(0, math.ceil(2.7 - math.log10(example.scale) - 0.01))

    def spelled(price: float) -> str:
        x = price * example.signed_scale
        return (f"{x:z,.{decimals}f}" if abs(price) < 1e4 else text.number(x)).replace("-", "−")

    (f, g), frame = _of_priced(example, shot), table_frame(example, plan)
    left = example.cost - f[:, None] - g
    frame["notes"] = [f"→ {spelled(x)}" if math.isfinite(x) else "" for x in left.flat]
    frame["beside"], frame["below"] = [list(map(spelled, f))], [list(map(spelled, g))]
    eps, sign = units.cost(example, shot.eps * example.scale, 3), "" if example.profit else "−"
    total = "" if shot.fixed is None or example.mass == 1 else f"{units.plain(example.mass)} × "
    frame["caption"] = f"After → is the {example.noun} − f − g. Mass goes where that is nearest 0"
    if not shot.plan or shot.fixed is None:  # or else the prices do not give the plan
        frame["caption"] += f": in bold, {total}exp({sign}that ÷ {eps})"
    return frame


def _of_priced(example: NamedProblem, shot: Snapshot) -> tuple[Array, Array]:
    """The potentials, with NaN for a row or column that has no mass or no route."""
    rows, columns = example.priced()
    return np.where(rows, shot.f, np.nan), np.where(columns, shot.g, np.nan)


def _money(plans: PlanViews) -> Tab:
    """The prices' total and a true plan's cost, which lie on either side of the best cost."""
    example, noun = plans.example, plans.example.noun
    view = MoneyView(id="money", kind="money", strip=True, title=f"The best {noun} lies between")
    assert plans.problem is not None
    if (problem := plans.problem).kind != "balanced":
        words = (
            f"A relaxed plan need not meet the sums, so it does not close in on the best {noun}."
        )
        return Tab(view | {"title": f"The best {noun}", "empty": words})
    unit = example.signed_scale * example.mass
    a, b, cost = example.a, example.b, np.where(example.cost < 10, example.cost, np.nan)

    def marker(name: str, total: float) -> Marker:
        return {"at": total, "label": f"{name} {units.total(example, total, 4)}"}

    def draw(shot: Snapshot, plan: Reduced) -> MoneyChange:
        f, g = _of_priced(example, shot)
        change, total = MoneyChange(), float(np.nansum(a * f) + np.nansum(b * g))
        # With entropy or without, the total is a bound only if no route costs less than its prices.
        if np.nanmax(f[:, None] + g - example.cost) <= ROUNDING:
            change["prices"] = marker("Prices' total:", total * unit)
        amounts = plan.masses.reshape(example.cost.shape)
        mended = rounded(problem, amounts)
        if not mended[np.isinf(example.cost)].any():
            changed = abs(mended - amounts).sum() > 1e-4
            name = f"Plan's {noun}, its sums mended:" if changed else f"Plan's {noun}:"
            change["plan"] = marker(name, units.plan_cost(example, mended))
        return change

    # From the prices after a first half step, to the plan that ignores the costs.
    entropy = problem.eps * (entr(a).sum() + entr(b).sum())
    least = a @ np.nan_to_num(np.fmin.reduce(cost, axis=1)) - entropy
    ends = [least * unit, float(np.nansum(a[:, None] * b * cost)) * unit, *plans.optima]
    view |= {"ends": fig.padded(np.array(ends), 0.03), "colors": [fig.ORANGE, fig.MASS]}
    view["note"] = "the total is f × supply + g × demand; entropy keeps it from the best"
    for optimum in plans.optima:
        view["best"] = marker(f"Best {noun}:", optimum)
    return Tab(view, draw)


def _curves(plans: PlanViews) -> Tab:
    example, labels, run = plans.example, plans.example.labels, plans.run

    def in_units(shot: Snapshot) -> list[Array]:
        return [side * example.signed_scale for side in _of_priced(example, shot)]

    def draw(shot: Snapshot, plan: Reduced) -> ViewChange:
        return {"traces": {k: {"y": fig.packed(side)} for k, side in enumerate(in_units(shot))}}

    sides = [side for _, shot in run.snapshots for side in in_units(shot)]
    seen = np.concatenate(sides or [np.zeros(1)])
    seen = seen[np.isfinite(seen)]
    if not run.done:  # the largest cost bounds how far they can go
        seen = np.r_[seen, -example.scale, example.scale]
    n, m = example.cost.shape
    data = [
        fig.line(np.arange(1, n + 1), [], "f, of the rows", fig.SKY),
        fig.line(np.arange(1, m + 1), [], "g, of the columns", fig.ORANGE),
    ]
    x = fig.axis("Index i or j", range=[0.5, max(n, m) + 0.5])
    if example.sources or example.targets:  # names have no order for a line to follow
        sources, targets = example.names()
        for trace, names, start in zip(data, (sources, targets), (1, n + 1), strict=True):
            trace |= {
                "x": fig.packed(start + np.arange(len(names))),
                "mode": "markers",
                "marker": {"color": trace["line"]["color"], "size": 11 if n + m < 40 else 6},
                "hovertext": [text.plotly(name) for name in names],
                "hovertemplate": "%{hovertext}: %{y:,.4~r}<extra></extra>",
            }
        x = fig.axis("", range=[0.5, n + m + 0.5], **name_ticks(sources + targets))
    title = with_unit("Price, or potential", labels.cost_unit)
    y = fig.axis(text.plotly(title), range=fig.padded(seen))
    return Tab(fig.chart("potentials", "Prices", data, x, y), draw)
